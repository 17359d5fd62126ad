"""Real-valued terms of Coq's standard library, and their text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from gmpy2 import mpz, remove

#: Coq's levels: a lower one binds more tightly.
_LEVELS = {"+": 50, "-": 50, "*": 40, "/": 40, "neg": 35, "^": 30}
_APPLICATION = 10
#: A decimal with more zeros than this after the point is written with an exponent.
_ZEROS = 5
#: So is an integer that ends in this many zeros.
_ROUND = 16


class Unsupported(Exception):
    """The library has no proof for this problem. The message names what stopped it."""


@dataclass(frozen=True)
class Term:
    """A term exactly as Coq reads its text.

    `op` is "number" (`value` is an integer or a terminating decimal, as a Fraction), "variable" (`value`
    is its index from 0), one of ``+ - * /`` (two or more `args`, taken from the left), "neg", "^" (`value`
    is a natural number), or the name of a function in Coq, which may be the constant "PI".
    """

    op: str
    args: tuple[Term, ...] = ()
    value: Any = None

    def subterms(self) -> Iterator[Term]:
        """This term and every one within it, inner ones first."""
        for argument in self.args:
            yield from argument.subterms()
        yield self

    def text(self, names: Sequence[str], level: int = 100) -> str:
        """The text, in brackets if it binds less tightly than `level` asks."""
        if self.op == "variable":
            return names[int(self.value)]
        if self.op == "number":
            own, text = _LEVELS["neg"] if self.value < 0 else 0, numeral(self.value)
        elif self.op == "neg":
            own, text = _LEVELS["neg"], f"- {self.args[0].text(names, _LEVELS['^'])}"
        elif self.op == "^":
            own, text = _LEVELS["^"], f"{self.args[0].text(names, 0)} ^ {self.value}"
        elif self.op in _LEVELS:
            own, (first, *rest) = _LEVELS[self.op], self.args
            # A sign after an operator gets brackets, which Coq does not need but a reader does.
            parts = [part.text(names, 0 if part.is_signed else own - 1) for part in rest]
            text = f" {self.op} ".join([first.text(names, own), *parts])
        else:
            own = _APPLICATION if self.args else 0
            text = " ".join([self.op, *(argument.text(names, 0) for argument in self.args)])
        return f"({text})" if own > level else text

    @property
    def is_signed(self) -> bool:
        """Whether this is a negation or a negative number."""
        return self.op == "neg" or (self.op == "number" and self.value < 0)


class Condition(NamedTuple):
    """``left relation right``, with one of ``<= < >= > = <>``.

    `constraint` is the name of the constraint that it states a side of, or None for a domain condition.
    """

    left: Term
    relation: str
    right: Term
    constraint: str | None = None

    def text(self, names: Sequence[str]) -> str:
        """The comparison as Coq reads it."""
        return f"{self.left.text(names)} {self.relation} {self.right.text(names)}"


def decimal_parts(value: Fraction) -> tuple[int, int] | None:
    """(p, k) with value = p/10^k and k ≥ 0 least, if there are such integers."""
    rest, twos = remove(mpz(value.denominator), 2)
    rest, fives = remove(rest, 5)
    places = int(max(twos, fives))
    return (value.numerator * 10**places // value.denominator, places) if rest == 1 else None


def numeral(value: Fraction) -> str:
    """An integer or a decimal. Coq reads ``IZR p``, ``Q2R (p # 10^k)``, or one of those over 10^e."""
    parts = decimal_parts(value)
    assert parts is not None
    sign, digits, places = "-" * (value < 0), str(mpz(abs(parts[0]))), parts[1]
    if not places:
        return sign + digits
    if places - len(digits) > _ZEROS:
        mantissa = f"{digits[0]}.{digits[1:]}".rstrip(".")
        return f"{sign}{mantissa}e-{places - len(digits) + 1}"
    digits = digits.zfill(places + 1)
    return f"{sign}{digits[:-places]}.{digits[-places:]}"


def number(value: Fraction | int) -> Term:
    """A rational: a numeral, a quotient of integers, or a multiple of a large power of 10."""
    value = Fraction(value)
    if value.denominator == 1 and value and not value % 10**_ROUND:
        top, zeros = remove(mpz(value.numerator), 10)
        return Term("*", (number(int(top)), Term("^", (number(10),), int(zeros))))
    if decimal_parts(value) is None:
        return Term("/", (number(value.numerator), number(value.denominator)))
    return Term("number", value=value)


ZERO, ONE = number(0), number(1)


def negated(term: Term) -> Term:
    """-term. Coq takes a sign before a numeral for a part of it."""
    if term.op == "number" and term.value >= 0:
        return number(-term.value)
    return Term("neg", (term,))
