"""From the end of the path to a dual point with room to spare, which owes nothing to the artificial box.

At a minimiser of G_b every multiplier is positive and every norm's vector is shorter than 1. But the walls
of the box push too. So they are moved far off, and the minimiser is found again. A row whose slack then
runs off has the multiplier 0 at every dual optimum, and is left out.
"""

from dataclasses import replace

import numpy as np

from ....algebra.arrays import middles
from ....model.arithmetic import Real
from ....turns import precision
from ...engine.loop import Engine, Stop
from ...engine.newton import NewtonSystem
from ..arrays import exponent, numbers
from ..descent.boxed import Boxed, Inside, box_around
from ..descent.centre import Anchor
from ..descent.path import Descent
from .solution import Solution, decimals

#: By how many bits the walls move off, and the most steps that are taken without them.
_FARTHER, _MOST_STEPS = 24, 24


class _Release:
    """The engine's rule: b stays, until h is tiny or some of the rows numbered `loose` run off."""

    def __init__(self, descent: Descent, at: Anchor, bits: int) -> None:
        self._descent, self._at, self._bits = descent, at, bits
        self._is_loose = dict(zip(at.model.conic.form.rows, at.centre(0).activity < 0.25, strict=True))
        # A certificate has no name for a curved condition of the region.
        self._dropped = {
            i for i, row in enumerate(self._is_loose) if row.name is None and self._is_loose[row]
        }
        self._steps = 0
        #: The latest point whose multipliers are all positive.
        self.found = at

    def run(self) -> Anchor:
        at, descent = self._at, self._descent
        conic, x, gap = at.model.conic, at.x, descent.power * at.mu
        sides = [(j, sign) for j in range(len(x)) for sign in (1, -1)]
        while True:
            conic = conic.without(self._dropped) if self._dropped else conic
            reach = numbers([descent.reach * 2**_FARTHER], self._bits)[0]
            model = Boxed(conic, box_around(x, reach, sides), self._bits, descent.monitor)
            if (here := model.at(x)) is None:
                return self.found
            self._engine, self._dropped = Engine(model, x, here, descent.power), set()
            self._engine.gap = gap.mid()
            self._engine.run(self)
            if not self._dropped:
                return self.found
            x, gap = self._engine.x, self._engine.gap

    def before(self, system: NewtonSystem) -> Stop | None:
        engine, at = self._engine, self._at
        here, model = engine.here, engine.model
        assert isinstance(here, Inside) and isinstance(model, Boxed)
        growing = np.flatnonzero(here.rows.factors(system.centring(engine.mu)).rates > 0.5).tolist()
        self._dropped = {i for i in growing if self._is_loose[model.conic.form.rows[i]]}
        if self._dropped:
            return Stop.PRESSED
        h = exponent(system.direction(engine.gap).h)
        if h < -4:
            self.found = replace(at, model=model, x=engine.x, here=here, system=system, mu=engine.mu)
        # What a Newton step leaves of the gradient is about h·√μ, and must be well below μ.
        is_level = h < -4 and model.functions.objective.inner is None and model.functions.rows.is_affine
        return Stop.ARRIVED if is_level or h < -at.depth / 2 - 20 else None

    def after(self, system: NewtonSystem, change: Real | None) -> Stop | None:
        self._descent.monitor.iteration(self._descent.stage)
        self._steps += 1
        if change is None or self._steps > _MOST_STEPS:
            return Stop.STALLED
        self._engine.gap = (self._engine.gap + change).mid()
        return None


def solution_at_end(descent: Descent) -> Solution:
    """The point at which a descent in long arithmetic has arrived, with a dual point beside it."""
    form, at, n = descent.form, descent.anchor, len(descent.start)
    assert at is not None
    bits = descent.bits(at.depth) + 2 * _FARTHER
    # What rounding to these bits leaves of the gradient is still far below μ.
    enough = int(at.depth) + form.guard_bits
    with precision(bits):
        centre, free = at.centre(n), _Release(descent, at, bits).run()
        step, equations = free.system.centring(free.mu), len(form.equations)
        own = dict(zip(at.model.conic.form.rows, form.rows, strict=True))
        rows = [own[row] for row in free.model.conic.form.rows]
        y = np.concatenate([free.here.rows.dual(step) * free.mu, free.system.prices(free.mu)])
        return Solution(
            x=centre.x,
            y=np.concatenate([centre.y, middles(at.system.prices(at.mu))]),
            active=np.concatenate([centre.activity > 0.4, np.ones(equations, dtype=bool)]),
            bits=bits,
            centre=centre,
            accuracy=12 - int(at.depth),
            loss=at.scale - at.depth,
            point=middles((free.x + step)[:n]),
            weights=dict(zip((*rows, *form.equations), decimals(y, enough), strict=True)),
            vectors=free.vectors(enough * 3 // 10),
        )
