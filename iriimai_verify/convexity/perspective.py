"""Recognising perspectives t·h(a₁/t, …, aₖ/t), with t and each aᵢ affine.

Examples are y·exp(x/y), x·log(1 + y/x) and the relative entropy x·log(x/y), which is also written
as a difference of two terms.
"""

from collections.abc import Callable, Hashable
from fractions import Fraction
from itertools import islice

from ..model.atoms import Atom, Call, Power, Product
from ..model.elementary.enclosures import power
from ..model.expression import ONE, Expr, total, variable
from .algebra.structure import alone, with_arguments
from .bounds.facts import Facts
from .bounds.ranges import Inner


class _Mismatch(Exception):
    """A variable occurs outside a ratio with t."""


def as_perspective(factors: list[Expr], values: Inner) -> tuple[Expr, Facts, int] | None:
    """For a product of that form: h in new variables, a box that holds the ratios, and the sign of t."""
    for k, t in enumerate(factors):
        if not t.is_affine or not values(t).is_nonzero:
            continue
        others = factors[:k] + factors[k + 1 :]
        ratios = _Ratios(t, values)
        try:
            h = ratios.rewrite(others[0] if len(others) == 1 else alone(Product(tuple(others))))
        except _Mismatch:
            continue
        return h, ratios.box, values(t).sign
    return None


class _Ratios:
    """Puts a new variable for each ratio a/t."""

    def __init__(self, t: Expr, values: Inner) -> None:
        self.t, self.values = t, values
        self.box = Facts()
        self.names: dict[Hashable, str] = {}

    def rewrite(self, u: Expr) -> Expr:
        if u.linear or u.quadratic:
            raise _Mismatch
        return total([u.constant, *(self._atom(atom).scaled(c) for atom, c in u.terms.items())])

    def _atom(self, atom: Atom) -> Expr:
        constants = [u for u in atom.arguments if not u.variables]
        varying = tuple(u for u in atom.arguments if u.variables)
        if isinstance(atom, Product) and constants and len(varying) > 1:
            return alone(Product((*constants, self._atom(Product(varying)))))
        top, bottom = _quotient(atom)
        if bottom is not None:
            if c := bottom.ratio_to(self.t):
                return self._ratio(top).scaled(1 / c)
            if c := top.ratio_to(self.t):
                return alone(Power(-ONE, (self._ratio(bottom),))).scaled(c)
        return alone(with_arguments(atom, [self.rewrite(u) for u in atom.arguments]))

    def _ratio(self, a: Expr) -> Expr:
        new = variable(self.names.setdefault(a.key, f"r{len(self.names)}"))
        self.box.learn(new, self.values(a) * power(self.values(self.t), -1))
        return new


def _quotient(atom: Atom) -> tuple[Expr, Expr | None]:
    """(a, b) if the atom is a/b with both affine; otherwise b is None."""
    if isinstance(atom, Power) and atom.exponent == -1 and atom.arguments[0].is_affine:
        return Expr(ONE), atom.arguments[0]
    if isinstance(atom, Product) and len(atom.arguments) == 2:
        for top, other in (atom.arguments, atom.arguments[::-1]):
            weight, inverse = other.single_term() or (Fraction(0), None)
            if top.is_affine and isinstance(inverse, Power):
                return top.scaled(weight), _quotient(inverse)[1]
    return Expr(), None


def without_relative_entropy(f: Expr, is_concave: Callable[[Expr], bool]) -> Expr:
    """f less positive multiples of u·log(u) - u·log(v), which is convex for affine u ≥ 0 and concave v."""
    parts = [f]
    for atom, c in f.terms.items():
        v, shares = _as_multiple_of_log(atom, c, f)
        matches = all(share < 0 and entropy in f.terms for entropy, share in shares.items())
        if shares and matches and is_concave(v):
            parts += [Expr(terms={atom: -c}), Expr(terms=shares)]
    return total(parts)


def _as_multiple_of_log(atom: Atom, c: Fraction, f: Expr) -> tuple[Expr, dict[Atom, Fraction]]:
    """v, and a weight w for some atoms u·log(u), such that c·atom = Σ w·u·log(v)."""
    if isinstance(atom, Call) and atom.name == "xlogx":
        (v,) = atom.arguments
        if c < 0 and v.is_affine and not v.constant and len(v.linear) > 1:
            return v, {Call("xlogx", (variable(a),)): c * k for a, k in v.linear.items()}
    elif isinstance(atom, Product) and len(atom.arguments) == 2:
        for factor, other in (atom.arguments, atom.arguments[::-1]):
            weight, log = other.single_term() or (Fraction(0), None)
            if factor.is_affine and isinstance(log, Call) and log.name == "log":
                for k in (ONE, -ONE, *islice(factor.linear.values(), 1)):
                    if (entropy := Call("xlogx", (factor.scaled(1 / k),))) in f.terms:
                        return log.arguments[0], {entropy: c * weight * k}
    return Expr(), {}
