"""The quick problems of SDPLIB get their verdict, with a certificate that reads back and is accepted."""

import json
from pathlib import Path

import pytest

from iriimai_verify import check, load, solve
from iriimai_verify.certificate import dumps, loads

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "sdplib"
REFERENCES = json.loads(file.read_text()) if (file := FOLDER / "reference.json").exists() else {}
#: These take over five seconds, and are left to the benchmarks.
LONG = {"control3", "truss5", "arch0", "mcp250-1", "qap5", "hinf1"}


@pytest.mark.parametrize(
    "name",
    [n if n == "truss4" else pytest.param(n, marks=pytest.mark.slow) for n in REFERENCES if n not in LONG],
)
def test_the_reference_verdict(name):
    reference = REFERENCES[name]
    result = solve(load(FOLDER / reference["file"]), digits=30)
    assert result.status == reference["status"], result
    assert check(load(FOLDER / reference["file"]), loads(dumps(result.certificate)))
    if result.status == "optimal":
        assert float(result.objective) == pytest.approx(float(reference["sdpa_gmp"]), rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("name", REFERENCES.keys() & {"hinf1"})
def test_an_infimum_that_floats_miss_by_far(name):
    """The collection lists 2.0326. The certificate holds a feasible point whose objective is below 1e-30."""
    result = solve(load(FOLDER / REFERENCES[name]["file"]), digits=30)
    assert result.status == "optimal" and -1e-30 < result.lower <= 0 < result.upper < 1e-30
