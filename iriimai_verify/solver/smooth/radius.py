"""How far x is from an optimal point, proved by Krawczyk's test on the optimality conditions.

Let F(z) = 0 be the conditions on the active rows, for z = (x, y), and R any matrix. If over a box Z
around z the set -R·F(z) + (I - R·F'(Z))·(Z - z) lies strictly inside Z - z, then Z holds a zero of F.
If also y > 0 and the other slacks are positive throughout Z, that zero is optimal, by convexity. The
test fails where the active rows are dependent, a multiplier is 0, or the optimum is flat or not unique.
"""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np
from flint import arb, ctx

from ...certificate.values import BALLS
from ...errors import DomainError
from ..engine import Array, Stalled
from .arrays import equilibration, from_flint, middles, product, rationals, to_flint, zeros
from .form import Form
from .newton import Solution


def proved_radius(form: Form, solution: Solution, x: Mapping[str, Fraction]) -> Fraction | None:
    """A bound on each coordinate's distance from x to an optimal point, if the test succeeds."""
    with ctx.workprec(solution.bits):
        try:
            box = _enclosure(form, solution)
        except (DomainError, Stalled, ZeroDivisionError, np.linalg.LinAlgError):
            return None
        if box is None:
            return None
        distances = [abs(box[form.index[name]] - BALLS.number(value)) for name, value in x.items()]
        return max(rationals(np.array([distance.upper() for distance in distances])))


def _inverse(matrix: Array) -> Array:
    if len(matrix) <= 40:
        return from_flint(
            to_flint(matrix).solve(to_flint(middles(np.eye(len(matrix)))), algorithm="approx").mid()
        )
    floats = matrix.astype(float)
    scale = equilibration(floats)
    return middles(np.linalg.inv(floats * scale * scale[:, None]) * scale * scale[:, None])


def _enclosure(form: Form, solution: Solution) -> Array | None:
    """Balls that hold an optimal point. Variables at an active bound are fixed exactly on it."""
    functions, m = form.functions(solution.bits), len(form.rows)
    fixed = {j: i for i, j in form.bounds.items() if solution.active[i]}
    x = solution.x.copy()
    for j, i in fixed.items():
        x[j] = BALLS.number(form.bound(i))
    free = np.setdiff1d(range(len(x)), list(fixed)).astype(int)
    rows = np.setdiff1d(np.flatnonzero(solution.active), list(fixed.values())).astype(int)

    def conditions(x: Array, y: Array) -> tuple[Array, Array, Array]:
        values, jacobian = functions.first(x)
        return values[1:], jacobian[1:], jacobian[0] - y @ jacobian[1 + rows] if len(rows) else jacobian[0]

    def derivative(x: Array, y: Array, normals: Array) -> Array:
        weights = zeros(1 + len(solution.y), x)
        weights[0], weights[1 + rows] = arb(1), -y
        border = -normals[np.ix_(rows, free)]
        return np.block(
            [
                [functions.second(x, weights)[np.ix_(free, free)], border.T],
                [border, zeros((len(rows),) * 2, x)],
            ]
        )

    y = solution.y[rows]
    slacks, normals, slope = conditions(x, y)
    miss = np.hstack([slope[free], -slacks[rows]])
    if len(miss):
        # The derivative need not be known to many digits, however small the box is.
        with ctx.workprec(solution.bits - solution.target + 40):
            R = _inverse(derivative(x, y, normals))
            shift = -(R @ miss)
            radii = middles(np.array([abs(entry).upper() * 4 for entry in shift]))
            radii = middles(radii + radii.max() * 2.0**-20 + arb((1, -solution.bits)))
            spread = np.array([arb(0, 1) * radius for radius in radii])
        x[free], y = x[free] + spread[: len(free)], y + spread[len(free) :]
        slacks, normals, slope = conditions(x, y)
        with ctx.workprec(solution.bits - solution.target + 40):
            image = shift + (np.eye(len(miss), dtype=int) - product(R, derivative(x, y, normals))) @ spread
            if not (abs(image) < radii).all():
                return None
    pulls = np.array([slope[j] / normals[i, j] for j, i in fixed.items()] + list(y[rows < m]), dtype=object)
    return x if (pulls > 0).all() and (slacks[:m][~solution.active[:m]] > 0).all() else None
