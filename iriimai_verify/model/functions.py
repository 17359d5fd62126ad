"""Variables and functions for writing problems in Python.

Each function takes an expression or a number, and works entry by entry on a vector, a list or an array.
Problem files have the same functions under the same names.
"""

import inspect
import operator
import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import product
from typing import Any, Literal, overload

from ..errors import InputError
from .atoms import Custom
from .expression import Expr, from_atom, summed, variable
from .language.catalogue import applied
from .language.catalogue import pi as pi
from .language.operations import entrywise, extreme, p_norm
from .language.vector import Vector, as_vector
from .meaning.domains import of_data
from .numbers import exact, shorten


def variables(
    names: str | Iterable[str], count: int | Sequence[int] | None = None, *, symmetric: bool = False
) -> Vector:
    """A vector of variables: ``x, y = variables("x y")``, or ``variables("x", 3)`` for x0, x1 and x2.

    ``variables("X", (2, 3))`` is a matrix of X0_0, ..., X1_2. In a `symmetric` one, X0_1 stands below
    the diagonal too. One string is split at blanks and commas; the strings of a list are taken as they are.
    """
    if not isinstance(names, Iterable):
        raise InputError(f'variables needs names, as in variables("x", 3), not {shorten(repr(names))}')
    given = re.findall(r"[^\s,]+", names) if isinstance(names, str) else list(names)
    if not given or not all(isinstance(name, str) and name for name in given):
        raise InputError('variables needs one or more names, as in variables("x y")')
    shape = None
    if count is not None:
        sizes: list[Any] = list(count) if isinstance(count, tuple | list) else [count]
        if len(given) > 1 or not sizes or not all(hasattr(n, "__index__") and n >= 1 for n in sizes):
            raise InputError('a count of at least 1, or a shape, goes with one name, as in variables("x", 3)')
        shape = tuple(map(operator.index, sizes))
        given = [given[0] + "_".join(map(str, place)) for place in product(*map(range, shape))]
    if len(set(given)) < len(given):
        raise InputError("two variables have the same name")
    entries = list(map(variable, given))
    if symmetric:
        if shape is None or len(shape) != 2 or shape[0] != shape[1]:
            raise InputError('a symmetric matrix is square, as in variables("X", (3, 3), symmetric=True)')
        n = shape[0]
        entries = [entries[min(i, j) * n + max(i, j)] for i in range(n) for j in range(n)]
    return Vector(entries, shape)


def _flatten(arguments: Iterable[Any]) -> list[Expr]:
    """The expressions among some arguments, each of which may hold many."""
    return [entry for argument in arguments for entry in as_vector(argument).flat]


class _Function:
    """A function of one argument that also takes many at once."""

    def __init__(self, name: str, doc: str) -> None:
        self.__name__ = name
        self.__doc__ = doc

    @overload
    def __call__(self, u: Expr | Fraction | float | str) -> Expr: ...
    @overload
    def __call__(self, u: object) -> Any: ...
    def __call__(self, u: object) -> Any:
        return entrywise(self.__name__, u)

    def __repr__(self) -> str:
        return f"<function {self.__name__}>"


absolute = _Function("abs", "The absolute value, which Python's `abs` gives too.")
exp = _Function("exp", "The exponential function.")
log = _Function("log", "The natural logarithm, for u > 0.")
sqrt = _Function("sqrt", "The square root, for u ≥ 0.")
log1p = _Function("log1p", "log(1 + u).")
expm1 = _Function("expm1", "exp(u) - 1.")
log2 = _Function("log2", "The logarithm to base 2.")
log10 = _Function("log10", "The logarithm to base 10.")
xlogx = _Function("xlogx", "u·log(u), which is 0 at u = 0.")
entropy = _Function("entropy", "-u·log(u), which is 0 at u = 0.")
softplus = _Function("softplus", "log(1 + exp(u)).")
sigmoid = _Function("sigmoid", "1/(1 + exp(-u)).")
logcosh = _Function("logcosh", "log(cosh(u)).")
log_normcdf = _Function("log_normcdf", "log Φ(u), where Φ is the standard normal distribution function.")
cosh = _Function("cosh", "The hyperbolic cosine.")
sinh = _Function("sinh", "The hyperbolic sine.")
tanh = _Function("tanh", "The hyperbolic tangent.")
asinh = _Function("asinh", "The inverse hyperbolic sine.")
sin = _Function("sin", "The sine, in radians.")
cos = _Function("cos", "The cosine, in radians.")
tan = _Function("tan", "The tangent, in radians.")
atan = _Function("atan", "The inverse tangent.")


def logsumexp(*arguments: object) -> Expr:
    """log Σ exp(u), over several arguments or the entries of a vector: a smooth stand-in for max."""
    return applied("logsumexp", _flatten(arguments))


def maximum(*arguments: object) -> Any:
    """The greatest of several arguments, entry by entry; or the greatest entry of a single vector."""
    return extreme("max", *arguments) if len(arguments) == 1 else entrywise("max", *arguments)


def minimum(*arguments: object) -> Any:
    """The least of several arguments, entry by entry; or the least entry of a single vector."""
    return extreme("min", *arguments) if len(arguments) == 1 else entrywise("min", *arguments)


def norm(u: object, p: object = 2, axis: int | None = None) -> Any:
    """The p-norm of the entries of a vector or list, for p ≥ 1 or ``"inf"``; or of a matrix along an axis."""
    if isinstance(u, Expr) and (isinstance(p, Expr) or p != 2):
        raise InputError("norm takes one vector or list, as in norm([x, y])")
    return p_norm(u, p, axis)


def total(parts: Iterable[object]) -> Expr:
    """The sum of expressions and numbers, in time linear in their size, unlike the built-in `sum`."""
    return summed(parts)


def _check_callable(function: object, what: str) -> None:
    if not callable(function):
        raise InputError(f"the {what} must be a function, not {shorten(repr(function))}")
    try:
        inspect.signature(function).bind(None, None)
    except TypeError:
        raise InputError(f"the {what} must take (ctx, u): an mpmath context and a list of numbers") from None
    except ValueError:
        pass  # A built-in need not tell its signature.


def smooth_function(
    value: Callable[[Any, list[Any]], Any],
    gradient: Callable[[Any, list[Any]], Sequence[Any]],
    hessian: Callable[[Any, list[Any]], Any],
    *,
    curvature: Literal["convex", "concave"] = "convex",
    harmonic_constant: object = None,
    name: str = "f",
) -> Callable[..., Expr]:
    """One's own function, to be applied to expressions like `exp`.

    Each callable takes an mpmath context and the list u of argument values, and computes with that
    context: `value` a number, `gradient` a list, and `hessian` a list of rows. The curvature and the
    harmonic constant are taken on the caller's word, so an answer that rests on them is never certified.
    """
    for function, what in ((value, "value"), (gradient, "gradient"), (hessian, "Hessian")):
        _check_callable(function, what)
    if curvature not in ("convex", "concave"):
        raise InputError(f"the curvature is 'convex' or 'concave', not {shorten(repr(curvature))}")
    constant = None if harmonic_constant is None else exact(harmonic_constant)
    if constant is not None and constant < 1:
        raise InputError("a harmonic constant is at least 1")

    def apply(*arguments: object) -> Expr:
        entries = tuple(_flatten(arguments))
        if not entries:
            raise InputError(f"{name} needs at least one argument")
        result = from_atom(Custom(name, value, gradient, hessian, curvature, constant, entries))
        return result.having(of_data([*entries, result]))

    return apply
