"""How much more memory this process can have, as far as the system says."""

import os
from collections.abc import Iterator
from contextlib import suppress
from math import inf
from pathlib import Path

#: The files that hold a container's limit, under versions 2 and 1 of Linux's control groups.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def _in_use() -> tuple[int, int]:
    """The bytes that this process has mapped, and those of them that are in memory; 0 where unknown."""
    try:
        mapped, resident = Path("/proc/self/statm").read_bytes().split()[:2]
    except OSError:
        return 0, 0
    page = os.sysconf("SC_PAGE_SIZE")
    return int(mapped) * page, int(resident) * page


def _room_under_each_limit() -> Iterator[int]:
    mapped, resident = _in_use()
    with suppress(AttributeError, ValueError, OSError):
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") - resident
    for name in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            yield int(Path(name).read_bytes()) - resident
    with suppress(ImportError):
        import resource

        for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield limit - mapped


def available_bytes() -> float:
    """The least room that the machine, its container and ``ulimit`` leave. Other programs are not counted."""
    return max(0, min(_room_under_each_limit(), default=inf))
