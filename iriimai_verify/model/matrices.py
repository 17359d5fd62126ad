"""Exact data from lists, numpy arrays and SciPy sparse matrices, and problems in matrix form.

Neither numpy nor SciPy is imported: their objects are known by what they can do.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

from ..errors import InputError
from .constraint import Constraint
from .expression import ONE, ZERO, Expr
from .numbers import exact, shorten
from .problem import Problem

#: The entries of a row that are not zero, by column.
Row = dict[int, Fraction]


def is_sequence(value: object) -> bool:
    """Whether this holds entries in an order, as opposed to being one number."""
    if hasattr(value, "ndim"):
        return bool(value.ndim)
    return hasattr(value, "__len__") and not isinstance(value, str | bytes | Mapping | Set)


def _entries(value: Any) -> list[Any]:
    """The entries or rows of an array, as Python's own numbers where that keeps how they print."""
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    dtype = getattr(value, "dtype", None)
    if dtype is not None and dtype.kind == "f" and dtype.itemsize != 8:
        value = value.astype(str)
    return list(value.tolist() if hasattr(value, "tolist") else value)


class _Numbers(dict[float, Fraction]):
    """`exact` for floats, faster, and once for each value."""

    def __missing__(self, value: float) -> Fraction:
        self[value] = result = Fraction(Decimal(repr(value))) if math.isfinite(value) else exact(value)
        return result

    def row(self, entries: Iterable[tuple[int, Any]], place: str) -> Row:
        """`place` is the beginning of an entry's name, such as "A[3, "."""
        row: Row = {}
        for j, entry in entries:
            try:
                if type(entry) is float or type(entry) is int:
                    if entry:
                        row[j] = self[entry] if type(entry) is float else Fraction(entry)
                elif value := exact(entry):
                    row[j] = value
            except InputError as error:
                raise InputError(f"{place}{j}]: {error.cause}") from None
        return row


def flat_entries(value: Any, what: str) -> list[Any]:
    """The entries of a vector, which may be held as a matrix of one row or one column."""
    if not is_sequence(value):
        return [value]
    entries = _entries(value.toarray() if hasattr(value, "toarray") else value)
    if not entries or not is_sequence(entries[0]):
        return entries
    if len(entries) == 1:
        return _entries(entries[0])
    if not all(is_sequence(entry) and len(entry) == 1 for entry in entries):
        raise InputError(f"{what} must be a vector, not a matrix")
    return [entry[0] for entry in entries]


def exact_vector(value: Any, what: str, length: int | None = None) -> list[Fraction]:
    """A vector's entries, exactly; `what` names it in errors."""
    entries = flat_entries(value, what)
    if length not in (None, len(entries)):
        raise InputError(f"{what} has {len(entries)} entries, but needs {length}")
    row = _Numbers().row(enumerate(entries), f"{what}[")
    return [row.get(j, ZERO) for j in range(len(entries))]


def exact_rows(matrix: Any, what: str, columns: int | None = None) -> tuple[list[Row], int]:
    """A matrix's rows, exactly, and its number of columns; `what` names it in errors."""
    numbers = _Numbers()
    if hasattr(matrix, "tocsr") and len(matrix.shape) == 2:
        sparse, width = matrix.tocsr(copy=True), matrix.shape[1]
        sparse.sum_duplicates()
        pairs = list(zip(sparse.indices.tolist(), _entries(sparse.data), strict=True))
        starts = sparse.indptr.tolist()
        given: list[Iterable[tuple[int, Any]]] = [pairs[a:b] for a, b in pairwise(starts)]
    else:
        dense: list[Any] = (
            _entries(matrix) if is_sequence(matrix) and not hasattr(matrix, "tocsr") else [None]
        )
        if not all(map(is_sequence, dense)):
            raise InputError(f"{what} must be a matrix: a list of rows, or an array of two dimensions")
        dense = [_entries(row) for row in dense]
        width = len(dense[0]) if dense else columns or 0
        for i, row in enumerate(dense):
            if len(row) != width:
                raise InputError(f"row {i} of {what} has {len(row)} entries, but row 0 has {width}")
        given = [enumerate(row) for row in dense]
    if columns not in (None, width):
        raise InputError(f"{what} has {width} columns, but needs {columns}: one for each variable")
    return [numbers.row(row, f"{what}[{i}, ") for i, row in enumerate(given)], width


def linear_form(row: Row, names: Sequence[str]) -> Expr:
    """Σ row[j]·names[j], for names that are all different."""
    return Expr(ZERO, {names[j]: c for j, c in row.items()})


def _half_quadratic_form(matrix: Any, names: Sequence[str]) -> dict[tuple[str, str], Fraction]:
    rows, _ = exact_rows(matrix, "Q", len(names))
    if len(rows) != len(names):
        raise InputError(f"Q has {len(rows)} rows, but needs {len(names)}: one for each variable")
    if len({i < j for i, row in enumerate(rows) for j in row if i != j}) == 1:
        raise InputError("Q has only one triangle: give the whole symmetric matrix")
    quadratic = {}
    for i, row in enumerate(rows):
        for j, c in row.items():
            mirror = rows[j].get(i, ZERO)
            if i <= j or not mirror:
                weight = c / 2 if i == j else c if c == mirror else (c + mirror) / 2
                if weight:
                    quadratic[min(names[i], names[j]), max(names[i], names[j])] = weight
    return quadratic


def is_infinite(value: Any, sign: int) -> bool:
    """Whether a value is the infinity of that sign, in any kind of number."""
    if isinstance(value, str):
        return value.lower().lstrip("+") == ("inf" if sign > 0 else "-inf")
    return not isinstance(value, Expr) and not is_sequence(value) and bool(value == sign * math.inf)


def _bound_pairs(bounds: Any, n: int) -> list[Any]:
    pairs: list[Any]
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        lower, upper = (flat_entries(side, "bounds") for side in (bounds.lb, bounds.ub))
        pairs = list(zip(*(side * n if len(side) == 1 else side for side in (lower, upper)), strict=False))
    elif not is_sequence(bounds):
        raise InputError(
            f"bounds must be a pair (lower, upper) or a list of them, not {shorten(repr(bounds))}"
        )
    else:
        pairs = _entries(bounds)
        if pairs and not any(map(is_sequence, pairs)):
            pairs = [pairs]
    if len(pairs) not in (1, n):
        raise InputError(f"bounds has {len(pairs)} pairs, but there are {n} variables")
    return pairs if len(pairs) == n else pairs * n


def _bound(pair: Any, j: int, name: str) -> Constraint | None:
    try:
        if not is_sequence(pair) or len(pair) != 2:
            raise InputError(f"{shorten(repr(pair))} is not a pair (lower, upper)")
        lower, upper = (
            None if value is None or is_infinite(value, sign) else exact(value)
            for value, sign in zip(pair, (-1, 1), strict=True)
        )
    except InputError as error:
        raise InputError(f"bounds[{j}]: {error.cause}") from None
    if lower is None and upper is None:
        return None
    return Constraint(Expr(ZERO, {name: ONE}), lower, upper, f"bounds({name})")


def _rows(A: Any, b: Any, kind: str, names: Sequence[str]) -> list[Constraint]:
    if A is None and b is None:
        return []
    if A is None or b is None:
        raise InputError(f"give both A_{kind} and b_{kind}, or neither")
    rows, _ = exact_rows(A, f"A_{kind}", len(names))
    sides = exact_vector(b, f"b_{kind}", len(rows))
    return [
        Constraint(linear_form(row, names), side if kind == "eq" else None, side, f"{kind}{i}")
        for i, (row, side) in enumerate(zip(rows, sides, strict=True))
    ]


def problem_from_matrices(
    c: Any,
    *,
    Q: Any = None,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = None,
    constant: object = 0,
) -> Problem:
    """Minimise x'Qx/2 + c'x + constant subject to A_ub x ≤ b_ub, A_eq x = b_eq and the bounds.

    `bounds` is one pair (lower, upper) for all variables or a pair for each, where None or an infinity
    is no bound; without it the variables are free. The variables are named x0, x1, ..., and the
    constraints ub0, ub1, ..., eq0, eq1, ... and bounds(x0), bounds(x1), ...
    """
    costs = exact_vector(c, "c")
    if not costs:
        raise InputError("c is empty: it needs one entry for each variable")
    names = [f"x{j}" for j in range(len(costs))]
    linear = {name: cost for name, cost in zip(names, costs, strict=True) if cost}
    objective = Expr(exact(constant), linear, {} if Q is None else _half_quadratic_form(Q, names))
    constraints = _rows(A_ub, b_ub, "ub", names) + _rows(A_eq, b_eq, "eq", names)
    for j, pair in enumerate([] if bounds is None else _bound_pairs(bounds, len(names))):
        if (bound := _bound(pair, j, names[j])) is not None:
            constraints.append(bound)
    return Problem(minimize=objective, subject_to=constraints, variables=names)
