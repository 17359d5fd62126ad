"""From weights in floating point to exact ones that are still short.

Solving exactly for the weights of many tangents would multiply all their slopes together. Instead each
family's tangents become one, whose slope is an unknown too. The equations then have only the problem's
own coefficients, and their exact solution lies next to the rounded weights.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from gmpy2 import mpq

from ...algebra.elimination import SparseRow, back_substitute, eliminate
from ..terms import Unsupported
from .atoms import ball, rounded
from .bounds.tangents import Family
from .derivation import Fact
from .polynomials import Monomial, Number, Polynomial, combination


def exact_weights(
    weights: Mapping[Fact, Number], families: Sequence[Family], bits: int
) -> dict[Fact, Number] | None:
    """Weights with which all monomials cancel and a negative number is left, if there are such nearby."""
    plain = {fact: mpq(weight) for fact, weight in weights.items()}
    columns: list[Polynomial] = []
    guess: list[Number] = []
    used = [family for family in families if not plain.keys().isdisjoint(family.taken)]
    for family in used:
        parts = [(fact, plain.pop(fact), *family.taken[fact]) for fact in family.taken if fact in plain]
        fact, _, s, c = parts[0]
        columns += [fact.p - family.u * s - family.y * c, family.u, family.y]
        guess += map(sum, zip(*((w, w * s, w * c) for _, w, s, c in parts), strict=True))
    columns += [fact.p for fact in plain]
    solution = _cancelling(columns, [rounded(ball(weight), bits) for weight in (*guess, *plain.values())])
    exact = dict(zip(plain, solution[len(guess) :], strict=True))
    try:
        for k, family in enumerate(used):
            weight, s, c = solution[3 * k : 3 * k + 3]
            if weight <= 0:
                return None
            slope = s / weight
            offset = family.offset(slope) if family.y.is_number else c / weight
            exact[family.plane(slope, offset)] = weight
    except Unsupported:
        return None
    total = combination((weight, fact.p) for fact, weight in exact.items())
    signs = all(weight >= 0 or fact.sign == "Null" for fact, weight in exact.items())
    return exact if signs and total.is_number and total.coefficient() < 0 else None


def _cancelling(columns: Sequence[Polynomial], guess: list[Number]) -> list[Number]:
    """Weights that cancel all but the constants, by sparse elimination. Free ones keep their guess."""
    equations: dict[Monomial, SparseRow] = {}
    for j, column in enumerate(columns):
        for m in sorted(column.terms.keys() - {()}):
            equations.setdefault(m, {})[j] = column.terms[m]

    def largest_term(row: SparseRow, _: object) -> int | None:
        """It moves least in proportion, which keeps the signs."""
        return max(row, key=lambda j: abs(row[j] * guess[j]), default=None)

    rows, weights = list(equations.values()), dict(enumerate(guess))
    pivots, _ = eliminate(rows, largest_term, to_the_end=True)
    back_substitute(rows, pivots, weights)
    return list(weights.values())
