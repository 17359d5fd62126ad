"""A power with its first two derivatives, in any arithmetic."""

from fractions import Fraction

from ...errors import DomainError
from ..arithmetic import Arithmetic, Arrays, Real
from .record import Derivatives, need_positive


def power_derivatives(a: Arithmetic, x: Real, exponent: Fraction) -> Derivatives:
    """x^p, p·x^(p-1) and p(p-1)·x^(p-2), as far as they exist."""
    weight = Fraction(1)
    for p in (exponent, exponent - 1, exponent - 2):
        if p < 0 and not (x > 0 or x < 0):
            raise DomainError("division by zero")
        if p.denominator > 1 and x == 0:
            yield x
        else:
            if p.denominator > 1:
                need_positive(x, "a fractional power")
            yield a.number(weight) * a.power(x, p)
        weight *= p


def real_power_derivatives(a: Arithmetic, x: Real, exponent: Real) -> Derivatives:
    """The same for an exponent that is a number of the arithmetic, and x ≥ 0."""
    weight = a.number(Fraction(1))
    for p in (exponent, exponent - 1, exponent - 2):
        if x == 0 and p > 0:
            yield x
        else:
            need_positive(x, "an irrational power")
            yield weight * a.apply("exp", p * a.apply("log", x))
        weight = weight * p


def power_on_array(x: Real, exponent: Fraction) -> tuple[Real, ...]:
    """The same for a rational exponent, on an array of floats. A fractional power is NaN unless x > 0."""
    p = float(exponent)
    x = x if exponent.denominator == 1 else Arrays().positive(x)
    return x**p, p * x ** (p - 1), p * (p - 1) * x ** (p - 2)
