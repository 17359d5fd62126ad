"""Symmetric elimination in rounds: unknowns that share no equation go together, by operations on arrays."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array, less_sums, product, without_radii, zeros
from ..sparse import Sparse
from .budget import SolveBudget, require

#: How many operations of BLAS take as long as one of QDLDL, and as one product formed by indexing.
PER_SPARSE, _PER_INDEXED = 25, 150
TASK = "one factorisation of its Newton system"


class Round:
    """The elimination of the unknowns `chosen`. A pattern is the part of a matrix above its diagonal."""

    def __init__(
        self, pattern: Sparse, chosen: Array, budget: SolveBudget, per_indexed: int = _PER_INDEXED
    ) -> None:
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
        #: Whether the products are formed as one of dense matrices, which leaves a dense matrix.
        self.dense = (len(self._chosen) + size) * size**2 < per_indexed * pairs or size <= 16
        if self.dense:
            require(
                budget,
                TASK,
                24 * size * (len(self._chosen) + size),
                len(self._chosen) * size**2 / PER_SPARSE,
            )
            self.pattern = Sparse(*kept, np.zeros(len(self._kept)), (size, size))
            return
        require(budget, TASK, 80 * pairs, 100 * pairs)
        self._left = np.repeat(np.arange(len(pivot)), later)
        self._right = self._left + 1 + np.arange(pairs) - np.repeat(np.cumsum(later) - later, later)
        keys = np.concatenate([kept[1] * size + kept[0], other[self._right] * size + other[self._left]])
        keys, targets = np.unique(keys, return_inverse=True)
        self._kept_targets, self._targets = targets[: len(self._kept)], targets[len(self._kept) :]
        self.pattern = Sparse(keys % size, keys // size, np.zeros(len(keys)), (size, size))

    def reduce(self, diagonal: Array, values: Array) -> tuple[Array, Array]:
        """The Schur complement: its diagonal, and its other entries by `pattern` or as a dense matrix."""
        self._pivots, links, shape = diagonal[self._chosen], values[self._links], self._shape
        self._pivots, links = without_radii(self._pivots), without_radii(links)
        multiples = links / self._pivots[shape.rows]
        self._multiples = shape.with_values(multiples)
        left = less_sums(diagonal[self._others], shape.columns, links * multiples)
        if self.dense:
            kept = self.pattern.with_values(values[self._kept]).dense()
            return left, kept + kept.T - product(shape.with_values(links).dense().T, self._multiples.dense())
        entries = zeros(len(self.pattern.values), diagonal)
        entries[self._kept_targets] = values[self._kept]
        return left, less_sums(entries, self._targets, links[self._left] * multiples[self._right])

    def _forward(self, others: Array, first: Array) -> Array:
        multiples = self._multiples
        if others.dtype != object or self.dense:
            return others - multiples.T @ first
        pairs = zip(others.T, first.T, strict=True)
        return np.array(
            [less_sums(a, multiples.columns, multiples.values * b[multiples.rows]) for a, b in pairs]
        ).T

    def solve(self, right: Array, rest: Callable[[Array], Array]) -> Array:
        """The solution, given a solver for the Schur complement."""
        first, solved = right[self._chosen], np.empty_like(right)
        solved[self._others] = others = rest(self._forward(right[self._others], first))
        solved[self._chosen] = first / self._pivots[:, None] - self._multiples @ others
        return solved


def degrees(pattern: Sparse) -> Array:
    """How many neighbours each unknown has."""
    return pattern.lengths + pattern.T.lengths


def apart(pattern: Sparse, eligible: Array) -> Array:
    """A mask of eligible unknowns, for choice those of low degree, no two of them neighbours."""
    i, j, size = pattern.rows, pattern.columns, len(eligible)
    rank = degrees(pattern) + np.arange(size) * 0.6180339887 % 1
    live, chosen = eligible.copy(), np.zeros(size, bool)
    for _ in range(4):
        best, both = live.copy(), live[i] & live[j]
        best[np.where(rank[i] < rank[j], j, i)[both]] = False
        chosen |= best
        live &= ~best
        live[i[best[j]]] = live[j[best[i]]] = False
    return chosen
