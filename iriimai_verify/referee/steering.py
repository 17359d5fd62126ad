"""A local search among cases, steered by how near each comes to violating a claim."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from fractions import Fraction
from math import inf
from random import Random

from ..claims.case import Case
from ..claims.comparison import Outcome, Verdict
from ..sampling.mutations import Mutant, Mutation, is_inner, mutated

#: What each cut adds to a score, so that one stays only if it helps.
_PER_CUT = 0.02
#: What each failed change adds to the rank of a case, so that one which is stuck gives way to the next best.
_PER_FAILURE = 0.06
#: A change that lowers the score by this much is made again at once.
_WORTH_REPEATING = 0.03


def relative_margin(outcome: Outcome) -> float:
    """How far an inequality is from failing, whatever its scale: log log of the quotient of its sides.

    Sides that differ in sign have no such quotient, and rank after all others by their margin. An outcome
    with no margin to lower gives +∞.
    """
    left, right, margin = outcome.left, outcome.right, outcome.margin
    if outcome.verdict is not Verdict.HOLDS or outcome.relation == "==":
        return inf
    assert left is not None and right is not None and margin is not None
    if not (margin.is_finite() and margin > 0):
        return inf
    # Sides such as G can be beyond the usual range of a Decimal.
    with localcontext(Emax=MAX_EMAX, Emin=MIN_EMIN) as context:
        context.clear_traps()
        if left * right > 0:
            return float((1 + margin / min(abs(left), abs(right))).ln().max(Decimal("1e-20")).ln())
        return 10_000 + float(margin.ln())


@dataclass
class _Candidate:
    mutant: Mutant
    score: float
    failures: int = 0

    def rank(self) -> float:
        return self.score + _PER_FAILURE * self.failures


def steer(
    scored: Sequence[tuple[float, Case]],
    score: Callable[[Mutant], float],
    mutations: Sequence[Mutation],
    steps: int,
    seed: str,
    least_gap: Fraction = Fraction(0),
) -> None:
    """Look for a lower score near these cases, with at most `steps` calls of `score`.

    Each step changes the most promising case at random, and keeps the change if it lowers the score.
    """
    distinct = {value: case for value, case in scored if value < inf}
    candidates = [_Candidate(Mutant(case), value) for value, case in distinct.items()]
    random, taken = Random(seed), 0
    repeat: tuple[Mutation, float] | None = None
    # A change that leaves the feasible set costs no step, so the attempts need a limit of their own.
    for _ in range(5 * steps if candidates else 0):
        best = min(candidates, key=_Candidate.rank)
        change, repeat = repeat or (random.choice(mutations), random.random()), None
        mutant = mutated(best.mutant, *change, least_gap)
        if mutant is None:
            continue
        value, taken = score(mutant) + _PER_CUT * mutant.cuts, taken + 1
        if taken == steps:
            return
        if value < best.score - _WORTH_REPEATING:
            repeat, best.failures = change, 0
        else:
            best.failures += 1
        if value < best.score:
            best.mutant, best.score = mutant, value


def _simpler(mutant: Mutant) -> Iterator[Mutant]:
    """The case with a cut fewer, and with fewer decimal places in its point."""
    yield from map(mutant.without_cut, range(mutant.cuts))
    for places in range(200):
        x = tuple(round(entry, places) for entry in mutant.case.x)
        if x == mutant.case.x:
            return
        yield replace(mutant, case=replace(mutant.case, x=x))


def shrink(mutant: Mutant, fails: Callable[[Case], bool], least_gap: Fraction) -> None:
    """Try ever simpler cases. The last that `fails` has no cut or decimal place that it can do without."""
    for simpler in _simpler(mutant):
        if is_inner(simpler, least_gap) and fails(simpler.case):
            return shrink(simpler, fails, least_gap)
    return None
