"""The bound that multipliers certify.

Each multiplier picks a side of its constraint, a concave slack s_i ≥ 0, and gives it a weight y_i.
The Lagrangian L = f - Σ y_i·s_i is convex, and at most f at every feasible point. So if ∇L(p) = 0,
L(p) is a lower bound on f. With f = 0, a positive bound shows that no point is feasible.
"""

from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from ..diagnosis import require_convex
from ..model.conversions import to_fraction, to_mpq
from ..model.expression import Expr
from ..model.numbers import shorten
from ..model.problem import Problem
from .format import Certificate
from .sides import Lagrangian, Side, chosen_sides
from .values import Point, combination, require


def lagrangian(problem: Problem, certificate: Certificate) -> Lagrangian:
    """The Lagrangian, once terms are lowered as the certificate says."""
    given = certificate.x if certificate.point is None else certificate.point
    p = Point(given or {}, problem.index, "point")
    f = problem.minimand if certificate.status == "optimal" else Expr()
    found = Lagrangian(problem, f, chosen_sides(problem, certificate), p)
    lowerings = certificate.asymptote, certificate.norms, certificate.smoothing, certificate.negligible
    if any(step is not None for step in lowerings):
        from .relaxation import relax

        found = relax(found, certificate)
    if certificate.matrices is not None:
        from .matrices import with_matrices

        found = with_matrices(found, certificate)
    return found


def dual_bound(
    problem: Problem, certificate: Certificate, needed: Fraction | None = None, *, rough: bool = False
) -> Fraction:
    """A number that no feasible point's minimand is below; for ``infeasible`` the minimand is 0.

    A slower and sharper enclosure is tried if the first falls short of `needed`.
    """
    problem, f, sides, p, cones = lagrangian(problem, certificate)
    if certificate.balance is None:
        if not all(g.is_affine for g in (f, *(side.body for side in sides.values()))):
            # A quadratic is shown convex everywhere or not at all, so p may lie anywhere.
            require_convex(problem)
        return _exact_bound(f, sides, p)
    from .tangents import Tangents

    return Tangents(problem, f, sides, p, cones).bound(certificate.balance, needed, rough=rough)


def _exact_bound(f: Expr, sides: dict[str, Side], p: Point) -> Fraction:
    """L(p), for a quadratic Lagrangian whose gradient at p is exactly 0."""
    weights = Point({name: -side.sign * side.y for name, side in sides.items()}, sides, "multipliers")
    parts = [(weights.denominator, f), *((weights.numerators[name], s.body) for name, s in sides.items())]
    require(all(g.is_quadratic for _, g in parts), "a function that is not quadratic needs a balance")
    columns: dict[str, list[tuple[Fraction, Any]]] = {name: [] for name in p.index}
    curved = dict.fromkeys(p.index, mpq())
    for weight, g in parts:
        for name, c in g.linear.items():
            columns[name].append((c, weight))
        for (a, b), c in g.quadratic.items():
            scaled = weight * to_mpq(c)
            curved[a] += scaled * p.numerators[b]
            curved[b] += scaled * p.numerators[a]
    linear = {name: combination(column) for name, column in columns.items()}
    for name in p.index:
        if linear[name] * p.denominator + curved[name]:
            require(False, f"the multipliers leave the Lagrangian a slope in {shorten(name)}")
    # With ∇L(p) = 0, L(p) is the constant part of L plus half its linear part.
    constant = combination((g.constant, weight) for weight, g in parts)
    constant -= combination((side.bound, weights.numerators[name]) for name, side in sides.items())
    slope = sum(linear[name] * top for name, top in p.numerators.items()) / p.denominator
    return to_fraction((constant + slope / 2) / weights.denominator)
