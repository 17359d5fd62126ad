"""The multipliers of matrix inequalities, as a certificate's dual matrices give them."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple, TypeVar

from ..certificate.format import Certificate, Semidefinite
from ..model.problem import Problem, fresh

_Number = TypeVar("_Number")
#: A constraint's name, and a row and a column on or above the diagonal.
Place = tuple[str, int, int]


class MatrixMultiplier(NamedTuple):
    """sign·Z, for the dual matrix Z or else 0. It is multiplied out only when it is asked for."""

    order: int
    sign: int
    dual: Semidefinite | None


def matrix_multipliers(problem: Problem, proof: Certificate) -> dict[str, MatrixMultiplier]:
    """With the signs that numbers have: X >> B is priced as x ≥ b is, and X << B as x ≤ b."""
    sense, duals = problem.sign if proof.status == "optimal" else 1, proof.matrices or {}
    return {
        c.name: MatrixMultiplier(c.order, -sense if c.bounded_above else sense, duals.get(c.name))
        for c in problem.matrix_inequalities
    }


def upper_entries(matrices: Mapping[str, MatrixMultiplier]) -> dict[Place, Fraction]:
    """The entries on and above the diagonal that are not 0."""
    if not matrices:
        return {}
    from ..certificate.matrices import whole  # which loads FLINT

    return {
        (name, i, j): entry if sign > 0 else -entry
        for name, (order, sign, dual) in matrices.items()
        for i, row in enumerate(whole(dual, order) if dual else ())
        for j, entry in enumerate(row[i:], i)
        if entry
    }


def by_rows(name: str, order: int, entries: Mapping[Place, _Number], zero: _Number) -> list[list[_Number]]:
    """One whole matrix from such entries, in any kind of number."""
    return [[entries.get((name, min(i, j), max(i, j)), zero) for j in range(order)] for i in range(order)]


def by_entry(texts: Mapping[str, str | list[list[str]]]) -> dict[str, str]:
    """Multipliers for a table of one number a line: each matrix gives way to its upper triangle, from 1."""
    lines = {}
    for name, text in texts.items():
        if isinstance(text, str):
            lines[name] = text
            continue
        for i, row in enumerate(text):
            for j, entry in enumerate(row[i:], i):
                lines[fresh(f"{name}[{i + 1}, {j + 1}]", texts)] = entry
    return lines
