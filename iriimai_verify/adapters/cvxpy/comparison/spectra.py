"""What the reference needs for atoms of eigenvalues and singular values, and for matrix inequalities.

Such an atom is not monotone in the entries of its matrix. But errors of Frobenius norm δ leave a symmetric
matrix between A - δI and A + δI, and each atom of eigenvalues is monotone in that order.
"""

from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.matrix_frac import MatrixFrac

from ..arrays import Array, is_declared_symmetric

_OF_DEFINITE = (cp.log_det, cp.tr_inv, MatrixFrac)
_OF_SYMMETRIC = (cp.lambda_max, cp.tr_inv, MatrixFrac)
_NORMS = (cp.sigma_max, cp.normNuc)
SPECTRAL = (cp.lambda_max, *_OF_DEFINITE, *_NORMS)


def _mirrored(matrix: Array) -> Array:
    return np.swapaxes(matrix, -2, -1)


def least_eigenvalue(matrix: Array) -> Any:
    """That of the symmetric part, for each matrix of a stack."""
    if not np.isfinite(matrix).all():
        return np.full(matrix.shape[:-2], np.nan)
    return np.linalg.eigvalsh(matrix / 2 + _mirrored(matrix) / 2)[..., 0]


class Deficit(cp.lambda_max):  # type: ignore[misc]
    """By how much ``A >> 0`` is violated. Unlike `lambda_max` of -A, it asks for no symmetry."""

    def numeric(self, values: list[Array]) -> Any:
        """Minus the least eigenvalue."""
        return -least_eigenvalue(values[0])


class Asymmetry(cp.lambda_max):  # type: ignore[misc]
    """By how much ``A == A.T`` is violated."""

    def numeric(self, values: list[Array]) -> Any:
        """The largest difference between mirrored entries."""
        return abs(values[0] - _mirrored(values[0])).max(axis=(-2, -1))


def domain(atom: Any) -> list[Any]:
    """That of a spectral atom. CVXPY states the symmetry in the atom's conic form or in its value."""
    matrix, conditions = atom.args[-1], []
    if isinstance(atom, _OF_DEFINITE):
        conditions.append(Deficit(matrix) <= 0)
    is_ours = isinstance(atom, Deficit | Asymmetry)
    if isinstance(atom, _OF_SYMMETRIC) and not (is_ours or is_declared_symmetric(matrix)):
        conditions.append(Asymmetry(matrix) <= 0)
    return conditions


def value(atom: Any, arguments: list[Array]) -> Any:
    """CVXPY's value for the symmetric part, or NaN if there is none."""
    *others, matrix = arguments
    unknown = np.full(atom.shape, np.nan)
    if not all(np.isfinite(argument).all() for argument in arguments):
        return unknown
    if isinstance(atom, _OF_DEFINITE) and not least_eigenvalue(matrix) > 0:
        return unknown
    if isinstance(atom, _NORMS):
        return atom.numeric([np.atleast_2d(matrix)])
    if not isinstance(atom, Asymmetry):
        matrix = matrix / 2 + _mirrored(matrix) / 2
    try:
        return atom.numeric([*others, matrix])
    except np.linalg.LinAlgError:  # It is singular but for rounding.
        return unknown


def error(atom: Any, found: Any, arguments: list[Array], errors: list[Array]) -> Any:
    """How far the value `found` moves when the arguments move by their errors."""
    *others, matrix = arguments
    # Unlike the Frobenius norm, which it bounds, a sum neither underflows nor overflows.
    delta = np.sum(errors[-1])
    if isinstance(atom, (*_NORMS, Asymmetry)):
        return np.full(atom.shape, delta)
    shift = delta * np.eye(matrix.shape[-1])
    moved = [value(atom, [*others, matrix + shift]), value(atom, [*others, matrix - shift])]
    total = np.max(abs(np.reshape(moved, (2, *atom.shape)) - found), axis=0)
    if others:  # The root of matrix_frac is a norm of its first argument.
        change = np.sum(errors[0]) / np.sqrt(least_eigenvalue(matrix) - delta)
        total = total + change * (2 * np.sqrt(found + total) + change)
    return total
