"""Unknown optima, unbounded sets, phase one, equalities, the path, and false premises."""

from fractions import Fraction
from itertools import pairwise

import pytest

from iriimai_verify import (
    FalsePremiseError,
    Problem,
    barrier_path,
    example,
    exp,
    iterate,
    log,
    sqrt,
    variables,
)
from iriimai_verify.errors import AssumptionError
from iriimai_verify.method import estimate
from iriimai_verify.method.form import shifted, standard_form
from iriimai_verify.method.lower_bound import Decrement
from iriimai_verify.method.newton import newton_direction
from iriimai_verify.method.preparation import prepare
from iriimai_verify.model.arithmetic import Multiprecision, context
from iriimai_verify.model.numbers import exact
from tests.references import REFERENCES, agrees, optimum

x, y = variables("x y")


SOLVED = [name for name, known in REFERENCES.items() if known["status"] == "optimal"]


@pytest.mark.parametrize("name", SOLVED)
def test_every_example_reaches_its_reference(name):
    assert agrees(estimate(example(name), digits=25).objective, optimum(name), 25)


@pytest.mark.parametrize("name", ["hs43", "softplus", "diet"])
def test_the_bound_rises_and_stays_below_the_optimum(name):
    bounds = [exact(step.b) for step in iterate(example(name), digits=15) if step.g0 < float("inf")]
    assert bounds == sorted(bounds)
    assert bounds[-1] < optimum(name)
    assert agrees(bounds[-1], optimum(name), 15)


@pytest.mark.parametrize("name", ["disc", "hs12"])
def test_the_cheap_formula_for_h_agrees_with_newtons_equation(name):
    ctx = context(50)
    jets = [
        f.jet([ctx.mpf(0.25), ctx.mpf(0.5)])
        for f in standard_form(example(name)).evaluators(Multiprecision(ctx))
    ]
    for gap in map(ctx.mpf, ("1e-3", 1, 1000, "inf")):
        h = newton_direction(shifted(jets, jets[0].value - gap), 2, 2).h
        assert agrees(Decrement(jets, 2, 2)(gap), exact(h), 35)


@pytest.mark.parametrize("name", ["disc", "hs12", "hs43", "hs65", "softplus", "weak_multiplier"])
def test_nothing_is_added_to_a_problem_that_meets_the_assumptions(name):
    assert iterate(example(name)).added == ()


def test_a_tiny_set_is_not_taken_for_a_point():
    assert (
        iterate(Problem(minimize=x + y, subject_to=[x >= 0, y >= 0, x + y <= "1e-30"]), digits=4).added == ()
    )


def test_a_huge_bounded_set_is_not_taken_for_unbounded():
    assert iterate(Problem(minimize=x + y, subject_to=[x >= 0, y >= 0, x + y <= "1e45"])).added == ()


@pytest.mark.parametrize(
    ("problem", "value", "words"),
    [
        (Problem(minimize=y - x, subject_to=[y >= x**2]), "-1/4", ["level"]),
        (Problem(maximize=3 - (x - 1) ** 2 - y**2), 3, ["level"]),
        (Problem(minimize=x, subject_to=[x >= 1, y >= 0]), 1, ["level", "ball"]),
        (Problem(minimize=(x - y - 10**6) ** 2), 0, ["level", "ball"]),
        (Problem(minimize=x - log(x), subject_to=[x <= 5]), 1, ["defined"]),
        (Problem(minimize=x, subject_to=[x + y <= 1, x + y >= 1, x >= 0, y >= 0]), 0, ["hidden equality"]),
    ],
)
def test_whatever_is_added_is_reported(problem, value, words):
    found = estimate(problem, digits=12)
    assert agrees(found.objective, Fraction(value), 12)
    assert len(found.added) == len(words)
    assert all(word in text for word, text in zip(words, found.added, strict=True))


@pytest.mark.parametrize(
    "constraints",
    [
        [(x - 10**9) ** 2 + y**2 <= 1],
        [x >= 1, x <= 1 + Fraction(1, 10**30), y**2 <= 1],
        [log(x - 5) + log(y) >= 1, x + y <= 10],
        [exp(x) + exp(y) <= "1e-5", x + y >= -100],
    ],
)
def test_phase_one_finds_sets_that_are_far_thin_or_partly_undefined(constraints):
    assert min(next(iterate(Problem(minimize=x + y, subject_to=constraints))).slacks) > 0


def test_equalities_that_leave_one_point():
    found = estimate(Problem(minimize=x * x + y, subject_to=[x + y == 3, x - y == 1, 2 * x == 4, x >= 0]))
    assert (found.objective, dict(found.x)) == (5, {"x": 2, "y": 1})


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (Problem(minimize=x, subject_to=[x <= 0, x >= 1]), "infeasible"),
        (Problem(minimize=x, subject_to=[x + y == 1, x + y == 2]), "contradicts"),
        (Problem(minimize=x, subject_to=[x**2 + y**2 <= 0]), "Assumption 2.3"),
        (Problem(minimize=-x, subject_to=[x >= 0]), "not to be attained"),
    ],
)
def test_the_method_says_why_it_cannot_run(problem, message):
    with pytest.raises(AssumptionError, match=message):
        estimate(problem, digits=8)


def test_the_path_on_the_disc_is_the_known_curve():
    bounds = [-10, -1, Fraction(-1, 100), Fraction(-1, 10**12)]
    steps, ctx = barrier_path(example("disc"), bounds), context(60)
    for b, step in zip(bounds, steps, strict=True):
        a = ctx.mpf((1 - b).numerator) / (1 - b).denominator  # 3/(a + x) + 2x/(1 - x²) = 0
        assert agrees(step.x["x"], exact(a - ctx.sqrt(a * a + 3)), 28)
        assert abs(step.x["y"]) < 1e-28
    assert all(here.objective > there.objective for here, there in pairwise(steps))


@pytest.mark.parametrize("bound", [0, "1/2", 5])
def test_the_path_needs_strict_bounds(bound):
    with pytest.raises(FalsePremiseError, match="not a strict bound"):
        barrier_path(example("disc"), [bound], digits=8)


@pytest.mark.parametrize(
    ("name", "premise", "message"),
    [
        ("disc", {"start": [2, 0]}, "start is not strictly inside"),
        ("disc", {"start": ["0.6", "0.8"]}, "start is not strictly inside"),
        ("weak_multiplier", {"start": ["0.5", "0.4"]}, "start does not satisfy"),
        ("disc", {"optimum": "-1e-6"}, "optimum is not attained"),
        ("disc", {"optimum": "1e-6"}, "optimum is not optimal"),
        ("disc", {"optimum": 1}, "optimum is not optimal"),
        ("disc", {"optimum": 5}, "optimum is not optimal"),
        ("softplus", {"harmonic_constant": "1.1"}, "harmonic constant 1.1 is too small"),
    ],
)
def test_a_false_premise_is_named(name, premise, message):
    with pytest.raises(FalsePremiseError, match=message):
        list(iterate(example(name).replace(**premise), digits=15))


def test_a_true_harmonic_constant_below_the_derived_one_is_accepted():
    # On the feasible set x ≥ 1, so the second derivative in x lies between 2.6 and 8.1.
    run = iterate(example("softplus").replace(harmonic_constant=4), digits=8)
    assert run.harmonic_constant == 4
    assert agrees(list(run)[-1].objective, optimum("softplus"), 8)


def test_precision_keeps_up_with_squares_that_cancel_far_from_the_origin():
    seen = []
    setup = prepare(Problem(minimize=sqrt(1 + (x + y) ** 2) - x + 2 * y), digits=8, watch=seen.append)
    assert not setup.is_bounded
    assert len(seen) < 20
