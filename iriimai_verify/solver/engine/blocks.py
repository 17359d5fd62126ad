"""A block of constraints at a point inside it: all that the iteration knows of the denominator of G.

Along any line, a block's share of that denominator is a product of `degree` concave factors. A scalar slack
is one, and t² - ‖u‖² is two linear ones. So the paper's argument, which looks along one line at a time,
sees each kind of block as so many constraints g_i. The block's barrier is minus the logarithm of its share.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol, Self

import numpy as np

from ...algebra.arrays import Array, sums
from ...algebra.sparse import Sparse
from ...method.barrier import weights
from .curvature import Curvature, gram

#: Some functions at x + t·ξ, and their derivatives in t. Raises DomainError where they have none.
Path = Callable[[float], tuple[Array, Array]]


class Factors(NamedTuple):
    """Factors along x + t·ξ in floats, each over its value at x. They are linear unless there is a `path`."""

    #: Their derivatives at t = 0.
    rates: Array
    path: Path | None = None

    def at(self, t: float) -> tuple[Array, Array]:
        """Their values and derivatives."""
        return self.path(t) if self.path else (1 + t * self.rates, self.rates)


class Block(Protocol):
    """Each kind has a constructor `inside`, which gives None at a point that is not strictly inside."""

    #: The number of factors, which count towards m.
    degree: int

    @property
    def gradient(self) -> Array:
        """That of the barrier."""

    def hessian(self) -> Curvature:
        """That of the barrier."""

    def factors(self, xi: Array) -> Factors:
        """The factors along a direction."""

    def dual(self, step: Array) -> Array:
        """The multipliers over μ at the end of a Newton step, to first order in that step."""


class Curved(Protocol):
    """Functions at a point, as far as they are not affine."""

    def hessian(self, weights: Array) -> Curvature:
        """Σ weights[i]·∇²g_i."""

    def along(self, xi: Array) -> Path:
        """The functions along a direction."""


class Slacks:
    """Concave functions g_i > 0, which are affine unless `curved` is given."""

    def __init__(self, values: Array, jacobian: Sparse, curved: Curved | None) -> None:
        self.values, self.jacobian, self._curved, self.degree = values, jacobian, curved, len(values)
        self._slope, self.bend = weights(-1, values)
        self.gradient = self._slope @ jacobian

    @classmethod
    def inside(cls, values: Array, jacobian: Sparse, curved: Curved | None = None) -> Self | None:
        """The block with these values and first derivatives."""
        return cls(values, jacobian, curved) if (values > 0).all() else None

    def hessian(self) -> Curvature:
        squares = gram(self.jacobian, self.bend)
        return squares + self._curved.hessian(self._slope) if self._curved else squares

    def _relative(self, changes: Array) -> Array:
        return (changes / self.values).astype(float, copy=False)

    def factors(self, xi: Array) -> Factors:
        rates = self._relative(self.jacobian @ xi)
        if self._curved is None:
            return Factors(rates)
        along = self._curved.along(xi)

        def path(t: float) -> tuple[Array, Array]:
            values, slopes = along(t)
            return self._relative(values), self._relative(slopes)

        return Factors(rates, path)

    def dual(self, step: Array) -> Array:
        return (1 - self.jacobian @ step / self.values) / self.values


class ConeRows(NamedTuple):
    """Second-order cones ‖u‖ ≤ t, whose t and u are the entries of `matrix`·x + `offsets`."""

    matrix: Sparse
    offsets: Array
    #: The cone of each entry. The first entries are the t of the cones, in order.
    owners: Array
    cones: int


class Cones:
    """Second-order cones, each with the barrier -log(sᵀJs) for s = (t, u) and J = diag(1, -1, ..., -1)."""

    def __init__(self, rows: ConeRows, s: Array, determinants: Array) -> None:
        self._rows, self._s, self._determinants, self.degree = rows, s, determinants, 2 * rows.cones
        #: 2/sᵀJs for each entry, and minus the barrier's gradient in s.
        self._scale = (2 / determinants)[rows.owners]
        self._pull = _reflected(rows, s) * self._scale
        self.gradient = -(self._pull @ rows.matrix)

    @classmethod
    def inside(cls, rows: ConeRows, x: Array) -> Self | None:
        """The block at x."""
        s = rows.matrix @ x + rows.offsets
        determinants = _products(rows, s, s)
        return (
            cls(rows, s, determinants) if (determinants > 0).all() and (s[: rows.cones] > 0).all() else None
        )

    def hessian(self) -> Curvature:
        rows = self._rows
        pulls = rows.matrix.scaled(self._pull)
        each = Sparse(rows.owners[pulls.rows], pulls.columns, pulls.values, (rows.cones, pulls.shape[1]))
        ones = self._determinants * 0 + 1
        return gram(rows.matrix, -_reflected(rows, self._scale)) + gram(each.summed(), ones)

    def factors(self, xi: Array) -> Factors:
        rows, change = self._rows, self._rows.matrix @ xi
        mean = _products(rows, self._s, change) / self._determinants
        square = mean * mean - _products(rows, change, change) / self._determinants
        middle, spread = mean.astype(float), np.sqrt(np.maximum(square.astype(float), 0))
        return Factors(np.concatenate([middle - spread, middle + spread]))

    def dual(self, step: Array) -> Array:
        rows, change = self._rows, self._rows.matrix @ step
        growth = sums(rows.owners, self._pull * change, rows.cones)
        return self._pull * (1 - growth)[rows.owners] + _reflected(rows, change) * self._scale


def _reflected(rows: ConeRows, v: Array) -> Array:
    """J·v."""
    return np.concatenate([v[: rows.cones], -v[rows.cones :]])


def _products(rows: ConeRows, left: Array, right: Array) -> Array:
    """leftᵀ·J·right for each cone."""
    products = left * right
    return products[: rows.cones] - sums(rows.owners[rows.cones :], products[rows.cones :], rows.cones)
