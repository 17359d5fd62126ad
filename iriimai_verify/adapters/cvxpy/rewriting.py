"""A CVXPY model written as a `Problem`, together with the way there and back for a point and its duals."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...model.arithmetic import Context, Multiprecision, Real
from ...model.constraint import MatrixInequality
from ...model.evaluation import Evaluator
from ...model.expression import Expr
from ...model.problem import Problem
from .arrays import Array, Entry, each


class Definition(NamedTuple):
    """The values of some added variables at which the translation has the values of the model."""

    names: Sequence[str]
    #: Functions of the model's variables, and of those that were added before these.
    arguments: Sequence[Expr]
    function: Callable[[list[Real]], list[Real]]


class Rows(NamedTuple):
    """Where one constraint of the model went. Each entry of an array is a list of the target's row names."""

    #: For each entry, or each cone, the rows that state it. An infinite limit has none.
    stating: Array
    #: For each entry of each dual, the rows whose multipliers add up to it.
    dual_parts: list[Array]
    #: The sign that makes CVXPY's dual of that sum, in a minimisation.
    dual_sign: int
    #: The shape of one row's multiplier, which is a matrix for a matrix inequality.
    block: tuple[int, ...] = ()


@dataclass(frozen=True)
class ModelRewriting:
    """`target` has the optimum of the CVXPY problem `source`, or its logarithm for a geometric program.

    It does for a model what `convexity.rewriting.Rewriting` does for a `Problem`.
    """

    source: Any
    target: Problem
    #: By variable id, its entries or their logarithms. Each is 0, or a variable plus a constant.
    variables: Mapping[int, Array]
    #: The target's other variables, in the order in which they were added.
    definitions: Sequence[Definition]
    #: By constraint id.
    rows: Mapping[int, Rows]
    #: The denominators that are positive in the target, but may be 0 in the model.
    open_denominators: Sequence[Expr]
    #: The rows that force a denominator to be 0. The target is the model only where they hold.
    forcing: Collection[str]
    #: The matrices that are definite in the model, but may be singular in the target.
    inverted: Sequence[MatrixInequality]

    def point(self, x: Mapping[str, Real], ctx: Context) -> dict[int, Array]:
        """The value of each of the model's variables, by its id, for a point of the target."""

        def value(entry: Entry) -> Real:
            if not isinstance(entry, Expr):
                return ctx.zero
            (name,) = entry.linear
            found = x[name]
            if entry.terms:  # It is measured from an irrational origin.
                found = Evaluator(entry, {name: 0}, Multiprecision(ctx)).value([ctx.mpf(found)])
            return ctx.exp(found) if self.target.logarithmic else found

        return {key: each(value, entries) for key, entries in self.variables.items()}

    def multipliers(self, constraint: Any, y: Mapping[str, Any], sense: int) -> list[Array]:
        """A constraint's duals, for the target's multipliers. `sense` is -1 for those of a maximum.

        A forcing row gets NaN: once its limit moves, the target no longer tells how the optimum does.
        """
        rows = self.rows[constraint.id]

        def dual(names: list[str]) -> Array:
            if any(name in self.forcing for name in names):
                return np.full(rows.block, np.nan)
            total = sense * rows.dual_sign * sum(y.get(name, 0) for name in names)
            return np.full(rows.block, total, float)

        return [
            np.reshape([*map(dual, part.flat)], part.shape + rows.block) + 0.0 for part in rows.dual_parts
        ]
