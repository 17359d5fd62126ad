"""Problems on which the algorithm is slow. Each is built for the case's m, l and λ, and for no more of it."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache

from flint import arb, fmpq

from ...local_rate.bumps import Ellipse
from ...local_rate.prediction import curved_rate
from ...method import barrier, formulas, newton
from ...method.form import StandardForm
from ...method.linear_algebra import dot
from ...model.arithmetic import Real
from ...model.evaluation import Jet
from ...model.expression import Expr, variable
from ..case import Case
from ..claim import Premise, chapter
from ..comparison import Comparison, at_most, below, equal
from ..enclosures import ENCLOSURES, UndecidedError, largest, log, sqrt, square
from ..next_iterates import moved
from ..quantities import Local

CLAIMS, claim = chapter()

_SIZES = (Premise.INTERIOR, Premise.L_ABOVE_ONE)


def slope_along(jets: Sequence[Jet], l: Real, direction: Sequence[Real]) -> Real:
    """The slope of g along a direction, at a point where g_0, ..., g_m have these jets."""
    return dot(barrier.gradient(jets, barrier.exponents(len(jets) - 1, l), len(direction)), direction)


def steady_step(power: Real) -> tuple[Real, Real, Real]:
    """On the parabola η ≥ y², the κ, ρ = y²/η and t with which exact line search repeats itself."""
    kappa = arb(curved_rate(ENCLOSURES, power))
    return kappa, (power - 1) / (power * sqrt(kappa)), 4 * kappa + 5 * sqrt(kappa) - 3


@claim(
    "lower-bound-m",
    title="The lower bound in m",
    latex=r"g_0(x^K)=\kappa^K,\quad\kappa=e^{-2\operatorname{arsinh}(1/(m+l))},\qquad "
    r"g_0(x^K)<2^{-p}\ \Longrightarrow\ K>\frac{(m+l)\,p\ln2}2",
    hypotheses=_SIZES,
    depends_on=("equation-5",),
    note="Not in the paper. It is checked on the parabola with the case's m and l. That feasible set is "
    "unbounded. On a disc, with m + l ≥ 10, Coq proves a run whose steps keep the share 1 - 3/(m + l).",
    coq=("lower_bound_m", "lower_bound_m_bounded"),
)
def _lower_bound_m(at: Local) -> Iterator[Comparison]:
    """For every m and l there is a problem with λ = 1, and a run with exact line search, whose error falls
    by exactly κ = exp(-2·asinh(1/(m + l))) a step. It needs over (m + l)p·ln 2/2 steps for p bits."""
    kappa, rho, t = steady_step(at.power)

    def jets(eta: Real, y: Real) -> list[Jet]:
        parabola = Jet(eta - y * y, {0: fmpq(1), 1: -2 * y}, {(1, 1): fmpq(-2)})
        return [Jet(eta, {0: fmpq(1)}, {}), parabola, *[Jet(fmpq(1), {}, {})] * (at.m - 1)]

    start = arb(1), sqrt(rho)
    xi = newton.newton_direction(jets(*start), at.l, 2).xi
    eta, y = moved(start, t, xi)
    yield equal(eta, (-2 * arb(1 / at.power).asinh()).exp(), "the next error")
    yield equal(y * y / eta, rho, "the next y²/η")
    yield equal(slope_along(jets(eta, y), at.l, xi), 0, "the slope of g there")
    yield below(-log(kappa), 2 / at.power, "the fall of log g_0")


@lru_cache(maxsize=32)
def _bumpy_form(m: int, lam: Fraction) -> StandardForm:
    """The problem of Bumps.v, whose optimum is 0 at (1, 1)."""
    x, y, width = variable("x"), variable("y"), 1 / (1000 * (lam - 1))
    root = Expr(width**2 + 1) ** Fraction(1, 2)

    def bump(u: Expr) -> Expr:
        return ((u * u + width**2) ** Fraction(1, 2) - root - (u - 1) / root) / 1000

    objective = (x - 1) ** 2 / 2 + bump(x) + ((y - 1) ** 2 * (lam / 2) - bump(y)) / lam**3
    return StandardForm(("x", "y"), objective, (1 - (x * x + y * y / lam**3) / 2000,) * m)


@claim(
    "lower-bound-lambda",
    title="The lower bound in λ",
    latex=r"\lambda\ge5\ \Longrightarrow\ g(x)-\min_{t\ge0}g(x+t\xi)\le\frac{5(m+l)}{\lambda^2}"
    r"\quad\text{at some }x\text{ of some problem}",
    hypotheses=(*_SIZES, Premise.HARMONIC),
    depends_on=("equation-5",),
    note="Not in the paper. It is checked on that problem, with the case's m, l and λ.",
)
def _lower_bound_lambda(at: Local) -> Iterator[Comparison]:
    """For every m, l and λ ≥ 5, some problem that meets all the assumptions has a point from which exact
    line search lowers g by at most 5(m + l)/λ²."""
    lam, zero = at.case.lam, Fraction(0)
    if lam is not None and lam >= 5:
        case = Case(form=_bumpy_form(at.m, lam), optimum=zero, x=(zero, zero), l=at.case.l, lam=lam)
        there = Local(case, at.bits, False)
        best = there.line_search
        before, slope, after = (
            slope_along(there.jets_at(moved(there.x, best.t * factor, there.xi)), at.l, there.xi)
            for factor in (fmpq(1, 2), 1, 2)
        )
        if not (before < 0 < after and abs(slope) * best.t < 1):
            raise UndecidedError("the line search did not come near the minimum")
        # The minimiser is within t of t, and the convex function G lies above its tangent.
        gain = -best.change - log(1 - abs(slope) * best.t)
        yield at_most(gain, 5 * at.power / square(at.lam), "the fall of g")


def _steered(
    here: Sequence[Jet], there: Sequence[Jet], chord: Sequence[Real], l: Real
) -> Iterator[Comparison]:
    """Exact line search goes along the chord, between two points where g_0, ..., g_m have these jets."""
    xi = newton.newton_direction(here, l, 2).xi
    yield equal(xi[1] / xi[0], chord[1] / chord[0], "the direction of ξ")
    yield below(0, chord[0] / xi[0], "the step")
    yield equal(slope_along(there, l, chord), 0, "the slope of g at the next point")


def _ratio(at: Local) -> Real:
    """An L between 1 and λ, near to λ."""
    return (1 + 99 * at.lam) / 100


#: The steps of a run at which its claim is checked.
_STEPS = (0, 9)


@claim(
    "lower-bound-m-lambda",
    title="The lower bound in mλ",
    latex=r"g_0(x^k)\ge\kappa^k,\quad\kappa=e^{-2\operatorname{arsinh}(1/((m+l)L))},\qquad "
    r"\kappa^K<2^{-p}\ \Longrightarrow\ K>\frac{(m+l)L\,p\ln2}2",
    hypotheses=(*_SIZES, Premise.HARMONIC),
    depends_on=("equation-5",),
    note="Not in the paper. It is checked at two steps of that run, with the case's m, l and λ.",
)
def _lower_bound_m_lambda(at: Local) -> Iterator[Comparison]:
    """For every m, l, K and 1 ≤ L < λ, some problem that meets all the assumptions has a run with exact
    line search whose error is at least κ^k after k ≤ K steps, where κ = exp(-2·asinh(1/((m + l)L))). So p
    bits can take over (m + l)Lp·ln 2/2 steps."""
    if at.lam == 1:
        return
    ratio = _ratio(at)
    kappa = arb(curved_rate(ENCLOSURES, ratio * at.power))
    ellipse = Ellipse(at.power, sqrt(kappa), epsilon=(at.lam - ratio) / (100 * square(at.lam)))
    b, epsilon = ellipse.b, ellipse.epsilon

    def jets(k: int) -> list[Jet]:
        x, y = ellipse.point(k)
        gradient = {0: 1 - 2 * b * epsilon * x, 1: -2 * b * y}
        hessian = {(0, 0): -2 * b * epsilon, (1, 1): -2 * b * ellipse.dip(k)}
        slack = Jet(x - b * (epsilon * x * x + y * y), gradient, hessian)
        return [Jet(x, {0: fmpq(1)}, {}), slack, *[Jet(fmpq(1), {}, {})] * (at.m - 1)]

    for k in _STEPS:
        (x, y), (next_x, next_y) = ellipse.point(k), ellipse.point(k + 1)
        yield from _steered(jets(k), jets(k + 1), [next_x - x, next_y - y], at.l)
        yield below(1 / at.lam, ellipse.dip(k), "the curvature in the dip, from below")
        yield below(ellipse.dip(k), 1, "the curvature in the dip, from above")
        yield at_most(kappa ** (k + 1), next_x, "the error")
    yield below(-log(kappa), 2 / (ratio * at.power), "the fall of log κ^k")


def _zigzag_rate(ratio: Real) -> Real:
    """γ = (L² - 1)/(L² + 1)."""
    return (square(ratio) - 1) / (square(ratio) + 1)


@claim(
    "lower-bound-lambda-runs",
    title="The lower bound in λ², for whole runs",
    latex=r"g_0(x^k)\ge\gamma^{2k},\quad\gamma=\frac{L^2-1}{L^2+1},\qquad "
    r"\gamma^{2K}<2^{-p}\ \Longrightarrow\ K>\frac{(L^2-1)\,p\ln2}4",
    hypotheses=(*_SIZES, Premise.HARMONIC),
    depends_on=("equation-5",),
    note="Not in the paper. It is checked at two steps of that run, with the case's m, l and λ.",
)
def _lower_bound_lambda_runs(at: Local) -> Iterator[Comparison]:
    """For every m, l, K and 1 < L < λ, some problem that meets all the assumptions has a run with exact
    line search whose error is at least γ^2k after k ≤ K steps, where γ = (L² - 1)/(L² + 1). So p bits can
    take over (L² - 1)p·ln 2/4 steps."""
    if at.lam == 1:
        return
    ratio = _ratio(at)
    gamma, a = _zigzag_rate(ratio), 2 / (square(ratio) + 1)

    def point(k: int) -> tuple[Real, Real]:
        return ratio * gamma**k, (-gamma) ** k

    def jets(k: int) -> list[Jet]:
        x, y = point(k)
        error = a * (x * x + y * y) / 2
        objective = Jet(error, {0: a * x, 1: a * y}, {(0, 0): a * ratio, (1, 1): a / ratio})
        slack = Jet(2 - error, {0: -a * x, 1: -a * y}, {(0, 0): -a * ratio, (1, 1): -a / ratio})
        return [objective, slack, *[Jet(fmpq(1), {}, {})] * (at.m - 1)]

    for k in _STEPS:
        (x, y), (next_x, next_y) = point(k), point(k + 1)
        yield from _steered(jets(k), jets(k + 1), [next_x - x, next_y - y], at.l)
        yield equal(jets(k + 1)[0].value, gamma ** (2 * k + 2), "the error")
    yield below(-2 * log(gamma), 4 / (square(ratio) - 1), "the fall of log g_0")


@claim(
    "worst-case-count",
    title="The worst case",
    latex=r"\frac{\ln2}5\,\lambda(m+\lambda)\ \le\ \text{steps for each bit, at worst}\ \le\ "
    r"16\ln2\ \lambda(m+\lambda)",
    hypotheses=(*_SIZES, Premise.HARMONIC, Premise.L_IS_M_PLUS_ONE),
    depends_on=("theorem-3.3-sharper", "lower-bound-m-lambda", "lower-bound-lambda-runs"),
    note="Not in the paper. The closed forms of the three results that it uses are compared, at the case's m "
    "and λ.",
    coq=("worst_case_upper", "worst_case_lower"),
)
def _worst_case_count(at: Local) -> Iterator[Comparison]:
    """With l = m + 1 and exact line search, p bits take at most 16λ(m + λ)p·ln 2 steps, and a number that
    depends on the start. For λ > 1, some problems need λ(m + λ)p·ln 2/5."""
    order = at.lam * (at.m + at.lam)
    yield at_most(at.power / formulas.delta_circ(ENCLOSURES, at.m, at.lam), 16 * order, "the upper count")
    if at.lam > 1:
        # The inequality is strict, so it holds for some L below λ too.
        slowest = largest([curved_rate(ENCLOSURES, at.lam * at.power), square(_zigzag_rate(at.lam))])
        yield below(-log(slowest), 5 / order, "the fall of log g_0 in the slower family")
