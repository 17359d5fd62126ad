"""Multipliers are shadow prices: against closed forms, and against moving the limits and solving again."""

from dataclasses import replace
from fractions import Fraction as F
from math import factorial
from random import Random

import pytest

import iriimai_verify as iv
from iriimai_verify.method.preparation.smoothing import Smoothing
from iriimai_verify.model.conversions import from_mpf

s, t, v, w = iv.variables("s t v w")


def fraction(number):
    mantissa, exponent = number.man_exp
    return (-1 if number < 0 else 1) * abs(int(mantissa)) * F(2) ** int(exponent)


SINE = sum(F((-1) ** k, factorial(2 * k + 1)) for k in range(50))
PRICES = {
    "hidden row": (s, [s - t >= 0, t == 0, s**3 <= 8], [1, 1, 0]),
    "lifted row": ((abs(s) - 1) ** 2 + s + 0 * iv.sqrt(iv.minimum(s, v)), [s - t >= 1, t == 0], [1, 1]),
    "in the objective": (s**3 + 2 * s + iv.exp(t), [s - t >= 0, t == 0], [2, 3]),
    "implied by a disc": (s**3 + s, [(s - 1) ** 2 + t**2 <= 1], [F(-1, 2)]),
    "implied by a cone at its apex": (s**3 + s + t / 2, [iv.norm([t, v]) - s <= 0], [-1]),
    "implied by an equality": (s**3 + 5 * s + t**2, [s == 0], [5]),
    "the range of a kink": (-iv.cos(abs(s)) - 9 * s, [s - t <= 1, t == 0, s >= 0.5], [SINE - 9, SINE - 9, 0]),
}


#: The paper's method needs second derivatives, which a norm lacks at its apex.
BY_THE_PAPER = [pytest.param(name, "paper", marks=pytest.mark.slow) for name in PRICES if "apex" not in name]


@pytest.mark.parametrize(("name", "method"), [*((name, "fast") for name in PRICES), *BY_THE_PAPER])
def test_no_weight_is_lost_on_a_row_that_was_added(name, method):
    objective, rows, prices = PRICES[name]
    if method == "paper" and name == "implied by an equality":
        rows = [*rows, t**2 <= 4]
    problem = iv.Problem(minimize=objective, subject_to=rows)
    result = iv.solve(problem, digits=20, method=method)
    assert result.status == "optimal" and iv.check(problem, result.certificate).valid
    off = max(abs(fraction(y) - price) for y, price in zip(result.multipliers.values(), prices, strict=False))
    assert off <= (1e-9 if result.multiplier_error is None else from_mpf(result.multiplier_error))


def test_an_exact_optimum_keeps_exact_multipliers():
    objective, rows, prices = PRICES["hidden row"]
    result = iv.solve(iv.Problem(maximize=-objective, subject_to=rows))
    assert list(result.exact_multipliers.values()) == [-price for price in prices]
    assert result.multiplier_error == 0


def test_the_weights_of_a_contradiction_are_on_the_users_rows():
    rows = [s - t >= 0, t == 0, s**3 <= 8, s + v <= -1, v**2 <= 0.25]
    y = iv.solve(iv.Problem(minimize=s, subject_to=rows)).multipliers
    assert y["c1"] > 0 and y["c1"] == pytest.approx(y["c2"]) == pytest.approx(-y["c4"])


def test_smoothing_maps_back_the_price_of_a_squared_norm():
    problem = iv.Problem(minimize=3 * s + 4 * t + abs(v), subject_to=[2 * iv.norm([s, t]) <= 6])
    smoothing = Smoothing(problem)
    found = iv.solve(smoothing.target)
    assert smoothing.point(found.exact_x) == {"s": F(-9, 5), "t": F(-12, 5), "v": 0}
    assert smoothing.multipliers(found.exact_multipliers, found.exact_x) == {"c1": F(-5, 2)}


def test_smoothing_is_not_misled_by_a_name():
    row = (s >= 1).named("max 1, argument 1")
    assert Smoothing(iv.Problem(minimize=abs(s), subject_to=[row])).lifting.arguments.keys() == {"max 1"}


def drawn(random):
    """A problem that is convex only because its rows imply s ≥ a, and its twin, which is so for any limits.

    The two agree to first order wherever s ≥ a.
    """
    a, k = random.randint(-1, 2), F(random.randint(1, 6), 2)
    u = s - a
    rows = random.choice(
        [
            [s - k * t >= a, t == 0],
            [s - t >= a - 1, k * t >= k],
            [s + t >= a, s - t >= a],
            [s - t >= a, t - v >= 0, v >= 0],
            [(u - k) ** 2 + t**2 <= k**2],
            [iv.norm([t, v]) <= u],
            [abs(t) <= k * u],
            [t**2 <= u],
            [iv.exp(-u) <= 1],
            [s - t == a, t == 0],
            [s >= a],
            [s >= a, s - t >= a, t >= 0],
        ]
    )
    plus = iv.maximum(u, 0)
    term, twin = random.choice(
        [
            (u**3, plus**3),
            (u**5 + u**2, plus**5 + u**2),
            ((abs(u + 1) - 1) ** 2, plus**2),
            ((abs(u + 1) - 1) ** 2 + 0 * iv.sqrt(iv.minimum(u + 1, w)), plus**2 + 0 * iv.sqrt(w)),
            ((u + abs(w)) ** 3, iv.maximum(u + abs(w), 0) ** 3),
            (u**3 + w**1.5, plus**3 + w**1.5),
            (u**1.5, u**1.5),
        ]
    )
    cost = random.choice([-1, 1, 2, 3, 5]) * s
    cost += sum((x - F(random.choice([0, 0, 1, -1]), 4)) ** 2 for x in (t, v, w))
    cost += random.choice([0, 0, 0, iv.exp(t) / 4, abs(v - t) / 4])
    rows += random.sample([s + w <= 3, w - v >= 0, w**2 + t <= 4, w + s >= a], random.randint(0, 1))
    place, sign = random.choice(["objective", "row", "slack row"]), random.choice([1, -1])

    def problem(f):
        more = {"objective": [], "row": [f - w <= k], "slack row": [f <= 8]}[place]
        objective = sign * (cost + f if place == "objective" else cost)
        return iv.Problem(**{"minimize" if sign > 0 else "maximize": objective}, subject_to=rows + more)

    return problem(term), problem(twin)


def moved(problem, moves):
    def shifted(c):
        lower, upper = (None if limit is None else limit + moves[c.name] for limit in (c.lower, c.upper))
        return replace(c, lower=lower, upper=upper)

    return problem.replace(subject_to=[shifted(c) for c in problem.constraints if not c.implied])


def compared(seed):
    """How many moves of the limits were held against the multipliers. The optimum is convex in the limits."""
    random, step, count = Random(seed), F(1, 10**8), 0
    problem, twin = drawn(random)
    try:
        result = iv.solve(problem, digits=20)
    except iv.NotConvexError:
        return 0
    if result.status != "optimal":
        return 0
    y = {name: fraction(value) for name, value in result.multipliers.items()}
    error = F(1, 10**6) if result.multiplier_error is None else fraction(result.multiplier_error)
    direction = {name: random.choice([-3, -2, -1, 1, 2, 3]) for name in y}
    for way in (step, -step):
        moves = {name: way * entry for name, entry in direction.items()}
        other = iv.solve(moved(twin, moves), digits=20)
        if other.status == "optimal":
            forecast = fraction(result.objective) + sum(y[name] * moves[name] for name in y)
            slack = error * sum(map(abs, moves.values())) + F(1, 10**17)
            assert problem.sign * (fraction(other.objective) - forecast) >= -slack, (seed, result.multipliers)
            count += 1
    return count


@pytest.mark.parametrize("seeds", [range(3, 5), pytest.param(range(5, 65), marks=pytest.mark.slow)])
def test_moving_the_limits_changes_the_optimum_as_the_multipliers_say(seeds):
    assert sum(map(compared, seeds)) >= len(seeds)
