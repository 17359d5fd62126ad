import math
from fractions import Fraction
from itertools import combinations_with_replacement
from types import SimpleNamespace

import flint
import mpmath
import pytest
from hypothesis import given

from iriimai_verify.errors import DomainError, InputError
from iriimai_verify.model import functions
from iriimai_verify.model.arithmetic import Balls, Floats, Multiprecision, context
from iriimai_verify.model.atoms import Product
from iriimai_verify.model.elementary import FUNCTIONS
from iriimai_verify.model.evaluation import Evaluator
from iriimai_verify.model.expression import from_atom, variable
from iriimai_verify.model.functions import exp, log, smooth_function, sqrt, variables, xlogx
from tests.model.strategies import CONFINED, INDEX, MP, TAME, close, examples, formulas, mpf, points

x, y, z = variables("x y z")
ARITHMETICS = {"floats": (Floats(), 9), "mpmath": (Multiprecision(MP), 40), "balls": (Balls(), 40)}
PAIRS = list(combinations_with_replacement(range(3), 2))


def jet_at(expression, point, arithmetic):
    with flint.ctx.workprec(220):
        return Evaluator(expression, INDEX, arithmetic).jet([arithmetic.number(Fraction(v)) for v in point])


def as_mpf(number):
    if isinstance(number, flint.arb):
        assert number.rad() < 1e-45 * max(1, abs(float(number.mid())))
        return MP.ldexp(*map(int, number.mid().man_exp()))
    return MP.mpf(number)


def assert_derivatives(expression, meaning, point, kinds=tuple(ARITHMETICS)):
    """The value, gradient and Hessian against mpmath's numerical differentiation."""

    def derivative(*axes):
        return MP.diff(lambda *p: meaning(p), [mpf(v) for v in point], [axes.count(k) for k in range(3)])

    wanted = [derivative(), *map(derivative, range(3)), *(derivative(*pair) for pair in PAIRS)]
    for kind in kinds:
        arithmetic, digits = ARITHMETICS[kind]
        jet = jet_at(expression, point, arithmetic)
        assert jet.hessian.keys() <= set(PAIRS)
        found = [jet.value, *(jet.gradient.get(i, 0) for i in range(3))]
        found += [jet.hessian.get(pair, 0) for pair in PAIRS]
        for a, b in zip(found, wanted, strict=True):
            assert close(as_mpf(a), b, digits), kind


@pytest.mark.parametrize("name", sorted(TAME | CONFINED))
def test_the_derivatives_of_each_function(name):
    rule = (TAME | CONFINED)[name]
    for u in [Fraction(1, 3), Fraction(7, 5), *([Fraction(0), Fraction(-1, 3), -5] if name in TAME else [])]:
        assert_derivatives(getattr(functions, name)(x), lambda p: rule(p[0]), (Fraction(u), 0, 0))


def test_no_elementary_function_is_left_out():
    assert FUNCTIONS.keys() <= (TAME | CONFINED).keys()


@examples(50)
@given(formulas, points)
def test_the_chain_rule(formula, point):
    assert_derivatives(formula.expression, formula.meaning, point)


@pytest.mark.parametrize("kind", ARITHMETICS)
@pytest.mark.parametrize(
    ("f", "u"),
    [(log(x), 0), (log(x), -1), (sqrt(x), -1), (sqrt(x), 0), (1 / x, 0), (xlogx(x), 0), (x**1.5, 0)],
)
def test_outside_the_domain_there_is_no_jet(kind, f, u):
    with pytest.raises(DomainError):
        jet_at(f, (u, 0, 0), ARITHMETICS[kind][0])


@pytest.mark.parametrize("kind", ARITHMETICS)
def test_a_value_exists_where_a_derivative_does_not(kind):
    arithmetic = ARITHMETICS[kind][0]
    assert Evaluator(sqrt(x) + xlogx(x) + 1, INDEX, arithmetic).value([arithmetic.number(Fraction(0))]) == 1


@pytest.mark.parametrize("kind", ARITHMETICS)
def test_softplus_and_logcosh_neither_overflow_nor_cancel(kind):
    arithmetic = ARITHMETICS[kind][0]
    softplus, logcosh = log(1 + exp(x)), log(functions.cosh(x))
    assert close(as_mpf(jet_at(softplus, (10**6, 0, 0), arithmetic).value), 10**6, 14)
    assert close(as_mpf(jet_at(softplus, (-500, 0, 0), arithmetic).value) / MP.exp(-500), 1, 14)
    assert close(as_mpf(jet_at(logcosh, (-(10**6), 0, 0), arithmetic).value), 10**6 - MP.ln2, 14)
    assert close(as_mpf(jet_at(logcosh, (Fraction(1, 10**40), 0, 0), arithmetic).value) * 2 * 10**80, 1, 14)


def test_overflow_is_a_domain_error():
    with pytest.raises(DomainError):
        jet_at(exp(x), (1000, 0, 0), Floats())
    with pytest.raises(DomainError):
        jet_at(exp(exp(x)), (1000, 0, 0), Multiprecision(MP))


def test_a_wide_ball_encloses_the_values_inside_it():
    f = functions.logcosh(x) + functions.softplus(3 * x) + x**3 + functions.tanh(x)
    wide = Evaluator(f, INDEX, Balls()).jet([flint.arb(0, 0.125)])
    for u in (Fraction(-1, 8), 0, Fraction(1, 9)):
        jet = jet_at(f, (u, 0, 0), Balls())
        assert wide.value.contains(jet.value)
        assert wide.gradient[0].contains(jet.gradient[0])
        assert wide.hessian[0, 0].contains(jet.hessian[0, 0])


def test_global_precision_is_left_alone():
    before = mpmath.mp.prec
    ctx = context(200)
    value = jet_at(exp(x), (1, 0, 0), Multiprecision(ctx)).value
    assert abs(value - ctx.e) < ctx.mpf(10) ** -199
    assert mpmath.mp.prec == before


def quartic(hessian=lambda ctx, u: [[12 * u[0] ** 2, 1], [1, ctx.exp(u[1])]]):
    return smooth_function(
        lambda ctx, u: u[0] ** 4 + u[0] * u[1] + ctx.exp(u[1]),
        lambda ctx, u: [4 * u[0] ** 3 + u[1], u[0] + ctx.exp(u[1])],
        hessian,
    )


def test_ones_own_function_goes_through_the_chain_rule():
    def meaning(p):
        a, b = p[0] + p[2] ** 2, p[1] - p[0]
        return 3 * (a**4 + a * b + MP.exp(b))

    point = (Fraction(1, 3), Fraction(2), Fraction(-1, 2))
    assert_derivatives(3 * quartic()(x + z**2, y - x), meaning, point, ["floats", "mpmath"])


def test_ones_own_function_is_never_enclosed_and_its_shapes_are_checked():
    with pytest.raises(DomainError, match="rigorously"):
        jet_at(quartic()(x, y), (1, 1, 1), Balls())
    with pytest.raises(InputError, match="Hessian of f must have 2"):
        jet_at(quartic(lambda ctx, u: [[1]])(x, y), (1, 1, 1), Floats())


@pytest.mark.parametrize("kind", ["floats", "mpmath"])
@pytest.mark.parametrize(
    "value", [lambda ctx, u: ctx.log(-u[0]), lambda ctx, u: ctx.log(u[0] - 1), lambda ctx, u: 1 / (u[0] - 1)]
)
def test_ones_own_function_outside_its_domain(kind, value):
    f = smooth_function(value, lambda ctx, u: [1], lambda ctx, u: [[1]])
    with pytest.raises(DomainError, match="no finite real value"):
        jet_at(f(x), (1, 0, 0), ARITHMETICS[kind][0])


def test_a_float_overflow_in_ones_own_function_is_a_domain_error():
    with pytest.raises(DomainError, match="no finite real value"):
        jet_at(quartic()(x, y), (1, 1000, 0), Floats())


class _Counted(Fraction):
    products = 0

    def __mul__(self, other):
        _Counted.products += 1
        return _Counted(Fraction(self) * Fraction(other))

    def __radd__(self, other):
        return _Counted(Fraction(self) + Fraction(other))

    __rmul__, __add__ = __mul__, __radd__


@pytest.mark.parametrize(("hessian", "most"), [(False, 12 * 60), (True, 6 * 60**2)])
@pytest.mark.parametrize("zeros", [(), (7,), (7, 30)])
def test_a_long_product_takes_few_multiplications_for_each_derivative(hessian, most, zeros):
    names = [f"x{k}" for k in range(60)]
    point = [0 if k in zeros else k + 2 for k in range(60)]
    f = from_atom(Product(tuple(map(variable, names))))
    evaluator = Evaluator(f, {a: k for k, a in enumerate(names)}, SimpleNamespace(number=_Counted))
    _Counted.products = 0
    jet = evaluator.jet(point, hessian=hessian)
    assert 0 < _Counted.products <= most

    def without(*places):
        return math.prod(value for k, value in enumerate(point) if k not in places)

    assert jet.value == without()
    assert jet.gradient == {k: without(k) for k in range(60)}
    pairs = [(j, k) for k in range(60) for j in range(k + 1)] if hessian else []
    assert jet.hessian == {(j, k): without(j, k) * (j != k) for j, k in pairs}
