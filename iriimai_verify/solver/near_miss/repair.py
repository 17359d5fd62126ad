"""The nearest problem that is convex and feasible, where only rounding keeps the given one from being so."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction

from ...convexity.equivalent import convex_form
from ...convexity.proof import Obstacle, convex_region
from ...diagnosis.indefinite import TOLERANCE, mended
from ...errors import InputError, LimitReached, NotConvexError
from ...model.constraint import Constraint
from ...model.evaluation import exact_value
from ...model.expression import ONE, ZERO
from ...model.numbers import decimal_text, exact, parse_number, shorten
from ...model.problem import Problem
from ..deadline import within
from ..monitor import Monitor, deadline_after
from ..result import Finding, Status
from .elastic import Moves, is_movable, least_moves
from .margin import listing

#: A repair that changes a function by this share of its value, or of 1, is worth a warning.
_SWAY = Fraction(1, 10**6)


def _amount(value: Fraction) -> str:
    """Two digits that are no less in size."""
    return decimal_text(value, 2, "up" if value > 0 else "down")


def _warned(problem: Problem, warning: str, constraints: Iterable[Constraint] | None = None) -> Problem:
    rows = [c for c in (problem.constraints if constraints is None else constraints) if not c.implied]
    return problem.replace(subject_to=rows, warnings=[*problem.warnings, warning])


def _convex(problem: Problem, tolerance: Fraction) -> Problem:
    """If the problem is refused, the one whose quadratic forms are mended."""
    if not (isinstance(convex_region(problem), Obstacle) and isinstance(convex_form(problem), Obstacle)):
        return problem
    objective = mended(problem.objective, tolerance)
    bodies = {c.name: mended(c.body, tolerance) for c in problem.constraints}
    changes = [("the objective", objective.change), *((shorten(k, 30), m.change) for k, m in bodies.items())]
    changes = sorted((item for item in changes if item[1]), key=lambda item: -item[1])
    if not changes:
        return problem
    # A mended function has no source, so the conditions that its source hid become rows like any other.
    rows = [
        replace(
            c, body=bodies[c.name].function, implied=False, stated=None if bodies[c.name].change else c.stated
        )
        for c in problem.constraints
    ]
    told = listing([f"{name} by at most {_amount(change)}" for name, change in changes])
    return _warned(
        problem.replace(**{problem.sense: objective.function}, subject_to=rows),
        f"a matrix is semidefinite but for rounding; the coefficients of squares were moved, in {told}",
    )


def _size(limit: Fraction | None) -> Fraction:
    return max(ONE, abs(limit or ZERO))


def _with_moves(problem: Problem, moves: Moves) -> Problem:
    def moved(c: Constraint) -> Constraint:
        down, up = moves.get((c.name, -1), ZERO), moves.get((c.name, 1), ZERO)
        if c.is_equality:
            down, up = down - up, up - down
        lower, upper = None if c.lower is None else c.lower - down, None if c.upper is None else c.upper + up
        return replace(c, lower=lower, upper=upper) if down or up else c

    if not moves:
        return problem
    largest_first = sorted(moves.items(), key=lambda item: -item[1])
    told = listing([f"{shorten(name, 30)} by {_amount(way * by)}" for (name, way), by in largest_first])
    warning = f"the problem as given is infeasible; these limits were moved: {told}"
    return _warned(problem, warning, map(moved, problem.constraints))


def _with_linear_limits_moved(problem: Problem, tolerance: Fraction, monitor: Monitor) -> Problem:
    rows = [c for c in problem.constraints if c.body.is_affine and (c.lower, c.upper) != (None, None)]
    return _with_moves(problem, least_moves(problem, rows, [], tolerance, monitor))


def _with_inequalities_loosened(problem: Problem, tolerance: Fraction, monitor: Monitor) -> Problem:
    """Curved rows that only touch are hard to solve, so each limit moves twice as far as it must."""
    if problem.kind in ("LP", "QP"):
        return problem
    rows = [c for c in problem.constraints if not c.is_equality and is_movable(c)]
    names = {c.name for c in rows}
    fixed = [*(c for c in problem.constraints if c.name not in names), Constraint(problem.objective)]
    try:
        needed = least_moves(problem, rows, fixed, tolerance, monitor)
    except NotConvexError:
        return problem
    limits = {(c.name, way): limit for c in rows for way, limit in ((-1, c.lower), (1, c.upper))}
    moves = {
        side: min(parse_number(_amount(2 * by)), tolerance * _size(limits[side]))
        for side, by in needed.items()
    }
    return _with_moves(problem, moves)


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


def _is_swayed(given: Problem, convex: Problem, outcome: Finding) -> bool:
    """Whether the squares that were added matter at the optimum, as where they alone keep it finite."""
    sizes = [outcome.objective, *(c.lower or c.upper for c in given.constraints)]
    functions = ([p.objective, *(c.body for c in p.constraints)] for p in (given, convex))
    for size, old, new in zip(sizes, *functions, strict=False):
        if new is not old:
            change = mended(old).change
            if change * sum(outcome.x[name] ** 2 for name in old.variables) > _SWAY * _size(size):
                return True
    return False


def settled_with_repair(
    given: Problem, settle: Callable[[Problem], tuple[Status, Finding]], monitor: Monitor
) -> tuple[Problem, Status, Finding]:
    """The repaired problem, and what `settle` makes of it.

    The point of a verdict meets each given row to within what the warnings state. The checker sees to that
    for the rows that are kept. Those that are dropped are checked here, and are put back if it misses them.
    """

    def with_limits_moved(problem: Problem) -> tuple[Problem, Status, Finding]:
        problem = _with_linear_limits_moved(problem, TOLERANCE, monitor)
        status, outcome = settle(problem)
        if status == "infeasible":
            loosened = _with_inequalities_loosened(problem, TOLERANCE, monitor)
            if loosened is not problem:
                return loosened, *settle(loosened)
        return problem, status, outcome

    convex = _convex(given, TOLERANCE)
    spare = _redundant(convex, TOLERANCE)
    problem, status, outcome = with_limits_moved(_without(convex, spare))
    if status == "optimal" and _is_swayed(given, convex, outcome):
        told = "x is so large that the added squares may decide the optimum; without them there may be none"
        problem = _warned(problem, told)
    if not spare or status not in ("optimal", "unbounded"):
        return problem, status, outcome
    misses = [
        (abs(exact_value(c.body, outcome.x) - (c.lower or ZERO)), TOLERANCE * _size(c.lower)) for c in spare
    ]
    worst = _amount(max(miss for miss, _ in misses))
    if all(miss <= allowed for miss, allowed in misses):
        told = f"x misses the dropped equalities by at most {worst}"
        if ray := outcome.certificate and outcome.certificate.ray:
            step = {name: ray.get(name, ZERO) / max(map(abs, ray.values())) for name in given.variables}
            drift = max(abs(exact_value(row.body, step) - row.body.constant) for row in spare)
            told += f", and by at most {_amount(drift)} more for each unit that it moves along the ray"
        return _warned(problem, told), status, outcome
    told = f"{_names(spare)} nearly follow from other equalities, but were kept: x would miss one by {worst}"
    return with_limits_moved(_warned(convex, told))


def nearest_feasible(
    problem: Problem,
    tolerance: object = 1e-9,
    *,
    drop_redundant: bool = False,
    time_limit: float | None = None,
) -> Problem:
    """The problem with limits moved so that its constraints can be met.

    Those of linear constraints move by the least total. If curved ones still cannot be met, inequalities are
    loosened by twice the least that will do. A quadratic form that is indefinite by no more than rounding
    explains is made semidefinite first.

    No limit moves by more than ``tolerance * max(1, abs(limit))``, and a bound of 0 on a variable stays,
    as does a matrix inequality. A new entry of `warnings` says what moved. If nothing need move, or no such
    move is found within `time_limit` seconds, the problem is returned as it is.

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
        convex, monitor = _convex(problem, allowed), Monitor(time_limit=time_limit)
        spare = _redundant(convex, allowed) if drop_redundant else []
        linear = _with_linear_limits_moved(_without(convex, spare), allowed, monitor)
        return _with_inequalities_loosened(linear, allowed, monitor)

    try:
        return within(until, repaired)
    except LimitReached:
        return problem
