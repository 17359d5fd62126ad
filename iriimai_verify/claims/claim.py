"""A statement with its hypotheses, its status and its predicate."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, StrEnum
from functools import partial
from typing import Any, TypeVar

from flint import fmpq_mat

from ..errors import AssumptionError, DomainError, InputError
from ..turns import exclusive, precision
from .case import Case
from .comparison import Comparison, Outcome, Verdict, decisive
from .enclosures import MissingPremiseError, UndecidedError
from .quantities import SYMBOLS, Local, views

Predicate = Callable[[Local], Comparison | Iterable[Comparison]]
_T = TypeVar("_T")


class Status(StrEnum):
    """What we found a statement to be."""

    HOLDS = "holds"
    REPAIRED = "holds with a repaired proof"
    FALSE_AS_PRINTED = "false as printed"
    #: Not in the paper: a statement made false on purpose, to test the search.
    FALSE_VARIANT = "false variant"
    #: A user's own statement.
    CONJECTURE = "conjecture"


class Premise(Enum):
    """A hypothesis of a claim; the value is its text."""

    INTERIOR = "x is strictly feasible and not optimal, and there is at least one constraint"
    CONVEX = "g_0 is convex and g_1, ..., g_m are concave"
    NEWTON = "the Newton equation has one solution, as Assumption 2.4 or 2.5 ensures"
    L_ABOVE_ONE = "l > 1"
    L_IS_M_PLUS_ONE = "l = m + 1"
    HARMONIC = "λ ≥ 1 is a harmonic constant of every function (Assumption 2.2)"
    OPTIMUM = "the optimal value of g_0 is 0 (Assumption 2.1)"
    MINIMISER = "x* is feasible and g_0(x*) = 0"
    BOUNDED = "the feasible set is bounded (Assumption 2.4)"
    ASSUMPTION_2_5 = "one function is strictly convex or concave, or the gradients span Rⁿ (Assumption 2.5)"
    QUADRATIC = "every function is linear or quadratic"
    MATRIX = "there is a matrix inequality, whose pivots count among the g_i and need no harmonic constant"

    def objection(self, at: Local) -> str:
        """Why the case visibly fails this hypothesis, or "". What one point cannot show is taken on trust."""
        if self is Premise.INTERIOR:
            if not at.m or not at.n:
                return "the problem has no inequality, or no free variable"
            if any(value <= 0 for value in at.values):
                return "the point is optimal, or not strictly feasible"
            if not all(value > 0 for value in at.values):
                raise UndecidedError("the point cannot be told from the boundary or the optimum")
        elif self is Premise.MINIMISER:
            if at.case.x_star is None:
                return "no optimal point is known"
            if at.star_values[0] > 0 or any(value < 0 for value in at.star_values):
                return "the given x* is not feasible with g_0(x*) = 0"
        elif self is Premise.HARMONIC and at.case.lam is None:
            return "no harmonic constant is known"
        elif self is Premise.L_ABOVE_ONE and at.l <= 1:
            return "l is not above 1"
        elif self is Premise.L_IS_M_PLUS_ONE and at.l != at.m + 1:
            return "l is not m + 1"
        elif self is Premise.QUADRATIC and not all(f.is_quadratic for f in at.expressions):
            return "a function is neither linear nor quadratic"
        elif self is Premise.MATRIX and not at.case.form.matrices:
            return "there is no matrix inequality"
        elif self is Premise.ASSUMPTION_2_5 and not _shows_assumption_2_5(at):
            return "Assumption 2.5 is not evident"
        return ""


def _shows_assumption_2_5(at: Local) -> bool:
    """Whether the affine functions span Rⁿ, or a quadratic one curves in every direction."""
    pairs = list(zip(at.expressions, at.jets, strict=True))
    places = range(at.n)
    matrices = [[[jet.gradient.get(j, 0) for j in places] for f, jet in pairs if f.is_affine]]
    for f, jet in pairs:
        if f.is_quadratic and f.quadratic:
            matrices.append([[jet.hessian.get((min(j, k), max(j, k)), 0) for k in places] for j in places])
    return any(rows and fmpq_mat(rows).rank() == at.n for rows in matrices)


#: The predicates ask for less than the paper does, and beyond its setting they are only tested.
COQ_SCOPE = "Coq's theorems are in the paper's setting: l is an integer, and Assumption 2.2 holds throughout."

#: The hypotheses that most claims share, and the same with λ, with the optimum, and with l = m + 1.
BASIC = (Premise.INTERIOR, Premise.CONVEX, Premise.NEWTON, Premise.L_ABOVE_ONE)
WITH_LAMBDA = (*BASIC, Premise.HARMONIC)
WITH_OPTIMUM = (*WITH_LAMBDA, Premise.OPTIMUM)
FOR_THE_RATE = (*WITH_OPTIMUM, Premise.L_IS_M_PLUS_ONE)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Claim:
    """One statement. `predicate` takes a `Local` and returns or yields its comparisons.

    `statement` is plain text and `latex` the same for display math. `depends_on` names the claims that
    its proof uses, and `note` says what is wrong or was repaired. `coq` names the theorems of
    proofs/coq/ that bear on it; if they prove less than the statement, `coq_gap` says what is left.
    `written_proof` says that the book has a whole proof, which no machine has checked.

    The default `hypotheses` do not ask for λ. A predicate that uses it is skipped where none is known.
    """

    id: str
    predicate: Predicate
    title: str = ""
    statement: str = ""
    latex: str = ""
    hypotheses: tuple[Premise, ...] = (*BASIC, Premise.OPTIMUM)
    depends_on: tuple[str, ...] = ()
    status: Status = Status.HOLDS
    note: str = ""
    coq: tuple[str, ...] = ()
    coq_gap: str = ""
    written_proof: bool = False

    @property
    def is_false(self) -> bool:
        """Whether a counterexample is known."""
        return self.status in (Status.FALSE_AS_PRINTED, Status.FALSE_VARIANT)

    @property
    def evidence(self) -> str:
        """What the status rests on; see `COQ_SCOPE`."""
        in_coq = bool(self.coq) and not self.coq_gap
        if self.is_false:
            return "refuted in Coq" if in_coq else "refuted by a counterexample"
        return "proved in Coq" if in_coq else "tested only"

    @property
    def standing(self) -> str:
        """`evidence` as a reader is shown it, which tells a written proof from tests alone."""
        return "written proof" if self.written_proof and self.evidence == "tested only" else self.evidence

    def _lines(self, at: Local) -> list[Comparison]:
        try:
            result = self.predicate(at)
            lines = list(result) if isinstance(result, Iterable) else [result]
        except AttributeError as error:
            if error.obj is not at:
                raise
            known = f"{', '.join(SYMBOLS)}, and x, values, xi, a1, a2, to_star, w and step(t)"
            raise AttributeError(f"there is no quantity {error.name!r}; there are {known}") from error
        if not all(isinstance(line, Comparison) for line in lines):
            raise InputError(
                f"the predicate of {self.id} must give at_most(...), below(...) or equal(...): "
                "a plain True or False cannot tell a violation from a lack of digits"
            )
        return lines

    @exclusive()
    def _settle(
        self, case: Case, without: tuple[Premise, ...], report: Callable[[list[Comparison]], _T]
    ) -> _T | Outcome:
        if case.form.matrices and not (self.status is Status.CONJECTURE or Premise.MATRIX in self.hypotheses):
            return Outcome(Verdict.NOT_APPLICABLE, reason="the claim is not about matrix inequalities")
        found: _T | Outcome = Outcome(Verdict.UNDECIDED)
        for at in views(case):
            with precision(at.bits):
                try:
                    for premise in self.hypotheses:
                        if premise not in without and (reason := premise.objection(at)):
                            return Outcome(Verdict.NOT_APPLICABLE, reason=reason)
                    lines = self._lines(at)
                except MissingPremiseError as error:
                    return Outcome(Verdict.NOT_APPLICABLE, reason=str(error))
                except (UndecidedError, AssumptionError, DomainError, ZeroDivisionError) as error:
                    found = Outcome(Verdict.UNDECIDED, reason=str(error))
                    continue
                if not lines:
                    return Outcome(Verdict.NOT_APPLICABLE, reason="the claim says nothing about this case")
                found, verdicts = report(lines), {line.verdict for line in lines}
            if Verdict.VIOLATED in verdicts or Verdict.UNDECIDED not in verdicts:
                break
        return found

    def check(self, case: Case, *, without: tuple[Premise, ...] = ()) -> Outcome:
        """The verdict at a case, with more precision for as long as it is open.

        The hypotheses in `without` are not asked for, which shows what the claim does in their absence.
        """
        return self._settle(case, without, lambda lines: decisive(lines, case.is_rigorous))

    def explain(self, case: Case, *, without: tuple[Premise, ...] = ()) -> list[Outcome]:
        """Like `check`, with one outcome for each line of the claim."""
        found = self._settle(case, without, lambda lines: [line.outcome(case.is_rigorous) for line in lines])
        return [found] if isinstance(found, Outcome) else found

    def __repr__(self) -> str:
        return f"<Claim {self.id}: {self.status}>"


def _states(into: list[Claim], id: str, **details: Any) -> Callable[[Predicate], Predicate]:
    """Enter the decorated predicate in a list of claims. Its docstring is the statement.

    Unless `coq` is given, its Coq theorem is the one named after the id, which a test requires to exist.
    """

    def enter(predicate: Predicate) -> Predicate:
        kind, _, rest = id.partition("-")
        place = rest.split("-")[0]
        title = f"({place})" if kind == "equation" else f"{kind.capitalize()} {place}"
        for suffix in ("as-printed", "sharp"):
            title += f", {suffix.replace('-', ' ')}" if id.endswith(suffix) else ""
        statement = " ".join((predicate.__doc__ or "").split())
        coq = (id.replace("-", "_").replace(".", "_"),)
        given: dict[str, Any] = {"title": title, "statement": statement, "coq": coq}
        given |= {"hypotheses": WITH_OPTIMUM} | details
        into.append(Claim(id=id, predicate=predicate, **given))
        return predicate

    return enter


def chapter() -> tuple[list[Claim], Callable[..., Callable[[Predicate], Predicate]]]:
    """An empty list of claims, and the decorator that enters a predicate in it."""
    claims: list[Claim] = []
    return claims, partial(_states, claims)
