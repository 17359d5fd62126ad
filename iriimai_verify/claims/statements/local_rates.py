"""The local rate at three kinds of optimum, and with a second ray.

Each is a statement about a limit, which no single point can refute. So each predicate has two parts: an
identity of the limiting problem, which can be violated, and one step from very near to x*, which
either shows the rate or leaves the claim undecided.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from flint import arb, fmpq

from ...local_rate.prediction import Kind, Prediction, predict
from ...method import newton, second_ray
from ...method.linear_algebra import dot
from ...model.arithmetic import Real
from ...model.conversions import from_mpf
from ...model.evaluation import Jet
from ..claim import BASIC, Premise, chapter
from ..comparison import Comparison, Verdict, below, equal
from ..enclosures import UndecidedError, largest, number, precision, rounded, square
from ..next_iterates import moved
from ..quantities import Local
from .lower_bounds import slope_along, steady_step

CLAIMS, claim = chapter()

_AT_OPTIMUM = (*BASIC, Premise.OPTIMUM, Premise.MINIMISER)
_NOTE = "Not in the paper. It is checked only where x* is of this kind."
_WRITTEN: dict[str, Any] = {
    "coq": (),
    "coq_gap": "The book has a written proof, which Coq has not checked.",
    "written_proof": True,
}
#: x* is classified as if its objective had this many correct digits.
_DIGITS = 120


class _Zoom:
    """The problem near x*, at the scale `size`. Results must be right to the relative `tolerance`.

    An audit's x* is only nearly optimal. So the active constraints are shifted to vanish at x*, and the
    objective is tilted to make x* optimal. Where x* is exact, that changes them only by rounding.
    """

    def __init__(self, at: Local, found: Prediction) -> None:
        assert at.case.x_star is not None
        self.at, self.active = at, [i + 1 for i in found.active]
        self.size, self.tolerance = fmpq(1, 2 ** (at.bits // 2)), fmpq(1, 2 ** (3 * at.bits // 8))
        self.centre = [arb(number(entry)) for entry in at.case.x_star]
        self.star = [function.jet(self.centre) for function in at.functions]
        self.multipliers = [number(from_mpf(mu)) for mu in found.multipliers]
        self.tilt = [
            entry - dot(self.multipliers, [self.star[i].gradient.get(j, 0) for i in self.active])
            for j, entry in enumerate(self.gradient(0))
        ]

    def gradient(self, i: int) -> list[Real]:
        """∇g_i at x*."""
        return [self.star[i].gradient.get(j, fmpq(0)) for j in range(self.at.n)]

    def jets(self, offset: Sequence[Real]) -> list[Jet]:
        """g_0, ..., g_m at x* + offset."""
        point = moved(self.centre, 1, offset)
        found = {function: function.jet(point) for function in set(self.at.functions)}
        jets = [found[function] for function in self.at.functions]
        for i in self.active:
            jets[i] = replace(jets[i], value=jets[i].value - self.star[i].value)
        gradient = {j: jets[0].gradient.get(j, 0) - entry for j, entry in enumerate(self.tilt)}
        jets[0] = Jet(jets[0].value - self.star[0].value - dot(self.tilt, offset), gradient, jets[0].hessian)
        return jets

    def inside_curved(self, rho: Real) -> list[Real]:
        """An offset from x* with |y|²/η = ρ, in coordinates where the active constraint is η - |y|²."""
        n, normal = self.at.n, self.gradient(self.active[0])
        inward = [entry / dot(normal, normal) for entry in normal]
        j = min(range(n), key=lambda j: abs(arb(normal[j]).mid()))
        y = [self.size * (int(k == j) - normal[j] * inward[k]) for k in range(n)]
        eta = -newton.along(self.star[self.active[0]], y)[1] / (2 * rho)
        return moved(y, eta, inward)

    def errors_after(self, offset: Sequence[Real], t: Real) -> list[Real]:
        """Show that the exact step from x* + offset is nearly t; g_0 at each end of that range, over g_0."""
        at, here = self.at, self.jets(offset)
        if not all(jet.value > 0 for jet in here):
            raise UndecidedError("no inner point was found near x*")
        xi = newton.newton_direction(here, at.l, at.n).xi
        short, long = (self.jets(moved(offset, t * (1 + side * self.tolerance), xi)) for side in (-1, 1))
        falling = all(jet.value > 0 for jet in short) and slope_along(short, at.l, xi) < 0
        outside = any(jet.value < 0 for jet in long[1:])
        rising = all(jet.value > 0 for jet in long) and slope_along(long, at.l, xi) > 0
        if not (falling and (outside or rising)):
            raise UndecidedError("the limiting step does not show at this distance from x*")
        return [end[0].value / here[0].value for end in (short, long)]


def _zoom(at: Local, kind: Kind) -> _Zoom | None:
    """The neighbourhood of x*, if it is of this kind."""
    if "prediction" not in at.memory:
        assert at.case.x_star is not None
        at.memory["prediction"] = predict(at.case.form, at.case.x_star, at.case.l, _DIGITS)
    return _Zoom(at, at.memory["prediction"]) if at.memory["prediction"].kind == kind else None


def _in_the_limit(left: Real, right: Real, label: str) -> Comparison:
    line = below(left, right, label)
    if line.verdict is not Verdict.HOLDS:
        raise UndecidedError("the limiting rate does not show at this distance from x*")
    return line


def _nearly_squared(zoom: _Zoom, t: Real, degree: int) -> Comparison:
    """From x* + size·(x - x*), the step takes g_0, which is of that degree in x - x*, to its power 7/4."""
    after = zoom.errors_after([-zoom.size * entry for entry in zoom.at.to_star], t)
    return _in_the_limit(largest(after) / zoom.tolerance**degree, 2, "the fall of g_0, over its bound")


@claim(
    "local-rate-curved",
    title="The rate on one curved constraint",
    latex=r"\frac{g_0(x^{k+1})}{g_0(x^k)}\to\kappa=e^{-2\operatorname{arsinh}(1/(m+l))}",
    hypotheses=_AT_OPTIMUM,
    depends_on=("lower-bound-m",),
    note=_NOTE,
    **_WRITTEN,
)
def _curved(at: Local) -> list[Comparison]:
    """Let n ≥ 2, g_0 be linear, and one constraint be active at x*, with a Hessian that is definite on its
    tangent plane. Unless a step hits x*, the ratio of successive errors tends to exp(-2·asinh(1/(m + l)))."""
    with precision(4 * at.bits):
        if not (zoom := _zoom(at, "curved")):
            return []
        kappa, rho, t = steady_step(at.power)
        miss = largest([abs(ratio - kappa) for ratio in zoom.errors_after(zoom.inside_curved(rho), t)])
        return [
            equal(square(at.power * (1 - kappa)), 4 * kappa, "the equation of κ"),
            _in_the_limit(miss / zoom.tolerance, 2, "the distance of the ratio from κ, over its bound"),
        ]


@claim(
    "local-rate-two-rays",
    title="The rate with a second ray",
    latex=r"\zeta=-\big(u+(1+b^Tv)\,v\big),\qquad g_0(x^{k+1})\le C\,g_0(x^k)^2",
    hypotheses=_AT_OPTIMUM,
    depends_on=("lemma-2.3", "lemma-2.4"),
    note=_NOTE + " The step along ξ remains a candidate, so Theorem 3.3 holds as before.",
    **_WRITTEN,
)
def _two_rays(at: Local) -> list[Comparison]:
    """Let Φ = -Σ log g_i, b = ∇g_0/g_0, ∇²Φ·u = b and ∇²Φ·v = ∇Φ. Search along ζ = -(u + (1 + bᵀv)v) as well
    as ξ, and keep the lower G. Let g_0 be linear, and one constraint be active at x*, with a Lipschitz
    Hessian that is definite on its tangent plane. Then each step near x* takes g_0 to at most C·g_0²."""
    with precision(4 * at.bits):
        if not (zoom := _zoom(at, "curved")):
            return []
        # The bound must be uniform up to the boundary ρ = 1. The first ρ varies with the case.
        rhos = 1 / (1 + rounded(at.h)), 1 - fmpq(1, 2**30)
        lines = [line for rho in rhos for line in _on_the_parabola(at, rho)]
        if any(line.verdict is Verdict.VIOLATED for line in lines):
            return lines
        return lines + [_second_ray_comes_near(zoom, rho) for rho in rhos]


def _on_the_parabola(at: Local, rho: Real) -> Iterator[Comparison]:
    """At the point (1/ρ, 1) of η ≥ y², ζ is 1 - ρ times the way to x* = 0."""
    eta, one = 1 / rho, fmpq(1)
    jets = [Jet(eta, {0: one}, {}), Jet(eta - 1, {0: one, 1: -2 * one}, {(1, 1): -2 * one})]
    for entry, place in zip(second_ray.second_direction(jets, at.l, 2).xi, (eta, one), strict=True):
        yield equal(entry, (rho - 1) * place, "ζ on the parabola")


def _second_ray_comes_near(zoom: _Zoom, rho: Real) -> Comparison:
    """Where ζ has taken g_0 to its power 7/4, g_0 < 2μ·g_1 still. There G is about g_0^(m+l-1)."""
    at, offset = zoom.at, zoom.inside_curved(rho)
    zeta = second_ray.second_direction(zoom.jets(offset), at.l, at.n)
    end = zoom.jets(moved(offset, (square(zoom.tolerance) - 1) / zeta.a1[0], zeta.xi))
    if not (zeta.a1[0] < 0 and all(jet.value > 0 for jet in end)):
        raise UndecidedError("the second ray leaves the feasible set at this distance from x*")
    ratio = end[0].value / (zoom.multipliers[0] * end[zoom.active[0]].value)
    return _in_the_limit(ratio, 2, "g_0 over μ·g_1, near the end of the second ray")


@claim(
    "local-rate-vertex",
    title="The rate at a vertex",
    latex=r"\varepsilon(x^{k+1})\le C\,\varepsilon(x^k)^2,\qquad"
    r"\varepsilon=\max\Big(g_0,\ \max_{i\text{ active, curved}}\frac{g_0^2}{g_i}\Big)",
    hypotheses=_AT_OPTIMUM,
    depends_on=("lemma-2.3",),
    note=_NOTE + " A run along a curved constraint can keep ε large, and then converge only linearly.",
    **_WRITTEN,
)
def _vertex(at: Local) -> list[Comparison]:
    """Let n constraints be active at x*, with independent gradients and positive multipliers. Let ε be the
    largest of g_0 and each g_0²/g_i of a curved one. Once ε is small, each step takes it to at most Cε²."""
    with precision(4 * at.bits):
        if not (zoom := _zoom(at, "vertex")):
            return []
        slopes = [moved(zoom.gradient(0), -1, zoom.tilt), *map(zoom.gradient, zoom.active)]
        cone = [Jet(-dot(slope, at.to_star), dict(enumerate(slope)), {}) for slope in slopes]
        if not all(jet.value > 0 for jet in cone):
            raise UndecidedError("x is too near to x* for the digits that x* has")
        t = at.power - at.n - 1
        a1 = newton.newton_direction(cone, at.power - at.n, at.n).a1
        lines = [equal(t * a, -1, "the step t = m + l - n - 1 on the tangent cone") for a in a1]
        return [*lines, _nearly_squared(zoom, t, 1)]


@claim(
    "local-rate-interior",
    title="The rate at an interior optimum",
    latex=r"g_0(x^{k+1})\le C\,g_0(x^k)^2",
    hypotheses=_AT_OPTIMUM,
    depends_on=("lemma-2.4",),
    note=_NOTE,
    **_WRITTEN,
)
def _interior(at: Local) -> list[Comparison]:
    """Let x* be strictly feasible, and ∇²g_0 be positive definite there and Lipschitz continuous. Then each
    step near x* takes g_0 to at most C·g_0²."""
    with precision(4 * at.bits):
        if not (zoom := _zoom(at, "interior")):
            return []
        hessian, d, n = zoom.star[0].hessian, [-entry for entry in at.to_star], at.n
        slope = [dot([hessian.get((min(j, k), max(j, k)), 0) for k in range(n)], d) for j in range(n)]
        bowl = Jet(arb(dot(slope, d)) / 2, dict(enumerate(slope)), hessian)
        t = 2 * at.power - 1
        a1 = newton.newton_direction([bowl], at.power, n).a1[0]
        return [equal(t * a1, -2, "the step t = 2(m + l) - 1 on the quadratic"), _nearly_squared(zoom, t, 2)]
