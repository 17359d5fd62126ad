"""The iterator of steps: the paper's quantities, the step rules and the precision."""

from dataclasses import FrozenInstanceError
from fractions import Fraction
from itertools import islice, pairwise

import mpmath
import pytest

from iriimai_verify import InputError, Problem, example, exp, iterate, variables
from iriimai_verify.errors import AssumptionError
from iriimai_verify.method import formulas
from iriimai_verify.model.arithmetic import context
from iriimai_verify.model.numbers import exact
from tests.references import agrees

x, y = variables("x y")
SQUARE = [x >= 0, x <= 1, y >= 0, y <= 1]


def test_the_disc_has_the_known_first_h_and_limits():
    steps = list(iterate(example("disc"), digits=20))
    assert agrees(steps[0].h, Fraction("1.0390625"), 40)
    assert agrees(steps[-1].g0 / steps[-2].g0, Fraction("0.51949385330"), 11)
    assert agrees(steps[-1].h, Fraction("0.71669960590"), 11)
    assert agrees(steps[-1].t, Fraction("2.68177151346"), 11)
    assert steps[-1].g0 <= 1e-20 < steps[-2].g0


@pytest.mark.parametrize("l", [2, "1.25", 7])
def test_the_direction_is_newtons_for_numerical_derivatives_of_the_product(l):
    problem = Problem(
        minimize=exp(x) + y**2 - 1, subject_to=[x**2 + y**2 <= 4, x >= 0], start=[1, "1/2"], optimum=0
    )
    step, ctx = next(iterate(problem, l=l)), context(60)

    def product(a, b):
        return (ctx.exp(a) + b * b - 1) ** (2 + ctx.mpf(l)) / ((4 - a * a - b * b) * a)

    def derivative(*order):
        return ctx.diff(product, (1, 0.5), order)

    hessian = ctx.matrix([[derivative(2, 0), derivative(1, 1)], [derivative(1, 1), derivative(0, 2)]])
    xi = ctx.lu_solve(hessian, [-derivative(1, 0), -derivative(0, 1)])
    assert agrees(step.xi["x"], exact(xi[0]), 50)
    assert agrees(step.xi["y"], exact(xi[1]), 50)
    assert agrees(step.g, exact(ctx.log(product(ctx.one, ctx.one / 2))), 50)
    start, direction = (ctx.one, ctx.one / 2), [ctx.convert(step.xi[name]) for name in "xy"]
    slope = ctx.diff(
        lambda t: ctx.log(product(*(a + t * d for a, d in zip(start, direction, strict=True)))),
        ctx.convert(step.t),
    )
    assert abs(slope) < 1e-50


def test_each_step_leads_to_the_next_in_the_users_variables():
    (z,) = variables("z")
    problem = Problem(maximize=x + 2 * y - z**2, subject_to=[x + y + z == 1, x >= 0, y >= 0, z >= -1])
    steps = list(islice(iterate(problem), 12))
    for here, there in pairwise(steps):
        for name in "xyz":
            assert agrees(here.x[name] + here.t * here.xi[name], exact(there.x[name]), 60)
        assert agrees(sum(here.x.values()), 1, 60)
    assert steps[-1].objective < 3 < steps[-1].b


def test_steps_are_immutable():
    step = next(iterate(example("disc")))
    with pytest.raises(FrozenInstanceError):
        step.h = 0
    with pytest.raises(TypeError):
        step.x["x"] = 0


def test_the_global_precision_is_neither_changed_nor_used():
    expected = [step.h for step in islice(iterate(example("softplus")), 8)]
    with mpmath.workdps(5):
        for step, h in zip(iterate(example("softplus")), expected, strict=False):
            assert mpmath.mp.dps == 5
            assert step.h == h


def test_guard_digits_rise_and_keep_the_last_h_accurate():
    steps = list(iterate(example("disc"), digits=30))
    finer = list(islice(iterate(example("disc"), digits=90), len(steps)))
    assert steps[-1].digits >= steps[0].digits + 50
    assert agrees(steps[-1].h, exact(finer[-1].h), 30)


@pytest.mark.parametrize(
    ("rule", "t", "fall"),
    [("fixed", Fraction(1, 52), Fraction(1, 208)), ("sharp", Fraction(1, 10), Fraction(1, 40))],
)
def test_a_fixed_step_lowers_g_by_its_guarantee(rule, t, fall):
    for here, there in pairwise(islice(iterate(example("disc"), step=rule), 30)):
        assert agrees(here.t, t, 60)
        assert exact(there.g - here.g) <= -fall


def test_backtracking_converges():
    last = list(iterate(example("hs12").replace(optimum=-30), digits=12, step="backtracking"))[-1]
    assert agrees(last.objective, -30, 12)


def test_a_rule_of_ones_own_is_used_and_may_not_leave_the_feasible_set():
    step = next(iterate(example("disc"), step=lambda ray: formulas.v_bar(ray.ctx, 1, 2, 1, ray.direction.h)))
    assert step.t == step.v_bar
    with pytest.raises(AssumptionError, match="leaves the feasible set"):
        next(iterate(example("disc"), step=lambda ray: 100))


@pytest.mark.parametrize(
    ("objective", "start"),
    [
        (x + y, ["1/2", "1/2"]),  # the ray runs into a vertex
        (x, ["1/2", "1/2"]),  # into an edge
        ((x - "0.5") ** 2 + (y - "0.5") ** 2, ["3/4", "1/2"]),  # through an optimum inside
        (exp(x - "0.5") - x - "0.5" + (y - "0.5") ** 2, ["3/4", "1/2"]),
    ],
)
def test_a_line_search_may_end_at_the_optimum(objective, start):
    steps = list(iterate(Problem(minimize=objective, subject_to=SQUARE, start=start, optimum=0)))
    assert len(steps) == 2
    assert 0 < steps[-1].g0 < 1e-50
    assert min(steps[-1].slacks) > 0


def test_a_start_that_is_optimal_gives_an_empty_run():
    problem = Problem(minimize=(x - "0.5") ** 2, subject_to=SQUARE, start=["0.5", "0.1"], optimum=0)
    assert list(iterate(problem)) == []


def test_quantities_that_need_a_harmonic_constant_are_absent_without_one():
    problem = Problem(minimize=x**4 + y, subject_to=[x**2 + y**2 <= 1])
    step = next(iterate(problem))
    assert (step.v, step.v_bar, step.r) == (None, None, None)
    with pytest.raises(AssumptionError, match="harmonic constant"):
        next(iterate(problem, step="fixed"))


@pytest.mark.parametrize("options", [{"l": 1}, {"l": "x"}, {"digits": 0}, {"digits": 1.5}, {"step": "huge"}])
def test_bad_arguments_are_refused_at_once(options):
    with pytest.raises(InputError):
        iterate(example("disc"), **options)


def test_names_stay_text_in_a_notebook():
    (v,) = variables(["<b>"])
    step = next(iterate(Problem(minimize=v, subject_to=[v >= 0, v <= 1])))
    assert "&lt;b&gt;" in step._repr_html_()
