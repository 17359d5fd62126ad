"""The linear equations of optimality, solved for one active set.

Each z_j of (x, Ax) has a price d_j, and Qx = d_x + Aᵀd_r ties the prices to the point. The multiplier
of z_j is d_j + cost_j. An active set gives the values of the *nonbasic* z_j and the prices of the *basic*
ones, as in the simplex method, though a QP may have more basic z_j than rows. The equations then fix the
other half, the *dependent* one: the prices of the nonbasic and the values of the basic.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from gmpy2 import lcm, mpfr

from ...algebra.arrays import Array, object_array
from ...algebra.factorisation.inverse import inverse
from ...algebra.factorisation.lu import LUFactors, Singular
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

    def factorise(self, nonbasic: Array) -> None:
        """Prepare for this active set. Raises Stalled if it is singular."""
        basic, active = ~nonbasic[: self.n], nonbasic[self.n :]
        self._basic, self._active = np.flatnonzero(basic), np.flatnonzero(active)
        matrix = self._a.part(active, basic)
        if self._q is not None:
            k, size = len(self._basic), sum(matrix.shape)
            blocks = (0, 0, self._q.part(basic, basic)), (0, k, matrix.T), (k, 0, matrix)
            matrix = assembled((size, size), *blocks)
        self._solve = inverse(matrix)

    def solve(self, given: Array) -> Array:
        """The dependent half."""
        n, a, q, basic, active = self.n, self._a, self._q, self._basic, self._active
        x, prices = given[:n].copy(), given[n:].copy()
        x[basic], prices[active] = 0, 0
        primal, dual = given[n + active], given[basic]
        if x.any():
            primal -= (a @ x)[active]
        if prices.any():
            dual += (a.T @ prices)[basic]
        dependent = self.zeros.copy()
        if q is None:
            if primal.any():
                x[basic] = self._solve(primal, False)
            if dual.any():
                prices[active] = -self._solve(dual, True)
        else:
            solved = self._solve(np.concatenate([dual - (q @ x)[basic], primal]), False)
            x[basic], prices[active] = solved[: len(basic)], -solved[len(basic) :]
            dependent[:n] = q @ x
        if prices.any():
            dependent[:n] -= a.T @ prices
        if x.any():
            dependent[n:] = a @ x
        dependent[basic], dependent[n + active] = x[basic], prices[active]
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

    def factorise(self, nonbasic: Array) -> None:
        """Prepare for this active set. If it is singular, variables leave the basis and rows enter it."""
        try:
            self._factorise(nonbasic.tolist())
        except Singular as kept:
            if self.noise:
                raise Stalled from None
            # Independent rows of a symmetric matrix give a nonsingular principal submatrix.
            keep = kept.rows if self.curved else kept.rows | kept.columns
            for j in set(range(len(nonbasic))) - keep:
                nonbasic[j] = j < self.n
            self._factorise(nonbasic.tolist())

    def _factorise(self, nonbasic: list[bool]) -> None:
        n, self._nonbasic = self.n, nonbasic
        basic = [j for j in range(n) if not nonbasic[j]]

        def restricted(places: Iterable[int]) -> dict[int, SparseRow]:
            return {i: {j: a for j, a in self._rows[i].items() if not nonbasic[j]} for i in places}

        matrix = restricted(i for i in range(n, len(nonbasic)) if nonbasic[i])
        if self.curved:
            top = restricted(basic)
            for i, row in matrix.items():
                for j, a in row.items():
                    top[j][i] = -a
            matrix |= top
        self._factors = LUFactors(matrix, list(matrix) if self.curved else basic, self._monitor, self.noise)

    def _row_values(self, x: SparseRow, nonbasic: bool) -> SparseRow:
        """Ax, in the rows that are nonbasic or in the others."""
        values = {}
        for i in range(self.n, len(self._nonbasic)) if x else ():
            if self._nonbasic[i] == nonbasic and (
                terms := [a * x[j] for j, a in self._rows[i].items() if j in x]
            ):
                self._monitor.poll()
                values[i] = sum(terms)
        return values

    def _prices(self, known: SparseRow, nonbasic: bool) -> SparseRow:
        """Qx - Aᵀd_r from entries of x and d_r, for the variables that are nonbasic or for the others."""
        wanted, zero = self._nonbasic, self._zero
        prices: SparseRow = {}
        for k, value in known.items():
            self._monitor.poll()
            weight = value if k < self.n else -value
            for j, a in self._rows[k].items():
                if wanted[j] == nonbasic:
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
        n, nonbasic, zero = self.n, self._nonbasic, self._zero
        entries = {j: value for j, value in enumerate(given.tolist()) if value}
        # The given values of x and prices of rows; the other given numbers are right sides.
        x = {j: value for j, value in entries.items() if j < n and nonbasic[j]}
        prices = {j: value for j, value in entries.items() if j >= n and not nonbasic[j]}
        right = {j: value for j, value in entries.items() if nonbasic[j] != (j < n)}
        for j, value in (self._row_values(x, True) | self._prices(x | prices, False)).items():
            right[j] = right.get(j, zero) - value
        if self.curved:
            solved = self._completed(x | prices, right)
        else:
            solved = self._completed(x, {i: value for i, value in right.items() if i >= n})
            solved |= self._completed(prices, {j: -value for j, value in right.items() if j < n}, True)
        return object_array([solved.get(j, zero) for j in range(len(nonbasic))])

    def curvature(self, x: Array) -> tuple[Any, Any]:
        """xᵀQx, and the part of it that the diagonal gives."""
        moved = [(i, self._rows[i], value) for i, value in enumerate(x.tolist()) if value]
        whole = sum(value * sum(a * x[j] for j, a in row.items()) for _, row, value in moved)
        return whole, sum(row.get(i, 0) * value * value for i, row, value in moved)
