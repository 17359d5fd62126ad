"""Whether a symmetric rational matrix is semidefinite, with a witness either way, by Cholesky's method.

The matrix is scaled and rounded to integers, and so is each column of the factor L. That leaves A = L·Lᵀ + E,
where the entries of a row of E add up in size to less than a known margin. With that margin taken off the
diagonal, the rows that get a positive pivot make a submatrix that is L·Lᵀ plus a diagonally dominant rest,
and so is definite. If A has no greater rank, it is semidefinite. With twice the margin added instead, a row
that gets no positive pivot gives a direction of negative curvature. With enough bits, one of the two happens.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from heapq import heapify, heappop, heappush
from itertools import islice
from math import isqrt
from operator import sub
from typing import Any

from flint import fmpz_mat

from ..model.conversions import to_fmpq

_Rows = Mapping[str, Mapping[str, Any]]
#: The most rows that are eliminated together.
_PANEL = 64


@dataclass(frozen=True)
class Factor:
    """The columns of L, by pivot. The pivots name a principal submatrix of scale·A with all its rank."""

    scale: Fraction
    columns: dict[str, dict[str, int]]


def witness(matrix: _Rows, bits: int) -> Factor | dict[str, int]:
    """L if A is positive semidefinite, or else a d with dᵀ·A·d < 0. The first try has that many bits."""
    largest = max(abs(row.get(a, 0)) for a, row in matrix.items()) or 1
    rank = None
    while True:
        scale = Fraction(2) ** (bits - largest.numerator.bit_length() + largest.denominator.bit_length())
        up, down = scale.as_integer_ratio()
        whole = {
            a: {b: int(c.numerator * up // (c.denominator * down)) for b, c in row.items()}
            for a, row in matrix.items()
        }
        # Rounding leaves in each entry of E at most 1, and half of a diagonal entry of L.
        margin = len(matrix) * (isqrt(int(largest * scale)) + 2)
        columns = {a: column for a, column in _columns(whole, -margin) if column}
        if len(columns) < len(matrix):
            d = _direction(whole, 2 * margin, bits)
            if sum(d[a] * sum(c * d[b] for b, c in matrix[a].items() if b in d) for a in d) < 0:
                return d
            rank = _rank(matrix) if rank is None else rank
        if len(columns) in (len(matrix), rank):
            kept = {a: {b: c for b, c in columns[a].items() if c and b in columns} for a in columns}
            return Factor(scale, kept)
        bits *= 2


def _rank(matrix: _Rows) -> int:
    from .rank import leading_columns

    place = {a: k for k, a in enumerate(matrix)}
    rows = [{place[b]: to_fmpq(c) for b, c in row.items()} for row in matrix.values()]
    return len(leading_columns(rows, limited=False))


def _direction(matrix: _Rows, shift: int, bits: int) -> dict[str, int]:
    """The d with Lᵀ·d near 0 that moves the first row without a pivot, or 0 if there is no such row."""
    earlier: list[tuple[str, dict[str, int]]] = []
    for name, found in _columns(matrix, shift):
        if not found:
            d = {name: 1 << bits}
            for a, column in reversed(earlier):
                d[a] = -sum(c * d[b] for b, c in column.items() if b in d) // column[a]
            return {a: c for a, c in d.items() if c}
        earlier.append((name, found))
    return {}


def _columns(matrix: _Rows, shift: int) -> Iterator[tuple[str, dict[str, int]]]:
    """The columns of L for matrix + shift·I, shortest first; empty where the pivot is not positive."""
    rows = {a: {**row, a: row.get(a, 0) + shift} for a, row in matrix.items()}
    queue = [(len(row), a) for a, row in rows.items()]
    heapify(queue)
    while rows:
        length, first = heappop(queue)
        if first not in rows or length != len(rows[first]):
            continue
        # Rows with the same pattern go together, so that FLINT can update the others by one product.
        alike = (b for b in rows[first] if rows[b].keys() == rows[first].keys())
        panel = list(islice(alike, _PANEL))
        others = [b for b in rows[first] if b not in panel]
        names = panel + others
        lines = [[row[b] for b in names[k:]] for k, row in enumerate(map(rows.pop, panel))]
        factors = []
        for k, a in enumerate(panel):
            pivot, *line = lines[k]
            if pivot <= 0:
                yield a, {}
                continue
            root = isqrt(pivot)
            column = [(c + root // 2) // root for c in line]
            yield a, dict(zip(names[k:], [root, *column], strict=True))
            for i in range(k + 1, len(panel)):
                rest = column[i - k - 1 :]
                lines[i] = list(map(sub, lines[i], map(rest[0].__mul__, rest)))
            factors += column[len(column) - len(others) :]
        for b in others:
            for a in panel:
                del rows[b][a]
        if factors:
            _subtract_squares(rows, others, fmpz_mat(len(factors) // len(others), len(others), factors))
        for b in others:
            heappush(queue, (len(rows[b]), b))


def _subtract_squares(rows: dict[str, dict[str, int]], names: list[str], factors: Any) -> None:
    products = factors.transpose() * factors
    for i, a in enumerate(names):
        row = rows[a]
        for j, b in enumerate(names[: i + 1]):
            row[b] = rows[b][a] = row.get(b, 0) - int(products[i, j])
