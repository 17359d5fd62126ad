"""LPs and QPs given as matrices, with the arguments of SciPy's ``linprog``."""

from typing import Any

from ..model.matrices import problem_from_matrices
from .driver import solve
from .result import Result


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    **options: Any,
) -> Result:
    """Minimise c'x subject to A_ub x ≤ b_ub, A_eq x = b_eq and the bounds, exactly.

    The data are lists, numpy arrays or SciPy sparse matrices. As in SciPy, x ≥ 0 unless `bounds` says
    otherwise: one pair (lower, upper) or a pair for each variable, where None or an infinity is no bound.
    `options` are those of `solve`.

    A float is read as the shortest decimal that prints as it, so 0.1 is 1/10 and 1/3 is 0.3333333333333333.
    Give Fractions or text such as "1/3" for other rationals, and ``Fraction(v)`` for a float's binary value.

    In the result the variables are x0, x1, ..., in order, so ``list(result.x.values())`` is the vector.
    The constraints are ub0, ..., eq0, ... and bounds(x0), ..., and their multipliers have the signs of
    SciPy's marginals. `problem_from_matrices` gives the same problem, to check the certificate against.
    """
    bounds = (0, None) if bounds is None else bounds
    problem = problem_from_matrices(c, A_ub=A_ub, b_ub=b_ub, A_eq=A_eq, b_eq=b_eq, bounds=bounds)
    return solve(problem, **options)


def quadprog(
    Q: Any,
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (None, None),
    **options: Any,
) -> Result:
    """Minimise x'Qx/2 + c'x subject to A_ub x ≤ b_ub, A_eq x = b_eq and the bounds, exactly.

    All is as in `linprog`, except that the variables are free unless `bounds` says otherwise.

    Q must be positive semidefinite exactly as it is read, or NotConvexError is raised. A singular Q that
    was computed in floats, such as ``B.T @ B``, seldom is: compute it in Fractions, or add a small multiple
    of the identity.
    """
    problem = problem_from_matrices(c, Q=Q, A_ub=A_ub, b_ub=b_ub, A_eq=A_eq, b_eq=b_eq, bounds=bounds)
    return solve(problem, **options)
