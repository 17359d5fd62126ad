"""Sums of squares. Those of many long affine entries, as in least squares, come from one matrix product."""

from collections.abc import Sequence
from fractions import Fraction

from ..expression import ONE, ZERO, Expr, power, total
from ..limits import MAX_EXPANSION

#: Fewer products of coefficients than this are not worth a matrix.
_FEW = 400


def are_dense(entries: Sequence[Expr]) -> bool:
    """Whether the entries are affine, and to square each takes more products than to fill the matrices."""
    products = sum(len(u.linear) ** 2 for u in entries)
    if products < _FEW or not all(u.is_affine for u in entries):
        return False
    n = len({name for u in entries for name in u.linear})
    return n * n <= MAX_EXPANSION and products > n * (len(entries) + n)


def sum_of_squares(entries: Sequence[Expr]) -> Expr:
    """The normal form of Σ u²."""
    if not are_dense(entries):
        return total(power(u, 2 * ONE) for u in entries)
    from flint import fmpq, fmpq_mat

    names = list(dict.fromkeys(name for u in entries for name in u.linear))
    rows = [[*(u.linear.get(name, ZERO) for name in names), u.constant] for u in entries]
    matrix = fmpq_mat([[fmpq(c.numerator, c.denominator) for c in row] for row in rows])
    gram = (matrix.transpose() * matrix).tolist()

    def coefficient(i: int, j: int) -> Fraction:
        return Fraction(int(gram[i][j].p) * (1 if i == j else 2), int(gram[i][j].q))

    n = len(names)
    quadratic = {
        (min(names[i], names[j]), max(names[i], names[j])): coefficient(i, j)
        for i in range(n)
        for j in range(i, n)
        if gram[i][j]
    }
    return Expr(coefficient(n, n), {names[i]: coefficient(i, n) for i in range(n) if gram[i][n]}, quadratic)
