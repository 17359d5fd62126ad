"""Exact numbers: reading them from whatever holds them, and writing them as text.

Integers go to and from text through gmpy2, because Python's own conversion is quadratic and
refuses more than 4,300 digits.
"""

import math
import re
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any, Literal

from gmpy2 import iroot, mpz, remove

from ..errors import InputError
from .conversions import from_mpf
from .limits import MAX_DECIMAL_EXPONENT, MAX_NUMBER_DIGITS

Rounding = Literal["nearest", "down", "up"]

_DECIMAL = re.compile(r"([+-]?)([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([+-]?[0-9]+))?")


def shorten(text: str, width: int = 60) -> str:
    """Text cut to fit in a message."""
    return text if len(text) <= width else text[: width - 3] + "..."


def _decimal(text: str, max_digits: int) -> Fraction:
    match = _DECIMAL.fullmatch(text)
    if match is None or not (match[2] or match[3]):
        raise InputError(f"{shorten(text)!r} is not a number")
    sign, whole, part, exponent = match.groups("")
    if len(whole) + len(part) > max_digits:
        raise InputError(f"{shorten(text, 20)} has more than {max_digits:,} digits")
    power = mpz(exponent.lstrip("+") or 0)
    if abs(power) > max(MAX_DECIMAL_EXPONENT, max_digits):
        raise InputError(f"the exponent of {shorten(text, 20)} is beyond ±{MAX_DECIMAL_EXPONENT:,}")
    mantissa = int(mpz(whole + part)) * (-1 if sign == "-" else 1)
    shift = int(power) - len(part)
    return Fraction(mantissa * 10**shift) if shift >= 0 else Fraction(mantissa, 10**-shift)


def parse_number(text: str, *, max_digits: int = MAX_NUMBER_DIGITS) -> Fraction:
    """Read a decimal or ``p/q`` exactly."""
    top, slash, bottom = text.replace("−", "-").partition("/")
    value = _decimal(top.strip(), max_digits)
    if not slash:
        return value
    divisor = _decimal(bottom.strip(), max_digits)
    if not divisor:
        raise InputError(f"{shorten(text)!r} divides by zero")
    return value / divisor


def exact(value: object) -> Fraction:
    """Any number as a Fraction.

    Text is read exactly, an mpmath number is the binary fraction it holds, and a float is the
    shortest decimal that prints as it: 0.1 is 1/10. For a float's binary value, pass ``Fraction(x)``.
    """
    if type(value) is float and math.isfinite(value):
        return Fraction(*Decimal(repr(value)).as_integer_ratio())
    if isinstance(value, Fraction):
        return value
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, str):
        return parse_number(value)
    if hasattr(value, "_mpf_"):
        if abs(value._mpf_[2]) > 8 * MAX_DECIMAL_EXPONENT:
            raise InputError(f"the exponent of {shorten(str(value), 30)} is beyond ±{MAX_DECIMAL_EXPONENT:,}")
        return from_mpf(value)
    if isinstance(value, Real | Decimal):
        if not (value.is_finite() if isinstance(value, Decimal) else math.isfinite(value)):
            raise InputError(f"{value} is not a finite number")
        return parse_number(str(value))
    array: Any = value
    if getattr(array, "shape", None) == () and isinstance(array[()], Real):
        return exact(array[()])
    raise InputError(f"{shorten(repr(value))} is not a real number")


def ratio_text(value: Fraction) -> str:
    """``p/q``, or ``p`` for an integer."""
    top = str(mpz(value.numerator))
    return top if value.denominator == 1 else f"{top}/{mpz(value.denominator)}"


def _place_point(mantissa: int, exponent: int) -> str:
    """mantissa · 10^exponent, in positional notation unless that needs many zeros."""
    if not mantissa:
        return "0"
    written = str(mpz(abs(mantissa)))
    digits = written.rstrip("0")
    point = len(written) + exponent
    if point < -5 or point > len(digits) + 20:
        body = f"{digits[0]}.{digits[1:]}".rstrip(".") + f"e{point - 1}"
    elif point <= 0:
        body = "0." + "0" * -point + digits
    else:
        body = f"{digits[:point].ljust(point, '0')}.{digits[point:]}".rstrip(".")
    return "-" + body if mantissa < 0 else body


def decimal_text(value: Fraction, digits: int, rounding: Rounding = "nearest") -> str:
    """A decimal of at most `digits` significant digits; "down" and "up" are towards -∞ and +∞."""
    if not value:
        return "0"
    top, bottom = mpz(value.numerator), mpz(value.denominator)
    exponent = math.floor((top.bit_length() - bottom.bit_length() - 1) * math.log10(2)) - digits
    top, bottom = top * mpz(10) ** max(-exponent, 0), bottom * mpz(10) ** max(exponent, 0)
    while abs(top) >= bottom * mpz(10) ** digits:
        bottom, exponent = bottom * 10, exponent + 1
    if rounding == "nearest":
        mantissa = (2 * top + bottom) // (2 * bottom)
    else:
        mantissa = top // bottom if rounding == "down" else -(-top // bottom)
    return _place_point(int(mantissa), exponent)


def to_digits(value: Fraction | float, digits: int, rounding: Rounding = "nearest") -> Fraction:
    """The number that `decimal_text` writes."""
    return parse_number(decimal_text(Fraction(value), digits, rounding))


def exact_root(value: Fraction, n: int) -> Fraction | None:
    """The nth root of a number that is not negative, if that is rational."""
    if value in (0, 1):
        return value
    if n > max(value.numerator.bit_length(), value.denominator.bit_length()):
        return None
    (top, top_is_exact), (bottom, bottom_is_exact) = (iroot(part, n) for part in value.as_integer_ratio())
    return Fraction(int(top), int(bottom)) if top_is_exact and bottom_is_exact else None


def exact_text(value: Fraction) -> str:
    """Text that reads back as `value`: a decimal where one ends, and ``p/q`` otherwise."""
    rest = mpz(value.denominator)
    twos = int(rest.bit_scan1())
    rest, fives = remove(rest >> twos, 5)
    if rest != 1:
        return ratio_text(value)
    places = max(twos, int(fives))
    decimal = _place_point(value.numerator * 10**places // value.denominator, -places)
    ratio = ratio_text(value)
    return decimal if len(decimal) <= len(ratio) + 8 else ratio


def is_infinite(value: Any, sign: int) -> bool:
    """Whether a value is the infinity of that sign, in any kind of number."""
    if isinstance(value, str):
        return value.lower().lstrip("+") == ("inf" if sign > 0 else "-inf")
    is_number = (
        isinstance(value, Real | Decimal) or hasattr(value, "_mpf_") or getattr(value, "shape", None) == ()
    )
    return is_number and bool(value == sign * math.inf)
