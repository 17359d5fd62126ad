"""What is accepted as convex, what is refused, and on which region."""

from fractions import Fraction

import pytest
from flint import arb

from iriimai_verify.diagnosis import require_convex
from iriimai_verify.errors import NotConvexError
from tests.convexity.problems import problem

QUADRANT = "x >= 0; y >= 0"
ORTHANT = QUADRANT + "; z >= 0"

CONVEX = [
    ("exp(x + 2*y) - log(z)", ""),
    ("x^4 + (x - y)^6", ""),
    ("x^1.5 - sqrt(y)", ""),
    ("x^3", "x >= 0"),
    ("-x^3", "x <= 0"),
    ("x*x*x", "x >= 0"),
    ("1/x", "x >= 0"),
    ("1/x^2", "x <= 0"),
    ("1/x + 1/(1 - x)", "0 <= x <= 1"),
    ("1/sqrt(x)", ""),
    ("1/log(x)", "x >= 1"),
    ("x^3 - log(x)", ""),
    ("(x - y)^3", "x >= y"),
    ("x^3", "x >= y + 1; y >= z; z >= 0"),
    ("x^3", "x + y >= 0; x - y >= 0"),
    ("x^3", "(x - 2)^2 + y^2 <= 1"),
    ("x^3", "x >= exp(y)"),
    ("x*log(x) + (1 - x)*log(1 - x)", ""),
    ("x*(log(x) - 1)", ""),
    ("x*log(x/3)", ""),
    ("x*log(x/y)", QUADRANT),
    ("-x*log(y/x)", QUADRANT),
    ("x*(log(x) - log(y))", ""),
    ("2*x*log(x) - x*log(y) - x*log(z)", ""),
    ("(x + 1)*log((x + 1)/(y + z))", ORTHANT),
    ("x*log(x/(x + y))", QUADRANT),
    ("-x*log(1 + y/x)", QUADRANT),
    ("y*exp(x/y)", "y >= 0"),
    ("x^x", ""),
    ("-log(log(1 + exp(x - y^2)))", ""),
    ("x*(2^(y/x) - 1)", "x >= 0"),
    ("(x - y)*log(x/y)", QUADRANT),
    ("(x - y)*(log(x) - log(y))", ""),
    ("x*log(x) + y*log(y) - (x + y)*log(x + y)", ""),
    ("(sqrt(x) - sqrt(y))^2", ""),
    ("2^x + 3^(x - y)", ""),
    ("log(1 + exp(x - y)) + log(cosh(y))", ""),
    ("log(exp(x) + 2*exp(y - z) + 3)", ""),
    ("log(exp(x^2) + exp(y))", ""),
    ("-log(1/(1 + exp(-x - y)))", ""),
    ("-log(1 - 1/(1 + exp(-x - y)))", ""),
    ("-log(exp(x)/(exp(x) + exp(y)))", ""),
    ("log(1/x + 1/y)", QUADRANT),
    ("sqrt(1 + x^2)", ""),
    ("sqrt((x - 1)^2 + (y - 2)^2) + sqrt(x^2 + (y + z)^2)", ""),
    ("sqrt(x^2 + x*y + y^2 + 1)", ""),
    ("(x^4 + y^4)^(1/4)", ""),
    ("(x^2 + y^2)^2", ""),
    ("(x^2 + y^2)^0.75", ""),
    ("(x^2 + y^2)*(x^2 + y^2)", ""),
    ("exp(x^2 + y^2)", ""),
    ("x^2/y", "y >= 0"),
    ("((x - 1)^2 + z^2)/(y + 1)", "y >= 0"),
    ("x^3/y^2", QUADRANT),
    ("x^2/sqrt(y*z)", "y >= 0; z >= 0"),
    ("-sqrt(x*y)", QUADRANT),
    ("-sqrt((x + 1)*(y + 2))", QUADRANT),
    ("-sqrt(x^2 - y^2)", "x >= y; x >= -y"),
    ("-x^0.3*y^0.7", ""),
    ("-(x*y*z)^(1/3)", ORTHANT),
    ("-log(x*y)", QUADRANT),
    ("-log(x*y - 1)", QUADRANT),
    ("-log(z^2 - x^2 - y^2)", "z >= 0"),
    ("-(sqrt(x) + sqrt(y))^2", ""),
    ("-1/(1/x + 1/y)", QUADRANT),
    ("-x*y/(x + y)", QUADRANT),
    ("1/(x*y)", QUADRANT),
    ("1/(x*y*z)", ORTHANT),
    ("1/(x^2*y)", QUADRANT),
    ("exp(x)/y", "y >= 0"),
    ("exp(x)*exp(y)", ""),
    ("-x/(1 + x)", "x >= 0"),
    ("-(x + y)/(1 + x + y)", QUADRANT),
    ("x/(1 - x)", "x <= 1"),
    ("x*exp(x)", "x >= -2"),
    ("-x*exp(-x)", "x <= 2"),
    ("exp(x)/x", "x >= 0"),
    ("x*atan(x)", ""),
    ("x*log(1 + x)", "x >= 0"),
    ("x^2*log(x)", "x >= 1"),
    ("x*sqrt(x)", ""),
    ("log(x)^2", "x <= 2.7"),
    ("-1/(1 + exp(-x))", "x >= 0"),
    ("-exp(-x^2)", "-0.7 <= x <= 0.7"),
    ("-sin(x)", "0 <= x <= 3.14"),
    ("-log(cos(x))", "-1.5 <= x <= 1.5"),
    ("tan(x)", "0 <= x <= 1.5"),
    ("-tanh(x) - atan(y) - asinh(z)", ORTHANT),
    ("x^4 - 4*x^3 + 6*x^2", ""),
    ("x^4 - x^3 + x^2 + y^4 - y^3 + y^2 + x*y", ""),
    ("(x^2 - 1)^2", "x >= 0.58"),
    ("exp(x) - x^3/6", ""),
    ("exp(x) + exp(-x) - x^2", ""),
    ("-log(1 - x^2 - y^2) - sqrt(4 - z^2)", ""),
    ("1/(1 - x^2 - y^2)", "x^2 + y^2 <= 1"),
    ("-log(log(x))", ""),
    ("sqrt(2)*x^2 + pi*exp(y) - log(z)/log(2)", ""),
    ("(x - sqrt(2))^2 + (pi*x - y)^2", ""),
    ("sqrt(2)*x^2 + x*y + y^2", ""),
    ("sqrt(2)*x*y + x^2 + y^2", ""),
    ("log(0.5)*log(x)", ""),
    ("x^2 + sin(x)", ""),
    ("x^2/2 + cos(x)", ""),
    ("x^2 + y^2 + sin(x + y)", ""),
    ("x^2 - 8*log(1 + exp(x))", ""),
    ("x^2 - log(1 + x^2)", ""),
    ("x^2 + y^2 + log(1 + x^2 + y^2)", ""),
    ("x^2 + y^2 + sin(x)*cos(y)", ""),
    ("x^2 + y^2 - log(exp(x) + exp(y))", ""),
    ("x^4 + x*y + y^4", "x >= 1; y >= 1"),
    ("exp(x) + exp(y) + x*y", QUADRANT),
    ("x^2 + y^2 + x^2*y^2", "-0.5 <= x <= 0.5; -0.5 <= y <= 0.5"),
    ("(x^2 + x*y + y^2)/(x + y + 1)", QUADRANT),
    ("-sqrt(x*y - z^2)", QUADRANT),
]

NOT_CONVEX = [
    ("x*y", QUADRANT),
    ("x^3", ""),
    ("x^3", "x >= -0.001"),
    ("1/x", ""),
    ("sqrt(x)", ""),
    ("log(1 + x^2)", ""),
    ("-log(x^2 + y^2)", ""),
    ("sqrt(x^2 - 1)", "x >= 1"),
    ("(x^2 - 1)^2", ""),
    ("(x^2 + y^2)^0.4", ""),
    ("x^2*y^2", ""),
    ("x/y", QUADRANT),
    ("(x^2 - 1)/y", QUADRANT),
    ("-sqrt(x*y + z^2)", QUADRANT),
    ("-log(x*y + 1)", QUADRANT),
    ("x^2/y", ""),
    ("x^2/y^2", QUADRANT),
    ("x*exp(y)", QUADRANT),
    ("x^2*exp(y)", QUADRANT),
    ("-x^0.6*y^0.6", ""),
    ("x*log(x) - 2*x*log(y)", ""),
    ("log(exp(x) - exp(y))", ""),
    ("log(exp(x) - 1)", ""),
    ("x*log(x) + y*log(y) - (x + 2*y)*log(x + 2*y)", ""),
    ("x*log(x) + y*log(y) - (x + y)*log(x + y) - (x + z)*log(x + z) + z*log(z)", ""),
    ("x*exp(x)", "x >= -2.5"),
    ("x^2/2 + 1.1*cos(x)", ""),
    ("x^2 - 8.5*log(1 + exp(x))", ""),
    ("x^2 + y^2 + 1.1*sin(x + y)", ""),
    ("log(0.5)*exp(x)", ""),
    ("x*y + x^2", "y <= 2"),
]

#: The curvature is right wherever it exists, or nearly everywhere; yet none of these is convex.
TRAPS = [
    ("1/x^2", ""),
    ("-log(x^2)", ""),
    ("-log(x*y)", ""),
    ("-sqrt(x*y)", ""),
    ("-sqrt(x*y)", "x >= 0"),
    ("-sqrt(x^2)", ""),
    ("x^2 - sqrt(x^2)", ""),
    ("x^2 + y^2 - sqrt((x - y)^2)", "-1 <= x <= 1; -1 <= y <= 1"),
    ("-sqrt(x^2 - 1)", ""),
    ("-log(z^2 - x^2 - y^2)", ""),
    ("-log(x*y - 1)", ""),
    ("(x^2 - 1)^1.5", ""),
    ("tan(x)^2", ""),
    ("1/(x - y)^2", ""),
    ("x", "1/x <= 1"),
    ("x", "1/x^2 <= 1"),
    ("x", "x^2 >= 1"),
    ("x", "1 <= exp(x) + y <= 2"),
    ("x*exp(x)", "x >= -2.0000000000000000000001"),
    ("x^2 + 2.0000000000000000000001*sin(x)", ""),
    ("x^4 - 4*x^3 + 5.9999999999999999999999*x^2", ""),
    ("x^2 + 1e-9*exp(-1e12*(x - 0.123)^2)", ""),
    ("x + log(1 - sqrt(2))", ""),
]


@pytest.mark.parametrize(("objective", "constraints"), CONVEX)
def test_convex_functions_are_accepted_and_their_negatives_are_not(objective, constraints):
    assert require_convex(problem(objective, constraints)).assumed == ()
    with pytest.raises(NotConvexError):
        require_convex(problem(objective, constraints, "maximize"))


@pytest.mark.parametrize(("objective", "constraints"), NOT_CONVEX)
def test_other_functions_are_refuted_with_a_witness(objective, constraints):
    with pytest.raises(
        NotConvexError, match=r"is not convex: .*second derivative along \(.*\) is (about )?-"
    ):
        require_convex(problem(objective, constraints))


def test_a_form_that_is_indefinite_by_a_hair_is_refuted_and_rounding_is_blamed():
    with pytest.raises(NotConvexError, match="is not convex, but rounding could explain that"):
        require_convex(problem("x^2 + 2.000000000000000000000001*x*y + y^2", ""))


@pytest.mark.parametrize(("objective", "constraints"), TRAPS)
def test_kinks_split_domains_and_near_misses_are_refused(objective, constraints):
    with pytest.raises(NotConvexError):
        require_convex(problem(objective, constraints))


@pytest.mark.parametrize(
    ("objective", "constraints", "conditions"),
    [
        ("exp(x) + y^4", "x >= 1; y >= 2", []),
        ("-log(x)", "x >= 1", ["x > 0"]),
        ("x^3 + exp(y)", "1 <= x <= 2; y >= 0", ["x > 0"]),
        ("x*exp(x)", "x >= -2", ["x + 2 >= 0"]),
        ("-sqrt(1 - x^2)", "", ["-x^2 + 1 >= 0"]),
    ],
)
def test_the_region_asks_for_little(objective, constraints, conditions):
    assert [repr(c) for c in require_convex(problem(objective, constraints)).conditions] == conditions


def test_membership_is_certain():
    region = require_convex(problem("-log(x - 0.1) - sqrt(y) - log(2 - exp(z))"))
    inside = {"x": Fraction(1, 10) + Fraction(1, 10**99), "y": Fraction(0), "z": Fraction(0)}
    assert region.contains(inside)
    assert region.contains(inside | {"y": arb(1, 0.5)})
    for change in ({"x": Fraction(1, 10)}, {"y": arb(0, 1e-50)}, {"z": Fraction(7, 10)}):
        assert not region.contains(inside | change)


def test_contradictory_bounds_leave_the_verdict_to_the_solver():
    region = require_convex(problem("x^3 - log(y)", "x >= 1; x <= 0; y <= -1"))
    assert region.contains({"x": Fraction(1), "y": Fraction(1)})


def test_a_changed_problem_is_judged_again():
    convex = problem("x^2")
    require_convex(convex)
    convex.objective = -convex.objective
    with pytest.raises(NotConvexError):
        require_convex(convex)
