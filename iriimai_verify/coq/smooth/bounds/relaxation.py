"""Linear facts and families of tangents, as the rules for each kind of term gather them."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from gmpy2 import mpq

from ..derivation import Fact
from ..polynomials import Monomial, Polynomial, combination
from ..signs import Prover
from .tangents import Family


class Relaxation(ABC):
    """Collects what bounds the polynomials given to `lift`."""

    def __init__(self, prover: Prover) -> None:
        self.prover, self.atoms = prover, prover.atoms
        self.facts: list[Fact] = []
        self.families: list[Family] = []
        #: Each product κ·P of an irrational constant and something of unknown sign: P, and the two facts
        #: that enclose κ.
        self.undecided: list[tuple[Polynomial, list[Fact]]] = []
        self.without_rule: list[Polynomial] = []
        self._seen: set[object] = set()

    @abstractmethod
    def lift(self, *polynomials: Polynomial) -> None:
        """Bounds every monomial of the polynomials, and those that the bounds bring in."""

    def is_new(self, key: object) -> bool:
        """Whether this has not been asked before."""
        new = key not in self._seen
        self._seen.add(key)
        return new

    def state(self, name: str, *arguments: Polynomial) -> Fact:
        """Adds the conclusion of a lemma."""
        self.facts.append(self.prover.by(name, *arguments))
        return self.facts[-1]

    def rewrite(self, p: Polynomial, part: Monomial, equation: Fact, factor: Polynomial) -> Polynomial:
        """p with factor·part replaced, by an equation that holds the monomial `part`."""
        self.facts.append(self.prover.times(equation, factor))
        return combination([(1, p), (-1 / equation.p.coefficient(part), self.facts[-1].p)])

    def bound(self, make: Callable[..., Family], *arguments: object) -> None:
        """Adds a family of tangents, whose premises must hold."""
        if self.is_new((make, arguments)):
            family = make(self.prover, *arguments)
            family.plane(1, family.offset(mpq(1)))  # Raises `Unsupported` if a premise cannot be shown.
            self.families.append(family)

    def cleared(self, fact: Fact, inverse: int) -> Fact:
        """A fact times y > 0, with y cancelled against the atom 1/y."""
        prover, y = self.prover, self.atoms[inverse].u
        cancelled = prover.times(prover.by("inv_cancel", y), -fact.p.cofactor(inverse))
        return prover.add(prover.times(fact, prover.require("Positive", y)), cancelled)
