"""The exact test for quadratics, on matrices whose answer is known by construction."""

import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpz_mat
from hypothesis import given, settings
from hypothesis import strategies as st

from iriimai_verify.algebra.dense import dense_negative_direction
from iriimai_verify.algebra.semidefinite import combination, form, gram, negative_direction

TINY = Fraction(1, 10**60)


def matrix(array):
    rows = {f"x{i}": {f"x{j}": Fraction(c) for j, c in enumerate(row)} for i, row in enumerate(array)}
    return combination([(1, rows)])


def lowered(rows, amount):
    return combination([(1, rows), (-amount, {a: {a: Fraction(1)} for a in rows})])


def is_refuted(rows):
    d = negative_direction(rows)
    return d is not None and form(rows, d) < 0


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.tuples(st.sampled_from([1, 1, 1, -1]), st.lists(st.integers(-2, 2), min_size=4, max_size=4)))
)
def test_both_methods_agree_with_the_characteristic_polynomial(squares):
    array = sum((sign * np.outer(a, a) for sign, a in squares), np.zeros((4, 4), int)).tolist()
    semidefinite = all(c >= 0 for c in (-fmpz_mat(array)).charpoly().coeffs())
    rows = matrix(array)
    for method in (negative_direction, dense_negative_direction):
        d = method(rows)
        assert d is None if semidefinite else form(rows, d) < 0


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
