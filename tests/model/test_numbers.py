from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from iriimai_verify.errors import InputError
from iriimai_verify.model.numbers import decimal_text, exact, exact_text, parse_number, ratio_text
from tests.model.strategies import MP, examples

rationals = st.builds(
    lambda p, q, e: Fraction(p, q) * Fraction(10) ** e,
    st.integers(),
    st.sampled_from([1, 2, 5, 2**40, 3]) | st.integers(1),
    st.integers(-60, 60),
)


@pytest.mark.parametrize(
    ("given", "value"),
    [
        ("0.1", Fraction(1, 10)),
        ("-.100000e+01", -1),
        ("1.", 1),
        ("+2.5D-1", Fraction(1, 4)),
        ("−1.5 / 7", Fraction(-3, 14)),
        (0.1, Fraction(1, 10)),
        (1e-40, Fraction(1, 10**40)),
        (np.float64(0.1), Fraction(1, 10)),
        (np.float32(0.1), Fraction(1, 10)),
        (np.array(0.1), Fraction(1, 10)),
        (np.int64(2**62), 2**62),
        (Decimal("1E+3"), 1000),
        (gmpy2.mpq(1, 3), Fraction(1, 3)),
        (MP.mpf(-0.1), Fraction(-0.1)),
        (MP.mpf(0), 0),
    ],
)
def test_numbers_are_read_exactly(given, value):
    result = exact(given)
    assert result == value
    assert (type(result), type(result.numerator)) == (Fraction, int)


@pytest.mark.parametrize(
    "given",
    [
        *("", ".", "e5", "1e", "1,5", "--1", "1/0", "1/2/3", "nan", "0x10", "١", "1e999999999"),
        pytest.param("1" * 100_001, id="long"),
        *(float("nan"), float("inf"), Decimal("NaN"), MP.inf, MP.nan, MP.ldexp(1, 10**9), 1j, None, [1]),
    ],
)
def test_what_is_not_a_finite_real_number_is_refused(given):
    with pytest.raises(InputError):
        exact(given)


@examples(100)
@given(rationals)
def test_exact_text_reads_back(value):
    assert parse_number(exact_text(value)) == value == parse_number(ratio_text(value))


@examples(100)
@given(rationals, st.integers(1, 30))
def test_rounding_agrees_with_the_decimal_module(value, digits):
    down, up = (
        Fraction(Context(digits, rounding).divide(value.numerator, value.denominator))
        for rounding in (ROUND_FLOOR, ROUND_CEILING)
    )
    assert Fraction(decimal_text(value, digits, "down")) == down
    assert Fraction(decimal_text(value, digits, "up")) == up
    assert abs(Fraction(decimal_text(value, digits)) - value) == min(value - down, up - value)


def test_ten_thousand_digits_are_ordinary():
    text = decimal_text(Fraction(1, 3), 10_000)
    assert text == "0." + "3" * 10_000
    assert exact_text(parse_number(text)) == text
