"""Whatever is changed in a certificate, the checker accepts only what is true."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction as F

import pytest
from flint import ctx
from hypothesis import given, settings
from hypothesis import strategies as st

from iriimai_verify.certificate import Balance, Certificate, check
from iriimai_verify.certificate.duality import dual_bound
from iriimai_verify.certificate.values import Rejected
from iriimai_verify.errors import DomainError
from iriimai_verify.model.arithmetic import Multiprecision, context
from iriimai_verify.model.conversions import to_mpf
from iriimai_verify.model.evaluation import Evaluator
from iriimai_verify.model.functions import smooth_function, variables
from iriimai_verify.model.problem import Problem
from tests.certificate.fixtures import DOUBT, NAMES, SOLVED, fixture, optimum
from tests.solver.curved.corpus import OPTIMAL, UNBOUNDED, problem

MP = context(130)
sizes = st.builds(lambda digit, power: F(digit, 10**power), st.integers(1, 9), st.integers(0, 40))
nudges = st.builds(lambda size, sign: size * sign, sizes, st.sampled_from([1, -1]))
thorough = settings(max_examples=max(300, settings().max_examples))


def value(problem, f, x):
    return Evaluator(f, problem.index, Multiprecision(MP)).value(
        [to_mpf(MP, x[a]) for a in problem.variables]
    )


def is_feasible(problem, x, slack=DOUBT):
    return all(
        (c.lower is None or value(problem, c.body - c.lower + slack, x) >= 0)
        and (c.upper is None or value(problem, c.body - c.upper - slack, x) <= 0)
        for c in problem.constraints
    )


def rejected(problem, certificate, words):
    outcome = check(problem, certificate)
    return not outcome.valid and words in outcome.reason


@given(st.sampled_from(SOLVED), sizes)
def test_bounds_may_widen_but_not_pass_the_optimum(name, size):
    problem, good = fixture(name)
    good, best = replace(good, exact=None), optimum(name)
    assert check(problem, replace(good, lower=good.lower - size, upper=good.upper + size))
    assert not check(problem, replace(good, lower=best + size, upper=best + 10))
    assert not check(problem, replace(good, lower=best - 10, upper=best - size))


@given(st.sampled_from(SOLVED), nudges)
def test_exact_is_verified(name, nudge):
    problem, good = fixture(name)
    wrong = optimum(name) + nudge
    assert not check(problem, replace(good, exact=wrong))
    assert not check(problem, replace(good, lower=wrong, upper=wrong, exact=wrong))


@thorough
@given(st.sampled_from(SOLVED), nudges, st.data())
def test_a_changed_x_passes_only_if_feasible_and_within_the_bounds(name, nudge, data):
    problem, good = fixture(name)
    moved = data.draw(st.sampled_from(problem.variables))
    x = good.x | {moved: good.x[moved] + nudge}
    if check(problem, replace(good, x=x, point=good.point or good.x)):
        assert is_feasible(problem, x)
        assert (
            to_mpf(MP, good.lower - DOUBT)
            <= value(problem, problem.objective, x)
            <= to_mpf(MP, good.upper + DOUBT)
        )


@given(
    st.sampled_from(["lp_range", "qp", "qcqp_exact", "lp_infeasible", "strict_infeasible"]), nudges, st.data()
)
def test_exact_multipliers_allow_no_change(name, nudge, data):
    problem, good = fixture(name)
    changed = data.draw(st.sampled_from(problem.constraints)).name
    multipliers = good.multipliers | {changed: good.multipliers.get(changed, 0) + nudge}
    assert not check(problem, replace(good, multipliers=multipliers))


@st.composite
def rough_proofs(draw, problem, good):
    """The dual half of a certificate, changed so much that only the checker's own care keeps it sound."""
    coarse = st.builds(lambda k, power: F(k, 10**power), st.integers(-9, 9), st.integers(1, 4))
    point = {name: entry + draw(coarse) for name, entry in (good.point or good.x).items()}
    multipliers = {name: y * (1 + draw(coarse)) for name, y in good.multipliers.items()}
    if problem.constraints and draw(st.booleans()):
        multipliers[draw(st.sampled_from(problem.constraints)).name] = draw(coarse)
    balance = good.balance or Balance(
        tuple(good.multipliers), dict.fromkeys(problem.variables[len(good.multipliers) :])
    )
    steps = {name: draw(coarse) * 10 for name in balance.steps}
    weights = {name: draw(st.sampled_from([F(1, 4), F(1, 9), F(1, 100), 0, F(-1, 9), 3])) for name in steps}
    return replace(
        good,
        point=point,
        multipliers=multipliers,
        balance=replace(balance, steps=steps, weights=weights, bits=draw(st.sampled_from([8, 128]))),
        negligible=draw(st.sampled_from([good.negligible, None, F(10)])),
        smoothing=draw(st.sampled_from([good.smoothing, F(1, 10), F(-2)])),
    )


def test_no_change_to_the_proof_gives_a_bound_beyond_the_optimum():
    proved = []

    @settings(max_examples=max(1000, settings().max_examples))
    @given(st.sampled_from(SOLVED), st.data())
    def bound_is_true(name, data):
        problem, good = fixture(name)
        certificate = data.draw(rough_proofs(problem, good))
        with ctx.workprec(128), suppress(Rejected, DomainError):
            bound = dual_bound(problem, certificate, rough=True)
            proved.append(name)
            assert bound <= problem.sign * optimum(name) + DOUBT

    bound_is_true()
    assert len(proved) > 100
    assert len(set(proved)) >= len(SOLVED) - 2


@thorough
@given(st.sampled_from(SOLVED), st.data())
def test_a_feasible_problem_is_never_proved_infeasible(name, data):
    problem, good = fixture(name)
    rough = data.draw(rough_proofs(problem, good))
    assert not check(problem, replace(rough, status="infeasible", lower=None, upper=None, exact=None, x=None))


@pytest.mark.parametrize("name", NAMES)
def test_each_part_of_a_certificate_is_needed(name):
    problem, good = fixture(name)
    for status in {"optimal", "infeasible", "unbounded", "unproved"} - {good.status}:
        assert not check(problem, replace(good, status=status))
    for field in ("lower", "upper", "x", "multipliers", "ray", "negligible", "smoothing"):
        if getattr(good, field):
            assert not check(problem, replace(good, **{field: None})), field
    for field in ("x", "multipliers", "ray", "point"):
        assert not check(
            problem, replace(good, **{field: {**(getattr(good, field) or {}), "other": F(0)}})
        ), field
    if good.balance and good.status == "optimal":
        assert not check(problem, replace(good, bits=20))
        assert not check(problem, replace(good, balance=Balance()))
        assert not check(problem, replace(good, balance=None))


@pytest.mark.parametrize("name", ["qcqp", "epigraph", "entropy", "domain", "negligible", "hidden_equality"])
@pytest.mark.parametrize("factor", [F(-1), F(999, 1000), F(1001, 1000)])
def test_each_stated_multiplier_is_verified(name, factor):
    problem, good = fixture(name)
    for constraint, y in good.multipliers.items():
        assert not check(problem, replace(good, multipliers=good.multipliers | {constraint: y * factor}))


@pytest.mark.parametrize("name", NAMES)
def test_a_certificate_fits_no_other_problem(name):
    accepted = {other for other in NAMES if check(fixture(other)[0], fixture(name)[1])}
    assert accepted == {name}


def test_a_changed_coefficient_is_noticed():
    _, good = fixture("qcqp")
    assert check(problem("x y: max 3*x + y + 7; x^2 + 2*y^2 <= 5"), good)
    assert rejected(problem("x y: max 3*x + y + 7; x^2 + 2*y^2 <= 5 + 1e-20"), good, "do not certify upper")
    assert rejected(problem("x y: max 3*x + y + 7; x^2 + 2*y^2 <= 5 - 1e-20"), good, "constraint c1")
    assert rejected(problem("x y: min 3*x + y + 7; x^2 + 2*y^2 <= 5"), good, "wrong sign")


def claim(lower, upper, x, multipliers=None, **fields):
    return Certificate("optimal", F(lower), F(upper), x=x, multipliers=multipliers, **fields)


def test_a_range_gives_the_side_that_its_multiplier_picks():
    ranged = problem("x: min x; 1 <= x <= 2")
    assert check(ranged, claim(1, 1, {"x": 1}, {"c1": 1}))
    assert not check(ranged, claim(2, 2, {"x": 2}, {"c1": 1}))
    assert not check(ranged, claim(2, 2, {"x": 2}, {"c1": -1}))
    assert not check(ranged, Certificate("infeasible", multipliers={"c1": 1}))


def test_a_contradiction_must_be_strict():
    touching = Certificate("infeasible", multipliers={"c1": -1, "domain: 1*x >= 0": 1})
    assert rejected(problem("x: max sqrt(x); x <= 0"), touching, "contradiction")
    assert check(problem("x: max sqrt(x); x <= -1"), touching)


def test_a_tangent_outside_the_region_of_convexity_is_rejected():
    # x³ - 3x has its least value -2 at x = 1, and the stationary value 2 at x = -1.
    stationary = claim(1, 2, {"x": 2}, point={"x": -1}, balance=Balance((), {"x": F(1, 100)}, {"x": F(1, 4)}))
    assert rejected(problem("x: min x^3 - 3*x; x >= 0"), stationary, "convexity is not established")
    across = replace(stationary, lower=-9, point={"x": 1}, balance=Balance((), {"x": F(3)}, {"x": F(1, 100)}))
    assert rejected(problem("x: min x^3 - 3*x; x >= 0"), across, "convexity is not established")


def test_a_slope_outside_the_balanced_variables_is_noticed():
    balanced = claim(F(1, 2), 1, {"x": 0, "y": 0}, balance=Balance((), {"x": F(1, 100)}, {"x": F(1, 4)}))
    assert check(problem("x y: min cosh(x - y)"), balanced)
    assert rejected(problem("x y: min cosh(x - y) + 1e-99*y"), balanced, "needs 2")
    assert not check(problem("x y: min log(exp(x) + exp(y)) - x/2 - y/2 + 1e-99*y"), balanced)


def test_only_terms_that_are_never_negative_may_be_dropped():
    dropping = claim(0, 1, {"x": 1}, negligible=F(10))
    assert check(problem("x: min exp(-x)"), dropping)
    assert not check(problem("x: min x*log(x)"), dropping)
    assert not check(problem("x: min -log(x)"), dropping)


def test_smoothing_lowers_a_norm():
    balance = Balance((), {"x": F(1, 1000)}, {"x": F(1, 4)})
    rounded = claim(F(-1, 1000), 1, {"x": 1}, point={"x": 0}, smoothing=F(1), balance=balance)
    assert check(problem("x: min sqrt(x^2)"), rounded)
    assert rejected(problem("x: min sqrt(x^2)"), replace(rounded, lower=F(1, 2)), "do not certify lower")


def test_x_must_lie_in_every_domain():
    assert rejected(problem("x: min x; x >= 0; log(x) >= -9"), claim(0, 0, {"x": 0}, {"c1": 1}), "evaluated")
    cancelling = problem("x y: min x; x >= 0; y >= 0; x^2/y <= 1")
    assert rejected(cancelling, claim(0, 0, {"x": 0, "y": 0}, {"c1": 1}), "evaluated")
    assert check(
        problem("x: min x; 3*x >= 1; sqrt(3*x - 1) >= 0"),
        claim(F(1, 3), F(1, 3), {"x": F(1, 3)}, {"c1": F(1, 3)}),
    )


def test_nothing_is_proved_of_a_python_function():
    (x,) = variables("x", 1)
    f = smooth_function(
        lambda m, u: u[0] ** 2, lambda m, u: [2 * u[0]], lambda m, u: [[2]], curvature="convex"
    )
    assert rejected(Problem(minimize=f(x)), claim(0, 0, {x.variables[0]: 0}), "Python function")


def test_a_huge_common_denominator_is_rejected_before_it_is_used():
    names = [f"x{j}" for j in range(2000)]
    x = {name: F(1, 2**5000 + j) for j, name in enumerate(names)}
    assert rejected(Problem(minimize=0, variables=names), claim(0, 0, x), "denominator of x is too large")


def test_the_callers_precision_is_left_alone():
    with ctx.workprec(77):
        assert check(*fixture("entropy"))
        assert ctx.prec == 77


small = st.sampled_from([F(k) for k in (-2, -1, 0, 0, 1, 1, 2, 3)] + [F(1, 2)])


@thorough
@given(st.sampled_from(sorted(OPTIMAL)), st.data())
def test_no_ray_is_accepted_for_a_problem_with_an_optimum(name, data):
    bounded = problem(OPTIMAL[name][0])
    x, ray = ({a: data.draw(small) for a in bounded.variables} for _ in range(2))
    assert not check(bounded, Certificate("unbounded", x=x, ray=ray))


def test_an_accepted_ray_is_feasible_and_improves():
    accepted = set()

    @settings(max_examples=max(600, settings().max_examples))
    @given(st.sampled_from(sorted(UNBOUNDED)), st.data())
    def ray_is_true(name, data):
        open_ended = problem(UNBOUNDED[name])
        x, ray = ({a: data.draw(small) for a in open_ended.variables} for _ in range(2))
        if check(open_ended, Certificate("unbounded", x=x, ray=ray)):
            accepted.add(name)
            points = [{a: x[a] + t * ray[a] for a in x} for t in (0, 1, 10**3, 10**8, 10**15)]
            assert all(is_feasible(open_ended, point) for point in points)
            near, far = (value(open_ended, open_ended.minimand, point) for point in points[-2:])
            assert far < near

    ray_is_true()
    assert len(accepted) >= 5


@pytest.mark.parametrize(
    ("text", "valid"),
    [
        ("x: min -log(log(x))", False),  # true, but slower than the checker can see
        ("x: min exp(-x)", False),
        ("x: min 1/x; x >= 1", False),
        ("x: max atan(x); x >= 0", False),
        ("x: min -x; sqrt(1 + x^2) <= x + 1", True),
        ("x: min -x; sqrt(1 + x^2) <= (1 - 1e-30)*x + 1", False),
        ("x: min -x; log(exp(x) + exp(2*x)) <= 2*x + 1", True),
        ("x: min -x; log(exp(x) + exp(2*x)) <= 1.9*x + 1", False),
        ("x: min -x; x*log(x) <= 1e9*x", False),
        ("x: min -x; x^1.0001 <= 1e9*x", False),
        ("x: min -x; x^0.9999 >= x/1e9", False),
        ("x: min -x; log(cosh(x)) <= x", True),
        ("x: min -x + tanh(-x); x >= 0", True),
        ("x: max tanh(x); x >= 0", False),
        ("x: min -x; log(9 - x) >= 0", False),
        ("x: min -x + (9 - x)^1.5", False),
        ("x: min -x + exp(x - 1e9)", False),
    ],
)
def test_rays_are_judged_by_leading_terms(text, valid):
    assert check(problem(text), Certificate("unbounded", x={"x": F(3)}, ray={"x": F(1)})).valid == valid
