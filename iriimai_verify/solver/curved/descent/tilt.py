"""The way to the path from a point that crawls along a curved boundary.

Newton's method gains only a constant there at each step, however far the minimiser is. So g is tilted by a
linear term that makes this very point its minimiser, and the tilt is then taken away in stages, while b
falls. That follows a path backwards, and each stage is short.
"""

from collections.abc import Callable

import numpy as np

from ....algebra.arrays import Array, without_radii
from ....model.arithmetic import Real
from ...engine.blocks import Factors
from ...engine.curvature import Curvature
from ...engine.loop import Engine, Stop
from ...engine.newton import LocalModel, NewtonSystem

#: The most steps in all, and in one stage.
_MOST_STEPS, _SLOW = 400, 8


class _Tilt:
    """The linear term, as a block without factors."""

    degree = 0

    def __init__(self, gradient: Array) -> None:
        self.gradient = gradient

    def hessian(self) -> Curvature:
        return Curvature()

    def factors(self, xi: Array) -> Factors:
        along = np.ones(1), np.array([-float(self.gradient @ xi)])
        return Factors(np.zeros(1), lambda t: along)

    def dual(self, step: Array) -> Array:
        return step[:0]


class Untilting:
    """The engine's model and rule while there is a tilt. `on_step` may end the run."""

    def __init__(self, engine: Engine, near: float, on_step: Callable[[], Stop | None]) -> None:
        self._engine, self._model, self._near, self._on_step = engine, engine.model, near, on_step
        #: The bits by which a stage shrinks the tilt.
        self._gain = 2.0
        self._steps = self._in_stage = 0

    def at(self, x: Array) -> LocalModel | None:
        if here := self._model.at(x):
            here.blocks = [*here.blocks, _Tilt(self._tilt)]
        return here

    def run(self) -> Stop:
        """ARRIVED means that the tilt is gone, and the engine near the minimiser of G_b."""
        engine, model = self._engine, self._model
        engine.model, stop = self, Stop.STALLED
        self._balance()
        while self._next_stage() and (stop := engine.run(self)) in (Stop.ARRIVED, Stop.CRAWLING):
            if stop is Stop.CRAWLING:
                self._gain /= 2
                self._balance()
            elif self._is_slight():
                break
        engine.model = model
        return stop if engine.move(engine.x) else Stop.STALLED

    def _balance(self) -> None:
        """Tilt g so that it is level here."""
        here = self._engine.here
        self._tilt = -sum(
            (block.gradient for block in here.blocks if block.degree), here.gradient / self._engine.mu
        )

    def _next_stage(self) -> bool:
        engine, factor = self._engine, 2**self._gain
        self._tilt, self._in_stage = without_radii(self._tilt / factor), 0
        # The objective must fade more slowly than the tilt, as it may be all that bounds the t of a cone.
        (engine.gap,) = without_radii(np.array([engine.gap * factor**0.5]))
        return engine.move(engine.x)

    def _is_slight(self) -> bool:
        engine = self._engine
        steps, _ = engine.here.solve(1 / engine.mu, np.array([self._tilt, self._tilt]).T)
        return bool(self._tilt @ steps[:, 0] < 1)

    def before(self, system: NewtonSystem) -> Stop | None:
        if not system.direction(self._engine.gap).h < self._near:
            return None
        self._gain = min(4, self._gain * (1.4 if self._in_stage < 4 else 1))
        return Stop.ARRIVED

    def after(self, system: NewtonSystem, change: Real | None) -> Stop | None:
        self._steps, self._in_stage = self._steps + 1, self._in_stage + 1
        if change is None or self._steps > _MOST_STEPS:
            return Stop.STALLED
        return self._on_step() or (Stop.CRAWLING if self._in_stage > _SLOW else None)
