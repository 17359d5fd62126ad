"""Constant matrices that bound a Hessian from below on a region.

A bound L for f means that f - ½xᵀLx is convex there. An upper bound is minus the lower one of -f.
"""

from collections.abc import Hashable
from fractions import Fraction
from math import inf
from typing import Protocol

from ..algebra.semidefinite import Matrix, combination, gram, hessian, negative_direction
from ..model.atoms import Atom, Call, Custom, Maximum, Power, Product
from ..model.elementary.enclosures import power
from ..model.expression import ONE, Expr, total
from ..model.interval import REALS, End, Interval, add_all, multiply_all
from .algebra.log_sum_exp import as_log_sum_exp
from .algebra.quadratics import vertex
from .algebra.structure import T, alone, as_ridge, partial, with_arguments
from .bounds.images import image, is_total
from .univariate import least_curvature

#: The most variables, or factors, in an atom whose Hessian is enclosed entry by entry.
_ENTRYWISE = 20

_Entries = dict[tuple[str, str], Interval]


class Known(Protocol):
    """What the composition rules can show on the region."""

    def range(self, u: Expr) -> Interval:
        """The values of u."""

    def atom_bends(self, atom: Atom, s: int) -> bool:
        """Whether s·atom was shown convex."""


def is_outweighed(analysis: Known, f: Expr) -> bool:
    """Whether the convex terms of f were shown to outweigh the others, as in x² + sin(x)."""
    bound = lower_hessian(analysis, f)
    return bound is not None and negative_direction(bound) is None


def lower_hessian(analysis: Known, f: Expr) -> Matrix | None:
    """A lower bound on the Hessian of f, or None if none was found."""
    parts: list[tuple[Fraction | int, Matrix]] = [(1, hessian(f))]
    ridges: dict[Hashable, tuple[Expr, list[tuple[Expr, Expr]]]] = {}
    for atom, c in f.terms.items():
        term = Expr(terms={atom: c})
        if ridge := as_ridge(term):
            ridges.setdefault(ridge[0].key, (ridge[0], []))[1].append((term, ridge[1]))
        elif term.variables:
            bound = _of_atom(analysis, atom, 1 if c > 0 else -1)
            if bound is None:
                return None
            parts.append((abs(c), bound))
    weights = []
    for a, members in ridges.values():
        x = analysis.range(a)
        each = [_of_ridge(analysis, term, profile, x) for term, profile in members]
        least = -inf if -inf in each else sum(each)
        if len(members) > 1:
            least = max(least, least_curvature(total(profile for _, profile in members), x))
        if not isinstance(least, Fraction):
            return None
        weights.append((least, a.linear))
    return combination([*parts, (1, gram(weights))])


def _of_ridge(analysis: Known, term: Expr, profile: Expr, x: Interval) -> End:
    """A lower bound on the second derivative of `profile`, which is `term` as a function of one form."""
    ((atom, c),) = profile.terms.items()
    u = atom.arguments[0]
    if isinstance(atom, Call | Power) and u.is_affine:
        values = (x * u.linear[T] + u.constant).narrowed(analysis.range(next(iter(term.terms)).arguments[0]))
        least = (image(atom, values, 2) * (c * u.linear[T] ** 2)).lo
    else:
        least = least_curvature(profile, x)
    if least < 0 and analysis.atom_bends(next(iter(term.terms)), 1 if c > 0 else -1):
        return Fraction(0)
    return least


def _of_atom(analysis: Known, atom: Atom, s: int) -> Matrix | None:
    """A lower bound for s·atom; one that is semidefinite if the atom bends that way."""
    bound = _of_constant_multiple(analysis, atom, s)
    for method in (_of_radial, _of_log_sum_exp, _entry_by_entry):
        bound = method(analysis, atom, s) if bound is None else bound
    if (bound is None or negative_direction(bound)) and analysis.atom_bends(atom, s):
        return {}
    return bound


def _of_constant_multiple(analysis: Known, atom: Atom, s: int) -> Matrix | None:
    """k·u for an irrational k that lies between two rationals: k·L is L times one of them, nearly."""
    varying = [u for u in atom.arguments if u.variables]
    if not isinstance(atom, Product) or len(varying) != 1:
        return None
    k = multiply_all(analysis.range(u) for u in atom.arguments if not u.variables) * s
    bound = lower_hessian(analysis, varying[0].scaled(Fraction(k.sign))) if k.sign else None
    if bound is None:
        return None
    size = abs(k)
    if isinstance(size.lo, Fraction) and negative_direction(bound) is None:
        return combination([(size.lo, bound)])
    return _below({(a, b): size * c for a, row in bound.items() for b, c in row.items()})


def _of_radial(analysis: Known, atom: Atom, s: int) -> Matrix | None:
    """φ(q) for a quadratic q = m ± r², where r² = ½(x - c)ᵀH(x - c).

    With ψ(r) = φ(m ± r²), the Hessian is ψ''(r)/2 times H along the radius, and across it
    ψ'(r)/2r times H, which is a mean of ψ''/2 from 0 to r.
    """
    q = atom.arguments[0]
    top = vertex(q) if isinstance(atom, Call | Power) and q.is_quadratic else None
    if top is None or not (is_total(atom) or top[1] > 0):
        return None
    sign, m, _ = top
    radius = power((analysis.range(q) - m) * sign, Fraction(1, 2)).hi
    profile = with_arguments(atom, [Expr(m, quadratic={(T, T): Fraction(sign)})])
    least = least_curvature(alone(profile).scaled(Fraction(s)), Interval(Fraction(0), radius))
    return combination([(least * sign / 2, hessian(q))]) if isinstance(least, Fraction) else None


def _of_log_sum_exp(analysis: Known, atom: Atom, s: int) -> Matrix | None:
    """The Hessian of log Σ wᵢ·exp(aᵢ·x) is a covariance of the aᵢ, so at most ½ Σ (aᵢ - ā)(aᵢ - ā)ᵀ."""
    found = as_log_sum_exp(atom)
    if s > 0 or not (found and found.is_convex):
        return None
    forms, half = found.exponents, Fraction(1, 2)
    return gram([(half / len(forms), total(forms).linear), *((-half, a.linear) for a in forms)])


def _entry_by_entry(analysis: Known, atom: Atom, s: int) -> Matrix | None:
    f = Expr(terms={atom: s * ONE})
    if len(f.variables) > _ENTRYWISE or any(isinstance(inner, Custom | Maximum) for inner in f.atoms()):
        return None
    for inner in f.atoms():
        if len(inner.arguments) > _ENTRYWISE:
            return None
        if not is_total(inner) and not analysis.range(inner.arguments[0]).is_nonzero:
            return None  # f may have a kink
    return _below(_derivatives(analysis, f)[1])


def _below(entries: _Entries) -> Matrix | None:
    """A matrix below every symmetric one with such entries: the difference is diagonally dominant."""
    parts: list[tuple[Fraction | int, Matrix]] = []
    for (a, b), entry in entries.items():
        if not isinstance(entry.lo, Fraction):
            return None
        if a == b:
            parts.append((entry.lo, {a: {a: ONE}}))
        elif a < b:
            if not isinstance(entry.hi, Fraction):
                return None
            parts.append(((entry.lo + entry.hi) / 2, {a: {b: ONE}, b: {a: ONE}}))
            parts.append(((entry.lo - entry.hi) / 2, {a: {a: ONE}, b: {b: ONE}}))
    return combination(parts)


def _derivatives(analysis: Known, u: Expr) -> tuple[dict[str, Interval], _Entries]:
    """The gradient and the upper triangle of the Hessian, by the chain rule on intervals."""
    first = {a: [analysis.range(partial(u, a))] for a in u.polynomial.variables}
    second = {(a, b): [Interval.point(2 * c if a == b else c)] for (a, b), c in u.quadratic.items()}
    for atom, c in u.terms.items():
        values = [analysis.range(argument) for argument in atom.arguments]
        inner = [_derivatives(analysis, argument) for argument in atom.arguments]
        for j, (gradient, entries) in enumerate(inner):
            slope = _outer_derivative(atom, values, j) * c
            for a, entry in gradient.items():
                first.setdefault(a, []).append(slope * entry)
            for pair, entry in entries.items():
                second.setdefault(pair, []).append(slope * entry)
            for k, (other, _) in enumerate(inner):
                curvature = _outer_derivative(atom, values, j, k) * c
                for a, b in ((a, b) for a in gradient for b in other if a <= b):
                    both = power(other[a], 2) if (a, j) == (b, k) else gradient[a] * other[b]
                    second.setdefault((a, b), []).append(curvature * both)
    return {a: add_all(v) for a, v in first.items()}, {pair: add_all(v) for pair, v in second.items()}


def _outer_derivative(atom: Atom, values: list[Interval], *places: int) -> Interval:
    """The atom's derivative with respect to its arguments at those places."""
    if isinstance(atom, Call | Power):
        return image(atom, values[0], len(places))
    if not isinstance(atom, Product):
        return REALS
    if len(set(places)) < len(places):
        return Interval.point(0)
    return multiply_all(value for k, value in enumerate(values) if k not in places)
