"""The terms of an expression that are not polynomials of degree two or less."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, chain, islice
from operator import mul
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from .elementary import FUNCTIONS
from .elementary.record import Elementary

if TYPE_CHECKING:
    from .expression import Expr


class Atom:
    """A function of some expressions, its `arguments`. Atoms of the same structure are equal."""

    arguments: tuple[Expr, ...]

    @property
    def function(self) -> Elementary | None:
        """The record of the outer function, if that is an elementary one."""
        return None

    @property
    def head(self) -> Hashable:
        """What tells this function from others of the same class."""
        return None

    @cached_property
    def _key(self) -> Hashable:
        return type(self), self.head, tuple(argument.key for argument in self.arguments)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Atom):
            return False
        if self._key is not other._key:
            if self._hash != other._hash or self._key != other._key:
                return False
            # An atom may occur in many arguments. With one key between them, these two are compared once.
            vars(self)["_key"] = other._key
        return True

    @cached_property
    def _hash(self) -> int:
        return hash(self._key)

    def __hash__(self) -> int:
        return self._hash

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_key", "_hash")}


@dataclass(frozen=True, eq=False)
class Call(Atom):
    """An elementary function, named as in `elementary.FUNCTIONS`, of one argument."""

    name: str
    arguments: tuple[Expr]

    @property
    def function(self) -> Elementary | None:
        return FUNCTIONS[self.name]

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
class RealPower(Call):
    """Its one argument, which must be at least 0, to a constant power that is not written as a rational.

    The exponent lies between `least` and `most`. If a whole number does too, the power may or may not have
    a value at a negative base, so a problem is accepted only if its other constraints rule such a base out.
    """

    exponent: Expr
    least: Fraction
    most: Fraction

    @staticmethod
    def of(base: Expr, exponent: Expr) -> RealPower:
        """base^exponent."""
        return RealPower("pow", (base,), exponent, *exponent.exponent_bounds)

    @property
    def function(self) -> None:
        return None

    @property
    def head(self) -> Hashable:
        return self.exponent.key

    @property
    def may_be_whole(self) -> bool:
        """Whether the exponent could not be told from a whole number."""
        return self.most // 1 >= self.least

    @property
    def is_rising(self) -> bool:
        """Whether the exponent is certainly positive, so that the value at 0 is 0."""
        return self.least > 0


@dataclass(frozen=True, eq=False)
class Product(Atom):
    """The product of two or more arguments, none of them a rational constant."""

    arguments: tuple[Expr, ...]

    def resembles_xlogx(self) -> list[bool]:
        """For each factor, whether it is a log that would read as part of u·log(u) in this order."""
        marks = [False] * len(self.arguments)
        atoms = (single and single[1] for single in (factor.single_term() for factor in self.arguments))
        logs = {k: a.arguments[0] for k, a in enumerate(atoms) if isinstance(a, Call) and a.name == "log"}
        # A first factor meets the second. Any other meets the product of those before it.
        partners = chain(self.arguments[1:2], accumulate(self.arguments, mul))
        for k, partner in enumerate(islice(partners, max(logs, default=-1) + 1)):
            marks[k] = k in logs and bool(partner.ratio_to(logs[k]))
        return marks


@dataclass(frozen=True, eq=False)
class Maximum(Atom):
    """The greatest of two or more different arguments. |u| is that of u and -u."""

    arguments: tuple[Expr, ...]
    name: ClassVar[str] = "max"

    @property
    def is_abs(self) -> bool:
        """Whether the arguments are u and -u."""
        return len(self.arguments) == 2 and self.arguments[0].ratio_to(self.arguments[1]) == -1

    @cached_property
    def _key(self) -> Hashable:
        return Maximum, frozenset(argument.key for argument in self.arguments)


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
