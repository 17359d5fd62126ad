"""The stages of an LP or QP solve, in order."""

from collections.abc import Callable, Mapping
from fractions import Fraction

import numpy as np

from ...certificate import Certificate
from ...model.problem import Problem
from ..engine import Engine, Stalled
from ..monitor import Monitor
from ..result import Outcome
from .crossover import Estimate, active_set, estimate_at
from .interior import Relaxation, approach
from .program import Box, Contradiction, Program, to_floats
from .verdict import Finish


def solve(problem: Problem, monitor: Monitor) -> Outcome:
    """The exact verdict on an LP or convex QP, with a certificate that is yet to be checked."""
    return _conclude(problem, monitor, lambda program, box: _iterate(program, box, monitor))


def finish(problem: Problem, x: Mapping[str, Fraction], monitor: Monitor) -> Outcome:
    """The same from a point near the optimum, without iterations."""
    return _conclude(problem, monitor, lambda program, box: estimate_at(box, to_floats(program.scaled_point(x))))


def _conclude(problem: Problem, monitor: Monitor, locate: Callable[[Program, Box], Estimate | None]) -> Outcome:
    with np.errstate(all="ignore"):
        try:
            program = Program(problem)
        except Contradiction as crossing:
            return Outcome(Certificate("infeasible", multipliers=crossing.multipliers))
        box = program.box.rounded()
        size = program.n + program.m
        held, at_upper = np.arange(size) < program.n, np.zeros(size, bool)
        try:
            if estimate := locate(program, box):
                held, at_upper = active_set(program, box, estimate)
        except (Stalled, np.linalg.LinAlgError):
            pass
        return Outcome(Finish(program, monitor, held, at_upper).certificate())


def _iterate(program: Program, box: Box, monitor: Monitor) -> Estimate | None:
    from .interior import P
    if P("COLD", 0): return None
    model = Relaxation(program, box)
    engine = Engine(model, model.start)
    engine.power = len(engine.here.slacks) * P("L", 2) + 1
    approach(model, engine, lambda: monitor.iteration("iterations"))
    return model.estimate(engine)
