"""The paper's algorithm and its audit at full length, on the reference problems."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from iriimai_verify import audit, load, solve
from iriimai_verify.method import estimate
from tests.references import agrees

SHARED = Path(__file__).parents[3] / "shared"
pytestmark = [pytest.mark.slow, pytest.mark.skipif(not SHARED.is_dir(), reason="needs ../shared")]


def reference(name):
    folder = SHARED / ("data" if name == "afiro" else "cases")
    entry = json.loads((folder / "reference.json").read_text())[name]
    return load(folder / entry["file"]), Fraction(entry["objective"])


@pytest.mark.parametrize("name", ["hs12", "hs43", "hs65", "softplus", "diet", "afiro"])
def test_the_papers_method_reaches_50_digits_by_itself_and_is_certified(name):
    problem, optimum = reference(name)
    assert agrees(estimate(problem).objective, optimum, 50)
    result = solve(problem, method="paper")
    assert result.status == "optimal"
    assert agrees(result.objective, optimum, 50)


@pytest.mark.parametrize("name", ["disc", "softplus", "hs43", "afiro"])
def test_no_claim_fails_along_the_run(name):
    report = audit(reference(name)[0], digits=20)
    assert report.status == "holds"
    for claim in ("theorem-3.1", "lemma-3.2", "theorem-3.2", "lemma-3.5"):
        assert report.claims[claim].checked == len(report.iterates) > 3
