"""`linprog` with the arguments and the result of ``scipy.optimize.linprog``, solved exactly."""

import math
import warnings
from collections.abc import Iterable, Mapping
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult, OptimizeWarning

from ..errors import InputError
from ..model.constraint import Constraint
from ..model.conversions import to_float
from ..model.matrices import Floats, problem_from_matrices
from ..model.problem import Problem
from ..solver import Result
from ..solver.driver import solve_built

__all__ = ["linprog"]

_METHODS = ("highs", "highs-ds", "highs-ipm", "simplex", "revised simplex", "interior-point")
#: SciPy's options that tune its own solvers, and mean nothing to an exact one.
_IGNORED = {
    *("presolve", "autoscale", "rr", "rr_method", "tol", "bland", "pivot", "mast", "maxupdate", "sparse"),
    *("alpha0", "beta", "lstsq", "sym_pos", "cholesky", "pc", "ip", "permc_spec", "disp", "mip_rel_gap"),
    *("primal_feasibility_tolerance", "dual_feasibility_tolerance", "ipm_optimality_tolerance"),
    *("simplex_dual_edge_weight_strategy", "mip_max_nodes"),
}
_LIMITS = {"maxiter": "max_iterations", "time_limit": "time_limit"}
_ENDINGS = {
    "optimal": (0, "Optimization terminated successfully. The optimum is exact and certified."),
    "limit": (1, "A limit was reached."),
    "infeasible": (2, "The problem is infeasible. This is certified."),
    "unbounded": (3, "The problem is unbounded. This is certified."),
    "unproved": (4, "No verdict could be certified."),
}
_GROUPS = ("ineqlin", "eqlin", "lower", "upper")


def _limits(options: Mapping[str, Any] | None) -> dict[str, Any]:
    """The options as `solve` takes them. As in SciPy, one that cannot be used is a warning."""
    given = {name: value for name, value in (options or {}).items() if value is not None}
    if unknown := {name: value for name, value in given.items() if name not in _IGNORED | _LIMITS.keys()}:
        warnings.warn(f"Unrecognized options detected: {unknown}", OptimizeWarning, stacklevel=3)
    limits = {}
    for name, ours in _LIMITS.items():
        value = given.get(name, math.inf)
        if not (isinstance(value, Real) and float(value) >= 0):
            warnings.warn(f"The option {name} is ignored: it is {value!r}", OptimizeWarning, stacklevel=3)
        elif value != math.inf:  # SciPy takes a limit of 0, where `solve` needs a positive one.
            limits[ours] = max(int(given[name]), 1) if name == "maxiter" else max(float(value), 1e-9)
    return limits


def _vector(value: Any) -> Any:
    """A vector without its axes of length 1, and None for an empty one."""
    if isinstance(value, np.ndarray):
        value = np.asarray(value).squeeze()
    is_empty = isinstance(value, list | tuple | np.ndarray) and not np.size(value)
    return None if is_empty else value


def _row_count(A: Any) -> int | None:
    """The length of a matrix's first axis, or None if it has no axes."""
    shape = A.shape if hasattr(A, "shape") else np.array(A, object).shape
    return shape[0] if shape else None


def _rows(A: Any, b: Any) -> tuple[Any, Any]:
    """A matrix and its limits, each None if it is empty."""
    return None if _row_count(A) == 0 else A, _vector(b)


def _bounds(bounds: Any) -> tuple[Any, bool]:
    """The bounds with None for NaN, and whether one is an infinity that no number can meet."""
    if hasattr(bounds, "lb"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    pairs = np.array(() if bounds is None else bounds, object)
    if not pairs.size:
        return (0, None), False
    pairs = pairs.reshape(1, 2) if pairs.shape in ((2,), (2, 1)) else pairs
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError("bounds must be one pair (lower, upper), or a pair for each variable")
    impossible = pairs == np.array([math.inf, -math.inf])
    pairs[(pairs != pairs) | impossible] = None
    return pairs, bool(impossible.any())


def _exact_fields(problem: Problem, result: Result, inequalities: int, equalities: int) -> OptimizeResult:
    """SciPy's fields as Fractions, for the data as given. The residual of an absent bound is infinite.

    The problem's constraints are that many inequalities, that many equalities, and then the bounds.
    """
    x, y = result.exact_x, result.exact_multipliers
    assert x is not None and y is not None
    rows, first_bound = problem.constraints, inequalities + equalities
    bounds = {c.body.variables[0]: c for c in rows[first_bound:]}

    def group(constraints: Iterable[Constraint | None], sign: int, one_sided: bool) -> OptimizeResult:
        residuals: list[Fraction | float] = []
        marginals = []
        for c in constraints:
            limit = None if c is None else c.upper if sign > 0 else c.lower
            if c is None or limit is None:
                residuals.append(math.inf)
                marginals.append(Fraction(0))
            else:
                residuals.append(sign * (limit - sum(a * x[name] for name, a in c.body.linear.items())))
                marginals.append(Fraction(0) if one_sided and sign * y[c.name] > 0 else y[c.name])
        return OptimizeResult(residual=np.array(residuals, object), marginals=np.array(marginals, object))

    by_column = [bounds.get(name) for name in problem.variables]
    ineqlin = group(rows[:inequalities], 1, one_sided=False)
    eqlin = group(rows[inequalities:first_bound], 1, one_sided=False)
    return OptimizeResult(
        x=np.array([x[name] for name in problem.variables], object),
        fun=result.exact,
        slack=ineqlin.residual,
        con=eqlin.residual,
        ineqlin=ineqlin,
        eqlin=eqlin,
        lower=group(by_column, -1, one_sided=True),
        upper=group(by_column, 1, one_sided=True),
    )


def _rounded(value: Any) -> Any:
    if isinstance(value, OptimizeResult):
        return OptimizeResult({name: _rounded(entry) for name, entry in value.items()})
    return np.array([*map(to_float, value)], float) if isinstance(value, np.ndarray) else to_float(value)


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: Any = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
    *,
    floats: Floats = "decimal",
    repair: bool = False,
) -> OptimizeResult:
    """Minimise c'x subject to A_ub x ≤ b_ub, A_eq x = b_eq and the bounds, as SciPy does, but exactly.

    The result has SciPy's fields, each the float nearest to the exact value. Beside them, `exact` has the
    same fields as Fractions, `problem` is the `Problem` that was solved, and `result` its `Result`.

    Every `method` gives the same answer. Of the `options`, maxiter and time_limit count. `x0` is not
    needed. A `callback` and integer variables are refused. `floats` and `repair` are as in the package's
    own `linprog`.
    """
    if not isinstance(method, str) or method.lower() not in _METHODS:
        raise InputError(f"Unknown solver {method!r}: the methods are {', '.join(_METHODS)}")
    if callback is not None:
        raise NotImplementedError("there is no callback, as with SciPy's own default method")
    if np.any(integrality):
        if method.lower() == "highs":
            raise InputError("integrality is not supported: only continuous variables are")
        warnings.warn(
            f"integrality is ignored with method={method!r}, as in SciPy", OptimizeWarning, stacklevel=2
        )
    limits = _limits(options)
    (A_ub, b_ub), (A_eq, b_eq), (bounds, impossible) = _rows(A_ub, b_ub), _rows(A_eq, b_eq), _bounds(bounds)
    problem: Problem | None = None

    def build() -> Problem:
        nonlocal problem
        problem = problem_from_matrices(
            _vector(c), A_ub=A_ub, b_ub=b_ub, A_eq=A_eq, b_eq=b_eq, bounds=bounds, floats=floats
        )
        if impossible:
            never = Constraint(problem.objective.scaled(Fraction(0)), Fraction(1), None, "an infinite bound")
            problem = problem.replace(subject_to=[*problem.constraints, never])
        return problem

    result = solve_built(build, repair=repair, **limits)
    status, message = _ENDINGS[result.status]
    if problem and result.status == "optimal":
        exact = _exact_fields(problem, result, _row_count(A_ub) or 0, _row_count(A_eq) or 0)
        answer = _rounded(exact)
    else:
        exact, answer = None, OptimizeResult(dict.fromkeys(("x", "fun", "slack", "con")))
        answer.update({name: OptimizeResult(residual=None, marginals=None) for name in _GROUPS})
    remarks = [text for text in (result.reason, result.remark, *result.warnings) if text]
    message = " ".join([message, *(f"{text[0].upper()}{text[1:]}." for text in remarks)])
    answer.update(status=status, success=status == 0, message=message, nit=result.iterations)
    answer.update(crossover_nit=result.pivots, exact=exact, problem=result.repaired or problem, result=result)
    return answer
