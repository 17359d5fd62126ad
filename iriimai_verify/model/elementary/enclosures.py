"""The values that powers, and the functions that Arb has, take on an interval.

Ends are evaluated in Arb balls. Points of the interval outside the function's domain are ignored.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from math import inf

from ...turns import precision
from ..arithmetic import Balls, Real
from ..interval import BITS, NONNEGATIVE, POSITIVE, REALS, End, Interval
from ..numbers import exact_root

_HALF = Fraction(1, 2)
_UNIT = Interval(Fraction(-1), Fraction(1))
#: Numbers beyond 2^±_FAR are not written out.
_FAR = 1500


def from_ball(ball: Real) -> Interval:
    """An interval that holds an Arb ball."""
    if not ball.is_finite():
        return REALS

    def end(exact: Real, up: bool) -> End:
        mantissa, exponent = map(int, exact.man_exp())
        size, sign = exponent + mantissa.bit_length(), 1 if mantissa > 0 else -1
        outwards = up == (sign > 0)
        if size > _FAR:
            return sign * (inf if outwards else Fraction(2) ** _FAR)
        if size < -_FAR:
            return sign * Fraction(2) ** -_FAR if outwards else Fraction(0)
        return mantissa * Fraction(2) ** exponent

    return Interval(end(ball.lower(), False), end(ball.upper(), True))


@lru_cache(maxsize=4096)
def _at(function: str | Fraction, x: Fraction) -> Interval:
    """An Arb function, or a power, at a rational point."""
    with precision(BITS):
        ball = Balls().number(x)
        if isinstance(function, str):
            return from_ball(getattr(ball, function)())
        return from_ball(ball ** Balls().number(function))


def increasing(x: Interval, at: Callable[[Fraction], Interval], limits: Interval) -> Interval:
    """The image under a strictly increasing function, all of whose values lie in `limits`."""
    lo = at(x.lo).lo if isinstance(x.lo, Fraction) else -inf
    hi = at(x.hi).hi if isinstance(x.hi, Fraction) else inf
    return limits.narrowed(Interval(lo, hi, x.lo_open, x.hi_open))


def _rising(name: str, limits: Interval = REALS) -> Callable[[Interval], Interval]:
    return lambda x: increasing(x, lambda end: _at(name, end), limits)


def _number_power(base: Fraction, p: Fraction) -> Interval:
    """base^p for base ≥ 0 and p > 0, exactly if that is a short rational."""
    if base in (0, 1):
        return Interval.point(base)
    bits = max(base.numerator.bit_length(), base.denominator.bit_length())
    if bits * p <= _FAR and (root := exact_root(base, p.denominator)) is not None:
        return Interval.point(root**p.numerator)
    return _at(p, base)


def _reciprocal(x: Interval) -> Interval:
    if not x.sign or x.lo == x.hi == 0:
        return REALS
    if x.sign < 0:
        return -_reciprocal(-x)
    lo = Fraction(0) if x.hi == inf else 1 / x.hi
    return Interval(lo, 1 / x.lo if x.lo else inf, x.hi_open or x.hi == inf, x.lo_open)


def power(x: Interval, p: Fraction | int) -> Interval:
    """The values of x^p."""
    if p in (0, 1):
        return x if p else Interval.point(1)
    if p < 0:
        return _reciprocal(power(x, -p))
    exponent = Fraction(p)
    if exponent.denominator == 1 and exponent.numerator % 2:
        return increasing(x, lambda end: _number_power(abs(end), exponent) * (1 if end > 0 else -1), REALS)
    base = abs(x) if exponent.denominator == 1 else NONNEGATIVE.narrowed(x)
    return increasing(base, lambda end: _number_power(end, exponent), POSITIVE if base.lo else NONNEGATIVE)


exp = _rising("exp", POSITIVE)
sinh = _rising("sinh")
asinh = _rising("asinh")
tanh = _rising("tanh", Interval(Fraction(-1), Fraction(1), True, True))
atan = _rising("atan", _UNIT * Fraction(15707963268, 10**10))


def log(x: Interval) -> Interval:
    """The values of log(x)."""
    return _rising("log")(POSITIVE.narrowed(x))


def cosh(x: Interval) -> Interval:
    """The values of cosh(x)."""
    return _rising("cosh", Interval(Fraction(1)))(abs(x))


def up_to(size: End) -> Interval:
    """The numbers of at most that size."""
    return Interval(-size, size)


def preimage_of_cosh(y: Interval) -> Interval:
    """An interval that holds every x with cosh(x) in y."""
    return up_to(asinh(power(power(y, 2) - 1, _HALF)).hi)


def _wave(name: str, crest: Fraction) -> Callable[[Interval], Interval]:
    """sin or cos, which is 1 at crest·π."""

    def image(x: Interval) -> Interval:
        if not (isinstance(x.lo, Fraction) and isinstance(x.hi, Fraction)):
            return _UNIT
        turns = x * power(_at("atan", Fraction(1)) * 4, -1) - crest
        if not turns.is_bounded or turns.hi - turns.lo > 2:
            return _UNIT
        values = [_at(name, x.lo), _at(name, x.hi)]
        extremes = range(-(-Fraction(turns.lo) // 1), Fraction(turns.hi) // 1 + 1)
        values += [Interval.point(-1 if k % 2 else 1) for k in extremes]
        return _UNIT & Interval(min(v.lo for v in values), max(v.hi for v in values))

    return image


sin, cos = _wave("sin", _HALF), _wave("cos", Fraction(0))


def tan(x: Interval) -> Interval:
    """The values of tan(x)."""
    return _rising("tan")(x) if cos(x).is_nonzero else REALS


def one_plus_square(x: Interval, p: Fraction | int) -> Interval:
    """The values of (1 + x²)^p."""
    return power(power(x, 2) + 1, p)
