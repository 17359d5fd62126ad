"""One BLAS thread for the length of a solve.

The matrices are small and the calls many, so more threads gain little. On a busy machine they spin while
waiting for one another, which has made solves thirty times slower.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from threading import Lock
from typing import Any

_lock = Lock()
_solves = 0
_limit: Any = None


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    # Only a library that is loaded can be found.
    import_module("numpy")
    return ThreadpoolController()


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit BLAS until the last of any overlapping solves has ended, unless the environment already has."""
    global _solves, _limit
    if os.environ.get("OPENBLAS_NUM_THREADS") == "1":
        yield
        return
    with _lock:
        if not _solves:
            _limit = _controller().limit(limits=1, user_api="blas")
        _solves += 1
    try:
        yield
    finally:
        with _lock:
            _solves -= 1
            if not _solves:
                _limit.restore_original_limits()
