"""Exact work on linear equations: which are independent, and a solution that moves few variables."""

from collections.abc import Mapping, Sequence, Sized
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat

from ...algebra.arrays import Array
from ...algebra.elimination import SparseRow, back_substitute, eliminate
from ...algebra.rank import leading_columns
from ...certificate.values import Rejected
from ...errors import LimitReached
from ...model.conversions import to_fmpq, to_fraction
from ...model.expression import Expr
from .arrays import independent

#: An exact solve of more equations than this is one call of many seconds, and is needed many times.
_MOST_DENSE = 1000


def independent_forms(functions: Sequence[Expr]) -> list[int]:
    """The places of as many functions as have independent linear parts."""
    columns: dict[str, SparseRow] = {}
    for i, f in enumerate(functions):
        for name, c in f.linear.items():
            columns.setdefault(name, {})[i] = to_fmpq(c)
    try:
        return sorted(leading_columns(list(columns.values())))
    except Rejected as error:
        raise LimitReached(f"the problem is too large: {error}") from None


def basic_solution(
    forms: Sequence[Mapping[int, Fraction]], right: Sequence[Fraction], room: Array
) -> dict[int, Fraction]:
    """A solution of independent equations in as many unknowns, for choice those with most log2 `room`."""
    rows = [
        {j: to_fmpq(c) for j, c in form.items()} | {-1: to_fmpq(b)}
        for form, b in zip(forms, right, strict=True)
    ]
    rooms = room.tolist()

    def choose(row: SparseRow, users: Mapping[int, Sized]) -> int | None:
        reach = {j: rooms[j] + c.p.bit_length() - c.q.bit_length() for j, c in row.items() if j >= 0 and c}
        least = max(reach.values()) - 4
        return min((j for j in reach if reach[j] >= least), key=lambda j: len(users[j]))

    pivots, rest = eliminate(rows, choose)
    if len(rest) > _MOST_DENSE:
        raise LimitReached(f"the problem is too large: elimination leaves {len(rest):,} dense equalities")
    known = _dense_solution([rows[i] for i in rest], room) | {-1: fmpq(-1)}
    back_substitute(rows, pivots, known)
    return {j: to_fraction(value) for j, value in known.items() if j >= 0}


def _dense_solution(rows: list[SparseRow], room: Array) -> SparseRow:
    columns = sorted({j for row in rows for j in row} - {-1})
    place, floats = {j: k for k, j in enumerate(columns)}, np.zeros((len(columns), len(rows)))
    for i, row in enumerate(rows):
        entries = {place[j]: c for j, c in row.items() if j >= 0}
        top = max(map(abs, entries.values()))
        floats[list(entries), i] = [int((ratio := c / top).p) / int(ratio.q) for c in entries.values()]

    def matrix(chosen: Sequence[int]) -> fmpq_mat:
        return fmpq_mat(len(rows), len(chosen), [row.get(j, 0) for row in rows for j in chosen])

    basic = [columns[k] for k in independent(floats, room[columns], len(rows))]
    if matrix(basic).rank() < len(rows):
        order = sorted(columns, key=lambda j: -room[j])
        ranked = [{k: row[j] for k, j in enumerate(order) if j in row} for row in rows]
        basic = [order[k] for k in leading_columns(ranked)]
    return dict(zip(basic, matrix(basic).solve(matrix([-1])).entries(), strict=True))
