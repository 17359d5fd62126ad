"""The values of an expression, from the values of its parts."""

from collections.abc import Callable
from fractions import Fraction

from ...model.atoms import Atom, Call, Maximum, Power, Product
from ...model.elementary.enclosures import power
from ...model.expression import Expr, total, variable
from ...model.interval import REALS, Interval, add_all, multiply_all
from ..algebra.quadratics import affine_factors, pieces, vertex
from .images import image

#: Gives an interval for a part of an expression: an argument, a factor or a variable.
Inner = Callable[[Expr], Interval]


def enclose(u: Expr, inner: Inner) -> Interval:
    """The values of u. `inner` is asked only about expressions simpler than u, or variables."""
    if u.terms:
        rest = Interval.point(u.constant) if u.polynomial.is_number else inner(u.polynomial)
        return rest + add_all(enclose_atom(atom, inner) * c for atom, c in u.terms.items())
    if u.is_affine:
        return add_all(inner(variable(a)) * c for a, c in u.linear.items()) + u.constant
    found = add_all(_enclose_piece(piece, inner) for piece in pieces(u)) + u.constant
    if factors := affine_factors(u):
        found = found.narrowed(inner(factors[0]) * inner(factors[1]))
    return found


def enclose_atom(atom: Atom, inner: Inner) -> Interval:
    """The values of an atom."""
    if isinstance(atom, Call | Power):
        return image(atom, inner(atom.arguments[0]))
    if isinstance(atom, Maximum):
        values = [inner(u) for u in atom.arguments]
        lo, lo_open = max((x.lo, x.lo_open) for x in values)
        found = Interval(lo, max(x.hi for x in values), lo_open)
        # The greatest is at least the mean, as |u| ≥ 0.
        mean = total(atom.arguments).scaled(Fraction(1, len(values)))
        return found.narrowed(Interval(mean.constant)) if mean.is_number else found
    return multiply_all(map(inner, atom.arguments)) if isinstance(atom, Product) else REALS


def _enclose_piece(q: Expr, inner: Inner) -> Interval:
    x = {a: inner(variable(a)) for a in q.variables}
    parts = [x[a] * c for a, c in q.linear.items() if (a, a) not in q.quadratic]
    for (a, b), c in q.quadratic.items():
        if a == b:
            shift = q.linear.get(a, 0) / (2 * c)
            parts.append((power(x[a] + shift, 2) - shift**2) * c)
        else:
            parts.append(x[a] * x[b] * c)
    found = add_all(parts)
    if len(x) > 1 and (top := vertex(q)):
        sign, value, _ = top
        found = found.narrowed(Interval(lo=value) if sign > 0 else Interval(hi=value))
    return found
