"""Squares of linear forms, multiplied out only when a coefficient is asked for.

Most squares of long forms are only ever added up, as in least squares. That sum is one product of matrices.
"""

from collections.abc import ItemsView, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

from .conversions import to_fmpq, to_fraction

Pair = tuple[str, str]
#: A form with fewer entries than this is best multiplied out at once.
LONG = 8


def squared(form: Mapping[str, Fraction], weight: Fraction = Fraction(1)) -> dict[Pair, Fraction]:
    """The coefficients of weight·(Σ form[a]·a)², as in a normal form."""
    quadratic, items = {}, list(form.items())
    for k, (a, p) in enumerate(items):
        weighted = p if weight == 1 else weight * p
        quadratic[a, a], twice = weighted * p, weighted + weighted
        quadratic.update({(a, b) if a <= b else (b, a): twice * q for b, q in items[k + 1 :]})
    return quadratic


class Square(Mapping[Pair, Fraction]):
    """The same coefficients, worked out on first use."""

    def __init__(self, form: Mapping[str, Fraction], weight: Fraction) -> None:
        self.form, self.weight = form, weight

    @cached_property
    def _coefficients(self) -> dict[Pair, Fraction]:
        return squared(self.form, self.weight)

    def __len__(self) -> int:
        return len(self.form) * (len(self.form) + 1) // 2

    def __iter__(self) -> Iterator[Pair]:
        return iter(self._coefficients)

    def __getitem__(self, pair: Pair) -> Fraction:
        return self._coefficients[pair]

    def items(self) -> ItemsView[Pair, Fraction]:
        return self._coefficients.items()


def gathered(squares: Sequence[Square]) -> Sequence[Mapping[Pair, Fraction]]:
    """Mappings with the same sum: one, if the forms share most of their variables."""
    place = {a: j for j, a in enumerate(dict.fromkeys(a for square in squares for a in square.form))}
    if len(squares) < 2 or 4 * sum(map(len, squares)) < len(place) * max(len(place), len(squares)) * 3:
        return squares
    from flint import fmpq_mat

    rows, weighted = fmpq_mat(len(squares), len(place)), fmpq_mat(len(place), len(squares))
    for i, square in enumerate(squares):
        twice = 2 * to_fmpq(square.weight)
        for a, c in square.form.items():
            rows[i, place[a]] = entry = to_fmpq(c)
            weighted[place[a], i] = twice * entry
    hessian, names = weighted * rows, list(place)
    quadratic = {}
    for i, a in enumerate(names):
        for j, b in enumerate(names[i:], i):
            if entry := hessian[i, j]:
                quadratic[(a, b) if a <= b else (b, a)] = to_fraction(entry / 2 if i == j else entry)
    return [quadratic]
