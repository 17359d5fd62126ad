"""Rigorous bounds on the optimum from a solve that was cut short.

An interior point in floats meets the equations only nearly. Keeping half of its numbers and solving
exactly for the other half mends that, and if the point was far enough inside, it is still feasible.
Whether it is, and what it shows, is for the checker's own steps to say.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np
from gmpy2 import mpq

from ...algebra.arrays import Array, object_array
from ...algebra.rationals import ZERO
from ...certificate import Certificate
from ...certificate.checker import feasible_point
from ...certificate.duality import dual_bound
from ...certificate.values import Rejected
from ...model.conversions import to_fraction
from ..monitor import Monitor
from ..result import Finding
from .crossover import FloatSolution, active_set
from .equations import LongEquations
from .program import ScaledProgram


def rationals(values: Array) -> Array:
    """Floats as the rationals that they are, with 0 for any that is not finite."""
    return object_array([mpq(value) for value in np.where(np.isfinite(values), values, 0.0).tolist()])


def on_the_equations(
    program: ScaledProgram, estimate: FloatSolution, monitor: Monitor
) -> tuple[Array, Array]:
    """z and multipliers near the estimate that meet the equations exactly."""
    box, (nonbasic, _) = program.box, active_set(program.rounded, estimate, monitor)
    z, y = rationals(estimate.values), rationals(estimate.multipliers)
    z = np.where(box.has_lower & (z < box.lower), box.lower, z)
    z = np.where(box.has_upper & (z > box.upper), box.upper, z)
    y = np.where(np.where(y > 0, box.has_lower, box.has_upper), y, ZERO)
    equations = LongEquations(program, monitor)
    equations.factorise(nonbasic)
    dependent = equations.solve(np.where(nonbasic, z, y - box.cost))
    return np.where(nonbasic, z, dependent), np.where(nonbasic, dependent + box.cost, y)


def best_bounds(program: ScaledProgram, last: Finding, candidates: Iterable[tuple[Array, Array]]) -> Finding:
    """`last` with the best bounds that any of the pairs of z and multipliers shows."""
    problem, box = program.problem, program.box
    below: list[Fraction] = []
    above: list[Fraction] = []
    for z, y in candidates:
        claim = Certificate("optimal", x=program.point(z))
        with suppress(Rejected):
            above.append(to_fraction(feasible_point(problem, claim).polynomial(problem.minimand)))
            if above[-1] == min(above):
                last = Finding(objective=problem.sign * above[-1], x=program.point(z))
        if not ((y > 0) & ~box.has_lower | (y < 0) & ~box.has_upper).any():
            with suppress(Rejected):
                claim = replace(claim, multipliers=program.multipliers(y, problem.sign))
                below.append(dual_bound(problem, claim))
    if problem.sign < 0:
        below, above = [-value for value in above], [-value for value in below]
    return replace(last, lower=max(below, default=None), upper=min(above, default=None))
