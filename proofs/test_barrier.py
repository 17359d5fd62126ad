"""The barrier, the line search and the Newton direction: Section 2, and (3) to (7)."""

from hypothesis import given

from iriimai_verify.claims.strategies import cases
from proofs.support import briefly, holds, holds_unless_tied, is_refuted


@briefly
@given(cases())
def test_equation_2(case):
    holds("equation-2", case)


@briefly
@given(cases())
def test_lemma_2_3(case):
    holds("lemma-2.3", case)


def test_lemma_2_3_as_printed():
    is_refuted("lemma-2.3-as-printed")


@briefly
@given(cases())
def test_quasi_convexity(case):
    holds("quasi-convexity", case)


@briefly
@given(cases())
def test_lemma_2_4(case):
    holds_unless_tied("lemma-2.4", case)


@briefly
@given(cases())
def test_step_1(case):
    holds("step-1", case)


def test_step_1_as_printed():
    is_refuted("step-1-as-printed")


@briefly
@given(cases())
def test_remark_2_2(case):
    holds("remark-2.2", case)


@briefly
@given(cases())
def test_equation_3(case):
    holds("equation-3", case)


@briefly
@given(cases())
def test_equation_4(case):
    holds("equation-4", case)


@briefly
@given(cases())
def test_equation_5(case):
    holds("equation-5", case)


@briefly
@given(cases())
def test_equation_6(case):
    holds_unless_tied("equation-6", case)


@briefly
@given(cases())
def test_equation_7(case):
    holds("equation-7", case)
