"""The terms of an expression that are not polynomials of degree two or less."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from .expression import Expr


class Atom:
    """A function of some expressions, its `arguments`. Atoms of the same structure are equal."""

    arguments: tuple[Expr, ...]

    @property
    def head(self) -> Hashable:
        """What tells this function from others of the same class."""
        return None

    @cached_property
    def _key(self) -> Hashable:
        return type(self), self.head, tuple(argument.key for argument in self.arguments)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Atom) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_key"}


@dataclass(frozen=True, eq=False)
class Call(Atom):
    """An elementary function, named as in `elementary.FUNCTIONS`, of one argument."""

    name: str
    arguments: tuple[Expr]

    @property
    def head(self) -> Hashable:
        return self.name


@dataclass(frozen=True, eq=False)
class Power(Atom):
    """Its one argument to a rational power.

    A fractional power needs a base of at least 0, and a negative power a base other than 0.
    """

    exponent: Fraction
    arguments: tuple[Expr]

    @property
    def head(self) -> Hashable:
        return self.exponent


@dataclass(frozen=True, eq=False)
class Product(Atom):
    """The product of two or more arguments, none of them a rational constant."""

    arguments: tuple[Expr, ...]


@dataclass(frozen=True, eq=False)
class Custom(Atom):
    """A user's own function. Its curvature is the user's word, so nothing about it can be certified.

    Each callable takes an mpmath context and the list of argument values.
    """

    name: str
    value: Callable[[Any, list[Any]], Any]
    gradient: Callable[[Any, list[Any]], Sequence[Any]]
    hessian: Callable[[Any, list[Any]], Any]
    curvature: Literal["convex", "concave"]
    harmonic_constant: Fraction | None
    arguments: tuple[Expr, ...]

    @property
    def head(self) -> Hashable:
        return self.value, self.gradient, self.hessian, self.curvature, self.harmonic_constant
