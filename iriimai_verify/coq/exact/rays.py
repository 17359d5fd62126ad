"""A ray in the form that Verdicts.v checks, which compares coefficients and takes no limit."""

from collections.abc import Mapping
from fractions import Fraction
from math import ceil

from ...model.expression import Expr, total
from .program import Program, defining


def _coefficients(f: Expr) -> list[Fraction]:
    """Those of a polynomial in s that are not 0, the leading one first."""
    return [*f.quadratic.values(), *f.linear.values(), *([f.constant] if f.constant else [])]


def settled_ray(
    program: Program, start: Mapping[str, Fraction], ray: Mapping[str, Fraction]
) -> tuple[dict[str, Fraction], dict[str, Fraction]]:
    """The same ray from beyond its last kink, scaled so that the minimand falls at a rate of 1 or more."""
    names = program.own_variables
    x, d = ({a: Fraction(vector.get(a, 0)) for a in names} for vector in (start, ray))
    along = {a: Expr(x[a], {"s": d[a]} if d[a] else {}) for a in names}
    shift = 0
    for term, variable in program.lifted.items():
        pieces = [c.right if term.op == "Rmin" else c.left for c in defining(term)]
        u, v = (program.polynomial(piece).substitute(along) for piece in pieces)
        lead, *rest = _coefficients(total([u, v.scaled(Fraction(-1))])) or [Fraction(1)]
        # Cauchy's bound on the roots.
        shift = max(shift, 1 + ceil(sum(map(abs, rest)) / abs(lead)))
        along[variable.parts[0]] = u if (lead > 0) == (term.op != "Rmin") else v
    slope = program.minimand.substitute(along).linear.get("s", Fraction(1))
    scale = ceil(1 / abs(slope))
    return {a: x[a] + shift * d[a] for a in names}, {a: scale * d[a] for a in names}
