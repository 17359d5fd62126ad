"""Bounds on what one number or expression may cost. All lie well above real use."""

from collections.abc import Iterable

from ..errors import InputError

#: Digits of an answer.
MAX_DIGITS = 100_000
#: Digits in one number of the input, written or computed from constants.
MAX_NUMBER_DIGITS = 100_000
#: The size of the exponent in ``1e400``.
MAX_DECIMAL_EXPONENT = 100_000
#: The size of the exponent in ``x^40``.
MAX_POWER = 10_000
#: Coefficients that one product of two sums may expand to.
MAX_EXPANSION = 1_000_000
#: Functions, powers and products inside one another.
MAX_NESTING = 50
#: Entries in all the matrix inequalities of a problem, zeros included.
MAX_MATRIX_ENTRIES = 100_000_000


def checked_digits(digits: object) -> int:
    """`digits`, if it is a count of digits within the limit."""
    if not isinstance(digits, int) or isinstance(digits, bool) or not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"digits must be a whole number from 1 to {MAX_DIGITS:,}")
    return digits


def check_orders(orders: Iterable[int]) -> None:
    """Refuse matrix inequalities of these orders if they are too large together."""
    if (entries := sum(order * order for order in orders)) > MAX_MATRIX_ENTRIES:
        raise InputError(
            f"the matrices are too large: they have {entries:,} entries, zeros included, "
            f"and may have {MAX_MATRIX_ENTRIES:,}"
        )
