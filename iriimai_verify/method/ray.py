"""g along the Newton ray x + tξ: all that a step rule sees."""

from collections.abc import Sequence

from ..errors import DomainError
from ..model.arithmetic import Context, Real
from ..model.evaluation import Evaluator
from ..turns import exclusive
from . import barrier
from .newton import Direction, along

#: g_i(x + tξ)/g_i(x), and its first two derivatives in t.
Ratio = tuple[Real, Real, Real]


class Ray:
    """The ray from x along ξ, in the mpmath context `ctx`.

    `functions` evaluate the objective and the slacks, and `values` are g_0(x), ..., g_m(x) with
    g_0 = objective - b. A point at which some g_i has shrunk by more than the factor `resolution`
    counts as outside: this precision cannot tell it from the boundary. `lam` is λ, if one is known.
    A search that passes t = `horizon` takes the ray to be endless.
    """

    def __init__(
        self,
        ctx: Context,
        functions: Sequence[Evaluator],
        x: Sequence[Real],
        values: Sequence[Real],
        direction: Direction,
        *,
        l: Real,
        b: Real = 0,
        lam: Real | None = None,
        resolution: Real | None = None,
        horizon: Real | None = None,
    ) -> None:
        self.ctx, self.x, self.direction, self.lam = ctx, x, direction, lam
        self.resolution = ctx.eps ** (ctx.mpf(2) / 3) if resolution is None else resolution
        self.horizon = 1 / ctx.eps**2 if horizon is None else horizon
        self._functions, self._values, self._b = functions, values, b
        self._ks = barrier.exponents(len(values) - 1, l)

    def point(self, t: Real) -> list[Real]:
        """x + tξ."""
        return [entry + t * step for entry, step in zip(self.x, self.direction.xi, strict=True)]

    def _ratio(self, i: int, t: Real) -> Ratio:
        function, value = self._functions[i], self._values[i]
        a1, a2 = self.direction.a1[i], self.direction.a2[i]
        if function.is_quadratic:
            return (1 + t * (a1 + t * a2 / 2), a1 + t * a2, a2) if a2 else (1 + t * a1, a1, 0)
        jet = function.jet(self.point(t))
        if self.ctx.isinf(value):
            return self.ctx.one, 0, 0
        first, second = along(jet, self.direction.xi)
        return (jet.value - (0 if i else self._b)) / value, first / value, second / value

    def ratios(self, t: Real) -> list[Ratio] | None:
        """The ratio of each g_i at t, or None if that point is outside."""
        found = []
        for i in reversed(range(len(self._values))):
            try:
                found.append(self._ratio(i, t))
            except DomainError:
                return None
            if not found[-1][0] > self.resolution:
                return None
        return found[::-1]

    @exclusive()
    def change(self, t: Real) -> Real:
        """g(x + tξ) - g(x), which is +∞ outside."""
        ratios = self.ratios(t)
        if ratios is None:
            return self.ctx.inf
        return barrier.log_barrier([ratio for ratio, _, _ in ratios], self._ks, self.ctx.log)

    def derivatives(self, ratios: Sequence[Ratio]) -> tuple[Real, Real]:
        """The first two derivatives of g in t, at the point that has these ratios."""
        first, second = [], []
        for k, (ratio, slope, curvature) in zip(self._ks, ratios, strict=True):
            scaled = slope / ratio
            first.append((k, scaled))
            second.append((k, curvature / ratio - scaled * scaled if curvature else -scaled * scaled))
        return self.ctx.fdot(first), self.ctx.fdot(second)

    def wall(self) -> Real:
        """The least t > 0 at which a linear or quadratic g_i vanishes, or +∞."""
        steepest = 0
        for function, a1, a2 in zip(self._functions, self.direction.a1, self.direction.a2, strict=True):
            if function.is_quadratic and (discriminant := a1 * a1 - 2 * a2) >= 0:
                steepest = max(steepest, self.ctx.sqrt(discriminant) - a1 if a2 else -2 * a1)
        return 2 / steepest if steepest else self.ctx.inf
