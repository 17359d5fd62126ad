"""The logarithmic barrier g = log G of (2), and its derivatives (3) and (4).

G = g_0^(m+l) / (g_1 ··· g_m) overflows readily, so everything is stated through
g = Σ k_i·log g_i, with k_0 = m + l and k_i = -1 otherwise. The numbers may be of any arithmetic.
"""

from collections.abc import Callable, Sequence

from ..model.arithmetic import Real
from ..model.evaluation import Jet

Vector = list[Real]
Matrix = list[list[Real]]


def exponents(m: int, l: Real) -> list[Real]:
    """k_0, ..., k_m: the power of each g_i in G."""
    return [m + l] + [-1] * m


def weights(k: Real, value: Real) -> tuple[Real, Real]:
    """The first two derivatives of k·log(z) at z = value, elementwise for arrays.

    The first weighs ∇g_i in (3) and ∇²g_i in (4); the second weighs ∇g_i·∇g_iᵀ in (4).
    """
    slope = k / value
    return slope, -slope / value


def log_barrier(values: Sequence[Real], ks: Sequence[Real], log: Callable[[Real], Real]) -> Real:
    """(2): g, from the values of g_0, ..., g_m."""
    return sum(k * log(value) for k, value in zip(ks, values, strict=True))


def gradient(jets: Sequence[Jet], ks: Sequence[Real], n: int) -> Vector:
    """(3): ∇g, which is also ∇G/G."""
    result: Vector = [0] * n
    for k, jet in zip(ks, jets, strict=True):
        slope, _ = weights(k, jet.value)
        for i, entry in jet.gradient.items():
            result[i] += slope * entry
    return result


def hessian(jets: Sequence[Jet], ks: Sequence[Real], n: int) -> Matrix:
    """(4): ∇²g."""
    result: Matrix = [[0] * n for _ in range(n)]
    for k, jet in zip(ks, jets, strict=True):
        slope, curvature = weights(k, jet.value)
        for (i, j), entry in jet.hessian.items():
            result[i][j] += slope * entry
        entries = sorted(jet.gradient.items())
        for place, (i, left) in enumerate(entries):
            row, scaled = result[i], curvature * left
            for j, right in entries[place:]:
                row[j] += scaled * right
    for i in range(n):
        for j in range(i):
            result[i][j] = result[j][i]
    return result
