"""The loop: the Newton direction of G_b, a line search on g = log G_b, and a rule that moves b."""

from collections.abc import Callable
from enum import Enum, auto
from math import inf, sqrt
from typing import Protocol

from ...algebra.arrays import Array, without_radii
from ...errors import DomainError, Stalled
from ...model.arithmetic import Real
from .newton import LocalModel, Model, NewtonSystem

#: A step keeps this share of every factor, since a point at the boundary takes many steps to recover.
KEPT = 0.05
#: Below this h, Newton's step on g needs no search.
SMALL_H = 1e-3


class Stop(Enum):
    """Why the iterations ended."""

    #: They are as deep as was asked.
    ARRIVED = auto()
    #: The objective is below the goal.
    REACHED = auto()
    #: They press against an artificial box.
    PRESSED = auto()
    #: They gain too little at each step, far from the minimiser of G_b.
    CRAWLING = auto()
    #: The arithmetic is too short for another step.
    STALLED = auto()


class Rule(Protocol):
    """What moves the lower bound b, by setting the engine's `gap`, and ends the loop."""

    def before(self, system: NewtonSystem) -> Stop | None:
        """Look at the Newton system, before the step is taken."""

    def after(self, system: NewtonSystem, change: Real | None) -> Stop | None:
        """Look at the new point. `change` is that of f, or None if no step lowered G."""


class Engine:
    """The state of the iteration, from a point x at which the model is `here`."""

    def __init__(self, model: Model, x: Array, here: LocalModel, power: Real) -> None:
        self.model, self.x, self.here = model, x, here
        #: m + l.
        self.power = power
        #: f - b.
        self.gap: Real = inf
        self._system: NewtonSystem | None = None

    @property
    def mu(self) -> Real:
        """The product of a slack and its multiplier at the minimiser of G_b."""
        return self.gap / self.power

    def move(self, x: Array) -> bool:
        """Go on from x with the same gap, if it is strictly feasible. The model may have changed."""
        if (here := self.model.at(x := without_radii(x))) is not None:
            self.x, self.here, self._system = x, here, None
        return here is not None

    def system(self) -> NewtonSystem:
        """The Newton system here, for the gap at which it was first asked for. Raises Stalled."""
        if self._system is None:
            self._system = NewtonSystem(self.here, self.power, self.gap)
        return self._system

    def run(self, rule: Rule) -> Stop:
        """Take steps until the rule stops them."""
        try:
            while not (stop := rule.before(system := self.system())):
                objective, self._system = self.here.objective, None
                change = self.here.objective - objective if self._step(system) else None
                if stop := rule.after(system, change):
                    break
        except Stalled:
            return Stop.STALLED
        return stop

    def _step(self, system: NewtonSystem) -> bool:
        xi, h = system.direction(self.gap)
        if not (h > 0 and (t := self._length(xi, float(h)))):
            return False
        x = self.x + xi * t
        if system.correction is not None:
            shrinkage = max(-block.factors(system.correction).rates.min() for block in self.here.blocks)
            x = x + system.correction / max(1.0, float(shrinkage) * 2 / KEPT)
        return self.move(x)

    def _length(self, xi: Array, h: float) -> float:
        """Nearly the t that minimises g along ξ, among those that keep a share of each factor and the gap."""
        here, gap = self.here, self.gap
        objective, lines = here.along(xi), [block.factors(xi) for block in here.blocks]

        def slope(t: float) -> tuple[float, float]:
            """dg/dt, which is infinite beyond those t, and the gap's share that is left."""
            try:
                (value, rise), factors = objective(t), [line.at(t) for line in lines]
            except DomainError:
                return inf, 0
            left = 1 + float((value - here.objective) / gap)
            if not (left > KEPT**2 and all((values > KEPT * 0.99).all() for values, _ in factors)):
                return inf, 0
            return self.power * float(rise / gap) / left - sum((r / v).sum() for v, r in factors), left

        newton = 1 / max(1 - h, 1e-6) if h < 1 else 8.0
        # On a flat tail, as of softplus, a small h can hide a step that runs far uphill.
        if h < SMALL_H and 0 < slope(newton)[1] < 1 + 1 / 64:
            return newton
        fall = -min(line.rates.min() for line in lines)
        return last_descent(lambda t: slope(t)[0] < 0, 2 * newton, (1 - KEPT) / fall if fall > 0 else inf)


def last_descent(descends: Callable[[float], bool], first: float, limit: float) -> float:
    """Within 3%, the greatest t up to the limit at which g still falls; 0 if there is none.

    G is convex, so the slope of g changes sign once.
    """
    low, high, t = 0.0, inf, float(min(first, limit))
    for tries in range(100):
        low, high = (t, high) if descends(t) else (low, t)
        if low >= min(limit, 1e140) or high - low <= low / 32 or high < 1e-290:
            break
        if high == inf:
            t = float(min(limit, low * max(8, low)))
        elif not low:
            t = high / 2.0 ** max(1, 4 * (tries - 5))
        else:
            t = sqrt(low) * sqrt(high) if high > 4 * low else (low + high) / 2
    return low
