"""Three ways to lower a term first, for bounds that no tangent plane of the term itself would give.

A term may give way to its asymptote: that shows log(1 + exp(x)) ≥ x. A term that is never negative may be
dropped: that shows exp(x) ≥ 0. And for 0 < p < 1, u^p may be lowered to (u + ε²)^p - ε^(2p), which has
a gradient at the apex of a norm.
"""

from dataclasses import replace
from fractions import Fraction

from ..algebra.semidefinite import is_semidefinite
from ..convexity.bounds.feasible import FeasibleSet
from ..diagnosis import require_convex
from ..errors import NotConvexError
from ..model.atoms import Atom, Power
from ..model.expression import Expr, power, total
from ..model.problem import Problem
from .format import Certificate
from .sides import Side
from .values import Point, Rejected


def is_norm(atom: Atom) -> bool:
    """Whether the atom is a power between 0 and 1 of a convex quadratic."""
    u = atom.arguments[0]
    fractional = isinstance(atom, Power) and 0 < atom.exponent < 1
    return fractional and u.is_quadratic and not u.is_affine and is_semidefinite(u)


def relax(
    problem: Problem, f: Expr, sides: dict[str, Side], p: Point, certificate: Certificate
) -> tuple[Problem, Expr, dict[str, Side]]:
    """The problem, f and sides once the terms of f and of each -s_i are lowered as the certificate says."""
    negligible, smoothing = certificate.negligible, certificate.smoothing
    along = None
    if certificate.asymptote is not None:
        from .asymptotes import Asymptotes

        along = Asymptotes(problem, Point(certificate.asymptote, problem.index, "asymptote"))
    facts = FeasibleSet(problem.objective, (c for c in problem.constraints if c.body.is_affine)).stated

    def lowered(atom: Atom, c: Fraction) -> Expr:
        term = Expr(terms={atom: c})
        if c > 0 and smoothing is not None and isinstance(atom, Power) and is_norm(atom):
            shift = Expr(smoothing**2)
            return (power(atom.arguments[0] + shift, atom.exponent) - power(shift, atom.exponent)).scaled(c)
        if negligible is not None and facts.range(term).lo >= 0:
            return Expr() if any(high <= negligible for _, high in p.enclosures(term)) else term
        return term

    def relaxed(g: Expr, sign: int) -> Expr:
        g = g.scaled(Fraction(sign))
        g = along.lowered(g) if along else g
        return total([g.polynomial, *(lowered(atom, c) for atom, c in g.terms.items())]).scaled(
            Fraction(sign)
        )

    f = relaxed(f, 1)
    sides = {name: replace(side, body=relaxed(side.body, -side.sign)) for name, side in sides.items()}
    constraints = list(problem.constraints)
    for k, c in enumerate(constraints):
        if c.body.terms and (side := sides.get(c.name)):
            lower, upper = (side.bound, None) if side.sign > 0 else (None, side.bound)
            constraints[k] = replace(c, body=side.body, lower=lower, upper=upper)
    relaxation = Problem(minimize=f, subject_to=constraints, variables=problem.variables)
    try:
        require_convex(relaxation)
    except NotConvexError as error:
        raise Rejected(f"once its terms are lowered, {error.cause}") from None
    return relaxation, f, sides
