"""The search that is steered by the margin, and the changes that it makes to a case."""

from fractions import Fraction
from random import Random

import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

from iriimai_verify import audit, example, loads, solve
from iriimai_verify.claims import REGISTRY, Verdict, at_most
from iriimai_verify.referee.campaign import falsify
from iriimai_verify.referee.steering import relative_margin
from iriimai_verify.sampling import mutations
from iriimai_verify.sampling.strategies import cases


def descendant(case, seed):
    mutant, random = mutations.Mutant(case), Random(seed)
    for _ in range(12):
        mutant = mutations.mutated(mutant, random.choice(mutations.OF_EVERYTHING), random.random()) or mutant
    return mutant.case


@settings(max_examples=12)
@given(cases(kinds=["LP", "QP"], max_variables=3, l="m+1"), st.integers(0, 99))
def test_a_changed_problem_keeps_its_optimum(case, seed):
    problem = descendant(case, seed).problem()
    assert solve(problem.replace(start=None, optimum=None), digits=10).exact == case.optimum


@settings(max_examples=12)
@given(cases(), st.integers(0, 99))
def test_a_changed_case_keeps_lambda_and_a_feasible_optimal_point(case, seed):
    changed = descendant(case, seed)
    for id in ("definition-2.1", "theorem-3.1-sharp"):
        assert REGISTRY[id].check(changed).verdict is Verdict.HOLDS
    assert REGISTRY["equation-9"].check(changed).verdict in (Verdict.HOLDS, Verdict.UNDECIDED)


def test_steering_finds_what_drawing_misses_and_its_file_reproduces_it():
    conjecture = "fall >= 0.9/lam"
    assert falsify(conjecture, examples=100, seed=103, cases=cases()).counterexample is None
    found = falsify(conjecture, examples=250, seed=103).counterexample
    report = audit(loads(found.text()), claims=conjecture, l=found.case.l, max_iterates=1)
    assert (report.status, report.false_premises) == ("violated", ())


def test_on_a_given_problem_only_the_point_moves():
    # This fails only on a thin band.
    disc = example("disc")
    found = falsify("abs(h - 0.6) >= 0.001", problem=disc, examples=500).counterexample
    assert (found.case.form.m, found.case.l) == (1, 2)
    assert sum(entry**2 for entry in found.case.x) < Fraction(1)


@pytest.mark.parametrize("claim", ["lemma-3.2", "h == h"])
def test_every_case_is_counted_with_or_without_a_margin(claim):
    campaign = falsify(claim, examples=80)
    assert (campaign.examples, campaign.checked, campaign.counterexample) == (80, 80, None)


@pytest.mark.slow
def test_a_gain_of_nine_tenths_is_refuted_on_nine_seeds_of_ten():
    found = [falsify("fall >= 0.9/lam", examples=500, seed=seed, shrink=False) for seed in range(10)]
    assert sum(campaign.counterexample is not None for campaign in found) >= 9


def test_sides_beyond_the_usual_range_of_a_decimal_have_a_margin():
    huge = arb(10) ** 2_000_000
    far, near = (relative_margin(at_most(huge, huge * k).outcome(True)) for k in (100, 2))
    assert near < far < 2
