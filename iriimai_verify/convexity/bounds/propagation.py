"""Bounds on variables and subexpressions that follow from the constraints, one at a time."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from math import inf

from ...algebra.semidefinite import hessian
from ...model.atoms import Atom, Maximum, Power, Product
from ...model.elementary import enclosures as on
from ...model.expression import Expr, variable
from ...model.interval import NONNEGATIVE, REALS, Interval, multiply_all
from ..algebra.quadratics import pieces, vertex
from .facts import Facts

#: Passes over the constraints, not counting those that make a bound finite.
_PASSES = 6
#: Coefficients visited in all, after which what has been found must do.
_WORK = 20_000
#: The most variables in a quadratic whose ellipsoid is worked out.
_ELLIPSOID = 100


def propagate(facts: Facts, statements: Sequence[tuple[Expr, Interval]]) -> None:
    """Add to the facts what follows from each expression lying in its interval."""
    order = [(u, values) for u, values in statements if len(u.linear) > 1 or not u.is_affine]
    order.sort(key=lambda statement: _size(statement[0]))
    work, passes = 0, 0
    while passes < _PASSES:
        before = Facts(facts)
        for u, values in order:
            if work > _WORK:
                return
            work += _size(u)
            _impose(facts, u, values)
        if not facts.adds_to(before):
            return
        passes += _finite_ends(facts) == _finite_ends(before)
        order.reverse()


def _size(u: Expr) -> int:
    parts = (u, *(argument for atom in u.atoms() for argument in atom.arguments))
    return sum(len(part.linear) + len(part.quadratic) for part in parts)


def _finite_ends(facts: Facts) -> int:
    return sum(values.hi != inf for _, values in facts.known.values())


def _impose(facts: Facts, u: Expr, values: Interval) -> None:
    """Each summand of u lies in `values` less the sum of the others."""
    if values == REALS or not u.variables:
        return
    facts.learn(u, values)
    summands = pieces(u) + [Expr(terms={atom: c}) for atom, c in u.terms.items()]
    ranges = [facts.range(summand) for summand in summands]
    before = list(accumulate(ranges, initial=Interval.point(u.constant)))
    after = list(accumulate(reversed(ranges), initial=Interval.point(0)))[::-1]
    for k, summand in enumerate(summands):
        share = values - before[k] - after[k + 1]
        if share == REALS or (share & ranges[k]).is_empty:
            continue
        facts.learn(summand, share)
        if summand.quadratic:
            _impose_quadratic(facts, summand, share)
        for atom, c in summand.terms.items():
            _impose_atom(facts, atom, (share & ranges[k]) * (1 / c))


def _impose_quadratic(facts: Facts, q: Expr, values: Interval) -> None:
    """½(x - c)ᵀH(x - c) ≤ r gives |xᵢ - cᵢ| ≤ √(2r·yᵢ), for any y with H·y = eᵢ."""
    from ...algebra.echelon import inverse_diagonal

    top = vertex(q) if len(q.variables) <= _ELLIPSOID else None
    if top is None:
        return
    sign, extreme, centre = top
    room = ((values - extreme) * sign).hi
    if isinstance(room, Fraction) and room >= 0:
        for a, entry in inverse_diagonal(hessian(q.scaled(Fraction(sign)))).items():
            radius = on.power(Interval.point(2 * room * entry), Fraction(1, 2)).hi
            facts.learn(variable(a), Interval(-radius, radius) + centre[a])


def _impose_atom(facts: Facts, atom: Atom, values: Interval) -> None:
    if atom.function and atom.function.preimage:
        _impose(facts, atom.arguments[0], atom.function.preimage(values))
    elif isinstance(atom, Maximum) and atom.is_abs:
        # Both arguments of abs(u) at once, since they hold the same atoms.
        _impose(facts, atom.arguments[0], REALS.narrowed(Interval(-values.hi, values.hi)))
    elif isinstance(atom, Maximum):
        for u in atom.arguments:
            _impose(facts, u, Interval(hi=values.hi))
    elif isinstance(atom, Power):
        (u,), p = atom.arguments, atom.exponent
        size = on.power(abs(values), 1 / p)
        sign = 1 if p.denominator > 1 else values.sign if p.numerator % 2 else facts.range(u).sign
        if sign:
            _impose(facts, u, NONNEGATIVE.narrowed(size) * sign)
        elif p > 0 and p.numerator % 2:
            above, below = (on.power(side, 1 / p).hi for side in (values, -values))
            _impose(facts, u, Interval(-below, above))
        else:
            _impose(facts, u, on.up_to(size.hi))
    elif isinstance(atom, Product) and len(atom.arguments) <= 8:
        ranges = [facts.range(factor) for factor in atom.arguments]
        for k, factor in enumerate(atom.arguments):
            others = multiply_all(ranges[:k] + ranges[k + 1 :])
            if others.is_nonzero:
                _impose(facts, factor, values * on.power(others, -1))
