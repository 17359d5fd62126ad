"""The stages of an LP or QP solve, in order."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction

import numpy as np

from ...algebra.arrays import Array
from ...algebra.rationals import to_floats
from ...certificate import Certificate
from ...errors import Stalled
from ...model.conversions import to_mpq
from ...model.evaluation import exact_value
from ...model.problem import Problem
from ..monitor import LimitReached, Monitor
from ..result import Finding
from .crossover import FloatSolution, active_set, estimate_at
from .dual_bound import Approach
from .interior import RelaxedProgram
from .program import Contradiction, ScaledProgram
from .verdict import Finish

#: What may be spent on bounds after a limit: seconds, and entries of a matrix that is solved exactly.
_GRACE, _MOST_ENTRIES = 1.0, 40_000


def solve(problem: Problem, monitor: Monitor) -> Finding:
    """The exact verdict on an LP or convex QP, with a certificate that is yet to be checked."""
    return finish(problem, None, monitor)


def finish(problem: Problem, x: Mapping[str, Fraction] | None, monitor: Monitor) -> Finding:
    """The same from a point near the optimum, if one is given, in place of the iterations."""
    with np.errstate(all="ignore"):
        try:
            program = ScaledProgram(problem)
        except Contradiction as crossing:
            return Finding(Certificate("infeasible", multipliers=crossing.multipliers))
        return Finding(_Stages(program, monitor).run(x))


class _Stages:
    """One solve, which remembers enough to give bounds if it is stopped."""

    def __init__(self, program: ScaledProgram, monitor: Monitor) -> None:
        self._program, self._monitor = program, monitor
        self._model: RelaxedProgram | None = None
        self._finish: Finish | None = None
        #: Points of the model with multipliers: the latest, and those that gave a new lower bound.
        self._latest: tuple[Array, Array] | None = None
        self._bounding: list[tuple[Array, Array]] = []

    def run(self, x: Mapping[str, Fraction] | None) -> Certificate:
        program, size = self._program, self._program.n + self._program.m
        nonbasic, at_upper = np.arange(size) < program.n, np.zeros(size, bool)
        if x is None:
            self._monitor.salvage = self._salvage
        with suppress(Stalled):
            if x is None:
                guess = self._iterate()
            else:
                guess = estimate_at(program.rounded.box, to_floats(program.scaled_point(x)))
            nonbasic, at_upper = active_set(program.rounded, guess, self._monitor)
        self._finish = Finish(program, self._monitor, nonbasic, at_upper)
        return self._finish.certificate()

    def _iterate(self) -> FloatSolution:
        self._model = model = RelaxedProgram(self._program.rounded, self._monitor)
        approach, bound = Approach(model), None
        engine = approach.engine
        for phrase in model.additions:
            self._monitor.add(phrase)
        unit, offset = to_floats(
            [self._program.objective_unit, to_mpq(self._program.problem.minimand.constant)]
        )

        def shown(value: float | None) -> float | None:
            if value is None or not 1e-100 < unit < 1e100 or abs(offset) >= 1e100:
                return None
            return float((value + model.constant) * unit + offset)

        def on_step() -> None:
            nonlocal bound
            objective = engine.here.objective - model.penalty(engine.x)
            self._monitor.iteration("iterations", shown(objective), shown(approach.bound))
            self._latest = engine.x, approach.multipliers
            if approach.bound not in (None, bound):
                self._bounding.append(self._latest)
            bound = approach.bound

        approach.run(on_step)
        return model.estimate(engine.x, approach.multipliers)

    def _salvage(self) -> Finding:
        from .bounds import best_bounds, on_the_equations, rationals

        program, model, latest = self._program, self._model, self._latest
        if model is None or latest is None:
            return Finding()

        def candidates() -> Iterator[tuple[Array, Array]]:
            grace = Monitor(time_limit=_GRACE)
            if sum(map(len, program.rows + program.hessian)) > _MOST_ENTRIES:
                return
            if self._finish and self._finish.latest:
                yield self._finish.latest
            # The last iterates are so near the boundary that an exact solve may push them over it.
            bounding = [self._bounding[-k] for k in (1, 8) if k <= len(self._bounding)]
            earlier = [point for point in bounding if point is not latest]
            with suppress(LimitReached, Stalled):
                for point in (latest, *earlier):
                    yield on_the_equations(program, model.estimate(*point), grace)

        with np.errstate(all="ignore"):
            x = program.point(rationals(model.estimate(*latest).values))
            last = Finding(objective=exact_value(program.problem.objective, x), x=x)
            return best_bounds(program, last, candidates())
