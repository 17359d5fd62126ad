"""Choosing a basis: independent rows, and an exact solution of equations that moves few variables."""

from collections.abc import Mapping, Sequence, Sized
from fractions import Fraction
from math import inf

import numpy as np
from flint import arb, fmpq, fmpq_mat

from ..errors import LimitReached, Rejected
from ..model.conversions import to_fmpq, to_fraction
from ..model.expression import Expr
from .arrays import Array, zeros
from .elimination import SparseRow, back_substitute, eliminate
from .magnitudes import exponents
from .rank import leading_columns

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


def greedy_rows(vectors: Array, preference: Array, most: int) -> list[int]:
    """Up to `most` independent rows, greedily for the largest volume when row i is scaled by 2^preference[i].

    In floats, what is left of a row counts only above its rounding errors; in balls, only if it excludes 0.
    """
    left = vectors.copy()
    chosen: list[int] = []
    noise = None if left.dtype == object else abs(left) * 1e-11
    places = np.arange(len(left))
    while len(chosen) < most and left.size:
        if noise is None:
            sizes = exponents(np.where(left != 0, left, arb(0)))
        else:
            sizes = np.where(abs(left) > noise, abs(left), 0)
        best = sizes.max(axis=1) if noise is None else exponents(sizes.max(axis=1))
        i = int(np.argmax(best + preference[places]))
        if best[i] == -inf:
            break
        j = int(np.argmax(sizes[i]))
        chosen.append(int(places[i]))
        kept = (best > -inf) & (np.arange(len(left)) != i)
        row, left, places = left[i] / left[i, j], left[kept], places[kept]
        touched = np.flatnonzero(np.logical_not(left[:, j] == 0))
        change = np.outer(left[touched, j], row)
        if noise is not None:
            noise = noise[kept]
            noise[touched] = np.maximum(noise[touched], abs(change) * 1e-11)
        left[touched] -= change
        left[:, j] = zeros(len(left), left)
    return chosen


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

    basic = [columns[k] for k in greedy_rows(floats, room[columns], len(rows))]
    if matrix(basic).rank() < len(rows):
        order = sorted(columns, key=lambda j: -room[j])
        ranked = [{k: row[j] for k, j in enumerate(order) if j in row} for row in rows]
        basic = [order[k] for k in leading_columns(ranked)]
    return dict(zip(basic, matrix(basic).solve(matrix([-1])).entries(), strict=True))
