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

from ....algebra import balls
from ....algebra.arrays import Array, from_flint, middles, to_flint, zeros
from ....certificate.values import BALLS, Rejected
from ....diagnosis import require_convex
from ....errors import DomainError
from ....model.arithmetic import Real
from ....model.problem import Problem
from ....turns import precision
from ..arrays import power_of_two, rationals
from ..finishing.solution import Solution
from ..form import Form
from ..functions import Values
from ..systems import as_rows, dense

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

    if form.matrices or (solution.centre.at_apex and len(x) > _LARGEST_INVERSE):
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


def _largest(errors: list[Real]) -> Fraction:
    return rationals(np.array([max(ball.abs_upper() for ball in errors)]))[0]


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
    if len(x) > _LARGEST_INVERSE:
        return None
    functions, y = form.functions(solution.bits), solution.y.copy()
    is_concave = np.array([row.name is not None or row.slack.is_affine for row in form.rows], dtype=bool)
    y[: len(form.rows)] = np.where(is_concave & (y[: len(form.rows)] > 0), y[: len(form.rows)], arb(0))
    point = np.array([BALLS.number(x[name]) for name in form.variables])
    here = Values(functions, point)
    gap, tilt = abs(y @ here.slacks + arb(0)).upper(), abs(here.gradient(y)).sum()

    def reach(box: Array) -> Real:
        with precision(solution.bits + solution.accuracy + 20):
            hessian = dense(Values(functions, box).hessian(y), len(box), box)
            K = abs(from_flint(to_flint(hessian).inv())).sum().upper()
        return (2 * K * tilt + (2 * K * gap).upper().sqrt()).upper()

    radius = 2 * reach(point)
    box = point + arb(0, 1) * radius
    inside = require_convex(problem).contains(dict(zip(form.variables, box, strict=True)))
    return box if inside and reach(box) < radius else None


def _enclosure(form: Form, solution: Solution) -> tuple[Array, Array] | None:
    """Balls that hold an optimal point and its multipliers. Variables at an active bound are fixed on it."""
    functions, m = form.functions(solution.bits), len(form.rows)
    held, holding = form.held(solution.active)
    free, general = np.ones(len(solution.x), bool), solution.active.copy()
    free[held] = general[holding] = False
    z, base = np.hstack([solution.x[free], -solution.y[general]]), solution.x.copy()
    base[held] = [BALLS.number(form.bound(i)) for i in holding.tolist()]

    def split(box: Array) -> tuple[Array, Array]:
        """x and y."""
        x, y = base.copy(), zeros(len(solution.y), base)
        x[free], y[general] = box[: free.sum()], -box[free.sum() :]
        return x, y

    x, y = split(z)
    here = Values(functions, x)
    if len(z):
        miss = np.hstack([here.gradient(y)[free], here.slacks[general]])
        radii = abs(z) * power_of_two(2 * (solution.accuracy - 20) / 3)
        for _ in range(2):
            x, y = split(z + radii * arb(0, 1))
            around = Values(functions, x)
            # The derivative need not be known to many digits, however small the box is.
            with precision(solution.bits + solution.accuracy + 20):
                rows = as_rows(around.hessian(y).part(free), around.jacobian.part(general, free), -miss)
                found = balls.solve(rows, 1, balls.by_inverse)
            if found is None:
                return None
            step = np.array(found[0][: len(z)])
            if (abs(step) < radii).all():
                break
            radii = np.array([entry.abs_upper() * 4 for entry in step])
            radii = middles(radii + radii.max() * 2.0**-20 + arb((1, -solution.bits)))
        else:
            return None
        x, y = split(z + step)
        here = Values(functions, x)
    y[holding] = here.gradient(y)[held] / here.slopes(holding)
    return (x, y) if (y[:m] >= 0).all() and (here.slacks[:m][~solution.active[:m]] > 0).all() else None
