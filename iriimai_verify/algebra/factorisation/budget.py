"""Limits on time and memory, and refusal of a step in compiled code, which they could not interrupt."""

from time import monotonic
from typing import Protocol

from ...errors import LimitReached

#: Operations a second in a sparse factorisation, roughly, and the seconds by which one may pass the cutoff.
_RATE, _OVERRUN = 1e9, 1.0


class SolveBudget(Protocol):
    """What the algebra asks of a solver's monitor."""

    @property
    def cutoff(self) -> float | None:
        """The time on the monotonic clock at which the work is stopped."""

    def poll(self) -> None:
        """Raise LimitReached if the time is up."""

    def reserve(self, size: float, what: str) -> None:
        """Raise LimitReached unless there is room for that many more bytes."""


def require(budget: SolveBudget, what: str, memory: float, operations: float) -> None:
    """Raise LimitReached unless there is room for these bytes and time for these operations."""
    budget.poll()
    budget.reserve(memory, what)
    seconds = operations / _RATE
    if budget.cutoff is not None and monotonic() + seconds > budget.cutoff + _OVERRUN:
        raise LimitReached(f"the time limit leaves no room for {what}, which takes about {seconds:,.0f} s")
