"""The dense part of a system, which elimination leaves to FLINT. Rows and columns go by integer names."""

from collections.abc import Mapping
from typing import Any

import flint
from gmpy2 import get_context, mpfr, mpq

from ...errors import Stalled
from ...model.conversions import to_fmpq
from ...turns import precision
from ..rank import reduced
from ..rationals import Exact, SparseRow

_PRIME = 2**61 - 1


class Core:
    """In rationals. FLINT solves by p-adic lifting, without the growth that elimination has."""

    def __init__(self, rows: Mapping[int, SparseRow], columns: list[int]) -> None:
        self._rows, self._columns = list(rows), columns
        place = {j: k for k, j in enumerate(columns)}
        self._matrix = flint.fmpq_mat(len(rows), len(columns))
        for k, row in enumerate(rows.values()):
            for j, a in row.items():
                self._matrix[k, place[j]] = to_fmpq(a)

    def independent(self) -> tuple[set[int], set[int]]:
        """The rows and columns of a largest nonsingular submatrix."""
        size = len(self._rows)
        if size == len(self._columns) == flint.nmod_mat(self._matrix.numer_denom()[0], _PRIME).rank():
            return set(self._rows), set(self._columns)
        (_, rows), (_, columns) = reduced(self._matrix.transpose()), reduced(self._matrix)
        return {self._rows[i] for i in rows}, {self._columns[j] for j in columns}

    def solve(self, right: SparseRow, transposed: bool) -> tuple[SparseRow, Exact]:
        """The solution times a common denominator, with zeros left out, and that denominator."""
        given, sought = (self._columns, self._rows) if transposed else (self._rows, self._columns)
        if not any(right.get(i) for i in given):
            return {}, 1
        column = flint.fmpq_mat(len(given), 1, [to_fmpq(right.get(i, 0)) for i in given])
        solved, denominator = self._solve(column, transposed)
        return {j: v for j, v in zip(sought, solved, strict=True) if v}, denominator

    def _solve(self, column: Any, transposed: bool) -> tuple[list[Any], Exact]:
        solved = (self._matrix.transpose() if transposed else self._matrix).solve(column)
        numerators, denominator = solved.numer_denom()
        return [mpq(int(v)) for v in numerators.entries()], mpq(int(denominator))


class RoundedCore(Core):
    """In floats of gmpy2's present precision, by an inverse. Raises Stalled if there is none."""

    def __init__(self, rows: Mapping[int, SparseRow], columns: list[int]) -> None:
        super().__init__(rows, columns)
        size, self._bits = len(rows), get_context().precision
        identity = flint.arb_mat(size, size)
        for k in range(size):
            identity[k, k] = 1
        try:
            with precision(self._bits):
                self._inverse = flint.arb_mat(self._matrix).solve(identity, algorithm="approx")
        except (ZeroDivisionError, ValueError):
            raise Stalled from None

    def independent(self) -> tuple[set[int], set[int]]:
        return set(self._rows), set(self._columns)

    def _solve(self, column: Any, transposed: bool) -> tuple[list[Any], Exact]:
        with precision(self._bits):
            right = flint.arb_mat(column)
            solved = right.transpose() * self._inverse if transposed else self._inverse * right
            parts = [v.mid().man_exp() for v in solved.entries()]
        return [mpfr(int(mantissa)) * mpfr(2) ** int(exponent) for mantissa, exponent in parts], 1
