"""Asymptotes and identities, against mpmath's values of the text."""

import json
from dataclasses import replace
from fractions import Fraction as F
from itertools import pairwise
from random import Random

import pytest
from mpmath import MPContext

from iriimai_verify import solve
from iriimai_verify.certificate import Certificate, check, dumps, loads
from iriimai_verify.certificate.asymptotes import Asymptotes
from iriimai_verify.certificate.identities import rational_value
from iriimai_verify.certificate.values import Point
from iriimai_verify.errors import InputError
from iriimai_verify.model.arithmetic import Multiprecision
from iriimai_verify.model.evaluation import Evaluator
from tests.solver.curved.corpus import OPTIMAL, problem

MP = MPContext()
MP.dps = 120
NAMES = {name: getattr(MP, name) for name in ("exp", "log", "sqrt", "cosh", "tanh", "atan", "sinh", "asinh")}
#: `pos` is at least 1 where the constraints hold.
SHAPES = [
    "exp({u})", "log(1 + exp({u}))", "log(cosh({u}))", "tanh({u})", "atan({u})", "1/({pos})", "sqrt({pos})",
    "log({pos})", "1/sqrt({pos})", "log(2*exp({u}) + exp({w}))", "log(3 + exp({u}) + exp({w}))",
    "sqrt(1 + ({u})**2)", "sqrt(({u})**2 + ({w})**2)", "({pos})/(1 + {pos})", "({u})**2/({pos})",
    "exp({u})/({pos})", "exp(-log(1 + exp({u})))", "1/(1 + exp({u}))", "1/log(1 + {pos})", "({u})**3",
    "1/cosh({pos})", "1/sinh({pos})", "atan(asinh({u}))",
]  # fmt: skip


def plain(text, x, y):
    return eval(text, NAMES | {"x": MP.mpf(x), "y": MP.mpf(y)})


def random_text(rng):
    def term():
        u, w = (f"{rng.randint(-2, 2)}*x + {rng.randint(-2, 2)}*y + {rng.randint(-1, 1)}" for _ in range(2))
        shape = rng.choice(SHAPES).format(u=u, w=w, pos=rng.choice(["x", "2*x + 1", "x + y"]))
        return f"{rng.choice([1, 1, 2, -1])}*({shape})"

    return " + ".join([f"{rng.randint(-2, 2)}*x", *(term() for _ in range(rng.randint(1, 2)))])


def test_trends_and_asymptotes_are_true_of_the_text():
    rng, region, seen = Random(0), problem("x y: min x; x >= 1; x + y >= 1"), {"lowered": 0, "strict": 0}
    for _ in range(300):
        text, (a, b) = random_text(rng), (rng.randint(-1, 3), rng.randint(-2, 4))
        f = problem(f"x y: min {text}").objective
        along = Asymptotes(region, Point({"x": F(a), "y": F(b)}, region.index, "v"))
        x, y = rng.choice([(1, 0), (2, -1), (1.5, 3), (4, 0.25)])
        lowered, trend = along.lowered(f), along.trend(f)
        low = Evaluator(lowered, region.index, Multiprecision(MP)).value([MP.mpf(x), MP.mpf(y)])
        assert low <= plain(text, x, y) + 1e-100, text
        seen["lowered"] += lowered.key != f.key
        if len(trend.moves) < 2:
            rest = [plain(text, x + t * a, y + t * b) - int(trend.slope * t) for t in (0, 60, 120)]
            way = next(iter(trend.moves), 0)
            for before, after in pairwise(rest):
                assert way * (after - before) > -1e-100 if way else abs(after - before) < 1e-100, text
            assert not trend.strict or way * (rest[1] - rest[0]) > 1e-100, text
            seen["strict"] += trend.strict
    assert min(seen.values()) > 60, seen


def test_an_asymptote_serves_only_where_it_is_below_the_function():
    claim = Certificate("optimal", F(0), F(1), x={"x": F(1)}, asymptote={"x": F(1)})
    assert check(problem("x: min log(1 + exp(x)) - x"), claim)
    assert not check(problem("x: min log(1 + exp(x)) - x"), replace(claim, asymptote={"x": F(-1)}))
    assert not check(problem("x: min log(1 + exp(x)) - x"), replace(claim, lower=F(1, 10**99)))
    assert not check(problem("x: min log(1 + exp(x)) - 1.0001*x"), claim)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2**(-1/2) * (1/2)**(-1/4) * (1/2)**(-1/4)", 1),
        ("sqrt(1/2) + sqrt(1/2) - sqrt(2)", 0),
        ("sqrt(6)*sqrt(10)/sqrt(15)", 2),
        ("(1 + sqrt(2))**3 - 5*sqrt(2)", 7),
        ("log(12) - 2*log(2) + log(1/3)", 0),
        ("exp(2*log(3) + 1)/exp(1)", 9),
        ("log(sqrt(exp(3)))", F(3, 2)),
        ("cosh(log(2))", F(5, 4)),
        ("log(1 + exp(log(3))) - log(4)", 0),
        ("sqrt(1009**2*2) - 1009*sqrt(2)", 0),
        ("sqrt(2)*sqrt(3)", None),
        ("log(2)*log(3) - log(6)", None),
        ("sqrt(2 + 1e-90) - sqrt(2)", None),
        ("log(1 + sqrt(2)) - log(sqrt(2))", None),
        ("sqrt((1 - sqrt(2))**2) + sqrt(2)", None),
    ],
)
def test_identities(text, value):
    assert rational_value(problem(f"x: min {text}").objective) == value
    assert value is None or abs(plain(text, 0, 0) - float(value)) < 1e-14


def test_a_point_needs_the_identities_that_it_rests_on():
    touching = problem(OPTIMAL["one point, by a sum of roots"][0])
    proof = solve(touching, digits=10).certificate
    assert not check(touching, replace(proof, identities=None))
    assert not check(problem("x y: min x; sqrt(x) + sqrt(y) >= sqrt(2 + 1e-200); x + y <= 1"), proof)


@pytest.mark.parametrize(
    ("name", "version"),
    [
        ("disc", 1),
        ("vanishing exp", 1),
        ("separated logit", 2),
        ("one point, by logarithms", 2),
    ],
)
def test_only_a_new_kind_of_step_makes_version_2(name, version):
    proof = solve(problem(OPTIMAL[name][0]), digits=10).certificate
    document = json.loads(dumps(proof))
    assert document["version"] == version
    assert loads(json.dumps(document | {"version": 2})) == proof
    if version == 2:
        with pytest.raises(InputError, match="version 1 has none of the keys"):
            loads(json.dumps(document | {"version": 1}))
