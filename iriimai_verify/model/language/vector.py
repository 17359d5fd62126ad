"""Vectors and matrices of expressions, so that ``A @ x <= b`` and ``x @ Q @ x`` mean what they say."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from math import prod
from typing import Any, overload

from ...errors import InputError
from ..constraint import Constraint
from ..expression import ONE, Expr, as_expr, summed, total
from ..meaning.domains import of_data
from . import numpy_functions
from .arrays import Row, exact_rows, is_sequence, linear_form
from .operations import Shape, along, broadcast, extreme, places, unpacked


class Constraints(tuple[Constraint, ...]):
    """What comparing vectors gives: one constraint for each entry, row by row."""

    def named(self, name: str) -> Constraints:
        """The same constraints, named name0, name1, ..."""
        return Constraints(constraint.named(f"{name}{k}") for k, constraint in enumerate(self))

    def __bool__(self) -> bool:
        raise InputError(
            "constraints are neither true nor false: write a <= x <= b as a <= x, x <= b, "
            "and the greater of two vectors as maximum(u, v)"
        )


def as_vector(value: object) -> Vector:
    """A vector as it is, and a list, an array, a number or an expression as one."""
    if isinstance(value, Vector):
        return value
    entries, shape = unpacked(value)
    return Vector(entries, shape or None)


def _is_data_matrix(value: Any) -> bool:
    """Whether this has two dimensions and holds numbers only."""
    if hasattr(value, "shape") and getattr(value, "dtype", None) != object:  # noqa: E721
        return not isinstance(value, Vector) and len(value.shape) == 2
    entries, shape = unpacked(value)
    return len(shape) == 2 and not any(isinstance(entry, Expr) for entry in entries)


def _operator(operation: Callable[[Any, Any], Expr], *, reflected: bool = False) -> Callable[..., Vector]:
    def method(self: Vector, other: object) -> Vector:
        pairs, shape = broadcast(self, other)
        return Vector(
            (operation(as_expr(b), a) if reflected else operation(a, as_expr(b)) for a, b in pairs), shape
        )

    return method


class Vector:
    """An array of expressions, of one or more dimensions, which is indexed and broadcast as in NumPy.

    Operators work entry by entry, and ``@`` is the matrix product. The other operand may be a number, an
    expression, a list, a NumPy array or a SciPy sparse matrix. A vector of one entry also serves wherever an
    expression does.
    """

    __hash__ = None  # type: ignore[assignment]
    __pandas_priority__ = 5000
    __array_ufunc__ = numpy_functions.ufunc
    __array_function__ = numpy_functions.function

    def __init__(self, entries: Iterable[object], shape: Shape | None = None) -> None:
        #: The entries, row by row.
        self.flat = tuple(map(as_expr, entries))
        self.shape = (len(self.flat),) if shape is None else shape
        self.ndim, self.size = len(self.shape), len(self.flat)
        if prod(self.shape) != self.size:
            raise InputError(f"{self.size} entries do not fill the shape {self.shape}")

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.flat) if self.ndim == 1 else map(self.__getitem__, range(len(self)))

    def _at(self, chosen: Any) -> Any:
        """The entries at an array of places, in its shape."""
        if not chosen.ndim:
            return self.flat[int(chosen)]
        return Vector([self.flat[k] for k in chosen.ravel().tolist()], chosen.shape)

    @overload
    def __getitem__(self, index: slice) -> Vector: ...
    @overload
    def __getitem__(self, index: Any) -> Any: ...
    def __getitem__(self, index: Any) -> Any:
        if self.ndim == 1 and isinstance(index, int | slice):
            return Vector(self.flat[index]) if isinstance(index, slice) else self.flat[index]
        return self._at(places(self.shape)[index])

    def __repr__(self) -> str:
        return f"[{', '.join(map(repr, self))}]"

    def __array__(self, dtype: object = None, copy: object = None) -> Any:
        """One opaque object, which is how SciPy's sparse matrices learn to leave ``A @ x`` to this class."""
        import numpy

        box = numpy.empty((), object)
        box[()] = self
        return box

    @property
    def T(self) -> Vector:
        """The transpose."""
        return self if self.ndim == 1 else self._at(places(self.shape).T)

    def reshape(self, *shape: Any) -> Any:
        """The same entries, row by row, in another shape."""
        return self._at(places(self.shape).reshape(*shape))

    def ravel(self) -> Vector:
        """The entries, row by row, in one dimension."""
        return Vector(self.flat)

    flatten = ravel

    def sum(self, axis: int | None = None, keepdims: bool = False) -> Any:
        """The sum of the entries, or the sums along an axis."""
        return along(summed, self, axis, keepdims)

    def mean(self, axis: int | None = None, keepdims: bool = False) -> Any:
        """Likewise the mean."""
        return along(lambda entries: summed(entries) / len(entries), self, axis, keepdims)

    def max(self, axis: int | None = None, keepdims: bool = False) -> Any:
        """Likewise the greatest entry."""
        return extreme("max", self, axis, keepdims)

    def min(self, axis: int | None = None, keepdims: bool = False) -> Any:
        """Likewise the least entry."""
        return extreme("min", self, axis, keepdims)

    __add__, __radd__ = _operator(operator.add), _operator(operator.add, reflected=True)
    __sub__, __rsub__ = _operator(operator.sub), _operator(operator.sub, reflected=True)
    __mul__, __rmul__ = _operator(operator.mul), _operator(operator.mul, reflected=True)
    __truediv__, __rtruediv__ = _operator(operator.truediv), _operator(operator.truediv, reflected=True)
    __pow__, __rpow__ = _operator(operator.pow), _operator(operator.pow, reflected=True)

    def __neg__(self) -> Vector:
        return Vector(map(operator.neg, self.flat), self.shape)

    def __pos__(self) -> Vector:
        return self

    def __abs__(self) -> Vector:
        return Vector(map(abs, self.flat), self.shape)

    def _times(self, rows: list[Row]) -> Vector:
        """A matrix of numbers times this vector."""
        names = [
            entry.variables[0]
            for entry in self.flat
            if entry.is_affine and not entry.constant and list(entry.linear.values()) == [ONE]
        ]
        source = of_data(self.flat)  # An entry with weight 0 must have a value too.
        if len(set(names)) == len(self):
            return Vector(linear_form(row, names).having(source) for row in rows)
        return Vector(total(self.flat[j].scaled(c) for j, c in row.items()).having(source) for row in rows)

    def _product(self, other: Vector) -> Any:
        """self @ other, by a sum of products for each entry."""
        if max(self.ndim, other.ndim) > 2:
            raise InputError("@ takes vectors and matrices, not arrays of more dimensions")
        if self.shape[-1] != len(other):
            sizes = f"{self.shape[-1]} and {len(other)}" if self.ndim == other.ndim == 1 else ""
            raise InputError(
                f"@ needs vectors of one length, not {sizes}"
                if sizes
                else f"@ cannot join {self.shape} and {other.shape}"
            )
        rows, columns = (list(side) if side.ndim == 2 else [side] for side in (self, other.T))
        sums = [summed(map(operator.mul, row.flat, column.flat)) for row in rows for column in columns]
        shape = self.shape[:-1] + other.shape[1:]
        return Vector(sums, shape) if shape else sums[0]

    def __matmul__(self, other: object) -> Any:
        if self.ndim > 2 or not (is_sequence(other) and _is_data_matrix(other)):
            return self._product(as_vector(other))
        rows, width = exact_rows(other, "the matrix")
        if len(rows) != self.shape[-1]:
            raise InputError(f"the matrix has {len(rows)} rows, but the vector has {self.shape[-1]} entries")
        columns: list[Row] = [{} for _ in range(width)]
        for i, row in enumerate(rows):
            for j, c in row.items():
                columns[j][i] = c
        if self.ndim == 1:
            return self._times(columns)
        return Vector((entry for row in self for entry in row._times(columns)), (len(self), width))

    dot = __matmul__

    def __rmatmul__(self, other: object) -> Any:
        if self.ndim > 2 or not (is_sequence(other) and _is_data_matrix(other)):
            return as_vector(other)._product(self)
        rows = exact_rows(other, "the matrix", len(self))[0]
        if self.ndim == 1:
            return self._times(rows)
        return Vector(
            (entry for column in self.T for entry in column._times(rows)), (self.shape[1], len(rows))
        ).T

    def _compare(self, relation: Callable[[Expr, Any], Constraint], other: object) -> Constraints:
        return Constraints(relation(mine, theirs) for mine, theirs in broadcast(self, other)[0])

    def __le__(self, other: object) -> Constraints:
        return self._compare(operator.le, other)

    def __ge__(self, other: object) -> Constraints:
        return self._compare(operator.ge, other)

    def __eq__(self, other: object) -> Constraints:  # type: ignore[override]
        return self._compare(operator.eq, other)

    def __lt__(self, other: object) -> Constraints:
        return self._compare(operator.lt, other)

    __gt__ = __lt__


Expr.vector = Vector
numpy_functions.teach(Expr)
