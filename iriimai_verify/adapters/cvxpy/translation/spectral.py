"""CVXPY's atoms of eigenvalues and singular values, each as an optimum over new variables.

A convex atom becomes a function that is at least the atom wherever some matrix inequalities hold, and equal
to it at some such values of the new variables. By the DCP rules, to overstate it never pays.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq_mat

from ....algebra.semidefinite import is_definite
from ....errors import InputError
from ....model import functions as f
from ....model.arithmetic import Real
from ....model.conversions import to_fmpq, to_fraction
from ....model.expression import ONE, ZERO
from ....model.numbers import shorten
from ..arrays import Array, Entry, array, each, exponent, is_declared_symmetric, place_name
from . import spectral_values as values
from .builder import Assembler, is_zero
from .matrices import (
    HALF,
    affine,
    asymmetries,
    require_semidefinite,
    semidefinite,
    symmetric_part,
)
from .sums import difference, dot, times, total
from .tensors import Rule

_Places = list[tuple[int, int]]


def _lower(order: int, start: int = 0) -> _Places:
    """The places of a lower triangle, row by row."""
    return [(start + i, start + j) for i in range(order) for j in range(i + 1)]


def _filled(order: int, places: _Places, entries: list[Entry], *, mirrored: bool) -> Array:
    matrix = np.full((order, order), ZERO, object)
    for (i, j), entry in zip(places, entries, strict=True):
        matrix[i, j] = entry
        if mirrored:
            matrix[j, i] = entry
    return matrix


def _diagonal(entries: list[Entry]) -> Array:
    return _filled(len(entries), [(k, k) for k in range(len(entries))], entries, mirrored=False)


def _bordered(corner: Array, border: Array, opposite: Array) -> Array:
    return np.block([[corner, border], [border.T, opposite]])


def _trace(matrix: Array) -> Entry:
    return total([*matrix.diagonal()])


def _exact(matrix: Array) -> Any:
    return fmpq_mat(*matrix.shape, [to_fmpq(affine(entry).constant) for entry in matrix.flat])


def _refuse_a_constant(node: Any) -> None:
    """A constant may stand where to overstate it pays, so new variables cannot take its place."""
    if node.is_constant():
        raise InputError(
            f"{shorten(' '.join(str(node).split()))} is a constant that cannot be held exactly: "
            "write its .value, which is a float"
        )


class SpectralAtoms:
    """They add variables and matrix inequalities to the builder."""

    def __init__(self, build: Assembler) -> None:
        self.build = build

    def _added(
        self, purpose: str, places: list[Any], matrix: Array, function: Callable[[Array], list[Real]]
    ) -> list[Entry]:
        """A new variable for each place. Together they stand for a function of the matrix."""
        base, entries = self.build.numbered(purpose), [*map(affine, matrix.flat)]
        names = [place_name(base, place) for place in places]
        return [*self.build.added_together(names, entries, lambda u: function(array(u, matrix.shape)))]

    def _symmetric(self, argument: Any, matrix: Array) -> Array:
        """The matrix, once equalities make it symmetric. As in CVXPY, none if it is declared to be so."""
        for u in [] if is_declared_symmetric(argument) else asymmetries(matrix):
            self.build.require_zero(u)
        return symmetric_part(matrix)

    def _constant_definite(self, node: Any, matrix: Array) -> Any:
        """A constant argument as FLINT's matrix."""
        exact = _exact(matrix)
        if not is_definite(exact):
            raise InputError(f"the constant matrix in {type(node).__name__} is not positive definite")
        return exact

    def _sum_of_eigenvalues(self, A: Array, k: Fraction) -> Entry:
        """The k largest add up to the least kt + tr Z with Z ⪰ 0 and Z ⪰ A - tI. For k ≤ 1, Z = 0."""
        n = len(A)
        if k >= n:
            return _trace(A)
        if k <= 1:
            (t,) = self._added("lambda_max", [()], A, values.largest_eigenvalue)
            Z = _diagonal([ZERO] * n)
        else:
            places = [(), *_lower(n)]
            t, *excess = self._added("level", places, A, lambda M: values.level_and_excess(M, math.ceil(k)))
            Z = _filled(n, _lower(n), excess, mirrored=True)
            require_semidefinite(self.build, Z)
        above = each(lambda z, level, a: difference(total([z, level]), a), Z, _diagonal([t] * n), A)
        require_semidefinite(self.build, above)
        return dot([(k, t), (ONE, _trace(Z))])

    def _largest_eigenvalues(self, node: Any, stack: Array) -> Array:
        _refuse_a_constant(node)
        k, matrices = exponent(getattr(node, "k", ONE)), stack.reshape(-1, *stack.shape[-2:])
        return array(self._sum_of_eigenvalues(self._symmetric(node.args[0], A), k) for A in matrices)

    def _spectral_norm(self, node: Any, A: Array) -> Array:
        """The least t with [[tI, A], [A', tI]] ⪰ 0."""
        if min(A.shape) == 1:
            return array([f.norm([*A.flat])])
        _refuse_a_constant(node)
        (t,) = self._added("sigma_max", [()], A, values.largest_singular_value)
        rows, columns = (_diagonal([t] * n) for n in A.shape)
        require_semidefinite(self.build, _bordered(rows, A, columns))
        return array([t])

    def _nuclear_norm(self, node: Any, A: Array) -> Array:
        """The least (tr W + tr A'W⁻¹A)/2, with W of the smaller order m.

        The second trace is bounded for m columns at a time, so a long matrix adds few variables.
        """
        A = np.atleast_2d(A)
        if min(A.shape) == 1:
            return array([f.norm([*A.flat])])
        _refuse_a_constant(node)
        A = A if A.shape[0] <= A.shape[1] else A.T
        m, n = A.shape
        groups = [slice(start, min(start + m, m + n)) for start in range(0, m + n, m)]
        places = [place for group in groups for place in _lower(group.stop - group.start, group.start)]
        added = self._added("normNuc", places, A, lambda M: values.polar_factors(M, places))
        blocks = _filled(m + n, places, added, mirrored=True)
        for group in groups[1:]:
            columns = A[:, group.start - m : group.stop - m]
            require_semidefinite(self.build, _bordered(blocks[:m, :m], columns, blocks[group, group]))
        return array([times(HALF, _trace(blocks))])

    def _log_determinant(self, node: Any, A: Array) -> Array:
        """The greatest Σ log Lᵢᵢ over triangular L with [[A, L], [L', diag L]] ⪰ 0, so A is definite."""
        A, n = symmetric_part(A), len(A)
        if node.is_constant():
            return array([f.log(to_fraction(self._constant_definite(node, A).det()))])
        L = A
        if not all(is_zero(A[i, j]) for i, j in _lower(n) if i != j):
            added = self._added("log_det", _lower(n), A, values.scaled_cholesky)
            L = _filled(n, _lower(n), added, mirrored=False)
            require_semidefinite(self.build, _bordered(A, L, _diagonal([*L.diagonal()])))
        return array([f.total(f.log(entry) for entry in L.diagonal())])

    def _inverse_form(self, node: Any, X: Array, P: Array) -> Array:
        """tr X'P⁻¹X, as the least Σ t with [[P, x], [x', t]] ⪰ 0 for each column x."""
        if node.is_constant():
            if asymmetries(P):
                raise InputError(f"the constant matrix in {type(node).__name__} is not symmetric")
            product = _exact(X.T) * self._constant_definite(node, symmetric_part(P)).solve(_exact(X))
            return array([sum(to_fraction(product[k, k]) for k in range(X.shape[1]))])
        P, places = self._symmetric(node.args[-1], P), [(k,) for k in range(X.shape[1])]
        bounds = self._added(type(node).__name__, places, np.hstack([P, X]), values.inverse_forms)
        for x, t in zip(X.T, bounds, strict=True):
            require_semidefinite(self.build, _bordered(P, x[:, None], _diagonal([t])))
        return array([total(bounds)])

    def _matrix_fraction(self, node: Any, X: Array, P: Array) -> Array:
        """The inequalities allow a singular P whose range holds X, and the atom does not."""
        self.build.inverted.append(semidefinite(P))
        return self._inverse_form(node, X.reshape(len(P), -1), P)

    def rules(self) -> dict[str, Rule]:
        """By the name of the atom's class."""
        return {
            **dict.fromkeys(("lambda_max", "lambda_sum_largest"), self._largest_eigenvalues),
            "sigma_max": self._spectral_norm,
            "normNuc": self._nuclear_norm,
            "log_det": self._log_determinant,
            "MatrixFrac": self._matrix_fraction,
            "tr_inv": lambda node, P: self._inverse_form(node, _diagonal([ONE] * len(P)), P),
        }
