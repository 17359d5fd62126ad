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


def middles(array: Array) -> Array:
    """Floats or balls as exact Arb numbers."""
    from flint import arb

    entries = array.ravel().tolist()
    return object_array([(a if type(a) is arb else arb(a)).mid() for a in entries]).reshape(array.shape)


def without_radii(array: Array) -> Array:
    """Floats as they are, and balls as their midpoints. Where balls serve as long floats, radii only grow."""
    return middles(array) if array.dtype == object else array


def product(left: Array, right: Array) -> Array:
    """The product of two matrices. That of balls takes calls short enough for a limit to be heard."""
    if left.dtype != object:
        return left @ right
    from .balls import slices

    compiled = to_flint(right)
    return np.vstack([from_flint(to_flint(left[part]) * compiled) for part in slices(len(left), right.size)])


def _grouped(places: Array, values: Array) -> tuple[Array, Array]:
    """The places that occur, and the sum of the objects at each."""
    order = np.argsort(places, kind="stable")
    starts = np.flatnonzero(np.diff(places[order], prepend=-1))
    return places[order[starts]], np.add.reduceat(values[order], starts)


def sums(places: Array, values: Array, size: int) -> Array:
    """For each place up to `size`, the sum of the values there."""
    if values.dtype != object:
        return np.bincount(places, values, size).astype(float, copy=False)
    # A ball that is alone in its place is not added to 0, which would round it to the present precision.
    found, (occurring, totals) = zeros(size, values), _grouped(places, values)
    found[occurring] = totals
    return found


def less_sums(array: Array, places: Array, values: Array) -> Array:
    """A vector less the values at those places. It takes no arithmetic on objects elsewhere."""
    if values.dtype != object:
        return array - np.bincount(places, values, len(array))
    found, (occurring, totals) = array.copy(), _grouped(places, values)
    found[occurring] -= totals
    return found
