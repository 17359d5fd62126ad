"""The finish along the path, on its own and on the models that need it."""

import numpy as np
import pytest

from iriimai_verify import Problem, check, exp, norm, solve, sqrt, total, variables
from iriimai_verify.model.arithmetic import context
from iriimai_verify.model.conversions import from_mpf
from iriimai_verify.solver.curved.finishing import solutions
from tests.solver.curved.corpus import INFEASIBLE, OPTIMAL, problem
from tests.solver.curved.test_corpus import proved
from tests.solver.curved.test_planted import unproved_among

MP = context(150)
x, y = variables("x y")


@pytest.fixture
def no_shortcut(monkeypatch):
    monkeypatch.setattr(solutions, "shortcut", lambda *_: None)


@pytest.mark.parametrize(
    "name", [n if k % 12 == 0 else pytest.param(n, marks=pytest.mark.slow) for k, n in enumerate(OPTIMAL)]
)
def test_the_path_alone_finds_every_optimum(no_shortcut, name):
    text, answer = OPTIMAL[name]
    result = proved(text)
    assert result.status == "optimal"
    assert isinstance(answer, str) or abs(answer(MP) - result.objective) < 1e-49 * max(1, abs(answer(MP)))


@pytest.mark.slow
def test_the_path_alone_gives_every_other_verdict(no_shortcut):
    assert all(proved(text).status == "infeasible" for text in INFEASIBLE.values())
    assert not unproved_among(range(100))


@pytest.mark.parametrize("name", ["disc", "three circles", "median on a line", "tilted apex", "die"])
def test_the_steps_grow_like_the_logarithm_of_the_digits(no_shortcut, name):
    few, many = (solve(problem(OPTIMAL[name][0]), digits=digits) for digits in (30, 1000))
    assert many.status == "optimal" and many.iterations < few.iterations + 30


@pytest.mark.parametrize(
    ("objective", "optimum"),
    [
        (norm([x, y]) + exp(x), MP.one),
        (norm([x - sqrt(2), y]) + x / 2, MP.sqrt(2) / 2),
        (norm([sqrt(3) * x - 1, y]) + x, 1 / MP.sqrt(3)),
        ((x**2 + y**2) ** 0.75, MP.zero),
    ],
)
def test_an_optimum_at_an_apex(objective, optimum):
    proof = solve(Problem(minimize=objective), digits=30).certificate
    assert proof.lower <= from_mpf(optimum) <= proof.upper


def test_total_variation_of_a_step():
    """Each half of the image moves towards the other by the weight over its width."""
    u = variables("u", (6, 6))
    image = np.repeat([[0, 0, 0, 1, 1, 1]], 6, axis=0)
    variation = total(
        norm([u[i, j + 1] - u[i, j], u[(i + 1) % 6, j] - u[i, j]]) for i in range(6) for j in range(5)
    )
    denoising = Problem(minimize=((u - image) ** 2).sum() / 2 + 0.3 * variation)
    result = solve(denoising)
    assert check(denoising, result.certificate) and result.attained
    assert abs(result.objective - MP.mpf(162) / 100) < 1e-49


def test_a_start_that_would_crawl_along_a_parabola():
    result = solve(Problem(maximize=x, subject_to=[y >= x**2, y <= 10**12]), digits=20)
    assert result.exact == 10**6 and result.iterations < 150


@pytest.mark.parametrize("weight", [10**5, 10**16])
def test_norms_of_very_different_weights(weight):
    result = solve(Problem(minimize=norm([x, x]) + weight * norm([y, x - 1])), max_iterations=200)
    assert result.status == "optimal" and abs(result.objective - MP.sqrt(2)) < 1e-49
