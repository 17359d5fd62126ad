"""Coq accepts the answers to problems with matrix inequalities, and nothing false in their place."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from iriimai_verify import Problem, example, load, prove, solve, total, variables
from iriimai_verify.certificate.format import Semidefinite
from iriimai_verify.coq.driver import developed, stated
from iriimai_verify.coq.exact.duality import certified_dual
from iriimai_verify.coq.exact.matrices import Pairing
from iriimai_verify.coq.exact.program import program_of
from iriimai_verify.coq.runner import run
from iriimai_verify.coq.statement import statement_of
from iriimai_verify.coq.terms import Unsupported
from tests.certificate.test_matrices import EXACT, LEAST, NEAR
from tests.coq.helpers import run_source, toml
from tests.coq.test_exact import accepted, exactly
from tests.shared.test_sdplib import FOLDER, REFERENCES
from tests.solver.semidefinite.planted import KINDS, planted

HYPERBOLA = ("x y", "minimize x + 2*y", "[[x, 1], [1, y]] >> 0")
QUADRATIC = [
    HYPERBOLA,
    ("x y", "maximize x - y/3", "[[x, -0.5], [-0.5, -y]] << [[2, x], [x, 0]]", "y <= 7"),
    ("x y", "minimize (x + 1)^2 + y^2", "0 << [[x, 1], [1, y]]", "[[3, x - y], [x - y, 1e-3]] >> 0"),
    ("x y z", "maximize z", "[[x, z], [z, y]] >> 0", "x^2 + 2*y^2 <= 3"),
    ("x y", "minimize x", "[[x, y], [y, 0]] >> 0", "x + y >= -1"),
    ("x y", "minimize x", "[[x, 2], [2, y]] >> 0", "x + y <= 3.9"),
    ("x y", "minimize x", "[[1, 2], [2, 1]] >> 0", "x >= y"),
    ("x y", "maximize x", "[[x, y], [y, 1]] >> 0", "y == 3"),
    ("x y", "minimize y", "[[x, y], [y, x]] >> 0"),
    ("S dot semidefinite", "minimize S + semidefinite", "[[S, dot], [dot, semidefinite]] >> 0", "dot == 1"),
]
PIECEWISE = [
    ("x y", "minimize max(x, 3*y) + abs(x - 1)", "[[x, 1], [1, y]] >> 0"),
    ("x y", "minimize x", "[[x, 2], [2, y]] >> 0", "abs(x) + abs(y) <= 3"),
    ("x y", "maximize min(x, y)", "[[x, 1], [1, y]] >> 0"),
]


def test_a_small_matrix_is_shown_entry_by_entry():
    source = statement_of(toml(*QUADRATIC[1]), "infeasible").text()
    shown = "  semidefinite\n    [[2 - x; x - (-0.5)];\n     [x - (-0.5); - (- y)]] /\\\n  y <= 7."
    assert shown in source


def test_a_large_matrix_is_data():
    (t,) = variables("t")
    problem = Problem(minimize=t, subject_to=[t * np.eye(21, dtype=int) >> 0])
    source = statement_of(problem, "infeasible").text()
    assert "(21%positive, (0, [1 @ 1]))" in source and "Forall (semidefinite x) matrices." in source


def test_the_corrected_dual_is_exactly_stationary():
    """For x + 4y the diagonal of the dual matrix can only be (1, 4). The certificate's is not."""
    program = program_of(stated(LEAST, NEAR, 2))
    (squares,) = certified_dual(program, LEAST.minimand, [], NEAR).matrices
    assert all(weight > 0 for weight, _ in squares)
    dual = [[sum(w * u.get(i, 0) * u.get(j, 0) for w, u in squares) for j in (0, 1)] for i in (0, 1)]
    assert dual == [[1, Fraction("-1.999")], [Fraction("-1.999"), 4]]


@pytest.mark.parametrize(
    ("case", "convergence", "reason"),
    [
        (("x y", "minimize x + exp(y)", "[[x, 1], [1, y]] >> 0"), False, "exp y is not linear or quadratic"),
        (("x y", "minimize x + y", "[[x, abs(1)], [1, y]] >> 0"), False, "Rabs 1 is not written as a linear"),
        (HYPERBOLA, True, "convergence is not proved for a problem with a matrix inequality"),
    ],
)
def test_what_is_unsupported_still_states_its_matrix(case, convergence, reason, tmp_path):
    proof = prove(toml(*case), tmp_path, digits=10, convergence=convergence)
    assert proof.coq == "unsupported" and reason in proof.reason
    source = (tmp_path / "Problem.v").read_text()
    assert "  semidefinite\n    [[x; " in source and "convergence" not in source


def test_too_large_a_matrix_is_refused_before_it_is_solved(tmp_path):
    x, told = variables("x", 220), []
    problem = Problem(minimize=total(x), subject_to=[np.diag(x) >> 0])
    proof = prove(problem, tmp_path, on_progress=told.append)
    assert proof.coq == "unsupported" and "order up to 220" in proof.reason
    assert not told and not list(tmp_path.iterdir())


def test_a_dense_basis_counts_towards_the_size(monkeypatch):
    monkeypatch.setattr("iriimai_verify.coq.exact.matrices.MOST_PRODUCTS", 5)
    (c,), core = LEAST.matrix_inequalities, [[2], [1, 2]]
    assert len(Pairing(c, Semidefinite(core=core), ()).squares([1])) == 3
    with pytest.raises(Unsupported, match="too large"):
        Pairing(c, Semidefinite(core=core, basis=[[1, 2], [3, 4]]), ()).squares([1])


@pytest.mark.coq
def test_each_verdict_in_both_forms():
    problems = [toml(*case) for case in QUADRATIC]
    assert {solve(p, digits=10).status for p in problems} == {"optimal", "infeasible", "unbounded"}
    accepted(exactly(problem, sparse) for problem in problems for sparse in (False, True))


@pytest.mark.coq
def test_maxima_and_certificates_written_by_hand():
    given = [developed(stated(LEAST, certificate, 5), certificate) for certificate in (EXACT, NEAR)]
    accepted([*given, *(exactly(toml(*case)) for case in PIECEWISE)])


@pytest.mark.coq
def test_the_example_and_small_problems_of_sdplib():
    files = [FOLDER / REFERENCES[name]["file"] for name in ("truss1", "control1") if name in REFERENCES]
    accepted(map(exactly, [example("pentagon"), *map(load, files)]))


@pytest.mark.coq
def test_planted_problems():
    seeds = range(KINDS.index("unbounded") + 1)
    accepted(exactly(planted(seed).problem, bool(seed % 2)) for seed in seeds)


@pytest.mark.coq
@pytest.mark.parametrize(
    ("sparse", "old", "new"),
    [
        (False, "[[x; 1]", "[[x; 0.9]"),
        (False, "lower : R := 2.82", "lower : R := 2.83"),
        (False, "0 <= dot v", "-1 <= dot v"),
        (True, "(2%positive, (1, []))", "(2%positive, (0.99999999999999999999, []))"),
        (True, "(2%positive, (1, []))", "(2%positive, (1.00000000000000000001, []))"),
        (True, "then 1 else 2", "then 1 else 1"),
    ],
)
def test_a_statement_that_is_made_false_fails(sparse, old, new):
    true = exactly(toml(*HYPERBOLA), sparse)
    assert old in true.problem
    assert run(replace(true, problem=true.problem.replace(old, new))).coq == "rejected"


@pytest.mark.coq
def test_a_square_of_negative_weight_does_not_count():
    """With the weight -1, x >= 0 would give x <= 0."""
    check = "entails_with_matrices [] {} [] {{| basis := []; factors := [] |}} [of_rows [[Var 1]]] {}"
    lines = ["From Exact Require Import Matrices."]
    for sides, weight, answer in (("(Int 0) (Var 1)", 1, "true"), ("(Var 1) (Int 0)", -1, "false")):
        call = check.format(sides, f"[[(frac ({weight}) 1, [entry 1 1])]]")
        lines.append(f"Goal {call} = {answer}. vm_compute. reflexivity. Qed.")
    outcome = run_source("\n".join(lines))
    assert outcome.coq == "accepted", outcome.message
