"""The sparse linear algebra, against dense algebra and against rationals."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest
from gmpy2 import mpq

from iriimai_verify.algebra.factorisation import fill, lu, selection, symmetric
from iriimai_verify.algebra.factorisation.lifting import LiftedCore
from iriimai_verify.algebra.factorisation.lu import LUFactors, Singular
from iriimai_verify.algebra.sparse import Sparse
from iriimai_verify.errors import Stalled
from iriimai_verify.solver import monitor as monitors
from iriimai_verify.solver.linear.newton import Projection
from iriimai_verify.solver.monitor import LimitReached, Monitor

sparse = Sparse.from_dense


def scattered(m, n, per_row, seed=0):
    random = np.random.default_rng(seed)
    return random.normal(size=(m, n)) * (random.random((m, n)) < per_row / n)


@pytest.mark.parametrize(
    ("m", "n", "per_row", "few_rows"),
    [(5, 9, 4, 300), (150, 300, 4, 300), (300, 100, 3, 300), (150, 300, 3, 20), (60, 90, 50, 20)],
    ids=["tiny", "several rounds", "by rows", "qdldl", "lapack"],
)
@pytest.mark.parametrize("curved", [False, True])
def test_the_newton_system_is_solved(m, n, per_row, few_rows, curved, monkeypatch):
    monkeypatch.setattr(symmetric, "_FEW_ROWS", few_rows)
    random, a, root = np.random.default_rng(1), scattered(m, n, per_row), scattered(n // 4, n, 2, 1)
    slack, q = np.arange(m) > m // 8, root.T @ root * curved
    # Two equalities are the same.
    a[0] = a[m // 8]
    whole = np.hstack([a, -np.eye(m)[:, slack]])
    projection = Projection(sparse(a), sparse(q) if curved else None, slack, Monitor())
    for _ in range(2):
        h, g = 10 ** random.uniform(-2, 2, whole.shape[1]), random.normal(size=(whole.shape[1], 2))
        r = whole @ random.normal(size=g.shape)
        u, prices = projection.solve(h, 3.0, g, r)
        bend = h[:, None] * u + whole.T @ prices
        bend[:n] += 3 * q @ u[:n]
        assert bend == pytest.approx(g, abs=1e-4)
        assert whole @ u == pytest.approx(r, abs=1e-4)


def test_the_predicted_fill_is_that_of_cholesky():
    upper = np.triu(scattered(200, 200, 4), 1)
    order = np.argsort(fill._minimum_degree(sparse(upper)))
    factor = np.linalg.cholesky((upper + upper.T + 30 * np.eye(200))[np.ix_(order, order)])
    predicted = fill.column_counts(sparse(upper), lambda: None)
    assert predicted.sum() == pytest.approx(np.count_nonzero(factor) - 200, rel=0.02)
    assert predicted.sum() < np.count_nonzero(np.linalg.cholesky(upper + upper.T + 30 * np.eye(200))) / 2


@pytest.mark.parametrize("limit", ["memory", "time"])
def test_a_factorisation_that_cannot_fit_is_refused_before_it_begins(limit, monkeypatch):
    n, random = 12_000, np.random.default_rng(0)
    places = np.unique(np.repeat(np.arange(n), 5) * n + random.integers(0, n, 5 * n))
    a = Sparse(places // n, places % n, np.ones(len(places)), (n, n))
    for module in (monitors, symmetric):
        monkeypatch.setattr(module, "available_bytes", lambda: 2**27 if limit == "memory" else 2**40)
    monitor = Monitor(time_limit=None if limit == "memory" else 20)
    with pytest.raises(LimitReached, match="too large" if limit == "memory" else "leaves no room"):
        Projection(a, None, np.zeros(n, bool), monitor)


@pytest.mark.parametrize("small", [0, 10**9], ids=["sparse", "dense"])
def test_the_basis_is_nonsingular_and_takes_all_it_can_of_the_heavy_columns(small, monkeypatch):
    monkeypatch.setattr(selection, "_SMALL", small)
    a = np.sign(scattered(120, 300, 6))
    a[0], a[:, 1] = a[1] - a[2], a[:, 2] + a[:, 3]
    heavy = np.arange(420) < 110
    weights = np.where(heavy, 1e4, 1e-4) * (np.arange(420) < 360)
    whole, chosen = np.hstack([a, np.eye(120)]), selection.heavy_basis(sparse(a), weights, Monitor())
    assert chosen.sum() == np.linalg.matrix_rank(whole[:, chosen]) == 120
    assert (chosen & heavy).sum() == np.linalg.matrix_rank(whole[:, heavy]) < 110


def rational_rows(size, digits):
    random = Random(size)

    def number():
        return mpq(
            random.randint(-(10**digits), 10**digits) or 1, random.choice([1, 3, 64, 1000]) * 10**digits
        )

    return {i: {j: number() for j in random.sample(range(size), 4)} | {i: 2 + number()} for i in range(size)}


def assert_solves(rows, solver, right):
    x, scale = solver.solve(right, False)
    assert {i: sum(a * x.get(j, 0) for j, a in row.items()) / scale for i, row in rows.items()} == right
    y, scale = solver.solve(right, True)
    assert {j: sum(row.get(j, 0) * y.get(i, 0) for i, row in rows.items()) / scale for j in rows} == right


@pytest.mark.parametrize("digits", [1, 17, 60])
@pytest.mark.parametrize("size", [Fraction(0), Fraction(1), Fraction(-(7**300), 11), Fraction(1, 13**200)])
def test_lifting_is_exact(digits, size):
    rows = rational_rows(30, digits)
    assert_solves(rows, LiftedCore(rows, list(rows), Monitor()), {i: mpq(size) * (i - 3) for i in rows})


def test_elimination_takes_over_where_floats_are_too_short_for_lifting(monkeypatch):
    monkeypatch.setattr(lu, "_LIFTED_ROWS", 2)
    rows = {i: {j: mpq(1, i + j + 1) for j in range(16)} for i in range(16)}
    with pytest.raises(Stalled):
        LiftedCore(rows, list(rows), Monitor())
    factors = LUFactors({i: dict(row) for i, row in rows.items()}, list(rows), Monitor())
    assert_solves(rows, factors, {i: mpq(i) for i in rows})
    rows = rational_rows(30, 3)
    rows[0] = {j: rows[1].get(j, 0) / mpq(3) + rows[2].get(j, 0) for j in rows[1].keys() | rows[2].keys()}
    with pytest.raises(Singular):
        LUFactors(rows, list(rows), Monitor())


def test_pairs_of_rows_from_abs_leave_nothing_to_lifting(monkeypatch):
    """Each t = w and t = -w gives w = 0, though no row or column has just one entry."""
    monkeypatch.setattr(lu, "_LIFTED_ROWS", 4)
    monkeypatch.setattr(lu, "LiftedCore", None)
    rows = {
        2 * k + i: {2 * k: mpq(1), 2 * k + 1: mpq(sign)} for k in range(9) for i, sign in enumerate((1, -4))
    }
    rows[18] = {j: mpq(j + 1, 7) for j in range(19)}
    factors = LUFactors({i: dict(row) for i, row in rows.items()}, list(rows), Monitor())
    assert_solves(rows, factors, {i: mpq(i, 3) for i in rows})
