"""The rule "two-rays", by each way in."""

import json
from fractions import Fraction
from itertools import pairwise

import mpmath
import pytest
from click.testing import CliRunner

from iriimai_verify import Problem, audit, example, exp, iterate, solve, variables
from iriimai_verify.cli import main
from iriimai_verify.method import step_rules
from iriimai_verify.method.form import standard_form
from iriimai_verify.method.loop import Walk

x, y, z = variables("x y z")
CURVED = Problem(
    minimize=x,
    subject_to=[x >= exp(y) - 1 - y + z**2 + (x + y + z) ** 2, x + y <= 2],
    optimum=0,
    start=["0.5", "0.1", "-0.3"],
)


def test_zeta_is_the_formula_by_numerical_differentiation():
    def barrier(a, b, c):
        return -mp.log(a - mp.exp(b) + 1 + b - c**2 - (a + b + c) ** 2) - mp.log(2 - a - b)

    mp = mpmath.mp.clone()
    mp.dps = 40
    point, units = [mp.mpf(c) for c in ("0.5", "0.1", "-0.3")], [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
    slope = mp.matrix([mp.diff(barrier, point, i) for i in units])
    hessian = mp.matrix(
        [[mp.diff(barrier, point, [a + b for a, b in zip(i, j, strict=True)]) for i in units] for j in units]
    )
    u, v = mp.lu_solve(hessian, [2, 0, 0]), mp.lu_solve(hessian, slope)
    zeta = next(iterate(CURVED, step="two-rays")).zeta
    assert mp.norm(mp.matrix([zeta[name] for name in "xyz"]) + u + (1 + 2 * v[0]) * v) < 1e-30


def test_each_step_goes_along_the_ray_that_it_names():
    steps = list(iterate(example("hs12").replace(optimum=-30), digits=6, step="two-rays"))
    assert {step.zeta is None for step in steps} == {True, False}
    for step, after in pairwise(steps):
        direction = step.zeta or step.xi
        assert all(abs(step.x[a] + step.t * direction[a] - after.x[a]) < 1e-20 for a in step.x)


def test_the_error_is_squared():
    errors = [step.g0 for step in iterate(CURVED, digits=100, step="two-rays")]
    assert len(errors) == 7
    assert all(after < before**2 for before, after in pairwise(errors))


def test_where_only_the_objective_curves_there_is_one_ray():
    form = standard_form(Problem(minimize=(x - 1) ** 2 + 3 * (y - 1) ** 2, subject_to=[x**4 + y**4 <= 16]))
    here = Walk(form, [0, 0], l=Fraction(2), digits=10, b=0, rule=step_rules.two_rays).position()
    assert here.taken is here.ray and here.t > 0


@pytest.mark.parametrize("optimum", [0, None])
def test_the_papers_method_takes_it_and_gains_if_the_optimum_is_known(optimum):
    disc = example("disc").replace(optimum=optimum)
    one, two = (solve(disc, digits=10, method="paper", step=rule) for rule in ("exact", "two-rays"))
    assert two.status == "optimal" and two.lower <= 0 <= two.upper
    assert two.iterations <= one.iterations / (1 if optimum is None else 5)


def test_an_audit_finds_the_optimum_and_keeps_theorem_3_3():
    report = audit(CURVED.replace(optimum=None), digits=30, step="two-rays", claims="main")
    assert report.status == "holds" and len(report.iterates) < 8
    assert (report.rate.predicted_order, report.rate.predicted_rate) == (2, None)


def test_the_command_line():
    def run(*arguments):
        return CliRunner().invoke(main, [*arguments, "example:disc", "--step", "two-rays"]).stdout

    assert json.loads(run("solve", "--method", "paper", "--json"))["iterations"] < 15
    assert "along ζ" in run("audit", "--claim", "lemma-3.2")
    assert json.loads(run("audit", "--claim", "lemma-3.2", "--json"))["iterates"][0]["along"] == "zeta"
