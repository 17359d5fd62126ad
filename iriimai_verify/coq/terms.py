"""Trees of `Written` that Coq can read, and their text.

Such a *term* differs from a tree of the user's in three ways. A function has its name in Coq, and π is "PI".
A number is an integer or a terminating decimal. The exponent of "^" is a natural number.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from gmpy2 import mpz, remove

from ..model.meaning.written import Written

#: Coq's levels: a lower one binds more tightly.
_LEVELS = {"+": 50, "*": 40, "neg": 35, "^": 30}
#: In a sum or a product, the node that stands for the inverse operation, and that operation's symbol.
_INVERSES = {"+": ("neg", "-"), "*": ("inv", "/")}
_APPLICATION = 10
#: A decimal with more zeros than this after the point is written with an exponent.
_ZEROS = 5
#: So is an integer that ends in this many zeros.
_ROUND = 16


class Unsupported(Exception):
    """The library has no proof for this problem. The message names what stopped it."""


def call(op: str, *parts: Written) -> Written:
    """A function or an operator with its arguments."""
    return Written(op, parts)


def named(name: str) -> Written:
    """A variable."""
    return Written("name", (name,))


def difference(left: Written, right: Written) -> Written:
    """left - right."""
    return call("+", left, call("neg", right))


def quotient(top: Written, bottom: Written) -> Written:
    """top / bottom."""
    return call("*", top, call("inv", bottom))


def arguments(term: Written) -> tuple[Written, ...]:
    """The terms directly within a term."""
    return () if term.op in ("number", "name") else term.parts


def operations(chain: Written) -> list[tuple[str, Written]]:
    """What a sum or a product does to its first part, from the left: one of ``+ - * /``, and an operand."""
    mark, inverse = _INVERSES[chain.op]
    return [(inverse, part.parts[0]) if part.op == mark else (chain.op, part) for part in chain.parts[1:]]


def substituted(term: Written, images: Mapping[Written, Written]) -> Written:
    """A term with these images in place of the outermost parts that have one."""
    if not (images and arguments(term)) or term in images:
        return images.get(term, term)
    return call(term.op, *(substituted(part, images) for part in term.parts))


def _is_signed(term: Written) -> bool:
    return term.op == "neg" or (term.op == "number" and term.parts[0] < 0)


def text(term: Written, names: Mapping[str, str] | None = None, level: int = 100) -> str:
    """The text, with these identifiers, in brackets if it binds less tightly than `level` asks."""
    op, parts = term
    if op == "name":
        return str(names[parts[0]] if names else parts[0])
    if op == "number":
        own, body = _LEVELS["neg"] if parts[0] < 0 else 0, numeral(parts[0])
    elif op == "neg":
        own, body = _LEVELS[op], f"- {text(parts[0], names, _LEVELS['^'])}"
    elif op == "^":
        own, body = _LEVELS[op], f"{text(parts[0], names, 0)} ^ {text(parts[1])}"
    elif op in _INVERSES:
        own = _LEVELS[op]
        body = text(parts[0], names, own)
        for symbol, operand in operations(term):
            # A sign after an operator gets brackets, which Coq does not need but a reader does.
            body += f" {symbol} {text(operand, names, 0 if _is_signed(operand) else own - 1)}"
    else:
        own = _APPLICATION if parts else 0
        body = " ".join([op, *(text(part, names, 0) for part in parts)])
    return f"({body})" if own > level else body


class Proposition(NamedTuple):
    """``left relation right``, with one of ``<= < >= > = <>``.

    `constraint` is the name of the constraint that it states a side of, or None for a domain condition.
    """

    left: Written
    relation: str
    right: Written
    constraint: str | None = None

    def text(self, names: Mapping[str, str] | None = None) -> str:
        """The comparison as Coq reads it."""
        return f"{text(self.left, names)} {self.relation} {text(self.right, names)}"


class StatedMatrix(NamedTuple):
    """The matrix, by rows, that the constraint of that name keeps semidefinite."""

    rows: list[list[Written]]
    constraint: str


def _decimal_parts(value: Fraction) -> tuple[int, int] | None:
    """(p, k) with value = p/10^k and k ≥ 0 least, if there are such integers."""
    rest, twos = remove(mpz(value.denominator), 2)
    rest, fives = remove(rest, 5)
    places = int(max(twos, fives))
    return (value.numerator * 10**places // value.denominator, places) if rest == 1 else None


def numeral(value: Fraction) -> str:
    """An integer or a decimal. Coq reads ``IZR p``, ``Q2R (p # 10^k)``, or one of those over 10^e."""
    parts = _decimal_parts(value)
    assert parts is not None
    sign, digits, places = "-" if value < 0 else "", str(mpz(abs(parts[0]))), parts[1]
    if not places:
        return sign + digits
    if places - len(digits) > _ZEROS:
        mantissa = f"{digits[0]}.{digits[1:]}".rstrip(".")
        return f"{sign}{mantissa}e-{places - len(digits) + 1}"
    digits = digits.zfill(places + 1)
    return f"{sign}{digits[:-places]}.{digits[-places:]}"


def number(value: Fraction | int) -> Written:
    """A rational: a numeral, a quotient of integers, or a multiple of a large power of 10."""
    value = Fraction(value)
    if value.denominator == 1 and value and not value % 10**_ROUND:
        top, zeros = remove(mpz(value.numerator), 10)
        return call("*", number(int(top)), call("^", number(10), number(int(zeros))))
    if _decimal_parts(value) is None:
        return quotient(number(value.numerator), number(value.denominator))
    return Written("number", (value,))


ZERO, ONE = number(0), number(1)


def negated(term: Written) -> Written:
    """-term. Coq takes a sign before a numeral for a part of it."""
    if term.op == "number" and term.parts[0] >= 0:
        return number(-term.parts[0])
    return call("neg", term)
