"""A referee's own problem and conjecture: what is established, the samples, λ, and the local rate."""

import json
import math
import re
import shlex
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from iriimai_verify.claims.campaign import falsify
from iriimai_verify.claims.strategies import cases, instance_of, points

from iriimai_verify import (
    FalsePremiseError,
    InputError,
    Problem,
    Result,
    absolute,
    audit,
    example,
    exp,
    load,
    loads,
    log,
    norm,
    sqrt,
    total,
    variables,
    xlogx,
)
from iriimai_verify.claims import MAIN_RESULTS, Case, Claim, Verdict, at_most, find_claim
from iriimai_verify.claims.conjecture import as_claim
from iriimai_verify.claims.quantities import SYMBOLS
from iriimai_verify.cli import main
from iriimai_verify.method import formulas
from iriimai_verify.model.constraint import Constraint
from iriimai_verify.sampling.instances import Move
from iriimai_verify.sampling.optimum import is_feasible

PROBLEMS = Path(__file__).parent / "problems"
x, y, z = variables("x y z")
SQUARE = [x >= -1, x <= 1, y >= -1, y <= 1]
QUADRANT = [x >= 0, y >= 0, x + y <= 3]


def brief(problem, **options):
    problem = load(PROBLEMS / f"{problem}.toml") if isinstance(problem, str) else problem
    return audit(problem, **{"digits": 3, "claims": "lemma-3.2", "max_iterates": 1} | options)


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def test_an_optimum_near_0_is_an_enclosure():
    finding = brief("optimum_zero").assumptions[0]
    low, high = map(Fraction, re.search(r"between (\S+) and (\S+),", finding.detail).groups())
    assert finding.status == "holds" and -1e-50 < low <= 0 <= high < 1e-50


def test_a_tiny_optimum_gets_only_digits_that_its_bounds_support():
    detail = brief(Problem(maximize=x + y - sqrt(2) + Fraction(1, 10**45), subject_to=[x**2 + y**2 <= 1]))
    low, high = map(Fraction, re.search(r"between (\S+) and (\S+),", detail.assumptions[0].detail).groups())
    assert 0 < low <= Fraction(1, 10**45) <= high


def test_an_optimum_that_is_not_attained_fails_assumption_2_1():
    report = brief("not_attained")
    assert (report.assumptions[0].status, report.status) == ("fails", "not checked")


@pytest.mark.parametrize(
    ("name", "status"), [("not_attained", "not shown"), ("three_balls", "appears to hold")]
)
def test_assumption_2_1_does_not_hold_without_a_certified_optimal_point(name, status, monkeypatch):
    monkeypatch.setattr(Result, "attained", None)
    assert brief(name).assumptions[0].status == status


def test_a_problem_too_large_gets_a_reason():
    xs = variables([f"x{k}" for k in range(400)])
    report = audit(Problem(minimize=total(xs), subject_to=[v >= 0 for v in xs]))
    assert report.status == "not checked" and "too large" in report.reason


def test_a_readers_guess_reaches_the_report_and_the_json():
    report = brief(example("disc").replace(warnings=["a guess"]))
    assert (report.warnings, report.to_dict()["warnings"]) == (("a guess",), ["a guess"])


@pytest.mark.parametrize(
    ("name", "least", "most"), [("logsumexp_on_a_box", 3.38, 4), ("cobb_douglas", 30, 45)]
)
def test_the_main_results_are_checked_wherever_there_is_a_constant(name, least, most):
    report = brief(name, claims="main")
    assert (report.status, report.skipped, report.assumptions[1].status) == ("holds", (), "holds")
    assert least <= report.harmonic_constant <= most


@pytest.mark.parametrize(
    ("objective", "constraints", "why"),
    [
        (x**4 + y, SQUARE, "x^4 loses its curvature at x == 0"),
        pytest.param((x**2 + y**2) ** 2 + x, SQUARE, "loses its curvature", marks=pytest.mark.slow),
        (xlogx(x) + y, QUADRANT, "unbounded curvature near x == 0"),
        (xlogx(x) + y, [(x - 1) ** 2 + (y - x) ** 2 <= 1 + Fraction(1, 100)], "unbounded curvature"),
        (-(x**0.3) * y**0.5, QUADRANT, "unbounded curvature"),
        (sqrt((x - 5) ** 2 + y**2), SQUARE, "linear along each ray"),
        (-sqrt(x * y), [x >= 1, y >= 1, x + y <= 5], "linear along each ray"),
    ],
)
def test_where_no_constant_exists_the_audit_says_why(objective, constraints, why):
    finding = brief(Problem(minimize=objective, subject_to=constraints)).assumptions[1]
    assert finding.status == "fails" and why in finding.detail


@pytest.mark.parametrize(
    "problem",
    [
        Problem(minimize=x**4 + x**2 + y, subject_to=SQUARE),
        Problem(minimize=(x + 2) ** 4 + xlogx(y + 2), subject_to=SQUARE),
        Problem(minimize=x**2.5 + x**2 + x**3 - y, subject_to=QUADRANT),
        Problem(minimize=sqrt((x - 5) ** 2 + y**2 + 1), subject_to=SQUARE),
    ],
)
def test_no_reason_is_found_where_a_constant_exists(problem, monkeypatch):
    from iriimai_verify.harmonic import Harmonic
    from iriimai_verify.method.preparation import setup

    monkeypatch.setattr(setup, "harmonic_constant", lambda _: Harmonic(None, reason="none was looked for"))
    assert brief(problem).assumptions[1].status == "not shown"


def test_a_stated_constant_is_false_where_none_exists():
    report = brief(Problem(minimize=x**4 + y, subject_to=SQUARE, harmonic_constant=10**9))
    assert (report.status, report.harmonic_constant) == ("false premise", None)


def test_the_last_line_says_that_main_results_were_skipped():
    result = run("audit", "example:flat_utility", "--claim", "main", "--digits", 3)
    last = result.stdout.splitlines()[-1]
    assert last.startswith("Main results skipped") and "theorem-3.3" in last and "lemma-3.2" not in last


@pytest.mark.parametrize(
    ("name", "kind", "order", "rate"),
    [("three_balls", "vertex", 2, None), ("disc", "curved", 1, 0.5194938533)],
)
def test_the_rate_is_predicted_and_seen(name, kind, order, rate):
    found = brief(example(name) if name == "disc" else name, digits=15, max_iterates=None).rate
    assert (found.kind, found.predicted_order) == (kind, order)
    assert abs(found.seen_order - order) < 0.15
    assert rate is None or abs(found.predicted_rate - rate) + abs(found.seen_rate - rate) < 1e-9


def test_the_cause_of_undecided_checks_is_given_once():
    ties = [word for tie in ("log(h) <= log(h)", "g <= g") for word in ("--claim", tie)]
    output = run("audit", "example:disc", "--max-iterates", 2, *ties).stdout
    assert output.count("too close to tell apart") == 1
    assert "log(h) <= log(h) at 2 points, g <= g at 2 points" in output


@pytest.mark.parametrize(
    ("objective", "constraints", "nearest", "seen"),
    [
        (-log(x) - 2 * log(y), [x + y <= 3, x >= 0.1, y >= 0.1], "the rate 0.005051 is observed", 0.00505),
        ((x - 2) ** 2 + (y - 1) ** 2, [x**2 + 2 * y**2 <= 1], "where the rate is 0.5195", 0.481),
    ],
)
def test_without_a_theorem_the_nearest_known_case_is_given(objective, constraints, nearest, seen):
    rate = brief(Problem(minimize=objective, subject_to=constraints), digits=14, max_iterates=None).rate
    assert rate.predicted_order is None and nearest in rate.predicted
    assert rate.seen.startswith("linear convergence") and abs(rate.seen_rate / seen - 1) < 0.01


def test_an_unsteady_run_has_a_mean_rate_and_no_order():
    report = brief(example("hs43"), digits=9, max_iterates=12)
    first, last = report.iterates[1].g0, report.iterates[11].g0
    assert report.rate.seen_order is None and "no steady rate" in report.rate.seen
    assert abs(report.rate.seen_rate**10 * first / last - 1) < 1e-9


def test_no_rate_is_claimed_without_grounds():
    three = brief(example("disc"), max_iterates=3).rate
    assert (three.seen_order, three.seen_rate, "too short" in three.seen) == (None, None, True)
    assert brief("optimum_zero", max_iterates=None).rate.seen_order is None
    assert brief(example("disc"), step="sharp").rate.predicted_order is None


def test_abs_is_made_smooth_and_a_start_is_kept():
    start = [Fraction(1, 2), Fraction(499, 1000)]
    problem = Problem(minimize=absolute(x + y - 3), subject_to=[absolute(x) + absolute(y) <= 1], start=start)
    report = brief(problem, claims="main")
    assert (report.status, len(report.smoothed)) == ("holds", 3)
    assert "max(x + y - 3, -x - y + 3)" in report.smoothed[0]
    assert [float(report.iterates[0].x[name]) for name in "xy"] == [0.5, 0.499]
    assert "it is 2," in report.assumptions[0].detail


def test_a_bound_on_a_norm_is_squared():
    report = brief(Problem(minimize=x + 2 * y, subject_to=[2 * norm([x - 1, y]) <= 6]), claims="main")
    assert report.smoothed == ("x^2 + y^2 - 2*x <= 8 stands for 2*sqrt(x^2 + y^2 - 2*x + 1) <= 6",)
    assert (report.status, report.harmonic_constant, report.skipped) == ("holds", 1, ())


def test_the_kink_of_a_norm_is_no_wall_and_no_start():
    problem = Problem(minimize=norm([x, y]), subject_to=[x + y >= 1, *SQUARE])
    assert brief(problem).status == "holds"
    report = brief(problem.replace(subject_to=SQUARE, start=[0, 0]))
    assert report.false_premises == ("a function has no derivative at the stated start",)


def test_the_line_search_of_a_claim_works_at_any_depth():
    case = instance_of(example("softplus"))
    deep = case.point([Move(Fraction(1, 10**60), (Fraction(-1), Fraction(0)))])
    assert find_claim("theorem-3.3").check(case.case(deep)).verdict is Verdict.HOLDS


def test_samples_count_and_reach_the_boundary_and_the_optimum():
    problem = Problem(minimize=x + y + sqrt(2), subject_to=[x**2 + y**2 <= 1])
    report = brief(problem, samples=60, seed=1, claims=["theorem-3.1-sharp", "lemma-3.2"])
    assert [tally.checked for tally in report.claims.values()] == [61, 61]
    assert len({tuple(p.values()) for p in report.samples}) == 60
    slacks = [1 - p["x"] ** 2 - p["y"] ** 2 for p in report.samples]
    gaps = [float(p["x"] + p["y"]) + math.sqrt(2) for p in report.samples]
    assert min(slacks) > 0 and max(slacks) > 0.5 and min(gaps) < 1e-9
    assert any(slack < 1e-12 and gap > 0.1 for slack, gap in zip(slacks, gaps, strict=True))
    assert (
        brief(problem, samples=5, seed=1).samples == report.samples[:5] != brief(problem, samples=5).samples
    )


@pytest.mark.slow
def test_samples_keep_to_the_equalities_and_the_written_domain():
    constraints = [x == y, x <= 2, x >= -9, z >= -9, z <= 1, Constraint(sqrt(z))]
    problem = Problem(minimize=x + z + x * log(x) - x * log(y), subject_to=constraints)
    report = brief(problem, samples=20, max_iterates=None)
    assert report.status == "holds" and "it is " in report.assumptions[0].detail
    for point in (*report.samples, *(step.x for step in report.iterates)):
        assert point["x"] == point["y"] > 0 and point["z"] > 0
    assert not is_feasible(problem, {"x": Fraction(-1), "y": Fraction(-1), "z": Fraction(0)}, 10)
    assert not is_feasible(problem, {"x": Fraction(1), "y": Fraction(1), "z": Fraction(-1)}, 10)


def test_a_sample_refutes_what_the_run_does_not():
    arguments = ["audit", PROBLEMS / "optimum_zero.toml", "--digits", 3, "--claim", "h >= 1"]
    assert run(*arguments).exit_code == 0
    result = run(*arguments, "--samples", 10, "--json")
    (claim,) = json.loads(result.stdout)["claims"]
    assert (result.exit_code, claim["checked"]) == (1, 12) and claim["violated"]
    start = {name: Fraction(value) for name, value in claim["worst"]["sample"].items()}
    again = brief(load(PROBLEMS / "optimum_zero.toml").replace(start=start), claims="h >= 1")
    assert again.claims["h >= 1"].least_margin == pytest.approx(Decimal(claim["least_margin"]))
    assert "Sample " in run(*arguments, "--samples", 10).stdout


def test_the_strategy_gives_inner_points_in_the_users_variables():
    problem = Problem(maximize=x + 2 * y, subject_to=[x + y + z == 1, exp(x) + y**2 <= 2, z <= 10**6])

    @settings(max_examples=20, deadline=None, derandomize=True, database=None)
    @given(points(problem))
    def check(point):
        assert list(point) == ["x", "y", "z"] and sum(point.values()) == 1
        assert math.exp(point["x"]) + point["y"] ** 2 <= 2 + 1e-12 and point["z"] < 10**6

    check()


def test_falsify_takes_a_problem_and_writes_a_file_that_audit_reproduces(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.toml").write_text(
        'variables = ["x", "y", "z"]\nmaximize = "x - y^2 - z"\nsubject_to = ["x + y == z + 1", "x^2 <= 2"]'
    )
    result = run("falsify", "h > 0.75", "--problem", "own.toml", "--output", "found.toml", "--json")
    found = json.loads(result.stdout)["counterexample"]
    assert result.exit_code == 1 and set(found["point"]) == {"x", "y", "z"}
    command = next(line for line in found["problem"].splitlines() if line.startswith("# iriimai audit"))
    report = json.loads(run(*shlex.split(command)[2:], "--json").stdout)
    assert (report["false_premises"], report["claims"][0]["least_margin"]) == ([], found["margin"])
    assert run("falsify", "h > 0", "--problem", "own.toml", "--output", "own.toml").exit_code == 2


def test_a_counterexample_keeps_the_constant_that_it_used():
    found = falsify("lam <= 2", problem=example("disc").replace(harmonic_constant=3)).counterexample
    assert Case.from_problem(loads(found.text())).lam == 3


def test_the_main_results_survive_on_a_problem_of_ones_own():
    campaign = falsify("main", problem=example("hs34"), examples=10)
    assert (campaign.counterexample, campaign.count(Verdict.HOLDS)) == (None, 10 * len(MAIN_RESULTS))


def test_a_violation_under_a_constant_that_is_only_stated_is_a_false_premise(monkeypatch):
    from iriimai_verify.harmonic import Harmonic
    from iriimai_verify.method.preparation import setup

    monkeypatch.setattr(setup, "harmonic_constant", lambda _: Harmonic(None))
    monkeypatch.setattr(formulas, "h_lower", lambda ctx, lam: ctx.mpf(5))
    problem = example("disc").replace(harmonic_constant=2)
    with pytest.raises(FalsePremiseError, match="too small"):
        falsify("theorem-3.1", problem=problem, examples=1)
    assert brief(problem, claims="h >= 5/lam").status == "violated"


def test_a_conjecture_needs_a_constant_only_if_it_uses_one():
    def small_h(at):
        return at_most(at.h, at.number("0.1"))

    assert Case.from_problem(example("disc")).lam == 1
    flat = Problem(minimize=x**4, subject_to=SQUARE, start=["1/2", 0], optimum=0)
    case = Case.from_problem(flat)
    assert Claim(id="mine", predicate=small_h).check(case).verdict is Verdict.VIOLATED
    report = brief(flat, claims=[small_h, "h <= lam/10"])
    assert [(tally.checked, tally.violated) for tally in report.claims.values()] == [(1, 1), (0, 0)]
    assert "harmonic constant" in report.claims["h <= lam/10"].reason


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("h == 133/128", True),
        ("h < 133/128", False),
        ("1 < h ≤ l/(l - 1)", True),
        ("2.2138 <= t <= 2.2139", True),
        ("fall >= 2.668", False),
        ("a01 + 45/128 == a02 == log(g0) == m + λ - n", True),
        ("h_star == 104*delta == 20*delta_star == 4*delta_circ == 26*t_bar == 5*t_star == 2*h*t_circ", True),
        ("v > max(v_bar, 0.56)", True),
    ],
)
def test_a_conjecture_in_text_means_the_papers_quantities(text, holds):
    assert brief(example("disc"), claims=text).status == ("holds" if holds else "violated")


@pytest.mark.parametrize("text", ["hh <= 1", "h <=", "__import__('os') < 1", "h < " + "1+" * 600 + "1"])
def test_a_malformed_conjecture_is_refused(text):
    with pytest.raises(InputError, match="conjecture"):
        falsify(text)


@pytest.mark.parametrize("name", SYMBOLS)
def test_text_and_python_see_the_same_quantity(name):
    case = Case.from_problem(example("disc"))
    in_python = Claim(id=name, predicate=lambda at: at_most(getattr(at, name), 99)).check(case)
    assert in_python == as_claim(f"{name} <= 99").check(case)
    assert in_python.verdict is Verdict.HOLDS


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(InputError, match=", ".join(SYMBOLS)):
        falsify("hstar <= h")
    with pytest.raises(AttributeError, match=f"'hstar'.*{', '.join(SYMBOLS)}"):
        falsify(lambda at: at_most(at.hstar, at.h), examples=1)


def test_bad_arguments_are_refused():
    disc = example("disc")
    for options in ({"samples": -1}, {"samples": 1.5}, {"seed": "a"}):
        with pytest.raises(InputError):
            audit(disc, **options)
    for call in (lambda: falsify("main", problem=disc, cases=cases()), lambda: cases(disc, kinds=["LP"])):
        with pytest.raises(InputError):
            call()
    with pytest.raises(InputError, match="load"):
        instance_of("disc.toml")
