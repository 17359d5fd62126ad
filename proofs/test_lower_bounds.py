"""The lower bounds in m, in λ and in mλ, at one point and along whole runs."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import islice, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from iriimai_verify import InputError, iterate
from iriimai_verify.local_rate.bumps import slow_ellipse, slow_run
from iriimai_verify.method.form import standard_form
from iriimai_verify.model.arithmetic import Multiprecision
from iriimai_verify.model.conversions import from_mpf
from iriimai_verify.sampling.strategies import cases
from proofs.support import briefly, holds, mp


@briefly
@given(cases())
def test_lower_bound_m(case):
    holds("lower-bound-m", case)


@briefly
@given(cases(kinds=["LP"]), st.fractions(5, 1000, max_denominator=10))
def test_lower_bound_lambda(case, lam):
    holds("lower-bound-lambda", replace(case, lam=lam))


above_one = st.fractions(Fraction(101, 100), 1000, max_denominator=100)


@briefly
@given(cases(kinds=["LP"]), above_one)
def test_lower_bound_m_lambda(case, lam):
    holds("lower-bound-m-lambda", replace(case, lam=lam))


@briefly
@given(cases(kinds=["LP"]), above_one)
def test_lower_bound_lambda_runs(case, lam):
    holds("lower-bound-lambda-runs", replace(case, lam=lam))


@briefly
@given(cases(kinds=["LP"]), st.just(Fraction(1)) | above_one)
def test_worst_case_count(case, lam):
    holds("worst-case-count", replace(case, lam=lam, l=Fraction(case.form.m + 1)))


def falls_of(slow, steps, **options):
    """The share of the error that each of the first steps removes."""
    run = iterate(slow.problem, digits=slow.digits, **options)
    errors = [from_mpf(step.g0) for step in islice(run, steps + 1)]
    assert len(errors) == steps + 1
    return [1 - after / before for before, after in pairwise(errors)]


def long(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(("lam", "steps"), [(4, 5), (36, 5), long(36, 20), long(1000, 10), long(10**4, 5)])
def test_each_step_of_a_slow_run_gains_under_5_over_lambda_squared(lam, steps):
    slow = slow_run(lam, steps)
    falls = falls_of(slow, steps)
    assert all(abs(fall / (1 - slow.rate) - 1) < Fraction(1, 10**12) for fall in falls)
    assert max(falls) < Fraction(5, lam**2)


@pytest.mark.parametrize(
    ("lam", "l", "steps"),
    [(2, 2, 4), (36, 20, 4), long(2, 2, 25), long(1000, 2000, 10), long(10**4, 10**6, 5)],
)
def test_each_step_on_a_slow_ellipse_gains_about_2_over_lambda_m_plus_l(lam, l, steps):
    slow = slow_ellipse(lam, steps, l=l)
    falls = falls_of(slow, steps, l=l)
    assert all(0.999 < fall / (1 - slow.rate) < 1 for fall in falls)
    assert math.isclose(-math.log1p(slow.rate - 1), 2 / (0.99 * lam * (1 + l)), rel_tol=0.003)


def curvatures_of(problem, index, centre):
    """The Hessian's diagonal of g_index about a bump, where differences confirm both derivatives."""
    f = standard_form(problem).evaluators(Multiprecision(mp))[index]
    offsets = [0, *(sign * mp.mpf(1.2) ** -k for sign in (1, -1) for k in range(0, 110, 2))]
    diagonals, e = [], mp.mpf(10) ** -70
    for u in (centre + mp.mpf(offset) for offset in offsets):
        here, there = f.jet([u, u]), f.jet([u + e, u + e])
        assert abs((there.value - here.value) / e - sum(here.gradient.values())) < 1e-50
        assert all(
            abs((there.gradient[j] - here.gradient[j]) / e - here.hessian[j, j]) < 1e-50 for j in (0, 1)
        )
        diagonals.append([abs(here.hessian[j, j]) for j in (0, 1)])
    return zip(*diagonals, strict=True)


@pytest.mark.parametrize("lam", [2, 100])
def test_a_slow_problem_has_its_derivatives_and_its_harmonic_constant(lam):
    _, dips = curvatures_of(slow_ellipse(lam, 1).problem, 1, 1)
    for curvatures in (dips, *curvatures_of(slow_run(lam, 1).problem, 0, 1)):
        assert 0.98 * lam < max(curvatures) / min(curvatures) <= lam


@pytest.mark.parametrize("family", [slow_run, slow_ellipse])
@pytest.mark.parametrize(("lam", "steps"), [(1, 5), (4, 0), (4, 2.5), (10**9, 5)])
def test_a_slow_run_refuses_sizes_out_of_range(family, lam, steps):
    with pytest.raises(InputError):
        family(lam, steps)


@pytest.mark.parametrize("l", [1, 10**7, "many"])
def test_a_slow_ellipse_refuses_an_l_out_of_range(l):
    with pytest.raises(InputError):
        slow_ellipse(4, 5, l=l)
