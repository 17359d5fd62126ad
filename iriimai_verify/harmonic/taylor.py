"""First-order Taylor models over a box, as an arithmetic for `Evaluator`.

Plain balls overestimate a function's range by a multiple of the box's width, and these by its square.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import zip_longest

from flint import arb

from ..model.arithmetic import Balls, Real
from ..model.elementary import FUNCTIONS
from ..model.elementary.powers import power_derivatives

_BALLS = Balls()


class Taylor:
    """At the point ε of [-1, 1]ⁿ, the value lies in the ball `constant` + Σ slopes[k]·ε_k."""

    __slots__ = ("constant", "slopes")

    def __init__(self, constant: Real, slopes: Sequence[Real] = ()) -> None:
        self.constant, self.slopes = constant, slopes

    @property
    def linear_bound(self) -> Real:
        """A bound on the linear part."""
        return sum(map(abs, self.slopes), arb(0)).upper()

    @property
    def ball(self) -> Real:
        """All the values."""
        return self.constant + arb(0, self.linear_bound)

    def __add__(self, other: Taylor | int) -> Taylor:
        b = _model(other)
        return Taylor(
            self.constant + b.constant, [p + q for p, q in zip_longest(self.slopes, b.slopes, fillvalue=0)]
        )

    def __mul__(self, other: Taylor | int) -> Taylor:
        a, b = self, _model(other)
        if not (a.slopes and b.slopes):
            a, b = (a, b) if a.slopes else (b, a)
            return Taylor(a.constant * b.constant, [p * b.constant for p in a.slopes])
        slopes = [p * b.constant + q * a.constant for p, q in zip(a.slopes, b.slopes, strict=True)]
        return Taylor(a.constant * b.constant + arb(0, (a.linear_bound * b.linear_bound).upper()), slopes)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Taylor:
        return self * -1

    def __sub__(self, other: Taylor | int) -> Taylor:
        return self + -other

    def __rsub__(self, other: int) -> Taylor:
        return -self + other

    def __truediv__(self, other: Taylor | int) -> Taylor:
        return self * TAYLOR.power(_model(other), Fraction(-1))

    def __rtruediv__(self, other: int) -> Taylor:
        return _model(other) / self

    def __gt__(self, other: int) -> bool:
        return bool(self.ball > other)

    def __lt__(self, other: int) -> bool:
        return bool(self.ball < other)


def _model(value: Taylor | int) -> Taylor:
    return value if isinstance(value, Taylor) else Taylor(arb(value))


class _TaylorArithmetic:
    def number(self, value: Fraction) -> Taylor:
        return Taylor(_BALLS.number(value))

    def apply(self, name: str, x: Taylor) -> Taylor:
        if name == "sqrt":
            return self.power(x, Fraction(1, 2))
        name, x = ("log", x + 1) if name == "log1p" else (name, x)
        return _composed(x, *(FUNCTIONS[name].derivatives(_BALLS, at) for at in (x.constant.mid(), x.ball)))

    def power(self, x: Taylor, exponent: Fraction) -> Taylor:
        if exponent in (0, 1):
            return x if exponent else _model(1)
        return _composed(x, *(power_derivatives(_BALLS, at, exponent) for at in (x.constant.mid(), x.ball)))


def _composed(x: Taylor, at_middle: Iterator[Real], throughout: Iterator[Real]) -> Taylor:
    """f(m + d) = f(m) + f'(m)·d + f''(somewhere)·d²/2, from f and its derivatives at m and on the range."""
    (value, slope, _), (_, _, curvature) = at_middle, throughout
    radius = x.linear_bound + x.constant.rad()
    rest = curvature * arb(0).union(radius * radius / 2)
    return Taylor(value + slope * (x.constant - x.constant.mid()) + rest, [slope * p for p in x.slopes])


TAYLOR = _TaylorArithmetic()


def coordinates(box: Sequence[tuple[Fraction, Fraction]]) -> list[Taylor]:
    """The models of the variables themselves."""
    return [
        Taylor(
            _BALLS.number((lo + hi) / 2), [_BALLS.number((hi - lo) / 2 * (j == k)) for j in range(len(box))]
        )
        for k, (lo, hi) in enumerate(box)
    ]
