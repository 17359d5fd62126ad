"""Planted problems get no wrong verdict, and at most one in a hundred gets none."""

import pytest

from iriimai_verify.solver import solve
from tests.solver.curved.planted import planted, planted_norms


def unproved_among(seeds, kind=planted):
    unproved = {}
    for seed in seeds:
        case = kind(seed)
        result = solve(case.problem)
        assert result.status in (case.status, "unproved"), f"seed {seed}"
        if case.optimum is not None:
            found = result._outcome
            assert found.lower is None or found.lower <= case.optimum, f"seed {seed}"
            assert found.upper is None or case.optimum <= found.upper, f"seed {seed}"
        if result.status == "unproved":
            unproved[seed] = result.reason
    return unproved


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_a_few(first):
    assert not unproved_among(range(first, first + 20))


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 5000, 500))
def test_five_thousand(first):
    unproved = unproved_among(range(first, first + 500))
    assert len(unproved) <= 5, unproved


def test_a_few_with_sums_of_norms():
    assert not unproved_among(range(5), planted_norms)


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 1000, 100))
def test_a_thousand_with_sums_of_norms(first):
    assert not unproved_among(range(first, first + 100), planted_norms)
