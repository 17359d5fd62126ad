"""The side of each constraint that its multiplier picks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Protocol

from ..diagnosis import require_convex
from ..model.constraint import Constraint
from ..model.expression import Expr
from ..model.numbers import ratio_text, shorten
from ..model.problem import Problem
from .format import Certificate
from .values import Ball, Point, require, require_known


@dataclass(frozen=True)
class Side:
    """The slack s = sign·(body - bound) with its weight y > 0. That of an equality is `free` in sign."""

    body: Expr
    bound: Fraction
    sign: int
    y: Fraction
    free: bool


class DualCone(Protocol):
    """Some free sides whose multipliers, once corrected, must together lie in a cone."""

    def room(self, left: Mapping[str | None, Ball], corrections: Mapping[str, Ball]) -> Ball | None:
        """A number that is not negative only if they do; None if none of them is corrected.

        `left` is what the balance leaves of the weight of each side, and of the minimand under None.
        """


class Lagrangian(NamedTuple):
    """L = f - Σ y_i·s_i at the point p. The functions are convex on the region of `problem`."""

    problem: Problem
    f: Expr
    sides: dict[str, Side]
    p: Point
    cones: Sequence[DualCone] = ()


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


def affine_slacks(problem: Problem) -> Iterator[tuple[Expr, bool]]:
    """Affine functions that no feasible point makes negative, each with whether none makes it 0 either."""
    for c, strict in [*((c, False) for c in problem.constraints), *domain_constraints(problem).values()]:
        for sign, bound in ((1, c.lower), (-1, c.upper)):
            if bound is not None and c.body.is_affine:
                yield Expr(c.body.constant - bound, c.body.linear).scaled(Fraction(sign)), strict


def chosen_sides(problem: Problem, certificate: Certificate) -> dict[str, Side]:
    """The sides that have a multiplier, and the equalities that the balance may give one."""
    multipliers = certificate.multipliers or {}
    corrected = certificate.balance.constraints if certificate.balance else ()
    constraints = {c.name: c for c in problem.constraints}
    if not constraints.keys() >= {*multipliers, *corrected}:
        domain = {name: c for name, (c, _) in domain_constraints(problem).items()}
        # A condition u ≥ 0 also answers to the name of u > 0, and is no stronger for that.
        constraints = {name.replace(" >= ", " > "): c for name, c in domain.items()} | domain | constraints
    require_known(multipliers, constraints, "multipliers")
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
