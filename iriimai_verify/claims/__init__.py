"""Every statement of the paper as a predicate, and the means to attack it.

`REGISTRY` holds the claims, and `Claim.check` gives a verdict at a `Case`. `strategies` builds cases at
random, and `campaign.falsify` searches them for a counterexample.
"""

from .case import Case
from .claim import Claim, Premise, Status
from .comparison import Outcome, Verdict, at_most, below, equal
from .registry import MAIN_RESULTS, REGISTRY, VARIANTS, find_claim

__all__ = [
    "MAIN_RESULTS",
    "REGISTRY",
    "VARIANTS",
    "Case",
    "Claim",
    "Outcome",
    "Premise",
    "Status",
    "Verdict",
    "at_most",
    "below",
    "equal",
    "find_claim",
]
