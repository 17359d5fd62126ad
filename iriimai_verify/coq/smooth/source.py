"""A derivation as Coq source: a `witness` of Derivations.v, with only the steps and atoms that it needs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from .atoms import AtomTable
from .derivation import Fact, Uses
from .polynomials import Number, Polynomial
from .refutation import Cases

#: Steps and atoms to a definition. Coq reads many short lists faster than a long one.
_CHUNK = 40


def numeral(c: Number) -> str:
    """A rational of Bignums, as an argument."""
    return str(c) if c >= 0 and c.denominator == 1 else f"({str(c).replace('/', ' # ')})"


def _listed(items: Iterable[object], separator: str = "; ") -> str:
    return f"[{separator.join(map(str, items))}]"


def _needed(facts: Iterable[Fact]) -> list[Fact]:
    """These facts and all that they rest on, in the order in which they were made."""
    found, waiting = set(facts), list(facts)
    while waiting:
        new = set(waiting.pop().uses.facts) - found
        found |= new
        waiting += new
    return sorted(found, key=lambda fact: fact.number)


def _branches(ending: Fact | Cases) -> Iterator[Fact | Cases]:
    """Each split into cases, and the last fact of each case."""
    yield ending
    if isinstance(ending, Cases):
        yield from _branches(ending.above)
        yield from _branches(ending.below)


def _polynomials(fact: Fact) -> list[Polynomial]:
    """Those that its step spells out."""
    match fact.how:
        case ("By", _, _, arguments, _):
            return list(arguments)
        case ("Replace", _, p, _) | ("Enclose", p):
            return [p]
    return [fact.p] if fact.how[0] == "Case" else []


class CoqDefinition:
    """`text` defines it under `name`, and needs each of `rules` to be defined before."""

    def __init__(
        self, name: str, atoms: AtomTable, ending: list[Fact] | Cases, uses: Uses, bits: int
    ) -> None:
        self._name, self._atoms = name, atoms
        self._definitions: list[str] = []
        self._shared: dict[Polynomial, str] = {}
        #: The Coq term for each lemma, by the name of its rule.
        self.rules: dict[str, str] = {}

        nodes = [*_branches(ending)] if isinstance(ending, Cases) else ending
        facts = _needed([*uses.facts, *(node.fact if isinstance(node, Cases) else node for node in nodes)])
        spelt = [p for fact in facts for p in _polynomials(fact)]
        used = {*range(len(atoms.names)), *uses.atoms, *(k for fact in facts for k in fact.uses.atoms)}
        kept = sorted(atoms.within([*used, *(k for p in spelt for k in p.unknowns)]))
        self._numbers = {k: number for number, k in enumerate(kept, 1)}
        self._counts = Counter([*spelt, *(p for k in kept for p in (atoms[k].u, atoms[k].v))])

        table = self._chunks("atom", [self._atom(k) for k in kept])
        reasoning = self._then([fact for fact in facts if not fact.conditional], ending)
        self._define("witness", f"Witness {bits} ({table})\n  ({reasoning})", name)
        self.text = "".join(self._definitions)

    def _define(self, kind: str, body: str, name: str = "") -> str:
        name = name or f"{self._name}_{len(self._definitions) + 1}"
        self._definitions.append(f"Definition {name} : {kind} :=\n  {body}.\n")
        return name

    def _chunks(self, kind: str, items: list[str]) -> str:
        parts = [items[start : start + _CHUNK] for start in range(0, len(items), _CHUNK)]
        return " ++ ".join([*(self._define(f"list {kind}", _listed(part, ";\n   ")) for part in parts), "[]"])

    def _then(self, facts: list[Fact], ending: list[Fact] | Fact | Cases) -> str:
        steps = self._chunks("step", [self._step(fact) for fact in facts if fact.how[0] != "Case"])
        if not isinstance(ending, Cases):
            goals = ending if isinstance(ending, list) else [ending]
            return f"Then ({steps}) (Conclude {_listed(fact.number for fact in goals)})"
        branches = []
        for branch in (ending.above, ending.below):
            needed = [] if isinstance(branch, Cases) else _needed([branch])
            branches.append(f"({self._then([fact for fact in needed if fact.conditional], branch)})")
        split = f"Cases {self._polynomial(ending.fact.p)} {ending.fact.number}"
        return f"Then ({steps}) ({split} {' '.join(branches)})"

    def _polynomial(self, p: Polynomial) -> str:
        if p not in self._shared:
            terms = sorted(([self._numbers[k] for k in m], c) for m, c in p)
            text = "".join(f"(Term {numeral(c)} {_listed(m)} " for m, c in terms) + "Zero" + ")" * len(terms)
            deserves_name = self._counts[p] > 1 and len(text) > 80
            self._shared[p] = self._define("polynomial", text) if deserves_name else text
        return self._shared[p]

    def _atom(self, k: int) -> str:
        function, u, v, n = self._atoms[k]
        head = f"({function} {n})" if n or function == "Pow" else function
        return f"Atom {head} {self._polynomial(u)} {self._polynomial(v)}"

    def _step(self, fact: Fact) -> str:
        match fact.how:
            case ("Replace", k, value, equation):
                return f"Replace ({self._atom(k)}) {self._polynomial(value)} {equation.number}"
            case ("By", lemma, n, arguments, premises):
                name = f"by_{lemma}" if n is None else f"by_{lemma}_{n}"
                self.rules[name] = lemma if n is None else f"({lemma} {n})"
                values = _listed(map(self._polynomial, arguments))
                how = f"By {name} {values} {_listed(premise.number for premise in premises)}"
            case ("Sum", terms):
                how = "Sum " + "".join(f"(Weight {numeral(c)} {f.number} " for c, f in terms)
                how += "Done" + ")" * len(terms)
            case ("Enclose", p):
                how = f"Enclose {self._polynomial(p)}"
            case _:
                how = f"Given {fact.how[1]}"
        return f"Derive {fact.number} ({how})"
