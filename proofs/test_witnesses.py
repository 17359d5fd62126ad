"""Every stored case is checked afresh: the worst cases, the counterexamples and the dropped hypotheses."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from iriimai_verify.claims import MAIN_RESULTS, REGISTRY, VARIANTS, Verdict
from iriimai_verify.diagnosis import require_convex
from iriimai_verify.formats import loads
from iriimai_verify.referee.necessity import UNCHECKED, WEAKENINGS
from iriimai_verify.referee.tightness import BOUNDS, worst_case
from iriimai_verify.referee.witnesses import witnesses
from proofs.support import briefly, is_refuted


def names(witness):
    return f"{witness.key}/{witness.claim}"


def test_every_main_result_has_a_worst_case():
    assert [witness.key for witness in witnesses("worst")] == list(BOUNDS)
    assert {bound.claim for bound in BOUNDS.values()} == set(MAIN_RESULTS)


@pytest.mark.parametrize("witness", witnesses("worst"), ids=names)
def test_a_worst_case_comes_as_close_as_stated_and_no_further(witness):
    assert BOUNDS[witness.key].closeness(witness.case) == pytest.approx(witness.closeness, rel=1e-9)
    assert witness.outcome().verdict is Verdict.HOLDS


def test_the_search_for_worst_cases_finds_that_one_half_is_sharp():
    closeness, case = worst_case(BOUNDS["theorem-3.1-sharp"], examples=60, steps=15)
    assert 0.999 < closeness <= 1
    assert case.lam == 1


@pytest.mark.parametrize("id", VARIANTS)
def test_a_false_variant_has_a_counterexample(id):
    is_refuted(id)


@pytest.mark.parametrize("witness", witnesses("worst") + witnesses("counterexample"), ids=names)
def test_a_stored_problem_meets_the_premises(witness):
    require_convex(loads(witness.problem))
    for premise in ("definition-2.1", "equation-9"):
        assert REGISTRY[premise].check(witness.case, without=UNCHECKED).verdict is Verdict.HOLDS


@pytest.mark.parametrize("witness", witnesses("dropped"), ids=names)
def test_a_result_fails_without_its_hypothesis(witness):
    outcome = witness.outcome()
    assert outcome.verdict is Verdict.VIOLATED
    assert outcome.rigorous


def test_each_hypothesis_is_settled_for_each_main_result():
    for weakening in WEAKENINGS.values():
        failing = [w.claim.removesuffix("-any-l") for w in witnesses("dropped") if w.key == weakening.id]
        assert sorted([*failing, *weakening.not_needed]) == sorted(MAIN_RESULTS[:5])


@pytest.mark.parametrize(
    "witness", [w for w in witnesses("dropped") if w.key in ("l", "concavity")], ids=names
)
def test_the_result_returns_with_its_hypothesis(witness):
    case = witness.case
    form = replace(case.form, slacks=case.form.slacks[:-1]) if witness.key == "concavity" else case.form
    mended = replace(case, form=form, l=form.m + 1)
    assert REGISTRY[witness.claim.removesuffix("-any-l")].check(mended).verdict is Verdict.HOLDS


@pytest.mark.parametrize(
    ("weakening", "id"),
    [(weakening.id, id) for weakening in WEAKENINGS.values() for id in weakening.not_needed],
)
@briefly
@given(data=st.data())
def test_a_hypothesis_that_is_not_needed(weakening, id, data):
    case = data.draw(WEAKENINGS[weakening].cases())
    outcome = REGISTRY[id].check(case, without=UNCHECKED)
    # With l = 1 the Newton matrix can be singular, and at the minimiser of G_b there is no step.
    assert outcome.verdict is Verdict.HOLDS or (
        outcome.verdict is Verdict.UNDECIDED and weakening != "lambda"
    )
