"""The Iri-Imai iteration on arrays, with the lower bound b raised by dual estimates.

A step is the paper's: the Newton direction of G_b = (f - b)^(m+l) / (g_1 ··· g_m), then a line search
on g = log G_b. The arrays hold float64, or longer numbers if the system is given a `solve` for those.
Nothing here is rigorous: the iterates only tell the finish where to look.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Any, TypeAlias

import numpy as np

from ..errors import Stalled as Stalled
from ..method.barrier import weights
from ..model.arithmetic import Real

Array: TypeAlias = Any
#: At x + tξ: f, df/dt, the slacks and their derivatives in t; None outside the functions' domain.
Line = Callable[[Real], tuple[Real, Real, Array, Array] | None]
#: Solves a positive definite system for the columns of a matrix.
Solve = Callable[[Array, Array], Array]

#: A step keeps this share of every slack, since a point at the boundary takes many steps to recover.
_KEPT = 0.05


class Unsettled(Exception):
    """No verdict could be certified. The message says why."""


@dataclass(frozen=True)
class Local:
    """The objective f and the slacks g_1, ..., g_m at a point, with their first derivatives."""

    objective: Real
    gradient: Array
    slacks: Array
    jacobian: Any


class Model:
    """Minimise a convex f where the concave g_1, ..., g_m are positive. The set must be bounded.

    A subclass gives `at`, and `curvature` unless all is linear. The rest may be overridden for speed.
    `jacobian` need only support ``jacobian @ v`` and ``w @ jacobian`` if `gram` or `newton` is.
    """

    def at(self, x: Array) -> Local | None:
        """The functions at x, or None outside their domain."""
        raise NotImplementedError

    def curvature(self, x: Array, objective_weight: Real, slack_weights: Array) -> Array | None:
        """objective_weight·∇²f + Σ slack_weights[i]·∇²g_i, or None for zero."""
        return None

    def gram(self, here: Local, w: Array) -> Array:
        """Σ w[i]·∇g_i·∇g_iᵀ, for positive w, as a new array."""
        rows = here.jacobian * (w**0.5)[:, None]
        return rows.T @ rows

    def newton(
        self, x: Array, here: Local, w: Array, curvature: Array | None, columns: Array, solve: Solve
    ) -> Array:
        """B⁻¹·columns, where B is the sum of `gram` and the curvature."""
        matrix = self.gram(here, w)
        if curvature is not None:
            matrix += curvature
        return solve(matrix, columns)

    def line(self, x: Array, here: Local, xi: Array) -> Line:
        """The functions along a ray."""

        def along(t: Real) -> tuple[Real, Real, Array, Array] | None:
            if (there := self.at(x + xi * t)) is None:
                return None
            return there.objective, there.gradient @ xi, there.slacks, there.jacobian @ xi

        return along


def solve_floats(matrix: Array, columns: Array) -> Array:
    """LAPACK's solution, after a shift of the diagonal at the level of rounding. Overwrites `matrix`."""
    diagonal = matrix.diagonal()
    scale = np.where(diagonal > 0, diagonal, 1.0) ** -0.5
    matrix *= scale
    matrix *= scale[:, None]
    matrix.flat[:: len(scale) + 1] += 1e-15
    try:
        return np.linalg.solve(matrix.T, columns * scale[:, None]) * scale[:, None]
    except np.linalg.LinAlgError:
        raise Stalled from None


class NewtonSystem:
    """The Newton equation of G_b at one point, solved for every b at once.

    With N = m + l, s = ∇f/(f - b) and p = -Σ∇g_i/g_i, (3) and (4) give ∇g = Ns + p and
    ∇²G/G = B - Nssᵀ + ∇g∇gᵀ, where B holds Σ∇g_i∇g_iᵀ/g_i² and the curvature. One factorisation
    of B gives u = B⁻¹∇f and v = B⁻¹p. A curved objective enters B with the weight N/gap, so there the
    direction is Newton's for that gap alone.
    """

    def __init__(self, model: Model, x: Array, here: Local, power: Real, gap: Real, solve: Solve) -> None:
        self._here, self._power = here, power
        self._weight, _ = weights(power, gap)
        slope, bend = weights(-1, here.slacks)
        self._pull = slope @ here.jacobian
        self._curvature = model.curvature(x, self._weight, slope)
        columns = np.array([here.gradient, self._pull]).T
        self._u, self._v = model.newton(x, here, bend, self._curvature, columns, solve).T
        #: The length of ∇f in the norm of B⁻¹: how much f varies within reach of this point.
        self.reach = abs(here.gradient @ self._u) ** 0.5

    def direction(self, gap: Real) -> tuple[Array, Real]:
        """ξ of (5) and h of (6) for f - b = gap, by Sherman and Morrison's formula, twice."""
        power = self._power
        s, z = self._here.gradient / gap, self._u / gap
        d, w = s * power + self._pull, z * power + self._v
        ds, rest = d @ z, 1 - power * (s @ z)
        top = (d @ w) * rest + power * ds * ds
        if not abs(top + rest) > 0:
            raise Stalled
        return (w * rest + z * (power * ds)) / -(top + rest), top / (top + rest)

    def multipliers(self, mu: Real) -> Array:
        """The y(μ) for which Σ y_i∇g_i = ∇f, to first order in the step -(u/μ + v)."""
        here = self._here
        return (1 + here.jacobian @ (self._u / mu + self._v) / here.slacks) * mu / here.slacks

    def dual_gap(self) -> tuple[Real, Array] | None:
        """The least f - (dual objective) over the μ with y(μ) ≥ 0, and that y; None if there is no such μ.

        For linear and quadratic objectives on linear constraints this is weak duality. Otherwise it
        holds for the second-order model at this point.
        """
        here, u, v = self._here, self._u, self._v
        # y_i·g_i = base_i + μ·rate_i.
        base, rate = here.jacobian @ u / here.slacks, 1 + here.jacobian @ v / here.slacks
        rising, falling = rate > 0, rate < 0
        low = (-base[rising] / rate[rising]).max(initial=0)
        high = (-base[falling] / rate[falling]).min(initial=inf)
        if not low <= high:
            return None
        constant, linear, square = base.sum(), rate.sum(), 0
        if self._curvature is not None:
            bent = self._curvature @ v * self._weight
            constant += self._curvature @ u @ u * self._weight / 2
            linear, square = linear + bent @ u, bent @ v / 2
        mu = -linear / (2 * square) if square > 0 else low if linear >= 0 else high
        mu = min(max(mu, low), high)
        gap = constant + mu * (linear + mu * square)
        return (gap, (base + rate * mu) / here.slacks) if 0 < gap < inf else None


def line_search(line: Line, here: Local, rates: Array, power: Real, gap: Real) -> Real:
    """Nearly the t that minimises g along a ray, among those that keep a share of each slack and the gap.

    G is convex, so the slope of g changes sign once. `rates` are the slacks' derivatives at t = 0.
    """
    falling = rates < 0
    low, high = 0 * gap, (here.slacks[falling] / -rates[falling]).min(initial=inf) * (1 - _KEPT)
    floor = here.slacks * (_KEPT * 0.99)
    t = high if high < inf else 1 + low
    for _ in range(100):
        descends = False
        if there := line(t):
            objective, slope, slacks, rates = there
            left = gap + (objective - here.objective)
            if left > gap * _KEPT**2 and (slacks > floor).all():
                descends = power * slope / left < (rates / slacks).sum()
        low, high = (t, high) if descends else (low, t)
        if high - low <= low / 32:
            break
        t = 8 * low if high == inf else (low + high) / 2
    return low


class Engine:
    """The iteration from a strictly feasible x, with l = m + 1 as in Theorem 3.3 and b from dual estimates.

    Those are true bounds only on linear constraints; `smooth.descent` has the rule for curved ones.
    Until there is one, b slides along below f. After changing the model, call `restart`.
    """

    def __init__(self, model: Model, x: Array) -> None:
        self.model, self.x = model, x
        #: f - b.
        self.gap: Real = inf
        self.restart()
        m = len(self.here.slacks)
        #: m + l.
        self.power = 2 * m + 1
        #: The latest estimate of the multipliers of g_1, ..., g_m. It is not negative if `bound` is new.
        self.multipliers: Array = 1 / self.here.slacks

    def restart(self, gap: Real = None) -> None:
        """Evaluate the model anew, forget the lower bound, and go on with f - b = gap if one is given."""
        self.move(self.x)
        #: The best lower bound that a dual estimate has given.
        self.bound: Real | None = None
        if gap is not None:
            self.gap = gap

    def move(self, x: Array) -> None:
        """Go on from x, with the same gap. Raises Stalled unless it is strictly feasible."""
        here = self.model.at(x)
        if here is None or not (here.slacks > 0).all() or not abs(here.objective) < inf:
            raise Stalled
        self.x, self.here = x, here

    def _system(self) -> NewtonSystem:
        return NewtonSystem(self.model, self.x, self.here, self.power, self.gap, solve_floats)

    def step(self) -> None:
        """Raise b if a dual estimate allows it, and take one step. Raises Stalled if none helps."""
        here, gap = self.here, self.gap
        if gap == inf:
            self.gap = gap = self.power * self._system().reach or 1.0
        system = self._system()
        dual = system.dual_gap()
        if dual and (self.bound is None or dual[0] < gap):
            gap, self.multipliers = min(gap, dual[0]), dual[1]
            self.bound = here.objective - dual[0]
        else:
            self.multipliers = system.multipliers(gap / self.power)
        xi, h = system.direction(gap)
        if not h > 0:
            raise Stalled
        t = line_search(self.model.line(self.x, here, xi), here, here.jacobian @ xi, self.power, gap)
        if not t > 0:
            raise Stalled
        self.move(self.x + xi * t)
        change = self.here.objective - here.objective
        if self.bound is not None and gap + change < gap * _KEPT:
            # f fell nearly to b, as it would to a bound that rounding has left too high.
            self.bound, self.gap = None, gap * _KEPT * 4
        else:
            self.gap = max(gap, gap + change, -3 * change) if self.bound is None else gap + change
