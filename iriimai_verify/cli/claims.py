"""``iriimai claims``: the statements of the paper and what is known of each."""

from __future__ import annotations

from collections import Counter
from textwrap import fill
from typing import TYPE_CHECKING

import click

from .common import json_option, print_json, print_table, say

if TYPE_CHECKING:
    from ..claims import Claim


def _record(claim: Claim) -> dict[str, object]:
    return {
        "id": claim.id,
        "title": claim.title,
        "statement": claim.statement,
        "status": str(claim.status),
        "evidence": claim.evidence,
        "hypotheses": [premise.value for premise in claim.hypotheses],
        "depends_on": list(claim.depends_on),
        "note": claim.note,
        "coq": list(claim.coq),
        "coq_gap": claim.coq_gap,
        "written_proof": claim.written_proof,
    }


def _describe(claim: Claim) -> None:
    from ..claims.claim import COQ_SCOPE
    from ..referee.campaign import Counterexample
    from ..referee.witnesses import witnesses

    say(f"{claim.id}: {claim.title}")
    entries = [
        ("Statement", claim.statement),
        *(("Given" if not k else "", premise.value) for k, premise in enumerate(claim.hypotheses)),
        ("Status", f"{claim.status}; {claim.standing}"),
        ("Note", claim.note),
        ("Uses", ", ".join(claim.depends_on)),
        ("Coq", ", ".join(claim.coq)),
        ("", claim.coq_gap),
        ("", COQ_SCOPE if claim.coq else ""),
    ]
    for name, text in entries:
        if text:
            say(
                fill(
                    text,
                    100,
                    initial_indent=f"  {name:<11}",
                    subsequent_indent=" " * 13,
                    break_on_hyphens=False,
                )
            )
    for witness in witnesses("counterexample", claim.id):
        say("\n" + Counterexample(claim.id, witness.case, witness.outcome()).text())


@click.command("claims")
@click.argument("ids", nargs=-1, metavar="[ID]...")
@click.option("--variants", is_flag=True, help="List the false variants that test the search instead.")
@json_option
def command(ids: tuple[str, ...], variants: bool, as_json: bool) -> None:
    """List the paper's statements with their status, or show some in full."""
    from ..claims import REGISTRY, VARIANTS, find_claim
    from ..claims.claim import COQ_SCOPE

    chosen = [find_claim(id) for id in ids] or list((VARIANTS if variants else REGISTRY).values())
    if as_json:
        print_json({"claims": [_record(claim) for claim in chosen]})
    elif ids:
        for claim in chosen:
            _describe(claim)
    else:
        rows = [(claim.id, str(claim.status), claim.standing, claim.statement) for claim in chosen]
        print_table("", ("id", "status", "evidence", "statement"), rows)
        counts = Counter(claim.standing for claim in chosen)
        say(
            f"\n{len(chosen)} claims: {', '.join(f'{n} {standing}' for standing, n in counts.most_common())}."
        )
        say(COQ_SCOPE)
        say("`iriimai claims ID` shows one in full, and `iriimai falsify ID` looks for a counterexample.")
