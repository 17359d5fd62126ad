"""Exact ways to take an expression apart."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from itertools import product
from math import prod
from typing import Any

from ...model.atoms import Atom, Call, Power, Product
from ...model.expression import ONE, Expr, multiply, total

#: The variable of a function of one affine form.
T = "t"
#: The most terms that one product is multiplied out into.
_MULTIPLIED = 16


def alone(atom: Atom) -> Expr:
    """The expression 1·atom."""
    return Expr(terms={atom: ONE})


class _Symbols:
    """The arithmetic that turns a record's formula into an expression. It simplifies nothing."""

    def number(self, value: Fraction) -> Expr:
        return Expr(value)

    def apply(self, name: str, x: Expr) -> Expr:
        return alone(Call(name, (x,)))

    def power(self, x: Expr, exponent: Fraction) -> Expr:
        return alone(Power(exponent, (x,)))


SYMBOLS = _Symbols()


def with_arguments(atom: Any, arguments: list[Expr]) -> Atom:
    """The same outer function of other arguments, with nothing simplified."""
    changed: Atom = replace(atom, arguments=tuple(arguments))
    return changed


def normalised(u: Expr) -> tuple[Fraction, Expr]:
    """(c, v) with u = c·v + u.constant and c > 0, where v's largest coefficient is ±1."""
    c = max(abs(c) for part in (u.linear, u.quadratic, u.terms) for c in part.values())
    return c, u.without_constant if c == 1 else u.without_constant.scaled(1 / c)


def components(f: Expr) -> list[Expr]:
    """The nonlinear part of f as a sum of expressions that share no variable."""
    parent: dict[str, str] = {}

    def root(a: str) -> str:
        while parent.setdefault(a, a) != a:
            parent[a] = parent[parent[a]]
            a = parent[a]
        return a

    names = {atom: alone(atom).variables for atom in f.terms}
    for group in filter(None, (*f.quadratic, *names.values())):
        first = root(group[0])
        for a in group:
            if parent.get(a) != first:
                parent[root(a)] = first
    parts: dict[Hashable, tuple[dict[tuple[str, str], Fraction], dict[Atom, Fraction]]] = {}
    for pair, c in f.quadratic.items():
        parts.setdefault(root(pair[0]), ({}, {}))[0][pair] = c
    for atom, c in f.terms.items():
        parts.setdefault(root(names[atom][0]) if names[atom] else None, ({}, {}))[1][atom] = c
    return [Expr(quadratic=quadratic, terms=terms) for quadratic, terms in parts.values()]


def multiplied_out(f: Expr) -> Expr | None:
    """f with its short products and squares of sums multiplied out; None if it has none."""
    parts, changed = [f.polynomial], False
    for atom, c in f.terms.items():
        is_square = isinstance(atom, Power) and atom.exponent == 2
        factors = atom.arguments * (2 if is_square else isinstance(atom, Product))
        sizes = (len(u.linear) + len(u.quadratic) + len(u.terms) + bool(u.constant) for u in factors)
        if 1 < prod(sizes) <= _MULTIPLIED:
            parts += [reduce(multiply, choice).scaled(c) for choice in product(*map(_summands, factors))]
            changed = True
        else:
            parts.append(Expr(terms={atom: c}))
    return total(parts) if changed else None


def _summands(u: Expr) -> list[Expr]:
    found = [Expr(linear={a: c}) for a, c in u.linear.items()]
    found += [Expr(quadratic={pair: c}) for pair, c in u.quadratic.items()]
    found += [Expr(terms={atom: c}) for atom, c in u.terms.items()]
    return [*found, Expr(u.constant)] if u.constant else found


def partial(q: Expr, a: str) -> Expr:
    """The derivative of the polynomial part of q with respect to the variable a."""
    pairs = ((pair, c) for pair, c in q.quadratic.items() if a in pair)
    linear = {(j if i == a else i): 2 * c if i == j else c for (i, j), c in pairs}
    return Expr(q.linear.get(a, Fraction(0)), linear)


def _polynomials(f: Expr) -> Iterator[Expr]:
    yield f
    for atom in f.atoms():
        yield from atom.arguments


def as_ridge(f: Expr) -> tuple[Expr, Expr] | None:
    """A linear form a, and φ in the variable `T`, with f = φ(a), if f is plainly of that kind."""
    first = next((p for p in _polynomials(f) if p.linear or p.quadratic), None)
    if first is None:
        return None
    direction = first.linear or partial(first, next(iter(first.quadratic))[0]).linear
    lead = min(direction)
    a = Expr(linear=direction).scaled(1 / direction[lead])
    size = len(direction)
    for p in _polynomials(f):
        if p.linear and Expr(linear=p.linear).ratio_to(a) is None:
            return None
        if p.quadratic and (
            len(p.quadratic) != size * (size + 1) // 2
            or Expr(quadratic=p.quadratic).ratio_to(multiply(a, a)) is None
        ):
            return None

    atoms: dict[Atom, Atom] = {}

    def along(p: Expr) -> Expr:
        linear = {T: p.linear[lead]} if p.linear else {}
        quadratic = {(T, T): p.quadratic[lead, lead]} if p.quadratic else {}
        return Expr(p.constant, linear, quadratic, {atoms[atom]: c for atom, c in p.terms.items()})

    for atom in f.atoms():
        atoms[atom] = with_arguments(atom, list(map(along, atom.arguments)))
    return a, along(f)
