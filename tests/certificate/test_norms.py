"""Norms that are bounded by short vectors, on certificates written by hand."""

from dataclasses import replace
from fractions import Fraction as F

import pytest

from iriimai_verify.certificate import Balance, Certificate, check, dumps, loads
from iriimai_verify.errors import InputError
from iriimai_verify.solver import solve
from tests.solver.curved.corpus import OPTIMAL, problem

X, Y = "objective, norm 1: x", "objective, norm 1: y"
ORIGIN = {"x": F(0), "y": F(0)}
APEX = Certificate("optimal", F(0), F(0), F(0), ORIGIN, norms={X: F(3, 5), Y: F(4, 5)})


def test_an_exact_vector_needs_no_balance():
    assert check(problem("x y: min norm(x, y) - 0.6*x - 0.8*y"), loads(dumps(APEX)))
    assert not check(problem("x y: min norm(x, y) - 0.6*x - 0.7*y"), APEX)


def test_a_norm_with_a_negative_weight_is_not_lowered():
    flipped = problem("x y: max norm(x, y) - 2*norm(x, y) + 0.6*x + 0.8*y")
    assert check(flipped, APEX)
    assert "norms names" in check(problem("x y: min -sqrt(x) + x; x >= 0"), APEX).reason


def test_only_version_3_has_norms():
    assert '"version": 3' in dumps(APEX)
    with pytest.raises(InputError, match="version 2 has none of the keys norms"):
        loads(dumps(APEX).replace('"version": 3', '"version": 2'))


def test_a_balance_corrects_the_vector_of_an_irrational_apex():
    entry, near = "objective, norm 1, entry 1", {"x": F("1.41421356"), "y": F(0)}
    norms, balance = {entry: F("-0.5000001")}, Balance((entry,))
    proof = Certificate("optimal", F("0.7071067"), F("0.7071068"), x=near, norms=norms, balance=balance)
    apex = problem("x y: min norm(x - sqrt(2), y) + x/2")
    assert check(apex, proof)
    assert not check(apex, replace(proof, lower=F("0.707106782")))


@pytest.mark.parametrize(("slope", "valid"), [("0.9999999", True), ("1.0000001", False)])
def test_a_vector_in_a_constraint_is_measured_by_what_is_left_of_its_multiplier(slope, valid):
    """The multiplier must fall to 1, and the problem is unbounded if the slope is above that."""
    name, zero = "c1, norm 1: x", {"x": F(0), "t": F(0)}
    proof = Certificate("optimal", F(-1), F(1), x=zero, multipliers={"c1": F("-1.0000005")})
    proof = replace(proof, norms={name: F("0.9999995")}, balance=Balance(("c1", name)))
    assert check(problem(f"x t: min t - {slope}*x; sqrt(x^2) - t <= 0"), proof).valid is valid


@pytest.mark.parametrize(
    ("name", "version"), [("Fermat point", 1), ("median on a line", 3), ("tilted apex", 3)]
)
def test_vectors_are_written_only_where_tangents_would_not_do(name, version):
    assert solve(problem(OPTIMAL[name][0]), digits=10).certificate.version == version
