"""A problem in the paper's form (P): minimise g_0 subject to every g_i ≥ 0, with no equalities."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from ...algebra.equalities import eliminate
from ...errors import AssumptionError
from ...model.arithmetic import Arithmetic, Real
from ...model.constraint import Constraint, MatrixInequality
from ...model.evaluation import Evaluator, Jet, exact_value
from ...model.expression import Expr
from ...model.problem import Problem
from .domain import arguments_left, lost_conditions
from .pivots import Pivot, PivotEvaluator, with_entries


@dataclass(frozen=True, eq=False)
class StandardForm:
    """Minimise `objective` over the points where each of `slacks` is at least 0.

    The paper's g_0 is objective - b, where b is the optimum or a lower bound on it. `labels` names the
    constraint behind each slack, and `eliminated` gives each variable that an equality removed. The last
    `restored` slacks keep the domain of terms that the other functions no longer hold.

    The `matrices` are to be positive semidefinite. Their pivots are the first g_i, and the slacks the rest.
    """

    variables: tuple[str, ...]
    objective: Expr
    slacks: tuple[Expr, ...]
    labels: tuple[str, ...] = ()
    eliminated: Mapping[str, Expr] = field(default_factory=dict)
    restored: int = 0
    matrices: tuple[MatrixInequality, ...] = ()

    @property
    def n(self) -> int:
        """The number of variables."""
        return len(self.variables)

    @property
    def m(self) -> int:
        """The number of constraints, where a matrix counts its order."""
        return len(self.factors)

    @cached_property
    def pivots(self) -> tuple[Pivot, ...]:
        """Those of each matrix in turn."""
        return tuple(Pivot(matrix, k + 1) for matrix in self.matrices for k in range(matrix.order))

    @cached_property
    def factors(self) -> tuple[Pivot | Expr, ...]:
        """g_1, ..., g_m."""
        return (*self.pivots, *self.slacks)

    @cached_property
    def _index(self) -> dict[str, int]:
        return {name: k for k, name in enumerate(self.variables)}

    def evaluator(self, expression: Expr | Pivot, arithmetic: Arithmetic) -> Evaluator:
        """An expression of this form's variables, ready to be evaluated at its points."""
        if isinstance(expression, Pivot):
            return PivotEvaluator(expression, self._index, arithmetic)
        return Evaluator(expression, self._index, arithmetic)

    def evaluators(self, arithmetic: Arithmetic) -> list[Evaluator]:
        """The objective and then g_1, ..., g_m."""
        return [self.evaluator(f, arithmetic) for f in (self.objective, *self.factors)]

    def lift(self, x: Sequence[Real], arithmetic: Arithmetic, *, direction: bool = False) -> dict[str, Real]:
        """A point, or a direction, in all of the user's variables."""
        named = dict(zip(self.variables, x, strict=True))
        for name, image in self.eliminated.items():
            named[name] = self.evaluator(image - image.constant if direction else image, arithmetic).value(x)
        return named

    def lift_exactly(self, x: Sequence[Fraction]) -> dict[str, Fraction]:
        """A rational point in all of the user's variables."""
        named = dict(zip(self.variables, x, strict=True))
        return named | {name: exact_value(image, named) for name, image in self.eliminated.items()}


def shifted(jets: Sequence[Jet], b: Real) -> list[Jet]:
    """The jets of g_0, ..., g_m, from those of the objective and the slacks."""
    return [replace(jets[0], value=jets[0].value - b), *jets[1:]]


def slacks_of(constraint: Constraint) -> list[Expr]:
    """The functions that are at least 0 where the constraint holds."""
    lower = [] if constraint.lower is None else [constraint.body - constraint.lower]
    return lower if constraint.upper is None else [*lower, constraint.upper - constraint.body]


def _value_only(f: Expr) -> Expr:
    """f without the way it was written, which may name an eliminated variable."""
    return Expr(f.constant, f.linear, f.quadratic, f.terms)


def standard_form(problem: Problem) -> StandardForm:
    """The problem with its equalities eliminated exactly, and without inequalities that became constant.

    A condition of the written domain that this would lose becomes a slack, after the others.
    """
    eliminated = eliminate(constraint for constraint in problem.constraints if constraint.is_equality)
    if isinstance(eliminated, Constraint):
        raise AssumptionError(f"the equality {eliminated.name} contradicts the others")
    arguments = arguments_left(problem, eliminated)
    slacks, labels = [], []
    for constraint in problem.constraints:
        for side in () if constraint.is_equality else slacks_of(constraint):
            slack = _value_only(side.substitute(eliminated))
            if not slack.is_number:
                slacks.append(slack)
                labels.append(constraint.name)
            elif slack.constant < 0:
                raise AssumptionError(f"no point satisfies {constraint.name} and the equalities")
    free = tuple(name for name in problem.variables if name not in eliminated)
    objective = _value_only(problem.minimand.substitute(eliminated))
    lost = lost_conditions(arguments, objective, slacks)
    slacks += [_value_only(slack) for _, slack in lost]
    labels += [f"the domain of {name}" for name, _ in lost]
    matrices = tuple(
        with_entries(matrix, lambda u, _: _value_only(u.substitute(eliminated)))
        for matrix in problem.matrix_inequalities
    )
    return StandardForm(free, objective, tuple(slacks), tuple(labels), eliminated, len(lost), matrices)
