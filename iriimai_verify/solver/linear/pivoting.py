"""Pivots from any active set to the right one, for LP and QP alike, in floats or exactly.

The bounds and costs are shifted by random amounts τ·w, so that at τ = 1 the given active set is optimal.
Then τ falls to 0, and the set changes whenever a value reaches its bound or a multiplier reaches 0. This
is the parametric self-dual simplex method, in the form of Lemke's method that covers QP. It needs no
feasible start, and the random shifts keep it from cycling.
"""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any

import numpy as np
from gmpy2 import mpq

from ...algebra.arrays import Array
from ...errors import Stalled
from .program import BoundsAndCosts
from .tableau import Tableau, solve_crossing

#: A number's two limits are stored as rows 0 and 1. Times these signs, both are lower limits.
_SIGNS = np.array([[1], [-1]])
#: Updated values that differ by this much from fresh ones show that the arithmetic is too short.
_DRIFT = 1e-3


@dataclass(frozen=True)
class Escape:
    """Nothing stops the j-th given number from moving in this direction (±1), as its dependent needs.

    If z_j is basic, the prices that change prove infeasibility; if it is nonbasic, z moves along a ray.
    """

    j: int
    direction: int


class Vertex:
    """An active set with its solution. `at_upper` says which bound each nonbasic z_j is at.

    A nonbasic z_j that has no bound stays at `box.lower`, and its multiplier must come out as 0.
    """

    def __init__(self, box: BoundsAndCosts, tableau: Tableau, at_upper: Array) -> None:
        self.box, self.tableau, nonbasic = box, tableau, tableau.nonbasic
        self.at_upper = at_upper = box.has_upper & ~box.fixed & (at_upper | ~box.has_lower)
        rest = -box.cost
        self.given = np.where(nonbasic, np.where(at_upper, box.upper, box.lower), rest)
        self.dependent = tableau.apply(self.given)
        #: The limits on the dependent half, and which of them exist.
        self.limits = np.where(nonbasic, rest, np.array([box.lower, box.upper]))
        signed = np.array([~at_upper, at_upper | ~box.has_lower]) & ~box.fixed
        self.limited = np.where(nonbasic, signed, np.array([box.has_lower, box.has_upper]))

    @property
    def values(self) -> Array:
        """z."""
        return np.where(self.tableau.nonbasic, self.given, self.dependent)

    @property
    def multipliers(self) -> Array:
        """The multiplier of each z_j, which is 0 if it is basic."""
        return np.where(self.tableau.nonbasic, self.dependent, self.given) + self.box.cost

    def violations(self) -> tuple[Array, Array, Array]:
        """For each limit that is broken: whether it is an upper one, its place, and by how much."""
        limits, noise = self.limits, self.tableau.noise
        if noise:
            broken = (limits - self.dependent) * _SIGNS > noise * (1 + abs(limits))
        else:
            broken = np.array([self.dependent < limits[0], self.dependent > limits[1]])
        sides, places = (broken & self.limited).nonzero()
        return sides, places, abs(limits[sides, places] - self.dependent[places])

    def largest_errors(self) -> tuple[Any, Any]:
        """The most by which a value breaks its bounds, and by which a multiplier has the wrong sign."""
        _, places, excess = self.violations()
        is_dual = self.tableau.nonbasic[places]
        return excess[~is_dual].max(initial=0), excess[is_dual].max(initial=0)

    def stops(self, j: int, rates: Array) -> tuple[Array, Array]:
        """The limits, as sides and places, that the dependent half moves towards at these rates.

        Along a direction without curvature, only the numbers of the other kind than the j-th change.
        """
        nonbasic, noise = self.tableau.nonbasic, self.tableau.noise
        tiny = noise * max(1, 1e-3 * abs(rates).max()) if noise else 0
        moving = np.array([rates < -tiny, rates > tiny]) & self.limited & (nonbasic != nonbasic[j])
        return moving.nonzero()  # type: ignore[no-any-return]

    def proves(self, escape: Escape) -> Array | None:
        """The rates at which the dependent half changes along an escape, if it is one here."""
        j, side = escape.j, int(escape.direction < 0)
        if not self.limited[side, j] or escape.direction * (self.dependent[j] - self.limits[side, j]) >= 0:
            return None
        rates = self.tableau.column(j) * escape.direction
        _, blocking = self.stops(j, rates)
        return None if rates[j] or self.can_flip(j) or len(blocking) else rates

    def can_flip(self, j: int) -> bool:
        """Whether z_j is nonbasic at one of two bounds."""
        return bool(self.tableau.nonbasic[j] and self.box.has_lower[j] and self.box.has_upper[j])


class Homotopy:
    """The path of optimal vertices from τ = 1 to τ = 0. It changes the vertex that it is given.

    The vertex's own numbers are those at τ = 0; here are their slopes in τ.
    """

    def __init__(self, vertex: Vertex, random: Random) -> None:
        self._vertex, self._tableau = vertex, vertex.tableau
        nonbasic, noise = self._tableau.nonbasic, self._tableau.noise
        _, places, excess = vertex.violations()
        # Each broken limit is shifted by a little more than its excess, and all by enough to break ties.
        primal, dual = (error / 512 for error in vertex.largest_errors())
        if noise:
            primal, dual = max(primal, 1000 * noise), max(dual, 1000 * noise)
        else:
            primal, dual = primal or dual / 2**20, dual or primal / 2**20
        sizes = [dual if is_nonbasic else primal for is_nonbasic in nonbasic.tolist()]
        for j, size in zip(places.tolist(), excess.tolist(), strict=True):
            sizes[j] += size
        if not noise:
            # Short numbers keep the slopes cheap.
            sizes = [mpq(2) ** (s.numerator.bit_length() - s.denominator.bit_length() + 1) for s in sizes]
        shifts = np.array([size * (2**30 + random.getrandbits(30)) / 2**30 for size in sizes])
        zero = shifts * 0
        #: How fast the bounds of each z_j widen.
        self._widening = np.where(nonbasic, zero, shifts)
        self._limit_slopes = -shifts * _SIGNS
        self._given_slopes, self._slopes = zero, zero.copy()
        self._tau = zero[0] + 1

    def follow(self, on_pivot: Callable[[], None]) -> Escape | None:
        """Pivot until the vertex is optimal, or an escape shows that none is. `on_pivot` may raise."""
        vertex, tableau = self._vertex, self._tableau
        while True:
            sides, places, excess = vertex.violations()
            if not len(places):
                return None
            recovery = (self._slopes[places] - self._limit_slopes[sides, places]) * _SIGNS[sides, 0]
            # Rounding may leave a limit broken at the present τ; it is then the first to be met.
            taus = excess / np.maximum(recovery, excess / (2 * self._tau))
            first = taus.argmax()
            self._tau = min(self._tau, taus[first])
            j, side = int(places[first]), int(sides[first])
            column = tableau.column(j)
            if tableau.has_curvature(j, column):
                self._exchange([(j, side)], [column])
            elif not self._ratio_test(j, side, column):
                return Escape(j, 1 - 2 * side)
            on_pivot()

    def _ratio_test(self, j: int, side: int, column: Array) -> bool:
        """Move the j-th given number, which meets no curvature, until something stops it."""
        vertex, tau, noise = self._vertex, self._tau, self._tableau.noise
        sides, places = vertex.stops(j, -column if side else column)
        step = None
        if len(places):
            room = vertex.dependent[places] - vertex.limits[sides, places]
            room += tau * (self._slopes[places] - self._limit_slopes[sides, places])
            room, speeds = np.maximum(room * _SIGNS[sides, 0], 0), abs(column[places])
            steps = room / speeds
            # Harris's rule: of the limits that are met at nearly the same time, take the steepest.
            near = steps <= ((room + noise / 10) / speeds if noise else steps).min()
            chosen = np.where(near, speeds, 0).argmax()
            step = steps[chosen]
        if vertex.can_flip(j):
            width = vertex.box.upper[j] - vertex.box.lower[j] + 2 * tau * self._widening[j]
            if step is None or width <= step:
                self._flip(j, column)
                return True
        if step is None:
            return False
        k = int(places[chosen])
        self._exchange([(j, side), (k, int(sides[chosen]))], [column, self._tableau.column(k)])
        return True

    def _flip(self, j: int, column: Array) -> None:
        """Take a nonbasic z_j to its other bound."""
        vertex, upper = self._vertex, not self._vertex.at_upper[j]
        value = (vertex.box.upper if upper else vertex.box.lower)[j]
        slope = self._widening[j] * (1 if upper else -1)
        vertex.dependent += column * (value - vertex.given[j])
        self._slopes += column * (slope - self._given_slopes[j])
        vertex.given[j], self._given_slopes[j], vertex.at_upper[j] = value, slope, upper
        vertex.limited[:, j] = not upper, upper
        self._limit_slopes[:, j] = self._limit_slopes[int(not upper), j]

    def _exchange(self, met: list[tuple[int, int]], columns: list[Array]) -> None:
        """Make given, at the limits that they have met, the dependent numbers at one or two places."""
        vertex, box, nonbasic = self._vertex, self._vertex.box, self._tableau.nonbasic
        places = [j for j, _ in met]
        for dependent, given, limits in (
            (vertex.dependent, vertex.given, vertex.limits),
            (self._slopes, self._given_slopes, self._limit_slopes),
        ):
            targets = [limits[side, j] for j, side in met]
            moves = solve_crossing(
                columns, places, [t - dependent[j] for t, j in zip(targets, places, strict=True)]
            )
            for column, move in zip(columns, moves, strict=True):
                dependent += column * move
            for j, move, target in zip(places, moves, targets, strict=True):
                before = given[j]
                dependent[j], given[j] = before + move, target
                if not nonbasic[j]:
                    limits[:, j] = before
        for j, side in met:
            if nonbasic[j]:
                vertex.limits[:, j] = box.lower[j], box.upper[j]
                vertex.limited[:, j] = box.has_lower[j], box.has_upper[j]
                self._limit_slopes[:, j] = -self._widening[j], self._widening[j]
            else:
                vertex.at_upper[j] = side
                vertex.limited[:, j] = (False, False) if box.fixed[j] else (not side, side)
        if self._tableau.exchange(places, columns) and self._tableau.noise:
            updated, vertex.dependent = vertex.dependent, self._tableau.apply(vertex.given)
            self._slopes = self._tableau.apply(self._given_slopes)
            if not abs(updated - vertex.dependent).max() < _DRIFT * (1 + abs(updated).max()):
                raise Stalled
