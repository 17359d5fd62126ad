"""Running batches of work in order, in this process or in others."""

import os
import pickle
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import parent_process
from multiprocessing.context import SpawnContext, SpawnProcess
from signal import SIG_IGN, SIGINT, signal
from typing import Any, TypeVar

from ..errors import InputError

#: Batches handed to an executor ahead of the one whose result is awaited.
_AHEAD = 256

_T = TypeVar("_T")


def results(batches: Iterable[Callable[[], _T]], executor: Executor | None) -> Generator[_T, None, None]:
    """The batches' results in order. Closing this withdraws the batches that have not started."""
    pending: deque[Future[_T]] = deque()
    try:
        for batch in batches:
            if executor is None:
                yield batch()
                continue
            if isinstance(executor, ProcessPoolExecutor) and not pending:
                _require_picklable(batch)
            pending.append(executor.submit(batch))
            if len(pending) > _AHEAD:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def _require_picklable(batch: object) -> None:
    try:
        pickle.dumps(batch)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            "another process cannot receive a lambda, a nested function or a strategy: define the predicate, "
            "and a function that returns the strategy, at the top level of a module"
        ) from error


def _defer_to_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends with it even if that is killed."""

    def end_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal(SIGINT, SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


class _Spawner(SpawnContext):
    """Keeps the processes that it makes, since an executor has no public way to stop its own."""

    def __init__(self) -> None:
        self.made: list[SpawnProcess] = []

    def Process(self, *arguments: Any, **options: Any) -> SpawnProcess:  # type: ignore[override]
        self.made.append(SpawnProcess(*arguments, **options))
        return self.made[-1]


@contextmanager
def processes(jobs: int) -> Iterator[Executor]:
    spawner = _Spawner()
    pool = ProcessPoolExecutor(jobs, spawner, _defer_to_parent)
    try:
        yield pool
    finally:
        # A batch still running is of no more use, and waiting for it would delay Ctrl-C.
        workers = [worker for worker in spawner.made if worker.pid is not None]
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.terminate()
        for worker in workers:
            worker.join()
