"""A second-order cone that is written as a quadratic row, as LP and MPS files must write it.

Let q ≥ 0 be one side of the row, w affine and k > 0, such that n² = w² - q/k is the square of a norm. Then
q = k·(w - n)·(w + n). So where w ≥ 0, the row says n ≤ w, which is convex; and n ≤ w implies q ≥ 0 anywhere.
Without w ≥ 0 the row also holds on the opposite cone, and is not convex.
"""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import chain, islice

from ..algebra.semidefinite import hessian, negative_direction
from ..errors import Rejected, require
from ..model.constraint import Constraint
from ..model.expression import ONE, ZERO, Expr, multiply, power, total
from ..model.numbers import shorten
from .algebra.quadratics import is_square_of_norm
from .algebra.structure import partial
from .bounds.facts import Facts
from .bounds.feasible import FeasibleSet
from .rewriting import ConeRow

#: How many affine functions of each kind are tried as the axis of one row.
_TRIED = 20


def slack(row: Constraint, side: str) -> Expr | None:
    """q, if the row is quadratic and has a limit on that side."""
    limit, sign = {"lower": (row.lower, ONE), "upper": (row.upper, -ONE)}.get(side, (None, ONE))
    return None if limit is None or not row.body.is_quadratic else total([row.body, -limit]).scaled(sign)


def squared_norm(q: Expr, w: Expr, weight: Fraction) -> Expr:
    """n², which is w² - q/k."""
    return total([multiply(w, w), q.scaled(-1 / weight)])


def _stages(feasible: FeasibleSet) -> Iterator[Facts]:
    yield feasible.stated
    yield feasible.propagated
    yield feasible.combined


def norm_form(row: Constraint, cone: ConeRow, feasible: FeasibleSet) -> Expr:
    """w - n. Raises Rejected unless, on the feasible set, that is nonnegative just where the side holds."""
    name, q, w = shorten(row.name), slack(row, cone.side), cone.w
    if q is None:
        raise Rejected(f"{name} is not a quadratic row with a limit on the side {shorten(cone.side)!r}")
    require(cone.weight > 0, f"the weight of the cone {name} is not positive")
    square, axis = squared_norm(q, w, Fraction(cone.weight)), shorten(repr(w))
    require(is_square_of_norm(square), f"{name} is not a cone about the axis {axis}")
    is_nonnegative = any(facts.range(w).has_sign(1) for facts in _stages(feasible))
    require(is_nonnegative, f"the axis {axis} of the cone {name} is not shown to be nonnegative")
    return total([w, power(square, ONE / 2).scaled(-ONE)])


def _slope(q: Expr, direction: Mapping[str, Fraction]) -> tuple[Expr, Fraction]:
    """The first and the second derivative of q along a direction."""
    w = total(partial(q, name).scaled(c) for name, c in direction.items())
    return w, sum((w.linear.get(name, ZERO) * c for name, c in direction.items()), ZERO)


def _about(q: Expr, direction: Mapping[str, Fraction]) -> tuple[Expr, Fraction]:
    """w and k for which n does not change along a direction in which q is strictly convex."""
    w, second = _slope(q, direction)
    return w.scaled(1 / second), second / 2


def _least_weight(q: Expr, w: Expr) -> Fraction | None:
    """The least k that can go with w: 1/(wᵀQ⁻¹w), where Q and w treat the constant as a variable."""
    from ..algebra.echelon import solution

    form = {a: {b: c / 2 for b, c in row.items()} for a, row in hessian(q).items()}
    form[""] = {"": q.constant}
    for a, c in q.linear.items():
        form[""][a] = form.setdefault(a, {})[""] = c / 2
    right = {**w.linear, "": w.constant}
    solved = solution(form, right)
    size = sum(c * solved[a] for a, c in right.items()) if solved else 0
    return 1 / Fraction(size) if size > 0 else None


def axes(q: Expr, rows: Iterable[Constraint]) -> Iterator[tuple[Expr, Fraction]]:
    """Pairs (w, k) for the side q ≥ 0, the likeliest first; none unless it is a pair of opposite cones.

    The axis may be a variable, as in x² ≤ t², the sum of two, as in x² ≤ y·z, or the slack of a linear row.
    """
    direction = negative_direction(hessian(q.scaled(-ONE)))
    if direction is None or not is_square_of_norm(squared_norm(q, *_about(q, direction))):
        return
    squares = ({a: ONE} for (a, b), c in q.quadratic.items() if a == b and c > 0)
    products = ({a: ONE, b: ONE if c > 0 else -ONE} for (a, b), c in q.quadratic.items() if a != b)
    plain = (d for d in chain(squares, products) if _slope(q, d)[1] > 0)
    for d in [*islice(plain, _TRIED), direction]:
        w, weight = _about(q, d)
        yield from ((w, weight), (w.scaled(-ONE), weight))
    names = set(q.variables)
    within = (c for c in rows if c.body.is_affine and c.body.linear and c.body.linear.keys() <= names)
    for c in islice(sorted(within, key=lambda c: -len(c.body.linear)), _TRIED):
        for w in filter(None, (slack(c, "lower"), slack(c, "upper"))):
            if (least := _least_weight(q, w)) and is_square_of_norm(squared_norm(q, w, least)):
                yield w, least


def find_cone(
    row: Constraint, side: str, rows: Iterable[Constraint], feasible: FeasibleSet
) -> ConeRow | None:
    """The side as a cone whose axis is shown to be nonnegative. This search need not be trusted."""
    if (q := slack(row, side)) is None:
        return None
    stages, tried = _stages(feasible), []
    stated = next(stages)
    for w, weight in axes(q, rows):
        tried.append(ConeRow(side, w.linear, w.constant, weight))
        if stated.range(w).has_sign(1):
            return tried[-1]
    if not tried:
        return None
    return next((cone for facts in stages for cone in tried if facts.range(cone.w).has_sign(1)), None)
