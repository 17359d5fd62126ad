"""Matrix inequalities, on certificates written by hand."""

from dataclasses import replace
from fractions import Fraction as F

import pytest

from iriimai_verify import Problem, exp, variables
from iriimai_verify.certificate import Balance, Certificate, check, dumps, loads
from iriimai_verify.certificate.format import Semidefinite
from iriimai_verify.certificate.matrices import whole
from iriimai_verify.errors import InputError
from iriimai_verify.model.constraint import MatrixInequality
from iriimai_verify.model.expression import Expr, as_expr

x, y = variables("x y")


def semidefinite(*rows):
    entries = {(i, j): as_expr(u) for i, row in enumerate(rows) for j, u in enumerate(row) if i <= j}
    return MatrixInequality(Expr(), order=len(rows), entries=entries)


HYPERBOLA = semidefinite([x, 2], [2, y])
#: The least x + 4y is 8, at (4, 1). Both matrices have rank 1.
EXACT = Certificate(
    "optimal",
    F(8),
    F(8),
    F(8),
    {"x": F(4), "y": F(1)},
    matrices={"c1": Semidefinite(core=[[F(1)]], basis=[[F(1), F(-2)]])},
    witnesses={"c1": Semidefinite(core=[[F(1)]], basis=[[F(2), F(1)]])},
)
#: The same optimum to a few digits, with a dual matrix that needs a correction.
NEAR = Certificate(
    "optimal",
    F("7.99"),
    F("8.01"),
    x={"x": F("4.001"), "y": F("1.001")},
    matrices={"c1": Semidefinite([[F(1), F(-2)]], F("1.0005"), core=[[F("1.0000001")], [F("-1.999"), F(4)]])},
    witnesses={"c1": Semidefinite([[F(2), F(1)]])},
    balance=Balance(("c1[1, 1]", "c1[2, 2]")),
)
LEAST = Problem(minimize=x + 4 * y, subject_to=[HYPERBOLA])


@pytest.mark.parametrize("proof", [EXACT, NEAR])
def test_an_optimum_is_certified_and_reads_back(proof):
    assert dumps(loads(dumps(proof))) == dumps(proof) and proof.version == 3
    assert check(LEAST, loads(dumps(proof)))
    assert not check(Problem(minimize=x + 3.9 * y, subject_to=[HYPERBOLA]), proof)
    assert not check(LEAST, replace(proof, witnesses=None))
    assert not check(LEAST, replace(proof, matrices=None))


def test_the_dual_matrix_is_the_product():
    assert whole(EXACT.matrices["c1"], 2) == [[1, -2], [-2, 4]]


def test_a_correction_may_not_use_up_the_margin():
    """The dual matrix is singular, and lowering a diagonal entry by 1e-7 would make it indefinite."""
    singular = Semidefinite([[F(1), F(-2)]], core=[[F(1)], [F(-2), F(4)]])
    proof = replace(NEAR, matrices={"c1": singular})
    assert check(Problem(minimize=0.9999999 * x + 4 * y, subject_to=[HYPERBOLA]), NEAR)
    assert (
        "out of its cone"
        in check(Problem(minimize=0.9999999 * x + 4 * y, subject_to=[HYPERBOLA]), proof).reason
    )


def test_infeasibility():
    proof = Certificate(
        "infeasible", multipliers={"c2": F(-1)}, matrices={"c1": Semidefinite(core=[[F(1)], [F(-1), F(1)]])}
    )
    assert check(Problem(minimize=exp(x), subject_to=[HYPERBOLA, x + y <= 3.9]), proof)
    assert not check(Problem(minimize=exp(x), subject_to=[HYPERBOLA, x + y <= 4]), proof)


def test_a_ray_must_keep_the_matrix_semidefinite():
    proof = Certificate("unbounded", x={"x": F(2), "y": F(2)}, ray={"x": F(1)})
    assert check(Problem(maximize=x, subject_to=[HYPERBOLA]), proof)
    assert not check(Problem(maximize=x, subject_to=[semidefinite([2, x], [x, y])]), proof)


def test_entries_must_be_affine():
    with pytest.raises(InputError, match="must be linear"):
        Problem(minimize=x, subject_to=[semidefinite([x * x, 0], [0, y])])


def test_huge_exponents_in_a_witness_are_refused():
    factor = [["1e400000"] * 60]
    with pytest.raises(InputError, match="exponents"):
        loads(
            f'{{"version": 3, "status": "optimal", "witnesses": {{"c1": {{"factor": {factor}}}}}}}'.replace(
                "'", '"'
            )
        )
