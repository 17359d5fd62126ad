"""The records of the trigonometric functions."""

from fractions import Fraction

from ..arithmetic import Arithmetic, Real
from ..interval import REALS
from . import enclosures as on
from .record import Asymptote, Derivatives, Domain, Elementary


def _sin(a: Arithmetic, x: Real) -> Derivatives:
    value = a.apply("sin", x)
    yield from (value, a.apply("cos", x), -value)


SIN = Elementary(
    name="sin",
    aliases=(),
    domain=Domain.REALS,
    range=on.up_to(Fraction(1)),
    direction=0,
    curvature=0,
    tails={-1: None, 1: None},
    exact_values={0: 0},
    derivatives=_sin,
    array_derivatives=_sin,
    slope=lambda a, u: a.apply("cos", u),
    images=(on.sin, on.cos, lambda x: -on.sin(x)),
    preimage=None,
)


def _cos(a: Arithmetic, x: Real) -> Derivatives:
    value = a.apply("cos", x)
    yield from (value, -a.apply("sin", x), -value)


COS = Elementary(
    name="cos",
    aliases=(),
    domain=Domain.REALS,
    range=on.up_to(Fraction(1)),
    direction=0,
    curvature=0,
    tails={-1: None, 1: None},
    exact_values={0: 1},
    derivatives=_cos,
    array_derivatives=_cos,
    slope=lambda a, u: -a.apply("sin", u),
    images=(on.cos, lambda x: -on.sin(x), lambda x: -on.cos(x)),
    preimage=None,
)


def _tan(a: Arithmetic, x: Real) -> Derivatives:
    value = a.apply("tan", x)
    slope = 1 + value * value
    yield from (value, slope, 2 * value * slope)


TAN = Elementary(
    name="tan",
    aliases=(),
    domain=Domain.BETWEEN_POLES,
    range=REALS,
    direction=0,
    curvature=0,
    tails={-1: None, 1: None},
    exact_values={0: 0},
    derivatives=_tan,
    array_derivatives=_tan,
    slope=lambda a, u: a.power(a.apply("cos", u), Fraction(-2)),
    images=(on.tan, lambda x: on.power(on.cos(x), -2), lambda x: on.tan(x) * on.power(on.cos(x), -2) * 2),
    preimage=None,
)


def _atan(a: Arithmetic, x: Real) -> Derivatives:
    yield a.apply("atan", x)
    slope = 1 / (1 + x * x)
    yield from (slope, -2 * x * slope * slope)


def _half_pi(a: Arithmetic) -> Real:
    return 2 * a.apply("atan", a.number(Fraction(1)))


ATAN = Elementary(
    name="atan",
    aliases=("arctan",),
    domain=Domain.REALS,
    range=on.atan(REALS),
    direction=1,
    curvature=0,
    tails={-1: Asymptote(0, lambda a: -_half_pi(a)), 1: Asymptote(0, _half_pi)},
    exact_values={0: 0},
    derivatives=_atan,
    array_derivatives=_atan,
    slope=lambda a, u: a.power(u**2 + 1, Fraction(-1)),
    images=(
        on.atan,
        lambda x: on.one_plus_square(x, -1),
        lambda x: (x * on.one_plus_square(x, -2) * -2) & on.up_to(Fraction("0.64952")),
    ),
    preimage=None,
)
