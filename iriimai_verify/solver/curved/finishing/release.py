"""From the end of the path to a dual point with room to spare, which owes nothing to the artificial box.

At a minimiser of G_b every multiplier is positive and every norm's vector is shorter than 1. But the walls
of the box push too. So they are moved far off, and the minimiser is found again. A row whose slack then
runs off has the multiplier 0 at every dual optimum, and is left out. A cone that runs off has a vector of
length 1 at each, which is pinned if it is rational.
"""

from dataclasses import replace
from fractions import Fraction
from itertools import compress

import numpy as np

from ....algebra.arrays import Array, middles
from ....algebra.magnitudes import exponent
from ....model.arithmetic import Real
from ....turns import precision
from ...engine.loop import Engine, Stop
from ...engine.newton import NewtonSystem
from ..arrays import numbers, simple
from ..conic import Conic
from ..descent.boxed import Boxed, Inside, box_around
from ..descent.centre import Anchor
from ..descent.path import Descent
from .solution import Solution, decimals

#: By how many bits the walls move off, and the most steps that are taken without them.
_FARTHER, _MOST_STEPS = 24, 24


class _Release:
    """The engine's rule: b stays, until h is tiny or something runs off."""

    def __init__(self, descent: Descent, at: Anchor, bits: int) -> None:
        self._descent, self._at, self._bits = descent, at, bits
        self._is_loose = at.centre(0).activity < 0.25
        #: The latest point at which the dual estimate is inside every cone.
        self.found = at

    def run(self) -> Anchor:
        at, descent, conic = self._at, self._descent, self._at.model.conic
        x, gap = at.x, descent.power * at.mu
        sides, reach = [(j, sign) for j in range(len(x)) for sign in (1, -1)], descent.reach * 2**_FARTHER
        # A certificate has no name for a curved condition of the region.
        unnamed = {i for i, row in enumerate(conic.form.rows) if row.name is None and self._is_loose[i]}
        self._smaller: Conic | None = conic.without(unnamed) if unnamed else conic
        while self._smaller:
            box = box_around(x, numbers([reach], self._bits)[0], sides)
            self._model, self._smaller, self._steps = (
                Boxed(self._smaller, box, self._bits, descent.monitor),
                None,
                0,
            )
            if here := self._model.at(x):
                self._engine = engine = Engine(self._model, x, here, descent.power)
                engine.gap = gap.mid()
                engine.run(self)
                x, gap = engine.x, engine.gap
        return self.found

    def before(self, system: NewtonSystem) -> Stop | None:
        engine, model, here = self._engine, self._model, self._engine.here
        assert isinstance(here, Inside)
        h = exponent(system.direction(engine.gap).h)
        if h > -4:
            self._smaller = self._without_what_grows(here, system.centring(engine.mu))
            return Stop.PRESSED if self._smaller else None
        self.found = replace(self._at, model=model, x=engine.x, here=here, system=system, mu=engine.mu)
        # What a Newton step leaves of the gradient is 0, or about h·√μ. It must be well below μ.
        is_level = model.functions.objective.inner is None and model.functions.rows.is_affine
        return Stop.ARRIVED if is_level or h < -self._at.depth / 2 - 20 else None

    def _without_what_grows(self, here: Inside, step: Array) -> Conic | None:
        conic, x = self._model.conic, self._engine.x
        growing = np.flatnonzero(here.rows.factors(step).rates > 0.4).tolist()
        if dropped := {i for i in growing if self._is_loose[conic.origins[i]]}:
            return conic.without(dropped)
        pinned = {}
        if (runs := (step[conic.places] / x[conic.places]).astype(float) > 0.4).any():
            near, depth = self._at.duals(int(self._at.depth) // 3).vectors, int(self._at.depth)
            for atom, norm in compress(conic.norms.values(), runs):
                for bits in (depth - 20, depth * 3 // 4, depth // 2):
                    w = {j: simple(entry, max(bits, 30)) or Fraction(0) for j, entry in near[atom].items()}
                    if norm.inner(w, w) == 1:
                        pinned[atom] = w
                        break
        return conic.pinned(pinned) if pinned else None

    def after(self, system: NewtonSystem, change: Real | None) -> Stop | None:
        self._descent.monitor.iteration(self._descent.stage)
        self._steps += 1
        # What runs off and cannot be left out keeps h large for good.
        if change is None or self._steps > (_MOST_STEPS // 3 if self.found is self._at else _MOST_STEPS):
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
        rows = [form.rows[i] for i in free.model.conic.origins]
        y = np.concatenate([free.here.rows.dual(step) * free.mu, free.system.prices(free.mu)])
        return Solution(
            x=centre.x,
            y=np.concatenate([centre.y, middles(at.system.prices(at.mu))]),
            active=np.concatenate([centre.activity > 0.4, np.ones(equations, dtype=bool)]),
            bits=enough + 32,
            centre=centre,
            accuracy=12 - int(at.depth),
            loss=at.scale - at.depth,
            point=middles((free.x + step)[:n]),
            weights=dict(zip((*rows, *form.equations), decimals(y, enough), strict=True)),
            duals=free.duals(enough * 3 // 10),
        )
