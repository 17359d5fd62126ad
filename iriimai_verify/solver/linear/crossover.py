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
    #: For each z_j, its multiplier over its slack: large where a bound is active.
    tightness: Array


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


def _curved_columns(hessian: Array, least: Array) -> list[int]:
    """The places of a positive definite principal submatrix, whose Cholesky pivots are above `least`."""
    left, factor = hessian.diagonal().copy(), np.zeros_like(hessian)
    chosen: list[int] = []
    for k in range(len(left)):
        j = int((left / least).argmax())
        if not left[j] > least[j]:
            break
        factor[k] = (hessian[j] - factor[:k, j] @ factor[:k]) / left[j] ** 0.5
        left -= factor[k] ** 2
        left[j] = 0
        chosen.append(j)
    return chosen


def _compressed(looseness: Array) -> Array:
    """The same order, with only logarithmic growth beyond what is clearly active or clearly not."""
    beyond = np.log(np.maximum(looseness, 1 / looseness) / _CLEAR).clip(0, 100)
    return looseness.clip(1 / _CLEAR, _CLEAR) * (1 + beyond) ** np.sign(looseness - 1)


def active_set(program: Program, box: Box, estimate: Estimate) -> tuple[Array, Array]:
    """Which z_j to hold, and whether at their upper bounds, so that the equations are nonsingular.

    A bound is held where the barrier's curvature across it outweighs that of the other bounds and of Q.
    """
    n, z, q, tightness = program.n, estimate.values, program.q, estimate.tightness
    looseness = tightness.astype(float)
    if q is not None:
        looseness[:n] += q.diagonal()
    looseness = np.where(box.fixed, 0, _compressed(looseness**-0.5))
    candidates = np.flatnonzero((box.has_lower | box.has_upper)[n:])
    rows, basic = choose_pivots(program.a[candidates], looseness[n + candidates], looseness[:n])
    rows = candidates[rows]
    held = np.arange(len(z)) < n
    held[n + rows], held[basic] = True, False
    if q is not None:
        free = np.flatnonzero(held[:n] & ~box.fixed[:n])
        basis = null_space(program.a[rows], basic, free)
        least = tightness[free] + 1e-10 * q.diagonal() @ basis**2 + 1e-16 * (basis**2).sum(0)
        held[free[_curved_columns(basis.T @ q @ basis, least)]] = False
    return held, box.upper - z < z - box.lower


def estimate_at(box: Box, z: Array) -> Estimate:
    """An estimate from a nearly optimal point alone: a bound is taken as active if z is very near it."""
    slacks = np.minimum(
        np.where(box.has_lower, z - box.lower, np.inf), np.where(box.has_upper, box.upper - z, np.inf)
    )
    return Estimate(z, np.zeros(len(z)), (1e-7 * (1 + abs(z)) / (abs(slacks) + 1e-30)) ** 2)
