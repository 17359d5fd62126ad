"""One line of a claim, and how it is settled."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Literal

from flint import arb

from ..model.arithmetic import Real
from .enclosures import number, to_decimal

Relation = Literal["<=", "<", "=="]

#: Balls cannot prove an identity. It counts as confirmed once its sides share this many bits.
AGREEMENT_BITS = 100


class Verdict(StrEnum):
    """What a check found at one case."""

    HOLDS = "holds"
    VIOLATED = "violated"
    UNDECIDED = "undecided"
    NOT_APPLICABLE = "hypotheses not met"


@dataclass(frozen=True)
class Outcome:
    """A verdict, with the line that decides it: ``left relation right``, and margin = right - left.

    That line is a violated one, or else an undecided one, or else the inequality of least margin. The
    three numbers are rounded for display, and are None if no line was reached; `reason` then says why.

    A violation is always rigorous, and so is an inequality that holds. An identity whose sides are
    irrational can only be confirmed: its enclosures overlap and agree to 30 digits. If the verdict
    rests on such a line, `rigorous` is False. So it is for every verdict on a problem with Python
    callables, whose values are taken on trust to half of the digits that they are asked for.
    """

    verdict: Verdict
    label: str = ""
    left: Decimal | None = None
    relation: Relation | None = None
    right: Decimal | None = None
    margin: Decimal | None = None
    rigorous: bool = True
    reason: str = ""

    def __str__(self) -> str:
        if self.relation is None:
            return f"{self.verdict}: {self.reason}"
        line = f"{self.left:.12g} {self.relation} {self.right:.12g} (margin {self.margin:.3g})"
        return f"{self.verdict}: {self.label}: {line}" if self.label else f"{self.verdict}: {line}"


class Comparison:
    """``left relation right``. Make one with `at_most`, `below` or `equal`."""

    __slots__ = ("label", "left", "margin", "relation", "right", "rigorous", "verdict")

    def __init__(self, left: object, relation: Relation, right: object, label: str) -> None:
        self.left, self.right = number(left), number(right)
        self.relation, self.label = relation, label
        self.margin: Real = self.right - self.left
        self.rigorous = True
        self.verdict = self._settle()

    def _settle(self) -> Verdict:
        margin = self.margin
        if margin < 0:
            return Verdict.VIOLATED
        if margin > 0:
            return Verdict.VIOLATED if self.relation == "==" else Verdict.HOLDS
        if margin == 0:
            return Verdict.VIOLATED if self.relation == "<" else Verdict.HOLDS
        if self.relation == "<=" and margin >= 0:
            return Verdict.HOLDS
        if self.relation == "==" and margin.is_finite():
            size = arb(self.left).abs_lower()
            if margin.rad() * 2**AGREEMENT_BITS < (size if size > 0 else 1):
                self.rigorous = False
                return Verdict.HOLDS
        return Verdict.UNDECIDED

    def outcome(self, rigorous: bool = True) -> Outcome:
        """The verdict on this line alone."""
        agreed = self.relation == "==" and self.verdict is Verdict.HOLDS
        left, right, margin = map(to_decimal, (self.left, self.right, 0 if agreed else self.margin))
        reason = "the sides are too close to tell apart" if self.verdict is Verdict.UNDECIDED else ""
        rigorous = rigorous and self.rigorous
        return Outcome(self.verdict, self.label, left, self.relation, right, margin, rigorous, reason)


def at_most(left: object, right: object, label: str = "", *, tie: bool = False) -> Comparison:
    """left ≤ right. With `tie` the sides are equal by algebra, and are checked as an identity."""
    return Comparison(left, "==" if tie else "<=", right, label)


def below(left: object, right: object, label: str = "") -> Comparison:
    """left < right."""
    return Comparison(left, "<", right, label)


def equal(left: object, right: object, label: str = "") -> Comparison:
    """left = right."""
    return Comparison(left, "==", right, label)


def decisive(lines: list[Comparison], rigorous: bool) -> Outcome:
    """The outcome of a claim that consists of these lines."""

    def urgency(line: Comparison) -> tuple[int, bool, Real]:
        rank = (Verdict.VIOLATED, Verdict.UNDECIDED, Verdict.HOLDS).index(line.verdict)
        return rank, line.relation == "==", arb(line.margin).mid()

    worst = min(lines, key=urgency)
    settled = worst.verdict is Verdict.VIOLATED or all(line.rigorous for line in lines)
    return worst.outcome(rigorous and settled)
