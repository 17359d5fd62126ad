"""How many entries a sparse Cholesky factor will have, found without computing it."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..sparse import Sparse


def column_counts(pattern: Sparse, poll: Callable[[], None]) -> Array:
    """The entries in each column, in an order of minimum degree, for a pattern above the diagonal."""
    size = pattern.shape[0]
    degree = np.bincount(np.append(pattern.rows, pattern.columns), minlength=size)
    # Unknowns with very many neighbours come last, and are taken to fill in completely.
    usual = degree <= 10 * size**0.5
    pattern, full = pattern.part(usual, usual), int((~usual).sum())
    place = _minimum_degree(pattern) if len(pattern.values) else np.arange(size - full)
    low, high = np.sort([place[pattern.rows], place[pattern.columns]], axis=0)
    order = np.argsort(low)
    columns = np.split((high - low)[order], np.searchsorted(low[order], np.arange(1, size - full)))
    # A column is a set of bits, counted from the diagonal. It passes them on to its first entry's column.
    inherited: dict[int, int] = {}
    counts = []
    for j, below in enumerate(columns[: size - full]):
        poll()
        marks = np.packbits(np.bincount(below), bitorder="little")
        bits = (inherited.pop(j, 0) | int.from_bytes(marks.tobytes(), "little")) & ~1
        counts.append(bits.bit_count() + full)
        if counts[-1] > 0.95 * (left := size - j - 1):
            return np.append(counts, np.arange(left))
        if bits:
            step = (bits & -bits).bit_length() - 1
            inherited[j + step] = inherited.get(j + step, 0) | bits >> step
    return np.array(counts + list(range(full)))


def _minimum_degree(pattern: Sparse) -> Array:
    """The place of each unknown in COLAMD's order, for a matrix with one row for each pair of neighbours.

    SciPy shows that order only with a factorisation: here an incomplete one, which drops everything.
    """
    from scipy.sparse.linalg import spilu

    size, pairs = pattern.shape[0], len(pattern.values)
    own = np.arange(size + pairs)
    rows, columns = (
        np.concatenate([own, own[size:], own[size:]]),
        np.concatenate([own, pattern.rows, pattern.columns]),
    )
    values = np.where(rows == columns, 1, 1e-9)
    matrix = Sparse(rows, columns, values, (len(own), len(own))).to_scipy().tocsc()
    places = spilu(matrix, 0.5, 1, permc_spec="COLAMD", relax=1, panel_size=1).perm_c[:size]
    return np.argsort(np.argsort(places))
