"""Without its limit, each refused input here would take minutes or exhaust the stack or the memory."""

import gzip

import pytest

from iriimai_verify.errors import InputError
from iriimai_verify.formats import load, loads
from iriimai_verify.formats.limits import MAX_FILE_BYTES
from tests.formats.samples import toml

NAMES = ["x", *(f"x{k}" for k in range(600))]
LONG = "+".join(NAMES)


def problem(*texts):
    return toml(*texts, names=NAMES)


def columns(values):
    return "\n".join(["ROWS", " N o", "COLUMNS", *(f" x{k} o {v}" for k, v in enumerate(values)), "ENDATA"])


REFUSED = {
    "exponent": (problem("1e999999999*x"), "exponent of 1e999999999"),
    "TOML float": (problem("x") + "optimum = 1e999999999", "exponent of 1e999999999"),
    "TOML integer": (problem("x") + "optimum = " + "1" * 5000, "line 4: put an integer"),
    "tower": (problem("9^9^9^9*x"), "100,000 digits"),
    "digits": (problem("1" * 200_000), "100,000 digits"),
    "power": (problem("x^99999999"), "exponent is beyond"),
    "brackets": (problem("(" * 10_000 + "x" + ")" * 10_000), "nested more than 100"),
    "exponents": (problem("x^" * 10_000 + "x"), "nested more than 100"),
    "calls": (problem("exp(" * 60 + "x" + ")" * 60), "nested more than 50"),
    "lists": ("a = " + "[" * 10_000, "nested more than 8"),
    "dotted key": ("a." * 100_000 + "a = 1", "not valid TOML"),
    "many squares": (problem("x", *[f"({LONG})^2 <= 1"] * 300), "multiply out"),
    "hidden square": (problem(f"(x^2 + {LONG} - x^2)^2"), "multiply out"),
    "distributed": (
        problem("x", *[f"({LONG})*(exp({LONG.replace('+', ')+exp(')})) <= 1"] * 20),
        "multiply out",
    ),
    "many factors": (problem("+".join(["exp(x)" + "*exp(x)" * 900] * 50)), "multiply out"),
    "many long numbers": (problem("+".join(f"{k}e99999*x" for k in range(5000))), "very long numbers"),
    "many long powers": (problem("+".join(f"9^{90_000 + k}*x" for k in range(5000))), "very long numbers"),
    "growing product": (problem("x" + ("*" + "9" * 1000) * 300), "100,000 digits"),
    "operators": (problem("x" + "+x" * 2_000_001), "operators"),
    "MPS exponent": (columns(["1e999999999"]), "line 4: the exponent"),
    "MPS long numbers": (columns(["1e99999"] * 5000), "very long numbers"),
    "LP exponent": ("min\n1e999999999 x\nend", "line 2: the exponent"),
    "LP long numbers": ("min\n" + "+ 1e99999 x " * 5000 + "\nend", "very long numbers"),
    "LP growing sum": (
        "min\n" + " ".join(f"+ 1/{10**70 + k} x" for k in range(9000)) + "\nend",
        "long numbers",
    ),
    "LP words": ("min\n" + ("+x" * 5000 + "\n") * 700 + "end", "6,000,000 names"),
    "SDPA variables": ("1000000000\n1\n2\n1", "line 1: the number of variables must be from 1 to 2,000,000"),
    "SDPA blocks": ("1\n1000000000\n2\n1", "line 2: the number of blocks must be"),
    "SDPA order": ("1\n1\n1000000\n1\n1 1 1 1 1", "line 3: the matrices are too large"),
    "SDPA orders": ("1\n500\n" + "500 " * 500 + "\n1\n1 1 1 1 1", "line 3: the matrices are too large"),
    "SDPA exponent": ("1\n1\n2\n1\n1 1 1 1 1e999999999", "line 5: the exponent"),
    "SDPA long numbers": ("5000\n1\n2\n" + "1e99999 " * 5000, "very long numbers"),
    "lines": ("ROWS" + "\n" * 3_000_000, "2,000,000 lines"),
}


SLOW = ("LP growing sum", "LP words")


@pytest.mark.parametrize("case", [pytest.param(c, marks=[pytest.mark.slow] * (c in SLOW)) for c in REFUSED])
def test_refused(case):
    text, cause = REFUSED[case]
    with pytest.raises(InputError, match=cause):
        loads(text, {"ROWS": "mps", "min\n": "lp"}.get(text[:4], "sdpa" if "SDPA" in case else "toml"))


def test_size_is_limited_before_and_after_gunzip(tmp_path):
    path = tmp_path / "p.mps"
    path.write_bytes(gzip.compress(b" " * 10**6) * 5000)
    with pytest.raises(InputError, match="larger than 50 MB after gunzip"):
        load(path)
    with path.open("wb") as stream:
        stream.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match=r"larger than 50 MB$"):
        load(path)


def test_a_sum_of_ten_thousand_terms_is_ordinary():
    names = [f"x{k}" for k in range(10_000)]
    f = loads(toml(" - ".join(f"{k + 1}*x{k}" for k in range(10_000)), names=names)).objective
    assert f.linear == {"x0": 1} | {f"x{k}": -k - 1 for k in range(1, 10_000)}


def test_long_sums_that_stay_small_are_not_counted_as_growing():
    assert repr(loads(toml(f"({'+'.join(['x'] * 3000)})^2")).objective) == "9000000*x^2"
    names = [f"x{k}" for k in range(2000)]
    long = f"({'+'.join(names)})"
    f = loads(toml(f"{long}*log{long} + {long}/{long}", names=names)).objective
    assert len(f.terms) == 2


def test_numbers_of_ten_thousand_digits_are_ordinary():
    third = "0." + "3" * 10_000
    start = loads(toml("x", names=NAMES[:30]) + f"start = [{', '.join([third] * 30)}]").start
    assert all(3 * value * 10**10_000 == 10**10_000 - 1 for value in start.values())
