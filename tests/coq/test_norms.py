"""Certificates that bound a norm by its product with a short vector."""

from dataclasses import replace
from fractions import Fraction as F
from math import hypot
from random import Random
from unittest.mock import Mock

import pytest

from iriimai_verify import Problem, norm, solve, total, variables
from iriimai_verify.certificate import Balance, Certificate, check
from iriimai_verify.coq.driver import developed, stated
from iriimai_verify.coq.smooth.bounds.tangents import Family
from tests.coq.helpers import run_together
from tests.solver.curved.corpus import problem
from tests.solver.curved.planted import planted_norms

X, Y = "objective, norm 1: x", "objective, norm 1: y"
ENTRY = "objective, norm 1, entry 1"


def apexes(seed, gap, length=0.99):
    """A sum of squares and overlapping norms whose minimum is at the apex of each, with its certificate."""
    random, x = Random(seed), variables("x", 6)
    names = [v.variables[0] for v in x]
    best = {name: F(random.randint(-9, 9), 3) for name in names}
    moves = [v - best[name] for v, name in zip(x, names, strict=True)]
    terms, slope, vectors = [], 0, {}
    for k in range(4):
        w = [random.randint(1, 9) for _ in range(3)]
        rows = [[2, random.randint(-3, 3), 0], [0, 1, random.randint(1, 3)]]
        entries = [total(a * u for a, u in zip(row, moves[k:], strict=False)) for row in rows]
        terms.append(norm(entries))
        image = [sum(a * c for a, c in zip(row, w, strict=True)) for row in rows]
        scale = F(int(1000 * length / hypot(*image)), 1000)
        slope += scale * total(c * u for c, u in zip(image, entries, strict=True))
        vectors |= {
            f"objective, norm {k + 1}: {name}": scale * c for name, c in zip(names[k:], w, strict=False)
        }
    posed = Problem(minimize=total(terms) - slope + total(u**2 for u in moves))
    return posed, Certificate("optimal", -gap, gap, x=best, norms=vectors)


def development(posed, certificate):
    verdict = check(posed, certificate)
    assert verdict and certificate.version == 3, verdict.reason
    return developed(stated(posed, certificate, 30), certificate)


class Searched(Exception):
    pass


@pytest.mark.parametrize("seed", range(2))
def test_no_cutting_plane_is_needed_near_an_apex(seed, monkeypatch):
    def find(length, **changes):
        posed, certificate = apexes(seed, F(1, 10**30), length)
        # A solver's point is just off each apex, in a direction that says nothing.
        near = {name: c + F(k * k - 5, 10**40) for k, (name, c) in enumerate(certificate.x.items())}
        developed(stated(posed, certificate, 30), replace(certificate, point=near, **changes))

    monkeypatch.setattr(Family, "against", Mock(side_effect=Searched))
    find(0.99)
    find(0.3, norms=None)
    with pytest.raises(Searched):
        find(0.99, norms=None)


@pytest.mark.coq
def test_coq_accepts_them():
    origin, name = {"x": F(0), "y": F(0)}, "c1, norm 1: x"
    cases = [
        apexes(0, F(1, 10**30)),
        apexes(1, F(0)),
        (
            problem("x y: min norm(x, y) - 0.6*x - 0.8*y"),
            Certificate("optimal", F(0), F(0), F(0), origin, norms={X: F(3, 5), Y: F(4, 5)}),
        ),
        (
            problem("x y: min norm(x - sqrt(2), y) + x/2"),
            Certificate(
                "optimal",
                F("0.7071067"),
                F("0.7071068"),
                x={"x": F("1.41421356"), "y": F(0)},
                norms={ENTRY: F("-0.5000001")},
                balance=Balance((ENTRY,)),
            ),
        ),
        (
            problem("x t: min t - 0.9999999*x; sqrt(x^2) - t <= 0"),
            Certificate(
                "optimal",
                F(-1),
                F(1),
                x={"x": F(0), "t": F(0)},
                multipliers={"c1": F("-1.0000005")},
                norms={name: F("0.9999995")},
                balance=Balance(("c1", name)),
            ),
        ),
        (
            problem("x y: min y; norm(x, y) - x/2 <= -1"),
            Certificate("infeasible", multipliers={"c1": F(-1)}, point=origin, norms={name: F(1, 2)}),
        ),
    ]
    outcome = run_together([development(*case) for case in cases])
    assert outcome.coq == "accepted", outcome.message


@pytest.mark.coq
def test_the_solvers_own_certificates_for_norms_in_normal_form():
    """There a norm is the power 1/2 of a quadratic that is multiplied out."""
    problems = [planted_norms(seed).problem for seed in (16, 25, 30, 33)]
    outcome = run_together([development(posed, solve(posed, digits=30).certificate) for posed in problems])
    assert outcome.coq == "accepted", outcome.message
