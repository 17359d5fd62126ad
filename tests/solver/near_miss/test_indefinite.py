"""A covariance matrix that rounding made indefinite, from each way in."""

import json
import re
from fractions import Fraction

import numpy as np
import pytest
from click.testing import CliRunner

import iriimai_verify as iv
from iriimai_verify.cli import main

SAMPLES = np.random.default_rng(0).normal(size=(3, 4))
COVARIANCE = np.cov(SAMPLES.T)
#: Its exact square root, in which no rounding can do harm.
FACTOR = (SAMPLES - SAMPLES.mean(axis=0)) / np.sqrt(2)
w = iv.variables("w", 4)
SIMPLEX, GAIN = [w.sum() <= 1, w >= 0], np.array([1, 2, 3, 4]) @ w
MODELS = {
    "objective": lambda risk: iv.Problem(minimize=risk - GAIN / 9, subject_to=SIMPLEX),
    "maximised": lambda risk: iv.Problem(maximize=GAIN - 1e8 * risk, subject_to=SIMPLEX),
    "small": lambda risk: iv.Problem(minimize=1e-12 * (risk - GAIN), subject_to=SIMPLEX),
    "constraint": lambda risk: iv.Problem(maximize=GAIN, subject_to=[risk <= 0.01, *SIMPLEX]),
    "under a root": lambda risk: iv.Problem(maximize=GAIN, subject_to=[iv.sqrt(risk) <= 0.1, *SIMPLEX]),
    "hidden domain": lambda risk: iv.Problem(
        minimize=risk + w[0] + 0 * iv.sqrt(w[0] - 0.5), subject_to=SIMPLEX
    ),
}


def stated(text):
    return Fraction(re.search(r"by at most ([-.e\d]*\d)", text)[1])


@pytest.mark.parametrize("name", MODELS)
def test_the_refusal_says_so_and_the_repair_gives_the_optimum_that_was_meant(name):
    problem = MODELS[name](w @ COVARIANCE @ w)
    with pytest.raises(iv.NotConvexError, match=r"rounding could explain.*repair=True") as refusal:
        iv.solve(problem)
    result = iv.solve(problem, repair=True, digits=15)
    meant = iv.solve(MODELS[name](((FACTOR @ w) ** 2).sum()), digits=15)
    assert float(result.objective) == pytest.approx(float(meant.objective), rel=1e-6)
    assert iv.check(iv.loads(iv.dumps(result.repaired)), result.certificate).valid
    assert stated(result.warnings[0]) == stated(str(refusal.value))


def test_no_coefficient_moves_by_more_than_is_stated():
    data = {"Q": COVARIANCE, "c": [-1, 0, 0, 0], "bounds": (0, 1)}
    given, result = iv.problem_from_matrices(**data).objective, iv.quadprog(**data, repair=True)
    change = result.repaired.objective - given
    assert not change.linear and all(a == b for a, b in change.quadratic)
    assert 0 < max(change.quadratic.values()) <= stated(result.warnings[0]) < 1e-14


@pytest.mark.parametrize(
    "Q",
    [
        COVARIANCE - 1e-6 * np.eye(4),
        [[1e12, 0, 0], [0, 1, 2], [0, 2, 1]],
        [[1e12, 1, 0], [1, 1, 2], [0, 2, 1]],
    ],
)
def test_a_matrix_that_is_really_indefinite_is_not_mended(Q):
    with pytest.raises(iv.NotConvexError, match="second derivative"):
        iv.quadprog(Q, np.zeros(len(Q)), repair=True)


def test_a_warning_says_when_the_added_squares_alone_bound_the_problem():
    free, boxed = (iv.quadprog(COVARIANCE, [1, 2, 3, 4], bounds=(-b, b), repair=True) for b in (np.inf, 100))
    assert "may decide the optimum" in free.warnings[1] and len(boxed.warnings) == 1


def test_a_convex_problem_is_left_alone():
    result = iv.quadprog([[1, 1], [1, 1]], [0, 0], repair=True)
    assert result.repaired is None and not result.warnings


def test_from_cvxpy():
    cp = pytest.importorskip("cvxpy")
    from iriimai_verify.adapters.cvxpy import answer

    x = cp.Variable(4)
    risk, rows = cp.quad_form(x, COVARIANCE, assume_PSD=True), [cp.sum(x) == 1, x >= 0]
    for model in (cp.Problem(cp.Minimize(risk), rows), cp.Problem(cp.Maximize(x[0]), [risk <= 0.05, *rows])):
        rough = model.solve(solver="CLARABEL")
        with pytest.raises(iv.NotConvexError, match="repair=True"):
            model.solve(method="iriimai")
        assert model.solve(method="iriimai", digits=15, repair=True) == pytest.approx(rough, abs=1e-6)
        assert stated(answer(model).result.warnings[0]) < 1e-14


@pytest.mark.parametrize("limit", [[], ["--time-limit", "100"]])
def test_from_a_file(limit, tmp_path):
    def run(*words):
        return CliRunner().invoke(main, [*map(str, words), "--json"], catch_exceptions=False)

    file, repaired, proof = (tmp_path / name for name in ("p.toml", "repaired.toml", "proof.json"))
    iv.save(MODELS["objective"](w @ COVARIANCE @ w), file)
    assert "--repair" in json.loads(run("solve", file, *limit).stdout)["error"]
    assert run("solve", file, "--repaired", repaired).exit_code == 2
    done = run("solve", file, "--repair", "--repaired", repaired, "--certificate", proof, *limit)
    (warning,) = json.loads(done.stdout)["warnings"]
    assert done.exit_code == 0 and done.stderr == f"warning: {warning}\n"
    assert run("check", repaired, proof).exit_code == 0 and run("check", file, proof).exit_code == 2
