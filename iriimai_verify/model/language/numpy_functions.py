"""NumPy's own functions on expressions: ``np.exp(x)``, ``np.maximum(x, 0)``, ``np.linalg.norm(x, 1)``."""

import dis
import operator
import sys
from collections.abc import Callable
from functools import partial
from types import FrameType
from typing import Any

from ...errors import InputError
from ..expression import Expr, as_expr, summed
from .arrays import is_infinite, is_sequence
from .catalogue import UNARY, applied
from .matrix_classes import matrix_class, require_arrays
from .operations import along, broadcast, entrywise, extreme, p_norm, shaped, unpacked

WHAT_TO_WRITE = (
    "write it with operators, @, sum, and entrywise functions such as numpy.exp, log, abs and maximum"
)


def _operand(value: Any) -> Any:
    """An expression or a vector of them, so that its operators are ours."""
    if isinstance(value, Expr) or not is_sequence(value):
        return as_expr(value)
    return Expr.vector(*unpacked(value), matrix_class=matrix_class(value))


def _is_ours(value: object) -> bool:
    return getattr(type(value), "__array_ufunc__", None) is ufunc


def _binary(name: str, reflected: str) -> Callable[[Any, Any], Any]:
    """An operator, asked of whichever operand is ours, so that it does not come back to NumPy."""

    def apply(left: Any, right: Any) -> Any:
        ours, method, other = (left, name, right) if _is_ours(left) else (right, reflected, left)
        return getattr(
            Expr.vector([ours], None) if "matmul" in name and isinstance(ours, Expr) else ours, method
        )(other)

    return apply


def _xlogy(u: Any, v: Any) -> Any:
    """u·log(v), which is 0 where u is the number 0."""
    pairs, shape = broadcast(u, v)
    terms = [
        as_expr(a) * (applied("log", [as_expr(b)]) if as_expr(a).key != Expr().key else b) for a, b in pairs
    ]
    return shaped(terms, shape, [u, v])


_NAMES = {"absolute": "abs", "fabs": "abs", "maximum": "max", "fmax": "max", "minimum": "min", "fmin": "min"}
_NAMES |= {"hypot": "norm", "logaddexp": "logsumexp", "expit": "sigmoid", "entr": "entropy"}
_OPERATORS = {"add": "add", "subtract": "sub", "multiply": "mul", "divide": "truediv", "matmul": "matmul"}
_OPERATORS |= {"power": "pow", "float_power": "pow", "right_shift": "rshift", "left_shift": "lshift"}
_RELATIONS = {
    "less_equal": "le ge",
    "greater_equal": "ge le",
    "equal": "eq eq",
    "less": "lt gt",
    "greater": "gt lt",
}

#: By the name of a universal function of NumPy or of scipy.special.
_UFUNCS: dict[str, Callable[..., Any]] = {
    **{name: partial(entrywise, _NAMES.get(name, name)) for name in (*UNARY, *_NAMES)},
    **{name: _binary(f"__{op}__", f"__r{op}__") for name, op in _OPERATORS.items()},
    **{name: _binary(*(f"__{op}__" for op in ops.split())) for name, ops in _RELATIONS.items()},
    "negative": operator.neg,
    "positive": operator.pos,
    "reciprocal": lambda u: 1 / u,
    "exp2": lambda u: 2**u,
    "log_expit": lambda u: -entrywise("softplus", -u),
    "xlogy": _xlogy,
}


_JUMPING = ("where", "sign", "floor", "ceil", "rint", "round", "argmax", "argmin", "sort", "not_equal")


def _refusal(name: str) -> InputError:
    if name in _JUMPING:
        return InputError(
            f"numpy.{name} has no convex meaning: write a kink with numpy.maximum, minimum or abs"
        )
    if name in ("eig", "eigh", "eigvals", "eigvalsh"):
        return InputError(
            f"numpy.linalg.{name} takes no expressions: to bound the eigenvalues, write X << t*numpy.eye(n)"
        )
    return InputError(f"numpy.{name} does not take expressions: {WHAT_TO_WRITE}")


def _is_augmented_assignment(caller: FrameType) -> bool:
    """Whether NumPy was reached by an operator. A call with ``out=`` would expect the array to be filled."""
    return not dis.opname[caller.f_code.co_code[caller.f_lasti]].startswith(("CALL", "PRECALL"))


def ufunc(_: object, function: Any, method: str, *inputs: Any, **options: Any) -> Any:
    """``__array_ufunc__``. ``array += x`` binds the name to a new vector, and leaves the array alone."""
    if options.get("out", (None,))[0] is inputs[0] and _is_augmented_assignment(sys._getframe(1)):
        del options["out"]
    if method != "__call__" or options or function.__name__ not in _UFUNCS:
        raise _refusal(
            function.__name__
            + ("" if method == "__call__" else f".{method}")
            + " with options" * bool(options)
        )
    return _UFUNCS[function.__name__](*inputs)


def _norm(x: Any, ord: Any = None, axis: int | None = None, keepdims: bool = False) -> Any:
    if ord in (None, "fro") or axis is not None or len(unpacked(x)[1]) < 2:
        return p_norm(x, 2 if ord in (None, "fro") else ord, axis, keepdims)
    if unpacked(x)[1][0] == 1:  # M @ x is a row if M is a numpy.matrix, and gets the norm of a matrix.
        require_arrays("this norm", x)
    if ord != "nuc" and (ord == 1 or is_infinite(ord, 1)):
        return extreme("max", p_norm(Expr.vector(*unpacked(x)), 1, int(ord != 1), keepdims), None, keepdims)
    raise InputError(
        "write 'fro', 1 or inf for the norm of a matrix, or bound its largest singular value by t with "
        "numpy.block([[t*I, A], [A.T, t*I]]) >> 0"
    )


def _dot(a: Any, b: Any) -> Any:
    return _UFUNCS["matmul" if is_sequence(a) and is_sequence(b) else "multiply"](a, b)


def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    a_min, a_max = (min if a_min is None else a_min), (max if a_max is None else a_max)
    raised = a if a_min is None or is_infinite(a_min, -1) else entrywise("max", a, a_min)
    return raised if a_max is None or is_infinite(a_max, 1) else entrywise("min", raised, a_max)


def _reduction(reduce: Callable[[list[Expr]], Expr]) -> Callable[..., Any]:
    return lambda a, axis=None, *, keepdims=False: along(reduce, a, axis, keepdims)


def _variance(entries: list[Expr]) -> Expr:
    return summed(entry**2 for entry in entries) / len(entries) - (summed(entries) / len(entries)) ** 2


def _average(a: Any, axis: int | None = None, weights: Any = None) -> Any:
    if weights is None:
        return _FUNCTIONS["mean"](a, axis)
    if unpacked(weights)[1] != unpacked(a)[1]:
        raise InputError("numpy.average needs one weight for each entry here: otherwise write weights @ a")
    return along(summed, _operand(a) * weights, axis) / along(summed, weights, axis)


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sum": _reduction(summed),
    "mean": _reduction(lambda entries: summed(entries) / len(entries)),
    "var": _reduction(_variance),
    **dict.fromkeys(("max", "amax"), _reduction(partial(applied, "max"))),
    **dict.fromkeys(("min", "amin"), _reduction(partial(applied, "min"))),
    "std": _reduction(lambda entries: applied("sqrt", [_variance(entries)])),
    "average": _average,
    "norm": _norm,
    "dot": _dot,
    "clip": _clip,
    "shape": lambda a: unpacked(a)[1],
    "ndim": lambda a: len(unpacked(a)[1]),
    "size": lambda a: len(unpacked(a)[0]),
}

#: These only move, add and multiply entries, so NumPy can run them on an array of objects.
_BY_NUMPY = {
    "append", "atleast_1d", "atleast_2d", "block", "broadcast_to", "column_stack", "concatenate", "cumsum",
    "delete", "diag", "diagonal", "diff", "einsum", "expand_dims", "flip", "hstack", "inner", "kron",
    "moveaxis", "outer", "prod", "ravel", "repeat", "reshape", "roll", "squeeze", "stack", "swapaxes", "take",
    "tensordot", "tile", "trace", "transpose", "tril", "triu", "vdot", "vstack",
}  # fmt: skip


def checked_order(order: str) -> str:
    """The orders "A" and "K" depend on how an array lies in memory."""
    if order not in ("C", "F"):
        raise InputError(f"a vector has no order {order!r}: write 'C' for row by row, or 'F'")
    return order


def _as_objects(value: Any) -> Any:
    """An argument with its vectors and floats as arrays of expressions, so that NumPy rounds nothing."""
    import numpy

    if isinstance(value, list | tuple):
        return type(value)(map(_as_objects, value))
    if hasattr(value, "tocsr") or matrix_class(value) == "sparse":
        raise InputError("NumPy's functions do not take sparse matrices: write A @ x, or A.toarray()")
    if not (_is_ours(value) or numpy.asarray(value).dtype.kind == "f"):
        return value
    return numpy.asanyarray(_operand(value))


def _from_objects(result: Any) -> Any:
    if isinstance(result, tuple):
        return tuple(map(_from_objects, result))
    return _operand(result[()] if getattr(result, "shape", None) == () else result)


def _by_numpy(called: Any, arguments: Any, options: Any) -> Any:
    given = {key: value for key, value in options.items() if value is not None}
    if {"dtype", "out"} & given.keys():
        raise _refusal(f"{called.__name__} with dtype or out")
    for order in (given.get("order"), *arguments[1:]):
        if isinstance(order, str):
            checked_order(order)
    options = {key: _as_objects(value) for key, value in options.items()}
    return _from_objects(called(*_as_objects(arguments), **options))


def by_name(name: str, arguments: Any, options: Any) -> Any:
    """NumPy's function of that name. Sums and the like need no NumPy."""
    if name in _BY_NUMPY:
        import numpy

        return _by_numpy(getattr(numpy, name), arguments, options)
    if name not in _FUNCTIONS:
        raise _refusal(name)
    try:
        return _FUNCTIONS[name](*arguments, **options)
    except TypeError:
        raise _refusal(f"{name} with these options") from None


def function(_: object, called: Any, types: object, arguments: Any, options: Any) -> Any:
    """``__array_function__``. The trace of numpy.linalg, say, is not that of numpy."""
    name = called.__name__
    return _by_numpy(called, arguments, options) if name in _BY_NUMPY else by_name(name, arguments, options)


def teach(kind: Any) -> None:
    """Let NumPy's functions take single expressions, and arrays of objects that hold them."""
    kind.__array_ufunc__, kind.__array_function__ = ufunc, function
    kind.conjugate = lambda self: self
    for method, name in {**{name: name for name in UNARY}, "fabs": "abs"}.items():
        setattr(kind, method, lambda self, name=name: applied(name, [self]))
