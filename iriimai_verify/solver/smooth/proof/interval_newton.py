"""How far x is from an optimal point, and the multipliers from its own, by two proofs in ball arithmetic.

The interval Newton test gives as many digits as Newton's method found. Let F(z) = 0 be the optimality
conditions on the active rows, for z = (x, y). If F' is regular throughout a box Z around z, and a box N
strictly inside Z holds z - F'(w)⁻¹·F(z) for every w in Z, then the curve on which F = (1 - t)·F(z) stays in
Z, and ends at a zero of F in N. If y ≥ 0 and the other slacks are positive throughout N, that zero is
optimal, by convexity.

That fails where the active rows are dependent or a multiplier is 0. Strong convexity of the Lagrangian
may then still give half as many digits of x.
"""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb, ctx

from ....algebra import balls as ball_algebra
from ....certificate.values import BALLS, Rejected
from ....diagnosis import require_convex
from ....errors import DomainError
from ....model.arithmetic import Real
from ....model.problem import Problem
from ....turns import precision
from ...engine import Array
from ..arrays import from_flint, middles, power_of_two, rationals, to_flint, zeros
from ..finishing.solution import Solution
from ..form import Form
from ..sparse import as_dense, bordered
from ..systems import as_rows

#: The most variables for which the Hessian is inverted in balls.
_LARGEST_INVERSE = 150
Vector = Mapping[str, Fraction]


class Errors(NamedTuple):
    """What is certified of a feasible point, and of multipliers found on the way."""

    attained: bool | None = None
    #: How far any entry of x, and of the multipliers, can be from that of an optimal pair.
    x_error: Fraction | None = None
    multipliers: Vector | None = None
    multiplier_error: Fraction | None = None


def certified_errors(problem: Problem, form: Form, solution: Solution, x: Vector) -> Errors:
    """What either proof shows."""
    # A condition of the region need not be concave by itself, so neither proof may lean on one.
    if any(
        row.name is None and not row.slack.is_affine and solution.active[i] for i, row in enumerate(form.rows)
    ):
        return Errors()

    def distance(box: Array) -> Fraction:
        return _largest([box[form.index[name]] - BALLS.number(c) for name, c in x.items()])

    with precision(solution.bits):
        with suppress(DomainError, Rejected):
            if pair := _enclosure(form, solution):
                box, y = pair
                edges = [i for i, row in enumerate(form.rows) if row.strict and solution.active[i]]
                if not edges:
                    return Errors(True, distance(box), *_multipliers(problem, form, y))
                # No feasible point is on such an edge, and each step away from it costs the objective.
                return Errors(attained=False if (y[edges] > 0).any() else None)
        with suppress(DomainError, ZeroDivisionError):
            if (box := _sublevel_box(problem, form, solution, x)) is not None:
                return Errors(True, distance(box))
    return Errors()


def _largest(balls: list[Real]) -> Fraction:
    return rationals(np.array([max(ball.abs_upper() for ball in balls)]))[0]


def _multipliers(problem: Problem, form: Form, y: Array) -> tuple[Vector, Fraction]:
    """The midpoints of the rows' multipliers by constraint, which has at most two rows, and their error."""
    found = form.multipliers(dict(zip(form.rows + form.equations, rationals(y), strict=True)))
    error = 2 * _largest([power_of_two(-ctx.prec), *(entry.rad() for entry in y)])
    return {name: problem.sign * value for name, value in found.items()}, error


def _sublevel_box(
    problem: Problem, form: Form, solution: Solution, x: Mapping[str, Fraction]
) -> Array | None:
    """Balls that hold every feasible point at which the objective is at most that at x.

    At such a point x + d, with r = ∇L(x) and ∇²L ⪰ I/K on the way, r·d + |d|²/2K ≤ f(x) - L(x).
    Hence |d| ≤ 2K·|r| + √(2K·(f(x) - L(x))), and by convexity it is enough to know K that far.
    """
    if form.smoothing or len(x) > _LARGEST_INVERSE:
        return None
    functions, y = form.functions(solution.bits), solution.y.copy()
    y[: len(form.rows)] = np.where(y[: len(form.rows)] > 0, y[: len(form.rows)], arb(0))
    weights = np.hstack([[arb(1)], -y])
    point = np.array([BALLS.number(x[name]) for name in form.variables])
    values, jacobian = functions.first(point)
    gap, tilt = abs(-weights[1:] @ values[1:] + arb(0)).upper(), abs(weights @ jacobian).sum()

    def reach(box: Array) -> Real:
        with precision(solution.bits - solution.target + 40):
            K = abs(from_flint(to_flint(as_dense(functions.second(box, weights))).inv())).sum().upper()
        return (2 * K * tilt + (2 * K * gap).upper().sqrt()).upper()

    radius = 2 * reach(point)
    box = point + arb(0, 1) * radius
    inside = require_convex(problem).contains(dict(zip(form.variables, box, strict=True)))
    return box if inside and reach(box) < radius else None


def _enclosure(form: Form, solution: Solution) -> tuple[Array, Array] | None:
    """Balls that hold an optimal point and its multipliers. Variables at an active bound are fixed on it."""
    functions, m = form.functions(solution.bits), len(form.rows)
    held, holding = form.held(solution.active)
    free = np.setdiff1d(range(len(solution.x)), held).astype(int)
    rows = np.setdiff1d(np.flatnonzero(solution.active), holding).astype(int)
    z = np.hstack([solution.x[free], -solution.y[rows]])
    base = solution.x.copy()
    base[held] = [BALLS.number(form.bound(i)) for i in holding.tolist()]

    def conditions(box: Array) -> tuple[Array, Array, Array, Array]:
        """x, the weights of the functions in the Lagrangian, and their values and Jacobian."""
        x, weights = base.copy(), zeros(1 + len(solution.y), base)
        x[free], weights[0], weights[1 + rows] = box[: len(free)], arb(1), box[len(free) :]
        return x, weights, *functions.first(x)

    x, weights, values, jacobian = conditions(z)
    if len(z):
        miss = np.hstack([(weights @ jacobian)[free], values[1 + rows]])
        radii = abs(z) * power_of_two(-2 * solution.target / 3)
        for _ in range(2):
            x, weights, _, jacobian = conditions(z + radii * arb(0, 1))
            # The derivative need not be known to many digits, however small the box is.
            with precision(solution.bits - solution.target + 40):
                hessian = functions.second(x, weights)[np.ix_(free, free)]
                matrix = bordered(hessian, jacobian[np.ix_(1 + rows, free)], zeros(len(rows), x))
                found = ball_algebra.solve(as_rows(matrix, -miss[:, None]), 1, ball_algebra.by_inverse)
            if found is None:
                return None
            step = np.array(found[0][: len(z)])
            if (abs(step) < radii).all():
                break
            radii = np.array([entry.abs_upper() * 4 for entry in step])
            radii = middles(radii + radii.max() * 2.0**-20 + arb((1, -solution.bits)))
        else:
            return None
        x, weights, values, jacobian = conditions(z + step)
    y = -weights[1:]
    y[holding] = (weights @ jacobian)[held] / jacobian[1 + holding, held]
    return (x, y) if (y[:m] >= 0).all() and (values[1 : 1 + m][~solution.active[:m]] > 0).all() else None
