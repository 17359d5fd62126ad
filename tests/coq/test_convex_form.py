"""Theorems about problems that are not convex as written."""

import re
from fractions import Fraction

import pytest

from iriimai_verify import Problem, prove, variables
from tests.convexity.test_equivalent import KNOWN, planted, toml
from tests.coq.helpers import development_of, run_source, run_together

pytestmark = pytest.mark.coq


def many_cones():
    """Large enough to be stated as sparse data: the point nearest in total to 14 others."""
    x, t, d = variables("x", 2), variables("t", 14), variables("d", (14, 2))
    rows = [d[k] == x - [k * k % 7, k * Fraction(1, 3)] for k in range(14)]
    return Problem(minimize=t.sum(), subject_to=[*rows, (d**2).sum(axis=1) <= t**2, t >= 0])


def test_coq_accepts_each_verdict():
    problems = [problem for problem, _, _ in KNOWN if not re.search("sqrt|log", repr(problem.objective))]
    problems += [
        toml("min y + 2*z", "x^2 <= y*z", "x == 3", "y >= 0", "z >= 0"),
        toml("min t + x/2 - y/3", "x^2 + y^2 <= t^2", "t >= 0"),
        toml("min t", "x^2 + y^2 <= t^2", "0 <= t <= 1", "x + y >= 2"),
        toml("min x", "x^2 + y^2 <= t^2", "t >= 0"),
        toml("min x*y", "x == y", "x >= 1", "y <= 0"),
        toml("min x", "x*y <= -1", "x == y"),
        toml("min x*y", "y == 2"),
        toml("max x*y + y*z", "x + y + z == 3", "2*x + 2*y + 2*z == 6", "x - z == 1/7"),
        planted(0)[0],
        many_cones(),
    ]
    outcome = run_together([development_of(problem, 20) for problem in problems])
    assert outcome.coq == "accepted", outcome.message


def test_a_cut_needs_a_nonnegative_axis_and_a_cofactor_needs_an_equality():
    """Each proof fails on a problem of which its theorem is false."""
    sources = []
    for problem, true, false in [
        (toml("min t", "t^2 >= 1", "t >= 0"), "AtLeast (Var 1) (Int (0))", "AtLeast (Var 1) (Int (-2))"),
        (toml("min x*y", "x == y"), "Equal (Var 1) (Var 2)", "AtLeast (Var 1) (Var 2)"),
    ]:
        proof = development_of(problem).proofs["Proof"].replace("Require Problem.", "")
        check = proof[: proof.index("Lemma entailed")]
        assert true in check
        refuted = check.replace(true, false).replace("= true.", "= false.").replace("refl true", "refl false")
        sources.append(f"Module Case{len(sources)}.\n{refuted}\nEnd Case{len(sources)}.")
    assert run_source("\n".join(sources)).coq == "accepted"


def test_other_functions_are_unsupported(tmp_path):
    proof = prove(toml("min x - y*sqrt(x)", "y == 2"), tmp_path, digits=10)
    assert proof.coq == "unsupported" and "not convex as written" in proof.reason


def test_convergence_is_not_claimed_of_a_cone(tmp_path):
    proof = prove(toml("min t", "x^2 + 1 <= t^2", "0 <= t <= 3"), tmp_path, digits=10, convergence=True)
    assert proof.coq == "unsupported"
