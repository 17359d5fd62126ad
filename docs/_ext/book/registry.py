"""Statements and tables from the claims registry."""

import re
from collections import Counter
from functools import cache
from html import escape

from docutils import nodes
from sphinx.application import Sphinx

from iriimai_verify.claims import REGISTRY, Claim, Status

from .base import DOCS, Generated, folded, html, prose, table

CATALOGUE = "reference/claims"


@cache
def homes() -> dict[str, str]:
    """The page on which a ``claim`` directive states each result that has one, in the paper's order."""
    found = {
        id: page.relative_to(DOCS).with_suffix("").as_posix()
        for page in DOCS.glob("*/*.md")
        for id in re.findall(r"^```\{claim\} (\S+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    }
    return {id: found[id] for id in REGISTRY if id in found}


def anchor(id: str, kind: str = "claim") -> str:
    """The label of a claim's statement, or with "entry" of its place in the list of all claims."""
    return f"{kind}-{nodes.make_id(id)}"


def link(id: str) -> str:
    """A link to the claim's own page, or else to its entry."""
    return f"[{prose(REGISTRY[id].title)}](#{anchor(id, 'claim' if id in homes() else 'entry')})"


def kind_of(claim: Claim) -> str:
    """The CSS class that colours a claim."""
    if claim.id.startswith("definition"):
        return "definition"
    return "false" if claim.is_false else "proved" if claim.evidence == "proved in Coq" else "tested"


def badges(claim: Claim) -> str:
    """The claim's evidence and status, as HTML."""
    if kind_of(claim) == "definition":
        return ""
    status = "" if claim.status is Status.HOLDS else f' <span class="badge">{claim.status}</span>'
    return f'<span class="badge {kind_of(claim)}">{claim.standing}</span>{status}'


def hypotheses(claim: Claim) -> str:
    """The list of what a case must meet for the claim to be checked there."""
    return "".join(f"- {prose(premise.value)}\n" for premise in claim.hypotheses)


def _box(claim: Claim, label: str, body: str, aside: str = "") -> str:
    head = f'<p class="claim-head"><strong>{escape(claim.title)}</strong> {aside}{badges(claim)}</p>'
    return f"({label})=\n::::{{container}} claim {kind_of(claim)}\n{html(head)}\n{body}\n::::\n"


class Statement(Generated):
    """``{claim} ID``: the content, under the claim's title and status."""

    required_arguments = 1
    has_content = True

    def markdown(self) -> str:
        claim = REGISTRY[self.arguments[0]]
        return _box(claim, anchor(claim.id), self.text)


def entry(claim: Claim, label: str) -> str:
    """All that the registry says of a claim."""
    parts = [f"$$\n{claim.latex}\n$$", prose(claim.statement), prose(claim.note)]
    facts = [f"Uses {', '.join(map(link, claim.depends_on))}."] if claim.depends_on else []
    facts += [f"In Coq: {', '.join(f'`{name}`' for name in claim.coq)}."] if claim.coq else []
    facts += [prose(claim.coq_gap)]
    facts += [f"[Its page in the book](#{anchor(claim.id)})."] if claim.id in homes() else []
    body = "\n\n".join([*parts, " ".join(facts), folded("Where it is checked", hypotheses(claim))])
    return _box(claim, label, body, f"<code>{claim.id}</code> ")


class Catalogue(Generated):
    """``{claim-list}``: every claim's entry."""

    def markdown(self) -> str:
        return "\n".join(entry(claim, anchor(id, "entry")) for id, claim in REGISTRY.items())


class StatusTable(Generated):
    """``{claim-table}``: the results that have a page and those that are false, with a count of all."""

    def markdown(self) -> str:
        shown = [REGISTRY[id] for id in homes()] + [claim for claim in REGISTRY.values() if claim.is_false]
        rows = [[link(claim.id), badges(claim)] for claim in shown if badges(claim)]
        counts = Counter(map(kind_of, REGISTRY.values()))
        written = sum(claim.standing == "written proof" for claim in REGISTRY.values())
        return (
            f"Besides Definition 2.1, the registry holds {len(REGISTRY) - 1} claims. Proved in Coq in full: "
            f"{counts['proved']}. With a written proof, and tested: {written}. Tested only, or proved in "
            f"part: {counts['tested'] - written}. False as printed: {counts['false']}.\n\n"
            f"{table(['Result', 'Status'], rows)}"
        )


def setup(app: Sphinx) -> None:
    app.add_directive("claim", Statement)
    app.add_directive("claim-list", Catalogue)
    app.add_directive("claim-table", StatusTable)
