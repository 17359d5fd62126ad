"""The paper's algorithm on a user's problem, one step at a time."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from ..errors import AssumptionError, FalsePremiseError, InputError
from ..model.arithmetic import Context, Multiprecision, Real
from ..model.conversions import from_mpf, to_mpf
from ..model.expression import Expr
from ..model.limits import checked_digits
from ..model.numbers import exact
from ..model.problem import Problem
from ..turns import exclusive, outside
from . import formulas
from .loop import GUARD_DIGITS, Walk, shared_context
from .premises import HarmonicWatch, refute_optimum_from_above, refute_optimum_from_below
from .preparation import Setup, prepare
from .preparation.phase_one import Watcher
from .step import Step, make_step
from .step_rules import StepRule, step_rule

#: Below this h*, steps are too short to be of use, and b is raised without the proof's backing.
_LEAST_THRESHOLD = Fraction(1, 100)


def checked_l(l: object) -> Fraction | None:
    """`l` as a Fraction, if it is above 1; None stands for m + 1."""
    if l is not None and not 1 < exact(l) <= 10**9:
        raise InputError("l must be above 1, and at most 1e9")
    return None if l is None else exact(l)


def _is_dual(bound: object) -> bool:
    if bound not in ("threshold", "dual"):
        raise InputError("bound must be 'threshold' or 'dual'")
    return bound == "dual"


class Run(Iterator[Step]):
    """An iterator of the steps x⁰, x¹, ..., which ends with the first whose g_0 is within the digits.

    `optimum` is the least value of ``setup.form.objective``; with None it is unknown, and a lower bound
    is raised as in Section 4, and with `dual` by dual estimates too. Unless `verified`, it and a stated
    harmonic constant are watched, and FalsePremiseError is raised if the run contradicts them.
    """

    def __init__(
        self,
        setup: Setup,
        *,
        digits: int,
        optimum: Expr | None,
        l: Fraction | None = None,
        step: str | StepRule = "exact",
        dual: bool = False,
        verified: bool = False,
    ) -> None:
        self.setup, self.digits = setup, digits
        #: The number of constraints, with any that were added.
        self.m = setup.form.m
        #: The parameter l of (1).
        self.l = l or Fraction(self.m + 1)
        #: The harmonic constant λ in use, or None.
        self.harmonic_constant = setup.lam
        #: What was added to the problem to meet the paper's assumptions.
        self.added = setup.added
        self._optimum, self._dual, self._verified = optimum, dual, verified
        self._steps = self._generate(step_rule(step))

    @exclusive()
    def __next__(self) -> Step:
        return next(self._steps)

    def _threshold(self) -> tuple[Fraction, bool]:
        """The h below which b is raised, and whether Theorem 3.1 backs that."""
        if self.setup.derived is not None:
            ctx = shared_context(GUARD_DIGITS)
            h_star = formulas.h_star(ctx, to_mpf(ctx, self.l), to_mpf(ctx, self.setup.derived))
            if from_mpf(h_star) >= _LEAST_THRESHOLD:
                return from_mpf(h_star) * (1 - Fraction(1, 2**20)), True
        return Fraction(1, 4), False

    def _tolerance(self, ctx: Context, objective: Real) -> Real:
        return max(1, abs(objective)) / ctx.mpf(10) ** self.digits

    def _start_is_optimal(self, ctx: Context, b: Real) -> bool:
        """Whether the start attains b, to the precision of `ctx`."""
        form, x = self.setup.form, [to_mpf(ctx, c) for c in self.setup.start]
        gap = form.evaluator(form.objective, Multiprecision(ctx)).value(x) - b
        noise = ctx.sqrt(ctx.eps) * (1 + abs(b))
        if not self._verified:
            if gap < -noise:
                raise FalsePremiseError("the stated optimum is not optimal: the start is better")
            if gap > noise and not form.objective.variables:
                raise FalsePremiseError("the stated optimum is not attained: the objective is constant")
            if gap <= noise and form.objective.variables:
                refute_optimum_from_above(form, x, b, self._tolerance(ctx, b))
        return bool(gap <= noise)

    def _generate(self, rule: StepRule) -> Iterator[Step]:
        setup, form = self.setup, self.setup.form
        longest = max((c.denominator.bit_length() for c in setup.start), default=0) // 3
        fine = shared_context(8 * (self.digits + GUARD_DIGITS + longest))
        b = None if self._optimum is None else form.evaluator(self._optimum, Multiprecision(fine)).value(())
        if (b is not None and self._start_is_optimal(fine, b)) or not form.objective.variables:
            return
        threshold, backed = self._threshold() if b is None else (None, True)
        watch = None
        if setup.unproved_lam and not self._verified:
            watch = HarmonicWatch(form, setup.unproved_lam, shared_context(self.digits + 2 * GUARD_DIGITS))
        walk = Walk(
            form,
            setup.start,
            l=self.l,
            digits=self.digits,
            b=b,
            threshold=threshold,
            dual=self._dual,
            lam=setup.lam,
            rule=rule,
        )
        for k, here in enumerate(walk):
            if watch:
                watch.see(here.x)
            tolerance = self._tolerance(here.ctx, here.objective)
            done = here.values[0] <= tolerance and (backed or here.raised)
            if b is not None and not self._verified:
                refute_optimum_from_below(here, setup.derived)
                if done:
                    refute_optimum_from_above(form, here.x, b, tolerance)
            yield make_step(k, here, setup, to_mpf(here.ctx, self.l))
            if done:
                return

    def __repr__(self) -> str:
        return f"<Run: n={self.setup.form.n}, m={self.m}, l={self.l}, λ={self.harmonic_constant}>"


def stated_optimum(problem: Problem) -> Expr | None:
    """The stated optimum, as the least value of the function that is minimised."""
    return None if problem.optimum is None else problem.optimum * problem.sign


def iterate(
    problem: Problem,
    *,
    digits: int = 50,
    l: object = None,
    step: str | StepRule = "exact",
    bound: str = "threshold",
) -> Run:
    """Run the algorithm of Section 2, yielding each iterate as a `Step`.

    `l` is any number above 1, by default m + 1. `step` is "exact" (line search), "fixed" (t̄), "sharp"
    (t*), "backtracking", "two-rays" (line search along ξ and along a second direction), or a function from
    a `Ray` to t. The run ends when g_0 is at most 10^-digits · max(1, |objective|), and is empty if the
    start is optimal.

    Unless the problem states its optimum, a lower bound b takes its place. `bound` says how b rises:
    "threshold" is the rule of Section 4, and "dual" also uses estimates of the multipliers, which keeps
    convergence to a vertex quadratic.

    The steps are computed in floating point and prove nothing; `solve` gives a certified answer.
    """
    digits, l, rule, dual = checked_digits(digits), checked_l(l), step_rule(step), _is_dual(bound)
    setup = prepare(problem, digits=digits)
    return Run(setup, digits=digits, optimum=stated_optimum(problem), l=l, step=rule, dual=dual)


@dataclass(frozen=True)
class Estimate:
    """Where a run ended, in the user's names and signs. Nothing here is certified."""

    x: Mapping[str, Real]
    objective: Real
    iterations: int
    added: tuple[str, ...]


@exclusive()
def estimate(
    problem: Problem,
    *,
    digits: int = 50,
    l: object = None,
    step: str | StepRule = "exact",
    bound: str = "dual",
    on_step: Callable[[Step], None] | None = None,
    watch: Watcher = lambda here: None,
) -> Estimate:
    """Run to the end, widening an artificial ball for as long as the run ends against it.

    `on_step` sees each step, and `watch` each iterate of the preparation. Either may raise to stop.
    """
    digits, l, rule, dual = checked_digits(digits), checked_l(l), step_rule(step), _is_dual(bound)
    radius, iterations = None, 0
    for _ in range(4):
        setup = prepare(problem, digits=digits, radius=radius, watch=watch)
        optimum = None if setup.radius else stated_optimum(problem)
        last = None
        for last in Run(setup, digits=digits + 2, optimum=optimum, l=l, step=rule, dual=dual):
            iterations += 1
            if on_step:
                with outside():
                    on_step(last)
        if last is None:
            ctx = shared_context(digits + GUARD_DIGITS)
            point = [to_mpf(ctx, c) for c in setup.start]
            value = setup.form.evaluator(setup.form.objective, Multiprecision(ctx)).value(point)
            x = setup.form.lift(point, Multiprecision(ctx))
            return Estimate(
                {name: x[name] for name in setup.problem.variables}, problem.sign * value, 0, setup.added
            )
        if setup.radius is None or from_mpf(last.slacks[-1]) > setup.radius**2 / 10**4:
            return Estimate(last.x, last.objective, iterations - 1, setup.added)
        radius = setup.radius**2
    raise AssumptionError(
        "the iterates leave every ball that was tried: the optimum appears not to be attained"
    )
