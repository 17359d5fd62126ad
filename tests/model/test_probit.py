"""log_normcdf in its far tails, and probit fits, against mpmath's ncdf and its root finder."""

from fractions import Fraction as F
from random import Random

import numpy as np
import pytest
import scipy.special
from flint import arb
from mpmath import MPContext

from iriimai_verify import (
    NotConvexError,
    Problem,
    check,
    harmonic_constant,
    log_normcdf,
    prove,
    solve,
    variables,
)
from iriimai_verify.certificate import dumps, loads
from iriimai_verify.harmonic.taylor import TAYLOR, coordinates
from iriimai_verify.model.arithmetic import Balls, Floats, Multiprecision, context
from iriimai_verify.model.elementary import FUNCTIONS
from iriimai_verify.turns import precision
from tests.solver.curved.corpus import problem

MP = MPContext()
MP.dps = 400
RECORD = FUNCTIONS["log_normcdf"]


def plain(u):
    u = MP.mpf(u)
    slope = MP.npdf(u) / MP.ncdf(u)
    return MP.log1p(-MP.ncdf(-u)) if u > 0 else MP.log(MP.ncdf(u)), slope, -slope * (slope + u)


@pytest.mark.parametrize("u", [-1e60, -1e9, -247.0, -245.0, -40.0, -3.001, -2.999, 9.0, 30.0, 1e4, 1e8])
def test_all_digits_in_the_tails(u):
    wanted = plain(u)
    with precision(200):
        for ball, value in zip(RECORD.derivatives(Balls(), arb(u)), wanted, strict=True):
            assert abs(MP.mpf(ball.mid()) - value) <= MP.mpf(ball.rad()) < abs(value) / 2**190
    for found, value in zip(
        RECORD.derivatives(Multiprecision(long := context(40)), long.mpf(u)), wanted, strict=True
    ):
        assert abs(MP.mpf(found) / value - 1) < 1e-39
    for floats in (list(RECORD.derivatives(Floats(), u)), np.ravel(RECORD.on_array(np.array([u])))):
        assert floats == pytest.approx(list(map(float, wanted)), rel=1e-12, abs=0)


def fitted(rows, start, slope=(0, 0)):
    """The greatest of Σ log Φ(a·w + b) + slope·w, by Newton's method in mpmath."""
    with MP.workdps(70):
        rows = [[MP.mpf(F(c).numerator) / F(c).denominator for c in row] for row in rows]

        def gradient(p, q):
            slopes = [plain(a * p + b * q + c)[1] for a, b, c in rows]
            return [slope[j] + MP.fdot(slopes, [row[j] for row in rows]) for j in (0, 1)]

        p, q = MP.findroot(gradient, start)
        return F(str(sum(plain(a * p + b * q + c)[0] for a, b, c in rows) + slope[0] * p + slope[1] * q))


def assert_certified(model, optimum, digits=30):
    result = solve(model, digits=digits)
    assert result.status == "optimal"
    proof = loads(dumps(result.certificate))
    assert check(model, proof)
    doubt = F(1, 10**50) * abs(optimum)
    assert proof.lower - doubt <= optimum <= proof.upper + doubt
    assert proof.upper - proof.lower <= F(1, 10**digits) * max(1, abs(optimum))
    return result


@pytest.mark.parametrize("outliers", [[], [(1, 2, -60), (-1, 1, 45)], [(F(1, 1000), 0, -(10**4))]])
def test_a_probit_fit(outliers):
    rng, rows = Random(1), list(outliers)
    for _ in range(30):
        t = F(rng.randint(-20, 20), 10)
        label = 1 if 0.3 + t + rng.gauss(0, 1) > 0 else -1
        rows.append((label, label * t, 0))
    w, data = variables("w", 2), np.array(rows, object)
    model = Problem(maximize=log_normcdf(data[:, :2] @ w + data[:, 2]).sum())
    x = solve(model, digits=5).x
    assert_certified(model, fitted(rows, [float(x["w0"]), float(x["w1"])]))


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("x: max log_normcdf(x - 1e6) + log_normcdf(-x - 1e6)", 2 * plain(-1e6)[0]),
        ("x: max log_normcdf(x + 8) + log_normcdf(8 - x)", 2 * plain(8)[0]),
        ("x: max log_normcdf(x); x <= -1000", plain(-1000)[0]),
        ("x: min x; log_normcdf(x) >= log_normcdf(-50)", -50),
        ("x: max log_normcdf(1 - x^2)", plain(1)[0]),
        ("x y: max log_normcdf(x) + log_normcdf(y) + log_normcdf(-y)", -MP.log(4)),
    ],
)
def test_a_file_with_a_known_optimum(text, optimum):
    assert_certified(problem(text), F(str(optimum)))


def test_separated_data_have_no_best_fit():
    result = assert_certified(
        problem("a b: max log_normcdf(a + b) + log_normcdf(b - a) + log_normcdf(2*b)"), 0
    )
    assert result.attained is False


def test_the_other_verdicts():
    assert solve(problem("x: max x + log_normcdf(x)")).status == "unbounded"
    assert solve(problem("x: min x; log_normcdf(x) >= -1; x <= -2")).status == "infeasible"
    with pytest.raises(NotConvexError):
        solve(problem("x: min log_normcdf(x); -1 <= x <= 1"))


def test_scipy_knows_it_as_log_ndtr():
    (x,) = variables("x")
    assert scipy.special.log_ndtr(x).key == log_normcdf(x).key


def test_its_harmonic_constant_is_the_ratio_of_its_curvatures():
    ratio = float(plain(-1)[2] / plain(1)[2])
    assert ratio <= harmonic_constant(problem("x: max log_normcdf(x); -1 <= x <= 1")).value <= 1.1 * ratio


def test_taylor_models_hold_its_derivatives():
    (x,) = coordinates([(F(-2), F(-199, 100))])
    with precision(100):
        for model, value in zip(RECORD.derivatives(TAYLOR, x), plain(-2), strict=True):
            assert abs(MP.mpf(model.ball.mid()) - value) <= MP.mpf(model.ball.rad()) < 0.05


def test_coq_does_not_know_it(tmp_path):
    model = problem("x: max log_normcdf(x) - x^2")
    proof = prove(model, tmp_path / "proof", digits=10)
    assert proof.coq == "unsupported" and "log_normcdf" in proof.reason
