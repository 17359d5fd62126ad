"""Semidefinite programs with known answers, and the block's derivatives against plain formulas."""

import numpy as np
import pytest

from iriimai_verify import Problem, check, exp, log, norm, solve, total, variables
from iriimai_verify.algebra.arrays import middles
from iriimai_verify.certificate import dumps, loads
from iriimai_verify.model.arithmetic import context
from iriimai_verify.model.constraint import MatrixInequality
from iriimai_verify.model.conversions import from_mpf
from iriimai_verify.model.expression import Expr
from iriimai_verify.solver import monitor
from iriimai_verify.solver.curved.form import working_form
from iriimai_verify.solver.curved.systems import dense
from iriimai_verify.solver.engine.matrices import Matrices
from iriimai_verify.turns import precision

MP = context(150)
x, y, z = variables("x y z")
X = variables("X", (4, 4), symmetric=True)


def semidefinite(*rows):
    return np.array(rows, object) * (0 * x + 1) >> 0


HYPERBOLA = semidefinite([x, 1], [1, y])
ANSWERS = {
    "hyperbola": (x + 2 * y, [HYPERBOLA], MP.sqrt(8)),
    "beside a smooth objective": (exp(x) + exp(y), [HYPERBOLA], 2 * MP.e),
    "beside a logarithm": (-log(z), [semidefinite([x, z], [z, y]), x + 2 * y <= 1], MP.log(8) / 2),
    "beside a norm": (norm([x, y]), [HYPERBOLA], MP.sqrt(2)),
    "beside a maximum": (abs(x - 3) + 18 * y, [HYPERBOLA], MP.sqrt(72) - 3),
    "beside a disc": (-z, [semidefinite([x, z], [z, y]), x**2 + y**2 <= 1], -MP.sqrt(0.5)),
    "not attained": (x, [HYPERBOLA], MP.zero),
    "a common kernel": (-X[0, 1], [X >> 0, X.sum() == 0, *(X[i, i] == 1 for i in range(4))], -MP.one),
    "a direction that costs nothing": (
        x + 3 * y,
        [semidefinite([x + z, 1 - z, 0], [1 - z, x + z, 1], [0, 1, y])],
        MP.sqrt(6) - 1,
    ),
}


#: A dual without an interior leaves no room to show that the optimum is attained, or that it is not.
NO_ROOM = {"not attained", "a direction that costs nothing"}


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=pytest.mark.slow) if "kernel" in n else n for n in ANSWERS]
)
def test_the_bounds_hold_the_optimum(name):
    objective, rows, optimum = ANSWERS[name]
    problem = Problem(minimize=objective, subject_to=rows)
    result = solve(problem, digits=40)
    assert result.status == "optimal", result.reason
    assert result.certificate.lower <= from_mpf(optimum) <= result.certificate.upper
    assert check(problem, loads(dumps(result.certificate)))
    assert result.attained is (True if name not in NO_ROOM else None)


def test_the_steps_grow_like_the_logarithm_of_the_digits():
    problem = Problem(minimize=x + 2 * y, subject_to=[HYPERBOLA])
    few, many = (solve(problem, digits=digits) for digits in (30, 3000))
    assert many.status == "optimal" and many.iterations < few.iterations + 30


def test_a_duality_gap_leaves_true_bounds():
    result = solve(
        Problem(minimize=x, subject_to=[semidefinite([0, x, 0], [x, y, 0], [0, 0, x + 1])]), digits=20
    )
    assert result.status == "unproved"
    assert -1.001 < result.lower <= -1 and 0 <= result.upper < 1


def test_an_irrational_face_leaves_the_bound_that_can_be_had():
    """Only x = √2 is feasible."""
    rows = [semidefinite([2, x], [x, 1]), semidefinite([x, 2], [2, 2 * x])]
    result = solve(Problem(minimize=x, subject_to=rows), digits=20)
    assert result.status == "unproved" and result.upper is None
    assert MP.sqrt(2) - 1e-20 < result.lower <= MP.sqrt(2)


def test_a_ray_on_the_boundary_of_the_cone():
    rows = [semidefinite([49 * x + 1, 91 * x + y], [91 * x + y, 169 * x + 1])]
    result = solve(Problem(maximize=x + y, subject_to=rows))
    assert result.status == "unbounded" and result.ray["y"] <= 0


@pytest.mark.parametrize("rows", [([x, y], [y, 0]), ([x + z, 1, y], [1, z, y], [y, y, 0])])
def test_a_ray_within_a_face(rows):
    assert solve(Problem(maximize=x, subject_to=[semidefinite(*rows)]), digits=12).status == "unbounded"


def test_a_problem_too_large_for_memory_gets_a_reason(monkeypatch):
    monkeypatch.setattr(monitor, "available_bytes", lambda: 2**27)
    big = variables("Y", (60, 60), symmetric=True)
    result = solve(Problem(minimize=np.trace(big), subject_to=[big >> np.ones((60, 60), int)]))
    assert result.status == "limit" and "too large" in result.reason and not result.iterations


def slopes(kind, rng, k):
    if kind == "rank one":
        return np.outer(*[rng.integers(1, 5, k)] * 2)
    full = rng.integers(-5, 6, (k, k)) * (rng.random((k, k)) < {"dense": 1, "sparse": 0.05}.get(kind, 1))
    if kind == "a row":
        full[np.arange(k) != rng.integers(k)] = 0
    return full + full.T


@pytest.mark.parametrize("bits", [53, 200])
@pytest.mark.parametrize("kind", ["dense", "sparse", "rank one", "a row"])
def test_the_derivatives_and_factors_of_the_barrier(kind, bits):
    rng, k, w = np.random.default_rng(1), 9, variables("w", 12)
    pencils = [[slopes(kind, rng, k) for _ in w] for _ in range(2)]
    rows = [total_matrix(F, w) + 400 * np.eye(k, dtype=int) >> 0 for F in pencils]
    point, direction = rng.random(12), rng.normal(size=12)
    (stack,) = working_form(Problem(minimize=total(w), subject_to=rows)).stacks(bits)
    with precision(bits):
        at, along = (v if bits == 53 else middles(v) for v in (point, direction))
        block = Matrices.inside(stack, at)
        gradient, hessian = block.gradient.astype(float), dense(block.hessian(), 12, at).astype(float)
        factors, _ = block.factors(along).at(0.5)
    values = [400 * np.eye(k) + np.tensordot(point, F, 1) for F in pencils]
    scaled = np.array(
        [[np.linalg.solve(value, slope) for slope in F] for value, F in zip(values, pencils, strict=True)]
    )
    assert gradient == pytest.approx(-np.einsum("biaa->i", scaled))
    assert hessian == pytest.approx(np.einsum("biac,bjca->ij", scaled, scaled))
    assert factors.prod() == pytest.approx(
        np.linalg.det(np.eye(k) + np.einsum("i,biac->bac", direction / 2, scaled)).prod()
    )


def total_matrix(slopes, w):
    return sum((v * slope for v, slope in zip(w[1:], slopes[1:], strict=True)), w[0] * slopes[0])


def test_a_huge_order_is_refused_before_any_work(monkeypatch):
    monkeypatch.setattr(monitor, "available_bytes", lambda: 2**33)
    huge = MatrixInequality(Expr(), order=10**4, entries={(0, 0): x})
    result = solve(Problem(minimize=x, subject_to=[huge]))
    assert result.status == "limit" and "order 10,000" in result.reason
