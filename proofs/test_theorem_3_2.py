"""Theorem 3.2, with (18) and (29) to (33)."""

from hypothesis import given

from iriimai_verify.claims.strategies import cases
from proofs.support import briefly, holds, holds_unless_tied, is_refuted


@briefly
@given(cases())
def test_equation_18(case):
    holds_unless_tied("equation-18", case)


@briefly
@given(cases())
def test_equation_29(case):
    holds_unless_tied("equation-29", case)


def test_equation_29_as_printed():
    is_refuted("equation-29-as-printed")


@briefly
@given(cases())
def test_equation_30(case):
    holds_unless_tied("equation-30", case)


@briefly
@given(cases())
def test_equation_31(case):
    holds_unless_tied("equation-31", case)


@briefly
@given(cases())
def test_equation_32(case):
    holds_unless_tied("equation-32", case)


@briefly
@given(cases())
def test_equation_33(case):
    holds("equation-33", case)


@given(cases())
def test_theorem_3_2(case):
    holds("theorem-3.2", case)
