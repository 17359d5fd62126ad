"""The registry is complete, consistent, and honest about what is proved."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

from hypothesis import settings

import iriimai_verify
from iriimai_verify.claims import REGISTRY, VARIANTS, Status, Verdict
from iriimai_verify.referee.campaign import falsify
from proofs.support import property_of


def test_every_claim_has_a_property():
    assert [id for id in REGISTRY if property_of(id) is None] == []
    assert property_of("theorem-9.9") is None


def test_every_numbered_statement_is_there():
    wanted = {"definition-2.1", "remark-2.2", "remark-3.1", "theorem-3.3-count"}
    wanted |= {f"lemma-2.{k}" for k in range(1, 5)} | {f"lemma-3.{k}" for k in range(1, 6)}
    wanted |= {f"theorem-3.{k}" for k in range(1, 4)} | {f"equation-{k}" for k in range(2, 43)}
    wanted |= {"theorem-3.1-sharp", "lemma-3.5-sharp", "theorem-3.3-sharp"}
    assert wanted <= REGISTRY.keys()
    assert not REGISTRY.keys() & VARIANTS.keys()


def test_every_claim_is_described():
    for claim in REGISTRY.values():
        assert claim.title and claim.statement and claim.latex and claim.hypotheses, claim
        assert claim.latex.count("{") == claim.latex.count("}"), claim
        assert claim.status is Status.HOLDS or claim.note, claim
        assert claim.id.endswith("-as-printed") == (claim.status is Status.FALSE_AS_PRINTED), claim


def test_each_false_claim_stands_beside_its_corrected_form():
    for id in (id for id, claim in REGISTRY.items() if claim.is_false):
        assert not REGISTRY[id.removesuffix("-as-printed")].is_false


def test_no_proof_is_circular_or_rests_on_a_false_claim():
    order = TopologicalSorter({id: claim.depends_on for id, claim in REGISTRY.items()}).static_order()
    assert set(order) == REGISTRY.keys()
    assert not any(REGISTRY[id].is_false for claim in REGISTRY.values() for id in claim.depends_on)


def test_every_coq_theorem_that_is_named_exists():
    root = Path(__file__).parents[1]
    files = [*root.glob("proofs/coq/*.v"), *Path(iriimai_verify.__file__).parent.glob("coq/paper/*.v")]
    sources = "\n".join(path.read_text("utf-8") for path in files)
    theorems = set(re.findall(r"^Theorem (\w+)", sources, re.MULTILINE))
    assert {name for claim in REGISTRY.values() for name in claim.coq} - theorems == set()


def test_a_claim_is_called_proved_only_if_coq_covers_it():
    for claim in REGISTRY.values():
        assert ("Coq" in claim.evidence) == bool(claim.coq and not claim.coq_gap), claim
        if "Coq" in claim.evidence:
            assert all(name.endswith("_false") for name in claim.coq) == claim.is_false, claim


def test_all_true_claims_hold_together_and_are_seldom_undecided():
    campaign = falsify("all", examples=2 * settings().max_examples, seed=1)
    assert campaign.counterexample is None, campaign.counterexample.text()
    assert all(counts[Verdict.HOLDS] for counts in campaign.verdicts.values())
    assert campaign.undecided < campaign.checked / 100
