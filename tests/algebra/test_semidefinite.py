"""The exact test for quadratics, on matrices whose answer is known by construction."""

import subprocess
import sys
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from flint import fmpq_mat, fmpz_mat
from hypothesis import given, settings
from hypothesis import strategies as st

from iriimai_verify.algebra import cholesky
from iriimai_verify.algebra.cholesky import Factor, witness
from iriimai_verify.algebra.echelon import independent
from iriimai_verify.algebra.semidefinite import combination, form, gram, negative_direction
from iriimai_verify.model.conversions import to_fmpq

TINY = Fraction(1, 10**60)


def matrix(array):
    rows = {f"x{i}": {f"x{j}": Fraction(c) for j, c in enumerate(row)} for i, row in enumerate(array)}
    return combination([(1, rows)])


def lowered(rows, amount):
    return combination([(1, rows), (-amount, {a: {a: Fraction(1)} for a in rows})])


def is_refuted(rows):
    d = negative_direction(rows)
    return d is not None and form(rows, d) < 0


def is_witnessed(rows, bits):
    """Cholesky's verdict, once its witness has been verified."""
    found = witness(rows, bits)
    if not isinstance(found, Factor):
        assert form(rows, found) < 0
        return False
    kept = found.columns
    assert len(kept) == fmpq_mat([[to_fmpq(row.get(b, 0)) for b in rows] for row in rows.values()]).rank()
    for a in kept:
        rest = {
            b: found.scale * rows[a].get(b, 0) - sum(l.get(a, 0) * l.get(b, 0) for l in kept.values())
            for b in kept
        }
        assert 2 * rest[a] > sum(map(abs, rest.values()))
    return True


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.tuples(st.sampled_from([1, 1, 1, -1]), st.lists(st.integers(-2, 2), min_size=4, max_size=4)))
)
def test_both_methods_agree_with_the_characteristic_polynomial(squares):
    array = sum((sign * np.outer(a, a) for sign, a in squares), np.zeros((4, 4), int)).tolist()
    semidefinite = all(c >= 0 for c in (-fmpz_mat(array)).charpoly().coeffs())
    rows = matrix(array)
    assert negative_direction(rows) is None if semidefinite else is_refuted(rows)
    if rows:
        assert is_witnessed(rows, 8) == semidefinite


@pytest.mark.parametrize("seed", range(40))
def test_the_witness_holds_on_sparse_matrices_of_any_rank_and_scale(seed, monkeypatch):
    monkeypatch.setattr(cholesky, "_PANEL", 3)
    random, n = Random(seed), 14
    units = [Fraction(7) ** random.randint(-9, 9) for _ in range(n)]
    forms = [
        {
            f"x{j}": units[j] * random.randint(1, 99)
            for j in random.sample(range(n), random.randint(2, 2 + seed % 9))
        }
        for _ in range(random.randint(1, 2 * n))
    ]
    rows = gram((1, a) for a in forms)
    assert is_witnessed(rows, 16)
    assert is_witnessed(lowered(rows, TINY), 16) == (len(independent(rows)) == len(rows))


@pytest.mark.parametrize(("size", "rank"), [(40, 1), (40, 39), (62, 31)])
def test_a_dense_singular_matrix_passes_and_its_nearest_neighbour_fails(size, rank):
    factor = np.random.default_rng(rank).integers(-9, 10, (rank, size)).astype(object)
    factor *= np.array([10 ** (k % 5) for k in range(size)], dtype=object)
    rows = matrix((factor.T @ factor).tolist())
    assert negative_direction(rows) is None
    assert is_refuted(lowered(rows, TINY))


def test_a_matrix_too_ill_conditioned_for_floats():
    hilbert = matrix([[Fraction(1, i + j + 1) for j in range(30)] for i in range(30)])
    assert negative_direction(lowered(hilbert, TINY)) is None
    assert is_refuted(lowered(hilbert, Fraction(1, 10**40)))


@pytest.mark.parametrize("size", [200, pytest.param(10_000, marks=pytest.mark.slow)])
def test_a_long_band_that_is_not_diagonally_dominant(size):
    differences = [{f"x{i + k}": Fraction(c) for k, c in enumerate((1, -2, 1))} for i in range(size)]
    rows = gram((Fraction(1 + i % 97, 7), a) for i, a in enumerate(differences))
    assert negative_direction(rows) is None
    assert negative_direction(lowered(rows, -Fraction(1, 1000))) is None
    assert is_refuted(lowered(rows, Fraction(1, 10**6)))


@pytest.mark.slow
@pytest.mark.parametrize("rank", [250, 500])
def test_500_dense_variables(rank):
    factor = np.random.default_rng(0).integers(-99, 100, (rank, 500))
    assert negative_direction(matrix((factor.T @ factor).tolist())) is None


def test_linear_and_small_quadratic_problems_need_neither_numpy_nor_flint():
    code = """
import sys
from iriimai_verify import harmonic_constant, require_convex
from iriimai_verify.model.expression import variable
from iriimai_verify.model.problem import Problem
x, y = variable("x"), variable("y")
for objective in (x + y, (x + 3 * y) ** 2):
    problem = Problem(minimize=objective, subject_to=[x >= y])
    require_convex(problem)
    harmonic_constant(problem)
print(sorted({"numpy", "flint"} & sys.modules.keys()))
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"
