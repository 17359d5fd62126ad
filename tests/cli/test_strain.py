"""The commands under strain: nothing that goes wrong looks like a verdict."""

import errno
import json
import os
import signal
import subprocess
import sys
import time

import pytest
from click.testing import CliRunner

import iriimai_verify.certificate
import iriimai_verify.formats
from iriimai_verify.cli import main, timed
from iriimai_verify.cli.spelling import spelled_for
from iriimai_verify.errors import DomainError
from iriimai_verify.solver import driver

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full, or a child process")
CONSTANT_SIGN = """\
* Problem:    C
* Class:      LP
* Format:     Free MPS
NAME C
ROWS
 N R0000000
 G c
COLUMNS
 x R0000000 1 c 1
RHS
 RHS1 R0000000 10 c 1
ENDATA
"""


def run(*arguments, charset="utf-8"):
    return CliRunner(charset).invoke(main, [str(word) for word in arguments], catch_exceptions=False)


def program(*arguments, **options):
    command = [sys.executable, "-m", "iriimai_verify", *arguments]
    return subprocess.run(command, stderr=subprocess.PIPE, timeout=120, **options)


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize("charset", ["cp1252", "ascii"])
@pytest.mark.parametrize("command", ["claims", "claims theorem-3.1", "audit example:disc --digits 1"])
def test_output_in_a_narrow_encoding(command, charset):
    done = run(*command.split(), charset=charset)
    assert done.exit_code == 0
    assert "lambda" in done.stdout_bytes.decode(charset)
    assert "\\u" not in done.stdout


def test_a_real_stream_in_a_narrow_encoding(tmp_path):
    (tmp_path / "p.toml").write_text('variables = ["量"]\nminimize = "量^2"\n', encoding="utf-8")
    done = program(
        "solve", tmp_path / "p.toml", stdout=subprocess.PIPE, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"\\u91cf" in done.stdout


def test_symbols_are_spelled_out_only_where_they_must_be():
    text = "café: x + tξ ≤ 10⁻¹²·λ"
    assert spelled_for("utf-8", text) == text
    assert spelled_for("cp1252", text) == "café: x + t xi <= 10^-12*lambda"


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (ZeroDivisionError("planted"), 3, "ZeroDivisionError at"),
        (DomainError("planted"), 3, "fault of the program"),
        (EOFError(), 3, "EOFError"),
        (MemoryError(), 3, "memory"),
        (OSError(errno.EIO, "Input/output error"), 3, "Input/output error"),
        (KeyboardInterrupt(), 130, "interrupted"),
    ],
)
def test_an_unexpected_error_is_no_rejection(error, status, words, monkeypatch):
    monkeypatch.setattr(iriimai_verify.certificate, "load", raising(error))
    done = run("check", "example:diet", "proof.json", "--json")
    assert done.exit_code == status
    assert json.loads(done.stdout).keys() == {"error"}
    assert words in done.stderr


@linux
@pytest.mark.parametrize("command", ["examples", "examples --json", "--help"])
def test_a_full_disk_is_no_verdict(command):
    with open("/dev/full", "w") as full:
        done = program(*command.split(), stdout=full)
    assert (done.returncode, done.stderr) == (3, b"error: No space left on device\n")


def test_a_closed_pipe_is_no_verdict():
    reading, writing = os.pipe()
    os.close(reading)
    done = program("examples", stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (3, b"")


@linux
def test_a_certificate_that_cannot_be_written_does_not_cost_the_answer():
    done = run("solve", "example:diet", "--certificate", "/dev/full", "--json")
    answer = json.loads(done.stdout)
    assert (done.exit_code, answer["exact"]) == (2, "775/6")
    assert "No space left" in answer["error"]


@pytest.mark.parametrize("limit", [[], ["--time-limit", 100]])
def test_a_readers_guess_reaches_the_json_and_the_result(limit, tmp_path):
    file, proof = tmp_path / "c.mps", tmp_path / "proof.json"
    file.write_text(CONSTANT_SIGN)
    solved = run("solve", file, "--certificate", proof, "--json", *limit)
    assert json.loads(solved.stdout)["exact"] == "-9"
    for done in (solved, run("check", file, proof, "--json")):
        (warning,) = json.loads(done.stdout)["warnings"]
        assert "GLPK" in warning
        assert done.stderr == f"warning: {warning}\n"
    with pytest.warns(UserWarning):
        assert iriimai_verify.solve(iriimai_verify.load(file)).warnings == (warning,)


@linux
@pytest.mark.parametrize(
    ("module", "name", "words"),
    [(iriimai_verify.formats, "load", "while the problem was being read"), (driver, "settled", "")],
)
def test_the_time_limit_ends_work_that_nothing_can_interrupt(module, name, words, monkeypatch):
    monkeypatch.setattr(module, name, lambda *_, **__: time.sleep(600))
    monkeypatch.setattr(timed, "_GRACE", 0.0)
    done = run("solve", "example:diet", "--time-limit", 0.2, "--json")
    answer = json.loads(done.stdout)
    assert (done.exit_code, answer["status"]) == (1, "limit")
    assert answer["reason"].startswith(f"the time limit was reached {words}".strip())


@linux
@pytest.mark.parametrize(
    ("fault", "status", "words"),
    [
        (lambda *_, **__: os.kill(os.getpid(), signal.SIGKILL), 1, "lack of memory"),
        (lambda *_, **__: os._exit(1), 3, "ended with status 1"),
        (raising(ZeroDivisionError()), 3, "test_strain.py, line"),
        (raising(ValueError(lambda: "cannot be pickled")), 3, "ValueError"),
    ],
)
def test_what_befalls_the_child_process_is_reported(fault, status, words, monkeypatch):
    monkeypatch.setattr(driver, "settled", fault)
    done = run("solve", "example:diet", "--time-limit", 100)
    assert done.exit_code == status
    assert words in done.output


@linux
@pytest.mark.parametrize("limit", [[], ["--time-limit", 100]])
def test_ctrl_c_while_the_file_is_read_gives_a_limit(limit, monkeypatch):
    us = os.getpid()
    monkeypatch.setattr(
        iriimai_verify.formats, "load", lambda _: os.kill(us, signal.SIGINT) or time.sleep(600)
    )
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        done = run("solve", "p.toml", "--json", *limit)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (done.exit_code, json.loads(done.stdout)["reason"]) == (
        1,
        "interrupted while the problem was being read",
    )


@linux
@pytest.mark.parametrize(
    "start",
    [
        "from iriimai_verify.cli.supervision import supervised; supervised(work, print, 1e18, 0)",
        pytest.param(
            "from iriimai_verify.referee.workers import processes\n"
            "    with processes(1) as pool: pool.submit(work, 0).result()",
            marks=pytest.mark.slow,
        ),
    ],
    ids=["solve", "falsify"],
)
def test_a_child_process_ends_with_its_parent(start, tmp_path):
    (tmp_path / "parent.py").write_text(
        "import time\ndef work(_):\n    print('at work', flush=True); time.sleep(100)\n"
        f"if __name__ == '__main__':\n    {start}\n"
    )
    with subprocess.Popen([sys.executable, tmp_path / "parent.py"], stdout=subprocess.PIPE) as parent:
        assert parent.stdout.readline() == b"at work\n"
        parent.kill()
        # The pipe stays open for as long as the child lives.
        assert parent.communicate(timeout=60)[0] == b""


@pytest.mark.slow
def test_huge_values_get_an_answer_from_the_papers_method(tmp_path):
    (tmp_path / "p.toml").write_text(
        'variables = ["x"]\nminimize = "exp(sinh(x))"\nsubject_to = ["10 <= x <= 11"]\n'
    )
    done = run("solve", tmp_path / "p.toml", "--method", "paper", "--digits", 5, "--json")
    answer = json.loads(done.stdout)
    assert (done.exit_code, answer["objective"][:6], answer["x"]) == (0, "9.6886", {"x": "10"})
    assert len(answer["multipliers"]["c1"]) < 150
