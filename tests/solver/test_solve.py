"""`solve` itself: the gate, limits, premises, the paper's method and the result."""

import dataclasses
import pickle
from fractions import Fraction as F

import gmpy2
import mpmath
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from iriimai_verify import (
    Certificate,
    InputError,
    NotConvexError,
    Problem,
    example,
    exp,
    solve,
    sqrt,
    variables,
)
from iriimai_verify.model.conversions import from_mpf
from iriimai_verify.model.numbers import parse_number
from iriimai_verify.solver import curved, linear
from iriimai_verify.solver.result import Finding
from tests.solver import families

x, y = variables("x y")
THIRD = Problem(minimize=x + y, subject_to=[3 * x >= 1, y >= 0, x + y <= 5])


def test_a_wrong_certificate_gives_no_verdict(monkeypatch):
    wrong = Certificate("optimal", F(1), F(1), F(1), {"x": F(1), "y": F(0)}, {"c1": F(1, 3)})
    monkeypatch.setattr(linear, "solve", lambda *_: Finding(wrong, lower=F(1), upper=F(1)))
    result = solve(THIRD)
    assert (result.status, result.certificate, result.exact, result.lower) == ("unproved", None, None, None)
    assert "rejected" in result.reason


def test_a_valid_certificate_with_too_few_digits_gives_only_its_bounds(monkeypatch):
    wide = Certificate("optimal", F(1, 3), F(1), None, {"x": F(1), "y": F(0)}, {"c1": F(1, 3), "c2": F(1)})
    monkeypatch.setattr(linear, "solve", lambda *_: Finding(wide))
    result = solve(THIRD)
    assert (result.status, result.certificate, result.upper) == ("unproved", None, 1)
    assert 0.33 < result.lower < 0.34


@pytest.mark.parametrize(
    "options",
    [
        {"digits": 0},
        {"digits": 10**6},
        {"digits": 2.5},
        {"digits": True},
        {"method": "simplex"},
        {"time_limit": 0},
        {"time_limit": float("nan")},
        {"time_limit": "1"},
        {"max_iterations": 0},
        {"on_progress": True},
        {"l": 3},
        {"step": "fixed"},
        {"bound": "dual"},
        {"method": "paper", "bound": "primal"},
        {"method": "paper", "l": 1},
        {"method": "paper", "step": "long"},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        solve(THIRD, **options)


def test_bad_problems_are_refused():
    with pytest.raises(InputError, match="load"):
        solve("diet.toml")
    with pytest.raises(NotConvexError):
        solve(Problem(maximize=x**2, subject_to=[x <= 1, x >= 0]))


@pytest.mark.parametrize("rank", [0, 3])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_limit_leaves_rigorous_bounds_that_tighten(rank, sign):
    problem = families.dense(8, 12, rank)
    problem = problem if sign > 0 else problem.replace(maximize=-problem.objective)
    full, widths = solve(problem), []
    for count in range(1, full.iterations, 2):
        result = solve(problem, max_iterations=count)
        assert (result.status, result.iterations, result.certificate) == ("limit", count, None)
        assert result.lower is None or from_mpf(result.lower) <= full.exact
        assert result.upper is None or from_mpf(result.upper) >= full.exact
        if None not in (result.lower, result.upper):
            widths.append(result.upper - result.lower)
    assert widths[-1] < 1e-3 < widths[0]


@pytest.mark.parametrize("name", ["diet", "hs43"])
@pytest.mark.parametrize("method", ["fast", "paper"])
def test_ctrl_c_returns_the_best_so_far(name, method):
    def interrupt(now):
        if now.iteration == 5:
            raise KeyboardInterrupt

    result, optimum = (
        solve(example(name), method=method, on_progress=interrupt),
        solve(example(name)).objective,
    )
    assert (result.status, result.reason, result.iterations) == ("limit", "interrupted", 5)
    assert list(result.x) == list(example(name).variables)
    assert result.lower is None or result.lower <= optimum
    assert result.upper is None or result.upper >= optimum


def test_blas_has_one_thread_during_a_solve_and_its_own_number_afterwards(monkeypatch):
    def threads():
        return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]

    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    with threadpool_limits(2):
        before, seen = threads(), set()
        solve(THIRD, on_progress=lambda _: seen.add(min(threads())))
        assert (seen, threads()) == ({1}, before)


def test_a_time_limit():
    result = solve(THIRD, time_limit=1e-9)
    assert result.status == "limit"
    assert "time limit" in result.reason


@pytest.mark.parametrize("method", ["fast", "paper"])
@pytest.mark.parametrize(
    ("premise", "words"),
    [
        ({"start": [0, 1]}, "start does not satisfy"),
        ({"optimum": 0}, "too low"),
        ({"optimum": sqrt(2)}, "too high"),
        ({"optimum": F(1, 3) + F(1, 10**80)}, "too high"),
    ],
)
def test_a_false_premise_is_reported_and_not_relied_on(method, premise, words):
    result = solve(THIRD.replace(**premise), method=method, digits=15)
    assert result.exact == F(1, 3)
    assert words in " ".join(result.false_premises)
    assert words in repr(result)


def test_a_start_too_large_to_evaluate_is_passed_over():
    result = solve(Problem(minimize=exp(x) - x, start=[10**9]), digits=10)
    assert (result.status, result.false_premises) == ("optimal", ())


def test_true_premises_pass_and_an_infeasible_problem_has_no_optimum():
    assert solve(THIRD.replace(start=[1, 1], optimum="1/3")).false_premises == ()
    (premise,) = solve(Problem(minimize=x, subject_to=[x >= 1, x <= 0], optimum=1)).false_premises
    assert "infeasible" in premise


@pytest.mark.parametrize("name", ["diet", "hs12"])
def test_the_papers_point_is_certified_too(name):
    paper, fast = solve(example(name), method="paper", digits=15), solve(example(name), digits=15)
    assert (paper.status, paper.pivots) == ("optimal", 0)
    assert paper.lower <= fast.upper and fast.lower <= paper.upper
    assert {record.stage for record in paper.history} >= {"the paper's method"}


def test_the_papers_estimate_stands_where_no_proof_is_found(monkeypatch):
    monkeypatch.setattr(curved, "finish", lambda *_: Finding(reason="no proof"))
    result = solve(example("hs12"), method="paper", digits=10)
    assert (result.status, result.reason, result.lower, result.x_error) == (
        "unproved",
        "no proof",
        None,
        None,
    )
    assert abs(result.objective + 30) < 1e-9


def test_the_papers_method_says_why_it_cannot_run():
    result = solve(Problem(minimize=x, subject_to=[x + y >= 1, x + y <= 0]), method="paper", digits=10)
    assert result.status == "unproved"
    assert "paper's method" in result.reason


@pytest.mark.parametrize("digits", [1, 50, 10_000])
def test_bounds_are_rounded_outwards_and_keep_the_digits(digits):
    before = mpmath.mp.prec, gmpy2.get_context().precision
    result = solve(THIRD, digits=digits)
    shown = result.to_dict()
    for lower, upper in (
        map(from_mpf, (result.lower, result.upper)),
        map(parse_number, (shown["lower"], shown["upper"])),
    ):
        assert lower < F(1, 3) < upper <= lower + F(1, 10**digits)
    assert (shown["exact"], result.x_error, result.exact_x["x"]) == ("1/3", 0, F(1, 3))
    assert (mpmath.mp.prec, gmpy2.get_context().precision) == before


def test_the_history_closes_on_the_optimum_in_the_users_sign():
    result = solve(Problem(maximize=100 - 3 * x - y, subject_to=THIRD.constraints))
    assert [record.iteration for record in result.history] == list(range(1, result.iterations + 1))
    last = result.history[-1]
    assert 99 - 1e-4 < last.objective <= 99 <= last.bound < 99 + 1e-4
    assert result.added


def test_a_result_is_immutable_and_can_be_pickled():
    result = solve(THIRD)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.status = "unproved"
    for values in (result.x, result.exact_x, result.multipliers):
        with pytest.raises(TypeError):
            values["x"] = 0
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    assert repr(result) == "<Result: optimal, objective 1/3>"


def test_users_text_stays_text_in_html():
    html = solve(Problem(minimize=x, subject_to=[(x >= 1).named("<script>")]))._repr_html_()
    assert "&lt;script&gt;" in html
    assert "<script>" not in html
