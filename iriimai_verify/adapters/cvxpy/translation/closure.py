"""Denominators that may be 0.

CVXPY closes x²/y and x·log(x/y) at x = y = 0, where our expressions have no value. If some feasible point
has every denominator positive, that changes no optimum, by convexity. If none has, some denominator is 0 at
every feasible point, and the linear constraints usually show which.
"""

from collections.abc import Sequence

from ....errors import LimitReached
from ....model.constraint import Constraint
from ....model.expression import Expr, variable
from ....model.problem import Problem, fresh
from ....solver import Result, solve
from .builder import Denominator


def _linear_part(problem: Problem) -> list[Constraint]:
    return [c for c in problem.constraints if c.body.is_affine and not c.implied]


def _solved(problem: Problem) -> Result:
    """The limits of the model's own solve stop this one too."""
    result = solve(problem)
    if result.status == "limit":
        raise LimitReached(result.reason)
    return result


def vanishing(problem: Problem, denominators: Sequence[Denominator | None]) -> tuple[set[int], set[str]]:
    """Some of the denominators that the linear constraints force to be 0, and the constraints that do so."""
    least = variable(fresh("least", problem.index))
    rows = {
        k: (denominator.y - least >= 0).named(f"denominator {k}")
        for k, denominator in enumerate(denominators)
        if denominator and denominator.y.is_affine
    }
    if not rows:
        return set(), set()
    widest = Problem(maximize=least, subject_to=[*_linear_part(problem), *rows.values(), least <= 1])
    result = _solved(widest)
    if result.exact != 0 or not result.exact_multipliers:
        return set(), set()
    forcing = {name for name, weight in result.exact_multipliers.items() if weight}
    return {k for k, row in rows.items() if row.name in forcing}, forcing


def are_positive(problem: Problem, denominators: Sequence[Expr]) -> bool:
    """Whether the linear constraints leave no denominator the value 0."""
    rows = _linear_part(problem)

    def least(y: Expr) -> Result:
        return _solved(Problem(minimize=y, subject_to=rows, variables=problem.variables))

    distinct = {y.key: y for y in denominators}
    if not distinct or least(Expr()).status == "infeasible":
        return True
    return all(y.is_affine and (least(y).exact or 0) > 0 for y in distinct.values())
