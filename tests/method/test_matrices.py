"""The paper's algorithm, its preparation and `audit` on problems with matrix inequalities."""

import math

import numpy as np
import pytest
from click.testing import CliRunner

from iriimai_verify import FalsePremiseError, Problem, audit, example, iterate, loads, solve, variables
from iriimai_verify.cli import main
from iriimai_verify.errors import AssumptionError
from iriimai_verify.method import estimate
from iriimai_verify.referee.campaign import falsify


def problem(objective, *constraints, more=""):
    return loads(
        f'variables = ["x", "y"]\nminimize = "{objective}"\nsubject_to = {list(constraints)}\n{more}'
    )


HYPERBOLA = "[[x, 1], [1, y]] >> 0"


@pytest.mark.parametrize(
    ("objective", "constraints", "value"),
    [
        ("x + y", [HYPERBOLA], 2),
        ("x + y", [HYPERBOLA, "x == 4*y"], 2.5),
        ("x + 4*y", ["[[x - 1000, 1], [1, y]] >> 0", "x <= 1e4"], 1004),
        ("abs(x - 0.5) + y", [HYPERBOLA], 1.5),
        ("x^2 + y^2", [HYPERBOLA, "[[x, y], [y, x]] << [[9, 0], [0, 9]]"], 2),
        # The determinant is positive again beyond x = 1, where the matrix is negative definite.
        ("-x", ["[[1 - x, y], [y, 1 - x]] >> 0", "x >= -1", "y >= 0.25"], -0.75),
        ("y", ["[[1, x, y], [x, 1, x], [y, x, 1]] >> 0", "x >= 0.5"], -0.5),
    ],
)
def test_the_optimum_is_reached_from_inside(objective, constraints, value):
    assert abs(estimate(problem(objective, *constraints), digits=8).objective - value) < 1e-7 * abs(value)


def test_a_matrix_counts_its_order_and_each_step_gains_an_eighth():
    run = iterate(problem("x + y", HYPERBOLA, "x + y <= 6", more="optimum = 2\nstart = [4, 1]"), digits=8)
    steps = list(run)
    assert (run.m, run.l, run.harmonic_constant) == (3, 4, 1)
    assert steps[0].g == pytest.approx(math.log(3**7 / (4 * 1 - 1) / (6 - 5)))
    assert max(np.diff([float(step.g) for step in steps])) < -1 / 8


def test_what_is_not_strictly_inside_is_named():
    with pytest.raises(FalsePremiseError, match="not strictly inside c1"):
        iterate(problem("x + y", HYPERBOLA, more="start = [-2, -2]"))
    with pytest.raises(AssumptionError, match="no strictly feasible point"):
        iterate(problem("x", "[[x, y], [y, 0]] >> 0"), digits=5)
    with pytest.raises(AssumptionError, match="order 31"):
        iterate(Problem(minimize=(t := variables("t u")[0]), subject_to=[t * np.eye(31) >> 0]))


def test_the_papers_method_gives_a_certified_answer():
    result = solve(problem("x + 2*y", HYPERBOLA), method="paper", digits=10)
    assert result.status == "optimal"
    assert float(result.objective) == pytest.approx(math.sqrt(8))


def test_the_audit_checks_the_results_for_matrices():
    report = audit(example("pentagon"), digits=5, samples=4, max_iterates=4)
    checked = {id for id, tally in report.claims.items() if tally.checked}
    assert (report.status, report.skipped) == ("holds", ())
    assert report.assumptions[1].detail.endswith("a matrix inequality needs no λ")
    assert checked == set(report.main) == {id for id in report.claims if id.startswith("matrix-")}


def test_a_counterexample_keeps_its_matrix():
    found = falsify("h <= 0.1", problem=problem("x + y", HYPERBOLA), examples=5).counterexample
    assert loads(found.text()).matrix_inequalities


def test_a_start_at_a_singular_matrix_is_a_false_premise_whatever_the_rounding():
    given = problem("x + y", "[[x, 0.1], [0.1, y]] >> 0", "x + y <= 3", more='start = [0.3, "1/30"]')
    report = audit(given, digits=3, max_iterates=1)
    assert report.false_premises == ("the stated start is not strictly inside c1",)
    assert report.iterates


def test_the_audit_says_why_it_checked_nothing(tmp_path):
    file = tmp_path / "hyperbola.toml"
    file.write_text(f'variables = ["x", "y"]\nminimize = "x + 2*y"\nsubject_to = ["{HYPERBOLA}"]')
    result = CliRunner().invoke(main, ["audit", str(file), "--digits", "2", "--claim", "theorem-3.1"])
    assert result.exit_code == 1
    assert "Skipped, as the claim is not about matrix inequalities." in result.stdout
