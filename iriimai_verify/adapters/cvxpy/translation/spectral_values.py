"""The values that the variables of `spectral.py` stand for, given a matrix of balls.

Only the comparison with the model uses them. Outside an atom's domain they are not finite.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb

from ....model.arithmetic import Real
from ..arrays import Array

#: What LAPACK may lose of an eigenvalue or a singular value, relative to the matrix.
_ROUNDING = 1e-12


def _in_floats(matrix: Array, count: int, function: Callable[[Array], Any]) -> list[Real]:
    """So many numbers, whose sum moves no faster than the spectrum."""
    values = matrix.astype(float)
    error = sum(float(ball.rad()) for ball in matrix.flat) + _ROUNDING * abs(values).sum()
    if not math.isfinite(error):
        return [arb("nan")] * count
    return [arb(float(value), error) for value in function(values)]


def largest_eigenvalue(matrix: Array) -> list[Real]:
    """That of a symmetric matrix."""
    return _in_floats(matrix, 1, lambda A: np.linalg.eigvalsh(A)[-1:])


def largest_singular_value(matrix: Array) -> list[Real]:
    """That of any matrix."""
    return _in_floats(matrix, 1, lambda A: [np.linalg.norm(A, 2)])


def level_and_excess(matrix: Array, k: int) -> list[Real]:
    """The k-th largest eigenvalue t, and the lower triangle of the positive part of A - tI."""
    lower = np.tril_indices(len(matrix))

    def parts(A: Array) -> list[float]:
        values, V = np.linalg.eigh(A)
        return [values[-k], *((V * np.maximum(values - values[-k], 0)) @ V.T)[lower]]

    return _in_floats(matrix, 1 + len(lower[0]), parts)


def polar_factors(matrix: Array, places: list[tuple[int, int]]) -> list[Real]:
    """Some entries of the block diagonal matrix of √(AA') and √(A'A)."""

    def entries(A: Array) -> list[float]:
        U, values, V = np.linalg.svd(A, full_matrices=False)
        both = np.vstack([U, V.T])
        return [(both[i] * values) @ both[j] for i, j in places]

    return _in_floats(matrix, len(places), entries)


def _eliminated(rows: Array) -> Array:
    """The rows after Gaussian elimination on their first, symmetric, columns: [P, X] to [DL', L⁻¹X]."""
    rows = rows.copy()
    for k in range(len(rows)):
        if not rows[k, k] > 0:
            return np.full(rows.shape, arb("nan"), object)
        rows[k + 1 :, k:] -= np.outer(rows[k + 1 :, k] / rows[k, k], rows[k, k:])
    return rows


def scaled_cholesky(matrix: Array) -> list[Real]:
    """The lower triangle of LD, where the matrix is LDL' and L has a diagonal of ones."""
    return list(_eliminated(matrix).T[np.tril_indices(len(matrix))])


def inverse_forms(rows: Array) -> list[Real]:
    """x'P⁻¹x for each column x of X, given the rows of [P, X]."""
    rows = _eliminated(rows)
    return [sum(column * column / rows.diagonal()) for column in rows.T[len(rows) :]]
