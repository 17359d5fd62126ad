"""Bounds on an affine form that only several curved constraints imply together.

A convex function lies above each of its tangents, so each tangent of a constraint is a linear inequality
that every feasible point meets. The solver proposes the point at which the form is greatest. The
tangents there are rounded outwards, and the exact simplex method of `convexity` combines them.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from math import inf

from .. import proposer
from ..convexity.algebra.structure import components, partial
from ..convexity.bounds.facts import Facts
from ..convexity.bounds.feasible import FeasibleSet
from ..convexity.bounds.images import is_total
from ..convexity.proof import custom_names
from ..convexity.rules import prove
from ..diagnosis import require_convex
from ..model.arithmetic import Balls
from ..model.atoms import Power
from ..model.constraint import Constraint
from ..model.elementary.enclosures import from_ball
from ..model.evaluation import Evaluator, exact_value
from ..model.expression import Expr, variable
from ..model.interval import Interval
from ..model.numbers import to_digits
from ..model.problem import Problem, fresh
from ..turns import precision

#: The most variables, and constraints, of a set on which tangents are tried.
_VARIABLES, _CONSTRAINTS = 60, 300
#: A form that gets beyond this is taken to be unbounded.
_FAR = 10**12
#: The digits of a point at which tangents are taken.
_DIGITS = 12


class _ConvexRows:
    """The constraints that were shown convex, each as f ≤ 0."""

    def __init__(self, constraints: list[Constraint], names: list[str], facts: Facts, rho: str) -> None:
        self.names, self._facts = names, facts
        #: ρ, the largest size of a variable that has no known bounds.
        self.radius = variable(rho)
        feasible, self.functions = FeasibleSet(Expr(), constraints), list[Expr]()
        for c in constraints:
            for f in (s * (c.body - end) for end, s in ((c.upper, 1), (c.lower, -1)) if end is not None):
                if f.variables and not custom_names(f) and all(prove(u, 1, feasible) for u in components(f)):
                    self.functions.append(f)
        self._problem = Problem(minimize=0, subject_to=[f <= 0 for f in self.functions], variables=names)

    def maximiser(self, form: Expr) -> dict[str, Fraction] | None:
        """Nearly the feasible point at which the form is greatest, if the solver finds one."""
        x = proposer.propose(self._problem.replace(maximize=form), _DIGITS)
        return {name: to_digits(x[name], _DIGITS) for name in self.names} if x else None

    def _tangent(self, f: Expr, point: dict[str, Fraction]) -> Constraint | None:
        """The tangent of f ≤ 0, if that is about tight at the point, with room for its slopes' rounding."""
        at = [Balls().number(value) for value in point.values()]
        jet = Evaluator(f, self._problem.index, Balls()).jet(at, hessian=False)
        slopes = {self.names[i]: from_ball(slope) for i, slope in jet.gradient.items()}
        if f.is_quadratic:
            slopes = {a: Interval.point(exact_value(partial(f, a), point)) for a in slopes}
        least, normal, slope_error = from_ball(jet.value), {}, Fraction(0)
        for a, slope in slopes.items():
            normal[a] = Fraction(slope.lo if slope.lo == slope.hi else float(slope.lo))
            error, values = slope - normal[a], self._facts.of_variable(a)
            least += error * ((values if values.is_bounded else Interval.point(0)) - point[a])
            slope_error += 0 if values.is_bounded else Fraction(abs(error).hi)
        body = Expr(linear={a: c for a, c in normal.items() if c})
        size = sum(abs(c) * (1 + abs(point[a])) for a, c in normal.items())
        if not body.linear or least.lo <= -size / 1000:
            return None
        return body - slope_error * self.radius <= exact_value(body, point) - Fraction(least.lo)

    def tangents(self, point: dict[str, Fraction]) -> list[Constraint]:
        """The tangents at the point of the curved constraints that are about tight there."""
        if not require_convex(self._problem).contains(point):
            return []
        curved = (f for f in self.functions if not f.is_affine)
        return [tangent for f in curved if (tangent := self._tangent(f, point)) is not None]


def _bounding(f: Expr, rows: _ConvexRows, facts: Facts, known: Sequence[Constraint]) -> list[Constraint]:
    """Tangents that bound the variables of f, and those of the constraints whose slopes are irrational.

    Rounded slopes leave a multiple of ρ, the largest size of these variables, in each tangent. If the
    tangents give |x| ≤ β + ρ/2 for each of them, then ρ ≤ 2β.
    """
    if all(facts.of_variable(name).is_bounded for name in f.variables):
        return []
    rounded = (g for g in rows.functions if not g.is_quadratic)
    names = dict.fromkeys(name for g in (f, *rounded) for name in g.variables)
    forms = [variable(a) * s for a in names if not facts.of_variable(a).is_bounded for s in (1, -1)]
    found: list[Constraint] = []
    for form in (form for form in forms if facts.range(form).hi == inf):
        point = rows.maximiser(form)
        if point is None or exact_value(form, point) > _FAR:
            return found
        found += rows.tangents(point)
    found.append(rows.radius >= 0)
    together = FeasibleSet(Expr(), [*known, *found]).combined
    beta = max(together.range(form - rows.radius / 2).hi for form in forms)
    return found if beta == inf else [*found, rows.radius <= 2 * beta]


def tightened(f: Expr, objective: Expr, constraints: Iterable[Constraint]) -> FeasibleSet | None:
    """The feasible set with tangents that bound the variables and the arguments of f; None if none helps."""
    given = list(constraints)
    feasible = first = FeasibleSet(objective, given)
    names = list(dict.fromkeys(name for g in (f, *(c.body for c in given)) for name in g.variables))
    if len(names) > _VARIABLES or len(given) > _CONSTRAINTS or all(c.body.is_affine for c in given):
        return None
    arguments = [atom.arguments[0] for atom in f.atoms() if isinstance(atom, Power) or not is_total(atom)]
    # A point may lie on the edge of a domain or beyond the range of floats. The tangents so far still hold.
    with precision(128), suppress(ArithmeticError, ValueError):
        rows = _ConvexRows(given, names, first.combined, fresh("ρ", {*names, *objective.variables}))
        if bounds := _bounding(f, rows, first.combined, given):
            given += bounds
            feasible = FeasibleSet(objective, given)
        for form in (u * s for u in arguments if u.is_affine and u.linear for s in (-1, 1)):
            values = feasible.combined.range(form)
            if values.hi < 0 or values.lo >= 0 or (point := rows.maximiser(form)) is None:
                continue
            if exact_value(form, point) < 0:
                given += rows.tangents(point)
                feasible = FeasibleSet(objective, given)
            elif values.hi == 0:
                break  # The argument reaches the end of its domain.
    return None if feasible is first else feasible
