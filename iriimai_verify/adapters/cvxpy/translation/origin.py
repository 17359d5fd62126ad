"""Equalities with an irrational constant, such as x = √2 or log x + log y = log 3.

A `Problem` takes only rational equalities, so the variables are measured from a point that meets them.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from ....model.atoms import Call
from ....model.expression import Expr, total
from ..arrays import Entry

_MAX_BITS = 100_000


def has_rational_slopes(f: Expr) -> bool:
    """Whether f is affine but for an irrational constant."""
    return not (f.quadratic or Expr(terms=f.terms).variables)


def origin(equations: Sequence[Expr]) -> dict[str, Expr]:
    """A point, 0 but for the variables named, from which the equations f = 0 have rational data.

    It solves as many of them as are independent, once their rational constants are left out.
    """
    if all(row.is_affine for row in equations):
        return {}
    pivots: list[tuple[str, Expr]] = []
    for row in filter(has_rational_slopes, equations):
        for name, pivot in pivots:
            if name in row.linear:
                row = total((row, pivot.scaled(-row.linear[name])))
        if row.linear:
            name, c = next(iter(row.linear.items()))
            pivots.append((name, row.scaled(1 / c)))
    found: dict[str, Expr] = {}
    for name, row in reversed(pivots):
        known = [found[other].scaled(c) for other, c in row.linear.items() if other in found]
        found[name] = -total([Expr(terms=row.terms), *known])
    return {name: value for name, value in found.items() if value.terms}


def without_cancelling_logarithms(f: Entry) -> Entry:
    """f less its terms, if they are like 2·log 2 - log 4. A redundant equality is left with such a sum."""
    if not (isinstance(f, Expr) and f.terms):
        return f
    if not all(isinstance(a, Call) and a.name == "log" and a.arguments[0].is_number for a in f.terms):
        return f
    common = math.lcm(*(c.denominator for c in f.terms.values()))
    powers = [(atom.arguments[0].constant, int(c * common)) for atom, c in f.terms.items()]
    if sum(abs(k) * (r.numerator * r.denominator).bit_length() for r, k in powers) > _MAX_BITS:
        return f
    return f.polynomial if math.prod((r**k for r, k in powers), start=Fraction(1)) == 1 else f
