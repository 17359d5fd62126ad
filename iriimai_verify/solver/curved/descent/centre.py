"""What the descent knows at a point near the path of the minimisers of G_b."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from flint import arb, ctx

from ....algebra.arrays import Array, middles, sums
from ....algebra.magnitudes import exponent
from ....certificate.format import Semidefinite
from ....model.arithmetic import Real
from ...engine.newton import NewtonSystem
from ...semidefinite.witnesses import dual_matrix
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


class Duals(NamedTuple):
    """What a dual point has for the norms, and by name for the matrix inequalities."""

    vectors: Vectors
    matrices: Mapping[str, Semidefinite]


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

    def duals(self, digits: int) -> Duals:
        """The dual estimates of the cones and the matrices, to that many digits."""
        step, mu, cones = self.system.centring(self.mu), arb(self.mu), self.here.cones
        vectors = self.model.conic.vectors(middles(cones.dual(step)), ctx.prec, digits) if cones else {}
        matrices = {}
        for block in self.here.matrices:
            # Z is near μ·X⁻¹, whose eigenvalues are at least μ/tr X.
            traces = middles(block.stack.at(self.x).trace(axis1=1, axis2=2))
            for name, z, trace in zip(
                block.stack.pencils.names, middles(block.dual(step)), traces, strict=True
            ):
                if dual := dual_matrix(z * mu, mu / trace / 8, digits):
                    matrices[name] = dual
        return Duals({**vectors, **self.model.conic.fixed}, matrices)
