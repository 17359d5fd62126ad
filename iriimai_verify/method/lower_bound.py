"""Two ways to raise a lower bound b on the optimum.

Section 4: write h_b for h with g_0 = objective - b. The sharp form of Theorem 3.1 gives h_b ≥ h* for
every b at or above the optimum. So h_b < h* shows that b is below it, and b may rise until h_b reaches h*.

Duality: for any μ ≥ 0 with ∇f(x) = Σ μ_i·∇g_i(x), where f is the objective, x minimises the convex
function f - Σ μ_i·g_i. So the optimum is at least f(x) - Σ μ_i·g_i(x), whatever λ is. Near a
nondegenerate vertex this can miss the optimum by as little as the square of the error in f.
"""

from collections.abc import Sequence
from functools import cached_property

from ..model.arithmetic import Context, Real
from ..model.evaluation import Jet
from . import barrier
from .linear_algebra import Factorisation, SingularError, dot

#: How many times one update may halve objective - b. The precision follows between updates.
_MOST_HALVINGS = 32
_BISECTIONS = 8


class Decrement:
    """h_b at one point, as a function of the gap objective - b.

    With s = ∇g_0/g_0, p = -Σ∇g_i/g_i and P = m + l, the Newton matrix is B + P(P-1)ssᵀ + P(spᵀ + psᵀ) + ppᵀ,
    where B holds the constraints' part of ∇²g and P∇²g_0/g_0. For a linear objective B is factorised
    once, and each further gap costs a two-by-two system.
    """

    def __init__(self, jets: Sequence[Jet], l: Real, n: int, tiny: Real = 0) -> None:
        self._objective, self._tiny = jets[0], tiny
        self._power, *ks = barrier.exponents(len(jets) - 1, l)
        self._slope = [jets[0].gradient.get(i, 0) for i in range(n)]
        self._pull = barrier.gradient(jets[1:], ks, n)
        self._matrix = barrier.hessian(jets[1:], ks, n)

    @property
    def scale(self) -> Real:
        """About how much the objective changes between x and the boundary."""
        diagonal = ((slope, self._matrix[i][i]) for i, slope in self._objective.gradient.items())
        return max((abs(slope) / entry**0.5 for slope, entry in diagonal if entry > 0), default=0)

    def _products(self, weight: Real) -> tuple[Real, Real, Real]:
        """The inner products of ∇g_0 and p under B⁻¹."""
        matrix = [list(row) for row in self._matrix]
        for (i, j), entry in self._objective.hessian.items():
            matrix[i][j] = matrix[j][i] = matrix[i][j] + weight * entry
        factors = Factorisation(matrix, self._tiny)
        solved = factors.solve(self._slope)
        return dot(solved, self._slope), dot(solved, self._pull), dot(factors.solve(self._pull), self._pull)

    @cached_property
    def _linear_products(self) -> tuple[Real, Real, Real]:
        return self._products(0)

    def __call__(self, gap: Real) -> Real:
        power = self._power
        ss, sp, pp = self._products(power / gap) if self._objective.hessian else self._linear_products
        ss, sp = ss / gap**2, sp / gap
        # With d = ∇g = Ps + p the matrix is B - Pssᵀ + ddᵀ: apply Sherman and Morrison's formula twice.
        dd, ds, rest = power * (power * ss + 2 * sp) + pp, power * ss + sp, 1 - power * ss
        top = dd * rest + power * ds * ds
        return top / (top + rest)


def tightened(ctx: Context, h: Decrement, gap: Real, threshold: Real) -> Real | None:
    """A gap no larger than `gap` (which may be +∞) at which h is just below the threshold.

    None if h is not below the threshold to begin with.
    """
    if not h(gap) < threshold:
        return None
    if ctx.isinf(gap):
        # Far below the scale, h is lost to rounding.
        gap = ctx.ldexp(1, max(1, ctx.mag(h.scale)))
        while not h(gap) < threshold:
            gap *= gap
        while gap > 2 and h(gap / 2**_MOST_HALVINGS) < threshold:
            gap /= 2**_MOST_HALVINGS
    for _ in range(_MOST_HALVINGS):
        if not h(gap / 2) < threshold:
            break
        gap /= 2
    else:
        return gap
    low = gap / 2
    for _ in range(_BISECTIONS):
        middle = (low + gap) / 2
        low, gap = (low, middle) if h(middle) < threshold else (middle, gap)
    return gap


def dual_gap(jets: Sequence[Jet], n: int, tiny: Real = 0) -> Real | None:
    """Σ μ_i·g_i, from the jets of the objective and the slacks; None if no μ ≥ 0 is found.

    With a_i = ∇g_i/g_i, B = Σ a_i·a_iᵀ and s = Σ a_i, the equation for μ holds for every τ if
    μ_i·g_i = a_iᵀB⁻¹∇f + τ·(1 - a_iᵀB⁻¹s). Their sum rises with τ, so the least τ with μ ≥ 0 is best.
    """
    tangents = [Jet(jet.value, jet.gradient, {}) for jet in jets[1:]]
    try:
        factors = Factorisation(barrier.hessian(tangents, [-1] * len(tangents), n), tiny)
    except SingularError:
        return None

    def shares(right: Sequence[Real]) -> list[Real]:
        d = factors.solve(right)
        return [dot([*jet.gradient.values()], [d[j] for j in jet.gradient]) / jet.value for jet in tangents]

    bases = shares([jets[0].gradient.get(j, 0) for j in range(n)])
    slopes = [1 - share for share in shares(barrier.gradient(tangents, [1] * len(tangents), n))]
    # With n constraints every slope is 0, but for rounding.
    lines = [(base, slope if abs(slope) > tiny else 0) for base, slope in zip(bases, slopes, strict=True)]
    tau = max((-base / slope for base, slope in lines if slope > 0), default=0)
    if any(base + tau * slope < 0 for base, slope in lines if slope <= 0):
        return None
    return sum(base + tau * slope for base, slope in lines)
