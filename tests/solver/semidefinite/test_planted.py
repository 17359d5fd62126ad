"""Planted semidefinite programs get no wrong verdict and no false bound."""

import pytest

from iriimai_verify import solve
from tests.solver.semidefinite.planted import planted

#: No dual matrix certifies these.
WITHOUT_CERTIFICATE = {"gapped", "weakly infeasible"}


def unproved_among(seeds):
    unproved = {}
    for seed in seeds:
        case = planted(seed)
        result = solve(case.problem, digits=20)
        assert result.status in (case.status, "unproved"), f"seed {seed}"
        found = result._outcome
        if case.optimum is not None:
            assert found.lower is None or found.lower <= case.optimum, f"seed {seed}"
            assert found.upper is None or case.optimum <= found.upper, f"seed {seed}"
        else:
            # A feasible point contradicts infeasibility, and a dual bound contradicts a ray.
            primal, dual = (found.upper, found.lower)[:: case.problem.sign]
            assert (primal if case.status == "infeasible" else dual) is None, f"seed {seed}"
        if result.status == "unproved" and case.kind not in WITHOUT_CERTIFICATE:
            unproved[seed] = result.reason
    return unproved


def test_a_few():
    assert not unproved_among([0, 3, 5, 6, 522])


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 200, 50))
def test_two_hundred(first):
    assert not unproved_among(range(first, first + 50))
