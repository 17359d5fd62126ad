"""Assumptions 2.1 to 2.5 on one problem, as it is written but for its equalities."""

from flint import fmpq_mat

from ...convexity.bounds.feasible import bounding_box
from ...harmonic import is_strictly_convex
from ...method.form import StandardForm
from ...method.preparation import Setup
from ...method.preparation.phase_one import NoInteriorError
from ...model.conversions import to_fmpq
from ...model.numbers import exact_text
from ...model.problem import Problem
from ...sampling.optimum import NoOptimumError, Optimum
from .report import Assumption, AssumptionStatus

_STATEMENTS = {
    1: "the optimum is known, and attained",
    2: "the functions are harmonically convex",
    3: "a strictly feasible point exists",
    4: "the feasible set is bounded",
    5: "a function is strictly convex, or the gradients span",
}

#: A status and the evidence for it.
_Assessment = tuple[AssumptionStatus, str]


def _optimum(setup: Setup, optimum: Optimum) -> _Assessment:
    value = optimum.text(setup.problem.sign)
    if optimum.lower is None:
        estimated = f"it is estimated to be {value}, without a certificate"
        return "not shown" if setup.radius else "appears to hold", estimated
    known = f"it is {value}, certified" + (" exactly" if optimum.is_exact else "")
    if optimum.attained or optimum.is_exact:
        return "holds", known
    if setup.radius:
        return "not shown", f"{known}; no optimal point is certified, and there may be none"
    return "appears to hold", f"{known}; that an optimal point exists is not certified"


def _harmonic(setup: Setup, why_none: str | None) -> _Assessment:
    harmonic = setup.harmonic
    if why_none:
        return "fails", f"no λ exists: {why_none}"
    if setup.lam is None:
        return "not shown", f"no λ was found: {harmonic.reason}"
    lam = f"λ = {exact_text(setup.lam)}"
    if setup.unproved_lam:
        derived = "" if setup.derived is None else f"; {exact_text(setup.derived)} is certified"
        return "appears to hold", f"{lam} is stated, and the run does not contradict it{derived}"
    if harmonic.assumed:
        return "appears to hold", f"{lam} rests on the word of a Python function"
    where = "the whole space" if harmonic.everywhere else "the feasible set"
    exempt = "; a matrix inequality needs no λ" if setup.form.matrices else ""
    return "holds", f"{lam} on {where}{exempt}"


def _slater(setup: Setup) -> _Assessment:
    if setup.has_interior:
        point = setup.form.lift_exactly(setup.start)
        text = ", ".join(exact_text(point[name]) for name in setup.problem.variables[:9])
        named = f"({text})" if len(text) <= 40 and len(point) <= 9 else "the first iterate"
        return "holds", f"{named} is strictly feasible"
    return "appears to fail", "some inequalities seem to hold with equality at every feasible point"


def _bounded(setup: Setup) -> _Assessment:
    if not setup.is_bounded:
        return "appears to fail", "no analytic centre was found, so a constraint was added as in Section 4"
    if all(interval.is_bounded for interval in bounding_box(setup.problem).values()):
        return "holds", "the constraints imply bounds on every variable"
    return "appears to hold", "its analytic centre was found numerically"


def _nondegenerate(form: StandardForm) -> _Assessment:
    if not form.n:
        return "holds", "no variable is free"
    problem = Problem(
        minimize=form.objective, subject_to=[f >= 0 for f in form.slacks], variables=form.variables
    )
    functions = (form.objective, *(-slack for slack in form.slacks))
    rows = [[f.linear.get(name, 0) for name in form.variables] for f in functions if f.is_affine]
    if rows and fmpq_mat([[to_fmpq(c) for c in row] for row in rows]).rank() == form.n:
        return "holds", "the gradients of the linear functions span the space"
    if any(not f.is_affine and is_strictly_convex(f, problem) for f in functions):
        return "holds", "a function is strictly convex"
    return "not shown", "it is not needed: Assumptions 2.2 and 2.4 make the Newton matrix positive definite"


def _assumption(number: int, finding: _Assessment) -> Assumption:
    return Assumption(f"assumption-2.{number}", _STATEMENTS[number], *finding)


def assess(setup: Setup, optimum: Optimum, why_no_constant: str | None) -> tuple[Assumption, ...]:
    """Each assumption, with its evidence."""
    findings = (
        _optimum(setup, optimum),
        _harmonic(setup, why_no_constant),
        _slater(setup),
        _bounded(setup),
        _nondegenerate(setup.form),
    )
    return tuple(_assumption(number, finding) for number, finding in enumerate(findings, 1))


def unassessed(error: Exception) -> tuple[Assumption, ...]:
    """The assumptions where there was no run, with the one that prevented it if that is known."""
    findings: dict[int, _Assessment] = dict.fromkeys(_STATEMENTS, ("not shown", "there was no run"))
    if isinstance(error, NoOptimumError):
        findings[1] = "fails", str(error)
    elif isinstance(error, NoInteriorError):
        findings[3] = "appears to fail", str(error)
    return tuple(_assumption(number, finding) for number, finding in findings.items())
