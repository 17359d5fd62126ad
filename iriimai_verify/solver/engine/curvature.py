"""Hessians, kept in the form in which they arise so that a long row does not fill them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...algebra.arrays import Array
from ...algebra.sparse import Sparse


@dataclass(frozen=True)
class Curvature:
    """The sum of the symmetric matrices `parts`, and of Rᵀ·diag(w)·R for each (R, w) of `grams`."""

    parts: tuple[Sparse, ...] = ()
    grams: tuple[tuple[Sparse, Array], ...] = ()

    def __add__(self, other: "Curvature") -> "Curvature":
        return Curvature(self.parts + other.parts, self.grams + other.grams)

    def __matmul__(self, v: Array) -> Array:
        products = [part @ v for part in self.parts] + [(w * (rows @ v)) @ rows for rows, w in self.grams]
        return sum(products, v * 0)

    def part(self, kept: Array) -> "Curvature":
        """The rows and columns at which a mask is true."""
        if kept.all():
            return self
        grams = tuple((rows.part(np.ones(len(w), bool), kept), w) for rows, w in self.grams)
        return Curvature(tuple(part.part(kept, kept) for part in self.parts), grams)


def gram(rows: Sparse, weights: Array) -> Curvature:
    """Σ weights[i]·rows[i]·rows[i]ᵀ."""
    return Curvature(grams=((rows, weights),))


def added(curvatures: Iterable[Curvature]) -> Curvature:
    """Their sum."""
    return sum(curvatures, Curvature())
