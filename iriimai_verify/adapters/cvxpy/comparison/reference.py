"""CVXPY's own values of a model's expressions, in floats, each with a generous bound on its rounding.

Nothing of the translation is used here. An atom's value comes from its `numeric`, and its domain from its
`_domain`. The error of its value is found by moving its arguments by their errors. Where a value overflows,
or rests on an argument outside a domain, it is unknown: it, or its error, is not finite.
"""

import copy
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.affine_atom import AffAtom
from cvxpy.atoms.elementwise.elementwise import Elementwise
from scipy import sparse

from ..arrays import dense, exponent
from ..refusals import class_name
from . import spectra

#: The relative error that each operation is allowed. A sum of a million floats stays within it.
ROUNDING = 1e-11
#: The absolute error that each is allowed, for underflow.
UNDERFLOW = 1e-300
_TAKE_SPARSE = ("MulExpression", "QuadForm", "NegExpression", "multiply", "transpose")


class Approximation(NamedTuple):
    """Floats, and how far each may be from the true number."""

    value: Any
    error: Any

    @staticmethod
    def rounded(value: Any, error: Any = 0.0) -> "Approximation":
        """The result of one operation, whose arguments caused that error."""
        own = abs(value) * ROUNDING
        return Approximation(value, own + error if sparse.issparse(value) else own + UNDERFLOW + error)

    def dense(self) -> "Approximation":
        """The same in NumPy arrays."""
        return Approximation(dense(self.value), dense(self.error)) if sparse.issparse(self.value) else self

    def less(self, other: "Approximation") -> "Approximation":
        """The difference."""
        return Approximation(self.value - other.value, self.error + other.error)

    def logarithm(self) -> "Approximation":
        """The logarithm, which is unknown unless the number is certainly positive."""
        return Approximation.rounded(np.log(self.value), -np.log1p(-self.error / self.value))


def _with_exact_exponents(atom: Any) -> Any:
    """The atom with the exponents that were written, where CVXPY has put short fractions for them."""
    if class_name(atom) == "PnormApprox":
        atom = copy.copy(atom)
        atom.p = atom.original_p
    elif class_name(atom) == "GeoMeanApprox":
        atom = copy.copy(atom)
        atom.w = dense(atom.p) / dense(atom.p).sum()
    return atom


def _arguments(expression: Any) -> list[Any]:
    """Those of an atom, but a number that scales a matrix is not spread over a dense one."""
    arguments = list(expression.args)
    if class_name(expression) == "multiply":
        for k in (0, 1):
            if class_name(arguments[k]) == "Promote" and arguments[1 - k].shape == expression.shape:
                arguments[k] = arguments[k].args[0]
    return arguments


def _own_domain(atom: Any) -> list[Any]:
    """CVXPY lists x ≥ 0 for x ** 2.0 though not for x ** 2. Its solvers take the two alike, and so do we."""
    if isinstance(atom, spectra.SPECTRAL):
        return spectra.domain(atom)
    if class_name(atom) in ("Power", "PowerApprox"):
        p = exponent(atom.p)
        if p > 0 and p.denominator == 1 and p.numerator.bit_count() == 1:
            return []
    return list(atom._domain())


def _leaf_domain(leaf: Any) -> list[Any]:
    return [spectra.Deficit(c.args[0]) <= 0 if class_name(c) == "PSD" else c for c in leaf.domain]


class _Node:
    """What is needed of an expression at every point."""

    def __init__(self, expression: Any, arguments: list["_Node"], domain: list[Any]) -> None:
        self.expression, self.arguments = _with_exact_exponents(expression), arguments
        self.name, self.shape = class_name(expression), expression.shape
        #: Whether it only adds and multiplies, so that it is largest at the absolute values of its arguments.
        self.is_polynomial = self.name == "QuadForm" or (
            isinstance(expression, AffAtom) and self.name != "DivExpression"
        )
        #: Whether a sparse argument stays so.
        self.takes_sparse = self.name.endswith("_wrap") or self.name in _TAKE_SPARSE
        #: By the place of an argument, the least value that the domain, or its sign, allows it.
        self.floors: dict[int, float] = {}
        for k, argument in enumerate(() if self.is_polynomial else expression.args):
            floors = [float(c.args[0].value) for c in domain if c.args[1] is argument]
            if argument.is_nonneg() or floors:
                self.floors[k] = 0.0 if argument.is_nonneg() else floors[0]

    def value(self, arguments: list[Any]) -> Any:
        """CVXPY's value, for arguments that rounding may have left just outside the domain."""
        if isinstance(self.expression, spectra.SPECTRAL):
            return dense(spectra.value(self.expression, arguments)).reshape(self.shape)
        for k, floor in self.floors.items():
            arguments[k] = np.maximum(arguments[k], floor)
        if self.name == "transpose" and sparse.issparse(arguments[0]) and self.expression.axes is None:
            return arguments[0].T
        found = self.expression.numeric(arguments)
        return found if sparse.issparse(found) and len(self.shape) == 2 else dense(found).reshape(self.shape)

    def error(self, value: Any, arguments: list[Approximation]) -> Any:
        """How far the value moves when the arguments move by their errors."""
        values = [argument.value for argument in arguments]
        if isinstance(self.expression, spectra.SPECTRAL):
            return spectra.error(self.expression, value, values, [error for _, error in arguments])
        if self.is_polynomial:
            widest = self.value([abs(v) + error for v, error in arguments])
            return abs(widest - self.value([abs(v) for v in values]))
        total = ROUNDING * sum(map(abs, values)) if self.name == "kl_div" else 0.0  # It cancels inside.
        for k, (v, error) in enumerate(arguments):
            # Each atom is monotone in an argument, or in its absolute value, or acts entry by entry.
            outward, inward = v + np.copysign(error, v), np.copysign(np.maximum(abs(v) - error, 0), v)
            moves = (v + error, v - error, outward, inward)
            moved = [self.value([*values[:k], move, *values[k + 1 :]]) for move in moves]
            total = total + np.max(abs(np.array(moved) - value), axis=0)
        return np.where(self._is_unknown(arguments), np.nan, total)

    def _is_unknown(self, arguments: list[Approximation]) -> Any:
        unknown = [~np.isfinite(v + error) for v, error in arguments]
        for k, floor in self.floors.items():
            unknown[k] = unknown[k] | (arguments[k].value + arguments[k].error < floor)
        if isinstance(self.expression, Elementwise) or self.name == "DivExpression":
            return np.any(np.broadcast_arrays(*unknown), axis=0)
        return any(part.any() for part in unknown) or self._underflows(arguments)

    def _underflows(self, arguments: list[Approximation]) -> bool:
        """Whether a power or a product inside the atom leaves the range of floats, as in a norm of 1e-200."""
        try:
            with np.errstate(under="raise", over="raise"):
                self.value([argument.value for argument in arguments])
        except FloatingPointError:
            return self.name != "log_sum_exp"
        return False


class Reference:
    """Some expressions of a model, ready to be evaluated, and the domain of all their atoms."""

    def __init__(self, expressions: Iterable[Any], gp: bool) -> None:
        self._gp = gp
        #: By the id of its expression, which is kept too. Each node comes after its arguments.
        self._nodes: dict[int, tuple[Any, _Node]] = {}
        #: Pairs of an atom or a variable, and an inequality that its domain needs.
        self.domain: list[tuple[Any, Any]] = []
        for expression in expressions:
            self._node(expression)
        for _, inequality in self.domain:  # The list may grow meanwhile.
            for side in inequality.args:
                self._node(side)

    @property
    def atoms(self) -> list[Any]:
        """Those that are not affine, and so may have no value."""
        return [
            expression
            for expression, node in self._nodes.values()
            if node.arguments and not node.is_polynomial
        ]

    @property
    def size(self) -> int:
        """The number of entries in all the expressions."""
        return sum(expression.size for expression, _ in self._nodes.values())

    def _node(self, expression: Any) -> _Node:
        if id(expression) not in self._nodes:
            arguments = [self._node(argument) for argument in _arguments(expression)]
            domain = _own_domain(expression) if arguments else _leaf_domain(expression)
            if not expression.is_constant():  # CVXPY works out a constant without asking for its domain.
                self.domain += [(expression, inequality) for inequality in domain]
                if self._gp and class_name(expression) in ("log", "entr", "one_minus_pos"):
                    self.domain.append((expression, expression >= 0))
            self._nodes[id(expression)] = expression, _Node(expression, arguments, domain)
        return self._nodes[id(expression)][1]

    def at(self, variables: Mapping[int, Approximation], *, carried: bool) -> dict[int, Approximation]:
        """By the id of each expression its value, given that of each variable by the variable's own id.

        Unless errors are `carried` through the atoms, which takes several times as long, each value gets only
        that of its own rounding. What agrees within those errors agrees within the full ones.
        """
        found: dict[_Node, Approximation] = {}
        for expression, node in self._nodes.values():
            if isinstance(expression, cp.Variable):
                found[node] = variables[expression.id]
            elif not node.arguments:
                data = expression.value
                is_sparse = sparse.issparse(data) and expression.ndim == 2
                found[node] = Approximation.rounded(
                    sparse.csr_array(data, dtype=float) if is_sparse else dense(data)
                )
            else:
                arguments = [found[a] if node.takes_sparse else found[a].dense() for a in node.arguments]
                value = node.value([argument.value for argument in arguments])
                found[node] = Approximation.rounded(value, node.error(value, arguments) if carried else 0.0)
        return {key: found[node] for key, (_, node) in self._nodes.items()}
