"""Matrices of entries: their symmetric part, their symmetry, and matrix inequalities between them."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, combinations_with_replacement

from ....errors import InputError
from ....model.constraint import MatrixInequality
from ....model.expression import Expr, as_expr
from ....model.numbers import shorten
from ..arrays import Array, Entry
from .builder import Assembler, is_zero
from .sums import difference, dot

HALF = Fraction(1, 2)
#: An asymmetry of this relative size is what rounding leaves in data such as Q @ D @ Q.T.
_ROUNDING = Fraction(1, 10**12)


def affine(entry: Entry) -> Expr:
    """The entry, if a matrix inequality can hold it."""
    u = as_expr(entry)
    if not u.is_affine:
        raise InputError(
            f"a semidefinite constraint or atom needs rational data, but an entry is {shorten(repr(u))}: "
            "write a float for each irrational constant in it, or in an equality on its variables"
        )
    return u


def symmetric_part(matrix: Array) -> Array:
    """(M + M')/2."""
    part = matrix.copy()
    for i, j in combinations(range(len(matrix)), 2):
        if matrix[i, j] is not matrix[j, i]:
            part[i, j] = part[j, i] = dot([(HALF, matrix[i, j]), (HALF, matrix[j, i])])
    return part


def semidefinite(matrix: Array) -> MatrixInequality:
    """That the matrix's symmetric part is positive semidefinite, which is what ``>> 0`` means in CVXPY."""
    part, places = symmetric_part(matrix), combinations_with_replacement(range(len(matrix)), 2)
    entries = {place: affine(part[place]) for place in places if not is_zero(part[place])}
    return MatrixInequality(Expr(), order=len(matrix), entries=entries)


def _coefficients(entries: list[Expr]) -> Iterator[tuple[str | None, Fraction]]:
    for u in entries:
        yield None, u.constant
        yield from u.linear.items()


def asymmetries(matrix: Array) -> list[Expr]:
    """The differences between mirrored entries that are not 0, or none if all are due to rounding."""
    pairs = combinations(range(len(matrix)), 2)
    differences = (affine(difference(matrix[i, j], matrix[j, i])) for i, j in pairs)
    found = [u for u in differences if not is_zero(u)]
    largest: dict[str | None, Fraction] = {}
    for name, c in _coefficients([*map(affine, matrix.flat)] if found else []):
        largest[name] = max(abs(c), largest.get(name, abs(c)))
    return [] if all(abs(c) <= _ROUNDING * largest[name] for name, c in _coefficients(found)) else found


def require_semidefinite(build: Assembler, matrix: Array) -> None:
    """Add a matrix inequality that belongs to an atom."""
    build.require(semidefinite(matrix), f"atom#{len(build.constraints) + 1}")
