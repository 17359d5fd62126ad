"""The steps of a solve: translate, compare with the model, solve, compare again, and fill in the model."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from ...diagnosis import require_convex
from ...errors import InputError, LimitReached, NotConvexError
from ...model.matrices import Floats
from ...model.problem import Problem
from ...solver import Result
from ...solver.deadline import within
from ...solver.driver import solve_built
from ...solver.monitor import INTERRUPTED, OUT_OF_TIME, deadline_after, time_left
from .answers import NAME, fill_in, no_verdict
from .comparison.agreement import ModelComparison
from .refusals import require_supported
from .translation.builder import Options
from .translation.closure import are_definite_at, are_positive, can_be_definite
from .translation.trees import translate

_T = TypeVar("_T")

#: CVXPY's options for its own compilation and solvers, which take no part.
_IGNORED = ("solver", "warm_start", "enforce_dpp", "ignore_dpp", "canon_backend", "solver_verbose", "bibtex")
#: Those that may be given only as False.
_REFUSED = ("qcp", "nlp", "requires_grad")
#: Seconds past the time limit in which a verdict that came just in time may be compared with the model.
_TIME_TO_CONFIRM = 2.0


def _compared(model: Any, options: Options) -> ModelComparison:
    require_supported(model, options.gp)
    comparison = ModelComparison(translate(model, options))
    comparison.hold_at_random_points()
    return comparison


def _as_written_or_lifted(options: Options, attempt: Callable[[Options], _T]) -> _T:
    """If the model is not shown convex as written, put new variables between its atoms, as CVXPY does."""
    try:
        return attempt(options)
    except NotConvexError as refusal:
        try:
            return attempt(replace(options, lifted=True))
        except NotConvexError:
            raise refusal from None


def to_problem(model: Any, *, gp: bool = False, floats: Floats = "decimal") -> Problem:
    """A CVXPY problem as a `Problem`, at the present values of its parameters, without solving it."""

    def convex(options: Options) -> Problem:
        problem = _compared(model, options).rewriting.target
        require_convex(problem)
        return problem

    return _as_written_or_lifted(Options(floats, gp), convex)


def _confirmed(comparison: ModelComparison, result: Result) -> Result:
    """The result, less what may not hold of the model, since the two differ in some boundary points."""
    assert result.certificate is not None
    comparison.hold_at_the_answer(result.certificate, repaired=result.repaired is not None)
    rewriting = comparison.rewriting
    problem = result.repaired or rewriting.target
    if result.status == "infeasible" and not are_positive(problem, rewriting.open_denominators):
        raise no_verdict(
            "no point is feasible unless a denominator of quad_over_lin, "
            "rel_entr, kl_div, harmonic_mean or ExpCone is 0 there"
        )
    if rewriting.inverted and result.status != "infeasible":
        is_in_the_model = are_definite_at(problem, rewriting.inverted, result.certificate.x or {})
        if not (is_in_the_model or can_be_definite(problem, rewriting.inverted)):
            raise no_verdict("no feasible point was found at which the matrix of matrix_frac is definite")
        if result.attained and not (is_in_the_model and result.exact_x):
            return replace(result, _outcome=replace(result._outcome, attained=None))
    if result.attained is False:
        # CVXPY's domain of log(x) holds x = 0, so the model has a value there if the entry is not used.
        has_unused_entries = any(c.implied for c in problem.constraints)
        if has_unused_entries or not are_positive(problem, rewriting.open_denominators):
            return replace(result, _outcome=replace(result._outcome, attained=None))
    return result


def solve(
    model: Any,
    *,
    digits: int = 50,
    gp: bool = False,
    floats: Floats = "decimal",
    repair: bool = False,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    verbose: bool = False,
    **others: Any,
) -> float:
    """What ``model.solve(method="iriimai", ...)`` calls. It fills in the model, and returns its value.

    `digits`, `time_limit` and `max_iterations` are as in the package's `solve`, and `floats` and `repair` as
    in its `linprog`. The time limit covers the translation too. `verbose` prints the translation's size and
    the result. A `solver` is ignored, since libraries that are built on CVXPY always pass one.
    """
    comparisons: list[ModelComparison] = []

    def solved(options: Options) -> Result:
        def translated() -> Problem:
            comparisons.append(_compared(model, options))
            return comparisons[-1].rewriting.target

        limits: dict[str, Any] = {"time_limit": time_left(until), "max_iterations": max_iterations}
        return solve_built(translated, digits=digits, repair=repair, **limits)

    until = deadline_after(time_limit)
    for name, value in others.items():
        if name not in _IGNORED and (value or name not in _REFUSED):
            raise InputError(f"the method {NAME!r} does not take the option {name}")
    result = _as_written_or_lifted(Options(floats, gp), solved)
    if result.status == "limit" and not result.x:
        raise no_verdict(result.reason)
    comparison = comparisons[-1]
    try:
        if result.certificate:
            result = within(until and until + _TIME_TO_CONFIRM, lambda: _confirmed(comparison, result))
    except (LimitReached, KeyboardInterrupt) as stop:
        reason = INTERRUPTED if isinstance(stop, KeyboardInterrupt) else OUT_OF_TIME
        raise no_verdict(f"{reason} while the answer was being compared with the model") from None
    if verbose:
        print(result.repaired or comparison.rewriting.target, result, sep="\n")
    if result.remark:
        warnings.warn(f"the status is {result.status}, but {result.remark}", stacklevel=3)
    if result.attained is False:
        warnings.warn("the optimal value is not attained: the variables only come near it", stacklevel=3)
    fill_in(comparison.rewriting, result)
    return float(model.value)
