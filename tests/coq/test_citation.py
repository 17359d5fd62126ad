"""What the folder says of its theorem, and what `prove` says of an earlier one."""

from fractions import Fraction
from hashlib import sha256

import pytest
from click.testing import CliRunner

from iriimai_verify import NotConvexError, example, load, solve
from iriimai_verify.cli import main
from iriimai_verify.coq import prove
from iriimai_verify.coq.citation import sentence
from iriimai_verify.coq.statement import Statement
from tests.coq.helpers import toml

LP = b"\\ a comment\nMinimize\n x\nSubject To\n c: 3 x >= 1\nEnd\n"


@pytest.fixture(autouse=True)
def no_coq(monkeypatch):
    monkeypatch.setenv("PATH", "")


def test_the_folder_holds_the_file_with_its_hash(tmp_path):
    (tmp_path / "third.lp").write_bytes(LP)
    prove(load(tmp_path / "third.lp"), tmp_path)
    text = (tmp_path / "Theorem.txt").read_text()
    assert (tmp_path / "problem-file" / "third.lp").read_bytes() == LP
    for content in (LP, (tmp_path / "Problem.v").read_bytes()):
        assert sha256(content).hexdigest() in text
    assert "is exactly 1/3." in text and "iriimai-verify 0." in text
    assert "NOT PROVED here: coqc is not installed" in text


def test_a_file_that_has_changed_is_not_passed_off_as_the_problem(tmp_path):
    (tmp_path / "third.lp").write_bytes(LP)
    problem = load(tmp_path / "third.lp")
    (tmp_path / "third.lp").write_bytes(LP.replace(b"3 x", b"4 x"))
    prove(problem, tmp_path)
    (copy,) = (tmp_path / "problem-file").iterdir()
    assert solve(load(copy)).exact == Fraction(1, 3)


def test_a_copy_that_the_user_has_changed_is_kept(tmp_path):
    prove(example("diet"), tmp_path)
    (tmp_path / "problem-file" / "diet.toml").write_text("mine")
    prove(example("disc"), tmp_path)
    assert (tmp_path / "problem-file" / "diet.toml").read_text() == "mine"


@pytest.mark.parametrize(
    ("sense", "verdict", "words"),
    [
        ("minimize", ["infeasible"], "No point meets all the constraints of the problem."),
        ("maximize", ["unbounded"], "the objective has no upper bound."),
        (
            "maximize",
            ["optimal", Fraction(-2, 3 * 10**60), Fraction(1, 3 * 10**60)],
            "supremum of the objective lies between -6.666666667e-61 and 3.333333334e-61.",
        ),
    ],
)
def test_the_sentence(sense, verdict, words):
    assert sentence(Statement(toml("x", f"{sense} x"), *verdict)).endswith(words)


def test_a_tiny_bound_has_one_digit_before_the_point():
    text = Statement(toml("x", "minimize x"), "optimal", Fraction("-1.25e-60"), Fraction("1e-59")).text()
    assert "lower : R := -1.25e-60." in text and "upper : R := 1e-59." in text


def test_a_logarithm_is_said_to_be_one(tmp_path):
    proof = prove(toml("x", "minimize x", "x >= 1").replace(logarithmic=True), tmp_path)
    for text in (*proof.warnings, *((tmp_path / name).read_text() for name in ("Problem.v", "Theorem.txt"))):
        assert "logarithm" in text
    assert len(proof.warnings) == 1


def test_an_earlier_theorem_is_not_left_in_silence(tmp_path):
    wrong = solve(example("diet")).certificate
    assert not prove(example("disc"), tmp_path, certificate=wrong).warnings
    assert not prove(example("diet"), tmp_path).warnings
    (warning,) = prove(example("disc"), tmp_path, certificate=wrong).warnings
    assert "earlier run" in warning
    with pytest.raises(NotConvexError) as caught:
        prove(toml("x", "maximize x^2"), tmp_path)
    assert warning in caught.value.__notes__
    assert warning in CliRunner().invoke(main, ["prove", "missing.toml", "--output", str(tmp_path)]).stderr
