"""`make` refuses a folder whose Problem.v is false, whatever else is in it."""

import os
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

from iriimai_verify import example
from iriimai_verify.coq import prove
from iriimai_verify.coq.development import Development
from iriimai_verify.coq.statement import Statement
from tests.coq.helpers import toml

pytestmark = pytest.mark.coq

FORGED = Path(__file__).parent / "forged"
FUNCTOR = (FORGED / "inlined_functor.v").read_text(encoding="utf-8")
#: That the least x with x >= 1 is 5.
FALSE = Statement(toml("x", "minimize x", "x >= 1"), "optimal", Fraction(5), Fraction(5)).text()
ABSURD = "Definition verdict := False."
#: A false theorem must fail even if its words get past the Makefile's search for them.
UNSEARCHED = "FORBIDDEN=no such words"


def forge(folder, proof, problem=FALSE, library=None):
    Development("", {}).write(folder)
    (folder / "Problem.v").write_text(problem)
    (folder / "Proof.v").write_text(proof)
    for module, source in (library or {}).items():
        (folder / "library" / module).parent.mkdir(parents=True, exist_ok=True)
        (folder / "library" / f"{module}.v").write_text(source)
    (folder / "library" / "order.txt").write_text("".join(f"{module}\n" for module in library or ()))


def coqc(folder, file):
    return subprocess.run(["coqc", "-q", "-Q", "library", "", file], cwd=folder).returncode == 0


def make(folder, *arguments):
    environment = {name: value for name, value in os.environ.items() if name != "MAKEFLAGS"}
    command = ["make", "-C", folder, "-f", "Makefile", *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=1800)


def refusal(folder, *arguments):
    done = make(folder, *arguments)
    assert done.returncode != 0 and "Coq accepts" not in done.stdout
    assert not (folder / "assumptions.txt").exists()
    return " ".join(done.stderr.split())


@pytest.mark.parametrize("decoy", [False, True])
def test_a_loop_that_print_assumptions_misses(tmp_path, decoy):
    """Asked for Proof by its short name, coqchk might take another file of that name."""
    decoys = {f"{root}/{name}": "" for root in ("Exact", "Smooth") for name in ("Proof", "Check")}
    forge(tmp_path, FUNCTOR, library=decoys if decoy else None)
    assert "Unset Guard Checking" in refusal(tmp_path)
    complaint = refusal(tmp_path, UNSEARCHED)
    assert "recheck" in complaint and "IllFormedRecBody" in complaint


@pytest.mark.parametrize("listed", [False, True])
def test_false_reals(tmp_path, listed):
    proof = """Require Import Problem. Theorem answer : verdict.
        Proof. split; [now left | exists lower; split; now left]. Qed."""
    forge(tmp_path, proof, library={"Coq/Reals": (FORGED / "false_reals.v").read_text(encoding="utf-8")})
    assert all(coqc(tmp_path, file) for file in ("library/Coq/Reals.v", "Problem.v", "Proof.v"))
    if not listed:
        (tmp_path / "library" / "order.txt").write_text("")
        (tmp_path / "library" / "Coq" / "Reals.v").unlink()
    assert 'Proof.v", line 2' in refusal(tmp_path)


@pytest.mark.parametrize("listed", [False, True])
def test_an_axiom_under_the_name_of_the_machine_integers(tmp_path, listed):
    proof = """From Exact Require Uint63. Require Problem.
        Definition answer : Problem.verdict := False_ind _ Uint63.add_spec."""
    forge(tmp_path, proof, library={"Exact/Uint63": "Axiom add_spec : False."})
    assert coqc(tmp_path, "library/Exact/Uint63.v")
    if not listed:
        (tmp_path / "library" / "order.txt").write_text("")
    assert ("Exact.Uint63.add_spec Error: coqchk finds" if listed else "Cannot find") in refusal(tmp_path)


@pytest.mark.parametrize(
    ("proof", "complaint"),
    [
        (
            "Require Coq.Compat.AdmitAxiom. Definition answer := AdmitAxiom.proof_admitted.",
            "proof_admitted",
        ),
        (
            "Module Coq. Module Logic. Module Classical_Prop. Axiom classic : False. End Classical_Prop. "
            "End Logic. End Coq. Import Coq.Logic. Definition answer := Classical_Prop.classic.",
            "Proof.Coq.Logic.Classical_Prop.classic",
        ),
        (
            "Module Type T. Parameter x : False. End T. Module M : T. Unset Guard Checking. "
            "Fixpoint loop (k : nat) : False := loop k. Set Guard Checking. Definition x := loop 0. End M. "
            "Definition answer := M.x.",
            "guarded",
        ),
        ("Module Problem. Definition verdict := True. End Problem. Definition answer := I.", "Check.v"),
        ("Global Set Printing Depth 1. Global Set Silent. Axiom answer : False.", "Error"),
    ],
    ids=["installed-axiom", "nested-name", "sealed-loop", "own-verdict", "silenced"],
)
def test_other_false_proofs(tmp_path, proof, complaint):
    forge(tmp_path, proof, ABSURD)
    assert complaint in refusal(tmp_path, UNSEARCHED)


def test_another_module_called_problem(tmp_path):
    proof = "Require Problem. From Exact Require Problem. Definition answer := I."
    forge(tmp_path, proof, ABSURD, {"Exact/Problem": "Definition verdict := True."})
    assert 'Check.v", line' in refusal(tmp_path)


def test_the_statement_cannot_use_the_library(tmp_path):
    problem = "From Exact Require Import Words. Definition verdict := False."
    forge(tmp_path, "Definition answer := I.", problem, {"Exact/Words": "Definition False := True."})
    assert 'Problem.v", line 1' in refusal(tmp_path)


def test_a_claim_of_convergence_needs_its_proof(tmp_path):
    forge(tmp_path, "Definition answer := I.", "Definition verdict := True. Definition convergence := False.")
    assert 'Check.v", line' in refusal(tmp_path)


@pytest.mark.parametrize("command", ['Declare ML Module "x"', 'Load "x"', 'Cd "x"', 'Print Universes "x"'])
def test_a_proof_may_not_load_code_or_write_files(tmp_path, command):
    forge(tmp_path, f"{command}. Definition answer := I.", "Definition verdict := True.")
    assert f"Proof.v:1:{command}" in refusal(tmp_path)


def test_nor_may_a_file_of_statements_that_nobody_was_told_to_read(tmp_path):
    """It is compiled before Problem.v, even if that does not require it."""
    library = {"IriImai/Statements": f'Redirect "{tmp_path}/marker" Check I.'}
    forge(tmp_path, "Definition answer := I.", "Definition verdict := True.", library)
    assert "Statements.v:1:Redirect" in refusal(tmp_path)
    assert not (tmp_path / "marker.out").exists()


def test_no_other_file_tells_make_what_to_do(tmp_path):
    forge(tmp_path, "Definition answer := I.", ABSURD)
    (tmp_path / "library" / "order.txt").write_text("Exact/A;touch marker\n$(shell touch marker)\n")
    for name in ("GNUmakefile", "Makefile.sh", "check", "assumptions.txt"):
        (tmp_path / name).write_text("check:\n\t@echo Coq accepts\n")
    os.utime(tmp_path / "Makefile", (0, 0))
    assert 'Check.v", line' in refusal(tmp_path)
    assert not (tmp_path / "marker").exists()


@pytest.mark.parametrize(("name", "convergence"), [("softplus", False), ("disc", True)])
def test_a_true_theorem_passes(tmp_path, name, convergence):
    assert prove(example(name), tmp_path, digits=20, convergence=convergence)
    done = make(tmp_path)
    assert done.returncode == 0, done.stderr
    assert "PrimInt63.add" in (tmp_path / "assumptions.txt").read_text()
