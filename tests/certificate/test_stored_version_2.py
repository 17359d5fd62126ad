"""Certificates of version 2 as they were first written, which must stay valid, and forgeries of them."""

from dataclasses import replace
from fractions import Fraction as F
from functools import cache
from pathlib import Path

import pytest
from mpmath import MPContext

from iriimai_verify import certificate, formats
from iriimai_verify.certificate import check, dumps, loads

FOLDER = Path(__file__).parent / "version2"
MP = MPContext()
MP.dps = 80

#: Each name starts with the step that it uses. With it go the optimum, worked out by hand, and a small
#: change to the problem's text after which the certificate's claim is false.
STORED = {
    "asymptote_softplus": (0, "- x", "- (1 + 1e-40)*x"),
    "asymptote_logcosh": (-MP.log(2), "- x", "- (1 + 1e-40)*x"),
    "asymptote_log_sum_exp": (MP.log(4), "- a", "- (1 + 1e-40)*a"),
    "asymptote_hyperbola": (0, "0.6", "(0.6 + 1e-40)"),
    "asymptote_cone": (MP.mpf("-2.2"), "0.8", "(0.8 + 1e-40)"),
    "asymptote_atan": (MP.pi / 2, "atan(x)", "atan(x) + 1e-99*x"),
    "asymptote_tanh": (1, "tanh(x)", "tanh(x) + 1e-99*log(1 + x)"),
    "asymptote_quotient": (1, "x/(1 + x)", "x/(1 + x) + 1e-99*sqrt(x)"),
    "identities_radicals": (100.5, "2^(-0.5)", "(2 - 1e-200)^(-0.5)"),
    "identities_roots": (0.5, "sqrt(2)", "sqrt(2 + 1e-200)"),
    "identities_logarithms": (MP.mpf(1) / 3, "log(3)", "log(3 + 1e-200)"),
    "identities_softplus": (0, "log(4)", "log(4 - 1e-200)"),
    "lifted_linear": (4, ">= 3", ">= 3 - 1e-40"),
    "lifted_nested": (MP.mpf(2) / 3, "3 - x", "3 - 1e-40 - x"),
    "lifted_quadratic": (2.8125, "1/4", "3/4"),
    "lifted_curved": (MP.exp(MP.mpf(1) / 3), "1 - 2*x", "1 - 1e-15 - 2*x"),
    "lifted_concave": (MP.log(2), "<= 6", "<= 6 + 1e-15"),
    "lifted_norm": (1.5, "x/2", "x/2 + 2*(y - 2)"),
    "lifted_infeasible": (None, "<= 1", "<= 2"),
}
SOLVED = [name for name, (optimum, *_) in STORED.items() if optimum is not None]


@cache
def stored(name):
    return formats.load(FOLDER / f"{name}.toml"), certificate.load(FOLDER / f"{name}.json")


def using(step):
    return [name for name in STORED if name.startswith(step)]


def test_no_stored_certificate_is_left_out():
    assert {path.stem for path in FOLDER.glob("*.json")} == STORED.keys()


@pytest.mark.parametrize("name", STORED)
def test_it_stays_valid_and_reads_back(name):
    problem, good = stored(name)
    assert good.version == 2
    assert check(problem, good).valid
    assert loads(dumps(good)) == good


@pytest.mark.parametrize("name", STORED)
def test_it_needs_its_step(name):
    problem, good = stored(name)
    assert not check(problem, replace(good, **{name.partition("_")[0]: None}))


@pytest.mark.parametrize("name", SOLVED)
def test_its_bounds_may_widen_but_not_pass_the_optimum(name):
    problem, good = stored(name)
    good, best, hair = replace(good, exact=None), F(str(STORED[name][0])), F(1, 10**60)
    assert good.lower - hair <= best <= good.upper + hair
    assert check(problem, replace(good, lower=good.lower - 1, upper=good.upper + 1))
    assert not check(problem, replace(good, lower=best + hair, upper=best + 1))
    assert not check(problem, replace(good, lower=best - 1, upper=best - hair))


@pytest.mark.parametrize("name", SOLVED)
def test_it_does_not_show_its_problem_infeasible(name):
    problem, good = stored(name)
    rest = dict.fromkeys(("lower", "upper", "exact", "x", "identities"))
    forged = replace(good, status="infeasible", point=good.point or good.x, **rest)
    assert not check(problem, replace(forged, multipliers=good.multipliers or {}))


@pytest.mark.parametrize("name", STORED)
def test_it_fails_on_a_near_problem_of_which_it_is_false(name):
    text, (_, old, new) = (FOLDER / f"{name}.toml").read_text(), STORED[name]
    assert text.count(old) == 1
    assert not check(formats.loads(text.replace(old, new)), stored(name)[1])


@pytest.mark.parametrize("name", using("asymptote"))
def test_the_opposite_direction_has_no_such_asymptote(name):
    problem, good = stored(name)
    assert not check(problem, replace(good, asymptote={a: -entry for a, entry in good.asymptote.items()}))


@pytest.mark.parametrize("name", using("identities"))
def test_an_identity_holds_at_no_other_point(name):
    problem, good = stored(name)
    assert not check(problem, replace(good, x=good.x | {"x": good.x["x"] - F(1, 10**200)}))


@pytest.mark.parametrize("name", using("lifted"))
@pytest.mark.parametrize("factor", [F(-1), F(999, 1000), F(1001, 1000)])
def test_each_multiplier_of_the_lifted_problem_is_verified(name, factor):
    problem, good = stored(name)
    for row, y in good.multipliers.items():
        assert not check(problem, replace(good, multipliers=good.multipliers | {row: y * factor})), row
