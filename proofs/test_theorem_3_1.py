"""Theorem 3.1, with Lemma 3.1 and (8) to (17)."""

from hypothesis import given

from iriimai_verify.claims.strategies import cases
from proofs.support import briefly, holds, holds_unless_tied, is_refuted


@briefly
@given(cases())
def test_lemma_3_1(case):
    holds_unless_tied("lemma-3.1", case)


def test_lemma_3_1_as_printed():
    is_refuted("lemma-3.1-as-printed")


@briefly
@given(cases())
def test_equation_8(case):
    holds_unless_tied("equation-8", case)


@briefly
@given(cases())
def test_equation_9(case):
    holds_unless_tied("equation-9", case)


@briefly
@given(cases())
def test_equation_10(case):
    holds_unless_tied("equation-10", case)


@briefly
@given(cases())
def test_equation_11(case):
    holds_unless_tied("equation-11", case)


@briefly
@given(cases())
def test_equation_12(case):
    holds_unless_tied("equation-12", case)


@briefly
@given(cases())
def test_equation_13(case):
    holds_unless_tied("equation-13", case)


@briefly
@given(cases())
def test_equation_14(case):
    holds_unless_tied("equation-14", case)


@briefly
@given(cases())
def test_equation_15(case):
    holds("equation-15", case)


@briefly
@given(cases())
def test_equation_16(case):
    holds("equation-16", case)


@briefly
@given(cases())
def test_equation_17(case):
    holds_unless_tied("equation-17", case)


@briefly
@given(cases())
def test_equation_17_sharp(case):
    holds_unless_tied("equation-17-sharp", case)


@given(cases())
def test_theorem_3_1(case):
    holds("theorem-3.1", case)


@given(cases())
def test_theorem_3_1_sharp(case):
    holds("theorem-3.1-sharp", case)
