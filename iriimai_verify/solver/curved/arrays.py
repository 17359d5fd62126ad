"""NumPy arrays that hold either float64 or Arb numbers.

Arb numbers serve as fast floating point at flint's current precision. Their radii matter only where
a caller says so.
"""

from collections.abc import Iterable
from fractions import Fraction
from math import floor, inf, ldexp, log2, log10

import numpy as np
from flint import arb

from ...algebra.arrays import Array, zeros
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


def independent(vectors: Array, preference: Array, most: int) -> list[int]:
    """Up to `most` independent rows, greedily for the largest volume when row i is scaled by 2^preference[i].

    In floats, what is left of a row counts only above its rounding errors; in balls, only if it excludes 0.
    """
    left = vectors.copy()
    chosen: list[int] = []
    noise = None if left.dtype == object else abs(left) * 1e-11
    places = np.arange(len(left))
    while len(chosen) < most and left.size:
        if noise is None:
            sizes = exponents(np.where(left != 0, left, arb(0)))
        else:
            sizes = np.where(abs(left) > noise, abs(left), 0)
        best = sizes.max(axis=1) if noise is None else exponents(sizes.max(axis=1))
        i = int(np.argmax(best + preference[places]))
        if best[i] == -inf:
            break
        j = int(np.argmax(sizes[i]))
        chosen.append(int(places[i]))
        kept = (best > -inf) & (np.arange(len(left)) != i)
        row, left, places = left[i] / left[i, j], left[kept], places[kept]
        touched = np.flatnonzero(np.logical_not(left[:, j] == 0))
        change = np.outer(left[touched, j], row)
        if noise is not None:
            noise = noise[kept]
            noise[touched] = np.maximum(noise[touched], abs(change) * 1e-11)
        left[touched] -= change
        left[:, j] = zeros(len(left), left)
    return chosen
