"""The linear equations of optimality, solved for an active set, in floats or exactly.

Each z_j of (x, Ax) has a price d_j, and Qx = d_x + Aᵀd_r ties the prices to the point. The multiplier
of z_j is d_j + cost_j. An active set *holds* some z_j at given values and gives the prices of the
others, the *loose* ones. The equations then fix the other half: the prices of the held and the values
of the loose. A tableau is that linear map, from the given half to the dependent half.
"""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np
from gmpy2 import mpq

from ..engine import Array, Stalled
from .elimination import Factors, Singular
from .program import ZERO, Program, SparseRow, exact_array

#: Rank-one updates between two factorisations in floats.
_MOST_UPDATES = 100


class Tableau(Protocol):
    """The map for the active set `held`, which `exchange` changes in place."""

    held: Array
    #: Whether Q has any entry.
    curved: bool
    #: The relative size below which a number counts as 0.
    noise: float

    def apply(self, given: Array) -> Array:
        """The dependent half."""

    def column(self, j: int) -> Array:
        """The rate at which the dependent half changes with the j-th given number."""

    def exchange(self, places: Sequence[int], columns: Sequence[Array]) -> bool:
        """Hold the loose and loosen the held among `places`. True if values should be computed afresh."""


class FloatTableau:
    """A dense inverse with updates of low rank. Raises Stalled if the active set is singular."""

    noise = 1e-9

    def __init__(self, program: Program, held: Array) -> None:
        self._a, self._q, self._n = program.a, program.q, program.n
        self.held, self.curved = held, program.curved
        self._left, self._right = np.empty((2, _MOST_UPDATES + 2, len(held)))
        self.factorise()

    def factorise(self) -> None:
        """Start afresh from the data, which sheds the rounding errors of the updates."""
        n, self._updates = self._n, 0
        self._loose, self._tight = np.flatnonzero(~self.held[:n]), np.flatnonzero(self.held[n:])
        self._rows = self._a[self._tight]
        matrix = self._rows[:, self._loose]
        if self._q is not None:
            corner = np.zeros((len(matrix), len(matrix)))
            matrix = np.block([[self._q[np.ix_(self._loose, self._loose)], matrix.T], [matrix, corner]])
        try:
            self._inverse = np.linalg.inv(matrix)
        except np.linalg.LinAlgError:
            raise Stalled from None

    def _at_factorisation(self, given: Array) -> Array:
        n, a, q, loose, tight = self._n, self._a, self._q, self._loose, self._tight
        x, prices = given[:n].copy(), given[n:].copy()
        x[loose], prices[tight] = 0, 0
        primal = given[n + tight] - self._rows @ x
        pull = prices @ a if prices.any() else np.zeros(n)
        if q is None:
            x[loose] = self._inverse @ primal
            prices = -(given[loose] + pull[loose]) @ self._inverse
        else:
            solved = self._inverse @ np.concatenate([given[loose] + (pull - q @ x)[loose], primal])
            x[loose], prices = solved[: len(loose)], -solved[len(loose) :]
            pull -= q @ x
        dependent = np.concatenate([-pull - prices @ self._rows, a @ x])
        dependent[loose], dependent[n + tight] = x[loose], prices
        return dependent

    def apply(self, given: Array) -> Array:
        k = self._updates
        return self._at_factorisation(given) - self._right[:k] @ given @ self._left[:k]

    def column(self, j: int) -> Array:
        unit, k = np.zeros(len(self.held)), self._updates
        unit[j] = 1
        return self._at_factorisation(unit) - self._right[:k, j] @ self._left[:k]

    def exchange(self, places: Sequence[int], columns: Sequence[Array]) -> bool:
        # With C and R the columns and rows at these places, P their crossing and E those columns of the
        # identity, the map loses (C + E)·P⁻¹·(R - Eᵀ). A row is its column with the other kind negated.
        left, held, k = np.array(columns), self.held, self._updates
        right = np.where(held == held[places, None], left, -left)
        try:
            inverse = np.linalg.inv(left[:, places].T)
        except np.linalg.LinAlgError:
            raise Stalled from None
        for row, j in enumerate(places):
            left[row, j] += 1
            right[row, j] -= 1
            held[j] = not held[j]
        self._updates += len(places)
        self._left[k : self._updates], self._right[k : self._updates] = left, inverse @ right
        if self._updates >= _MOST_UPDATES:
            self.factorise()
        return not self._updates


class ExactTableau:
    """Sparse rational factors. A singular active set is mended, by holding variables and loosening rows."""

    noise = 0.0

    def __init__(self, program: Program, held: Array, poll: Callable[[], None]) -> None:
        self._program, self._poll = program, poll
        self.held, self.curved = held, program.curved
        try:
            self._factorise()
        except Singular as kept:
            # Independent rows of a symmetric matrix give a nonsingular principal submatrix.
            keep = kept.rows if self.curved else kept.rows | kept.columns
            for j in range(len(held)):
                if j not in keep:
                    held[j] = j < program.n
            self._factorise()

    def _factorise(self) -> None:
        program, n, held = self._program, self._program.n, self.held.tolist()
        loose = [j for j in range(n) if not held[j]]
        matrix = {
            i: {j: a for j, a in row.items() if not held[j]}
            for i, row in enumerate(program.rows, n)
            if held[i]
        }
        if self.curved:
            top = {i: {j: a for j, a in program.hessian[i].items() if not held[j]} for i in loose}
            for i, row in matrix.items():
                for j, a in row.items():
                    top[j][i] = -a
            matrix |= top
        self._factors = Factors(matrix, list(matrix) if self.curved else loose, self._poll)

    def apply(self, given: Array) -> Array:
        return self._apply({j: value for j, value in enumerate(given.tolist()) if value})

    def column(self, j: int) -> Array:
        return self._apply({j: mpq(1)})

    def _apply(self, given: SparseRow) -> Array:
        program, n, held = self._program, self._program.n, self.held.tolist()
        x = {j: value for j, value in given.items() if j < n and held[j]}
        # d_x = Qx - Aᵀd_r, summed as its terms become known.
        prices = [ZERO] * n

        def add_prices(known: SparseRow) -> None:
            for k, value in known.items():
                for j, a in (program.hessian[k] if k < n else program.rows[k - n]).items():
                    if wanted[j]:
                        prices[j] += a * value if k < n else -a * value

        def row_value(i: int) -> SparseRow:
            return sum([a * x[j] for j, a in program.rows[i - n].items() if j in x], ZERO)  # type: ignore[no-any-return]

        wanted = [True] * n
        add_prices({j: value for j, value in given.items() if held[j] == (j < n)})
        primal = {i: given.get(i, ZERO) - row_value(i) for i in range(n, len(held)) if held[i]}
        dual = {j: given.get(j, ZERO) - prices[j] for j in range(n) if not held[j]}
        if self.curved:
            solved = self._factors.solve(primal | dual)
        else:
            solved = self._factors.solve(primal)
            solved |= self._factors.solve_transposed({j: -value for j, value in dual.items()})
        self._poll()
        wanted = held
        add_prices(solved)
        x |= {j: value for j, value in solved.items() if j < n}
        dependent = [prices[j] if held[j] else solved.get(j, ZERO) for j in range(n)]
        dependent += [solved.get(i, ZERO) if held[i] else row_value(i) for i in range(n, len(held))]
        return exact_array(dependent)

    def exchange(self, places: Sequence[int], columns: Sequence[Array]) -> bool:
        self.held[places] = ~self.held[places]
        self._factorise()
        return False
