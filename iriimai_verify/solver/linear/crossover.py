"""From a point near the optimum to a guess at the active set."""

from dataclasses import dataclass

import numpy as np

from ..engine import Array
from .program import Box, Program

#: The least pivot, where the largest entry of each row is about 1.
_LEAST_PIVOT = 1e-7
#: Looseness is cut off at this size and its inverse, so that it cannot make a poor pivot look good.
_CLEAR = 1e4


@dataclass(frozen=True)
class Estimate:
    """z and its multipliers in floats; those of a lower bound are positive."""

    values: Array
    multipliers: Array
    #: For each z_j, the square root of its slack over its multiplier: small where it is active.
    looseness: Array


def choose_pivots(matrix: Array, row_weights: Array, column_weights: Array) -> tuple[Array, Array]:
    """The rows and columns of a nonsingular submatrix, by Gaussian elimination.

    The lightest row goes first. It takes the column where its entry times the column's weight is
    largest, unless that is below its own weight.
    """
    order = np.argsort(row_weights, kind="stable")
    work, weights = matrix[order], column_weights.copy()
    rows, columns = [], []
    for i, least in enumerate(row_weights[order].tolist()):
        row = work[i]
        sizes = abs(row)
        scores = sizes * weights
        j = scores.argmax()
        if sizes[j] < 1e-3:
            scores[sizes < _LEAST_PIVOT * max(1, sizes.max())] = 0
            j = scores.argmax()
        if scores[j] > least:
            rows.append(i)
            columns.append(j)
            weights[j] = 0
            below = work[i + 1 :, j].nonzero()[0] + (i + 1)
            if len(below):
                work[below] -= work[below, j, None] * (row / row[j])
    return order[rows], np.array(columns, int)


def null_space(matrix: Array, basic: Array, free: Array) -> Array:
    """A basis of the x with matrix·x = 0 that moves the basic variables, and one free variable a column."""
    basis = np.zeros((matrix.shape[1], len(free)))
    basis[free, np.arange(len(free))] = 1
    basis[basic] = -np.linalg.solve(matrix[:, basic], matrix[:, free])
    return basis


def _curved_columns(hessian: Array, scale: Array) -> list[int]:
    """The places of a positive definite principal submatrix, by Cholesky's method with pivoting."""
    left, factor = hessian.diagonal().copy(), np.zeros_like(hessian)
    chosen: list[int] = []
    for k in range(len(left)):
        j = int((left / scale).argmax())
        if not left[j] > 1e-10 * scale[j]:
            break
        factor[k] = (hessian[j] - factor[:k, j] @ factor[:k]) / left[j] ** 0.5
        left -= factor[k] ** 2
        left[j] = 0
        chosen.append(j)
    return chosen


def active_set(program: Program, box: Box, estimate: Estimate) -> tuple[Array, Array]:
    """Which z_j to hold, and whether at their upper bounds, so that the equations are nonsingular."""
    n, z = program.n, estimate.values
    looseness = np.where(box.fixed, 0, estimate.looseness)
    looseness = np.minimum(looseness, _CLEAR * (1 + np.log1p(looseness / _CLEAR)))
    looseness[~box.has_lower & ~box.has_upper] = 100 * _CLEAR
    looseness = np.where(box.fixed, 0, looseness + 1 / (_CLEAR * (1 + np.log1p(1 / (_CLEAR * looseness + 1e-300)))))
    candidates = np.flatnonzero(looseness[n:] < (1 if program.curved else np.inf))
    rows, basic = choose_pivots(program.a[candidates], looseness[n + candidates], looseness[:n])
    rows = candidates[rows]
    held = np.arange(len(z)) < n
    held[n + rows], held[basic] = True, False
    if program.q is not None:
        free = np.flatnonzero(held[:n] & (looseness[:n] > 1))
        basis = null_space(program.a[rows], basic, free)
        scale = program.q.diagonal() @ basis**2 + 1e-6 * (basis**2).sum(0)
        held[free[_curved_columns(basis.T @ program.q @ basis, scale)]] = False
    return held, box.upper - z < z - box.lower


def estimate_at(box: Box, z: Array) -> Estimate:
    """An estimate from a nearly optimal point alone: a bound is taken as active if z is very near it."""
    slacks = np.minimum(np.where(box.has_lower, z - box.lower, np.inf), np.where(box.has_upper, box.upper - z, np.inf))
    return Estimate(z, np.zeros(len(z)), np.minimum(abs(slacks) / (1 + abs(z)), 1) * 1e7)
