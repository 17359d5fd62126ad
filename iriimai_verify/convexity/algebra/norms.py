"""Euclidean norms of affine maps, recognised in the normal form.

That form multiplies out the squares of a norm's entries, but for those with an irrational number in them.
So a norm is √(cᵀQc), where the coordinates c are the variables, the constant 1 and the entries that are left.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

from ...model.atoms import Atom, Power, Product
from ...model.expression import ONE, Expr, total, variable
from .quadratics import is_square_of_norm, vertex
from .structure import alone


@dataclass(frozen=True, eq=False)
class Norm:
    """√(cᵀQc) for affine coordinates c and a semidefinite Q. A vector maps places in c to numbers."""

    coordinates: list[Expr]
    #: For each coordinate ": x" if it is the variable x, "" for the constant, or ", entry 1" and so on.
    labels: list[str]
    #: The rows of Q, without their zeros.
    gram: list[dict[int, Fraction]]
    #: cᵀQc, which is a quadratic unless an entry is irrational.
    square: Expr

    @cached_property
    def least(self) -> Fraction | None:
        """The least value of cᵀQc, which is 0 if the norm has an apex. None if an entry is irrational."""
        return top[1] if self.square.is_quadratic and (top := vertex(self.square)) else None

    def pairing(self, w: Mapping[int, Fraction]) -> Expr:
        """wᵀQc. By Cauchy and Schwarz it is nowhere above the norm, if wᵀQw ≤ 1."""
        weights: dict[int, Fraction] = {}
        for i, entry in w.items():
            for j, q in self.gram[i].items():
                weights[j] = weights.get(j, 0) + entry * q
        return total(self.coordinates[j].scaled(weight) for j, weight in weights.items())

    def inner(
        self, v: Mapping[int, Any], w: Mapping[int, Any], number: Callable[[Fraction], Any] = Fraction
    ) -> Any:
        """vᵀQw, in the arithmetic into which `number` turns a rational."""
        return sum(v[i] * sum(number(q) * w[j] for j, q in self.gram[i].items() if j in w) for i in v)


_KNOWN: WeakKeyDictionary[Atom, Norm | None] = WeakKeyDictionary()


def as_norm(atom: Atom) -> Norm | None:
    """The atom as a norm, if it is the square root of a sum of squares of affine functions."""
    if not (isinstance(atom, Power) and atom.exponent == ONE / 2):
        return None
    if atom not in _KNOWN:
        _KNOWN[atom] = _root_of(atom.arguments[0])
    return _KNOWN[atom]


def _root_of(q: Expr) -> Norm | None:
    if not (q.variables and all(c > 0 and _is_square_of_affine(atom) for atom, c in q.terms.items())):
        return None
    if not is_square_of_norm(q):
        return None
    names = sorted(q.polynomial.variables)
    place, one = {name: j for j, name in enumerate(names)}, len(names)
    gram: list[dict[int, Fraction]] = [{} for _ in range(one + 1)]
    for (a, b), c in q.quadratic.items():
        gram[place[a]][place[b]] = gram[place[b]][place[a]] = c if a == b else c / 2
    for a, c in q.linear.items():
        gram[place[a]][one] = gram[one][place[a]] = c / 2
    if q.constant:
        gram[one][one] = q.constant
    gram += [{j: c} for j, c in enumerate(q.terms.values(), one + 1)]
    return Norm(
        [*map(variable, names), Expr(ONE), *(atom.arguments[0] for atom in q.terms)],
        [*(f": {name}" for name in names), "", *(f", entry {k + 1}" for k in range(len(q.terms)))],
        gram,
        q,
    )


def _is_square_of_affine(atom: Atom) -> bool:
    return isinstance(atom, Power) and atom.exponent == 2 and _is_affine(atom.arguments[0])


def _is_affine(u: Expr) -> bool:
    """Whether u is affine, with coefficients that may be irrational."""
    for atom in u.terms:
        varying = [factor for factor in atom.arguments if factor.variables]
        is_multiple = isinstance(atom, Product) and len(varying) == 1 and _is_affine(varying[0])
        if alone(atom).variables and not is_multiple:
            return False
    return not u.quadratic
