"""The atoms that only add, multiply or move their entries, and ways to go along an axis."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ....errors import InputError
from ..arrays import Array, Entry, array, each

#: The entries of a row or column that are not 0, by their place.
Line = dict[int, Entry]
#: What an atom is, given CVXPY's node and the arrays of its arguments.
Rule = Callable[..., Array]
#: The atoms that only assert something of their argument.
WRAPS = {
    f"{claim}_wrap"
    for claim in ("nonneg", "nonpos", "psd", "nsd", "symmetric", "skew_symmetric", "hermitian")
}


def along(node: Any, values: Array, function: Callable[[list[Entry]], Entry]) -> Array:
    """A function of the entries along the node's axes, or of all. They come by columns, as in CVXPY."""
    axis = getattr(node, "axis", None)
    axes = tuple(range(values.ndim)) if axis is None else tuple(np.atleast_1d(axis))
    groups = np.moveaxis(values, axes, range(len(axes))).reshape((-1, node.size), order="F")
    return array(function(list(group)) for group in groups.T).reshape(node.shape, order="F")


class Algebra(NamedTuple):
    """What adding and multiplying are, and the entry that stands for 0 if there is one."""

    sum: Callable[[list[Entry]], Entry]
    times: Callable[[Entry, Entry], Entry]
    #: The sum of the products of pairs.
    dot: Callable[[list[tuple[Entry, Entry]]], Entry]
    zero: Fraction | None

    def rearranged(self, node: Any, *arguments: Array) -> Array:
        """An atom that only moves entries about. CVXPY shows where to, by moving their numbers."""
        entries: list[Entry] = [self.zero]
        numbered = []
        for argument in arguments:
            numbered.append(np.arange(float(argument.size)).reshape(argument.shape) + len(entries))
            entries += argument.flat
        places = np.asarray(node.numeric(numbered)).astype(int)
        if self.zero is None and not places.all():
            raise InputError(f"{type(node).__name__} makes zeros, which a geometric program cannot hold")
        return array(entries[k] for k in places.flat)

    def matmul(self, left: Array, right: Array) -> Array:
        """The product of matrices, of vectors, or of stacks of matrices."""
        if not (left.ndim and right.ndim):
            return each(self.times, left, right)
        left, right = np.atleast_2d(left), right[:, None] if right.ndim == 1 else right
        stack = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
        left, right = (np.broadcast_to(a, stack + a.shape[-2:]) for a in (left, right))
        found = []
        for place in np.ndindex(stack):
            found += self.products(self.lines(left[place]), self.lines(right[place].T))
        return array(found)

    def lines(self, matrix: Array) -> list[Line]:
        """The rows of a matrix."""
        return [
            {k: entry for k, entry in enumerate(row) if entry is not self.zero} for row in matrix.tolist()
        ]

    def products(self, rows: list[Line], columns: list[Line]) -> list[Entry]:
        """Each row times each column."""
        found = []
        for row in rows:
            for column in columns:
                few, many = (row, column) if len(row) <= len(column) else (column, row)
                found.append(self.dot([(row[k], column[k]) for k in few if k in many]))
        return found

    def _convolved(self, a: Array, b: Array) -> Array:
        pairs: list[list[tuple[Entry, Entry]]] = [[] for _ in range(a.size + b.size - 1)]
        for i, u in enumerate(a.flat):
            for j, v in enumerate(b.flat):
                pairs[i + j].append((u, v))
        return array(map(self.dot, pairs))

    def _kronecker(self, a: Array, b: Array) -> Array:
        index = [np.arange(m.size).reshape(m.shape) for m in (a, b)]
        first, second = np.kron(index[0], np.ones_like(index[1])), np.kron(np.ones_like(index[0]), index[1])
        return each(self.times, a.reshape(-1)[first], b.reshape(-1)[second])

    def rules(self) -> dict[str, Rule]:
        """The atoms that need nothing else, by the name of their class."""
        moving = """index special_index reshape transpose Hstack Vstack Concatenate Promote
            broadcast_to diag_vec diag_mat upper_tri real conj"""
        return dict.fromkeys([*moving.split(), *WRAPS], self.rearranged) | {
            "AddExpression": lambda node, *parts: each(lambda *entries: self.sum([*entries]), *parts),
            "Sum": lambda node, u: along(node, u, self.sum),
            "Trace": lambda node, u: array(self.sum([*m.diagonal()]) for m in u.reshape(-1, *u.shape[-2:])),
            "multiply": lambda node, a, b: each(self.times, a, b),
            "MulExpression": lambda node, a, b: self.matmul(a, b),
            "kron": lambda node, a, b: self._kronecker(a, b),
            **dict.fromkeys(("conv", "convolve"), lambda node, a, b: self._convolved(a, b)),
            "QuadForm": lambda node, x, P: self.matmul(
                x.reshape(-1), self.matmul(np.atleast_2d(P), x.reshape(-1))
            ),
        }
