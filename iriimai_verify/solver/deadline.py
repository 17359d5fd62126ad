"""A time limit and a Ctrl-C that hold in code that never looks at the clock.

The solvers poll their monitor, but reading a Hessian's sign or checking a certificate may take long too.
Once the time is up, a second thread raises an exception in the one that works, just as Ctrl-C would.
Neither can cut short a single call of compiled code.

Such an exception may be lost. When compiled code calls back into Python, it can drop what is raised there or
put another error in its place, as gmpy2 does while it reads a Fraction. So a `Guard` notes why the work
is to stop, raises again until it has, and then disregards whatever the work returned or raised.
"""

import ctypes
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from time import monotonic
from types import FrameType
from typing import Self, TypeVar

from .. import turns
from ..errors import LimitReached

_T = TypeVar("_T")

#: Seconds between two attempts to stop the work.
_RETRY = 0.02
#: The packages in which an exception leaves nothing half done that outlives the solve.
_STOPPABLE = {__name__.partition(".")[0], "fractions", "gzip", "mpmath", "numpy", "scipy", "tomllib"}
#: These only pass a call on.
_GO_BETWEENS = {"collections", "contextlib", "dataclasses", "functools", "heapq"}
#: An exception in these modules themselves can leave a lock held, or a setting or cache changed.
_NEAR_A_LOCK = {
    "contextlib",
    "functools",
    "threading",
    "_weakrefset",
    "weakref",
    "numpy._core._ufunc_config",
    turns.__name__,
    __name__,
}
#: Nor is any call from these cut short: it would leave half of a module, or half of a message in a pipe.
_UNBROKEN = ("importlib", "multiprocessing")
_SIGNALS = tuple(signal.valid_signals())


class Overdue(LimitReached):
    """The time was up, and the work did not end by itself."""


def _modules(frame: FrameType | None, outermost: FrameType) -> Iterator[str]:
    """The module of each call that `outermost` is waiting for, the latest first."""
    while frame is not None and frame is not outermost:
        yield str(frame.f_globals.get("__name__"))
        frame = frame.f_back


def _is_delicate(frame: FrameType | None, outermost: FrameType) -> bool:
    """Whether an exception now would do harm that outlives the work."""
    if frame is not None and frame.f_code is threading.Condition.wait.__code__:
        return False  # It may wait for long, and `turns` allows for being stopped there.
    modules = list(_modules(frame, outermost))
    return not modules or modules[0] in _NEAR_A_LOCK or any(name.startswith(_UNBROKEN) for name in modules)


def _may_stop(frame: FrameType | None, outermost: FrameType) -> bool:
    """Whether an exception that the user's own code does not expect is safe now."""
    packages = {name.partition(".")[0] for name in _modules(frame, outermost)}
    return packages <= _STOPPABLE | _GO_BETWEENS and not _is_delicate(frame, outermost)


class _WatchedWork:
    """One piece of work, and the threads that watch it."""

    def __init__(self, outermost: FrameType) -> None:
        self.worker, self.outermost, self.finished = threading.get_ident(), outermost, threading.Event()
        self.watchers: list[threading.Thread] = []
        self.stopped_by: type[BaseException] | None = None

    def stop_at(self, until: float, error: type[BaseException]) -> None:
        worker, raised = ctypes.c_ulong(self.worker), ctypes.py_object(error)

        def watch() -> None:
            while not self.finished.wait(min(max(until - monotonic(), _RETRY), threading.TIMEOUT_MAX)):
                if _may_stop(sys._current_frames().get(self.worker), self.outermost):
                    self.stopped_by = error
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, raised)

        watcher = threading.Thread(target=watch, name="iriimai limit", daemon=True)
        watcher.start()
        self.watchers.append(watcher)

    def finish(self) -> None:
        self.finished.set()
        for watcher in self.watchers:
            # A watcher may have seen the work just before its end, and raise only now.
            with suppress(Overdue, KeyboardInterrupt):
                watcher.join()


class Guard:
    """A block in which Ctrl-C is heeded by `run`, and otherwise waits for the next `run` or the block's end.

    Any signal that Python would turn into KeyboardInterrupt counts as Ctrl-C.
    """

    def __init__(self) -> None:
        self._signals: list[int] = []
        self._run: _WatchedWork | None = None
        self._interrupted = False

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            self._signals = [k for k in _SIGNALS if signal.getsignal(k) is signal.default_int_handler]
            try:
                _guards.append(self)
                for number in self._signals:
                    signal.signal(number, _on_interrupt)
            except KeyboardInterrupt:  # It came before its handler was ours.
                self._close()
                raise
        return self

    def __exit__(self, *_: object) -> None:
        self._close()
        if self._interrupted:
            raise KeyboardInterrupt

    def _close(self) -> None:
        """Put Python's handlers back, even if one that is back already interrupts this."""
        try:
            for number in self._signals:
                if signal.getsignal(number) is _on_interrupt:
                    signal.signal(number, signal.default_int_handler)
            if self in _guards:
                _guards.remove(self)
        except KeyboardInterrupt:
            self._interrupted = True
            self._close()

    def run(self, until: float | None, work: Callable[[], _T]) -> _T:
        """Do the work in this thread's turn.

        Raises LimitReached at the time `until` on the monotonic clock, and KeyboardInterrupt after Ctrl-C.
        """
        run = self._run = _WatchedWork(sys._getframe())
        try:
            if self._interrupted:
                raise KeyboardInterrupt
            with turns.patience(until), turns.exclusive():
                if until is not None:
                    run.stop_at(until, Overdue)
                return work()
        finally:
            self._run = None
            run.finish()
            if self._interrupted:
                self._interrupted = False
                raise KeyboardInterrupt
            if run.stopped_by:
                raise run.stopped_by

    def _interrupt(self, frame: FrameType | None) -> bool:
        """Take note of Ctrl-C, and tell whether to raise it at once. A second one does not wait."""
        again, self._interrupted = self._interrupted, True
        if self._run is None or again:
            return again and self._run is not None
        self._run.stop_at(0.0, KeyboardInterrupt)
        return not _is_delicate(frame, self._run.outermost)


def within(until: float | None, work: Callable[[], _T]) -> _T:
    """`Guard.run`, for one piece of work."""
    with Guard() as guard:
        return guard.run(until, work)


def heed_interrupt() -> None:
    """Raise a Ctrl-C that had to wait.

    A watcher may be slow to do so: it mostly runs while the work is in a system call, and must wait.
    """
    if _guards and _guards[-1]._interrupted and threading.current_thread() is threading.main_thread():
        raise KeyboardInterrupt


#: The main thread's open guards, the innermost last.
_guards: list[Guard] = []


def _on_interrupt(_: int, frame: FrameType | None) -> None:
    at_once = [guard._interrupt(frame) for guard in _guards]
    if not at_once or at_once[-1]:
        raise KeyboardInterrupt
