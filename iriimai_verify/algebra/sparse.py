"""Sparse matrices of floats, rationals or balls, with the notation of NumPy.

SciPy's hold only floats, and take longer to import than a small problem takes to solve. So SciPy is
imported only for a product that repays it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .arrays import Array, from_flint, holds_balls, object_array, sums, to_flint, zeros

#: The most floats that are multiplied without SciPy.
_FEW_ENTRIES = 12_000


@dataclass(frozen=True, eq=False)
class Sparse:
    """The matrix with values[k] at (rows[k], columns[k]). Values that share a place add up.

    The arrays are shared between matrices, and must not be changed.
    """

    rows: Array
    columns: Array
    values: Array
    shape: tuple[int, int]

    #: This makes NumPy leave ``array @ matrix`` to us.
    __array_ufunc__ = None

    @staticmethod
    def from_dense(matrix: Array) -> Sparse:
        """The entries of an array, but for those that are exactly 0."""
        rows, columns = np.nonzero(np.logical_not(matrix == 0))
        return Sparse(rows, columns, matrix[rows, columns], matrix.shape)

    @staticmethod
    def from_rows(rows: Sequence[Mapping[int, Any]], width: int) -> Sparse:
        """From each row's entries by column. They are kept as objects."""
        places = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
        columns = np.array([j for row in rows for j in row], int)
        values = object_array([entry for row in rows for entry in row.values()])
        return Sparse(places, columns, values, (len(rows), width))

    @staticmethod
    def from_diagonal(values: Array) -> Sparse:
        """A diagonal matrix."""
        places = np.arange(len(values))
        return Sparse(places, places, values, (len(values), len(values)))

    def dense(self) -> Array:
        """The same as a new NumPy array."""
        m, n = self.shape
        return sums(self.rows * n + self.columns, self.values, m * n).reshape(m, n)

    def to_rows(self) -> list[dict[int, Any]]:
        """Each row's entries by column, as elimination takes them."""
        found: list[dict[int, Any]] = [{} for _ in range(self.shape[0])]
        for i, j, entry in zip(self.rows.tolist(), self.columns.tolist(), self.values.tolist(), strict=True):
            found[i][j] = found[i][j] + entry if j in found[i] else entry
        return found

    def to_scipy(self) -> Any:
        """The same as SciPy's ``coo_array``."""
        from scipy.sparse import coo_array

        return coo_array((self.values, (self.rows, self.columns)), self.shape)

    @cached_property
    def T(self) -> Sparse:
        """The transpose."""
        return Sparse(self.columns, self.rows, self.values, (self.shape[1], self.shape[0]))

    @cached_property
    def lengths(self) -> Array:
        """The number of values in each row."""
        return np.bincount(self.rows, minlength=self.shape[0])

    def diagonal(self) -> Array:
        """The diagonal of a square matrix."""
        on = self.rows == self.columns
        return sums(self.rows[on], self.values[on], self.shape[0])

    def with_values(self, values: Array) -> Sparse:
        """Other numbers in the same places."""
        return Sparse(self.rows, self.columns, values, self.shape)

    def where(self, kept: Array) -> Sparse:
        """Only the values at which a mask is true."""
        return Sparse(self.rows[kept], self.columns[kept], self.values[kept], self.shape)

    def part(self, rows: Array, columns: Array) -> Sparse:
        """The rows and columns at which two masks are true."""
        kept = self.where(rows[self.rows] & columns[self.columns])
        i, j = (np.cumsum(rows) - 1)[kept.rows], (np.cumsum(columns) - 1)[kept.columns]
        return Sparse(i, j, kept.values, (int(rows.sum()), int(columns.sum())))

    @cached_property
    def _order_by_row(self) -> Array:
        return np.argsort(self.rows, kind="stable")

    def take(self, rows: Array) -> Sparse:
        """The rows with these numbers, in this order. One may be taken twice."""
        counts = self.lengths[rows]
        which = np.arange(len(rows)).repeat(counts)
        offsets = self.lengths.cumsum()[rows] - counts.cumsum()
        places = self._order_by_row[np.arange(len(which)) + offsets[which]]
        return Sparse(which, self.columns[places], self.values[places], (len(rows), self.shape[1]))

    def summed(self) -> Sparse:
        """The same with each place once, in the order of rows and then of columns."""
        keys, places = np.unique(self.rows * self.shape[1] + self.columns, return_inverse=True)
        rows, columns = np.divmod(keys, self.shape[1])
        return Sparse(rows, columns, sums(places, self.values, len(keys)), self.shape)

    def scaled(self, rows: Array) -> Sparse:
        """Each row times its own number."""
        return self.with_values(self.values * rows[self.rows])

    def __add__(self, other: Sparse) -> Sparse:
        return assembled(self.shape, (0, 0, self), (0, 0, other))

    @cached_property
    def _compiled(self) -> Any:
        """The same as a matrix of NumPy, SciPy or FLINT, if that multiplies faster."""
        count, size = len(self.values), self.shape[0] * self.shape[1]
        if self.values.dtype == object:
            is_full = count > 250 and 4 * count > size
            return to_flint(self.dense()) if is_full and holds_balls(self.values) else None
        if size <= 5 * count + 4000:
            return self.dense()
        return self.to_scipy() if count > _FEW_ENTRIES else None

    def __matmul__(self, other: Array | Sparse) -> Any:
        """The product with numbers of the same type: sparse if the other is, and an array otherwise."""
        if isinstance(other, Sparse):
            # Each value here multiplies one row of the other. The products are not yet added up.
            taken = other.take(self.columns).scaled(self.values)
            return Sparse(self.rows[taken.rows], taken.columns, taken.values, (self.shape[0], other.shape[1]))
        shape = self.shape[:1] + other.shape[1:]
        if self._compiled is not None:
            if self.values.dtype != object:
                return (self._compiled @ other).reshape(shape)
            return from_flint(self._compiled * to_flint(other.reshape(len(other), -1))).reshape(shape)
        if not len(self.values) or not other.size:
            return zeros(shape, other)
        if other.ndim == 2:
            return np.array([self @ column for column in other.T]).T
        return sums(self.rows, self.values * other[self.columns], self.shape[0])

    def __rmatmul__(self, vector: Array) -> Array:
        return self.T @ vector


def assembled(shape: tuple[int, int], *blocks: tuple[int, int, Sparse]) -> Sparse:
    """A matrix from blocks, each given after the row and the column of its first entry."""
    rows = np.concatenate([block.rows + i for i, _, block in blocks])
    columns = np.concatenate([block.columns + j for _, j, block in blocks])
    return Sparse(rows, columns, np.concatenate([block.values for _, _, block in blocks]), shape)
