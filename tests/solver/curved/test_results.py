"""What comes with a verdict, or in place of one: x and its error, multipliers, limits and warm starts."""

import random
from fractions import Fraction

import flint
import mpmath
import pytest

from iriimai_verify.certificate import check
from iriimai_verify.examples import example
from iriimai_verify.formats import loads
from iriimai_verify.model.arithmetic import context
from iriimai_verify.model.conversions import from_mpf
from iriimai_verify.model.expression import total, variable
from iriimai_verify.model.functions import log, smooth_function, softplus, variables, xlogx
from iriimai_verify.model.problem import Problem
from iriimai_verify.solver import curved, solve
from iriimai_verify.solver.monitor import Monitor
from tests.references import agrees, optimum
from tests.solver.curved.corpus import OPTIMAL, problem

MP = context(150)
CURVED = ["disc", "softplus", "hs12", "hs34", "hs43", "hs65", "flat_utility"]


@pytest.mark.parametrize("name", [*CURVED, "pentagon"])
def test_the_bundled_examples(name):
    result = solve(example(name), digits=100)
    assert result.status == "optimal"
    assert agrees(result.objective, optimum(name), 100)


def test_a_rational_optimum_is_exact():
    result = solve(example("hs43"))
    assert result.exact == -44
    assert dict(result.exact_x) == {"a": 0, "b": 1, "c": 2, "d": -1}
    assert list(result.exact_multipliers.values()) == [-1, 0, -2]


@pytest.mark.parametrize(
    ("name", "x", "digits"),
    [
        ("lens", [MP.mpf(1) / 2, MP.sqrt(3) / 2], 55),
        ("range", [MP.mpf(1), +MP.e], 55),
        ("order quantity", [MP.sqrt(MP.mpf(200) / 3)], 55),
        ("opposite rows", [MP.mpf(1) / 2] * 2, 55),
        ("three circles", [MP.mpf(0), MP.sqrt(2)], 25),
        ("zero multiplier", [MP.mpf(0), MP.log(2)], 25),
    ],
)
def test_the_error_of_x_is_proved_and_true(name, x, digits):
    result = solve(problem(OPTIMAL[name][0]))
    error = max(
        abs(found - from_mpf(true)) for found, true in zip(result.certificate.x.values(), x, strict=True)
    )
    assert error <= from_mpf(result.x_error) + Fraction(1, 10**140)
    assert result.x_error < 10.0**-digits


@pytest.mark.parametrize("name", ["irrational quartic", "vanishing exp"])
def test_no_error_is_claimed_for_x_where_none_is_proved(name):
    assert solve(problem(OPTIMAL[name][0])).x_error is None


@pytest.mark.parametrize(("sense", "sign"), [("min", 1), ("max -1*", -1)])
def test_multipliers_are_shadow_prices_and_tight_bounds_are_met_exactly(sense, sign):
    result = solve(problem(f"x y: {sense} (exp(x) - y); 1 <= x <= 2; y^2 <= 2; y >= -7"))
    expected = [sign * MP.e, -sign / MP.sqrt(8), MP.mpf(0)]
    assert all(
        agrees(y, from_mpf(true), 50) for y, true in zip(result.multipliers.values(), expected, strict=True)
    )
    assert result.certificate.x["x"] == 1


def test_rounding_x_keeps_it_feasible_at_many_digits():
    stages = []
    result = solve(
        problem(OPTIMAL["maximise"][0]), digits=20_000, on_progress=lambda at: stages.append(at.stage)
    )
    assert result.status == "optimal"
    assert "descent" not in stages[stages.index("Newton's method") :]


@pytest.mark.parametrize("iterations", [8, 14])
def test_a_limit_leaves_rigorous_bounds(iterations):
    result = solve(example("hs34"), max_iterations=iterations)
    assert result.status == "limit"
    assert from_mpf(result.lower) < optimum("hs34") < from_mpf(result.upper) < from_mpf(result.lower) + 1


def test_an_interrupt_leaves_bounds_and_the_callers_precision():
    def interrupt(progress):
        if progress.stage == "Newton's method":
            raise KeyboardInterrupt

    before = flint.ctx.prec, mpmath.mp.prec
    result = solve(example("flat_utility"), on_progress=interrupt)
    assert (flint.ctx.prec, mpmath.mp.prec) == before
    assert result.status == "limit"
    assert from_mpf(result.lower) < optimum("flat_utility") < from_mpf(result.upper) < 15


@pytest.mark.parametrize("name", CURVED)
def test_finishing_from_a_near_point_takes_newton_steps_alone(name):
    near = {a: Fraction(float(value)) for a, value in solve(example(name), digits=20).x.items()}
    monitor = Monitor()
    outcome = curved.finish(example(name), near, 60, monitor)
    assert check(example(name), outcome.certificate)
    assert agrees(outcome.objective, optimum(name), 60)
    assert "descent" not in {record.stage for record in monitor.history}


def test_finishing_from_a_poor_point_says_that_it_descended():
    monitor = Monitor()
    outcome = curved.finish(example("hs65"), dict.fromkeys("abc", Fraction(9)), 30, monitor)
    assert agrees(outcome.objective, optimum("hs65"), 30)
    assert any("fast method" in phrase for phrase in monitor.added)


def python_function():
    return smooth_function(
        lambda m, u: m.exp(u[0]) + u[1] ** 2,
        lambda m, u: [m.exp(u[0]), 2 * u[1]],
        lambda m, u: [[m.exp(u[0]), 0], [0, 2]],
        curvature="convex",
        name="mine",
    )


def test_a_python_function_is_solved_but_not_proved():
    x, y = variables("x y")
    result = solve(Problem(maximize=x, subject_to=[python_function()(x, y) <= 3, y >= 1]), digits=80)
    assert (result.status, result.lower, result.upper) == ("unproved", None, None)
    assert "mine" in result.reason
    assert agrees(result.objective, from_mpf(MP.log(2)), 80)


def test_a_python_function_gives_no_verdict_of_infeasibility():
    x, y = variables("x y")
    result = solve(Problem(maximize=x, subject_to=[python_function()(x, y) <= 1, x >= 1]))
    assert result.status == "unproved"
    assert "feasible" in result.reason


def water_filling(n):
    """Its floors are 1/n, ..., n/n, and the level is known in closed form."""
    x = [variable(f"x{j}") for j in range(n)]
    floors = [Fraction(j + 1, n) for j in range(n)]
    level = Fraction(1, 2) + Fraction(1, 3 * n)
    budget = sum(level - floor for floor in floors if floor < level)
    objective = total(log(a + floor) for a, floor in zip(x, floors, strict=True))
    best = sum(MP.log(MP.fdiv(*max(level, floor).as_integer_ratio())) for floor in floors)
    return Problem(maximize=objective, subject_to=[total(x) == budget, *(a >= 0 for a in x)]), best


def entropy(n):
    """The uniform distribution meets its 2n random rows strictly."""
    rng, x = random.Random(n), [variable(f"x{j}") for j in range(n)]
    rows = [total(rng.sample(x, 5)) <= Fraction(rng.randint(51, 90), 10 * n) for _ in range(2 * n)]
    return Problem(minimize=total(map(xlogx, x)), subject_to=[total(x) == 1, *rows]), -MP.log(n)


def logistic(n):
    """Every sample occurs with both labels, so the best weights are those that give each the odds 1."""
    rng, x = random.Random(n), [variable(f"x{j}") - Fraction(j, n) for j in range(n)]
    scores = [
        total(a * rng.randint(1, 9) * rng.choice([1, -1]) for a in rng.sample(x, 10)) / 9
        for _ in range(2 * n)
    ]
    return Problem(minimize=total(softplus(u) + softplus(-u) for u in scores)), 4 * n * MP.log(2)


def ball(n):
    """One curved row among 2n flat ones, which all lie beyond it."""
    rng, x = random.Random(n), [variable(f"x{j}") for j in range(n)]
    rows = [
        total(a * rng.choice([1, -1]) for a in rng.sample(x, 9)) <= rng.randint(5, 9) for _ in range(2 * n)
    ]
    return Problem(minimize=total(x), subject_to=[*rows, total(a * a for a in x) <= 2]), -MP.sqrt(2 * n)


@pytest.mark.parametrize("n", [40, pytest.param(500, marks=pytest.mark.slow)])
@pytest.mark.parametrize("family", [water_filling, entropy, logistic, ball])
def test_many_variables(family, n):
    large, best = family(n)
    result = solve(large)
    assert result.status == "optimal"
    assert agrees(result.objective, from_mpf(best), 50)
    assert result.iterations < 200


@pytest.mark.parametrize(("slope", "shift"), [(3, 1), (5, -2), (20, 3), (1, 0)])
def test_a_flat_tail_does_not_make_the_descent_cycle(slope, shift):
    text = f'variables = ["x"]\nminimize = "log(1 + exp(-{slope}*x - ({shift})))"\n'
    result = solve(loads(text), digits=20, max_iterations=2000)
    assert result.status == "optimal"
    assert result.lower <= 0 < result.upper < 1e-20


def test_a_shadow_price_is_right_where_the_certificate_needs_only_a_loose_one():
    result = solve(problem("x y: min sqrt(x^2 + y^2) + 2*x; x >= -1e-60"), digits=10)
    assert abs(result.multipliers["c1"] - 1) <= result.multiplier_error < 1e-10


def test_multipliers_that_are_not_unique_are_only_estimates():
    assert solve(problem(OPTIMAL["three circles"][0])).multiplier_error is None


@pytest.mark.parametrize(
    ("text", "attained"),
    [
        # The vanishing term is in a constraint that does not matter.
        ("x z: min (x - sqrt(2))^4; exp(z) <= 2 + x", {True, None}),
        # The optimum is far out, and the objective is level to 80 digits long before it.
        ("x: min exp(-x); x <= 1e6", {True, None}),
        ("x y: min exp(x - y) + exp(y - x)", {True}),
        # The objective tends to its infimum at a point where it has no value.
        ("x y: min x^2/y + y; y >= 0", {False, None}),
        ("x: min x^4; log(x) <= inf", {False, None}),
        ("x y: min x + exp(-y); x >= 0", {False}),
    ],
)
def test_attainment_is_never_wrong(text, attained):
    result = solve(problem(text), digits=20)
    assert result.status == "optimal"
    assert result.attained in attained


@pytest.mark.parametrize("overlap", [0, 1])
def test_a_likelihood_has_no_estimate_unless_the_classes_overlap(overlap):
    rng, w = random.Random(1), variables("w", 4)
    rows = [[1, *(rng.randint(-9, 9) for _ in range(3))] for _ in range(30)]
    data = [(row, int(2 * row[1] - row[2] + 3 * row[3] > 1)) for row in rows]
    data += [(row, 1 - label) for row, label in data[: 6 if overlap else 0]]
    scores = [(total(a * b for a, b in zip(w, row, strict=True)), label) for row, label in data]
    result = solve(Problem(maximize=total(label * u - softplus(u) for u, label in scores)))
    assert result.status == "optimal"
    assert result.attained is bool(overlap)
    assert overlap or result.lower <= 0 <= result.upper


def test_a_single_feasible_point_is_taken_from_the_start():
    a = Fraction(3**90 + 1, 7**50)
    touching = problem(f"x y: min x + exp(y); (x - {a})^2 + y^2 <= 0")
    assert "no point with rational coordinates" in solve(touching, digits=10).reason
    result = solve(touching.replace(start=[a, 0]), digits=10)
    assert result.status == "optimal" and result.certificate.x == {"x": a, "y": 0}
