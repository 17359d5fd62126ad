"""Each atom and constraint, against CVXPY's own evaluation and its double-precision solver."""

import warnings

import numpy as np
import pytest
from scipy import sparse

cp = pytest.importorskip("cvxpy")
adapter = pytest.importorskip("iriimai_verify.adapters.cvxpy")

M = np.array([[1.0, -2, 0.5], [0.25, 3, -1]])
P = np.array([[2.0, 1, 0], [1, 2, 0], [0, 0, 1]])
w = np.array([0.5, 1.5, 1])
S = cp.Constant(sparse.csc_array(M * (M > 0)))

#: Functions of a matrix X of 2 by 3 and a vector x of 3.
AFFINE = {
    "index": lambda X, x: X[::-1, 1:] + X[[0, 1], [2, 0]] + x[w > 0.7],
    "reshape": lambda X, x: cp.reshape(X, (3, 2), order="F") - 2 * cp.reshape(X, (3, 2), order="C") + X.T / 4,
    "stack": lambda X, x: cp.hstack([cp.vstack([X, x]), np.ones((3, 1)), cp.concatenate([X, X[:1]], axis=0)]),
    "diagonals": lambda X, x: (
        cp.diag(x, 1)[:3, 1:] @ w + cp.diag(X.T @ M) + cp.vec(cp.upper_tri(X.T @ M), "F")
    ),
    "sums": lambda X, x: (
        cp.sum(X, axis=0) + cp.sum(X, axis=1, keepdims=True) + cp.trace(X @ M.T) + cp.mean(x)
    ),
    "running sums": lambda X, x: cp.cumsum(X, axis=1) + cp.cumsum(X, axis=0)[:, ::-1] + cp.diff(x)[0],
    "products": lambda X, x: cp.multiply(M, X) @ w + sparse.csr_array(M) @ x + x @ M.T + (x / w) @ w,
    "sparse factors": lambda X, x: (
        X @ sparse.csc_array(M.T) + x @ sparse.coo_array(M.T) + sparse.csr_array(M) @ X.T
    ),
    "sparse expressions": lambda X, x: (
        (cp.Parameter(value=3) * S - S / 4) @ x
        + x @ (S * 0.5).T
        + M @ (cp.diag(w) @ x)
        + X @ cp.psd_wrap(P) @ w
    ),
    "axes": lambda X, x: cp.transpose(S, (0, 1)) @ x + x @ cp.transpose(S, (1, 0)),
    "long running sums": lambda X, x: cp.cumsum(np.arange(20.0)[:, None] % 7 @ x[None] + cp.sqrt(2), axis=0),
    "kron": lambda X, x: cp.kron(M, X) - 3 * cp.kron(X, M),
    "convolve": lambda X, x: cp.convolve(w[:2], x),
    "three axes": lambda X, x: cp.sum(np.stack([M.T, 2 * M.T]) @ cp.broadcast_to(X, (2, 2, 3)), axis=(0, 2)),
}
CONVEX = {
    "abs": lambda X, x: cp.abs(X - M) + cp.pos(x - 1) + cp.neg(x),
    "maximum": lambda X, x: cp.maximum(X, x, 1) - cp.minimum(X, 0.75),
    "max": lambda X, x: cp.max(X, axis=0) - cp.min(X) + cp.cummax(x),
    "norm1": lambda X, x: cp.norm(X - M, 1, axis=0) + cp.norm(X, 1) + cp.tv(x),
    "norm_inf": lambda X, x: cp.norm(X - M, "inf", axis=1) + cp.norm_inf(x),
    "norm2": lambda X, x: cp.norm(X - M, 2, axis=1) + cp.norm(X, "fro"),
    "pnorm": lambda X, x: cp.pnorm(x + w, 3) + cp.pnorm(X, 4) + cp.pnorm(x - 2, 1.5),
    "concave pnorm": lambda X, x: -cp.pnorm(x, 0.5) - cp.harmonic_mean(X[0]),
    "squares": lambda X, x: cp.sum_squares(X - M, axis=0) + cp.quad_form(x, P) + cp.square(x - w),
    "quad_over_lin": lambda X, x: cp.quad_over_lin(X - M, x[0]),
    "powers": lambda X, x: x**3 + x**4 + x**1.5 - x ** (1 / 3) + cp.inv_pos(x) + x**-0.5 + x**0 + x**1,
    "geo_mean": lambda X, x: -cp.geo_mean(x) - cp.geo_mean(X[0], [1, 0, 2]) + cp.inv_prod(X[1]),
    "exp": lambda X, x: cp.exp(X) + cp.logistic(x) - cp.log(x) - cp.log1p(X),
    "log_sum_exp": lambda X, x: cp.log_sum_exp(X, axis=0) + cp.log_sum_exp(x),
    "entropy": lambda X, x: cp.kl_div(X[0], x) + cp.rel_entr(X[1], w) - cp.entr(x) + cp.rel_entr(w, x),
    "huber": lambda X, x: cp.huber(X - M, 0.5) + cp.huber(cp.Constant(w), 1),
    "sum_largest": lambda X, x: cp.sum_largest(X, 2) - cp.sum_smallest(x, 1.5) + cp.sum_largest(w, 2),
    "xexp": lambda X, x: cp.xexp(cp.abs(x)),
    "nested": lambda X, x: cp.square(cp.pos(x - 1)) + cp.exp(cp.norm(X[0])) - cp.sqrt(cp.min(X)),
    "nested norms": lambda X, x: cp.norm(cp.abs(x - w) + cp.exp(X[1])) + cp.inv_pos(cp.geo_mean(x)),
}
GEOMETRIC = {
    "posynomial": lambda X, x: cp.sum(cp.multiply(X, abs(M))) + x[0] / x[1] ** 0.3 + cp.sum(abs(M) @ x),
    "products": lambda X, x: cp.prod(x) + cp.geo_mean(X[0]) + cp.sum(cp.gmatmul(M, x)) + cp.cumprod(x)[1],
    "norms": lambda X, x: cp.pnorm(x, 3) + cp.sum_squares(X) + cp.norm1(x) + cp.trace(X @ X.T),
    "max": lambda X, x: cp.max(X) + cp.maximum(x[0], x[1] * x[2]) / cp.min(x),
    "others": lambda X, x: cp.exp(x[0]) / cp.one_minus_pos(x[1] / 4) / cp.sqrt(x[2]),
}


def agree(model, gp=False, places=3e-4):
    """Solve both ways, and compare the status, the value, the point and the duals."""

    def outcome():
        duals = [part.value for c in model.constraints for part in c.dual_variables]
        return [v.value.toarray() if sparse.issparse(v.value) else v.value for v in model.variables()] + duals

    with warnings.catch_warnings(action="ignore"):
        model.solve(solver="CLARABEL", gp=gp, tol_gap_abs=1e-10, tol_gap_rel=1e-10)
        value, theirs = model.solution.opt_val, outcome()
        assert model.solve(method="iriimai", digits=20, gp=gp) == pytest.approx(value, rel=1e-6, abs=1e-7)
        assert model.status == "optimal"
        for ours, expected in zip(outcome(), theirs, strict=True):
            assert np.shape(ours) == np.shape(expected)
            np.testing.assert_allclose(ours, expected, atol=places, rtol=places)


@pytest.mark.parametrize("name", AFFINE)
def test_an_affine_atom_has_cvxpys_value(name):
    X, x = cp.Variable((2, 3)), cp.Variable(3)
    image = AFFINE[name](X, x)
    y = cp.Variable(image.shape)
    point = np.arange(9.0) ** 2 - 7
    cp.Problem(cp.Minimize(0), [y == image, point[:6].reshape(2, 3) == X, x == point[6:]]).solve(
        method="iriimai"
    )
    np.testing.assert_allclose(y.value, image.value, rtol=1e-14, strict=True)


@pytest.mark.slow
@pytest.mark.parametrize("name", CONVEX)
def test_a_convex_atom_gives_the_same_answer(name):
    X, x = cp.Variable((2, 3)), cp.Variable(3)
    f = CONVEX[name](X, x)
    weights = 1 + np.arange(f.size).reshape(f.shape) / 7
    cost = (
        cp.sum(cp.multiply(weights, f)) + 3 * cp.sum_squares(X - abs(M) - 1) + 3 * cp.sum_squares(x - 2 * w)
    )
    agree(cp.Problem(cp.Minimize(cost), [cp.sum(x) == 4.1, cp.sum(X, axis=1) >= 7]))


@pytest.mark.slow
@pytest.mark.parametrize("name", GEOMETRIC)
def test_a_geometric_atom_gives_the_same_answer(name):
    X, x = cp.Variable((2, 3), pos=True), cp.Variable(3, pos=True)
    cost = GEOMETRIC[name](X, x) + cp.sum(X + X**-1) + cp.sum(x + x**-2)
    agree(cp.Problem(cp.Minimize(cost), [x[0] * x[1] ** 2 == 3, x[1] == 0.7 * x[2], X[0, 0] >= 2]), gp=True)


CONSTRAINTS = {
    "inequalities": lambda X, x: [X <= 1, cp.NonNeg(x - 2.5), cp.norm(x) <= 4.5, cp.Zero(X[0, 0] - 0.5)],
    "irrational": lambda X, x: [x[0] == cp.sqrt(2)],
    "SOC": lambda X, x: [cp.SOC(x[:2] - 1, X, axis=1)],
    "SOC by columns": lambda X, x: [cp.SOC(x - 1, X), cp.SOC(x[0], x[1:])],
    "SOC at the apex": lambda X, x: [cp.SOC(x[0] - 9, X[0, :2] / 9), x[0] <= 20],
    "ExpCone": lambda X, x: [cp.ExpCone(X, np.ones((2, 3)), cp.vstack([x, x + 1]))],
    "PowCone3D": lambda X, x: [cp.PowCone3D(X[0], X[1], -3 * x, [0.2, 1 / 3, 0.5])],
    "PowConeND": lambda X, x: [cp.PowConeND(X, 3 * x[:2], np.array([[0.2, 0.3, 0.5], [1 / 3] * 3]), axis=1)],
}


@pytest.mark.slow
@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("name", CONSTRAINTS)
def test_a_constraint_has_cvxpys_duals(name, sense):
    X, x = cp.Variable((2, 3)), cp.Variable(3)
    cost = cp.sum_squares(X - abs(M) - 1) + cp.sum_squares(x - 2 * w)
    agree(cp.Problem(cp.Minimize(cost) if sense > 0 else cp.Maximize(-cost), CONSTRAINTS[name](X, x)))


@pytest.mark.parametrize(
    "attribute",
    [
        {"nonneg": True},
        {"nonpos": True},
        {"symmetric": True},
        {"diag": True},
        {"sparsity": ([0, 1], [1, 1])},
        {"bounds": [np.array([[2, -np.inf], [0, 0]]), 2.5]},
        {"bounds": [cp.Parameter(value=0.5), None]},
    ],
    ids=lambda attribute: next(iter(attribute)),
)
def test_an_attribute_of_a_variable_holds(attribute):
    X = cp.Variable((2, 2), **attribute)
    agree(cp.Problem(cp.Minimize(cp.sum_squares(X - M[:, :2]))))


@pytest.mark.parametrize("p", [2, 3, 4, 6, 2.5, -1, -2])
def test_a_power_has_cvxpys_domain(p):
    x = cp.Variable()
    agree(cp.Problem(cp.Minimize(x**p + cp.square(x + 3))))
