"""Bounds on an affine form that only several curved constraints imply together.

A convex function lies above each of its tangents, so each tangent of a constraint is a linear inequality
that every feasible point meets. Floats look for the point at which the form is greatest. The tangents
there are rounded outwards, and the exact simplex method of `convexity` combines them.
"""

from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from math import inf
from typing import Any

import numpy as np

from ..convexity.algebra.structure import components, partial
from ..convexity.bounds.facts import Facts
from ..convexity.bounds.feasible import FeasibleSet
from ..convexity.bounds.images import is_total
from ..convexity.proof import custom_names
from ..convexity.region import Condition, Region
from ..convexity.rules import prove
from ..errors import DomainError
from ..model.arithmetic import Balls, Floats
from ..model.atoms import Power
from ..model.constraint import Constraint
from ..model.elementary.enclosures import from_ball
from ..model.evaluation import Evaluator, exact_value
from ..model.expression import Expr, variable
from ..model.interval import Interval
from ..turns import precision

#: The most variables, and constraints, of a set on which tangents are tried.
_VARIABLES, _CONSTRAINTS = 60, 300
#: A form that gets beyond this is taken to be unbounded.
_FAR = 10**12


class _Walls:
    """The constraints that were shown convex, each as f ≤ 0, and the region on which they are."""

    def __init__(
        self, constraints: Sequence[Constraint], names: Sequence[str], facts: Facts, objective: Expr
    ) -> None:
        self.names, self._facts = names, facts
        #: ρ, the largest size of a variable that has no known bounds, under a name that is not in use.
        self.radius = variable("ρ" + "'" * max(map(len, (*names, *objective.variables))))
        self.functions: list[Expr] = []
        feasible = FeasibleSet(Expr(), constraints)
        conditions: dict[Hashable, Condition] = {}
        for c in constraints:
            for f in (
                s * (c.body - bound) for bound, s in ((c.upper, 1), (c.lower, -1)) if bound is not None
            ):
                proofs = [prove(part, 1, feasible) for part in components(f)]
                if f.variables and all(proofs) and not custom_names(f):
                    self.functions.append(f)
                    conditions |= {k: v for proof in proofs if proof for k, v in proof.conditions.items()}
        self._region = Region(tuple(conditions.values()))
        self._index = {name: k for k, name in enumerate(names)}
        self._floats = [Evaluator(f, self._index, Floats()) for f in self.functions]
        self._inside = [Evaluator(c.expression, self._index, Floats()) for c in self._region.conditions]

    def _merit(self, slope: Any, weight: float, x: Any) -> float:
        """weight·Σ max(0, f)²/2 - slope·x, which is +∞ outside the region."""
        point = x.tolist()
        try:
            if not all(condition.value(point) > 0 for condition in self._inside):
                return inf
            return float(weight * sum(max(0, f.value(point)) ** 2 for f in self._floats) / 2 - slope @ x)
        except (DomainError, OverflowError):
            return inf

    def _newton(self, slope: Any, weight: float, x: Any, reach: float) -> Any:
        gradient, matrix = -slope, np.zeros((len(x), len(x)))
        for jet in (f.jet(x.tolist()) for f in self._floats if f.value(x.tolist()) > 0):
            normal = np.array([jet.gradient.get(i, 0.0) for i in range(len(x))])
            gradient = gradient + weight * jet.value * normal
            matrix += weight * np.outer(normal, normal)
            for (i, j), entry in jet.hessian.items():
                matrix[i, j] = matrix[j, i] = matrix[i, j] + weight * jet.value * entry
        damping = np.linalg.norm(gradient) / reach + 1e-14 * matrix.max()
        return -np.linalg.solve(matrix + damping * np.eye(len(x)), gradient)

    def farthest(self, form: Expr) -> dict[str, Fraction] | None:
        """Nearly the feasible point at which the form is greatest, by Newton's method on a rising penalty."""
        slope = np.array([float(form.linear.get(name, 0)) for name in self.names])
        ranges = [self._facts.of_variable(name) for name in self.names]
        x = np.array(
            [float((r.lo + r.hi) / 2 if r.is_bounded else max(r.lo + 1, min(r.hi - 1, 0))) for r in ranges]
        )
        if self._merit(slope, 1, x) == inf:
            return None
        for weight in 100.0 ** np.arange(-1, 6):
            for _ in range(30):
                step, merit = (
                    self._newton(slope, weight, x, 1 + np.abs(x).max()),
                    self._merit(slope, weight, x),
                )
                trials = (x + step / 2**k for k in range(45))
                if (
                    better := next((y for y in trials if self._merit(slope, weight, y) < merit), None)
                ) is None:
                    break
                x = better
        return {name: Fraction(f"{c:.12g}") for name, c in zip(self.names, x.tolist(), strict=True)}

    def _tangent(self, f: Expr, point: dict[str, Fraction]) -> Constraint | None:
        """The tangent of f ≤ 0, if that is about tight at the point, with room for its slopes' rounding."""
        jet = Evaluator(f, self._index, Balls()).jet([*map(Balls().number, point.values())], hessian=False)
        slopes = {self.names[i]: from_ball(slope) for i, slope in jet.gradient.items()}
        if f.is_quadratic:
            slopes = {a: Interval.point(exact_value(partial(f, a), point)) for a in slopes}
        least, normal, drift = from_ball(jet.value), {}, Fraction(0)
        for a, slope in slopes.items():
            normal[a] = Fraction(slope.lo if slope.lo == slope.hi else float(slope.lo))
            error, values = slope - normal[a], self._facts.of_variable(a)
            least += error * ((values if values.is_bounded else Interval.point(0)) - point[a])
            drift += 0 if values.is_bounded else Fraction(abs(error).hi)
        body = Expr(linear={a: c for a, c in normal.items() if c})
        if not (
            body.linear and least.lo > -sum(abs(c) * (1 + abs(point[a])) for a, c in normal.items()) / 1000
        ):
            return None
        return Constraint(body - drift * self.radius, None, exact_value(body, point) - Fraction(least.lo))

    def tangents(self, point: dict[str, Fraction]) -> list[Constraint]:
        """The tangents at the point of the curved constraints that are about tight there."""
        curved = [f for f in self.functions if not f.is_affine] if self._region.contains(point) else []
        return [tangent for f in curved if (tangent := self._tangent(f, point)) is not None]


def _bounding(f: Expr, walls: _Walls, facts: Facts, known: Sequence[Constraint]) -> list[Constraint]:
    """Tangents that bound the variables of f, and those of the constraints whose slopes are irrational.

    Rounded slopes leave a multiple of ρ, the largest size of these variables, in each tangent. If the
    tangents give |x| ≤ β + ρ/2 for each of them, then ρ ≤ 2β.
    """
    rounded = (g for g in walls.functions if not g.is_quadratic)
    names = dict.fromkeys(name for g in (f, *rounded) for name in g.variables)
    forms = [variable(a) * s for a in names if not facts.of_variable(a).is_bounded for s in (1, -1)]
    if all(facts.of_variable(name).is_bounded for name in f.variables):
        return []
    found = [walls.radius >= 0]
    for form in (form for form in forms if facts.range(form).hi == inf):
        point = walls.farthest(form)
        if point is None or exact_value(form, point) > _FAR:
            return found[1:]
        found += walls.tangents(point)
    together = FeasibleSet(Expr(), [*known, *found]).combined
    beta = max(together.range(form - walls.radius / 2).hi for form in forms)
    return found if beta == inf else [*found, walls.radius <= 2 * beta]


def tightened(f: Expr, objective: Expr, constraints: Iterable[Constraint]) -> FeasibleSet | None:
    """The feasible set with tangents that bound the variables and the arguments of f; None if none helps."""
    given = list(constraints)
    feasible = first = FeasibleSet(objective, given)
    names = list(dict.fromkeys(name for g in (f, *(c.body for c in given)) for name in g.variables))
    if len(names) > _VARIABLES or len(given) > _CONSTRAINTS or all(c.body.is_affine for c in given):
        return None
    arguments = [atom.arguments[0] for atom in f.atoms() if isinstance(atom, Power) or not is_total(atom)]
    # An error means that floats have given out.
    with precision(128), np.errstate(all="ignore"), suppress(DomainError, ArithmeticError, ValueError):
        walls = _Walls(given, names, first.combined, objective)
        if bounds := _bounding(f, walls, first.combined, given):
            given += bounds
            feasible = FeasibleSet(objective, given)
        for form in (u * s for u in arguments if u.is_affine and u.linear for s in (-1, 1)):
            values = feasible.combined.range(form)
            if values.hi < 0 or values.lo >= 0 or (point := walls.farthest(form)) is None:
                continue
            if exact_value(form, point) < 0:
                given += walls.tangents(point)
                feasible = FeasibleSet(objective, given)
            elif values.hi == 0:
                break  # The argument reaches the end of its domain.
    return None if feasible is first else feasible
