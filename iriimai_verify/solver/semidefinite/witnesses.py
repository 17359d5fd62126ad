"""The witnesses that a certificate holds for its matrices."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from math import floor, log10
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpq_mat

from ...algebra.arrays import Array, from_flint
from ...algebra.cholesky import Factor, witness
from ...algebra.factorisation.stacks import inverse_factors
from ...certificate.format import Certificate, Semidefinite
from ...certificate.matrices import value_at
from ...certificate.values import Point
from ...model.conversions import to_fraction
from ...model.problem import Problem
from ...turns import precision

_Rows = list[list[Fraction]]


def _factor(rows: _Rows, bits: int) -> tuple[list[int], _Rows, Fraction] | None:
    """The rows that hold all the rank, the factor of that submatrix, and its scale; None if there is none."""
    named = {str(i): {str(j): c for j, c in enumerate(row) if c} for i, row in enumerate(rows) if any(row)}
    found = witness(named, bits) if named else Factor(Fraction(1), {})
    if not isinstance(found, Factor):
        return None
    kept = sorted(map(int, found.columns))
    names = list(map(str, kept))
    return (
        kept,
        [[Fraction(column.get(a, 0)) for a in names] for column in found.columns.values()],
        found.scale,
    )


def _seems_semidefinite(matrix: Any, bits: int) -> bool:
    """A quick look, before exact arithmetic."""
    with precision(bits):
        balls = from_flint(arb_mat(matrix).mid())
        balls.flat[:: len(balls) + 1] += abs(balls.diagonal()).sum() * arb((1, 24 - bits)) + arb(
            (1, -8 * bits)
        )
        return inverse_factors(balls[None]) is not None


def witness_of(matrix: Any, bits: int) -> Semidefinite | None:
    """That of one of FLINT's rational matrices, or None if it is not semidefinite."""
    if not _seems_semidefinite(matrix, bits):
        return None
    n, entries = matrix.nrows(), matrix.tolist()
    rows = [list(map(to_fraction, row)) for row in entries]
    if (found := _factor(rows, bits)) is None:
        return None
    kept, factor, scale = found
    if len(kept) == n:
        return Semidefinite(factor, scale)
    core = fmpq_mat(len(kept), len(kept), [entries[i][j] for i in kept for j in kept])
    basis = core.solve(fmpq_mat(len(kept), n, [c for i in kept for c in entries[i]]))
    triangle = [[rows[i][j] for j in kept if j <= i] for i in kept]
    return Semidefinite(factor, scale, triangle, [list(map(to_fraction, row)) for row in basis.tolist()])


def witnesses_at(
    problem: Problem, x: Mapping[str, Fraction], bits: int, *, slope: bool = False
) -> dict[str, Semidefinite] | None:
    """One for each matrix at x, or for its linear part; None if some matrix has none."""
    found: dict[str, Semidefinite] = {}
    point = Point(x, problem.index, "x") if problem.matrix_inequalities else None
    for c in problem.matrix_inequalities:
        assert point
        if (one := witness_of(value_at(c, point, slope=slope), max(bits, 64))) is None:
            return None
        found[c.name] = one
    return found


def witnessed(problem: Problem, unbounded: Certificate, bits: int) -> Certificate | None:
    """The same point and ray with witnesses for the matrices of this problem, if they have any."""
    along = witnesses_at(problem, unbounded.ray or {}, bits, slope=True)
    at = None if along is None else witnesses_at(problem, unbounded.x or {}, bits)
    return None if at is None else replace(unbounded, witnesses=at or None, ray_witnesses=along or None)


def dual_matrix(z: Array, least: Any, digits: int) -> Semidefinite | None:
    """A matrix of Arb numbers in decimals, with a witness whose margin is at least `least`."""
    largest = max(z.diagonal())
    places = digits - floor(float(largest.log()) * log10(np.e)) if largest > 0 else 0
    unit, power = Fraction(10) ** -places, arb(10) ** places

    def whole(entry: Any) -> int:
        mantissa, exponent = (entry * power).mid().man_exp()
        return int(mantissa) << int(exponent) if exponent >= 0 else int(mantissa) >> int(-exponent)

    lower = [[whole(entry) for entry in row[: i + 1]] for i, row in enumerate(z.tolist())]
    n, margin = len(lower), whole(least)
    rows: Any = [[lower[max(i, j)][min(i, j)] - margin * (i == j) for j in range(n)] for i in range(n)]
    bits = 2 * (whole(largest).bit_length() - margin.bit_length() + n.bit_length()) + 16
    found = _factor(rows, bits) if margin > 0 else None
    if found is None or len(found[0]) < n:
        return None
    return Semidefinite(found[1], found[2] / unit, [[entry * unit for entry in row] for row in lower])
