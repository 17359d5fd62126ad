"""Vectors and matrices of expressions, so that ``A @ x <= b`` and ``x @ Q @ x`` mean what they say."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Iterable, Iterator
from math import prod
from typing import Any, overload

from ...errors import InputError
from ..constraint import Constraint, MatrixInequality
from ..expression import ONE, Expr, as_expr, summed, total
from ..meaning.domains import of_data
from . import numpy_functions
from .arrays import Row, exact_rows, is_sequence, linear_form
from .matrix_classes import MatrixClass, matrix_class, of_product, require_arrays
from .matrix_inequalities import compare_arrays
from .operations import Shape, broadcast, places, shaped, unpacked

_SPARSE_OPERATORS = {
    f"__{name}__" for name in ("matmul", "mul", "truediv", "eq", "ne", "le", "ge", "lt", "gt")
}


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


def _is_rows(value: object) -> bool:
    """Whether this is a list of rows. A vector of one entry is no row, since it serves as an expression."""
    return isinstance(value, list | tuple) and any(
        isinstance(row, list | tuple) or (is_sequence(row) and len(row) > 1) for row in value
    )


def _is_data_matrix(value: Any) -> bool:
    """Whether this has two dimensions and holds numbers only."""
    if hasattr(value, "shape") and getattr(value, "dtype", None) != object:  # noqa: E721
        return not isinstance(value, Vector) and len(value.shape) == 2
    entries, shape = unpacked(value)
    return len(shape) == 2 and not any(isinstance(entry, Expr) for entry in entries)


def _operator(operation: Callable[[Any, Any], Expr], *, reflected: bool = False) -> Callable[..., Vector]:
    def method(self: Vector, other: object) -> Vector:
        left, right = (other, self) if reflected else (self, other)
        if operation is operator.mul and self.ndim and is_sequence(other):
            require_arrays("*", left, right)
        if operation is operator.pow and matrix_class(left) and _is_square(left):
            require_arrays("**", left)
        pairs, shape = broadcast(left, right)
        entries = [operation(as_expr(a), as_expr(b)) for a, b in pairs]
        result: Vector = shaped(entries, shape, [left, right])
        return result

    return method


def _is_square(matrix: Any) -> bool:
    return bool(matrix.shape[0] == matrix.shape[1] > 1)


def _sparse_callers() -> list[str]:
    """The functions of scipy.sparse that led to the call of ``__array__``, outermost first."""
    frame, names = sys._getframe(2), []
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("scipy.sparse"):
        names.append(frame.f_code.co_name)
        frame = frame.f_back
    return names[::-1]


def _method(name: str) -> Callable[..., Any]:
    """The method that does what NumPy's function of that name does."""

    def method(self: Vector, *arguments: Any, **options: Any) -> Any:
        if name in ("trace", "diagonal"):
            require_arrays(f"the method {name}", self)
        return numpy_functions.by_name(name, (self, *arguments), options)

    method.__name__, method.__doc__ = name, f"As ``numpy.{name}``."
    return method


class Vector:
    """An array of expressions, of one or more dimensions, which is indexed and broadcast as in NumPy.

    Operators work entry by entry, and ``@`` is the matrix product. The other operand may be a number, an
    expression, a list, a NumPy array or a SciPy sparse matrix. A vector of one entry also serves wherever an
    expression does. ``A >> B`` and ``B << A`` say that A - B is positive semidefinite.
    """

    __hash__ = None  # type: ignore[assignment]
    __pandas_priority__ = 5000
    __array_ufunc__ = numpy_functions.ufunc
    __array_function__ = numpy_functions.function

    def __init__(
        self, entries: Iterable[object], shape: Shape | None = None, *, matrix_class: MatrixClass = None
    ) -> None:
        if shape is None and (getattr(entries, "ndim", 0) > 1 or _is_rows(entries)):
            entries, shape = unpacked(entries)
        self.matrix_class = matrix_class
        #: The entries, row by row.
        self.flat = tuple(map(as_expr, entries))
        self.shape = (len(self.flat),) if shape is None else shape
        self.ndim, self.size = len(self.shape), len(self.flat)
        if prod(self.shape) != self.size:
            raise InputError(f"{self.size} entries do not fill the shape {self.shape}")

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        if self.size > 1:
            require_arrays("a loop", self)
        return iter(self.flat) if self.ndim == 1 else map(self._at, places(self.shape))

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
        if isinstance(index, bool):
            raise InputError("True and False are no index: write a number, or an array of them as a mask")
        if self.ndim == 1 and isinstance(index, int | slice):
            return Vector(self.flat[index]) if isinstance(index, slice) else self.flat[index]
        chosen = places(self.shape)[index]
        if chosen.ndim:
            require_arrays("an index", self)
        return self._at(chosen)

    def __setitem__(self, index: object, value: object) -> None:
        raise InputError(
            "a vector cannot be changed: write a constraint, or join parts with numpy.concatenate"
        )

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"a vector has no {name!r}: {numpy_functions.WHAT_TO_WRITE}")

    def __repr__(self) -> str:
        return f"[{', '.join(map(repr, self._plain()))}]" if self.shape else repr(self.flat[0])

    def _plain(self) -> Vector:
        return Vector(self.flat, self.shape) if self.matrix_class else self

    def __array__(self, dtype: Any = None, copy: object = None) -> Any:
        """The expressions as an array of objects, on which NumPy's methods compute as they do on numbers.

        SciPy's sparse classes cannot. They leave ``A @ x`` to this class only if they are given one opaque
        object, and ask in the same words as NumPy, so it is the caller that tells them apart.
        """
        import numpy

        callers = _sparse_callers()
        if not callers:
            array = numpy.fromiter(self.flat, object, self.size).reshape(self.shape)
            return numpy.asmatrix(array) if self.matrix_class else array
        if callers[0] not in _SPARSE_OPERATORS and callers[:2] != ["dot", "__matmul__"]:
            raise InputError(
                "SciPy's sparse classes cannot hold expressions: write A @ x, or A.toarray() * x"
            )
        return numpy.array(None, object)

    @property
    def T(self) -> Vector:
        """The transpose."""
        if self.ndim == 1:
            return self
        entries = [self.flat[k] for k in places(self.shape).T.ravel().tolist()]
        return Vector(entries, self.shape[::-1], matrix_class=self.matrix_class)

    def transpose(self, *axes: Any) -> Any:
        """The same with the axes in another order, which by default is the reverse."""
        if not axes:
            return self.T
        require_arrays("transpose with axes", self)
        return self._at(places(self.shape).transpose(*axes))

    def reshape(self, *shape: Any, order: str = "C") -> Any:
        """The same entries in another shape, row by row unless the order is "F"."""
        require_arrays("reshape", self)
        return self._at(places(self.shape).reshape(*shape, order=numpy_functions.checked_order(order)))

    def ravel(self, order: str = "C") -> Vector:
        """The entries in one dimension."""
        require_arrays("ravel", self)
        return Vector(self.flat if numpy_functions.checked_order(order) == "C" else self.T.flat)

    flatten = ravel

    def copy(self) -> Vector:
        """The vector itself, since it cannot be changed."""
        return self

    sum, mean, max, min, var, std = map(_method, ("sum", "mean", "max", "min", "var", "std"))
    dot, prod, cumsum, clip, trace = map(_method, ("dot", "prod", "cumsum", "clip", "trace"))
    diagonal, repeat, squeeze, swapaxes, take = map(
        _method, ("diagonal", "repeat", "squeeze", "swapaxes", "take")
    )

    __add__, __radd__ = _operator(operator.add), _operator(operator.add, reflected=True)
    __sub__, __rsub__ = _operator(operator.sub), _operator(operator.sub, reflected=True)
    __mul__, __rmul__ = _operator(operator.mul), _operator(operator.mul, reflected=True)
    __truediv__, __rtruediv__ = _operator(operator.truediv), _operator(operator.truediv, reflected=True)
    __pow__, __rpow__ = _operator(operator.pow), _operator(operator.pow, reflected=True)

    def __neg__(self) -> Vector:
        return Vector(map(operator.neg, self.flat), self.shape, matrix_class=self.matrix_class)

    def __pos__(self) -> Vector:
        return self

    def __abs__(self) -> Vector:
        return Vector(map(abs, self.flat), self.shape, matrix_class=self.matrix_class)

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
            raise InputError(
                "@ takes vectors and matrices, not arrays of more dimensions: write numpy.einsum"
            )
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

    def _times_on_the_right(self, other: object) -> Any:
        if self.ndim > 2 or not (is_sequence(other) and _is_data_matrix(other)):
            return self._product(as_vector(other)._plain())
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

    def _times_on_the_left(self, other: object) -> Any:
        if self.ndim > 2 or not (is_sequence(other) and _is_data_matrix(other)):
            return as_vector(other)._plain()._product(self)
        rows = exact_rows(other, "the matrix", len(self))[0]
        if self.ndim == 1:
            return self._times(rows)
        return Vector(
            (entry for column in self.T for entry in column._times(rows)), (self.shape[1], len(rows))
        ).T

    def __matmul__(self, other: object) -> Any:
        return _of_class(self._plain()._times_on_the_right(other), of_product(self, other))

    def __rmatmul__(self, other: object) -> Any:
        return _of_class(self._plain()._times_on_the_left(other), of_product(other, self))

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

    def __rshift__(self, other: object) -> MatrixInequality:
        return compare_arrays(self, ">>", other)

    def __lshift__(self, other: object) -> MatrixInequality:
        return compare_arrays(self, "<<", other)

    def __rrshift__(self, other: object) -> MatrixInequality:
        return compare_arrays(other, ">>", self)

    def __rlshift__(self, other: object) -> MatrixInequality:
        return compare_arrays(other, "<<", self)


def _of_class(product: Any, kind: MatrixClass) -> Any:
    """A matrix product. Where NumPy's is a numpy.matrix, a vector becomes its one row."""
    if kind is None:
        return product
    shape = product.shape if product.ndim == 2 else (1, product.size)
    return Vector(product.flat, shape, matrix_class=kind)


Expr.vector = Vector
numpy_functions.teach(Expr)
