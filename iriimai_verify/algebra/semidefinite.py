"""An exact test of whether a symmetric rational matrix is positive semidefinite.

Cheap arguments come first: independent blocks, diagonal dominance, and exact elimination for as long as
rows and numbers stay short. `cholesky` settles the rest.
"""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from heapq import heapify, heappop, heappush
from typing import Any, TypeAlias

from gmpy2 import mpq

from ..model.conversions import to_fraction, to_mpq
from ..model.expression import Expr

#: A symmetric matrix by rows, both triangles stored. Missing entries are 0.
Matrix: TypeAlias = dict[str, dict[str, Fraction]]
Vector: TypeAlias = dict[str, Fraction]

#: Exact elimination goes on to the end with this many rows. With more, it stops at a longer row or number.
_FEW_ROWS, _MOST_BITS = 24, 256
#: The bits of the first try at a rounded factorisation, which sees eigenvalues down to about n·2⁻⁶⁴.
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


def is_dominant(matrix: Mapping[str, Mapping[str, Any]]) -> bool:
    """Whether each diagonal entry outweighs the rest of its row, which makes the matrix semidefinite."""
    return all(2 * row.get(a, 0) >= sum(map(abs, row.values())) for a, row in matrix.items())


def from_triangle(upper: Mapping[tuple[int, int], Fraction]) -> Matrix:
    """The matrix with these entries on and above its diagonal."""
    rows: Matrix = {}
    for (i, j), c in upper.items():
        if c:
            rows.setdefault(str(i), {})[str(j)] = rows.setdefault(str(j), {})[str(i)] = c
    return rows


def negative_direction(matrix: Matrix) -> Vector | None:
    """A vector d with dᵀ·matrix·d < 0, or None if the matrix is positive semidefinite."""
    for block in blocks(matrix):
        rows = {a: {b: to_mpq(c) for b, c in row.items()} for a, row in block.items()}
        if not is_dominant(rows) and (d := _eliminate(rows)) is not None:
            return d
    return None


def _eliminate(rows: dict[str, dict[str, Any]]) -> Vector | None:
    """The same by symmetric elimination, shortest row first, which uses up `rows`."""
    steps: list[tuple[str, dict[str, Any]]] = []
    queue = [(len(row), a) for a, row in rows.items()]
    heapify(queue)
    d: dict[str, Any] | None = None
    is_large = len(rows) > _FEW_ROWS
    while rows and d is None:
        length, a = heappop(queue)
        if a not in rows or length != len(rows[a]):
            continue
        pivot = rows[a].get(a, 0)
        row = {b: c for b, c in rows[a].items() if b != a and c}
        if pivot < 0:
            d = {a: mpq(1)}
        elif pivot == 0 and row:
            b, c = next(iter(row.items()))
            d = {a: -(abs(rows[b].get(b, 0)) + abs(c)) / c, b: mpq(1)}
        elif is_large and (length > _FEW_ROWS or any(_is_long(rows[b].get(b, 0)) for b in row)):
            d = _by_cholesky(rows)
            break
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
    if d is None:
        return None
    for a, multipliers in reversed(steps):
        d[a] = -sum((c * d[b] for b, c in multipliers.items() if b in d), mpq(0))
    return {a: to_fraction(c) for a, c in d.items() if c}


def _is_long(value: Any) -> bool:
    return bool(min(value.numerator.bit_length(), value.denominator.bit_length()) > _MOST_BITS)


def _by_cholesky(rows: dict[str, dict[str, Any]]) -> dict[str, Any] | None:
    from .cholesky import Factor, witness

    # Its rounding is the same in all rows, so they are scaled to a diagonal near 1.
    units = {}
    for a, row in rows.items():
        if (entry := row.get(a, 0)) < 0:
            return {a: mpq(1)}
        units[a] = mpq(2) ** ((entry.denominator.bit_length() - entry.numerator.bit_length()) // 2)
    found = witness(
        {a: {b: c * units[a] * units[b] for b, c in row.items()} for a, row in rows.items()}, _BITS
    )
    return None if isinstance(found, Factor) else {a: c * units[a] for a, c in found.items()}


def is_semidefinite(q: Expr) -> bool:
    """Whether the polynomial part of q is convex. This is exact."""
    return negative_direction(hessian(q)) is None


def is_definite(matrix: Any) -> bool:
    """Whether FLINT's symmetric matrix M is positive definite: det(tI + M) has positive coefficients."""
    return all(c > 0 for c in (-matrix).charpoly().coeffs())
