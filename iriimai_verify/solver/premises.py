"""Whether a stated start or optimum is contradicted. No verdict rests on either."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from ..certificate.values import Point
from ..errors import DomainError
from ..model.expression import Expr
from ..model.numbers import decimal_text, shorten
from ..model.problem import Problem
from .result import Outcome, Status


def _enclosure(f: Expr, point: Mapping[str, Fraction], digits: int) -> tuple[Fraction, Fraction]:
    at = Point(point, point, "start")
    if f.is_quadratic:
        return next(at.enclosures(f))
    from flint import ctx

    with ctx.workprec(4 * digits + 64):
        return next(at.enclosures(f))


def _start(problem: Problem, start: Mapping[str, Fraction]) -> str | None:
    for c in problem.constraints:
        try:
            low, high = _enclosure(c.body, {name: start[name] for name in c.body.variables}, 50)
        except DomainError:
            return f"the stated start is outside the domain of {shorten(repr(c))}"
        if (c.lower is not None and high < c.lower) or (c.upper is not None and low > c.upper):
            return f"the stated start does not satisfy {shorten(repr(c))}"
    try:
        _enclosure(problem.objective, start, 50)
    except DomainError:
        return "the objective is not defined at the stated start"
    return None


def _optimum(optimum: Expr, status: Status, outcome: Outcome) -> str | None:
    stated = f"the stated optimum {shorten(repr(optimum))}"
    if status in ("infeasible", "unbounded"):
        return f"{stated} is false: the problem is {status}"
    try:
        low, high = _enclosure(optimum, {}, 1000)
    except DomainError:
        return f"{stated} has no value"
    if outcome.lower is not None and high < outcome.lower:
        excess = decimal_text(outcome.lower - high, 3, "down")
        return f"{stated} is too low, by at least {excess}"
    if outcome.upper is not None and low > outcome.upper:
        excess = decimal_text(low - outcome.upper, 3, "down")
        return f"{stated} is too high, by at least {excess}"
    return None


def false_premises(
    problem: Problem, status: Status, outcome: Outcome, seen: Sequence[str]
) -> tuple[str, ...]:
    """What the problem states and the outcome refutes; failing that, what the paper's method has `seen`."""
    found = [
        None if problem.start is None else _start(problem, problem.start),
        None if problem.optimum is None else _optimum(problem.optimum, status, outcome),
    ]
    return tuple(filter(None, found)) or tuple(seen)
