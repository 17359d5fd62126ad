"""Problems in matrix form, and the ways to read their floats."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Literal

from ..errors import InputError
from .constraint import Constraint
from .expression import ONE, ZERO, Expr
from .language.arrays import (
    FloatReader,
    exact_rows,
    exact_vector,
    flat_entries,
    is_infinite,
    is_sequence,
    linear_form,
    listed,
)
from .numbers import exact, shorten
from .problem import Problem

Floats = Literal["decimal", "fraction", "binary"]
#: A decimal of this many digits was most likely typed as it stands.
_TYPED_DIGITS = 12


def _simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction of least denominator strictly between two positive numbers, by continued fractions."""
    (a, b), (c, d) = low.as_integer_ratio(), high.as_integer_ratio()
    p, q, last_p, last_q = 1, 0, 0, 1
    while ((whole := a // b) + 1) * d >= c:
        p, q, last_p, last_q = whole * p + last_p, whole * q + last_q, p, q
        a, b, c, d = d, c - whole * d, b, a - whole * b
    return Fraction((whole + 1) * p + last_p, (whole + 1) * q + last_q)


def simplest_fraction(value: float) -> Fraction:
    """The fraction of least denominator that rounds to a finite float, unless that is a short decimal."""
    size = abs(value)
    if size.is_integer() or float(f"{size:.{_TYPED_DIGITS}g}") == size:
        return exact(value)
    low, high = ((Fraction(size) + Fraction(math.nextafter(size, end))) / 2 for end in (0, math.inf))
    return _simplest_between(low, high) * (1 if value > 0 else -1)


def float_reading(floats: Floats) -> FloatReader | None:
    """The function that reads a finite float in that way, or None for the usual way."""
    if floats not in ("decimal", "fraction", "binary"):
        raise InputError(f"floats is 'decimal', 'fraction' or 'binary', not {shorten(repr(floats))}")
    return None if floats == "decimal" else Fraction if floats == "binary" else simplest_fraction


def _number(value: object, read: FloatReader | None) -> Fraction:
    return read(float(value)) if read and isinstance(value, float) and math.isfinite(value) else exact(value)


def _half_quadratic_form(
    matrix: Any, names: Sequence[str], read: FloatReader | None
) -> dict[tuple[str, str], Fraction]:
    rows, _ = exact_rows(matrix, "Q", len(names), read)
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
        pairs = listed(bounds)
        if pairs and not any(map(is_sequence, pairs)):
            pairs = [pairs]
    if len(pairs) not in (1, n):
        raise InputError(f"bounds has {len(pairs)} pairs, but there are {n} variables")
    return pairs if len(pairs) == n else pairs * n


def _bound(pair: Any, j: int, name: str, read: FloatReader | None) -> Constraint | None:
    try:
        if not is_sequence(pair) or len(pair) != 2:
            raise InputError(f"{shorten(repr(pair))} is not a pair (lower, upper)")
        lower, upper = (
            None if value is None or is_infinite(value, sign) else _number(value, read)
            for value, sign in zip(pair, (-1, 1), strict=True)
        )
    except InputError as error:
        raise InputError(f"bounds[{j}]: {error.cause}") from None
    if lower is None and upper is None:
        return None
    return Constraint(Expr(ZERO, {name: ONE}), lower, upper, f"bounds({name})")


def _rows(A: Any, b: Any, kind: str, names: Sequence[str], read: FloatReader | None) -> list[Constraint]:
    if A is None and b is None:
        return []
    if A is None or b is None:
        raise InputError(f"give both A_{kind} and b_{kind}, or neither")
    rows, _ = exact_rows(A, f"A_{kind}", len(names), read)
    sides = exact_vector(b, f"b_{kind}", len(rows), read)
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
    floats: Floats = "decimal",
) -> Problem:
    """Minimise x'Qx/2 + c'x + constant subject to A_ub x ≤ b_ub, A_eq x = b_eq and the bounds.

    `bounds` is one pair (lower, upper) for all variables or a pair for each, where None or an infinity
    is no bound; without it the variables are free. The variables are named x0, x1, ..., and the
    constraints ub0, ub1, ..., eq0, eq1, ... and bounds(x0), bounds(x1), ...

    `floats` says which number a float stands for: the shortest "decimal" that prints as it, the simplest
    "fraction" that rounds to it (a decimal of up to 12 digits stays), or its "binary" value.
    """
    read = float_reading(floats)
    costs = exact_vector(c, "c", read=read)
    if not costs:
        raise InputError("c is empty: it needs one entry for each variable")
    names = [f"x{j}" for j in range(len(costs))]
    linear = {name: cost for name, cost in zip(names, costs, strict=True) if cost}
    objective = Expr(
        _number(constant, read), linear, {} if Q is None else _half_quadratic_form(Q, names, read)
    )
    constraints = _rows(A_ub, b_ub, "ub", names, read) + _rows(A_eq, b_eq, "eq", names, read)
    for j, pair in enumerate([] if bounds is None else _bound_pairs(bounds, len(names))):
        if (bound := _bound(pair, j, names[j], read)) is not None:
            constraints.append(bound)
    return Problem(minimize=objective, subject_to=constraints, variables=names)
