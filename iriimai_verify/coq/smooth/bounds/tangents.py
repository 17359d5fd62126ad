"""The families of tangent planes, from which all curved terms are bounded.

A tangent is the fact T + s·u + c·y ≥ 0, for polynomials T, u and y of its family. It holds for any slope s
and any c that is at least a convex function of s, and so does any weighted mean of tangents.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from gmpy2 import mpq

from ....model.conversions import to_fraction, to_mpq
from ..atoms import MAX_EXPONENT, AtomTable, ball, rounded
from ..derivation import Fact
from ..polynomials import ONE, Number, Polynomial, polynomial
from ..signs import Prover

#: By how much a family's radius grows at a time while it is small.
_GROWTH = 2**16


@dataclass(eq=False)
class Family:
    """The tangent of slope `slope(r)` is tight where the ratio of u and y is r: y/u if `positive`, else u/y.

    Tangents are taken within a relative radius of the ratio at the answer. Near ones lose little, the
    square of their distance, so the radius starts small and grows when that is not enough.
    """

    atoms: AtomTable
    plane: Callable[[Number, Number], Fact]
    least: Callable[[Number], Polynomial]
    slope: Callable[[Number], Number]
    u: Polynomial
    y: Polynomial
    positive: bool
    #: The s and c of each tangent that was taken with room to spare in c.
    taken: dict[Fact, tuple[Number, Number]] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        self.centre_at(self._ratio(self.atoms.near))

    def centre_at(self, ratio: Number | None) -> None:
        """Sets the ratio at the answer. If that is not known, the radius starts wide."""
        neutral = mpq(1) if self.positive else mpq(0)
        self._centre = self._latest = neutral if ratio is None else ratio
        self._radius = mpq(1) if ratio is None else mpq(1, 2 ** (self.atoms.bits // 2))

    def _ratio(self, value: Callable[[Polynomial], Number]) -> Number | None:
        u, y = mpq(value(self.u)), mpq(value(self.y))
        if y <= 0 or (self.positive and u <= 0):
            return None
        return y / u if self.positive else u / y

    def _ends(self) -> tuple[Number, Number]:
        if self.positive:
            return self._centre / (1 + self._radius), self._centre * (1 + self._radius)
        reach = self._radius * (abs(self._centre) or 1)
        return self._centre - reach, self._centre + reach

    def offset(self, s: Number) -> Number:
        """A short c for that slope, with room for the rounding of weights."""
        least = self.atoms.enclosure(self.least(s))
        room = 4 * least.rad() + (abs(least) + 2.0**-64) / 2**self.atoms.bits
        return rounded(least + room, self.atoms.bits + 2, 1)

    def _at(self, ratio: Number) -> Fact:
        # A slope that is off by δ loses only δ², so little more than half the bits will do.
        s = rounded(ball(self.slope(ratio)), self.atoms.bits // 2 + 16)
        fact = self.plane(s, c := self.offset(s))
        self.taken[fact], self._latest = (s, c), ratio
        return fact

    def first(self) -> list[Fact]:
        """A tangent at the answer, and one to either side."""
        return [*map(self._at, (self._centre, *self._ends()))]

    def exact(self) -> list[Fact]:
        """Tangents that lose nothing, as an exact optimum or an asymptote needs: at short ratios."""
        simple = (to_mpq(to_fraction(r).limit_denominator(10**6)) for r in (self._centre, self._latest))
        slopes = [self.slope(r) for r in dict.fromkeys((self._centre, *simple)) if r or not self.positive]
        return [self.plane(s, c.coefficient()) for s in slopes if (c := self.least(s)).is_number]

    def against(self, value: Callable[[Polynomial], Number]) -> Fact | None:
        """A tangent that a point of the relaxation violates, if there is one."""
        wanted = self._ratio(value)
        if wanted is not None and value(self._at(wanted).p) >= 0:
            return None
        while True:
            low, high = self._ends()
            edge = high if value(self.y if self.positive else self.u) > 0 else low
            fact = self._at(edge if wanted is None else min(max(wanted, low), high))
            if (wanted is not None and low <= wanted <= high) or self._radius > 2 ** (MAX_EXPONENT // 8):
                return fact if value(fact.p) < 0 else None
            r = self._radius
            self._radius = min(r * _GROWTH, mpq(1)) if r < 1 else r * (r + 2)
            if value(fact.p) < 0:
                return fact


def _parabola(prover: Prover, u: Polynomial, y: Polynomial, lemma: str, *arguments: object) -> Family:
    def plane(s: Number, c: Number) -> Fact:
        return prover.by(lemma, u, *arguments, s, c)

    return Family(prover.atoms, plane, lambda s: polynomial(s * s / 4), lambda r: -2 * r, u, y, False)


def square(prover: Prover, u: Polynomial) -> Family:
    """Lower bounds on u²."""
    return _parabola(prover, u, ONE, "square_tangent")


def quotient(prover: Prover, u: Polynomial, y: Polynomial) -> Family:
    """Lower bounds on u²/y, for y > 0."""
    return _parabola(prover, u, y, "quotient_tangent", y)


def norm_share(prover: Prover, u: Polynomial, total: Polynomial, d: Number, ratio: Number | None) -> Family:
    """Lower bounds on u²/√total, where d·u² ≤ total. `ratio` is u/√total at the answer, if that is known."""
    atoms, norm = prover.atoms, prover.call("Sqrt", total)
    family = _parabola(prover, u, norm, "norm_tangent", total, d)
    # This near the apex, the point's own ratio is only its error.
    if ratio is not None or atoms.near(norm) < mpq(1, 2 ** (atoms.bits // 3)):
        family.centre_at(ratio)
    return family


def entropy(prover: Prover, y: Polynomial, u: Polynomial) -> Family:
    """Lower bounds on y·log(y) - y·log(u), for y ≥ 0 and u > 0."""

    def plane(s: Number, c: Number) -> Fact:
        return prover.by("entropy_tangent", y, u, s, c)

    return Family(prover.atoms, plane, lambda s: -1 - prover.call("Ln", s), lambda r: r, u, y, True)


def mean(prover: Prover, u: Polynomial, v: Polynomial, a: Polynomial) -> Family:
    """Upper bounds on u^a·v^(1 - a), for u, v ≥ 0 and a constant a between 0 and 1."""
    atoms = prover.atoms

    def plane(s: Number, c: Number) -> Fact:
        return prover.by("mean_tangent", u, v, a, s, c)

    def least(s: Number) -> Polynomial:
        return (1 - a) * prover.call("Power", prover.call("Inv", a) * s, a * prover.call("Inv", a - 1))

    def slope(ratio: Number) -> Number:
        return rounded(ball(ratio) ** atoms.enclosure(1 - a), atoms.bits) * atoms.near(a)

    return Family(atoms, plane, least, slope, u, v, True)
