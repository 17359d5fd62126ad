"""``A >> B`` and ``A << B``: A - B, or B - A, is positive semidefinite."""

from collections.abc import Iterable, Mapping
from itertools import product

from ...errors import InputError
from ..constraint import Entries, MatrixComparison, MatrixInequality
from ..expression import ONE, Expr, as_expr, total
from ..limits import check_orders
from ..meaning.domains import of_data
from ..numbers import shorten
from .operations import unpacked

_ZERO = Expr()


def _entries(side: Entries | Expr) -> Entries:
    return {} if isinstance(side, Expr) else side


def _is_zero(u: Expr) -> bool:
    return u.is_number and not u.constant


def _difference(larger: Entries, smaller: Entries) -> Entries:
    found = dict(larger)
    for place, u in smaller.items():
        found[place] = total((found.get(place, _ZERO), u.scaled(-ONE)))
    return found


def _upper_triangle(matrix: Entries, shown: int, first: int) -> Entries:
    """What is not 0 in it, once the matrix is seen to be affine and symmetric. Messages show shown·matrix."""

    def entry(i: int, j: int) -> str:
        u = matrix.get((i, j), _ZERO).scaled(ONE * shown)
        return f"row {i + first}, column {j + first} has {shorten(repr(u))}"

    for (i, j), u in matrix.items():
        if not u.is_affine:
            raise InputError(
                f"the matrix must be affine, with rational coefficients, but {entry(i, j)}: "
                "write a new variable there, and a constraint for it"
            )
    for (i, j), u in matrix.items():
        mirror = matrix.get((j, i), _ZERO)
        if u is not mirror and (u.constant != mirror.constant or u.linear != mirror.linear):
            raise InputError(
                f"the matrix is not symmetric: {entry(i, j)}, but {entry(j, i)}. Write the same in both, "
                "as (M + M.T)/2 and variables(..., symmetric=True) do in Python"
            )
    return {(i, j): u for (i, j), u in sorted(matrix.items()) if i <= j and not _is_zero(u)}


def _order(orders: Iterable[int], sides: Iterable[Entries | Expr], relation: str) -> int:
    found = list(dict.fromkeys(orders))
    if not found:
        raise InputError(f"{relation} compares matrices: for numbers write {relation[0]}=")
    if len(found) > 1:
        raise InputError(f"the matrices have the orders {found[0]} and {found[1]}: write two of one order")
    for side in sides:
        if isinstance(side, Expr) and not _is_zero(side):
            raise InputError(
                f"{shorten(repr(side))} beside a matrix could mean each entry or the diagonal: write the "
                "matrix, such as t*numpy.eye(n) in Python. Only 0 stands for one"
            )
    check_orders(found)
    return found[0]


def compare_matrices(
    left: Entries | Expr, relation: str, right: Entries | Expr, orders: Iterable[int], first: int
) -> MatrixInequality:
    """``left relation right``, given the order of each side that is a matrix.

    Messages count rows and columns from `first`.
    """
    order = _order(orders, (left, right), relation)
    larger, smaller = map(_entries, (left, right) if relation == ">>" else (right, left))
    # As with numbers, a constant side is the bound wherever it stands.
    varies = [any(not u.is_number for u in _entries(side).values()) for side in (left, right)]
    bounded_above = (relation == "<<") != (varies == [False, True])
    entries = _upper_triangle(_difference(larger, smaller), -1 if bounded_above else 1, first)
    parts = [u for side in (left, right) for u in (side.values() if isinstance(side, Mapping) else [side])]
    comparison = MatrixComparison(left, relation, right, of_data(parts).conditions, entries)
    return MatrixInequality(
        Expr(), order=order, entries=entries, bounded_above=bounded_above, comparison=comparison
    )


def compare_arrays(left: object, relation: str, right: object) -> MatrixInequality:
    """The same for vectors, arrays, sparse matrices, lists of rows and 0."""
    sides: list[Entries | Expr] = []
    orders = []
    for given, shape in map(unpacked, (left, right)):
        if not shape:
            sides.append(as_expr(given[0]))
            continue
        if len(shape) != 2 or shape[0] != shape[1] or not given:
            raise InputError(
                f"{relation} compares square matrices, not an array of the shape {shape}: "
                f"write {relation[0]}= to compare entry by entry"
            )
        places = product(range(shape[0]), range(shape[1]))
        pairs = zip(places, given, strict=True)
        sides.append({at: as_expr(u) for at, u in pairs if not (type(u) in (int, float) and u == 0)})
        orders.append(shape[0])
    return compare_matrices(sides[0], relation, sides[1], orders, first=0)
