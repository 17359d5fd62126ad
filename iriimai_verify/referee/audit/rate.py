"""The kind of optimum, the local rate that the theorems predict there, and the rate that the run showed."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from ...errors import InputError
from ...local_rate import convergence, predict
from ...local_rate.prediction import for_rule
from ...method.step import Step
from ...method.step_rules import StepRule
from ...model.arithmetic import Real
from ...sampling.instances import Instance

#: Two estimates of an order agree if they differ by less than this share of its excess over 1.
_AGREEMENT = 0.4
#: Ratios of errors are steady if the last two differ by less than this share.
_STEADY = 0.01
#: An unsteady run is summed up by its last ratios: at least so many, and at most so many.
_FEWEST, _WINDOW = 4, 10


@dataclass(frozen=True)
class Rate:
    """Local convergence, predicted and seen. Both are estimates, and a difference is no violation.

    `kind` is "vertex", "interior", "curved" or "other". `optimum`, `predicted` and `seen` are in words. An
    order is p in e_(k+1) ≈ C·e_k^p, and a rate is the ratio e_(k+1)/e_k; each is None where it is unknown.
    `seen_order` needs four iterates that agree on it. Without it, `seen_rate` is a mean over the last steps.
    """

    kind: str
    optimum: str
    predicted: str
    seen: str
    predicted_order: int | None = None
    predicted_rate: Real | None = None
    seen_order: Real | None = None
    seen_rate: Real | None = None


def _order(errors: Sequence[Real]) -> Real | None:
    """The order of convergence, if the last two triples of errors agree on it."""
    try:
        earlier, later = convergence(errors[:-1]).order, convergence(errors).order
    except InputError:
        return None
    return later if abs(later - earlier) < _AGREEMENT * abs(later - 1) + _STEADY else None


def _seen(steps: Sequence[Step]) -> tuple[str, Real | None, Real | None]:
    """In words, and as an order and a rate where the run shows them."""
    ctx, errors = steps[-1].ray.ctx, [step.g0 for step in steps]
    # A search that runs into the optimum stops where the precision ends, so that step shows nothing.
    arrived = len(steps) > 1 and errors[-1] < 10**6 * steps[-2].ray.resolution * errors[-2]
    if arrived:
        errors.pop()
    ratios = [after / before for before, after in pairwise(errors)][-_WINDOW:]
    order = _order(errors)
    if order is not None and order > 1 + _AGREEMENT:
        return f"order {ctx.nstr(order, 3)} over the last four iterates", order, ratios[-1]
    if arrived:
        return f"the ray from iterate {steps[-2].k} ran into the optimum, which shows no rate", None, None
    if order is not None and abs(ratios[-1] / ratios[-2] - 1) < _STEADY:
        rate = ratios[-1]
        # No more digits than the last two ratios share.
        shown = int(min(10, -ctx.log10(abs(rate / ratios[-2] - 1))))
        speed = f"{ctx.nstr(-ctx.log10(rate), 2)} digits a step"
        return f"linear convergence at the rate {ctx.nstr(rate, shown)}, or {speed}", order, rate
    if len(ratios) < _FEWEST:
        return "the run is too short to show a rate", None, None
    rate = ctx.fprod(ratios) ** (ctx.one / len(ratios))
    low, high, mean = (ctx.nstr(value, 3) for value in (min(ratios), max(ratios), rate))
    words = f"no steady rate; the last {len(ratios)} ratios of errors lie from {low} to {high}"
    return f"{words}, with the geometric mean {mean}", None, rate


def local_rate(instance: Instance, l: Fraction, digits: int, steps: Sequence[Step], rule: StepRule) -> Rate:
    """The rate of a run under this step rule. x* is optimal to `digits` digits."""
    prediction = for_rule(predict(instance.form, instance.x_star, l, digits), rule)
    seen, order, rate = _seen(steps)
    kind, description = prediction.kind, prediction.description
    return Rate(kind, description, prediction.expect, seen, prediction.order, prediction.rate, order, rate)
