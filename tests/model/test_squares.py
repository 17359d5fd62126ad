"""Sums of squares of long forms, against the same sums worked out on numbers."""

import pickle
from fractions import Fraction as F
from random import Random

import pytest

from iriimai_verify import norm, total, variables
from iriimai_verify.convexity.algebra.quadratics import is_square_of_norm
from iriimai_verify.model import squares
from iriimai_verify.model.evaluation import exact_value


def rows_of(rng, count, width, length):
    def entry():
        return F(rng.choice([-1, 1]) * rng.randint(1, 9), rng.randint(1, 7))

    return [({j: entry() for j in rng.sample(range(width), length)}, entry(), entry()) for _ in range(count)]


@pytest.mark.parametrize(
    ("count", "width", "length"), [(1, 9, 9), (9, 12, 12), (20, 14, 9), (5, 60, 8), (6, 5, 3)]
)
def test_a_weighted_sum_of_squares_has_the_right_values(count, width, length):
    rng, x = Random(count), variables("x", width)
    rows = rows_of(rng, count, width, length)

    def build(u):
        return [weight * (sum(c * u[j] for j, c in row.items()) + shift) ** 2 for row, shift, weight in rows]

    f = total([*build(x), x[0] * x[1], x[2] ** 2])
    assert all(c and a <= b for (a, b), c in f.quadratic.items())
    assert f.key == (sum(build(x)) + x[0] * x[1] + x[2] ** 2).key == pickle.loads(pickle.dumps(f)).key
    assert total([*build(x), *(-part for part in build(x))]).is_number
    for _ in range(3):
        u = [F(rng.randint(-99, 99), 7) for _ in range(width)]
        point = {f"x{j}": value for j, value in enumerate(u)}
        assert exact_value(f, point) == sum(build(u)) + u[0] * u[1] + u[2] ** 2
        assert [exact_value(part, point) for part in build(x)] == build(u)


def test_least_squares_multiplies_out_no_single_square(monkeypatch):
    x, rows = variables("x", 12), rows_of(Random(0), 15, 12, 12)
    residual = [total(c * x[j] for j, c in row.items()) - shift for row, shift, _ in rows]
    monkeypatch.setattr(squares, "squared", None)
    f = total(r * r / 2 for r in residual)
    assert len(f.quadratic) == 78
    assert (norm(residual) ** 2).key == (2 * f).key


@pytest.mark.parametrize(("count", "width", "length"), [(2, 4, 3), (3, 30, 30), (40, 40, 2)])
def test_a_square_of_a_norm_may_touch_zero_but_not_pass_it(count, width, length):
    rng, x = Random(count), variables("x", width)
    rows = rows_of(rng, count, width, length)
    q = total(total(c * (x[j] - j - F(1, 3)) for j, c in row.items()) ** 2 for row, _, _ in rows)
    assert is_square_of_norm(q) and is_square_of_norm(q + F(1, 10**60))
    assert not is_square_of_norm(q - F(1, 10**60))
    assert not is_square_of_norm(1 - q)
