"""Whether a stated start or optimum is contradicted. No verdict rests on either."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import inf

from ..algebra.semidefinite import from_triangle, negative_direction
from ..certificate.values import Point, Rejected
from ..errors import DomainError
from ..model.constraint import MatrixInequality
from ..model.evaluation import exact_value
from ..model.expression import Expr
from ..model.numbers import decimal_text, shorten
from ..model.problem import Problem
from ..turns import precision
from .result import Finding, Status


def _enclosure(
    f: Expr, point: Mapping[str, Fraction], bits: int
) -> tuple[Fraction | float, Fraction | float]:
    at = Point(point, point, "start")
    if f.is_quadratic:
        return next(at.enclosures(f))
    try:
        with precision(bits):
            return next(at.enclosures(f))
    except Rejected:
        return -inf, inf


def _is_semidefinite_at(c: MatrixInequality, point: Mapping[str, Fraction]) -> bool:
    matrix = from_triangle({place: exact_value(entry, point) for place, entry in c.entries.items()})
    return negative_direction(matrix) is None


def _start(problem: Problem, start: Mapping[str, Fraction]) -> str | None:
    for c in problem.constraints:
        try:
            low, high = _enclosure(c.body, {name: start[name] for name in c.body.variables}, 256)
        except DomainError:
            return f"the stated start is outside the domain of {shorten(repr(c))}"
        is_outside = (c.lower is not None and high < c.lower) or (c.upper is not None and low > c.upper)
        if is_outside or (isinstance(c, MatrixInequality) and not _is_semidefinite_at(c, start)):
            return f"the stated start does not satisfy {shorten(repr(c))}"
    try:
        _enclosure(problem.objective, start, 256)
    except DomainError:
        return "the objective is not defined at the stated start"
    return None


def _optimum(optimum: Expr, status: Status, outcome: Finding) -> str | None:
    stated = f"the stated optimum {shorten(repr(optimum))}"
    if status in ("infeasible", "unbounded"):
        return f"{stated} is false: the problem is {status}"
    try:
        low, high = _enclosure(optimum, {}, 4096)
    except DomainError:
        return f"{stated} has no value"
    if outcome.lower is not None and high < outcome.lower:
        excess = decimal_text(outcome.lower - Fraction(high), 3, "down")
        return f"{stated} is too low, by at least {excess}"
    if outcome.upper is not None and low > outcome.upper:
        excess = decimal_text(Fraction(low) - outcome.upper, 3, "down")
        return f"{stated} is too high, by at least {excess}"
    return None


def false_premises(
    problem: Problem, status: Status, outcome: Finding, seen: Sequence[str]
) -> tuple[str, ...]:
    """What the problem states and the outcome refutes; failing that, what the paper's method has `seen`."""
    found = [
        None if problem.start is None else _start(problem, problem.start),
        None if problem.optimum is None else _optimum(problem.optimum, status, outcome),
    ]
    return tuple(filter(None, found)) or tuple(seen)
