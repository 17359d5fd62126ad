"""The proof file for each verdict: the problem as data, the witnesses, and a theorem of Verdicts.v."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

from flint import ctx
from gmpy2 import mpq

from ...certificate.format import Certificate
from ...model.conversions import to_mpq
from ...model.numbers import shorten
from ...turns import precision
from ..statement import Statement
from ..terms import Proposition, Unsupported, named, number
from .atoms import AtomTable
from .bounds.identities import by_identities
from .bounds.rays import RayBounds, T
from .derivation import Fact, Uses
from .polynomials import Number, Polynomial, polynomial
from .refutation import Cases, Inconclusive, refutation
from .signs import Prover
from .source import CoqDefinition, numeral

#: The bits that enclosures have beyond the tangents' coefficients, in Python, and again in Coq.
_GUARD = 48
_HEAD = """\
(** The proof of [verdict]. It is generated, and checked by Coq: nothing in it needs to be read. *)

From Smooth Require Import Verdicts.
Require Problem.
Local Open Scope positive_scope.

"""


def proof(statement: Statement, certificate: Certificate) -> str:
    """The text of a Coq file that proves the statement's verdict. Raises `Unsupported` if none is found."""
    writer = _Writer(statement, certificate)
    scripts = {"optimal": writer.optimal, "infeasible": writer.infeasible, "unbounded": writer.unbounded}
    with precision(writer.bits + _GUARD):
        script = scripts[statement.status]()
    rules = {name: lemma for witness in writer.witnesses for name, lemma in witness.rules.items()}
    lines = [
        f"Definition {name} : rule.\nProof. rule_of {lemma}. Defined.\n" for name, lemma in rules.items()
    ]
    parts = [*writer.data, "".join(lines), *(witness.text for witness in writer.witnesses)]
    return _HEAD + "\n".join([*parts, f"Theorem answer : Problem.verdict.\nProof.\n{script}Qed.\n"])


def _least_bits(statement: Statement) -> int:
    """Enough to tell the bounds apart, with some to spare."""
    lower, upper = statement.lower, statement.upper
    gap = (upper - lower) / (1 + abs(lower)) if lower is not None and upper is not None else 0
    return 56 + (int(1 / gap).bit_length() if gap else 128)


class _Writer:
    """Each verdict's method gives the tactics of its proof, and leaves the definitions that they use."""

    def __init__(self, statement: Statement, certificate: Certificate) -> None:
        self.statement, self.certificate = statement, certificate
        self.bits = max(2 * _least_bits(statement), certificate.bits or 0)
        self.witnesses: list[CoqDefinition] = []
        self.data: list[str] = []
        indices = range(1, len(statement.names) + 1)
        self._arguments = " ".join(f"(v {j})" for j in indices)
        self._point = f"(entry 0%R [{'; '.join(f'x{j}' for j in indices)}])"
        self._intros = "intros " + " ".join(f"x{j}" for j in indices)
        self._exists = "exists " + ", ".join(f"(v {j})" for j in indices)
        self._read("feasible", "formula", self._arguments)

    def _read(self, name: str, kind: str, arguments: str = "") -> None:
        term = f"Problem.{name} {arguments}".strip()
        self.data.append(f"Definition {name} : {kind} := ltac:(read {kind}_of (fun v : point => {term})).\n")

    def _vector(self, values: Mapping[str, Fraction] | None) -> list[Number]:
        return [to_mpq((values or {}).get(name, 0)) for name in self.statement.variables]

    def _prover(self, point: Sequence[Number], names: Sequence[str], given: Sequence[Proposition]) -> Prover:
        prover = Prover(AtomTable(point, names, ctx.prec - _GUARD))
        for k, condition in enumerate(given, 1):
            prover.assume(prover.given(k, condition))
        return prover

    def _witness(self, name: str, prover: Prover, ending: list[Fact] | Cases, uses: Uses) -> None:
        self.witnesses.append(CoqDefinition(name, prover.atoms, ending, uses, prover.atoms.bits + 2 * _GUARD))

    def _refute(self, *more: Proposition) -> None:
        """Short numbers make a far quicker proof, so the certificate's own precision is tried second."""
        try:
            with precision(_least_bits(self.statement) + _GUARD):
                self._refute_once(more)
        except Inconclusive:
            self._refute_once(more)

    def _refute_once(self, more: Sequence[Proposition]) -> None:
        certificate = self.certificate
        # Beside an asymptote, `point` is for the terms that are left, and only x is far out along it.
        far = certificate.x if certificate.asymptote else None
        point = self._vector(far or certificate.point or certificate.x)
        prover = self._prover(point, self.statement.variables, [*self.statement.conditions, *more])
        prover.vectors.read(self.statement.problem, certificate, self.statement.variables)
        ending = refutation(prover)
        self._witness("refutation", prover, ending if isinstance(ending, Cases) else [ending], Uses())

    def _facts_for(
        self, prover: Prover, conditions: Sequence[Proposition], values: Mapping[str, Polynomial], uses: Uses
    ) -> list[Fact]:
        facts = []
        for condition in conditions:
            sign, p = prover.claim(condition, values, uses)
            fact = prover.prove(sign, p)
            if not fact and sign != "Nonnull" and prover.atoms.is_constant(p):
                equation = by_identities(prover, p)
                rest = prover.prove(sign, p - equation.p)
                fact = rest and prover.add(equation, rest)
            if not fact:
                place = "along the ray" if prover.hypotheses else "at the point"
                text = shorten(condition.text(), 120)
                raise Unsupported(f"the library's bounds do not show that {text} holds {place} found")
            facts.append(fact)
        return facts

    def _coordinates(self, terms: list[str]) -> None:
        self.data.append("Definition coordinates : list expression :=\n  [" + ";\n   ".join(terms) + "].\n")

    def infeasible(self) -> str:
        self._refute()
        return f"  {self._intros}. refine (no_point refutation feasible _ {self._point}). run_checker.\n"

    def optimal(self) -> str:
        statement = self.statement
        assert statement.lower is not None and statement.upper is not None
        f, lower, upper = statement.objective, number(statement.lower), number(statement.upper)
        if statement.sense == "minimize":
            beyond, reached = Proposition(f, "<", lower), Proposition(f, "<=", upper)
            always, once = "lower objective", "objective upper"
        else:
            beyond, reached = Proposition(upper, "<", f), Proposition(lower, "<=", f)
            always, once = "objective upper", "lower objective"
        x, prover, uses = self._vector(self.certificate.x), self._prover([], [], []), Uses()
        values = dict(zip(statement.variables, map(polynomial, x), strict=True))
        facts = self._facts_for(prover, [*statement.conditions, reached], values, uses)
        self._witness("attainment", prover, facts, uses)
        self._refute(beyond)
        self._read("objective", "expression", self._arguments)
        self._read("lower", "expression")
        self._read("upper", "expression")
        self._coordinates([f"Number {numeral(c)}" for c in x])
        return (
            f"  split.\n  - {self._intros}.\n"
            f"    refine (every_point refutation feasible {always} _ {self._point}). run_checker.\n"
            f"  - destruct (some_point attainment coordinates feasible {once}) as (x & v & found).\n"
            f"    + run_checker.\n    + {self._exists}. exact found.\n"
        )

    def unbounded(self) -> str:
        statement, uses = self.statement, Uses()
        prover = self._prover([mpq(0)], ["t"], [Proposition(number(0), "<=", named("t"))])
        ray = RayBounds(prover)
        lines = [*zip(self._vector(self.certificate.x), self._vector(self.certificate.ray), strict=True)]
        values = {name: T * d + c for name, (c, d) in zip(statement.variables, lines, strict=True)}
        facts = self._facts_for(prover, statement.conditions, values, uses)
        f = prover.expand(statement.objective, values, uses) * (1 if statement.sense == "minimize" else -1)
        rate, start = ray.fall(f)
        logarithm = prover.call("Ln", 1 + T, uses=uses)
        facts += [prover.require("Positive", polynomial(rate))]
        facts += [prover.require("Nonnegative", start - f - logarithm * rate)]
        self._witness("ray", prover, facts, uses)
        self._read("objective", "expression", self._arguments)
        self._coordinates(
            [f"Add (Number {numeral(c)}) (Mul (Number {numeral(d)}) (Var 1))" for c, d in lines]
        )
        theorem = "no_lower_bound" if statement.sense == "minimize" else "no_upper_bound"
        return (
            f"  intro bound.\n  destruct ({theorem} ray coordinates feasible objective\n"
            f"    {numeral(rate)}%bigQ {numeral(start)}%bigQ) with (bound := bound) as (x & v & found).\n"
            f"  - run_checker.\n  - {self._exists}. exact found.\n"
        )
