"""An LP or QP in the one form that the iterations and the pivots work on.

The quantities z = (x, Ax) each have a lower and an upper bound, or none, and the objective is
cost·z + xᵀQx/2. A constraint on one variable becomes a bound on it. Everything is scaled by powers of
two, which loses nothing and brings data of any size into the range of floats.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from gmpy2 import mpfr, mpq

from ...algebra.arrays import Array, object_array
from ...algebra.rationals import ZERO, Exact, SparseRow, rounded_matrix, to_floats
from ...algebra.sparse import Sparse
from ...model.constraint import Constraint
from ...model.conversions import to_fraction, to_mpq
from ...model.problem import Problem
from .scaling import scale_exponents

FLOAT_BITS = 53


@dataclass(frozen=True)
class BoundsAndCosts:
    """The bounds and the cost of each z_j, as floats or as rationals. An absent bound is stored as 0."""

    lower: Array
    upper: Array
    has_lower: Array
    has_upper: Array
    fixed: Array
    cost: Array

    def rounded(self, bits: int = FLOAT_BITS) -> BoundsAndCosts:
        """The same in floats, or in gmpy2's floats of more bits."""
        lower, upper, cost = (
            to_floats(values) if bits == FLOAT_BITS else object_array([mpfr(v, bits) for v in values])
            for values in (self.lower, self.upper, self.cost)
        )
        return BoundsAndCosts(lower, upper, self.has_lower, self.has_upper, self.fixed, cost)


@dataclass(frozen=True)
class Rounded:
    """A program in floats. Q is None for an LP."""

    a: Sparse
    q: Sparse | None
    box: BoundsAndCosts

    @property
    def equalities(self) -> Array:
        """The z_j whose bounds floats can hardly tell apart. They are one bound until the pivots begin."""
        box = self.box
        return box.has_lower & box.has_upper & (box.upper - box.lower <= 1e-9 * (1 + abs(box.lower)))


class StatedBound(NamedTuple):
    """A bound on z_j, which the constraint `name` states on coefficient·z_j."""

    bound: Exact
    name: str
    coefficient: Exact


class Contradiction(Exception):
    """Two bounds on one quantity cross. `multipliers` show it."""

    def __init__(self, multipliers: Mapping[str, Fraction]) -> None:
        self.multipliers = multipliers


def _log_sizes(values: Iterable[Exact]) -> list[int]:
    return [value.numerator.bit_length() - value.denominator.bit_length() for value in values]


class ScaledProgram:
    """The scaled form of a problem, with the way back to its names. Raises Contradiction."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.n = problem, len(problem.variables)
        index, n = problem.index, self.n
        #: The rows of A and of Q.
        self.rows: list[SparseRow] = []
        self.hessian: list[SparseRow] = [{} for _ in range(n)]
        self._lower: list[StatedBound | None] = [None] * n
        self._upper: list[StatedBound | None] = [None] * n
        for constraint in problem.constraints:
            self._take(constraint)
        self.m = len(self.rows)
        cost = [ZERO] * (n + self.m)
        for name, c in problem.minimand.linear.items():
            cost[index[name]] = to_mpq(c)
        for (a, b), c in problem.minimand.quadratic.items():
            i, j = index[a], index[b]
            self.hessian[i][j] = self.hessian[j][i] = to_mpq(c) * (2 if i == j else 1)
        self.curved = bool(problem.minimand.quadratic)
        self.box = self._scale(cost)
        q = rounded_matrix(self.hessian, n) if self.curved else None
        self.rounded = Rounded(rounded_matrix(self.rows, n), q, self.box.rounded())

    def _take(self, constraint: Constraint) -> None:
        lower, upper, body = constraint.lower, constraint.upper, constraint.body
        if lower is None and upper is None:
            return
        if lower is not None and upper is not None and lower > upper:
            raise Contradiction({constraint.name: Fraction(1)})
        index = self.problem.index
        row = {index[name]: to_mpq(c) for name, c in body.linear.items()}
        if len(row) == 1:
            ((j, coefficient),) = row.items()
        else:
            j, coefficient = len(self._lower), mpq(1)
            self.rows.append(row)
            self._lower.append(None)
            self._upper.append(None)
        for bound, is_lower in ((lower, coefficient > 0), (upper, coefficient < 0)):
            if bound is None:
                continue
            value = to_mpq(bound - body.constant if body.constant else bound) / coefficient
            sides = self._lower if is_lower else self._upper
            known = sides[j]
            if known is None or (value > known.bound if is_lower else value < known.bound):
                sides[j] = StatedBound(value, constraint.name, coefficient)
        low, high = self._lower[j], self._upper[j]
        if low and high and low.bound > high.bound:
            weights = {low.name: 1 / low.coefficient, high.name: -1 / high.coefficient}
            raise Contradiction({name: to_fraction(weight) for name, weight in weights.items()})

    def _scale(self, cost: list[Exact]) -> BoundsAndCosts:
        n = self.n
        lower, upper = ([s.bound if s else ZERO for s in sides] for sides in (self._lower, self._upper))

        def logs(rows: Sequence[SparseRow]) -> tuple[Array, Array, Array]:
            matrix = Sparse.from_rows(rows, n + self.m)
            return matrix.rows, matrix.columns, np.array(_log_sizes(matrix.values), float)

        bounds, costs = (
            [{j: v for j, v in enumerate(row) if v} for row in rows] for rows in ((lower, upper), [cost])
        )
        exponents, objective = scale_exponents(
            n, self.m, logs(self.rows), logs(self.hessian), logs(bounds)[1:], logs(costs)[1:]
        )
        #: The problem's own z_j is units[j]·z_j, and its minimand is objective_unit times the one here.
        self.units = units = [mpq(2) ** e for e in exponents]
        self.objective_unit = mpq(2) ** objective
        for row, unit in zip(self.rows, units[n:], strict=True):
            for j, a in row.items():
                row[j] = a * units[j] / unit
        for row, unit in zip(self.hessian, units, strict=False):
            for j, a in row.items():
                row[j] = a * units[j] * unit / self.objective_unit
        scale = object_array(units)
        has_lower, has_upper = (
            np.array([s is not None for s in sides]) for sides in (self._lower, self._upper)
        )
        low, high = object_array(lower) / scale, object_array(upper) / scale
        fixed = has_lower & has_upper & (low == high)
        return BoundsAndCosts(
            low, high, has_lower, has_upper, fixed, object_array(cost) * scale / self.objective_unit
        )

    def point(self, z: Sequence[Exact]) -> dict[str, Fraction]:
        """A point or a direction in the problem's own names and units."""
        names = self.problem.variables
        return {name: to_fraction(z[j] * self.units[j]) for j, name in enumerate(names)}

    def scaled_point(self, x: Mapping[str, Fraction]) -> list[Exact]:
        """z for a point in the problem's own names and units."""
        z = [to_mpq(x[name]) / unit for name, unit in zip(self.problem.variables, self.units, strict=False)]
        return z + [sum((a * z[j] for j, a in row.items()), ZERO) for row in self.rows]

    def multipliers(self, y: Sequence[Exact], sign: int = 1) -> dict[str, Fraction]:
        """Multipliers of z, positive at lower bounds, as those of the problem's own constraints."""
        found = {}
        for j, value in enumerate(y):
            if value:
                side = self._lower[j] if value > 0 else self._upper[j]
                assert side is not None
                unit = sign * self.objective_unit / (self.units[j] * side.coefficient)
                found[side.name] = to_fraction(value * unit)
        return found

    def objective(self, value: Exact) -> Fraction:
        """The problem's own objective, where the one here has this value."""
        return self.problem.sign * to_fraction(value * self.objective_unit) + self.problem.objective.constant
