"""NumPy arrays of exact numbers and expressions, and CVXPY's numbers as they are read."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ...model.matrices import simplest_fraction

#: A Fraction, an Expr, or a float infinity.
Entry = Any
Array = np.ndarray[Any, Any]


def array(entries: Iterable[Entry], shape: Sequence[int] = (-1,)) -> Array:
    """The entries in that shape, row by row. NumPy is given no chance to look inside them."""
    return np.fromiter(entries, object).reshape(shape)


def each(function: Callable[..., Entry], *arrays: Array) -> Array:
    """A function of the entries in the same place, with broadcasting."""
    alike = np.broadcast_arrays(*arrays)
    return array(map(function, *(a.flat for a in alike)), alike[0].shape)


def exponent(value: Any) -> Fraction:
    """An exponent or a weight. The float 1/3 is one third, as it is to CVXPY."""
    value = getattr(value, "value", value)
    return value if isinstance(value, Fraction) else simplest_fraction(float(value))


def dense(value: Any) -> Any:
    """Numbers as a NumPy array of floats."""
    return np.asarray(value.toarray() if hasattr(value, "toarray") else value, float)


def is_declared_symmetric(matrix: Any) -> bool:
    """Whether CVXPY takes an expression for symmetric, and so imposes no equalities for that."""
    try:
        return bool(matrix.is_symmetric())
    except IndexError:  # CVXPY asks for the second axis of a sum of scalars, as in (1 - t) * M.
        return False


def place_name(base: str, place: Iterable[int]) -> str:
    """The name of one entry of an array."""
    return f"{base}[{text}]" if (text := ",".join(map(str, place))) else base
