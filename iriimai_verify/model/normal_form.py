"""The normal form of an expression: an exact quadratic polynomial plus a weighted sum of atoms."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from .atoms import Atom
from .squares import Square

ZERO, ONE = Fraction(0), Fraction(1)


@dataclass(frozen=True, eq=False, repr=False)
class NormalForm:
    """``constant + Σ linear[a]·a + Σ quadratic[a, b]·a·b + Σ terms[atom]·atom``.

    No coefficient is zero, and ``a <= b``.
    """

    constant: Fraction = ZERO
    linear: Mapping[str, Fraction] = field(default_factory=dict)
    quadratic: Mapping[tuple[str, str], Fraction] = field(default_factory=dict)
    terms: Mapping[Atom, Fraction] = field(default_factory=dict)

    @cached_property
    def key(self) -> Hashable:
        """Equal for expressions of the same normal form, since ``==`` makes a constraint."""
        # Whole numbers hash and compare many times faster than fractions.
        parts: tuple[Mapping[Any, Fraction], ...] = (self.linear, self.quadratic, self.terms)
        return self.constant.as_integer_ratio(), *[
            frozenset([(key, *c.as_integer_ratio()) for key, c in part.items()]) if part else None
            for part in parts
        ]

    @cached_property
    def variables(self) -> tuple[str, ...]:
        """The names that occur, in order of appearance."""
        if self.is_affine:
            return tuple(self.linear)
        names = dict.fromkeys(self.linear)
        names.update(dict.fromkeys(name for pair in self.quadratic for name in pair))
        for atom in self.terms:
            for argument in atom.arguments:
                names.update(dict.fromkeys(argument.variables))
        return tuple(names)

    @cached_property
    def depth(self) -> int:
        """How deeply atoms are nested: 0 for a polynomial."""
        return max((1 + argument.depth for atom in self.terms for argument in atom.arguments), default=0)

    @property
    def is_number(self) -> bool:
        """Whether this is a rational constant; ``log(2)`` has no variables, but is not one."""
        return not (self.linear or self.quadratic or self.terms)

    @property
    def is_affine(self) -> bool:
        """Whether this is of degree one or less, with rational coefficients."""
        return not (self.quadratic or self.terms)

    @property
    def is_quadratic(self) -> bool:
        """Whether this is of degree two or less, with rational coefficients."""
        return not self.terms

    @property
    def polynomial(self) -> Self:
        """The expression without its atoms."""
        return type(self)(self.constant, self.linear, self.quadratic)

    @property
    def without_constant(self) -> Self:
        """The expression less its constant."""
        return type(self)(ZERO, self.linear, self.quadratic, self.terms)

    def single_term(self) -> tuple[Fraction, Atom] | None:
        """(c, atom) if the expression is c·atom and nothing else."""
        if self.constant or self.linear or self.quadratic or len(self.terms) != 1:
            return None
        ((atom, weight),) = self.terms.items()
        return weight, atom

    def ratio_to(self, other: NormalForm) -> Fraction | None:
        """The number c for which this expression is c·other, if there is one."""
        mine, theirs = self.coefficients(), other.coefficients()
        if mine.keys() != theirs.keys():
            return None
        ratios = {mine[key] / theirs[key] for key in mine}
        return ratios.pop() if len(ratios) == 1 else None

    def coefficients(self) -> dict[Any, Fraction]:
        """All that are not zero, the constant under None."""
        parts: tuple[Mapping[Any, Fraction], ...] = (self.linear, self.quadratic, self.terms)
        found = {key: c for part in parts for key, c in part.items()}
        return {None: self.constant, **found} if self.constant else found

    def atoms(self) -> Iterator[Atom]:
        """Every atom once, at any depth, inner ones first.

        Both arguments of abs(u) hold the atoms of u, so a walk that visits them twice takes exponential time.
        """
        return self._atoms(set())

    def _atoms(self, seen: set[Atom]) -> Iterator[Atom]:
        for atom in self.terms:
            if atom not in seen:
                seen.add(atom)
                for argument in atom.arguments:
                    yield from argument._atoms(seen)
                yield atom

    def scaled(self, factor: Fraction) -> Self:
        """factor · self."""
        if factor == 1:
            return self
        if not factor:
            return type(self)()
        return type(self)(
            self.constant and self.constant * factor,
            _scaled(self.linear, factor),
            _scaled(self.quadratic, factor),
            _scaled(self.terms, factor),
        )


def _scaled(part: Mapping[Any, Fraction], factor: Fraction) -> Mapping[Any, Fraction]:
    if not part:
        return {}
    if type(part) is Square:
        return Square(part.form, part.weight * factor)
    if factor == -1:
        return {key: -c for key, c in part.items()}
    return {key: c * factor for key, c in part.items()}
