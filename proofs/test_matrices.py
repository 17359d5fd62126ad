"""The main results with matrix inequalities."""

from dataclasses import replace

import pytest
from hypothesis import given

from iriimai_verify.claims import REGISTRY, Verdict, below
from iriimai_verify.claims.enclosures import rounded
from iriimai_verify.method import barrier
from iriimai_verify.model.conversions import to_mpf
from iriimai_verify.model.evaluation import exact_value
from iriimai_verify.referee.campaign import falsify
from iriimai_verify.sampling.strategies import cases
from proofs.support import briefly, functions_of, holds, mp, rarely, symbols_of


@pytest.mark.parametrize(
    "id",
    [
        "matrix-theorem-3.1",
        "matrix-lemma-3.2",
        "matrix-theorem-3.2",
        "matrix-lemma-3.5",
        "matrix-theorem-3.3",
    ],
)
@briefly
@given(case=cases(kinds=["matrix"], l="m+1"))
def test_a_main_result_with_matrices(id, case):
    holds(id, case)


def matrix_of(inequality, entry):
    matrix = mp.zeros(inequality.order)
    for (i, j), u in inequality.entries.items():
        matrix[i, j] = matrix[j, i] = to_mpf(mp, entry(u))
    return matrix


@briefly
@given(cases(kinds=["matrix"]))
def test_the_pivots_give_the_barrier_of_the_determinant(case):
    """-log det M has the gradient -tr(M⁻¹A_a) and the Hessian tr(M⁻¹A_a·M⁻¹A_b)."""
    x, n, *_ = symbols_of(case)
    point = dict(zip(case.form.variables, case.x, strict=True))
    inequality = case.form.matrices[0]
    pivots, ks = functions_of(case)(x)[1 : 1 + inequality.order], [-1] * inequality.order
    matrix = matrix_of(inequality, lambda u: exact_value(u, point))
    slopes = [matrix**-1 * matrix_of(inequality, lambda u, a=a: u.linear.get(a, 0)) for a in point]
    size = 1 + max(mp.norm(slope) for slope in slopes)

    def trace(square):
        return sum(square[i, i] for i in range(square.rows))

    assert min(mp.eigsy(matrix, eigvals_only=True)) > 0
    assert abs(mp.fprod(jet.value for jet in pivots) / mp.det(matrix) - 1) < 1e-40
    gradient, hessian = barrier.gradient(pivots, ks, n), barrier.hessian(pivots, ks, n)
    for a, left in enumerate(slopes):
        assert abs(gradient[a] + trace(left)) < 1e-40 * size
        for b, right in enumerate(slopes):
            assert abs(hessian[a][b] - trace(left * right)) < 1e-40 * size**2


@rarely
@given(cases(kinds=["matrix"]), cases())
def test_each_claim_keeps_to_its_own_kind_of_problem(with_matrices, without):
    assert REGISTRY["lemma-3.2"].check(with_matrices).verdict is Verdict.NOT_APPLICABLE
    assert REGISTRY["matrix-lemma-3.2"].check(without).verdict is Verdict.NOT_APPLICABLE


def test_a_step_of_three_times_v_can_leave_the_cone():
    original = REGISTRY["matrix-theorem-3.2"]

    def longer(at):
        return below(0, at.step(3 * rounded(at.v)).ratios[len(at.case.form.pivots)])

    assert falsify(
        replace(original, id="longer", predicate=longer), examples=200, shrink=False
    ).counterexample
