"""Exact values at a point, against plain arithmetic on fractions."""

from fractions import Fraction
from random import Random

import pytest

from iriimai_verify import exp, maximum, minimum, variables
from iriimai_verify.certificate.values import Point
from iriimai_verify.turns import precision


@pytest.mark.parametrize("seed", range(20))
def test_a_piecewise_quadratic_is_exact_at_once(seed):
    random = Random(seed)
    a, b, c, d = (Fraction(random.randint(-(10**30), 10**30), random.randint(1, 10**30)) for _ in range(4))

    def f(x, y, greatest, least):
        return (
            c * abs(abs(c * x - y / 6) - d) - greatest(x * y / 10, d * y * y, 1) + least(x / 4 + y / 4, c) + d
        )

    point = Point({"x": a, "y": b}, "xy", "x")
    assert list(point.enclosures(f(*variables("x y"), maximum, minimum))) == [(f(a, b, max, min),) * 2]


def test_another_function_inside_a_maximum_is_enclosed():
    x, y = variables("x y")
    with precision(100):
        low, high = next(Point({"x": Fraction(1)}, "xy", "x").enclosures(maximum(exp(x), y)))
    assert Fraction("2.718281828") < low < high < Fraction("2.718281829")
