"""Other versions of Coq, played by a script, and the limit on its time."""

import os
import select
import shutil
import subprocess
import sys

import pytest

from iriimai_verify import InputError, example
from iriimai_verify.coq import prove, runner
from iriimai_verify.coq.development import Development

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="needs make")

TRIVIAL = Development("Definition verdict := True.", {"Proof": "Definition answer := I."})
ROCQ = """case "$1 $*" in
  *--version) echo 'The Rocq Prover, version 9.0.0' ;;
  *-where) echo /nowhere ;;
  compile*Check.v) printf 'Axioms:\\nUint63Axioms.add_spec :\\n  forall x y, True\\nPrimInt63.add : int\\n' ;;
  compile*) ;;
  check*) printf '* Theory: Rewrite rules are not allowed\\n* Axioms:\\n    %s\\n    %s\\n' \\
    Stdlib.Logic.Classical_Prop.classic "${ROOT:-Corelib}.Numbers.Cyclic.Int63.Uint63Axioms.add_spec" ;;
  *) exit 1 ;;
esac"""


def script(path, body):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def stand_in(folder, version, action):
    body = f'case "$1" in --version) echo "version {version}" ;; -where) echo /nowhere ;; *) {action} ;; esac'
    return str(script(folder / "stand-in", body))


@pytest.fixture
def only_rocq(tmp_path, monkeypatch):
    tools = script(tmp_path / "bin" / "rocq", ROCQ).parent
    for name in ("cat", "cp", "echo", "grep", "make", "mkdir", "mktemp", "rm"):
        (tools / name).symlink_to(shutil.which(name))
    monkeypatch.setenv("PATH", str(tools))
    monkeypatch.delenv("COQC", raising=False)


def test_rocq_is_found_and_its_axioms_are_allowed(only_rocq):
    assert runner.run(TRIVIAL) == ("accepted", "", ("PrimInt63.add", "Uint63Axioms.add_spec"), "9.0.0")


@pytest.mark.parametrize(("root", "accepted"), [("Corelib", True), ("Exact.Corelib", False)])
def test_make_finds_rocq_and_its_checker(only_rocq, tmp_path, root, accepted):
    TRIVIAL.write(tmp_path / "folder")
    done = subprocess.run(["make", "-C", tmp_path / "folder", f"ROOT={root}"], capture_output=True, text=True)
    assert (done.returncode == 0) == accepted, done.stderr


@pytest.mark.parametrize(("version", "outcome"), [("8.16.1", "rejected"), ("9.1.0", "not run")])
def test_only_a_tested_version_rejects(tmp_path, monkeypatch, version, outcome):
    monkeypatch.chdir(tmp_path)
    stand_in(tmp_path, version, "echo Error: no >&2; exit 1")
    monkeypatch.setenv("COQC", "./stand-in")
    run = runner.run(TRIVIAL)
    assert run.coq == outcome and "Error: no" in run.message
    assert (version in run.message) == (outcome == "not run")


def test_a_missing_coqc_is_named(monkeypatch):
    monkeypatch.setenv("COQC", "no-such-coqc")
    assert runner.run(TRIVIAL).message.startswith("no-such-coqc is not installed")


def endless(folder):
    """A Coq that never ends. It says on a pipe that it has begun, and holds that open while it lives."""
    os.mkfifo(folder / "alive")
    return stand_in(folder, "8.16.1", f"{{ echo begun; sleep 1000; }} > '{folder}/alive'")


def test_the_time_limit(tmp_path, monkeypatch):
    monkeypatch.setenv("COQC", stand_in(tmp_path, "8.16.1", "sleep 1000"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    proof = prove(example("diet"), tmp_path / "folder", time_limit=0.3)
    assert (proof.coq, proof.reason) == ("not run", "Coq did not finish within the time limit of 0.3 seconds")
    assert "NOT PROVED" in (tmp_path / "folder" / "Theorem.txt").read_text()


@pytest.mark.slow
def test_coq_ends_with_python(tmp_path, monkeypatch):
    monkeypatch.setenv("COQC", endless(tmp_path))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    code = "from iriimai_verify.coq import runner; runner.run(runner.Development('', {'Proof': ''}))"
    with subprocess.Popen([sys.executable, "-c", code]) as python, open(tmp_path / "alive") as alive:
        assert alive.readline() == "begun\n"
        python.kill()
        assert select.select([alive], [], [], 300)[0] and alive.read() == ""


@pytest.mark.parametrize("limit", [0, -1, float("nan"), "1"])
def test_a_bad_time_limit(tmp_path, limit):
    with pytest.raises(InputError, match="time limit"):
        prove(example("diet"), tmp_path, time_limit=limit)
