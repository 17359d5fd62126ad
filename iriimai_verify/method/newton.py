"""The Newton direction ξ of G, and the quantities that Section 3 derives from it."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..model.arithmetic import Real
from ..model.evaluation import Jet
from . import barrier
from .barrier import Matrix, Vector
from .linear_algebra import Factorisation, dot


@dataclass(frozen=True)
class Direction:
    """ξ of (5) with h of (6), a_i1 = ∇g_iᵀξ/g_i and a_i2 = ξᵀ∇²g_iξ/g_i for i = 0..m, and c of (23)."""

    xi: tuple[Real, ...]
    h: Real
    a1: tuple[Real, ...]
    a2: tuple[Real, ...]
    c: Real


def along(jet: Jet, direction: Sequence[Real]) -> tuple[Real, Real]:
    """The first and second derivative of a function along a direction."""
    first = dot([direction[i] for i in jet.gradient], list(jet.gradient.values()))
    second = sum(
        (entry if i == j else 2 * entry) * direction[i] * direction[j]
        for (i, j), entry in jet.hessian.items()
    )
    return first, second


def newton_matrix(gradient: Vector, hessian: Matrix) -> Matrix:
    """∇²G/G = ∇²g + ∇g·∇gᵀ. The rank-one term is what makes this Newton's method on G and not on g."""
    return [
        [entry + left * right for entry, right in zip(row, gradient, strict=True)]
        for row, left in zip(hessian, gradient, strict=True)
    ]


def described(jets: Sequence[Jet], ks: Sequence[Real], gradient: Vector, xi: Vector) -> Direction:
    """A direction with its h, a_i1, a_i2 and c, at a point where g has this gradient."""
    derivatives = [along(jet, xi) for jet in jets]
    a1 = tuple(first / jet.value for (first, _), jet in zip(derivatives, jets, strict=True))
    a2 = tuple(second / jet.value for (_, second), jet in zip(derivatives, jets, strict=True))
    return Direction(tuple(xi), -dot(xi, gradient), a1, a2, dot(a2, ks))


def newton_direction(jets: Sequence[Jet], l: Real, n: int, tiny: Real = 0) -> Direction:
    """The direction at a point where g_0, ..., g_m are positive and have these jets, in n variables."""
    ks = barrier.exponents(len(jets) - 1, l)
    gradient = barrier.gradient(jets, ks, n)
    matrix = newton_matrix(gradient, barrier.hessian(jets, ks, n))
    xi = [-entry for entry in Factorisation(matrix, tiny).solve(gradient)]
    return described(jets, ks, gradient, xi)
