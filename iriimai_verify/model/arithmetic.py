"""The kinds of number in which an expression can be evaluated: floats, mpmath numbers and balls."""

import math
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, Protocol, TypeAlias

from ..errors import DomainError
from .conversions import to_float, to_mpf

#: A number of one of the arithmetics below.
Real: TypeAlias = Any
#: An mpmath context, which holds its own precision.
Context: TypeAlias = Any


def context(digits: int) -> Context:
    """A new mpmath context with that many digits, which shares nothing with ``mpmath.mp``."""
    from mpmath import MPContext

    ctx = MPContext()
    ctx.dps = digits
    # Each context has a class of its own. mpmath 1.3 neither pickles nor formats it; 1.4 drops the precision.
    ctx.mpf.__reduce__ = lambda number: (_unpickled, (ctx.dps, *map(int, number._mpf_)))
    if ctx.mpf.__format__ is object.__format__:
        ctx.mpf.__format__ = _formatted
    return ctx


_context_of_unpickled = lru_cache(maxsize=16)(context)


def _unpickled(digits: int, sign: int, mantissa: int, exponent: int, length: int) -> Real:
    from mpmath.libmp import MPZ

    return _context_of_unpickled(digits).make_mpf((sign, MPZ(mantissa), exponent, length))


def _formatted(number: Real, specification: str) -> str:
    return format(Decimal(str(number)), specification) if specification else str(number)


class Arithmetic(Protocol):
    """What evaluation needs beyond + - * /. A comparison is true only if it is certain."""

    def number(self, value: Fraction) -> Real:
        """A rational constant."""

    def apply(self, name: str, x: Real) -> Real:
        """A function that the math module has under that name."""

    def power(self, x: Real, exponent: Fraction) -> Real:
        """x to a rational power; x > 0 unless the power is whole."""


class Floats:
    """Python floats. What overflows is a DomainError."""

    def number(self, value: Fraction) -> float:
        try:
            return float(value)
        except OverflowError:
            raise DomainError("a coefficient is too large for a float") from None

    def apply(self, name: str, x: float) -> Real:
        try:
            return getattr(math, name)(x)
        except (OverflowError, ValueError):
            raise DomainError(f"{name} overflows") from None

    def power(self, x: float, exponent: Fraction) -> float:
        try:
            return math.pow(x, exponent)
        except OverflowError:
            raise DomainError("a power overflows") from None


class Arrays:
    """NumPy's arrays of floats, entry by entry. What has no value, or overflows, is not finite."""

    def __init__(self) -> None:
        import numpy

        self.numpy = numpy

    def number(self, value: Fraction) -> float:
        return to_float(value)

    def apply(self, name: str, x: Real) -> Real:
        return getattr(self.numpy, name)(x)

    def power(self, x: Real, exponent: Fraction) -> Real:
        return x ** float(exponent)

    def positive(self, x: Real) -> Real:
        """x with NaN for each entry that is not positive."""
        return self.numpy.where(x > 0, x, math.nan)


class Multiprecision:
    """The numbers of an mpmath context, at its current precision."""

    def __init__(self, ctx: Context) -> None:
        self.ctx = ctx

    def number(self, value: Fraction) -> Real:
        return to_mpf(self.ctx, value)

    def apply(self, name: str, x: Real) -> Real:
        if name in ("exp", "cosh", "sinh", "tanh", "sin", "cos", "tan") and self.ctx.mag(x) > 60:
            # Reducing such an argument takes as many bits as it has before the point.
            if name == "tanh":
                return self.ctx.sign(x)
            if name == "exp" and x < 0:
                return self.ctx.zero
            raise DomainError(f"the argument of {name} is too large")
        return getattr(self.ctx, name)(x)

    def power(self, x: Real, exponent: Fraction) -> Real:
        return x**exponent.numerator if exponent.denominator == 1 else x ** self.number(exponent)


@cache
def _arb() -> Any:
    from flint import arb

    return arb


class Balls:
    """Arb balls, which enclose the true value. Use inside `turns.precision`."""

    def number(self, value: Fraction) -> Real:
        top, bottom = value.as_integer_ratio()
        return _arb()(int(top)) if bottom == 1 else _arb()(int(top)) / int(bottom)

    def apply(self, name: str, x: Real) -> Real:
        return self._finite(getattr(x, name)(), name)

    def power(self, x: Real, exponent: Fraction) -> Real:
        if exponent.denominator > 1:
            return self._finite(x ** self.number(exponent), "a power")
        # Arb's own power has no value on a ball that holds 0.
        result, square, n = self.number(Fraction(1)), x, abs(exponent.numerator)
        while n:
            result, square, n = result * square if n & 1 else result, square * square, n >> 1
        return self._finite(result if exponent >= 0 else 1 / result, "a power")

    @staticmethod
    def _finite(ball: Real, what: str) -> Real:
        if not ball.is_finite():
            raise DomainError(f"{what} has no finite enclosure here")
        return ball
