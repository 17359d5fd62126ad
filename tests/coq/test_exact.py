"""Coq accepts the answers to linear and quadratic problems, and nothing false in their place."""

from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from iriimai_verify import Problem, example, solve, total, variables
from iriimai_verify.coq.development import Development
from iriimai_verify.coq.driver import stated
from iriimai_verify.coq.exact import script
from iriimai_verify.coq.exact.squares import squares_of
from iriimai_verify.coq.runner import run
from iriimai_verify.coq.terms import Unsupported
from tests.coq.helpers import run_together, toml
from tests.solver.linear.planted import planted


def exactly(problem, sparse=None):
    """By the exact checker, with no falling back on tangents."""
    certificate = solve(problem, digits=30).certificate
    statement = stated(problem, certificate, 30)
    statement = statement if sparse is None else replace(statement, sparse=sparse)
    return Development(statement.text(), {"Proof": script.proof(statement, certificate)})


def accepted(developments):
    outcome = run_together(developments)
    assert outcome.coq == "accepted", outcome.message


QUADRATIC = [
    ("x y", "maximize x + y", "x^2 + y^2 <= 1"),
    ("x y t", "minimize t", "x^2 + y^2 <= 3", "t >= x + y/3", "t >= -7"),
    ("x y z", "minimize x + y + 2*z", "(x - z)^2 + (y - z)^2 <= 5", "x + y + z == 1/7"),
    ("x y", "minimize x", "x^2 + y^2 <= 1", "(x - 3)^2 + y^2 <= 2"),
    ("x y", "maximize y - x^2", "x^2 <= 4", "y >= x^2"),
    ("x y", "minimize -(2*x) - -3 + 1e-40*y + (x - y)*(x - y)/2^2 + 2*x", "-1 <= y <= 1e30", "0 <= 1"),
    ("x", "minimize 1.25e-30*x - 3.5e-9", "x >= -2.75e-12"),
    ("x", "minimize x", "2 <= x <= 1"),
    ("x", "minimize x", "x - x == 1"),
    ("x y", "minimize 5"),
]
PIECEWISE = [
    ("x y", "minimize (x + y - 3)^2 + (x - y - 2.5)^2 + 2*abs(x) + 2*abs(y)"),
    ("x", "minimize abs(x - 1) + abs(x - 4) + abs(x + 2) + abs(x - 7)"),
    ("x y", "maximize min(x, 2*y, 3) - max(0, x - 1)^2", "abs(x) + abs(y - 1) <= 2"),
    ("x", "minimize x", "abs(x) <= 1", "abs(x - 3) <= 1"),
    ("x", "minimize abs(x)^2 + abs(0.5) - x", "x >= max(0.25, -1e20)"),
    ("x y", "minimize max(-x, -x/3 - 40) + abs(y - 2)", "min(x, y) >= -5"),
]


@pytest.mark.coq
def test_quadratic_problems_in_both_forms():
    problems = [toml(*case) for case in QUADRATIC]
    assert {solve(p).status for p in problems} == {"optimal", "infeasible", "unbounded"}
    accepted(exactly(problem, sparse) for problem in problems for sparse in (False, True))


@pytest.mark.coq
def test_maxima_minima_and_absolute_values():
    accepted(exactly(toml(*case)) for case in PIECEWISE)


@pytest.mark.coq
def test_planted_problems():
    accepted(exactly(planted(seed).problem, bool(seed % 2)) for seed in range(30))


@pytest.mark.coq
def test_names_that_are_not_identifiers():
    names = [
        "fun",
        "exp",
        "S",
        "O",
        "I",
        "x[1]",
        "x_1",
        "1",
        "λ",
        "_y",
        "Σ",
        "Π",
        "_",
        "bound",
        'a *) Axiom b : False. (* "\n',
    ]
    x = variables(names)
    rows = [(v >= k).named(name) for k, (v, name) in enumerate(zip(x, names, strict=True))]
    problem = Problem(minimize=total(x), subject_to=rows, name=names[-1])
    accepted(exactly(problem, sparse) for sparse in (False, True))


@pytest.mark.coq
@pytest.mark.parametrize(
    ("sparse", "old", "new"),
    [
        (False, "0.4 * x", "0.5 * x"),
        (False, "x + 0.25 * y", "x - 0.25 * y"),
        (False, "lower : R := 775 / 6", "lower : R := 776 / 6"),
        (False, "upper : R := 775 / 6", "upper : R := 774 / 6"),
        (True, "0.4 @ 1", "0.400000000000000000001 @ 1"),
        (True, "Some 105", "Some 106"),
        (True, "Q2R b <= value x a q", "Q2R b >= value x a q"),
    ],
)
def test_a_statement_that_is_made_false_fails(sparse, old, new):
    true = exactly(example("diet"), sparse)
    assert old in true.problem
    assert run(replace(true, problem=true.problem.replace(old, new))).coq == "rejected"


@pytest.mark.parametrize("rank", [2, 5, 8])
def test_squares_leave_a_dominant_rest(rank):
    random, x = Random(rank), variables("x", 8)
    rows = [[random.randint(-9, 9) * Fraction(1, 1000) ** j for j in range(8)] for _ in range(rank)]
    q = total((row @ x) ** 2 for row in rows)
    witness, named = squares_of(q), {v.variables[0]: v for v in x}
    assert len(witness.basis) == rank
    part = q.substitute({a: 0 * v for a, v in named.items() if a not in witness.basis})
    images = {a: named[a] + total(c * named[b] for b, c in rest.items()) for a, rest in witness.basis.items()}
    assert part.substitute(images).key == q.key
    rest = part - total(w * total(c * named[a] for a, c in l.items()) ** 2 for w, l in witness.factors)
    for a in witness.basis:
        others = sum(abs(c) for pair, c in rest.quadratic.items() if a in pair and pair != (a, a))
        assert 2 * rest.quadratic[a, a] >= others


def test_an_indefinite_form_has_no_witness():
    x, y = variables("x y")
    with pytest.raises(Unsupported):
        squares_of(x**2 + y**2 + 3 * x * y)
