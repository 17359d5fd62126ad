"""NumPy arrays that hold either float64 or Arb numbers.

Arb numbers serve as fast floating point at flint's current precision. Their radii matter only where
a caller says so.
"""

from collections.abc import Iterable
from fractions import Fraction
from math import floor, inf, ldexp, log10

import numpy as np
from flint import arb

from ...algebra.arrays import Array
from ...algebra.magnitudes import exponent, exponents
from ...certificate.values import BALLS
from ...errors import Stalled
from ...model.arithmetic import Floats, Real
from ...model.conversions import from_binary

#: The precision that stands for float64.
DOUBLE = 53
FLOATS = Floats()


def numbers(values: Iterable[Fraction], bits: int) -> Array:
    """Rationals as floats, or as exact Arb numbers of flint's current precision."""
    if bits == DOUBLE:
        return np.array([FLOATS.number(value) for value in values], dtype=float)
    return np.array([BALLS.number(value).mid() for value in values], dtype=object)


def size(value: Fraction) -> int:
    """About log2 of the size of a rational other than 0."""
    top, bottom = value.as_integer_ratio()
    return top.bit_length() - bottom.bit_length()


def power_of_two(power: float) -> Real:
    """About 2^power, as an Arb number."""
    return arb((1, floor(power))) if power > -inf else arb(0)


def decimal(value: Real, digits: int) -> Fraction:
    """A float or a ball's midpoint, to about that many digits. Needs the precision for as many."""
    size = exponent(value)
    if size < -(2**20):
        return Fraction(0)
    if not size < 2**20:
        raise Stalled
    places = digits - 1 - floor(size * log10(2))
    mantissa, power = (arb(value) * arb(10) ** places).mid().man_exp()
    doubled = int(mantissa) << int(power + 1) if power >= -1 else int(mantissa) >> int(-power - 1)
    return Fraction((doubled + 1) >> 1) / Fraction(10) ** places


def simple(value: Fraction, bits: int) -> Fraction | None:
    """The rational that a number known to that many bits plainly is, if there is one."""
    rounded = Fraction(value.numerator * 2**bits // value.denominator, 2**bits)
    near = rounded.limit_denominator(2 ** (bits // 2 - 12))
    return near if abs(near - rounded) * 2**bits <= 4 * (1 + abs(near)) else None


def rationals(array: Array) -> list[Fraction]:
    """The exact values of floats or of balls' midpoints."""
    if array.dtype != object:
        return [Fraction(entry) for entry in array.tolist()]
    pairs = (entry.mid().man_exp() for entry in array)
    return [from_binary(m, e) if e > -(2**22) else Fraction(0) for m, e in pairs]


def scaled_floats(array: Array) -> tuple[Array, float]:
    """(a, e) with array = a·2^e, where a holds floats of size 1 at most."""
    power = floor(exponents(array).max(initial=-1e15)) + 1
    if array.dtype == object:
        return (array * power_of_two(-power)).astype(float), power
    return np.array([ldexp(entry, -power) if entry else 0.0 for entry in array]), power
