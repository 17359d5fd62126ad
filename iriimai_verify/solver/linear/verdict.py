"""From a guess at the active set to an exact verdict.

Pivots are made in floats while those serve, and each corner that they end at is solved exactly. If it is
not quite optimal, its errors are magnified to size 1 and floats go on from there. When that stops helping,
a small LP is written in the variables of its corner and solved afresh. Then the pivots get more bits. At
last they become exact, and those always come to an end.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from random import Random

import gmpy2
import numpy as np

from ...algebra.arrays import Array
from ...algebra.rationals import ZERO, Exact
from ...certificate import Certificate
from ...errors import Stalled
from ..monitor import Monitor
from .crossover import active_set, repaired
from .dual_bound import Approach
from .equations import FloatEquations, LongEquations
from .interior import RelaxedProgram
from .pivoting import Corner, Escape, Homotopy
from .program import FLOAT_BITS, BoundsAndCosts, Rounded, ScaledProgram
from .rebasing import can_rebase, rebased
from .tableau import Tableau

_MOST_REPAIRS, _MOST_REBASINGS = 3, 16


class Finish:
    """The search for the active set of a program, which starts from `held` and `at_upper`."""

    def __init__(self, program: ScaledProgram, monitor: Monitor, held: Array, at_upper: Array) -> None:
        self._program, self._monitor = program, monitor
        self._held, self._at_upper = held, at_upper
        self._random = Random(0)
        #: z and its multipliers at the latest exact corner.
        self.latest: tuple[Array, Array] | None = None

    def certificate(self) -> Certificate:
        """The certificate that the program is optimal, infeasible or unbounded."""
        program, box = self._program, self._program.box
        corner, escape = self._settle(box)
        ray = None
        if escape and corner.tableau.held[escape[0].j]:
            ray = _normalised(program.point(_along(corner, *escape, prices=False)))
            # A ray shows nothing without a feasible point. One is sought at costs that allow no ray.
            _, places, _ = corner.violations()
            wrong = np.isin(np.arange(len(box.cost)), places) & corner.tableau.held
            corner, escape = self._settle(
                replace(box, cost=box.cost - np.where(wrong, corner.multipliers, ZERO))
            )
        if escape:
            weights = program.multipliers(_along(corner, *escape, prices=True))
            return Certificate("infeasible", multipliers=_normalised(weights))
        z, y = corner.values, corner.multipliers
        if ray:
            return Certificate("unbounded", x=program.point(z), ray=ray)
        value = program.objective(_objective_value(box, z, y))
        return Certificate(
            "optimal", value, value, value, program.point(z), program.multipliers(y, program.problem.sign)
        )

    def _attempts(self, box: BoundsAndCosts) -> list[tuple[Callable[[Corner | None], Escape | None], int]]:
        """The ways to move the active set, cheapest first, and how many exact solves each may lead to."""

        def at(bits: int) -> Callable[[Corner | None], Escape | None]:
            return lambda corner: self._pivot_rounded(_magnified(corner) if corner else box, bits)

        rebasings = _MOST_REBASINGS * can_rebase(self._program)
        return [(at(FLOAT_BITS), 5), (self._start_afresh, rebasings), (at(448), 3), (at(2048), 2)]

    def _settle(self, box: BoundsAndCosts) -> tuple[Corner, tuple[Escape, Array] | None]:
        """An exact corner that is optimal, or one with an escape and the rates along it."""
        corner = None
        for attempt, rounds in self._attempts(box):
            for _ in range(rounds):
                before, escape = (self._held, self._at_upper), None
                with suppress(Stalled):
                    escape = attempt(corner)
                moved = not (corner and all(map(np.array_equal, before, (self._held, self._at_upper))))
                if moved or corner is None:
                    self._monitor.poll("exact solve")
                    equations = LongEquations(self._program, self._monitor)
                    corner = Corner(box, Tableau(equations, self._held), self._at_upper)
                    self._at_upper = corner.at_upper
                    if box is self._program.box:
                        self.latest = corner.values, corner.multipliers
                if not len(corner.violations()[0]):
                    return corner, None
                if escape and (rates := corner.proves(escape)) is not None:
                    return corner, (escape, rates)
                if not moved:
                    break
        assert corner is not None
        while True:
            # A tie among the random shifts is all but impossible; new ones break it if it happens.
            with suppress(Stalled):
                escape = self._follow(corner, "exact pivots", 50 * len(self._held))
                self._at_upper = corner.at_upper
                if escape is None:
                    return corner, None
                return corner, (escape, corner.tableau.column(escape.j) * escape.direction)

    def _follow(self, corner: Corner, stage: str, most: int) -> Escape | None:
        last = self._monitor.pivots + most

        def on_pivot() -> None:
            self._monitor.pivot(stage)
            if self._monitor.pivots >= last:
                raise Stalled

        return Homotopy(corner, self._random).follow(on_pivot)

    def _pivot_rounded(self, box: BoundsAndCosts, bits: int) -> Escape | None:
        """Move the active set to where this precision sees an end. Raises Stalled if none is seen."""
        with gmpy2.context(precision=bits):
            if bits == FLOAT_BITS:
                program = replace(self._program.rounded, box=box.rounded())
                corner, escape = self._pivot_floats(program, self._held, self._at_upper)
            else:
                tableau = Tableau(LongEquations(self._program, self._monitor, bits), self._held.copy())
                corner = Corner(box.rounded(bits), tableau, self._at_upper)
                escape = self._follow(corner, f"pivots at {bits} bits", 100 + 30 * len(self._held))
        self._held, self._at_upper = corner.tableau.held, corner.at_upper
        return escape

    def _pivot_floats(self, program: Rounded, held: Array, at_upper: Array) -> tuple[Corner, Escape | None]:
        """The end that floats see. Where they lose their way, the active set is repaired. Raises Stalled."""
        held = held.copy()
        for _ in range(_MOST_REPAIRS):
            with suppress(Stalled):
                corner = Corner(program.box, Tableau(FloatEquations(program), held), at_upper)
                at_upper = corner.at_upper
                return corner, self._follow(corner, "pivots", 100 + 2 * len(held))
            held = repaired(program, held, self._monitor)
        raise Stalled

    def _start_afresh(self, corner: Corner | None) -> Escape | None:
        """Iterate and pivot on the LP as it is seen from an exact corner. Raises Stalled."""
        assert corner is not None
        program, order = rebased(self._program, corner)
        model = RelaxedProgram(program, self._monitor)
        approach = Approach(model)
        approach.run(lambda: self._monitor.iteration("iterations in new variables"))
        held, at_upper = active_set(
            program, model.estimate(approach.engine.x, approach.multipliers), self._monitor
        )
        escape = None
        with suppress(Stalled):
            end, escape = self._pivot_floats(program, held, at_upper)
            held, at_upper = end.tableau.held, end.at_upper
        back = np.argsort(order)
        self._held, self._at_upper = held[back], at_upper[back]
        return escape and Escape(int(order[escape.j]), escape.direction)


def _objective_value(box: BoundsAndCosts, z: Array, y: Array) -> Exact:
    """cost·z + xᵀQx/2 where z and its multipliers y solve the equations, so that xᵀQx = (y - cost)·z."""
    return sum(((c + w) * v for c, w, v in zip(box.cost, y, z, strict=True) if v and (c or w)), ZERO) / 2


def _along(corner: Corner, escape: Escape, rates: Array, *, prices: bool) -> Array:
    """The change in the prices, or in the values, along an escape."""
    change = np.where(corner.tableau.held == prices, rates, ZERO)
    change[escape.j] = ZERO + escape.direction
    return change


def _normalised(vector: dict[str, Fraction]) -> dict[str, Fraction]:
    """The entries that are not 0, scaled so that the largest is ±1."""
    largest = max(map(abs, vector.values()))
    return {name: value / largest for name, value in vector.items() if value}


def _magnified(corner: Corner) -> BoundsAndCosts:
    """The box as seen from an exact corner, in units of its largest errors."""
    box, held, z = corner.box, corner.tableau.held, corner.values
    _, places, excess = corner.violations()
    primal, dual = (excess[held[places] == kind].max(initial=ZERO) for kind in (False, True))
    if corner.tableau.curved:
        primal = dual = max(primal, dual)
    primal, dual = primal or ZERO + 1, dual or ZERO + 1
    bounded = box.has_lower | box.has_upper
    lower, upper = (np.where(bounded, (bound - z) / primal, ZERO) for bound in (box.lower, box.upper))
    return replace(box, lower=lower, upper=upper, cost=corner.multipliers / dual)
