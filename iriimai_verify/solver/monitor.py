"""Limits, progress and the best answer so far, for one solve."""

from collections.abc import Callable
from time import monotonic

from .result import Outcome, Progress

_MOST_HISTORY = 2000


class LimitReached(Exception):
    """A limit ended the solve. The message says which."""


class Monitor:
    """What a solver reports to as it works. `iteration`, `pivot` and `poll` raise LimitReached.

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
        self._sign, self._on_progress = sign, on_progress
        self._time_limit, self._max_iterations = time_limit, max_iterations
        self._started = monotonic()
        self.iterations = 0
        self.pivots = 0
        self.history: list[Progress] = []
        #: What was added to the problem on the way, each as a phrase.
        self.added: list[str] = []
        #: Stated premises that the run contradicted.
        self.false_premises: list[str] = []
        #: Gives the best answer so far. It is called once, after a limit or Ctrl-C, and must be quick.
        self.salvage: Callable[[], Outcome] = Outcome

    @property
    def seconds(self) -> float:
        """The time since the solve began."""
        return monotonic() - self._started

    def add(self, phrase: str) -> None:
        """Record something that was added to the problem."""
        if phrase not in self.added:
            self.added.append(phrase)

    def poll(self, stage: str = "") -> None:
        """Check the clock, and show the stage if one is named."""
        if stage and self._on_progress:
            self._on_progress(Progress(self.iterations, self.pivots, self.seconds, stage))
        if self._time_limit is not None and self.seconds > self._time_limit:
            raise LimitReached(f"the time limit of {float(self._time_limit):g} s was reached")

    def pivot(self, stage: str) -> None:
        """Count one change of the active set."""
        self.pivots += 1
        self.poll(stage)

    def iteration(self, stage: str, objective: float | None = None, bound: float | None = None) -> None:
        """Count one Newton iteration, with its estimates of the objective and of a lower bound."""
        if self._max_iterations is not None and self.iterations >= self._max_iterations:
            raise LimitReached(f"the limit of {self._max_iterations} iterations was reached")
        self.iterations += 1
        objective, bound = (None if v is None else self._sign * float(v) for v in (objective, bound))
        record = Progress(self.iterations, self.pivots, self.seconds, stage, objective, bound)
        if len(self.history) == _MOST_HISTORY:
            del self.history[1::2]
        self.history.append(record)
        if self._on_progress:
            self._on_progress(record)
        self.poll()

    def aside(self) -> "Monitor":
        """A monitor for an auxiliary problem: the same deadline, and a record of its own."""
        other = Monitor(time_limit=self._time_limit)
        other._started = self._started
        return other
