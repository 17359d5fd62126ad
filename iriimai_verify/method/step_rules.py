"""How far to go along the Newton direction. A rule takes a Ray and returns t."""

from collections.abc import Callable

from ..errors import AssumptionError, InputError
from ..model.arithmetic import Real
from . import formulas
from .ray import Ray

StepRule = Callable[[Ray], Real]


class EndlessRayError(AssumptionError):
    """g falls for ever along the ray, which therefore stays in the feasible set."""


def _between(ray: Ray, low: Real, high: Real, wall: Real) -> Real:
    """A point that splits a bracket: evenly in the logarithm of t, or of the distance to the wall."""
    ctx = ray.ctx
    if ctx.isinf(high):
        return max(2 * low, low * low)
    if low and high > 4 * low:
        return ctx.sqrt(low * high)
    if low and wall < 2 * high:
        near, far = max(wall - high, wall * ray.resolution), wall - low
        if far > 4 * near:
            return wall - ctx.sqrt(near * far)
    return (low + high) / 2


def exact(ray: Ray) -> Real:
    """The t that minimises G along the ray, to working precision: Step 1 of the paper's algorithm.

    G is convex in t, so the slope of g changes sign once, and Newton's method inside a bracket finds
    the place. If the ray runs into an optimum, on the boundary or inside, the slope stays negative
    and the search ends as near to it as the precision resolves.
    """
    ctx, wall = ray.ctx, ray.wall()
    low, high = ctx.zero, wall
    t, last_move = min(ctx.one, wall / 2), ctx.inf
    while True:
        ratios, newton = ray.ratios(t), None
        if ratios is None:
            high = t
        else:
            slope, curvature = ray.derivatives(ratios)
            if slope <= 0 and min(ratio for ratio, _, _ in ratios) < 1000 * ray.resolution:
                return t
            low, high = (t, high) if slope <= 0 else (low, t)
            if curvature > 0:
                newton = t - slope / curvature
                # Newton's method doubles the digits, so half of them now are all of them after the step.
                if slope * slope <= ctx.eps * curvature * min(1, curvature * t * t):
                    return newton if low <= newton <= high else t
        if high - low <= 4 * ctx.eps * low or high < ctx.eps**4:
            return low
        if ctx.isinf(high) and low > ray.horizon:
            raise EndlessRayError("g falls without end along the Newton ray: the feasible set is unbounded")
        if newton is None or not low < newton < high or 2 * abs(newton - t) > last_move:
            newton = _between(ray, low, high, wall)
        t, last_move = newton, abs(newton - t)


def _harmonic_constant(ray: Ray) -> Real:
    if ray.lam is None:
        raise AssumptionError("a fixed step needs a harmonic constant, and none is known: use the exact step")
    return ray.lam


def fixed(ray: Ray) -> Real:
    """t̄, the fixed step in the proof of Theorem 3.3."""
    return formulas.t_bar(ray.ctx, _harmonic_constant(ray))


def sharp(ray: Ray) -> Real:
    """t*, the longer fixed step in the sharp form of Theorem 3.3."""
    return formulas.t_star(ray.ctx, _harmonic_constant(ray))


def backtracking(ray: Ray) -> Real:
    """The first of 1, 1/2, 1/4, ... at which g falls by a quarter of what its slope -h promises."""
    t = ray.ctx.one
    while t > ray.ctx.eps and not ray.change(t) <= -t * ray.direction.h / 4:
        t /= 2
    return t


def two_rays(ray: Ray) -> Real:
    """The exact step. Under this rule the loop asks for it along ξ and along ζ, and keeps the lower G."""
    return exact(ray)


STEP_RULES: dict[str, StepRule] = {
    "exact": exact,
    "fixed": fixed,
    "sharp": sharp,
    "backtracking": backtracking,
    "two-rays": two_rays,
}


def step_rule(rule: str | StepRule) -> StepRule:
    """The rule of that name, or the user's own."""
    if callable(rule):
        return rule
    if rule not in STEP_RULES:
        raise InputError(f"there is no step rule {rule!r}; there are {', '.join(STEP_RULES)}")
    return STEP_RULES[rule]
