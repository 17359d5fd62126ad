"""A dual is the shadow price of the user's constraint: move its limit, and solve again."""

import warnings

import numpy as np
import pytest

cp = pytest.importorskip("cvxpy")

from iriimai_verify.adapters.cvxpy import answer  # noqa: E402
from tests.adapters.random_models import Case  # noqa: E402

x, y, z = cp.Variable(), cp.Variable(), cp.Variable(12)
u, v = cp.Variable(pos=True), cp.Variable(pos=True)
STEP = 2.0**-12


def moved(constraint, place, step, gp):
    """The constraint with the right side of one entry raised by the step, or its logarithm."""
    left, right = constraint.args
    change = np.zeros(constraint.shape)
    change[place] = step
    return type(constraint)(left, cp.multiply(right, np.exp(change)) if gp else right + change)


def least(model, gp):
    """The optimum of a minimisation, or that of a maximisation negated, in the translation's terms."""
    with warnings.catch_warnings(action="ignore"):
        model.solve(method="iriimai", digits=14, gp=gp)
    found = answer(model)
    if model.status != "optimal":
        return {"infeasible": np.inf, "unbounded": -np.inf}[model.status]
    return found.problem.sign * float(found.result.objective)


def assert_shadow_prices(model, gp=False, chosen=slice(None)):
    """The optimum is convex in each limit, so a price lies between the slopes on its two sides."""
    optimum, rules = least(model, gp), model.constraints
    duals = [np.array(rule.dual_value) for rule in rules[chosen]]
    for k, dual in enumerate(duals):
        for place in np.ndindex(dual.shape):
            for step in (STEP, -STEP):
                changed = [*rules[:k], moved(rules[k], place, step, gp), *rules[k + 1 :]]
                gain = optimum - least(cp.Problem(model.objective, changed), gp)
                assert gain <= dual[place] * step + 1e-5 * STEP * (1 + abs(dual[place])), (k, place, step)


MODELS = {
    "beside an atom's own row": (cp.Minimize(x), x - y >= 0, y == 0, x**3 <= 8),
    "lifted": (cp.Minimize(cp.square(cp.pos(x - 1)) + cp.huber(y)), x - y >= 3, y == 2),
    "in a maximum": (cp.Maximize(cp.sqrt(x) - cp.abs(y)), x + y <= 1, y >= 0.25),
    "unused entry": (cp.Maximize(cp.sqrt(z[:2])[0]), z[0] + z[1] == 1, z[1] >= -4),
    "irrational": (cp.Minimize(cp.square(x) + cp.square(y)), x + y == cp.sqrt(2), x >= 1),
    "running sum": (cp.Minimize(cp.sum_squares(z)), cp.cumsum(z)[-2:] >= [1, 3]),
    "geometric": (cp.Minimize(u + 2 * v), u * v == 3, v >= 2),
}


@pytest.mark.parametrize("name", MODELS)
def test_a_dual_is_a_shadow_price(name):
    objective, *constraints = MODELS[name]
    assert_shadow_prices(cp.Problem(objective, constraints), gp=name == "geometric")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [6, 10, 15, 17, 21, 23, 25, 28, 31, 32, 34, 39])
def test_the_duals_of_a_random_model_are_shadow_prices(seed):
    case = Case(seed)
    assert_shadow_prices(case.model, case.gp, slice(2))


def test_a_constraint_that_forces_a_denominator_to_zero_gets_no_price():
    forcing, other = y <= 0, z[0] >= 1
    cp.Problem(cp.Minimize(cp.quad_over_lin(x - 2, y) + x + 3 * z[0]), [forcing, other]).solve(
        method="iriimai"
    )
    assert np.isnan(forcing.dual_value) and other.dual_value == 3
