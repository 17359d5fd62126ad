"""Proves the premises of rules: that a polynomial is positive, or not negative."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce

from gmpy2 import mpq

from .atoms import AtomTable
from .derivation import Derivation, Fact, Sign
from .polynomials import ONE, Monomial, Polynomial, combination, product, without
from .simplex import Simplex, Weights
from .vectors import ShortVectors


def _direction(p: Polynomial) -> Polynomial:
    """The same for all positive multiples."""
    return combination([(1 / abs(p.leading), p)])


class Prover(Derivation):
    """Tries what is known, then the signs of the terms, then sums of the hypotheses, then `last_resort`."""

    def __init__(self, atoms: AtomTable) -> None:
        super().__init__(atoms)
        self.hypotheses: list[Fact] = []
        self.last_resort: Callable[[Polynomial, bool], Fact | None] = lambda p, strict: None
        self.vectors = ShortVectors()
        self._known: dict[Polynomial, Fact] = {}
        self._nonzero: dict[Polynomial, Fact] = {}
        self._failed: set[tuple[Polynomial, bool]] = set()
        self._rows: list[Fact] = []

    def retry(self) -> None:
        """Forgets which signs could not be shown, now that more is known."""
        self._failed.clear()

    def assume(self, fact: Fact) -> None:
        """Takes in a hypothesis."""
        if fact.sign in ("Positive", "Nonnull"):
            self._note_nonzero(fact)
        if fact.sign != "Nonnull":
            self.hypotheses.append(self.remember(fact))
            self._rows += [fact, *(sign for k in fact.p.unknowns if (sign := self._plain_sign(k)))]
        self.retry()

    def remember(self, fact: Fact) -> Fact:
        """Keeps an inequality or equation for later premises."""
        key = _direction(fact.p)
        if key not in self._known or self._known[key].sign == "Nonnegative":
            self._known[key] = fact
        return fact

    def _note_nonzero(self, fact: Fact) -> None:
        """If a product is not 0, then neither is a factor, nor the base of a power."""
        self._nonzero[fact.p / fact.p.leading] = fact
        if len(fact.p) != 1:
            return
        for k in fact.p.unknowns:
            factor = self.by("factor_nonzero", product(k), fact.p.cofactor(k), given=[fact])
            self._nonzero[product(k)] = factor
            function, u, v, n = self.atoms[k]
            if function == "Pow":
                self._note_nonzero(self.by("pow_nonzero", u, n=n))
            elif function == "Sqrt":
                self._note_nonzero(self.by("root_nonzero", u))
            elif function == "Power":
                self._note_nonzero(self.by("power_nonzero", u, v))

    def prove(self, sign: Sign, p: Polynomial) -> Fact | None:
        """A fact about this very polynomial that implies that sign, if one is found."""
        if sign == "Null":
            return None if p else self.sum([])
        if sign != "Nonnull":
            return self._above_zero(p, sign == "Positive")
        known = self._nonzero.get(p / p.leading) or self._above_zero(p, True) or self._above_zero(-p, True)
        if not known or known.p == p:
            return known
        return self.by("factor_nonzero", p, known.p.leading / p.leading, given=[known])

    def signed(self, p: Polynomial) -> Fact | None:
        """That p ≥ 0 or that -p ≥ 0, strictly if that can be shown."""
        for side in (-p, p) if self.atoms.near(p) < 0 else (p, -p):
            if weak := self._above_zero(side, False):
                return self._above_zero(side, True) or weak
        return None

    def _above_zero(self, p: Polynomial, strict: bool) -> Fact | None:
        def enough(fact: Fact | None) -> Fact | None:
            return fact if fact and (fact.sign == "Positive" or not strict) else None

        if not p:
            return enough(self.sum([]))
        key = _direction(p)
        if known := enough(self._known.get(key)):
            return self.sum([(p.leading / known.p.leading, known)])
        if self.atoms.is_constant(p):
            fact = self.enclose(p) or (enough(self._by_terms(p)) if len(p) == p.degree == 1 else None)
        elif (key, strict) in self._failed:
            return None
        else:
            self._failed.add((key, strict))  # Also ends a search that comes back to its own question.
            fact = enough(self._by_terms(p))
            if not fact and strict and p / p.leading in self._nonzero and self._above_zero(p, False):
                fact = self.by("strictly", p)
            fact = fact or self._by_hypotheses(p, strict) or enough(self.last_resort(p, strict))
        return fact and self.remember(fact)

    def _by_terms(self, p: Polynomial) -> Fact | None:
        if len(p) == p.degree == 1:
            fact = self._atom_sign(p.unknowns[0])
            if fact is None or p.leading * fact.p.leading < 0:
                return None
            return self.sum([(p.leading / fact.p.leading, fact)])
        parts = []
        for monomial, constant in sorted(self.atoms.by_variables(p).items(), key=lambda item: item[0]):
            fact = self.monomial_sign(monomial)
            factor = fact and self._above_zero(constant * fact.p.leading, True)
            if not fact or not factor:
                return None
            parts.append(self.times(fact, factor))
        return self.add(*parts)

    def monomial_sign(self, monomial: Monomial) -> Fact | None:
        """That a monomial, or its negative, is at least 0, from the signs of its factors."""
        factors = []
        while monomial:
            k = monomial[0]
            if fact := self.signed(product(k)):
                factors.append(fact)
            elif monomial.count(k) > 1:
                factors.append(self.by("square_nonnegative", product(k)))
            else:
                return None
            monomial = without(monomial, max(factors[-1].p.terms))
        return reduce(self.times, factors) if factors else self._above_zero(ONE, True)

    def _plain_sign(self, k: int) -> Fact | None:
        """The sign of an atom, where that does not depend on its argument."""
        function, u, v, n = self.atoms[k]
        if function == "Pow" and n % 2 == 0:
            return self.by("even_nonnegative", u, n=n)
        if function == "Power":
            return self.by("power_nonnegative", u, v)
        if function == "Max" and u == -v:
            return self.sum((mpq(1, 2), self.by(f"max_above_{end}", u, v)) for end in ("first", "second"))
        name = {"Exp": "exp_positive", "Sqrt": "root_nonnegative"}.get(function)
        return self.by(name, u) if name else None

    def _atom_sign(self, k: int) -> Fact | None:
        function, u, v, n = self.atoms[k]
        if function in ("Sqrt", "Power") and self._above_zero(u, True):
            return self.by("root_positive", u) if function == "Sqrt" else self.by("power_positive", u, v)
        if function == "Inv" and (known := self.signed(u)) and known.sign == "Positive":
            return self.by("inv_positive" if known.p == u else "inv_negative", u)
        if function == "Inv" and self._above_zero(u, False):
            return self.by("inv_nonnegative", u)
        if function == "Pow" and n > 2 and (known := self.signed(u)):
            fact = self.by("pow_positive" if known.sign == "Positive" else "pow_nonnegative", known.p, n=n)
            if known.p == u:
                return fact
            return self.sum([(1, fact), ((-1) ** n, self.by("pow_of_opposite", u, n=n))])
        if function == "Pow" and n == 2 and self.prove("Nonnull", u):
            return self.by("square_positive", u)
        if function == "Max":
            for name, argument in (("max_above_first", u), ("max_above_second", v)):
                if known := self._above_zero(argument, False):
                    return self.add(self.by(name, u, v), self._above_zero(argument, True) or known)
        if function == "Ln" and self._above_zero(u - 1, False):
            return self.by("ln_monotone", 1, u)
        return self._plain_sign(k)

    def _by_hypotheses(self, p: Polynomial, strict: bool) -> Fact | None:
        """From the hypotheses, taken as linear in their monomials."""
        return self.by_denial(p, strict, self._rows, Simplex.contradiction)

    def by_denial(
        self, p: Polynomial, strict: bool, facts: list[Fact], refute: Callable[[Simplex], Weights | None]
    ) -> Fact | None:
        """From weights with which the facts contradict the opposite sign. `refute` may add to the facts."""
        denial = len(facts)
        rows: list[tuple[Sign, Polynomial]] = [(fact.sign, fact.p) for fact in facts]
        weights = refute(Simplex([*rows, ("Nonnegative" if strict else "Positive", -p)], self.atoms.values))
        if not weights or not (scale := weights.pop(denial, 0)):
            return None
        by_row = [*facts[:denial], None, *facts[denial:]]
        fact = self.sum((weight / scale, known) for i, weight in weights.items() if (known := by_row[i]))
        margin = p - fact.p
        return self.add(fact, self.require("Positive", margin)) if margin else fact
