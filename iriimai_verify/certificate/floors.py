"""Dropping terms that are never negative, such as exp(x) as x → -∞: no tangent plane shows exp(x) ≥ 0."""

from dataclasses import replace
from fractions import Fraction

from ..errors import NotConvexError
from ..model.atoms import Atom, Call, Power
from ..model.curvature import require_convex
from ..model.expression import Expr
from ..model.problem import Problem
from .duality import Side
from .values import Point, Rejected


def never_negative(problem: Problem, atom: Atom) -> bool:
    """Whether the atom is at least 0 at every feasible point."""
    if isinstance(atom, Call):
        return atom.name in ("exp", "softplus", "logcosh")
    if not isinstance(atom, Power):
        return False
    if atom.exponent.denominator > 1 or atom.exponent % 2 == 0:
        return True
    base = atom.arguments[0]
    return any((c.expression.ratio_to(base) or 0) > 0 for c in require_convex(problem).conditions)


def without_negligible(
    problem: Problem, f: Expr, sides: dict[str, Side], p: Point, negligible: Fraction
) -> tuple[Problem, Expr, dict[str, Side]]:
    """The relaxation in which f and each -s_i lose their never negative terms that are negligible at p."""

    def relaxed(g: Expr, sign: int) -> Expr:
        def dropped(atom: Atom, c: Fraction) -> bool:
            if sign * c < 0 or not never_negative(problem, atom):
                return False
            return any(high <= negligible for _, high in p.enclosures(Expr(terms={atom: sign * c})))

        return replace(g, terms={atom: c for atom, c in g.terms.items() if not dropped(atom, c)})

    f = relaxed(f, 1)
    sides = {name: replace(side, body=relaxed(side.body, -side.sign)) for name, side in sides.items()}
    constraints = [c for c in problem.constraints if c.name not in sides or c.body.is_affine]
    for c in problem.constraints:
        if c.name in sides and not c.body.is_affine:
            side = sides[c.name]
            lower, upper = (side.bound, None) if side.sign > 0 else (None, side.bound)
            constraints.append(replace(c, body=side.body, lower=lower, upper=upper))
    relaxation = Problem(minimize=f, subject_to=constraints, variables=problem.variables)
    try:
        require_convex(relaxation)
    except NotConvexError as error:
        raise Rejected(f"without the negligible terms, {error.cause}") from None
    return relaxation, f, sides
