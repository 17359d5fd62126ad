"""Users' names in Coq source, where they must stay names and text."""

import re
from collections.abc import Sequence

#: Coq's keywords, and what Problem.v mentions.
_TAKEN = """as at by cofix else end exists exists2 fix for forall fun if in let match mod return then using
    where with IF Axiom CoFixpoint Definition Fixpoint Hypothesis Parameter Prop SProp Set Theorem Type
    Variable R PI True exp ln sqrt cosh sinh tanh sin cos tan atan arcsinh Rabs Rmax Rmin Rpower power
    objective feasible semidefinite lower upper bound optimum functions list tl Forall Rle"""
_LETTERS = "A-Za-zα-ωΑ-ΡΣ-Ω"
_LONGEST = 60


def identifiers(names: Sequence[str]) -> tuple[str, ...]:
    """Distinct identifiers, each the name itself if Coq allows it."""
    reserved = set(_TAKEN.split())

    def allowed(name: str) -> bool:
        return bool(re.fullmatch(f"_*[{_LETTERS}][{_LETTERS}0-9_]*", name)) and name not in reserved

    taken = set(filter(allowed, names))
    result = []
    for name in names:
        if not allowed(name):
            name = re.sub(f"[^{_LETTERS}0-9]+", "_", name).strip("_")[:_LONGEST]
            stem = name if name[:1].isalpha() else f"x{name}"
            name, count = stem if allowed(stem) else f"{stem}_", 1
            while name in taken:
                count += 1
                name = f"{stem}_{count}"
            taken.add(name)
        result.append(name)
    return tuple(result)


def comment(text: str) -> str:
    """A comment on one line that no text can end. What Coq would read in it is spelt ``\\u{22}``."""
    special = r'["\\]|(?<=\()\*|\*(?=\))|[^ -~]'
    return "(* " + re.sub(special, lambda found: f"\\u{{{ord(found[0]):x}}}", text) + " *)"
