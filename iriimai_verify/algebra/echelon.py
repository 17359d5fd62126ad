"""The reduced row echelon form of rational rows whose columns have names, and what can be read from it."""

from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from ..model.conversions import to_fmpq, to_fraction

_K = TypeVar("_K", bound=Hashable)
#: A symmetric matrix by its rows.
_Symmetric = Mapping[str, Mapping[str, Fraction]]


def echelon(rows: Sequence[Mapping[_K, Fraction]], columns: Sequence[_K]) -> dict[_K, dict[_K, Fraction]]:
    """By pivot, the other entries of its row. Earlier columns are preferred as pivots."""
    from flint import fmpq_mat  # a small QP has no need of it

    from .rank import reduced

    place = {column: j for j, column in enumerate(columns)}
    matrix = fmpq_mat(len(rows), len(columns))
    for i, row in enumerate(rows):
        for column, c in row.items():
            matrix[i, place[column]] = to_fmpq(c)
    matrix, pivots = reduced(matrix)
    others = sorted(set(place.values()) - set(pivots))
    return {
        columns[pivot]: {columns[j]: to_fraction(c) for j in others if (c := matrix[i, j])}
        for i, pivot in enumerate(pivots)
    }


def independent(matrix: _Symmetric) -> list[str]:
    """The names of a greatest set of independent columns."""
    return list(echelon(list(matrix.values()), list(matrix)))


def solution(matrix: _Symmetric, right: Mapping[str, Fraction]) -> dict[str, Fraction] | None:
    """An x with A·x = right, if there is one."""
    rows: list[dict[Any, Fraction]] = [{**row, None: right.get(a, Fraction(0))} for a, row in matrix.items()]
    solved = echelon(rows, [*matrix, None]) if right else {}
    return None if None in solved else {a: solved.get(a, {}).get(None, Fraction(0)) for a in matrix}


def inverse_diagonal(matrix: _Symmetric) -> dict[str, Fraction]:
    """yᵢ for each i for which A·y = eᵢ has a solution. A is symmetric, so yᵢ is the same in all."""
    rows: list[dict[Any, Fraction]] = [{**row, i: Fraction(1)} for i, row in enumerate(matrix.values())]
    solved = echelon(rows, [*matrix, *range(len(matrix))])
    # A row whose pivot is in the identity is a null vector of A, which eᵢ must be orthogonal to.
    unsolvable = {i for pivot, row in solved.items() if pivot not in matrix for i in (pivot, *row)}
    return {a: solved[a].get(i, Fraction(0)) for i, a in enumerate(matrix) if i not in unsolvable}
