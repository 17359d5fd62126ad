"""From a problem to a verdict that the checker has accepted, with no thought of limits or repairs."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..certificate import check
from ..convexity.rewriting import Rewriting
from ..model.constraint import MatrixInequality
from ..model.problem import Problem
from .monitor import Monitor
from .prices import priced
from .result import Finding, Status
from .rewritten import through_convex_form, through_epigraph
from .rounding import agree, cut_to_error, shortest_between, supported


def settled(
    problem: Problem, digits: int, monitor: Monitor, paper: Mapping[str, Any] | None = None
) -> tuple[Status, Finding]:
    """The status and its numbers. `paper` holds the rules for the paper's method, if that is to be used."""

    def find(rewriting: Rewriting) -> Finding:
        if paper is None:
            outcome = _solve_fast(rewriting.target, digits, monitor)
        else:
            from .paper import solve_by_the_paper

            outcome = solve_by_the_paper(rewriting.target, digits, monitor, paper)
        return priced(rewriting, outcome, digits, lambda local: _solve_fast(local, digits, monitor.aside()))

    outcome = through_convex_form(problem, lambda convex: through_epigraph(convex, find, monitor), monitor)
    return _checked(problem, outcome, digits)


def propose(problem: Problem, digits: int) -> Mapping[str, Fraction]:
    """A nearly optimal point, or an empty one. Ctrl-C and time limits are left to the caller."""
    status, outcome = settled(problem, digits, Monitor())
    return {} if status in ("infeasible", "unbounded") else outcome.x


def _solve_fast(problem: Problem, digits: int, monitor: Monitor) -> Finding:
    if problem.kind in ("LP", "QP"):
        from . import linear

        return linear.solve(problem, monitor)
    from . import curved

    return curved.solve(problem, digits, monitor)


def _checked(problem: Problem, outcome: Finding, digits: int) -> tuple[Status, Finding]:
    """The status that the checker allows, and the outcome with its numbers taken from the certificate."""
    certificate = outcome.certificate
    if certificate is None:
        return "unproved", estimated(replace(outcome, reason=outcome.reason or "no certificate was found"))
    verdict = check(problem, certificate)
    x = certificate.x or outcome.x
    if not verdict.valid:
        reason = f"the checker rejected the certificate: {verdict.reason}"
        return "unproved", Finding(reason=reason, objective=outcome.objective, x=x)
    given = outcome.multipliers
    scalars = (c for c in problem.constraints if not isinstance(c, MatrixInequality))
    names = [c.name for c in scalars if not c.implied or given.get(c.name)]
    multipliers = {name: given.get(name, Fraction(0)) for name in names}
    if certificate.status == "infeasible":
        return "infeasible", Finding(certificate, multipliers=multipliers, matrices=outcome.matrices)
    if certificate.status == "unbounded":
        return "unbounded", Finding(certificate, x=x)
    lower, upper = certificate.lower, certificate.upper
    assert lower is not None and upper is not None
    found = replace(outcome, reason=None, lower=lower, upper=upper, x=x, multipliers=multipliers)
    if certificate.exact is not None:
        found = replace(found, x_error=Fraction(0))
    if found.multiplier_error:
        multipliers, error = cut_to_error(multipliers, found.multiplier_error)
        found = replace(found, multipliers=multipliers, multiplier_error=error)
    if found.x_error is not None:
        found = replace(found, attained=True)
    if not agree(lower, upper, digits):
        reason = outcome.reason or f"the certified bounds do not agree to {digits} digits"
        return "unproved", estimated(replace(found, certificate=None, reason=reason))
    lower, objective, upper = supported(lower, upper, digits)
    return "optimal", replace(found, lower=lower, objective=objective, upper=upper)


def estimated(outcome: Finding) -> Finding:
    """An outcome without a verdict, its estimate cut to the digits that its bounds support."""
    lower, upper = outcome.lower, outcome.upper
    if lower is None or upper is None:
        near = outcome.objective
        if near is not None and (
            (lower is not None and near < lower) or (upper is not None and near > upper)
        ):
            return replace(outcome, objective=upper if lower is None else lower)
        return outcome
    near = (lower + upper) / 2 if outcome.objective is None else outcome.objective
    return replace(outcome, objective=shortest_between(lower, upper, near))
