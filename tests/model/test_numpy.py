"""Vectors and matrices of expressions behave as NumPy's arrays of numbers do."""

import math
from fractions import Fraction

import numpy as np
import pytest
import scipy
from scipy import sparse, special

from iriimai_verify import InputError, Problem, Vector, maximum, minimum, norm, solve, variables
from iriimai_verify.model.arithmetic import Floats
from iriimai_verify.model.conversions import from_mpf
from iriimai_verify.model.evaluation import Evaluator

A = np.array([[1.0, -2.0], [0.0, 3.0], [0.5, 1.0]])
VALUES = {
    "X": np.array([[0.3, -1.2, 2.0], [1.5, 0.7, -0.4]]),
    "v": np.array([0.6, 1.1, 2.5]),
    "t": np.float64(0.8),
}
SYMBOLS = {"X": variables("X", (2, 3)), "v": variables("v", 3), "t": variables("t")[0]}
POINT = {"t": 0.8} | {
    repr(entry): value for k in "Xv" for entry, value in zip(SYMBOLS[k].flat, VALUES[k].flat, strict=True)
}

MODELS = [
    lambda X, v, t: X + v,
    lambda X, v, t: X * np.array([[2], [3]]) - t,
    lambda X, v, t: np.ones((2, 3)) * v,
    lambda X, v, t: v[:, None] - v[None, :],
    lambda X, v, t: X[1, ::2] + X[0, [2, 1]],
    lambda X, v, t: X[:, -1],
    lambda X, v, t: X[1][2] + X[0, 1],
    lambda X, v, t: v[np.array([True, False, True])],
    lambda X, v, t: X.T.reshape(2, 3),
    lambda X, v, t: X.sum(axis=0) + np.mean(X, 0) + X.sum() + np.var(v),
    lambda X, v, t: X / np.sum(X**2, axis=-1, keepdims=True),
    lambda X, v, t: X @ A + (A @ X)[:2, :2],
    lambda X, v, t: sparse.csr_array(A) @ X,
    lambda X, v, t: X @ v + np.dot(v, A),
    lambda X, v, t: np.std(X, axis=0) + np.average(v, weights=[1, 2, 4]) + np.linalg.norm(v) ** 2,
    lambda X, v, t: X @ X.T,
    lambda X, v, t: np.trace(A @ X) + np.diag(X).sum() + np.dot(2, t),
    lambda X, v, t: np.concatenate([v, X[0], [t, 1]]),
    lambda X, v, t: np.vstack([X, v]),
    lambda X, v, t: np.diff(np.cumsum(v) ** 2),
    lambda X, v, t: np.outer(v, X[0]),
    lambda X, v, t: np.einsum("ij,j->i", X, v),
    lambda X, v, t: np.exp(X) + np.log1p(v) + np.sqrt(t) + np.square(v) + np.exp2(t),
    lambda X, v, t: np.exp(np.array([t, 2 * t])),
    lambda X, v, t: np.abs(X) + abs(v - 1) + np.maximum(X, 0) + np.minimum(1, v) + np.clip(X, 0, 1),
    lambda X, v, t: np.max(X, axis=1) + X.min() + np.max(t),
    lambda X, v, t: np.logaddexp(X, t) + np.hypot(v, 1) + np.power(v, 1.5),
    lambda X, v, t: special.expit(X) + special.log_expit(v) + special.entr(v) + special.xlogy([0, 1, 2], v),
    lambda X, v, t: sum(np.linalg.norm(v - 1, p) for p in (None, 1, 2, 3, 1.5, np.inf)),
    lambda X, v, t: sum(np.linalg.norm(X, p) for p in (None, "fro", 1, np.inf)),
    lambda X, v, t: np.linalg.norm(X, 1, axis=0) + np.linalg.norm(X, axis=0),
    lambda X, v, t: np.float64(2) * t + np.array([1, 2]) / t - np.int64(3),
]


def evaluated(f):
    index = {name: k for k, name in enumerate(POINT)}
    values = [Evaluator(u, index, Floats()).value(list(POINT.values())) for u in getattr(f, "flat", [f])]
    return np.array(values).reshape(getattr(f, "shape", ()))


@pytest.mark.parametrize("model", MODELS)
def test_a_model_has_the_shape_and_values_that_numpy_gives(model):
    found, expected = evaluated(model(**SYMBOLS)), model(**VALUES)
    assert found.shape == np.shape(expected)
    np.testing.assert_allclose(found, expected, rtol=1e-12)


def test_the_packages_own_spellings():
    X, v, t = SYMBOLS.values()
    assert evaluated(maximum(v, 1, t)).tolist() == [1, 1.1, 2.5]
    assert [evaluated(f) for f in (maximum(X), minimum([t, v[0]]), norm(X, "inf"))] == [2, 0.6, 2]
    assert evaluated(norm([t, v[0]])) == pytest.approx(1)


def test_comparisons_broadcast_from_either_side():
    X, v, t = SYMBOLS.values()
    assert len(v >= X) == len(np.zeros((2, 3)) <= X) == len(np.ones((2, 1)) == X) == 6
    assert repr(np.float64(1) <= t) == "t >= 1"
    assert [(c.lower, c.upper) for c in np.array([np.inf, 0.1]) >= v[:2]] == [
        (None, None),
        (None, Fraction(1, 10)),
    ]


def test_a_column_of_numbers_beside_a_vector_of_its_length_is_a_vector():
    assert len(SYMBOLS["v"] <= np.ones((3, 1))) == 3


@pytest.mark.parametrize(
    ("model", "advice"),
    [
        (lambda X, v, t: max(t, 0), "write maximum and minimum"),
        (lambda X, v, t: min(v), "write maximum and minimum"),
        (lambda X, v, t: np.max(np.array([t, t + v[0]])), r"maximum\(u, v\)"),
        (lambda X, v, t: np.where([True] * 3, v, 0), "numpy.maximum"),
        (lambda X, v, t: np.floor(v), "no convex meaning"),
        (lambda X, v, t: np.linalg.inv(X), "numpy.inv does not take expressions: write"),
        (lambda X, v, t: np.linalg.norm(X, 2), ">> 0"),
        (lambda X, v, t: np.linalg.norm(v, 0), "at least 1"),
        (lambda X, v, t: norm(t, v[0]), r"norm\(\[x, y\]\)"),
        (lambda X, v, t: X + X.T, r"\(2, 3\) and \(3, 2\) do not go together"),
        (lambda X, v, t: X @ X, "cannot join"),
        (lambda X, v, t: X.sum(axis=2), "no axis 2"),
        (lambda X, v, t: sparse.csr_matrix(A.T) * v, "csr_array.* and @ for a product"),
        (lambda X, v, t: A.view(np.matrix) * X, r"numpy.asarray\(M\)"),
        (lambda X, v, t: (A.T.view(np.matrix) @ v)[0], "an index means something else"),
        (lambda X, v, t: np.linalg.norm(A.T.view(np.matrix) @ v, 1), "this norm means something else"),
        pytest.param(
            lambda X, v, t: sparse.csr_array(A.T).multiply(v),
            "write A @ x",
            marks=pytest.mark.xfail(
                scipy.__version__.startswith("1.13."), reason="it asks for a view", raises=AttributeError
            ),
        ),
        (lambda X, v, t: A.T.dot(v) <= 1, r"Vector\(entries\)"),
        (lambda X, v, t: np.add(out := np.ones(3), v, out=out), "add with options"),
        (lambda X, v, t: v.__setitem__(0, t), "write a constraint"),
        (lambda X, v, t: Vector([t], (2, 2)), "do not fill"),
    ],
)
def test_what_is_unsupported_says_what_to_write(model, advice):
    with pytest.raises(InputError, match=advice):
        model(**SYMBOLS)


def test_the_math_module_is_turned_away_with_advice():
    with pytest.raises(TypeError, match="or numpy's"):
        math.exp(SYMBOLS["t"])


def test_one_expression_times_a_column_is_a_column():
    for t in (SYMBOLS["t"], variables("t")):
        assert repr(t * np.array([[1], [2]])) == "[[t], [2*t]]"


B, b = np.array([[1, 2], [3, 1]]), np.array([4, 6])
x, y, t, C = variables("x", 2), variables("y", 2), SYMBOLS["t"], variables("C", (2, 1))


@pytest.mark.parametrize(
    ("build", "optimum"),
    [
        (lambda: Problem(minimize=norm(B.dot(x) - b)), 0),
        (lambda: Problem(maximize=x.sum() + y.sum(), subject_to=[np.sum([x, y]) <= 1, x >= 0, y >= 0]), 1),
        (lambda: Problem(maximize=x.sum(), subject_to=[sparse.csr_matrix(B) @ x <= b, x >= 0]), "14/5"),
        (lambda: Problem(maximize=x.sum(), subject_to=[B.view(np.matrix) @ x <= b[:, None], x >= 0]), "14/5"),
        (lambda: Problem(maximize=x.sum(), subject_to=[Vector(B.dot(x)) <= b, x >= 0]), "14/5"),
        (lambda: Problem(minimize=x @ (B.T @ B).view(np.matrix) @ x + 1), 1),
        (lambda: Problem(minimize=np.sum((C - t * np.array([[1], [2]])) ** 2), subject_to=[t == 1]), 0),
        (lambda: Problem(minimize=np.sum((np.diff(x, prepend=t) - 1) ** 2) + t**2), 0),
        (lambda: Problem(minimize=np.sum((np.diff([1, 2], prepend=x) - 1) ** 2)), 0),
    ],
)
def test_the_optimum_is_that_of_the_program_as_numpy_reads_it(build, optimum):
    result = solve(build(), digits=20)
    assert result.status == "optimal" and from_mpf(result.lower) <= Fraction(optimum) <= from_mpf(
        result.upper
    )


def test_an_array_of_numbers_may_be_added_to():
    total = np.ones(2)
    total += x
    assert repr(total) == "[x0 + 1, x1 + 1]"


def test_numpy_rounds_no_data_on_the_way():
    assert repr(np.diff(x, prepend=[0.1, 0.3])[0]) == "0.2"
    assert repr(np.inner(np.array([0.1, 0.7], np.float32), x)) == "0.1*x0 + 0.7*x1"
