"""Reading and solving under one time limit."""

from __future__ import annotations

from collections.abc import Callable
from time import monotonic
from typing import TYPE_CHECKING, Any

from ..errors import LimitReached
from .common import read_problem, warn

if TYPE_CHECKING:
    from ..model.problem import Problem
    from ..solver.result import Progress, Result

#: Seconds past the limit, or past Ctrl-C, at which the work is cut off. It has time to end by itself.
_GRACE = 3.0


def read_and_solve(
    file: str, options: dict[str, Any], on_progress: Callable[[Progress], None], *, keep_problem: bool
) -> tuple[Problem | None, Result]:
    """The result of `solve` with these options, and if it is wanted and to be had, the problem."""
    from ..solver.driver import solve_built
    from ..solver.monitor import deadline_after, time_left
    from ..solver.result import Finding, Progress, Result

    started, until = monotonic(), deadline_after(options["time_limit"])
    warnings: list[str] = []
    latest: Progress | None = None

    def work(send: Callable[[str | Progress], None]) -> tuple[Problem | None, Result]:
        problem = None

        def read() -> Problem:
            nonlocal problem
            problem = read_problem(file, send)
            send(Progress(0, 0, 0.0, "starting"))
            return problem

        result = solve_built(read, on_progress=send, **options | {"time_limit": time_left(until)})
        for text in result.warnings[len(problem.warnings) :] if problem else ():
            send(text)
        return (result.repaired or problem) if keep_problem else None, result

    def hear(note: str | Progress) -> None:
        nonlocal latest
        if isinstance(note, str):
            warnings.append(note)
            warn(note)
        else:
            on_progress(latest := note)

    if until is None:
        return work(hear)
    from .supervision import supervised

    try:
        return supervised(work, hear, until, _GRACE)
    except LimitReached as error:
        reason = str(error) if latest else f"{error} while the problem was being read"
    return None, Result(
        status="limit",
        digits=options["digits"],
        iterations=latest.iteration if latest else 0,
        pivots=latest.pivots if latest else 0,
        seconds=monotonic() - started,
        added=(),
        false_premises=(),
        history=(),
        _outcome=Finding(reason=reason),
        warnings=tuple(warnings),
    )
