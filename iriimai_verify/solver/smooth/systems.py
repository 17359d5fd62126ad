"""Symmetric linear systems, dense or sparse, in floats or in Arb numbers."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from flint import ctx

from ...algebra import balls
from ...algebra.elimination import SparseRow
from ...certificate.values import Rejected
from ...errors import LimitReached
from ...model.arithmetic import Real
from ..engine import Array, Stalled
from ..monitor import Monitor
from .arrays import from_flint, middles, to_flint, zeros
from .sparse import Sparse, as_dense, bordered, diagonal, gram, largest, scaled, stacked

#: A system in floats is solved as a dense one up to the first size, and may be up to the second.
_SMALL, _LARGE = 150, 2500
#: Seconds by which one call of compiled code, which cannot be interrupted, may pass the time limit.
_OVERRUN = 2


def solve(matrix: Array | Sparse, columns: Array, monitor: Monitor) -> Array:
    """The solution of a symmetric system, definite or not. Raises Stalled if it seems singular."""
    if not len(matrix):
        return columns
    if matrix.dtype == object:
        return _in_arb(matrix, columns, monitor)
    if isinstance(matrix, Sparse) and not is_dense(matrix, _SMALL):
        with suppress(Stalled):
            return _sparse_floats(matrix, columns, monitor)
        if len(matrix) > _LARGE:
            raise Stalled
    monitor.reserve(48 * len(matrix) ** 2, "a dense Newton matrix")
    matrix = as_dense(matrix)
    scale = _equilibration(matrix)
    matrix, right = scaled(matrix, scale, scale), columns * scale[:, None]
    try:
        found = np.linalg.solve(matrix, right)
        found += np.linalg.solve(matrix, right - matrix @ found)
    except np.linalg.LinAlgError:
        raise Stalled from None
    if not np.isfinite(found).all():
        raise Stalled
    return found * scale[:, None]


def least_squares(rows: Array | Sparse, vector: Array, monitor: Monitor, ridge: Real = 0) -> Array:
    """The y for which y·rows is nearest the vector. Dependent rows need a small relative `ridge`."""
    matrix = gram(rows.T, zeros(len(vector), vector) + 1)
    matrix = matrix + diagonal(matrix.diagonal() * ridge, matrix)
    return solve(matrix, (rows @ vector)[:, None], monitor)[:, 0]


def is_dense(matrix: Sparse, small: int) -> bool:
    """Whether a matrix is small, or has too many entries or long rows to be worth treating as sparse."""
    n, long = len(matrix), sum(len(rows) for rows, _ in matrix.apart)
    return n <= small or (n <= _LARGE and (2 * long > n or 4 * len(matrix.values) > n * n))


def _equilibration(matrix: Array | Sparse) -> Array:
    """A scaling of both sides of a symmetric float matrix that brings each row's largest entry near 1."""
    scale = np.ones(len(matrix))
    for _ in range(4):
        sizes = largest(scaled(matrix, scale, scale))
        scale /= np.sqrt(np.where(sizes > 0, sizes, 1))
    return scale


def _long_rows(matrix: Sparse) -> tuple[Sparse, Sparse, Array]:
    """(S, R, w) such that the matrix is S + Rᵀ·diag(w)·R."""
    plain = Sparse(matrix.rows, matrix.columns, matrix.values, matrix.shape)
    long, weights = plain[:0], matrix.values[:0]
    for rows, w in matrix.apart:
        long, weights = stacked(long, rows), np.concatenate([weights, w])
    return plain, long, weights


def _sparse_floats(matrix: Sparse, columns: Array, monitor: Monitor) -> Array:
    """Each long row gets an unknown of its own. A shifted matrix is factorised, and the solution refined."""
    from ...algebra.factorisation.symmetric import Symmetric
    from ...algebra.sparse import Sparse as Matrix

    plain, long, weights = _long_rows(matrix)
    long = scaled(long, np.sqrt(abs(weights)), np.ones(len(plain)))
    system = bordered(plain, long, np.where(weights < 0, 1.0, -1.0)).summed()
    scale, n = _equilibration(system), len(system)
    system = scaled(system, scale, scale)
    right = np.vstack([columns, np.zeros((len(long), columns.shape[1]))]) * scale[:, None]
    middle, above = system.diagonal(), system.rows < system.columns
    pattern = Matrix(system.rows[above], system.columns[above], system.values[above], (n, n))
    # Variables that occur in few rows are eliminated first, as far as they share no entry.
    simple = (middle > 0) & (system.lengths < 20)
    first = simple.copy()
    first[pattern.columns[simple[pattern.rows] & simple[pattern.columns]]] = False
    first[-1] = False
    shifted = middle + np.where(middle > 0, 1e-15, -1e-12)
    inverse = Symmetric(pattern, first, simple, monitor).factorise(shifted, pattern.values)
    return (_refined(system, inverse, right) * scale[:, None])[: len(plain)]


def _refined(system: Sparse, inverse: Callable[[Array], Array], right: Array) -> Array:
    found, residual, error = np.zeros(right.shape), right, np.inf
    for _ in range(8):
        better = found + inverse(residual)
        residual = right - np.array([system @ column for column in better.T]).T
        sizes = abs(right).max(axis=0) + abs(better).max(axis=0) + 1e-300
        before, error = error, (abs(residual) / sizes).max()
        if not error < before / 2:
            error = before
            break
        found = better
    if not error < 1e-10:
        raise Stalled
    return found


def as_rows(matrix: Array | Sparse, columns: Array) -> list[SparseRow]:
    """A system in Arb numbers for `balls.solve`. Each long row has a further unknown, at the end."""
    if not isinstance(matrix, Sparse) or is_dense(matrix, 0):
        rows = [dict(enumerate(row)) for row in as_dense(matrix).tolist()]
    else:
        plain, long, weights = _long_rows(matrix)
        n, ones = len(plain), zeros(len(long), columns) + 1
        shape = n + len(long), n + len(long)
        below = long.placed(n, 0, shape) + diagonal(-ones, long).placed(n, n, shape)
        beside = Sparse(long.columns, long.rows + n, long.values * weights[long.rows], shape)
        system = (plain.placed(0, 0, shape) + below + beside).summed()
        rows = [{} for _ in range(len(system))]
        for i, j, entry in zip(system.rows.tolist(), system.columns.tolist(), system.values, strict=True):
            if not entry.is_zero():
                rows[i][j] = entry
    for row, sides in zip(rows, columns.tolist(), strict=False):
        row.update((-1 - k, entry) for k, entry in enumerate(sides))
    return rows


def _in_arb(matrix: Array | Sparse, columns: Array, monitor: Monitor) -> Array:
    def approximately(square: Any, right: Any) -> Any:
        seconds = square.nrows() ** 3 * (1 + ctx.prec / 256) ** 1.5 * 1.5e-8
        if seconds > monitor.remaining + _OVERRUN:
            raise LimitReached(f"the time limit is too short: one step would take about {seconds:.0f} s")
        try:
            return square.solve(right, algorithm="approx").mid()
        except ZeroDivisionError:
            raise Stalled from None

    if not isinstance(matrix, Sparse):
        return from_flint(approximately(to_flint(matrix), to_flint(columns)))
    if is_dense(matrix, 0):
        monitor.reserve((300 + ctx.prec) * len(matrix) ** 2, "a dense Newton matrix in many digits")
    try:
        found = balls.solve(as_rows(matrix, columns), columns.shape[1], approximately)
    except Rejected as error:
        raise LimitReached(f"the problem is too large: {error}") from None
    return middles(np.array(found).T[: len(matrix)])
