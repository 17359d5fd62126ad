"""No digit without support, in the text, the JSON and the Python result."""

import pickle
from decimal import Decimal
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from iriimai_verify import Certificate, Problem, Vector, example, exp, solve, sqrt, variables
from iriimai_verify.model.conversions import from_mpf
from iriimai_verify.solver import linear, rounding
from iriimai_verify.solver.result import Finding

x, y = variables("x y")
MP = mpmath.MPContext()
MP.dps = 150


def last_unit(text):
    return F(10) ** Decimal(text).as_tuple().exponent


sizes = st.builds(
    lambda m, e: m * F(10) ** e, st.fractions(1, 10, max_denominator=10**9), st.integers(-30, 30)
)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(sizes, sizes, st.sampled_from([1, -1]), st.integers(1, 25))
def test_the_last_digit_of_an_optimum_is_right(centre, width, sign, digits):
    width = min(width, max(F(1), centre) / 10 ** (digits + 2))
    lower, upper = sign * centre - width / 3, sign * centre + 2 * width / 3
    low, value, high = rounding.supported(lower, upper, digits)
    assert low <= min(lower, value) and max(upper, value) <= high
    assert high - low <= max(1, abs(value)) / F(10**digits)
    text = rounding.optimum_text(value, low, high, digits + rounding.SPARE_DIGITS)
    assert max(upper - F(text), F(text) - lower) <= last_unit(text)


def test_bounds_that_only_just_agree_are_not_widened():
    lower, upper = F("1.1001"), F("1.1012")
    assert rounding.supported(lower, upper, 2) == (F("1.1"), F("1.1"), upper)
    lower, upper = F("1.1041"), F("1.10515")
    assert rounding.supported(lower, upper, 3) == (lower, F("1.105"), upper)


def test_an_estimate_keeps_only_the_digits_of_its_bounds():
    result = solve(example("hs65"), max_iterations=8)
    text = result.to_dict()["objective"]
    assert result.lower <= result.objective <= result.upper
    assert from_mpf(result.upper - result.lower) <= 10 * last_unit(text)


def test_a_tiny_objective():
    result = solve(Problem(minimize=exp(x) + F(1, 10**43)), digits=10)
    text = result.to_dict()["objective"]
    assert abs(F(text) - F(1, 10**43)) <= last_unit(text)
    assert F(str(result.objective)) == F(text)
    assert text in ("0", "1e-43")
    assert result.attained is not True


def test_a_large_objective_is_not_padded_with_zeros():
    text = solve(Problem(minimize=exp(x), subject_to=[x >= 40]), digits=5).to_dict()["objective"]
    assert abs(F(text) - from_mpf(MP.exp(40))) <= last_unit(text)


def test_the_error_of_a_far_point_is_that_of_the_digits_given():
    result = solve(Problem(minimize=exp(x - 10**9) - 2 * x + 2 * 10**9), digits=5)
    shown, true = result.to_dict(), from_mpf(10**9 + MP.log(2))
    assert abs(F(shown["x"]["x"]) - true) <= F(shown["x_error"]) < F(1, 10**5)
    for held in (from_mpf(result.x["x"]), F(str(result.x["x"]))):
        assert abs(held - true) <= from_mpf(result.x_error)
    assert shown["attained"] is result.attained is True


def test_an_exact_point_is_printed_with_the_error_of_its_rounding():
    shown = solve(Problem(minimize=x / 7, subject_to=[3 * x >= 1]), digits=5).to_dict()
    assert 0 < abs(F(shown["x"]["x"]) - F(1, 3)) <= F(shown["x_error"]) < F(1, 10**10)
    assert 0 < abs(F(shown["multipliers"]["c1"]) - F(1, 21)) <= F(shown["multiplier_error"])
    assert (shown["attained"], shown["multipliers_estimated"]) == (True, False)
    assert solve(Problem(minimize=x, subject_to=[4 * x >= 1])).to_dict()["x_error"] == "0"


def test_a_loose_multiplier_is_right_or_called_an_estimate():
    result = solve(Problem(minimize=sqrt(x**2 + y**2) + 2 * x, subject_to=[x >= -F(1, 10**60)]), digits=10)
    shown = result.to_dict()
    assert shown["multipliers_estimated"] == (shown["multiplier_error"] is None)
    if not result.multipliers_estimated:
        text, error = shown["multipliers"]["c1"], F(shown["multiplier_error"])
        assert abs(F(text) - 1) <= error <= 11 * last_unit(text)


@pytest.mark.parametrize("attained", [None, False])
def test_bounds_alone_do_not_show_that_the_optimum_is_attained(attained, monkeypatch):
    gap = F(1, 10**60)
    near = Certificate("optimal", F(1), 1 + gap, None, {"x": 1 + gap}, {"c1": F(1)})
    monkeypatch.setattr(linear, "solve", lambda *_: Finding(near, attained=attained))
    result = solve(Problem(minimize=x, subject_to=[x >= 1]))
    assert (result.status, result.attained, result.x_error) == ("optimal", attained, None)
    assert result.multipliers_estimated
    assert ("not attained" in repr(result)) == (attained is False)


def test_the_numbers_of_a_result_format_and_pickle():
    result = solve(Problem(minimize=x + y, subject_to=[3 * x >= 1, y >= 0]))
    assert f"{result.objective:.30f} {result.objective:>8.3f}" == f"0.{'3' * 30}    0.333"
    assert f"{result.objective}" == str(result.objective)
    for value in (result.objective, result.x, result.exact_x, result.multipliers):
        copy = pickle.loads(pickle.dumps(value))
        assert (copy, str(copy)) == (value, str(value))


def test_a_solution_comes_back_in_the_variables_shape():
    grid, goal = variables("g", (2, 3)), np.arange(6).reshape(2, 3)
    result = solve(Problem(minimize=((7 * grid - goal) ** 2).sum() + (x - 2) ** 2))
    assert result.exact_x[grid].tolist() == [[F(k, 7) for k in row] for row in goal.tolist()]
    assert result.x[grid.T].astype(float) == pytest.approx(goal.T / 7)
    assert result.x[x] == result.x["x"] == result.x[Vector([x])][0] == 2
    for wrong in (2 * x, x + 1, y, 0):
        with pytest.raises(KeyError):
            result.x[wrong]
