"""The sizes of floats and of balls as powers of two, which cannot overflow."""

from math import inf, log2

import numpy as np
from flint import arb

from ..model.arithmetic import Real
from .arrays import Array


def exponent(value: Real) -> float:
    """log2 of the size of a float or of a ball's midpoint, however large or small."""
    size = abs(float(value))
    if 1e-300 < size < 1e300 or not isinstance(value, arb):
        return log2(size) if size else -inf
    if not value.mid().is_finite():
        return inf
    mantissa, power = value.mid().man_exp()
    return log2(abs(int(mantissa))) + max(-1e15, min(1e15, int(power))) if mantissa else -inf


def exponents(array: Array) -> Array:
    """`exponent` of each entry."""
    if array.dtype == object:
        return np.fromiter(map(exponent, array.flat), float, array.size).reshape(array.shape)
    with np.errstate(divide="ignore"):
        return np.log2(abs(array))
