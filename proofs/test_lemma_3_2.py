"""Lemmas 3.2 and 3.3, with (19) to (28)."""

from hypothesis import given

from iriimai_verify.claims.strategies import cases
from proofs.support import briefly, holds, holds_unless_tied


@briefly
@given(cases())
def test_equation_19(case):
    holds("equation-19", case)


@briefly
@given(cases())
def test_equation_20(case):
    holds("equation-20", case)


@briefly
@given(cases())
def test_equation_21(case):
    holds("equation-21", case)


@briefly
@given(cases())
def test_equation_22(case):
    holds("equation-22", case)


@briefly
@given(cases())
def test_equation_23(case):
    holds_unless_tied("equation-23", case)


@briefly
@given(cases())
def test_equation_24(case):
    holds("equation-24", case)


@briefly
@given(cases())
def test_equation_25(case):
    holds("equation-25", case)


@briefly
@given(cases())
def test_equation_26(case):
    holds("equation-26", case)


@briefly
@given(cases())
def test_equation_27(case):
    holds("equation-27", case)


@briefly
@given(cases())
def test_equation_28(case):
    holds_unless_tied("equation-28", case)


@given(cases())
def test_lemma_3_2(case):
    holds_unless_tied("lemma-3.2", case)


@briefly
@given(cases())
def test_lemma_3_3(case):
    holds_unless_tied("lemma-3.3", case)
