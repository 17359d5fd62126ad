"""From a guess at the active set to an exact verdict.

Pivots are made in floats while those serve, and each corner that they end at is solved exactly. If it is
not quite optimal, its errors are magnified to size 1 and floats go on from there. When that stops helping,
the pivots get more bits. At last they become exact, and those always come to an end.
"""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from random import Random

import gmpy2
import numpy as np

from ...certificate import Certificate
from ..engine import Array, Stalled
from ..monitor import Monitor
from .equations import DenseEquations, SparseEquations
from .pivoting import Corner, Escape, Homotopy
from .program import FLOAT_BITS, ZERO, Box, Exact, Program
from .tableau import Tableau

#: The precisions of the pivots, and how many exact solves each may lead to.
_LADDER = ((FLOAT_BITS, 5), (448, 3), (2048, 2))


class Finish:
    """The search for the active set of a program, which starts from `held` and `at_upper`."""

    def __init__(self, program: Program, monitor: Monitor, held: Array, at_upper: Array) -> None:
        self._program, self._monitor = program, monitor
        self._held, self._at_upper = held, at_upper
        self._random = Random(0)
        #: z and its multipliers at the latest exact corner.
        self.latest: tuple[Array, Array] | None = None

    def certificate(self) -> Certificate:
        """The proof that the program is optimal, infeasible or unbounded."""
        program, box = self._program, self._program.box
        corner, escape = self._settle(box)
        ray = None
        if escape and corner.tableau.held[escape[0].j]:
            ray = _normalised(program.point(_along(corner, *escape, prices=False)))
            # A ray proves nothing without a feasible point. One is sought at costs that allow no ray.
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

    def _settle(self, box: Box) -> tuple[Corner, tuple[Escape, Array] | None]:
        """An exact corner that is optimal, or one with an escape and the rates along it."""
        corner = None
        for bits, rounds in _LADDER:
            for _ in range(rounds):
                before = self._held, self._at_upper
                escape = self._pivot_rounded(_magnified(corner) if corner else box, bits)
                moved = not (corner and all(map(np.array_equal, before, (self._held, self._at_upper))))
                if moved or corner is None:
                    self._monitor.poll("exact solve")
                    equations = SparseEquations(self._program, self._monitor.poll)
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

    def _pivot_rounded(self, box: Box, bits: int) -> Escape | None:
        """Move the active set to where this precision sees an end. It stays as it was if none is seen."""
        program, poll, floats = self._program, self._monitor.poll, bits == FLOAT_BITS
        with gmpy2.context(precision=bits), suppress(Stalled):
            equations = DenseEquations(program) if floats else SparseEquations(program, poll, bits)
            corner = Corner(box.rounded(bits), Tableau(equations, self._held.copy()), self._at_upper)
            stage, most = ("pivots", 3) if floats else (f"pivots at {bits} bits", 30)
            escape = self._follow(corner, stage, 100 + most * len(self._held))
            self._held, self._at_upper = corner.tableau.held, corner.at_upper
            return escape
        return None


def _objective_value(box: Box, z: Array, y: Array) -> Exact:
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


def _magnified(corner: Corner) -> Box:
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
