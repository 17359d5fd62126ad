"""The bound that multipliers prove.

Each multiplier picks a side of its constraint, a concave slack s_i ≥ 0, and gives it a weight y_i.
The Lagrangian L = f - Σ y_i·s_i is convex, and at most f at every feasible point. So if ∇L(p) = 0,
L(p) is a lower bound on f. With f = 0, a positive bound shows that no point is feasible.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from ..model.constraint import Constraint
from ..model.curvature import require_convex
from ..model.expression import Expr
from ..model.numbers import ratio_text, shorten
from ..model.problem import Problem
from .format import Certificate
from .values import Point, fraction, rational, require, require_known


@dataclass(frozen=True)
class Side:
    """The slack s = sign·(body - bound) with its weight y > 0. That of an equality is `free` in sign."""

    body: Expr
    bound: Fraction
    sign: int
    y: Fraction
    free: bool


def domain_constraints(problem: Problem) -> dict[str, tuple[Constraint, bool]]:
    """By name, the linear conditions of the region of convexity, and whether each is strict.

    They hold at every feasible point though the problem may not state them, as x ≥ 0 does for x^1.5.
    """
    found = {}
    for condition in require_convex(problem).conditions:
        if (u := condition.expression).is_affine and u.linear:
            u = u.scaled(1 / abs(u.linear[min(u.linear)]))
            terms = " + ".join(f"{ratio_text(c)}*{name}" for name, c in sorted(u.linear.items()))
            name = f"domain: {terms} {'>' if condition.strict else '>='} {ratio_text(-u.constant)}"
            found[name] = Constraint(Expr(linear=u.linear), -u.constant, None, name), condition.strict
    for c in problem.constraints:
        found.pop(c.name, None)
    return found


def chosen_sides(problem: Problem, certificate: Certificate) -> dict[str, Side]:
    """The sides that have a multiplier, and the equalities that the balance may give one."""
    multipliers = certificate.multipliers or {}
    corrected = certificate.balance.constraints if certificate.balance else ()
    constraints = {c.name: c for c in problem.constraints}
    if not constraints.keys() >= {*multipliers, *corrected}:
        constraints = constraints | {name: c for name, (c, _) in domain_constraints(problem).items()}
    require_known(multipliers, constraints, "multipliers")
    require_known(corrected, constraints, "balance")
    sense = problem.sign if certificate.status == "optimal" else 1
    sides = {}
    for name, c in constraints.items():
        y = sense * Fraction(multipliers.get(name, 0))
        if y or (c.is_equality and name in corrected):
            sign, bound = (1, c.lower) if y > 0 else (-1, c.upper)
            require(bound is not None, f"the multiplier of {shorten(name)} has the wrong sign")
            assert bound is not None
            sides[name] = Side(c.body, bound, sign, abs(y), c.is_equality)
    return sides


def dual_bound(problem: Problem, certificate: Certificate, *, rough: bool = False) -> Fraction:
    """A number that no feasible point's minimand is below; for ``infeasible`` the minimand is 0."""
    given = certificate.x if certificate.point is None else certificate.point
    p = Point(given or {}, problem.index, "point")
    sides = chosen_sides(problem, certificate)
    f = problem.minimand if certificate.status == "optimal" else Expr()
    if certificate.negligible is not None or certificate.smoothing is not None:
        from .relaxation import relax

        problem, f, sides = relax(problem, f, sides, p, certificate)
    if certificate.balance is None:
        if not all(g.is_affine for g in (f, *(side.body for side in sides.values()))):
            require(require_convex(problem).contains(p.entries), "convexity is not established at the point")
        return _exact_bound(f, sides, p)
    from .tangents import Tangents

    return Tangents(problem, f, sides, p).bound(certificate.balance, rough=rough)


def _exact_bound(f: Expr, sides: dict[str, Side], p: Point) -> Fraction:
    """L(p), for a quadratic Lagrangian whose gradient at p is exactly 0."""
    weights = Point({name: -side.sign * side.y for name, side in sides.items()}, sides, "multipliers")
    parts = [(weights.denominator, f), *((weights.numerators[name], s.body) for name, s in sides.items())]
    require(all(g.is_quadratic for _, g in parts), "a function that is not quadratic needs a balance")
    linear: dict[str, Any] = dict.fromkeys(p.index, mpq())
    curved = dict(linear)
    for weight, g in parts:
        for name, c in g.linear.items():
            linear[name] += weight * rational(c)
        for (a, b), c in g.quadratic.items():
            scaled = weight * rational(c)
            curved[a] += scaled * p.numerators[b]
            curved[b] += scaled * p.numerators[a]
    for name in p.index:
        if linear[name] * p.denominator + curved[name]:
            require(False, f"the multipliers leave the Lagrangian a slope in {shorten(name)}")
    # With ∇L(p) = 0, L(p) is the constant part of L plus half its linear part.
    constant = sum(weight * rational(g.constant) for weight, g in parts)
    constant -= sum(weights.numerators[name] * rational(side.bound) for name, side in sides.items())
    slope = sum(linear[name] * top for name, top in p.numerators.items()) / p.denominator
    return fraction((constant + slope / 2) / weights.denominator)
