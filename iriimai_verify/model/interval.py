"""Intervals with rational or infinite ends, each end open or closed.

Every operation returns an interval that holds all of its results. Arithmetic is exact until an
end grows very long, and is then rounded outwards.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from math import inf
from operator import add, mul
from typing import TypeAlias

#: A Fraction, or one of the floats ±inf.
End: TypeAlias = Fraction | float

#: The bits kept when an end is rounded.
BITS = 192
#: An end is rounded when its numerator or denominator has more bits than this.
_LONG = 8192


def _rounded(value: End, up: bool) -> End:
    if isinstance(value, float):
        return value
    top, bottom = value.numerator.bit_length(), value.denominator.bit_length()
    if max(top, bottom) <= _LONG:
        return value
    if value < 0:
        return -_rounded(-value, not up)
    if top - bottom > _LONG // 2:
        return inf if up else Fraction(2) ** (_LONG // 2 - 1)
    unit = Fraction(2) ** max(top - bottom - BITS, -_LONG // 2)
    return (-(-value // unit) if up else value // unit) * unit


def _plus(a: End, b: End) -> End:
    return a if isinstance(a, float) else b if isinstance(b, float) else a + b


def _times(a: End, b: End) -> End:
    if not a or not b:
        return Fraction(0)
    if isinstance(a, float) or isinstance(b, float):
        return inf if (a > 0) == (b > 0) else -inf
    return a * b


@dataclass(frozen=True, slots=True)
class Interval:
    """The numbers from `lo` to `hi`, without an end that is marked open. The default is all numbers."""

    lo: End = -inf
    hi: End = inf
    lo_open: bool = False
    hi_open: bool = False

    @staticmethod
    def point(value: Fraction | int) -> Interval:
        """The interval that holds one number."""
        end = value if type(value) is Fraction else Fraction(value)
        return Interval(end, end)

    @property
    def is_bounded(self) -> bool:
        """Whether both ends are finite."""
        return isinstance(self.lo, Fraction) and isinstance(self.hi, Fraction)

    @property
    def is_empty(self) -> bool:
        """Whether it holds no number."""
        return self.lo > self.hi or (self.lo == self.hi and (self.lo_open or self.hi_open))

    @property
    def is_positive(self) -> bool:
        """Whether all its numbers are above 0."""
        return self.lo > 0 or (self.lo == 0 and self.lo_open)

    @property
    def is_nonzero(self) -> bool:
        """Whether it leaves out 0."""
        return self.is_positive or (-self).is_positive

    @property
    def sign(self) -> int:
        """1 if all its numbers are at least 0, else -1 if all are at most 0, else 0."""
        return 1 if self.lo >= 0 else -1 if self.hi <= 0 else 0

    def has_sign(self, sign: int) -> bool:
        """Whether sign · x ≥ 0 for all its numbers x."""
        return self.lo >= 0 if sign > 0 else self.hi <= 0

    def __neg__(self) -> Interval:
        return Interval(-self.hi, -self.lo, self.hi_open, self.lo_open)

    def __add__(self, other: Interval | Fraction | int) -> Interval:
        if not other:
            return self
        b = other if isinstance(other, Interval) else Interval.point(other)
        return Interval(
            _rounded(_plus(self.lo, b.lo), False),
            _rounded(_plus(self.hi, b.hi), True),
            self.lo_open or b.lo_open,
            self.hi_open or b.hi_open,
        )

    def __sub__(self, other: Interval | Fraction | int) -> Interval:
        return self + -other

    def __mul__(self, other: Interval | Fraction | int) -> Interval:
        if not isinstance(other, Interval):
            return self._scaled(other)
        if self.is_positive and other.is_positive:
            lo, hi = _rounded(_times(self.lo, other.lo), False), _rounded(_times(self.hi, other.hi), True)
            return Interval(lo, hi, self.lo_open or other.lo_open, self.hi_open or other.hi_open)
        # A product of two ends is attained if both are, or if one is a zero that is attained.
        corners = [
            (_times(a, b), (p or q) and not (a == 0 and not p) and not (b == 0 and not q))
            for a, p in ((self.lo, self.lo_open), (self.hi, self.hi_open))
            for b, q in ((other.lo, other.lo_open), (other.hi, other.hi_open))
        ]
        lo, lo_open = min(corners)
        hi, hi_closed = max((value, not is_open) for value, is_open in corners)
        return Interval(_rounded(lo, False), _rounded(hi, True), lo_open, not hi_closed)

    def _scaled(self, factor: Fraction | int) -> Interval:
        if factor == 1:
            return self
        if factor <= 0:
            return (-self)._scaled(-factor) if factor else Interval.point(0)
        lo, hi = (end if isinstance(end, float) else end * factor for end in (self.lo, self.hi))
        return Interval(_rounded(lo, False), _rounded(hi, True), self.lo_open, self.hi_open)

    def __abs__(self) -> Interval:
        if self.sign:
            return self * self.sign
        return Interval(Fraction(0), max(-self.lo, self.hi))

    def __and__(self, other: Interval) -> Interval:
        lo, lo_open = max((self.lo, self.lo_open), (other.lo, other.lo_open))
        hi, hi_closed = min((self.hi, not self.hi_open), (other.hi, not other.hi_open))
        return Interval(lo, hi, lo_open, not hi_closed)

    def narrowed(self, other: Interval) -> Interval:
        """The intersection, or this interval if they do not meet. Either holds what is in both."""
        both = self if other is REALS else other if self is REALS else self & other
        return self if both.is_empty else both

    def __repr__(self) -> str:
        left = "(" if self.lo_open or self.lo == -inf else "["
        right = ")" if self.hi_open or self.hi == inf else "]"
        return f"{left}{self.lo}, {self.hi}{right}"


_ZERO, _ONE = Interval.point(0), Interval.point(1)
REALS = Interval()
NONNEGATIVE = Interval(Fraction(0))
POSITIVE = Interval(Fraction(0), lo_open=True)


def add_all(parts: Iterable[Interval]) -> Interval:
    """The sum of intervals."""
    rest = iter(parts)
    return reduce(add, rest, next(rest, _ZERO))


def multiply_all(factors: Iterable[Interval]) -> Interval:
    """The product of intervals."""
    rest = iter(factors)
    return reduce(mul, rest, next(rest, _ONE))
