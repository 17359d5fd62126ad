"""The records of log, and of the logarithms that would overflow or cancel if taken in two steps."""

from fractions import Fraction
from itertools import islice

from ..arithmetic import Arithmetic, Arrays, Real
from ..interval import NONNEGATIVE, POSITIVE, REALS, Interval
from . import enclosures as on
from .exponential import TANH
from .record import VANISHING, Asymptote, Derivatives, Domain, Elementary, Growing, need_positive


def _log(a: Arithmetic, x: Real) -> Derivatives:
    need_positive(x, "log")
    yield a.apply("log", x)
    yield 1 / x
    yield -1 / x / x


def _log_on_array(a: Arrays, x: Real) -> Derivatives:
    x = a.positive(x)
    yield from (a.apply("log", x), 1 / x, -1 / x / x)


def _reciprocal_of_positive(x: Interval) -> Interval:
    return on.power(POSITIVE.narrowed(x), -1)


LOG = Elementary(
    name="log",
    aliases=("ln",),
    domain=Domain.POSITIVE,
    range=REALS,
    direction=1,
    curvature=-1,
    tails={-1: None, 1: Growing.SLOWLY},
    exact_values={1: 0},
    derivatives=_log,
    array_derivatives=_log_on_array,
    slope=lambda a, u: a.power(u, Fraction(-1)),
    images=(on.log, _reciprocal_of_positive, lambda x: -on.power(x, -2)),
    preimage=on.exp,
)


def _xlogx(a: Arithmetic, x: Real) -> Derivatives:
    if x == 0:
        yield x
    need_positive(x, "x*log(x)")
    log = a.apply("log", x)
    yield from (x * log, log + 1, 1 / x)


def _xlogx_on_array(a: Arrays, x: Real) -> Derivatives:
    log, reciprocal, _ = _log_on_array(a, x)
    yield from (a.numpy.where(x == 0, 0, x * log), log + 1, reciprocal)


def _image_of_xlogx(x: Interval) -> Interval:
    least = -on.exp(Interval.point(-1)).hi
    return (NONNEGATIVE.narrowed(x) * on.log(x)).narrowed(Interval(least))


XLOGX = Elementary(
    name="xlogx",
    aliases=(),
    domain=Domain.NONNEGATIVE,
    range=Interval(Fraction("-0.36788")),
    direction=0,
    curvature=1,
    tails={-1: None, 1: Growing.FAST},
    exact_values={0: 0, 1: 0},
    derivatives=_xlogx,
    array_derivatives=_xlogx_on_array,
    slope=lambda a, u: a.apply("log", u) + 1,
    images=(_image_of_xlogx, lambda x: on.log(x) + 1, _reciprocal_of_positive),
    preimage=lambda y: Interval(hi=(y + 1).hi),  # x·log(x) ≥ x - 1
)


def _softplus(a: Arithmetic, x: Real) -> Derivatives:
    flip = x > 0
    e = a.apply("exp", -x if flip else x)
    yield a.apply("log1p", e) + (x if flip else 0)
    yield (1 if flip else e) / (1 + e)
    yield e / ((1 + e) * (1 + e))


def _softplus_on_array(a: Arrays, x: Real) -> Derivatives:
    e = a.apply("exp", -abs(x))
    yield a.apply("log1p", e) + a.numpy.maximum(x, 0)
    yield a.numpy.where(x > 0, 1, e) / (1 + e)
    yield e / (1 + e) ** 2


SOFTPLUS = Elementary(
    name="softplus",
    aliases=(),
    domain=Domain.REALS,
    range=POSITIVE,
    direction=1,
    curvature=1,
    tails={-1: VANISHING, 1: Asymptote(1, lambda a: a.number(Fraction(0)))},
    exact_values={},
    derivatives=_softplus,
    array_derivatives=_softplus_on_array,
    slope=lambda a, u: a.power(a.apply("exp", -u) + 1, Fraction(-1)),
    images=(
        lambda x: on.log(on.exp(x) + 1),
        lambda x: on.power(on.exp(-x) + 1, -1),
        lambda x: on.power(on.cosh(x * Fraction(1, 2)), -2) * Fraction(1, 4),
    ),
    preimage=lambda y: on.log(on.exp(y) - 1),
)


def _logcosh(a: Arithmetic, x: Real) -> Derivatives:
    size = x if x > 0 else -x
    if size > 1:
        yield size + a.apply("log", (1 + a.apply("exp", -2 * size)) / 2)
    else:
        half = a.apply("sinh", x / 2)
        yield a.apply("log1p", 2 * half * half)
    yield from islice(TANH.derivatives(a, x), 2)


def _logcosh_on_array(a: Arrays, x: Real) -> Derivatives:
    far = abs(x) + a.apply("log", (1 + a.apply("exp", -2 * abs(x))) / 2)
    near = a.apply("log1p", 2 * a.apply("sinh", x / 2) ** 2)
    yield a.numpy.where(abs(x) > 1, far, near)
    yield from islice(TANH.array_derivatives(a, x), 2)


def _minus_log_2(a: Arithmetic) -> Real:
    return -a.apply("log", a.number(Fraction(2)))


LOGCOSH = Elementary(
    name="logcosh",
    aliases=(),
    domain=Domain.REALS,
    range=NONNEGATIVE,
    direction=0,
    curvature=1,
    tails={-1: Asymptote(-1, _minus_log_2), 1: Asymptote(1, _minus_log_2)},
    exact_values={0: 0},
    derivatives=_logcosh,
    array_derivatives=_logcosh_on_array,
    slope=lambda a, u: a.apply("tanh", u),
    images=(lambda x: on.log(on.cosh(x)), *TANH.images[:2]),
    preimage=lambda y: on.preimage_of_cosh(on.exp(y)),
)
