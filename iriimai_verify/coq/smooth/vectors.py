"""A certificate's short vectors, as the places at which to take the tangents of norms.

At its apex a norm t = |u| has no gradient, so the point does not say which tangents prove the bound. The
certificate does: it uses t ≥ w·u for a vector w of length at most 1. The tangents u²/t ≥ 2r·u - r²·t add
up to (1 + |r|²)·t ≥ 2r·u, which is that inequality for r = w / (1 + √(1 - |w|²)).
"""

from collections.abc import Sequence

from gmpy2 import mpq

from ...certificate.format import Certificate
from ...certificate.norms import bounded_norms
from ...certificate.sides import chosen_sides
from ...convexity.epigraph import epigraph
from ...errors import Rejected
from ...model.conversions import to_mpq
from ...model.expression import ONE, Expr, variable
from ...model.problem import Problem
from .atoms import AtomTable, ball, rounded
from .polynomials import Monomial, Number, Polynomial, combination, polynomial, product


class ShortVectors:
    """The vectors of the norms whose entries have rational coefficients and only the problem's variables."""

    def __init__(self) -> None:
        #: By the square of a norm, scaled to lead with 1: the vector's entry for each monomial, and |w|².
        self._known: dict[Polynomial, tuple[dict[Monomial, Number], Number]] = {}

    def read(self, problem: Problem, certificate: Certificate, variables: Sequence[str]) -> None:
        """Takes in those of a certificate."""
        if not certificate.norms:
            return
        problem = epigraph(problem, norms=True).target if certificate.lifted else problem
        f = problem.minimand if certificate.status == "optimal" else Expr()
        try:
            norms = bounded_norms(problem, f, chosen_sides(problem, certificate), certificate.norms)
        except Rejected:
            return  # Beside an asymptote, the names are those of the terms that are left.
        monomials: dict[object, Monomial] = {variable(name).key: (k,) for k, name in enumerate(variables)}
        monomials[Expr(ONE).key] = ()
        for bounded in norms:
            norm = bounded.term.norm
            if all(c.key in monomials for c in norm.coordinates):
                places = [monomials[c.key] for c in norm.coordinates]
                square = combination(
                    (to_mpq(q), product(*places[i], *places[j]))
                    for i, row in enumerate(norm.gram)
                    for j, q in row.items()
                )
                w = {places[j]: to_mpq(entry) for j, entry in bounded.w.items()}
                self._known[square / square.leading] = w, to_mpq(norm.inner(bounded.w, bounded.w))

    def ratios(self, terms: list[tuple[Number, Polynomial]], atoms: AtomTable) -> list[Number | None]:
        """For the norm √(Σ d·u²), the r of each u; or None for each, if the norm has no vector."""
        square = combination((d, u * u) for d, u in terms) if self._known else polynomial(0)
        if (known := self._known.get(square / square.leading)) is None:
            return [None] * len(terms)
        w, squared_length = known
        entries = [sum((c * w.get(m, 0) for m, c in u), mpq(0)) for _, u in terms]
        if not squared_length:
            return [mpq(0)] * len(terms)
        # The model may have taken a factor out of the root.
        scale = ball(squared_length / sum(d * e * e for (d, _), e in zip(terms, entries, strict=True))).sqrt()
        scale /= 1 + ball(1 - squared_length).sqrt()
        return [rounded(scale * ball(e), atoms.bits) for e in entries]
