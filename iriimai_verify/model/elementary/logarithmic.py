"""The records of log, and of the logarithms that would overflow or cancel if taken in two steps."""

import math
from fractions import Fraction
from functools import lru_cache
from itertools import islice

from ...errors import DomainError
from ...turns import precision
from ..arithmetic import Arithmetic, Arrays, Balls, Floats, Multiprecision, Real
from ..interval import BITS, NONNEGATIVE, POSITIVE, REALS, Interval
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


# log Φ, where Φ is the standard normal distribution function and φ its density. With λ = φ/Φ, the derivatives
# are λ and -λ·(λ + x). Far to the left Φ underflows and λ + x cancels, so there all three come from a
# continued fraction for λ + x. The function rises, λ falls, and the second derivative rises from -1 to 0
# (M. R. Sampford, Some inequalities on Mill's ratio and related functions, 1953).

#: Left of this point, so many levels of the continued fraction give all the digits of a float.
_FLOAT_TAIL, _FLOAT_LEVELS = -3, 60


def _left_tail(a: Arithmetic, x: Real, pi: Real, levels: int, rest: Real) -> tuple[Real, ...]:
    """By Laplace's λ + x = 1/(t + 2/(t + 3/(t + ...))) with t = -x, where `rest` follows the last t."""
    excess = rest
    for k in range(levels, 0, -1):
        excess = k / (excess - x)
    slope = excess - x
    return -x * x / 2 - a.apply("log", slope * a.apply("sqrt", 2 * pi)), slope, -slope * excess


def _from_mass(a: Arithmetic, x: Real, pi: Real, value: Real, mass: Real) -> tuple[Real, ...]:
    """The three, given log Φ and Φ."""
    slope = a.apply("exp", -x * x / 2) / (a.apply("sqrt", 2 * pi) * mass)
    return value, slope, -slope * (slope + x)


def _by_erfc(a: Arithmetic, x: Real, pi: Real) -> tuple[Real, ...]:
    beyond = a.apply("erfc", abs(x) / a.apply("sqrt", a.number(Fraction(2)))) / 2
    if x > 0:
        return _from_mass(a, x, pi, a.apply("log1p", -beyond), 1 - beyond)
    return _from_mass(a, x, pi, a.apply("log", beyond), beyond)


def _enclosed_at(x: Real) -> tuple[Real, ...]:
    """Balls around the three, for an exact Arb number."""
    from flint import arb, ctx

    mantissa, exponent = x.man_exp()
    size = max(1, int(exponent) + mantissa.bit_length())
    with precision(ctx.prec + 4 * min(size, 64) + 10):
        a, t, pi = Balls(), abs(x), arb.pi()
        if t < ctx.prec:
            return _by_erfc(a, x, pi)
        # What follows a level k lies between 0 and (k + 1)/t, and each level shrinks the doubt t times.
        levels = ctx.prec // (size - 1) + 2
        left = _left_tail(a, -t, pi, levels, arb(0).union((levels + 1) / t))
        if x < 0:
            return left
        beyond = a.apply("exp", left[0])
        return _from_mass(a, x, pi, a.apply("log1p", -beyond), 1 - beyond)


def _slope_of_log_normcdf(a: Arithmetic, x: Real) -> Real:
    two_pi = 8 * a.apply("atan", a.number(Fraction(1)))
    return a.apply("exp", -x * x / 2 - a.apply("log_normcdf", x)) * a.power(two_pi, Fraction(-1, 2))


def _log_normcdf(a: Arithmetic, x: Real) -> Derivatives:
    if isinstance(a, Floats):
        found = _left_tail(a, x, math.pi, _FLOAT_LEVELS, 0) if x < _FLOAT_TAIL else _by_erfc(a, x, math.pi)
        if not math.isfinite(found[0]):
            raise DomainError("log_normcdf overflows")
        yield from found
        return
    from flint import arb

    if isinstance(a, Multiprecision):
        # Far to the right all three are below 10^-(10^17), and are taken as 0.
        with precision(a.ctx.prec + 10):
            balls = [arb(0)] * 3 if x > 2**30 else _enclosed_at(arb(x).mid())
            found = tuple(a.ctx.mpf(ball.mid()) for ball in balls)
        yield from found
    elif isinstance(a, Balls):
        x = arb(x)
        if not x.is_finite():
            raise DomainError("log_normcdf has no finite enclosure here")
        yield from map(arb.union, _enclosed_at(x.lower()), _enclosed_at(x.upper()))
    else:  # Taylor models, which take a function's value from its record in balls
        slope = _slope_of_log_normcdf(a, x)
        yield from (a.apply("log_normcdf", x), slope, -slope * (slope + x))


def _log_normcdf_on_array(a: Arrays, x: Real) -> Derivatives:
    from scipy.special import log_ndtr, ndtr

    found = a.numpy.array(_from_mass(a, x, math.pi, log_ndtr(x), ndtr(x)))
    if (far := x < _FLOAT_TAIL).any():
        found[:, far] = _left_tail(a, x[far], math.pi, _FLOAT_LEVELS, 0)
    yield from found


@lru_cache(maxsize=1024)
def _log_normcdf_at(x: Fraction) -> list[Interval]:
    with precision(BITS):
        return list(map(on.from_ball, _log_normcdf(Balls(), Balls().number(x))))


LOG_NORMCDF = Elementary(
    name="log_normcdf",
    aliases=("log_ndtr",),
    domain=Domain.REALS,
    range=-POSITIVE,
    direction=1,
    curvature=-1,
    tails={-1: Growing.FAST, 1: VANISHING},
    exact_values={},
    derivatives=_log_normcdf,
    array_derivatives=_log_normcdf_on_array,
    slope=_slope_of_log_normcdf,
    images=(
        lambda x: on.increasing(x, lambda end: _log_normcdf_at(end)[0], -POSITIVE),
        lambda x: -on.increasing(x, lambda end: -_log_normcdf_at(end)[1], -POSITIVE),
        lambda x: on.increasing(x, lambda end: _log_normcdf_at(end)[2], -POSITIVE & (POSITIVE - 1)),
    ),
    # Φ(x) ≤ exp(-x²/2) for x ≤ 0.
    preimage=lambda y: Interval(-on.power(y * -2, Fraction(1, 2)).hi),
)
