"""Section 4: an unknown optimum, the path of minimisers, and an unbounded feasible set."""

from collections.abc import Iterator
from dataclasses import replace

from flint import arb, fmpq

from ...method import formulas, lower_bound, newton
from ...method.linear_algebra import dot
from ...model.arithmetic import Real
from ...model.conversions import from_binary
from ...model.evaluation import Jet
from ..claim import BASIC, FOR_THE_RATE, WITH_LAMBDA, Premise, Status, chapter
from ..comparison import Comparison, at_most, below, equal
from ..enclosures import largest, log, rounded, smallest
from ..quantities import Local
from .convexity import definite
from .descent import under_parabola

CLAIMS, claim = chapter()


def _shifted(at: Local, factor: Real) -> Local:
    """The point under G_b, for the b that makes g_0 about `factor` times what it is at the optimum."""
    if ("shifted", factor) not in at.memory:
        at.memory["shifted", factor] = at.with_gap(factor * rounded(at.values[0]))
    shifted: Local = at.memory["shifted", factor]
    return shifted


def _labelled(lines: Iterator[Comparison], prefix: str) -> Iterator[Comparison]:
    for line in lines:
        line.label = f"{prefix}, {line.label}"
        yield line


def _too_low(at: Local, h: lower_bound.Decrement, threshold: Real) -> Real | None:
    """A gap objective - b at which h_b is below the threshold, if a few trials find one."""
    gaps = (factor * rounded(at.values[0]) for factor in (2, 16, 2**10))
    return next((gap for gap in gaps if h(gap) < threshold), None)


def _just_above(at: Local, h: lower_bound.Decrement, floor: Real, low: Real) -> Real:
    """A gap at which h_b has only just risen past `floor`, by bisection from the gap `low` to the optimum."""
    gap = rounded(at.values[0])
    for _ in range(40):
        middle = (gap + low) / 2
        gap, low = (middle, low) if h(middle) > floor else (gap, middle)
    return gap


def _updated(at: Local, h: lower_bound.Decrement, gap: Real) -> Real:
    """The gap objective - b after Section 4's update, which leaves h_b above 1/(2λ + 2)."""
    floor = formulas.h_lower(at.ctx, at.lam)
    gap = lower_bound.tightened(at.ctx, h, gap, at.h_star) or gap
    return gap if h(gap) > floor else _just_above(at, h, floor, gap)


@claim(
    "section-4-any-bound",
    title="Section 4, any lower bound",
    latex=r"b<g_0(x)\ \Longrightarrow\ \text{Lemma 3.2, Theorem 3.2 and Lemma 3.5 hold for }"
    r"G_b=\frac{(g_0-b)^{m+l}}{\prod g_i}",
    hypotheses=WITH_LAMBDA,
    depends_on=("lemma-3.2", "theorem-3.2", "lemma-3.5"),
    coq=("section_4_setting", "lemma_3_2", "theorem_3_2", "lemma_3_5"),
)
def _any_bound(at: Local) -> Iterator[Comparison]:
    """Lemma 3.2, Theorem 3.2 and Lemma 3.5 hold with g_0 - b in place of g_0, for every b below g_0(x)."""
    for factor in (fmpq(1, 4), fmpq(16)):
        there, name = _shifted(at, factor), f"g_0 - b = {factor}·g_0"
        yield at_most(there.h, formulas.h_upper(at.ctx, at.l), f"{name}, Lemma 3.2")
        if not there.h == 0:  # noqa: SIM201 (for a ball, != means certainly different)
            yield below(0, smallest(there.steps_below_v[2].ratios[1:]), f"{name}, Theorem 3.2")
            yield from _labelled(under_parabola(there, there.r), f"{name}, Lemma 3.5")


@claim(
    "section-4-lower-bound",
    title="Section 4, the test of a bound",
    latex=r"h_b<h^*\ \Longrightarrow\ b<\min_Fg_0",
    depends_on=("theorem-3.1-sharp",),
    note="The paper leaves this unsaid. It is what keeps an updated b below the optimum.",
    coq=("section_4_lower_bound_sharp",),
)
def _lower_bound(at: Local) -> Iterator[Comparison]:
    """h_b ≥ h* for every b from the optimum up to g_0(x). So h_b < h* proves that b is below the optimum."""
    for factor in (fmpq(1, 4), fmpq(99, 100)):
        h_b = _shifted(at, factor).h
        yield at_most(at.h_star, h_b, f"g_0 - b = {factor}·g_0")


@claim(
    "section-4-update",
    title="Section 4, the update of the bound",
    latex=r"h_b\ge\frac1{2\lambda+2}\ \Longrightarrow\ "
    r"g_b(x+t^*\xi)-g_b(x)\le-\frac{h_b}{4\lambda+16}\le-\delta",
    hypotheses=FOR_THE_RATE,
    depends_on=("section-4-lower-bound", "section-4-any-bound", "lemma-3.5-sharp"),
    status=Status.REPAIRED,
    note="The rate survives with the step t* in place of t̄, and so with exact line search.",
    coq_gap="Coq proves the fall of g_b, not that such a b is reached.",
)
def _update(at: Local) -> Iterator[Comparison]:
    """A lower bound b can be raised, staying below the optimum, until h_b ≥ 1/(2λ + 2). Then the step
    t* lowers g_b by at least h_b/(4λ + 16) ≥ δ."""
    h, floor = lower_bound.Decrement(at.working_jets, at.l, at.n), formulas.h_lower(at.ctx, at.lam)
    gap = _updated(at, h, _too_low(at, h, at.h_star) or 2 * rounded(at.values[0]))
    yield at_most(at.values[0], gap, "b stays below the optimum")
    there = at.with_gap(gap)
    gain = there.h / (4 * at.lam + 16)
    yield equal(h(there.working_jets[0].value), there.h, "h_b by the update's own formula")
    yield at_most(floor, there.h, "h_b after the update")
    yield at_most(there.step(at.t_star).change, -gain, "the step t*")
    if not at.delta <= gain:
        yield at_most(at.delta, gain, "against δ")


@claim(
    "section-4-count",
    title="Section 4, the number of iterations",
    latex=r"K>\frac{4\lambda+16}\theta\big((m+l)\,p\ln2+m\ln N+g_{b_0}(x^0)\big)"
    r"\ \Longrightarrow\ g_0(x^K)-\min_Fg_0<2^{-p}",
    hypotheses=(*FOR_THE_RATE, Premise.BOUNDED),
    depends_on=("section-4-lower-bound", "section-4-any-bound", "lemma-3.5-sharp", "lemma-2.4"),
    status=Status.REPAIRED,
    note="It needs the step t* or the line search, not t̄. It is checked with the paper's θ = 1/(2λ + 2).",
)
def _count(at: Local) -> Iterator[Comparison]:
    """Start from a lower bound b_0, raise b only to values with h_b ≤ h*, and step only where h_b ≥ θ > 0.
    Then b stays a lower bound, and the count of Theorem 3.3 holds with g_b and δ = θ/(4λ + 16)."""
    gain, gap = formulas.h_lower(at.ctx, at.lam) / (4 * at.lam + 16), 16 * rounded(at.values[0])
    start = at.with_gap(gap).g
    for k in (1, 2):
        gap = _updated(at, lower_bound.Decrement(at.working_jets, at.l, at.n), gap)
        yield at_most(at.values[0], gap, f"b stays below the optimum, k = {k}")
        step = at.with_gap(gap).step(at.t_star)
        point = tuple(from_binary(*arb(entry).mid().man_exp()) for entry in step.point)
        at, gap = Local(replace(at.case, x=point, t=None), at.bits, False), rounded(step.values[0])
        # This bounds g_0 - b, which is at least the error. N is the least that the iterate allows.
        bound = (at.m * log(largest(at.values[1:])) - at.power * log(gap) + start) / gain
        yield at_most(k, bound, f"k = {k}")


@claim(
    "section-4-update-as-printed",
    title="Section 4, the update of the bound, as printed",
    latex=r"h_b\in\Big[\frac1{2\lambda+2},\frac l{l-1}\Big]\ \Longrightarrow\ "
    r"g_b(x+\bar t\xi)-g_b(x)\le-\delta",
    hypotheses=FOR_THE_RATE,
    status=Status.FALSE_AS_PRINTED,
    note="The paper says that the proofs are unchanged once h_b lies in this interval. But h_b, unlike h, "
    "does reach its lower end, and there t̄·h_b = δ leaves nothing for the curvature of g_b.",
    coq=("section_4_update_as_printed_false",),
)
def _update_as_printed(at: Local) -> Iterator[Comparison]:
    """For a lower bound b with 1/(2λ + 2) ≤ h_b ≤ l/(l - 1), the step t̄ lowers g_b by δ as before."""
    h, floor = lower_bound.Decrement(at.working_jets, at.l, at.n), formulas.h_lower(at.ctx, at.lam)
    low = _too_low(at, h, floor)
    gap = 2 * rounded(at.values[0]) if low is None else _just_above(at, h, floor, low)
    there = at.with_gap(gap)
    if there.h >= floor:
        change = there.step(at.t_bar).change
        yield at_most(change, -at.delta, f"g_0 - b = {float(arb(gap / at.values[0])):.9g}·g_0")


@claim(
    "section-4-path",
    title="Section 4, the path of minimisers",
    latex=r"\nabla^2G_b\succ0,\qquad\nabla g_b=\frac1\tau\nabla\Big(g_0-\tau\sum_{i=1}^m\log g_i\Big),"
    r"\quad\tau=\frac{g_0(x)-b}{m+l}",
    hypotheses=(*BASIC, Premise.HARMONIC, Premise.BOUNDED, Premise.OPTIMUM),
    depends_on=("lemma-2.3", "remark-2.2"),
    note="The paper says that the two paths resemble each other. They are the same curve.",
    coq=("lemma_2_3_strict_convexity", "section_4_minimiser", "section_4_path"),
)
def _path(at: Local) -> Iterator[Comparison]:
    """For b below the optimum G_b is strictly convex, so it has one minimiser. That is the point of the
    central path with the barrier weight τ = (g_0 - b)/(m + l)."""
    there = _shifted(at, fmpq(16))
    yield from definite(there.matrix, "∇²G_b/G_b")
    weight = there.values[0] / at.power
    for j in range(at.n):
        slope, *slopes = (jet.gradient.get(j, fmpq(0)) for jet in at.jets)
        pull = dot(slopes, [1 / jet.value for jet in at.working_jets[1:]])
        yield equal(weight * there.gradient[j], slope - weight * pull, f"entry {j + 1} of the gradient")


@claim(
    "section-4-unbounded",
    title="Section 4, an unbounded feasible set",
    latex=r"g_{m+1}=U-g_0,\ U>g_0(x)\ \Longrightarrow\ g_{m+1}(x^*)>0,\quad h^*\le h\le\frac l{l-1}",
    depends_on=("theorem-3.1-sharp", "lemma-3.2"),
    note="If the optimal set is bounded, so is the cut set. One point cannot show that, so the property in "
    "proofs/ runs the algorithm on unbounded problems.",
    coq=("section_4_unbounded", "section_4_cut_bounded"),
)
def _unbounded(at: Local) -> Iterator[Comparison]:
    """A constraint g_0 ≤ U with U > g_0(x) keeps x, the optimal points and λ, so the bounds on h hold
    with it."""
    objective = at.working_jets[0]
    mirrored = Jet(
        objective.value,
        {j: -entry for j, entry in objective.gradient.items()},
        {pair: -entry for pair, entry in objective.hessian.items()},
    )
    for room in (fmpq(1, 1000), fmpq(1)):
        cut = replace(mirrored, value=room * objective.value)
        h = newton.newton_direction([*at.working_jets, cut], at.l, at.n).h
        yield at_most(at.h_star, h, f"from below, U = {1 + room}·g_0")
        yield at_most(h, formulas.h_upper(at.ctx, at.l), f"from above, U = {1 + room}·g_0")
