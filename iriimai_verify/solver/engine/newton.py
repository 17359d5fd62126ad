"""The Newton direction of G_b = (f - b)^(m+l) / (g_1 ··· g_m), within the null space of some equations."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ...algebra.arrays import Array, without_radii
from ...errors import Stalled
from ...method.barrier import weights
from ...model.arithmetic import Real
from .blocks import Block, Path


class LocalModel(Protocol):
    """A convex objective f and the blocks of constraints, at a point strictly inside them."""

    objective: Real
    gradient: Array
    blocks: Sequence[Block]

    def along(self, xi: Array) -> Path:
        """f along a direction."""

    def solve(self, weight: Real, columns: Array) -> tuple[Array, Array]:
        """Steps, and the prices of the equations, for the matrix B = weight·∇²f + the barriers' Hessians.

        They are B⁻¹·column within the equations for each column. If there are equations, a last step is
        the shortest in the norm of B that undoes the drift of rounding from them. Raises Stalled.
        """


class Model(Protocol):
    """A problem whose feasible set is bounded."""

    def at(self, x: Array) -> LocalModel | None:
        """The problem at x, or None unless x is strictly inside every block and domain."""


class ArrayDirection(NamedTuple):
    """ξ of (5) and h of (6)."""

    xi: Array
    h: Real


class NewtonSystem:
    """The Newton equation of G_b at one point, solved for every b at once.

    With P = m + l, s = ∇f/(f - b) and p the barriers' gradient, (3) and (4) give ∇g = Ps + p and
    ∇²G/G = B - Pssᵀ + ∇g∇gᵀ. One factorisation of B gives u = B⁻¹∇f and v = B⁻¹p. A curved objective
    enters B with the weight P/gap, so there the direction is Newton's for that gap alone.
    """

    def __init__(self, here: LocalModel, power: Real, gap: Real) -> None:
        self._gradient, self.power = without_radii(here.gradient), power
        self.weight, _ = weights(power, gap)
        self._pull = without_radii(
            sum((block.gradient for block in here.blocks[1:]), here.blocks[0].gradient)
        )
        steps, prices = here.solve(self.weight, np.array([here.gradient, self._pull]).T)
        self.u, self.v, *more = steps.T
        self.correction = more[0] if more else None
        self._prices = prices
        self._last: tuple[Real, ArrayDirection] | None = None

    @property
    def reach(self) -> Real:
        """The length of ∇f in the norm of B⁻¹: how much f varies within reach of this point."""
        return abs(self._gradient @ self.u) ** 0.5

    def direction(self, gap: Real) -> ArrayDirection:
        """For f - b = gap, by Sherman and Morrison's formula, twice."""
        if self._last is not None and self._last[0] is gap:
            return self._last[1]
        power = self.power
        s, z = self._gradient / gap, self.u / gap
        d, w = s * power + self._pull, z * power + self.v
        ds, rest = d @ z, 1 - power * (s @ z)
        top = (d @ w) * rest + power * ds * ds
        if not abs(top + rest) > 0:
            raise Stalled
        both = without_radii(np.append(w * rest + z * (power * ds), -top) / -(top + rest))
        self._last = gap, ArrayDirection(both[:-1], both[-1])
        return self._last[1]

    def centring(self, mu: Real) -> Array:
        """Newton's step for f/μ + the barriers, whose minimiser is that of G_b where f - b = Nμ."""
        return without_radii(-(self.u / mu + self.v))

    def prices(self, mu: Real) -> Array:
        """The multipliers of the equations at the end of that step."""
        return self._prices[:, 0] + self._prices[:, 1] * mu
