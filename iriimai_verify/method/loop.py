"""The Iri-Imai iteration on a problem in standard form, with the precision it needs."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache, partial

from ..errors import AssumptionError
from ..model.arithmetic import Context, Multiprecision, Real, context
from ..model.conversions import to_mpf
from ..model.evaluation import Evaluator, Jet
from ..turns import give_way
from . import step_rules
from .form import StandardForm, shifted
from .linear_algebra import SingularError
from .lower_bound import Decrement, dual_gap, tightened
from .newton import Direction, newton_direction
from .ray import Ratio, Ray
from .second_ray import second_direction
from .step_rules import StepRule

#: Digits carried beyond those asked for and those lost to cancellation.
GUARD_DIGITS = 20

shared_context = lru_cache(maxsize=256)(context)


@dataclass(frozen=True)
class Position:
    """One iterate, with its direction and step. `values` are g_0, ..., g_m.

    `ray` is the Newton ray, and the step t goes along `taken`, which is that ray or the second one.
    `raised` says that b was confirmed and raised here: h_b was below the threshold, or a dual bound above b.
    """

    ctx: Context
    x: tuple[Real, ...]
    objective: Real
    b: Real
    raised: bool
    values: tuple[Real, ...]
    direction: Direction
    ray: Ray
    taken: Ray
    t: Real


def _digits_lost(ctx: Context, jets: Sequence[Jet], x: Sequence[Real], b: Real) -> int:
    """How many digits cancel in the g_i that is nearest to 0."""
    worst = 0
    for jet, offset in zip(jets, [b] + [0] * len(jets), strict=False):
        if ctx.isinf(offset):
            continue
        if not jet.value > offset:
            return int(ctx.dps)
        sizes = [ctx.mag(entry) + ctx.mag(x[i]) for i, entry in jet.gradient.items()]
        if jet.hessian:  # Squares are expanded, and may cancel where the gradient does not show it.
            sizes += [2 * ctx.mag(x[i]) for i in jet.gradient]
        worst = max(worst, max(0, ctx.mag(offset), *sizes) - ctx.mag(jet.value - offset))
    return int(worst) * 3 // 10 + 1


def _is_stalled(here: Position, ratios: Sequence[Ratio]) -> bool:
    """Whether a step changed no g_i, although h promised that g would fall."""
    return 1000 * here.direction.h > 1 and all(abs(ratio - 1) < 1e-20 for ratio, _, _ in ratios)


class Walk:
    """Iterates for ever from a strictly feasible x; the caller decides when to stop.

    `b` is the optimum or a lower bound on it. With b = None, for -∞, the objective has no weight and
    the iterates approach the analytic centre. Given a `threshold`, b rises whenever h_b is below it,
    and with `dual` also to any better bound that estimates of the multipliers give.

    Every quantity keeps `digits` digits. Near the boundary each g_i loses digits to cancellation, and
    the Newton matrix twice as many, so the precision rises as the iterates close in.
    """

    def __init__(
        self,
        form: StandardForm,
        x: Sequence[Real],
        *,
        l: Fraction,
        digits: int,
        b: Real | None = None,
        threshold: Real | None = None,
        dual: bool = False,
        lam: Fraction | None = None,
        rule: StepRule = step_rules.exact,
    ) -> None:
        self.form, self.x, self.b, self.threshold = form, list(x), b, threshold
        self._l, self._digits, self._lam, self._rule = l, digits, lam, rule
        self._dual, self._lost, self._extra = dual, 0, 0
        self._functions = cache(self._compile)

    def _compile(self, ctx: Context) -> list[Evaluator]:
        return self.form.evaluators(Multiprecision(ctx))

    def _evaluate(self) -> tuple[Context, list[Real], list[Jet], Real]:
        """The point, the jets and b, in a context that is precise enough for them."""
        for _ in range(12):
            needed = self._digits + GUARD_DIGITS + 2 * self._lost + self._extra
            ctx = shared_context(-(-needed // 10) * 10)
            x = [to_mpf(ctx, entry) for entry in self.x]
            b = -ctx.inf if self.b is None else to_mpf(ctx, self.b)
            jets = [function.jet(x) for function in self._functions(ctx)]
            lost = _digits_lost(ctx, jets, x, b)
            if lost <= self._lost:
                return ctx, x, jets, b
            self._lost = lost + 2
        raise AssumptionError("the point is not strictly feasible, or its objective is not above the bound")

    def _smaller_gap(self, ctx: Context, jets: Sequence[Jet], gap: Real, tiny: Real) -> Real | None:
        """What objective - b may fall to at this point, or None if b stays."""
        n, best = self.form.n, None
        if self._dual and (found := dual_gap(jets, n, tiny)) is not None:
            # Stay below the bound by more than rounding, and within what this precision resolves.
            found = max(found * (1 + ctx.mpf(10) ** (-self._digits - 4)), self._least_gap(ctx, jets[0].value))
            best = found if found < gap else None
        h = Decrement(jets, to_mpf(ctx, self._l), n, tiny)
        return tightened(ctx, h, best or gap, to_mpf(ctx, self.threshold)) or best

    def _least_gap(self, ctx: Context, objective: Real) -> Real:
        return max(1, abs(objective)) / ctx.mpf(10) ** (self._lost + GUARD_DIGITS // 2)

    def _position(self) -> Position:
        ctx, x, jets, b = self._evaluate()
        l, n, objective = to_mpf(ctx, self._l), self.form.n, jets[0].value
        tiny = ctx.mpf(10) ** (self._digits - ctx.dps)
        gap = None if self.threshold is None else self._smaller_gap(ctx, jets, objective - b, tiny)
        if gap is not None:
            b = max(b, objective - gap)
        jets = shifted(jets, b)
        values = tuple(jet.value for jet in jets)
        direction = newton_direction(jets, l, n, tiny)
        lam = None if self._lam is None else to_mpf(ctx, self._lam)
        resolution = ctx.mpf(10) ** (self._lost + GUARD_DIGITS // 2 - ctx.dps)
        ray_along = partial(
            Ray, ctx, self._functions(ctx), x, values, l=l, b=b, lam=lam, resolution=resolution
        )
        taken = ray = ray_along(direction)
        t = to_mpf(ctx, self._rule(ray)) if direction.h > 0 else ctx.zero
        if self._rule is step_rules.two_rays:
            # ∇²Φ is singular where only the objective curves in some direction. There is then no ζ.
            with suppress(SingularError):
                second = ray_along(second_direction(jets, l, n, tiny))
                t_second = self._rule(second) if second.direction.h > 0 else ctx.zero
                if second.change(t_second) < ray.change(t):
                    taken, t = second, t_second
        return Position(ctx, tuple(x), objective, b, gap is not None, values, direction, ray, taken, t)

    def position(self) -> Position:
        """The current iterate. If the Newton matrix is too ill-conditioned, digits are added."""
        for _ in range(2):
            try:
                return self._position()
            except SingularError:
                self._extra += self._digits + GUARD_DIGITS + self._extra
        return self._position()

    def __iter__(self) -> Iterator[Position]:
        while True:
            give_way()
            here = self.position()
            ratios = here.taken.ratios(here.t) if here.t >= 0 else None
            if ratios is None:
                raise AssumptionError(f"the step t = {here.ctx.nstr(here.t, 6)} leaves the feasible set")
            self.x = here.taken.point(here.t)
            if here.raised:
                self.b = here.b
            if self.threshold is not None and ratios[0][0] < 1000 * here.ray.resolution:
                # The objective came down to b, which a threshold above h* allows. Retreat, and be warier.
                self.b, self.threshold = here.b - 2 * here.values[0], self.threshold / 2
            yield here
            if self._rule in (step_rules.exact, step_rules.two_rays) and _is_stalled(here, ratios):
                raise AssumptionError(
                    "the line search makes no progress, as happens at the kink of a norm: "
                    "the paper's functions have second derivatives everywhere"
                )
