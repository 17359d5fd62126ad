"""The map from the given half of the numbers to the dependent half, kept up as the active set changes."""

from collections.abc import Sequence

import numpy as np

from ...algebra.arrays import Array
from ...errors import Stalled
from .equations import FloatEquations, LongEquations


class Tableau:
    """Solved equations, less updates of low rank. `exchange` changes the active set `nonbasic` in place."""

    def __init__(self, equations: FloatEquations | LongEquations, nonbasic: Array) -> None:
        self._equations, self.nonbasic = equations, nonbasic
        self.noise, self.curved = equations.noise, equations.curved
        self._left, self._right = np.empty((2, equations.most_updates, len(nonbasic)), equations.zeros.dtype)
        self.factorise()

    def factorise(self) -> None:
        """Start afresh from the data, which sheds the rounding errors of the updates."""
        self._equations.factorise(self.nonbasic)
        self._updates = 0

    def apply(self, given: Array) -> Array:
        """The dependent half."""
        k, dependent = self._updates, self._equations.solve(given)
        return dependent - self._right[:k] @ given @ self._left[:k] if k else dependent

    def column(self, j: int) -> Array:
        """The rate at which the dependent half changes with the j-th given number."""
        unit = self._equations.zeros.copy()
        unit[j] += 1
        k, column = self._updates, self._equations.solve(unit)
        return column - self._right[:k, j] @ self._left[:k] if k else column

    def has_curvature(self, j: int, column: Array) -> bool:
        """Whether the j-th dependent number changes with the j-th given one.

        That rate equals xᵀQx for the move in x. It is real if the two agree, which rounding errors do not.
        """
        if not (self.curved and column[j] > 0 and self.noise):
            return bool(self.curved and column[j] > 0)
        n = self._equations.n
        x = np.where(self.nonbasic[:n], 0, column[:n])
        if j < n and self.nonbasic[j]:
            x[j] = 1
        whole, diagonal = self._equations.curvature(x)
        return bool(whole > self.noise / 1000 * diagonal and abs(whole - column[j]) < whole / 16)

    def exchange(self, places: list[int], columns: Sequence[Array]) -> bool:
        """Turn basic into nonbasic at `places`, and the reverse. True if that took a new factorisation."""
        nonbasic, k = self.nonbasic, self._updates
        kinds = nonbasic == nonbasic[places, None]
        nonbasic[places] = ~nonbasic[places]
        if k + len(places) > len(self._left):
            self.factorise()
            return True
        # With C and R the columns and rows at these places, P their crossing and E those columns of the
        # identity, the map loses (C + E)·P⁻¹·(R - Eᵀ). A row is its column with the other kind negated.
        left = np.array(columns)
        right = np.where(kinds, left, -left)
        for row, j in enumerate(places):
            left[row, j] += 1
            right[row, j] -= 1
        self._updates += len(places)
        self._left[k : self._updates] = left
        self._right[k : self._updates] = solve_crossing(columns, places, list(right))
        return False


def solve_crossing(columns: Sequence[Array], places: list[int], right: list[Array]) -> list[Array]:
    """The multiples of one or two columns that add up to `right` at as many places."""
    if len(places) == 1:
        return [right[0] / columns[0][places[0]]]
    (a, c), (b, d) = (column[places] for column in columns)
    if not abs(determinant := a * d - b * c) > 0:
        raise Stalled
    return [(right[0] * d - right[1] * b) / determinant, (right[1] * a - right[0] * c) / determinant]
