"""The degree of an expression as a polynomial, whose coefficients need not be rational."""

from math import inf

from ..model.atoms import Atom, Power, Product
from ..model.expression import Expr


def _of_atom(atom: Atom) -> float:
    degrees = [degree(argument) for argument in atom.arguments]
    if isinstance(atom, Product) or not any(degrees):
        return sum(degrees)
    if isinstance(atom, Power) and atom.exponent.denominator == 1 and atom.exponent > 0:
        return degrees[0] * int(atom.exponent)
    return inf


def degree(expression: Expr) -> float:
    """An upper bound on the degree: 1 for sqrt(2)·x, and ∞ for what is not written as a polynomial."""
    polynomial = 2 if expression.quadratic else 1 if expression.linear else 0
    return max([polynomial, *map(_of_atom, expression.terms)])
