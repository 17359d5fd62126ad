"""Theorem 3.3, with its constants, (41), (42) and Remark 3.1."""

from itertools import islice, pairwise

from hypothesis import given
from hypothesis import strategies as st

from iriimai_verify.claims.strategies import cases
from iriimai_verify.method import formulas, iterate
from iriimai_verify.model.arithmetic import context, to_mpf
from proofs.support import briefly, holds, holds_unless_tied, is_refuted, rarely


@briefly
@given(cases(l="m+1"))
def test_bound_r(case):
    holds_unless_tied("bound-r", case)


@briefly
@given(cases())
def test_bound_steps(case):
    holds_unless_tied("bound-steps", case)


@briefly
@given(cases(l="m+1"))
def test_equation_41(case):
    holds("equation-41", case)


def test_equation_41_as_printed():
    is_refuted("equation-41-as-printed")


@briefly
@given(cases(l="m+1"))
def test_equation_42(case):
    holds("equation-42", case)


@given(cases(l="m+1"))
def test_theorem_3_3(case):
    holds("theorem-3.3", case)


@briefly
@given(cases(l="m+1"))
def test_theorem_3_3_count(case):
    holds("theorem-3.3-count", case)


@given(cases(l="m+1"))
def test_theorem_3_3_sharp(case):
    holds("theorem-3.3-sharp", case)


@briefly
@given(cases(kinds=["LP", "QP", "QCQP"], l="m+1"))
def test_remark_3_1(case):
    holds("remark-3.1", case)


@rarely
@given(cases(l="m+1", max_variables=3), st.sampled_from(["exact", "fixed", "sharp"]))
def test_a_whole_run_keeps_the_rate(case, step):
    ctx = context(30)
    steps = list(islice(iterate(case.problem(), digits=200, step=step), 3))
    assert steps
    for before, after in pairwise(steps):
        assert after.g - before.g <= -formulas.delta(ctx, to_mpf(ctx, case.lam))
