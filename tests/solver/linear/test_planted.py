"""No wrong verdict on problems whose answers are known by construction."""

from collections import Counter

import pytest

from iriimai_verify import check, solve
from iriimai_verify.algebra.factorisation import inverse, lu, selection, symmetric
from iriimai_verify.certificate import dumps, loads
from tests.solver.linear.planted import planted


def verdicts(seeds, **shape):
    """How often each status was certified. Every verdict must be the planted one, and none be missing."""
    seen = Counter()
    for seed in seeds:
        case = planted(seed, **shape)
        result = solve(case.problem)
        assert (result.status, result.exact) == (case.status, case.optimum), (seed, result)
        assert check(case.problem, loads(dumps(result.certificate))), seed
        seen[case.problem.kind, result.status] += 1
    return seen


def test_small_problems_of_every_kind():
    assert len(verdicts(range(200))) == 6


@pytest.mark.parametrize("seeds", [range(200, 240), pytest.param(range(6000, 6200), marks=pytest.mark.slow)])
def test_the_algebra_for_large_problems_on_small_ones(seeds, monkeypatch):
    for module, name in [
        (lu, "_LIFTED_ROWS"),
        (inverse, "_FEW_ROWS"),
        (selection, "_SMALL"),
        (symmetric, "_FEW_ROWS"),
        (symmetric, "_PREDICTED"),
    ]:
        monkeypatch.setattr(module, name, 2)
    assert len(verdicts(seeds, size=30, density=0.08)) == 6


@pytest.mark.slow
@pytest.mark.parametrize("first", range(1000, 6000, 500))
def test_five_thousand_problems(first):
    assert len(verdicts(range(first, first + 500))) == 6


@pytest.mark.slow
def test_larger_problems():
    assert len(verdicts(range(60), size=60, density=0.1)) == 6
