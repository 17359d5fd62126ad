"""NumPy arrays that hold float64, or else objects: rationals, or FLINT's balls.

FLINT is imported only once an array holds its numbers, since a small LP has no need of it.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = Any


def object_array(values: Sequence[Any]) -> Array:
    """Numbers of any type as a vector, unconverted."""
    return np.fromiter(values, object, len(values))


def zeros(shape: int | tuple[int, ...], like: Array) -> Array:
    """Zeros of the type that another array holds; the integer 0 if that is an empty array of objects."""
    if like.dtype != object:
        return np.zeros(shape)
    return np.full(shape, type(like.flat[0])(0) if like.size else 0, object)


def holds_balls(array: Array) -> bool:
    """Whether the entries are FLINT's balls."""
    return bool(array.size) and type(array.flat[0]).__name__ == "arb"


def to_flint(matrix: Array) -> Any:
    """A matrix of balls as an ``arb_mat``."""
    from flint import arb_mat

    return arb_mat(*matrix.shape, matrix.ravel().tolist())


def from_flint(matrix: Any) -> Array:
    """One of FLINT's matrices as an array."""
    return object_array(matrix.entries()).reshape(matrix.nrows(), matrix.ncols())
