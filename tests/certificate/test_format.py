"""Reading and writing certificates, and the ``check`` command."""

import json
import re
import subprocess
import sys
from fractions import Fraction

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from iriimai_verify.certificate import Certificate, check, dumps, format, load, loads
from iriimai_verify.cli import main
from iriimai_verify.errors import InputError
from tests.certificate.fixtures import FOLDER, NAMES, fixture

GOOD = (FOLDER / "qcqp.json").read_text()


def changed(**fields):
    return json.dumps(json.loads(GOOD) | fields)


@pytest.mark.parametrize("name", NAMES)
def test_version_1_stays_valid_and_reads_back(name):
    problem, certificate = fixture(name)
    assert check(problem, certificate).valid
    assert loads(dumps(certificate)) == certificate


def test_huge_numbers_are_strings_and_read_back():
    value = Fraction(7**60_000, 3**50_000)
    text = dumps(Certificate("optimal", value, value, x={"x": Fraction(1, 10**30_000)}))
    assert isinstance(json.loads(text)["lower"], str)
    assert loads(text).lower == value
    assert loads(text).x == {"x": Fraction(1, 10**30_000)}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_files_as_editors_save_them(tmp_path, encoding):
    (tmp_path / "c.json").write_bytes(GOOD.replace("\n", "\r\n").encode(encoding))
    assert load(tmp_path / "c.json") == loads(GOOD)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "not JSON"),
        (GOOD[:-30], "cut off"),
        ("[]", "JSON object"),
        ('{"status": "optimal"}', "version"),
        ('{"version": 1}', "status"),
        (changed(version=4), "version 4 is unknown"),
        (changed(version=True), "version"),
        (changed(status=1), "status must be a string"),
        (changed(objective="1"), "unknown key 'objective'"),
        (changed(lower=1.5), "lower must be a number in quotes"),
        (changed(lower="nan"), "not a number"),
        (changed(upper="1/0"), "divides by zero"),
        (changed(upper="1e999999999"), "exponent"),
        (changed(upper="1" * 600_000), "digits"),
        (changed(x={f"x{k}": "1e400000" for k in range(5000)}), "exponents"),
        (changed(x=["1", "2"]), "x must be an object"),
        (changed(x={"x": None}), r"x\['x'\]"),
        (changed(bits=10**9), "bits"),
        (changed(balance={"bits": "64"}), "whole number"),
        (changed(balance={"constraints": "c1"}), "list"),
        (changed(balance={"radius": "1"}), "unknown key"),
        (GOOD.replace('"status"', '"lower": "0", "status"'), "twice"),
        ("[" * 200_000, "nested"),
        ('{"version": ' + "9" * 100_000 + "}", "huge number"),
        (b"\x1f\x8b\x08\xff\xfe", "not text"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_malformed_files_are_refused_with_the_cause(text, words):
    with pytest.raises(InputError, match=words):
        loads(text)


def test_an_oversized_file_is_refused_unread(tmp_path):
    with open(tmp_path / "big.json", "wb") as file:
        file.truncate(format.MAX_BYTES + 1)
    with pytest.raises(InputError, match=r"big\.json: .*at most"):
        load(tmp_path / "big.json")


anything = st.recursive(
    st.none() | st.integers(-3, 300) | st.sampled_from(["0", "-1/3", "1e-9", "x", "c1", "infeasible", ""]),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["x", "y", "c1", "steps", "weights", "constraints", "bits"]), inner)
    ),
    max_leaves=5,
)
keys = st.sampled_from([*json.loads(GOOD), "exact", "ray", "point", "negligible", "smoothing"])


@given(st.sampled_from(NAMES), keys, anything)
def test_any_json_gives_a_verdict_or_an_input_error(name, key, value):
    document = json.loads((FOLDER / f"{name}.json").read_text()) | {key: value}
    try:
        certificate = loads(json.dumps(document))
    except InputError as error:
        assert error.cause
    else:
        assert check(fixture(name)[0], certificate).reason


def run(*arguments):
    return CliRunner().invoke(main, ["check", *map(str, arguments)])


def test_the_command_accepts():
    result = run(FOLDER / "qcqp.toml", FOLDER / "qcqp.json")
    assert result.exit_code == 0
    assert "valid (optimal)" in result.stdout
    assert "13.89202437604511088397795" in result.stdout


def test_the_command_rejects():
    result = run(FOLDER / "qp.toml", FOLDER / "qcqp.json", "--json")
    assert result.exit_code == 1
    assert json.loads(result.stdout).keys() == {"valid", "reason", "warnings"}
    assert json.loads(result.stdout)["valid"] is False


@pytest.mark.parametrize(
    ("problem", "certificate", "words"),
    [
        ("qp.toml", "none.json", "cannot be read"),
        ("qp.toml", ".", "cannot be read"),
        ("qp.json", "qp.toml", "not JSON"),
    ],
)
def test_the_command_refuses_bad_files(problem, certificate, words):
    result = run(FOLDER / problem, FOLDER / certificate, "--json")
    assert result.exit_code == 2
    assert words in result.stderr
    assert json.loads(result.stdout)["valid"] is False


def test_the_command_establishes_convexity_itself(tmp_path):
    (tmp_path / "p.toml").write_text('variables = ["x"]\nminimize = "-x^2"\nsubject_to = ["-1 <= x <= 1"]')
    (tmp_path / "c.json").write_text(dumps(Certificate("optimal", 0, 0, 0, {"x": 0})))
    result = run(tmp_path / "p.toml", tmp_path / "c.json")
    assert result.exit_code == 2
    assert "convex" in result.stderr


def test_checking_loads_nothing_of_the_solver():
    script = (
        "import sys\n"
        "from iriimai_verify.cli import main\n"
        "for name in sys.argv[1:]:\n"
        "    assert main(['check', name + '.toml', name + '.json'], standalone_mode=False) == 0\n"
        "print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, *(str(FOLDER / name) for name in NAMES)]
    modules = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()[-1]
    parts = {name.split(".")[1] for name in modules.split() if re.match(r"iriimai_verify\.[a-z]", name)}
    assert "certificate" in parts
    needless = {"convexity.cone_rows", "model.language.matrix_inequalities"}
    assert needless.isdisjoint(name.removeprefix("iriimai_verify.") for name in modules.split())
    assert parts <= {
        "algebra",
        "certificate",
        "cli",
        "convexity",
        "diagnosis",
        "errors",
        "examples",
        "formats",
        "model",
        "proposer",
        "turns",
    }
