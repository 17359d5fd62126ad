"""Solve a rewriting of a problem, and answer in the problem's own variables and constraints."""

from collections.abc import Callable
from dataclasses import replace

from ..certificate import Certificate, check
from ..convexity.epigraph import Epigraph, epigraph
from ..convexity.proof import Obstacle, convex_region
from ..convexity.rewriting import Rewriting, Vector
from ..diagnosis import require_convex
from ..errors import NotConvexError
from ..model.problem import Problem
from .monitor import Monitor
from .result import Finding

#: Gives the certificate of a rewriting's source for one of its target, or None if there is none.
Carry = Callable[[Certificate], Certificate | None]


def mapped_back(rewriting: Rewriting, outcome: Finding, carry: Carry) -> Finding:
    """An outcome of the target as one of the source, for two problems with the same optimum."""
    proof = outcome.certificate
    x = outcome.x or (proof and proof.x) or {}
    found = replace(
        outcome,
        certificate=proof and carry(proof),
        x=rewriting.point(x),
        multipliers=rewriting.multipliers(outcome.multipliers, x),
    )
    if not rewriting.keeps_multiplier_error:
        found = replace(found, multiplier_error=None)
    return found if rewriting.keeps_optimal_points else replace(found, x_error=None, attained=None)


def through(rewriting: Rewriting, find: Callable[[], Finding], carry: Carry, monitor: Monitor) -> Finding:
    """The source's outcome, where `find` gives the target's. What a limit leaves is mapped back too."""
    monitor.salvage = Finding
    try:
        return mapped_back(rewriting, find(), carry)
    finally:
        salvage = monitor.salvage
        monitor.salvage = lambda: mapped_back(rewriting, salvage(), carry)


def through_convex_form(problem: Problem, find: Callable[[Problem], Finding], monitor: Monitor) -> Finding:
    """What `find` makes of the problem, or of an equal one if it is not convex as written."""
    if not isinstance(convex_region(problem), Obstacle):
        return find(problem)
    from ..convexity.equivalent import convex_form
    from ..diagnosis.refusal import refusal

    form = convex_form(problem)
    if isinstance(form, Obstacle):
        raise refusal(problem, form)
    for phrase in form.phrases:
        monitor.add(phrase)

    def carry(proof: Certificate) -> Certificate:
        return replace(proof, substituted=form.substituted or None, cones=form.cones or None)

    def found() -> Finding:
        outcome = find(form.target)
        is_infeasible = outcome.certificate and outcome.certificate.status == "infeasible"
        return replace(outcome, x={}) if is_infeasible else outcome

    return through(form, found, carry, monitor)


def through_epigraph(problem: Problem, find: Callable[[Rewriting], Finding], monitor: Monitor) -> Finding:
    """What `find` makes of the smooth relaxation. Failing that, a smooth problem is tried as it stands."""
    lifting = epigraph(problem, norms=True)
    if lifting.target is not problem:
        outcome = _lifted(lifting, find, monitor)
        if outcome.certificate or problem.kind == "nonsmooth":
            return outcome
    return find(Rewriting(problem, problem))


def _lifted(lifting: Epigraph, find: Callable[[Rewriting], Finding], monitor: Monitor) -> Finding:
    def carry(proof: Certificate) -> Certificate:
        if proof.status != "unbounded":
            proof = replace(proof, point=proof.x if proof.point is None else proof.point, lifted=True)
        x, ray = proof.x and lifting.point(proof.x), proof.ray and lifting.point(proof.ray)
        return replace(proof, x=x, ray=ray)

    try:
        require_convex(lifting.target)
    except NotConvexError as error:
        return Finding(reason=f"with a variable in place of each abs, max and min, {error.cause}")
    count = len(lifting.arguments)
    monitor.add(f"{count} variable{'s' * (count != 1)} in place of abs, max, min or a norm")
    outcome = through(lifting, lambda: find(lifting), carry, monitor)
    return outcome if outcome.certificate else _along_a_ray(lifting.source, outcome.x) or outcome


def _along_a_ray(problem: Problem, x: Vector) -> Finding | None:
    """A ray of the problem can be a curve of the relaxation, as for max(-log(x), -x). Try the way x went."""
    size = max(map(abs, x.values()), default=0)
    if size < 10**6:
        return None
    ray = {name: (value / size).limit_denominator(1000) for name, value in x.items()}
    proof = Certificate("unbounded", x=x, ray=ray)
    return Finding(proof) if check(problem, proof).valid else None
