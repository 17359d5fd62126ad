"""Variables and smooth functions for writing problems in Python.

Each function takes expressions or numbers, and works element by element on a list or an array.
Problem files have the same functions under the same names.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from .elementary import FUNCTIONS
from .expression import ONE, Expr, call, power, total

_HALF = Fraction(1, 2)


def _plain(name: str) -> Callable[[Expr], Expr]:
    return lambda u: call(name, u)


def _logarithm(base: int) -> Callable[[Expr], Expr]:
    return lambda u: call("log", u) / call("log", Expr(Fraction(base)))


UNARY: dict[str, Callable[[Expr], Expr]] = {name: _plain(name) for name in FUNCTIONS} | {
    "sqrt": lambda u: power(u, _HALF),
    "ln": _plain("log"),
    "log1p": lambda u: call("log", 1 + u),
    "expm1": lambda u: call("exp", u) - 1,
    "log2": _logarithm(2),
    "log10": _logarithm(10),
    "square": lambda u: power(u, 2 * ONE),
    "entropy": lambda u: -call("xlogx", u),
    "sigmoid": lambda u: call("exp", -call("softplus", -u)),
    "arctan": _plain("atan"),
    "arcsinh": _plain("asinh"),
}


def log_sum_exp(arguments: list[Expr]) -> Expr:
    """log Σ exp(u)."""
    return arguments[0] if len(arguments) == 1 else call("log", total(call("exp", u) for u in arguments))
