"""`falsify`, from Python and from the command line."""

import json
import shlex
from concurrent.futures import ThreadPoolExecutor
from multiprocessing import active_children

import pytest
from click.testing import CliRunner
from hypothesis import configuration

from iriimai_verify.claims import REGISTRY, Case, Verdict, at_most
from iriimai_verify.cli import main
from iriimai_verify.errors import InputError
from iriimai_verify.formats import loads
from iriimai_verify.referee import campaign
from iriimai_verify.referee.campaign import Counterexample, falsify
from iriimai_verify.referee.witnesses import witnesses
from iriimai_verify.sampling.strategies import cases


def run(*arguments):
    return CliRunner().invoke(main, list(arguments), catch_exceptions=False)


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(campaign, "BATCH", 15)


def test_a_false_conjecture_shrinks_to_a_file_that_reproduces_it():
    def conjecture(p):
        return at_most(p.h, 1)

    found = falsify(conjecture, examples=200).counterexample
    assert found.claim == "conjecture"
    assert found.case.form.n == 1
    again = Case.from_problem(loads(found.text()), l=found.case.l)
    assert REGISTRY["lemma-3.2"].check(again).left == found.outcome.left > 1


def test_the_result_depends_on_the_seed_and_not_on_the_executor(small_batches):
    alone = falsify("theorem-3.3", examples=40, seed=5)
    with ThreadPoolExecutor(2) as pool:
        assert falsify("theorem-3.3", examples=40, seed=5, executor=pool) == alone
    assert falsify("theorem-3.3", examples=40, seed=5, jobs=2) == alone
    assert falsify("theorem-3.3", examples=40, seed=6).fingerprints != alone.fingerprints
    assert (alone.examples, alone.checked, alone.undecided, alone.counterexample) == (40, 40, 0, None)


@pytest.mark.slow
def test_a_search_leaves_no_process_and_no_setting_behind(small_batches):
    def home():
        found = configuration.storage_directory(intent_to_write=False)
        return getattr(found, "path", found)

    before, others = home(), set(active_children())
    assert falsify("h <= 1", examples=10**6, jobs=2, shrink=False).counterexample
    falsify("lemma-3.2", examples=1)
    assert (home(), set(active_children())) == (before, others)


@pytest.mark.parametrize("kind", ["vertex", "interior", "curved", "two-rays"])
def test_a_claim_about_one_kind_of_optimum_gets_problems_of_that_kind(kind):
    assert falsify(f"local-rate-{kind}", examples=12).checked


def test_unmet_hypotheses_and_undecided_cases_are_counted_apart(small_batches):
    seen = []
    unmet = falsify(
        "theorem-3.3", examples=20, cases=cases(l=1000), progress=lambda c: seen.append(c.examples)
    )
    assert (unmet.checked, unmet.count(Verdict.NOT_APPLICABLE), seen) == (0, 20, [15, 20])
    tied = falsify(lambda p: at_most(p.log(2), p.log(2)), examples=5)
    assert (tied.checked, tied.undecided) == (5, 5)


def test_an_error_in_a_conjecture_reaches_its_author():
    with pytest.raises(AttributeError, match="hh"):
        falsify(lambda p: at_most(p.hh, 1), examples=5)


@pytest.mark.parametrize(
    ("subject", "options", "message"),
    [
        ("lemma-9", {}, "no claim"),
        ([], {}, "no claim"),
        (3, {}, "a function"),
        ([lambda p: [], lambda p: []], {}, "two of the claims"),
        ("main", {"examples": 0}, "examples"),
        ("main", {"jobs": 1.5}, "jobs"),
        ("main", {"seed": "a"}, "seed"),
        ("main", {"jobs": 2, "executor": ThreadPoolExecutor(1)}, "not both"),
        (lambda p: [], {"jobs": 2}, "top level"),
    ],
)
def test_bad_arguments_are_refused(subject, options, message):
    with pytest.raises(InputError, match=message):
        falsify(subject, **options)


def test_lemma_2_3_falls_to_the_search_and_audit_reproduces_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run("falsify", "lemma-2.3-as-printed", "--examples", "500", "--output", "my case.toml", "--json")
    found = json.loads(result.stdout)["counterexample"]
    assert result.exit_code == 1
    assert [path.name for path in tmp_path.iterdir()] == ["my case.toml"]
    assert (tmp_path / "my case.toml").read_text("utf-8") == found["problem"]
    assert list(found["point"]) == ["x", "y"]
    command = next(line for line in found["problem"].splitlines() if line.startswith("# iriimai audit"))
    audit = run(*shlex.split(command)[2:], "--json")
    assert audit.exit_code == 1
    assert json.loads(audit.stdout)["claims"][0]["violated"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "witness", [w for w in witnesses("counterexample") if w.l != "1"], ids=lambda witness: witness.claim
)
def test_audit_reproduces_each_stored_counterexample(witness, tmp_path):
    text = Counterexample(witness.claim, witness.case, witness.outcome()).text(str(tmp_path / "case.toml"))
    (tmp_path / "case.toml").write_text(text, "utf-8")
    audit = run(*shlex.split(text.splitlines()[2])[2:], "--json")
    assert json.loads(audit.stdout)["claims"][0]["violated"]


def test_the_plain_output_is_itself_a_problem_file():
    result = run("falsify", "lemma-3.2-no-term")
    assert result.exit_code == 1
    assert loads(result.stdout).start


def test_a_true_claim_exits_with_0_and_is_not_called_proved():
    result = run("falsify", "theorem-3.1-sharp", "--examples", "20")
    assert result.exit_code == 0
    assert "no proof" in result.stdout
    record = json.loads(run("falsify", "main", "--examples", "5", "--json").stdout)
    assert record["counterexample"] is None
    assert record["checked"] == sum(claim["holds"] for claim in record["claims"]) > 0


def test_a_false_claim_that_the_search_misses_does_not_pass():
    result = run("falsify", "equation-40-every-mu", "--examples", "3")
    assert result.exit_code == 1
    assert "iriimai claims equation-40-every-mu" in result.stdout


def test_an_interrupted_search_reports_what_it_did(small_batches, monkeypatch):
    def interrupted(claims, progress, **options):
        progress(falsify(claims, examples=15))
        raise KeyboardInterrupt

    monkeypatch.setattr(campaign, "falsify", interrupted)
    result = run("falsify", "lemma-3.2")
    assert result.exit_code == 1
    assert "Interrupted. No counterexample in 15 cases" in result.stdout


@pytest.mark.parametrize(
    "arguments", [("falsify",), ("falsify", "x"), ("falsify", "main", "--examples", "0"), ("claims", "x")]
)
def test_bad_usage_exits_with_2(arguments):
    assert run(*arguments).exit_code == 2


def test_claims_lists_the_registry_with_its_evidence():
    listed = json.loads(run("claims", "--json").stdout)["claims"]
    assert [(c["id"], c["statement"], c["status"]) for c in listed] == [
        (c.id, c.statement, c.status) for c in REGISTRY.values()
    ]
    table = run("claims").stdout
    assert "proved in Coq" in table and "tested only" in table
    assert "holds; written proof" in run("claims", "local-rate-curved").stdout
    assert {c["evidence"] for c in listed if c["written_proof"]} == {"tested only"}
    assert "false variant" in run("claims", "--variants").stdout


def test_one_false_claim_is_shown_with_its_counterexample():
    shown = run("claims", "equation-35-as-printed").stdout
    assert "false as printed" in shown
    assert "--claim equation-35-as-printed --l 100000000" in shown
