"""Random formulas, each with a meaning that does not come from the package."""

from fractions import Fraction
from typing import Any, NamedTuple

import mpmath
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st

from iriimai_verify.model import functions
from iriimai_verify.model.arithmetic import Multiprecision
from iriimai_verify.model.evaluation import Evaluator
from iriimai_verify.model.expression import as_expr, variable

NAMES = ("x", "y", "z")
INDEX = {name: k for k, name in enumerate(NAMES)}
MP = mpmath.MPContext()
MP.dps = 60


def examples(count):
    """Seeded settings."""
    return settings(
        max_examples=count,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate, Phase.shrink],
        suppress_health_check=[HealthCheck.too_slow],
    )


def mpf(value):
    return MP.mpf(value.numerator) / value.denominator


def value_at(expression, point):
    return Evaluator(expression, INDEX, Multiprecision(MP)).value([mpf(v) for v in point])


def close(a, b, digits=40):
    return abs(a - b) <= MP.mpf(10) ** -digits * max(1, abs(b))


class Formula(NamedTuple):
    """The text of a file, the expression built by operators, and a function of a list of mpf."""

    text: str
    expression: Any
    meaning: Any

    def __repr__(self):
        return self.text


fractions = st.builds(Fraction, st.integers(-12, 12), st.sampled_from([1, 1, 2, 3, 7, 10]))
points = st.tuples(*[st.builds(Fraction, st.integers(-20, 20), st.just(13))] * 3)

#: Functions that are defined everywhere and grow slowly, so that any nesting has a moderate value.
TAME = {
    "softplus": lambda u: MP.log(1 + MP.exp(u)),
    "log_normcdf": lambda u: MP.log(MP.ncdf(u)),
    "logcosh": lambda u: MP.log(MP.cosh(u)),
    "sigmoid": lambda u: 1 / (1 + MP.exp(-u)),
    **{name: getattr(MP, name) for name in ("sin", "cos", "tanh", "atan", "asinh")},
}
#: Functions that are applied to 1 + sin(u)/2, which lies in the domain of each.
CONFINED = {
    "xlogx": lambda u: u * MP.log(u),
    "entropy": lambda u: -u * MP.log(u),
    "log2": lambda u: MP.log(u, 2),
    **{n: getattr(MP, n) for n in ("exp", "log", "sqrt", "log1p", "expm1", "log10", "cosh", "sinh", "tan")},
}


def _number(c):
    return Formula(f"({c})", as_expr(c), lambda p: mpf(c))


def _name(name):
    return Formula(name, variable(name), lambda p: p[INDEX[name]])


def _apply(name, f):
    rule = (TAME | CONFINED)[name]
    return Formula(f"{name}({f.text})", getattr(functions, name)(f.expression), lambda p: rule(f.meaning(p)))


def _binary(sign, f, g):
    rule = {
        "+": lambda a, b: a + b,
        "-": lambda a, b: a - b,
        "*": lambda a, b: a * b,
        "/": lambda a, b: a / b,
        "^": lambda a, b: a**b,
    }[sign]
    text = f"({f.text} {sign} {g.text})"
    return Formula(text, rule(f.expression, g.expression), lambda p: rule(f.meaning(p), g.meaning(p)))


def _positive(f):
    return _binary("+", _number(Fraction(1)), _binary("/", _apply("sin", f), _number(Fraction(2))))


def _extend(inner):
    positive = inner.map(_positive)
    return st.one_of(
        st.builds(_binary, st.sampled_from("+-*"), inner, inner),
        st.builds(_binary, st.just("/"), inner, positive),
        st.builds(_binary, st.just("^"), inner, st.sampled_from([2, 3]).map(Fraction).map(_number)),
        st.builds(_binary, st.just("^"), positive, fractions.map(_number) | positive),
        st.builds(_apply, st.sampled_from(sorted(TAME)), inner),
        st.builds(_apply, st.sampled_from(sorted(CONFINED)), positive),
    )


_names = st.sampled_from(NAMES).map(_name)
_leaves = st.one_of(_names, _names, fractions.map(_number))
formulas = st.recursive(_leaves, _extend, max_leaves=6)
polynomials = st.recursive(
    _leaves, lambda inner: st.builds(_binary, st.sampled_from("+-*"), inner, inner), max_leaves=8
).filter(lambda formula: formula.expression.is_quadratic)
