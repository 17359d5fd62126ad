"""From CVXPY's expression trees to a `Problem`, remembering where each variable and constraint went."""

import itertools
import math
from dataclasses import replace
from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np

from ....errors import InputError
from ....model import functions as f
from ....model.expression import ONE, ZERO, Expr, as_expr
from ....model.problem import Problem, fresh
from ..arrays import Array, Entry, array, each, place_name
from ..refusals import class_name, unsupported
from ..rewriting import ModelRewriting, Rows
from .atoms import AFFINE_RULES, Atoms
from .builder import Assembler, Options
from .closure import vanishing
from .cones import CONES
from .geometric import geometric_rules
from .matrices import semidefinite
from .origin import origin, without_cancelling_logarithms
from .products import Products
from .spectral import SpectralAtoms
from .sums import MINUS_ONE, difference, times

#: The sign that makes CVXPY's dual of our multiplier, in a minimisation.
_DUAL_SIGNS = {"Inequality": -1, "NonPos": -1, "Equality": -1, "Zero": -1, "NonNeg": 1}


def translate(model: Any, options: Options) -> ModelRewriting:
    """The model as a `Problem`. An irrational equation, or a denominator that is 0, takes a further pass."""
    done = _Pass(model, options)
    if point := origin(done.build.equations):
        options = replace(options, origin=point)
        done = _Pass(model, options)
    while True:
        zeros, forcing = vanishing(done.problem, done.build.denominators)
        if not zeros:
            break
        options = replace(
            options, vanishing={*options.vanishing, *zeros}, forcing={*options.forcing, *forcing}
        )
        done = _Pass(model, options)
    return ModelRewriting(
        source=model,
        target=done.problem,
        variables=done.variables,
        definitions=done.build.definitions,
        rows=done.rows,
        open_denominators=[d.y for d in done.build.denominators if d and d.may_be_zero],
        forcing=options.forcing,
        inverted=done.build.inverted,
    )


class _Pass:
    """One translation of the whole model."""

    def __init__(self, model: Any, options: Options) -> None:
        self.options, self.build = options, Assembler(options)
        if options.gp:
            self._rules = geometric_rules(self.build)
        else:
            self._rules = AFFINE_RULES | Atoms(self.build).rules() | SpectralAtoms(self.build).rules()
        #: The entries of each node that has been met, which is kept so that its id stays its own.
        self._known: dict[int, tuple[Any, Array]] = {}
        #: The entries of atoms that have a value only on a part of the space.
        self._partial: list[Expr] = []
        self.variables = {variable.id: self._variable(variable) for variable in model.variables()}
        self.rows: dict[int, Rows] = {}
        (objective,) = self._entries(model.objective.expr).flat
        for k, constraint in enumerate(model.constraints):
            if constraint.id not in self.rows:
                self.rows[constraint.id] = self._constraint(constraint, f"constraints[{k}]")
        for variable in model.variables():
            self._bounds(variable)
        objective = self._with_every_domain(as_expr(objective))
        maximize = isinstance(model.objective, cp.Maximize)
        self.problem = Problem(
            minimize=None if maximize else objective,
            maximize=objective if maximize else None,
            subject_to=self.build.constraints,
            variables=self.build.variables or ["unused"],
            logarithmic=options.gp,
        )

    def _with_every_domain(self, objective: Expr) -> Expr:
        """The objective, plus 0 times each entry whose domain would otherwise be lost.

        An entry may be indexed away, or meet a zero or an infinite limit. The model needs its value anyway.
        """
        kept = set(objective.source.conditions)
        kept.update(condition for row in self.build.constraints for condition in row.conditions)
        lost = []
        for entry in self._partial:
            if not kept.issuperset(entry.source.conditions):
                kept.update(entry.source.conditions)
                lost.append(0 * entry)
        return f.total([objective, *lost]) if lost else objective

    def _variable(self, variable: Any) -> Array:
        entries = np.full(variable.shape, ZERO, object)
        free = np.ones(variable.shape, bool)
        if variable.attributes["diag"]:
            free = np.eye(variable.shape[0], dtype=bool)
        elif variable.sparse_idx is not None:
            free[...] = False
            free[variable.sparse_idx] = True
        base = variable.name()
        symmetric = any(variable.attributes[key] for key in ("symmetric", "PSD", "NSD"))
        for place in np.ndindex(variable.shape):
            if symmetric and place[-2] > place[-1]:
                entries[place] = entries[(*place[:-2], place[-1], place[-2])]
            elif free[place]:
                name = place_name(base, place)
                entries[place] = self.build.variable(f"log({name})" if self.options.gp else name)
            elif self.options.gp:
                raise InputError(f"{base} has zeros, which a geometric program cannot hold")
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
        if not self.options.gp:  # A geometric program has no zeros.
            if name == "MulExpression" and all(factor.ndim in (1, 2) for factor in node.args):
                return Products(self.build, self._entries).product(*node.args)
            if name == "QuadForm":
                x, P = node.args
                return Products(self.build, self._entries).quadratic_form(self._argument(x), P)
        if name in AFFINE_RULES and name != "QuadForm":
            return self._rules[name](node, *map(self._entries, node.args))
        entries = self._rules[name](node, *map(self._argument, node.args))
        self._partial += [u for u in entries.flat if isinstance(u, Expr) and u.source.conditions]
        return entries

    def _argument(self, argument: Any) -> Array:
        """The entries of an argument of an atom that is not affine, or new variables for them if `lifted`.

        By the DCP rules, to overstate a convex argument or understate a concave one never pays.
        """
        entries = self._entries(argument)
        if not self.options.lifted:
            return entries
        convex, concave = self.build.curvature(argument)
        return entries if convex and concave else each(lambda u: self.build.bounding(u, convex), entries)

    def _row(self, kind: str, entry: Entry, name: str) -> list[str]:
        if kind in ("Equality", "Zero"):
            return self.build.require_zero(without_cancelling_logarithms(entry), name)
        if isinstance(entry, float) and entry == (math.inf if kind == "NonNeg" else -math.inf):
            return []
        return [self.build.compare(entry, ">=" if kind == "NonNeg" else "<=", name)]

    def _constraint(self, constraint: Any, name: str) -> Rows:
        kind = class_name(constraint)
        if kind in CONES:
            return self._cone(constraint, name)
        if kind == "PSD":
            stack = self._entries(constraint.args[0])
            stating = self._semidefinite(stack, name)
            return Rows(stating, [stating], 1, stack.shape[-2:])
        if kind not in _DUAL_SIGNS:
            raise unsupported(constraint, "constraint")
        entries = each(difference, *map(self._entries, constraint.args))
        names = (self._row(kind, entries[p], place_name(name, p)) for p in np.ndindex(entries.shape))
        rows = array(names, entries.shape)
        return Rows(rows, [rows], _DUAL_SIGNS[kind])

    def _semidefinite(self, stack: Array, name: str) -> Array:
        """A matrix inequality for each matrix in the last two axes."""
        shape = stack.shape[:-2]
        names = ([self.build.require(semidefinite(stack[p]), place_name(name, p))] for p in np.ndindex(shape))
        return array(names, shape)

    def _cone(self, cone: Any, name: str) -> Rows:
        """Each argument is copied to new variables, whose equations give the dual even at the apex."""
        copies, equations = [], []
        for k, argument in enumerate(map(self._entries, cone.args)):
            copy, names = np.empty(argument.shape, object), np.empty(argument.shape, object)
            for place in np.ndindex(argument.shape):
                label = place_name(f"{name}.args[{k}]", place)
                copy[place] = self.build.added(label, [argument[place]])
                names[place] = self.build.require_zero(difference(copy[place], argument[place]), label)
            copies.append(copy)
            equations.append(names)
        stating, count = [], itertools.count()
        for inequalities in CONES[class_name(cone)](self.build, cone, *copies):
            stating.append([self.build.require(c, f"{name}.cone[{next(count)}]") for c in inequalities])
        if class_name(cone) == "SOC" and equations[1].ndim == 1:
            equations[1] = equations[1][:, None]  # As CVXPY's own solvers give it.
        return Rows(array(stating), equations, -1)

    def _bounds(self, variable: Any) -> None:
        entries, attributes = self.variables[variable.id], variable.attributes
        for key, factor in (("PSD", ONE), ("NSD", MINUS_ONE)):
            if attributes[key]:
                if self.options.gp:
                    raise InputError(
                        f"{variable.name()} has {key}=True, which a geometric program cannot hold"
                    )
                name = self.build.unused(f"{key}({variable.name()})")
                self._semidefinite(each(partial(times, factor), entries), name)
        sides: list[tuple[int, Any]] = [*zip((1, -1), variable.bounds or (), strict=False)]
        if attributes["nonneg"] or attributes["pos"]:
            sides.append((1, 0))
        if attributes["nonpos"] or attributes["neg"]:
            sides.append((-1, 0))
        taken: set[str] = set()
        for sign, side in sides:
            limits = self._entries(side) if isinstance(side, cp.Expression) else self._constant(side)
            for entry, limit in zip(entries.flat, np.broadcast_to(limits, entries.shape).flat, strict=True):
                if isinstance(entry, Expr) and not (isinstance(limit, float) and sign * limit < 0):
                    name = fresh(f"{'lower' if sign > 0 else 'upper'}({next(iter(entry.linear))})", taken)
                    taken.add(self.build.compare(difference(entry, limit), ">=" if sign > 0 else "<=", name))
