"""Denominators that may be 0, and matrices that may be singular.

CVXPY closes x²/y and x·log(x/y) at x = y = 0, where our expressions have no value. If some feasible point
has every denominator positive, that changes no optimum, by convexity. If none has, some denominator is 0 at
every feasible point, and the linear constraints usually show which.

With matrix_frac it is the other way round: the model needs a definite matrix, and the target is its closure.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from ....algebra.semidefinite import is_definite
from ....certificate.matrices import value_at
from ....certificate.values import Point
from ....errors import LimitReached
from ....model.constraint import Constraint, MatrixInequality
from ....model.expression import Expr, variable
from ....model.problem import Problem, fresh
from ....solver import Result, solve
from ....solver.semidefinite.faces import shifted
from .builder import Denominator


def _linear_part(problem: Problem) -> list[Constraint]:
    scalars = (c for c in problem.constraints if not isinstance(c, MatrixInequality))
    return [c for c in scalars if c.body.is_affine and not c.implied]


def _solved(problem: Problem, digits: int = 50) -> Result:
    """The limits of the model's own solve stop this one too."""
    result = solve(problem, digits=digits)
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


def are_definite_at(
    problem: Problem, matrices: Sequence[MatrixInequality], x: Mapping[str, Fraction]
) -> bool:
    """Whether each matrix is positive definite at that point of the problem."""
    point = Point(x, problem.index, "x")
    return all(is_definite(value_at(matrix, point)) for matrix in matrices)


def can_be_definite(problem: Problem, matrices: Sequence[MatrixInequality]) -> bool:
    """Whether some feasible point is shown to make every matrix positive definite."""
    least = variable(fresh("least", problem.index))
    rows = [c for c in problem.constraints if not c.implied]
    rows += [shifted(matrix, -least) for matrix in matrices]
    widest = Problem(maximize=least + 0 * problem.objective, subject_to=[*rows, least <= 1])
    lower = _solved(widest, digits=15).lower
    return lower is not None and bool(lower > 0)
