"""The sparse matrix in each kind of number, against NumPy's dense algebra on integers."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb, fmpq
from gmpy2 import mpq

from iriimai_verify.algebra.arrays import object_array
from iriimai_verify.algebra.sparse import Sparse, assembled
from iriimai_verify.turns import precision

KINDS = [float, Fraction, mpq, fmpq, arb]


def converted(integers, kind):
    if kind is float:
        return integers.astype(float)
    return object_array([kind(int(c)) for c in integers.flat]).reshape(integers.shape)


def scattered(random, shape, count, kind):
    """A matrix in which places repeat, and the same as an array of integers."""
    i, j = (random.integers(0, max(size, 1), count) for size in shape)
    values, dense = random.integers(-9, 10, count), np.zeros(shape, int)
    np.add.at(dense, (i, j), values)
    return Sparse(i, j, converted(values, kind), shape), dense


def same(found, integers):
    found = found.dense() if isinstance(found, Sparse) else found
    return found.shape == integers.shape and all(
        a == int(b) for a, b in zip(found.flat, integers.flat, strict=True)
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("m", "n", "count"), [(0, 3, 0), (3, 0, 0), (4, 5, 0), (7, 5, 20), (20, 18, 400), (90, 70, 150)]
)
def test_every_operation_agrees_with_numpy(kind, m, n, count):
    random = np.random.default_rng(count)
    (a, dense), (b, other) = scattered(random, (m, n), count, kind), scattered(random, (n, n), count, kind)
    x, w, columns = (random.integers(-5, 6, shape) for shape in (n, m, (n, 2)))
    assert same(a, dense) and same(a.T, dense.T) and same(a + a, 2 * dense)
    assert same(a @ converted(x, kind), dense @ x) and same(converted(w, kind) @ a, w @ dense)
    assert same(a @ converted(columns, kind), dense @ columns) and same(a @ b, dense @ other)
    assert same(a.scaled(converted(w, kind)), dense * w[:, None])
    assert same(b.diagonal(), other.diagonal()) and same(Sparse.from_diagonal(converted(x, kind)), np.diag(x))
    assert same(a.part(w > 0, x > 0), dense[np.ix_(w > 0, x > 0)])
    assert same(a.where(a.rows < a.columns), np.triu(dense, 1))
    rows = random.integers(0, max(m, 1), m)
    assert same(a.take(rows), dense[rows])
    assert same(Sparse.from_rows(a.to_rows(), n), dense) and same(Sparse.from_dense(a.dense()), dense)
    assert same(assembled((m + n, n), (0, 0, a), (m, 0, b)), np.vstack([dense, other]))
    assert same(a.summed(), dense)
    assert len(a.summed().values) == len(set(zip(a.rows, a.columns, strict=True)))
    if n:
        assert all(isinstance(entry, kind) for entry in a @ converted(x, kind))


def test_a_large_product_in_floats():
    random = np.random.default_rng(0)
    (a, dense), x = scattered(random, (400, 300), 13_000, float), random.integers(-5, 6, (300, 2))
    assert same(a @ x.astype(float), dense @ x) and same(a @ x[:, 0].astype(float), dense @ x[:, 0])


def test_balls_keep_their_digits_and_their_radii():
    with precision(300):
        third, vague = (arb(1) / 3).mid(), arb(0, 1)
    with precision(53):
        a = Sparse.from_dense(object_array([third, arb(0), vague, arb(0)]).reshape(2, 2))
        assert a.dense()[0, 0] == third and len(a.values) == 2
        assert (a @ object_array([arb(2), arb(1)]))[1].contains(arb(0, 2))
