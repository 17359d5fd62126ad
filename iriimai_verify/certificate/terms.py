"""The terms of a Lagrangian in balls, arranged so that a step in one variable touches few of them.

Each long linear form inside an atom is lifted to a variable of its own, so that z = (x, B·x).
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice
from math import lcm
from typing import Any

from flint import arb, arb_mat, ctx

from ..algebra.balls import slices
from ..algebra.elimination import SparseRow
from ..model.atoms import Atom, Call
from ..model.elementary import FUNCTIONS
from ..model.evaluation import Evaluator, Jet
from ..model.expression import Expr
from .forms import SHORT, Form, FormVariables
from .values import BALLS, Ball, Point


def add(row: SparseRow, j: int, amount: Ball) -> None:
    """Add to an entry of a sparse row."""
    row[j] = row[j] + amount if j in row else amount


class _Forms:
    """The matrix B, by its sparse rows."""

    def __init__(self, forms: Sequence[Form], index: Mapping[str, int]) -> None:
        self.forms, self.index = forms, index

    @cached_property
    def rows(self) -> list[SparseRow]:
        return [{self.index[a]: BALLS.number(c) for a, c in form.items()} for form in self.forms]

    @cached_property
    def columns(self) -> list[SparseRow]:
        found: list[SparseRow] = [{} for _ in self.index]
        for k, row in enumerate(self.rows):
            for j, c in row.items():
                found[j][k] = c
        return found

    def times(self, x: Sequence[Ball]) -> list[Ball]:
        """B·x."""
        return [sum([c * x[j] for j, c in row.items()]) for row in self.rows]

    def weighted(self, weights: SparseRow) -> SparseRow:
        """weights·B."""
        found: SparseRow = {}
        for k, weight in weights.items():
            for j, c in self.rows[k].items():
                add(found, j, weight * c)
        return found

    def gram(self, weights: SparseRow) -> list[SparseRow]:
        """Bᵀ·diag(weights)·B."""
        return [
            self.weighted({k: c * weights[k] for k, c in col.items() if k in weights}) for col in self.columns
        ]


class _DenseForms(_Forms):
    """The same in FLINT, as rows of whole numbers that are each to be divided by one."""

    def __init__(self, forms: Sequence[Form], index: Mapping[str, int]) -> None:
        super().__init__(forms, index)
        self.whole, self.divisors = [[0] * len(index) for _ in forms], list[int]()
        for row, form in zip(self.whole, forms, strict=True):
            ratios = list(map(Fraction.as_integer_ratio, form.values()))
            self.divisors.append(divisor := lcm(*{bottom for _, bottom in ratios}))
            for name, (top, bottom) in zip(form, ratios, strict=True):
                row[index[name]] = top * (divisor // bottom)
        self.matrix = arb_mat(self.whole)

    def times(self, x: Sequence[Ball]) -> list[Ball]:
        products = (self.matrix * arb_mat(len(x), 1, x)).entries()
        return [entry / divisor for entry, divisor in zip(products, self.divisors, strict=True)]

    def weighted(self, weights: SparseRow) -> SparseRow:
        if len(weights) * 30 < len(self.whole):
            return super().weighted(weights)
        shares = [weights[k] / divisor if k in weights else 0 for k, divisor in enumerate(self.divisors)]
        return dict(enumerate((arb_mat([shares]) * self.matrix).entries()))

    def gram(self, weights: SparseRow) -> list[SparseRow]:
        shares = [weights.get(k, arb(0)) / divisor**2 for k, divisor in enumerate(self.divisors)]
        columns, found = list(zip(*self.whole, strict=True)), list[Any]()
        for part in slices(len(columns), len(shares) * len(columns)):
            entries = [share * c for column in columns[part] for share, c in zip(shares, column, strict=True)]
            found += (arb_mat(len(columns[part]), len(shares), entries) * self.matrix).tolist()
        return [dict(enumerate(row)) for row in found]


class _RidgeTerm:
    """c·φ(z_k + shift) for an elementary φ. Dense models have thousands, so each is kept light."""

    __slots__ = ("c", "k", "rule", "shift")

    def __init__(self, name: str, k: int, shift: Fraction, c: Fraction) -> None:
        self.rule, self.k = FUNCTIONS[name].derivatives, k
        self.shift, self.c = BALLS.number(shift), BALLS.number(c)

    def jet(self, z: Sequence[Ball], *, hessian: bool = True) -> Jet:
        k, c = self.k, self.c
        value, slope, bend = islice(self.rule(BALLS, z[k] + self.shift), 3)
        return Jet(c * value, {k: c * slope}, {(k, k): c * bend} if hessian else {})


def _lifted(atom: Atom, c: Fraction, lifting: FormVariables) -> _RidgeTerm | Evaluator:
    u = atom.arguments[0]
    if isinstance(atom, Call) and atom.name in FUNCTIONS and u.is_affine and len(u.linear) > SHORT:
        return _RidgeTerm(atom.name, lifting.place(u.linear), u.constant, c)
    return Evaluator(Expr(terms={lifting.atom(atom): c}), lifting.index, BALLS)


class Terms:
    """Some functions at p, and the sum of the multiples of them that have been entered."""

    def __init__(self, functions: Sequence[Expr], p: Point) -> None:
        lifting, self.n = FormVariables(p.index), len(p.index)
        self._functions = [
            (g.polynomial, [_lifted(a, c, lifting) for a, c in g.terms.items()]) for g in functions
        ]
        forms = list(lifting.forms.values())
        is_dense = 8 * sum(map(len, forms)) > len(forms) * self.n
        self._index, self._B = lifting.index, (_DenseForms if is_dense else _Forms)(forms, p.index)
        self._z = [*p.balls, *self._B.times(p.balls)]
        #: The Hessian of the quadratic part.
        self.hessian: list[SparseRow] = [{} for _ in range(self.n)]
        #: Each term's weight, its evaluator, and its gradient in z at p. A ridge depends on one long form.
        self._ridges: list[tuple[Ball, _RidgeTerm | Evaluator, SparseRow]] = []
        self._others: list[tuple[Ball, _RidgeTerm | Evaluator, SparseRow]] = []
        self._bent: tuple[int, Mapping[int, Fraction], list[SparseRow]] | None = None

    def _in_x(self, gradient: SparseRow) -> SparseRow:
        found = self._B.weighted({k - self.n: entry for k, entry in gradient.items() if k >= self.n})
        for j, entry in gradient.items():
            if j < self.n:
                add(found, j, entry)
        return found

    def enter(self, i: int, weight: Ball) -> tuple[Ball, SparseRow]:
        """Add a multiple of the i-th function to the sum, and give its own value and gradient at p."""
        polynomial, terms = self._functions[i]
        for (a, b), c in polynomial.quadratic.items():
            entry = weight * BALLS.number(c)
            add(self.hessian[self._index[a]], self._index[b], entry)
            add(self.hessian[self._index[b]], self._index[a], entry)
        jet = Evaluator(polynomial, self._index, BALLS).jet(self._z, hessian=False)
        value, gradient = jet.value, jet.gradient
        for evaluator in terms:
            jet = evaluator.jet(self._z, hessian=False)
            is_ridge = len(jet.gradient) == 1 and min(jet.gradient) >= self.n
            (self._ridges if is_ridge else self._others).append((weight, evaluator, jet.gradient))
            value += jet.value
            for k, entry in jet.gradient.items():
                add(gradient, k, entry)
        return value, self._in_x(gradient)

    def ridges_hessian(self, reach: Mapping[int, Fraction]) -> list[SparseRow]:
        """The Hessian of the ridges, enclosed over a box that reaches at least that far from p each way."""
        if not self._ridges:
            return [{}] * self.n
        if not (self._bent and self._bent[0] == ctx.prec and reach.items() <= self._bent[1].items()):
            box = self._z[: self.n]
            for j, step in reach.items():
                box[j] += arb(0, 1) * BALLS.number(step)
            box, bends = box + self._B.times(box), dict[int, Ball]()
            for weight, evaluator, (k,) in self._ridges:
                add(bends, k - self.n, weight * evaluator.jet(box).hessian[k, k])
            self._bent = ctx.prec, reach, self._B.gram(bends)
        return self._bent[2]

    def changes(self, probes: Sequence[tuple[int, Ball]], *, ridges: bool) -> list[SparseRow]:
        """For each probe (j, δ), the change in the gradient of the atoms, with or without the ridges."""
        terms = self._others + self._ridges if ridges else self._others
        users: dict[int, list[int]] = {}
        for t, (_, _, at_p) in enumerate(terms):
            for k in at_p:
                users.setdefault(k, []).append(t)
        uses_forms = any(k >= self.n for k in users)
        rows, there = [], list(self._z)
        for j, delta in probes:
            column = self._B.columns[j] if uses_forms else {}
            moved, row = {j: delta} | {k + self.n: delta * c for k, c in column.items()}, dict[int, Ball]()
            for k, change in moved.items():
                there[k] = self._z[k] + change
            for t in sorted({t for k in moved for t in users.get(k, ())}):
                weight, evaluator, at_p = terms[t]
                for k, entry in evaluator.jet(there, hessian=False).gradient.items():
                    add(row, k, weight * (entry - at_p[k]))
            for k in moved:
                there[k] = self._z[k]
            rows.append(self._in_x(row) if uses_forms else row)
        return rows
