"""The witness of Squares.v that a quadratic form is semidefinite."""

from dataclasses import dataclass, field
from fractions import Fraction
from heapq import heapify, heappop, heappush
from math import isqrt

from ...algebra.echelon import echelon
from ...algebra.semidefinite import Matrix, blocks, hessian
from ...model.expression import Expr
from ..terms import Unsupported

#: The bits of the largest entry in a rounded factorisation: the first try, and the last.
_FIRST_BITS, _LAST_BITS = 56, 2**15


@dataclass
class Squares:
    """The form is its part in the variables of `basis`, with x_k + Σ basis[k][j]·x_j in place of each x_k.

    That part is Σ w·(Σ l_k·x_k)² over the pairs (w, l) of `factors`, plus a diagonally dominant form.
    """

    basis: dict[str, dict[str, Fraction]] = field(default_factory=dict)
    factors: list[tuple[Fraction, dict[str, int]]] = field(default_factory=list)


def _cholesky(block: Matrix, bits: int) -> list[tuple[Fraction, dict[str, int]]] | None:
    """Integer columns that leave a diagonally dominant rest, or None if `bits` are too few for that.

    Each pivot keeps back a margin on the diagonal, which outweighs what rounding leaves in its row.
    """
    if all(2 * row.get(a, 0) >= sum(map(abs, row.values())) for a, row in block.items()):
        return []
    largest = max(abs(c) for row in block.values() for c in row.values())
    scale = Fraction(2) ** (bits - largest.numerator.bit_length() + largest.denominator.bit_length())
    rows = {a: {b: int(c * scale) for b, c in row.items()} for a, row in block.items()}
    margin = len(rows) * (isqrt(int(largest * scale)) + 2)
    queue = [(len(row), a) for a, row in rows.items()]
    heapify(queue)
    factors = []
    while rows:
        length, a = heappop(queue)
        if a not in rows or length != len(rows[a]):
            continue
        row = rows.pop(a)
        pivot = row.pop(a, 0) - margin
        if pivot <= 0:
            return None
        root = isqrt(pivot)
        column = {b: entry for b, c in row.items() if (entry := (2 * c + root) // (2 * root))}
        for b, left in column.items():
            target = rows[b]
            for other, right in column.items():
                target[other] = target.get(other, 0) - left * right
        for b in row:
            del rows[b][a]
            heappush(queue, (len(rows[b]), b))
        # The form is half of what the Hessian gives.
        factors.append((1 / (2 * scale), {a: root, **column}))
    return factors


def squares_of(q: Expr) -> Squares:
    """A witness for the quadratic part of q. Raises Unsupported if that is not semidefinite."""
    squares = Squares()
    for block in blocks(hessian(q)):
        basis: dict[str, dict[str, Fraction]] = {a: {} for a in block}
        bits = _FIRST_BITS
        factors = _cholesky(block, bits)
        if factors is None:
            basis = echelon(list(block.values()), list(block))
            definite = {a: {b: c for b, c in block[a].items() if b in basis} for a in basis}
            while (factors := _cholesky(definite, bits)) is None:
                if (bits := 2 * bits) > _LAST_BITS:
                    raise Unsupported("a quadratic form was not shown to be semidefinite")
        squares.basis.update(basis)
        squares.factors += factors
    return squares
