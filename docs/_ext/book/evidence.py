"""What stands behind a claim: its worst case, its predicate, its property and its Coq statement."""

import ast
import inspect
import re
from functools import cache
from html import escape
from math import floor

from sphinx.application import Sphinx

from iriimai_verify.claims import REGISTRY, Claim, Verdict, find_claim
from iriimai_verify.referee.necessity import WEAKENINGS
from iriimai_verify.referee.tightness import BOUNDS
from iriimai_verify.referee.witnesses import Witness, witnesses

from .base import ROOT, Generated, code, folded, prose, table
from .registry import anchor, hypotheses, link

_SIGNS: dict[str | None, str] = {"<=": r"\le", "<": "<", "==": "="}


@cache
def _files(pattern: str) -> dict[str, str]:
    paths = sorted(ROOT.glob(pattern))
    return {path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8") for path in paths}


def coq_statement(name: str) -> tuple[str, str]:
    """The file and text of a theorem's statement: its ``NAME_statement``, or else the theorem's own."""
    sources = _files("iriimai_verify/coq/paper/*.v") | _files("proofs/coq/*.v")
    for pattern in (rf"^Definition {name}_statement\b.*?\.$", rf"^Theorem {name}\b.*?(?=\s+Proof\.)"):
        for file, text in sources.items():
            if match := re.search(pattern, text, re.MULTILINE | re.DOTALL):
                return file, match[0]
    raise LookupError(f"no Coq file states {name}")


@cache
def _properties() -> dict[str, tuple[str, str]]:
    """By name, the file and source of each test function in proofs/, and of each claim that one lists."""
    found = {}
    for file, text in _files("proofs/test_*.py").items():
        for node in ast.parse(text).body:
            if isinstance(node, ast.FunctionDef):
                start = min([node.lineno, *(part.lineno for part in node.decorator_list)])
                source = "\n".join(text.splitlines()[start - 1 : node.end_lineno])
                found[node.name] = file, source
                for id in (
                    re.findall(r'"([a-z]+-[\w.-]+)"', source) if node.name.startswith("test_a_") else ()
                ):
                    found.setdefault("test_" + re.sub(r"\W", "_", id), (file, source))
    return found


def property_sources(id: str) -> list[tuple[str, str]]:
    """The file and source of the claim's Hypothesis property, after its written-out form if it has one."""
    name, found = "test_" + re.sub(r"\W", "_", id), _properties()
    return [found[f"{name}_written_out"], found[name]] if f"{name}_written_out" in found else [found[name]]


def _predicate(claim: Claim) -> str:
    """The hypotheses, and the source without the decorator that registers it."""
    source = inspect.getsource(claim.predicate)
    lead = f"[`{claim.id}`](#{anchor(claim.id, 'entry')}) is checked where:\n\n{hypotheses(claim)}\n"
    return lead + code("python", source[source.index("\ndef ") + 1 :])


def _case(witness: Witness) -> str:
    return code("toml", f"# l = {witness.l}\n{witness.problem}")


def _rounded_down(quotient: float) -> str:
    return f"{floor(quotient * 1e6) / 1e6:.6f}"


def _worst(ids: list[str]) -> str:
    """The closeness of each stored worst case, measured afresh."""
    found = [witness for id in ids for witness in witnesses("worst", id)]
    rows = [[prose(BOUNDS[w.key].quotient), _rounded_down(BOUNDS[w.key].closeness(w.case))] for w in found]
    cases = "\n".join(f"{row[0]}:\n\n{_case(witness)}" for row, witness in zip(rows, found, strict=True))
    header = ["Quotient", "Largest found"]
    lead = "The result says that each quotient is at most 1. The table gives the largest that a search found."
    return f"{lead}\n\n{table(header, rows)}\n{folded('The worst cases found', cases)}" if found else ""


class Evidence(Generated):
    """``{evidence} ID ...``."""

    required_arguments = 1

    def markdown(self) -> str:
        claims = [REGISTRY[id] for id in self.arguments[0].split()]
        theorems = dict.fromkeys(name for claim in claims for name in claim.coq)
        coq = [code("coq", text, file) for file, text in map(coq_statement, theorems)]
        coq += [
            "[The Coq proofs](/reference/coq.md#reading-the-statements) explains this notation.\n"
        ] * bool(coq)
        gaps = [
            f"{', '.join(link(claim.id) for claim in claims if claim.coq_gap == gap)}: {prose(gap)}\n"
            for gap in dict.fromkeys(claim.coq_gap for claim in claims if claim.coq_gap)
        ]
        sources = [source for claim in claims for source in property_sources(claim.id)]
        properties = [code("python", text, file) for file, text in dict.fromkeys(sources)]
        parts = [
            ("<b>Proved</b>: the Coq statement", coq),
            ("<b>Checked</b> at a point: the predicate", [_predicate(claim) for claim in claims]),
            ("<b>Tested</b> on samples: the Hypothesis property", properties),
        ]
        folds = [folded(summary, "\n".join(blocks)) for summary, blocks in parts if blocks]
        return "\n".join([_worst([claim.id for claim in claims]), *gaps, *folds])


class Counterexample(Generated):
    """``{counterexample} ID``: a false statement, with its stored counterexample checked afresh."""

    required_arguments = 1

    def markdown(self) -> str:
        claim = find_claim(self.arguments[0])
        (witness,) = witnesses("counterexample", claim.id)
        outcome = witness.outcome()
        if outcome.verdict is not Verdict.VIOLATED:
            raise self.error(f"the stored counterexample to {claim.id} gives: {outcome}")
        sides = f"{float(outcome.left or 0):.6g} {_SIGNS[outcome.relation]} {float(outcome.right or 0):.6g}"
        command = f"$ iriimai audit FILE --claim {claim.id} --l {witness.l}"
        parts = [
            _case(witness),
            f"At this start the claim would need ${sides}$ ({prose(outcome.label)}). To check that:\n",
        ]
        parts.append(code("console", command))
        return folded(f"A counterexample to <code>{escape(claim.id)}</code>", "\n".join(parts))


class Necessity(Generated):
    """``{hypotheses-table}``: what becomes of each main result when one hypothesis is dropped."""

    def markdown(self) -> str:
        rows = []
        for weakening in WEAKENINGS.values():
            stored = [w for w in witnesses("dropped") if w.key == weakening.id]
            ids = [w.claim for w in stored if w.outcome().verdict is Verdict.VIOLATED]
            # A statement that has no meaning without the hypothesis is stood in for by a variant of it.
            failing = [link(id if id in REGISTRY else find_claim(id).depends_on[0]) for id in ids]
            holding = map(link, weakening.not_needed)
            rows.append([prose(weakening.description), "; ".join(failing), "; ".join(holding)])
        return table(["If", "These fail, by a counterexample", "These do not need it"], rows)


def setup(app: Sphinx) -> None:
    app.add_directive("evidence", Evidence)
    app.add_directive("counterexample", Counterexample)
    app.add_directive("hypotheses-table", Necessity)
