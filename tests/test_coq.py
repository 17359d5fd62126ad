"""The Coq check fails when it should. Tests marked `coq` work on a copy, and fail if Coq is missing."""

import inspect
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from iriimai_verify.method import formulas

ROOT = Path(__file__).resolve().parents[1]
COQ = ROOT / "proofs" / "coq"
STATEMENTS = Path("iriimai_verify/coq/paper/Statements.v")
#: End results beyond the paper's, each with a part of its statement and a wrong form of that part.
WRONG = [
    ("theorem_3_3_sharper", "<= - delta_circ", "<= - 10 * delta_circ"),
    ("lower_bound_m", "kappa (m + l)", "kappa (m + l + 1)"),
    ("lower_bound_m", "ln 2 / 2", "ln 2"),
    ("lower_bound_m_bounded", "1 - 3 /", "1 - 1 /"),
    ("lower_bound_lambda", "5 * (m + l)", "1 / 100 * (m + l)"),
    ("lower_bound_m_lambda", "lam' (kappa (L *", "lam' (kappa (2 * L *"),
    ("lower_bound_m_lambda", "ln 2 / 2", "ln 2"),
    ("lower_bound_lambda_runs", "ln 2 / 4", "ln 2 / 2"),
    ("worst_case_upper", "16 * lam", "lam / 6"),
    ("worst_case_lower", "5 /", "1 / 20 /"),
    ("matrix_theorem_3_1", ">= 1 /", ">= 5 /"),
    ("matrix_lemma_3_2", "l / (l - 1)", "l / (l + 1)"),
    ("matrix_theorem_3_2", "t < v m", "t < 3 * v m"),
    ("matrix_lemma_3_5", "- t * h x xi", "- 2 * t * h x xi"),
    ("matrix_theorem_3_3", "(delta lam)", "(100 * delta lam)"),
    ("matrix_theorem_3_3_sharper", "(delta_circ l lam)", "(10 * delta_circ l lam)"),
    ("two_by_two_splits", "splits 2", "splits 1"),
    ("blocks_split", "(k + k')", "k"),
    ("section_4_count", "theta / (4 * lam + 16)", "theta / (lam / 100)"),
    ("section_4_minimiser", "b < g 0 x", "b <= g 0 x"),
    ("section_4_cut_bounded", "exists x, optimal x", "exists x, feasible x"),
]


def sources():
    return sorted([*(ROOT / STATEMENTS).parent.glob("*.v"), *COQ.glob("*.v")])


def source_text():
    return "\n".join(path.read_text(encoding="utf-8") for path in sources())


def test_each_end_result_proves_its_statement():
    text = source_text()
    names = ["theorem_3_1", "lemma_3_2", "theorem_3_2", "lemma_3_5", "theorem_3_3"]
    names += ["theorem_3_1_sharp", "lemma_3_5_sharp", "theorem_3_3_sharp"]
    for name in [*names, *(name for name, _, _ in WRONG)]:
        assert f"Theorem {name} : {name}_statement." in text


def test_the_sources_assume_nothing():
    assert not re.findall(r"\b(?:Admitted|admit|Axioms?|Parameters?|Conjectures?)\b", source_text())


def test_every_closed_form_is_compared_with_coq():
    compared = runpy.run_path(str(COQ / "samples.py"))["TERMS"]
    functions = inspect.getmembers(formulas, inspect.isfunction)
    assert set(compared) == {name for name, _ in functions if not name.startswith("_")}


def test_the_book_names_real_theorems_and_every_end_result():
    pages = [ROOT / "docs" / name for name in ("reference/coq.md", "findings/matrices.md")]
    named = set(re.findall(r"`([a-z]+(?:_\w+)+)`", "".join(page.read_text("utf-8") for page in pages)))
    assert named >= set(re.findall(r"^Definition (\w+)_statement", source_text(), re.MULTILINE))
    assert named <= set(re.findall(r"\w+", source_text()))


def make(directory, *targets):
    environment = {key: value for key, value in os.environ.items() if key != "MAKEFLAGS"}
    command = ["make", "-C", str(directory), f"PYTHON={sys.executable}", *targets]
    return subprocess.run(command, capture_output=True, text=True, env=environment, timeout=900)


def mutate(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    root = tmp_path_factory.mktemp("compiled")
    for part in ("iriimai_verify", "proofs/coq"):
        shutil.copytree(ROOT / part, root / part, ignore=shutil.ignore_patterns("__pycache__", "generated"))
    built = make(root / "proofs" / "coq", "theorems")
    assert built.returncode == 0, built.stderr
    return root


@pytest.fixture
def checkout(compiled, tmp_path):
    return shutil.copytree(compiled, tmp_path / "checkout")


@pytest.mark.coq
@pytest.mark.parametrize(
    ("old", "new", "fails_in"),
    [
        ("h x xi >= 1 / (2 * lam + 2)", "h x xi >= 3 / (2 * lam + 2)", "Direction.v"),
        ("h x xi <= l / (l - 1)", "h x xi <= l / (l + 1)", "Direction.v"),
        ("1 / (2 * (lam ^ 2 + 9 * lam + 16)", "1 / (1 * (lam ^ 2 + 9 * lam + 16)", "Constants.v"),
    ],
)
def test_a_wrong_constant_in_a_statement_fails(checkout, old, new, fails_in):
    mutate(checkout / STATEMENTS, old, new)
    result = make(checkout / "proofs" / "coq")
    assert result.returncode != 0
    assert f'{fails_in}", line' in result.stderr


@pytest.mark.coq
@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        ("if lam <= l + 1:", "if lam <= l + 2:", "h_star"),
        ("bound**2 + 2 * ctx.mpf(lam)", "bound**2 + (2 + ctx.mpf('1e-25')) * ctx.mpf(lam)", "v"),
    ],
)
def test_a_wrong_constant_in_the_python_fails(checkout, old, new, name):
    mutate(checkout / "iriimai_verify" / "method" / "formulas.py", old, new)
    result = make(checkout / "proofs" / "coq")
    assert result.returncode != 0
    assert re.search(rf"formulas\.{name}\s+differs", result.stderr)


def prove_restated(coq, folder, name, old, new):
    """Compile the one file that proves an end result, with a changed statement that hides the real one."""
    pattern = rf"^Definition {name}_statement\b.*?\.$"
    (statement,) = re.findall(pattern, source_text(), re.MULTILINE | re.DOTALL)
    assert statement.count(old) == 1
    theorem = f"Theorem {name} :"
    (source,) = (text for path in sources() if theorem in (text := path.read_text("utf-8")))
    before, _, after = source.partition(theorem)
    head = f"{before}{statement.replace(old, new)}\n{theorem}"
    (folder / "Restated.v").write_text(head + after[: after.index("Qed.")] + "Qed.\n", encoding="utf-8")
    command = ["coqc", "-q", "-Q", str(coq), "IriImai", "Restated.v"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=900), head.count(
        "\n"
    ) + 1


@pytest.mark.coq
@pytest.mark.parametrize(("name", "old", "new"), WRONG)
def test_the_proof_of_a_further_result_fails_for_a_wrong_statement(compiled, tmp_path, name, old, new):
    result, theorem_line = prove_restated(compiled / "proofs" / "coq", tmp_path, name, old, new)
    assert result.returncode != 0
    assert int(re.search(r'Restated.v", line (\d+)', result.stderr)[1]) > theorem_line


@pytest.mark.coq
def test_the_proof_passes_for_the_same_statement_restated(compiled, tmp_path):
    result, _ = prove_restated(
        compiled / "proofs" / "coq", tmp_path, "section_4_count", "0 < theta", "theta > 0"
    )
    assert result.returncode == 0, result.stderr


STATEMENT = "Definition claim_statement := 1 = 1.\n"
PROOF = "Theorem claim : claim_statement.\nProof. reflexivity. Qed.\n"


def check_assumptions(directory, source):
    for name in ("Makefile", "assumptions.py"):
        shutil.copy(COQ / name, directory)
    (directory / "Small.v").write_text(STATEMENT + source, encoding="utf-8")
    return make(directory, "assumptions")


@pytest.mark.coq
def test_a_complete_proof_passes(tmp_path):
    result = check_assumptions(tmp_path, PROOF)
    assert result.returncode == 0, result.stderr


@pytest.mark.coq
@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ("Theorem claim : claim_statement.\nAdmitted.\n", "claim rests on Small.claim"),
        (PROOF + "Theorem other : False.\nAdmitted.\n", "rests on Small.other"),
        (PROOF + "Lemma unused : False.\nAdmitted.\n", "rests on Small.unused"),
        (
            "Axiom classic : 1 = 1.\nTheorem claim : claim_statement.\nProof. exact classic. Qed.\n",
            "claim rests on Small.classic",
        ),
        (
            PROOF + "Require Import ProofIrrelevance.\n"
            "Lemma same (a b : 1 = 1) : a = b.\nProof. apply proof_irrelevance. Qed.\n",
            "rests on ProofIrrelevance.proof_irrelevance",
        ),
        (
            PROOF + "Unset Guard Checking.\nFixpoint loop (k : nat) : False := loop k.\nSet Guard Checking.\n"
            "Lemma absurd : False.\nProof. exact (loop 0). Qed.\n",
            "assumed to be guarded",
        ),
        ("", "no theorem claim proves it"),
        ("Theorem claim : True.\nProof. exact I. Qed.\n", "claim_statement"),
    ],
    ids=["end-result", "theorem", "lemma", "own-axiom", "library-axiom", "loop", "missing", "weaker"],
)
def test_an_incomplete_proof_fails(tmp_path, source, complaint):
    result = check_assumptions(tmp_path, source)
    assert result.returncode != 0
    assert complaint in result.stderr
