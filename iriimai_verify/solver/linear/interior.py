"""Iri-Imai iterations in floats on an LP or QP, whatever assumptions of the paper it breaks.

The iterates keep to the equations z = (x, Ax). One more variable t ≥ 0 relaxes those, at a cost of M·t,
which gives an interior and a start. A box of radius R bounds the variables that have no bounds of their
own. M and R grow while they matter. They shape only the guess that the exact finish starts from, and never
a verdict.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...algebra.arrays import Array
from ...algebra.sparse import Sparse, assembled
from ...errors import Stalled
from ..engine import Engine, Line, Local, Model, Solve
from ..monitor import Monitor
from .crossover import Estimate
from .newton import Projection
from .program import Rounded

_MOST_ITERATIONS = 300
_TOLERANCE = 1e-8
#: How often M may grow, and how often R.
_MOST_GROWTH = 6
#: A bound beyond this size, where the median is 1, is left to the finish.
_FAR = 1e12


@dataclass(frozen=True)
class _Sides:
    """The slacks' Jacobian: row i is signs[i] times row places[i] of the identity."""

    places: Array
    signs: Array
    size: int

    __array_ufunc__ = None

    def __matmul__(self, v: Array) -> Array:
        return v[self.places] * self.signs

    def __rmatmul__(self, w: Array) -> Array:
        return np.bincount(self.places, w * self.signs, self.size)


@dataclass(frozen=True)
class _Curvature:
    """weight·Q, on the first entries of a vector."""

    q: Sparse
    weight: float

    def __matmul__(self, v: Array) -> Array:
        bend, n = np.zeros(len(v)), self.q.shape[0]
        bend[:n] = self.q @ v[:n] * self.weight
        return bend


class Relaxation(Model):
    """The program in the variables (x, t, s), where Ax + ρ·t - s = b. Those that are fixed are left out."""

    def __init__(self, program: Rounded, monitor: Monitor) -> None:
        self._box = box = replace(program.box, fixed=program.equalities)
        m, n = program.a.shape
        moves, rows = ~box.fixed[:n], np.ones(m, bool)
        self._origin = origin = np.where(box.fixed, box.lower, 0)
        #: The places of t and of the other variables, and the z_j that those are.
        self._t, self._moving = int(moves.sum()), np.flatnonzero(~box.fixed)
        self._places = np.delete(np.arange(len(self._moving) + 1), self._t)
        self._slack = ~box.fixed[n:]
        self._b = origin[n:] - program.a @ origin[:n]
        self._q: Sparse | None = None
        cost, self.constant = box.cost.copy(), box.cost @ origin
        if (q := program.q) is not None:
            cost[:n] += q @ origin[:n]
            self.constant += origin[:n] @ (q @ origin[:n]) / 2
            self._q = assembled((self._t + 1, self._t + 1), (0, 0, q.part(moves, moves)))
        self._linear = self._spread(cost, 0)
        k = self._t
        column = Sparse(np.arange(m), np.zeros(m, int), np.zeros(m), (m, 1))
        self._a = assembled((m, k + 1), (0, 0, program.a.part(rows, moves)), (0, k, column))
        self._projection = Projection(self._a, self._q, self._slack, monitor)
        #: The prices of the equations. They are taken out of the gradient, which keeps it small and accurate.
        self._prices = np.zeros(m)
        self.start = self._start()

    def _spread(self, z: Array, t: float) -> Array:
        return np.insert(z[self._moving], self._t, t)

    def residual(self, v: Array) -> Array:
        """b - (Ax + ρ·t - s)."""
        residual = self._b - self._a @ v[: self._t + 1]
        residual[self._slack] += v[self._t + 1 :]
        return residual

    def _start(self) -> Array:
        """A point well inside the bounds and near the equations, with ρ, R and M set to suit it."""
        box, t = self._box, self._t
        low = self._spread(np.where(box.has_lower & (box.lower > -_FAR), box.lower, -np.inf), 0)
        high = self._spread(np.where(box.has_upper & (box.upper < _FAR), box.upper, np.inf), np.inf)
        v = np.clip(0, low, high)
        reach = np.minimum(high - low, 1e3)
        v += self._projection.solve(reach**-2, 0, np.zeros((len(v), 1)), self.residual(v)[:, None])[0][:, 0]
        size = max(1.0, (low - v).max(), (v - high).max())
        margin = np.minimum(size, (high - low) / 2)
        v = np.clip(v, low + margin, high - margin)
        v[t] = 1
        self._a = self._a.with_values(np.append(self._a.values[: -len(self._b) or None], self.residual(v)))
        self._projection.change(self._a)
        self._take_sides(low, high, v)
        self.radius = 1000 * max(size, abs(v[self._sides.places[self._walls]]).max(initial=0))
        self._offsets[self._walls] += self.radius
        self._linear[t] = 1000 * (1 + abs(self._gradient(v)) @ margin)
        return v

    def _take_sides(self, low: Array, high: Array, centre: Array) -> None:
        """Make a slack of each bound, and then of each wall of a box of radius 0."""
        has_low, has_high = np.isfinite(low), np.isfinite(high)
        walled = (np.arange(len(low)) < self._t) | ~(has_low | has_high)
        groups = [np.flatnonzero(g) for g in (has_low, has_high, walled & ~has_low, walled & ~has_high)]
        places, signs = np.concatenate(groups), np.repeat([1.0, -1, 1, -1], list(map(len, groups)))
        self._sides, self._walls = (
            _Sides(places, signs, len(low)),
            slice(len(groups[0]) + len(groups[1]), None),
        )
        self._offsets = -signs * np.concatenate(
            [v[g] for v, g in zip((low, high, centre, centre), groups, strict=True)]
        )
        self._free = np.flatnonzero(~(has_low | has_high))

    def _gradient(self, v: Array) -> Array:
        return self._linear if self._q is None else self._linear + _Curvature(self._q, 1) @ v

    def at(self, x: Array) -> Local:
        gradient, prices = self._gradient(x), self._prices
        objective = (self._linear + gradient) @ x / 2 + prices @ self.residual(x)
        reduced = gradient - np.append(self._a.T @ prices, -prices[self._slack])
        return Local(objective, reduced, self._sides @ x + self._offsets, self._sides)

    def curvature(self, x: Array, objective_weight: float, slack_weights: Array) -> _Curvature | None:
        return None if self._q is None else _Curvature(self._q, objective_weight)

    def newton(
        self, x: Array, here: Local, w: Array, curvature: _Curvature | None, columns: Array, solve: Solve
    ) -> Array:
        free = self._free
        h = np.bincount(self._sides.places, w, len(x))
        if not self._projection.by_rows:
            # The box alone would leave a free variable too small a pivot.
            h[free] += (100 * (1 + abs(x[free]))) ** -2
        r = np.zeros((len(self._b), 3))
        r[:, 2] = self.residual(x)
        g = np.column_stack([columns, np.zeros(len(x))])
        steps, prices = self._projection.solve(h, curvature.weight if curvature else 0, g, r)
        self._correction, self._price_changes = steps[:, 2], prices[:, :2]
        return steps[:, :2]

    def settled(self, x: Array, here: Local, mu: float) -> Array:
        """x after a step, moved back towards the equations from which rounding lets it drift."""
        self._prices += self._price_changes @ [1, mu]
        shrinkage = (-(self._sides @ self._correction) / here.slacks).max()
        return x + self._correction / max(1, 2 * shrinkage)

    def line(self, x: Array, here: Local, xi: Array) -> Line:
        rates, slope = self._sides @ xi, here.gradient @ xi
        bend = 0 if self._q is None else _Curvature(self._q, 1) @ xi @ xi
        return lambda t: (
            here.objective + t * (slope + t * bend / 2),
            slope + t * bend,
            here.slacks + t * rates,
            rates,
        )

    @property
    def additions(self) -> list[str]:
        """What this adds to the problem, as phrases."""
        added = ["a penalised variable that relaxes the constraints, during the iterations only"]
        if len(self._offsets[self._walls]):
            added.append("a wide box around the variables, during the iterations only")
        return added

    def penalty(self, x: Array) -> float:
        """M·t."""
        return float(self._linear[self._t] * x[self._t])

    def raise_penalty(self, factor: float) -> None:
        """Multiply M."""
        self._linear[self._t] *= factor

    def presses_on_the_box(self, here: Local) -> bool:
        """Whether the point is nearer to the box than the barrier alone would push it."""
        return bool(here.slacks[self._walls].min(initial=np.inf) * 10 * len(here.slacks) < self.radius)

    def widen(self, factor: float) -> None:
        """Multiply R."""
        self._offsets[self._walls] += self.radius * (factor - 1)
        self.radius *= factor

    def estimate(self, x: Array, multipliers: Array) -> Estimate:
        """A point and multipliers of this model, as those of the program."""
        y = multipliers.copy()
        y[self._walls] = 0
        tightness = np.bincount(self._sides.places, abs(y) / (self._sides @ x + self._offsets), len(x))
        found = np.array([self._origin, 0 * self._origin, 0 * self._origin])
        found[:, self._moving] = np.array([x, y @ self._sides, tightness])[:, self._places]
        return Estimate(*found)


def approach(model: Relaxation, engine: Engine, on_step: Callable[[], None]) -> None:
    """Iterate until the gap is small or floats give out."""
    raised = widened = 0
    for _ in range(_MOST_ITERATIONS):
        try:
            engine.step()
            engine.move(model.settled(engine.x, engine.here, engine.gap / engine.power))
        except Stalled:
            return
        on_step()
        penalty = model.penalty(engine.x)
        # A change moves the centre, and a wider gap makes the way to the new one short.
        if widened < _MOST_GROWTH and model.presses_on_the_box(engine.here):
            widened += 1
            model.widen(100)
            engine.restart(engine.gap * 1000)
        elif raised < _MOST_GROWTH and penalty > engine.gap:
            raised += 1
            model.raise_penalty(30)
            engine.restart(10 * (engine.gap + 29 * penalty))
        elif engine.gap < _TOLERANCE * (1e-3 + abs(engine.here.objective)):
            return
