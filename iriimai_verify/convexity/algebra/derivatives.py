"""Symbolic derivatives of a function of one variable, in a form in which like terms cancel.

A `Sum` is Σ c·Π baseᵖ with rational c and p. A base is the variable, an elementary function of
something, or whatever stood under a power. Powers of one base are merged, which is right wherever
no base under a negative or fractional power is 0; the caller sees to that.
"""

from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import TypeAlias

from ...model.atoms import Atom, Call, Power, RealPower
from ...model.elementary import FUNCTIONS
from ...model.expression import ONE, Expr, multiply, variable
from .structure import SYMBOLS, T, alone

#: Pairs of a base's number and its exponent. Base 0 is the variable.
Monomial: TypeAlias = frozenset[tuple[int, Fraction]]
Sum: TypeAlias = dict[Monomial, Fraction]

UNIT: Monomial = frozenset()
#: The most products of monomials in one multiplication.
_LARGEST = 2000
#: The most terms in a sum that is put over a common denominator.
_LONGEST = 200


class TooLarge(Exception):
    """The algebra would take too long."""


def add(parts: Iterable[Sum]) -> Sum:
    """The sum of sums."""
    result: Sum = {}
    for part in parts:
        for monomial, c in part.items():
            result[monomial] = result.get(monomial, 0) + c
    return {monomial: c for monomial, c in result.items() if c}


def times(left: Sum, right: Sum) -> Sum:
    """The product of two sums."""
    if len(left) * len(right) > _LARGEST:
        raise TooLarge
    return add({merge(a, b): c * d} for a, c in left.items() for b, d in right.items())


def scaled(g: Sum, factor: Fraction | int) -> Sum:
    """factor·g, for a factor other than 0."""
    return {monomial: c * factor for monomial, c in g.items()}


def merge(*monomials: Iterable[tuple[int, Fraction]]) -> Monomial:
    """The product of monomials."""
    exponents: dict[int, Fraction] = {}
    for monomial in monomials:
        for base, p in monomial:
            exponents[base] = exponents.get(base, 0) + p
    return frozenset((base, p) for base, p in exponents.items() if p)


class SumAlgebra:
    """Sums over one list of bases."""

    def __init__(self) -> None:
        self.bases: list[Expr] = [variable(T)]
        self._numbers: dict[Hashable, int] = {self.bases[0].key: 0}
        self._slopes: dict[int, Sum] = {0: {UNIT: ONE}}

    def _power(self, base: Expr, p: Fraction | int) -> Sum:
        number = self._numbers.setdefault(base.key, len(self.bases))
        if number == len(self.bases):
            self.bases.append(base)
        return {merge([(number, Fraction(p))]): ONE}

    def expand(self, u: Expr) -> Sum:
        """An expression in the variable `T` as a sum."""
        polynomial = (u.constant, u.linear.get(T), u.quadratic.get((T, T)))
        parts = [scaled(self._power(self.bases[0], k), c) for k, c in enumerate(polynomial) if c]
        return add(parts + [scaled(self._atom(atom), c) for atom, c in u.terms.items()])

    def _atom(self, atom: Atom) -> Sum:
        u = atom.arguments[0]
        if isinstance(atom, Power):
            return self._power(u, atom.exponent)
        if isinstance(atom, RealPower):
            return self._power(SYMBOLS.apply("exp", multiply(atom.exponent, SYMBOLS.apply("log", u))), 1)
        if not isinstance(atom, Call):
            result: Sum = {UNIT: ONE}
            for factor in atom.arguments:
                result = times(result, self.expand(factor))
            return result
        if atom.name == "xlogx":
            return times(self.expand(u), self._power(SYMBOLS.apply("log", u), 1))
        if atom.name == "exp" and u.is_affine and u.linear:
            rising = self._power(SYMBOLS.apply("exp", self.bases[0]), u.linear[T])
            return times(rising, self._power(SYMBOLS.apply("exp", Expr(ONE)), u.constant))
        return self._power(alone(atom), 1)

    def _elementary(self, base: int) -> Call | None:
        """The base as an atom, if expanding it would only give it back."""
        _, atom = self.bases[base].single_term() or (None, None)
        is_itself = self.expand(self.bases[base]) == {merge([(base, ONE)]): ONE}
        return atom if is_itself and isinstance(atom, Call) else None

    def derivative(self, g: Sum) -> Sum:
        """The derivative with respect to the variable."""
        return add(
            times({merge(monomial, [(base, -ONE)]): c * p}, self._slope(base))
            for monomial, c in g.items()
            for base, p in monomial
        )

    def _slope(self, base: int) -> Sum:
        if base not in self._slopes:
            if atom := self._elementary(base):
                (u,) = atom.arguments
                outer = FUNCTIONS[atom.name].slope(SYMBOLS, u)
                slope = times(self.expand(outer), self.derivative(self.expand(u)))
            else:
                slope = self.derivative(self.expand(self.bases[base]))
            self._slopes[base] = slope
        return self._slopes[base]

    def factored(self, g: Sum) -> tuple[Monomial, Sum]:
        """(m, h) with g = m·h, where h is over a common denominator and multiplied out."""
        common = UNIT
        for _ in range(8):
            tables = [dict(monomial) for monomial in g]
            bases = {base for table in tables for base in table}
            least = merge((base, min(table.get(base, Fraction(0)) for table in tables)) for base in bases)
            inverse = [(base, -p) for base, p in least]
            common, g = merge(common, least), {merge(monomial, inverse): c for monomial, c in g.items()}
            if len(g) > _LONGEST:
                raise TooLarge
            expanded = add(self._multiplied_out(monomial, c) for monomial, c in g.items())
            if expanded == g:
                break
            g = expanded
        return common, g

    def _multiplied_out(self, monomial: Monomial, c: Fraction) -> Sum:
        result = {monomial: c}
        for base, p in monomial:
            if base and p >= 1 and not self._elementary(base):
                if p > 32:
                    raise TooLarge
                quotient = times(self.expand(self.bases[base]), {merge([(base, -ONE)]): ONE})
                for _ in range(int(p)):
                    result = times(result, quotient)
        return result
