"""Bring a problem under the paper's assumptions, as Section 4 describes, adding no more than it needs."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import fmpq_mat

from ...algebra.semidefinite import is_definite
from ...diagnosis import require_convex
from ...errors import AssumptionError, FalsePremiseError
from ...harmonic import Harmonic, harmonic_constant
from ...model.arithmetic import Multiprecision
from ...model.constraint import Constraint, MatrixInequality
from ...model.conversions import to_fmpq, to_mpf
from ...model.evaluation import exact_value
from ...model.expression import Expr
from ...model.numbers import exact_text, shorten
from ...model.problem import Problem
from ...turns import exclusive
from ..form import StandardForm, slacks_of, standard_form
from ..loop import shared_context
from .centre import find_centre
from .phase_one import (
    NoInteriorError,
    Point,
    Watcher,
    ball_slack,
    beside,
    domain_slacks,
    find_interior,
    off_kinks,
    rounded_up,
    values_at,
)
from .smoothing import Smoothing

#: The Newton matrix is dense and in mpmath. Beyond this order it takes gigabytes, and minutes a step.
MOST_VARIABLES = 600
#: The same goes for a matrix inequality, each of whose pivots has a dense Hessian.
_LARGEST_ORDER = 30

_DEFINED = "where a function is defined"


def require_small(problem: Problem, most: int = MOST_VARIABLES) -> None:
    """Refuse a problem that keeps more than `most` variables even if its equalities are independent."""
    for c in problem.matrix_inequalities:
        if c.order > _LARGEST_ORDER:
            raise AssumptionError(
                f"the problem is too large for dense matrices in mpmath: {shorten(c.name)} has the order "
                f"{c.order:,}, and the limit is {_LARGEST_ORDER}"
            )
    n, equalities = len(problem.variables), sum(constraint.is_equality for constraint in problem.constraints)
    if n - equalities > most or n > 10 * most:
        raise AssumptionError(
            f"the problem is too large for dense matrices in mpmath: it has {n:,} variables and "
            f"{equalities:,} equalities, and the limit is {most:,} more variables than equalities, "
            f"or {10 * most:,} in all"
        )


@dataclass(frozen=True)
class Setup:
    """A problem ready for the algorithm.

    `working` is `problem` with the constraints that `added` describes, and `form` is `working` in the
    paper's form. `has_interior` and `is_bounded` say whether `problem` itself met Assumptions 2.3 and
    2.4. `radius` is that of the artificial ball, if one was added; it is then the last slack.
    `centre` lies well inside, and is the `start` unless one is stated.
    """

    problem: Problem
    working: Problem
    form: StandardForm
    start: Point
    centre: Point
    added: tuple[str, ...]
    has_interior: bool
    is_bounded: bool
    radius: Fraction | None
    harmonic: Harmonic

    @property
    def derived(self) -> Fraction | None:
        """The harmonic constant that was derived for `working`, if any."""
        return self.harmonic.value

    @property
    def lam(self) -> Fraction | None:
        """The harmonic constant in use: the stated one, or else the derived one."""
        return self.problem.harmonic_constant or self.derived

    @property
    def unproved_lam(self) -> Fraction | None:
        """The stated harmonic constant, unless the derived one shows it to be valid."""
        stated = self.problem.harmonic_constant
        return stated if stated and (self.derived is None or stated < self.derived) else None

    def without_stated_lam(self) -> "Setup":
        """The same with the derived constant."""
        return replace(self, problem=self.problem.replace(harmonic_constant=None))


class _Working:
    """The problem with what has been added so far."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.added: list[str] = []
        self.add([], "")

    def add(self, constraints: Sequence[Constraint], why: str) -> None:
        if constraints:
            self.problem = self.problem.replace(subject_to=[*self.problem.constraints, *constraints])
        self.form = standard_form(self.problem)
        self.added += [f"{shorten(repr(constraint), 80)}, {why}" for constraint in constraints]
        if restored := self.form.slacks[len(self.form.slacks) - self.form.restored :]:
            self.add([slack >= 0 for slack in restored], _DEFINED)

    def add_domains(self) -> None:
        def direction(slack: Expr) -> Hashable:
            return slack.scaled(1 / max(map(abs, slack.linear.values()))).key

        known = {direction(slack) for slack in self.form.slacks if slack.is_affine}
        missing: dict[Hashable, Expr] = {}
        for function in (self.form.objective, *self.form.slacks):
            for slack in domain_slacks(function):
                if slack.is_affine and direction(slack) not in known:
                    missing.setdefault(direction(slack), slack)
        if missing:
            self.add([slack >= 0 for slack in missing.values()], _DEFINED)

    def interior_point(self, digits: int, watch: Watcher) -> Point:
        while True:
            try:
                return find_interior(self.form, digits, watch)
            except NoInteriorError as error:
                tight = [f for f in error.tight if f.is_affine and any(f is g for g in self.form.slacks)]
                if not tight:
                    raise
                for slack in tight:
                    if not slack.substitute(self.form.eliminated).is_number:
                        self.add([slack == 0], "which phase one found, numerically, to be a hidden equality")


def _is_definite_at(matrix: MatrixInequality, point: dict[str, Fraction]) -> bool:
    """Exactly, since rounding can give a singular matrix a positive last pivot."""
    values = fmpq_mat(matrix.order, matrix.order)
    for (i, j), u in matrix.entries.items():
        values[i, j] = values[j, i] = to_fmpq(exact_value(u, point))
    return is_definite(values)


def _stated_start(problem: Problem, form: StandardForm, start: dict[str, Fraction], digits: int) -> Point:
    point = tuple(start[name] for name in form.variables)
    for constraint in problem.constraints:
        if constraint.is_equality and exact_value(slacks_of(constraint)[0], start):
            raise FalsePremiseError(f"the stated start does not satisfy {shorten(repr(constraint))}")
    *values, objective = values_at(form, [*form.slacks, form.objective], point, digits)
    for label, slack, value in zip(form.labels, form.slacks, values, strict=True):
        if not (exact_value(slack, start) if slack.is_quadratic else value) > 0:
            constraint = next(c for c in problem.constraints if c.name == label)
            raise FalsePremiseError(f"the stated start is not strictly inside {shorten(repr(constraint))}")
    for matrix in form.matrices:
        if not _is_definite_at(matrix, start):
            raise FalsePremiseError(f"the stated start is not strictly inside {shorten(matrix.name)}")
    if objective == float("-inf"):
        raise FalsePremiseError("the objective is not defined at the stated start")
    if off_kinks(form, [form.objective, *form.slacks], point, digits) != point:
        raise FalsePremiseError("a function has no derivative at the stated start")
    return point


def _off_the_optimum(form: StandardForm, x: Point, digits: int) -> Point:
    """x, or a point beside it if x happens to minimise the objective, where there is no run to show."""
    ctx, x = shared_context(digits), off_kinks(form, [form.objective, *form.slacks], x, digits)
    jet = form.evaluator(form.objective, Multiprecision(ctx)).jet([to_mpf(ctx, c) for c in x])
    return x if any(jet.gradient.values()) else beside(form, x, digits)


@exclusive()
def prepare(
    problem: Problem, *, digits: int = 50, radius: Fraction | None = None, watch: Watcher = lambda here: None
) -> Setup:
    """Make the problem smooth, eliminate equalities, find or check a start, and bound an unbounded set.

    An unbounded set is first cut at a level of the objective, which loses no optimum. If it is still
    unbounded, a ball of the given radius is added, which may. `watch` sees every iterate on the way.
    """
    require_small(problem)
    require_convex(problem)
    smoothing = Smoothing(problem)
    replaced, problem = smoothing.phrases, smoothing.target
    require_small(problem)
    work = _Working(problem)
    stated = None if problem.start is None else _stated_start(work.problem, work.form, problem.start, digits)
    harmonic = harmonic_constant(problem)
    if harmonic.value is None:
        work.add_domains()
    dimension = work.form.n
    x = work.interior_point(digits, watch) if stated is None else stated
    has_interior = work.form.n == dimension

    centre = find_centre(work.form, x, digits, watch) if work.form.n else x
    is_bounded = centre is not None
    if centre is None and work.form.objective.variables:
        (value,) = values_at(work.form, [work.form.objective], x, digits)
        level = rounded_up(value + max(1, abs(value)))
        cut = problem.objective <= level if problem.sign > 0 else problem.objective >= -level
        work.add([cut], "a level of the objective that bounds the feasible set and loses no optimum")
        centre = find_centre(work.form, x, digits, watch)
    if centre is None:
        radius = radius or 100 * rounded_up(shared_context(20).one + int(max(map(abs, x))))
        ball: Expr = ball_slack(work.form.variables, x, radius)
        work.add([ball >= 0], f"an artificial ball of radius {exact_text(radius)}: no level set is bounded")
    else:
        radius = None
    centre = _off_the_optimum(work.form, centre or x, digits)
    return Setup(
        problem=problem,
        working=work.problem,
        form=work.form,
        start=centre if stated is None else stated,
        centre=centre,
        added=(*replaced, *work.added),
        has_interior=has_interior,
        is_bounded=is_bounded,
        radius=radius,
        harmonic=harmonic_constant(work.problem) if work.added else harmonic,
    )
