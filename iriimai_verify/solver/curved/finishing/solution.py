"""An optimum to many digits, with all that its certificate is made from."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import log10

from ....algebra.arrays import Array
from ....turns import precision
from ..arrays import decimal
from ..descent.centre import Centre, Duals
from ..form import Row


@dataclass(frozen=True)
class Solution:
    """x is strictly feasible, and the multipliers y of the rows and then the equations go with it."""

    x: Array
    y: Array
    #: The rows that are taken to be tight at the optimum, and the equations.
    active: Array
    #: The precision of the last steps.
    bits: int
    #: A point of the path, which gives each number its natural size.
    centre: Centre
    #: log2 of the relative error that x is expected to be within, and of what a proof may lose.
    accuracy: int
    loss: float
    #: The dual point: multipliers, vectors and matrices with which the Lagrangian is all but level at
    #: `point`.
    point: Array
    weights: Mapping[Row, Fraction]
    duals: Duals
    #: x moved onto its active bounds, with the other active slacks kept as they are.
    on_bounds: Array | None = None

    @property
    def budget(self) -> Fraction:
        """What a proof may lose of the objective."""
        return Fraction(2) ** int(self.loss)

    def decimals(self, values: Array) -> list[Fraction]:
        """x or y as rationals."""
        return decimals(values, self.bits)


def decimals(values: Array, bits: int) -> list[Fraction]:
    """Numbers of that precision as rationals, with the digits that keep the active slacks positive."""
    with precision(bits):
        return [decimal(value, int(bits * log10(2)) - 5) for value in values]
