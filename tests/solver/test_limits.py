"""Limits on time and memory end a solve with a reason, wherever it is."""

import subprocess
import sys
import threading
import time

import pytest

from iriimai_verify import example, memory, solve
from iriimai_verify.errors import LimitReached
from iriimai_verify.solver import deadline, driver, linear, monitor


def endless(module="iriimai_verify.endless"):
    """A function of the package that never looks at the clock; it gives up after a minute."""
    names = {"__name__": module, "time": time}
    source = "def spin(*_):\n end = time.monotonic() + 60\n while time.monotonic() < end: pass\n assert False"
    exec(source, names)
    return names["spin"]


@pytest.fixture(autouse=True)
def no_grace(monkeypatch):
    monkeypatch.setattr(monitor, "_GRACE", 0.0)
    monkeypatch.setattr(driver, "_SALVAGE_TIME", 0.05)


@pytest.mark.parametrize("stage", ["require_convex", "_solve_fast"])
def test_the_time_limit_stops_code_that_does_not_poll(stage, monkeypatch):
    monkeypatch.setattr(driver, stage, endless())
    threads = threading.active_count()
    result = solve(example("diet"), time_limit=0.05)
    assert (result.status, result.reason, result.certificate) == ("limit", monitor.OUT_OF_TIME, None)
    assert threading.active_count() == threads


def test_a_check_that_is_cut_short_gives_no_verdict(monkeypatch):
    monkeypatch.setattr(monitor.Monitor, "poll", lambda *_: None)
    monkeypatch.setattr(driver, "check", endless())
    assert solve(example("diet"), time_limit=0.1).status == "limit"


def test_the_search_for_the_best_bounds_is_limited_too(monkeypatch):
    def stop(_, watcher):
        watcher.salvage = endless()
        raise LimitReached("stopped")

    monkeypatch.setattr(linear, "solve", stop)
    result = solve(example("diet"), time_limit=60)
    assert (result.status, result.reason, result.lower) == ("limit", "stopped", None)


def test_the_users_own_code_is_never_interrupted():
    def users_code():
        end = time.monotonic() + 0.1
        while time.monotonic() < end:
            example("diet")
        return "finished"

    assert deadline.within(time.monotonic(), users_code) == "finished"


def test_running_out_of_memory_is_a_limit(monkeypatch):
    monkeypatch.setattr(linear, "solve", lambda *_: bytearray(2**62))
    result = solve(example("diet"))
    assert (result.status, result.reason) == ("limit", "the problem is too large: the memory ran out")


def test_what_cannot_fit_is_refused_before_it_is_begun(monkeypatch):
    monkeypatch.setattr(monitor, "available_bytes", lambda: 2**30)
    monitor.Monitor().reserve(2**29, "a matrix")
    with pytest.raises(
        LimitReached, match=r"a matrix would take about 2\.0 GiB of memory, and 1\.0 GiB is free"
    ):
        monitor.Monitor().reserve(2**31, "a matrix")


@pytest.mark.skipif(sys.platform != "linux", reason="reads the process's size from /proc")
def test_the_room_follows_ulimit():
    program = (
        f"import resource, runpy; room = runpy.run_path({memory.__file__!r})['available_bytes']; "
        "resource.setrlimit(resource.RLIMIT_AS, (2**28, 2**28)); "
        "first = room(); block = bytearray(2**26); print(first, room())"
    )
    first, second = map(int, subprocess.check_output([sys.executable, "-c", program]).split())
    assert 0 < second <= first - 2**26 < 2**28 - 2**26
