"""Exact questions about a polynomial of degree two: its vertex, its factors, its cone."""

from fractions import Fraction
from functools import lru_cache
from math import isqrt

from ...algebra.semidefinite import blocks, hessian, negative_direction
from ...model.atoms import Atom, Power, Product
from ...model.expression import Expr, multiply, variable
from .structure import partial

#: Quadratics in more variables than this are not factored or divided.
_FACTORED = 40


def pieces(q: Expr) -> list[Expr]:
    """The polynomial part of q, less its constant, as a sum of polynomials that share no variable."""
    linear = dict(q.linear)
    found = []
    for block in blocks(hessian(q)):
        pairs = {(a, b): q.quadratic[a, b] for a, row in block.items() for b in row if a <= b}
        found.append(Expr(linear={a: linear.pop(a) for a in block if a in linear}, quadratic=pairs))
    return found + [Expr(linear={a: c}) for a, c in linear.items()]


def vertex(q: Expr) -> tuple[int, Fraction, dict[str, Fraction]] | None:
    """(1, least value, minimiser) of a convex quadratic, or (-1, greatest, maximiser) of a concave one."""
    return _vertex(Product((q,)))


@lru_cache(maxsize=256)
def _vertex(holder: Atom) -> tuple[int, Fraction, dict[str, Fraction]] | None:
    from ...algebra.echelon import solution

    (q,) = holder.arguments
    sign = 1 if any(a == b and c > 0 for (a, b), c in q.quadratic.items()) else -1
    matrix = hessian(q)
    if not q.linear.keys() <= matrix.keys():
        return None
    if negative_direction(matrix if sign > 0 else hessian(q.scaled(Fraction(sign)))):
        return None
    centre = dict.fromkeys(matrix, Fraction(0))
    for block in blocks(matrix) if q.linear else ():
        part = solution(block, {a: -q.linear[a] for a in block if a in q.linear})
        if part is None:
            return None
        centre |= part
    return sign, q.constant + sum(c * centre[a] for a, c in q.linear.items()) / Fraction(2), centre


def is_square_of_norm(q: Expr) -> bool:
    """Whether q, without its atoms, is never negative, and so the squared norm of an affine map."""
    # Its matrix in the variables and the constant 1, which has the name "", must be semidefinite.
    matrix = hessian(q)
    if q.constant < 0 or not q.linear.keys() <= matrix.keys():
        return False
    for a, c in q.linear.items():
        matrix[a][""] = c
    if q.linear:
        matrix[""] = {**q.linear, "": 2 * q.constant}
    return negative_direction(matrix) is None


def cone_axis(q: Expr) -> Expr | None:
    """An affine w for which k·w² - q is the square of a norm for some k > 0, if one is found."""
    if q.terms or not q.quadratic:
        return None
    # w is the slope of q in a direction in which its second derivative is positive.
    squares = [a for (a, b), c in q.quadratic.items() if a == b and c > 0]
    if squares:
        direction = {squares[0]: 1}
    else:
        (a, b), c = next((item for item in q.quadratic.items() if len(set(item[0])) > 1), (("", ""), 0))
        direction = {a: 1, b: 1 if c > 0 else -1}
    w = sum((partial(q, name) * k for name, k in direction.items()), Expr())
    second = sum(w.linear.get(name, 0) * k for name, k in direction.items())
    if second <= 0 or len(w.linear) > _FACTORED:
        return None
    return w if is_square_of_norm(multiply(w, w) / (2 * second) - q) else None


def as_division(factors: list[Expr]) -> tuple[Expr, Expr] | None:
    """For a product q·(1/t) with t affine: the remainder r = q - a·t for an affine a, and t."""
    for q, other in (factors, factors[::-1]) if len(factors) == 2 else ():
        weight, atom = other.single_term() or (Fraction(0), None)
        if q.is_quadratic and isinstance(atom, Power) and atom.exponent == -1:
            (t,) = atom.arguments
            if t.is_affine and len(t.linear) <= _FACTORED:
                name, c = next(iter(t.linear.items()))
                return q.substitute({name: variable(name) - t / c}).scaled(weight), t
    return None


def affine_factors(q: Expr) -> tuple[Expr, Expr] | None:
    """Affine u and v with rational coefficients and q = u·v, if there are any."""
    if q.terms or not q.quadratic or len(q.variables) > _FACTORED:
        return None
    a, b = next(iter(q.quadratic))
    slope = partial(q, a)
    if square := q.quadratic.get((a, a)):
        # 4·square·q = slope² - w², so w is the root of the discriminant.
        w = _affine_root(multiply(slope, slope) - q.scaled(4 * square))
        if w is None:
            return None
        u, v = (slope - w).scaled(1 / (4 * square)), slope + w
    else:
        u = slope
        v = (partial(q, b) - u.scaled(q.quadratic.get((b, b), 0) / u.linear[b])).scaled(1 / u.linear[b])
    return (u, v) if multiply(u, v).key == q.key else None


def _affine_root(q: Expr) -> Expr | None:
    """The only candidate, up to sign, for an affine w with w² = q."""
    a = next((i for i, j in q.quadratic if i == j), None)
    square = q.constant if a is None else q.quadratic[a, a]
    if square < 0:
        return None
    root = Fraction(isqrt(square.numerator), isqrt(square.denominator))
    return Expr(root) if a is None else partial(q, a).scaled(1 / (2 * root))
