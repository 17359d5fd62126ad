"""The witness of Squares.v that a quadratic form is semidefinite."""

from dataclasses import dataclass, field
from fractions import Fraction

from ...algebra.cholesky import Factor, witness
from ...algebra.echelon import echelon
from ...algebra.semidefinite import blocks, hessian, is_dominant
from ...model.expression import Expr
from ..terms import Unsupported

#: The bits of the largest entry in the first rounded factorisation. Coq is quicker with short numbers.
_FIRST_BITS = 56


@dataclass
class SquaresWitness:
    """The form is its part in the variables of `basis`, with x_k + Σ basis[k][j]·x_j in place of each x_k.

    That part is Σ w·(Σ l_k·x_k)² over the pairs (w, l) of `factors`, plus a diagonally dominant form.
    """

    basis: dict[str, dict[str, Fraction]] = field(default_factory=dict)
    factors: list[tuple[Fraction, dict[str, int]]] = field(default_factory=list)


def squares_of(q: Expr) -> SquaresWitness:
    """A witness for the quadratic part of q. Raises Unsupported if that is not semidefinite."""
    squares = SquaresWitness()
    for block in blocks(hessian(q)):
        if is_dominant(block):
            squares.basis |= {a: {} for a in block}
            continue
        found = witness(block, _FIRST_BITS)
        if not isinstance(found, Factor):
            raise Unsupported("a quadratic form was not shown to be semidefinite")
        if dependent := [a for a in block if a not in found.columns]:
            squares.basis |= echelon(list(block.values()), [*found.columns, *dependent])
        else:
            squares.basis |= {a: {} for a in block}
        # The form is half of what the Hessian gives.
        squares.factors += [(1 / (2 * found.scale), column) for column in found.columns.values()]
    return squares
