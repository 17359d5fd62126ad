"""Enclosures of linear systems and of gradients hold the true values, whichever way they are found."""

from fractions import Fraction
from random import Random

import pytest
from flint import arb, fmpq, fmpq_mat

from iriimai_verify.algebra import balls
from iriimai_verify.certificate.tangents import Tangents, both_ways
from iriimai_verify.certificate.values import BALLS, Point
from iriimai_verify.model.evaluation import Evaluator
from iriimai_verify.turns import precision
from tests.solver.curved.corpus import problem


def system(n, entries):
    """Columns of very different sizes, in no helpful order."""
    rng = Random(n + entries)
    across, order = [fmpq(10) ** rng.randint(-20, 20) for _ in range(n)], rng.sample(range(n), n)
    rows = []
    for i in range(n):
        down = fmpq(10) ** rng.randint(-4, 4)
        row = {j: fmpq(rng.randint(-9, 9), 7) for j in rng.sample(range(n), entries)} | {
            order[i]: fmpq(61, 3)
        }
        rows.append({j: c * down * across[j] for j, c in row.items()} | {-1: down * rng.randint(1, 9)})
    return rows


def enclosure(rows, kernel):
    with precision(128):
        return balls.solve([{j: arb(c) for j, c in row.items()} for row in rows], 1, kernel)


@pytest.mark.parametrize("kernel", [balls.by_inverse, balls.by_arb])
@pytest.mark.parametrize(("n", "entries"), [(5, 3), (70, 1), (70, 3), (45, 45)])
def test_the_exact_solution_is_enclosed_tightly(n, entries, kernel):
    rows = system(n, entries)
    matrix, right = (fmpq_mat([[row.get(j, 0) for j in part] for row in rows]) for part in (range(n), [-1]))
    (found,) = enclosure(rows, kernel)
    with precision(2000):
        for ball, exact in zip(found, matrix.solve(right).entries(), strict=True):
            assert ball.contains(arb(exact)) and ball.rel_accuracy_bits() > 60


@pytest.mark.parametrize("kernel", [balls.by_inverse, balls.by_arb])
@pytest.mark.parametrize(("n", "entries"), [(5, 3), (70, 1), (45, 45)])
def test_a_singular_system_has_no_enclosure(n, entries, kernel):
    rows = system(n, entries)
    rows[0] = {j: rows[1].get(j, 0) / fmpq(3) for j in rows[1]}
    assert enclosure(rows, kernel) is None


@pytest.mark.parametrize("n", [8, 80], ids=["dense", "sparse"])
def test_both_enclosures_of_a_change_in_the_gradient_hold_it(n):
    rng, names = Random(n), [f"x{j}" for j in range(n)]
    forms = [" + ".join(f"{rng.randint(1, 9)}/7*{a}" for a in rng.sample(names, 7)) for _ in range(5)]
    text = "exp({} + 1) + 3*log(1 + exp({})) + ({})^4 + log(exp({}) + exp({})) + (x0 - x1)^2".format(*forms)
    convex = problem(f"{' '.join(names)}: min {text}")
    p, f = dict.fromkeys(names, Fraction(1, 9)), convex.objective
    probes = both_ways(dict.fromkeys(f.variables[:8], Fraction(1, 50)))

    def gradient(x):
        return Evaluator(f, convex.index, BALLS).jet(list(map(BALLS.number, x.values()))).gradient

    for careful in (False, True):
        with precision(100):
            rows = Tangents(convex, f, {}, Point(p, names, "p")).differences(probes, careful=careful)
        with precision(400):
            for row, (name, step) in zip(rows, probes, strict=True):
                here, there = gradient(p), gradient(p | {name: p[name] + step})
                for j in here:
                    change = there[j] - here[j]
                    assert row.get(j, arb(0)).overlaps(change)
                    assert not careful or abs(row.get(j, arb(0)) - change) < 1e-20
