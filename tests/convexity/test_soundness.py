"""Random attempts to catch an unsound verdict, judged by mpmath on sampled points."""

import os
import subprocess
import sys
from fractions import Fraction
from functools import partial, reduce
from itertools import combinations
from operator import mul

import numpy as np
import pytest
from hypothesis import HealthCheck, event, given, reject, settings
from hypothesis import strategies as st

from iriimai_verify.convexity.bounds.feasible import FeasibleSet, bounding_box
from iriimai_verify.convexity.bounds.images import image
from iriimai_verify.convexity.region import Region
from iriimai_verify.convexity.rules import prove
from iriimai_verify.convexity.univariate import least_curvature, polynomial_is_nonnegative
from iriimai_verify.errors import DomainError, InputError
from iriimai_verify.harmonic import harmonic_constant, is_strictly_convex
from iriimai_verify.model.arithmetic import Multiprecision, context
from iriimai_verify.model.atoms import Call, Power
from iriimai_verify.model.constraint import Constraint
from iriimai_verify.model.conversions import to_mpf
from iriimai_verify.model.elementary import FUNCTIONS
from iriimai_verify.model.evaluation import Evaluator
from iriimai_verify.model.expression import Expr, call, from_atom, variable
from iriimai_verify.model.interval import Interval
from iriimai_verify.model.problem import Problem

CTX = context(120)
#: Allowance for the rounding of the judge, which works to 120 digits.
SLACK = CTX.mpf(10) ** -70
X, Y, T = map(variable, "xyt")
INDEX = {"x": 0, "y": 1, "t": 0}
THOROUGH = os.environ.get("HYPOTHESIS_PROFILE") == "thorough"


def examples(count):
    return settings(
        max_examples=count * (10 if THOROUGH else 1),
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


def fractions(*texts):
    return st.sampled_from([Fraction(text) for text in texts])


weights = fractions("1", "-1", "2", "-2", "1/2", "-1/3")
numbers = fractions("0", "1", "-1", "2", "-2", "1/2", "-1/2", "3", "-3")
exponents = fractions("2", "-1", "1/2", "3", "4", "-2", "-1/2", "3/2", "1/3", "2/3", "-3")
names = st.sampled_from(["exp", "log", *FUNCTIONS])
shares = st.integers(0, 64).map(lambda k: Fraction(k, 64))


def built(operation, *parts):
    try:
        return operation(*parts)
    except InputError:
        reject()


def expressions(*letters, size=5):
    plain = st.sampled_from(letters)
    affine = st.builds(lambda a, b, c, d: a * c + b * d + d, plain, plain, weights, numbers)
    quadratic = st.builds(lambda u, v, w, c, d: u * v + c * w * w + d, plain, affine, plain, numbers, numbers)
    irrational = st.sampled_from([Expr(Fraction(2)) ** Fraction(1, 2), call("log", Expr(Fraction(1, 2)))])

    def grown(inner):
        return st.one_of(
            st.builds(partial(built, call), names, inner),
            st.builds(partial(built, pow), inner, exponents),
            st.builds(lambda u, c, v: u + c * v, inner, weights, inner),
            st.builds(mul, inner, inner | irrational),
            st.builds(partial(built, lambda u, v: u / v), inner, inner),
        )

    return grown(st.recursive(plain | affine | quadratic, grown, max_leaves=size))


@st.composite
def special_forms(draw):
    """Shapes that have a rule of their own, with parameters on both sides of convexity."""
    u, v, w = (draw(st.sampled_from([X, Y, X + Y, X + 1, 2 * Y, X - Y, -Y])) for _ in range(3))
    c, p, q, r, name = draw(weights), draw(exponents), draw(exponents), draw(exponents), draw(names)
    forms = [
        lambda: reduce(mul, [u**p, v**q]) ** r,
        lambda: u**p * v**q,
        lambda: (u**p + c * v**p + draw(numbers)) ** q,
        lambda: call("log", u**p * v**q + c * call("exp", w)),
        lambda: v * call(name, u / v + draw(numbers)),
        lambda: v * call(name, c * v / u),
        lambda: u * call("log", u) + c * u * call("log", v**p),
        lambda: call("xlogx", X) + call("xlogx", Y) + c * call("xlogx", w),
        lambda: (u + c * v) * (call("log", u) - call("log", v)),
        lambda: (u**p + c * v**q) ** 2,
        lambda: (u * v + c * w * w + draw(numbers)) / w,
        lambda: (u * v + c * w * w + draw(numbers)) ** p,
        lambda: call("log", u * v + c * w * w + draw(numbers)),
        lambda: X**2 + Y**2 + c * call(name, u) + draw(numbers) * call(name, v),
        lambda: X**2 + Y**2 + c * call(name, u * u + v * v + draw(numbers)),
        lambda: X**2 + Y**2 + c * call(name, u) * v**p,
        lambda: X**2 + Y**2 + c * call("log", call("exp", u) + call("exp", v) + draw(numbers)),
    ]
    return built(draw(st.sampled_from(forms)))


@st.composite
def intervals(draw):
    lo, width = draw(numbers), draw(fractions("1/4", "1", "2", "5"))
    return draw(st.sampled_from([Interval(lo, lo + width), Interval(lo), Interval(hi=lo), Interval()]))


def inside(x, share):
    lo = x.lo if x.lo > -99 else min(x.hi, 4) - 8
    return lo + (min(x.hi, max(lo, 0) + 8) - lo) * share


def bounds(box):
    ends = {a: [end if abs(end) < 99 else None for end in (x.lo, x.hi)] for a, x in box.items()}
    return [Constraint(variable(a), *pair) for a, pair in ends.items()]


boxes = st.fixed_dictionaries({a: st.just(Interval(Fraction(0))) | intervals() for a in "xy"})
finite_boxes = st.fixed_dictionaries(
    {a: st.builds(lambda lo, w: Interval(lo, lo + w), numbers, fractions("1/4", "1", "2")) for a in "xy"}
)


def points(box, random, count=12):
    def share():
        return Fraction(random.choice([0, 97, *range(98)]), 97)

    return [{a: inside(x, share()) for a, x in box.items()} for _ in range(count)]


def evaluate(f, point, *, jet=False):
    """The value or jet at 120 digits; None where there is none, or where the judge would overflow."""
    evaluator = Evaluator(f, INDEX, Multiprecision(CTX))
    x = [to_mpf(CTX, point[a]) for a in sorted(point)]
    try:
        parts = [Evaluator(from_atom(atom), INDEX, Multiprecision(CTX)).value(x) for atom in f.atoms()]
        if any(part and not 1e-20 < abs(part) < 1e20 for part in parts):
            return None
        return evaluator.jet(x) if jet else evaluator.value(x)
    except DomainError:
        return None


def curvature(jet, d):
    return sum(entry * d[i] * d[j] * (1 if i == j else 2) for (i, j), entry in jet.hessian.items())


def least_eigenvalue(a, b, c):
    return (a + c) / 2 - CTX.hypot((a - c) / 2, b)


def entries(jet):
    return np.array([jet.hessian.get(pair, CTX.zero) for pair in ((0, 0), (0, 1), (1, 1))])


def holds(x, value):
    margin = SLACK * (1 + abs(value))
    return to_mpf(CTX, x.lo) - margin <= value <= to_mpf(CTX, x.hi) + margin


@examples(70)
@given(expressions(X, Y, size=3) | special_forms(), boxes, st.randoms(use_true_random=True))
def test_what_is_accepted_is_convex_on_a_convex_region_that_holds_the_feasible_set(f, box, random):
    feasible = FeasibleSet(f, bounds(box))
    for s in (1, -1):
        analysis = prove(f, s, feasible)
        if analysis is None:
            continue
        event("accepted")
        region = Region(tuple(analysis.conditions.values()))
        near = points(box, random)
        for point in near:
            if evaluate(f, point) is not None:
                assert all(holds(Interval(0), evaluate(c.expression, point) or 0) for c in region.conditions)
        anywhere = points(dict.fromkeys(box, Interval()), random)
        members = [p for p in near + anywhere if region.contains(p)][::2]
        jets = [evaluate(f, p, jet=True) for p in members]
        for jet in filter(None, jets):
            assert least_eigenvalue(*s * entries(jet)) >= -SLACK * (1 + abs(entries(jet)).sum())
        for (p, jet), (q, other) in combinations(zip(members, jets, strict=True), 2):
            middle = {a: (p[a] + q[a]) / 2 for a in p}
            assert region.contains(middle)
            if jet and other:
                slope = sum(c * to_mpf(CTX, q["xy"[i]] - p["xy"[i]]) for i, c in jet.gradient.items())
                assert s * (other.value - jet.value - slope) >= -SLACK * (1 + abs(slope))


@examples(20)
@given(expressions(X, Y, size=2) | special_forms(), weights, finite_boxes, st.randoms(use_true_random=True))
def test_a_derived_constant_bounds_the_ratio_of_any_two_hessians(f, weight, box, random):
    f = weight * f + random.choice([0, 1, 5]) * (X**2 + Y**2)
    problem = Problem(minimize=f, subject_to=bounds(box), variables=["x", "y"])
    found = harmonic_constant(problem)
    if found.value is None:
        assert found.reason
        return
    event("derived")
    sample = points(dict.fromkeys(box, Interval()) if found.everywhere else box, random, 8)
    hessians = [entries(jet) for p in sample if (jet := evaluate(f, p, jet=True))]
    for first in hessians:
        for second in hessians:
            gap = first * to_mpf(CTX, found.value) - second
            assert least_eigenvalue(*gap) >= -SLACK * (1 + abs(first).sum() * to_mpf(CTX, found.value))
    if is_strictly_convex(f, problem):
        assert not hessians or any(least_eigenvalue(*hessian) > SLACK for hessian in hessians)


@examples(40)
@given(st.lists(expressions(X, Y, size=2) | special_forms(), max_size=2), st.data())
def test_the_box_holds_a_planted_point(bodies, data):
    point = {"x": data.draw(numbers) + Fraction(1, 7), "y": data.draw(numbers) + Fraction(1, 11)}
    forms = [a * X + b * Y for a, b in data.draw(st.lists(st.tuples(numbers, weights), max_size=4))]
    constraints = []
    for body in bodies + forms:
        if (value := evaluate(body, point)) is not None:
            centre, room = Fraction(float(value)), Fraction(float(abs(value) + 1)) / 10**9
            lower, upper = centre - room - data.draw(shares), centre + room + data.draw(shares)
            sides = data.draw(st.sampled_from([(lower, upper), (None, upper), (lower, None)]))
            constraints.append(Constraint(body, *sides))
    box = bounding_box(Problem(minimize=0, subject_to=constraints, variables=["x", "y"]))
    assert all(box[a].lo <= point[a] <= box[a].hi for a in point)


@examples(150)
@given(
    names.map(lambda name: Call(name, (T,))) | exponents.map(lambda p: Power(p, (T,))), intervals(), shares
)
def test_enclosures_hold_each_function_and_its_derivatives(atom, x, share):
    jet = evaluate(from_atom(atom), {"t": inside(x, share)}, jet=True)
    for order, value in enumerate((jet.value, jet.gradient[0], jet.hessian[0, 0]) if jet else ()):
        assert holds(image(atom, x, order), value)


@examples(15)
@given(expressions(T, size=2), intervals())
def test_a_least_curvature_is_below_every_sample(f, x):
    least = least_curvature(f, x)
    for k in range(1, 23):
        if jet := evaluate(f, {"t": inside(x, Fraction(k, 23))}, jet=True):
            assert holds(Interval(least), curvature(jet, [1]))


@examples(100)
@given(weights, st.lists(numbers, max_size=6), st.booleans(), intervals())
def test_the_sign_of_a_polynomial_is_decided_exactly(lead, roots, complex_pair, x):
    p = np.array([lead], dtype=object)
    for factor in [[-root, 1] for root in roots] + [[1, 1, 1]] * complex_pair:
        p = np.convolve(p, np.array(factor, dtype=object))
    # The roots are multiples of 1/2 and the ends of 1/4, so multiples of 1/8 meet every sign.
    grid = [t for k in range(-80, 81) if x.lo <= (t := Fraction(k, 8)) <= x.hi]
    expected = all(reduce(mul, (t - root for root in roots), lead) >= 0 for t in grid)
    assert polynomial_is_nonnegative(dict(enumerate(p)), x) == expected


@examples(100)
@given(
    intervals(), intervals(), st.tuples(*[st.booleans()] * 4), st.tuples(*[fractions("0", "1/2", "1")] * 2)
)
def test_open_ends_are_never_attained(x, y, flags, where):
    def has(z, t):
        return (z.lo < t or (z.lo == t and not z.lo_open)) and (t < z.hi or (t == z.hi and not z.hi_open))

    x, y = Interval(x.lo, x.hi, *flags[:2]), Interval(y.lo, y.hi, *flags[2:])
    a, b = inside(x, where[0]), inside(y, where[1])
    if has(x, a) and has(y, b):
        assert has(x + y, a + b)
        assert has(x * y, a * b)
        assert has(abs(x - y), abs(a - b))
        for p in (2, 3) + (-1, -2) * (a != 0):
            assert has(image(Power(Fraction(p), (T,)), x), a**p)


@pytest.mark.slow
def test_ten_times_as_many_examples():
    command = [sys.executable, "-m", "pytest", "-q", "-m", "not slow", __file__]
    run = subprocess.run(command, env=os.environ | {"HYPOTHESIS_PROFILE": "thorough"}, capture_output=True)
    assert run.returncode == 0, run.stdout.decode()
