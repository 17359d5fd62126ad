"""The identities in the book's proofs that are no numbered formula, and so no claim, in exact numbers."""

from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

numbers = st.builds(Fraction, st.integers(-999, 999), st.integers(1, 99))
positive = st.builds(Fraction, st.integers(1, 999), st.integers(1, 99))
lists = st.lists(numbers, min_size=1, max_size=4)


@given(numbers, lists, positive)
def test_lemma_2_3_completes_the_square(b0, bs, l):
    m, mean = len(bs), sum(bs) / len(bs)
    curvature = sum(b * b for b in bs) - (m + l) * b0**2 + ((m + l) * b0 - m * mean) ** 2
    spread, coupling = sum((b - mean) ** 2 for b in bs), m * (m + 1) * (mean - (m + l) / (m + 1) * b0) ** 2
    assert curvature == spread + coupling + (m + l) * (l - 1) / (m + 1) * b0**2


@given(numbers, lists, positive)
def test_theorem_3_1_expands_the_squares(w0, ws, l):
    power = len(ws) + l
    total = power * w0 + sum(ws)
    squares = sum((w - 1) ** 2 for w in ws) - power * (w0 + 1) ** 2
    assert squares == -2 * total - l - power * w0**2 + sum(w * w for w in ws)


@given(positive, positive, positive)
def test_the_sharp_floor_is_a_quadratic_in_z(total, l, lam):
    z, alpha, beta = 1 / (total + l), lam - 1 - l, l * (2 * lam - 1 - l)
    assert z * z * (total**2 + 2 * (lam - 1) * total - l) == 1 + 2 * alpha * z - beta * z * z
    assert 2 * alpha - beta / l == -1 - l


@given(numbers, numbers, st.integers(1, 50), positive)
def test_lemma_3_2_completes_the_square(mean, h, m, l):
    a01, omega = (m * mean - h) / (m + l), (m + l) / (m * l)
    assert m * mean**2 - (m + l) * a01**2 == (mean + h / l) ** 2 / omega - h * h / l
    assert a01 + h / l == m / (m + l) * (mean + h / l)
