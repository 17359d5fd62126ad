"""Shows that no point meets the hypotheses, by a sum of them and of tangents in which every term cancels.

Tangents at one rational point near an irrational optimum leave a gradient that is small but not 0. With
two more to either side, some weights cancel it exactly, and the simplex method finds them. No bound on
the variables is needed. If those tangents are not enough, the method gives a point that meets them all,
and more are taken against it: Kelley's cutting planes, within a radius that grows.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from gmpy2 import context, lcm, mpfr, mpz

from ...model.numbers import shorten
from ..terms import Unsupported
from .atoms import ball, rounded
from .bounds.linearisation import TangentRules
from .bounds.relaxation import Relaxation
from .derivation import Fact
from .polynomials import Number, Polynomial, product
from .rounding import exact_weights
from .signs import Prover
from .simplex import Simplex, Weights

#: The most irrational factors whose cofactors have no known sign. Each doubles the proof.
MAX_CASES = 6
#: The rounds of further tangents for a search that is likely to fail.
_FEW_ROUNDS = 30


class Inconclusive(Unsupported):
    """The tangents left room for a point. With more bits they may not."""


class Cases(NamedTuple):
    """A proof for each sign of a polynomial. `fact` is the assumption of the first."""

    fact: Fact
    above: Fact | Cases
    below: Fact | Cases


def refutation(prover: Prover) -> Fact | Cases:
    """The fact 0 > 0, in each case if there are several."""
    facts = prover.hypotheses
    if weights := Simplex([(fact.sign, fact.p) for fact in facts], prover.atoms.values).contradiction():
        return _absurdity(prover, {facts[i]: weight for i, weight in weights.items()})
    relaxation = _relaxed(prover)
    if relaxation.without_rule:
        # A rule may have lacked a sign that only the curved constraints imply.
        prover.last_resort = partial(_sign_by_tangents, relaxation)
        prover.retry()
        relaxation = _relaxed(prover)
    if len(relaxation.undecided) > MAX_CASES:
        term = shorten(prover.atoms.text(relaxation.undecided[-1][0]))
        raise Unsupported(
            f"more than {MAX_CASES} terms of unknown sign, such as {term}, have an irrational factor"
        )
    return _by_cases(relaxation, relaxation.undecided, [])


def _relaxed(prover: Prover) -> Relaxation:
    relaxation = TangentRules(prover)
    # The denied bound on the objective is last, and its terms are the first to be named in a message.
    relaxation.lift(*(fact.p for fact in [*prover.hypotheses[-1:], *prover.hypotheses]))
    return relaxation


def _sign_by_tangents(relaxation: Relaxation, p: Polynomial, strict: bool) -> Fact | None:
    prover = relaxation.prover
    if p.degree > 1 or prover.atoms.near(p) < 0:
        return None
    facts = [*prover.hypotheses, *relaxation.facts]
    return prover.by_denial(p, strict, facts, partial(_cutting_planes, relaxation, facts, _FEW_ROUNDS))


def _cutting_planes(
    relaxation: Relaxation, facts: list[Fact], rounds: int, simplex: Simplex
) -> Weights | None:
    """Adds tangents to the facts and to the rows until they contradict each other."""
    for _ in range(rounds):
        if weights := simplex.contradiction():
            return weights
        new = [fact for family in relaxation.families if (fact := family.against(simplex.value))]
        if not new:
            break
        facts += new
        simplex.rows += [(fact.sign, fact.p) for fact in new]
    return None


def _by_cases(
    relaxation: Relaxation, undecided: Sequence[tuple[Polynomial, list[Fact]]], assumed: list[Fact]
) -> Fact | Cases:
    if not undecided:
        return _by_tangents(relaxation, assumed)
    prover, ((p, ends), *rest) = relaxation.prover, undecided
    sides = prover.cases(p - rounded(ball(prover.atoms.near(p)), prover.atoms.bits))
    branches = [[*assumed, side, *(prover.times(end, side) for end in ends)] for side in sides]
    return Cases(sides[0], *(_by_cases(relaxation, rest, branch) for branch in branches))


def _by_tangents(relaxation: Relaxation, assumed: list[Fact]) -> Fact:
    """In floating point, which is quick, and exactly if those weights do not round or there are none."""
    prover, bits = relaxation.prover, relaxation.atoms.bits
    tangents = [family.first() for family in relaxation.families]
    facts = [*prover.hypotheses, *assumed, *relaxation.facts, *(fact for three in tangents for fact in three)]
    central, first = {three[0] for three in tangents}, len(facts)
    tight = sorted(
        (i for i, f in enumerate(facts) if f.sign == "Null" or f in central), key=lambda i: len(facts[i].p)
    )

    def search(noise: Number, rounds: int) -> tuple[Simplex, dict[Fact, Number]]:
        simplex = Simplex([(fact.sign, fact.p) for fact in facts], prover.atoms.values, noise)
        simplex.start(tight, len(prover.atoms.names))
        weights = _cutting_planes(relaxation, facts, rounds, simplex) or {}
        return simplex, {facts[i]: weight for i, weight in weights.items()}

    with context(precision=8 * bits):
        _, rough = search(mpfr(2) ** (-4 * bits), _FEW_ROUNDS if relaxation.without_rule else bits)
    weights = exact_weights(rough, relaxation.families, bits + 128) if rough else None
    if not weights:
        added, recent = facts[first:], 3 * len(relaxation.families)
        facts[first:] = [*(fact for fact in added[:-recent] if fact in rough), *added[-recent:]]
        facts += [fact for family in relaxation.families for fact in family.exact()]
        simplex, weights = search(0, _FEW_ROUNDS)
        if not weights:
            raise Inconclusive(_obstacle(relaxation, simplex))
    return _absurdity(prover, weights)


def _absurdity(prover: Prover, weights: Mapping[Fact, Number]) -> Fact:
    """The weighted sum, scaled so that Coq adds integers."""
    scale = mpz(1)
    for fact, weight in weights.items():
        scale = lcm(scale, weight.denominator, *((weight * c).denominator for _, c in fact.p))
    total = prover.sum((weight * scale, fact) for fact, weight in weights.items())
    return prover.add(total, prover.require("Positive", -total.p)) if total.p else total


def _obstacle(relaxation: Relaxation, simplex: Simplex) -> str:
    """Names a term without a rule, or else the one whose bounds were weakest at the last point."""
    atoms = relaxation.atoms
    if relaxation.without_rule:
        return f"the library has no rule that bounds {shorten(atoms.text(relaxation.without_rule[0]))}"

    def error(k: int) -> Number:
        true = atoms.value_of(k, simplex.value(atoms[k].u), simplex.value(atoms[k].v))
        return abs(simplex.value(product(k)) - true)

    stated = {k for fact in relaxation.prover.hypotheses for k in fact.p.unknowns}
    curved = sorted(k for k in stated if atoms[k].function != "Input")
    if not curved:
        return "the constraints do not imply the verdict"
    term = shorten(atoms.text(product(max(curved, key=error))))
    return f"the library's tangents do not bound {term} closely enough, or not on the side that is needed"
