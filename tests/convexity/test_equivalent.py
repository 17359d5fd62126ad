"""Cones written as quadratic rows, and functions that are convex only where the equalities hold."""

import random
import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from iriimai_verify import (
    Certificate,
    InputError,
    NotConvexError,
    Problem,
    certificate,
    check,
    diagnosis,
    iterate,
    load,
    loads,
    smooth_function,
    solve,
    variables,
)
from iriimai_verify.certificate import Balance
from iriimai_verify.convexity import cone_rows
from iriimai_verify.convexity.cone_rows import ConeRow
from iriimai_verify.convexity.equivalent import ConvexForm
from iriimai_verify.convexity.region import Region
from iriimai_verify.convexity.substitution import Equalities
from iriimai_verify.errors import require
from iriimai_verify.model.constraint import Constraint

F = Fraction


def toml(objective, *rows):
    sense, _, f = objective.partition(" ")
    names = sorted(set(re.findall(r"\b[a-z]\b", " ".join([f, *rows]))))
    return loads(f'variables = {names}\n{sense}imize = "{f}"\nsubject_to = {list(rows)}')


def solved(problem, **options):
    """The result, whose certificate is also checked as it comes back from a file."""
    result = solve(problem, digits=20, **options)
    assert result.certificate is not None, result.reason
    again = certificate.loads(certificate.dumps(result.certificate))
    assert again.version == 3 and check(problem, again).valid
    return result


def encloses(result, optimum):
    return result.status == "optimal" and result.certificate.lower <= optimum <= result.certificate.upper


#: A problem, its optimum, and the first few of its shadow prices.
KNOWN = [
    (toml("min y + 4*z", "x^2 <= y*z", "x >= 3", "y >= 0", "z >= 0"), 12, [F(-2, 3), 4, 0, 0]),
    (toml("min x + y", "x*y >= 1", "x >= 0", "y >= 0"), 2, [1, 0, 0]),
    (toml("max t", "x^2 + 4 <= t^2", "t <= 0"), -2, [F(1, 4), 0]),
    (toml("min t", "x^2 + y^2 <= t^2", "t == u + z", "u >= 0", "z >= 0", "3*x + 4*y == 5"), 1, [F(-1, 2)]),
    (toml("min t + abs(x - 3)*2", "x^2 + y^2 <= t^2", "t >= 0", "y == 4"), 5, [F(-1, 10), 0, F(4, 5)]),
    (toml("min x", "1 <= x^2 <= 4", "x >= 0"), 1, [F(1, 2), 0]),
    (toml("max x", "1 <= x^2 <= 4", "x >= 0"), 2, [F(1, 4), 0]),
    (toml("min t", "x^2 + y^2 <= t^2", "t >= 0"), 0, []),
    (toml("min t + x", "x^2 <= t*u", "t >= 0", "u == 0"), 0, []),
    (toml("min t", "x^2 + u^2 + 1 <= t^2 + z^2", "u == z", "t >= 0"), 1, [F(-1, 2), 0, 0]),
    (toml("min x^2 - y^2/4 + x", "x + y == 1"), -1, [-1]),
    (toml("max x*y", "x + 2*y == 2", "x <= 1/2"), F(3, 8), [F(1, 4), F(1, 2)]),
    (toml("min x^2 - y^2/4 + abs(x)", "x + y == 1"), F(-1, 4), [F(-1, 2)]),
    (toml("max x + z", "x*y + z^2 <= 2", "x == y"), 2, [F(1, 2), F(1, 2)]),
    (toml("min x - y*sqrt(x)", "y == 2"), -1, [-1]),
    (toml("min log(x) - log(y) + (x - 1)^2 - y", "x == y"), F(-5, 4), [F(5, 3)]),
    (toml("min y*sqrt(x) - z*sqrt(x) + x", "y == z"), 0, []),
]


@pytest.mark.parametrize(("problem", "optimum", "prices"), KNOWN)
def test_the_optimum_and_the_prices_are_those_of_the_problem_as_written(problem, optimum, prices):
    result = solved(problem)
    assert encloses(result, optimum)
    assert list(map(float, result.multipliers.values()))[: len(prices)] == pytest.approx(prices, abs=1e-8)


def test_a_cone_in_an_lp_file():
    result = solved(load(Path(__file__).parents[1] / "formats/files/second_order_cone.lp"))
    assert encloses(result, 1) and "a norm in place of the cone in q" in result.added


def test_a_quadratic_program_stays_exact():
    result = solved(toml("min x^2 - y^2/4 + x", "x + y == 1"))
    assert (result.exact, result.multiplier_error, result.attained) == (-1, 0, True)


def test_the_papers_method_solves_them_too():
    assert encloses(solved(toml("max x*y", "x + y == 2", "0 <= x <= 3"), method="paper"), 1)


@pytest.mark.parametrize(
    ("problem", "status"),
    [
        (toml("min t", "x^2 + y^2 <= t^2", "0 <= t <= 1", "x >= 2"), "infeasible"),
        (toml("min x", "x^2 + y^2 <= t^2", "t >= 0"), "unbounded"),
        (toml("min x*y", "x == y", "x >= 1", "y <= 0"), "infeasible"),
        (toml("min x*y", "y == 2"), "unbounded"),
    ],
)
def test_other_verdicts(problem, status):
    assert solved(problem).status == status


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (toml("min t", "x^2 + 1 <= t^2"), "two opposite cones; if one is meant, add t >= 0"),
        (toml("min t", "x^2 + 1 <= t^2", "t >= -2"), "two opposite cones"),
        (toml("min y", "x*y >= 0", "x >= 0"), "two opposite cones"),
        (toml("min t", "x^2 <= t^2 + 1", "t >= 0"), "is not convex"),
        (toml("min t", "x^2 <= t^2 + u^2", "t >= 0", "u >= 0"), "is not convex"),
        (toml("min x*y", "x + y == 2"), "is not convex"),
        (toml("max x*y", "x + y <= 2"), "is not concave"),
        (toml("min t", "x^2 <= t^2", "t >= 0", "x*y <= 1"), "x\\*y of c3 is not convex"),
        (toml("max x*y", "x + y == 2", "sin(z) <= 0"), "sin\\(z\\) of c2"),
    ],
)
def test_a_refusal_names_the_function_that_no_step_mends(problem, cause):
    with pytest.raises(NotConvexError, match=cause):
        solve(problem)


def test_a_substitution_that_floats_show_to_be_useless_is_not_made(monkeypatch):
    monkeypatch.delattr(Equalities, "substituted")
    rng, x = np.random.default_rng(0), variables("x", 8)
    with pytest.raises(NotConvexError, match="is not convex"):
        solve(Problem(minimize=x @ rng.normal(size=(8, 8)) @ x, subject_to=rng.normal(size=(2, 8)) @ x == 1))


def test_the_papers_algorithm_itself_asks_for_the_convex_form():
    with pytest.raises(NotConvexError, match=re.escape("solve accepts; here, write sqrt(x^2 + 1) <= t")):
        iterate(toml("min t", "x^2 + 1 <= t^2", "t >= 0"))


def planted(seed):
    """Two cones that are multiplied out, an equality, and an objective that only the equality makes convex.

    The optimum and the multipliers come from the optimality conditions at an integer point.
    """
    rng, n = np.random.default_rng(seed), 5
    x, best = variables("x", n), rng.integers(-3, 4, n)
    d = x - best
    a, other = rng.integers(1, 4, n), rng.integers(-3, 4, n)
    rows, prices = [a @ x == int(a @ best)], [int(rng.integers(-3, 4))]
    gradients, signs = [a], []
    for _ in range(2):
        A, (u, v) = rng.integers(-2, 3, (2, n)), rng.integers(-2, 3, (2, n))
        if rng.random() < 0.5:
            w = u @ d + 5
            rows.append(w**2 - ((A @ d + [3, 4]) ** 2).sum() >= 0)
            gradients.append(10 * u - 2 * np.array([3, 4]) @ A)
            signs.append(w >= 0)
        else:
            y, z = variables([f"y{len(rows)}", f"z{len(rows)}"])
            rows.append(y * z - ((A @ d + [3, 4]) ** 2).sum() >= 0)
            gradients.append(u + 25 * v - 2 * np.array([3, 4]) @ A)
            signs += [y == u @ d + 25, z == v @ d + 1, y >= 0, z >= 0]
        prices.append(int(rng.integers(1, 4)))
    objective = (d**2).sum() + (a @ d) * (other @ d) * 5 + (np.array(prices) @ np.array(gradients)) @ d + 7
    is_regular = np.linalg.matrix_rank(np.array(gradients)) == 3
    return Problem(minimize=objective, subject_to=rows + signs), prices if is_regular else []


@pytest.mark.parametrize("seeds", [range(2), pytest.param(range(2, 40), marks=pytest.mark.slow)])
def test_planted_problems(seeds):
    for seed in seeds:
        problem, prices = planted(seed)
        result = solved(problem)
        assert encloses(result, 7), seed
        assert list(map(float, result.multipliers.values()))[: len(prices)] == pytest.approx(prices), seed


def test_a_row_that_is_accepted_holds_on_a_convex_set():
    """Of random quadratic rows with random bounds, no accepted one has a midpoint outside it."""
    rng, accepted = random.Random(0), 0
    x, y, z = variables("x y z")
    for _ in range(80):
        c = [rng.choice([-1, -1, 0, 0, 0, 1]) for _ in range(7)]
        low = [rng.choice([0, 0, 0, 1, -1, -4]) for _ in range(3)]

        def q(x, y, z, c=c):
            return c[0] * x * x + c[1] * y * y + c[2] * z * z + c[3] * x * y + c[4] * y * z + c[5] * x + c[6]

        rows = [q(x, y, z) >= 0, *(v >= bound for v, bound in zip((x, y, z), low, strict=True))]
        try:
            accepted += bool(solve(Problem(minimize=0, subject_to=rows), max_iterations=1).added)
        except NotConvexError:
            continue
        grid = np.array(low)[:, None] + np.indices((6, 6, 6)).reshape(3, -1)
        inside = grid[:, q(*grid) >= 0]
        assert (q(*(inside[:, :, None] + inside[:, None, :]) / 2) >= 0).all(), (c, low)
    assert accepted >= 5


def cone_proof(**changes):
    """That t ≥ 1 is best, by t² ≥ 1 and t ≥ 0."""
    cone = replace(ConeRow("lower", {"t": F(1)}), **changes)
    return Certificate("optimal", F(1), F(1), x={"t": F(1)}, multipliers={"c1": F(1)}, cones={"c1": cone})


def line_proof(**changes):
    """That x·y is at least 0, by x = y."""
    found = Certificate(
        "optimal", F(0), F(0), x={"x": F(0), "y": F(0)}, substituted={"objective": "quadratic"}
    )
    return replace(found, **changes)


CONE, LINE = toml("min t", "t^2 >= 1", "t >= 0"), toml("min x*y", "x == y")
RAY = Certificate("unbounded", x={"x": F(1), "y": F(1)}, ray={"x": F(-1), "y": F(-1)})


def test_the_proofs_that_are_forged_below_are_valid():
    assert check(CONE, cone_proof()).valid and check(LINE, line_proof()).valid


@pytest.mark.parametrize(
    ("problem", "proof", "reason"),
    [
        # With n² = 1 - u², the target would lose t = 0 and u = 1.
        (
            toml("min t", "t^2 + u^2 >= 1", "t >= 0"),
            replace(cone_proof(), x={"t": F(1), "u": F(0)}),
            "not a cone about the axis t",
        ),
        (CONE, cone_proof(weight=F(0)), "not positive"),
        (CONE, cone_proof(side="upper"), "not a quadratic row with a limit"),
        (CONE, cone_proof(axis={"t": F(1), "s": F(0)}), "unknown variable"),
        (CONE, replace(cone_proof(), cones={"c9": ConeRow()}), "no constraint 'c9'"),
        (CONE, replace(cone_proof(), cones={"objective": ConeRow()}), "no constraint 'objective'"),
        (toml("min x*y", "x == y", "x == y + 1"), line_proof(), "contradict each other"),
        (LINE, line_proof(substituted={"objective": "some"}), "'quadratic' or 'all'"),
        (LINE, line_proof(substituted={"c2": "all"}), "no constraint 'c2'"),
        (toml("min x*log(y)", "y == 0"), line_proof(substituted={"objective": "all"}), "positive argument"),
    ],
)
def test_a_forged_step_is_rejected(problem, proof, reason):
    verdict = check(problem, proof)
    assert not verdict.valid and reason in verdict.reason


def unchecked(cause):
    """The patch that lets a cone pass the guard with those words."""
    return cone_rows, "require", lambda holds, reason: cause in reason or require(holds, reason)


#: That u³ + u is at least 0, where a false cone has the domain u = 0 and so makes u ≥ 0 a condition.
ON_A_POINT = replace(
    Certificate("optimal", F(0), F(0), x={"t": F(0), "u": F(0)}, cones=cone_proof().cones),
    multipliers={"domain: 1*u >= 0": F(1)},
    balance=Balance(("domain: 1*u >= 0",)),
)
NO_ROWS_ADDED = ConvexForm, "_add", lambda self, name, *_: name

#: A problem, a proof of what is false of it, why it is rejected, and a patch that removes the guard.
GUARDS = {
    "t = -2 is feasible": (
        toml("min t", "t^2 >= 1", "t >= -2"),
        cone_proof(),
        "not shown to be nonnegative",
        unchecked("not shown to be nonnegative"),
    ),
    "a negative weight turns t^2 <= 1 into t >= 1": (
        toml("min t", "t^2 <= 1", "t >= 0"),
        replace(cone_proof(side="upper", weight=F(-1)), multipliers={"c1": F(-1)}),
        "not positive",
        unchecked("not positive"),
    ),
    "the root of -u^2 loses u = -1": (
        toml("min u^3 + u", "t^2 + u^2 >= 0", "t >= 0", "u >= -1"),
        ON_A_POINT,
        "not a cone about the axis t",
        unchecked("not a cone"),
    ),
    "the root of -u^4, which the test of a square does not see, loses it too": (
        toml("min u^3 + u", "t^2 + u^4 >= 0", "t >= 0", "u >= -1"),
        ON_A_POINT,
        "not a quadratic row",
        (cone_rows, "slack", lambda row, side: row.body),
    ),
    "the other side of the row stops the ray": (
        toml("max t", "1 <= t^2 <= 4", "t >= 0"),
        Certificate("unbounded", x={"t": F(1)}, ray={"t": F(1)}, cones=cone_proof().cones),
        "the ray fails at the constraint c1, other side",
        NO_ROWS_ADDED,
    ),
    "the logarithms cancel, but their domain stops the ray": (
        toml("min log(x) - log(y) + x", "x == y"),
        replace(RAY, substituted={"objective": "all"}),
        "the ray fails",
        NO_ROWS_ADDED,
    ),
    "an inequality is not substituted": (
        toml("min x*y", "x >= y"),
        line_proof(),
        "once the problem is rewritten",
        (Constraint, "is_equality", property(lambda c: c.body.is_affine)),
    ),
    "-y^2 is level at its maximum": (
        toml("min x*y", "x == -y"),
        line_proof(),
        "once the problem is rewritten",
        (diagnosis, "convex_region", lambda problem: Region((), ())),
    ),
}


@pytest.mark.parametrize("name", GUARDS)
def test_one_guard_alone_stops_a_false_claim(name, monkeypatch):
    problem, proof, reason, patch = GUARDS[name]
    verdict = check(problem, proof)
    assert not verdict.valid and reason in verdict.reason
    monkeypatch.setattr(*patch)
    assert check(problem, proof).valid


def test_a_python_function_is_not_substituted_away():
    """Its domain may end before the ray does."""
    f, (x, y) = smooth_function(lambda mp, u: u[0], lambda mp, u: [1], lambda mp, u: [[0]]), variables("x y")
    problem = Problem(minimize=f(x) - f(y) + x, subject_to=[x == y])
    proof = replace(RAY, substituted={"objective": "all"})
    assert "domain of a Python function" in check(problem, proof).reason


def test_the_steps_need_version_3():
    text = certificate.dumps(cone_proof())
    with pytest.raises(InputError, match="version 2 has none of the keys"):
        certificate.loads(text.replace('"version": 3', '"version": 2'))
    with pytest.raises(InputError, match="unknown key 'apex'"):
        certificate.loads(text.replace("offset", "apex"))
