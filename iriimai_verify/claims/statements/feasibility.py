"""(18) to Theorem 3.2: how long a step stays feasible."""

from collections.abc import Iterator

from ...local_rate.degree import degree
from ...method import formulas
from ...model.arithmetic import Real
from ..claim import BASIC, WITH_LAMBDA, Status, chapter
from ..comparison import Comparison, at_most, below, equal
from ..enclosures import largest, smallest, sqrt, square
from ..quantities import Local

CLAIMS, claim = chapter()

_REST = r"\big(q-m\sigma_1^2-c\big)"


def taylor_floor(at: Local, i: int, t: Real) -> Real:
    """The left side of (18): the least that g_i(x + tξ)/g_i(x) can be."""
    return 1 + t * at.a1[i] + square(t) * at.lam * at.a2[i] / 2


def spread(at: Local) -> Real:
    """(m + l)/(ml), the weight under the root of (27)."""
    return at.power / (at.m * at.l)


def steepest(at: Local) -> Real:
    """The largest |a_i1| of a constraint."""
    return largest([abs(a) for a in at.a1[1:]])


@claim(
    "equation-18",
    latex=r"\frac{g_i(x+t\xi)}{g_i(x)}\ge1+ta_{i1}+\frac{t^2}2\lambda a_{i2}",
    hypotheses=WITH_LAMBDA,
    depends_on=("definition-2.1",),
)
def _equation_18(at: Local) -> Iterator[Comparison]:
    """g_i(x + tξ)/g_i(x) ≥ 1 + t·a_i1 + t²λ·a_i2/2, so a step that keeps these positive is feasible."""
    for step in at.steps_below_v:
        for i, slack in enumerate(at.expressions[1:], 1):
            tie = degree(slack) <= (2 if at.lam == 1 else 1)
            yield at_most(taylor_floor(at, i, step.t), step.ratios[i], f"i = {i}, {step.label}", tie=tie)


@claim(
    "equation-19",
    latex=r"h=-(m+l)a_{01}+\sum_{i=1}^ma_{i1}",
    hypotheses=BASIC,
    depends_on=("equation-3", "equation-6"),
)
def _equation_19(at: Local) -> Comparison:
    """h = -(m + l)a_01 + Σ a_i1."""
    return equal(at.h, sum(at.a1[1:]) - at.power * at.a1[0])


@claim(
    "equation-20",
    latex=r"h-h^2=(m+l)a_{02}-\sum_{i=1}^ma_{i2}-(m+l)a_{01}^2+\sum_{i=1}^ma_{i1}^2",
    hypotheses=BASIC,
    depends_on=("equation-4", "equation-7"),
)
def _equation_20(at: Local) -> Comparison:
    """h - h² = (m + l)a_02 - Σ a_i2 - (m + l)a_01² + Σ a_i1²."""
    right = at.power * (at.a2[0] - square(at.a1[0])) - sum(at.a2[1:]) + at.a1_squared
    return equal(at.h - square(at.h), right)


@claim(
    "equation-21",
    latex=r"\bar A_1=\frac1m\sum_{i=1}^ma_{i1},\qquad\sum_{i=1}^m(a_{i1}-\bar A_1)=0",
    hypotheses=BASIC,
)
def _equation_21(at: Local) -> Comparison:
    """Ā_1 is defined as the mean of the a_i1, so their deviations from it sum to 0."""
    return equal(sum(a - at.mean for a in at.a1[1:]), 0)


@claim(
    "equation-22",
    latex=r"\sigma_1^2=\frac1m\sum_{i=1}^m(a_{i1}-\bar A_1)^2=\frac1m\sum_{i=1}^ma_{i1}^2-\bar A_1^2",
    hypotheses=BASIC,
    depends_on=("equation-21",),
    coq=("equation_37",),
)
def _equation_22(at: Local) -> Comparison:
    """σ_1² is defined as the variance of the a_i1, so it is their mean square less Ā_1²."""
    return equal(at.variance + square(at.mean), at.a1_squared / at.m)


@claim("equation-23", latex=r"c=(m+l)a_{02}-\sum_{i=1}^ma_{i2}\ge0", hypotheses=BASIC, coq=("equation_23",))
def _equation_23(at: Local) -> Iterator[Comparison]:
    """c = (m + l)a_02 - Σ a_i2 is not negative."""
    yield equal(at.c, at.power * at.a2[0] - sum(at.a2[1:]), "definition")
    yield at_most(0, at.c, "sign")


@claim(
    "equation-24",
    latex=r"h=-(m+l)a_{01}+m\bar A_1",
    hypotheses=BASIC,
    depends_on=("equation-19", "equation-21"),
)
def _equation_24(at: Local) -> Comparison:
    """h = -(m + l)a_01 + mĀ_1."""
    return equal(at.h, at.m * at.mean - at.power * at.a1[0])


@claim(
    "equation-25",
    latex=r"h-h^2=-(m+l)a_{01}^2+m\bar A_1^2+m\sigma_1^2+c",
    hypotheses=BASIC,
    depends_on=("equation-20", "equation-22", "equation-23"),
)
def _equation_25(at: Local) -> Comparison:
    """h - h² = -(m + l)a_01² + mĀ_1² + mσ_1² + c."""
    right = at.m * (square(at.mean) + at.variance) + at.c - at.power * square(at.a1[0])
    return equal(at.h - square(at.h), right)


@claim(
    "equation-26",
    latex=r"a_{01}=-\frac hl\pm\sqrt{\frac m{(m+l)l}" + _REST + r"},\qquad q=h-\frac{l-1}lh^2",
    hypotheses=BASIC,
    depends_on=("equation-24", "equation-25"),
)
def _equation_26(at: Local) -> Comparison:
    """(a_01 + h/l)² = m/((m + l)l) · (q - mσ_1² - c), where q = h - (l - 1)h²/l."""
    return equal(square(at.a1[0] + at.h / at.l), at.m / (at.power * at.l) * at.rest)


@claim(
    "equation-27",
    latex=r"\bar A_1=-\frac hl\pm\sqrt{\frac{m+l}{ml}" + _REST + "}",
    hypotheses=BASIC,
    depends_on=("equation-24", "equation-25"),
)
def _equation_27(at: Local) -> Comparison:
    """(Ā_1 + h/l)² = (m + l)/(ml) · (q - mσ_1² - c)."""
    return equal(square(at.mean + at.h / at.l), spread(at) * at.rest)


@claim(
    "equation-28",
    latex=r"h-\frac{l-1}lh^2-m\sigma_1^2-c\ge0",
    hypotheses=BASIC,
    depends_on=("equation-27",),
)
def _equation_28(at: Local) -> Comparison:
    """h - (l - 1)h²/l - mσ_1² - c ≥ 0."""
    return at_most(0, at.rest)


@claim(
    "lemma-3.2",
    latex=r"h\le\frac l{l-1}",
    hypotheses=BASIC,
    depends_on=("equation-23", "equation-28"),
)
def _lemma_3_2(at: Local) -> Comparison:
    """h ≤ l/(l - 1)."""
    return at_most(at.h, formulas.h_upper(at.ctx, at.l))


@claim(
    "lemma-3.3",
    latex=r"m\sigma_1^2+c\le q=h\Big(1-\frac{l-1}lh\Big)",
    hypotheses=BASIC,
    depends_on=("equation-28",),
)
def _lemma_3_3(at: Local) -> Comparison:
    """mσ_1² + c ≤ q, where q = h(1 - (l - 1)h/l)."""
    return at_most(at.m * at.variance + at.c, at.q)


@claim(
    "equation-29",
    latex=r"\begin{aligned}|a_{i1}|&\le|\bar A_1|+\sqrt{m-1}\,\sigma_1\\"
    r"&\le\frac hl+\sqrt{\frac{m+l}{ml}" + _REST + r"}+\sqrt m\,\sigma_1\\"
    r"&\le\frac hl+\sqrt{\Big(\frac{m+l}{ml}+1\Big)(q-c)}\le u\end{aligned}",
    hypotheses=BASIC,
    depends_on=("equation-22", "equation-23", "equation-27"),
    status=Status.REPAIRED,
    note="In the text we worked from, the root in the line before (29) also covers √m·σ_1. With the root "
    "closed before that term, every line holds.",
    coq=("equation_29", "equation_29_chain"),
)
def _equation_29(at: Local) -> Iterator[Comparison]:
    """|a_i1| ≤ |Ā_1| + √(m-1)·σ_1 ≤ h/l + √(K(q - mσ_1² - c)) + √m·σ_1 ≤ h/l + √((K + 1)(q - c)) ≤ u,
    where K = (m + l)/(ml)."""
    centre, root = at.h / at.l, sqrt(spread(at) * at.rest)
    deviation = largest([square(a - at.mean) for a in at.a1[1:]])
    yield at_most(deviation, (at.m - 1) * at.variance, "line 1, squared", tie=at.m <= 2)
    yield at_most(abs(at.mean), centre + root, "line 2", tie=at.mean + centre < 0)
    maximum = sqrt((spread(at) + 1) * (at.q - at.c))
    yield at_most(root + sqrt(at.m * at.variance), maximum, "line 3")
    yield at_most(centre + maximum, at.u, "line 4", tie=at.c == 0)
    yield at_most(steepest(at), centre + maximum, "end to end")


@claim(
    "equation-29-as-printed",
    title="The line before (29), as printed",
    latex=r"|\bar A_1|+\sqrt m\,\sigma_1\le\frac hl+\sqrt{\frac{m+l}{ml}" + _REST + r"+\sqrt m\,\sigma_1}"
    r"\le\frac hl+\sqrt{\Big(\frac{m+l}{ml}+1\Big)(q-c)}",
    hypotheses=BASIC,
    status=Status.FALSE_AS_PRINTED,
    note="In the text we worked from, the root runs on over √m·σ_1. Line 2, the maximisation that gives "
    "(29), then fails. That is likely a slip of typesetting or transcription, and (29) itself holds.",
    coq=(),
)
def _equation_29_as_printed(at: Local) -> Iterator[Comparison]:
    """|Ā_1| + √m·σ_1 ≤ h/l + √(K(q - mσ_1² - c) + √m·σ_1) ≤ h/l + √((K + 1)(q - c)), with K = (m +
    l)/(ml)."""
    centre, width = at.h / at.l, sqrt(at.m * at.variance)
    printed = centre + sqrt(spread(at) * at.rest + width)
    yield at_most(abs(at.mean) + width, printed, "line 1", tie=at.m == 1 and at.mean + centre < 0)
    yield at_most(printed, centre + sqrt((spread(at) + 1) * (at.q - at.c)), "line 2")


@claim(
    "equation-30",
    latex=r"u=\frac hl+\sqrt{\Big(\frac{m+l}{ml}+1\Big)q}\ \ge\ \frac hl",
    hypotheses=BASIC,
    depends_on=("lemma-3.2",),
)
def _equation_30(at: Local) -> Iterator[Comparison]:
    """u = h/l + √(((m + l)/(ml) + 1)q) is a real number, and at least h/l."""
    yield at_most(0, at.q, "the root is real")
    yield at_most(at.h / at.l, at.u, "size")
    yield equal(square(at.u - at.h / at.l), (spread(at) + 1) * at.q, "definition")


@claim(
    "equation-31",
    latex=r"|a_{i1}|\le u,\qquad i=0,1,\dots,m",
    hypotheses=BASIC,
    depends_on=("equation-26", "equation-29", "equation-30"),
    note="The paper derives this for i ≥ 1, and uses it for i = 0 in Lemma 3.4. That case follows from (26).",
)
def _equation_31(at: Local) -> Iterator[Comparison]:
    """|a_i1| ≤ u for every constraint, and for the objective too."""
    yield at_most(steepest(at), at.u, "the constraints")
    yield at_most(abs(at.a1[0]), at.u, "the objective")


@claim(
    "equation-32",
    latex=r"a_{i2}\ge-c\ge-q",
    hypotheses=BASIC,
    depends_on=("equation-23", "lemma-3.3"),
)
def _equation_32(at: Local) -> Iterator[Comparison]:
    """a_i2 ≥ -c ≥ -q for every constraint."""
    alone = degree(at.expressions[0]) <= 1 and sum(degree(f) > 1 for f in at.expressions) == 1
    yield at_most(-at.c, smallest(list(at.a2[1:])), "line 1", tie=alone)
    yield at_most(-at.q, -at.c, "line 2")


@claim(
    "equation-33",
    latex=r"v=\frac2{u+\sqrt{u^2+2\lambda q}}>0,\qquad1-uv-\frac{\lambda q}2v^2=0",
    depends_on=("equation-30",),
)
def _equation_33(at: Local) -> Iterator[Comparison]:
    """v = 2/(u + √(u² + 2λq)) is the positive root of 1 - ut - λqt²/2."""
    yield below(0, at.v, "sign")
    yield equal(at.u * at.v + at.lam * at.q * square(at.v) / 2, 1, "root")


@claim(
    "theorem-3.2",
    latex=r"0<t<v\ \Longrightarrow\ g_i(x+t\xi)>0,\qquad i=1,\dots,m",
    hypotheses=WITH_LAMBDA,
    depends_on=("theorem-3.1", "equation-18", "equation-31", "equation-32", "equation-33"),
    note="The paper says any interior x. At an optimal one G, ∇G and ∇²G all vanish and (5) defines no ξ, "
    "so x must not be optimal.",
)
def _theorem_3_2(at: Local) -> Iterator[Comparison]:
    """x + tξ is strictly feasible for every t with 0 < t < v."""
    for step in at.steps_below_v:
        yield below(0, smallest(step.ratios[1:]), f"the least g_i(x + tξ)/g_i(x), {step.label}")
