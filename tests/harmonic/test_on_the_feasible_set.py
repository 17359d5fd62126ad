"""Constants that need the shape of the feasible set, against finite differences of the text as written."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from scipy.linalg import eigh

from iriimai_verify import harmonic_constant, loads
from iriimai_verify.harmonic.taylor import TAYLOR, coordinates
from iriimai_verify.model.arithmetic import Balls
from iriimai_verify.model.evaluation import Evaluator
from iriimai_verify.turns import precision

FUNCTIONS = vars(math) | {"logsumexp": lambda *u: math.log(sum(map(math.exp, u)))}


def written(objective, constraints, names):
    quoted = ", ".join(f'"{c}"' for c in constraints)
    return loads(f'variables = {list(names)}\nminimize = "{objective}"\nsubject_to = [{quoted}]')


def plain(text, names):
    return eval(f"lambda {', '.join(names)}: {text.replace('^', '**')}", dict(FUNCTIONS))


def sampled_constant(objective, constraints, names, span):
    """The greatest ratio of curvatures between sampled points, most of them on the boundary."""
    f, tests = plain(objective, names), [plain(c, names) for c in constraints]
    rng, n = random.Random(0), len(names)

    def is_feasible(x):
        try:
            return all(test(*x) for test in tests)
        except ValueError:
            return False

    def anywhere():
        return np.array([rng.uniform(*span) for _ in names])

    def hessian(x, h=1e-4):
        e = np.eye(n) * h
        corners = [(s, t) for s in (1, -1) for t in (1, -1)]
        return np.array([[sum(s * t * f(*(x + s * a + t * b)) for s, t in corners) for a in e] for b in e])

    points = []
    while not points:
        points = [x for x in [anywhere()] if is_feasible(x)]
    for _ in range(50):
        inside, outside = rng.choice(points), 3 * anywhere() - sum(span)
        for _ in range(12):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if is_feasible(middle) else (inside, middle)
        points += [inside, (inside + points[0]) / 2][: 1 + (len(points) % 5 == 1)]
    hessians = [hessian(x) for x in points]
    return max(eigh(a, b, eigvals_only=True)[-1] for a in hessians[::2] for b in hessians)


def box(names, lo, hi):
    return [f"{lo} <= {name} <= {hi}" for name in names]


slow = pytest.mark.slow
CASES = [
    ("logsumexp(x, y, 0) - x/2 - y/4", box("xy", -1, 1), "xy", (-1, 1), 1.3),
    ("-x^0.3*y^0.5", ["2*x + 3*y <= 12", "x >= 1", "y >= 1"], "xy", (1, 5), 1.6),
    ("x^2/y + y^2", box("xy", 1, 2), "xy", (1, 2), 1.6),
    ("logsumexp(a, b, c, d, f, 0)", box("abcdf", -1, 1), "abcdf", (-1, 1), 5),
    ("-(a*b)^0.1*c^0.2*d^0.2*f^0.1", box("abcdf", 1, 2), "abcdf", (1, 2), 10),
    ("1/(x*y*z)", box("xyz", 1, 2), "xyz", (1, 2), 15),
    ("exp(logsumexp(x, y, z, 0)/2)", box("xyz", 0, 1), "xyz", (0, 1), 30),
    ("-log(x) + y^2", ["x^2 + y^2 <= 4", "(x - 2)^2 + (y - 2)^2 <= 3.9"], "xy", (0, 2), 30),
    ("-log(x) + y^2", ["(x - y)^2 + (x - 1)^2/9 <= 0.1", "exp(y - x) + y^2 <= 5"], "xy", (0, 2), 30),
    pytest.param("x*log(x/y) + 1/y", box("xy", 1, 2), "xy", (1, 2), 2, marks=slow),
    pytest.param("x^3/y", box("xy", 1, 2), "xy", (1, 2), 3, marks=slow),
    pytest.param("sqrt(1 + x^2 + y^4 + y^2)", ["x^2 + y^2 <= 1"], "xy", (-1, 1), 2, marks=slow),
]


@pytest.mark.parametrize(("objective", "constraints", "names", "span", "excess"), CASES)
def test_a_constant_is_above_every_sampled_ratio_and_not_far(objective, constraints, names, span, excess):
    found = harmonic_constant(written(objective, constraints, names))
    seen = sampled_constant(objective, constraints, names, span)
    assert seen * 0.999 <= found.value <= seen * excess
    assert not found.everywhere


def test_a_hessian_may_be_singular_in_a_fixed_direction():
    # Along x - y the second derivative is 1/(4·cosh²((x - y)/2)).
    found = harmonic_constant(written("logsumexp(x, y)", box("xy", -1, 1), "xy"))
    assert math.cosh(1) ** 2 <= found.value <= math.e**2 + 1e-4


def test_only_the_curvature_along_the_equalities_counts():
    bounds = ["x >= 1", "y >= 1"]
    assert harmonic_constant(written("-sqrt(x*y)", [*bounds, "x + 2*y <= 6"], "xy")).value is None
    # On the line the second derivative is a multiple of (xy)^(-3/2), and xy runs from 5/2 to 9/2.
    found = harmonic_constant(written("-sqrt(x*y)", [*bounds, "x + 2*y == 6"], "xy"))
    assert 1.8**1.5 <= found.value <= 1.8**1.5 * 1.01


def test_tangents_bound_a_variable_that_no_one_constraint_does():
    names = "abcdfg"
    balls = [" + ".join(f"({a} - {c})^2" for a in names) + " <= 7" for c in (0, 2)]
    # The spheres meet at distance 1 from (1, ..., 1), across the diagonal.
    least, most = 1 - (5 / 6) ** 0.5, 1 + (5 / 6) ** 0.5
    found = harmonic_constant(written("-log(a)", balls, names))
    assert (most / least) ** 2 <= found.value <= 3 * (most / least) ** 2


def test_a_set_that_reaches_the_singularity_gets_no_constant():
    found = harmonic_constant(written("-log(x)", ["x^2 + y^2 <= 4", "(x - 2)^2 + (y - 2)^2 <= 4.001"], "xy"))
    assert found.value is None and "state it as harmonic_constant" in found.reason


@pytest.mark.parametrize(
    "text",
    [
        "log(1 + exp(x - 2*y)) + log(cosh(3*x*y)) + x*log(x)",
        "sin(x*y)/cosh(y) + tan(x/2) + atan(y)*asinh(x) - tanh(x*y)*sinh(y)*cos(x)",
        "(x + y^2)^1.5 + x^sqrt(2) + (x - 2*y)^3 + 1/(y - 3)^2",
    ],
)
def test_a_taylor_model_holds_the_hessian_at_each_point_of_its_box(text):
    f, rng = written(text, [], "xy").objective, random.Random(1)
    sides = [(Fraction(1), Fraction(17, 16)), (Fraction(-1, 64), Fraction(1, 32))]
    with precision(64):
        models = Evaluator(f, {"x": 0, "y": 1}, TAYLOR).jet(coordinates(sides)).hessian
        for _ in range(20):
            place = [Fraction(rng.choice((-8, 8, rng.randint(-8, 8))), 8) for _ in sides]
            x = [
                Balls().number((lo + hi + e * (hi - lo)) / 2)
                for (lo, hi), e in zip(sides, place, strict=True)
            ]
            for pair, entry in Evaluator(f, {"x": 0, "y": 1}, Balls()).jet(x).hessian.items():
                linear = sum(
                    slope * arb(float(e)) for slope, e in zip(models[pair].slopes, place, strict=True)
                )
                assert (models[pair].constant + linear).contains(entry)


def test_tangents_with_irrational_slopes_bound_a_variable():
    # exp(x) - 2x is at most 2 between -0.76803... and 1.67834...
    found = harmonic_constant(written("exp(x)", ["exp(x) - 2*x <= 2"], "x"))
    assert math.exp(0.76803 + 1.67834) <= found.value <= math.exp(0.76804 + 1.67835) * 1.001
    assert harmonic_constant(written("exp(x)", ["exp(-x) - 2*x <= 2"], "x")).value is None


def test_a_norm_has_a_constant_only_away_from_its_apex():
    objective = "norm(x, y) + x^2 + y^2"
    assert harmonic_constant(written(objective, box("xy", -1, 2), "xy")).value is None
    assert harmonic_constant(written(objective, [*box("xy", -1, 2), "x + y >= 1"], "xy")).value > 1
