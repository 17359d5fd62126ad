"""Bounds on quadratic forms, Euclidean norms, and quadratics over a positive denominator."""

from typing import NamedTuple

from ..derivation import Fact
from ..polynomials import ONE, ZERO, Monomial, Number, Polynomial, combination, completed_squares, product
from ..signs import Prover
from . import tangents
from .relaxation import Relaxation

#: Products of these atoms are products of powers, and not quadratics.
_POWERS = ("Inv", "Pow", "Exp", "Sqrt", "Power")


class Squares(NamedTuple):
    """A polynomial as Σ d·u² + rest, where each u² is an atom. `equation` is the one minus the other."""

    terms: list[tuple[Number, Polynomial]]
    rest: Polynomial
    equation: Fact

    @property
    def homogeneous(self) -> list[tuple[Number, Polynomial]] | None:
        """The terms with the rest as one more, d·1², if it is a number."""
        return [*self.terms, *((d, ONE) for _, d in self.rest)] if self.rest.is_number else None


def _is_square(prover: Prover, m: Monomial) -> bool:
    return len(m) == 1 and prover.atoms[m[0]].function == "Pow" and prover.atoms[m[0]].n == 2


def _is_pair(prover: Prover, m: Monomial) -> bool:
    return len(m) == 2 and not any(prover.atoms[k].function in _POWERS for k in m)


def multiplied_out(prover: Prover, p: Polynomial) -> Fact:
    """The equation p - q = 0, where q has u·u for each square u² of something of degree one."""
    bases = ((c, prover.atoms[m[0]].u) for m, c in p if _is_square(prover, m))
    return prover.sum((c, prover.by("pow_two", u)) for c, u in bases if _is_pair_free(prover, u))


def _is_pair_free(prover: Prover, u: Polynomial) -> bool:
    return u.degree == 1 and all(_is_pair(prover, (k, k)) for k in u.unknowns)


def as_squares(prover: Prover, p: Polynomial) -> Squares:
    """The squares as written if they are all there is and have one sign, and otherwise completed ones."""
    written = p.part(lambda m: _is_square(prover, m))
    rest, equations = p - written, []
    terms: list[tuple[Number, Polynomial]] = []
    if len({c > 0 for _, c in written}) > 1 or any(_is_pair(prover, m) for m in rest.terms):
        equations = [multiplied_out(prover, p)]
        p -= equations[0].p
        written = p.part(lambda m: _is_square(prover, m))
        paired = {k for m in p.terms if _is_pair(prover, m) for k in m}
        quadratic = p.part(lambda m: len(m) <= 2 and paired.issuperset(m))
        terms, affine = completed_squares(quadratic)
        equations.append(prover.sum((-d, prover.by("pow_two", u)) for d, u in terms))
        rest = p - written - quadratic + affine
    return Squares([*terms, *((c, prover.atoms[m[0]].u) for m, c in written)], rest, prover.add(*equations))


def _completed(prover: Prover, p: Polynomial) -> Squares:
    """As `as_squares`, but also completing written squares with the linear terms beside them."""
    found = as_squares(prover, p)
    if found.rest.is_number:
        return found
    first = multiplied_out(prover, p)
    found = as_squares(prover, p - first.p)
    return found._replace(equation=prover.add(first, found.equation))


def quadratic_part(relaxation: Relaxation, p: Polynomial) -> Polynomial:
    """Bounds the quadratic part of p if that is semidefinite, and gives what is left to bound."""
    found = as_squares(relaxation.prover, p)
    if not found.equation.p or len({d > 0 for d, _ in found.terms}) > 1:
        return p
    relaxation.facts.append(found.equation)
    return p - found.equation.p


def square(relaxation: Relaxation, u: Polynomial) -> bool:
    """Bounds u². A sum of roots is also multiplied out, since (√x - √y)² is convex only that way."""
    relaxation.bound(tangents.square, u)
    relaxation.lift(u)
    if len(u) <= 3 and all(relaxation.atoms[k].function in ("Sqrt", "Power") for k in u.unknowns):
        relaxation.state("pow_two", u)
        relaxation.lift(u * u)
    return True


def sum_of_squares(relaxation: Relaxation, total: Polynomial) -> Squares | None:
    """A polynomial as Σ d·u² with every d > 0, if it is one. Then total ≥ d·u² is known for each."""
    prover = relaxation.prover
    found = _completed(prover, total)
    terms = found.homogeneous
    if not terms or any(d < 0 for d, _ in terms):
        return None
    signs = [(d, prover.by("even_nonnegative", u, n=2)) for d, u in terms]
    for k in range(len(signs) + 1):
        prover.remember(prover.sum([(1, found.equation), *signs[:k], *signs[k + 1 :]]))
    return Squares(terms, ZERO, found.equation)


def _norm(relaxation: Relaxation, total: Polynomial) -> bool:
    """√total = Σ d·u²/√total, and each of those terms has tangents of its own."""
    prover, found = relaxation.prover, sum_of_squares(relaxation, total)
    if found is None:
        return False
    relaxation.state("root_shares", total)
    relaxation.facts.append(prover.times(found.equation, prover.call("Inv", prover.call("Sqrt", total))))
    for (d, u), ratio in zip(found.terms, prover.vectors.ratios(found.terms, prover.atoms), strict=True):
        relaxation.bound(tangents.norm_share, u, total, d, ratio)
    return True


def cone(relaxation: Relaxation, q: Polynomial) -> bool:
    """Bounds √q from above, for q = d·t² - Σ e·u² where t keeps its sign: t is a norm of √q and the u."""
    prover, found = relaxation.prover, _completed(relaxation.prover, q)
    positive = [(d, u) for d, u in found.homogeneous or () if d > 0]
    if len(positive) != 1 or positive[0][1].is_number or not (sign := prover.signed(positive[0][1])):
        return False
    ((d, t),), root = positive, prover.call("Sqrt", q)
    negative = [(-e, prover.call("Pow", u, n=2)) for e, u in found.homogeneous or () if e < 0]
    total = combination([(1, prover.call("Pow", root, n=2)), *negative]) / d
    parts = [prover.by("pow_two", root), prover.by("root_squared", q), found.equation]
    equation = prover.sum([*((-1 / d, part) for part in parts), (-1, prover.by("pow_two", t))])
    relaxation.facts.append(prover.by("root_of_square", total, sign.p, given=[sign, equation]))
    relaxation.lift(t, *(u for _, u in found.terms))
    return _norm(relaxation, total)


def root(relaxation: Relaxation, total: Polynomial) -> bool:
    """Bounds the square root of a quadratic, if that is a norm or the height of a cone."""
    if not _norm(relaxation, total):
        return cone(relaxation, total)
    relaxation.lift(*(u for _, u in _completed(relaxation.prover, total).terms))
    return True


def quotient(relaxation: Relaxation, k: int, top: Polynomial) -> bool:
    """Bounds top/y, for the atom 1/y, if top is a multiple of y plus or minus a sum of squares."""
    prover, (function, y, _, _) = relaxation.prover, relaxation.atoms[k]
    sign = prover.signed(y) if function == "Inv" else None
    if sign is None or sign.sign != "Positive":
        return False
    if sign.p != y:
        relaxation.lift(relaxation.rewrite(top * product(k), (k,), prover.by("inv_of_opposite", y), top))
        return True
    found, whole, equations = as_squares(prover, top), ZERO, []
    if len({d > 0 for d, _ in found.homogeneous or ()}) != 1:
        equations = [multiplied_out(prover, top)]
        whole, rest = divided(top - equations[0].p, y)
        found = _completed(prover, rest)
    if not found.rest.is_number or len({d > 0 for d, _ in found.terms}) > 1:
        return False
    relaxation.facts.append(prover.times(prover.add(*equations, found.equation), product(k)))
    relaxation.facts.append(prover.times(prover.by("inv_cancel", y), whole))
    for _, u in found.homogeneous or ():
        relaxation.bound(tangents.quotient, u, y)
    relaxation.lift(whole, y, *(u for _, u in found.terms))
    return True


def divided(top: Polynomial, y: Polynomial) -> tuple[Polynomial, Polynomial]:
    """(h, r) with top = h·y + r, where r lacks the last unknown of y if y is of degree one."""
    whole, k = ZERO, y.unknowns[-1]
    while y.degree == 1 and (step := top.cofactor(k) / y.coefficient((k,))):
        whole, top = whole + step, top - step * y
    return whole, top
