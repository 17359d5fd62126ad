"""Products of matrices, in which a sparse factor is never made dense."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import cvxpy as cp
from scipy import sparse

from ..arrays import Array, Entry, array, dense
from ..refusals import class_name
from .builder import Assembler
from .sums import ALGEBRA, MINUS_ONE, quotient, times, total
from .tensors import WRAPS, Line


def _mapped(function: Callable[[Entry], Entry], lines: list[Line]) -> list[Line]:
    return [{k: function(entry) for k, entry in line.items()} for line in lines]


def _added(*lines: Line) -> Line:
    places = dict.fromkeys(k for line in lines for k in line)
    return {k: total([line[k] for line in lines if k in line]) for k in places}


def _is_promoted(node: Any) -> bool:
    """Whether this is one number, spread over a matrix."""
    return class_name(node) == "Promote"


class Products:
    """`entries` gives the dense array of a node, where nothing better is known."""

    def __init__(self, build: Assembler, entries: Callable[[Any], Array]) -> None:
        self._build, self._entries = build, entries

    def product(self, left: Any, right: Any) -> Array:
        """left @ right, for vectors and matrices."""
        return array(ALGEBRA.products(self._lines(left, by_rows=True), self._lines(right, by_rows=False)))

    def quadratic_form(self, x: Array, P: Any) -> Array:
        """x'Px."""
        image = array(ALGEBRA.products(self._lines(P, by_rows=True), ALGEBRA.lines(x.reshape(1, -1))))
        return ALGEBRA.matmul(x.reshape(-1), image)

    def _lines(self, node: Any, by_rows: bool) -> list[Line]:
        """The rows or the columns of a matrix. A vector is one line either way."""
        name, arguments = class_name(node), node.args
        if node.ndim < 2:
            return ALGEBRA.lines(self._entries(node).reshape(1, -1))
        if name == "diag_vec" and not node.k:
            return [{k: entry} for k, entry in enumerate(self._entries(arguments[0]).flat)]
        if not node.is_constant():
            return self._dense_lines(node, by_rows)
        if isinstance(node, cp.Constant | cp.Parameter):
            return self._rows_of_data(node.value if by_rows else node.value.T)
        if name in WRAPS:
            return self._lines(arguments[0], by_rows)
        if name == "transpose" and node.axes is None:
            return self._lines(arguments[0], not by_rows)
        if name == "AddExpression" and all(argument.shape == node.shape for argument in arguments):
            return [*map(_added, *(self._lines(argument, by_rows) for argument in arguments))]
        if name == "NegExpression":
            return _mapped(lambda u: times(MINUS_ONE, u), self._lines(arguments[0], by_rows))
        if name == "multiply" and _is_promoted(arguments[0]):
            return self._scaled(times, arguments[1], arguments[0], by_rows)
        if name in ("multiply", "DivExpression") and _is_promoted(arguments[1]):
            return self._scaled(
                times if name == "multiply" else quotient, arguments[0], arguments[1], by_rows
            )
        return self._dense_lines(node, by_rows)

    def _dense_lines(self, node: Any, by_rows: bool) -> list[Line]:
        entries = self._entries(node)
        return ALGEBRA.lines(entries if by_rows else entries.T)

    def _scaled(
        self, operation: Callable[[Entry, Entry], Entry], matrix: Any, promoted: Any, by_rows: bool
    ) -> list[Line]:
        (number,) = self._entries(promoted.args[0]).flat
        return _mapped(lambda u: operation(u, number), self._lines(matrix, by_rows))

    def _rows_of_data(self, matrix: Any) -> list[Line]:
        rows = sparse.csr_array(matrix if sparse.issparse(matrix) else dense(matrix), copy=True)
        rows.sum_duplicates()
        rows.eliminate_zeros()
        pairs = list(zip(rows.indices.tolist(), self._build.numbers(rows.data), strict=True))
        return [dict(pairs[a:b]) for a, b in pairwise(rows.indptr.tolist())]
