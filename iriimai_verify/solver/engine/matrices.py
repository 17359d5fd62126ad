"""Matrix inequalities as a block of constraints.

Along a line, det X(x + tξ) = det X(x)·Π(1 + t·λ_i), for the eigenvalues λ_i of X⁻¹ times the change of X.
So a matrix of order k is k linear factors there.
"""

from functools import cached_property
from typing import Self

import numpy as np

from ...algebra.arrays import Array
from ...algebra.factorisation.stacks import inverse_factors, products, sandwiches, transposed
from ...errors import Stalled
from .blocks import Factors
from .curvature import Curvature
from .pencils import Stack


class Matrices:
    """Matrices of one order, each with the barrier -log det X(x)."""

    def __init__(self, stack: Stack, factors: Array) -> None:
        self.stack, self._factors, self.degree = stack, factors, stack.shape[0] * stack.shape[1]

    @classmethod
    def inside(cls, stack: Stack, x: Array) -> Self | None:
        """The block at x."""
        factors = inverse_factors(stack.at(x))
        return None if factors is None else cls(stack, factors)

    @cached_property
    def inverses(self) -> Array:
        """Each X⁻¹."""
        return products(transposed(self._factors), self._factors)

    @cached_property
    def gradient(self) -> Array:
        return -self.stack.traces(self.inverses)

    def hessian(self) -> Curvature:
        return self.stack.hessian(self._factors, self.inverses)

    def factors(self, xi: Array) -> Factors:
        change = sandwiches(self._factors, self.stack.filled(self.stack.matrix @ xi)).astype(float)
        if not np.isfinite(change).all():
            raise Stalled
        return Factors(np.linalg.eigvalsh(change).ravel())

    def dual(self, step: Array) -> Array:
        return self.inverses - sandwiches(self.inverses, self.stack.filled(self.stack.matrix @ step))
