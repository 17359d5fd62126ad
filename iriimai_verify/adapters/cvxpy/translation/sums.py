"""Sums and products of entries. An affine one keeps only its coefficients, and any other its tree."""

from fractions import Fraction

from ....model import functions as f
from ....model.expression import ONE, ZERO, Expr, as_expr
from ..arrays import Entry
from .tensors import Algebra

MINUS_ONE = -ONE


def _scaled(weight: Fraction, c: Fraction) -> Fraction:
    """The product. Most have a factor of 1 or -1, and Fractions are slow to multiply."""
    if weight is ONE or c is ONE:
        return c if weight is ONE else weight
    return -c if weight is MINUS_ONE else weight * c


def _written_product(a: Entry, b: Entry) -> Entry:
    if isinstance(b, float) and isinstance(a, Fraction) and a:
        return b if a > 0 else -b
    return b if a is ONE else as_expr(a) * as_expr(b)


def dot(pairs: list[tuple[Entry, Entry]]) -> Entry:
    """The sum of the products of pairs. Beside an infinity, nothing finite counts."""
    constant, linear, others = ZERO, dict[str, Fraction](), []
    for pair in pairs:
        a, b = pair if type(pair[0]) is Fraction else reversed(pair)
        if type(a) is Fraction and type(b) is Fraction:
            constant += _scaled(a, b)
        elif type(a) is Fraction and type(b) is Expr and b.is_affine:
            if b.constant:
                constant += _scaled(a, b.constant)
            for name, c in b.linear.items():
                linear[name] = linear[name] + _scaled(a, c) if name in linear else _scaled(a, c)
        else:
            others.append(_written_product(a, b))
    if infinities := [u for u in others if type(u) is float]:
        return sum(infinities)
    linear = {name: c for name, c in linear.items() if c}
    affine = Expr(constant, linear) if linear else constant or ZERO
    parts = others if affine is ZERO and others else [*others, affine]
    return parts[0] if len(parts) == 1 else f.total(parts)


def times(a: Entry, b: Entry) -> Entry:
    """The product."""
    return dot([(a, b)])


def total(entries: list[Entry]) -> Entry:
    """The sum."""
    return dot([(ONE, entry) for entry in entries])


def difference(left: Entry, right: Entry = ZERO) -> Entry:
    """left - right."""
    return dot([(ONE, left), (MINUS_ONE, right)])


def quotient(u: Entry, v: Entry) -> Entry:
    """u / v."""
    return times(1 / v, u) if isinstance(v, Fraction) and v else as_expr(u) / v


ALGEBRA = Algebra(total, times, dot, ZERO)
