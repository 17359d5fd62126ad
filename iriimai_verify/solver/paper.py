"""``method="paper"``: the paper's algorithm finds the point, and the usual finish certifies it."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from math import isfinite
from typing import Any

from ..errors import AssumptionError, DomainError, FalsePremiseError
from ..method.run import Estimate, estimate
from ..method.step import Step
from ..model.conversions import from_mpf
from ..model.problem import Problem
from .monitor import Monitor
from .result import Finding


def _unproved(at: Estimate | Step) -> Finding:
    x: dict[str, Fraction] = {name: from_mpf(value) for name, value in at.x.items()}
    return Finding(objective=from_mpf(at.objective), x=x)


def _run(problem: Problem, digits: int, monitor: Monitor, rules: Mapping[str, Any]) -> Estimate:
    def on_step(step: Step) -> None:
        monitor.salvage = lambda: _unproved(step)
        objective, bound = (problem.sign * float(value) for value in (step.objective, step.b))
        if step.k:
            monitor.iteration("the paper's method", objective, bound if isfinite(bound) else None)

    def run(stated: Problem) -> Estimate:
        return estimate(
            stated, digits=digits, on_step=on_step, watch=lambda _: monitor.poll("preparing"), **rules
        )

    try:
        return run(problem)
    except FalsePremiseError as error:
        monitor.false_premises.append(str(error))
        return run(problem.replace(start=None, optimum=None, harmonic_constant=None))


def solve_by_the_paper(problem: Problem, digits: int, monitor: Monitor, rules: Mapping[str, Any]) -> Finding:
    """The outcome of finishing from the paper's last iterate, or that iterate alone if that fails."""
    try:
        found = _run(problem, digits, monitor, rules)
    except (AssumptionError, DomainError) as error:
        return Finding(reason=f"the paper's method cannot go on: {error}; the fast method may settle this")
    for phrase in found.added:
        monitor.add(phrase)
    guess = _unproved(found)
    monitor.salvage = lambda: guess
    if problem.kind in ("LP", "QP"):
        from . import linear

        outcome = linear.finish(problem, guess.x, monitor)
    else:
        from . import curved

        outcome = curved.finish(problem, guess.x, digits, monitor)
    return outcome if outcome.certificate else replace(outcome, objective=guess.objective, x=guess.x)
