"""The variables and constraints of a translation, as they accumulate."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any, Literal, NamedTuple

import numpy as np

from ....errors import InputError
from ....model.arithmetic import Real
from ....model.constraint import Constraint, MatrixInequality, compare
from ....model.expression import ONE, ZERO, Expr, as_expr, variable
from ....model.matrices import Floats, float_reading
from ....model.numbers import exact
from ....model.problem import fresh
from ..arrays import Array, Entry, array, dense
from ..rewriting import Definition
from .origin import has_rational_slopes
from .sums import difference

_the_one = itemgetter(0)
#: A running sum, product or maximum is written out for this many entries, and then gets a variable.
_RUN = 8


@dataclass(frozen=True)
class Options:
    """How to translate. All but the first two are found by translating once before."""

    floats: Floats = "decimal"
    gp: bool = False
    #: Whether each argument of an atom that is not affine gets a variable of its own.
    lifted: bool = False
    #: By name, the irrational point from which a variable is measured.
    origin: Mapping[str, Expr] = field(default_factory=dict)
    #: Which denominators, in the order met, are known to be 0, and the rows that force them to be.
    vanishing: Collection[int] = ()
    forcing: Collection[str] = ()


class Denominator(NamedTuple):
    """The y of x²/y or x·log(x/y), which CVXPY allows to be 0 where x is."""

    y: Expr
    #: False if the numerator is a constant other than 0.
    may_be_zero: bool


def is_zero(entry: Entry) -> bool:
    """Whether an entry is the number 0."""
    u = as_expr(entry)
    return u.is_number and not u.constant


class Assembler:
    """Hands out unused names, and gathers constraints."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.variables: dict[str, None] = {}
        self.definitions: list[Definition] = []
        self.constraints: list[Constraint] = []
        #: The f of each equation f = 0.
        self.equations: list[Expr] = []
        #: In the order met, with None for those that are known to be 0.
        self.denominators: list[Denominator | None] = []
        #: The matrices that are to be definite, which no constraint can say.
        self.inverted: list[MatrixInequality] = []
        self._read = float_reading(options.floats) or exact
        self._taken: set[str] = set()

    def _number(self, value: float) -> Entry:
        if math.isnan(value):
            raise InputError("nan is not a finite number")
        return value if math.isinf(value) else ONE if value == 1 else self._read(value)

    def numbers(self, value: Any) -> Array:
        """A constant's entries, exactly. Zero is always the object ZERO, and an infinity stays a float."""
        values = dense(value)
        found = np.full(values.size, ZERO, object)
        places = np.flatnonzero(values)
        distinct, which = np.unique(values.reshape(-1)[places], return_inverse=True)
        found[places] = array(self._number(v) for v in distinct.tolist())[which]
        return found.reshape(values.shape)

    def unused(self, name: str) -> str:
        """That name or one like it, which is not handed out again."""
        name = fresh(name, self._taken)
        self._taken.add(name)
        return name

    def variable(self, name: str) -> Expr:
        """A new variable under that name or one like it. If it has an origin, it is that plus a variable."""
        name = self.unused(name)
        origin = self.options.origin.get(name)
        if origin is not None:
            name = self.unused(f"shifted({name})")
        self.variables[name] = None
        return variable(name) if origin is None else variable(name) + origin

    def added(
        self, name: str, arguments: Sequence[Entry], function: Callable[[list[Real]], Real] = _the_one
    ) -> Expr:
        """A variable that the model does not have. It stands for a function of entries, or for one entry."""
        return self.added_together([name], arguments, lambda values: [function(values)])[0]

    def added_together(
        self, names: Sequence[str], arguments: Sequence[Entry], function: Callable[[list[Real]], list[Real]]
    ) -> list[Expr]:
        """Several such variables, whose values one function gives."""
        new, count = [*map(self.variable, names)], len(arguments)

        def from_their_origins(values: list[Real]) -> list[Real]:
            return [u - origin for u, origin in zip(function(values[:count]), values[count:], strict=True)]

        given = [*map(as_expr, arguments), *(Expr(terms=u.terms) for u in new)]
        self.definitions.append(Definition([u.variables[0] for u in new], given, from_their_origins))
        return new

    def numbered(self, purpose: str) -> str:
        """A name for the next added variable."""
        return f"{purpose}#{len(self.definitions) + 1}"

    def require(self, constraint: Constraint, name: str) -> str:
        """Add a constraint, and return its name."""
        self.constraints.append(constraint.named(name))
        return name

    def compare(self, f: Entry, relation: Literal["<=", ">=", "=="], name: str = "") -> str:
        """Add that relation of f to 0, and return its name. A row without one belongs to an atom."""
        f, name = as_expr(f), name or f"atom#{len(self.constraints) + 1}"
        if not f.is_affine:
            return self.require(compare(f, relation, Expr()), name)
        limit = -f.constant
        lower, upper = None if relation == "<=" else limit, None if relation == ">=" else limit
        self.constraints.append(Constraint(Expr(linear=f.linear), lower, upper, name))
        return name

    def require_zero(self, f: Entry, name: str = "") -> list[str]:
        """Add f = 0, as two inequalities if it has an irrational constant, and return the names."""
        f = as_expr(f)
        self.equations.append(f)
        if f.is_affine:
            return [self.compare(f, "==", name)]
        return [self.compare(f, "<=", name), self.compare(f, ">=", name and f"{name}.2")]

    def require_nonnegative(self, entry: Entry) -> None:
        """Add entry ≥ 0, unless it is a number for which that is so."""
        u = as_expr(entry)
        if not (u.is_number and u.constant >= 0):
            self.compare(u, ">=")

    def curvature(self, node: Any) -> tuple[bool, bool]:
        """Whether CVXPY's rules make the node's entries convex, and whether concave."""
        if self.options.gp:
            return node.is_log_log_convex(), node.is_log_log_concave()
        return node.is_convex(), node.is_concave()

    def bounding(self, entry: Entry, convex: bool) -> Entry:
        """A new variable that is at least a convex entry, or at most a concave one."""
        if not isinstance(entry, Expr) or has_rational_slopes(entry):
            return entry
        bound = self.added(self.numbered("bound"), [entry])
        self.compare(difference(entry, bound), "<=" if convex else ">=")
        return bound

    def running(self, node: Any, values: Array, function: Callable[[list[Entry]], Entry]) -> Array:
        """An associative function of each entry and those before it along the node's axis, in linear size."""
        flat = node.axis is None or not values.ndim
        moved = values.reshape(-1) if flat else np.moveaxis(values, node.axis, -1)
        found: list[Entry] = []
        for line in moved.reshape(-1, moved.shape[-1]):
            for start in range(0, len(line), _RUN):
                before: list[Entry] = [self._stand_in(node, found[-1])] if start else []
                run = list(line[start : start + _RUN])
                found += [function([*before, *run[: k + 1]]) for k in range(len(run))]
        return array(found) if flat else np.moveaxis(array(found, moved.shape), -1, node.axis)

    def _stand_in(self, node: Any, entry: Entry) -> Entry:
        """A new variable that can take the place of one of the node's entries, or else that entry."""
        if not isinstance(entry, Expr) or not entry.variables:
            return entry
        if has_rational_slopes(entry):
            equal = self.added(self.numbered("partial"), [entry])
            self.require_zero(difference(equal, entry))
            return equal
        convex, concave = self.curvature(node)
        return entry if convex and concave else self.bounding(entry, convex)

    def vanishes(self, denominator: Entry, numerators: Iterable[Entry]) -> bool:
        """Require a denominator to be at least 0, and say whether it is 0. If not, it is to be positive."""
        y = as_expr(denominator)
        if not y.variables:
            self.require_nonnegative(y)
            return y.is_number and y.constant <= 0  # Below 0, no point is feasible anyway.
        known = len(self.denominators) in self.options.vanishing
        may_be_zero = not any(x.is_number and x.constant for x in map(as_expr, numerators))
        self.denominators.append(None if known else Denominator(y, may_be_zero))
        self.compare(y, "==" if known else ">=")
        return known
