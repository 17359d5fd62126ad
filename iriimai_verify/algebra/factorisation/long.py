"""Symmetric systems in Arb numbers, which serve as long floats, factorised many times with one pattern.

Rounds of elimination go on while the matrix is sparse, and FLINT solves what is left.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from flint import ctx

from ...errors import Stalled
from ..arrays import Array, from_flint, middles, to_flint
from ..sparse import Sparse
from .budget import SolveBudget, require
from .rounds import TASK, Round, apart, degrees

#: How many operations of FLINT on matrices take as long as one on the entries of arrays.
PER_INDEXED = 12
#: So few unknowns are left to FLINT.
FEW = 24


def solve_dense(matrix: Array, right: Array, budget: SolveBudget) -> Array:
    """The solution for the columns of `right`. Raises Stalled if the matrix seems singular."""
    n = len(matrix)
    require(budget, TASK, (300 + ctx.prec) * n * n, 15 * n**3 * (1 + ctx.prec / 256) ** 1.5)
    try:
        return from_flint(to_flint(matrix).solve(to_flint(right), algorithm="approx").mid())
    except ZeroDivisionError:
        raise Stalled from None


class LongSymmetric:
    """A solver for the matrices with this pattern above the diagonal, whose first n unknowns are definite.

    Each later unknown waits until its neighbours among those are gone, and so needs no diagonal of its own.
    """

    def __init__(self, pattern: Sparse, n: int, budget: SolveBudget) -> None:
        needs = pattern.where(pattern.columns >= n)
        left = np.ones(pattern.shape[0], bool)
        self._rounds: list[Round] = []
        self._budget = budget
        while (size := pattern.shape[0]) > FEW:
            ready = left.copy()
            ready[needs.columns[left[needs.rows]]] = False
            degree = np.where(ready[left], degrees(pattern), 2 * size)
            chosen = apart(pattern, degree <= min(size, 1.25 * degree.min() + 2))
            if degree.min() > 0.4 * size and chosen.sum() < size / 4:
                break
            chosen[-1] &= not chosen.all()
            self._rounds.append(last := Round(pattern, chosen, budget, PER_INDEXED))
            pattern, left[np.flatnonzero(left)[chosen]] = last.pattern, False
            if last.dense:
                break
        self._pattern = pattern

    def factorise(self, diagonal: Array, values: Array) -> Callable[[Array], Array]:
        """A function that solves for the columns of a matrix, until the next call. Raises Stalled."""
        for elimination in self._rounds:
            self._budget.poll()
            diagonal, values = elimination.reduce(diagonal, values)
        if values.ndim == 1:
            values = self._pattern.with_values(values).dense()
            values = values + values.T
        np.fill_diagonal(values, diagonal)
        solve: Callable[[Array], Array] = partial(solve_dense, values, budget=self._budget)
        for elimination in reversed(self._rounds):
            solve = partial(elimination.solve, rest=solve)
        return lambda right: middles(solve(right))
