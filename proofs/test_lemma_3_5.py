"""Lemma 3.5, with Lemma 3.4 and (34) to (40)."""

from hypothesis import given

from iriimai_verify.claims.strategies import cases
from proofs.support import briefly, holds, holds_unless_tied, is_refuted


@briefly
@given(cases())
def test_equation_34(case):
    holds("equation-34", case)


@briefly
@given(cases())
def test_equation_35(case):
    holds("equation-35", case)


def test_equation_35_as_printed():
    is_refuted("equation-35-as-printed")


@briefly
@given(cases())
def test_lemma_3_4(case):
    holds_unless_tied("lemma-3.4", case)


@briefly
@given(cases())
def test_equation_36(case):
    holds_unless_tied("equation-36", case)


@briefly
@given(cases())
def test_equation_37(case):
    holds_unless_tied("equation-37", case)


@briefly
@given(cases())
def test_equation_38(case):
    holds_unless_tied("equation-38", case)


@briefly
@given(cases())
def test_equation_39(case):
    holds("equation-39", case)


@briefly
@given(cases())
def test_equation_40(case):
    holds("equation-40", case)


@given(cases())
def test_lemma_3_5(case):
    holds("lemma-3.5", case)


@given(cases())
def test_lemma_3_5_sharp(case):
    holds("lemma-3.5-sharp", case)
