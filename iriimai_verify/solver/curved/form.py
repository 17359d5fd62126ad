"""The working form: minimise f where concave slacks are not negative and affine ones are zero."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from math import inf
from typing import Any, TypeVar

import numpy as np

from ...algebra.arrays import Array
from ...algebra.bases import basic_solution, independent_forms
from ...certificate.sides import domain_constraints
from ...certificate.values import Point
from ...convexity.algebra.structure import normalised
from ...convexity.bounds.images import has_poles, is_total
from ...diagnosis import require_convex
from ...model.atoms import Atom, Call, Power
from ...model.constraint import MatrixInequality
from ...model.conversions import to_fraction
from ...model.expression import Expr
from ...model.problem import Problem
from ...turns import precision
from ..engine.pencils import Pencils, Stack, by_order
from .arrays import DOUBLE, numbers, size
from .functions import Compiled, Functions

_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class Row:
    """One side of a constraint, as slack = sign·(body - bound) ≥ 0.

    A row without a name is a nonlinear condition of the region of convexity. The functions of a row have
    values and are concave wherever the rows of lower `layer` are positive; affine rows have layer 0.
    """

    slack: Expr
    name: str | None
    sign: int = 1
    layer: float = 0
    #: Whether the functions have no value where the slack is 0.
    strict: bool = False


def has_edge(atom: Atom) -> bool:
    """Whether the atom has no value, or is not smooth, where its argument is 0."""
    return isinstance(atom, Call | Power) and not is_total(atom) and not has_poles(atom)


@dataclass(frozen=True, eq=False)
class Form:
    """The working form.

    Each of `dependencies` weighs equalities so that they add up to 0 identically. It gives a positive
    weight to some inequalities, which are thereby equalities too and are listed as such.
    """

    variables: tuple[str, ...]
    objective: Expr
    rows: tuple[Row, ...]
    equalities: tuple[Row, ...] = ()
    dependencies: tuple[tuple[Mapping[Row, Fraction], tuple[Row, ...]], ...] = ()
    matrices: tuple[MatrixInequality, ...] = ()
    _known: dict[Any, Any] = field(default_factory=dict, init=False)
    _compiled: dict[int, Compiled] = field(default_factory=dict, init=False)
    _stacks: dict[int, list[Stack]] = field(default_factory=dict, init=False)

    @cached_property
    def index(self) -> dict[str, int]:
        """Each variable's place in a point."""
        return {name: j for j, name in enumerate(self.variables)}

    @cached_property
    def equations(self) -> tuple[Row, ...]:
        """As many of the equalities as are independent."""
        return tuple(self.equalities[i] for i in independent_forms([row.slack for row in self.equalities]))

    @cached_property
    def expressions(self) -> list[Expr]:
        """The objective, without the constant that would only cost digits; the rows; the equations."""
        slacks = (row.slack for row in (*self.rows, *self.equations))
        return [replace(self.objective, constant=Fraction(0)), *slacks]

    def derived(self, make: Callable[["Form"], _T]) -> _T:
        """What a function makes of this form, computed once."""
        if make not in self._known:
            self._known[make] = make(self)
        found: _T = self._known[make]
        return found

    def functions(self, bits: int) -> Compiled:
        """The functions in float64, or with coefficients of at least that many bits."""
        known, m = self._compiled, len(self.rows)
        if (bits := _among(bits, known)) not in known:
            parts = self.expressions[:1], self.expressions[1 : 1 + m], self.expressions[1 + m :]
            known[bits] = Compiled(*(Functions(part, self.index, bits) for part in parts))
        return known[bits]

    @cached_property
    def _pencils(self) -> list[Pencils]:
        return by_order(self.matrices, self.index)

    def stacks(self, bits: int) -> list[Stack]:
        """The matrices of each order, in the same way."""
        known = self._stacks
        if (bits := _among(bits, known)) not in known:

            def converted(values: Sequence[Fraction]) -> Array:
                with precision(bits):
                    return numbers(values, bits)

            known[bits] = [Stack(pencils, converted) for pencils in self._pencils]
        return known[bits]

    @cached_property
    def guard_bits(self) -> int:
        """The bits that cancellation may cost, to judge by the sizes of the coefficients."""
        arguments = [u for f in self.expressions for atom in f.atoms() for u in atom.arguments]
        arguments += [entry for c in self.matrices for entry in c.entries.values()]
        parts = (p for f in self.expressions + arguments for p in (f.linear, f.quadratic, f.terms))
        sizes = [0, *{size(c) for part in parts for c in part.values()}]
        sizes += [max(0, size(f.constant)) for f in (self.objective, *self.expressions)]
        fineness = max(f.constant.denominator.bit_length() for f in self.expressions + arguments)
        return 80 + 2 * (max(sizes) - min(sizes)) + fineness

    @cached_property
    def least_scale(self) -> int:
        """log2 of a size that is small beside both 1 and the objective's coefficients."""
        f = self.objective
        sizes = (size(c) for part in (f.linear, f.quadratic, f.terms) for c in part.values())
        return min(0, max(sizes, default=0)) - 10

    @cached_property
    def bounds(self) -> dict[int, int]:
        """For each row that is a bound on one variable, that variable's place."""
        simple = ((i, row.slack) for i, row in enumerate(self.rows) if row.slack.is_affine)
        return {i: self.index[u.variables[0]] for i, u in simple if len(u.linear) == 1}

    def slope(self, i: int) -> Fraction:
        """The coefficient of one of `bounds`."""
        return self.rows[i].slack.linear[self.variables[self.bounds[i]]]

    def bound(self, i: int) -> Fraction:
        """The value at which one of `bounds` is tight."""
        return -self.rows[i].slack.constant / self.slope(i)

    def held(self, active: Array) -> tuple[Array, Array]:
        """The variables that are at one of the active bounds, and the rows of those bounds."""
        fixed = {j: i for i, j in self.bounds.items() if active[i]}
        return np.array(list(fixed), dtype=int), np.array(list(fixed.values()), dtype=int)

    def point(self, x: Sequence[Fraction]) -> Point:
        """x, for exact evaluation."""
        return Point(dict(zip(self.variables, x, strict=True)), self.index, "x")

    def onto_equalities(self, x: Sequence[Fraction]) -> list[Fraction]:
        """x moved exactly onto the equations, by changing the variables that have most room."""
        point, x = self.point(x), list(x)
        misses = [to_fraction(point.polynomial(row.slack)) for row in self.equations]
        if not any(misses):
            return x
        room = np.array([float(max(0, size(value))) for value in x])
        for i, j in self.bounds.items():
            distance = x[j] - self.bound(i)
            room[j] = min(room[j], size(distance) if distance else -1e9)
        forms = [{self.index[name]: c for name, c in row.slack.linear.items()} for row in self.equations]
        for j, change in basic_solution(forms, misses, room).items():
            x[j] -= change
        return x

    @property
    def affine_part(self) -> "Form":
        """The affine rows and the equalities alone."""
        rows = tuple(row for row in self.rows if row.slack.is_affine)
        return replace(self, objective=Expr(), rows=rows, matrices=())

    def is_inside(self, x: Sequence[Fraction]) -> bool:
        """Whether x meets the equalities exactly and the affine rows strictly."""
        point = self.point(x)
        return not any(point.polynomial(row.slack) for row in self.equalities) and all(
            point.polynomial(row.slack) > 0 for row in self.rows if row.slack.is_affine
        )

    def multipliers(self, y: Mapping[Row, Fraction]) -> dict[str, Fraction]:
        """The rows' multipliers by constraint name, with those of hidden equalities made positive."""
        y = dict(y)
        for weights, hidden in reversed(self.dependencies):
            need = max(abs(y.get(row, Fraction(0))) / weights[row] for row in hidden)
            factor = Fraction(2) ** (size(need) + 2) if need else 1 / max(weights[row] for row in hidden)
            for row, weight in weights.items():
                y[row] = y.get(row, 0) + factor * weight
        named: dict[str, Fraction] = {}
        for row, value in y.items():
            if row.name is not None:
                named[row.name] = named.get(row.name, 0) + row.sign * value
        return {name: value for name, value in named.items() if value}


def _among(bits: int, known: Iterable[int]) -> int:
    """The precision of coefficients that serves for those bits: a known one, or one with some to spare."""
    return (
        bits if bits == DOUBLE else min((b for b in known if b >= bits), default=max(bits + bits // 4, 768))
    )


def _slack(body: Expr, bound: Fraction, sign: int) -> Expr:
    return Expr(body.constant - bound, body.linear, body.quadratic, body.terms).scaled(Fraction(sign))


def working_form(problem: Problem, *, strict_first: bool = False) -> Form:
    """The problem with the conditions of its region as further rows, and the tightest of parallel rows.

    Of equal rows the problem's own is kept, unless `strict_first` asks for a strict one.
    """
    rows: list[Row] = []
    equalities = []
    domain = list(domain_constraints(problem).values())
    for c, strict in [(c, False) for c in problem.constraints] + domain:
        if c.is_equality and c.lower is not None:
            equalities.append(Row(_slack(c.body, c.lower, 1), c.name))
            continue
        for sign, bound in ((1, c.lower), (-1, c.upper)):
            if bound is not None:
                slack = _slack(c.body, bound, sign)
                rows.append(Row(slack, c.name, sign, 0 if slack.is_affine else inf, strict))
    for condition in require_convex(problem).conditions:
        if not (u := condition.expression).is_affine:
            rows.append(Row(u, None, 1, 1 + u.depth, condition.strict))
    if strict_first:
        rows.sort(key=lambda row: not row.strict)
    return Form(
        problem.variables,
        problem.minimand,
        _tightest(rows),
        tuple(equalities),
        (),
        problem.matrix_inequalities,
    )


def _tightest(rows: Iterable[Row]) -> tuple[Row, ...]:
    kept: dict[Hashable, tuple[Fraction, Row]] = {}
    for row in rows:
        slack = row.slack
        if slack.is_number and slack.constant >= 0:
            continue
        scale, shape = (Fraction(1), Expr()) if slack.is_number else normalised(slack)
        level = slack.constant / scale
        other_level, other = kept.get(shape.key, (level, row))
        tighter = row if level < other_level else other
        strict = tighter.strict or (level == other_level and row.strict)
        kept[shape.key] = (
            min(level, other_level),
            replace(tighter, layer=min(row.layer, other.layer), strict=strict),
        )
    return tuple(row for _, row in kept.values())
