"""The local rate on one curved constraint, at a vertex and at an interior optimum."""

from dataclasses import replace
from fractions import Fraction
from itertools import islice, pairwise

import pytest
from flint import fmpq
from hypothesis import assume, given
from hypothesis import strategies as st

from iriimai_verify import convergence, example, iterate
from iriimai_verify.claims import REGISTRY, Case, Verdict
from iriimai_verify.claims.statements import local_rates
from iriimai_verify.method import second_ray, step_rules
from iriimai_verify.method.newton import newton_direction
from iriimai_verify.sampling.instances import Blueprint, Ridge, Wall
from iriimai_verify.sampling.strategies import cases
from proofs.support import briefly, holds, mp, rarely

sizes = st.sampled_from([Fraction(1), Fraction(3), Fraction(1, 2)])


@st.composite
def curved_cases(draw):
    """A linear objective, one active constraint that is not quadratic, and up to two idle ones."""
    n = draw(st.integers(2, 4))
    axes = [tuple(Fraction(j == k) for k in range(n)) for j in range(n)]
    vectors = st.tuples(*[st.integers(-2, 2).map(Fraction)] * n).filter(any)
    ridges = [Ridge(axis, draw(sizes)) for axis in axes]
    ridges.append(Ridge(draw(vectors), draw(sizes), "peak", draw(sizes), draw(sizes)))
    idle = [Wall(normal) for normal in draw(st.lists(vectors, max_size=2))]
    walls = (Wall(axes[0], draw(sizes), ridges=tuple(ridges)), *idle)
    mixing = tuple(draw(vectors)[:j] for j in range(1, n))
    instance = Blueprint(draw(vectors), walls, lam=Fraction(5), mixing=mixing).build()
    return instance.case(l=draw(st.integers(2, 4)))


def holds_if_of_the_kind(id, case):
    outcome = REGISTRY[id].check(case)
    assume(outcome.verdict is not Verdict.NOT_APPLICABLE)
    assert outcome.verdict is Verdict.HOLDS, outcome


@briefly
@given(curved_cases())
def test_local_rate_curved(case):
    holds("local-rate-curved", case)


@pytest.mark.slow
@rarely
@given(curved_cases())
def test_local_rate_curved_written_out(case):
    """Along a whole run, the ratio of successive errors tends to exp(-2·asinh(1/(m + l)))."""
    steps = list(islice(iterate(case.problem(), l=case.l, digits=10), 200))
    assume(len(steps) > 15)  # A ray that hits the optimum ends the run.
    kappa = mp.exp(-2 * mp.asinh(1 / mp.mpf(int(case.form.m + case.l))))
    assert abs(convergence(steps).rate - kappa) < 1e-4


@briefly
@given(curved_cases())
def test_local_rate_two_rays(case):
    holds("local-rate-two-rays", case)


@pytest.mark.slow
@rarely
@given(curved_cases())
def test_local_rate_two_rays_written_out(case):
    """Along a whole run, each step is as good as the Newton ray's, and in the end the digits double."""
    steps = list(islice(iterate(case.problem(), l=case.l, digits=60, step="two-rays"), 100))
    for step, after in pairwise(steps):
        assert after.g - step.g <= step.ray.change(step_rules.exact(step.ray)) + 1e-40
        assert step.g0 > 1e-20 or after.g0 < step.g0**1.5
    assert steps[-1].g0 < 1e-60


@pytest.mark.parametrize(("scale", "verdict"), [(1, "undecided"), (1 + fmpq(1, 10**9), "violated")])
def test_a_wrong_second_direction_is_not_confirmed(scale, verdict, monkeypatch):
    def wrong(jets, l, n):
        # Where the point is exact this is the parabola. Elsewhere the Newton direction stands in for ζ.
        if isinstance(jets[0].value, fmpq):
            return replace(right(jets, l, n), xi=[scale * entry for entry in right(jets, l, n).xi])
        return newton_direction(jets, l, n)

    right = second_ray.second_direction
    monkeypatch.setattr(second_ray, "second_direction", wrong)
    case = Case.from_problem(example("disc"), x_star=(-1, 0))
    assert REGISTRY["local-rate-two-rays"].check(case).verdict == verdict


@briefly
@given(cases(optima=["vertex"]))
def test_local_rate_vertex(case):
    holds_if_of_the_kind("local-rate-vertex", case)


@briefly
@given(cases(optima=["inside"]))
def test_local_rate_interior(case):
    holds_if_of_the_kind("local-rate-interior", case)


@pytest.mark.parametrize("wrong", range(3), ids=["rate", "place", "step"])
def test_a_slightly_wrong_orbit_is_not_confirmed(wrong, monkeypatch):
    ridges = tuple(Ridge(axis) for axis in ((Fraction(1), Fraction(0)), (Fraction(0), Fraction(1))))
    case = (
        Blueprint((Fraction(0),) * 2, (Wall(ridges[0].direction, Fraction(1), ridges=ridges),)).build().case()
    )
    holds("local-rate-curved", case)
    right = local_rates.steady_step
    monkeypatch.setattr(
        local_rates, "steady_step", lambda N: [v * (1 + 1e-9 * (k == wrong)) for k, v in enumerate(right(N))]
    )
    assert REGISTRY["local-rate-curved"].check(case).verdict is Verdict.UNDECIDED
