"""Facts and the steps that derive them: what the checker of Derivations.v will do, done beforehand."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import count
from operator import mul
from typing import Any, Literal

from gmpy2 import mpq

from ...model.conversions import to_fraction, to_mpq
from ...model.meaning.written import Written
from ...model.numbers import exact_root, shorten
from ..terms import Proposition, Unsupported, arguments
from .atoms import AtomTable, CoqAtom
from .polynomials import ONE, ZERO, Number, Operand, Polynomial, combination, polynomial, product
from .rules import definition, rule

Sign = Literal["Positive", "Nonnegative", "Null", "Nonnull"]
#: What a comparison says of ±(left - right).
_RELATIONS: dict[str, tuple[Sign, int]] = {
    "<=": ("Nonnegative", -1),
    "<": ("Positive", -1),
    ">=": ("Nonnegative", 1),
    ">": ("Positive", 1),
    "=": ("Null", 1),
    "<>": ("Nonnull", 1),
}
_SYMBOLS = {"Positive": ">", "Nonnegative": ">=", "Null": "==", "Nonnull": "!="}
_FUNCTIONS = {name.lower(): name for name in ("Inv", "Exp", "Ln", "Sqrt", "Power", "Sin", "Cos", "Atan")}
_FUNCTIONS |= {"Rmax": "Max", "PI": "Pi"}
#: The lemma that gives a function's value where that is rational.
_EXACT = {(name, ZERO): f"{name.lower()}_zero" for name in ("Exp", "Ln", "Sin", "Cos", "Atan")}
_EXACT["Ln", ONE] = "ln_one"


@dataclass(eq=False)
class Uses:
    """The earlier steps that a step rests on, and the atoms that Coq looks up for it."""

    facts: list[Fact] = field(default_factory=list)
    atoms: set[int] = field(default_factory=set)


@dataclass(eq=False)
class Fact:
    """`p` has that sign. `how` is a constructor of Derivations.v with its arguments."""

    number: int
    sign: Sign
    p: Polynomial
    how: tuple[Any, ...]
    uses: Uses
    #: Whether it holds only in one of several cases.
    conditional: bool


class Derivation(ABC):
    """Makes facts. A subclass says how the premises of a rule are proved."""

    def __init__(self, atoms: AtomTable) -> None:
        self.atoms = atoms
        self._numbers = count(1)
        self._replaced: dict[int, tuple[Polynomial, Fact]] = {}

    @abstractmethod
    def prove(self, sign: Sign, p: Polynomial) -> Fact | None:
        """A fact about this very polynomial that implies that sign, if one is found."""

    def require(self, sign: Sign, p: Polynomial) -> Fact:
        """As `prove`, where the proof cannot go on without the fact."""
        if fact := self.prove(sign, p):
            return fact
        raise Unsupported(f"no rule shows that {shorten(self.atoms.text(p))} {_SYMBOLS[sign]} 0")

    def _fact(self, sign: Sign, p: Polynomial, how: tuple[Any, ...], uses: Uses) -> Fact:
        conditional = how[0] == "Case" or any(fact.conditional for fact in uses.facts)
        return Fact(next(self._numbers), sign, p, how, uses, conditional)

    def given(self, k: int, condition: Proposition) -> Fact:
        """The hypothesis of that number."""
        uses, inputs = Uses(), {name: product(j) for j, name in enumerate(self.atoms.names)}
        return self._fact(*self.claim(condition, inputs, uses), ("Given", k), uses)

    def cases(self, p: Polynomial) -> tuple[Fact, Fact]:
        """p ≥ 0 and -p ≥ 0, each for its own branch."""
        above = self._fact("Nonnegative", p, ("Case",), Uses())
        return above, Fact(above.number, "Nonnegative", -p, above.how, Uses(), True)

    def by(self, name: str, *operands: Operand, n: int | None = None, given: Sequence[Fact] = ()) -> Fact:
        """The conclusion of a lemma. Facts for its first premises may be `given`; the rest are sought."""
        lemma, uses, polynomials = rule(name, n), Uses(), [*map(polynomial, operands)]
        values = dict(zip(lemma.variables, polynomials, strict=True))
        claims = [self.claim(premise, values, uses) for premise in lemma.premises]
        assert all(fact.p == p for fact, (_, p) in zip(given, claims, strict=False))
        premises = [*given, *(self.require(*claim) for claim in claims[len(given) :])]
        uses.facts += premises
        return self._fact(
            *self.claim(lemma.conclusion, values, uses), ("By", name, n, polynomials, premises), uses
        )

    def sum(self, parts: Iterable[tuple[Number, Fact]]) -> Fact:
        """Σ weight·fact, where only an equation may have a negative weight."""
        terms = [(mpq(weight), fact) for weight, fact in parts if weight]
        if len(terms) == 1 and terms[0][0] == 1:
            return terms[0][1]
        assert all(fact.sign == "Null" or (weight > 0 and fact.sign != "Nonnull") for weight, fact in terms)
        signs = {fact.sign for _, fact in terms}
        sign: Sign = (
            "Positive" if "Positive" in signs else "Nonnegative" if "Nonnegative" in signs else "Null"
        )
        total = combination((weight, fact.p) for weight, fact in terms)
        return self._fact(sign, total, ("Sum", terms), Uses([fact for _, fact in terms]))

    def add(self, *facts: Fact) -> Fact:
        """The sum of some facts."""
        return self.sum((1, fact) for fact in facts)

    def times(self, fact: Fact, factor: Fact | Polynomial) -> Fact:
        """The product of two inequalities, or of an equation and anything."""
        p = factor.p if isinstance(factor, Fact) else factor
        if p.is_number:
            return self.sum([(p.coefficient(), fact)])
        if fact.sign == "Null":
            return self.by("product_zero", fact.p, p, given=[fact])
        other = factor if isinstance(factor, Fact) else self.require("Nonnegative", p)
        name = "product_positive" if fact.sign == other.sign == "Positive" else "product_nonnegative"
        return self.by(name, fact.p, p, given=[fact, other])

    def enclose(self, p: Polynomial) -> Fact | None:
        """That a constant is positive, if its enclosure shows it."""
        return self._fact("Positive", p, ("Enclose", p), Uses()) if self.atoms.enclosure(p) > 0 else None

    def claim(
        self, condition: Proposition, values: Mapping[str, Polynomial], uses: Uses
    ) -> tuple[Sign, Polynomial]:
        """A comparison as the sign of a polynomial."""
        sign, side = _RELATIONS[condition.relation]
        left, right = (self.expand(term, values, uses) for term in (condition.left, condition.right))
        return sign, combination([(side, left), (-side, right)])

    def expand(self, term: Written, values: Mapping[str, Polynomial], uses: Uses) -> Polynomial:
        """A term as a polynomial in atoms, with these values for its variables."""
        parts = [self.expand(argument, values, uses) for argument in arguments(term)]
        match term.op:
            case "number":
                return polynomial(to_mpq(term.parts[0]))
            case "name":
                return values[term.parts[0]]
            case "+":
                return combination((1, p) for p in parts)
            case "*":
                return reduce(mul, parts)
            case "neg":
                return -parts[0]
            case "^":
                return self.call("Pow", parts[0], n=int(parts[1].coefficient()), uses=uses)
            case "Rabs":
                return self.call("Max", parts[0], -parts[0], uses=uses)
            case "Rmin":
                return -self.call("Max", -parts[0], -parts[1], uses=uses)
        if body := definition(term.op):
            return self.expand(body, dict(zip("uv", parts, strict=False)), uses)
        return self.call(_FUNCTIONS[term.op], *parts, uses=uses)

    def call(
        self, function: str, u: Operand = 0, v: Operand = 0, *, n: int = 0, uses: Uses | None = None
    ) -> Polynomial:
        """An atom, or what it simplifies to."""
        atom, uses = CoqAtom(function, polynomial(u), polynomial(v), n), uses or Uses()
        if function in ("Inv", "Pow") and atom.u.is_number:
            c = atom.u.coefficient()
            if function == "Pow":
                return polynomial(c**n)
            return polynomial(1 / c) if c else ZERO  # In Coq, 1/0 is 0.
        k = self.atoms.index.get(atom)
        if k is None:
            k = self.atoms.append(atom)
            if equation := self._simplification(atom):
                value = product(k) - equation.p
                how = ("Replace", k, value, equation)
                self._replaced[k] = value, self._fact("Null", equation.p, how, Uses([equation], {k}))
        if k not in self._replaced:
            uses.atoms.add(k)
            return product(k)
        value, step = self._replaced[k]
        uses.facts.append(step)
        return value

    def lone(self, p: Polynomial) -> CoqAtom | None:
        """The atom, if the polynomial is just one."""
        return self.atoms[p.unknowns[0]] if len(p) == p.degree == p.leading == 1 else None

    def _simplification(self, atom: CoqAtom) -> Fact | None:
        """An equation atom - value = 0. Without these, no enclosure could settle an exact tie."""
        function, u, v, n = atom
        if name := _EXACT.get((function, u)):
            return self.by(name)
        if function == "Pow" and n < 2:
            return self.by("pow_one" if n else "pow_zero", u)
        if function == "Ln" and (inner := self.lone(u)) and inner.function == "Exp":
            return self.by("ln_of_exp", inner.u)
        if function == "Max" and self.atoms.is_constant(u - v):
            for name, difference in (("max_first", u - v), ("max_second", v - u)):
                if self.prove("Nonnegative", difference):
                    return self.by(name, u, v)
        if function == "Sqrt" and (root := _root(u, 2)) is not None:
            return self.by("root_of_square", u, root)
        return self._exact_power(u, v) if function == "Power" else None

    def _exact_power(self, u: Polynomial, a: Polynomial) -> Fact | None:
        if u in (ZERO, ONE):
            return self.by("power_of_one" if u else "power_of_zero", a)
        top, bottom = a.coefficient().as_integer_ratio()
        if not a.is_number or not top or (root := _root(u, int(bottom))) is None:
            return None
        if bottom > 1:
            return self.by("exact_root", root, a, n=int(bottom))
        if top < 0:
            return self.by("negative_power", root, -a)
        return self.sum([(-1, self.by("pow_as_power", root, n=int(top)))])


def _root(u: Polynomial, n: int) -> Number | None:
    """The rational n-th root of a number that has one."""
    if not u.is_number or u.coefficient() < 0:
        return None
    root = exact_root(to_fraction(u.coefficient()), n)
    return None if root is None else to_mpq(root)
