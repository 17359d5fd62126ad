"""Iri-Imai iterations in floats on an LP or QP, whatever assumptions of the paper it breaks.

Equalities are eliminated. One more variable t ≥ 0 relaxes the inequalities, at a cost of M·t, which gives
an interior and a start. A box of radius R bounds the variables that have no bounds of their own. M and R
grow while they matter. They shape only the guess that the exact finish starts from, and never a verdict.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..engine import Array, Engine, Line, Local, Model, Stalled
from .crossover import Estimate, choose_pivots, null_space
from .program import Box, Program

_MOST_ITERATIONS = 150
_TOLERANCE = 1e-7
#: How often M may grow, and how often R.
_MOST_GROWTH = 6
#: A bound beyond this size, where the median is 1, is left to the finish.
_FAR = 1e12


@dataclass(frozen=True)
class _Jacobian:
    """Row i is signs[i] times row places[i] of (I, T), followed by elastic[i] for t."""

    table: Array
    places: Array
    signs: Array
    elastic: Array

    __array_ufunc__ = None

    def __matmul__(self, v: Array) -> Array:
        return (
            np.concatenate([v[:-1], self.table @ v[:-1], [0]])[self.places] * self.signs
            + self.elastic * v[-1]
        )

    def gathered(self, w: Array) -> tuple[Array, Array]:
        """The sums of w over the sides of each variable, and of each row of T."""
        p, k = self.table.shape
        sums = np.bincount(self.places, w, k + p + 1)
        return sums[:k], sums[k:-1]

    def __rmatmul__(self, w: Array) -> Array:
        own, rows = self.gathered(w * self.signs)
        return np.concatenate([own + rows @ self.table, [w @ self.elastic]])


class Relaxation(Model):
    """The program in the variables (u, t), where z = origin + basis·u satisfies the equalities."""

    def __init__(self, program: Program, box: Box) -> None:
        self._program, self._box = program, box
        has_lower, has_upper = box.has_lower & (box.lower > -_FAR), box.has_upper & (box.upper < _FAR)
        self._eliminate(has_lower, has_upper)
        self._take_sides(has_lower, has_upper)
        self._take_objective()
        self.start = self._start(has_lower[self._free], has_upper[self._free])

    def _take_sides(self, has_lower: Array, has_upper: Array) -> None:
        """Make a slack, jacobian·(u, t) + offset, of each bound that u can reach."""
        box, free, basis, origin = self._box, self._free, self._basis, self._origin
        k = len(free)
        moves = abs(basis).max(1, initial=0) > 1e-9
        moves[free] = False
        rows = np.flatnonzero(moves & (has_lower | has_upper) & ~box.fixed)
        quantities = np.concatenate([free, rows])
        low, high = np.flatnonzero(has_lower[quantities]), np.flatnonzero(has_upper[quantities])
        open_low, open_high = np.flatnonzero(~has_lower[free]), np.flatnonzero(~has_upper[free])
        #: The z_j that each of the problem's own sides bounds. After them come the box, and t ≥ 0.
        self._owners = owners = quantities[np.concatenate([low, high])]
        own = len(owners)
        places = np.concatenate([low, high, open_low, open_high, [len(quantities)]])
        signs = np.repeat([1.0, -1, 1, -1, 0], [len(low), len(high), len(open_low), len(open_high), 1])
        self._offsets = np.zeros(len(places))
        bounds = np.where(signs[:own] > 0, box.lower[owners], box.upper[owners])
        self._offsets[:own] = (origin[owners] - bounds) * signs[:own]
        elastic = (places >= k) * 1.0
        self._jacobian = _Jacobian(basis[rows], places, signs, elastic)
        self._scratch = np.zeros((len(rows), k + 1))
        self._walls = slice(own, -1)

    def _take_objective(self) -> None:
        """Write the objective in (u, t). The last linear coefficient is M."""
        program, box, basis, origin = self._program, self._box, self._basis, self._origin
        n, k = program.n, len(self._free)
        self._linear = np.append(box.cost @ basis, 0)
        self._hessian, self.constant = None, box.cost @ origin
        if program.q is not None:
            self._hessian = np.zeros((k + 1, k + 1))
            self._hessian[:k, :k] = basis[:n].T @ program.q @ basis[:n]
            self._linear[:k] += origin[:n] @ program.q @ basis[:n]
            self.constant += origin[:n] @ program.q @ origin[:n] / 2

    def _eliminate(self, has_lower: Array, has_upper: Array) -> None:
        """Choose the free variables u, and find the origin and the basis."""
        program, box, n = self._program, self._box, self._program.n
        equalities = np.flatnonzero(box.fixed[n:])
        # A variable with fewer bounds makes a better basic one: it leaves fewer dense inequalities.
        weights = np.where(box.fixed[:n], 0, 4.0 ** (2 - has_lower[:n].astype(int) - has_upper[:n]))
        rows, self._basic = choose_pivots(program.a[equalities], np.zeros(len(equalities)), weights)
        self._rows = equalities[rows]
        matrix = program.a[self._rows]
        weights[self._basic] = 0
        self._free = np.flatnonzero(weights)
        x = np.where(has_upper & (box.upper < 0), box.upper, 0)
        x = np.where(has_lower & (box.lower > 0) | box.fixed, box.lower, x)[:n]
        x[self._basic] += np.linalg.solve(matrix[:, self._basic], box.lower[n + self._rows] - matrix @ x)
        basis = null_space(matrix, self._basic, self._free)
        self._origin, self._basis = np.concatenate([x, program.a @ x]), np.vstack([basis, program.a @ basis])

    def _start(self, has_lower: Array, has_upper: Array) -> Array:
        """A point well inside, with R and M set to suit it."""
        box, free, own = self._box, self._free, len(self._owners)
        size = max(1.0, -self._offsets[:own].min(initial=0))
        low = np.where(has_lower, box.lower[free] - self._origin[free], -np.inf)
        high = np.where(has_upper, box.upper[free] - self._origin[free], np.inf)
        margin = np.minimum(size, (high - low) / 2)
        x = np.append(np.clip(0, low + margin, high - margin), 0)
        self._offsets[self._walls] = self.radius = 100 * size
        slacks = self._jacobian @ x + self._offsets
        x[-1] = size + 2 * max(0, -slacks.min())
        gradient = self._linear if self._hessian is None else self._linear + self._hessian @ x
        self._linear[-1] = 10 * (1 + abs(gradient).sum())
        return x

    def at(self, x: Array) -> Local:
        slacks = self._jacobian @ x + self._offsets
        if self._hessian is None:
            return Local(self._linear @ x, self._linear, slacks, self._jacobian)
        bend = self._hessian @ x
        return Local((self._linear + bend / 2) @ x, self._linear + bend, slacks, self._jacobian)

    def curvature(self, x: Array, objective_weight: float, slack_weights: Array) -> Array | None:
        return None if self._hessian is None else self._hessian * objective_weight

    def gram(self, here: Local, w: Array) -> Array:
        jacobian, k = self._jacobian, len(self._free)
        own, rows = jacobian.gathered(w)
        scaled = self._scratch
        np.multiply(jacobian.table, np.sqrt(rows)[:, None], out=scaled[:, :k])
        matrix = scaled.T @ scaled
        matrix.flat[: -1 : k + 2] += own
        matrix[k] = matrix[:, k] = (w * jacobian.elastic) @ jacobian
        return matrix

    def line(self, x: Array, here: Local, xi: Array) -> Line:
        rates, slope = self._jacobian @ xi, here.gradient @ xi
        bend = 0 if self._hessian is None else xi @ self._hessian @ xi
        return lambda t: (
            here.objective + t * (slope + t * bend / 2),
            slope + t * bend,
            here.slacks + t * rates,
            rates,
        )

    @property
    def additions(self) -> list[str]:
        """What this adds to the problem, as phrases."""
        added = ["a penalised variable that relaxes the inequalities, during the iterations only"]
        if len(self._offsets[self._walls]):
            added.append("a wide box around the variables, during the iterations only")
        return added

    def penalty(self, x: Array) -> float:
        """M·t."""
        return float(self._linear[-1] * x[-1])

    def raise_penalty(self, factor: float) -> None:
        """Multiply M."""
        self._linear[-1] *= factor

    def presses_on_the_box(self, here: Local) -> bool:
        """Whether the point is nearer to the box than the barrier alone would push it."""
        return bool(here.slacks[self._walls].min(initial=np.inf) * 10 * len(here.slacks) < self.radius)

    def widen(self, factor: float) -> None:
        """Multiply R."""
        self.radius *= factor
        self._offsets[self._walls] = self.radius

    def estimate(self, x: Array, multipliers: Array) -> Estimate:
        """A point and multipliers of this model, as those of the program."""
        own, size = len(self._owners), len(self._origin)
        slacks, y = self.at(x).slacks[:own], multipliers[:own]
        tightness = np.bincount(self._owners, abs(y) / slacks, size)
        signed = np.bincount(self._owners, y * self._jacobian.signs[:own], size)
        return Estimate(self._origin + self._basis @ x[:-1], signed, tightness)


def approach(model: Relaxation, engine: Engine, on_step: Callable[[], None]) -> None:
    """Iterate until the gap is small or floats give out."""
    raised = widened = 0
    for _ in range(_MOST_ITERATIONS):
        try:
            engine.step()
        except Stalled:
            return
        on_step()
        penalty = model.penalty(engine.x)
        if widened < _MOST_GROWTH and model.presses_on_the_box(engine.here):
            widened += 1
            model.widen(100)
            engine.restart(engine.gap * 100)
        elif raised < _MOST_GROWTH and penalty > engine.gap:
            raised += 1
            model.raise_penalty(30)
            engine.restart(engine.gap + 29 * penalty)
        elif engine.gap < _TOLERANCE * (1e-3 + abs(engine.here.objective)):
            return
