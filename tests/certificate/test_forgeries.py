"""Each `require` of the checker has a certificate that it alone stops.

With that one line switched off, the certificate is accepted, or the checker fails on it. The last test reads
the source, so a new `require` needs a forgery here.
"""

# ruff: noqa: E501 (one forgery to a line)

import ast
import sys
from fractions import Fraction as F
from importlib import import_module
from pathlib import Path

import pytest

from iriimai_verify import certificate
from iriimai_verify.algebra import balls, rank
from iriimai_verify.certificate import Balance, Certificate, check, values
from iriimai_verify.certificate.format import Semidefinite
from iriimai_verify.model.constraint import MatrixInequality
from iriimai_verify.model.expression import Expr
from iriimai_verify.model.functions import smooth_function, variables
from iriimai_verify.model.problem import Problem
from tests.solver.curved.corpus import problem

FILES = sorted(Path(certificate.__file__).parent.glob("[a-z]*.py"))
MODULES = [import_module(f"{certificate.__name__}.{file.stem}") for file in FILES]


def optimal(lower, upper, x, multipliers=None, **fields):
    return Certificate("optimal", F(lower), F(upper), x=x, multipliers=multipliers, **fields)


def ray(x):
    return Certificate("unbounded", x={"x": F(x)}, ray={"x": F(1)})


def probe(step=F(1, 10), constraints=()):
    return Balance(constraints, {"x": step}, {"x": F(1, 4)})


def with_python_function():
    (x,) = variables("x")
    f = smooth_function(lambda m, u: u[0] ** 2, lambda m, u: [2 * u[0]], lambda m, u: [[2]])
    return Problem(minimize=f(x), subject_to=[x >= 1, x <= 0])


LP, CROSSED = "x: min x; x >= 0", Certificate("infeasible", multipliers={"c1": F(1), "c2": F(-1)})
ZERO, ONE, PRICE = {"x": F(0)}, {"x": F(1)}, {"c1": F(1)}

_X, _Y = variables("x y")
HYPERBOLA = Problem(minimize=_X + _Y, subject_to=[MatrixInequality(Expr(), order=2, entries={(0, 0): _X, (0, 1): Expr(F(1)), (1, 1): _Y})])  # fmt: skip
CORNER, TANGENT = {"x": F(1), "y": F(1)}, Semidefinite(core=[[1], [-1, 1]])

#: Words of the rejection, the problem, and the certificate.
FORGERIES = [
    ("Python function", with_python_function(), CROSSED),
    ("needs a lifted", "x: min abs(x); x >= 1; x <= 0", CROSSED),
    ("is not optimal, infeasible", LP, Certificate("solved")),
    ("needs lower, upper", LP, Certificate("optimal", x=ZERO, multipliers=PRICE)),
    ("does not go with ray", LP, optimal(0, 0, ZERO, PRICE, ray=ONE)),
    ("gives no value for 'x'", LP, optimal(0, 0, {}, PRICE)),
    ("x names 'y'", LP, optimal(0, 0, ZERO | {"y": F(1)}, PRICE)),
    ("meet the constraint c1", LP, optimal(-1, -1, {"x": F(-1)}, PRICE)),
    ("objective at x is not between", LP, optimal(-2, -1, ZERO, PRICE)),
    ("do not certify lower", LP, optimal(1, 1, ONE, PRICE)),
    ("exact is not equal", LP, optimal(0, 1, ZERO, PRICE, exact=F(1, 2))),
    ("add up to a contradiction", "x: min x; x >= 0; x <= 1", CROSSED),
    ("multipliers names 'c9'", LP, optimal(0, 0, ZERO, PRICE | {"c9": F(1)})),
    ("wrong sign", "x: min -x; x >= 0", optimal(0, 0, ZERO, {"c1": F(-1)})),
    ("needs a balance", "x: min -log(x)", optimal(0, 0, ONE)),
    ("a slope in x", "x: min x", optimal(0, 0, ZERO)),
    ("too large to enclose", "x: min x; x >= 3e6; exp(x) <= inf", optimal(3e6, 3e6, {"x": F(3e6)}, PRICE)),
    ("common denominator of x", LP, optimal(0, 1, {"x": F(1, 2 ** (2**23))}, PRICE)),
    # The balance.
    ("balance names 'y'", "x: min cosh(x)", optimal(0, 1, ZERO, balance=Balance((), {"y": F(1)}, {"y": F(0)}))),
    ("one weight for each step", "x: min cosh(x)", optimal(0, 1, ZERO, balance=Balance((), ONE, {}))),
    ("c1, which has no multiplier", "x: min cosh(x); x >= 0", optimal(0, 1, ZERO, balance=Balance(("c1",)))),
    ("convexity is not established", "x: min x^3 - 3*x; x >= 0", optimal(1, 2, {"x": F(2)}, point={"x": F(-1)}, balance=probe())),
    ("needs 1 constraints and steps", "x: min exp(x); x >= 0", optimal(0, 1, ZERO, PRICE, balance=probe(constraints=("c1",)))),
    ("not shown to be regular", "x: min x + log(2)", optimal(0, 1, ZERO, balance=probe())),
    ("weights of the tangents", "x: min cosh(x)", optimal("1.5", "1.6", ONE, balance=probe())),
    ("change the sign", "x: min log(2) - 1e-7*x; x >= 0", optimal("0.6", "0.7", ZERO, {"c1": F(1, 10**9)}, balance=Balance(("c1",)))),
    ("not the one that gives", "x: min x + log(2); x >= 0", optimal("0.6", "0.7", ZERO, {"c1": F(2)}, balance=Balance(("c1",)))),
    # Norms.
    ("is longer than 1", "x: min sqrt(x^2) - 2*x; x <= 1", optimal(0, 0, ZERO, norms={"objective, norm 1: x": F(2)})),
    ("norms names 'c1, norm 1: x'", LP, optimal(0, 0, ZERO, PRICE, norms={"c1, norm 1: x": F(0)})),
    ("out of its cone", "x: min sqrt(x^2) - 1.0000001*x", optimal(-1, 1, ZERO, norms={"objective, norm 1: x": F(1)}, balance=Balance(("objective, norm 1: x",)))),
    # Matrices. HYPERBOLA is the least x + y with [[x, 1], [1, y]] >> 0, which is 2.
    ("not shown semidefinite", HYPERBOLA, optimal(3, 3, {"x": F(2), "y": F(1)}, matrices={"c1": Semidefinite(core=[[1], [F(-3, 2), 1]])})),
    ("scale for c1 is not positive", HYPERBOLA, optimal(0, 0, ZERO | {"y": F(0)}, matrices={"c1": Semidefinite(core=[[1], [0, 1]])}, witnesses={"c1": Semidefinite([[2, 0], [0, 2]], F(-1))})),
    ("wrong length", HYPERBOLA, optimal(2, 2, CORNER, matrices={"c1": TANGENT}, witnesses={"c1": Semidefinite([[0, 0, 0], [0]])})),
    ("not a triangle", HYPERBOLA, optimal(2, 2, CORNER, matrices={"c1": Semidefinite(core=[[1, 7], [-1, 1]])})),
    ("do not give its matrix", HYPERBOLA, optimal(0, 0, ZERO | {"y": F(0)}, matrices={"c1": Semidefinite(core=[[1], [0, 1]])}, witnesses={"c1": Semidefinite(core=[], basis=[])})),
    ("a witness names 'c9'", HYPERBOLA, optimal(2, 2, CORNER, matrices={"c1": TANGENT}, witnesses={"c9": Semidefinite()})),
    ("matrices names 'c9'", HYPERBOLA, optimal(2, 2, CORNER, matrices={"c1": TANGENT, "c9": TANGENT})),
    # Rays.
    ("improve without bound", "x: min exp(-x)", ray(0)),
    ("stay within its bound", "x: max x; x <= 1", ray(0)),
    ("region of convexity", "x: max x; 1/(1 + x^2) >= 0.9", ray(0)),
    ("growth of cosh", "x: min cosh(x) - 2*x", ray(0)),
    ("irrational power", "x: min x^sqrt(2) - x", ray(1)),
    ("argument of a logarithm", "x: min -log(softplus(-x)*x); x >= 1", ray(1)),
]  # fmt: skip
TOO_LARGE = [
    ("dense system", "x y: min cosh(x) + cosh(y)", optimal(0, 2, ZERO | {"y": F(0)}, balance=Balance((), ONE | {"y": F(1)}, {"x": F(1, 9), "y": F(1, 9)}))),
    ("too many to find their rank", "x y: min cosh(x - y)", optimal(0, 1, ZERO | {"y": F(0)}, balance=probe())),
]  # fmt: skip


class Switch:
    """Stands in for `require`. It notes the lines that reject, and lets those of `off` pass."""

    def __init__(self):
        self.rejecting, self.off = [], None

    def __call__(self, condition, otherwise):
        frame = sys._getframe(1)
        frame = frame.f_back if frame.f_code.co_name == "require_known" else frame
        line = Path(frame.f_code.co_filename).name, frame.f_lineno
        if not condition and line != self.off:
            self.rejecting.append(line)
            raise values.Rejected(otherwise)


@pytest.fixture
def switch(monkeypatch):
    switch = Switch()
    for module in MODULES:
        monkeypatch.setattr(module, "require", switch, raising=False)
    return switch


def checked(text, forged):
    return check(problem(text) if isinstance(text, str) else text, forged)


@pytest.mark.parametrize(("words", "text", "forged"), FORGERIES, ids=[case[0] for case in FORGERIES])
def test_one_line_alone_stops_it(switch, words, text, forged):
    verdict = checked(text, forged)
    assert not verdict.valid and words in verdict.reason
    switch.off = switch.rejecting[-1]
    try:
        verdict = checked(text, forged)
    except (AssertionError, KeyError, ValueError):
        return
    assert verdict.valid, verdict.reason


@pytest.mark.parametrize(("words", "text", "stated"), TOO_LARGE, ids=[case[0] for case in TOO_LARGE])
def test_a_limit_on_size_alone_stops_it(words, text, stated, monkeypatch):
    assert checked(text, stated).valid
    monkeypatch.setattr(balls, "MOST_DENSE", 1)
    monkeypatch.setattr(rank, "MOST_EXACT", 1)
    verdict = checked(text, stated)
    assert not verdict.valid and words in verdict.reason


def test_every_line_has_its_forgery(switch):
    stopping = set()
    for _, text, forged in FORGERIES:
        checked(text, forged)
        stopping.add(switch.rejecting[-1])
    lines = set()
    for file in FILES:
        for function in ast.parse(file.read_text(encoding="utf-8")).body:
            calls = (node for node in ast.walk(function) if isinstance(node, ast.Call))
            if getattr(function, "name", "") != "require_known":
                lines |= {
                    (file.name, c.lineno)
                    for c in calls
                    if getattr(c.func, "id", "").startswith("require") and c.func.id != "require_convex"
                }
    assert lines == stopping
