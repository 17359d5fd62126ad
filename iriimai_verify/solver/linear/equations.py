"""The linear equations of optimality, solved for one active set.

Each z_j of (x, Ax) has a price d_j, and Qx = d_x + Aᵀd_r ties the prices to the point. The multiplier
of z_j is d_j + cost_j. An active set *holds* some z_j at given values and gives the prices of the
others, the *loose* ones. The equations then fix the other half, the *dependent* one: the prices of the
held and the values of the loose.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from gmpy2 import lcm, mpfr

from ...algebra.arrays import Array, object_array
from ...algebra.factorisation.inverse import inverse
from ...algebra.factorisation.lu import Factors, Singular
from ...algebra.rationals import ZERO, SparseRow
from ...algebra.sparse import assembled
from ...errors import Stalled
from ..monitor import Monitor
from .program import Rounded, ScaledProgram


class FloatEquations:
    """In floats."""

    #: The relative size below which a number counts as 0.
    noise: Any = 1e-9
    #: Changes of the active set that may be made by updates, between two factorisations.
    most_updates = 100

    def __init__(self, program: Rounded) -> None:
        self._a, self._q, self.n = program.a, program.q, program.a.shape[1]
        self.curved = program.q is not None
        self.zeros = np.zeros(sum(program.a.shape))

    def factorise(self, held: Array) -> None:
        """Prepare for this active set. Raises Stalled if it is singular."""
        loose, tight = ~held[: self.n], held[self.n :]
        self._loose, self._tight = np.flatnonzero(loose), np.flatnonzero(tight)
        matrix = self._a.part(tight, loose)
        if self._q is not None:
            k, size = len(self._loose), sum(matrix.shape)
            blocks = (0, 0, self._q.part(loose, loose)), (0, k, matrix.T), (k, 0, matrix)
            matrix = assembled((size, size), *blocks)
        self._solve = inverse(matrix)

    def solve(self, given: Array) -> Array:
        """The dependent half."""
        n, a, q, loose, tight = self.n, self._a, self._q, self._loose, self._tight
        x, prices = given[:n].copy(), given[n:].copy()
        x[loose], prices[tight] = 0, 0
        primal, dual = given[n + tight], given[loose]
        if x.any():
            primal -= (a @ x)[tight]
        if prices.any():
            dual += (a.T @ prices)[loose]
        dependent = self.zeros.copy()
        if q is None:
            if primal.any():
                x[loose] = self._solve(primal, False)
            if dual.any():
                prices[tight] = -self._solve(dual, True)
        else:
            solved = self._solve(np.concatenate([dual - (q @ x)[loose], primal]), False)
            x[loose], prices[tight] = solved[: len(loose)], -solved[len(loose) :]
            dependent[:n] = q @ x
        if prices.any():
            dependent[:n] -= a.T @ prices
        if x.any():
            dependent[n:] = a @ x
        dependent[loose], dependent[n + tight] = x[loose], prices[tight]
        return dependent

    def curvature(self, x: Array) -> tuple[Any, Any]:
        """xᵀQx, and the part of it that the diagonal gives."""
        assert self._q is not None
        return x @ (self._q @ x), self._q.diagonal() @ x**2


class LongEquations:
    """In rationals, or with `bits` in gmpy2's floats at the precision in force, by sparse elimination."""

    def __init__(self, program: ScaledProgram, monitor: Monitor, bits: int | None = None) -> None:
        self.n, self.curved, self._monitor = program.n, program.curved, monitor
        self.noise = mpfr(2) ** -(bits * 5 // 8) if bits else 0
        self.most_updates = 24 if bits else 0
        self._zero = mpfr(0) if bits else ZERO
        self.zeros = object_array([self._zero] * (program.n + program.m))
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
        self._factors = Factors(matrix, list(matrix) if self.curved else loose, self._monitor, self.noise)

    def _row_values(self, x: SparseRow, held: bool) -> SparseRow:
        """Ax, in the rows that are held or in the others."""
        values = {}
        for i in range(self.n, len(self._held)) if x else ():
            if self._held[i] == held and (terms := [a * x[j] for j, a in self._rows[i].items() if j in x]):
                self._monitor.poll()
                values[i] = sum(terms)
        return values

    def _prices(self, known: SparseRow, held: bool) -> SparseRow:
        """Qx - Aᵀd_r from entries of x and d_r, for the variables that are held or for the others."""
        wanted, zero = self._held, self._zero
        prices: SparseRow = {}
        for k, value in known.items():
            self._monitor.poll()
            weight = value if k < self.n else -value
            for j, a in self._rows[k].items():
                if wanted[j] == held:
                    prices[j] = prices.get(j, zero) + a * weight
        return prices

    def _completed(self, known: SparseRow, right: SparseRow, transposed: bool = False) -> SparseRow:
        """The dependent numbers that follow from some known ones and a right side."""
        solved, scale = self._factors.solve(right, transposed)
        if self._dense:
            # One denominator saves a long gcd at each entry of a dense matrix.
            common = lcm(1, *{value.denominator for value in solved.values()})
            solved, scale = {j: v * common for j, v in solved.items()}, scale * common
        known = {j: value * scale for j, value in known.items()} | solved
        solved |= self._row_values({j: value for j, value in known.items() if j < self.n}, False)
        solved |= self._prices(known, True)
        for j in solved if scale != 1 else ():
            self._monitor.poll()
            solved[j] /= scale
        return solved

    def solve(self, given: Array) -> Array:
        """The dependent half."""
        n, held, zero = self.n, self._held, self._zero
        entries = {j: value for j, value in enumerate(given.tolist()) if value}
        # The given values of x and prices of rows; the other given numbers are right sides.
        x = {j: value for j, value in entries.items() if j < n and held[j]}
        prices = {j: value for j, value in entries.items() if j >= n and not held[j]}
        right = {j: value for j, value in entries.items() if held[j] != (j < n)}
        for j, value in (self._row_values(x, True) | self._prices(x | prices, False)).items():
            right[j] = right.get(j, zero) - value
        if self.curved:
            solved = self._completed(x | prices, right)
        else:
            solved = self._completed(x, {i: value for i, value in right.items() if i >= n})
            solved |= self._completed(prices, {j: -value for j, value in right.items() if j < n}, True)
        return object_array([solved.get(j, zero) for j in range(len(held))])

    def curvature(self, x: Array) -> tuple[Any, Any]:
        """xᵀQx, and the part of it that the diagonal gives."""
        moved = [(i, self._rows[i], value) for i, value in enumerate(x.tolist()) if value]
        whole = sum(value * sum(a * x[j] for j, a in row.items()) for _, row, value in moved)
        return whole, sum(row.get(i, 0) * value * value for i, row, value in moved)
