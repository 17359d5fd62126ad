"""Square systems in floats. SciPy takes longer to import than a small one takes to invert."""

from collections.abc import Callable

import numpy as np

from ...errors import Stalled
from ..arrays import Array
from ..sparse import Sparse

#: The most rows that are inverted without SciPy.
_FEW_ROWS = 520


def inverse(matrix: Sparse) -> Callable[[Array, bool], Array]:
    """A function that solves with a square matrix or, given True, its transpose. Raises Stalled."""
    try:
        if matrix.shape[0] <= _FEW_ROWS or 8 * len(matrix.values) > matrix.shape[0] ** 2:
            inverted = np.linalg.inv(matrix.dense())
            return lambda right, transposed: right @ inverted if transposed else inverted @ right
        return _by_superlu(matrix)
    except np.linalg.LinAlgError:
        raise Stalled from None


def _by_superlu(matrix: Sparse) -> Callable[[Array, bool], Array]:
    from scipy.sparse.linalg import splu

    if not all(np.bincount(p, minlength=matrix.shape[0]).all() for p in (matrix.rows, matrix.columns)):
        raise Stalled
    try:
        factors = splu(matrix.to_scipy().tocsc(), diag_pivot_thresh=0.5, relax=1)
    except RuntimeError:
        raise Stalled from None
    return lambda right, transposed: factors.solve(right, "T" if transposed else "N")
