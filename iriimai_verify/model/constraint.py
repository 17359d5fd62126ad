"""A constraint, as lower ≤ body ≤ upper."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, NoReturn

from ..errors import InputError
from .language.printing import LARGEST_BY_ROWS, Speller, constraint_text, rows_text, symmetric_text
from .meaning.domains import Conditions, Source, derive, expanded, of_data, unshown
from .meaning.written import Written, normal_form, number, with_domain

if TYPE_CHECKING:
    from .expression import Expr

#: A matrix by row and column, from 0. An entry that is left out is 0.
Entries = Mapping[tuple[int, int], "Expr"]


@dataclass(frozen=True, eq=False, repr=False)
class Constraint:
    """lower ≤ body ≤ upper, where None is no bound and equal bounds make an equality.

    Bounds on a variable are constraints like any other. `line` is where a file states it. With or
    without bounds, a point meets the constraint only if the body has a value there.
    """

    body: Expr
    lower: Fraction | None = None
    upper: Fraction | None = None
    name: str = ""
    line: int | None = None
    #: Whether `Problem` added it, for a condition of the domain that no normal form shows.
    implied: bool = False
    #: The body and bounds that were made of a comparison, and the source of that comparison.
    stated: tuple[Expr, Fraction | None, Fraction | None, Source] | None = None

    @property
    def conditions(self) -> Conditions:
        """What must hold for both sides, as they were written, to have a value."""
        if self.stated is None:
            return self.body.source.conditions if self.body.terms or "source" in vars(self.body) else {}
        return {**self.stated[3].conditions, **self.body.source.conditions}

    @property
    def written(self) -> Written:
        """The constraint as it was written. It may name a variable that cancels."""
        body, lower, upper, source = self.stated or (None,) * 4
        if source and source.tree and body is self.body and (lower, upper) == (self.lower, self.upper):
            return expanded(source.tree)
        tree = with_domain(normal_form(self.body), unshown(self.conditions, [self.body]))
        if self.lower is None:
            return (
                Written("defined", (tree,))
                if self.upper is None
                else Written("<=", (tree, number(self.upper)))
            )
        if self.upper is None or self.is_equality:
            return Written("==" if self.is_equality else ">=", (tree, number(self.lower)))
        return Written("<=", (number(self.lower), tree, number(self.upper)))

    @property
    def variables(self) -> tuple[str, ...]:
        """The names that occur."""
        return self.body.variables

    @property
    def is_equality(self) -> bool:
        """Whether the two bounds are one number."""
        return self.lower is not None and self.lower == self.upper

    def named(self, name: str) -> Constraint:
        """The same constraint under a name, which results use for its multiplier."""
        return Constraint(self.body, self.lower, self.upper, name, self.line, self.implied, self.stated)

    def __bool__(self) -> bool:
        raise InputError(
            "a constraint is neither true nor false: write a <= x <= b as two constraints, "
            "the greater of two expressions as maximum(u, v), and an array of them as Vector(entries)"
        )

    def __repr__(self) -> str:
        return constraint_text(self.body, self.lower, self.upper)


class MatrixComparison(NamedTuple):
    """A matrix inequality as it was written. A side is a matrix with both its triangles, or 0."""

    left: Entries | Expr
    relation: str
    right: Entries | Expr
    conditions: Conditions
    #: The entries that were made of it.
    entries: Entries


@dataclass(frozen=True, eq=False, repr=False)
class MatrixInequality(Constraint):
    """A symmetric matrix of affine functions is positive semidefinite.

    Its `body` is 0 and has no bounds, so whatever reads only those learns nothing from it, and nothing false.
    """

    order: int = 1
    #: The entries on and above the diagonal.
    entries: Entries = field(default_factory=dict)
    #: Whether it was written as X << B, with the entries B - X. Only the sign of its multiplier shows that.
    bounded_above: bool = False
    comparison: MatrixComparison | None = None

    @property
    def conditions(self) -> Conditions:
        if self.comparison:
            return self.comparison.conditions
        return of_data(u for u in self.entries.values() if "source" in vars(u)).conditions

    @property
    def _sides(self) -> tuple[Entries | Expr, str, Entries | Expr]:
        if self.comparison and self.comparison.entries is self.entries:
            return self.comparison[:3]
        upper, relation = self._against_zero
        return {**upper, **{(j, i): u for (i, j), u in upper.items()}}, relation, self.body

    @property
    def _against_zero(self) -> tuple[Entries, str]:
        if self.bounded_above:
            return {place: u.scaled(Fraction(-1)) for place, u in self.entries.items()}, "<<"
        return self.entries, ">>"

    @property
    def written(self) -> Written:
        def tree(side: Entries | Expr) -> Written:
            if not isinstance(side, Mapping):
                return expanded(side)
            rows = [[number(0)] * self.order for _ in range(self.order)]
            for (i, j), u in side.items():
                rows[i][j] = expanded(u)
            return Written("matrix", tuple(Written("row", tuple(row)) for row in rows))

        left, relation, right = self._sides
        return Written(relation, (tree(left), tree(right)))

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for entry in self.entries.values() for name in entry.linear))

    def named(self, name: str) -> MatrixInequality:
        return replace(self, name=name)

    def text(self, spell: Speller = str) -> str:
        """One matrix against 0, in the syntax of problem files."""
        upper, relation = self._against_zero
        return f"{symmetric_text(upper, self.order, spell)} {relation} 0"

    def __rshift__(self, other: object) -> NoReturn:
        raise InputError("write A << X << B as two constraints")

    __lshift__ = __rshift__

    def __repr__(self) -> str:
        if self.order > LARGEST_BY_ROWS:
            return self.text()
        left, relation, right = self._sides
        first, second = (rows_text(s, self.order) if isinstance(s, Mapping) else "0" for s in (left, right))
        return f"{first} {relation} {second}"


def _stated(f: Expr, lower: Fraction | None, upper: Fraction | None, source: Source) -> Constraint:
    """lower ≤ f ≤ upper, with the constant of f moved to the bounds."""
    body = f.without_constant
    if f.constant:
        lower, upper = (None if bound is None else bound - f.constant for bound in (lower, upper))
    return Constraint(body, lower, upper, stated=(body, lower, upper, source))


def compare(left: Expr, relation: str, right: Expr) -> Constraint:
    """The constraint ``left relation right``, with variables in the body and the constant as bound."""
    source = derive(relation, [left, right])
    if left.is_number and not right.is_number:
        left, relation, right = right, {"<=": ">=", ">=": "<=", "==": "=="}[relation], left
    f, bound = (left, right.constant) if right.is_number else (left - right, Fraction(0))
    return _stated(f, None if relation == "<=" else bound, None if relation == ">=" else bound, source)


def between(lower: Expr | None, middle: Expr, upper: Expr | None) -> Constraint:
    """One constraint with two bounds, each a rational number or None."""
    sides = [side for side in (lower, middle, upper) if side is not None]
    low, high = (None if end is None else end.constant for end in (lower, upper))
    return _stated(middle, low, high, derive("<=" if len(sides) > 1 else "defined", sides))
