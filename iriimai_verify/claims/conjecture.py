"""A user's own statement as a claim: a function of the paper's quantities, or a comparison as text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from ..errors import InputError
from ..formats.expressions import Builder
from ..formats.limits import Budget
from ..formats.syntax import Parser, PlacedError
from ..model.arithmetic import Real
from ..model.evaluation import Evaluator
from ..model.expression import Expr
from ..model.numbers import shorten
from .claim import Claim, Predicate, Status
from .comparison import Comparison, at_most, below, equal
from .enclosures import ENCLOSURES, number
from .quantities import SYMBOLS, Local
from .registry import find_claim

Subject = str | Claim | Predicate

_RELATION = re.compile("(<=|>=|==|<|>)")
_LONGEST = 1000


@dataclass(frozen=True, eq=False)
class _Chain:
    """The predicate of a chain of comparisons."""

    sides: tuple[Expr, ...]
    relations: tuple[str, ...]

    def __call__(self, at: Local) -> Iterator[Comparison]:
        def value(side: Expr) -> Real:
            index = {name: k for k, name in enumerate(side.variables)}
            return Evaluator(side, index, ENCLOSURES).value([number(getattr(at, name)) for name in index])

        for (left, right), relation in zip(pairwise(map(value, self.sides)), self.relations, strict=True):
            compare = equal if relation == "==" else at_most if "=" in relation else below
            yield compare(right, left) if ">" in relation else compare(left, right)


def _parsed(text: str) -> _Chain:
    if len(text) > _LONGEST:
        raise InputError(f"a conjecture has at most {_LONGEST:,} characters")
    pieces, budget = _RELATION.split(text), Budget()
    try:
        trees = [Parser(side, SYMBOLS, budget).expression() for side in pieces[::2]]
        return _Chain(tuple(map(Builder(budget).expression, trees)), tuple(pieces[1::2]))
    except PlacedError as error:
        place = f"in the conjecture {shorten(text)!r}, which may use {', '.join(SYMBOLS)}"
        raise InputError(f"{place}: {error.cause}") from None


def as_claim(subject: Subject) -> Claim:
    """The claim of that id, a conjecture such as ``"h <= 1"``, a predicate as a conjecture, or a Claim."""
    if isinstance(subject, Claim):
        return subject
    if isinstance(subject, str):
        text = " ".join(subject.replace("≤", "<=").replace("≥", ">=").replace("λ", "lam").split())
        if not _RELATION.search(text):
            return find_claim(subject)
        return Claim(id=text, statement=text, predicate=_parsed(text), status=Status.CONJECTURE)
    if not callable(subject):
        raise InputError("give a claim's id, a Claim, a comparison as text, or a function that returns some")
    name = getattr(subject, "__name__", "conjecture").replace("<lambda>", "conjecture")
    return Claim(id=name, predicate=subject, status=Status.CONJECTURE)


def is_nameable(id: str) -> bool:
    """Whether the command line knows the claim by this id."""
    try:
        return as_claim(id).id == id
    except InputError:
        return False
