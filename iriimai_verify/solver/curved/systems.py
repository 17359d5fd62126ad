"""Newton systems [[H, Aᵀ], [A, -diag(give)]], dense or sparse, in floats or in Arb numbers."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ...algebra.arrays import Array, product, sums, without_radii, zeros
from ...algebra.elimination import SparseRow
from ...algebra.factorisation import long
from ...algebra.sparse import Sparse, assembled
from ...errors import Stalled
from ..engine.curvature import Curvature, gram
from ..monitor import Monitor

#: A system in floats is solved as a dense one up to the first size, and may be up to the second.
_SMALL, _LARGE = 150, 2500
#: A shift of H's diagonal at the level of rounding.
_SHIFT = 1e-15


def _is_long(rows: Sparse) -> Array:
    """The rows whose products would fill a Hessian."""
    return rows.lengths > 6 + rows.shape[1] ** 0.5 / 2


def _is_dense(hessian: Curvature, rows: Sparse, small: int) -> bool:
    """Whether a system is small, or has too many entries or long rows to be worth treating as sparse."""
    p, n = rows.shape
    if not small < n + p <= _LARGE:
        return n + p <= small
    count = sum(int(_is_long(factor).sum()) for factor, _ in hessian.grams)
    return 2 * count > n or 4 * max((len(part.values) for part in hessian.parts), default=0) > n * n


def _with_shared_columns_multiplied(hessian: Curvature) -> Curvature:
    """The same Hessian. Many long rows that share a few columns, as in a fit, fill only those columns."""
    parts, grams = list(hessian.parts), []
    for rows, weights in hessian.grams:
        n, count = rows.shape[1], _is_long(rows).sum()
        is_shared = 4 * np.bincount(rows.columns, minlength=n) > count
        if 0 < 4 * is_shared.sum() < min(n, count):
            places, shared = np.flatnonzero(is_shared), rows.where(is_shared[rows.columns])
            block, rows = shared.dense()[:, places], rows.where(~is_shared[rows.columns])
            square, across = product(block.T * weights, block), rows.T @ shared.scaled(weights)
            corner = Sparse(places.repeat(len(places)), np.tile(places, len(places)), square.ravel(), (n, n))
            parts += [corner, across, across.T]
        grams.append((rows, weights))
    return Curvature(tuple(parts), tuple(grams))


def dense(hessian: Curvature, n: int, like: Array) -> Array:
    """A Hessian of order n as an array."""
    parts, squares = list(hessian.parts), []
    for rows, weights in hessian.grams:
        at_once = (
            _is_long(rows) if like.dtype == object or len(weights) * n * n > 10**6 else rows.lengths >= 0
        )
        if not at_once.all():
            short = rows.where(~at_once[rows.rows])
            parts.append(short.T @ short.scaled(weights))
        if at_once.any():
            full = (rows if at_once.all() else rows.take(np.flatnonzero(at_once))).dense()
            squares.append(product(full.T * weights[at_once], full))
    if parts := [part for part in parts if len(part.values)]:
        squares.append(assembled((n, n), *((0, 0, part) for part in parts)).dense())
    return sum(squares[1:], squares[0]) if squares else zeros((n, n), like)


def _whole(hessian: Curvature, rows: Sparse, give: Array, like: Array) -> Array:
    (p, n), matrix = rows.shape, dense(hessian, rows.shape[1], like)
    if not p:
        return matrix
    found = zeros((n + p, n + p), like)
    found[:n, :n] = matrix
    found[n:, :n] = rows.dense()
    found[:n, n:] = found[n:, :n].T
    found.flat[n * (n + p + 1) :: n + p + 1] = -give
    return found


class _Pattern:
    """Where the entries of a sparse system go. Each long row of a Gram matrix gets an unknown of its own."""

    def __init__(self, hessian: Curvature, rows: Sparse) -> None:
        self.n, size = rows.shape[1], sum(rows.shape)
        self._above = [part.rows <= part.columns for part in hessian.parts]
        places = [
            (part.rows[on], part.columns[on]) for part, on in zip(hessian.parts, self._above, strict=True)
        ]
        places.append((rows.columns, rows.rows + self.n))
        #: For each Gram matrix: its long rows, their entries, and the pairs of entries of its short rows.
        self._grams = []
        for factor, _ in hessian.grams:
            is_long = _is_long(factor)
            numbered = factor.with_values(np.arange(len(factor.values)))
            wide, short = numbered.take(np.flatnonzero(is_long)), numbered.where(~is_long[factor.rows])
            partners = short.take(short.rows)
            left, right = short.values[partners.rows], partners.values
            on = factor.columns[left] <= factor.columns[right]
            self._grams.append((is_long, wide, left[on], right[on]))
            places.append((factor.columns[left[on]], factor.columns[right[on]]))
            places.append((wide.columns, wide.rows + size))
            size += wide.shape[0]
        i, j = map(np.concatenate, zip(*places, strict=True))
        keys, self._targets = np.unique(np.where(i == j, i, size + i * size + j), return_inverse=True)
        #: The entries on the diagonal come first.
        self._diagonal = keys[keys < size]
        above = np.divmod(keys[keys >= size] - size, size)
        self.above = Sparse(above[0], above[1], np.zeros(len(above[0])), (size, size))

    def entries(self, hessian: Curvature, rows: Sparse, give: Array, like: Array) -> tuple[Array, Array]:
        """The diagonal, and the values above it."""
        values = [part.values[on] for part, on in zip(hessian.parts, self._above, strict=True)]
        values.append(rows.values)
        corners = [zeros(self.n, like), -give]
        for (factor, weights), (is_long, wide, left, right) in zip(hessian.grams, self._grams, strict=True):
            weighted = factor.values if not len(left) else factor.values * weights[factor.rows]
            values.append(weighted[left] * factor.values[right])
            w = without_radii(weights[is_long])
            values.append(factor.values[wide.values] * (abs(w) ** 0.5)[wide.rows])
            corners.append(zeros(len(w), like) + np.where(w < 0, 1, -1))
        count = len(self._diagonal)
        totals = sums(self._targets, np.concatenate(values), count + len(self.above.values))
        diagonal = np.concatenate(corners)
        diagonal[self._diagonal] = totals[:count]
        return diagonal, totals[count:]


class Saddle:
    """Solves one system after another. It analyses a sparse pattern only when that changes."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._key: object = None
        self._needs_pivots = False

    def solve(self, hessian: Curvature, rows: Sparse, give: Array, right: Array) -> Array:
        """The solution for the columns of `right`. Raises Stalled if the system seems singular."""
        size, in_floats = sum(rows.shape), right.dtype != object
        if not size:
            return right
        if not in_floats and size > _SMALL:
            hessian = _with_shared_columns_multiplied(hessian)
        if not _is_dense(hessian, rows, _SMALL if in_floats else long.FEW):
            return self._sparse(hessian, rows, give, right)
        self._monitor.reserve((48 if in_floats else 600) * size**2, "a dense Newton matrix")
        matrix = _whole(hessian, rows, give, right)
        return (
            _by_lapack(matrix, rows.shape[1], right)
            if in_floats
            else long.solve_dense(matrix, right, self._monitor)
        )

    def _sparse(self, hessian: Curvature, rows: Sparse, give: Array, right: Array) -> Array:
        matrices = *hessian.parts, *(factor for factor, _ in hessian.grams), rows
        key = right.dtype, [(m.shape, m.rows.tobytes(), m.columns.tobytes()) for m in matrices]
        if key != self._key:
            self._pattern = _Pattern(hessian, rows)
            self._key, self._solver = key, self._analysed(right.dtype == object)
        diagonal, values = self._pattern.entries(hessian, rows, give, right)
        padded = np.vstack([right, zeros((len(diagonal) - len(right), right.shape[1]), right)])
        if right.dtype == object:
            return self._solver.factorise(diagonal, values)(padded)[: len(right)]
        return self._in_floats(diagonal, self._pattern.above.with_values(values), padded)[: len(right)]

    def _analysed(self, is_long: bool) -> Any:
        from ...algebra.factorisation.symmetric import Symmetric

        above, n = self._pattern.above, self._pattern.n
        if is_long:
            return long.LongSymmetric(above, n, self._monitor)
        # Variables that occur in few rows are eliminated first, as far as they share no entry.
        simple = (np.arange(above.shape[0]) < n) & (above.lengths + above.T.lengths < 20)
        first = simple.copy()
        first[above.columns[simple[above.rows] & simple[above.columns]]] = False
        first[-1] = False
        return Symmetric(above, first, simple, self._monitor)

    def _in_floats(self, diagonal: Array, above: Sparse, right: Array) -> Array:
        """A shifted matrix is factorised, without pivoting until that fails, and the solution is refined."""
        both, scale = above + above.T, np.ones(len(diagonal))
        for _ in range(4):
            sizes = abs(diagonal) * scale * scale
            np.maximum.at(sizes, both.rows, abs(both.values) * scale[both.rows] * scale[both.columns])
            scale /= np.sqrt(np.where(sizes > 0, sizes, 1))
        both = both.with_values(both.values * scale[both.rows] * scale[both.columns])
        diagonal, right = diagonal * scale * scale, right * scale[:, None]
        shifted = diagonal + np.where(diagonal > 0, _SHIFT, -1e-12)

        def times(v: Array) -> Array:
            return diagonal[:, None] * v + both @ v

        found = None
        if not self._needs_pivots:
            with suppress(Stalled):
                found = _refined(
                    times, self._solver.factorise(shifted, both.values[: len(above.values)]), right
                )
        if found is None and (len(diagonal) <= _LARGE or both.lengths.max() <= _SMALL):
            self._needs_pivots = True
            found = _refined(
                times, _with_pivots(both + Sparse.from_diagonal(np.maximum(shifted, diagonal))), right
            )
        if found is None:
            raise Stalled
        return found * scale[:, None]


def _with_pivots(matrix: Sparse) -> Callable[[Array], Array]:
    """SuperLU's solver, whose factors a long row would fill."""
    from scipy.sparse.linalg import splu

    try:
        solve: Callable[[Array], Array] = splu(matrix.to_scipy().tocsc()).solve
    except RuntimeError:
        raise Stalled from None
    return solve


def _refined(
    times: Callable[[Array], Array], inverse: Callable[[Array], Array], right: Array
) -> Array | None:
    found, residual, error = np.zeros(right.shape), right, np.inf
    for _ in range(8):
        better = found + inverse(residual)
        residual = right - times(better)
        sizes = abs(right).max(axis=0) + abs(better).max(axis=0) + 1e-300
        if not (less := (abs(residual) / sizes).max()) < error / 2:
            break
        found, error = better, less
        if error < 1e-15:
            break
    return found if error < 1e-10 else None


def _by_lapack(matrix: Array, n: int, right: Array) -> Array:
    """Scaled so that H has a unit diagonal and each other row's largest entry is 1. Overwrites the matrix."""
    sizes = abs(matrix.diagonal())
    scale = np.where(sizes > 0, sizes, 1) ** -0.5
    if n < len(matrix):
        largest = np.maximum(abs(matrix[n:, :n] * scale[:n]).max(axis=1, initial=0), sizes[n:] ** 0.5)
        scale[n:] = 1 / np.where(largest > 0, largest, 1)
    matrix *= scale
    matrix *= scale[:, None]
    matrix.flat[: n * (len(matrix) + 1) : len(matrix) + 1] += _SHIFT
    right = right * scale[:, None]
    try:
        found = np.linalg.solve(matrix, right)
        if n < len(matrix):
            found += np.linalg.solve(matrix, right - matrix @ found)
    except np.linalg.LinAlgError:
        raise Stalled from None
    if not np.isfinite(found).all():
        raise Stalled
    return found * scale[:, None]


def least_squares(rows: Sparse, vector: Array, monitor: Monitor, ridge: Any = 0) -> Array:
    """The y for which y·rows is nearest the vector. Dependent rows need a small relative `ridge`."""
    p = rows.shape[0]
    lengths = Sparse.from_diagonal(sums(rows.rows, rows.values * rows.values, p) * ridge)
    squares = gram(rows.T, zeros(len(vector), vector) + 1) + Curvature((lengths,))
    nothing = Sparse(rows.rows[:0], rows.rows[:0], vector[:0], (0, p))
    return Saddle(monitor).solve(squares, nothing, vector[:0], (rows @ vector)[:, None])[:, 0]


def as_rows(hessian: Curvature, rows: Sparse, right: Array) -> list[SparseRow]:
    """The system without give for `balls.solve`, rigorously. Each long row has a further unknown."""
    p, n = rows.shape
    if _is_dense(hessian, rows, long.FEW):
        found = [dict(enumerate(row)) for row in _whole(hessian, rows, zeros(p, right), right).tolist()]
    else:
        blocks, size = [(0, 0, part) for part in hessian.parts] + [(n, 0, rows), (0, n, rows.T)], n + p
        for factor, weights in hessian.grams:
            is_long = _is_long(factor)
            wide, short = factor.take(np.flatnonzero(is_long)), factor.where(~is_long[factor.rows])
            blocks += [(0, 0, short.T @ short.scaled(weights)), (0, size, wide.scaled(weights[is_long]).T)]
            blocks += [(size, 0, wide), (size, size, Sparse.from_diagonal(zeros(wide.shape[0], right) - 1))]
            size += wide.shape[0]
        summed = assembled((size, size), *blocks).to_rows()
        found = [{j: entry for j, entry in row.items() if not entry.is_zero()} for row in summed]
    for row, side in zip(found, right.tolist(), strict=False):
        row[-1] = side
    return found
