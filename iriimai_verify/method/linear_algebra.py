"""Positive definite systems by LDLᵀ, which needs no square root and so works in any arithmetic."""

from collections.abc import Sequence

from ..errors import AssumptionError
from ..model.arithmetic import Real


class SingularError(AssumptionError):
    """A matrix is not positive definite, or not visibly so at this precision. `pivot` shows that."""

    pivot: Real = 0


def dot(left: Sequence[Real], right: Sequence[Real]) -> Real:
    """Σ left[i]·right[i], over the shorter of the two."""
    ctx = getattr(left[0], "context", None) if left else None
    pairs = zip(left, right, strict=False)
    return ctx.fdot(pairs) if ctx is not None else sum(a * b for a, b in pairs)


class Factorisation:
    """matrix = L·D·Lᵀ. A pivot must exceed `tiny` times its diagonal entry, or SingularError is raised."""

    def __init__(self, matrix: Sequence[Sequence[Real]], tiny: Real = 0) -> None:
        self.lower: list[list[Real]] = []
        self.pivots: list[Real] = []
        for i, row in enumerate(matrix):
            scaled = self.forward(row[:i])
            self.lower.append([entry / pivot for entry, pivot in zip(scaled, self.pivots, strict=True)])
            pivot = row[i] - dot(scaled, self.lower[i])
            if not (pivot > 0 and pivot > tiny * row[i]):
                error = SingularError("the Newton matrix is not positive definite")
                error.pivot = pivot
                raise error
            self.pivots.append(pivot)

    def forward(self, right: Sequence[Real]) -> list[Real]:
        """L⁻¹ · right."""
        result: list[Real] = []
        for row, entry in zip(self.lower, right, strict=True):
            result.append(entry - dot(result, row))
        return result

    def solve(self, right: Sequence[Real]) -> list[Real]:
        """matrix⁻¹ · right."""
        pairs = zip(self.forward(right), self.pivots, strict=True)
        return self.backward([entry / pivot for entry, pivot in pairs])

    def backward(self, right: Sequence[Real]) -> list[Real]:
        """L⁻ᵀ · right."""
        x = list(right)
        for i in reversed(range(len(x))):
            x[i] -= dot(x[i + 1 :], [row[i] for row in self.lower[i + 1 :]])
        return x
