"""`solve`: its arguments, its limits and its result."""

from collections.abc import Callable
from dataclasses import replace
from time import monotonic
from typing import Any, Literal

from ..errors import InputError, LimitReached
from ..model.limits import checked_digits
from ..model.problem import Problem
from .deadline import Guard, Overdue
from .monitor import INTERRUPTED, OUT_OF_TIME, Monitor, deadline_after
from .near_miss.margin import remark_on
from .premises import false_premises
from .result import Finding, Progress, Result, Status
from .settling import estimated, settled
from .threads import one_thread

#: Seconds in which to gather the best bounds after a limit.
_SALVAGE_TIME = 1.5


def solve(
    problem: Problem,
    *,
    digits: int = 50,
    method: Literal["fast", "paper"] = "fast",
    repair: bool = False,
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

    With `repair`, what rounding did to the data is first undone, as by `nearest_feasible` with
    `drop_redundant`. The verdict is then about the result's `repaired`, and its `warnings` say what changed.

    `time_limit` is in seconds and `max_iterations` counts Newton iterations. Reaching either, running out of
    memory, or Ctrl-C gives the status "limit" with the best bounds so far. `on_progress` is called as the
    work goes on. Solves in several threads take turns, and the time spent waiting counts.

    Raises InputError for a bad argument, and NotConvexError unless the problem is shown to be convex.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve takes a Problem, not {type(problem).__name__}: read a file with load")
    return solve_built(
        lambda: problem,
        digits=digits,
        method=method,
        repair=repair,
        time_limit=time_limit,
        max_iterations=max_iterations,
        l=l,
        step=step,
        bound=bound,
        on_progress=on_progress,
    )


def solve_built(
    build: Callable[[], Problem],
    *,
    digits: int = 50,
    method: str = "fast",
    repair: bool = False,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    l: object = None,
    step: Any = None,
    bound: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """`solve` for a problem that is yet to be read or translated, which counts towards the limits."""
    rules = {key: rule for key, rule in {"l": l, "step": step, "bound": bound}.items() if rule is not None}
    _validate(digits, method, repair, time_limit, max_iterations, bool(rules))
    if not (on_progress is None or callable(on_progress)):
        raise InputError("on_progress must be a function, which is given the state of the solve")
    monitor = Monitor(time_limit=time_limit, max_iterations=max_iterations, on_progress=on_progress)
    work = _Solve(digits, monitor, rules if method == "paper" else None)
    with Guard() as guard, one_thread():
        try:
            return guard.run(monitor.cutoff, lambda: work.finished(build, repair))
        except (LimitReached, MemoryError, KeyboardInterrupt) as stop:
            reason = _reason(stop)
        try:
            until = None if time_limit is None else monotonic() + _SALVAGE_TIME
            return guard.run(until, lambda: work.salvaged(reason))
        except (LimitReached, MemoryError, KeyboardInterrupt):
            return work.result("limit", Finding(reason=reason))


def _reason(stop: BaseException) -> str:
    if isinstance(stop, KeyboardInterrupt):
        return INTERRUPTED
    if isinstance(stop, MemoryError):
        return "the problem is too large: the memory ran out"
    return OUT_OF_TIME if isinstance(stop, Overdue) else str(stop)


class _Solve:
    """One solve, of which a limit may leave any part undone."""

    def __init__(self, digits: int, monitor: Monitor, paper: dict[str, Any] | None) -> None:
        self.digits, self.monitor, self.paper = digits, monitor, paper
        self.has_begun = False
        #: The problem as it was given, and the one that is being solved.
        self.given: Problem | None = None
        self.problem: Problem | None = None

    def finished(self, build: Callable[[], Problem], repair: bool) -> Result:
        self.has_begun = True
        given = self.given = self.problem = build()
        self.monitor.sign = given.sign
        if repair:
            from .near_miss.repair import settled_with_repair

            self.problem, status, outcome = settled_with_repair(given, self._settled, self.monitor)
        else:
            status, outcome = self._settled(given)
        return replace(self._judged(self.problem, status, outcome), remark=remark_on(self.problem, outcome))

    def _settled(self, problem: Problem) -> tuple[Status, Finding]:
        self.monitor.salvage, self.problem = Finding, problem
        self.monitor.poll()
        return settled(problem, self.digits, self.monitor, self.paper)

    def salvaged(self, reason: str) -> Result:
        """The best that is known after a limit."""
        if self.problem is None:
            when = " while the problem was being read" if self.has_begun else ""
            return self.result("limit", Finding(reason=reason + when))
        outcome = estimated(replace(self.monitor.salvage(), certificate=None, reason=reason))
        return self._judged(self.problem, "limit", outcome)

    def _judged(self, problem: Problem, status: Status, outcome: Finding) -> Result:
        refuted = false_premises(problem, status, outcome, self.monitor.false_premises)
        return replace(self.result(status, outcome), false_premises=refuted)

    def result(self, status: Status, outcome: Finding) -> Result:
        monitor = self.monitor
        return Result(
            status=status,
            digits=self.digits,
            iterations=monitor.iterations,
            pivots=monitor.pivots,
            seconds=monitor.seconds,
            added=tuple(monitor.added),
            false_premises=tuple(monitor.false_premises),
            history=tuple(monitor.history),
            _outcome=outcome,
            warnings=self.problem.warnings if self.problem else (),
            repaired=None if self.problem is self.given else self.problem,
        )


def _validate(
    digits: object, method: object, repair: object, time_limit: object, iterations: object, tuned: bool
) -> None:
    def whole(value: object) -> bool:
        return hasattr(value, "__index__") and not isinstance(value, bool) and value.__index__() >= 1

    checked_digits(digits)
    if method not in ("fast", "paper"):
        raise InputError("method must be 'fast' or 'paper'")
    if repair not in (True, False):
        raise InputError("repair is True or False; for a tolerance of your own, call nearest_feasible")
    deadline_after(time_limit)
    if iterations is not None and not whole(iterations):
        raise InputError("the limit on iterations must be a positive whole number")
    if tuned and method != "paper":
        raise InputError("l, step and bound belong to the paper's method: choose the method 'paper'")
