"""The one list of claims, which the commands, the properties in proofs/ and the book all read."""

from collections.abc import Mapping
from difflib import get_close_matches
from types import MappingProxyType

from ..errors import InputError
from ..model.numbers import shorten
from .claim import Claim
from .statements import (
    barrier,
    convergence,
    convexity,
    decrement,
    descent,
    extensions,
    false_variants,
    feasibility,
    local_rates,
    lower_bounds,
    matrices,
)

_PARTS = (
    convexity,
    barrier,
    decrement,
    feasibility,
    descent,
    convergence,
    extensions,
    lower_bounds,
    local_rates,
    matrices,
)

#: Every claim by its id, in the order of the paper.
REGISTRY: Mapping[str, Claim] = MappingProxyType({c.id: c for part in _PARTS for c in part.CLAIMS})

#: Statements made false on purpose, by their ids. They are not the paper's.
VARIANTS: Mapping[str, Claim] = MappingProxyType({c.id: c for c in false_variants.CLAIMS})

#: The paper's five main results, the three sharp forms, and the sharpest form of Theorem 3.3.
MAIN_RESULTS = (
    "theorem-3.1",
    "lemma-3.2",
    "theorem-3.2",
    "lemma-3.5",
    "theorem-3.3",
    "theorem-3.1-sharp",
    "lemma-3.5-sharp",
    "theorem-3.3-sharp",
    "theorem-3.3-sharper",
)

#: What takes their place on a problem with a matrix inequality.
MATRIX_RESULTS = tuple(claim.id for claim in matrices.CLAIMS)


def find_claim(id: str) -> Claim:
    """The claim, or the false variant, that has this id."""
    known = {**REGISTRY, **VARIANTS}
    if id not in known:
        close = get_close_matches(str(id)[:100].lower(), known, 3)
        hint = f"did you mean {', '.join(close)}?" if close else "`iriimai claims` lists them"
        raise InputError(f"there is no claim {shorten(str(id))!r}; {hint}")
    return known[id]
