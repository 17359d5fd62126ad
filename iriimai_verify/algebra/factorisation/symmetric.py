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
from .budget import Budget, require
from .fill import column_counts

#: A system is eliminated further if it is within these sizes.
_LEAST_REDUCED, _MOST_REDUCED = 70, 900
#: Up to this size a fresh dense solve each time is quicker than importing SciPy.
_FEW_ROWS = 300
#: Beyond this size the fill is predicted before a sparse factorisation, which cannot be interrupted.
_PREDICTED = 2500
#: How many operations of BLAS take as long as one of QDLDL, and as one product formed by indexing.
_PER_SPARSE, _PER_INDEXED = 25, 150
_TASK = "one factorisation of its Newton system"


class _Round:
    """The elimination of the unknowns `chosen`. A pattern is the part of a matrix above its diagonal."""

    def __init__(self, pattern: Sparse, chosen: Array, budget: Budget) -> None:
        i, j = pattern.rows, pattern.columns
        self._chosen, self._others = np.flatnonzero(chosen), np.flatnonzero(~chosen)
        place, size = np.where(chosen, np.cumsum(chosen), np.cumsum(~chosen)) - 1, len(self._others)
        touched = chosen[i] | chosen[j]
        self._kept, links = np.flatnonzero(~touched), np.flatnonzero(touched)
        pivot, other = place[np.where(chosen[i], i, j)[links]], place[np.where(chosen[i], j, i)[links]]
        order = np.lexsort((other, pivot))
        self._links, pivot, other = links[order], pivot[order], other[order]
        self._shape = Sparse(pivot, other, np.zeros(len(pivot)), (len(self._chosen), size))
        later = np.cumsum(np.bincount(pivot))[pivot] - np.arange(len(pivot)) - 1
        pairs, kept = int(later.sum()), (place[i[self._kept]], place[j[self._kept]])
        #: Whether the products are formed by BLAS, which leaves a dense matrix.
        self.dense = (len(self._chosen) + size) * size**2 < _PER_INDEXED * pairs or size <= 16
        if self.dense:
            require(
                budget,
                _TASK,
                24 * size * (len(self._chosen) + size),
                len(self._chosen) * size**2 / _PER_SPARSE,
            )
            self.pattern = Sparse(*kept, np.zeros(len(self._kept)), (size, size))
            return
        require(budget, _TASK, 80 * pairs, 100 * pairs)
        self._left = np.repeat(np.arange(len(pivot)), later)
        self._right = self._left + 1 + np.arange(pairs) - np.repeat(np.cumsum(later) - later, later)
        keys = np.concatenate([kept[1] * size + kept[0], other[self._right] * size + other[self._left]])
        keys, targets = np.unique(keys, return_inverse=True)
        self._kept_targets, self._targets = targets[: len(self._kept)], targets[len(self._kept) :]
        self.pattern = Sparse(keys % size, keys // size, np.zeros(len(keys)), (size, size))

    def reduce(self, diagonal: Array, values: Array) -> tuple[Array, Array]:
        """The Schur complement: its diagonal, and its other entries by `pattern` or as a dense matrix."""
        self._pivots, links, shape = diagonal[self._chosen], values[self._links], self._shape
        multiples = links / self._pivots[shape.rows]
        self._multiples = shape.with_values(multiples)
        left = diagonal[self._others] - np.bincount(shape.columns, links * multiples, shape.shape[1])
        if self.dense:
            kept = self.pattern.with_values(values[self._kept]).dense()
            return left, kept + kept.T - shape.with_values(links).dense().T @ self._multiples.dense()
        products = links[self._left] * multiples[self._right]
        entries = -np.bincount(self._targets, products, len(self.pattern.values)).astype(float, copy=False)
        entries[self._kept_targets] += values[self._kept]
        return left, entries

    def solve(self, right: Array, rest: Callable[[Array], Array]) -> Array:
        """The solution, given a solver for the Schur complement."""
        first, solved = right[self._chosen], np.empty_like(right)
        solved[self._others] = others = rest(right[self._others] - self._multiples.T @ first)
        solved[self._chosen] = first / self._pivots[:, None] - self._multiples @ others
        return solved


def _independent(pattern: Sparse, eligible: Array) -> Array:
    """A mask of eligible unknowns of low degree, no two of them neighbours."""
    i, j, size = pattern.rows, pattern.columns, len(eligible)
    degree = np.bincount(i, minlength=size) + np.bincount(j, minlength=size)
    rank = degree + np.arange(size) * 0.6180339887 % 1
    live, chosen = eligible & (degree <= 4 + np.sort(degree)[size // 2]), np.zeros(size, bool)
    for _ in range(4):
        best, both = live.copy(), live[i] & live[j]
        best[np.where(rank[i] < rank[j], j, i)[both]] = False
        chosen |= best
        live &= ~best
        live[i[best[j]]] = live[j[best[i]]] = False
    return chosen


class Symmetric:
    """A solver for the matrices with this pattern above the diagonal.

    The unknowns `first` share no equation and are eliminated first. Those in `second` may come next.
    """

    def __init__(self, pattern: Sparse, first: Array, second: Array, budget: Budget) -> None:
        self._rounds = [last := _Round(pattern, first, budget)]
        eligible = second[~first]
        while not last.dense and _LEAST_REDUCED < len(eligible) <= _MOST_REDUCED:
            chosen = _independent(last.pattern, eligible)
            if chosen.sum() < min(len(eligible) / 10, 12):
                break
            self._rounds.append(last := _Round(last.pattern, chosen, budget))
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
            require(budget, _TASK, 24 * size**2, size**3 / _PER_SPARSE)
        self._budget = budget

    def _choose(self, counts: Array, budget: Budget) -> None:
        """Take the quicker factorisation, given the entries in each column of the sparse one."""
        size, work = len(counts), float(counts @ counts.astype(float))
        self._sparse = work * _PER_SPARSE < size**3 or 24 * size**2 > available_bytes()
        if self._sparse:
            require(budget, _TASK, 20 * int(counts.sum()), work)
        else:
            require(budget, _TASK, 24 * size**2, size**3 / _PER_SPARSE)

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
