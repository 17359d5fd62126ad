"""Four ways to lower a term first, for bounds that no tangent plane of the term itself would give.

A term may give way to its asymptote: that shows log(1 + exp(x)) ≥ x. A norm may give way to its product
with a short vector. A term that is never negative may be dropped: that shows exp(x) ≥ 0. And for 0 < p < 1,
u^p may be lowered to (u + ε²)^p - ε^(2p), which is how versions 1 and 2 treat the apex of a norm.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from ..algebra.semidefinite import is_semidefinite
from ..convexity.bounds.feasible import FeasibleSet
from ..diagnosis import require_convex
from ..errors import NotConvexError
from ..model.atoms import Atom, Power
from ..model.expression import Expr, power, total
from ..model.problem import Problem, fresh
from .format import Certificate
from .norms import Bounded, bounded_norms, entry_sides, with_products
from .sides import Lagrangian
from .values import Point, Rejected


def _has_smoothing(atom: Atom) -> bool:
    """Whether the atom is a power between 0 and 1 of a convex quadratic."""
    u = atom.arguments[0]
    fractional = isinstance(atom, Power) and 0 < atom.exponent < 1
    return fractional and u.is_quadratic and not u.is_affine and is_semidefinite(u)


def relax(given: Lagrangian, certificate: Certificate) -> Lagrangian:
    """The same once the terms of f and of each -s_i are lowered as the certificate says."""
    problem, f, sides, p, _ = given
    sides = {name: side for name, side in sides.items() if side.body.terms}

    def lower_all(lowered: Callable[[Expr], Expr]) -> None:
        nonlocal f
        f = lowered(f)
        for name, side in sides.items():
            sign = Fraction(-side.sign)
            sides[name] = replace(side, body=lowered(side.body.scaled(sign)).scaled(sign))

    if certificate.asymptote is not None:
        from .asymptotes import Asymptotes

        lower_all(Asymptotes(problem, Point(certificate.asymptote, problem.index, "asymptote")).lowered)
    norms = bounded_norms(problem, f, sides, certificate.norms) if certificate.norms else []
    owned: dict[str | None, list[Bounded]] = {}
    for bounded in norms:
        owned.setdefault(bounded.term.owner, []).append(bounded)
    f = with_products(f, 1, owned.get(None, []))
    for name, side in sides.items():
        sides[name] = replace(side, body=with_products(side.body, -side.sign, owned.get(name, [])))
    if certificate.smoothing is not None or certificate.negligible is not None:
        lower_all(_term_by_term(problem, p, certificate))

    constraints, taken = [], {c.name for c in problem.constraints}
    for c in problem.constraints:
        if c.name not in sides:
            constraints.append(c)
            continue
        side = sides[c.name]
        lower, upper = (side.bound, None) if side.sign > 0 else (None, side.bound)
        constraints.append(replace(c, body=side.body, lower=lower, upper=upper))
        if c.name in owned:
            # The norms may be what confines the other functions to where they are convex.
            taken.add(name := fresh(c.name, taken))
            constraints.append(replace(c, name=name))
    relaxation = Problem(minimize=f, subject_to=constraints, variables=problem.variables)
    try:
        require_convex(relaxation)
    except NotConvexError as error:
        raise Rejected(f"once its terms are lowered, {error.cause}") from None
    corrected = set(certificate.balance.constraints if certificate.balance else ())
    return Lagrangian(relaxation, f, given.sides | sides | entry_sides(norms, corrected), p, norms)


def _term_by_term(problem: Problem, p: Point, certificate: Certificate) -> Callable[[Expr], Expr]:
    """What `smoothing` and `negligible` do to a function."""
    negligible, smoothing = certificate.negligible, certificate.smoothing
    facts = FeasibleSet(problem.objective, (c for c in problem.constraints if c.body.is_affine)).stated

    def lowered(atom: Atom, c: Fraction) -> Expr:
        term = Expr(terms={atom: c})
        if c > 0 and smoothing is not None and isinstance(atom, Power) and _has_smoothing(atom):
            shift = Expr(smoothing**2)
            return (power(atom.arguments[0] + shift, atom.exponent) - power(shift, atom.exponent)).scaled(c)
        if negligible is not None and facts.range(term).lo >= 0:
            return Expr() if any(high <= negligible for _, high in p.enclosures(term)) else term
        return term

    return lambda g: total([g.polynomial, *(lowered(atom, c) for atom, c in g.terms.items())])
