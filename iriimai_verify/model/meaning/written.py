"""An expression or a constraint as its user wrote it, before anything is multiplied out or cancelled."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from ..atoms import Atom, Call, Custom, Maximum, Power, Product, RealPower
from ..normal_form import NormalForm


class Written(NamedTuple):
    """A node of the tree. `domains` says what each operation means.

    ======================  =====================================================================
    `op`                    `parts`
    ======================  =====================================================================
    "number", "name"        one Fraction, or one variable's name
    "pi"                    none
    "+"                     the summands, of which a subtracted one is a "neg" node
    "*"                     the factors from left to right, of which a divisor is an "inv" node
    "neg", "inv"            one node
    "^"                     the base and the exponent
    a function's name       its arguments, as in a problem file; "custom" for a Python function
    "<=", ">=", "=="        the two sides of a constraint, or the three of a range
    ">>", "<<"              the two sides of a matrix inequality, each a "matrix" or else 0
    "matrix", "row"         the rows, and the entries of one
    "defined"               the body of a constraint without bounds, which must have a value
    ======================  =====================================================================

    A part that came as data, or is too large to keep, is given in its normal form.
    """

    op: str
    parts: tuple[Any, ...] = ()

    def nodes(self) -> Iterator[Written]:
        """This node and all below it."""
        yield self
        for part in self.parts if self.op not in ("number", "name") else ():
            yield from part.nodes()


def number(value: Fraction | int) -> Written:
    """A rational constant."""
    return Written("number", (Fraction(value),))


def _atom(atom: Atom) -> Written:
    parts = tuple(map(normal_form, atom.arguments))
    if isinstance(atom, RealPower):
        return Written("^", (*parts, normal_form(atom.exponent)))
    if isinstance(atom, Power):
        return Written("^", (*parts, number(atom.exponent)))
    if isinstance(atom, Call | Custom | Maximum):
        return Written("custom" if isinstance(atom, Custom) else atom.name, parts)
    assert isinstance(atom, Product)
    pairs = zip(parts, atom.resembles_xlogx(), strict=True)
    return Written("*", tuple(Written("^", (part, number(1))) if marked else part for part, marked in pairs))


def normal_form(f: NormalForm) -> Written:
    """The tree of an expression's normal form."""

    def name(a: str) -> Written:
        return Written("name", (a,))

    terms = [
        (c, Written("^", (name(a), number(2))) if a == b else Written("*", (name(a), name(b))))
        for (a, b), c in f.quadratic.items()
    ]
    terms += [(c, name(a)) for a, c in f.linear.items()]
    terms += [(c, _atom(atom)) for atom, c in f.terms.items()]
    signed = [(c, term if abs(c) == 1 else Written("*", (number(abs(c)), term))) for c, term in terms]
    if f.constant or not signed:
        signed.append((f.constant, number(abs(f.constant))))
    summands = tuple(Written("neg", (term,)) if c < 0 else term for c, term in signed)
    return summands[0] if len(summands) == 1 else Written("+", summands)


def with_domain(tree: Written, needed: list[Atom]) -> Written:
    """The same value, but only where each of the atoms has one."""
    zeros = (Written("*", (number(0), _atom(atom))) for atom in needed)
    return Written("+", (tree, *zeros)) if needed else tree
