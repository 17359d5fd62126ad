"""Which claims a user asks `audit` or `falsify` to check."""

from collections.abc import Iterable
from fractions import Fraction

from ..claims.claim import Claim, Premise
from ..claims.conjecture import Subject, as_claim
from ..claims.registry import MAIN_RESULTS, REGISTRY
from ..errors import FalsePremiseError, InputError
from ..model.numbers import exact_text

_GROUPS = {"main": MAIN_RESULTS, "all": [id for id, claim in REGISTRY.items() if not claim.is_false]}


def chosen(given: Subject | Iterable[Subject]) -> list[Claim]:
    """Each claim once. "main" stands for the main results, and "all" for all not known to be false."""
    subjects = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    claims: dict[str, Claim] = {}
    sources: dict[str, object] = {}
    for subject in subjects:
        for member in _GROUPS.get(subject, [subject]) if isinstance(subject, str) else [subject]:
            claim = as_claim(member)
            # Text and registered claims are known by their id. Two functions may share a name.
            source = claim.id if isinstance(member, str) or claim is REGISTRY.get(claim.id) else member
            if sources.setdefault(claim.id, source) != source:
                raise InputError(f"two of the claims are named {claim.id}")
            claims.setdefault(claim.id, claim)
    return list(claims.values())


def refute_stated_constant(id: str, stated: Fraction) -> None:
    """After a violation under a λ that is only stated: if the claim is the paper's, λ is the suspect."""
    claim = REGISTRY.get(id)
    if claim and Premise.HARMONIC in claim.hypotheses and not claim.is_false:
        raise FalsePremiseError(f"the stated harmonic constant {exact_text(stated)} is too small for {id}")
