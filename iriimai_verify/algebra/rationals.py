"""Vectors and sparse matrices of rationals, and their nearest floats."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq

from .arrays import Array
from .sparse import Sparse

#: A gmpy2 rational.
Exact: TypeAlias = Any
SparseRow: TypeAlias = dict[int, Exact]

ZERO = mpq(0)
#: Floats are kept below this size, so that their products do not overflow.
_HUGE = 1e100


def to_floats(values: Iterable[Exact]) -> Array:
    """Rationals as an array of floats, cut off at a size that leaves room to compute."""
    values = list(values)
    try:
        return np.array([float(value) for value in values]).clip(-_HUGE, _HUGE)
    except OverflowError:
        return np.array([float(min(max(value, -_HUGE), _HUGE)) for value in values])


def rounded_matrix(rows: Sequence[SparseRow], width: int) -> Sparse:
    """The same matrix in floats."""
    exact = Sparse.from_rows(rows, width)
    return exact.with_values(to_floats(exact.values))
