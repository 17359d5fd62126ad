"""Symmetric quasi-definite systems, factorised many times with one pattern.

Unknowns that share no equation are eliminated together. The caller names the first such set, which
keeps the factorisation as stable as Cholesky's. What is left goes to QDLDL if it is large and sparse,
and to LAPACK otherwise. A small system gets further rounds of elimination, so that it needs no SciPy.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...errors import Stalled
from ...memory import available_bytes
from ..arrays import Array
from ..sparse import Sparse
from .budget import SolveBudget, require
from .fill import column_counts
from .rounds import PER_SPARSE, TASK, Round, apart, degrees

#: A system is eliminated further if it is within these sizes.
_LEAST_REDUCED, _MOST_REDUCED = 70, 900
#: Up to this size a fresh dense solve each time is quicker than importing SciPy.
_FEW_ROWS = 300
#: Beyond this size the fill is predicted before a sparse factorisation, which cannot be interrupted.
_PREDICTED = 2500


class Symmetric:
    """A solver for the matrices with this pattern above the diagonal.

    The unknowns `first` share no equation and are eliminated first. Those in `second` may come next.
    """

    def __init__(self, pattern: Sparse, first: Array, second: Array, budget: SolveBudget) -> None:
        self._rounds = [last := Round(pattern, first, budget)]
        eligible = second[~first]
        while not last.dense and _LEAST_REDUCED < len(eligible) <= _MOST_REDUCED:
            degree = degrees(last.pattern)
            chosen = apart(last.pattern, eligible & (degree <= 4 + np.sort(degree)[len(degree) // 2]))
            if chosen.sum() < min(len(eligible) / 10, 12):
                break
            self._rounds.append(last := Round(last.pattern, chosen, budget))
            eligible = eligible[~chosen]
        if len(eligible) > _FEW_ROWS:
            # SciPy is needed after all, and its solvers are quicker than more rounds.
            del self._rounds[1:]
        last = self._rounds[-1]
        size, self._pattern = last.pattern.shape[0], last.pattern
        self._sparse = not last.dense and size > _FEW_ROWS and len(last.pattern.values) * 8 < size**2
        self._qdldl: Any = None
        if self._sparse and size > _PREDICTED:
            self._choose(column_counts(last.pattern, budget.poll), budget)
        elif not self._sparse:
            require(budget, TASK, 24 * size**2, size**3 / PER_SPARSE)
        self._budget = budget

    def _choose(self, counts: Array, budget: SolveBudget) -> None:
        """Take the quicker factorisation, given the entries in each column of the sparse one."""
        size, work = len(counts), float(counts @ counts.astype(float))
        self._sparse = work * PER_SPARSE < size**3 or 24 * size**2 > available_bytes()
        if self._sparse:
            require(budget, TASK, 20 * int(counts.sum()), work)
        else:
            require(budget, TASK, 24 * size**2, size**3 / PER_SPARSE)

    def factorise(self, diagonal: Array, values: Array) -> Callable[[Array], Array]:
        """A function that solves for the columns of a matrix, until the next call. Raises Stalled."""
        for elimination in self._rounds:
            diagonal, values = elimination.reduce(diagonal, values)
        solve = (self._by_qdldl if self._sparse else self._by_lapack)(diagonal, values)
        for elimination in reversed(self._rounds):
            solve = partial(elimination.solve, rest=solve)
        return solve

    def _by_lapack(self, diagonal: Array, values: Array) -> Callable[[Array], Array]:
        if values.ndim == 1:
            values = self._pattern.with_values(values).dense()
            values += values.T
        np.fill_diagonal(values, diagonal)
        scale = np.where(diagonal, abs(diagonal), 1.0)[:, None] ** -0.5
        values *= scale
        values *= scale.T
        if len(diagonal) > _FEW_ROWS:
            from scipy.linalg.lapack import dgetrf, dgetrs

            factors, order, _ = dgetrf(values.T, overwrite_a=True)
            return lambda right: dgetrs(factors, order, right * scale)[0] * scale

        def solve(right: Array) -> Array:
            try:
                return np.linalg.solve(values.T, right * scale) * scale
            except np.linalg.LinAlgError:
                raise Stalled from None

        return solve

    def _by_qdldl(self, diagonal: Array, values: Array) -> Callable[[Array], Array]:
        import qdldl
        from scipy.sparse import csc_matrix

        try:
            if self._qdldl is None:
                pattern, places = self._pattern, np.arange(len(diagonal))
                rows, columns = np.append(pattern.rows, places), np.append(pattern.columns, places)
                self._order = np.lexsort((rows, columns))
                starts = np.append(0, np.cumsum(np.bincount(columns)))
                entries = np.append(values, diagonal)[self._order]
                self._upper = csc_matrix((entries, rows[self._order], starts), pattern.shape)
                self._qdldl = qdldl.Solver(self._upper, upper=True)
                if len(diagonal) <= _PREDICTED:
                    self._choose(np.diff(self._qdldl.factors()[0].tocsc().indptr), self._budget)
            else:
                self._upper.data[:] = np.append(values, diagonal)[self._order]
                self._qdldl.update(self._upper, upper=True)
        except (RuntimeError, ValueError):
            raise Stalled from None
        return lambda right: np.array([self._qdldl.solve(column) for column in right.T]).T
