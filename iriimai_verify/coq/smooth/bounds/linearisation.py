"""From a problem's polynomials to linear facts and families of tangents that bound their monomials.

Every fact is true whatever the problem, so nothing here asks whether a term is convex in its place.
Each term is bounded on the side on which it can be, and the search for weights takes what helps.
"""

from collections.abc import Callable
from dataclasses import replace

from ...terms import Unsupported
from ..derivation import Fact
from ..polynomials import ONE, Monomial, Number, Polynomial, product
from . import logarithms, powers, squares
from .relaxation import Relaxation
from .tangents import Family, entropy


def _attempt(rule: Callable[..., bool], *arguments: object) -> bool:
    """Whether a rule applies. It does not if one of its premises cannot be shown."""
    try:
        return rule(*arguments)
    except Unsupported:
        return False


class TangentRules(Relaxation):
    """Chooses the rule for each term."""

    def lift(self, *polynomials: Polynomial) -> None:
        for p in polynomials:
            for constants, part in self.atoms.by_constants(p).items():
                if constants:
                    self._irrational_multiple(product(*constants), part)
                if not part.is_number and self.is_new(part / part.leading):
                    self._lift_rational(part)

    def _irrational_multiple(self, constant: Polynomial, p: Polynomial) -> None:
        """Bounds κ·p by rational multiples of p, which takes the sign of p."""
        prover = self.prover
        if not self.is_new((constant, p / p.leading)):
            return
        ends = [prover.require("Positive", (self.atoms.bound(constant, s) - constant) * s) for s in (1, -1)]
        signs = [prover.monomial_sign(monomial) for monomial in p.terms]
        if not all(signs):
            signs = [prover.signed(p)]
        if all(signs):
            self.facts += [prover.times(end, sign) for end in ends for sign in signs if sign]
        else:
            self.facts += ends
            self.undecided.append((p, ends))

    def _lift_rational(self, p: Polynomial) -> None:
        for rule in (TangentRules._perspective, squares.quotient, TangentRules._times_exponential):
            for k in p.part(lambda m: len(m) > 1).unknowns:
                cofactor = p.cofactor(k) if self.atoms[k].function != "Input" else ONE
                if not cofactor.is_number and _attempt(rule, self, k, cofactor):
                    p -= cofactor * product(k)
        p = squares.quadratic_part(self, logarithms.entropies(self, p))
        for monomial in p.terms:
            if monomial and self.is_new(monomial) and not _attempt(self._monomial, monomial):
                self.without_rule.append(product(*monomial))

    def _monomial(self, monomial: Monomial) -> bool:
        function, u, v, n = self.atoms[monomial[0]]
        if len(monomial) == 1 and function == "Input":
            return True
        if (len(monomial) > 1 or function != "Ln") and (sign := self.prover.monomial_sign(monomial)):
            self.facts.append(sign)
        if len(monomial) > 1:
            return powers.product_of_powers(self, monomial)
        match function:
            case "Max":
                self.state("max_above_first", u, v)
                self.state("max_above_second", u, v)
            case "Exp":
                self.bound(entropy, ONE, product(*monomial))
            case "Ln":
                return logarithms.logarithm(self, monomial[0])
            case "Pow" if n == 2:
                return squares.square(self, u)
            case "Sqrt":
                return squares.root(self, u) or powers.product_of_powers(self, monomial)
            case "Power" if v == ONE / 2 and squares.root(self, u):
                self.state("sqrt_as_power", u)
                return True
            case "Pow" | "Inv" | "Power":
                return powers.product_of_powers(self, monomial)
            case _:
                return False
        self.lift(u, v)
        return True

    def _times_exponential(self, k: int, cofactor: Polynomial) -> bool:
        """u·exp(u) is y·log(y) for y = exp(u)."""
        function, u, _, _ = self.atoms[k]
        if function != "Exp" or cofactor.without_constant.ratio_to(u.without_constant) is None:
            return False
        self.bound(entropy, product(k), ONE)
        self.lift(product(k))
        return True

    def _perspective(self, k: int, cofactor: Polynomial) -> bool:
        """y·f(x/y): whatever bounds f, multiplied by y."""
        inner = (self.atoms[j] for j in sorted(self.atoms.within([k]) - {k}))
        y = next((atom.u for atom in inner if atom.function == "Inv" and cofactor.ratio_to(atom.u)), None)
        function, u, _, _ = self.atoms[k]
        if y is None or (function == "Ln" and not logarithms.is_log_convex(self, u)):
            return False
        self.prover.require("Positive", y)
        (inverse,) = self.prover.call("Inv", y).unknowns
        part = TangentRules(self.prover)
        part.lift(product(k))
        self.facts += [self.cleared(fact, inverse) for fact in part.facts]
        self.families += [self._cleared_family(family, inverse) for family in part.families]
        self.without_rule += part.without_rule
        return True

    def _cleared_family(self, family: Family, inverse: int) -> Family:
        def times_y(p: Polynomial) -> Polynomial:
            return p.cofactor(inverse) + self.atoms[inverse].u * p.part(lambda m: inverse not in m)

        def plane(s: Number, c: Number) -> Fact:
            return self.cleared(family.plane(s, c), inverse)

        return replace(family, plane=plane, u=times_y(family.u), y=times_y(family.y))
