"""The finish is right from any guess and in every arithmetic, so no verdict depends on the iterations."""

from fractions import Fraction
from random import Random

import gmpy2
import numpy as np
import pytest
from gmpy2 import mpfr, mpq

from iriimai_verify import check
from iriimai_verify.algebra.factorisation import lu
from iriimai_verify.algebra.factorisation.lu import LUFactors, Singular
from iriimai_verify.solver.linear import verdict
from iriimai_verify.solver.linear.program import Contradiction, ScaledProgram
from iriimai_verify.solver.monitor import Monitor
from tests.solver.linear.planted import planted

ARITHMETICS = {"floats": [0], "new variables": [1], "more bits": [2], "rationals": []}


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_a_random_active_set_is_mended(arithmetic, monkeypatch):
    attempts = verdict.Finish._attempts

    def chosen(finish, box):
        return [(lambda _: None, 1)] + [attempts(finish, box)[k] for k in ARITHMETICS[arithmetic]]

    monkeypatch.setattr(verdict.Finish, "_attempts", chosen)
    pivots = 0
    for seed in range(300, 370):
        case, monitor = planted(seed, size=7), Monitor()
        try:
            program = ScaledProgram(case.problem)
        except Contradiction:
            continue
        held, at_upper = np.random.default_rng(seed).random((2, program.n + program.m)) < 0.5
        with np.errstate(all="ignore"):
            certificate = verdict.Finish(program, monitor, held, at_upper).certificate()
        assert (certificate.status, certificate.exact) == (case.status, case.optimum), seed
        assert check(case.problem, certificate), seed
        pivots += monitor.pivots
    assert pivots > 100


@pytest.fixture(params=["sparse", "dense core"])
def either_path(request, monkeypatch):
    if request.param == "dense core":
        monkeypatch.setattr(lu, "_LEAST_WORK", 0)
        monkeypatch.setattr(lu, "_WORK_PER_ENTRY", 0)


def matrix(size, number=mpq):
    random = Random(size)
    rows = {
        i: {j: Fraction(random.randint(1, 9), 7) for j in random.sample(range(size), 3)} for i in range(size)
    }
    rows[0] = {}
    return {i: {j: number(mpq(a)) for j, a in (row | {i: Fraction(5)}).items()} for i, row in rows.items()}


def solution(factors, right, transposed):
    multiple, scale = factors.solve(right, transposed)
    return {j: value / scale for j, value in multiple.items()}


@pytest.mark.parametrize("noise", [0, 2.0**-150])
def test_factors_solve_both_ways(either_path, noise):
    with gmpy2.context(precision=256):
        number = mpfr if noise else mpq
        rows, factors = matrix(20), LUFactors(matrix(20, number), list(range(20)), Monitor(), noise)
        x, y = (solution(factors, {i: number(i) for i in rows}, way) for way in (False, True))
        for k in rows:
            assert abs(sum(a * x.get(j, 0) for j, a in rows[k].items()) - k) <= noise
            assert abs(sum(row.get(k, 0) * y.get(i, 0) for i, row in rows.items()) - k) <= noise


def test_a_singular_matrix_names_a_part_that_is_not(either_path):
    rows = matrix(12)
    rows[3] = {j: rows[4].get(j, 0) + rows[5].get(j, 0) for j in rows[4].keys() | rows[5].keys()}
    rows[7] = {}
    with pytest.raises(Singular) as raised:
        LUFactors({i: dict(row) for i, row in rows.items()}, list(range(12)), Monitor())
    kept = raised.value
    assert len(kept.rows) == len(kept.columns) == 10
    part = [[float(rows[i].get(j, 0)) for j in kept.columns] for i in kept.rows]
    assert np.linalg.matrix_rank(part) == 10
