"""The solver on problems with known answers."""

from fractions import Fraction

import pytest

from iriimai_verify.certificate import check, dumps, loads
from iriimai_verify.model.arithmetic import context
from iriimai_verify.model.conversions import from_mpf
from iriimai_verify.solver import solve
from tests.solver.curved.corpus import INFEASIBLE, NOT_ATTAINED, OPTIMAL, UNBOUNDED, UNPROVED, problem

#: These take a number of steps proportional to the digits.
SLOW_CONTACTS = {"one point, by radicals", "one point, flatly"}
#: These have an optimal point, but nothing certifies that.
ATTAINMENT_UNKNOWN = {"ray of optima", "ray of a cone", "quadratic over linear", "cube at zero"}


def proved(text, digits=50):
    """The result, once its certificate has been written, read and checked against a fresh problem."""
    result = solve(problem(text), digits=digits)
    assert result.certificate, result.reason
    assert check(problem(text), loads(dumps(result.certificate)))
    return result


def assert_optimal(name, digits):
    text, answer = OPTIMAL[name]
    result = proved(text, digits)
    assert result.status == "optimal"
    lower, upper = result.certificate.lower, result.certificate.upper
    assert (upper - lower) * 10**digits <= max(1, abs(lower))
    if isinstance(answer, str):
        known, doubt = Fraction(answer), Fraction(1, 10 ** len(answer.split(".")[1]))
    else:
        known = from_mpf(answer(context(digits + 60)))
        doubt = max(1, abs(known)) / Fraction(10 ** (digits + 45))
    assert lower - doubt <= known <= upper + doubt
    assert result.attained is (name not in NOT_ATTAINED) or result.attained is None
    assert result.attained is not None or name in ATTAINMENT_UNKNOWN or digits != 50


@pytest.mark.parametrize("name", OPTIMAL)
def test_optimal(name):
    assert_optimal(name, 50)


@pytest.mark.slow
@pytest.mark.parametrize("digits", [1, 1000])
@pytest.mark.parametrize("name", OPTIMAL)
def test_optimal_to_few_and_many_digits(name, digits):
    assert_optimal(name, min(digits, 100) if name in SLOW_CONTACTS else digits)


@pytest.mark.parametrize(
    "name", ["lens", "range", "utility", "zero multiplier", "three circles", "irrational quartic"]
)
def test_ten_thousand_digits(name):
    assert_optimal(name, 10_000)


@pytest.mark.parametrize("name", INFEASIBLE)
def test_infeasible(name):
    assert proved(INFEASIBLE[name]).status == "infeasible"


@pytest.mark.parametrize("name", UNBOUNDED)
def test_unbounded(name):
    assert proved(UNBOUNDED[name]).status == "unbounded"


@pytest.mark.parametrize("name", UNPROVED)
def test_what_cannot_be_proved_is_said(name):
    text, words = UNPROVED[name]
    result = solve(problem(text), digits=20)
    assert result.status == "unproved"
    assert words in result.reason
    assert result.certificate is None
