"""`solve`: from a problem to a checked result."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from time import monotonic
from typing import Any, Literal

from ..certificate import check
from ..convexity.rewriting import Rewriting
from ..diagnosis import require_convex
from ..errors import InputError, LimitReached
from ..model.limits import checked_digits
from ..model.problem import Problem
from .deadline import Overdue, within
from .monitor import OUT_OF_TIME, Monitor, deadline_after
from .premises import false_premises
from .prices import priced
from .result import Outcome, Progress, Result, Status
from .rewritten import through_epigraph
from .rounding import agree, cut_to_error, shortest_between, supported
from .threads import one_thread

#: How a solve ended: its status, its numbers, and the premises that it refuted.
_Ending = tuple[Status, Outcome, tuple[str, ...]]
#: Seconds in which to gather the best bounds after a limit.
_SALVAGE_TIME = 1.5


def solve(
    problem: Problem,
    *,
    digits: int = 50,
    method: Literal["fast", "paper"] = "fast",
    time_limit: float | None = None,
    max_iterations: int | None = None,
    l: object = None,
    step: Any = None,
    bound: Literal["dual", "threshold"] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Solve a convex problem, with a checked certificate for the verdict.

    An optimal result has upper - lower ≤ 10^-digits · max(1, abs(objective)); that of an LP or QP is exact.
    With ``method="paper"`` the point comes from the paper's algorithm, and is then finished and
    certified like any other. `l`, `step` and `bound` are as in `iterate`, but `bound` is "dual" by default.

    `time_limit` is in seconds and `max_iterations` counts Newton iterations. Reaching either, running out of
    memory, or Ctrl-C gives the status "limit" with the best bounds so far. `on_progress` is called as the
    work goes on. Solves in several threads take turns, and the time spent waiting counts.

    Raises InputError for a bad argument, and NotConvexError unless the problem is shown to be convex.
    """
    rules = {key: rule for key, rule in {"l": l, "step": step, "bound": bound}.items() if rule is not None}
    _validate(problem, digits, method, time_limit, max_iterations, bool(rules))
    if not (on_progress is None or callable(on_progress)):
        raise InputError("on_progress must be a function, which is given the state of the solve")
    monitor = Monitor(
        problem.sign, time_limit=time_limit, max_iterations=max_iterations, on_progress=on_progress
    )

    def find(rewriting: Rewriting) -> Outcome:
        if method == "paper":
            from .paper import solve_by_the_paper

            outcome = solve_by_the_paper(rewriting.target, digits, monitor, rules)
        else:
            outcome = _solve_fast(rewriting.target, digits, monitor)
        return priced(rewriting, outcome, digits, lambda local: _solve_fast(local, digits, monitor.aside()))

    def settle() -> _Ending:
        require_convex(problem)
        status, outcome = _checked(problem, through_epigraph(problem, find, monitor), digits)
        return status, outcome, false_premises(problem, status, outcome, monitor.false_premises)

    with one_thread():
        status, outcome, refuted = _under_limits(problem, settle, monitor)
    return Result(
        status=status,
        digits=digits,
        iterations=monitor.iterations,
        pivots=monitor.pivots,
        seconds=monitor.seconds,
        added=tuple(monitor.added),
        false_premises=refuted,
        history=tuple(monitor.history),
        _outcome=outcome,
        warnings=problem.warnings,
        remark=_remark(problem, status, outcome),
    )


def _remark(problem: Problem, status: Status, outcome: Outcome) -> str | None:
    from .near_miss.margin import fragile_optimum, narrow_infeasibility

    if status == "optimal" and outcome.objective is not None:
        return fragile_optimum(problem, outcome.multipliers, outcome.objective)
    return narrow_infeasibility(problem, outcome.multipliers) if status == "infeasible" else None


def _validate(
    problem: object, digits: object, method: object, time_limit: object, iterations: object, tuned: bool
) -> None:
    def whole(value: object) -> bool:
        return hasattr(value, "__index__") and not isinstance(value, bool) and value.__index__() >= 1

    if not isinstance(problem, Problem):
        raise InputError(f"solve takes a Problem, not {type(problem).__name__}: read a file with load")
    checked_digits(digits)
    if method not in ("fast", "paper"):
        raise InputError("method must be 'fast' or 'paper'")
    deadline_after(time_limit)
    if iterations is not None and not whole(iterations):
        raise InputError("the limit on iterations must be a positive whole number")
    if tuned and method != "paper":
        raise InputError("l, step and bound belong to the paper's method: choose the method 'paper'")


def _solve_fast(problem: Problem, digits: int, monitor: Monitor) -> Outcome:
    if problem.kind in ("LP", "QP"):
        from . import linear

        return linear.solve(problem, monitor)
    from . import smooth

    return smooth.solve(problem, digits, monitor)


def _checked(problem: Problem, outcome: Outcome, digits: int) -> tuple[Status, Outcome]:
    """The status that the checker allows, and the outcome with its numbers taken from the certificate."""
    certificate = outcome.certificate
    if certificate is None:
        return "unproved", _estimated(replace(outcome, reason=outcome.reason or "no certificate was found"))
    verdict = check(problem, certificate)
    x = certificate.x or outcome.x
    if not verdict.valid:
        reason = f"the checker rejected the certificate: {verdict.reason}"
        return "unproved", Outcome(reason=reason, objective=outcome.objective, x=x)
    given = outcome.multipliers
    names = [c.name for c in problem.constraints if not c.implied or given.get(c.name)]
    multipliers = {name: given.get(name, Fraction(0)) for name in names}
    if certificate.status == "infeasible":
        return "infeasible", Outcome(certificate, multipliers=multipliers)
    if certificate.status == "unbounded":
        return "unbounded", Outcome(certificate, x=x)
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
        return "unproved", _estimated(replace(found, certificate=None, reason=reason))
    lower, objective, upper = supported(lower, upper, digits)
    return "optimal", replace(found, lower=lower, objective=objective, upper=upper)


def _estimated(outcome: Outcome) -> Outcome:
    """An outcome without a verdict, its estimate cut to the digits that its bounds support."""
    lower, upper = outcome.lower, outcome.upper
    if lower is None or upper is None:
        return outcome
    near = (lower + upper) / 2 if outcome.objective is None else outcome.objective
    return replace(outcome, objective=shortest_between(lower, upper, near))


def _under_limits(problem: Problem, settle: Callable[[], _Ending], monitor: Monitor) -> _Ending:
    """The solve's own ending, or else the best that is known after a limit."""
    try:
        return within(monitor.cutoff, settle)
    except Overdue:
        reason = OUT_OF_TIME
    except LimitReached as limit:
        reason = str(limit)
    except MemoryError:
        reason = "the problem is too large: the memory ran out"
    except KeyboardInterrupt:
        reason = "interrupted"

    def salvage() -> _Ending:
        outcome = _estimated(replace(monitor.salvage(), certificate=None, reason=reason))
        return "limit", outcome, false_premises(problem, "limit", outcome, monitor.false_premises)

    try:
        return within(None if monitor.cutoff is None else monotonic() + _SALVAGE_TIME, salvage)
    except (KeyboardInterrupt, LimitReached, MemoryError):
        return "limit", Outcome(reason=reason), tuple(monitor.false_premises)
