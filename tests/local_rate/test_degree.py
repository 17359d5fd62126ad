"""The degree of expressions whose coefficients are not rational."""

from math import inf

import pytest

from iriimai_verify import exp, sqrt, variables
from iriimai_verify.local_rate.degree import degree

x, y = variables("x y")
root = sqrt(2)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (exp(root), 0),
        (root * x + root, 1),
        ((x - root) ** 2, 2),
        (x**3 * y, 4),
        (sqrt(x), inf),
        (1 / x + y, inf),
    ],
)
def test_degree(expression, expected):
    assert degree(expression) == expected
