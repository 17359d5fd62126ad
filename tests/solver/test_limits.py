"""Limits on time and memory end a solve with a reason, wherever it is."""

import itertools
import signal
import subprocess
import sys
import threading
import time
from fractions import Fraction
from random import Random

import numpy as np
import pytest

from iriimai_verify import example, linprog, memory, problem_from_matrices, quadprog, solve, turns
from iriimai_verify.errors import LimitReached
from iriimai_verify.solver import arrays, deadline, driver, linear, monitor, settling


def endless(module="iriimai_verify.endless"):
    """A function of the package that never looks at the clock; it gives up after a minute."""
    names = {"__name__": module, "time": time}
    source = "def spin(*_, **__):\n end = time.monotonic() + 60\n while time.monotonic() < end: pass\n 1 / 0"
    exec(source, names)
    return names["spin"]


@pytest.fixture(autouse=True)
def no_grace(monkeypatch):
    monkeypatch.setattr(monitor, "_GRACE", 0.0)
    monkeypatch.setattr(driver, "_SALVAGE_TIME", 0.05)


@pytest.mark.parametrize("stage", ["through_convex_form", "_solve_fast"])
def test_the_time_limit_stops_code_that_does_not_poll(stage, monkeypatch):
    monkeypatch.setattr(settling, stage, endless())
    threads = threading.active_count()
    result = solve(example("diet"), time_limit=0.05)
    assert (result.status, result.reason, result.certificate) == ("limit", monitor.OUT_OF_TIME, None)
    assert threading.active_count() == threads


def test_a_check_that_is_cut_short_gives_no_verdict(monkeypatch):
    monkeypatch.setattr(monitor.Monitor, "poll", lambda *_: None)
    monkeypatch.setattr(settling, "check", endless())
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


@pytest.mark.parametrize("call", [linprog, lambda c, **options: quadprog([[1]], c, **options)])
def test_the_time_limit_covers_the_reading_of_matrices(call, monkeypatch):
    monkeypatch.setattr(arrays, "problem_from_matrices", endless())
    result = call([1], time_limit=0.01)
    assert result.reason == f"{monitor.OUT_OF_TIME} while the problem was being read"


@pytest.fixture
def alarm():
    """SIGALRM as Ctrl-C. Afterwards every handler must be as it was, and the turn free."""
    if not hasattr(signal, "setitimer"):
        pytest.skip("needs a timer that sends a signal")
    before, others = (
        signal.signal(signal.SIGALRM, signal.default_int_handler),
        signal.getsignal(signal.SIGINT),
    )
    threads = threading.active_count()
    yield
    signal.setitimer(signal.ITIMER_REAL, 0)
    assert signal.signal(signal.SIGALRM, before) is signal.default_int_handler
    assert signal.getsignal(signal.SIGINT) is others
    assert turns._queue.holder is None and threading.active_count() == threads


def ctrl_c():
    signal.raise_signal(signal.SIGALRM)


def test_ctrl_c_that_gmpy2_turns_into_another_error(alarm, monkeypatch):
    from gmpy2 import mpq

    def read_a_fraction(*_):
        with monkeypatch.context() as patch:
            patch.setattr(Fraction, "numerator", property(lambda _: ctrl_c()))
            mpq(Fraction(1, 3))

    monkeypatch.setattr(linear, "solve", read_a_fraction)
    result = solve(example("diet"))
    assert (result.status, result.reason) == ("limit", "interrupted")


@pytest.mark.parametrize("then", [settling.settled, endless()])
def test_ctrl_c_that_is_swallowed_still_gives_no_verdict(then, alarm, monkeypatch):
    names = {"__name__": "iriimai_verify.deaf", "ctrl_c": ctrl_c, "then": then}
    exec("def deaf(*given):\n try: ctrl_c()\n except BaseException: pass\n return then(*given)", names)
    monkeypatch.setattr(driver, "settled", names["deaf"])
    assert solve(example("diet")).reason == "interrupted"


def test_ctrl_c_lets_an_import_finish(alarm, monkeypatch, tmp_path):
    (tmp_path / "interrupted_import.py").write_text(
        "import signal\nsignal.raise_signal(signal.SIGALRM)\nend = 1"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(linear, "solve", lambda *_: __import__("interrupted_import"))
    assert solve(example("diet")).reason == "interrupted"
    assert sys.modules.pop("interrupted_import").end == 1


def test_ctrl_c_that_had_to_wait_is_heeded_at_the_next_iteration(alarm):
    names = {"__name__": "multiprocessing.pipe", "ctrl_c": ctrl_c}
    exec("def send(now):\n if now.iteration == 2: ctrl_c()", names)
    result = solve(example("disc"), on_progress=names["send"])
    assert (result.reason, result.iterations) == ("interrupted", 2)


@pytest.mark.parametrize("moment", range(4))
def test_ctrl_c_while_the_handlers_are_changed_leaves_them_as_they_were(moment, alarm, monkeypatch):
    change, count = signal.signal, itertools.count()

    def interrupted_change(number, handler):
        change(number, handler)
        if next(count) == moment:
            ctrl_c()

    before = change(signal.SIGINT, signal.default_int_handler)
    try:
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(signal, "signal", interrupted_change)
            deadline.within(None, lambda: None)
    finally:
        left = change(signal.SIGINT, before)
    assert left is signal.default_int_handler and not deadline._guards


def test_ctrl_c_during_a_repair_ends_the_whole_solve(alarm, monkeypatch):
    calls = []
    monkeypatch.setattr(linear, "solve", lambda *_: calls.append(1) or ctrl_c())
    assert linprog([1], repair=True).reason == "interrupted" and calls == [1]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["matrix", "disc", "hs34"])
def test_ctrl_c_at_any_moment_gives_a_limit(name, alarm):
    G = np.random.default_rng(1).integers(1, 9, (60, 90))
    problem = problem_from_matrices(-np.ones(90), A_ub=G, b_ub=G.sum(1), bounds=(0, None))
    problem = problem if name == "matrix" else example(name)
    first, second = solve(problem), solve(problem)
    endings = []
    for k in range(80):
        try:
            signal.setitimer(signal.ITIMER_REAL, Random(k).uniform(1e-4, second.seconds))
            result = solve(problem)
            signal.setitimer(signal.ITIMER_REAL, 0)
        except KeyboardInterrupt:
            continue  # It came just before the call, or just after.
        endings.append(result.status)
        assert result.certificate == first.certificate or result.reason.startswith("interrupted")
        assert result.lower is None or result.lower <= first.upper
        assert result.upper is None or result.upper >= first.lower
    assert "limit" in endings and solve(problem).certificate == first.certificate
