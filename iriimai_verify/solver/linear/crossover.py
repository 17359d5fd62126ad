"""From a point near the optimum to a guess at the active set."""

from dataclasses import dataclass

import numpy as np

from ...algebra.arrays import Array
from ...algebra.factorisation.selection import heavy_basis
from ...algebra.sparse import assembled
from ..monitor import Monitor
from .program import BoundsAndCosts, Rounded

#: The looseness of a bound is the root of its slack over its multiplier. It is cut off at this size and
#: its inverse, so that it cannot make a poor pivot look good.
_CLEAR = 1e4


@dataclass(frozen=True)
class FloatSolution:
    """z and its multipliers in floats; those of a lower bound are positive."""

    values: Array
    multipliers: Array
    #: For each z_j, its multiplier over its slack: large where a bound is active.
    tightness: Array


def _compressed(looseness: Array) -> Array:
    """The same order, with only logarithmic growth beyond what is clearly active or clearly not."""
    beyond = np.log(np.maximum(looseness, 1 / looseness) / _CLEAR).clip(0, 100)
    return looseness.clip(1 / _CLEAR, _CLEAR) * (1 + beyond) ** np.sign(looseness - 1)


def active_set(program: Rounded, estimate: FloatSolution, monitor: Monitor) -> tuple[Array, Array]:
    """Which z_j are nonbasic, and whether at their upper bounds.

    A bound is active where the barrier's curvature across it outweighs that of the other bounds and of Q.
    """
    z, box = estimate.values, program.box
    looseness = np.where(program.equalities, 0, _compressed(np.nan_to_num(estimate.tightness) ** -0.5))
    return nonbasic_set(program, looseness, monitor), box.upper - z < z - box.lower


def nonbasic_set(program: Rounded, looseness: Array, monitor: Monitor) -> Array:
    """Which z_j are nonbasic, for choice the least loose, so that the equations are nonsingular.

    They are nonsingular if the basic z_j can meet every row of A, and no move of theirs changes neither
    those rows nor Qx. So a basis is chosen for the rows of A and Q, where a row of Q may do without a z_j.
    """
    (m, n), q = program.a.shape, program.q
    # A row that is clearly not active takes no part.
    rows = looseness[n:] < _CLEAR
    matrix, weights = program.a.part(rows, np.ones(n, bool)), [looseness[:n], looseness[n:][rows]]
    if q is not None:
        diagonal, largest = q.diagonal(), np.zeros(n)
        np.maximum.at(largest, q.rows, abs(q.values))
        curved, k = diagonal > 0, matrix.shape[0]
        q = q.with_values(q.values / largest[q.rows]).part(curved, np.ones(n, bool))
        matrix = assembled((k + q.shape[0], n), (0, 0, matrix), (k, 0, q))
        weights.append(_compressed(diagonal[curved] ** 0.5 / largest[curved]))
    places, nonbasic = np.flatnonzero(np.append(np.ones(n, bool), rows)), np.zeros(n + m, bool)
    nonbasic[places] = ~heavy_basis(matrix, np.concatenate(weights), monitor)[: len(places)]
    return nonbasic


def repaired(program: Rounded, nonbasic: Array, monitor: Monitor) -> Array:
    """An active set near one whose equations are singular, or nearly so."""
    return nonbasic_set(program, np.where(nonbasic, np.where(program.box.fixed, 0, 0.1), _CLEAR), monitor)


def estimate_at(box: BoundsAndCosts, z: Array) -> FloatSolution:
    """An estimate from a nearly optimal point alone: a bound is taken as active if z is very near it."""
    slacks = np.minimum(
        np.where(box.has_lower, z - box.lower, np.inf), np.where(box.has_upper, box.upper - z, np.inf)
    )
    return FloatSolution(z, np.zeros(len(z)), (1e-7 * (1 + abs(z)) / (abs(slacks) + 1e-30)) ** 2)
