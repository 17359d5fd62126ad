"""`iriimai prove`, the folder that it writes, and the run of Coq."""

import json
import os
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

from iriimai_verify import coq, example, solve
from iriimai_verify.certificate import dumps
from iriimai_verify.cli import main
from iriimai_verify.coq import driver, runner
from iriimai_verify.coq.development import Development
from tests.coq.helpers import development_of

LIBRARY = Path(coq.__file__).parent


def prove(*arguments):
    done = CliRunner().invoke(main, ["prove", *map(str, arguments), "--json"])
    return done.exit_code, json.loads(done.stdout)


@pytest.fixture
def no_coq(monkeypatch):
    monkeypatch.setenv("PATH", "")


def test_without_coq_the_files_are_written(no_coq, tmp_path):
    status, shown = prove("example:diet", "--output", tmp_path / "a" / "b")
    assert (status, shown["status"], shown["coq"], shown["exact"]) == (1, "optimal", "not run", "775/6")
    assert "apt-get install" in shown["reason"]
    sources = {path.name: path.read_text() for path in (tmp_path / "a" / "b").rglob("*.v")}
    assert sources.keys() >= {"Problem.v", "Proof.v", "Verdicts.v"}
    assert not any("Interval" in text or "Coquelicot" in text for text in sources.values())


def test_the_bounds_are_those_of_solve(no_coq, tmp_path):
    _, shown = prove("example:hs65", "--output", tmp_path, "--digits", 20)
    solved = solve(example("hs65"), digits=20).to_dict()
    for key in ("lower", "upper"):
        assert shown[key] == solved[key]
        assert f"Definition {key} : R := {shown[key]}." in (tmp_path / "Problem.v").read_text()


def test_a_stored_certificate_is_checked_first(no_coq, tmp_path):
    stored = tmp_path / "diet.json"
    stored.write_text(dumps(solve(example("diet")).certificate))
    assert (
        prove("example:diet", "--output", tmp_path / "a", "--certificate", stored)[1]["status"] == "optimal"
    )
    status, shown = prove("example:disc", "--output", tmp_path / "b", "--certificate", stored)
    assert (status, shown["status"], shown["coq"], shown["output"]) == (1, "unproved", "not run", None)
    assert not (tmp_path / "b").exists()


@pytest.mark.parametrize(
    "name", ["Makefile", "Problem.v", "Proof.v", "library", "Theorem.txt", "problem-file", ""]
)
def test_no_file_of_the_users_is_replaced(name, no_coq, tmp_path):
    theirs = tmp_path / "folder" / name
    theirs.parent.mkdir(exist_ok=True)
    theirs.write_text("mine")
    assert prove("example:diet", "--output", tmp_path / "folder")[0] == 2
    assert theirs.read_text() == "mine"


def test_a_second_run_leaves_no_proof_of_the_first(no_coq, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    prove("example:disc", "--output", tmp_path, "--convergence")
    assert (tmp_path / "Steps.v").exists()
    prove("example:diet", "--output", tmp_path)
    names = {"Makefile", "Problem.v", "Proof.v", "Theorem.txt", "library", "problem-file", "notes.txt"}
    assert {path.name for path in tmp_path.iterdir()} == names
    assert [path.name for path in (tmp_path / "problem-file").iterdir()] == ["diet.toml"]


def test_a_rejection_is_called_our_fault(monkeypatch, tmp_path):
    monkeypatch.setattr(driver.runner, "run", lambda *_: runner.CoqRun("rejected", "Error: no"))
    done = CliRunner().invoke(main, ["prove", "example:diet", "--output", str(tmp_path)])
    assert done.exit_code == 1
    assert "fault in iriimai" in done.stderr and "Error: no" in done.stderr


def test_the_library_is_whole_and_assumes_nothing():
    text = "\n".join(path.read_text(encoding="utf-8") for path in LIBRARY.rglob("*.v"))
    assert not re.findall(r"\b(?:Admitted|admit|Axioms?|Parameters?|Conjectures?|Unset)\b", text)
    forbidden = re.search(r"FORBIDDEN := (.*)", (LIBRARY / "Makefile.mk").read_text(encoding="utf-8"))[1]
    assert not re.findall(forbidden, text)
    needed = Development("From Exact Require Import Paper.", {}).library
    shipped = {f"library/IriImai/{path.stem}" for path in (LIBRARY / "paper").glob("*.v")}
    assert shipped == {module for module in needed if "IriImai" in module}


@pytest.mark.coq
def test_make_needs_neither_python_nor_the_cache(tmp_path):
    folder, tools = tmp_path / "a b; $(c)", tmp_path / "bin"
    status, shown = prove("example:hs12", "--output", folder)
    assert (status, shown["coq"], shown["reason"]) == (0, "accepted", None)
    assert "ClassicalDedekindReals.sig_forall_dec" in shown["assumptions"]
    assert not list(folder.rglob("*.vo"))
    assert re.search(r"proved: Coq 8\.\S+ accepted", (folder / "Theorem.txt").read_text())
    tools.mkdir()
    for name in ("coqc", "coqchk", "cat", "cp", "echo", "grep", "make", "mkdir", "mktemp", "rm"):
        (tools / name).symlink_to(shutil.which(name))

    def make():
        environment = {"PATH": str(tools), "HOME": str(tmp_path)}
        return subprocess.run([tools / "make", "-C", folder], env=environment, capture_output=True, text=True)

    done = make()
    assert done.returncode == 0, done.stderr
    problem = folder / "Problem.v"
    times = problem.stat().st_atime_ns, problem.stat().st_mtime_ns
    problem.write_text(problem.read_text().replace("<= 25", "<= 26"))
    os.utime(problem, ns=times)
    assert make().returncode != 0


@pytest.mark.coq
@pytest.mark.parametrize(
    "proof",
    [
        "Theorem answer : Problem.verdict. Admitted.",
        "Unset Guard Checking. Fixpoint loop (k : nat) : False := loop k. Definition answer := loop 0.",
        "Definition answer := I.",
    ],
)
def test_a_proof_that_cheats_is_rejected(proof):
    false = Development("Definition verdict := False.", {"Proof": f"Require Problem. {proof}"})
    assert runner.run(false).coq == "rejected"


@pytest.mark.coq
def test_two_runs_at_once_compile_the_library_once_and_mend_a_damaged_entry(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    proof = "From IriImai Require Statements. Definition answer := I."
    development, said = Development("Definition verdict := True.", {"Proof": proof}), []
    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(lambda _: runner.run(development, said.append), range(2)))
    (entry,) = (path for path in runner.cache_folder().iterdir() if not path.suffix)
    entry.write_bytes(entry.read_bytes()[:-100])
    runs.append(runner.run(development, said.append))
    assert [run.coq for run in runs] == ["accepted"] * 3
    assert sum("compiling" in text for text in said) == 2


@pytest.mark.coq
def test_a_missing_coq_package_is_no_rejection():
    true = development_of(example("diet"))
    outcome = runner.run(replace(true, problem="From Interval Require Import NoSuchFile."))
    assert outcome.coq == "not run" and "apt-get install" in outcome.message
