"""Semidefinite CVXPY models: known optima, duals, domains, and the comparison at run time."""

import warnings
from collections import Counter

import mpmath
import numpy as np
import pytest

from iriimai_verify import InputError, check, dumps, loads

cp = pytest.importorskip("cvxpy")

from iriimai_verify.adapters.cvxpy import answer, to_problem  # noqa: E402
from iriimai_verify.adapters.cvxpy.translation import matrices, spectral, trees  # noqa: E402
from tests.adapters.random_models import judged  # noqa: E402
from tests.adapters.random_semidefinite import MatrixTrees  # noqa: E402
from tests.adapters.test_cvxpy_atoms import agree  # noqa: E402

ctx = mpmath.mp.clone()
ctx.dps = 120
x, t = cp.Variable(2, name="x"), cp.Variable(name="t")
G = cp.Variable((2, 2), name="G")
S, P = cp.Variable((2, 2), symmetric=True, name="S"), cp.Variable((2, 2), PSD=True, name="P")
Q, R, H = (cp.Variable((n, n), PSD=True) for n in (3, 4, 7))
w = cp.Variable(5, nonneg=True)
V = np.vander(np.linspace(-1, 1, 5), 3)
#: Of quadratic regression on five points of [-1, 1].
INFORMATION = V.T @ cp.diag(w) @ V
DEFINITE, UNSTABLE = np.array([[2, 1], [1, 3]]), np.array([[1, 2], [0, -3]])


def solved(objective, *constraints, digits=30):
    model = cp.Problem(objective, list(constraints))
    with warnings.catch_warnings(action="ignore"):
        model.solve(method="iriimai", digits=digits)
    found = answer(model)
    assert check(loads(dumps(found.problem)), found.result.certificate).valid
    return found.result


def assert_encloses(result, optimum, digits=30):
    size = max(1, abs(optimum))
    lower, upper, slack = ctx.mpf(result.lower), ctx.mpf(result.upper), size * ctx.mpf(10) ** -110
    assert result.status == "optimal" and lower - slack <= optimum <= upper + slack
    assert upper - lower <= 2 * size * ctx.mpf(10) ** -digits


#: The optimum, the objective and the constraints.
KNOWN = {
    "Tsirelson's bound": (ctx.sqrt(8), cp.Maximize(R[0, 2] + R[0, 3] + R[1, 2] - R[1, 3]), cp.diag(R) == 1),
    "nuclear norm": (5, cp.Minimize(cp.normNuc(G)), G[0, 0] == 1, G[0, 1] == 2, G[1, 0] == 3),
    "spectral norm": (ctx.sqrt(10), cp.Minimize(cp.norm(G, 2)), G[0, 0] == 1, G[0, 1] == 2, G[1, 0] == 3),
    "D-optimal design": (ctx.log(4) - ctx.log(27), cp.Maximize(cp.log_det(INFORMATION)), cp.sum(w) == 1),
    "A-optimal design": (8, cp.Minimize(cp.tr_inv(INFORMATION)), cp.sum(w) == 1),
    "least of t^4 - 3t^2 + 1": (
        -1.25,
        cp.Maximize(t),
        cp.hstack([Q[0, 0] + t, Q[0, 1], 2 * Q[0, 2] + Q[1, 1], Q[1, 2], Q[2, 2]])
        == np.array([1, 0, -3, 0, 1]),
    ),
    "no interior": (
        0,
        cp.Maximize(sum(R[i, (i + 1) % 4] for i in range(4))),
        cp.diag(R) == 1,
        cp.sum(R) == 0,
    ),
    "only the symmetric part counts": (-4, cp.Minimize(G[0, 1]), G >> 0, cp.diag(G) == 1, G[1, 0] == 2),
    "and so in log_det": (ctx.log(0.75), cp.Maximize(cp.log_det(G)), np.array([[1, 1], [0, 1]]) == G),
    "lambda_max needs symmetry": (3, cp.Minimize(cp.lambda_max(G)), cp.diag(G) == 1, G[1, 0] == 2),
    "so does matrix_frac": (2, cp.Minimize(G[0, 1]), cp.matrix_frac(x, G) <= 1, G[1, 0] == 2, G <= 3),
    "an unused atom keeps its domain": (2, cp.Minimize(cp.trace(S) + 0 * cp.log_det(S)), S[0, 1] == 1),
    "a negative variable": (-2, cp.Maximize(cp.trace(N := cp.Variable((2, 2), NSD=True))), N[0, 1] == 1),
    "a scaled matrix": (0, cp.Minimize(cp.lambda_max((1 - t) * DEFINITE)), t <= 1),
    "constants are exact": (ctx.log(5) - 1, cp.Minimize(t), t >= cp.log_det(DEFINITE) - cp.tr_inv(DEFINITE)),
}


@pytest.mark.parametrize("name", KNOWN)
def test_a_known_optimum_is_enclosed(name):
    optimum, *model = KNOWN[name]
    assert_encloses(solved(*model), optimum)


def test_the_lovasz_number_of_a_heptagon():
    edges = [H[i, (i + 1) % 7] == 0 for i in range(7)]
    result, c = solved(cp.Maximize(cp.sum(H)), cp.trace(H) == 1, *edges, digits=100), ctx.cos(ctx.pi / 7)
    assert_encloses(result, 7 * c / (1 + c), 100)


def test_the_least_eigenvalue():
    assert_encloses(solved(cp.Maximize(cp.lambda_min(Q)), cp.trace(Q) <= 5, digits=100), ctx.mpf(5) / 3, 100)


def test_the_duals_of_an_infeasible_model_are_its_contradiction():
    above, falling = S >> np.eye(2), UNSTABLE.T @ S + S @ UNSTABLE << 0
    assert solved(cp.Minimize(0), above, falling).status == "infeasible"
    Y, Z = above.dual_value, falling.dual_value
    np.testing.assert_allclose(Y, UNSTABLE @ Z + Z @ UNSTABLE.T, atol=1e-12 * np.trace(Y))
    assert np.trace(Y) > 0 and min(*np.linalg.eigvalsh(Y), *np.linalg.eigvalsh(Z)) > -1e-12 * np.trace(Y)


def test_an_unbounded_model():
    assert solved(cp.Maximize(cp.log_det(P))).status == "unbounded"


@pytest.mark.parametrize("sense", [1, -1])
def test_the_duals_are_cvxpys(sense):
    stack = cp.Variable((2, 2, 2))
    cost = cp.sum_squares(G - UNSTABLE) + cp.sum_squares(S - UNSTABLE) + cp.sum_squares(stack + UNSTABLE)
    rules = [G >> DEFINITE, S << -DEFINITE, stack >> 0]
    agree(cp.Problem(cp.Minimize(cost) if sense > 0 else cp.Maximize(-cost), rules))


def test_the_worst_case_of_gradient_descent_in_pepit():
    """Drori and Teboulle proved 1/(4n + 2) for n steps of size 1/L."""
    pep = pytest.importorskip("PEPit").PEP()
    f = pep.declare_function(pytest.importorskip("PEPit.functions").SmoothConvexFunction, L=1)
    best, point = f.stationary_point(), pep.set_initial_point()
    pep.set_initial_condition((point - best) ** 2 <= 1)
    for _ in range(3):
        point = point - f.gradient(point)
    pep.set_performance_metric(f(point) - f(best))
    assert pep.solve(method="iriimai", verbose=0) == pytest.approx(1 / 14, abs=1e-14)


@pytest.mark.parametrize(("above", "optimum"), [(0.1 + 0.2, 1), (0.3 + 1e-9, 0)])
def test_an_asymmetry_forces_an_equality_unless_it_is_rounding(above, optimum):
    matrix = cp.bmat([[t, above * t], [0.3 * t, t]])
    assert float(solved(cp.Maximize(t), cp.lambda_max(matrix) <= 1.3).objective) == pytest.approx(optimum)


def test_matrix_frac_attains_nothing_at_a_singular_matrix():
    result = solved(cp.Minimize(cp.matrix_frac(x, P) + cp.trace(P)))
    assert_encloses(result, 0)
    assert not result.attained


def test_matrix_frac_needs_a_definite_matrix_somewhere():
    with pytest.raises(cp.SolverError, match="matrix_frac is definite"):
        solved(cp.Minimize(cp.matrix_frac(np.array([0, 1]), P)), np.diag([0, 1]) == P)


def test_few_variables_are_added():
    def added(atom):
        return len(to_problem(cp.Problem(cp.Minimize(atom))).variables) - atom.variables()[0].size

    long = cp.Variable((10, 2))
    assert (added(cp.sigma_max(long)), added(cp.normNuc(long))) == (1, 18)
    assert added(-cp.log_det(cp.diag(w))) == 0


@pytest.mark.parametrize(
    ("objective", "constraints", "cause"),
    [
        (t, [t * cp.lambda_max(DEFINITE) >= 1], r"constant that cannot be held exactly: write its \.value"),
        (t, [t >= cp.log_det(-DEFINITE)], "constant matrix in log_det is not positive definite"),
        (t, [S >> cp.sqrt(2) * np.eye(2)], "needs rational data"),
        (cp.real(cp.trace(cp.Variable((2, 2), hermitian=True))), [], "complex models"),
        (t, [S >> np.array([[0, 1j], [-1j, 0]])], "complex models"),
        (-cp.von_neumann_entr(P), [], "the atom von_neumann_entr is not supported"),
    ],
)
def test_a_refusal_names_its_cause(objective, constraints, cause):
    with pytest.raises(InputError, match=cause):
        solved(cp.Minimize(objective), *constraints)


CONVEX = {
    "lambda_max": cp.lambda_max(S),
    "lambda_sum_largest": cp.lambda_sum_largest(S, 1.5),
    "sigma_max": cp.sigma_max(S),
    "normNuc": cp.normNuc(S),
    "log_det": -cp.log_det(S),
    "matrix_frac": cp.matrix_frac(np.ones(2), S),
    "tr_inv": cp.tr_inv(S),
}


@pytest.mark.slow
@pytest.mark.parametrize("shift", [0.001, -0.001], ids=["loose", "tight"])
@pytest.mark.parametrize("name", CONVEX)
def test_a_wrong_matrix_for_an_atom_is_caught_at_run_time(name, shift, monkeypatch):
    def shifted(build, matrix):
        matrices.require_semidefinite(build, matrix + build.numbers(shift * np.eye(len(matrix))))

    monkeypatch.setattr(spectral, "require_semidefinite", shifted)
    with pytest.raises(cp.SolverError, match="disagrees"):
        solved(cp.Minimize(CONVEX[name]), S == DEFINITE, digits=10)


def test_a_matrix_that_is_read_by_one_triangle_is_caught_at_run_time(monkeypatch):
    monkeypatch.setattr(matrices, "symmetric_part", lambda matrix: matrix)
    with pytest.raises(cp.SolverError, match=r"constraints\[0\] exceeds its limit"):
        to_problem(cp.Problem(cp.Minimize(0), [G >> 0]))


def test_a_lost_symmetry_or_attribute_is_caught_at_run_time(monkeypatch):
    monkeypatch.setattr(spectral, "asymmetries", lambda matrix: [])
    monkeypatch.setattr(trees._Pass, "_bounds", lambda self, variable: None)
    for objective in (cp.lambda_max(G), cp.trace(P)):
        with pytest.raises(cp.SolverError, match="outside the domain"):
            to_problem(cp.Problem(cp.Minimize(objective)))


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1e-12, 1e-6, 1e6, 1e12])
@pytest.mark.parametrize("name", CONVEX)
def test_a_badly_scaled_matrix_raises_no_false_alarm(name, scale):
    assert solved(cp.Minimize(CONVEX[name]), np.array([[scale, 1], [1, 2 / scale]]) == S).status == "optimal"


@pytest.mark.parametrize("seeds", [range(2), pytest.param(range(2, 82), marks=pytest.mark.slow)], ids=str)
def test_random_models_get_their_own_verdict(seeds):
    endings = Counter(judged(seed, MatrixTrees) for seed in seeds)
    assert endings["optimal, as Clarabel finds"] >= len(seeds) / 2
    assert endings["refused"] + endings["no verdict"] <= len(seeds) / 10
