"""Broadcasting and reductions, for anything that holds expressions or numbers in a shape.

NumPy does the arithmetic on places, and is imported only for two or more dimensions.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from math import prod
from typing import Any

from ...errors import InputError
from ..expression import Expr, as_expr, summed
from ..numbers import exact
from .arrays import is_infinite, is_sequence, listed
from .catalogue import applied
from .matrix_classes import matrix_class, of_entrywise, require_arrays

Shape = tuple[int, ...]


@lru_cache(maxsize=16)
def places(shape: Shape) -> Any:
    """The array of that shape whose entries count from 0, row by row."""
    import numpy

    return numpy.arange(prod(shape)).reshape(shape)


def unpacked(value: Any) -> tuple[Sequence[Any], Shape]:
    """The entries, row by row, and the shape, which is empty for one number or expression."""
    if hasattr(value, "flat") and isinstance(value.flat, tuple):
        return value.flat, value.shape
    if hasattr(value, "__next__"):
        value = list(value)
    if not is_sequence(value):
        return [value], ()
    if getattr(value, "size", None) == 0 and 0 in value.shape:
        return [], value.shape
    rows = listed(value.toarray() if hasattr(value, "toarray") else value)
    if not any(map(is_sequence, rows)):
        return rows, (len(rows),)
    parts = list(map(unpacked, rows))
    if all(shape in ((), (1,)) for _, shape in parts) and any(not shape for _, shape in parts):
        return [entries[0] for entries, _ in parts], (len(parts),)
    if len({shape for _, shape in parts}) > 1:
        raise InputError("the rows have different lengths: join vectors with numpy.concatenate")
    return [entry for entries, _ in parts for entry in entries], (len(parts), *parts[0][1])


def _has_expressions(entries: Iterable[object]) -> bool:
    return any(isinstance(entry, Expr) for entry in entries)


def _fitted(operands: Sequence[Any]) -> list[tuple[Sequence[Any], Shape]]:
    """Beside a vector, one row or column of numbers of its length counts as a vector too.

    ``M @ x`` is such a vector also where M is a numpy.matrix, which makes it a row.
    """
    found = list(map(unpacked, operands))
    lengths = {
        len(entries)
        for operand, (entries, shape) in zip(operands, found, strict=True)
        if (len(shape) == 1 or (shape[:1] == (1,) and matrix_class(operand))) and _has_expressions(entries)
    }
    for k, (entries, shape) in enumerate(found):
        if len(shape) == 2 and 1 in shape and len(entries) in lengths and not _has_expressions(entries):
            found[k] = entries, (len(entries),)
    return found


def broadcast(*operands: Any) -> tuple[Iterable[tuple[Any, ...]], Shape]:
    """The operands' entries side by side, and the shape that they share."""
    found = _fitted(operands)
    shapes = [shape for _, shape in found]
    if all(len(shape) <= 1 for shape in shapes):
        lengths = list(dict.fromkeys(shape[0] for shape in shapes if shape not in ((), (1,)))) or [1]
        if len(lengths) > 1:
            raise InputError(f"the vectors have {lengths[0]} and {lengths[1]} entries")
        sides = (list(entries) * lengths[0] if len(entries) == 1 else entries for entries, _ in found)
        return zip(*sides, strict=True), (lengths[0],) if any(shapes) else ()
    import numpy

    try:
        spread = numpy.broadcast_arrays(*map(places, shapes))
    except ValueError:
        raise InputError(f"the shapes {' and '.join(map(str, shapes))} do not go together") from None
    pairs = zip(found, spread, strict=True)
    return zip(
        *([entries[k] for k in at.ravel().tolist()] for (entries, _), at in pairs), strict=True
    ), spread[0].shape


def shaped(entries: list[Expr], shape: Shape, operands: Sequence[object] = ()) -> Any:
    """A vector, or one expression if the shape is empty. It came entry by entry from the operands."""
    if not shape:
        return entries[0]
    if len(shape) > 2:
        require_arrays("a third dimension", *operands)
    return Expr.vector(entries, shape, matrix_class=of_entrywise(operands) if len(shape) == 2 else None)


def entrywise(name: str, *operands: object) -> Any:
    """A function of the catalogue, entry by entry."""
    if not operands:
        raise InputError(f"{name} needs at least one argument")
    rows, shape = broadcast(*operands)
    return shaped([applied(name, list(map(as_expr, row))) for row in rows], shape, operands)


def along(reduce: Callable[[list[Expr]], Expr], u: object, axis: int | None, keepdims: bool = False) -> Any:
    """One expression from all the entries, or one from each line along an axis."""
    given, shape = unpacked(u)
    entries = list(map(as_expr, given))
    if axis is None:
        return shaped([reduce(entries)], (1,) * len(shape) if keepdims else (), [u])
    if not (hasattr(axis, "__index__") and -len(shape) <= axis < len(shape)):
        raise InputError(
            f"an array of the shape {shape} has no axis {axis!r}: write one axis, or none for all"
        )
    require_arrays("an axis", u)
    import numpy

    axis %= len(shape)
    rest = shape[:axis] + (1,) * keepdims + shape[axis + 1 :]
    lines = numpy.moveaxis(places(shape), axis, -1).reshape(prod(rest), shape[axis]).tolist()
    return shaped([reduce([entries[k] for k in line]) for line in lines], rest)


def extreme(name: str, u: object, axis: int | None = None, keepdims: bool = False) -> Any:
    """The greatest entry for "max", and the least for "min"."""
    return along(lambda entries: applied(name, entries), u, axis, keepdims)


def p_norm(u: object, p: object, axis: int | None = None, keepdims: bool = False) -> Any:
    """(Σ |u|^p)^(1/p), and its limit for an infinite p."""
    if isinstance(p, Expr) or is_sequence(p):
        raise InputError("norm takes one vector or list, as in norm([x, y])")
    if is_infinite(p, 1):
        return along(lambda entries: applied("norminf", entries), u, axis, keepdims)
    if (order := exact(p)) < 1:
        raise InputError(f"a norm is convex only for p of at least 1: write such a p, not {p}")

    def reduce(entries: list[Expr]) -> Expr:
        if order in (1, 2):
            return applied("norm1" if order == 1 else "norm", entries)
        return summed((abs(entry) if order % 2 else entry) ** order for entry in entries) ** (1 / order)

    return along(reduce, u, axis, keepdims)
