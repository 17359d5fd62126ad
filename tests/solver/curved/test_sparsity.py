"""Large sparse problems, and the sparse algebra on small ones whose answers are known."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest

from iriimai_verify import Problem, cosh, logsumexp, solve, total, variables, xlogx
from iriimai_verify.algebra import balls, elimination
from iriimai_verify.algebra.arrays import middles
from iriimai_verify.algebra.factorisation import long
from iriimai_verify.algebra.factorisation.symmetric import Symmetric
from iriimai_verify.algebra.sparse import Sparse
from iriimai_verify.errors import Stalled
from iriimai_verify.model.arithmetic import Floats, context
from iriimai_verify.model.conversions import from_mpf
from iriimai_verify.model.evaluation import Evaluator
from iriimai_verify.solver.curved import systems
from iriimai_verify.solver.curved.arrays import numbers
from iriimai_verify.solver.curved.functions import Functions, Jets
from iriimai_verify.solver.curved.proof import dual
from iriimai_verify.solver.engine.curvature import Curvature, gram
from iriimai_verify.solver.monitor import Monitor
from iriimai_verify.turns import precision
from tests.references import agrees
from tests.solver.curved.corpus import problem
from tests.solver.curved.test_planted import unproved_among

MP = context(150)


@pytest.fixture
def all_sparse(monkeypatch):
    """Every problem counts as large."""
    for module, name in ((long, "FEW"), (systems, "_SMALL"), (elimination, "_SLOWER")):
        monkeypatch.setattr(module, name, 0)
    for module, name in ((elimination, "FEW_ROWS"), (balls, "FEW_ROWS")):
        monkeypatch.setattr(module, name, 1)


@pytest.mark.parametrize("bits", [53, 200])
def test_derivatives_agree_with_those_taken_term_by_term(all_sparse, bits):
    names = [f"x{j}" for j in range(12)]
    long = " + ".join(f"{j + 1}*{name}/50" for j, name in enumerate(names))
    many = " + ".join(f"exp({a}) + log(1 + exp({a} - x0)) + {a}^1.5 - log({a}) + {a}*log({a})" for a in names)
    texts = [
        many,
        f"cosh({long}) + x1*x2 + log(2)",
        f"log({many})*sqrt(x0^2 + x1^2)/({long})",
        "x3^sqrt(2) + x4",
    ]
    fs = [problem(f"{' '.join(names)}: min {text}").objective for text in texts]
    index, point = {name: j for j, name in enumerate(names)}, [Fraction(j + 3, 7) for j in range(12)]
    weights, expected = [Fraction(k - 2, 3) + 1 for k in range(4)], np.zeros((12, 12))
    with precision(bits):
        together, x = Functions(fs, index, bits), numbers(point, bits)
        jets = Jets(together, x)
        values, jacobian = jets.values, jets.jacobian.dense()
        hessian = systems.dense(jets.hessian(numbers(weights, bits)), 12, x).astype(float)
        summed = jets.gradient(numbers(weights, bits)).astype(float)
        there, rates = Jets(together, x / 2).along(x / 4)(2)
    assert summed == pytest.approx(numbers(weights, 53) @ jacobian.astype(float))
    for i, f in enumerate(fs):
        jet = Evaluator(f, index, Floats()).jet(list(map(float, point)))
        gradient = np.array([jet.gradient.get(j, 0) for j in range(12)])
        assert [float(values[i]), float(there[i])] == pytest.approx([jet.value] * 2)
        assert jacobian[i].astype(float) == pytest.approx(gradient)
        assert float(rates[i]) == pytest.approx(gradient @ x.astype(float) / 4)
        for (a, b), entry in jet.hessian.items():
            expected[a, b] = expected[b, a] = expected[a, b] + float(weights[i]) * entry
    assert hessian == pytest.approx(expected)


def test_planted_problems_in_sparse_algebra(all_sparse):
    assert not unproved_among(range(60, 72))


def uniform_entropy(n):
    """The uniform distribution has the mean that is asked for."""
    x = variables("x", n)
    mean = total(j * a for j, a in enumerate(x)) == Fraction(n - 1, 2)
    return Problem(minimize=total(map(xlogx, x)), subject_to=[total(x) == 1, mean]), -MP.log(n)


def staircase(n):
    """Many equalities: the n equal steps from 0 to n."""
    x, u = variables("x", n + 1), variables("u", n)
    steps = [x[j + 1] == x[j] + u[j] for j in range(n)]
    return Problem(minimize=total(map(cosh, u)), subject_to=[x[0] == 0, x[n] == n, *steps]), n * MP.cosh(1)


def long_rows(n):
    """An inequality and an atom that hold every variable."""
    x = variables("x", n)
    objective = logsumexp(x) + total(a * a for a in x) / n
    return Problem(minimize=objective, subject_to=[total(x) >= n]), 2 + MP.log(n)


@pytest.mark.parametrize(
    ("family", "n"),
    [
        (uniform_entropy, 200),
        (staircase, 80),
        (long_rows, 70),
        pytest.param(uniform_entropy, 5000, marks=pytest.mark.slow),
        pytest.param(staircase, 500, marks=pytest.mark.slow),
        pytest.param(long_rows, 300, marks=pytest.mark.slow),
    ],
)
def test_sparse_families(family, n):
    large, best = family(n)
    result = solve(large)
    assert result.status == "optimal"
    assert agrees(result.objective, from_mpf(best), 50)
    assert result.attained and result.x_error < 1e-50


def test_a_term_that_is_too_wide_to_certify_gets_a_reason_and_a_bound(monkeypatch):
    monkeypatch.setattr(dual, "MOST_DENSE", 100)
    wide, best = long_rows(160)
    result = solve(wide)
    assert result.status == "limit"
    assert "too large to certify: one term holds 160 variables" in result.reason
    assert best < result.upper < best + 1e-50


def test_dense_equalities_are_settled_exactly():
    rng, x = Random(0), variables("x", 60)
    rows = [total(rng.randint(-9, 9) * (a - 1) for a in x) for _ in range(45)]
    for redundant in ([], [rows[0] - rows[1] == 0]):
        result = solve(
            Problem(minimize=total(map(xlogx, x)) - total(x), subject_to=[u == 0 for u in rows] + redundant)
        )
        assert result.status == "optimal" and result.lower <= -60 <= result.upper


def test_many_long_rows_in_a_few_columns_need_no_dense_matrix(monkeypatch):
    """Each row has 20 shared columns and one of its own, as the cones of a minimax fit have."""
    count, shared = 160, 20
    random = np.random.default_rng(0)
    matrix = np.hstack([random.normal(size=(count, shared)), np.eye(count)])
    weights, right = random.uniform(1, 2, count), random.normal(size=(count + shared, 1))
    i, j = np.nonzero(matrix)
    with precision(128):
        rows = Sparse(i, j, middles(matrix[i, j]), matrix.shape)
        ridge = Curvature((Sparse.from_diagonal(middles(np.ones(count + shared))),))
        nothing = Sparse(i[:0], j[:0], middles(weights[:0]), (0, count + shared))
        monkeypatch.setattr(systems, "_whole", None)
        hessian = gram(rows, middles(weights)) + ridge
        found = systems.Saddle(Monitor()).solve(hessian, nothing, middles(weights[:0]), middles(right))
    expected = np.linalg.solve(matrix.T * weights @ matrix + np.eye(count + shared), right)
    assert found.astype(float) == pytest.approx(expected, abs=1e-10)


def test_a_zero_pivot_in_floats_brings_pivoting_and_not_long_arithmetic(monkeypatch):
    def stalls(*_):
        raise Stalled

    monkeypatch.setattr(Symmetric, "factorise", stalls)
    diagonal, none = np.arange(1.0, 201), np.zeros(0, int)
    hessian, rows = Curvature((Sparse.from_diagonal(diagonal),)), Sparse(none, none, np.zeros(0), (0, 200))
    found = systems.Saddle(Monitor()).solve(hessian, rows, np.zeros(0), diagonal[:, None])
    assert found == pytest.approx(1)
