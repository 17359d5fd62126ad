"""abs, max, min and norms, against closed forms and against SciPy on the problem as written."""

import json
from dataclasses import replace
from fractions import Fraction as F
from random import Random

import mpmath
import numpy as np
import pytest
from scipy.optimize import minimize

from iriimai_verify import NotConvexError, Problem, certificate, check, dumps, loads, solve, variables
from iriimai_verify.diagnosis import require_convex
from iriimai_verify.model.conversions import from_mpf
from tests.model import plain

mp = mpmath.MPContext()
mp.dps = 80


def toml(objective, constraints=""):
    sense, objective = (
        ("maximize", objective[4:]) if objective.startswith("max ") else ("minimize", objective)
    )
    rows = [row for row in constraints.split(";") if row]
    text = f'variables = ["x", "y"]\n{sense} = "{objective}"\nsubject_to = {json.dumps(rows)}'
    return loads(text).replace(variables=None)


OPTIMAL = {
    "lasso": ("(x + y - 3)^2 + (x - y - 2.5)^2 + 2*abs(x) + 2*abs(y)", "", F(41, 8)),
    "enclosing ball": ("max(norm(x, y), norm(x - 4, y), norm(x - 1, y - 3))", "", mp.sqrt(5)),
    "median": ("abs(x - 1) + abs(x - 2) + abs(x - 7)", "", F(6)),
    "1-norm": ("max x + 2*y", "norm1(x, y) <= 1/3", F(2, 3)),
    "infinity norm": ("norminf(x - 1, y, x + y + 1)", "", F(2, 3)),
    "least of several": ("max min(x, 2*y, 1 - x - y)", "", F(2, 5)),
    "nested": ("max(abs(x) + max(y, 1), abs(x - 3) - y)", "", F(3, 2)),
    "squared hinge": ("max(1 - x, 0)^2 + x^2", "", F(1, 2)),
    "inside exp": ("exp(abs(x - 1)) + x/2", "", mp.mpf(1.5)),
    "cube": ("abs(x)^3 - x", "", -2 / mp.sqrt(27)),
    "inside log": ("max log(min(x, y))", "x + 2*y <= 6", mp.log(2)),
    "norm of kinks": ("norm(abs(x) + 3, max(y, 4))", "", mp.mpf(5)),
    "curved pieces": ("max(exp(x), exp(-x) + 1)", "", (1 + mp.sqrt(5)) / 2),
    "convex on its range only": ("-cos(abs(x))", "0.5 <= x <= 1", -mp.cos(0.5)),
    "under a fraction": ("1/min(x, 2) + x/8", "x >= 0", mp.mpf(0.75)),
    "a domain alone": ("x + y + 0*sqrt(min(x, y - 1))", "", F(1)),
    "apex inside exp": ("exp(norm(x - 1, y)) + x/2", "", mp.mpf(1.5)),
    "apex beside a kink": ("softplus(norm(x, y)) + abs(x - 1)/3", "", mp.log(2) + mp.mpf(1) / 3),
    "squared norm": ("norm(x - 1, y)^2 + abs(x)", "", F(3, 4)),
    "abs of what is positive": ("abs(exp(x) + y^2) - x", "", mp.mpf(1)),
    "abs of what its bounds keep positive": ("abs(x^2 - 1) - 4*x", "x >= 1", F(-5)),
    "constant": ("abs(-sqrt(2))*x^2 - 2*x", "", -1 / mp.sqrt(2)),
}


@pytest.mark.parametrize("name", OPTIMAL)
def test_an_optimum_is_certified_in_the_users_names(name):
    objective, constraints, optimum = OPTIMAL[name]
    problem = toml(objective, constraints)
    result = solve(problem)
    assert result.status == "optimal", result.reason
    assert list(result.x) == list(result.certificate.x) == list(problem.variables)
    assert set(result.multipliers) <= {c.name for c in problem.constraints}
    assert result.exact == optimum if isinstance(optimum, F) else abs(result.objective - optimum) < 1e-49
    assert check(loads(dumps(problem)), certificate.loads(certificate.dumps(result.certificate))).valid


@pytest.mark.parametrize(
    ("objective", "constraints", "status"),
    [
        ("x", "abs(x) + abs(y - 3) <= 1; y <= 1", "infeasible"),
        ("x", "max(exp(x), x^2) <= 0.1", "infeasible"),
        ("abs(x) - 2*x", "", "unbounded"),
        ("max(-x, 0) - y", "abs(y) <= x", "unbounded"),
        ("max(-x^2*0 - log(x), -x)", "", "unbounded"),
    ],
)
def test_other_verdicts(objective, constraints, status):
    assert solve(toml(objective, constraints)).status == status


@pytest.mark.parametrize(
    ("objective", "constraints"),
    [
        ("max abs(x)", ""),
        ("min(x, y)", ""),
        ("x", "abs(x) >= 1"),
        ("(abs(x) - 1)^2", ""),
        ("abs(x^2 - 1)", ""),
        ("abs(x^2 - 1)", "x >= 0.999"),
        ("abs(abs(x) - 1)", ""),
        ("max(x^2, 1 - y^2)", ""),
    ],
)
def test_a_kink_that_bends_the_wrong_way_is_refused(objective, constraints):
    with pytest.raises(NotConvexError):
        solve(toml(objective, constraints))


def test_the_checker_judges_the_point_and_the_ray_on_the_problem_as_written():
    problem = toml("x", "abs(x) <= 1")
    proof = solve(problem).certificate
    assert json.loads(certificate.dumps(proof))["version"] == 2
    assert not check(problem, replace(proof, x={"x": F(-2)}, lower=F(-2), exact=None)).valid
    assert not check(toml("x", "abs(x) <= 2"), proof).valid
    ray = solve(toml("abs(x) - 2*x")).certificate
    assert not check(toml("abs(x) - x"), ray).valid and not check(toml("-x", "max(x, 0) <= 99"), ray).valid


def nested(step, depth=40):
    """Both arguments of each abs hold all the levels below, so a walk that repeats them never ends."""
    text = "x - 1"
    for k in range(1, depth):
        text = step.format(text, k)
    return text


UPWARDS = nested("abs({}) + {}")


@pytest.mark.parametrize(
    ("objective", "constraints", "answer"),
    [
        (UPWARDS, "", F(780)),
        (f"({UPWARDS}) + 2*({UPWARDS})", "", F(2340)),
        ("x + y^3 + y", f"{UPWARDS} <= 790; y >= x + 9", F(-9)),
        (f"{UPWARDS} - 2*x", "", "unbounded"),
        ("x", f"{UPWARDS} <= 779", "infeasible"),
        (nested("abs({}) + y^2", 12), "", F(0)),
    ],
    ids=["objective", "twice", "constraint", "unbounded", "infeasible", "curved"],
)
def test_nested_abs(objective, constraints, answer):
    problem = toml(objective, constraints)
    result = solve(problem, digits=20)
    assert (
        answer == result.status
        if isinstance(answer, str)
        else from_mpf(result.lower) <= answer <= from_mpf(result.upper)
    )
    assert check(loads(dumps(problem)), result.certificate).valid


@pytest.mark.parametrize(
    "constraints", ["", pytest.param("-5 <= x <= 5; x + y == 1", marks=pytest.mark.slow)]
)
def test_nested_abs_that_is_not_convex_is_refused(constraints):
    with pytest.raises(NotConvexError, match="abs"):
        solve(toml(nested("abs({}) - 1/{}"), constraints))


def any_text(random, depth):
    if not depth:
        return random.choice(["x", "y", "(x - y)", "x^2", "exp(y)", "(x + 1)", "log(x + 4)", "1", "x^3"])
    forms = ["abs({})", "abs({} - 2)", "abs({} + {})", "max({}, {})", "max({}, -{})", "min({}, {})"]
    return random.choice(forms).format(any_text(random, depth - 1), any_text(random, depth - 1))


@pytest.mark.parametrize("count", [30, pytest.param(300, marks=pytest.mark.slow)])
def test_kinks_that_are_accepted_lie_below_their_chords(count):
    random, accepted = Random(count), 0
    for _ in range(count):
        text, low = f"{any_text(random, random.choice([1, 2, 3]))} + x + y", random.randint(-3, 2)
        try:
            require_convex(toml(text, f"{low} <= x <= 3; -2 <= y <= 2"))
        except NotConvexError:
            continue
        accepted += 1
        for _ in range(12):
            p, q = ({"x": F(random.randint(8 * low, 24), 8), "y": F(random.randint(-8, 8), 4)} for _ in "pq")
            middle = plain.value(text, {name: (p[name] + q[name]) / 2 for name in p})
            assert 2 * middle - plain.value(text, p) - plain.value(text, q) <= 1e-30, (text, low)
    assert count / 10 < accepted < count


def test_a_limit_leaves_only_the_users_names():
    result = solve(toml(*OPTIMAL["enclosing ball"][:2]), max_iterations=8)
    assert result.status == "limit" and set(result.x) <= {"x", "y"}


def test_a_matrix_of_variables_comes_back_as_a_matrix():
    X, target = variables("X", (2, 3)), np.array([[1, -2, 3], [0.5, 0, -1]])
    result = solve(Problem(minimize=np.abs(X - target).sum(), subject_to=[X >= 0, X.sum(axis=1) <= 10]))
    assert result.exact == 3 and result.exact_x[X].tolist() == [[1, 0, 3], [0.5, 0, 0]]


def convex_text(random, depth):
    affine = f"({random.randint(-3, 3)}*x + {random.randint(-3, 3)}*y + {random.randint(-4, 4)})"
    if not depth:
        return random.choice([affine, f"abs{affine}", f"{affine}^2", f"norm({affine}, y - 1)"])
    u, v = convex_text(random, depth - 1), convex_text(random, depth - 1)
    forms = ["max({}, {})", "max({}, {})", "({} + {})", "max({}, 0)^2", "softplus({})", "-min(-{}, 1)"]
    return random.choice(forms).format(u, v)


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(k, marks=pytest.mark.slow) for k in range(6, 80))]
)
def test_no_direct_search_on_the_text_beats_a_certified_bound(seed):
    random = Random(seed)
    text = f"{convex_text(random, random.choice([1, 2]))} + (x^2 + y^2)/10"
    result = solve(toml(text), digits=20)
    assert result.status == "optimal", (text, result.reason)
    assert plain.value(text, result.certificate.x) <= result.upper + mp.mpf(1e-60)
    found = minimize(
        lambda p: float(plain.value(text, {"x": F(p[0]), "y": F(p[1])})), [0.1, 0.2], method="Nelder-Mead"
    )
    assert found.fun >= result.lower - 1e-12
