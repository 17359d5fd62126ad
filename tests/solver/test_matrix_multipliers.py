"""What a solve says of matrix inequalities: multipliers, premises, repairs and bounds on one side."""

import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
from click.testing import CliRunner

from iriimai_verify import Problem, Vector, check, dumps, loads, nearest_feasible, solve, variables
from iriimai_verify.cli import main
from iriimai_verify.solver import curved
from iriimai_verify.solver.result import Finding

x, y, s = variables("x y s")
M = Vector([[x, 1], [1, y]])
D = np.array([[1, 2], [2, -3]])
STEP = Fraction(1, 10**8)


def run(tmp_path, problem, *options):
    (tmp_path / "p.toml").write_text(dumps(problem), encoding="utf-8")
    return CliRunner().invoke(main, ["solve", str(tmp_path / "p.toml"), "--digits", "20", *options]).stdout


def assert_shadow_price(problem_with):
    """The multiplier against a difference quotient, for a problem that is built around a bound."""
    here, there = (solve(loads(dumps(problem_with(D * t))), digits=25) for t in (0, STEP))
    assert here.status == there.status == "optimal"
    rate = float((there.objective - here.objective) * 10**8)
    assert abs(rate) > 0.1
    assert float((here.multipliers["m"] * D).sum()) == pytest.approx(rate, rel=1e-5)
    return here


@pytest.mark.parametrize("sense", [{"minimize": x + 2 * y}, {"maximize": -x - 2 * y}])
@pytest.mark.parametrize(
    "bounded", [lambda B: M >> B, lambda B: B << M, lambda B: -M << B, lambda B: B >> -M]
)
def test_the_multiplier_is_a_shadow_price(sense, bounded):
    assert_shadow_price(lambda B: Problem(**sense, subject_to=bounded(B).named("m")))


@pytest.mark.parametrize(
    ("objective", "rows"),
    [
        (abs(x - 3 * y) + x, []),
        (s + y, [x**2 + y**2 <= s**2, s >= 0]),
        (x * s + y, [s == x]),
        pytest.param(s**3 + x + y, [s >= x - 4, x >= 4], marks=pytest.mark.slow),
    ],
    ids=["a kink", "a cone", "an equality", "an implied row"],
)
def test_matrices_pass_through_each_rewriting(objective, rows):
    assert_shadow_price(lambda B: Problem(minimize=objective, subject_to=[*rows, (M >> B).named("m")]))


def test_every_way_out_has_the_matrix(tmp_path):
    problem = Problem(minimize=x + 4 * y, subject_to=[(M >> 0).named("m"), x <= 9, M << 99 * np.eye(2)])
    result, wanted = solve(problem, digits=20), np.array([[1, -2], [-2, 4]])
    for found in (result, pickle.loads(pickle.dumps(result))):
        assert np.allclose(found.multipliers["m"].astype(float), wanted)
        assert np.allclose(found.multipliers["c3"].astype(float), np.zeros((2, 2)))
    with pytest.raises(ValueError, match="read-only"):
        result.multipliers["m"][0, 0] = 0
    assert (result.exact_multipliers is None) == result.multipliers_estimated
    assert "<th>m[1, 2]</th>" in result._repr_html_()
    assert np.allclose(
        np.array(json.loads(run(tmp_path, problem, "--json"))["multipliers"]["m"], float), wanted
    )
    lines = dict(line.strip().rsplit(None, 1) for line in run(tmp_path, problem).splitlines() if "m[" in line)
    assert {k: float(v) for k, v in lines.items()} == pytest.approx(
        {"m[1, 1]": 1, "m[1, 2]": -2, "m[2, 2]": 4}
    )


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_the_weights_of_a_contradiction(sense):
    """⟨Y, X⟩ ≥ 0 and ⟨Z, X - I/2⟩ ≥ 0 add up to a negative constant."""
    result = solve(Problem(**{sense: x}, subject_to=[M >> 0, M << np.eye(2) / 2]), digits=20)
    assert result.status == "infeasible"
    Y, Z = (result.exact_multipliers[name].astype(float) for name in ("c1", "c2"))
    size = np.trace(Y)
    assert min(*np.linalg.eigvalsh(Y), *np.linalg.eigvalsh(-Z)) > -1e-12 * size
    assert np.allclose(np.diag(Y + Z) / size, 0)
    assert 2 * (Y + Z)[0, 1] - np.trace(Z) / 2 < -1e-6 * size


@pytest.mark.parametrize(("start", "is_false"), [((1, 1), False), ((1, 0.99), True), ((-2, -2), True)])
def test_a_stated_start_is_held_against_the_matrix(start, is_false):
    result = solve(Problem(minimize=x + y, subject_to=M >> 0, start=start), digits=10)
    assert result.false_premises == ("the stated start does not satisfy [[x, 1], [1, y]] >> 0",) * is_false


@pytest.mark.slow
def test_a_repair_moves_limits_to_meet_a_matrix():
    problem = Problem(minimize=x + y, subject_to=[M >> 0, x <= 1, y <= 1 - Fraction(1, 10**12)])
    assert nearest_feasible(problem).constraints[0] is problem.constraints[0]
    result = solve(problem, digits=20, repair=True)
    assert (result.status, float(result.objective)) == ("optimal", pytest.approx(2))
    assert "these limits were moved" in result.warnings[0]
    assert check(result.repaired, result.certificate)


@pytest.mark.parametrize(
    ("side", "other", "phrase"), [("lower", "upper", "least"), ("upper", "lower", "most")]
)
def test_a_bound_on_one_side_is_shown(tmp_path, monkeypatch, side, other, phrase):
    beyond = Fraction(1 if side == "lower" else 3)
    monkeypatch.setattr(curved, "solve", lambda *_: Finding(objective=beyond, **{side: Fraction(2)}))
    problem = Problem(minimize=x + y, subject_to=M >> 0)
    assert f"estimate 2, optimum at {phrase} 2," in repr(solve(problem))
    text, record = run(tmp_path, problem), json.loads(run(tmp_path, problem, "--json"))
    assert f"{side}       2 (certified)\n" in text
    assert f"{other}       none is certified\n" in text
    assert (record["status"], record[side], record[other]) == ("unproved", "2", None)
