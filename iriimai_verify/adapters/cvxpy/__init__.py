"""CVXPY models, solved with a certificate. Importing this registers ``problem.solve(method="iriimai")``."""

import warnings
from dataclasses import replace
from typing import Any

try:
    import cvxpy as cp
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "this needs CVXPY: pip install 'iriimai-verify[cvxpy]'", name="cvxpy"
    ) from error

from ...diagnosis import require_convex
from ...errors import InputError, NotConvexError
from ...model.limits import checked_digits
from ...model.matrices import Floats
from ...model.problem import Problem
from ...solver.arrays import solve_data
from .answers import NAME, Answer, fill_in
from .builder import Options
from .closure import are_positive, vanishing
from .refusals import require_supported
from .translation import Translation

__all__ = ["Answer", "answer", "solve", "to_problem"]

#: CVXPY's options for its own compilation and solvers, which take no part.
_IGNORED = ("solver", "warm_start", "enforce_dpp", "ignore_dpp", "canon_backend", "solver_verbose", "bibtex")
_REFUSED = ("qcp", "nlp", "requires_grad")


def _translate(model: Any, options: Options, time_limit: float | None = None) -> Translation:
    """The model as it is written, or else with new variables between its atoms, as CVXPY itself has them."""
    require_supported(model, options.gp)
    translation = Translation(model, options)
    while zeros := vanishing(translation.problem, translation.build.denominators, time_limit):
        options = replace(options, vanishing={*options.vanishing, *zeros})
        translation = Translation(model, options)
    try:
        require_convex(translation.problem)
    except NotConvexError as refusal:
        if options.gp:
            raise
        translation = Translation(model, replace(options, lifted=True))
        try:
            require_convex(translation.problem)
        except NotConvexError:
            raise refusal from None
    return translation


def to_problem(model: Any, *, gp: bool = False, floats: Floats = "decimal") -> Problem:
    """A CVXPY problem as a `Problem`, at the present values of its parameters, without solving it."""
    return _translate(model, Options(floats, gp)).problem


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
    in its `linprog`. `verbose` prints the translation's size and the result.
    """
    checked_digits(digits)
    for name, value in others.items():
        if name not in _IGNORED and (value or name not in _REFUSED):
            raise InputError(f"the method {NAME!r} does not take the option {name}")
    translation = _translate(model, Options(floats, gp), time_limit)
    limits = {"digits": digits, "time_limit": time_limit, "max_iterations": max_iterations}
    problem, result = solve_data(translation.problem, repair, limits)
    denominators = translation.build.denominators
    if verbose:
        print(problem, result, sep="\n")
    if result.status == "infeasible" and not are_positive(problem, denominators, time_limit):
        raise cp.SolverError(
            f"{NAME} reached no verdict: no point is feasible unless a denominator of quad_over_lin, "
            "rel_entr, kl_div, harmonic_mean or ExpCone is 0 there"
        )
    if result.remark:
        warnings.warn(f"the status is {result.status}, but {result.remark}", stacklevel=3)
    if result.attained is False:
        warnings.warn("the optimal value is not attained: the variables only come near it", stacklevel=3)
    fill_in(model, Answer(problem, result, translation.variables, gp), translation.duals)
    return float(model.value)


def answer(model: Any) -> Answer:
    """The `Problem` and the `Result` behind a model's last solve."""
    found = getattr(getattr(model, "solver_stats", None), "extra_stats", None)
    if not isinstance(found, Answer):
        raise InputError(f"the model's last solve was not with method={NAME!r}")
    return found


cp.Problem.register_solve(NAME, solve)
