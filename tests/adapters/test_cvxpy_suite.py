"""The tests that the installed CVXPY has for every solver, run on ours."""

import inspect

import pytest

from iriimai_verify import InputError

cp = pytest.importorskip("cvxpy")
pytest.importorskip("iriimai_verify.adapters.cvxpy")
helpers = pytest.importorskip("cvxpy.tests.solver_test_helpers")
pytestmark = pytest.mark.slow

TESTS = {
    name: getattr(group, name)
    for title, group in inspect.getmembers(helpers, inspect.isclass)
    for name in dir(group)
    if title.startswith("StandardTest") and name.startswith("test")
}
#: These look into CVXPY's own compilation, or need SDPA. Their problems are solved below.
FOR_OTHER_SOLVERS = ("test_lp_bound_attr", "test_qp_bound_attr", "test_lp_7")
#: Two of its equalities are rounded combinations of the others, so as given they are independent.
ROUNDED = "test_lp_5"


@pytest.fixture
def options(monkeypatch):
    """Sends each solve without a solver to our method, with the options that a test puts here."""
    given, solve = {}, cp.Problem.solve

    def ours(model, solver=None, **others):
        return solve(model, **others, **({"solver": solver} if solver else {"method": "iriimai", **given}))

    monkeypatch.setattr(cp.Problem, "solve", ours)
    return given


@pytest.mark.parametrize("name", sorted(TESTS.keys() - {*FOR_OTHER_SOLVERS, ROUNDED}))
def test_cvxpys_own_test(name, options):
    if "_mi_" in name:
        with pytest.raises(InputError, match="integer models"):
            TESTS[name](None)
    else:
        helper = TESTS[name](None)
        assert helper is None or helper.prob.solver_stats.extra_stats.result.certificate


@pytest.mark.parametrize("name", FOR_OTHER_SOLVERS)
def test_the_problem_of_a_test_for_other_solvers(name, options):
    helper = getattr(helpers, name.removeprefix("test_"))()
    helper.solve(None)
    helper.verify_objective(12)
    helper.verify_primal_values(12)


def test_rounded_redundant_equalities_need_repair(options):
    with pytest.warns(UserWarning, match="repair=True"), pytest.raises(AssertionError):
        TESTS[ROUNDED](None)
    options["repair"] = True
    TESTS[ROUNDED](None)
