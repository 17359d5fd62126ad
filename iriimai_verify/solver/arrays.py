"""LPs and QPs given as matrices, with the arguments of SciPy's ``linprog``."""

from functools import partial
from typing import Any

from ..errors import InputError
from ..model.language.arrays import flat_entries, is_sequence, listed
from ..model.matrices import Floats, problem_from_matrices
from .driver import solve_built
from .result import Result


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    *,
    floats: Floats = "decimal",
    repair: bool = False,
    **options: Any,
) -> Result:
    """Minimise c'x subject to A_ub x ≤ b_ub, A_eq x = b_eq and the bounds, exactly.

    The data are lists, numpy arrays or SciPy sparse matrices. As in SciPy, x ≥ 0 unless `bounds` says
    otherwise: one pair (lower, upper) or a pair for each variable, where None or an infinity is no bound.
    `options` are those of `solve`.

    A float is read as the shortest decimal that prints as it, so 0.1 is 1/10 and 1/3 is 0.3333333333333333.
    Give Fractions or text such as "1/3" for other rationals, or choose another reading with `floats`, as in
    `problem_from_matrices`. `repair` is as in `solve`.

    In the result the variables are x0, x1, ..., in order, so ``list(result.x.values())`` is the vector.
    The constraints are ub0, ..., eq0, ... and bounds(x0), ..., and their multipliers have the signs of
    SciPy's marginals. `problem_from_matrices` gives the same problem, to check the certificate against.
    """
    bounds = (0, None) if bounds is None else bounds
    build = partial(
        problem_from_matrices, c, A_ub=A_ub, b_ub=b_ub, A_eq=A_eq, b_eq=b_eq, bounds=bounds, floats=floats
    )
    return solve_built(build, repair=repair, **options)


def _either(name: str, value: Any, alias: str, other: Any) -> Any:
    if value is not None and other is not None:
        raise InputError(f"{name} and {alias} are two names for one argument: give one of them")
    return other if value is None else value


def _matrix(rows: Any) -> Any:
    """A matrix, of which a single row may be given as a vector."""
    if hasattr(rows, "ndim"):
        return rows.reshape(1, -1) if rows.ndim == 1 and hasattr(rows, "reshape") else rows
    return [rows] if is_sequence(rows) and len(rows) and not is_sequence(listed(rows)[0]) else rows


def _pairs(lb: Any, ub: Any, n: int) -> list[tuple[Any, Any]]:
    sides = []
    for name, side in (("lb", lb), ("ub", ub)):
        entries = flat_entries(side, name)
        if len(entries) not in (1, n):
            raise InputError(f"{name} has {len(entries)} entries, but there are {n} variables")
        sides.append(entries * (n // len(entries)))
    return list(zip(*sides, strict=True))


def quadprog(
    Q: Any,
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (None, None),
    *,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
    floats: Floats = "decimal",
    repair: bool = False,
    **options: Any,
) -> Result:
    """Minimise x'Qx/2 + c'x subject to A_ub x ≤ b_ub, A_eq x = b_eq and the bounds, exactly.

    All is as in `linprog`, except that the variables are free unless `bounds` says otherwise.
    The keywords of qpsolvers work too: G x ≤ h, A x = b and lb ≤ x ≤ ub. A matrix of one row may be a vector.

    Q must be positive semidefinite exactly as it is read, or NotConvexError is raised. A singular Q that
    was computed in floats, such as ``B.T @ B``, seldom is: `repair` mends it, or compute it in
    Fractions.
    """
    A_ub, b_ub = _matrix(_either("A_ub", A_ub, "G", G)), _either("b_ub", b_ub, "h", h)
    A_eq, b_eq = _matrix(_either("A_eq", A_eq, "A", A)), _either("b_eq", b_eq, "b", b)
    if lb is not None or ub is not None:
        if not (bounds is None or (isinstance(bounds, tuple) and all(side is None for side in bounds))):
            raise InputError("give bounds, or lb and ub, but not both")
        bounds = _pairs(lb, ub, len(flat_entries(c, "c")))
    build = partial(
        problem_from_matrices,
        c,
        Q=Q,
        A_ub=A_ub,
        b_ub=b_ub,
        A_eq=A_eq,
        b_eq=b_eq,
        bounds=bounds,
        floats=floats,
    )
    return solve_built(build, repair=repair, **options)
