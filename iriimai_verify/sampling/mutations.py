"""Small random changes to a case, for a local search. Each keeps convexity, λ, the optimum and x*.

Sizes are measured in the Dikin ellipsoid at x, the unit ball of the Hessian of -Σ log g_i. So a change means
as much 1e-30 from the boundary as in the middle of the set.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import hypot
from random import Random

from flint import arb

from ..claims.case import Case
from ..claims.enclosures import UndecidedError, largest, number, smallest, to_decimal
from ..claims.next_iterates import distance_to_boundary
from ..claims.quantities import Local, views
from ..errors import DomainError
from ..method import barrier
from ..method.linear_algebra import Factorisation, SingularError, dot
from ..model.arithmetic import Real
from ..model.conversions import to_fraction
from ..model.expression import Expr, total, variable
from ..turns import precision

#: A search that closes in on a tie would otherwise make ever longer numbers.
_MOST_BITS = 400
_SHARES = (0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99)


def _size(random: Random, low: float, high: float) -> float:
    """A number between the two, uniform in its logarithm."""
    return float(low * (high / low) ** random.random())


@dataclass(frozen=True)
class Mutant:
    """A case whose last `cuts` constraints were added by the search, and can go without harm."""

    case: Case
    cuts: int = 0

    @cached_property
    def at(self) -> Local:
        """The quantities at the point."""
        return next(views(self.case))

    @cached_property
    def _ellipsoid(self) -> Factorisation:
        at = self.at
        return Factorisation(barrier.hessian(at.working_jets[1:], at.ks[1:], at.n))

    def _short(self, value: Real) -> Fraction:
        """A decimal with enough digits to resolve the ellipsoid's shortest axis beside its longest."""
        pivots = self._ellipsoid.pivots
        digits = 3 + int(float(arb(largest(pivots) / smallest(pivots)).log_base(100)))
        return Fraction(to_decimal(value, digits))

    def _unit(self, random: Random) -> list[float]:
        z = [random.gauss(0, 1) for _ in self.case.x]
        return [entry / hypot(*z) for entry in z]

    def direction(self, random: Random) -> list[Real]:
        """From x to a random point on the ellipsoid."""
        pairs = zip(self._unit(random), self._ellipsoid.pivots, strict=True)
        return self._ellipsoid.backward([entry / arb(pivot).sqrt() for entry, pivot in pairs])

    def normal(self, random: Random, length: float) -> list[Real]:
        """The gradient of a random linear function that changes by at most `length` over the ellipsoid."""
        pairs = zip(self._unit(random), self._ellipsoid.pivots, strict=True)
        z = [length * entry * arb(pivot).sqrt() for entry, pivot in pairs]
        return [entry + dot(row, z) for entry, row in zip(z, self._ellipsoid.lower, strict=True)]

    def moved(self, t: Real, direction: Sequence[Real]) -> Mutant:
        """The case at about x + t·direction."""
        x = tuple(entry + self._short(t * d) for entry, d in zip(self.case.x, direction, strict=True))
        return replace(self, case=replace(self.case, x=x))

    def cut(self, normal: Sequence[Real]) -> Expr:
        """A linear slack with this gradient that is 1 at x, or larger where that would cut off x*."""
        case, rounded = self.case, [self._short(entry) for entry in normal]
        assert case.x_star is not None
        offsets = [variable(name) - c for name, c in zip(case.form.variables, case.x_star, strict=True)]
        at_star = 1 + to_fraction(dot([number(entry) for entry in rounded], self.at.to_star))
        linear = total(offset * entry for offset, entry in zip(offsets, rounded, strict=True))
        return linear + max(Fraction(0), round(at_star, 2))

    def with_slacks(self, slacks: Sequence[Expr]) -> Mutant:
        """The case under other constraints. If l was m + 1, it stays so."""
        case, more = self.case, len(slacks) - len(self.case.form.slacks)
        form = replace(case.form, slacks=tuple(slacks))
        l = case.l + more if case.l == case.form.m + 1 else case.l
        return Mutant(replace(case, form=form, l=l), self.cuts + more)

    def without_cut(self, k: int) -> Mutant:
        """The case without its kth cut, counted from 0."""
        slacks = list(self.case.form.slacks)
        del slacks[k - self.cuts]
        return self.with_slacks(slacks)


Mutation = Callable[[Mutant, Random], Mutant]


def _step(old: Mutant, random: Random) -> Mutant:
    return old.moved(_size(random, 0.3, 5), old.direction(random))


def _towards_the_boundary(old: Mutant, random: Random) -> Mutant:
    direction = old.direction(random)
    distance = distance_to_boundary(old.at.functions[1:], old.at.x, direction, 30)
    return old.moved(arb(distance) * random.choice(_SHARES), direction)


def _add_a_cut(old: Mutant, random: Random) -> Mutant:
    return old.with_slacks([*old.case.form.slacks, old.cut(old.normal(random, _size(random, 1, 20)))])


def _turn_a_cut(old: Mutant, random: Random) -> Mutant:
    if not old.cuts:
        return _add_a_cut(old, random)
    k, slacks = random.randrange(-old.cuts, 0), list(old.case.form.slacks)
    jet, change = old.at.jets[k], old.normal(random, _size(random, 0.1, 1))
    slacks[k] = old.cut([jet.gradient.get(j, 0) / jet.value + entry for j, entry in enumerate(change)])
    return old.with_slacks(slacks)


def _drop_a_cut(old: Mutant, random: Random) -> Mutant:
    return old.without_cut(random.randrange(old.cuts)) if old.cuts else old


def _shift_a_constraint(old: Mutant, random: Random) -> Mutant:
    """Move a constraint, with its copies, if it is inactive at x* both before and after."""
    if old.case.form.matrices:
        return old
    at, i = old.at, random.randint(1, old.at.m)
    factor = _size(random, 1.3, 10) ** random.choice((1, -1))
    shift = Fraction(to_decimal(arb(at.values[i]) * (factor - 1), 2))
    if not (at.star_values[i] > 0 and at.star_values[i] + number(shift) > 0):
        return old
    chosen, shifted = at.expressions[i], at.expressions[i] + shift
    return old.with_slacks([shifted if slack is chosen else slack for slack in old.case.form.slacks])


def _raise_a_multiplier(old: Mutant, random: Random) -> Mutant:
    """Add to the objective a multiple of a linear constraint that is active at x*, and is no cut."""
    at, form = old.at, old.case.form
    if form.matrices:
        return old
    linear = [i for i in range(1, at.m - old.cuts + 1) if at.expressions[i].is_affine]
    active = [i for i in linear if at.star_values[i] == 0]
    if not active:
        return old
    i = random.choice(active)
    weight = Fraction(to_decimal(arb(at.values[0] / at.values[i]) * _size(random, 0.1, 10), 2))
    form = replace(form, objective=form.objective + at.expressions[i] * weight)
    return replace(old, case=replace(old.case, form=form))


def _least_lambda(old: Mutant, random: Random) -> Mutant:
    """A quadratic problem may have been drawn with more than the λ = 1 that it needs."""
    if old.case.lam == 1 or not all(f.is_quadratic for f in old.at.expressions):
        return old
    return replace(old, case=replace(old.case, lam=Fraction(1)))


def _change_l(old: Mutant, random: Random) -> Mutant:
    l = Fraction(random.choice((old.case.form.m + 1, 2, 3, 10, 100)))
    return old if l == old.case.l else replace(old, case=replace(old.case, l=l))


#: The changes that keep the problem, those that keep l or its tie to m + 1, and all of them.
OF_THE_POINT: tuple[Mutation, ...] = (_step, _towards_the_boundary)
OF_THE_PROBLEM = (
    *OF_THE_POINT,
    _add_a_cut,
    _add_a_cut,
    _turn_a_cut,
    _drop_a_cut,
    _shift_a_constraint,
    _raise_a_multiplier,
    _least_lambda,
)
OF_EVERYTHING = (*OF_THE_PROBLEM, _change_l)


def is_inner(mutant: Mutant, least_gap: Fraction) -> bool:
    """Whether the point is strictly feasible, with g_0 above `least_gap`."""
    with precision(mutant.at.bits):
        try:
            gap, *slacks = mutant.at.values
        except DomainError:
            return False
        return bool(gap > number(least_gap)) and all(slack > 0 for slack in slacks)


def mutated(old: Mutant, mutation: Mutation, seed: float, least_gap: Fraction = Fraction(0)) -> Mutant | None:
    """The changed case, the same for the same seed. None if nothing changed, or the point is not inner."""
    try:
        with precision(old.at.bits):
            new = mutation(old, Random(seed))
    except (SingularError, UndecidedError, DomainError):
        return None
    if new is old or any(entry.denominator.bit_length() > _MOST_BITS for entry in new.case.x):
        return None
    return new if is_inner(new, least_gap) else None
