"""From our result back to CVXPY's values, duals and status."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solution import Solution
from scipy import sparse

from ...errors import InputError
from ...model.arithmetic import Context, Real, context
from ...model.problem import Problem
from ...solver import Result
from .arrays import Array
from .rewriting import ModelRewriting

NAME = "iriimai"


def _context(result: Result) -> Context:
    return context(result.digits + 5)


@dataclass(frozen=True)
class Answer:
    """What a solve leaves in ``solver_stats.extra_stats``."""

    #: The translation that was solved. The certificate speaks of it.
    problem: Problem
    result: Result
    #: By variable id, its value, or None if the result has no point.
    _point: Mapping[int, Array | None] = field(repr=False)

    @property
    def objective(self) -> Real | None:
        """The model's optimum. For a geometric program, `result` has its logarithm."""
        value = self.result.objective
        return _context(self.result).exp(value) if self.problem.logarithmic and value is not None else value

    def value(self, variable: Any) -> Any:
        """A CVXPY variable's value in mpmath numbers: one number, or an array of the variable's shape."""
        if not isinstance(variable, cp.Variable) or variable.id not in self._point:
            raise InputError("value takes a variable of the problem that was solved")
        values = self._point[variable.id]
        return None if values is None else values.copy()[()]


def answer(model: Any) -> Answer:
    """The `Problem` and the `Result` behind a model's last solve."""
    found = getattr(getattr(model, "solver_stats", None), "extra_stats", None)
    if not isinstance(found, Answer):
        raise InputError(f"the model's last solve was not with method={NAME!r}")
    return found


def no_verdict(reason: str | None) -> Exception:
    """The error of a solve that leaves the model as it was."""
    error: Exception = cp.SolverError(f"{NAME} reached no verdict: {reason}")
    return error


def _status(result: Result) -> str:
    """Only a certified verdict gets a status that CVXPY's users take for one."""
    if result.status in ("optimal", "infeasible", "unbounded"):
        return result.status
    if result.x and result.status == "limit":
        return "user_limit"
    if result.x and result.lower is not None and result.upper is not None:
        return "optimal_inaccurate"
    raise no_verdict(result.reason)


def _primal(answer: Answer, variable: Any) -> Any:
    values = np.array(answer.value(variable), float)
    return sparse.diags_array(values.diagonal()) if variable.attributes["diag"] else values


def _unpack(model: Any, solution: Any) -> None:
    """CVXPY would evaluate the objective in floats, which can lose every digit or meet a singular matrix."""
    # It takes a solution from a chain of reductions, of which it asks only these two things.
    chain = SimpleNamespace(invert=lambda found, _: found, solver=SimpleNamespace(name=lambda: NAME))
    objective = model.objective
    if not math.isnan(solution.opt_val):
        model._objective = SimpleNamespace(value=solution.opt_val, variables=objective.variables)
    try:
        with np.errstate(all="ignore"):
            model.unpack_results(solution, chain, None)
    finally:
        model._objective = objective


def fill_in(rewriting: ModelRewriting, result: Result) -> None:
    """Give the model its status, value, variables and duals."""
    model, status, sense = rewriting.source, _status(result), rewriting.target.sign
    point = rewriting.point(result.x, _context(result)) if result.x else dict.fromkeys(rewriting.variables)
    answer = Answer(result.repaired or rewriting.target, result, point)
    if status in ("infeasible", "unbounded"):
        value, primal = sense * (math.inf if status == "infeasible" else -math.inf), {}
        value = math.exp(value) if answer.problem.logarithmic else value
    else:
        value = math.nan if answer.objective is None else float(answer.objective)
        primal = {variable.id: _primal(answer, variable) for variable in model.variables()}
    statistics = {cp.settings.SOLVE_TIME: result.seconds, cp.settings.NUM_ITERS: result.iterations}
    solution = Solution(status, value, primal, {}, statistics | {cp.settings.EXTRA_STATS: answer})
    _unpack(model, solution)
    # An optimum has duals even if the translation has no rows, as when every limit is infinite.
    has_duals = bool(result.multipliers) or status == "optimal"
    for constraint in model.constraints:
        parts = rewriting.multipliers(constraint, result.multipliers, 1 if status == "infeasible" else sense)
        for dual, part in zip(constraint.dual_variables, parts, strict=True):
            dual.save_value((part if part.ndim else float(part)) if has_duals else None)
        if has_duals:
            solution.dual_vars[constraint.id] = constraint.dual_value
