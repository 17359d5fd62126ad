"""The translation is about as large as the model."""

import tracemalloc

import numpy as np
import pytest
from scipy import sparse

cp = pytest.importorskip("cvxpy")
adapter = pytest.importorskip("iriimai_verify.adapters.cvxpy")

N = 1000
IDENTITY = cp.Constant(sparse.eye(N, format="csc"))
x, t = cp.Variable(N), cp.Variable()
SPARSE = {
    "quad_form": cp.quad_form(x, cp.psd_wrap(IDENTITY)),
    "scaled and transposed": cp.sum(-(cp.Parameter(value=2) * IDENTITY).T @ x),
}


@pytest.mark.parametrize("name", SPARSE)
def test_a_sparse_matrix_is_never_made_dense(name):
    adapter.to_problem(cp.Problem(cp.Minimize(cp.norm(x[:2]))))  # Loads what is loaded only on demand.
    tracemalloc.start()
    try:
        adapter.to_problem(cp.Problem(cp.Minimize(SPARSE[name])))
        assert tracemalloc.get_traced_memory()[1] < 8 * N * N
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("running", [cp.cumsum, cp.cummax, lambda u: cp.cumsum(cp.abs(u))])
def test_a_running_atom_has_linear_size(running):
    problem = adapter.to_problem(cp.Problem(cp.Minimize(t), [running(x[:100]) <= t]))
    assert max(len(row.body.variables) for row in problem.constraints) <= 10
    assert len(problem.constraints) < 120


def test_a_norm_has_affine_entries():
    problem = adapter.to_problem(cp.Problem(cp.Minimize(cp.norm(cp.hstack([cp.exp(t), cp.abs(x[0] - 1)])))))
    (norm,) = problem.objective.terms
    assert norm.arguments[0].is_quadratic


def test_dense_least_squares_is_exact():
    A, b = np.random.default_rng(0).integers(-99, 99, (2, 30, 8)) / 10
    b[:, 0] = A @ np.arange(8.0)
    model = cp.Problem(cp.Minimize(cp.sum_squares(A @ x[:8] - b[:, 0].round(1)) + 1))
    model.solve(method="iriimai")
    assert adapter.answer(model).result.exact == 1 and [*x.value[:8]] == [*range(8)]
