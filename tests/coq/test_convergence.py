"""`--convergence`: Theorem 3.3 for one problem."""

from dataclasses import replace

import pytest

from iriimai_verify import example, solve
from iriimai_verify.coq import prove
from iriimai_verify.coq.driver import developed, stated
from iriimai_verify.coq.exact.convergence import with_convergence
from iriimai_verify.coq.runner import run
from tests.coq.helpers import run_together, toml


def converging(problem):
    certificate = solve(problem).certificate
    statement = stated(problem, certificate, 50)
    return with_convergence(developed(statement, certificate), statement, certificate)


@pytest.mark.coq
def test_problems_that_meet_the_assumptions():
    problems = [
        *map(example, ("hs43", "diet", "weak_multiplier")),
        toml("n m l", "maximize 3*n + m/3 - l^2", "n + 2*m - l == 4", "0 <= n <= 3", "m^2 + l^2 <= 25"),
        toml("g X", "minimize g^2 + X^2", "-1 <= g <= 1", "-1 <= X <= 1"),
    ]
    found = [converging(problem) for problem in problems]
    assert [steps is None for _, steps in found] == [False, True, False, False, False]
    outcome = run_together(development for development, _ in found)
    assert outcome.coq == "accepted", outcome.message


def test_the_number_of_steps_on_the_disc():
    # m = 1 and l = 2. At the start (0, 1/2), G = 4/3; the slack is at most 1; and 4/3 rounds up to 2 < 2^2.
    # A step gains 1/8, and 8·ln(2) = 5.55: so 3 and 2 halvings of G take 17 and 12 steps.
    assert converging(example("disc"))[1] == (17, 12)


@pytest.mark.coq
def test_a_false_claim_of_convergence_fails():
    true, _ = converging(example("disc"))
    assert run(true).coq == "accepted"
    false = true.problem.replace("Definition optimum : R := 0.", "Definition optimum : R := -1.")
    assert run(replace(true, problem=false)).coq == "rejected"


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (example("hs65"), "rational"),
        (example("unbounded"), "Assumption 2.1"),
        (example("hidden_equality"), "Assumption 2.3"),
        (toml("x", "minimize x^2"), "needs an inequality"),
        (toml("x", "minimize 1", "x >= 0"), "every feasible point is optimal"),
        (toml("x", "minimize abs(x)", "x >= -1"), "not written as an LP, QP or QCQP"),
    ],
)
def test_what_does_not_meet_them_is_unsupported(problem, cause, tmp_path):
    proof = prove(problem, tmp_path, convergence=True, digits=10)
    assert (proof.coq, bool(proof)) == ("unsupported", False)
    assert cause in proof.reason
    assert "convergence" not in (tmp_path / "Problem.v").read_text()
