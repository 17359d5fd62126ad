"""What a CVXPY user sees: statuses, options, refusals, and the way to the certificate."""

import importlib
import math
import re
import signal
import time
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from iriimai_verify import InputError, NotConvexError, check, dumps, loads, solve

cp = pytest.importorskip("cvxpy")
adapter = pytest.importorskip("iriimai_verify.adapters.cvxpy")
pytestmark = pytest.mark.filterwarnings("error")
ctx = mpmath.mp.clone()
ctx.dps = 70


def solved(objective, *constraints, **options):
    model = cp.Problem(objective, list(constraints))
    model.solve(method="iriimai", **options)
    return model


def test_the_answer_can_be_saved_and_checked():
    x = cp.Variable((1, 2), name="x")
    model = solved(cp.Maximize(cp.sum(cp.entr(x))), cp.sum(x) == 1)
    found = adapter.answer(model)
    assert (model.status, model.value, model.solver_stats.solver_name) == ("optimal", math.log(2), "iriimai")
    assert abs(found.objective - ctx.ln2) < 1e-50 and abs(found.value(x) - 0.5).max() < 1e-24
    assert found.problem.variables == ("x[0,0]", "x[0,1]")
    assert check(loads(dumps(found.problem)), found.result.certificate).valid
    assert dumps(adapter.to_problem(model)) == dumps(found.problem)


def test_the_value_is_the_nearest_float_where_floats_would_cancel():
    x = cp.Variable()
    model = solved(cp.Minimize(x - 1e17), x - 1e17 >= 1)
    assert (model.value, model.objective.value) == (1, 0)


def test_parameters_are_read_at_each_solve():
    x, p = cp.Variable(), cp.Parameter(name="p")
    model = cp.Problem(cp.Minimize(cp.square(x - p) + x))
    with pytest.raises(cp.error.ParameterError, match="p has no value"):
        model.solve(method="iriimai")
    for p.value in (1, 0.1):
        model.solve(method="iriimai", warm_start=True)
        assert adapter.answer(model).result.exact == Fraction(str(p.value)) - Fraction(1, 4)


@pytest.mark.parametrize(
    ("floats", "value"),
    [("decimal", Fraction("0.3333333333333333")), ("fraction", Fraction(1, 3)), ("binary", Fraction(1 / 3))],
)
def test_floats_are_read_as_asked(floats, value):
    x = cp.Variable()
    assert (
        adapter.answer(solved(cp.Minimize(x), x >= 1 / 3, x <= np.inf, floats=floats)).result.exact == value
    )


def test_rounded_data_is_explained_and_can_be_repaired():
    x = cp.Variable(2)
    model = cp.Problem(cp.Maximize(cp.sum(cp.log(x))), [x == [1 / 3, 2 / 3], cp.sum(x) == 1])
    with pytest.warns(UserWarning, match=r"infeasible, but .* constraints\[1\] move by 3.4e-17"):
        assert model.solve(method="iriimai") == -math.inf
    assert model.solve(method="iriimai", repair=True) == pytest.approx(math.log(2 / 9))


@pytest.mark.parametrize(("sense", "sign"), [(cp.Minimize, 1), (cp.Maximize, -1)])
def test_infeasible_and_unbounded(sense, sign):
    x = cp.Variable()
    low, high = x >= 1, 2 * x <= 0
    model = solved(sense(x), low, high)
    assert (model.status, model.value, x.value) == ("infeasible", sign * math.inf, None)
    assert low.dual_value == 2 * high.dual_value > 0
    model = solved(sense(sign * x), high)
    assert (model.status, model.value, x.value, high.dual_value) == (
        "unbounded",
        -sign * math.inf,
        None,
        None,
    )


def test_a_limit_is_never_called_optimal():
    x = cp.Variable(3)
    model = cp.Problem(cp.Minimize(cp.log_sum_exp(x) + cp.sum_squares(x - [1, 5, 9])), [x >= 2])
    with pytest.warns(UserWarning, match="inaccurate"):
        model.solve(method="iriimai", max_iterations=3)
    assert (model.status, adapter.answer(model).result.certificate) == ("user_limit", None)


@pytest.mark.parametrize(
    ("event", "reason"), [("time", "the time limit was reached"), ("key", "interrupted")]
)
def test_a_limit_or_ctrl_c_stops_the_translation(event, reason, monkeypatch):
    def slow(node, u):
        if event == "key":
            signal.raise_signal(signal.SIGINT)
        for _ in range(3000):
            time.sleep(0.01)
        pytest.fail("the translation went on")

    # Only the package's own code is stopped by the clock.
    monkeypatch.setitem(slow.__globals__, "__name__", adapter.__name__)
    monkeypatch.setitem(adapter.translation.atoms.AFFINE_RULES, "Sum", slow)
    with pytest.raises(cp.SolverError, match=reason):
        solved(cp.Minimize(cp.sum(cp.Variable(2))), time_limit=0.05 if event == "time" else None)


def test_a_solver_beside_the_method_is_ignored():
    x = cp.Variable()
    model = solved(cp.Minimize(x), x >= 1, solver="MOSEK", verbose=False)
    assert (model.value, model.solver_stats.solver_name) == (1, "iriimai")


@pytest.mark.parametrize("version", ["1.8.2", "1.4.0rc1", "0.4.10"])
def test_an_old_cvxpy_is_refused_by_its_version(version, monkeypatch):
    monkeypatch.setattr(cp, "__version__", version)
    with pytest.raises(ImportError, match=f"needs CVXPY 1.9 or later, not {version}"):
        importlib.reload(adapter)
    monkeypatch.setattr(cp, "__version__", "1.10.0")
    importlib.reload(adapter)


def test_a_geometric_program_keeps_its_constants_exact():
    w, h = cp.Variable(pos=True, name="w"), cp.Variable(pos=True, bounds=[0, 7], name="h")
    model = solved(cp.Minimize(w + 2 * h), w * h == 3, gp=True)
    found = adapter.answer(model)
    assert abs(found.objective - 2 * ctx.sqrt(6)) < 1e-49 and abs(found.value(w) - ctx.sqrt(6)) < 1e-24
    assert found.problem.variables == ("shifted(log(w))", "log(h)")
    assert solved(cp.Maximize(w * h), w + h <= 6, gp=True).value == 9
    assert solved(cp.Minimize(w), gp=True).value == 0


def test_a_geometric_program_says_that_its_objective_is_a_logarithm():
    w = cp.Variable(pos=True)
    model = cp.Problem(cp.Minimize(w), [w >= 2])
    assert loads(dumps(adapter.to_problem(model, gp=True).replace(name="a copy"))).logarithmic
    assert not loads(dumps(adapter.to_problem(model))).logarithmic
    with pytest.raises(InputError, match="line 3: logarithmic must be true or false"):
        loads('variables = ["x"]\nminimize = "x"\nlogarithmic = 1')


def test_redundant_monomial_equalities_are_compared_exactly():
    w, h = cp.Variable(pos=True), cp.Variable(pos=True)
    assert solved(cp.Minimize(w + h), w == 2, h == 3, w * h == 6, gp=True).value == 5
    assert solved(cp.Minimize(w + h), w == 2, h == 3, w * h == 6.000001, gp=True).status == "infeasible"


def test_a_point_where_a_denominator_is_zero_is_feasible_as_in_cvxpy():
    x, y, z = (cp.Variable() for _ in range(3))
    assert solved(cp.Minimize(cp.quad_over_lin(x - 2, y) + x), y <= 0).value == 2
    assert solved(cp.Minimize(cp.kl_div(x, y) + cp.square(x + z - 1) + z), y == 0).value == 0.75
    assert solved(cp.Maximize(x), cp.ExpCone(x, y, z), z <= 0).value == 0
    assert solved(cp.Minimize(cp.rel_entr(x, y)), y == 0, x >= 1).status == "infeasible"
    with pytest.raises(cp.SolverError, match="no verdict"):
        solved(cp.Minimize(cp.quad_over_lin(x, y)), cp.square(y + 1) <= 1)


def test_variables_of_one_name_stay_apart_and_a_constant_model_has_a_value():
    a, b = cp.Variable(name="x"), cp.Variable(name="x")
    same = a >= 1
    assert solved(cp.Minimize(a - b), same, same, b <= -2).value == 3
    assert solved(cp.Minimize(cp.Constant(2) ** 3)).value == 8


X = cp.Variable((2, 2))


@pytest.mark.parametrize(
    ("objective", "constraints", "options", "cause"),
    [
        (cp.Variable(integer=True, name="n"), [], {}, "integer models are not supported, and n has"),
        (cp.sum(cp.Variable(2, boolean=[(0,)])), [], {}, "integer models"),
        (0, [cp.FiniteSet(X[0, 0], [1, 2])], {}, "integer models"),
        (cp.abs(cp.Variable(complex=True)), [], {}, "complex models"),
        (cp.abs(X[0, 0] + 1j), [], {}, "complex models"),
        (cp.dotsort(X, [1, 2]), [], {}, "the atom dotsort is not supported"),
        (X[0, 0], [X[0, 1] == np.inf], {}, "inf is not a finite number"),
        (X[0, 0], [], {"qcp": True}, "does not take the option qcp"),
        (X[0, 0], [], {"eps": 1e-9}, "does not take the option eps"),
        (X[0, 0], [], {"digits": 0}, "digits must be"),
        (X[0, 0], [], {"time_limit": "1"}, "the time limit must be"),
    ],
)
def test_a_refusal_names_its_cause(objective, constraints, options, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        solved(cp.Minimize(objective), *constraints, **options)


def test_the_rules_of_cvxpy_and_our_exact_convexity_both_apply():
    x = cp.Variable(2, pos=True)
    with pytest.raises(cp.error.DCPError, match="pass gp=True"):
        solved(cp.Minimize(x[0] * x[1]))
    with pytest.raises(cp.error.DGPError):
        solved(cp.Minimize(x[0] - x[1]), gp=True)
    with pytest.raises(NotConvexError):
        solved(cp.Minimize(cp.quad_form(cp.Variable(2), np.array([[1, 1], [1, 1 - 1e-15]]))))
    with pytest.raises(InputError, match="last solve"):
        adapter.answer(cp.Problem(cp.Minimize(0)))


def test_the_translation_can_go_to_the_papers_method():
    x = cp.Variable(2)
    problem = adapter.to_problem(cp.Problem(cp.Minimize(cp.sum(x)), [cp.sum_squares(x) <= 2]))
    assert abs(solve(problem, method="paper", digits=10).objective + 2) < 1e-9
