"""The witnesses of Matrices.v: squares for a matrix at a point, and a dual matrix as a sum of squares."""

from collections.abc import Container, Iterator, Mapping, Sequence
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from flint import fmpq_mat

from ...certificate.format import Semidefinite
from ...certificate.matrices import congruent, entry_name, pairing
from ...model.constraint import MatrixInequality
from ...model.conversions import to_fmpq, to_fraction
from ...model.expression import ONE, ZERO, Expr
from ...model.problem import Problem
from ..terms import Unsupported
from .program import SlackRow
from .squares import SquaresWitness, squares_of

#: The most products of long numbers that a proof may take.
MOST_PRODUCTS = 10_000_000


class RankOne(NamedTuple):
    """The matrix weight·u·uᵀ, for the sparse vector u."""

    weight: Fraction
    u: dict[int, int]


def require_small(problem: Problem) -> None:
    """Raises Unsupported if the matrices would take Coq too long.

    One of order n has n dense squares on either side, and each dual one meets all its coefficients.
    """
    matrices = problem.matrix_inequalities
    products = sum(c.order * (c.order**2 + sum(len(u.linear) for u in c.entries.values())) for c in matrices)
    _require_few(products, max((c.order for c in matrices), default=0))


def _require_few(products: int, order: int) -> None:
    if products > MOST_PRODUCTS:
        raise Unsupported(
            f"the matrices, of order up to {order}, are too large for Coq: the "
            f"proof would take {products:,} products of long numbers, and the limit is {MOST_PRODUCTS:,}"
        )


def squares_at(c: MatrixInequality, x: Mapping[str, Fraction], *, slope: bool = False) -> SquaresWitness:
    """The witness for X(x), or for its linear part, as a form in the variables "0", "1", ..."""
    form = {}
    for (i, j), u in c.entries.items():
        if value := sum((k * x.get(a, 0) for a, k in u.linear.items()), ZERO if slope else u.constant):
            form[str(i), str(j)] = value if i == j else 2 * value
    return squares_of(Expr(quadratic=form))


class Pairing:
    """A certificate's dual matrix Z = BᵀWB, as rows of a program.

    The first row is ⟨Z, X(x)⟩ ≥ 0. The others are the entries of B·X(x)·Bᵀ that are named in `corrected`.
    They count as equalities, since their multipliers change entries of W.
    """

    def __init__(self, c: MatrixInequality, stated: Semidefinite | None, corrected: Container[str]) -> None:
        self._order = c.order
        self._stated = stated = stated or Semidefinite(core=(), basis=())
        self._entries = entries = c.entries if stated.basis is None else congruent(c.entries, stated.basis)
        self._places = [place for place in entries if entry_name(c.name, place) in corrected]
        self.rows = [SlackRow(pairing(entries, stated.core or ()), False, c.name)]
        self.rows += [SlackRow(entries[place], True, entry_name(c.name, place)) for place in self._places]
        self.multipliers = [ONE, *(ZERO for _ in self._places)]

    def squares(self, multipliers: Sequence[Fraction]) -> list[RankOne] | None:
        """Squares that pair with X(x) as the rows do with these multipliers, if the rest stays dominant."""
        kept, *corrections = multipliers
        rest = {place: kept * entry for place, entry in self._rest().items()}
        for (i, j), y in zip(self._places, corrections, strict=True):
            rest[i, j] += y if i == j else y / 2
        terms = [(kept / self._stated.scale, dict(enumerate(vector))) for vector in self._stated.factor]
        terms += _dominant_squares(rest)
        if any(weight < 0 for weight, _ in terms):
            return None
        squares = [self._square(weight, vector) for weight, vector in terms if weight]
        # With a dense basis, the squares of the rest are dense too.
        _require_few(sum(len(u) ** 2 for _, u in squares) // 2, self._order)
        return squares

    def _rest(self) -> dict[tuple[int, int], Fraction]:
        """W less the squares of its factor: on the diagonal, and wherever else the pairing sees it."""
        core, rows = self._stated.core or (), self._stated.factor
        factor = fmpq_mat(len(rows), len(core), [to_fmpq(Fraction(c)) for row in rows for c in row])
        squared = factor.transpose() * factor / to_fmpq(self._stated.scale)
        places = [*self._entries, *((i, i) for i in range(len(core)))]
        return {(i, j): core[j][i] - to_fraction(squared[i, j]) for i, j in places}

    def _square(self, weight: Fraction, vector: Mapping[int, Fraction]) -> RankOne:
        """The square of Bᵀ·vector, in integers."""
        if (basis := self._stated.basis) is not None:
            parts = [[c * b for b in basis[k]] for k, c in vector.items()]
            vector = dict(enumerate(sum(column, ZERO) for column in zip(*parts, strict=True)))
        bottom = lcm(*(c.denominator for c in vector.values()))
        return RankOne(weight / bottom**2, {i: int(c * bottom) for i, c in vector.items() if c})


def _dominant_squares(
    upper: Mapping[tuple[int, int], Fraction],
) -> Iterator[tuple[Fraction, dict[int, Fraction]]]:
    """A matrix as weighted squares of e_i ± e_j and e_i. No weight is negative if the matrix is dominant."""
    diagonal = {i: c for (i, j), c in upper.items() if i == j}
    for (i, j), c in upper.items():
        if i != j:
            yield abs(c), {i: ONE, j: ONE if c > 0 else -ONE}
            diagonal[i] -= abs(c)
            diagonal[j] -= abs(c)
    for i, c in diagonal.items():
        yield c, {i: ONE}
