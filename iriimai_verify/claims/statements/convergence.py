"""From Lemma 3.5 to Theorem 3.3: the rate and the number of iterations."""

from collections.abc import Iterator

from flint import fmpq

from ...method import formulas
from ...model.arithmetic import Real
from ..claim import FOR_THE_RATE, WITH_LAMBDA, Premise, Status, chapter
from ..comparison import Comparison, at_most, below, equal
from ..enclosures import largest, log, sqrt, square
from ..next_iterates import iterates
from ..quantities import Local

CLAIMS, claim = chapter()

#: How many steps of the algorithm the claims on the iteration count follow.
_STEPS = 3


def gains(at: Local, t: Real, name: str, decrease: Real) -> Iterator[Comparison]:
    """Both the fixed step t and the line search lower g by `decrease`."""
    for step in (at.step(t, name), at.line_search):
        yield at_most(step.change, -decrease, step.label)


def within_count(at: Local, decrease: Real) -> Iterator[Comparison]:
    """While g_0(x^k) = 2^-p, k has not passed the bound for that p. N is the least that x^k allows."""
    for k, later in enumerate(iterates(at, _STEPS), 1):
        g_0, *slacks = later.values
        bound = (at.m * log(largest(slacks)) - at.power * log(g_0) + at.g) / decrease
        yield at_most(k, bound, f"k = {k}")


@claim(
    "bound-r",
    title="The bound on r",
    latex=r"q\le\frac l{4(l-1)}\le\frac12,\qquad "
    r"r\le\lambda+4\Big(1+\sqrt{\frac{m+l}{2l}}+\frac\lambda2\Big)^2\le\lambda^2+9\lambda+16",
    hypotheses=(*WITH_LAMBDA, Premise.L_IS_M_PLUS_ONE),
    depends_on=("lemma-3.2", "equation-39"),
    status=Status.REPAIRED,
    note="In the text we worked from, the root covers (m + l)/l and leaves out the 1/2. That smaller bound "
    "does not follow term by term, but it is true as well, and is checked with the rest.",
    coq=("r_bound", "r_bound_chain"),
)
def _bound_r(at: Local) -> Iterator[Comparison]:
    """For l = m + 1, q ≤ l/(4(l - 1)) ≤ 1/2 and r ≤ λ + 4(1 + √((m + l)/(2l)) + λ/2)² ≤ λ² + 9λ + 16."""
    peak = at.l / (4 * (at.l - 1))
    yield at_most(at.q, peak, "q")
    yield at_most(peak, fmpq(1, 2), "the peak of q", tie=at.m == 1)
    roots = sqrt(at.power / at.l) / 2, sqrt(at.power / (2 * at.l))
    printed, meant = (at.lam + 4 * square(1 + root + at.lam / 2) for root in roots)
    yield at_most(at.r, printed, "line 1, as printed")
    yield at_most(at.r, meant, "line 1")
    yield at_most(meant, formulas.r_upper(at.ctx, at.lam), "line 2")


@claim(
    "bound-steps",
    title="The bounds on u, v̄ and t̄",
    latex=r"0<u\le2,\qquad0<\bar t<\bar v\le v,\qquad\bar v\ge\frac1{2+\sqrt{4+\lambda/2}}",
    depends_on=("equation-30", "equation-33", "lemma-3.2", "theorem-3.1"),
    status=Status.REPAIRED,
    note="Bounding the two terms of u apart gives 1 + √5/2 > 2 at m = 1. They peak at different h, and "
    "their sum stays below 2.",
    coq=("step_bounds",),
)
def _bound_steps(at: Local) -> Iterator[Comparison]:
    """For l ≥ 2, 0 < u ≤ 2, v̄ ≥ 1/(2 + √(4 + λ/2)) and 0 < t̄ < v̄ ≤ v."""
    if at.l >= 2:
        yield below(0, at.u, "u is positive")
        yield at_most(at.u, 2, "u")
        yield at_most(1 / (2 + sqrt(4 + at.lam / 2)), at.v_bar, "v̄ from below")
        yield below(at.t_bar, at.v_bar, "t̄")
        yield at_most(at.v_bar, at.v, "v̄ from above")


def _parabola_at_t_bar(at: Local, h: Real, r: Real) -> Comparison:
    t = at.t_bar
    return at_most(square(t) * r / 2 - t * h, -at.delta)


@claim(
    "equation-41",
    latex=r"-\bar th+\frac{\bar t^2}2r\le-\delta,\qquad\bar t=\frac1{R(\lambda+1)},\quad"
    r"\delta=\frac1{2R(\lambda+1)^2},\quad R=\lambda^2+9\lambda+16",
    hypotheses=FOR_THE_RATE,
    depends_on=("theorem-3.1-sharp", "bound-r"),
    status=Status.REPAIRED,
    note="Theorem 3.1 is too weak for this by a factor of 2. Its sharp form gives h ≥ 1/(λ + 1), which is "
    "just enough.",
)
def _equation_41(at: Local) -> Iterator[Comparison]:
    """-t̄h + t̄²r/2 ≤ -δ, where t̄ = 1/(R(λ + 1)), δ = 1/(2R(λ + 1)²) and R = λ² + 9λ + 16."""
    yield _parabola_at_t_bar(at, at.h, at.r)
    repaired = _parabola_at_t_bar(at, 1 / (at.lam + 1), formulas.r_upper(at.ctx, at.lam))
    yield equal(repaired.left, repaired.right, "at h = 1/(λ + 1) and r = R")


@claim(
    "equation-41-as-printed",
    title="The step to (41), as printed",
    latex=r"h\ge\frac1{2\lambda+2},\ r\le R\ \Longrightarrow\ -\bar th+\frac{\bar t^2}2r\le-\delta",
    hypotheses=WITH_LAMBDA,
    status=Status.FALSE_AS_PRINTED,
    note="At h = 1/(2λ + 2) and r = R the left side is exactly 0, for every λ. The inference is what fails: "
    "no problem has so small an h, and (41) is true.",
    coq=("equation_41_as_printed_false",),
)
def _equation_41_as_printed(at: Local) -> Comparison:
    """The bounds h ≥ 1/(2λ + 2) and r ≤ R are enough to give -t̄h + t̄²r/2 ≤ -δ."""
    return _parabola_at_t_bar(at, formulas.h_lower(at.ctx, at.lam), formulas.r_upper(at.ctx, at.lam))


@claim(
    "equation-42",
    latex=r"g(x^{k+1})-g(x^k)\le-\delta",
    hypotheses=FOR_THE_RATE,
    depends_on=("lemma-3.5", "bound-steps", "equation-41"),
    status=Status.REPAIRED,
    note="It rests on the repaired (41).",
)
def _equation_42(at: Local) -> Comparison:
    """A step with exact line search lowers g by at least δ."""
    return at_most(at.line_search.change, -at.delta)


@claim(
    "theorem-3.3",
    latex=r"G(x^{k+1})\le e^{-\delta}\,G(x^k)",
    hypotheses=FOR_THE_RATE,
    status=Status.REPAIRED,
    note="True with the paper's own δ, once (41) and Lemma 3.5 are repaired. The fixed step is the inexact "
    "search that Remark 2.1 promises.",
    depends_on=("equation-42", "lemma-2.4"),
)
def _theorem_3_3(at: Local) -> Iterator[Comparison]:
    """Each step multiplies G by at most exp(-δ), whether it is found by exact line search or is t̄."""
    return gains(at, at.t_bar, "t̄", at.delta)


@claim(
    "theorem-3.3-count",
    title="Theorem 3.3, the number of iterations",
    latex=r"K>\frac{(m+l)\,p\ln2+m\ln N+g(x^0)}\delta\ \Longrightarrow\ g_0(x^K)<2^{-p}",
    hypotheses=(*FOR_THE_RATE, Premise.BOUNDED),
    depends_on=("equation-42", "lemma-2.4"),
    status=Status.REPAIRED,
    note="The paper gives the order of K, and this is the count behind it. It rests on the repaired (41).",
    coq=("theorem_3_3",),
)
def _theorem_3_3_count(at: Local) -> Iterator[Comparison]:
    """If N bounds every g_i on the feasible set, g_0(x^K) < 2^-p once K > ((m + l)p·ln 2 + m·ln N +
    g(x⁰))/δ."""
    return within_count(at, at.delta)


@claim(
    "theorem-3.3-sharp",
    latex=r"G(x^{k+1})\le e^{-\delta^*}G(x^k),\qquad t^*=\frac1{2\lambda+8},\quad"
    r"\delta^*=\frac{h^*}{4\lambda+16}",
    hypotheses=FOR_THE_RATE,
    depends_on=("theorem-3.1-sharp", "lemma-3.5-sharp", "bound-steps"),
    note="Not in the paper. δ* is of order 1/λ² where δ is of order 1/λ⁴; at λ = 1 they are 1/40 and 1/208.",
)
def _theorem_3_3_sharp(at: Local) -> Iterator[Comparison]:
    """The step t* = 1/(2λ + 8), and so the exact line search, lowers g by at least δ* = h*/(4λ + 16)."""
    return gains(at, at.t_star, "t*", at.delta_star)


@claim(
    "theorem-3.3-sharper",
    title="Theorem 3.3, sharper",
    latex=r"G(x^{k+1})\le e^{-\delta^\circ}G(x^k),\qquad t^\circ=\frac{h^*}{2\lambda h},\quad"
    r"\delta^\circ=\frac{h^*}{4\lambda}",
    hypotheses=FOR_THE_RATE,
    depends_on=("theorem-3.1-sharp", "equation-18", "equation-20", "equation-27"),
    note="Not in the paper. At λ = 1 the gain is 1/8. Unlike t̄ and t*, the step depends on h.",
)
def _theorem_3_3_sharper(at: Local) -> Iterator[Comparison]:
    """The step t° = h*/(2λh), and so the exact line search, lowers g by at least δ° = h*/(4λ)."""
    return gains(at, at.t_circ, "t°", at.delta_circ)


@claim(
    "remark-3.1",
    latex=r"K>208\big((2m+1)\,p\ln2+m\ln N+g(x^0)\big)\ \Longrightarrow\ g_0(x^K)<2^{-p}",
    hypotheses=(
        *(premise for premise in FOR_THE_RATE if premise is not Premise.HARMONIC),
        Premise.BOUNDED,
        Premise.QUADRATIC,
    ),
    depends_on=("lemma-2.1", "theorem-3.3-count"),
    note="The paper's O(mL) also needs ln N = O(L), which it leaves unsaid.",
    coq=("lemma_2_1", "remark_3_1"),
    coq_gap="Coq proves the count, and does not speak of input length.",
)
def _remark_3_1(at: Local) -> Iterator[Comparison]:
    """For linear and quadratic functions λ = 1 and δ = 1/208, so the count is O(mL) if p and ln N are
    O(L) and g(x⁰) is O(mL)."""
    yield equal(formulas.delta(at.ctx, 1), fmpq(1, 208), "δ at λ = 1")
    yield from within_count(at, fmpq(1, 208))
