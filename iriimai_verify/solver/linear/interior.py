"""Iri-Imai iterations in floats on an LP or QP, whatever assumptions of the paper it breaks.

The iterates keep to the equations z = (x, Ax). One more variable t ≥ 0 relaxes those, at a cost of M·t,
which gives an interior and a start. A box of radius R bounds the variables that have no bounds of their
own. M and R grow while they matter. They shape only the guess that the exact finish starts from, and never
a verdict.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...algebra.arrays import Array
from ...algebra.sparse import Sparse, assembled
from ..engine.blocks import Block, Path, Slacks
from ..monitor import Monitor
from .crossover import FloatSolution
from .newton import Projection
from .program import Rounded

#: A bound beyond this size, where the median is 1, is left to the finish.
_FAR = 1e12


class RelaxedProgram:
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
        self.prices = np.zeros(m)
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
        # The shortest step to the equations, in units of the width between each pair of bounds.
        widths = np.minimum(high - low, 1e3)
        steps, _ = self._projection.solve(widths**-2, 0, np.zeros((len(v), 1)), self.residual(v)[:, None])
        v += steps[:, 0]
        size = max(1.0, (low - v).max(), (v - high).max())
        margin = np.minimum(size, (high - low) / 2)
        v = np.clip(v, low + margin, high - margin)
        v[t] = 1
        # ρ is the last column, and has the last values.
        self._a = self._a.with_values(np.append(self._a.values[self._a.columns < t], self.residual(v)))
        self._projection.change(self._a)
        self._take_sides(low, high, v)
        self.radius = 1000 * max(size, abs(v[self._sides.columns[self._walls]]).max(initial=0))
        self._offsets[self._walls] += self.radius
        self._linear[t] = 1000 * (1 + abs(self._gradient(v)) @ margin)
        return v

    def _take_sides(self, low: Array, high: Array, centre: Array) -> None:
        """Make a slack of each bound, and then of each wall of a box of radius 0."""
        has_low, has_high = np.isfinite(low), np.isfinite(high)
        walled = (np.arange(len(low)) < self._t) | ~(has_low | has_high)
        groups = [np.flatnonzero(g) for g in (has_low, has_high, walled & ~has_low, walled & ~has_high)]
        places, signs = np.concatenate(groups), np.repeat([1.0, -1, 1, -1], list(map(len, groups)))
        #: The slacks' Jacobian.
        self._sides = Sparse(np.arange(len(places)), places, signs, (len(places), len(low)))
        self._walls = slice(len(groups[0]) + len(groups[1]), None)
        limits = [low[groups[0]], high[groups[1]], centre[groups[2]], centre[groups[3]]]
        self._offsets = -signs * np.concatenate(limits)
        self._free = np.flatnonzero(~(has_low | has_high))

    def bend(self, v: Array) -> Array:
        """The objective's Hessian times v."""
        found = np.zeros(len(v))
        if self._q is not None:
            found[: self._t + 1] = self._q @ v[: self._t + 1]
        return found

    def _gradient(self, v: Array) -> Array:
        return self._linear + self.bend(v)

    def at(self, x: Array) -> "Interior | None":
        gradient, prices = self._gradient(x), self.prices
        objective = (self._linear + gradient) @ x / 2 + prices @ self.residual(x)
        reduced = gradient - np.append(self._a.T @ prices, -prices[self._slack])
        sides = Slacks.inside(self._sides @ x + self._offsets, self._sides)
        return Interior(self, x, objective, reduced, sides) if sides and np.isfinite(objective) else None

    def solve(self, x: Array, bends: Array, weight: float, columns: Array) -> tuple[Array, Array]:
        """`LocalModel.solve`, for these second derivatives of the slacks' barriers."""
        free, h = self._free, np.bincount(self._sides.columns, bends, len(x))
        if not self._projection.by_rows:
            # The box alone would leave a free variable too small a pivot.
            h[free] += (100 * (1 + abs(x[free]))) ** -2
        r = np.zeros((len(self._b), 3))
        r[:, 2] = self.residual(x)
        g = np.column_stack([columns, np.zeros(len(x))])
        return self._projection.solve(h, 0 if self._q is None else weight, g, r)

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

    def presses_on_the_box(self, here: "Interior") -> bool:
        """Whether the point is nearer to the box than the barrier alone would push it."""
        return bool(here.sides.values[self._walls].min(initial=np.inf) * 10 * here.sides.degree < self.radius)

    def widen(self, factor: float) -> None:
        """Multiply R."""
        self._offsets[self._walls] += self.radius * (factor - 1)
        self.radius *= factor

    def estimate(self, x: Array, multipliers: Array) -> FloatSolution:
        """A point and multipliers of this model, as those of the program."""
        y = multipliers.copy()
        y[self._walls] = 0
        tightness = np.bincount(self._sides.columns, abs(y) / (self._sides @ x + self._offsets), len(x))
        found = np.array([self._origin, 0 * self._origin, 0 * self._origin])
        found[:, self._moving] = np.array([x, y @ self._sides, tightness])[:, self._places]
        return FloatSolution(*found)


class Interior:
    """The engine's `LocalModel`: a relaxation at a point strictly inside its bounds, which are one block."""

    def __init__(
        self, model: RelaxedProgram, x: Array, objective: float, gradient: Array, sides: Slacks
    ) -> None:
        self.model, self._x, self.objective, self.gradient, self.sides = model, x, objective, gradient, sides
        self.blocks: Sequence[Block] = [sides]

    def along(self, xi: Array) -> Path:
        slope, bend = self.gradient @ xi, self.model.bend(xi) @ xi
        return lambda t: (self.objective + t * (slope + t * bend / 2), slope + t * bend)

    def solve(self, weight: float, columns: Array) -> tuple[Array, Array]:
        return self.model.solve(self._x, self.sides.bend, weight, columns)
