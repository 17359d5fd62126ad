"""The rule that raises b on linear constraints, where every Newton system offers a dual estimate."""

from collections.abc import Callable
from math import inf

import numpy as np

from ...algebra.arrays import Array
from ...errors import Stalled
from ...model.arithmetic import Real
from ..engine.loop import KEPT, Engine, Stop
from ..engine.newton import NewtonSystem
from .interior import Interior, RelaxedProgram

_MOST_ITERATIONS = 300
_TOLERANCE = 1e-8
#: How often M may grow, and how often R.
_MOST_GROWTH = 6


class Approach:
    """The iterations on a relaxation, with l = m + 1 as in Theorem 3.3.

    Until a dual estimate gives a bound, b slides along below f. Raises Stalled if the start overflows.
    """

    def __init__(self, model: RelaxedProgram) -> None:
        if (here := model.at(model.start)) is None:
            raise Stalled
        self._model, self._here = model, here
        self.engine = Engine(model, model.start, here, 2 * here.sides.degree + 1)
        #: The best lower bound that a dual estimate has given.
        self.bound: Real | None = None
        #: The latest estimate of the multipliers of the slacks. It is not negative if `bound` is new.
        self.multipliers: Array = 1 / here.sides.values
        self._steps = self._raised = self._widened = 0

    def run(self, on_step: Callable[[], None]) -> None:
        """Iterate until the gap is small or floats give out."""
        engine, self._on_step = self.engine, on_step
        try:
            engine.gap = engine.power * NewtonSystem(engine.here, engine.power, inf).reach or 1.0
        except Stalled:
            return
        engine.run(self)
        # Where floats gave out, a slack may have collapsed and its multiplier be lost. It is active all the
        # same.
        least = _TOLERANCE * engine.mu / self._here.sides.values
        self.multipliers = np.where(abs(self.multipliers) < least, least, self.multipliers)

    def before(self, system: NewtonSystem) -> None:
        """Raise b if the dual estimate allows it."""
        engine, here = self.engine, self._here
        dual = _least_gap(here, system)
        if dual and (self.bound is None or dual[0] < engine.gap):
            engine.gap, self.multipliers = min(engine.gap, dual[0]), dual[1]
            self.bound = here.objective - dual[0]
        else:
            self.multipliers = here.sides.dual(system.centring(engine.mu)) * engine.mu

    def after(self, system: NewtonSystem, change: Real | None) -> Stop | None:
        """Move b with the step, and let the box and the penalty grow while they matter."""
        engine, model, gap = self.engine, self._model, self.engine.gap
        if change is None:
            return Stop.STALLED
        if self.bound is not None and gap + change < gap * KEPT:
            # f fell nearly to b, as it would to a bound that rounding has left too high.
            self.bound, engine.gap = None, gap * KEPT * 4
        else:
            engine.gap = max(gap, gap + change, -3 * change) if self.bound is None else gap + change
        model.prices += system.prices(engine.mu)
        self._evaluate()
        self._on_step()
        self._steps, penalty = self._steps + 1, model.penalty(engine.x)
        # A change moves the centre, and a wider gap makes the way to the new one short.
        if self._widened < _MOST_GROWTH and model.presses_on_the_box(self._here):
            self._widened += 1
            model.widen(100)
            self._restart(engine.gap * 1000)
        elif self._raised < _MOST_GROWTH and penalty > engine.gap:
            self._raised += 1
            model.raise_penalty(30)
            self._restart(10 * (engine.gap + 29 * penalty))
        elif engine.gap < _TOLERANCE * (1e-3 + abs(engine.here.objective)):
            return Stop.ARRIVED
        return Stop.STALLED if self._steps == _MOST_ITERATIONS else None

    def _evaluate(self) -> None:
        """Take up a change of the model."""
        if not self.engine.move(self.engine.x):
            raise Stalled
        assert isinstance(self.engine.here, Interior)
        self._here = self.engine.here

    def _restart(self, gap: Real) -> None:
        self._evaluate()
        self.bound, self.engine.gap = None, gap


def _least_gap(here: Interior, system: NewtonSystem) -> tuple[Real, Array] | None:
    """The least f - (dual objective) over the μ whose multipliers are not negative, and those multipliers."""
    u, v, sides = system.u, system.v, here.sides
    # y_i·g_i = base_i + μ·rate_i.
    base, rate = sides.factors(u).rates, 1 + sides.factors(v).rates
    rising, falling = rate > 0, rate < 0
    low = (-base[rising] / rate[rising]).max(initial=0)
    high = (-base[falling] / rate[falling]).min(initial=inf)
    if not low <= high:
        return None
    bent_u, bent_v = (here.model.bend(w) * system.weight for w in (u, v))
    constant = base.sum() + bent_u @ u * system.weight / 2
    linear, square = rate.sum() + bent_v @ u * system.weight, bent_v @ v * system.weight / 2
    mu = -linear / (2 * square) if square > 0 else low if linear >= 0 else high
    mu = min(max(mu, low), high)
    gap = constant + mu * (linear + mu * square)
    return (gap, (base + rate * mu) / sides.values) if 0 < gap < inf else None
