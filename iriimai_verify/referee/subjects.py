"""Which claims a user asks `audit` or `falsify` to check."""

from collections.abc import Iterable
from fractions import Fraction

from ..claims.claim import Claim, Premise
from ..claims.conjecture import Subject, as_claim
from ..claims.registry import MAIN_RESULTS, MATRIX_RESULTS, REGISTRY
from ..errors import FalsePremiseError, InputError
from ..model.numbers import exact_text
from ..model.problem import Problem

_ALL = [id for id, claim in REGISTRY.items() if not claim.is_false]


def main_results(problem: Problem | None) -> tuple[str, ...]:
    """The ids of the main results for this problem."""
    return MATRIX_RESULTS if isinstance(problem, Problem) and problem.matrix_inequalities else MAIN_RESULTS


def chosen(given: Subject | Iterable[Subject], problem: Problem | None = None) -> list[Claim]:
    """Each claim once. "main" stands for the main results, and "all" for all not known to be false."""
    subjects = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    groups = {"main": main_results(problem), "all": _ALL}
    claims: dict[str, Claim] = {}
    sources: dict[str, object] = {}
    for subject in subjects:
        for member in groups.get(subject, [subject]) if isinstance(subject, str) else [subject]:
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
