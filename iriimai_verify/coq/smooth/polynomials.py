"""Polynomials with rational coefficients in numbered unknowns, as in Polynomials.v."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from math import prod
from typing import Any

from gmpy2 import mpq

#: The numbers of its unknowns in ascending order, each as often as its power.
Monomial = tuple[int, ...]
#: A rational of gmpy2.
Number = Any


def without(monomial: Monomial, part: Monomial) -> Monomial:
    """A monomial divided by one of its parts."""
    rest = list(monomial)
    for unknown in part:
        rest.remove(unknown)
    return tuple(rest)


class Polynomial:
    """A sum of monomials, none with coefficient 0. Never change one."""

    __slots__ = ("_hash", "terms")

    def __init__(self, terms: Mapping[Monomial, Number]) -> None:
        self.terms = terms
        self._hash: int | None = None

    def __iter__(self) -> Iterator[tuple[Monomial, Number]]:
        return iter(self.terms.items())

    def __len__(self) -> int:
        return len(self.terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self))
        return self._hash

    def __add__(self, other: Operand) -> Polynomial:
        return combination([(1, self), (1, polynomial(other))])

    __radd__ = __add__

    def __sub__(self, other: Operand) -> Polynomial:
        return combination([(1, self), (-1, polynomial(other))])

    def __rsub__(self, other: Operand) -> Polynomial:
        return -self + other

    def __neg__(self) -> Polynomial:
        return self * -1

    def __mul__(self, other: Operand) -> Polynomial:
        if not isinstance(other, Polynomial):
            return Polynomial({m: c * other for m, c in self} if other else {})
        return collected((tuple(sorted(m + n)), a * b) for m, a in self for n, b in other)

    __rmul__ = __mul__

    def __truediv__(self, number: Number) -> Polynomial:
        return self.__mul__(1 / mpq(number))

    def coefficient(self, monomial: Monomial = ()) -> Number:
        """That of a monomial; by default the constant term."""
        return self.terms.get(monomial, mpq(0))

    @property
    def is_number(self) -> bool:
        """Whether no unknown occurs."""
        return not any(self.terms)

    @property
    def degree(self) -> int:
        """The most unknowns in one monomial."""
        return max(map(len, self.terms), default=0)

    @property
    def unknowns(self) -> list[int]:
        """Those that occur, in ascending order."""
        return sorted({unknown for monomial in self.terms for unknown in monomial})

    @property
    def leading(self) -> Number:
        """The coefficient of the last monomial."""
        return self.terms[max(self.terms)] if self else mpq(1)

    def ratio_to(self, other: Polynomial) -> Number | None:
        """The number c for which this is c·other, if there is one."""
        ratio = self.leading / other.leading
        return ratio if self == other * ratio else None

    def cofactor(self, unknown: int) -> Polynomial:
        """The terms that hold an unknown, divided by it."""
        return Polynomial({without(m, (unknown,)): c for m, c in self if unknown in m})

    def part(self, keep: Callable[[Monomial], object]) -> Polynomial:
        """The terms whose monomials pass a test."""
        return Polynomial({m: c for m, c in self if keep(m)})

    @property
    def without_constant(self) -> Polynomial:
        """The terms that hold an unknown."""
        return self.part(lambda monomial: monomial != ())

    def at(self, value: Callable[[int], Any]) -> Any:
        """The value, from that of each unknown."""
        return sum((c * prod(map(value, m)) for m, c in self), mpq(0))


Operand = Polynomial | int | Number


def polynomial(value: Operand) -> Polynomial:
    """A polynomial as it is, and a number as a constant."""
    return value if isinstance(value, Polynomial) else Polynomial({(): mpq(value)} if value else {})


def product(*unknowns: int) -> Polynomial:
    """The product of some unknowns."""
    return Polynomial({tuple(sorted(unknowns)): mpq(1)})


def collected(terms: Iterable[tuple[Monomial, Number]]) -> Polynomial:
    """The sum of terms, among which a monomial may recur."""
    total: dict[Monomial, Number] = {}
    for monomial, c in terms:
        total[monomial] = total[monomial] + c if monomial in total else c
    return Polynomial({monomial: c for monomial, c in total.items() if c})


def combination(parts: Iterable[tuple[Number, Polynomial]]) -> Polynomial:
    """Σ weight·polynomial."""
    return collected((m, weight * c) for weight, part in parts for m, c in part)


def completed_squares(quadratic: Polynomial) -> tuple[list[tuple[Number, Polynomial]], Polynomial]:
    """Pairs (d, u) and an affine rest, with quadratic = Σ d·u² + rest, by Lagrange's reduction.

    The u are independent, so the signs of the d are those of the eigenvalues.
    """
    squares, rest = [], quadratic
    while pairs := [m for m in rest.terms if len(m) == 2]:
        i, j = pair = min(pairs, key=lambda m: (m[0] != m[1], rest.terms[m] > 0, m))
        d = rest.terms[pair]
        if i == j:
            found = [(d, (rest.cofactor(i) / d + product(i)) / 2)]
        else:
            u, v = rest.cofactor(i) / d, rest.cofactor(j) / d
            found = [(d / 4, u + v), (-d / 4, u - v)]
        squares += found
        rest -= combination((weight, u * u) for weight, u in found)
    return squares, rest


ZERO, ONE = polynomial(0), polynomial(1)
