"""The nearest problem whose linear constraints can be met."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction

from ...errors import InputError, LimitReached
from ...model.constraint import Constraint
from ...model.evaluation import exact_value
from ...model.expression import ONE, ZERO, Expr
from ...model.numbers import decimal_text, exact, shorten
from ...model.problem import Problem
from ..deadline import within
from ..monitor import Monitor, deadline_after
from ..result import Outcome, Status
from ..settling import settled
from .margin import TOLERANCE, is_sign_condition, listing

#: The digits to which the least move is found, where it is not exact.
_DIGITS = 30


def _amount(value: Fraction) -> str:
    """Two digits that are no less in size."""
    return decimal_text(value, 2, "up" if value > 0 else "down")


def _warned(problem: Problem, warning: str, constraints: Iterable[Constraint] | None = None) -> Problem:
    rows = [c for c in (problem.constraints if constraints is None else constraints) if not c.implied]
    return problem.replace(subject_to=rows, warnings=[*problem.warnings, warning])


def _elastic(problem: Problem, rows: list[Constraint], tolerance: Fraction) -> Problem:
    """The LP for the least total miss, in which each limit may be missed by its share of the tolerance."""
    prefix = "miss"
    while any(name.startswith(prefix) for name in problem.variables):
        prefix += "'"
    constraints: list[Constraint] = []
    misses: list[str] = []
    for row in rows:
        linear = dict(row.body.linear)
        for limit, sign in ((row.lower, ONE), (row.upper, -ONE)):
            if limit is not None and not is_sign_condition(row, limit):
                misses.append(name := f"{prefix}{len(misses)}")
                linear[name] = sign
                constraints.append(
                    Constraint(Expr(ZERO, {name: ONE}), ZERO, tolerance * max(ONE, abs(limit)))
                )
        constraints.append(Constraint(Expr(row.body.constant, linear), row.lower, row.upper))
    total = Expr(ZERO, dict.fromkeys(misses, ONE))
    return Problem(minimize=total, subject_to=constraints, variables=[*problem.variables, *misses])


def _moved(row: Constraint, x: Mapping[str, Fraction]) -> tuple[Constraint, Fraction]:
    """The row with the limit that x misses moved to x, and by how much."""
    value = exact_value(row.body, x)
    if row.lower is not None and value < row.lower:
        return replace(row, lower=value, upper=value if row.is_equality else row.upper), value - row.lower
    if row.upper is not None and value > row.upper:
        return replace(row, lower=value if row.is_equality else row.lower, upper=value), value - row.upper
    return row, ZERO


def _with_limits_moved(problem: Problem, tolerance: Fraction, monitor: Monitor) -> Problem:
    rows = [c for c in problem.constraints if c.body.is_affine and (c.lower, c.upper) != (None, None)]
    status, least = settled(_elastic(problem, rows, tolerance), _DIGITS, monitor.aside())
    if status != "optimal" or not least.objective:
        return problem
    moved = {row.name: _moved(row, least.x) for row in rows}
    shifts = sorted(((name, by) for name, (_, by) in moved.items() if by), key=lambda item: -abs(item[1]))
    told = listing([f"{shorten(name, 30)} by {_amount(by)}" for name, by in shifts])
    constraints = [moved[c.name][0] if c.name in moved else c for c in problem.constraints]
    return _warned(
        problem, f"the problem as given is infeasible; these limits were moved: {told}", constraints
    )


def _redundant(problem: Problem, tolerance: Fraction) -> list[Constraint]:
    from .redundancy import nearly_redundant

    names = set(nearly_redundant(problem.constraints, tolerance))
    return [c for c in problem.constraints if c.name in names]


def _names(rows: Iterable[Constraint]) -> str:
    return listing([shorten(row.name, 30) for row in rows])


def _without(problem: Problem, rows: list[Constraint]) -> Problem:
    """A dropped equality keeps its place and its name, but has no limits."""
    if not (spare := {row.name for row in rows}):
        return problem
    return _warned(
        problem,
        f"these equalities follow from others but for rounding, and were dropped: {_names(rows)}",
        (replace(c, lower=None, upper=None) if c.name in spare else c for c in problem.constraints),
    )


def settled_with_repair(
    given: Problem, settle: Callable[[Problem], tuple[Status, Outcome]], monitor: Monitor
) -> tuple[Problem, Status, Outcome]:
    """The repaired problem, and what `settle` makes of it.

    The point of a verdict meets each given row to within what the warnings state. The checker sees to that
    for the rows that are kept. Those that are dropped are checked here, and are put back if it misses them.
    """
    spare = _redundant(given, TOLERANCE)
    problem = _with_limits_moved(_without(given, spare), TOLERANCE, monitor)
    status, outcome = settle(problem)
    if not spare or status not in ("optimal", "unbounded"):
        return problem, status, outcome
    misses = [(abs(_moved(row, outcome.x)[1]), TOLERANCE * max(ONE, abs(row.lower or ZERO))) for row in spare]
    worst = _amount(max(miss for miss, _ in misses))
    if all(miss <= allowed for miss, allowed in misses):
        told = f"x misses the dropped equalities by at most {worst}"
        if ray := outcome.certificate and outcome.certificate.ray:
            step = {name: ray.get(name, ZERO) / max(map(abs, ray.values())) for name in given.variables}
            drift = max(abs(exact_value(row.body, step) - row.body.constant) for row in spare)
            told += f", and by at most {_amount(drift)} more for each unit that it moves along the ray"
        return _warned(problem, told), status, outcome
    told = f"{_names(spare)} nearly follow from other equalities, but were kept: x would miss one by {worst}"
    problem = _with_limits_moved(_warned(given, told), TOLERANCE, monitor)
    return problem, *settle(problem)


def nearest_feasible(
    problem: Problem,
    tolerance: object = 1e-9,
    *,
    drop_redundant: bool = False,
    time_limit: float | None = None,
) -> Problem:
    """The problem with limits of its linear constraints moved so that those can be met, by the least total.

    No limit moves by more than ``tolerance * max(1, abs(limit))``, and a bound of 0 on a variable stays.
    A new entry of `warnings` says what moved. If nothing need move, or no such move is found within
    `time_limit` seconds, the problem is returned as it is.

    With `drop_redundant`, equalities that follow from the others but for rounding are dropped first. A point
    far from the origin can then miss them by much: ``solve(problem, repair=True)`` checks that it does not.

    A verdict on the new problem says nothing certain about the old one.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"nearest_feasible takes a Problem, not {type(problem).__name__}")
    if (allowed := exact(tolerance)) <= 0:
        raise InputError(f"the tolerance must be positive, such as {decimal_text(TOLERANCE, 1)}")
    until = deadline_after(time_limit)

    def repaired() -> Problem:
        spare = _redundant(problem, allowed) if drop_redundant else []
        return _with_limits_moved(_without(problem, spare), allowed, Monitor(time_limit=time_limit))

    try:
        return within(until, repaired)
    except LimitReached:
        return problem
