"""(34) to Lemma 3.5: how far g falls along the Newton direction."""

from collections.abc import Iterator

from flint import arb, fmpq

from ...local_rate.degree import degree
from ...method import formulas
from ...model.arithmetic import Real
from ..claim import BASIC, WITH_LAMBDA, Status, chapter
from ..comparison import Comparison, at_most, below, equal
from ..enclosures import UndecidedError, largest, smallest, sqrt, square
from ..quantities import Local, Trial
from .feasibility import spread, taylor_floor

CLAIMS, claim = chapter()

_RIGHT_35 = (
    r"\frac{(m+l)\lambda a_{02}}{1+\mu ta_{01}}-\sum_{i=1}^m\frac{\lambda a_{i2}}{D_i}"
    r"+\sum_{i=1}^m\frac{(|a_{i1}|-%s\lambda a_{i2})^2}{D_i^2},"
    r"\quad D_i=1+\mu ta_{i1}+\frac{(\mu t)^2}2\lambda a_{i2}"
)
_FOR_LONG_STEPS = (
    "The paper derives this from (35), which supports it only for μt ≤ 1. It is true for every t ≤ v̄ at the "
    "μ of (34), by the proof of the sharp form of Lemma 3.5. For μt > 1 it can fail at other μ."
)


def right_of_35(at: Local, s: Real, factor: Real) -> Real:
    """The right side of (35) at s = μt. The text has μ for `factor`, and the argument gives μt."""
    total = at.power * at.lam * at.a2[0] / (1 + s * at.a1[0])
    for i in range(1, at.m + 1):
        floor, curved = taylor_floor(at, i, s), at.lam * at.a2[i]
        total += square((abs(at.a1[i]) - factor * curved) / floor) - curved / floor
    return total


def lines_of_36(at: Local) -> list[Real]:
    """The three right sides of (36)."""
    pairs = zip(at.a1[1:], at.a2[1:], strict=True)
    norm, lam = sqrt(at.a1_squared), at.lam
    return [
        2 * lam * at.c + 4 * sum(square(abs(first) - lam * second) for first, second in pairs),
        2 * lam * at.c + 4 * square(norm + lam * sqrt(sum(map(square, at.a2[1:])))),
        2 * lam * at.q + 4 * square(norm + lam * at.c),
    ]


def _straddle(at: Local, step: Trial) -> tuple[Trial, Trial]:
    """Two points of the step at which ξᵀ∇²gξ is below and above the value that (34) asks for."""
    low = high = None
    for parts in (1, 4, 16, 64):
        for k in range(parts + 1):
            if parts == 1 or k % 4:
                inner = at.step(step.t * k / parts)
                low = inner if inner.bend < step.mean_bend else low
                high = inner if inner.bend > step.mean_bend else high
                if low and high:
                    return low, high
    raise UndecidedError("no μ that satisfies (34) was located")


def _bends(at: Local) -> Iterator[tuple[Real, str]]:
    """ξᵀ∇²g(x̃)ξ wherever (36), (38) and (40) bound it."""
    for step in at.steps_below_v_bar:
        yield step.mean_bend, f"the μ of (34), {step.label}"
    s = min(at.steps_below_v_bar[3].t, fmpq(1))
    yield at.step(s).bend, "μt = min(v̄, 1)"


@claim(
    "equation-34",
    latex=r"g(x+t\xi)-g(x)=-th+\frac{t^2}2\xi^T\nabla^2g(x+\mu t\xi)\,\xi\quad\text{for some }\mu\in(0,1)",
    hypotheses=WITH_LAMBDA,
    depends_on=("theorem-3.2", "equation-6", "equation-31"),
)
def _equation_34(at: Local) -> Iterator[Comparison]:
    """For 0 < t < v there is a μ in (0, 1) with g(x + tξ) - g(x) = -th + t²·ξᵀ∇²g(x + μtξ)ξ/2."""
    for step in at.steps_below_v:
        inside = below(0, smallest(step.ratios), f"g is defined, {step.label}")
        yield inside
        if inside.margin > 0:
            low, high = _straddle(at, step)
            yield at_most(low.bend, step.mean_bend, f"one μ gives less, {step.label}")
            yield at_most(step.mean_bend, high.bend, f"another gives more, {step.label}")


@claim(
    "equation-35",
    latex=r"\xi^T\nabla^2g(x+\mu t\xi)\,\xi\le" + _RIGHT_35 % r"\mu t",
    hypotheses=WITH_LAMBDA,
    depends_on=("equation-4", "equation-18", "theorem-3.2"),
    status=Status.REPAIRED,
    note="The last numerator has μtλa_i2 here, and μλa_i2 in the text we worked from.",
)
def _equation_35(at: Local) -> Iterator[Comparison]:
    """For 0 < μt < v, ξᵀ∇²g(x + μtξ)ξ ≤ (m + l)λa_02/(1 + μt·a_01) - Σ λa_i2/D_i + Σ (|a_i1| -
    μtλa_i2)²/D_i², where D_i is the left side of (18) at μt."""
    for step in (at.steps_below_v_bar[0], *at.steps_below_v):
        yield at_most(step.bend, right_of_35(at, step.t, step.t), f"μ{step.label}")


@claim(
    "equation-35-as-printed",
    latex=r"\xi^T\nabla^2g(x+\mu t\xi)\,\xi\le" + _RIGHT_35 % r"\mu",
    hypotheses=WITH_LAMBDA,
    status=Status.FALSE_AS_PRINTED,
    note="A factor t is missing from the last numerator. That is harmless for t ≤ 1, but v can exceed 1, "
    "and then the bound can fail, even at the μ of (34).",
    coq=("equation_35_as_printed_false",),
)
def _equation_35_as_printed(at: Local) -> Iterator[Comparison]:
    """(35) with μλa_i2 in its last numerator, for 0 < t < v and the μ of (34)."""
    for step in at.steps_below_v:
        low, high = _straddle(at, step)
        for _ in range(min(at.bits // 16, 100)):
            line = _printed_35(at, step, low, high)
            if line.margin > 0 or line.margin < 0:
                break
            middle = at.step((low.t + high.t) / 2)
            if middle.bend < step.mean_bend:
                low = middle
            elif middle.bend > step.mean_bend:
                high = middle
        yield _printed_35(at, step, low, high)


def _printed_35(at: Local, step: Trial, low: Trial, high: Trial) -> Comparison:
    s = arb(low.t).union(high.t)
    return at_most(step.mean_bend, right_of_35(at, s, s / step.t), step.label)


@claim(
    "lemma-3.4",
    latex=r"0<t\le\bar v,\ 0\le\mu\le1\ \Longrightarrow\ "
    r"1+\mu ta_{i1}+\frac{(\mu t)^2}2\lambda a_{i2}\ge\frac12,\quad1+\mu ta_{01}\ge\frac12",
    hypotheses=WITH_LAMBDA,
    depends_on=("equation-31", "equation-32", "theorem-3.2"),
)
def _lemma_3_4(at: Local) -> Iterator[Comparison]:
    """For 0 < μt ≤ v̄ = 1/(u + √(u² + λq)), the left side of (18) at μt and 1 + μt·a_01 are at least 1/2."""
    # Each left side is concave in μt and is 1 at 0, so the end of the range decides.
    floors = [taylor_floor(at, i, at.v_bar) for i in range(1, at.m + 1)]
    yield at_most(fmpq(1, 2), smallest(floors), "the constraints")
    yield at_most(fmpq(1, 2), 1 + at.v_bar * at.a1[0], "the objective")


@claim(
    "equation-36",
    latex=r"\begin{aligned}\xi^T\nabla^2g(\tilde x)\,\xi&\le2\lambda c+4\sum(|a_{i1}|-\lambda a_{i2})^2\\"
    r"&\le2\lambda c+4\Big(\sqrt{\textstyle\sum a_{i1}^2}+\lambda\sqrt{\textstyle\sum a_{i2}^2}\Big)^2\\"
    r"&\le2\lambda q+4\Big(\sqrt{\textstyle\sum a_{i1}^2}+\lambda c\Big)^2\end{aligned}",
    hypotheses=WITH_LAMBDA,
    status=Status.REPAIRED,
    note=_FOR_LONG_STEPS,
    depends_on=("equation-34", "equation-35", "lemma-3.3", "lemma-3.4", "lemma-3.5-sharp"),
)
def _equation_36(at: Local) -> Iterator[Comparison]:
    """For t ≤ v̄, at the x̃ of (34) or wherever μt ≤ 1, ξᵀ∇²g(x̃)ξ ≤ 2λq + 4(√(Σ a_i1²) + λc)², by a chain
    of three lines."""
    first, second, third = lines_of_36(at)
    for bend, label in _bends(at):
        yield at_most(bend, first, f"line 1, {label}")
    flat = all(degree(slack) <= 1 for slack in at.expressions[1:])
    yield at_most(first, second, "line 2", tie=flat or at.m == 1)
    yield at_most(second, third, "line 3")


@claim(
    "equation-37",
    latex=r"\begin{aligned}\sum_{i=1}^ma_{i1}^2&=m\bar A_1^2+m\sigma_1^2\\"
    r"&\le m\Big(\frac hl+\sqrt{\frac{m+l}{ml}\big(q-c-m\sigma_1^2\big)}\Big)^2+m\sigma_1^2\\"
    r"&\le A^2,\qquad A=\frac{\sqrt m\,h}l+\sqrt{\frac{m+l}lq}\end{aligned}",
    hypotheses=BASIC,
    depends_on=("equation-22", "equation-27"),
)
def _equation_37(at: Local) -> Iterator[Comparison]:
    """Σ a_i1² ≤ A², where A = √m·h/l + √((m + l)q/l), by a chain of three lines."""
    centre = at.h / at.l
    first = at.m * (square(at.mean) + at.variance)
    second = at.m * (square(centre + sqrt(spread(at) * at.rest)) + at.variance)
    yield equal(at.a1_squared, first, "line 1")
    yield at_most(first, second, "line 2", tie=at.mean + centre < 0 or at.rest == 0)
    yield at_most(second, square(at.a_norm), "line 3", tie=at.c == 0 and at.variance == 0)


@claim(
    "equation-38",
    latex=r"\xi^T\nabla^2g(\tilde x)\,\xi\le2\lambda q+4(A+\lambda c)^2\le2\lambda q+4(A+\lambda q)^2",
    hypotheses=WITH_LAMBDA,
    depends_on=("equation-36", "equation-37", "lemma-3.3"),
    status=Status.REPAIRED,
    note=_FOR_LONG_STEPS,
)
def _equation_38(at: Local) -> Iterator[Comparison]:
    """Where (36) applies, ξᵀ∇²g(x̃)ξ ≤ 2λq + 4(A + λc)² ≤ 2λq + 4(A + λq)²."""
    first, second = (2 * at.lam * at.q + 4 * square(at.a_norm + at.lam * z) for z in (at.c, at.q))
    yield at_most(largest([bend for bend, _ in _bends(at)]), first, "line 1")
    yield at_most(first, second, "line 2", tie=at.c - at.q == 0)


@claim(
    "equation-39",
    latex=r"r=2\lambda q+4\Big(\frac{\sqrt m\,h}l+\sqrt{\frac{m+l}lq}+\lambda q\Big)^2>0",
    depends_on=("lemma-3.2",),
)
def _equation_39(at: Local) -> Iterator[Comparison]:
    """r = 2λq + 4(√m·h/l + √((m + l)q/l) + λq)² is positive."""
    inner = sqrt(at.m) * at.h / at.l + sqrt(at.power * at.q / at.l) + at.lam * at.q
    yield equal(at.r, 2 * at.lam * at.q + 4 * square(inner), "definition")
    yield below(0, at.r, "sign")


@claim(
    "equation-40",
    latex=r"\xi^T\nabla^2g(\tilde x)\,\xi\le r",
    hypotheses=WITH_LAMBDA,
    depends_on=("equation-38", "equation-39"),
    status=Status.REPAIRED,
    note=_FOR_LONG_STEPS,
)
def _equation_40(at: Local) -> Iterator[Comparison]:
    """For t ≤ v̄, at the x̃ of (34) or wherever μt ≤ 1, ξᵀ∇²g(x̃)ξ ≤ r."""
    for bend, label in _bends(at):
        yield at_most(bend, at.r, label)


def under_parabola(at: Local, curvature: Real) -> Iterator[Comparison]:
    """g(x + tξ) - g(x) ≤ -th + t²·curvature/2 for the sampled t below v̄."""
    for step in at.steps_below_v_bar:
        yield at_most(step.change, square(step.t) * curvature / 2 - step.t * at.h, step.label)


@claim(
    "lemma-3.5",
    latex=r"0<t<\bar v\ \Longrightarrow\ g(x+t\xi)-g(x)\le-th+\frac{t^2}2r",
    hypotheses=WITH_LAMBDA,
    status=Status.REPAIRED,
    note="The paper's proof goes through (35), and so covers only t ≤ 1, while v̄ can exceed 1. The sharp "
    "form covers every t up to v̄.",
    depends_on=("equation-34", "equation-40", "lemma-3.5-sharp"),
)
def _lemma_3_5(at: Local) -> Iterator[Comparison]:
    """g(x + tξ) - g(x) ≤ -th + t²r/2 for 0 < t < v̄."""
    return under_parabola(at, at.r)


@claim(
    "lemma-3.5-sharp",
    latex=r"0<t\le\bar v\ \Longrightarrow\ g(x+t\xi)-g(x)\le-th+t^2(\lambda q+2A^2)",
    hypotheses=WITH_LAMBDA,
    depends_on=("equation-18", "equation-37", "lemma-3.3", "lemma-3.4"),
    note="Not in the paper. It bounds each logarithm directly and needs no mean value; λq + 2A² ≤ r/2.",
)
def _lemma_3_5_sharp(at: Local) -> Iterator[Comparison]:
    """g(x + tξ) - g(x) ≤ -th + t²(λq + 2A²) for 0 < t ≤ v̄."""
    return under_parabola(at, formulas.r_star(at.ctx, at.m, at.l, at.lam, at.h))
