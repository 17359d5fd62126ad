"""The kind of optimum, the local rate that the theorems predict there, and the rate that the run showed."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from ...errors import InputError
from ...local_rate import convergence, predict
from ...local_rate.prediction import for_rule
from ...method.step import Step
from ...method.step_rules import StepRule
from ...model.arithmetic import Real
from ...sampling.instances import Instance


@dataclass(frozen=True)
class Rate:
    """Local convergence, predicted and seen. Both are estimates, and a difference is no violation.

    `kind` is "vertex", "interior", "curved" or "other". `optimum`, `predicted` and `seen` are in words. An
    order is p in e_(k+1) ≈ C·e_k^p, and a rate is the ratio e_(k+1)/e_k; each is None where it is unknown.
    """

    kind: str
    optimum: str
    predicted: str
    seen: str
    predicted_order: int | None = None
    predicted_rate: Real | None = None
    seen_order: Real | None = None
    seen_rate: Real | None = None


def _seen(steps: Sequence[Step]) -> tuple[str, Real | None, Real | None]:
    if len(steps) > 1 and steps[-1].g0 < 10**6 * steps[-2].ray.resolution * steps[-2].g0:
        return f"the ray from iterate {steps[-2].k} ran into the optimum, which shows no rate", None, None
    try:
        found = convergence(steps)
    except InputError:
        return "a rate needs three last iterates with falling errors, and the run has none", None, None
    order, rate = (steps[-1].ray.ctx.nstr(value, n) for value, n in ((found.order, 3), (found.rate, 10)))
    return (
        f"order {order} over the last three iterates, and a last ratio of errors of {rate}",
        found.order,
        found.rate,
    )


def local_rate(instance: Instance, l: Fraction, digits: int, steps: Sequence[Step], rule: StepRule) -> Rate:
    """The rate of a run under this step rule. x* is optimal to `digits` digits."""
    prediction = for_rule(predict(instance.form, instance.x_star, l, digits), rule)
    seen, order, rate = _seen(steps)
    kind, description = prediction.kind, prediction.description
    return Rate(kind, description, prediction.expect, seen, prediction.order, prediction.rate, order, rate)
