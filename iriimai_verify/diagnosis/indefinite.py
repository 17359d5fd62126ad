"""Quadratics that rounding has made indefinite, as it does to a singular covariance matrix."""

from fractions import Fraction
from typing import NamedTuple

from ..algebra.semidefinite import is_semidefinite
from ..convexity.algebra.structure import components, with_arguments
from ..model.atoms import Atom
from ..model.expression import ZERO, Expr, total

#: A change of this size, relative to what it changes, may be due to rounding.
TOLERANCE = Fraction(1, 10**9)
#: The least relative change that is tried: about the rounding of a float.
_FIRST_SHARE = Fraction(1, 10**16)
#: A square whose coefficient is below this share of the largest may be all noise, and counts as that large.
_FLOOR = Fraction(1, 10**5)


class Mended(NamedTuple):
    """A function, and a bound on how far the coefficient of any square in it was moved."""

    function: Expr
    change: Fraction


def _shift(q: Expr, tolerance: Fraction) -> dict[tuple[str, str], Fraction]:
    """The squares that make a nearly semidefinite form semidefinite, each a small share of its own."""
    diagonal = {name: q.quadratic.get((name, name), ZERO) for name in q.variables}
    if not (largest := max(diagonal.values(), key=abs)):
        return {}
    sizes = {(name, name): max(c / largest, _FLOOR) * largest for name, c in diagonal.items()}

    def suffices(share: Fraction) -> bool:
        shifted = total([q, Expr(quadratic=sizes).scaled(share)])
        return is_semidefinite(shifted if largest > 0 else shifted.scaled(Fraction(-1)))

    if suffices(ZERO) or not suffices(tolerance):
        return {}
    share = _FIRST_SHARE
    while share < tolerance and not suffices(share):
        share *= 10
    return {pair: size * min(share, tolerance) for pair, size in sizes.items()}


def mended(f: Expr, tolerance: Fraction = TOLERANCE) -> Mended:
    """f with each quadratic form in it, at any depth, made semidefinite if it is so but for rounding."""
    changes = [ZERO]
    atoms: dict[Atom, Atom] = {}

    def mend(u: Expr) -> Expr:
        shifts = [_shift(q, tolerance) for q in components(Expr(quadratic=u.quadratic))]
        changes.extend(abs(c) for shift in shifts for c in shift.values())
        terms = (Expr(terms={atoms[atom]: c}) for atom, c in u.terms.items())
        return total([u.polynomial, *(Expr(quadratic=shift) for shift in shifts), *terms])

    for atom in f.atoms():
        atoms[atom] = with_arguments(atom, list(map(mend, atom.arguments)))
    function = mend(f)
    return Mended(function if max(changes) else f, max(changes))
