"""The linear equations of optimality, solved for one active set.

Each z_j of (x, Ax) has a price d_j, and Qx = d_x + Aᵀd_r ties the prices to the point. The multiplier
of z_j is d_j + cost_j. An active set *holds* some z_j at given values and gives the prices of the
others, the *loose* ones. The equations then fix the other half, the *dependent* one: the prices of the
held and the values of the loose.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from gmpy2 import lcm, mpfr

from ..engine import Array, Stalled
from .elimination import Factors, Singular
from .program import ZERO, Program, SparseRow, exact_array


class DenseEquations:
    """In floats, by a dense inverse."""

    #: The relative size below which a number counts as 0.
    noise: Any = 1e-9
    #: Changes of the active set that may be made by updates, between two factorisations.
    most_updates = 100

    def __init__(self, program: Program) -> None:
        self._a, self._q, self.n = program.a, program.q, program.n
        self.curved = program.curved
        self.zeros = np.zeros(program.n + program.m)

    def factorise(self, held: Array) -> None:
        """Prepare for this active set. Raises Stalled if it is singular."""
        n = self.n
        self._loose, self._tight = np.flatnonzero(~held[:n]), np.flatnonzero(held[n:])
        self._rows = self._a[self._tight]
        matrix = self._rows[:, self._loose]
        if self._q is not None:
            corner = np.zeros((len(matrix), len(matrix)))
            matrix = np.block([[self._q[np.ix_(self._loose, self._loose)], matrix.T], [matrix, corner]])
        try:
            self._inverse = np.linalg.inv(matrix)
        except np.linalg.LinAlgError:
            raise Stalled from None

    def solve(self, given: Array) -> Array:
        """The dependent half."""
        n, a, q, loose, tight = self.n, self._a, self._q, self._loose, self._tight
        x, prices = given[:n].copy(), given[n:].copy()
        x[loose], prices[tight] = 0, 0
        primal = given[n + tight] - self._rows @ x
        pull = prices @ a if prices.any() else np.zeros(n)
        if q is None:
            x[loose] = self._inverse @ primal
            prices = -(given[loose] + pull[loose]) @ self._inverse
        else:
            solved = self._inverse @ np.concatenate([given[loose] + (pull - q @ x)[loose], primal])
            x[loose], prices = solved[: len(loose)], -solved[len(loose) :]
            pull -= q @ x
        dependent = np.concatenate([-pull - prices @ self._rows, a @ x])
        dependent[loose], dependent[n + tight] = x[loose], prices
        return dependent

    def curvature(self, x: Array) -> tuple[Any, Any]:
        """xᵀQx, and the part of it that the diagonal gives."""
        return x @ self._q @ x, self._q.diagonal() @ x**2  # type: ignore[union-attr]


class SparseEquations:
    """In rationals, or with `bits` in gmpy2's floats at the precision in force, by sparse elimination."""

    def __init__(self, program: Program, poll: Callable[[], None], bits: int | None = None) -> None:
        self.n, self.curved, self._poll = program.n, program.curved, poll
        self.noise = mpfr(2) ** -(bits * 5 // 8) if bits else 0
        self.most_updates = 12 if bits else 0
        self._zero = mpfr(0) if bits else ZERO
        self.zeros = exact_array([self._zero] * (program.n + program.m))
        #: The rows of Q and then of A.
        self._rows = program.hessian + program.rows
        if bits:
            self._rows = [{j: mpfr(a) for j, a in row.items()} for row in self._rows]
        self._dense = not bits and sum(map(len, self._rows)) > 12 * len(self._rows)

    def factorise(self, held: Array) -> None:
        """Prepare for this active set. A singular one is mended, by holding variables and loosening rows."""
        try:
            self._factorise(held.tolist())
        except Singular as kept:
            if self.noise:
                raise Stalled from None
            # Independent rows of a symmetric matrix give a nonsingular principal submatrix.
            keep = kept.rows if self.curved else kept.rows | kept.columns
            for j in set(range(len(held))) - keep:
                held[j] = j < self.n
            self._factorise(held.tolist())

    def _factorise(self, held: list[bool]) -> None:
        n, self._held = self.n, held
        loose = [j for j in range(n) if not held[j]]

        def restricted(places: Iterable[int]) -> dict[int, SparseRow]:
            return {i: {j: a for j, a in self._rows[i].items() if not held[j]} for i in places}

        matrix = restricted(i for i in range(n, len(held)) if held[i])
        if self.curved:
            top = restricted(loose)
            for i, row in matrix.items():
                for j, a in row.items():
                    top[j][i] = -a
            matrix |= top
        self._factors = Factors(matrix, list(matrix) if self.curved else loose, self._poll, self.noise)

    def _whole(self, vector: SparseRow) -> tuple[SparseRow, Any]:
        """A vector over one denominator, which saves a long division at each entry of a dense matrix."""
        if not self._dense:
            return vector, 1
        denominator = lcm(1, *{value.denominator for value in vector.values()})
        return {j: v.numerator * (denominator // v.denominator) for j, v in vector.items()}, denominator

    def _row_values(self, x: SparseRow, held: bool) -> SparseRow:
        """Ax, in the rows that are held or in the others."""
        (x, denominator), values = self._whole(x), {}
        for i in range(self.n, len(self._held)) if x else ():
            if self._held[i] == held and (terms := [a * x[j] for j, a in self._rows[i].items() if j in x]):
                values[i] = sum(terms) / denominator if self._dense else sum(terms)
        return values

    def _prices(self, known: SparseRow, held: bool) -> SparseRow:
        """Qx - Aᵀd_r from entries of x and d_r, for the variables that are held or for the others."""
        (known, denominator), wanted, zero = self._whole(known), self._held, self._zero
        prices: SparseRow = {}
        for k, value in known.items():
            weight = value if k < self.n else -value
            for j, a in self._rows[k].items():
                if wanted[j] == held:
                    prices[j] = prices.get(j, zero) + a * weight
        return {j: price / denominator for j, price in prices.items()} if self._dense else prices

    def solve(self, given: Array) -> Array:
        """The dependent half."""
        n, held, zero = self.n, self._held, self._zero
        entries = {j: value for j, value in enumerate(given.tolist()) if value}
        # The given values of x and prices of rows; the other given numbers are right sides.
        known = {j: value for j, value in entries.items() if held[j] == (j < n)}
        right = {j: value for j, value in entries.items() if held[j] != (j < n)}
        x = {j: value for j, value in known.items() if j < n}
        for j, value in (self._row_values(x, True) | self._prices(known, False)).items():
            right[j] = right.get(j, zero) - value
        if self.curved:
            solved = self._factors.solve(right)
        else:
            solved = self._factors.solve({i: value for i, value in right.items() if i >= n})
            solved |= self._factors.solve_transposed({j: -value for j, value in right.items() if j < n})
        self._poll()
        known |= solved
        solved |= self._row_values({j: value for j, value in known.items() if j < n}, False)
        solved |= self._prices(known, True)
        return exact_array([solved.get(j, zero) for j in range(len(held))])

    def curvature(self, x: Array) -> tuple[Any, Any]:
        """xᵀQx, and the part of it that the diagonal gives."""
        moved = [(i, self._rows[i], value) for i, value in enumerate(x.tolist()) if value]
        whole = sum(value * sum(a * x[j] for j, a in row.items()) for _, row, value in moved)
        return whole, sum(row.get(i, 0) * value * value for i, row, value in moved)
