"""Exact solution of sparse square systems: elimination while it stays cheap, and FLINT for the rest."""

from collections.abc import Callable, Mapping
from heapq import heapify, heappop, heappush
from typing import Any

from gmpy2 import mpq

from .program import ZERO, SparseRow

#: What is left goes to FLINT once its elimination would cost this many operations an entry.
_WORK_PER_ENTRY = 0.25
_LEAST_WORK = 3000
_PRIME = 2**61 - 1


class Singular(Exception):
    """The matrix is singular. Its `rows` and `columns` make a largest submatrix that is not."""

    def __init__(self, rows: set[int], columns: set[int]) -> None:
        self.rows, self.columns = rows, columns


class _Core:
    """A dense system, which FLINT solves by p-adic lifting without the growth that elimination has."""

    def __init__(self, rows: Mapping[int, SparseRow], columns: list[int]) -> None:
        from flint import fmpq, fmpq_mat

        self.rows, self.columns = list(rows), columns
        place = {j: k for k, j in enumerate(columns)}
        self._matrix = fmpq_mat(len(rows), len(columns))
        for k, row in enumerate(rows.values()):
            for j, a in row.items():
                self._matrix[k, place[j]] = fmpq(int(a.numerator), int(a.denominator))

    def independent(self) -> tuple[set[int], set[int]]:
        """The rows and columns of a largest nonsingular submatrix."""
        from flint import nmod_mat

        def leading(matrix: Any, names: list[int]) -> set[int]:
            echelon, rank = matrix.rref()
            found, j = set(), 0
            for i in range(rank):
                while not echelon[i, j]:
                    j += 1
                found.add(names[j])
            return found

        whole, _ = self._matrix.numer_denom()
        matrix = nmod_mat(whole, _PRIME)
        rank = matrix.rank()
        if rank == len(self.rows) == len(self.columns):
            return set(self.rows), set(self.columns)
        if rank < whole.rank():
            matrix = self._matrix
        return leading(matrix.transpose(), self.rows), leading(matrix, self.columns)

    def solve(self, right: SparseRow, transposed: bool) -> SparseRow:
        from flint import fmpq, fmpq_mat

        given, sought = (self.columns, self.rows) if transposed else (self.rows, self.columns)
        values = [right.get(i, ZERO) for i in given]
        if not any(values):
            return {}
        column = fmpq_mat(len(given), 1, [fmpq(int(v.numerator), int(v.denominator)) for v in values])
        solved = (self._matrix.transpose() if transposed else self._matrix).solve(column)
        return {j: mpq(int(v.p), int(v.q)) for j, v in zip(sought, solved.entries(), strict=True) if v}


class Factors:
    """The LU factors of a matrix given as its rows, which are used up. Raises Singular.

    Rows and columns are named by any integers. `poll` is called now and then, and may raise to stop.
    """

    def __init__(self, rows: dict[int, SparseRow], columns: list[int], poll: Callable[[], None]) -> None:
        #: For each pivot: its row, column and value, the rest of its row, and the multiples taken of it.
        self._steps: list[tuple[int, int, Any, SparseRow, SparseRow]] = []
        self._core: _Core | None = None
        size = max(len(rows), len(columns))
        holders: dict[int, set[int]] = {j: set() for j in columns}
        for i, row in rows.items():
            for j in row:
                holders[j].add(i)
        self._eliminate(rows, holders, poll)
        used_rows, used_columns = {s[0] for s in self._steps}, {s[1] for s in self._steps}
        if any(rows.values()):
            self._core = _Core(rows, list(holders))
            more_rows, more_columns = self._core.independent()
            used_rows, used_columns = used_rows | more_rows, used_columns | more_columns
        if len(used_rows) < size:
            raise Singular(used_rows, used_columns)

    def _eliminate(
        self, rows: dict[int, SparseRow], holders: dict[int, set[int]], poll: Callable[[], None]
    ) -> None:
        """Pivot in the shortest row or column, at the entry that changes the fewest others (Markowitz)."""
        queue = [(len(row), False, i) for i, row in rows.items()]
        queue += [(len(held), True, j) for j, held in holders.items()]
        heapify(queue)
        while queue:
            count, is_column, k = heappop(queue)
            line = holders.get(k) if is_column else rows.get(k)
            if not line or len(line) != count:
                continue
            if is_column:
                i, j = min(line, key=lambda i: len(rows[i])), k
            else:
                i, j = k, min(line, key=lambda j: len(holders[j]))
            work = (len(rows[i]) - 1) * (len(holders[j]) - 1)
            if work:
                poll()
                if work * len(rows) > max(_LEAST_WORK, _WORK_PER_ENTRY * len(rows) ** 2):
                    return
            row, others = rows.pop(i), holders.pop(j)
            pivot, multiples = row.pop(j), {}
            others.remove(i)
            for other in others:
                target = rows[other]
                multiples[other] = factor = target.pop(j) / pivot
                for column, a in row.items():
                    if column not in target:
                        target[column] = -factor * a
                        holders[column].add(other)
                    elif entry := target[column] - factor * a:
                        target[column] = entry
                    else:
                        del target[column]
                        holders[column].remove(other)
                heappush(queue, (len(target), False, other))
            for column in row:
                holders[column].remove(i)
                heappush(queue, (len(holders[column]), True, column))
            self._steps.append((i, j, pivot, row, multiples))

    def solve(self, right: SparseRow) -> SparseRow:
        """The solution by column, for a right side by row, which is used up. Zeros may be left out."""
        for i, _, _, _, multiples in self._steps:
            if value := right.get(i):
                for other, factor in multiples.items():
                    right[other] = right.get(other, ZERO) - factor * value
        solution = self._core.solve(right, False) if self._core else {}
        for i, j, pivot, row, _ in reversed(self._steps):
            value = right.get(i, ZERO)
            for column, a in row.items():
                if column in solution:
                    value -= a * solution[column]
            if value:
                solution[j] = value / pivot
        return solution

    def solve_transposed(self, right: SparseRow) -> SparseRow:
        """The same for the transposed matrix."""
        solution = {}
        for i, j, pivot, row, _ in self._steps:
            if value := right.get(j):
                solution[i] = value = value / pivot
                for column, a in row.items():
                    right[column] = right.get(column, ZERO) - a * value
        if self._core:
            solution |= self._core.solve(right, True)
        for i, _, _, _, multiples in reversed(self._steps):
            for other, factor in multiples.items():
                if other in solution:
                    solution[i] = solution.get(i, ZERO) - factor * solution[other]
        return solution
