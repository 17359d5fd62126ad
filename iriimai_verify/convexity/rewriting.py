"""A problem written as another, together with the way back for an answer."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from ..model.expression import ONE, ZERO, Expr
from ..model.problem import Problem

#: Numbers by the name of a variable, or of a constraint.
Vector = Mapping[str, Fraction]


class Rewriting:
    """`target` is solved in place of `source`.

    This class serves where the target keeps the source's variables and constraints under their names, and
    may have more of each. A subclass overrides what differs, and keeps as attributes what it has added.
    """

    #: Whether a bound on the error of the target's multipliers holds for the source's too.
    keeps_multiplier_error = True
    #: Whether the same is so of a point, and of the verdict that the optimum is attained or not.
    keeps_optimal_points = True

    def __init__(self, source: Problem, target: Problem) -> None:
        self.source, self.target = source, target

    @property
    def implied(self) -> Collection[str]:
        """The added constraints that hold only as long as the source's limits stay where they are.

        A multiplier on one of them is missing from the constraints that imply it: see `solver.prices`.
        """
        return ()

    def point(self, x: Vector) -> dict[str, Fraction]:
        """The source's point, or ray, for one of the target. An empty one stays empty."""
        return {name: x[name] for name in self.source.variables if name in x}

    def multipliers(self, y: Vector, x: Vector) -> dict[str, Fraction]:
        """The source's multipliers, for those of the target at its point x. One that is left out is 0."""
        return {c.name: y[c.name] for c in self.source.constraints if c.name in y}


@dataclass(frozen=True)
class ConeRow:
    """The `side` of a row, "lower" or "upper", is a cone with w = `axis`·x + `offset` and k = `weight`.

    `cone_rows` says what that means, and checks it.
    """

    side: str = ""
    axis: Mapping[str, Fraction] = field(default_factory=dict)
    offset: Fraction = ZERO
    weight: Fraction = ONE

    @property
    def w(self) -> Expr:
        return Expr(Fraction(self.offset), {name: Fraction(c) for name, c in self.axis.items() if c})


class DomainFacts:
    """What holds wherever a problem's functions have values, and so whatever its limits are."""

    def __init__(self, problem: Problem) -> None:
        from .bounds.feasible import FeasibleSet

        unlimited = (replace(c, lower=None, upper=None) for c in problem.constraints if c.body.terms)
        self._facts = FeasibleSet(problem.objective, unlimited).propagated

    def implies(self, u: Expr) -> bool:
        """Whether u ≥ 0 is shown to hold there."""
        return self._facts.range(u).has_sign(1)
