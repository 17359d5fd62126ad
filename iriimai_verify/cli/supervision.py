"""Work in a child process, for a time limit that holds whatever the work is doing.

Inside one process nothing can stop a long call of FLINT or LAPACK, and GMP aborts when it runs out of memory.
"""

import ctypes
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from threading import current_thread, main_thread
from time import monotonic
from typing import Any, TypeVar

from ..errors import LimitReached
from ..solver.monitor import INTERRUPTED, OUT_OF_TIME
from .common import place_of

_T = TypeVar("_T")
Send = Callable[[Any], None]

#: Elsewhere a process that has loaded numerical libraries cannot be forked safely.
_CAN_FORK = sys.platform == "linux"
#: Seconds between two looks at the clock, since Ctrl-C brings the end nearer.
_WAIT = 0.25
#: The option of Linux's prctl that names a signal for a process to get when its parent ends.
_PR_SET_PDEATHSIG = 1


def _end_with(parent: int) -> None:
    """Have the system kill this process once its parent has ended, however that happens."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(1)


def _work_and_report(work: Callable[[Send], Any], pipe: Any) -> None:
    # A terminal sends Ctrl-C to both processes. The child heeds only the one that its parent passes on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGUSR1, signal.default_int_handler)
    try:
        try:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGUSR1])
            ending = "result", work(lambda note: pipe.send(("note", note)))
        finally:
            signal.signal(signal.SIGUSR1, signal.SIG_IGN)
    except KeyboardInterrupt:
        ending = "error", LimitReached(INTERRUPTED)
    except BaseException as error:
        error.add_note(place_of(error))
        ending = "error", error
    try:
        pipe.send(ending)
    except Exception as error:
        pipe.send(("error", RuntimeError(f"{ending[1]!r} could not be passed on: {error!r}")))


def _lost(child: int) -> Exception:
    """Why a child ended without a word. The system kills, and GMP aborts, when memory runs out."""
    ended = os.waitid(os.P_PID, child, os.WEXITED | os.WNOWAIT)
    if ended and ended.si_code != os.CLD_EXITED and ended.si_status in (signal.SIGKILL, signal.SIGABRT):
        return LimitReached("the solver's process was ended, most likely for lack of memory")
    return ChildProcessError(f"the solver's process ended with status {ended and ended.si_status}")


def supervised(work: Callable[[Send], _T], on_note: Send, until: float, grace: float) -> _T:
    """What `work` returns or raises in a child process. It may send notes, which reach `on_note` here.

    Raises LimitReached if the child is killed, or is still at work `grace` seconds after Ctrl-C or after
    `until` on the monotonic clock. The child never outlives this process.
    Where there can be no child, the work is done in this process and must keep to its limit by itself.
    """
    if not _CAN_FORK or current_thread() is not main_thread():
        return work(on_note)
    from multiprocessing.connection import Pipe

    ours, theirs = Pipe(duplex=False)
    parent, reason = os.getpid(), OUT_OF_TIME

    def pass_on(*_: object) -> None:
        nonlocal until, reason
        until, reason = min(until, monotonic()), INTERRUPTED
        os.kill(child, signal.SIGUSR1)

    # Ctrl-C waits until each process is ready for it.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGUSR1])
    try:
        child = os.fork()
    except OSError:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        raise
    if not child:
        try:
            _end_with(parent)
            ours.close()
            _work_and_report(work, theirs)
        finally:
            os._exit(0)
    theirs.close()
    before = signal.signal(signal.SIGINT, pass_on)
    try:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        while (left := until + grace - monotonic()) > 0:
            if not ours.poll(min(left, _WAIT)):
                continue
            try:
                kind, content = ours.recv()
            except (EOFError, OSError):
                raise _lost(child) from None
            if kind == "error":
                raise content
            if kind == "result":
                return content  # type: ignore[no-any-return]
            on_note(content)
        raise LimitReached(reason)
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        ours.close()
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
        signal.signal(signal.SIGINT, before)
