"""Many expressions at once, as arrays of floats or of Arb numbers.

Each is a quadratic polynomial plus a weighted sum of atoms. The arguments of all the atoms are again many
expressions, so the chain rule takes a few sparse products for each level of nesting.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...algebra.arrays import Array, zeros
from ...algebra.sparse import Sparse, assembled
from ...certificate.values import BALLS
from ...errors import DomainError
from ...model.expression import Expr
from ...turns import precision
from ..engine.blocks import Path
from ..engine.curvature import Curvature, gram
from .arrays import DOUBLE, FLOATS
from .outer_functions import OuterFunctions, constant_terms


class Functions:
    """f_0, f_1, ..., with coefficients of `bits` bits."""

    def __init__(self, functions: Sequence[Expr], index: Mapping[str, int], bits: int) -> None:
        number, kind = (FLOATS.number, float) if bits == DOUBLE else (BALLS.number, object)

        def matrix(rows: Sequence[Mapping[Any, Fraction]], place: Mapping[Any, int], width: int) -> Sparse:
            return Sparse(
                np.arange(len(rows)).repeat([len(row) for row in rows]),
                np.array([place[key] for row in rows for key in row], dtype=int),
                np.fromiter((number(c) for row in rows for c in row.values()), kind),
                (len(rows), width),
            )

        hessians: dict[tuple[int, int], dict[str, Fraction]] = {}
        for i, f in enumerate(functions):
            for (a, b), c in f.quadratic.items():
                row, column = (hessians.setdefault((i, index[name]), {}) for name in (a, b))
                row[b] = column[a] = 2 * c if a == b else c
        with precision(bits):
            parts = [constant_terms(f, bits) for f in functions]
            self.constants = np.array([constant for constant, _ in parts], dtype=kind)
            self.linear = matrix([f.linear for f in functions], index, len(index))
            #: The rows that are not 0 of the quadratic parts' Hessians, each with its function and place.
            self.quadratic = matrix(list(hessians.values()), index, len(index)) if hessians else None
            self.owners, self.places = np.array(list(hessians), dtype=int).reshape(-1, 2).T
            self.outer = OuterFunctions({atom: None for _, terms in parts for atom in terms}, bits)
            self.inner = Functions(self.outer.arguments, index, bits) if self.outer.arguments else None
            if self.inner:
                places, count = self.outer.places, len(self.outer.arguments)
                shares = [{k: c for atom, c in terms.items() for k in places[atom]} for _, terms in parts]
                #: The weight in each function of the atom to which each argument belongs.
                self.weights = matrix(shares, {k: k for k in range(count)}, count)
        self.is_affine = self.quadratic is None and self.inner is None

    def pulls(self, x: Array) -> Sparse:
        """The Jacobian of the quadratic parts."""
        assert self.quadratic is not None
        return Sparse(self.owners, self.places, self.quadratic @ x, self.linear.shape)


class Jets:
    """The functions' values at x, and their derivatives on demand. Raises DomainError outside the domain.

    Beyond float64 the results are balls of flint's current precision, which enclose the true values over a
    ball x unless there is a Python function.
    """

    def __init__(self, functions: Functions, x: Array) -> None:
        self._functions = functions
        self._polynomials = functions.constants + functions.linear @ x
        #: The Jacobians of the linear parts, and of the quadratic ones.
        self._slopes = [functions.linear]
        if functions.quadratic is not None:
            self._slopes.append(pulls := functions.pulls(x))
            self._polynomials = self._polynomials + pulls @ x / 2
        self.values, self._inner = self._polynomials, None
        if functions.inner:
            self._inner = Jets(functions.inner, x)
            (value, self._slope, self._bend), self._mixed = functions.outer(self._inner.values)
            self.values = self.values + functions.weights @ value
        if x.dtype != object and not np.isfinite(self.values.sum()):
            raise DomainError("a function is out of the range of floats")

    @cached_property
    def jacobian(self) -> Sparse:
        """With each place once."""
        parts = list(self._slopes)
        if self._inner:
            weights = self._functions.weights
            parts.append(
                weights.with_values(weights.values * self._slope[weights.columns]) @ self._inner.jacobian
            )
        return sum(parts[1:], parts[0]).summed() if len(parts) > 1 else parts[0]

    def gradient(self, weights: Array) -> Array:
        """Σ weights[i]·∇f_i."""
        parts = [weights @ slopes for slopes in self._slopes]
        if self._inner:
            parts.append(self._inner.gradient(weights @ self._functions.weights * self._slope))
        return sum(parts[1:], parts[0])

    def hessian(self, weights: Array) -> Curvature:
        """Σ weights[i]·∇²f_i."""
        functions, found = self._functions, Curvature()
        if (rows := functions.quadratic) is not None:
            values, n = rows.values * weights[functions.owners[rows.rows]], rows.shape[1]
            found += Curvature((Sparse(functions.places[rows.rows], rows.columns, values, (n, n)),))
        if self._inner:
            jacobian, shares = self._inner.jacobian, weights @ functions.weights
            found += gram(jacobian, shares * self._bend)
            if not self._inner._functions.is_affine:
                found += self._inner.hessian(shares * self._slope)
            if self._mixed:
                a, b, entries = (np.array(part) for part in zip(*self._mixed, strict=True))
                half = jacobian.take(a).scaled(shares[a] * entries).T @ jacobian.take(b)
                found += Curvature((half, half.T))
        return found

    def along(self, direction: Array) -> Path:
        """The values at x + t·direction and their derivatives in t, as a function of t."""
        functions, start = self._functions, self._polynomials
        rate = sum((slopes @ direction for slopes in self._slopes[1:]), functions.linear @ direction)
        bend = None if functions.quadratic is None else functions.pulls(direction) @ direction / 2
        inner = self._inner.along(direction) if self._inner else None

        def at(t: float) -> tuple[Array, Array]:
            if bend is None:
                values, rates = start + rate * t, rate
            else:
                values, rates = start + (rate + bend * t) * t, rate + bend * (2 * t)
            if inner is None:
                return values, rates
            u, du = inner(t)
            table, _ = functions.outer(u)
            return values + functions.weights @ table[0], rates + functions.weights @ (table[1] * du)

        return at


class Compiled(NamedTuple):
    """The functions of a form: minimise the objective where no row is negative and each equation is 0."""

    objective: Functions
    rows: Functions
    equations: Functions


class Values:
    """A form at x. Its `slacks` are those of the rows and then of the equations, and so are multipliers y."""

    def __init__(self, functions: Compiled, x: Array) -> None:
        self.functions, self._one = functions, zeros(1, x) + 1
        self._objective, self._rows, self._equations = (Jets(part, x) for part in functions)
        self.objective, self._m = self._objective.values[0], len(self._rows.values)
        self.slacks = np.concatenate([self._rows.values, self._equations.values])

    @cached_property
    def jacobian(self) -> Sparse:
        """That of the slacks."""
        rows, equations = self._rows.jacobian, self._equations.jacobian
        return assembled((len(self.slacks), rows.shape[1]), (0, 0, rows), (self._m, 0, equations))

    def slopes(self, bounds: Array) -> Array:
        """The one coefficient of each of these rows."""
        return self.functions.rows.linear.take(bounds).values

    def gradient(self, y: Array | None = None) -> Array:
        """That of the Lagrangian f - Σ y_i·s_i, or of f."""
        gradient = self._objective.gradient(self._one)
        return gradient if y is None or not len(y) else gradient - y @ self.jacobian

    def hessian(self, y: Array) -> Curvature:
        """That of the Lagrangian."""
        return self._objective.hessian(self._one) + self._rows.hessian(-y[: self._m])
