"""The values of a translation at a point of its model: affine rows in floats, and the rest in balls."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from flint import arb
from scipy import sparse

from ....errors import DomainError
from ....model.arithmetic import Balls, Real
from ....model.constraint import MatrixInequality
from ....model.conversions import to_float
from ....model.evaluation import Evaluator
from ....model.expression import ZERO, Expr, as_expr
from ....turns import precision
from ..arrays import Array
from ..rewriting import ModelRewriting
from .reference import ROUNDING, UNDERFLOW, Approximation
from .spectra import least_eigenvalue

#: For the constant by which a variable is shifted.
_ORIGIN_BITS = 512


class Reading(NamedTuple):
    """What the translation says of a point."""

    objective: Approximation
    #: By how much each entry of each of the model's constraints is violated.
    excess: Approximation
    #: Why the point is outside the translation's domain, if it is.
    unmet: str | None


def _estimates(balls: Sequence[Real]) -> Approximation:
    return Approximation.rounded(
        np.array([*map(float, balls)]), np.array([float(ball.rad()) for ball in balls])
    )


def _joined(*vectors: Approximation) -> Approximation:
    return Approximation(*map(np.concatenate, zip(*vectors, strict=True)))


def _value(function: Evaluator, x: Sequence[Real]) -> Real:
    with suppress(DomainError):
        return function.value(x)
    return arb("nan")


class _AffineFunctions:
    """Many at once, in floats."""

    def __init__(self, functions: Sequence[Expr], index: dict[str, int]) -> None:
        slopes = [to_float(c) for f in functions for c in f.linear.values()]
        columns = [index[name] for f in functions for name in f.linear]
        starts = np.cumsum([0, *(len(f.linear) for f in functions)])
        self._slopes = sparse.csr_array((slopes, columns, starts), (len(functions), len(index)), float)
        with precision(_ORIGIN_BITS):
            self._constants = np.array([self._constant(f) for f in functions])

    @staticmethod
    def _constant(f: Expr) -> float:
        if f.is_affine:
            return to_float(f.constant)
        return float(Evaluator(Expr(f.constant, terms=f.terms), {}, Balls()).value(()))

    def at(self, x: Approximation) -> Approximation:
        error = abs(self._slopes) @ x.error + abs(self._constants) * ROUNDING
        return Approximation.rounded(self._slopes @ x.value + self._constants, error)


class _Matrix:
    """That of a matrix inequality, in floats."""

    def __init__(self, inequality: MatrixInequality, index: dict[str, int]) -> None:
        self._order, self._entries = inequality.order, _AffineFunctions([*inequality.entries.values()], index)
        self._rows, self._columns = np.array([*inequality.entries], int).reshape(-1, 2).T

    def least_eigenvalue(self, x: Approximation) -> Approximation:
        matrix, (values, errors) = np.zeros((self._order, self._order)), self._entries.at(x)
        matrix[self._rows, self._columns] = matrix[self._columns, self._rows] = values
        return Approximation(np.ravel(least_eigenvalue(matrix)), np.ravel(2 * errors.sum()))


class TargetValues:
    """Gives the added variables the values that they stand for, and evaluates the target there."""

    def __init__(self, rewriting: ModelRewriting) -> None:
        self._rewriting, target = rewriting, rewriting.target
        added = dict.fromkeys(name for definition in rewriting.definitions for name in definition.names)
        #: The target's variables that the model has too.
        self.names = [name for name in target.variables if name not in added]
        self._index = {name: k for k, name in enumerate([*self.names, *added])}
        entries = [as_expr(entry) for variable in rewriting.variables.values() for entry in variable.flat]
        self._entries = _AffineFunctions(entries, {name: k for k, name in enumerate(self.names)})
        matrices = target.matrix_inequalities
        affine = [c for c in target.constraints if c.body.is_affine and not isinstance(c, MatrixInequality)]
        self._curved = [c for c in target.constraints if not c.body.is_affine]
        self._affine = _AffineFunctions([c.body for c in affine], self._index)
        self._matrices = [_Matrix(c, self._index) for c in matrices]
        #: A matrix inequality counts as a lower bound on its least eigenvalue.
        self._rows = rows = [*affine, *self._curved, *(replace(c, lower=ZERO) for c in matrices)]
        self._lower = np.array([-math.inf if c.lower is None else to_float(c.lower) for c in rows])
        self._upper = np.array([math.inf if c.upper is None else to_float(c.upper) for c in rows])
        places = {c.name: k for k, c in enumerate(rows)}
        stating = [names for c in rewriting.source.constraints for names in rewriting.rows[c.id].stating.flat]
        #: For each entry of the model's constraints, its first row and its last: it has at most two.
        #: Without any, it gets the place after all rows.
        ends = [(places[names[0]], places[names[-1]]) if names else (len(rows),) * 2 for names in stating]
        self._ends = np.array(ends, int).reshape(-1, 2)
        #: The other rows, which come from an atom or from a variable's bounds.
        self._is_of_the_domain = ~np.isin(np.arange(len(rows)), self._ends)
        self._evaluators: dict[int, tuple[list[list[Evaluator]], list[Evaluator]]] = {}

    def model_variables(self, point: Array) -> dict[int, Approximation]:
        """The value of each of the model's variables, by its id."""
        values, errors = self._entries.at(Approximation.rounded(point))
        if self._rewriting.target.logarithmic:
            values, errors = Approximation.rounded(np.exp(values), np.exp(values) * np.expm1(errors))
        found, start = {}, 0
        for key, entries in self._rewriting.variables.items():
            part = slice(start, start := start + entries.size)
            found[key] = Approximation(
                values[part].reshape(entries.shape), errors[part].reshape(entries.shape)
            )
        return found

    def with_definite_matrices(self, point: Array) -> Array:
        """A point of entries below 1, changed so that each square variable is symmetric and definite."""
        point = point.copy()
        for entries in self._rewriting.variables.values():
            is_square = entries.ndim > 1 and entries.shape[-2] == entries.shape[-1]
            for *outer, i, j in np.ndindex(entries.shape) if is_square else ():
                pair = [as_expr(entries[*outer, a, b]) for a, b in ((i, j), (j, i))]
                if places := [self._index[name] for u in pair for name in u.linear]:
                    point[places] = point[places[0]] + (entries.shape[-1] if i == j else 0)
        return point

    def at(self, point: Array, bits: int) -> Reading:
        """The translation's values, from balls of that many bits."""
        with precision(bits):
            x, curved = self._in_balls(point, bits)
        floats = _joined(Approximation.rounded(point), _estimates(x[len(point) :]))
        eigenvalues = (matrix.least_eigenvalue(floats) for matrix in self._matrices)
        values, errors = _joined(self._affine.at(floats), _estimates(curved[:-1]), *eigenvalues)
        objective = Approximation(*(part[0] for part in _estimates(curved[-1:])))
        excess = np.maximum(self._lower - values, values - self._upper)
        errors = errors + np.nan_to_num(abs(excess), posinf=0) * ROUNDING + UNDERFLOW
        unmet = None
        for k in np.flatnonzero(self._is_of_the_domain & (excess > errors))[:1]:
            unmet = f"the translation's row {self._rows[k].name} is violated"
        if not all(ball.is_finite() for ball in (*x, *curved)):
            unmet = "a function of the translation has none"
        excess, errors = np.append(excess, -math.inf)[self._ends], np.append(errors, 0)[self._ends]
        return Reading(objective, Approximation(excess.max(axis=1), errors.max(axis=1)), unmet)

    def _in_balls(self, point: Array, bits: int) -> tuple[list[Real], list[Real]]:
        """All the variables; and the curved rows, followed by the objective."""

        def evaluators(functions: Any) -> list[Evaluator]:
            return [Evaluator(f, self._index, Balls()) for f in functions]

        definitions = self._rewriting.definitions
        if bits not in self._evaluators:
            curved = evaluators([*(c.body for c in self._curved), self._rewriting.target.objective])
            self._evaluators[bits] = [evaluators(d.arguments) for d in definitions], curved
        arguments, curved = self._evaluators[bits]
        x = [arb(value) for value in point.tolist()]
        for definition, functions in zip(definitions, arguments, strict=True):
            x += definition.function([_value(function, x) for function in functions])
        return x, [_value(function, x) for function in curved]
