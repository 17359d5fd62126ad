"""From a guess at the active set to an exact verdict.

Pivots are made in floats while those serve, and each vertex that they end at is solved exactly. If it is
not quite optimal, its errors are magnified to size 1 and floats go on from there. When that stops helping,
a small LP is written in the variables of its vertex and solved afresh. Then the pivots get more bits. At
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
from .pivoting import Escape, Homotopy, Vertex
from .program import FLOAT_BITS, BoundsAndCosts, Rounded, ScaledProgram
from .rebasing import can_rebase, rebased
from .tableau import Tableau

_MOST_REPAIRS, _MOST_REBASINGS = 3, 16


class Finish:
    """The search for the active set of a program, which starts from `nonbasic` and `at_upper`."""

    def __init__(self, program: ScaledProgram, monitor: Monitor, nonbasic: Array, at_upper: Array) -> None:
        self._program, self._monitor = program, monitor
        self._nonbasic, self._at_upper = nonbasic, at_upper
        self._random = Random(0)
        #: z and its multipliers at the latest exact vertex.
        self.latest: tuple[Array, Array] | None = None

    def certificate(self) -> Certificate:
        """The certificate that the program is optimal, infeasible or unbounded."""
        program, box = self._program, self._program.box
        vertex, escape = self._settle(box)
        ray = None
        if escape and vertex.tableau.nonbasic[escape[0].j]:
            ray = _normalised(program.point(_along(vertex, *escape, prices=False)))
            # A ray shows nothing without a feasible point. One is sought at costs that allow no ray.
            _, places, _ = vertex.violations()
            wrong = np.isin(np.arange(len(box.cost)), places) & vertex.tableau.nonbasic
            vertex, escape = self._settle(
                replace(box, cost=box.cost - np.where(wrong, vertex.multipliers, ZERO))
            )
        if escape:
            weights = program.multipliers(_along(vertex, *escape, prices=True))
            return Certificate("infeasible", multipliers=_normalised(weights))
        z, y = vertex.values, vertex.multipliers
        if ray:
            return Certificate("unbounded", x=program.point(z), ray=ray)
        value = program.objective(_objective_value(box, z, y))
        return Certificate(
            "optimal", value, value, value, program.point(z), program.multipliers(y, program.problem.sign)
        )

    def _attempts(self, box: BoundsAndCosts) -> list[tuple[Callable[[Vertex | None], Escape | None], int]]:
        """The ways to move the active set, cheapest first, and how many exact solves each may lead to."""

        def at(bits: int) -> Callable[[Vertex | None], Escape | None]:
            return lambda vertex: self._pivot_rounded(_magnified(vertex) if vertex else box, bits)

        rebasings = _MOST_REBASINGS if can_rebase(self._program) else 0
        return [(at(FLOAT_BITS), 5), (self._start_afresh, rebasings), (at(448), 3), (at(2048), 2)]

    def _settle(self, box: BoundsAndCosts) -> tuple[Vertex, tuple[Escape, Array] | None]:
        """An exact vertex that is optimal, or one with an escape and the rates along it."""
        vertex = None
        for attempt, rounds in self._attempts(box):
            for _ in range(rounds):
                before, escape = (self._nonbasic, self._at_upper), None
                with suppress(Stalled):
                    escape = attempt(vertex)
                moved = vertex is None or not np.array_equal(before, (self._nonbasic, self._at_upper))
                if vertex is None or moved:
                    self._monitor.poll("exact solve")
                    equations = LongEquations(self._program, self._monitor)
                    vertex = Vertex(box, Tableau(equations, self._nonbasic), self._at_upper)
                    self._at_upper = vertex.at_upper
                    if box is self._program.box:
                        self.latest = vertex.values, vertex.multipliers
                if not len(vertex.violations()[0]):
                    return vertex, None
                if escape and (rates := vertex.proves(escape)) is not None:
                    return vertex, (escape, rates)
                if not moved:
                    break
        assert vertex is not None
        while True:
            # A tie among the random shifts is all but impossible; new ones break it if it happens.
            with suppress(Stalled):
                escape = self._follow(vertex, "exact pivots", 50 * len(self._nonbasic))
                self._at_upper = vertex.at_upper
                if escape is None:
                    return vertex, None
                return vertex, (escape, vertex.tableau.column(escape.j) * escape.direction)

    def _follow(self, vertex: Vertex, stage: str, most: int) -> Escape | None:
        last = self._monitor.pivots + most

        def on_pivot() -> None:
            self._monitor.pivot(stage)
            if self._monitor.pivots >= last:
                raise Stalled

        return Homotopy(vertex, self._random).follow(on_pivot)

    def _pivot_rounded(self, box: BoundsAndCosts, bits: int) -> Escape | None:
        """Move the active set to where this precision sees an end. Raises Stalled if none is seen."""
        with gmpy2.context(precision=bits):
            if bits == FLOAT_BITS:
                program = replace(self._program.rounded, box=box.rounded())
                vertex, escape = self._pivot_floats(program, self._nonbasic, self._at_upper)
            else:
                tableau = Tableau(LongEquations(self._program, self._monitor, bits), self._nonbasic.copy())
                vertex = Vertex(box.rounded(bits), tableau, self._at_upper)
                escape = self._follow(vertex, f"pivots at {bits} bits", 100 + 30 * len(self._nonbasic))
        self._nonbasic, self._at_upper = vertex.tableau.nonbasic, vertex.at_upper
        return escape

    def _pivot_floats(
        self, program: Rounded, nonbasic: Array, at_upper: Array
    ) -> tuple[Vertex, Escape | None]:
        """The end that floats see. Where they lose their way, the active set is repaired. Raises Stalled."""
        nonbasic = nonbasic.copy()
        for _ in range(_MOST_REPAIRS):
            with suppress(Stalled):
                vertex = Vertex(program.box, Tableau(FloatEquations(program), nonbasic), at_upper)
                at_upper = vertex.at_upper
                return vertex, self._follow(vertex, "pivots", 100 + 2 * len(nonbasic))
            nonbasic = repaired(program, nonbasic, self._monitor)
        raise Stalled

    def _start_afresh(self, vertex: Vertex | None) -> Escape | None:
        """Iterate and pivot on the LP as it is seen from an exact vertex. Raises Stalled."""
        assert vertex is not None
        program, order = rebased(self._program, vertex)
        model = RelaxedProgram(program, self._monitor)
        approach = Approach(model)
        approach.run(lambda: self._monitor.iteration("iterations in new variables"))
        nonbasic, at_upper = active_set(
            program, model.estimate(approach.engine.x, approach.multipliers), self._monitor
        )
        escape = None
        with suppress(Stalled):
            end, escape = self._pivot_floats(program, nonbasic, at_upper)
            nonbasic, at_upper = end.tableau.nonbasic, end.at_upper
        back = np.argsort(order)
        self._nonbasic, self._at_upper = nonbasic[back], at_upper[back]
        return None if escape is None else Escape(int(order[escape.j]), escape.direction)


def _objective_value(box: BoundsAndCosts, z: Array, y: Array) -> Exact:
    """cost·z + xᵀQx/2 where z and its multipliers y solve the equations, so that xᵀQx = (y - cost)·z."""
    return sum(((c + w) * v for c, w, v in zip(box.cost, y, z, strict=True) if v and (c or w)), ZERO) / 2


def _along(vertex: Vertex, escape: Escape, rates: Array, *, prices: bool) -> Array:
    """The change in the prices, or in the values, along an escape."""
    change = np.where(vertex.tableau.nonbasic == prices, rates, ZERO)
    change[escape.j] = gmpy2.mpq(escape.direction)
    return change


def _normalised(vector: dict[str, Fraction]) -> dict[str, Fraction]:
    """The entries that are not 0, scaled so that the largest is ±1."""
    largest = max(map(abs, vector.values()))
    return {name: value / largest for name, value in vector.items() if value}


def _magnified(vertex: Vertex) -> BoundsAndCosts:
    """The box as seen from an exact vertex, in units of its largest errors."""
    box, z = vertex.box, vertex.values
    primal, dual = vertex.largest_errors()
    if vertex.tableau.curved:
        primal = dual = max(primal, dual)
    primal, dual = primal or 1, dual or 1
    bounded = box.has_lower | box.has_upper
    lower, upper = (np.where(bounded, (bound - z) / primal, ZERO) for bound in (box.lower, box.upper))
    return replace(box, lower=lower, upper=upper, cost=vertex.multipliers / dual)
