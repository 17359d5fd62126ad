"""A second direction ζ, which is not in the paper. Near a curved optimum it points almost at x*.

With Φ = -Σ log g_i and b = ∇g_0/g_0, solve ∇²Φ·u = b and ∇²Φ·v = ∇Φ. Then ζ = -(u + (1 + bᵀv)·v).
On the parabola g_0 = η, g_1 = η - |y|², that is exactly (g_1/g_0)·(x* - x).
"""

from collections.abc import Sequence

from ..model.arithmetic import Real
from ..model.evaluation import Jet
from . import barrier
from .linear_algebra import Factorisation, dot
from .newton import Direction, described


def second_direction(jets: Sequence[Jet], l: Real, n: int, tiny: Real = 0) -> Direction:
    """ζ at a point where g_0, ..., g_m have these jets. Raises SingularError if ∇²Φ is singular."""
    ks = barrier.exponents(len(jets) - 1, l)
    hessian = Factorisation(barrier.hessian(jets[1:], ks[1:], n), tiny)
    b = barrier.gradient(jets[:1], [1], n)
    u, v = hessian.solve(b), hessian.solve(barrier.gradient(jets[1:], ks[1:], n))
    weight = 1 + dot(v, b)
    zeta = [-(u_j + weight * v_j) for u_j, v_j in zip(u, v, strict=True)]
    return described(jets, ks, barrier.gradient(jets, ks, n), zeta)
