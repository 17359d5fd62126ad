"""What each verdict claims, and the check of that claim from the problem alone."""

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, fields
from fractions import Fraction

from ..diagnosis import require_convex
from ..errors import DomainError, NotConvexError
from ..model.expression import Expr
from ..model.numbers import shorten
from ..model.problem import Problem
from ..turns import exclusive, precision
from .duality import dual_bound
from .format import Certificate, Semidefinite
from .sides import domain_constraints
from .values import Point, Rejected, require

#: For each status, the fields that must be stated and those that may be.
_TANGENTS = {
    "point",
    "negligible",
    "smoothing",
    "balance",
    "bits",
    "lifted",
    "asymptote",
    "norms",
    "matrices",
}
_CONVEX_FORM = {"substituted", "cones"}
_FIELDS = {
    "optimal": ({"lower", "upper", "x"}, {"exact", "multipliers", "identities", "witnesses", *_TANGENTS}),
    "infeasible": ({"multipliers"}, _TANGENTS),
    "unbounded": ({"x", "ray"}, {"bits", "identities", "witnesses", "ray_witnesses"}),
}


@dataclass(frozen=True)
class Check:
    """Whether a certificate is valid, with what it shows or the step at which it fails."""

    valid: bool
    reason: str

    def __bool__(self) -> bool:
        return self.valid


@exclusive()
def check(problem: Problem, certificate: Certificate) -> Check:
    """Verify a certificate in exact rationals and Arb balls.

    Raises NotConvexError if the problem cannot be shown to be convex.
    """
    try:
        convex = _convex_form(problem, certificate)
    except Rejected as error:
        return Check(False, str(error))
    region = require_convex(convex)
    try:
        require(not region.assumed, "nothing can be certified of a problem that holds a Python function")
        _check_fields(certificate)
        with _precision([problem, convex], certificate):
            proof = {"optimal": _optimal, "infeasible": _infeasible, "unbounded": _unbounded}
            return Check(True, proof[certificate.status](problem, convex, certificate))
    except Rejected as error:
        return Check(False, str(error))
    except NotConvexError as error:
        return Check(False, f"once the problem is lifted, {error.cause}")
    except DomainError as error:
        return Check(False, f"a function cannot be evaluated where the proof needs it: {error}")


def _convex_form(problem: Problem, certificate: Certificate) -> Problem:
    """A problem with the same feasible points, and the same objective at each."""
    if certificate.substituted is None and certificate.cones is None:
        return problem
    from ..convexity.equivalent import ConvexForm

    target = ConvexForm(problem, certificate.substituted or {}, certificate.cones or {}).target
    try:
        require_convex(target)
    except NotConvexError as error:
        raise Rejected(f"once the problem is rewritten, {error.cause}") from None
    return target


def _precision(problems: list[Problem], certificate: Certificate) -> AbstractContextManager[None]:
    is_exact = all(p.kind in ("LP", "QP", "QCQP", "SDP") for p in problems) and certificate.balance is None
    return nullcontext() if is_exact else precision(certificate.bits or 128)


def _relaxed(problem: Problem, certificate: Certificate) -> Problem:
    """The problem that the multipliers speak of. Each feasible point gives it one of equal objective."""
    if not certificate.lifted:
        require(problem.kind != "nonsmooth", "a problem with abs, max or min needs a lifted certificate")
        return problem
    from ..convexity.epigraph import epigraph

    return epigraph(problem, norms=True).target


def _check_fields(certificate: Certificate) -> None:
    status = certificate.status
    require(status in _FIELDS, f"the status {shorten(status)!r} is not optimal, infeasible or unbounded")
    needed, allowed = _FIELDS[status]
    stated = {f.name for f in fields(certificate) if getattr(certificate, f.name) is not None} - {"status"}
    require(needed <= stated, f"the status {status} needs {', '.join(sorted(needed - stated))}")
    extra = stated - needed - allowed - _CONVEX_FORM
    require(not extra, f"the status {status} does not go with {', '.join(sorted(extra))}")


def _within(f: Expr, x: Point, lower: Fraction | None, upper: Fraction | None) -> bool:
    return any(
        (lower is None or lower <= low) and (upper is None or high <= upper) for low, high in x.enclosures(f)
    )


def feasible_point(problem: Problem, certificate: Certificate) -> Point:
    """x, once it is known to meet every constraint and to lie in the domain of each."""
    given = certificate.x or {}
    x = Point(given, problem.index, "x", identities=bool(certificate.identities))
    for name in problem.variables:
        require(name in given, f"x gives no value for {shorten(name)!r}")
    for c in problem.constraints:
        if not _within(c.body, x, c.lower, c.upper):
            require(False, f"x is not shown to meet the constraint {shorten(c.name)}: {shorten(repr(c))}")
    _check_matrices(problem, x, certificate.witnesses)
    return x


def _check_matrices(
    problem: Problem, x: Point, witnesses: Mapping[str, Semidefinite] | None, *, slope: bool = False
) -> None:
    if problem.matrix_inequalities or witnesses:
        from .matrices import check_semidefinite

        check_semidefinite(problem, x, witnesses or {}, slope=slope)


def _optimal(problem: Problem, convex: Problem, certificate: Certificate) -> str:
    lower, upper = certificate.lower, certificate.upper
    assert lower is not None and upper is not None
    x = feasible_point(problem, certificate)
    require(_within(problem.objective, x, lower, upper), "the objective at x is not between lower and upper")
    side, needed = ("lower", lower) if problem.sense == "minimize" else ("upper", -upper)
    bound = dual_bound(_relaxed(convex, certificate), certificate, needed)
    require(needed <= bound, f"the multipliers do not certify {side}")
    if certificate.exact is None:
        return "x is feasible, and both its objective and the optimum lie between lower and upper"
    require(lower == certificate.exact == upper, "exact is not equal to both lower and upper")
    return "x is feasible and optimal, and the optimum is exact"


def _infeasible(_: Problem, convex: Problem, certificate: Certificate) -> str:
    problem, multipliers = _relaxed(convex, certificate), certificate.multipliers or {}
    for c in problem.constraints:
        if c.lower is not None and c.upper is not None and c.lower > c.upper and multipliers.get(c.name):
            return f"the constraint {shorten(c.name)} has its lower bound above its upper bound"
    bound = dual_bound(problem, certificate, Fraction(0))
    if bound == 0 and certificate.balance is None:
        # 0 ≥ 0 is a contradiction too, if one of the inequalities that add up to it is strict.
        contradiction = any(
            strict and multipliers.get(name) for name, (_, strict) in domain_constraints(problem).items()
        )
    else:
        contradiction = bound > 0
    require(contradiction, "the multipliers do not add up to a contradiction")
    return "no point is feasible: the multipliers add the constraints up to a contradiction"


@exclusive()
def contradiction(problem: Problem, certificate: Certificate) -> Fraction:
    """The g for which a valid certificate of infeasibility shows 0 ≥ g; 0 if it rests on crossed bounds."""
    convex = _convex_form(problem, certificate)
    try:
        with _precision([problem, convex], certificate):
            return dual_bound(_relaxed(convex, certificate), certificate, Fraction(0))
    except Rejected:
        return Fraction(0)


def _unbounded(problem: Problem, convex: Problem, certificate: Certificate) -> str:
    from .growth import check_ray

    x = feasible_point(problem, certificate)
    next(x.enclosures(problem.objective))  # raises DomainError unless it has a value
    check_ray(convex, x, ray := Point(certificate.ray or {}, problem.index, "ray"))
    _check_matrices(problem, ray, certificate.ray_witnesses, slope=True)
    return "the ray from x is feasible, and the objective has no bound along it"
