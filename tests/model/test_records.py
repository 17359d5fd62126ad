"""Every field of every elementary function's record, against mpmath and its numerical derivatives."""

import dataclasses
from fractions import Fraction as F
from functools import cache
from itertools import combinations
from math import inf

import numpy as np
import pytest
from flint import arb
from mpmath import MPContext

import iriimai_verify
from iriimai_verify import loads
from iriimai_verify.errors import DomainError
from iriimai_verify.model.arithmetic import Balls, Floats, Multiprecision, context
from iriimai_verify.model.elementary import FUNCTIONS
from iriimai_verify.model.elementary.record import Asymptote, Domain, Elementary, Growing
from iriimai_verify.model.interval import Interval
from iriimai_verify.turns import precision

MP = MPContext()
MP.dps = 150
#: What each function means, where mpmath has none of its name.
MEANINGS = {
    "xlogx": lambda u: u * MP.log(u) if u else u,
    "softplus": lambda u: MP.log1p(MP.exp(u)),
    "logcosh": lambda u: MP.log(MP.cosh(u)),
    "log_normcdf": lambda u: MP.log1p(-MP.ncdf(-u)) if u > 0 else MP.log(MP.ncdf(u)),
}
#: All are floats too.
POINTS = sorted({s * F(size) for size in (0, 2**-20, 0.25, 0.375, 0.75, 1, 1.5, 2, 5, 17) for s in (1, -1)})
#: The relative error of the reference, and its absolute error near 0.
DOUBT = MP.mpf(10) ** -100

each_record = pytest.mark.parametrize("f", FUNCTIONS.values(), ids=FUNCTIONS)


def meaning(f):
    return MEANINGS.get(f.name) or getattr(MP, f.name)


class Reference(Multiprecision):
    """mpmath, with every function that has a record."""

    def __init__(self):
        super().__init__(MP)

    def apply(self, name, x):
        return meaning(FUNCTIONS[name])(x)


def mpf(value):
    return MP.mpf(value) if isinstance(value, float) else MP.mpf(value.numerator) / value.denominator


def has_value(f, u):
    value = meaning(f)(MP.mpf(u))
    return not MP.im(value) and MP.isfinite(value)


@cache
def _derivatives(name, u):
    return [MP.diff(meaning(FUNCTIONS[name]), mpf(u), order) for order in range(3)]


def samples(f):
    """The points inside the domain, each with f, f' and f'' there."""
    return [(u, _derivatives(f.name, u)) for u in POINTS if has_value(f, mpf(u) - DOUBT)]


def agree(found, wanted, digits):
    return abs(found - wanted) <= MP.mpf(10) ** -digits * abs(wanted) + DOUBT


def holds(interval, value):
    room = DOUBT * (1 + abs(value))
    return mpf(interval.lo) - room <= value <= mpf(interval.hi) + room


def ends(ball):
    return [MP.ldexp(*map(int, end.man_exp())) for end in (ball.lower(), ball.upper())]


def test_no_field_has_a_default():
    for field in dataclasses.fields(Elementary):
        assert field.default is field.default_factory is dataclasses.MISSING


@each_record
def test_names(f):
    (x,) = iriimai_verify.variables("x")
    expected = getattr(iriimai_verify, f.name)(x)
    assert [atom.function for atom in expected.terms] == [f]
    for text in (repr(expected), *(f"{name}(x)" for name in f.aliases)):
        assert loads(f'variables = ["x"]\nminimize = "{text}"').objective.key == expected.key


@each_record
def test_domain(f):
    half_line = f.domain.half_line
    for u in map(float, POINTS):
        inside = not half_line or not (half_line & Interval.point(F(u))).is_empty
        assert inside == has_value(f, u) == np.isfinite(f.on_array(np.array([u]))[0][0])
        if inside:
            assert agree(next(f.derivatives(Floats(), u)), meaning(f)(MP.mpf(u)), 13)
        else:
            with pytest.raises(DomainError):
                next(f.derivatives(Floats(), u))
    assert (f.domain is Domain.BETWEEN_POLES) == (abs(meaning(f)(MP.pi / 2)) > 1 / DOUBT)


@each_record
def test_derivatives_in_each_arithmetic(f):
    long = Multiprecision(context(50))
    on_array = np.array(f.on_array(np.array([float(u) for u, _ in samples(f)]))).T
    for (u, wanted), row in zip(samples(f), on_array, strict=True):
        for found, digits in (
            (f.derivatives(Floats(), float(u)), 13),
            (row.tolist(), 13),
            (f.derivatives(long, long.number(u)), 47),
        ):
            assert all(agree(MP.mpf(a), b, digits) for a, b in zip(found, wanted, strict=True)), u
        assert agree(f.slope(Reference(), mpf(u)), wanted[1], 90)


@each_record
@pytest.mark.parametrize("radius", [0, 2.0**-22])
def test_balls_hold_the_derivatives_and_are_narrow(f, radius):
    for u, wanted in samples(f):
        with precision(170):
            # The point is at the edge of the ball.
            balls = f.derivatives(Balls(), arb(float(u) + radius, radius))
            for (low, high), value in zip(map(ends, balls), wanted, strict=True):
                assert low - DOUBT <= value <= high + DOUBT
                assert radius or agree(low, high, 46)


@each_record
def test_range_direction_and_curvature(f):
    for _, (value, slope, bend) in samples(f):
        assert holds(f.range, value)
        assert not f.direction or f.direction * slope > 0
        assert not f.curvature or f.curvature * bend > 0
    for u, value in f.exact_values.items():
        assert meaning(f)(MP.mpf(u)) == value
        assert not (f.range & Interval.point(value)).is_empty


@each_record
def test_images_and_preimages(f):
    for lo, hi in combinations([-inf, *POINTS[::2], inf], 2):
        inside = [(u, wanted) for u, wanted in samples(f) if lo <= u <= hi]
        images = [image(Interval(lo, hi)) for image in f.images] if inside else []
        for u, wanted in inside:
            assert all(map(holds, images, wanted)), (lo, u, hi)
            assert not f.preimage or holds(f.preimage(images[0]), mpf(u))
    for u, wanted in samples(f):
        for image, value in zip(f.images, wanted, strict=True):
            assert all(
                abs(mpf(end) - value) < 1e-40 for end in dataclasses.astuple(image(Interval(u, u)))[:2]
            )


@each_record
@pytest.mark.parametrize("way", [-1, 1])
def test_tails(f, way):
    tail, near, far = f.tails[way], MP.mpf(way * 10**6), MP.mpf(way * 10**12)
    if not has_value(f, far):
        assert tail is None
        return
    before, after = meaning(f)(near), meaning(f)(far)
    if isinstance(tail, Asymptote):
        assert abs(after - tail.slope * far - tail.offset(Reference())) < 1e-11
    elif tail is None:
        assert len({MP.sign(meaning(f)(far + k)) for k in range(7)}) == 2
    else:
        assert abs(after) > 1.9 * abs(before)
        gain = abs(after / far) / abs(before / near)
        assert {
            Growing.SLOWLY: gain < 0.6,
            Growing.FAST: 1.9 < gain < 1e60,
            Growing.EXPONENTIALLY: abs(MP.log(abs(after)) / abs(far) - 1) < 1e-9,
        }[tail]
