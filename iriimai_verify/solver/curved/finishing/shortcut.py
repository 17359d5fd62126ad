"""A shortcut from a shallow point of the path: Newton's method on the rows that seem to be active.

It nearly doubles the digits with each step, and needs no more than those digits to work with. If the guess
is too far off, it gives up, and the path is followed to its end instead.

From a centre with slacks s⁰ and multipliers y⁰, a step aims each active slack at θ·s⁰, so that the
point stays inside every domain and ends strictly feasible. The matrix keeps θ times the barrier's
own terms, y⁰/s⁰ for an inactive row and s⁰/y⁰ for an active one. They cost nothing as θ → 0, and
make it regular where the active rows are dependent or the optimum is not unique.
"""

from contextlib import suppress
from math import inf

import numpy as np
from flint import arb, ctx

from ....algebra.arrays import Array, middles, zeros
from ....algebra.magnitudes import exponent, exponents
from ....algebra.sparse import Sparse
from ....certificate.values import BALLS
from ....errors import DomainError, Stalled
from ....model.arithmetic import Real
from ....turns import precision
from ...engine.curvature import Curvature, gram
from ...monitor import Monitor
from ..arrays import DOUBLE, power_of_two, scaled_floats
from ..descent.centre import Centre, Duals
from ..form import Form
from ..functions import Values
from ..systems import Saddle
from .solution import Solution, decimals

#: The bits that a step with a float64 matrix is asked to gain.
_FLOAT_GAIN = 22
#: A smaller system is cheap in any arithmetic.
_LARGE = 50


def shortcut(form: Form, centre: Centre, target: int, monitor: Monitor) -> Solution | None:
    """The solution to 2^-target, absolutely and relative to the objective, if Newton's method finds it."""
    if centre.at_apex or form.matrices:
        return None
    target += max(0, int(centre.scale))
    # Floats factorise a large system much faster, at the price of more steps.
    is_large = len(centre.x) + (centre.activity > 0.4).sum() + len(form.equations) > max(_LARGE, target / 12)
    for in_floats in (True, False) if is_large else (False,):
        with suppress(Stalled, DomainError):
            if solution := _Newton(form, centre, target, monitor, in_floats).run():
                return solution
    return None


class _Newton:
    """The iteration from a centre until θ = 2^-target and the steps are as small."""

    def __init__(self, form: Form, centre: Centre, target: int, monitor: Monitor, in_floats: bool) -> None:
        self.form, self.centre, self.target, self.monitor = form, centre, target, monitor
        self.m, self.n, self.in_floats = len(form.rows), len(form.variables), in_floats
        self.spare = int(max(centre.depth, 0) + max(exponents(centre.x).max(), 0)) + form.guard_bits
        self.functions, self.saddle = form.functions(target + self.spare), Saddle(monitor)
        self.x = centre.x
        self.active = np.hstack([centre.activity > 0.4, np.ones(len(form.equations), dtype=bool)])
        self.y = np.where(self.active, np.hstack([centre.y, zeros(len(form.equations), self.x)]), arb(0))
        with precision(64 + self.spare):
            self.start_slacks = middles(Values(self.functions, self.x).slacks)
        # A slack that float64 took for positive may be a rounding error.
        slacks = self.start_slacks[: self.m]
        slacks[:] = np.where(slacks > centre.slacks / 2, slacks, centre.slacks)
        self.firmness = centre.y / centre.slacks
        #: How often each row has joined or left the active ones.
        self.moved = np.zeros(self.m, dtype=int)
        self.steps: list[Array] = []

    def run(self) -> Solution | None:
        """None if the active set cannot be mended or the steps do not shrink."""
        level, best, idle, mends, depth = 20.0, inf, 0, 0, self.centre.depth
        for _ in range(400 + 2 * self.target):
            with precision(int(level) + self.spare):
                theta, last = power_of_two(-level), level == self.target
                error, violated = self._step(theta)
                self.monitor.iteration("Newton's method")
                if self._mend(theta, violated, last and error < -level):
                    best, idle, mends, self.steps = inf, 0, mends + 1, []
                    if mends > 12 + self.m // 10:
                        return None
                    continue
                # Just after a leap to a flat optimum, another step would only amplify rounding.
                has_leapt = not self.steps
                if last and (has_leapt or error < -level - depth) and (solution := self._solution()):
                    return solution
            best, idle = (error, 0) if error < best - 0.2 else (best, idle + 1)
            if error > 20 or idle > 5:
                return None
            # Nearly double the bits, if the last step has earned them.
            most = level + _FLOAT_GAIN if self.in_floats else 1.8 * (level + depth) - depth
            before, level = level, min(self.target, max(level, min(most, -2 * error - depth)))
            # A much smaller θ may set free a direction that it had held.
            best = inf if level > before + 100 else best
        return None

    def _step(self, theta: Real) -> tuple[float, int | None]:
        """Take a step. Gives log2 of its effect on the objective, or else the row that stands in its way."""
        here = Values(self.functions, self.x)
        residual = here.gradient(self.y)
        misses = np.where(self.active, here.slacks - self.start_slacks * theta, arb(0))
        if self.in_floats:
            dx, dy, bent = self._float_direction(residual, misses, theta)
            held, holding = self.form.held(self.active)
            dx[held] = -misses[holding] / here.slopes(holding)
        else:
            dx, dy, bent = self._direction(here, residual, misses, theta)
        error = exponent(abs(dx @ bent) + abs(dy) @ abs(misses)) - self.centre.scale
        violated = self._advance(self._extrapolated(dx), here.slacks)
        if violated is None:
            self.y = middles(self.y + dy)
        return error, violated

    def _float_direction(self, residual: Array, misses: Array, theta: Real) -> list[Array]:
        both, power = scaled_floats(np.hstack([residual, misses]))
        here = Values(self.form.functions(DOUBLE), self.x.astype(float))
        found = self._direction(here, both[: self.n], both[self.n :], max(float(theta), 1e-4))
        return [middles(part) * power_of_two(power) for part in found]

    def _direction(
        self, here: Values, residual: Array, misses: Array, theta: Real
    ) -> tuple[Array, Array, Array]:
        """dx, dy and H·dx, in the arithmetic of `here`. Variables at a bound are moved there and left out."""
        m, kind, normals = self.m, residual.dtype, here.jacobian
        hessian = here.hessian(np.where(self.y > 0, self.y, arb(0)).astype(kind))
        held, holding = self.form.held(self.active)
        free, general = np.ones(self.n, bool), self.active.copy()
        free[held] = general[holding] = False
        dx, dy = zeros(self.n, residual), zeros(len(misses), residual)
        dx[held] = -misses[holding] / here.slopes(holding)

        # A row that changed sides had weights for the other side, which would hold the step back.
        firmness = self.firmness.astype(kind)
        slackened = np.where(self.moved > 0, power_of_two(-self.centre.depth), arb(1)).astype(kind)
        loose = np.flatnonzero(~self.active[:m])
        springs = Curvature((Sparse.from_diagonal(self.centre.stiffness.astype(kind) * theta),))
        matrix = hessian + springs + gram(normals.take(loose), firmness[loose] * slackened[loose] * theta)
        give = np.hstack([slackened / firmness, self._give(here, held, holding)])[general] * theta

        right = np.hstack([residual[free], misses[general]])
        if len(held):
            right = right + np.hstack([(hessian @ dx)[free], (normals @ dx)[general]])
        found = self.saddle.solve(matrix.part(free), normals.part(general, free), give, -right[:, None])[:, 0]
        dx[free], dy[general] = found[: free.sum()], -found[free.sum() :]
        bent = hessian @ dx
        if len(held):
            dy[holding] = (residual + bent - dy @ normals)[held] / here.slopes(holding)
        return dx, dy, bent

    def _give(self, here: Values, held: Array, holding: Array) -> Array:
        """How far each equation may yield: far less than the active bounds on its variables do."""
        entries = here.functions.equations.linear
        room = np.full(self.n, inf)
        room[held] = -exponents(self.firmness[holding]) - 2 * exponents(here.slopes(holding))
        entries = entries.where(room[entries.columns] < inf)
        least = np.full(entries.shape[0], inf)
        np.minimum.at(least, entries.rows, 2 * exponents(entries.values) + room[entries.columns])
        give = [power_of_two(power - 12 if power < inf else -inf) for power in least]
        return np.array(give, dtype=object).astype(entries.values.dtype)

    def _extrapolated(self, dx: Array) -> Array:
        """dx, or the sum of the geometric series that the steps form at a flat optimum such as x⁴'s."""
        self.steps = [*self.steps[-2:], dx]
        if len(self.steps) < 3:
            return dx
        longer, (a, b, c) = dx.copy(), self.steps
        for j in np.flatnonzero(abs((c / b).astype(float) - 0.65) < 0.349):
            ratio = c[j] / b[j]
            if abs(ratio - b[j] / a[j]) < 0.01 * (1 - ratio) * (1 - ratio):
                longer[j], self.steps = c[j] / (1 - ratio), []
        return longer

    def _advance(self, dx: Array, slacks: Array) -> int | None:
        """Move as far along dx as the domain allows, unless an inactive row is violated on the way."""
        rows, watched = self.functions.rows, ~self.active[: self.m] & (self.moved < 2)
        for i in np.flatnonzero((self.moved % 2 == 1) & ~self.active[: self.m]).tolist():
            j = self.form.bounds.get(i)
            if j is not None and (fall := dx[j] / (BALLS.number(self.form.bound(i)) - self.x[j])) > 0.25:
                # A bound that was let go is near: approach it as Newton's method in 1/slack would.
                dx[j] = dx[j] / (1 + fall)
        affine = np.array([row.slack.is_affine for row in self.form.rows], dtype=bool)
        for _ in range(40):
            x = middles(self.x + dx)
            there = self._slacks_at(x)
            after = rows.constants + rows.linear @ x if there is None else there
            crossed = np.flatnonzero(watched & (affine | (there is not None)) & ~(after > 0))
            if len(crossed):
                return int(
                    crossed[np.argmin(exponents(slacks[crossed] / (slacks[crossed] - after[crossed])))]
                )
            if there is not None:
                self.x = x
                return None
            dx = dx * 0.5
        raise Stalled

    def _slacks_at(self, x: Array) -> Array | None:
        """None outside the domain, every condition of which is a row."""
        try:
            return Values(self.functions, x).slacks[: self.m] if self.m else x[:0]
        except DomainError:
            return None

    def _mend(self, theta: Real, violated: int | None, settled: bool) -> bool:
        """Take up the row that was violated, or let go those whose multipliers are negative."""
        noise = theta * 2**20 if settled else theta.sqrt()
        changed = (
            np.flatnonzero(self.y[: self.m] < -self.centre.y * noise) if violated is None else [violated]
        )
        if len(changed) and self.moved[changed].any():
            changed = changed[:1]
        for i in changed:
            self.active[i], self.y[i] = violated is not None, arb(0)
            self.moved[i] += 1
            self.monitor.pivot("mending the active set")
        return len(changed) > 0

    def _solution(self) -> Solution | None:
        form, centre, here, y = self.form, self.centre, Values(self.functions, self.x), self.y.copy()
        residual, (held, holding) = here.gradient(y), form.held(self.active)
        y[holding] += residual[held] / here.slopes(holding)
        residual[held] = arb(0)
        # At a flat optimum the steps have no effect on the objective long before the gradient is small.
        tilt = (exponents(residual) + np.maximum(exponents(self.x), 0)).max() - centre.scale
        if not ((here.slacks[: self.m] > 0).all() and tilt < 10 - self.target):
            return None
        accuracy, y, on_bounds = 20 - self.target, middles(y), None
        if len(holding) and self.active[: self.m].sum() > len(holding):
            misses = zeros(len(y), y)
            misses[holding] = here.slacks[holding]
            with suppress(Stalled, DomainError):
                on_bounds = self.x + self._float_direction(zeros(self.n, y), misses, 0)[0]
        # The multiplier of an inequality is left out if it is negative or mere rounding.
        counts = np.hstack(
            [
                (y[: self.m] > 0) & (exponents(y[: self.m]) > exponents(centre.y) + accuracy),
                self.active[self.m :],
            ]
        )
        rows = [row for row, kept in zip(form.rows + form.equations, counts, strict=True) if kept]
        weights = dict(zip(rows, decimals(y[counts], ctx.prec), strict=True))
        loss = centre.scale + accuracy
        return Solution(
            self.x,
            y,
            self.active,
            ctx.prec,
            centre,
            accuracy,
            loss,
            self.x,
            weights,
            Duals({}, {}),
            on_bounds,
        )
