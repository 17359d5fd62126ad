"""The rule that raises b on curved constraints, and so follows the path of the minimisers of G_b.

On a curved boundary an iterate that strays from that path advances very slowly. So b is raised only when h
shows the point to be near the minimiser of G_b, where weak duality gives the new bound.

Under strict complementarity the path is smooth up to the optimum, even where that is not unique. Its
tangent then leads almost all the way, and each leap along it may gain more bits than the one before.
Where it does not, the leaps stay short and the convergence is linear.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import inf, sqrt

import numpy as np
from flint import arb

from ....algebra.arrays import Array, middles
from ....algebra.magnitudes import exponent
from ....certificate.values import BALLS
from ....errors import DomainError, Stalled
from ....model.arithmetic import Real
from ....turns import precision
from ...engine.loop import SMALL_H, Engine, Stop
from ...engine.newton import NewtonSystem
from ...monitor import Monitor
from ..arrays import DOUBLE, numbers, power_of_two, rationals, size
from ..conic import conic_form
from ..form import Form
from .boxed import Boxed, Inside, box_around
from .centre import Anchor, objective_scale
from .tilt import Untilting

#: The most bits by which a rise of b without a leap divides f - b. It fixes l.
_RISE = 4
#: An h below this counts as near the minimiser of G_b.
_NEAR = 0.3
#: Steps towards one minimiser after which b is lowered again, and after which the arithmetic is blamed.
_SLOW, _PATIENCE = 9, 200
#: The box is not widened beyond this.
_FARTHEST = Fraction(10) ** 60
#: The depth that floats may reach.
_FLOAT_DEPTH = 42


class Descent:
    """The iteration from a strictly feasible rational point, in float64 for as long as that will do.

    The box reaches `reach` times max(1, |x_j|) from the start. When the iterates press against it,
    `on_pressed` is called, and the box is widened unless that returns True. A step that takes the objective
    below `goal` ends the descent. Floating-point warnings are the caller's to silence.
    """

    def __init__(
        self,
        form: Form,
        start: Sequence[Fraction],
        monitor: Monitor,
        stage: str,
        *,
        reach: int = 1000,
        goal: float = -inf,
        on_pressed: Callable[["Descent"], bool] = lambda descent: False,
    ) -> None:
        self.form, self.start, self.monitor, self.stage = form, list(start), monitor, stage
        self.conic, self.reach = form.derived(conic_form), Fraction(reach)
        self._goal, self._on_pressed = goal, on_pressed
        #: Why the iterations last ended.
        self.stop = Stop.ARRIVED
        #: The last point near the path, and the first.
        self.anchor: Anchor | None = None
        self._first: Array | None = None
        self.engine: Engine | None = None
        self._degree = 0
        #: 0 in floats, and otherwise a factor on the bits that the depth seems to need.
        self._caution = 0
        #: The bits by which the next rise of b is to divide f - b.
        self._gain: float = _RISE
        #: For how many rises of b the points near the path have hardly moved.
        self._at_rest = 0

    @property
    def power(self) -> float:
        """m + l."""
        return 2.0**_RISE * (self._degree + sqrt(self._degree))

    @property
    def x(self) -> list[Fraction]:
        """The latest iterate, moved exactly onto the equalities."""
        if self.engine is None:
            return self.start
        return self.form.onto_equalities(rationals(self.engine.x[: len(self.start)]))

    @property
    def objective(self) -> Fraction | None:
        """An estimate of the objective at the latest iterate."""
        if self.engine is None:
            return None
        return rationals(np.array([self.engine.here.objective]))[0] + self.form.objective.constant

    def far_points(self) -> list[list[Fraction]]:
        """The first and the last point near the path."""
        points = self._first, self.anchor.x if self.anchor else None
        return [rationals(x[: len(self.start)]) for x in points if x is not None]

    @property
    def is_far_out(self) -> bool:
        """Whether the iterates have gone well towards a side of the box, or show no sign of rest."""
        at = self.anchor
        return (
            at is None or self._at_rest < 3 or bool((at.here.walls.values < at.model.box.widths * 0.95).any())
        )

    def bits(self, depth: float) -> int:
        """The bits to work with at that depth. The Newton matrix has a condition of about 1/μ²."""
        if not self._caution:
            return DOUBLE
        depth = max(depth, 0)
        accuracy = max(depth / 2, min(2 * self._gain, depth))
        return self._caution * int(2 * depth + accuracy + 4 * size(self.reach) + self.form.guard_bits)

    def to(self, depth: float, *, floats_only: bool = False, absolutely: bool = False) -> Stop:
        """Go on until the gap is 2^-depth of the objective's size, and `absolutely` at most 2^-depth."""
        self._depth, self._absolutely = depth, absolutely
        if depth > _FLOAT_DEPTH:
            self._caution = self._caution or 1
        while True:
            try:
                self.stop = self._follow()
            except (Stalled, DomainError):
                self.stop = Stop.STALLED
            if self.stop is Stop.PRESSED and not self._on_pressed(self) and self.reach <= _FARTHEST:
                self.reach *= max(self.reach, Fraction(32))
                self._first = None
            elif self.stop is Stop.STALLED and not floats_only and self._caution < 8:
                self._caution = 2 * self._caution or 1
            else:
                return self.stop

    def _wanted(self, scale: float) -> float:
        return self._depth + (max(0, scale) if self._absolutely else 0)

    def _follow(self) -> Stop:
        """Start from the last point near the path, in the present box and arithmetic."""
        stop = self._begin()
        while stop is Stop.ARRIVED:
            assert self.engine and self.anchor
            at = self.anchor
            if (at.model.box.widths > at.here.walls.values * 100 * self._degree).any():
                return Stop.PRESSED
            if (left := self._wanted(at.scale) - at.depth) <= 0:
                break
            with precision(self.bits(at.depth + min(self._gain, left + 1))):
                self._raise(self.engine, at, left + 1)
                stop = self._centre(self.engine)
        return stop

    def _begin(self) -> Stop:
        at, form, start = self.anchor, self.form, self.conic.inside(self.start)
        # The coefficients serve down to the depth that is asked for.
        depth = at.depth if at else form.guard_bits / 2
        deepest = self.bits(max(depth, self._wanted(at.scale if at else 0)) + 16)
        bounded = {(j, 1 if form.slope(i) > 0 else -1) for i, j in form.bounds.items()}
        sides = [(j, sign) for j in range(len(self.start)) for sign in (1, -1) if (j, sign) not in bounded]
        with precision(bits := self.bits(depth)):
            x = numbers(start, bits)
            model = Boxed(
                self.conic, box_around(x, numbers([self.reach], bits)[0], sides), deepest, self.monitor
            )
            if at and (here := model.at(near := middles(at.x) if self._caution else at.x)):
                x = near
            else:
                at, here = None, model.at(x)
            if here is None:
                return Stop.STALLED
            self._degree = sum(block.degree for block in here.blocks)
            self.engine = engine = Engine(model, x, here, self.power)
            if at is None:
                # An objective that is level here, or on all of the equations, has no reach to speak of.
                least = self._power_of_two(
                    objective_scale(form, here.objective, here.slope, x) - bits / 2 + 6
                )
                reach = NewtonSystem(here, engine.power, inf).reach
                self._set_gap(engine, (reach if reach > least else least) * engine.power)
            else:
                lowered = 64 if self.stop is Stop.PRESSED else 1
                self._set_gap(engine, (arb(at.mu) if self._caution else at.mu) * (lowered * engine.power))
            self.anchor, self._bounded = at, at is not None and self.stop is not Stop.PRESSED
            self._steps = self._polished = self._idle = 0
            return self._centre(engine)

    def _centre(self, engine: Engine) -> Stop:
        """Go to the minimiser of G_b."""
        while (stop := engine.run(self)) is Stop.CRAWLING:
            if (stop := Untilting(engine, _NEAR, self._report).run()) is not Stop.ARRIVED:
                break
            self._steps = 0
        return stop

    def _power_of_two(self, power: float) -> Real:
        return power_of_two(power) if self._caution else float(power_of_two(power))

    def _set_gap(self, engine: Engine, gap: Real) -> None:
        engine.gap = gap.mid() if self._caution else gap

    def _raise(self, engine: Engine, at: Anchor, most: float) -> None:
        """Raise b, after a leap along the tangent if one gains more than a step would."""
        self._steps = self._polished = 0
        # A leap that gains k bits needs an h below 2^-k.
        gain = min(self._gain, -exponent(self._h), most)
        while gain > _RISE:
            share = power_of_two(-gain)
            # Half the way that is left must be feasible too, so that no factor is much smaller than is due.
            drift = 0 if at.system.correction is None else at.system.correction
            end = at.x + at.system.v + at.system.centring(at.mu) * share + drift
            if engine.model.at(middles(end - at.system.v * share / 2)) and engine.move(
                end - at.system.v * share
            ):
                self._set_gap(engine, engine.gap * share)
                self.monitor.poll()
                return
            self._gain = gain = max(0.6 * gain, _RISE)
        # The old matrix with the new b gives the tangent of the path as the next direction.
        self._set_gap(engine, engine.gap / 2 ** min(self._gain, _RISE))
        self._steps = -1

    def before(self, system: NewtonSystem) -> Stop | None:
        """Stop near enough to the minimiser of G_b for what comes next."""
        assert self.engine
        engine = self.engine
        self._h = h = system.direction(engine.gap).h
        if not h > -SMALL_H or exponent(engine.gap) == inf:
            return Stop.STALLED
        if not h < _NEAR:
            return None
        at = self._arrive(engine, system)
        self._polished += 1
        if at.depth >= self._wanted(at.scale):
            enough, patience = -10.0, 4
        else:
            enough, patience = (-0.7 * self._gain, 12) if self._gain > _RISE else (0, 0)
        return Stop.ARRIVED if exponent(h) < enough or self._polished > patience else None

    def _arrive(self, engine: Engine, system: NewtonSystem) -> Anchor:
        here, model, last = engine.here, engine.model, self.anchor
        assert isinstance(here, Inside) and isinstance(model, Boxed)
        scale = objective_scale(self.form, here.objective, here.slope, engine.x)
        at = Anchor(model, engine.x, here, system, engine.mu, scale, scale - exponent(engine.gap) + _RISE)
        if last is None or exponent(at.mu) < exponent(last.mu) - 0.1:
            self._idle = 0
        if last and exponent(at.mu) < exponent(last.mu) - 1:
            moved = (abs(at.x - last.x) * 50 > abs(at.x) + 1).any()
            self._at_rest = 0 if moved else self._at_rest + 1
        if self._bounded and not self._polished:
            growth = 2 if self._steps < 2 else 1.4 if self._steps < 4 else 0.7 if self._steps > 5 else 1
            self._gain = min(self._gain * growth, max(_RISE, 0.8 * at.depth) if self._caution else _RISE)
        self._first = at.x if self._first is None else self._first
        self.anchor, self._bounded = at, True
        return at

    def after(self, system: NewtonSystem, change: Real | None) -> Stop | None:
        """Keep b where it is if it is a bound, and otherwise let it slide along below f."""
        assert self.engine
        engine, at = self.engine, self.anchor
        self._steps, self._idle = self._steps + 1, self._idle + 1
        if self._steps > _PATIENCE or self._idle > 2 * _PATIENCE or (change is None and self._steps > 1):
            return Stop.ARRIVED if self._polished and change is None else Stop.STALLED
        gap, change = engine.gap, 0 if change is None else change
        self._bounded = self._bounded and change > -gap * 0.99
        self._set_gap(engine, gap + change if self._bounded else max(gap, gap + change, -(2**_RISE) * change))
        if (stop := self._report()) or self._polished:
            return stop
        is_falling_fast = change < -gap / 2**_RISE
        if not (self._bounded or is_falling_fast) and self._steps > _SLOW and self._h < 0.9:
            return Stop.CRAWLING
        if at and self._bounded and self._steps > _SLOW and self._gain > 0.26 and at.model is engine.model:
            # The iterate has strayed: go back to the path and raise b by less.
            self._gain *= 0.4
            if self._gain < 1 and not self._caution and at.depth > _FLOAT_DEPTH / 3:
                return Stop.STALLED
            engine.move(at.x)
            self._set_gap(engine, at.mu * engine.power)
            self._steps = 4
        elif self._steps > (3 * _SLOW if self._bounded else 3) and change < 0:
            # Along a curved boundary a step gains only about (f - b)/(m + l): b was too high.
            self._set_gap(engine, engine.gap * 4)
            self._bounded = False
        return None

    def _report(self) -> Stop | None:
        """Count a step, and tell whether it has reached the goal."""
        assert self.engine
        objective = self.engine.here.objective
        if self._goal > -inf:
            self.monitor.iteration(self.stage)
            return Stop.REACHED if objective < self._goal else None
        value = float(objective) + float(BALLS.number(self.form.objective.constant))
        self.monitor.iteration(self.stage, value, value - float(self.engine.gap) if self._bounded else None)
        return None
