"""From a guess at the active set to an exact verdict.

Pivots are made in floats while those serve, and each corner that they end at is solved exactly. If it is
not quite optimal, its errors are magnified to size 1 and floats go on from there. When that stops helping,
the pivots themselves become exact, and those always come to an end.
"""

from contextlib import suppress
from dataclasses import replace
from random import Random

import numpy as np

from ...certificate import Certificate
from ..engine import Array, Stalled
from ..monitor import Monitor
from .pivoting import Corner, Escape, Homotopy
from .program import ZERO, Box, Exact, Program
from .tableau import ExactTableau, FloatTableau

_MAGNIFICATIONS = 8
_RESTARTS = 4


class Finish:
    """The search for the active set of a program, which starts from `held` and `at_upper`."""

    def __init__(self, program: Program, monitor: Monitor, held: Array, at_upper: Array) -> None:
        self._program, self._monitor = program, monitor
        self._held, self._at_upper = held, at_upper
        self._random = Random(0)

    def certificate(self) -> Certificate:
        """The proof that the program is optimal, infeasible or unbounded."""
        program, box = self._program, self._program.box
        corner, escape = self._settle(box)
        ray = None
        if escape and corner.tableau.held[escape[0].j]:
            # A ray proves nothing without a feasible point, and with no cost there is no ray.
            ray = program.point(_along(corner, *escape, prices=False))
            corner, escape = self._settle(replace(box, cost=box.cost * 0))
        if escape:
            return Certificate("infeasible", multipliers=program.multipliers(_along(corner, *escape, prices=True)))
        z, y = corner.values, corner.multipliers
        if ray:
            return Certificate("unbounded", x=program.point(z), ray={k: v for k, v in ray.items() if v})
        value = program.objective(objective_value(box, z, y))
        return Certificate("optimal", value, value, value, program.point(z), program.multipliers(y, program.problem.sign))

    def _settle(self, box: Box) -> tuple[Corner, tuple[Escape, Array] | None]:
        """An exact corner that is optimal, or one with an escape and the rates along it."""
        corner, rough = None, box.rounded()
        for _ in range(_MAGNIFICATIONS):
            before = self._held.copy(), self._at_upper.copy()
            escape = self._pivot_in_floats(rough)
            if corner and all(map(np.array_equal, before, (self._held, self._at_upper))):
                moved = False
            else:
                self._monitor.poll("exact solve")
                corner = Corner(box, ExactTableau(self._program, self._held, self._monitor.poll), self._at_upper)
                moved, self._at_upper = True, corner.at_upper
            if not len(corner.violations()[0]):
                return corner, None
            if escape and (rates := corner.proves(escape)) is not None:
                return corner, (escape, rates)
            if not moved:
                break
            rough = _magnified(corner)
        assert corner is not None
        while True:
            # A tie among the random shifts is all but impossible; new ones break it if it happens.
            with suppress(Stalled):
                escape = self._follow(corner, "exact pivots", 50 * len(self._held))
                self._at_upper = corner.at_upper
                return corner, escape and (escape, corner.tableau.column(escape.j) * escape.direction)

    def _follow(self, corner: Corner, stage: str, most: int) -> Escape | None:
        last = self._monitor.pivots + most

        def on_pivot() -> None:
            self._monitor.pivot(stage)
            if self._monitor.pivots >= last:
                raise Stalled

        return Homotopy(corner, self._random).follow(on_pivot)

    def _pivot_in_floats(self, box: Box) -> Escape | None:
        """Move the active set to where floats see an end, confirmed by a fresh factorisation."""
        escape = None
        with suppress(Stalled):
            tableau = FloatTableau(self._program, self._held.copy())
            corner = Corner(box, tableau, self._at_upper)
            for _ in range(_RESTARTS):
                before = self._monitor.pivots
                with suppress(Stalled):
                    escape = None
                    escape = self._follow(corner, "pivots", 200 + 5 * len(self._held))
                if self._monitor.pivots == before:
                    break
                self._held, self._at_upper = tableau.held.copy(), corner.at_upper.copy()
                if escape:
                    break
                tableau.factorise()
                corner = Corner(box, tableau, corner.at_upper)
        return escape


def objective_value(box: Box, z: Array, y: Array) -> Exact:
    """cost·z + xᵀQx/2 where z and its multipliers y solve the equations, so that xᵀQx = (y - cost)·z."""
    return sum(((c + w) * v for c, w, v in zip(box.cost, y, z, strict=True) if v and (c or w)), ZERO) / 2


def _along(corner: Corner, escape: Escape, rates: Array, *, prices: bool) -> Array:
    """The change in the prices, or in the values, along an escape."""
    change = np.where(corner.tableau.held == prices, rates, ZERO)
    change[escape.j] = ZERO + escape.direction
    return change


def _magnified(corner: Corner) -> Box:
    """The box in floats as seen from an exact corner, in units of its largest errors."""
    box, held, z = corner.box, corner.tableau.held, corner.values
    _, places, excess = corner.violations()
    primal, dual = (excess[held[places] == kind].max(initial=ZERO) for kind in (False, True))
    if corner.tableau.curved:
        primal = dual = max(primal, dual)
    primal, dual = primal or ZERO + 1, dual or ZERO + 1
    bounded = box.has_lower | box.has_upper
    lower, upper = (np.where(bounded, (bound - z) / primal, ZERO) for bound in (box.lower, box.upper))
    return replace(box, lower=lower, upper=upper, cost=corner.multipliers / dual).rounded()
