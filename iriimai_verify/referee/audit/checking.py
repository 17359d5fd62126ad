"""The audit itself: settle the premises, run, and count."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice

from ...claims.claim import Claim
from ...claims.comparison import Verdict
from ...claims.conjecture import Subject
from ...diagnosis import require_convex
from ...errors import AssumptionError, DomainError, FalsePremiseError, InputError
from ...method.loop import GUARD_DIGITS, shared_context
from ...method.premises import HarmonicWatch
from ...method.preparation import Setup, require_small
from ...method.preparation.smoothing import Smoothing
from ...method.run import Run, checked_l, stated_optimum
from ...method.step import Step
from ...method.step_rules import StepRule, step_rule
from ...model.conversions import from_mpf, to_mpf
from ...model.limits import checked_digits
from ...model.numbers import shorten
from ...model.problem import Problem
from ...sampling.inner import OPTIMUM_DIGITS, InnerPoints, instance_from
from ...sampling.instances import Instance, Point
from ...sampling.optimum import MOST_VARIABLES, Optimum, find_optimum, prepared
from ...turns import exclusive, give_way, outside
from ..subjects import chosen, main_results, refute_stated_constant
from .assumptions import assess, unassessed
from .no_constant import why_no_constant
from .rate import local_rate
from .report import Audit, Tally

#: Every sample is kept in the report.
MOST_SAMPLES = 10**6


def _setup(problem: Problem, optimum: Optimum, digits: int, false_premises: list[str]) -> Setup:
    """The problem made ready, without a start that is false."""
    try:
        return prepared(problem, optimum, digits)
    except FalsePremiseError as error:
        false_premises.append(str(error))
        return prepared(problem.replace(start=None), optimum, digits)


def _explained(error: AssumptionError | DomainError) -> str:
    if isinstance(error, DomainError):
        return f"the run met a point at which a function has no second derivative ({error})"
    return str(error)


class _Checker:
    """The tallies of one audit. Raises FalsePremiseError where a point contradicts a stated λ."""

    def __init__(self, run: Run, instance: Instance, claims: list[Claim]) -> None:
        self._run, self._instance, self._claims = run, instance, claims
        self.tallies = {claim.id: Tally(claim.id) for claim in claims}
        self.steps: list[Step] = []
        self.samples: list[Mapping[str, Fraction]] = []
        self._ctx = shared_context(run.digits + 2 * GUARD_DIGITS)
        self._stated = run.setup.unproved_lam
        self._watch = HarmonicWatch(instance.form, self._stated, self._ctx) if self._stated else None

    def _check(self, x: Point, t: Fraction | None, **place: int) -> None:
        if self._watch:
            self._watch.see([to_mpf(self._ctx, c) for c in x])
        case = replace(self._instance.case(x, self._run.l), t=t)
        outcomes = [claim.check(case) for claim in self._claims]
        for claim, outcome in zip(self._claims, outcomes, strict=True):
            if self._stated and outcome.verdict is Verdict.VIOLATED:
                refute_stated_constant(claim.id, self._stated)
            self.tallies[claim.id] = self.tallies[claim.id].counting(outcome, **place)

    def follow(self, limit: int | None, on_step: Callable[[Step], None] | None) -> str | None:
        """Check the claims at each iterate, and say why the run ended early if it did."""
        start = self._run.setup.start
        try:
            for step in islice(self._run, limit):
                x = tuple(map(from_mpf, step.ray.x)) if step.k else start
                self._check(x, None if step.zeta else from_mpf(step.t), k=step.k)
                self.steps.append(step)
                if on_step:
                    with outside():
                        on_step(step)
            if len(self.steps) == limit and next(self._run, None):
                return f"the run was stopped after {limit} iterate{'' if limit == 1 else 's'}"
        except FalsePremiseError:
            raise
        except (AssumptionError, DomainError) as error:
            return _explained(error)
        if not self.steps:
            self._check(start, None, k=0)
            return "the start is optimal, so there is no step to take"
        return None

    def sample(self, count: int, seed: int) -> None:
        """Check the claims at random inner points."""
        form, names = self._instance.form, self._run.setup.problem.variables
        if not count or not form.n:
            return
        for x in InnerPoints(self._instance).sample(count, seed):
            give_way()
            self._check(x, None, sample=len(self.samples))
            point = form.lift_exactly(x)
            self.samples.append({name: point[name] for name in names})


def _validate(max_iterates: object, samples: object, seed: object) -> None:
    if max_iterates is not None and not (isinstance(max_iterates, int) and max_iterates > 0):
        raise InputError("max_iterates must be a positive whole number")
    if not isinstance(samples, int) or isinstance(samples, bool) or not 0 <= samples <= MOST_SAMPLES:
        raise InputError(f"samples must be a whole number from 0 to {MOST_SAMPLES:,}")
    if not isinstance(seed, int):
        raise InputError("seed must be a whole number")


@exclusive()
def audit(
    problem: Problem,
    *,
    digits: int = 50,
    l: object = None,
    step: str | StepRule = "exact",
    claims: Subject | Iterable[Subject] | None = None,
    max_iterates: int | None = None,
    samples: int = 0,
    seed: int = 0,
    on_step: Callable[[Step], None] | None = None,
) -> Audit:
    """Run the algorithm as `iterate` does, with the optimum known, and check claims at every iterate.

    `claims` are as for `falsify`, your own conjectures included; by default, all that are not false as
    printed. They are also checked at `samples` random inner points, which `seed` determines.

    The optimum is first found and certified at a higher precision, which also tests a stated one. Ctrl-C
    during the run, like `max_iterates`, returns what has been checked so far.
    """
    digits, l, rule = checked_digits(digits), checked_l(l), step_rule(step)
    wanted = chosen("all" if claims is None else claims, problem)
    _validate(max_iterates, samples, seed)
    false_premises: list[str] = []
    report = partial(Audit, digits, seed=seed, warnings=problem.warnings, main=main_results(problem))
    # One line search can gain twice the digits asked for, and a stated start may be that near already.
    longest = max((c.denominator.bit_length() for c in (problem.start or {}).values()), default=0)
    needed = max(4 * digits + 2 * GUARD_DIGITS + longest, OPTIMUM_DIGITS if samples else 0)
    try:
        require_small(problem, MOST_VARIABLES)
        require_convex(problem)
        smoothing = Smoothing(problem)
        report = partial(report, smoothed=smoothing.phrases)
        problem = smoothing.target
        require_small(problem, MOST_VARIABLES)
        optimum = find_optimum(problem, needed)
        stated = stated_optimum(problem)
        if stated is not None and optimum.refutes(stated):
            written, found = shorten(repr(problem.optimum)), optimum.text(problem.sign)
            false_premises.append(f"the stated optimum {written} is not exactly the optimum, {found}")
        setup = _setup(problem, optimum, digits, false_premises)
    except (AssumptionError, DomainError) as error:
        tallies = {claim.id: Tally(claim.id, reason="there was no run") for claim in wanted}
        return report(
            unassessed(error), tallies, false_premises=tuple(false_premises), reason=_explained(error)
        )
    why_none = why_no_constant(setup)
    if why_none and setup.lam:
        false_premises.append(f"the stated harmonic constant cannot be one: {why_none}")
        setup = setup.without_stated_lam()
    while True:
        run = Run(setup, digits=digits, optimum=optimum.value, l=l, step=rule, verified=True)
        instance = instance_from(setup, optimum)
        checker = _Checker(run, instance, wanted)
        try:
            reason = checker.follow(max_iterates, on_step)
            checker.sample(samples, seed)
        except KeyboardInterrupt:
            reason = "the run was interrupted"
        except FalsePremiseError as error:
            # Once more with the derived constant, under which a violation would stand as one.
            false_premises.append(str(error))
            setup = setup.without_stated_lam()
            continue
        assumptions, rate = assess(setup, optimum, why_none), None
        if checker.steps and assumptions[0].status != "not shown":
            rate = local_rate(instance, run.l, optimum.digits, checker.steps, rule)
        return report(
            assumptions,
            checker.tallies,
            iterates=tuple(checker.steps),
            harmonic_constant=setup.lam,
            l=run.l,
            added=setup.added,
            false_premises=tuple(false_premises),
            reason=reason,
            samples=tuple(checker.samples),
            rate=rate,
        )
