"""What the descent knows at a point near the path of the minimisers of G_b."""

from dataclasses import dataclass

import numpy as np
from flint import arb, ctx

from ....algebra.arrays import Array, middles, sums
from ....model.arithmetic import Real
from ...engine.newton import NewtonSystem
from ..arrays import exponent
from ..conic import Vectors
from ..form import Form
from .boxed import Boxed, Inside


@dataclass(frozen=True)
class Centre:
    """A point of a form in exact Arb numbers, with the slacks and multipliers of its rows."""

    x: Array
    slacks: Array
    y: Array
    #: For each row, near 1 if its slack falls with the gap, and near 0 if its multiplier does.
    activity: Array
    #: For each variable, the curvature that the artificial box lends it.
    stiffness: Array
    #: log2 of the objective's natural size, and how many bits below that the gap is.
    scale: float
    depth: float
    #: Whether some norm falls with the gap.
    at_apex: bool = False


def objective_scale(form: Form, value: Real, gradient: Array, x: Array) -> float:
    """log2 of the objective's natural size at x, which is not 0 where the objective and x are."""
    return max(exponent(value), exponent(abs(gradient) @ abs(x)), form.least_scale)


@dataclass(frozen=True)
class Anchor:
    """A point near the path, where f exceeds the optimum by about m·μ at most."""

    model: Boxed
    x: Array
    here: Inside
    system: NewtonSystem
    mu: Real
    scale: float
    depth: float

    def centre(self, n: int) -> Centre:
        """The same in the first n variables, which are those of the form before its norms became cones."""
        rows, walls, mu = self.here.rows, self.here.walls, arb(self.mu)
        step, falling = self.system.centring(self.mu), self.system.u / self.mu

        def multipliers(dual: Array, slacks: Array) -> Array:
            return middles(np.maximum(middles(dual * slacks), arb(0.05)) * mu / middles(slacks))

        box = multipliers(walls.dual(step), walls.values) / middles(walls.values)
        stiffness = sums(np.append(self.model.box.places, 0), np.append(box, arb(0)), len(self.x))
        axes = self.model.conic.places
        at_apex = bool(((falling[axes] / self.x[axes]).astype(float) > 0.25).any())
        y, activity = multipliers(rows.dual(step), rows.values), rows.factors(falling).rates
        x, slacks = middles(self.x[:n]), middles(rows.values)
        return Centre(x, slacks, y, activity, stiffness[:n], self.scale, self.depth, at_apex)

    def vectors(self, digits: int) -> Vectors:
        """The dual estimate of the cones, as a vector for each norm."""
        if self.here.cones is None:
            return {}
        dual = self.here.cones.dual(self.system.centring(self.mu))
        return self.model.conic.vectors(middles(dual), ctx.prec, digits)
