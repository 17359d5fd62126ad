"""From a problem to an outcome: a start, the descent, the finish and the proof, in that order.

Each stage gives what it found to `Bounds`, and returns the reason if it cannot go on.
"""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from math import ceil, log2

import numpy as np

from ...certificate import Certificate
from ...certificate.attainment import is_attained
from ...convexity.proof import Obstacle, convex_region
from ...diagnosis import require_convex
from ...errors import DomainError, LimitReached, Rejected, Stalled
from ...model.problem import Problem
from ...turns import precision
from ..engine.loop import Stop
from ..monitor import Monitor
from ..result import Finding
from ..semidefinite.size import require_room
from .arrays import numbers
from .descent.path import Descent
from .finishing.shortcut import shortcut
from .finishing.solution import Solution
from .finishing.solutions import SHALLOW, solutions
from .finishing.warm_start import centre_near
from .form import Form, working_form
from .functions import Jets
from .proof.bounds import Bounds
from .proof.dual import prove_from
from .proof.infinity import Infinity
from .proof.interval_newton import Errors, certified_errors
from .proof.primal import candidates, exact_certificate, named
from .proof.rays import Rays
from .start import thin
from .start.phase_one import Contact, linear_start, nonlinear_start

_BROKE_DOWN = "the iterations broke down at every precision that was tried"
_RAN_OFF = (
    "the iterates run off to infinity, but along no ray that could be shown to be feasible and to improve "
    "the objective without bound"
)


def solve(problem: Problem, digits: int, monitor: Monitor) -> Finding:
    """Solve a convex problem to that many digits."""
    return _Run(problem, digits, monitor).outcome(None)


def finish(problem: Problem, x: Mapping[str, Fraction], digits: int, monitor: Monitor) -> Finding:
    """Finish and certify from a nearly optimal point; if that fails, descend as `solve` does."""
    return _Run(problem, digits, monitor).outcome(x)


class _Run:
    def __init__(self, problem: Problem, digits: int, monitor: Monitor, nesting: int = 0) -> None:
        self.problem, self.monitor, self.nesting = problem, monitor, nesting
        self.target = ceil(max(digits, 20) * log2(10)) + 36
        self.bounds = Bounds(problem, digits)
        self.python_functions = require_convex(problem).assumed

    def outcome(self, near: Mapping[str, Fraction] | None) -> Finding:
        bounds = self.bounds
        self.monitor.salvage = bounds.salvage
        reason = self.run(near)
        if self.python_functions:
            if bounds.verdict:
                reason, bounds.verdict = f"the problem seems to be {bounds.verdict.status}", None
            cause = f"nothing can be certified of the Python function {self.python_functions[0]}"
            reason = f"{cause}; {reason or 'the estimate has converged to the digits asked for'}"
        return bounds.outcome(reason)

    def run(self, near: Mapping[str, Fraction] | None = None) -> str | None:
        """Close the bounds, or say why not."""
        with np.errstate(all="ignore"), precision(64):
            try:
                found = self._from_a_start(near)
            except (Stalled, DomainError):
                return _BROKE_DOWN
        if isinstance(found, Certificate):
            self.bounds.verdict = found
            return None
        return found

    def _from_a_start(self, near: Mapping[str, Fraction] | None) -> Certificate | str | None:
        problem, monitor, bounds = self.problem, self.monitor, self.bounds
        require_room(problem, self.target, monitor)
        if isinstance(linear := linear_start(problem, working_form(problem), monitor), Certificate):
            return linear
        form, x = linear
        if outside := thin.outside_open_domain(problem, form, x, monitor):
            return outside
        if thin.is_on_edge(form, x):
            reason = thin.on_edge(bounds, form, x, self._aside, monitor)
        elif isinstance(
            start := nonlinear_start(problem, form, x, self.target, self._aside, monitor), Contact
        ):
            reason = thin.touching(bounds, form, start, self._aside, monitor)
        else:
            return self._minimise(form, start, near) if isinstance(start, list) else start
        self._examine(None)
        return reason

    def _aside(self, problem: Problem) -> Bounds:
        """Solve a related problem to a few more digits."""
        if self.nesting > 3 or isinstance(convex_region(problem), Obstacle):
            return Bounds(problem, self.bounds.digits)
        run = _Run(problem, self.bounds.digits + 2, self.monitor, self.nesting + 1)
        run.run()
        return run.bounds

    def _minimise(self, form: Form, start: list[Fraction], near: Mapping[str, Fraction] | None) -> str | None:
        bounds, rays = self.bounds, Rays(self.problem, form, start, self._aside, self.monitor)
        infinity = None if self.python_functions else Infinity(bounds, rays)

        def settles(descent: Descent) -> bool:
            """Whether a ray or an asymptote closes the bounds."""
            if infinity:
                bounds.verdict = rays.try_along(descent)
            return bounds.closed or bool(infinity and infinity.closes(descent))

        bounds.descent = descent = Descent(form, start, self.monitor, "descent", on_pressed=settles)
        if self.problem.objective.is_number and form.matrices and infinity:
            # Any feasible point will do, and one near the centre has room.
            descent.to(0)
            if any(
                bounds.offer_point(named(self.problem, x), 2 * form.guard_bits + 128)
                for x in (descent.x, start)
            ):
                return None
        reason = None
        if near is None or not self._finish_from(form, start, near):
            reason = self._descend(descent, infinity)
        rays.is_last_resort = bool(reason)
        if bounds.closed or (reason and settles(descent)):
            reason = None
        if infinity and self._may_go_on() and bounds.errors.attained is None:
            with suppress(LimitReached):
                if infinity.never_attained(descent):
                    bounds.errors = Errors(attained=False)
        return reason

    def _finish_from(self, form: Form, start: list[Fraction], near: Mapping[str, Fraction]) -> bool:
        centre = centre_near(form, start, near, self.monitor)
        solution = centre and shortcut(form, centre, self.target, self.monitor)
        if solution and self._certify(form, solution):
            return True
        self.monitor.add("the fast method's iterations, since Newton's method failed from the given point")
        return False

    def _descend(self, descent: Descent, infinity: Infinity | None) -> str | None:
        bounds, form = self.bounds, descent.form
        if len(form.bounds) < 2 * len(form.variables):
            self.monitor.add("an artificial box, for the iterations only")

        # The way to an optimum at infinity is long, and its asymptotes are cheaper. But as a rule a norm has
        # none, so those are sought only once a proof has failed.
        drifts = descent.to(SHALLOW) is Stop.ARRIVED and descent.is_far_out
        if drifts and infinity and infinity.has_tails and infinity.closes(descent, objective_only=True):
            return None
        for solution in solutions(descent, self.target):
            if self._certify(form, solution):
                return None
            if infinity and descent.is_far_out:
                infinity.rays.is_last_resort = bounds.lower is None
                if infinity.closes(descent):
                    return None
        if descent.stop is not Stop.ARRIVED:
            return _RAN_OFF if descent.stop is Stop.PRESSED else _BROKE_DOWN
        if bounds.lower is not None:
            return "the bounds that were certified do not agree to the digits asked for"
        far = "; the iterates did not come to rest, and no asymptote was found along their way"
        return f"no multipliers were found that certify a bound on the optimum{far * descent.is_far_out}"

    def _may_go_on(self) -> bool:
        """Whether the user's own problem has closed bounds that leave more to be said."""
        return not self.nesting and self.bounds.closed and self.bounds.verdict is None

    def _examine(self, solved: tuple[Form, Solution] | None) -> None:
        """Certify what can be of x and the multipliers. The verdict stands even if no time is left for it."""
        problem, bounds = self.problem, self.bounds
        if not (self._may_go_on() and bounds.x and bounds.proof):
            return
        with suppress(LimitReached, Rejected, DomainError):
            self.monitor.poll("bounding the error of x")
            if solved:
                bounds.errors = certified_errors(problem, *solved, bounds.x)
            with precision(bounds.proof.bits or 128):
                if bounds.errors.attained is None and is_attained(problem, bounds.proof, bounds.tangents):
                    bounds.errors = Errors(attained=True)

    def _certify(self, form: Form, solution: Solution) -> bool:
        """Tighten the bounds with what a solution certifies, and tell whether the work is done."""
        problem, bounds = self.problem, self.bounds
        bounds.solved = form, solution
        self.monitor.poll("certifying the bound")
        if self.python_functions:
            x = form.onto_equalities(solution.decimals(solution.x))
            with precision(solution.bits):
                value = Jets(form.functions(solution.bits).objective, numbers(x, solution.bits)).values
            y = {name: problem.sign * y for name, y in form.multipliers(solution.weights).items()}
            bounds.estimate = solution.decimals(value)[0] + form.objective.constant, named(problem, x), y
            return True
        if exact := exact_certificate(problem, form, solution, self.monitor):
            bounds.verdict = exact
            return True
        feasible = (
            x for x in candidates(form, solution) if bounds.offer_point(named(problem, x), solution.bits)
        )
        next(feasible, None)
        bounds.offer_proof(prove_from(problem, form, solution, "optimal", self.monitor))
        while not bounds.closed and next(feasible, None):
            pass
        self._examine(bounds.solved)
        return bounds.closed
