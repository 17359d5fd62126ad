"""Logarithms of sums of exponentials of affine functions, recognised in the normal form."""

from fractions import Fraction
from typing import NamedTuple

from ...model.atoms import Atom
from ...model.expression import Expr


class LogSumExp(NamedTuple):
    """log Σ weights[k]·exp(exponents[k]). A constant in the sum comes first, with the exponent 0."""

    weights: list[Fraction]
    exponents: list[Expr]

    @property
    def is_convex(self) -> bool:
        """Whether no exponential is subtracted."""
        return all(weight > 0 for weight in self.weights)


def as_log_sum_exp(atom: Atom) -> LogSumExp | None:
    """The atom in that form, if it is such a logarithm. The weights may have either sign."""
    u = atom.arguments[0]
    if atom.head != "log" or u.linear or u.quadratic:
        return None
    if not all(term.head == "exp" and term.arguments[0].is_affine for term in u.terms):
        return None
    weights, exponents = list(u.terms.values()), [term.arguments[0] for term in u.terms]
    return (
        LogSumExp([u.constant, *weights], [Expr(), *exponents])
        if u.constant
        else LogSumExp(weights, exponents)
    )
