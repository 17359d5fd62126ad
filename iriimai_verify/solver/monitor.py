"""Limits, progress and the best answer so far, for one solve."""

from collections.abc import Callable
from math import inf
from numbers import Real
from time import monotonic

from .. import turns
from ..errors import InputError
from ..errors import LimitReached as LimitReached
from ..memory import available_bytes
from .deadline import heed_interrupt
from .result import Finding, Progress

OUT_OF_TIME = "the time limit was reached"
INTERRUPTED = "interrupted"
_MOST_HISTORY = 2000
#: Seconds past the time limit for which work that does not poll may go on, such as the last check.
_GRACE = 1.0


def deadline_after(time_limit: object) -> float | None:
    """The time on the monotonic clock at which a user's limit in seconds runs out, or None without one."""
    if time_limit is None:
        return None
    if not (isinstance(time_limit, Real) and float(time_limit) > 0):
        raise InputError("the time limit must be a positive number of seconds")
    return monotonic() + float(time_limit)


def time_left(until: float | None) -> float | None:
    """The time limit for a further solve that must end by then."""
    return None if until is None else max(until - monotonic(), 1e-9)


class Monitor:
    """What a solver reports to. `iteration`, `pivot`, `poll` and `reserve` raise LimitReached.

    Values are those of the function that is minimised; `sign` turns them into the user's.
    """

    def __init__(
        self,
        sign: int = 1,
        *,
        time_limit: float | None = None,
        max_iterations: int | None = None,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.sign, self._on_progress = sign, on_progress
        self._time_limit = None if time_limit is None else float(time_limit)
        self._max_iterations = max_iterations
        self._started = monotonic()
        self.iterations = 0
        self.pivots = 0
        self.history: list[Progress] = []
        #: What was added to the problem on the way, each as a phrase.
        self.added: list[str] = []
        #: Stated premises that the run contradicted.
        self.false_premises: list[str] = []
        #: Gives the best answer so far. It is called once, after a limit or Ctrl-C, and must be quick.
        self.salvage: Callable[[], Finding] = Finding

    @property
    def seconds(self) -> float:
        """The time since the solve began."""
        return monotonic() - self._started

    @property
    def remaining(self) -> float:
        """The seconds that the time limit leaves; infinite if there is none."""
        return inf if self._time_limit is None else self._time_limit - self.seconds

    @property
    def cutoff(self) -> float | None:
        """The time on the monotonic clock at which the work is stopped, wherever it is."""
        return None if self._time_limit is None else self._started + self._time_limit + _GRACE

    def add(self, phrase: str) -> None:
        """Record something that was added to the problem."""
        if phrase not in self.added:
            self.added.append(phrase)

    def _report(self, now: Progress) -> None:
        if self._on_progress:
            with turns.outside():
                self._on_progress(now)

    def reserve(self, size: float, what: str) -> None:
        """Refuse to begin `what`, which takes about `size` more bytes, unless there is room for it."""
        if size > 2**26 and size > (room := available_bytes()):
            raise LimitReached(
                f"the problem is too large: {what} would take about {size / 2**30:,.1f} GiB of memory, "
                f"and {room / 2**30:,.1f} GiB is free"
            )

    def poll(self, stage: str = "") -> None:
        """Check the clock and Ctrl-C, let other threads have a turn, and show the stage if one is named."""
        if stage:
            self._report(Progress(self.iterations, self.pivots, self.seconds, stage))
        turns.give_way()
        heed_interrupt()
        if self.remaining < 0:
            raise LimitReached(OUT_OF_TIME)

    def pivot(self, stage: str) -> None:
        """Count one change of the active set."""
        self.pivots += 1
        self.poll(stage)

    def iteration(self, stage: str, objective: float | None = None, bound: float | None = None) -> None:
        """Count one Newton iteration, with its estimates of the objective and of a lower bound."""
        if self._max_iterations is not None and self.iterations >= self._max_iterations:
            raise LimitReached(f"the limit of {self._max_iterations} iterations was reached")
        self.iterations += 1
        objective, bound = (None if v is None else self.sign * float(v) for v in (objective, bound))
        record = Progress(self.iterations, self.pivots, self.seconds, stage, objective, bound)
        if len(self.history) == _MOST_HISTORY:
            del self.history[1::2]
        self.history.append(record)
        self._report(record)
        self.poll()

    def aside(self) -> "Monitor":
        """A monitor for an auxiliary problem: the same deadline, and a record of its own."""
        other = Monitor(time_limit=self._time_limit)
        other._started = self._started
        return other
