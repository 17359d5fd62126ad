"""Solution of sparse square systems: elimination while it stays cheap, and another solver for the rest."""

from contextlib import suppress
from heapq import heapify, heappop, heappush
from typing import TYPE_CHECKING, Any

from ...errors import Stalled
from ..elimination import pivot, users_of
from ..rationals import ZERO, Exact, SparseRow
from .budget import SolveBudget, require
from .lifting import LiftedCore

if TYPE_CHECKING:
    from .dense_core import Core

#: If this many rows or entries are left after the pivots that are free, they are solved by lifting.
_LIFTED_ROWS, _LIFTED_ENTRIES = 450, 30_000
#: Otherwise what is left goes to FLINT once its elimination would cost this many operations an entry.
_WORK_PER_ENTRY = 0.25
_LEAST_WORK = 3000
#: A pivot is free in a line of one entry, or of two with one of these ratios, as abs and max give them.
_SHORT_RATIOS = (1, 2, 4, 8, 16, 32, 64)
#: Rounded numbers may be pivots only if they are at least this share of the largest on offer.
_THRESHOLD = 2**-12


class Singular(Exception):
    """The matrix is singular. Its `rows` and `columns` make a largest submatrix that is not."""

    def __init__(self, rows: set[int], columns: set[int]) -> None:
        self.rows, self.columns = rows, columns


def _bits(value: Exact) -> int:
    return int(max(part.bit_length() for part in value.as_integer_ratio()))


def _is_large(rows: dict[int, SparseRow]) -> bool:
    return len(rows) >= _LIFTED_ROWS or sum(map(len, rows.values())) >= _LIFTED_ENTRIES


class LUFactors:
    """The LU factors of a matrix given as its rows, which are used up. Raises Singular.

    Rows and columns are named by any integers. The entries are rationals, or gmpy2 floats in which
    cancellation down to `noise` leaves 0.
    """

    def __init__(
        self, rows: dict[int, SparseRow], columns: list[int], budget: SolveBudget, noise: Any = 0
    ) -> None:
        #: For each pivot: its row, column and value, the rest of its row, and the multiples taken of it.
        self._steps: list[tuple[int, int, Any, SparseRow, SparseRow]] = []
        self._core: Core | LiftedCore | None = None
        self._rows, self._budget, self._noise = rows, budget, noise
        self._size = max(len(rows), len(columns))
        self._users = {j: set[int]() for j in columns} | users_of(rows.items())
        if not noise and len(rows) == len(columns) and _is_large(rows):
            self._eliminate(free=True)
            if _is_large(rows):
                with suppress(Stalled):
                    self._core = LiftedCore(rows, list(self._users), budget)
                    return
        self._complete()

    def _complete(self) -> None:
        """Factorise what is left without floats."""
        self._core, rows = None, self._rows
        self._eliminate(free=False)
        used_rows, used_columns = {s[0] for s in self._steps}, {s[1] for s in self._steps}
        if any(rows.values()):
            from .dense_core import Core, RoundedCore

            # FLINT lifts through about as many words as the determinant has, with a product for each.
            words = 1 + max(_bits(a) for row in rows.values() for a in row.values()) / 64
            work = len(rows) ** 3 * (100 if self._noise else 4 * words**2)
            require(self._budget, "one dense solve in long numbers", 400 * len(rows) * len(self._users), work)
            self._core = core = (RoundedCore if self._noise else Core)(rows, list(self._users))
            more_rows, more_columns = core.independent()
            used_rows, used_columns = used_rows | more_rows, used_columns | more_columns
        if len(used_rows) < self._size:
            raise Singular(used_rows, used_columns)

    def _eliminate(self, *, free: bool) -> None:
        """Pivot in the shortest row or column, at the entry that changes the fewest others (Markowitz).

        With `free`, only where that makes the matrix no fuller and its numbers hardly longer.
        """
        rows, users = self._rows, self._users
        queue = [(len(row), False, i) for i, row in rows.items()]
        queue += [(len(using), True, j) for j, using in users.items()]
        heapify(queue)
        noise = self._noise
        while queue:
            count, is_column, k = heappop(queue)
            line = users.get(k) if is_column else rows.get(k)
            if not line or len(line) != count:
                continue
            if free and count > 2:
                return
            if count > 1 and (free or noise):
                sizes = {e: abs(rows[e][k] if is_column else rows[k][e]) for e in line}
                if free and max(sizes.values()) / min(sizes.values()) not in _SHORT_RATIOS:
                    continue
                least = max(sizes.values()) * _THRESHOLD
                line = {e for e, size in sizes.items() if size >= least}
            if is_column:
                i, j = min(line, key=lambda i: len(rows[i])), k
            else:
                i, j = k, min(line, key=lambda j: len(users[j]))
            work = (len(rows[i]) - 1) * (len(users[j]) - 1)
            if work:
                self._budget.poll()
                if not free and self._is_better_dense(work):
                    return
            multiples = pivot(rows, users, i, j, noise)
            row = rows.pop(i)
            self._steps.append((i, j, row.pop(j), row, multiples))
            for other in multiples:
                heappush(queue, (len(rows[other]), False, other))
            for column in row:
                heappush(queue, (len(users[column]), True, column))

    def _is_better_dense(self, work: int) -> bool:
        """Whether FLINT would be quicker than pivots of this cost. Its lead is less in floats."""
        size = len(self._rows)
        return work * size > max(_LEAST_WORK, _WORK_PER_ENTRY * size**2) * (30 if self._noise else 1)

    def solve(self, right: SparseRow, transposed: bool = False) -> tuple[SparseRow, Exact]:
        """A multiple of the solution, in which zeros may be left out, and the factor. Raises Singular.

        The factor is the core's denominator. Dividing by it last saves a long gcd at each operation.
        """
        method = self._solve_transposed if transposed else self._solve
        try:
            return method(dict(right))
        except Stalled:
            self._complete()
            return method(dict(right))

    def _solve(self, right: SparseRow) -> tuple[SparseRow, Exact]:
        for i, _, _, _, multiples in self._steps:
            if value := right.get(i):
                for other, factor in multiples.items():
                    right[other] = right.get(other, ZERO) - factor * value
        solution, scale = self._core.solve(right, False) if self._core else ({}, 1)
        for i, j, diagonal, row, _ in reversed(self._steps):
            self._budget.poll()
            value = right.get(i, ZERO) * scale
            for column, a in row.items():
                if column in solution:
                    value -= a * solution[column]
            if value:
                solution[j] = value / diagonal
        return solution, scale

    def _solve_transposed(self, right: SparseRow) -> tuple[SparseRow, Exact]:
        first = {}
        for i, j, diagonal, row, _ in self._steps:
            if value := right.get(j):
                first[i] = value = value / diagonal
                for column, a in row.items():
                    right[column] = right.get(column, ZERO) - a * value
        solution, scale = self._core.solve(right, True) if self._core else ({}, 1)
        for i, _, _, _, multiples in reversed(self._steps):
            self._budget.poll()
            value = first.get(i, ZERO) * scale
            for other, factor in multiples.items():
                if other in solution:
                    value -= factor * solution[other]
            if value:
                solution[i] = value
        return solution, scale
