"""Certificates of version 3 as they were first written, which must stay valid, and forgeries of them."""

from dataclasses import replace
from fractions import Fraction as F
from math import isqrt
from pathlib import Path

import pytest

from iriimai_verify import NotConvexError, certificate, formats
from iriimai_verify.certificate import check, dumps, loads

FOLDER = Path(__file__).parent / "version3"
ROOT_2 = F(isqrt(2 * 10**200), 10**100)

#: Each name starts with the step that it uses. With it go the optimum, worked out by hand, and a small
#: change to the problem's text after which the certificate's claim is false.
STORED = {
    "norms_apex": (F(3, 5), "0.6", "1.000001"),
    "norms_segment": (5, "y - 4", "y - 3.999999"),
    "norms_row": (0, "0.5", "1.000001"),
    "norms_irrational": (ROOT_2 / 2, "sqrt(2)", "sqrt(1.999999)"),
    "cones_plain": (1, "t >= 0", "t >= -1"),
    "cones_rotated": (2 * ROOT_2, ">= 2", ">= 1.999999"),
    "cones_infeasible": (None, "x >= 2", "x >= 1"),
    "substituted_quadratic": (F(1, 2), "== 2", "<= 2"),
    "substituted_all": (-1, "y == 2", "y >= 2"),
    "substituted_unbounded": (None, "x*y", "x*y + x^2/1e40"),
    "matrices_optimal": (2 * ROOT_2, "[1, y]]", "[1, y + 1e-6]]"),
    "matrices_infeasible": (None, "<= 1", "<= 2"),
    "matrices_unbounded": (None, ", y]]", ", 1000 - y]]"),
}
SOLVED = [name for name, (optimum, *_) in STORED.items() if optimum is not None]


def stored(name):
    return formats.load(FOLDER / f"{name}.toml"), certificate.load(FOLDER / f"{name}.json")


def test_no_stored_certificate_is_left_out():
    assert {path.stem for path in FOLDER.glob("*.json")} == STORED.keys()


@pytest.mark.parametrize("name", STORED)
def test_it_stays_valid_and_reads_back(name):
    problem, good = stored(name)
    assert good.version == 3
    assert check(problem, good).valid
    assert loads(dumps(good)) == good


@pytest.mark.parametrize("name", STORED)
def test_it_needs_its_step(name):
    problem, good = stored(name)
    step = "ray_witnesses" if name == "matrices_unbounded" else name.partition("_")[0]
    without = replace(good, **{step: None})
    if step in ("cones", "substituted"):
        with pytest.raises(NotConvexError):
            check(problem, without)
    else:
        assert not check(problem, without)


@pytest.mark.parametrize("name", SOLVED)
def test_its_bounds_may_widen_but_not_pass_the_optimum(name):
    problem, good = stored(name)
    good, best, hair = replace(good, exact=None), STORED[name][0], F(1, 10**90)
    assert good.lower - hair <= best <= good.upper + hair
    assert check(problem, replace(good, lower=good.lower - 1, upper=good.upper + 1))
    assert not check(problem, replace(good, lower=best + hair, upper=best + 1))
    assert not check(problem, replace(good, lower=best - 1, upper=best - hair))


@pytest.mark.parametrize("name", STORED)
def test_it_fails_on_a_near_problem_of_which_it_is_false(name):
    text, (_, old, new) = (FOLDER / f"{name}.toml").read_text(), STORED[name]
    assert text.count(old) == 1
    assert not check(formats.loads(text.replace(old, new)), stored(name)[1])
