"""A matrix inequality of order k as k of the paper's g_i: the pivots of M = L·D·Lᵀ.

M is positive definite exactly where every pivot is positive, and their product is det M. So the barrier, its
derivatives and the ray need no formula of their own for a matrix. Each pivot is concave where those before it
are positive, though not harmonically.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from ...model.arithmetic import Arithmetic, Real
from ...model.constraint import MatrixInequality
from ...model.evaluation import Evaluator, Jet
from ...model.expression import Expr
from ..linear_algebra import Factorisation, SingularError, dot


@dataclass(frozen=True)
class Pivot:
    """The last pivot of the leading block of this order."""

    matrix: MatrixInequality
    order: int


def with_entries(matrix: MatrixInequality, entry: Callable[[Expr, bool], Expr]) -> MatrixInequality:
    """The inequality with `entry(u, is_diagonal)` for each entry u that is not 0 or is on the diagonal."""
    entries = {(i, i): Expr() for i in range(matrix.order)} | dict(matrix.entries)
    changed = {(i, j): entry(u, i == j) for (i, j), u in sorted(entries.items())}
    return replace(matrix, entries=changed, comparison=None)


class PivotEvaluator(Evaluator):
    """If an earlier pivot is not positive, that is the value. So a point outside never looks inside."""

    def __init__(self, pivot: Pivot, index: Mapping[str, int], arithmetic: Arithmetic) -> None:
        super().__init__(Expr(), index, arithmetic)
        self.pivot = pivot
        entries = pivot.matrix.entries.items()
        self._entries = {(i, j): Evaluator(u, index, arithmetic) for (i, j), u in entries if j < pivot.order}

    @property
    def is_quadratic(self) -> bool:
        return False

    def _factorised(self, x: Sequence[Real]) -> Factorisation:
        rows = [[self.constant] * self.pivot.order for _ in range(self.pivot.order)]
        for (i, j), entry in self._entries.items():
            rows[j][i] = entry.value(x)
        return Factorisation(rows)

    def value(self, x: Sequence[Real]) -> Real:
        try:
            return self._factorised(x).pivots[-1]
        except SingularError as error:
            return error.pivot

    def jet(self, x: Sequence[Real], *, hessian: bool = True) -> Jet:
        """The pivot is the least vᵀMv over the v that end in 1.

        At the best v, with u_a = (∂M/∂x_a)·v, its gradient is vᵀu_a and its Hessian is -2·u_aᵀB⁻¹u_b, where B
        is M without its last row and column.
        """
        try:
            factors = self._factorised(x)
        except SingularError as error:
            return Jet(error.pivot, {}, {})
        zero, k = self.constant, self.pivot.order
        v = factors.backward([zero] * (k - 1) + [zero + 1])
        images: dict[int, list[Real]] = {}
        for (i, j), entry in self._entries.items():
            for a, c in entry.linear.items():
                u = images.setdefault(a, [zero] * k)
                u[i] += c * v[j]
                if i != j:
                    u[j] += c * v[i]
        gradient = {a: dot(v, u) for a, u in images.items()}
        second: dict[tuple[int, int], Real] = {}
        if hessian and k > 1:
            reduced = {a: factors.forward(u)[:-1] for a, u in images.items()}
            for a, left in reduced.items():
                scaled = [-2 * entry / pivot for entry, pivot in zip(left, factors.pivots, strict=False)]
                second |= {(a, b): dot(scaled, right) for b, right in reduced.items() if a <= b}
        return Jet(factors.pivots[-1], gradient, second)
