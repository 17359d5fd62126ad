"""The records of exp and the hyperbolic functions."""

from fractions import Fraction

from ..arithmetic import Arithmetic, Arrays, Real
from ..interval import POSITIVE, REALS, Interval
from . import enclosures as on
from .record import VANISHING, Asymptote, Derivatives, Domain, Elementary, Growing

_HALF = Fraction(1, 2)


def _exp(a: Arithmetic, x: Real) -> Derivatives:
    yield from [a.apply("exp", x)] * 3


EXP = Elementary(
    name="exp",
    aliases=(),
    domain=Domain.REALS,
    range=POSITIVE,
    direction=1,
    curvature=1,
    tails={-1: VANISHING, 1: Growing.EXPONENTIALLY},
    exact_values={0: 1},
    derivatives=_exp,
    array_derivatives=_exp,
    slope=lambda a, u: a.apply("exp", u),
    images=(on.exp, on.exp, on.exp),
    preimage=on.log,
)


def _cosh(a: Arithmetic, x: Real) -> Derivatives:
    value = a.apply("cosh", x)
    yield from (value, a.apply("sinh", x), value)


COSH = Elementary(
    name="cosh",
    aliases=(),
    domain=Domain.REALS,
    range=Interval(Fraction(1)),
    direction=0,
    curvature=1,
    tails={-1: Growing.EXPONENTIALLY, 1: Growing.EXPONENTIALLY},
    exact_values={0: 1},
    derivatives=_cosh,
    array_derivatives=_cosh,
    slope=lambda a, u: a.apply("sinh", u),
    images=(on.cosh, on.sinh, on.cosh),
    preimage=on.preimage_of_cosh,
)


def _sinh(a: Arithmetic, x: Real) -> Derivatives:
    value = a.apply("sinh", x)
    yield from (value, a.apply("cosh", x), value)


SINH = Elementary(
    name="sinh",
    aliases=(),
    domain=Domain.REALS,
    range=REALS,
    direction=1,
    curvature=0,
    tails={-1: Growing.EXPONENTIALLY, 1: Growing.EXPONENTIALLY},
    exact_values={0: 0},
    derivatives=_sinh,
    array_derivatives=_sinh,
    slope=lambda a, u: a.apply("cosh", u),
    images=(on.sinh, on.cosh, on.sinh),
    preimage=on.asinh,
)


def _tanh(a: Arithmetic, x: Real) -> Derivatives:
    e = a.apply("exp", -2 * (x if x > 0 else -x))
    value, slope = a.apply("tanh", x), 4 * e / ((1 + e) * (1 + e))
    yield from (value, slope, -2 * value * slope)


def _tanh_on_array(a: Arrays, x: Real) -> Derivatives:
    value, slope = a.apply("tanh", x), a.apply("cosh", x) ** -2
    yield from (value, slope, -2 * value * slope)


TANH = Elementary(
    name="tanh",
    aliases=(),
    domain=Domain.REALS,
    range=Interval(Fraction(-1), Fraction(1), True, True),
    direction=1,
    curvature=0,
    tails={
        -1: Asymptote(0, lambda a: a.number(Fraction(-1))),
        1: Asymptote(0, lambda a: a.number(Fraction(1))),
    },
    exact_values={0: 0},
    derivatives=_tanh,
    array_derivatives=_tanh_on_array,
    slope=lambda a, u: a.power(a.apply("cosh", u), Fraction(-2)),
    images=(
        on.tanh,
        lambda x: on.power(on.cosh(x), -2),
        lambda x: (on.tanh(x) * on.power(on.cosh(x), -2) * -2) & on.up_to(Fraction("0.76981")),
    ),
    preimage=None,
)


def _asinh(a: Arithmetic, x: Real) -> Derivatives:
    yield a.apply("asinh", x)
    slope = 1 / a.apply("sqrt", 1 + x * x)
    yield from (slope, -x * slope * slope * slope)


ASINH = Elementary(
    name="asinh",
    aliases=("arcsinh",),
    domain=Domain.REALS,
    range=REALS,
    direction=1,
    curvature=0,
    tails={-1: Growing.SLOWLY, 1: Growing.SLOWLY},
    exact_values={0: 0},
    derivatives=_asinh,
    array_derivatives=_asinh,
    slope=lambda a, u: a.power(u**2 + 1, -_HALF),
    images=(
        on.asinh,
        lambda x: on.one_plus_square(x, -_HALF),
        lambda x: (-x * on.one_plus_square(x, -3 * _HALF)) & on.up_to(Fraction("0.38491")),
    ),
    preimage=on.sinh,
)
