"""How a line is settled: by certainty, by more digits, or not at all."""

import pickle
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import pytest
from flint import arb, fmpq

from iriimai_verify import Problem
from iriimai_verify.claims import (
    MAIN_RESULTS,
    REGISTRY,
    Case,
    Claim,
    Verdict,
    at_most,
    below,
    equal,
    find_claim,
)
from iriimai_verify.claims.enclosures import precision, sqrt, to_decimal
from iriimai_verify.errors import InputError
from iriimai_verify.examples import example
from iriimai_verify.model.functions import exp, log, smooth_function, variables
from iriimai_verify.model.functions import sqrt as root

x, y = variables("x y")


@pytest.fixture
def disc():
    return Case.from_problem(example("disc").replace(harmonic_constant=1), x_star=(-1, 0))


def check(predicate, case):
    return Claim(id="mine", predicate=predicate).check(case)


def test_h_on_the_disc_is_known_exactly(disc):
    outcome = REGISTRY["theorem-3.1"].check(disc)
    assert (outcome.left, outcome.right) == (Decimal("0.25"), Decimal("1.0390625"))
    assert outcome.margin == Decimal("0.7890625")
    assert outcome.verdict is Verdict.HOLDS and outcome.rigorous


def test_a_rational_tie_is_settled_exactly(disc):
    assert check(lambda p: at_most(p.h, "1.0390625"), disc).verdict is Verdict.HOLDS
    assert check(lambda p: below(p.h, "1.0390625"), disc).verdict is Verdict.VIOLATED


@pytest.mark.parametrize("digits", [20, 200, 2000])
def test_no_margin_is_too_small_to_count(disc, digits):
    tiny = Fraction(1, 10**digits)
    assert check(lambda p: at_most(p.h, Fraction(133, 128) - tiny), disc).verdict is Verdict.VIOLATED
    assert check(lambda p: below(p.h, Fraction(133, 128) + tiny), disc).verdict is Verdict.HOLDS


def test_more_digits_settle_an_irrational_near_tie(disc):
    assert check(lambda p: at_most(p.u + fmpq(1, 10**300), p.u), disc).verdict is Verdict.VIOLATED


def test_an_irrational_tie_is_undecided_and_an_identity_only_confirmed(disc):
    assert check(lambda p: at_most(p.u, p.u), disc).verdict is Verdict.UNDECIDED
    confirmed = check(lambda p: equal(p.u, p.u), disc)
    assert (confirmed.verdict, confirmed.rigorous, confirmed.margin) == (Verdict.HOLDS, False, 0)
    assert check(lambda p: equal(p.u, p.u + fmpq(1, 10**40)), disc).verdict is Verdict.VIOLATED


def test_wide_or_undefined_balls_settle_nothing():
    with precision(200):
        for ball in (arb(1, 1e-10), arb.nan(), sqrt(-1)):
            assert {line(ball, 1).verdict for line in (at_most, below, equal)} == {Verdict.UNDECIDED}


def test_the_violated_line_is_the_one_reported(disc):
    outcome = check(lambda p: [at_most(0, 1, "fine"), at_most(p.u, p.u, "open"), at_most(3, 2, "bad")], disc)
    assert (outcome.label, outcome.margin) == ("bad", -1)


def test_a_chain_is_explained_line_by_line(disc):
    assert [line.label for line in REGISTRY["equation-17"].explain(disc)] == [
        f"line {k}" for k in range(1, 7)
    ]


def test_a_bare_truth_value_is_refused(disc):
    with pytest.raises(InputError, match="at_most"):
        check(lambda p: p.h > 0, disc)


@pytest.mark.parametrize(
    ("id", "change", "reason"),
    [
        ("theorem-3.1", {"lam": None}, "harmonic constant"),
        ("theorem-3.1", {"l": 1}, "above 1"),
        ("theorem-3.1", {"x": (2, 0)}, "feasible"),
        ("theorem-3.1", {"x": (1, 0)}, "feasible"),
        ("theorem-3.3", {"l": 3}, "m + 1"),
        ("equation-17", {"x_star": None}, "no optimal point"),
        ("equation-17", {"x_star": (0, 0)}, "x*"),
        ("equation-17", {"x_star": (-1, 1)}, "x*"),
    ],
)
def test_an_unmet_hypothesis_is_named(disc, id, change, reason):
    outcome = REGISTRY[id].check(replace(disc, **change))
    assert outcome.verdict is Verdict.NOT_APPLICABLE
    assert reason in outcome.reason


@pytest.mark.parametrize("change", [{"x": (0,)}, {"l": 0}, {"lam": "1/2"}, {"optimum": x}, {"x": ("a", 0)}])
def test_a_malformed_case_is_refused(disc, change):
    with pytest.raises(InputError):
        replace(disc, **change)


def test_a_case_can_maximise_under_an_equality_with_an_irrational_optimum():
    z, _ = variables("z w")
    problem = Problem(
        maximize=x + z,
        subject_to=[x**2 + y**2 <= 1, y == z],
        start={"x": 0, "y": "1/2", "z": "1/2"},
        optimum=root(2),
        harmonic_constant=1,
    )
    assert {REGISTRY[id].check(Case.from_problem(problem)).verdict for id in MAIN_RESULTS} == {Verdict.HOLDS}


def test_every_claim_survives_a_function_with_a_domain():
    problem = Problem(
        minimize=x - log(x), subject_to=[x >= "1/2", x <= 3], start=[2], optimum=1, harmonic_constant=36
    )
    case = Case.from_problem(problem, x_star=[1])
    assert {c.check(case).verdict for c in REGISTRY.values() if not c.is_false} <= {
        "holds",
        "hypotheses not met",
    }


def test_python_callables_are_checked_but_not_called_rigorous():
    f = smooth_function(
        lambda ctx, u: u[0] ** 2 + ctx.cos(u[0]) - 1,
        lambda ctx, u: [2 * u[0] - ctx.sin(u[0])],
        lambda ctx, u: [[2 - ctx.cos(u[0])]],
        curvature="convex",
    )
    problem = Problem(
        minimize=f(x) + y**2, subject_to=[x**2 + y**2 <= 9], start=[1, 2], optimum=0, harmonic_constant=3
    )
    case = Case.from_problem(problem, x_star=[0, 0])
    outcomes = [REGISTRY[id].check(case) for id in (*MAIN_RESULTS, "equation-4", "equation-11", "lemma-2.2")]
    assert {(outcome.verdict, outcome.rigorous) for outcome in outcomes} == {(Verdict.HOLDS, False)}


def test_the_step_taken_is_tried_too(disc):
    assert "the step taken" in [line.label for line in REGISTRY["lemma-3.5"].explain(replace(disc, t="1/10"))]


def test_a_used_case_can_be_pickled(disc):
    before = REGISTRY["theorem-3.3"].check(disc)
    assert REGISTRY["theorem-3.3"].check(pickle.loads(pickle.dumps(disc))) == before


def test_the_callers_precision_is_neither_used_nor_changed(disc):
    expected = REGISTRY["theorem-3.3"].check(replace(disc))
    with flint.ctx.workprec(10), mpmath.workprec(10):
        assert REGISTRY["theorem-3.3"].check(disc) == expected
        assert (flint.ctx.prec, mpmath.mp.prec) == (10, 10)


def test_extreme_numbers_can_be_displayed():
    with precision(100):
        assert to_decimal(arb(-(10**9)).exp()) > 0
        assert to_decimal(arb(-(10**30)).exp()) == 0
        assert to_decimal(arb.neg_inf()) == Decimal("-Infinity")


def test_an_unknown_id_gets_a_suggestion():
    with pytest.raises(InputError, match=r"did you mean theorem-3\.1"):
        find_claim("Theorem 3.1")


BOX = [x >= -1, x <= 3, y >= -1, y <= 3]


@pytest.mark.parametrize(
    ("objective", "constraints", "start", "optimum", "x_star"),
    [
        ((x - 1) ** 4 + (y - 2) ** 4, BOX, [0, 1], 0, [1, 2]),
        ((x - 1) ** 4 + (y - 1) ** 4, BOX, [2, 2], 0, [1, 1]),
        ((x + y) ** 10, BOX, [2, 2], 0, [0, 0]),
        (x**1.5 + x + y**2, [x >= 0, *BOX[1:]], [1, 1], 0, [0, 0]),
        (-(x**0.3) * y**0.7, [x >= 0, y >= 0, 0.3 * x + 0.7 * y <= 1], ["1/2", "1/3"], -1, [1, 1]),
        (exp(x) + y**2, [x >= -500, *BOX[1:]], [0, 0], exp(-500), [-500, 0]),
        (10**60 * x + y**2, [10**80 * x >= 0, *BOX[1:]], ["1e-70", 1], 0, [0, 0]),
    ],
)
@pytest.mark.parametrize("l", [2, 10**9])
def test_no_search_of_ours_causes_a_violation_or_a_doubt(objective, constraints, start, optimum, x_star, l):
    problem = Problem(minimize=objective, subject_to=constraints, start=start, optimum=optimum)
    case = Case.from_problem(problem, l=l, x_star=x_star)
    outcomes = {id: claim.check(case) for id, claim in REGISTRY.items() if not claim.is_false}
    assert [id for id, outcome in outcomes.items() if outcome.verdict is Verdict.VIOLATED] == []
    assert Verdict.UNDECIDED not in {outcomes[id].verdict for id in ("lemma-2.1", "step-1", "remark-2.2")}


@pytest.mark.parametrize("lam", [1, 10**4, 10**9])
def test_the_update_of_a_bound_is_followed_to_any_lambda(lam):
    problem = Problem(
        minimize=x, subject_to=[x >= 0, x <= 1], start=["3/10"], optimum=0, harmonic_constant=lam
    )
    assert REGISTRY["section-4-update"].check(Case.from_problem(problem)).verdict is Verdict.HOLDS
