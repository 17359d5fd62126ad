"""From CVXPY's expression trees to a `Problem`, remembering where each variable and constraint went."""

import math
from collections.abc import Mapping
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from ...errors import InputError
from ...model import functions as f
from ...model.expression import ONE, ZERO, Expr, as_expr
from ...model.problem import Problem
from .atoms import AFFINE_RULES, ALGEBRA, Atoms
from .builder import Builder, Options, place_name
from .cones import CONES
from .geometric import geometric_rules
from .origin import origin, without_cancelling_logarithms
from .refusals import class_name, unsupported
from .tensors import Array, Entry, Line, array, each

#: The sign that makes CVXPY's dual of our multiplier, in a minimisation.
_DUAL_SIGNS = {"Inequality": -1, "NonPos": -1, "Equality": -1, "Zero": -1, "NonNeg": 1}


def _is_sparse(node: Any) -> bool:
    return isinstance(node, cp.Constant) and node.ndim == 2 and sparse.issparse(node.value)


def _is_sparse_product(left: Any, right: Any) -> bool:
    return {left.ndim, right.ndim} <= {1, 2} and (_is_sparse(left) or _is_sparse(right))


class Translation:
    """`problem` has the optimum of the model, or its logarithm for a geometric program."""

    def __init__(self, model: cp.Problem, options: Options) -> None:
        self.model, self.options = model, options
        self._begin({})
        equalities = (c for c in model.constraints if class_name(c) in ("Equality", "Zero"))
        if shifts := origin([entry for c in equalities for entry in self._difference(c).flat]):
            self._begin(shifts)
        #: By constraint id: a sign, and for each entry of each dual the rows whose multipliers add up to it.
        self.duals: dict[int, tuple[int, list[Array]]] = {}
        (objective,) = self._entries(model.objective.expr).flat
        for k, constraint in enumerate(model.constraints):
            self._constraint(constraint, f"constraints[{k}]")
        for variable in model.variables():
            self._bounds(variable)
        maximize = isinstance(model.objective, cp.Maximize)
        self.problem = Problem(
            minimize=None if maximize else objective,
            maximize=objective if maximize else None,
            subject_to=self.build.constraints,
            variables=self.build.variables or ["unused"],
            logarithmic=options.gp,
        )

    def _begin(self, shifts: Mapping[str, Expr]) -> None:
        self.build = Builder(self.options)
        self._rules = (
            geometric_rules(self.build) if self.options.gp else AFFINE_RULES | Atoms(self.build).rules()
        )
        #: The entries of each node that has been met, which is kept so that its id stays its own.
        self._known: dict[int, tuple[Any, Array]] = {}
        #: By variable id, its entries or their logarithms.
        self.variables = {v.id: self._variable(v, shifts) for v in self.model.variables()}

    def _variable(self, variable: Any, shifts: Mapping[str, Expr]) -> Array:
        entries = np.full(variable.shape, ZERO, object)
        free = np.ones(variable.shape, bool)
        if variable.attributes["diag"]:
            free = np.eye(variable.shape[0], dtype=bool)
        elif variable.sparse_idx is not None:
            free[...] = False
            free[variable.sparse_idx] = True
        for place in np.ndindex(variable.shape):
            if variable.attributes["symmetric"] and place[-2] > place[-1]:
                entries[place] = entries[(*place[:-2], place[-1], place[-2])]
            elif free[place]:
                name = place_name(variable.name(), place)
                name = self.build.unused(f"log({name})" if self.options.gp else name)
                if name in shifts:
                    entries[place] = self.build.variable(self.build.unused(f"shifted({name})")) + shifts[name]
                else:
                    entries[place] = self.build.variable(name)
            elif self.options.gp:
                raise InputError(f"{variable.name()} has zeros, which a geometric program cannot hold")
        return entries

    def _constant(self, value: Any) -> Array:
        numbers = self.build.numbers(value)
        if not self.options.gp:
            return numbers
        return each(lambda c: -math.inf if c <= 0 else c if c == math.inf else f.log(c), numbers)

    def _entries(self, node: Any) -> Array:
        if id(node) not in self._known:
            self._known[id(node)] = node, self._translated(node).reshape(node.shape)
        return self._known[id(node)][1]

    def _translated(self, node: Any) -> Array:
        if isinstance(node, cp.Variable):
            return self.variables[node.id]
        if isinstance(node, cp.Constant | cp.Parameter):
            return self._constant(node.value)
        name = class_name(node)
        if name not in self._rules:
            raise unsupported(node, "atom")
        if name == "MulExpression" and not self.options.gp and _is_sparse_product(*node.args):
            left, right = node.args
            return array(ALGEBRA.products(self._lines(left, by_rows=True), self._lines(right, by_rows=False)))
        arguments = [self._entries(argument) for argument in node.args]
        if self.options.lifted and (name not in AFFINE_RULES or name == "QuadForm"):
            arguments = [*map(self._lifted, node.args, arguments)]
        return self._rules[name](node, *arguments)

    def _lines(self, factor: Any, by_rows: bool) -> list[Line]:
        """The rows or columns of a factor, without ever making a sparse one dense."""
        if _is_sparse(factor):
            return self.build.lines(factor.value if by_rows else factor.value.T)
        entries = self._entries(factor)
        return ALGEBRA.lines(np.atleast_2d(entries if by_rows else entries.T))

    def _lifted(self, argument: Any, entries: Array) -> Array:
        """By the DCP rules, to overstate a convex argument or understate a concave one never pays."""
        convex = argument.is_convex()
        return entries if argument.is_affine() else each(lambda u: self.build.bounding(u, convex), entries)

    def _difference(self, constraint: Any) -> Array:
        """The left side less the right, or the one argument."""

        def difference(left: Entry, right: Entry = ZERO) -> Entry:
            if isinstance(left, float) or isinstance(right, float):
                return (left if isinstance(left, float) else 0) - (right if isinstance(right, float) else 0)
            return ALGEBRA.sum([left, ALGEBRA.times(-ONE, right)])

        return each(difference, *map(self._entries, constraint.args))

    def _row(self, kind: str, entry: Entry, name: str) -> list[str]:
        if kind in ("Equality", "Zero"):
            return self.build.require_zero(without_cancelling_logarithms(entry), name)
        if isinstance(entry, float) and entry * _DUAL_SIGNS[kind] > 0:
            return []
        body = as_expr(entry)
        return [self.build.require(body >= 0 if kind == "NonNeg" else body <= 0, name)]

    def _constraint(self, constraint: Any, name: str) -> None:
        kind = class_name(constraint)
        if constraint.id in self.duals:
            return
        if kind in _DUAL_SIGNS:
            entries = self._difference(constraint)
            names = (self._row(kind, entries[p], place_name(name, p)) for p in np.ndindex(entries.shape))
            self.duals[constraint.id] = _DUAL_SIGNS[kind], [array(names, entries.shape)]
        elif kind in CONES:
            self._cone(constraint, name)
        else:
            raise unsupported(constraint, "constraint")

    def _cone(self, cone: Any, name: str) -> None:
        """Each argument is tied to new variables. The ties' multipliers are the dual, even at the apex."""
        copies, ties = [], []
        for k, argument in enumerate(map(self._entries, cone.args)):
            labels = [place_name(f"{name}.args[{k}]", place) for place in np.ndindex(argument.shape)]
            copy = [self.build.variable(self.build.unused(label)) for label in labels]
            tied = zip(copy, argument.flat, labels, strict=True)
            ties.append(
                array((self.build.require_zero(w - u, label) for w, u, label in tied), argument.shape)
            )
            copies.append(array(copy, argument.shape))
        for k, inequality in enumerate(CONES[class_name(cone)](self.build, cone, *copies)):
            self.build.require(inequality, f"{name}.cone[{k}]")
        if class_name(cone) == "SOC" and ties[1].ndim == 1:
            ties[1] = ties[1][:, None]  # As CVXPY's own solvers give it.
        self.duals[cone.id] = -1, ties

    def _bounds(self, variable: Any) -> None:
        entries, attributes = self.variables[variable.id], variable.attributes
        sides: list[tuple[int, Any]] = [*zip((1, -1), variable.bounds or (), strict=False)]
        sides += [(1, 0)] * (attributes["nonneg"] or attributes["pos"])
        sides += [(-1, 0)] * (attributes["nonpos"] or attributes["neg"])
        taken: set[str] = set()
        for sign, side in sides:
            limits = self._entries(side) if isinstance(side, cp.Expression) else self._constant(side)
            limits = np.broadcast_to(limits, entries.shape)
            for place in np.ndindex(entries.shape):
                entry, limit = entries[place], limits[place]
                if isinstance(entry, Expr) and not (isinstance(limit, float) and sign * limit < 0):
                    name = f"{'lower' if sign > 0 else 'upper'}({entry.variables[0]})"
                    while name in taken:
                        name += "'"
                    taken.add(self.build.require(entry >= limit if sign > 0 else entry <= limit, name))
