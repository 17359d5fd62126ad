"""A norm is at least its product with a vector of length at most 1.

With that product in its place, a norm has no apex. What it gave up, e = ‖c‖ - wᵀQc ≥ 0, is not lost:
if the norm has the weight W in the bound, W·e ≥ zᵀQc for every z with ‖w + z/W‖ ≤ 1. So a balance may
correct each entry of w as it corrects the multiplier of an equality, while the vector stays that short.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from ..convexity.algebra.norms import Norm, as_norm
from ..model.atoms import Atom
from ..model.expression import ONE, Expr, total
from ..model.numbers import shorten
from ..model.problem import Problem, fresh
from .sides import Side
from .values import BALLS, Ball, require, require_known


@dataclass(frozen=True, eq=False)
class Occurrence:
    """The term `weight`·`norm` of the minimand, or of minus the slack of the constraint `owner`."""

    owner: str | None
    atom: Atom
    norm: Norm
    weight: Fraction
    #: What a certificate calls each coordinate.
    names: list[str]


@dataclass(frozen=True, eq=False)
class Bounded:
    """A norm that has given way to its product with the vector w."""

    term: Occurrence
    w: Mapping[int, Fraction]

    def room(self, left: Mapping[str | None, Ball], corrections: Mapping[str, Ball]) -> Ball | None:
        """A number that is not negative if the corrected vector is short enough; None if it is unchanged."""
        z = {j: corrections[name] for j, name in enumerate(self.term.names) if name in corrections}
        if not z:
            return None
        weight = left[self.term.owner] * BALLS.number(self.term.weight)
        # W² - ‖W·w + z‖², multiplied out so that a vector of length nearly 1 costs no digits.
        z_and_twice_w = {j: 2 * weight * BALLS.number(entry) for j, entry in self.w.items()}
        for j, entry in z.items():
            z_and_twice_w[j] = z_and_twice_w.get(j, 0) + entry
        growth = self.term.norm.inner(z, z_and_twice_w, BALLS.number)
        return weight * weight * BALLS.number(1 - self.term.norm.inner(self.w, self.w)) - growth


def occurrences(problem: Problem, f: Expr, sides: Mapping[str, Side]) -> Iterator[Occurrence]:
    """The norms that are terms of f and of each -s_i, with a positive weight."""
    taken = {c.name for c in problem.constraints}
    functions: list[tuple[str | None, Expr, int]] = [(None, f, 1)]
    functions += [(name, side.body, -side.sign) for name, side in sides.items()]
    for owner, g, sign in functions:
        norms = [(atom, norm) for atom, c in g.terms.items() if sign * c > 0 and (norm := as_norm(atom))]
        for k, (atom, norm) in enumerate(norms, 1):
            names = []
            for label in norm.labels:
                names.append(fresh(f"{'objective' if owner is None else owner}, norm {k}{label}", taken))
                taken.add(names[-1])
            yield Occurrence(owner, atom, norm, abs(g.terms[atom]), names)


def bounded_norms(
    problem: Problem, f: Expr, sides: Mapping[str, Side], stated: Mapping[str, Fraction]
) -> list[Bounded]:
    """The norms of whose vectors an entry is stated."""
    found, known = [], set()
    for term in occurrences(problem, f, sides):
        known.update(term.names)
        if w := {j: Fraction(stated[name]) for j, name in enumerate(term.names) if name in stated}:
            name = shorten(term.names[next(iter(w))])
            require(term.norm.inner(w, w) <= 1, f"the vector that holds {name!r} is longer than 1")
            found.append(Bounded(term, w))
    require_known(stated, known, "norms")
    return found


def with_products(g: Expr, sign: int, norms: list[Bounded]) -> Expr:
    """g, with each of these terms of sign·g lowered."""
    gone = {bounded.term.atom for bounded in norms}
    rest = Expr(g.constant, g.linear, g.quadratic, {a: c for a, c in g.terms.items() if a not in gone})
    products = (b.term.norm.pairing(b.w).scaled(sign * b.term.weight) for b in norms)
    return total([rest, *products]) if norms else g


def entry_sides(norms: list[Bounded], corrected: set[str]) -> dict[str, Side]:
    """For each entry of a vector that is corrected, its row of Qc as a free side without a multiplier."""
    return {
        name: Side(bounded.term.norm.pairing({j: ONE}), Fraction(0), 1, Fraction(0), True)
        for bounded in norms
        for j, name in enumerate(bounded.term.names)
        if name in corrected
    }
