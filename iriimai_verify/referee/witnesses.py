"""Stored cases: the worst ones found, counterexamples, and failures without a hypothesis.

``python -m proofs.search`` writes witnesses.json, and proofs/test_witnesses.py checks every entry afresh.
"""

import json
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Literal

from ..claims.case import Case
from ..claims.claim import Premise
from ..claims.comparison import Outcome
from ..claims.registry import find_claim

Kind = Literal["worst", "counterexample", "dropped"]


@dataclass(frozen=True)
class Witness:
    """One stored case, as the text of a problem file that starts at its point, with l and x*.

    A "worst" one comes `closeness` near to the bound `key` of `tightness.BOUNDS`. A "counterexample"
    violates a claim that is false as printed, or a false variant. A "dropped" one violates a main result
    under the weakening `key` of `necessity.WEAKENINGS`.
    """

    kind: Kind
    claim: str
    problem: str
    l: str
    x_star: tuple[str, ...] | None = None
    key: str = ""
    closeness: float | None = None

    @cached_property
    def case(self) -> Case:
        """The case itself."""
        from ..formats import loads

        return Case.from_problem(loads(self.problem), l=self.l, x_star=self.x_star)

    def outcome(self) -> Outcome:
        """The claim, checked at the case now."""
        without = (Premise.L_ABOVE_ONE, Premise.L_IS_M_PLUS_ONE) if self.key == "l" else ()
        return find_claim(self.claim).check(self.case, without=without)


@cache
def _stored() -> tuple[Witness, ...]:
    records = json.loads(files(__package__).joinpath("witnesses.json").read_text(encoding="utf-8"))
    return tuple(Witness(**record | {"x_star": tuple(record["x_star"] or ()) or None}) for record in records)


def witnesses(kind: Kind | None = None, claim: str | None = None) -> list[Witness]:
    """The stored cases, or those of one kind or one claim."""
    return [w for w in _stored() if kind in (None, w.kind) and claim in (None, w.claim)]
