"""The values of an expression, from the values of its parts."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from ..atoms import Atom, Call, Power, Product
from ..expression import Expr, variable
from .enclosures import image, power
from .interval import REALS, Interval, add_all, multiply_all
from .semidefinite import blocks, hessian, negative_direction
from .structure import affine_factors

#: Gives an interval for a part of an expression: an argument, a factor or a variable.
Inner = Callable[[Expr], Interval]


def enclose(u: Expr, inner: Inner) -> Interval:
    """The values of u. `inner` is asked only about expressions simpler than u, or variables."""
    if u.terms:
        rest = Interval.point(u.constant) if u.polynomial.is_number else inner(u.polynomial)
        return rest + add_all(enclose_atom(atom, inner) * c for atom, c in u.terms.items())
    found = add_all(_enclose_piece(piece, inner) for piece in pieces(u)) + u.constant
    if factors := affine_factors(u):
        found = found.narrowed(inner(factors[0]) * inner(factors[1]))
    return found


def enclose_atom(atom: Atom, inner: Inner) -> Interval:
    """The values of an atom."""
    if isinstance(atom, Call | Power):
        return image(atom, inner(atom.arguments[0]))
    return multiply_all(map(inner, atom.arguments)) if isinstance(atom, Product) else REALS


def pieces(q: Expr) -> list[Expr]:
    """The polynomial part of q, less its constant, as a sum of polynomials that share no variable."""
    linear = dict(q.linear)
    found = []
    for block in blocks(hessian(q)):
        pairs = {(a, b): q.quadratic[a, b] for a, row in block.items() for b in row if a <= b}
        found.append(Expr(linear={a: linear.pop(a) for a in block if a in linear}, quadratic=pairs))
    return found + [Expr(linear={a: c}) for a, c in linear.items()]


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


def vertex(q: Expr) -> tuple[int, Fraction, dict[str, Fraction]] | None:
    """(1, least value, minimiser) of a convex quadratic, or (-1, greatest, maximiser) of a concave one."""
    return _vertex(Product((q,)))


@lru_cache(maxsize=256)
def _vertex(holder: Atom) -> tuple[int, Fraction, dict[str, Fraction]] | None:
    from .dense import solution

    (q,) = holder.arguments
    sign = 1 if any(a == b and c > 0 for (a, b), c in q.quadratic.items()) else -1
    matrix = hessian(q)
    if not q.linear.keys() <= matrix.keys() or negative_direction(hessian(q.scaled(Fraction(sign)))):
        return None
    centre: dict[str, Fraction] = {}
    for block in blocks(matrix):
        part = solution(block, {a: -q.linear[a] for a in block if a in q.linear})
        if part is None:
            return None
        centre |= part
    return sign, q.constant + sum(c * centre[a] for a, c in q.linear.items()) / Fraction(2), centre
