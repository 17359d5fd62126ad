"""What an audit found."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from html import escape
from typing import Any, Literal

from ...claims.comparison import Outcome, Verdict
from ...claims.registry import MAIN_RESULTS
from ...method.step import Step
from ...model.arithmetic import Real
from ...model.conversions import from_mpf
from ...model.numbers import decimal_text, exact, exact_text
from .rate import Rate

AssumptionStatus = Literal["holds", "appears to hold", "not shown", "appears to fail", "fails"]


@dataclass(frozen=True)
class Assumption:
    """One of Assumptions 2.1 to 2.5 on this problem. "holds" and "fails" are certified, and no other."""

    id: str
    statement: str
    status: AssumptionStatus
    detail: str


@dataclass(frozen=True)
class Tally:
    """One claim over a run and its samples.

    `checked` counts the points at which it was decided, `violated` those of them at which it failed,
    and `undecided` those at which no precision settled it. `worst` is the outcome with the least
    margin, found at iterate `worst_at` or at sample `worst_sample`; `reason` says why the first
    undecided point was so, or else why points were skipped.
    """

    id: str
    checked: int = 0
    violated: int = 0
    undecided: int = 0
    worst: Outcome | None = None
    worst_at: int | None = None
    reason: str = ""
    worst_sample: int | None = None

    @property
    def least_margin(self) -> Decimal | None:
        """The least distance between the two sides, negative for a violation."""
        return self.worst.margin if self.worst else None

    def counting(self, outcome: Outcome, k: int | None = None, sample: int | None = None) -> Tally:
        """The tally with one more point: iterate k, or a sample."""
        if outcome.verdict not in (Verdict.HOLDS, Verdict.VIOLATED):
            is_undecided = outcome.verdict is Verdict.UNDECIDED
            reason = outcome.reason if is_undecided and not self.undecided else self.reason or outcome.reason
            return replace(self, undecided=self.undecided + is_undecided, reason=reason)
        failed = outcome.verdict is Verdict.VIOLATED
        tally = replace(self, checked=self.checked + 1, violated=self.violated + failed)
        if self.worst is None or _severity(outcome) > _severity(self.worst):
            return replace(tally, worst=outcome, worst_at=k, worst_sample=sample)
        return tally


def _severity(outcome: Outcome) -> tuple[bool, Decimal]:
    return outcome.verdict is Verdict.VIOLATED, -(outcome.margin or Decimal(0))


def _text(value: Decimal | Fraction | None) -> str | None:
    return None if value is None else exact_text(value) if isinstance(value, Fraction) else str(value)


@dataclass(frozen=True, repr=False)
class Audit:
    """The assumptions, iterates and claims of one run. It speaks of these points and no others.

    A premise that the problem states falsely is named in `false_premises`, and the run is made without
    it. `reason` says why the run did not start or did not finish, and is None if it did both. `samples` are
    the random inner points, and `warnings` the guesses that were made in reading the problem's file.
    `rate` compares the local convergence with the theorems', and is None without a step or an optimum.
    `smoothed` describes how abs, max, min and norms were replaced; the rest speaks of that problem.
    `main` has the ids of the main results, which with a matrix inequality are the ``matrix-`` claims.
    """

    digits: int
    assumptions: tuple[Assumption, ...]
    claims: Mapping[str, Tally]
    iterates: tuple[Step, ...] = ()
    harmonic_constant: Fraction | None = None
    l: Fraction | None = None
    added: tuple[str, ...] = ()
    false_premises: tuple[str, ...] = ()
    reason: str | None = None
    samples: tuple[Mapping[str, Fraction], ...] = ()
    seed: int = 0
    warnings: tuple[str, ...] = ()
    rate: Rate | None = None
    smoothed: tuple[str, ...] = ()
    main: tuple[str, ...] = MAIN_RESULTS

    @property
    def skipped(self) -> tuple[str, ...]:
        """The main results that were asked for, and decided at no point."""
        return tuple(id for id, tally in self.claims.items() if id in self.main and not tally.checked)

    @property
    def status(self) -> Literal["holds", "violated", "false premise", "not checked"]:
        """It is "holds" if no claim failed, some were checked, and no main result stayed undecided."""
        tallies = self.claims.values()
        if any(tally.violated for tally in tallies):
            return "violated"
        if self.false_premises:
            return "false premise"
        is_open = any(tally.undecided and not tally.checked for tally in tallies if tally.id in self.main)
        return "holds" if any(tally.checked for tally in tallies) and not is_open else "not checked"

    def to_dict(self) -> dict[str, Any]:
        """The audit as ``iriimai audit --json`` prints it: every number but a count is text."""

        def number(value: Real) -> str | None:
            return None if value is None else decimal_text(from_mpf(value), self.digits + 5)

        def iterate(step: Step) -> dict[str, Any]:
            names = ("objective", "g0", "g", "h", "t", "u", "v", "v_bar", "r")
            point = {name: number(value) for name, value in step.x.items()}
            numbers = {name: number(getattr(step, name)) for name in names}
            return {"k": step.k, "x": point, **numbers, "along": "zeta" if step.zeta else "xi"}

        def claim(tally: Tally) -> dict[str, Any]:
            worst, k = tally.worst, tally.worst_sample
            sides = worst and {
                "iterate": tally.worst_at,
                "sample": None if k is None else {name: _text(c) for name, c in self.samples[k].items()},
                "line": worst.label,
                "left": _text(worst.left),
                "relation": worst.relation,
                "right": _text(worst.right),
                "rigorous": worst.rigorous,
            }
            return {
                **{name: getattr(tally, name) for name in ("id", "checked", "violated", "undecided")},
                "least_margin": _text(tally.least_margin),
                "worst": sides,
                "reason": tally.reason or None,
            }

        def estimate(value: object) -> str | None:
            if value is None or isinstance(value, str):
                return value
            return decimal_text(exact(value), 12)

        return {
            "status": self.status,
            "reason": self.reason,
            "harmonic_constant": _text(self.harmonic_constant),
            "l": _text(self.l),
            "smoothed": list(self.smoothed),
            "added": list(self.added),
            "false_premises": list(self.false_premises),
            "warnings": list(self.warnings),
            "samples": len(self.samples),
            "seed": str(self.seed),
            "skipped": list(self.skipped),
            "rate": self.rate and {name: estimate(value) for name, value in vars(self.rate).items()},
            "assumptions": [dict(vars(assumption)) for assumption in self.assumptions],
            "iterates": [iterate(step) for step in self.iterates],
            "claims": [claim(tally) for tally in self.claims.values()],
        }

    def __repr__(self) -> str:
        checked = sum(bool(tally.checked) for tally in self.claims.values())
        points = f"{len(self.iterates)} iterates"
        if self.samples:
            points += f" and {len(self.samples)} samples"
        skipped = f", {len(self.skipped)} main results skipped" if checked and self.skipped else ""
        return f"<Audit: {self.status}, {checked} claims checked at {points}{skipped}>"

    def _repr_html_(self) -> str:
        def row(tag: str, *cells: object) -> str:
            return f"<tr>{''.join(f'<{tag}>{escape(str(cell))}</{tag}>' for cell in cells)}</tr>"

        rows = [row("th", "claim", "checked", "violated", "undecided", "least margin")]
        for tally in self.claims.values():
            margin = tally.reason if tally.least_margin is None else f"{tally.least_margin:.4g}"
            rows.append(row("td", tally.id, tally.checked, tally.violated, tally.undecided, margin))
        notes = "".join(
            f"<p>{escape(note)}</p>"
            for note in (*self.warnings, *self.smoothed, *self.false_premises, self.reason)
            if note
        )
        return (
            f"<div><table><caption>{escape(repr(self)[1:-1])}</caption>{''.join(rows)}</table>{notes}</div>"
        )
