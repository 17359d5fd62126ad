"""A strictly feasible point, or the reason that there is none.

Rows are met in layers, so that each function is evaluated only where it has a value. For each layer,
a phase one minimises t subject to slack + t·weight ≥ 0 for its violated rows.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import inf
from typing import NamedTuple

from ....algebra.arrays import Array
from ....algebra.factorisation.stacks import inverse_factors
from ....algebra.magnitudes import exponent, exponents
from ....algebra.semidefinite import hessian, is_semidefinite, negative_direction
from ....certificate import Certificate
from ....diagnosis import require_convex
from ....errors import DomainError
from ....model.conversions import to_fraction
from ....model.elementary.record import Growing
from ....model.expression import Expr, variable
from ....model.problem import Problem, fresh
from ....turns import precision
from ...engine.loop import Stop
from ...monitor import Monitor
from ...semidefinite.faces import Kernel, exposed, shifted
from ..affine_rows import linear_interior, paired
from ..arrays import decimal, numbers, power_of_two, rationals, size
from ..conic import conic_form
from ..descent.path import Descent
from ..finishing.solution import Solution
from ..finishing.solutions import SHALLOW, solutions
from ..form import Form, Row
from ..functions import Values
from ..proof.bounds import Aside
from ..proof.dual import prove_from
from .margin import infeasible_by_margin

#: An argument of exp that is no trouble.
_TAME = 12
_NO_DERIVATIVES = "no feasible point was found at which the functions have derivatives"


class Contact(NamedTuple):
    """As far as can be seen, the feasible set has no interior because `rows` touch at x."""

    rows: list[Row]
    x: list[Fraction]
    #: For each matrix that is singular there, roughly the kernel that it has at every feasible point.
    kernels: dict[str, Kernel]


#: A strictly feasible point, the certificate that there is none, a contact, or the reason for none of these.
Start = list[Fraction] | Certificate | Contact | str


def first_guess(problem: Problem, form: Form) -> list[Fraction]:
    """The stated start, or else a point near 0 that is well within its bounds."""
    unit = dict.fromkeys(form.variables, Fraction(1))
    for atom in (atom for f in form.expressions for atom in f.atoms()):
        if atom.function and Growing.EXPONENTIALLY in atom.function.tails.values():
            for name, c in atom.arguments[0].linear.items():
                unit[name] = min(unit[name], Fraction(2) ** -size(c))
    lower: dict[int, Fraction] = {}
    upper: dict[int, Fraction] = {}
    for i, j in form.bounds.items():
        (lower if form.slope(i) > 0 else upper)[j] = form.bound(i)
    x = []
    for j, name in enumerate(form.variables):
        value = (problem.start or {}).get(name, Fraction(0))
        room = [(upper[j] - lower[j]) / 2] if j in lower and j in upper else []
        if j in lower:
            value = max(value, lower[j] + min([max(unit[name], abs(lower[j]) / 1024), *room]))
        if j in upper:
            value = min(value, upper[j] - min([max(unit[name], abs(upper[j]) / 1024), *room]))
        x.append(Fraction(value))
    return x


def _evaluate(form: Form, x: Sequence[Fraction]) -> tuple[Array, Array] | None:
    """The rows' slacks, and log2 of the size of the terms that make them up; None outside the domain."""
    bits, conic = (
        form.guard_bits + max(value.denominator.bit_length() for value in x),
        form.derived(conic_form),
    )
    with precision(bits):
        point, functions = conic.tight(x, bits), conic.form.functions(bits)
        try:
            here = Values(functions, point)
        except DomainError:
            return None
        slopes = here.jacobian.with_values(abs(here.jacobian.values))
        m = len(form.rows)
        return here.slacks[:m], exponents(
            (abs(here.slacks) + slopes @ abs(point))[:m] + abs(functions.rows.constants)
        )


def _holds(form: Form, x: Sequence[Fraction]) -> bool:
    found = _evaluate(form, x) if form.is_inside(x) else None
    return found is not None and bool((found[0] > 0).all()) and not _indefinite(form, x)


def _indefinite(form: Form, x: Sequence[Fraction], margin: float = -inf) -> dict[str, Fraction]:
    """The matrices that are not definite at x by 2^margin, or beyond rounding, each with its ∞-norm."""
    bits, found = form.guard_bits + max(value.denominator.bit_length() for value in x), {}
    with precision(bits):
        for stack in form.stacks(bits):
            for name, matrix in zip(stack.pencils.names, stack.at(numbers(x, bits)), strict=True):
                extent = abs(matrix).sum(axis=1).max().mid()
                matrix.flat[:: len(matrix) + 1] -= extent * power_of_two(max(margin, 30 - bits))
                if inverse_factors(matrix[None]) is None:
                    found[name] = decimal(extent, 1)
    return found


def _differentiable(inner: Form, outer: Form, x: list[Fraction]) -> list[Fraction] | None:
    """x, or a point near it and still within `inner`, at which the functions of `outer` have derivatives."""
    for shrink in (None, 10, 20, 40, 80):
        moves = (Fraction(1 + 37 * j % 101, 101 << shrink) if shrink else 0 for j in range(len(x)))
        near = outer.onto_equalities([value + move for value, move in zip(x, moves, strict=True)])
        if _evaluate(outer, near) and (not shrink or _holds(inner, near)):
            return near
    return None


def _axis(problem: Problem, row: Row) -> dict[str, Fraction] | None:
    """A direction into the half cone, for a condition such as x·y - 1 > 0 that is not concave by itself."""
    if row.name is not None or not row.slack.is_quadratic:
        return None
    axis = negative_direction(hessian(-row.slack))
    if not axis:
        return None
    sides = (c.expression for c in require_convex(problem).conditions if c.expression.is_affine)
    slopes = (sum(c * axis.get(name, 0) for name, c in side.linear.items()) for side in sides)
    sign = -1 if sum((slope > 0) - (slope < 0) for slope in slopes) < 0 else 1
    return {name: sign * value for name, value in axis.items()}


def _auxiliary(problem: Problem, form: Form, x: list[Fraction], layer: float) -> tuple[Form, list[Fraction]]:
    """The phase one for the rows of a layer, and a point strictly inside it."""
    t, start = fresh("t", form.index), Fraction(1)
    rows, evaluated = list(form.rows), _evaluate(form, x)
    assert evaluated
    for i, (row, slack, terms) in enumerate(zip(rows, *evaluated, strict=True)):
        if row.layer == layer and not (slack > 0 and exponent(slack) > terms - 20):
            f = row.slack
            if axis := _axis(problem, row):
                # The cone is moved back along its axis instead, which keeps the set convex.
                moved = f.substitute({name: variable(name) + variable(t) * c for name, c in axis.items()})
                rows[i] = replace(row, slack=moved)
                line = moved.substitute(dict(zip(form.variables, map(Expr, x), strict=True)))
                lower_terms = abs(line.linear.get(t, Fraction(0))) + abs(line.constant)
                start = max(start, 1 + lower_terms / line.quadratic[t, t])
                continue
            largest = max(
                (size(c) for part in (f.linear, f.quadratic, f.terms) for c in part.values()), default=0
            )
            weight = Fraction(2) ** int(min(largest, terms) if terms > -(2**20) else largest)
            rows[i] = replace(row, slack=f + variable(t).scaled(weight))
            start = max(start, -2 * decimal(slack, 3) / weight)
    extents, matrices = _indefinite(form, x, -20), list(form.matrices)
    for k, c in enumerate(matrices):
        if c.name in extents:
            sizes = (size(w) for entry in c.entries.values() for w in entry.linear.values())
            weight = Fraction(2) ** max(sizes, default=0)
            matrices[k], start = (
                shifted(c, variable(t).scaled(weight)),
                max(start, 3 * extents[c.name] / weight),
            )
    auxiliary = replace(form, variables=(*form.variables, t), objective=variable(t))
    return replace(auxiliary, rows=tuple(rows), matrices=tuple(matrices)), [*x, start]


def _descent(auxiliary: Form, start: list[Fraction], monitor: Monitor) -> Descent:
    monitor.add("a phase one for a strictly feasible point")
    return Descent(auxiliary, start, monitor, "phase one", reach=4, goal=-1e-9)


def _tamed(inner: Form, outer: Form, x: list[Fraction], monitor: Monitor) -> list[Fraction] | None:
    """A point inside `inner` where the functions of `outer` have derivatives and, if possible, no huge exp.

    A descent from exp(1000) would take a thousand steps, but lowering the exponents takes a few.
    """
    powers = [
        atom.arguments[0].scaled(Fraction(way))
        for way in (1, -1)
        for f in outer.expressions
        for atom in f.atoms()
        if atom.function and atom.function.tails[way] is Growing.EXPONENTIALLY
    ]
    powers = [u for u in powers if u.is_quadratic and u.variables and is_semidefinite(u)]
    point = inner.point(x)
    highest = max((to_fraction(point.polynomial(u)) for u in powers), default=Fraction(0))
    if highest > 2 * _TAME:
        t = fresh("t", inner.index)
        rows = inner.rows + tuple(Row(variable(t) + _TAME - u, None) for u in powers)
        auxiliary = replace(inner, variables=(*inner.variables, t), objective=variable(t), rows=rows)
        descent = Descent(auxiliary, [*x, highest], monitor, "phase one", reach=4, goal=0)
        descent.to(12)
        if _holds(inner, lower := descent.x[:-1]):
            x = lower
    return _differentiable(inner, outer, x)


def linear_start(problem: Problem, form: Form, monitor: Monitor) -> tuple[Form, list[Fraction]] | Certificate:
    """The form with its hidden equalities declared, and a point strictly inside its other affine rows."""
    for c in problem.constraints:
        if c.lower is not None and c.upper is not None and c.lower > c.upper:
            return Certificate("infeasible", multipliers={c.name: Fraction(1)})
    form = paired(form)
    guess = first_guess(problem, form)
    x = _by_floats(problem, form, guess, monitor)
    if x is None:
        if isinstance(found := linear_interior(form, monitor), Certificate):
            return found
        form, vertex = found
        x = _by_floats(problem, form, guess, monitor) or vertex
    if form.dependencies:
        monitor.add("the equalities that the inequalities imply")
    return form, x


def _by_floats(
    problem: Problem, form: Form, guess: list[Fraction], monitor: Monitor
) -> list[Fraction] | None:
    x = form.onto_equalities(guess)
    if form.is_inside(x):
        return x
    linear = form.affine_part
    if not replace(linear, rows=()).is_inside(x):
        return None
    descent = _descent(*_auxiliary(problem, linear, x, 0), monitor)
    if descent.to(24, floats_only=True) is not Stop.REACHED:
        return None
    return x if form.is_inside(x := descent.x[:-1]) else None


def nonlinear_start(
    problem: Problem, form: Form, x: list[Fraction], target: int, aside: Aside, monitor: Monitor
) -> Start:
    """A point inside all rows, from one inside the affine ones."""
    inner, layers = form.affine_part, {row.layer for row in form.rows if not row.slack.is_affine}
    # The matrices come first, since they have a value everywhere.
    for layer in sorted(layers | ({0.5} if form.matrices else set())):
        outer = replace(
            inner, rows=tuple(row for row in form.rows if row.layer <= layer), matrices=form.matrices
        )
        if not _holds(outer, x):
            near = _tamed(inner, outer, x, monitor)
            found = (
                _phase_one(problem, outer, near, layer, target, aside, monitor) if near else _NO_DERIVATIVES
            )
            if not isinstance(found, list):
                return found
            x = found
        inner = outer
    return _tamed(inner, form, x, monitor) or _NO_DERIVATIVES


def _phase_one(
    problem: Problem, form: Form, x: list[Fraction], layer: float, target: int, aside: Aside, monitor: Monitor
) -> Start:
    auxiliary, start = _auxiliary(problem, form, x, layer)
    descent = _descent(auxiliary, start, monitor)
    reason = "phase one did not converge, so it is not known whether any point is feasible"
    descent.to(SHALLOW)
    # The second target tells a narrow margin from none.
    for bits in (80, max(2 * target, 300, form.guard_bits)):
        for solution in solutions(descent, bits):
            if _is_level(solution):
                if bits == 80:
                    break
                return Contact(
                    _touching(form, solution),
                    rationals(solution.x)[:-1],
                    exposed(form.matrices, solution.duals.matrices),
                )
            if solution.x[-1] > 0:
                budget = Fraction(2) ** int(exponent(solution.x[-1]) - 4)
                found = prove_from(problem, auxiliary, solution, "infeasible", monitor, budget)
                if found and found.value > 0:
                    return found.certificate
                reason = "no point seems to be feasible, but no multipliers were found that show it"
                if require_convex(problem).assumed:
                    return reason
                if proof := infeasible_by_margin(problem, auxiliary, aside, monitor):
                    return proof
            elif _holds(form, x := form.onto_equalities(_halfway(solution)[:-1])):
                return x
    return x if descent.stop is Stop.REACHED and _holds(form, x := descent.x[:-1]) else reason


def _is_level(solution: Solution) -> bool:
    """Whether the least t cannot be told from 0."""
    return exponent(solution.x[-1]) < solution.centre.scale + solution.accuracy + 10


def _touching(form: Form, solution: Solution) -> list[Row]:
    """The nonlinear rows that have a multiplier in phase one."""
    m = len(form.rows)
    firm = solution.active[:m] & (exponents(solution.y[:m]) > exponents(solution.centre.y) - 30)
    return [row for row, counts in zip(form.rows, firm, strict=True) if counts and not row.slack.is_affine]


def _halfway(solution: Solution) -> list[Fraction]:
    """The point on the way back to the centre at which the negative t is halved, and every row has room."""
    with precision(solution.bits):
        t, above = solution.x[-1], solution.centre.x[-1]
        share = min(1, (t / (t - above) / 2).mid()) if above > t else 1
        return rationals(solution.x + (solution.centre.x - solution.x) * share)
