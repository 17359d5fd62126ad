"""An exact test of whether a symmetric rational matrix is positive semidefinite.

Cheap arguments come first: independent blocks, diagonal dominance, and sparse elimination that
rounds only towards a smaller matrix. Exact elimination settles the rest.
"""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from heapq import heapify, heappop, heappush
from typing import Any, TypeAlias

from gmpy2 import lcm, mpq

from ..model.conversions import to_fraction, to_mpq
from ..model.expression import Expr

#: A symmetric matrix by rows, both triangles stored. Missing entries are 0.
Matrix: TypeAlias = dict[str, dict[str, Fraction]]
Vector: TypeAlias = dict[str, Fraction]

#: Rows with more entries than this are left to dense algebra.
_SPARSE = 24
#: The bits kept by the elimination that rounds.
_BITS = 128


def hessian(q: Expr) -> Matrix:
    """The Hessian of the expression's polynomial part."""
    rows: Matrix = {}
    for (a, b), c in q.quadratic.items():
        rows.setdefault(a, {})[b] = rows.setdefault(b, {})[a] = 2 * c if a == b else c
    return rows


def combination(parts: Iterable[tuple[Fraction | int, Matrix]]) -> Matrix:
    """Σ weight · matrix."""
    rows: Matrix = {}
    for weight, matrix in parts:
        for a, row in matrix.items() if weight else ():
            into = rows.setdefault(a, {})
            for b, entry in row.items():
                term = entry if weight == 1 else weight * entry
                into[b] = into[b] + term if b in into else term
    return {a: kept for a, row in rows.items() if (kept := {b: c for b, c in row.items() if c})}


def gram(parts: Iterable[tuple[Fraction | int, Mapping[str, Fraction]]]) -> Matrix:
    """Σ weight · a·aᵀ."""
    triangle: dict[str, dict[str, Any]] = {}
    for weight, a in parts:
        entries = sorted((name, to_mpq(c)) for name, c in a.items()) if weight else []
        for k, (i, p) in enumerate(entries):
            row, scaled = triangle.setdefault(i, {}), to_mpq(weight) * p
            for j, q in entries[k:]:
                row[j] = row.get(j, 0) + scaled * q
    rows: Matrix = {}
    for i, row in triangle.items():
        for j, entry in row.items():
            if entry:
                rows.setdefault(i, {})[j] = rows.setdefault(j, {})[i] = to_fraction(entry)
    return rows


def blocks(matrix: Matrix) -> Iterator[Matrix]:
    """The independent diagonal blocks."""
    seen: set[str] = set()
    for first in matrix:
        if first not in seen:
            seen.add(first)
            names = [first]
            for name in names:
                fresh = [other for other in matrix[name] if other not in seen]
                seen.update(fresh)
                names += fresh
            yield {name: matrix[name] for name in names}


def form(matrix: Matrix, d: Mapping[str, Fraction]) -> Fraction:
    """dᵀ·matrix·d."""
    v = {a: to_mpq(c) for a, c in d.items() if c and a in matrix}
    return to_fraction(
        sum((v[a] * to_mpq(c) * v[b] for a in v for b, c in matrix[a].items() if b in v), mpq(0))
    )


def negative_direction(matrix: Matrix) -> Vector | None:
    """A vector d with dᵀ·matrix·d < 0, or None if the matrix is positive semidefinite."""
    for block in blocks(matrix):
        rows = {a: {b: to_mpq(c) for b, c in row.items()} for a, row in block.items()}
        if all(2 * row.get(a, 0) >= sum(map(abs, row.values())) for a, row in rows.items()):
            continue
        if len(rows) > _SPARSE and any(len(row) <= _SPARSE for row in rows.values()):
            d = _eliminate({a: dict(row) for a, row in rows.items()}, rounding=True)
            if d is None:
                continue
            if form(block, d) < 0:
                return d
        if (d := _eliminate(rows, rounding=False)) is not None:
            return d
    return None


def _round_down(value: Any) -> Any:
    top, bottom = value.numerator.bit_length(), value.denominator.bit_length()
    if min(top, bottom) <= 2 * _BITS:
        return value
    unit = mpq(2) ** (top - bottom - _BITS)
    return value // unit * unit


def _eliminate(rows: dict[str, dict[str, Any]], *, rounding: bool) -> Vector | None:
    """Symmetric elimination, shortest row first, which uses up `rows`.

    With `rounding`, None still proves the matrix semidefinite, but a direction is only a guess.
    """
    given = {a: dict(row) for a, row in rows.items()}
    steps: list[tuple[str, dict[str, Any]]] = []
    queue = [(len(row), a) for a, row in rows.items()]
    heapify(queue)
    d: dict[str, Any] | None = None
    while rows and d is None:
        length, a = heappop(queue)
        if a not in rows or length != len(rows[a]):
            continue
        if length > _SPARSE:
            from .dense import dense_negative_direction

            # Elimination that leaves many rows with long denominators has made the matrix harder.
            common = lcm(1, *{c.denominator for row in rows.values() for c in row.values()})
            if 4 * len(rows) > len(given) and common.bit_length() > 8 * _BITS:
                rows, steps = given, []
            d = dense_negative_direction(rows)
            break
        pivot = rows[a].get(a, 0)
        row = {b: c for b, c in rows[a].items() if b != a and c}
        if pivot < 0:
            d = {a: mpq(1)}
        elif pivot == 0 and row:
            b, c = next(iter(row.items()))
            d = {a: -(abs(rows[b].get(b, 0)) + abs(c)) / c, b: mpq(1)}
        else:
            for b in rows.pop(a).keys() - {a}:
                del rows[b][a]
                heappush(queue, (len(rows[b]), b))
            multipliers = {b: c / pivot for b, c in row.items()}
            steps.append((a, multipliers))
            for b, multiplier in multipliers.items():
                target = rows[b]
                for other, c in row.items():
                    target[other] = target.get(other, 0) - multiplier * c
                heappush(queue, (len(target), b))
            if rounding:
                _shorten(rows, list(row))
    if d is None:
        return None
    for a, multipliers in reversed(steps):
        entry = -sum((c * d[b] for b, c in multipliers.items() if b in d), mpq(0))
        d[a] = _round_down(entry) if rounding else entry
    return {a: to_fraction(c) for a, c in d.items() if c}


def _shorten(rows: dict[str, dict[str, Any]], names: list[str]) -> None:
    """Round the entries among `names`, by subtracting a diagonally dominant matrix."""
    for k, a in enumerate(names):
        for b in names[:k]:
            short = _round_down(rows[a][b])
            if error := rows[a][b] - short:
                rows[a][b] = rows[b][a] = short
                rows[a][a] -= error
                rows[b][b] -= error
    for a in names:
        rows[a][a] = _round_down(rows[a][a])


def is_semidefinite(q: Expr) -> bool:
    """Whether the polynomial part of q is convex. This is exact."""
    return negative_direction(hessian(q)) is None
