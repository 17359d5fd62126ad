"""The least moves of limits that let a set of constraints be met."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from ...algebra.semidefinite import is_semidefinite
from ...model.constraint import Constraint, MatrixInequality
from ...model.expression import ONE, ZERO, Expr, total, variable
from ...model.problem import Problem, fresh
from ..monitor import Monitor
from ..settling import settled
from .margin import is_sign_condition

#: By a constraint's name, and -1 for its lower limit or 1 for its upper, how far that moves outwards.
Moves = dict[tuple[str, int], Fraction]
#: The digits to which the moves are found, where they are not exact.
_DIGITS = 50
#: Where they are not exact, a move below this share of their sum is the iterations' distance from 0.
_NOISE = Fraction(1, 10**6)


def is_movable(c: Constraint) -> bool:
    """Whether the row stays convex with other limits. A cone that is written x² + y² ≤ t² does not.

    A matrix inequality has no limits to move.
    """
    if isinstance(c, MatrixInequality):
        return False
    sides = ((sign, limit) for sign, limit in ((-ONE, c.lower), (ONE, c.upper)) if limit is not None)
    return not c.body.is_quadratic or all(is_semidefinite(c.body.scaled(sign)) for sign, _ in sides)


def least_moves(
    problem: Problem,
    rows: Sequence[Constraint],
    fixed: Sequence[Constraint],
    tolerance: Fraction,
    monitor: Monitor,
) -> Moves:
    """The moves of least total, for limits of `rows`. There are none if none are needed, or none will do.

    No limit moves by more than the tolerance times its size or 1, and a sign condition stays.
    """
    misses: dict[tuple[str, int], str] = {}
    constraints = [replace(c, name="") for c in fixed]
    for row in rows:
        sides = []
        for way, limit in ((-1, row.lower), (1, row.upper)):
            if limit is not None and not is_sign_condition(row, limit):
                name = misses[row.name, way] = fresh(f"miss {len(misses)}", problem.index)
                constraints.append(Constraint(variable(name), ZERO, tolerance * max(ONE, abs(limit))))
                sides.append(Expr(linear={name: Fraction(-way)}))
        constraints.append(Constraint(total([row.body, *sides]), row.lower, row.upper))
    if not misses:
        return {}
    elastic = Problem(
        minimize=total(map(variable, misses.values())),
        subject_to=constraints,
        variables=[*problem.variables, *misses.values()],
    )
    status, least = settled(elastic, _DIGITS, monitor.aside())
    if status != "optimal" or least.lower is None or least.lower <= 0:
        return {}
    noise = ZERO if least.lower == least.upper else least.lower * _NOISE
    return {side: least.x[name] for side, name in misses.items() if least.x[name] > noise}
