"""The functions that a problem may name, in files and in Python alike."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from gmpy2 import remove

from ...errors import InputError
from ..atoms import Atom, Maximum
from ..elementary import FUNCTIONS
from ..elementary.record import Elementary
from ..expression import ONE, Expr, call, greatest, power, summed, total
from ..meaning.domains import in_domain, nonnegative, of_call, positive
from .squares import sum_of_squares


class Unary(NamedTuple):
    """A function of one argument: its normal form, and the condition under which it has a value."""

    value: Callable[[Expr], Expr]
    condition: Callable[[Expr], Atom | None]


def _elementary(function: Elementary) -> Unary:
    return Unary(partial(call, function.name), partial(in_domain, function))


def _always(u: Expr) -> None:
    return None


def _logarithm(base: int) -> Callable[[Expr], Expr]:
    def logarithm(u: Expr) -> Expr:
        if u.is_number and u.constant > 0:
            (top, p), (bottom, q) = (remove(n, base) for n in u.constant.as_integer_ratio())
            if top == bottom == 1:
                return Expr(Fraction(int(p - q)))
        return call("log", u) / call("log", Expr(Fraction(base)))

    return logarithm


#: The elementary functions under all their names, and those that are short for a formula in them.
UNARY = {name: _elementary(f) for f in FUNCTIONS.values() for name in (f.name, *f.aliases)} | {
    "sqrt": Unary(lambda u: power(u, ONE / 2), nonnegative),
    "square": Unary(lambda u: power(u, 2 * ONE), _always),
    "log1p": Unary(lambda u: call("log", 1 + u), lambda u: positive(u + 1)),
    "expm1": Unary(lambda u: call("exp", u) - 1, _always),
    "log2": Unary(_logarithm(2), positive),
    "log10": Unary(_logarithm(10), positive),
    "entropy": Unary(lambda u: -call("xlogx", u), nonnegative),
    "sigmoid": Unary(lambda u: call("exp", -call("softplus", -u)), _always),
    "abs": Unary(abs, _always),
}


def _logsumexp(entries: Sequence[Expr]) -> Expr:
    return entries[0] if len(entries) == 1 else call("log", total(call("exp", u) for u in entries))


def _norm(entries: Sequence[Expr]) -> Expr:
    """The square of |u| is that of u, and a norm of one entry is an absolute value."""
    if len(entries) == 1:
        return abs(entries[0])
    return power(sum_of_squares([*map(_without_abs, entries)]), ONE / 2)


def _without_abs(u: Expr) -> Expr:
    weight, atom = u.single_term() or (ONE, None)
    if isinstance(atom, Maximum) and len(atom.arguments) == 2 and atom.arguments[0].is_affine:
        return atom.arguments[0].scaled(weight) if total(atom.arguments).key == Expr().key else u
    return u


#: The same for the functions of one or more arguments.
VARIADIC: dict[str, Callable[[Sequence[Expr]], Expr]] = {
    "logsumexp": _logsumexp,
    "max": greatest,
    "min": lambda entries: greatest(u.scaled(-ONE) for u in entries).scaled(-ONE),
    "norm": _norm,
}


#: The 1-norm and the ∞-norm, which are short for the sum and the greatest of the absolute values.
_OF_SIZES = ("norm1", "norminf")
OF_SEVERAL = (*VARIADIC, *_OF_SIZES)


def applied(name: str, arguments: Sequence[Expr]) -> Expr:
    """A function of `UNARY` or `OF_SEVERAL`, as a user writes it."""
    if not arguments:
        raise InputError(f"{name} needs at least one argument")
    if name in _OF_SIZES:
        sizes = [applied("abs", [u]) for u in arguments]
        return summed(sizes) if name == "norm1" else applied("max", sizes)
    if name in VARIADIC:
        return VARIADIC[name](arguments).having(of_call(name, arguments, None))
    (u,) = arguments
    return as_call(name, u, UNARY[name].value(u))


def as_call(name: str, u: Expr, value: Expr) -> Expr:
    """`value`, the normal form of a function of `UNARY` at u, with the domain of that function."""
    return value.having(of_call(name, [u], UNARY[name].condition(u)))


pi = call("atan", Expr(ONE)).scaled(4 * ONE).having(of_call("pi", [], None))
