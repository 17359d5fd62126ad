"""Lemma 3.1 to Theorem 3.1: why h cannot be small."""

from collections.abc import Iterator

from ...local_rate.degree import degree
from ...method import formulas
from ...model.arithmetic import Real
from ..claim import BASIC, WITH_LAMBDA, Premise, Status, chapter
from ..comparison import Comparison, at_most, below, equal
from ..enclosures import sqrt, square
from ..quantities import Local, quadratic_form

CLAIMS, claim = chapter()

_TO_STAR = (*BASIC, Premise.MINIMISER)
_TO_STAR_WITH_LAMBDA = (*WITH_LAMBDA, Premise.MINIMISER)


def squared_ratio(at: Local, eta: list[Real]) -> Real:
    """The square of the quotient in Lemma 3.1."""
    return square(at.slope(eta)) / quadratic_form(at.matrix, eta)


def total_w(at: Local) -> Real:
    """S = (m + l)·w_0 + Σ w_i."""
    return at.power * at.w[0] + sum(at.w[1:])


def _is_own_taylor_bound(at: Local, i: int) -> bool:
    return degree(at.expressions[i]) <= (2 if at.lam == 1 else 1)


@claim(
    "lemma-3.1",
    latex=r"\frac{-\nabla g^T\eta}{\sqrt{\eta^T\tilde\nabla^2G\,\eta}}\le\sqrt h"
    r"\quad\text{for all }\eta\ne0,\ \text{with equality at }\eta=\xi",
    hypotheses=BASIC,
    depends_on=("lemma-2.3", "equation-5", "equation-6"),
)
def _lemma_3_1(at: Local) -> Iterator[Comparison]:
    """No direction η makes -∇gᵀη / √(ηᵀ∇²Gη/G) larger than ξ does, and ξ makes it √h."""
    yield equal(squared_ratio(at, list(at.xi)), at.h, "η = ξ")
    for j in range(at.n):
        yield at_most(square(at.gradient[j]) / at.matrix[j][j], at.h, f"η = e_{j + 1}", tie=at.n == 1)
    for j in range(min(at.n, 3) if at.n > 1 else 0):
        nudge = sqrt(at.h / at.matrix[j][j]) / 100
        eta = [entry + (nudge if k == j else 0) for k, entry in enumerate(at.xi)]
        if any(entry > 0 or entry < 0 for k, entry in enumerate(at.xi) if k != j):
            yield at_most(squared_ratio(at, eta), at.h, f"η = ξ, nudged along e_{j + 1}")


@claim(
    "lemma-3.1-as-printed",
    latex=r"\xi=\arg\max_{\eta\ne0}\frac{-\nabla g^T\eta}{\sqrt{\eta^T\tilde\nabla^2G\,\eta}}",
    hypotheses=BASIC,
    status=Status.FALSE_AS_PRINTED,
    note="The quotient does not change when η is scaled, so the maximisers form a ray. This is a slip of "
    "notation: only the maximal value is used.",
    coq=("lemma_3_1_as_printed_false",),
)
def _lemma_3_1_as_printed(at: Local) -> Comparison:
    """ξ is the one direction that maximises -∇gᵀη / √(ηᵀ∇²Gη/G)."""
    return below(squared_ratio(at, [2 * entry for entry in at.xi]), at.h, "η = 2ξ")


@claim(
    "equation-8",
    latex=r"\sqrt h\ge\frac{-\nabla g^T(x^*-x)}{\sqrt{(x^*-x)^T\tilde\nabla^2G\,(x^*-x)}}",
    hypotheses=_TO_STAR,
    depends_on=("lemma-3.1",),
)
def _equation_8(at: Local) -> Comparison:
    """√h is at least the quotient of Lemma 3.1 at η = x* - x."""
    return at_most(squared_ratio(at, at.to_star), at.h, "squared", tie=at.n == 1)


@claim("equation-9", latex=r"0=g_0(x^*)\ge g_0(x)+\nabla g_0(x)^T(x^*-x)", hypotheses=_TO_STAR)
def _equation_9(at: Local) -> Comparison:
    """The tangent of g_0 at x is at most 0 at x*."""
    return at_most(at.values[0] + at.towards_star[0][0], 0, tie=degree(at.expressions[0]) <= 1)


@claim("equation-10", latex=r"0\le g_i(x^*)\le g_i(x)+\nabla g_i(x)^T(x^*-x)", hypotheses=_TO_STAR)
def _equation_10(at: Local) -> Iterator[Comparison]:
    """The tangent of each g_i at x is at least g_i(x*) at x*."""
    for i in range(1, at.m + 1):
        yield at_most(at.star_values[i], at.values[i] + at.towards_star[i][0], f"i = {i}")


def _taylor_at_star(at: Local, i: int) -> Real:
    first, second = at.towards_star[i]
    return at.values[i] + first + second / (2 * at.lam)


@claim(
    "equation-11",
    latex=r"0\ge g_0(x)+\nabla g_0(x)^Td+\frac1{2\lambda}d^T\nabla^2g_0(x)\,d,\qquad d=x^*-x",
    hypotheses=_TO_STAR_WITH_LAMBDA,
    depends_on=("definition-2.1",),
)
def _equation_11(at: Local) -> Comparison:
    """The Taylor polynomial of g_0 at x, with its quadratic term divided by λ, is at most 0 at x*."""
    return at_most(_taylor_at_star(at, 0), 0, tie=_is_own_taylor_bound(at, 0))


@claim(
    "equation-12",
    latex=r"0\le g_i(x^*)\le g_i(x)+\nabla g_i(x)^Td+\frac1{2\lambda}d^T\nabla^2g_i(x)\,d,\qquad d=x^*-x",
    hypotheses=_TO_STAR_WITH_LAMBDA,
    depends_on=("definition-2.1",),
)
def _equation_12(at: Local) -> Iterator[Comparison]:
    """The Taylor polynomial of each g_i at x, with its quadratic term divided by λ, is at least g_i(x*)
    at x*."""
    for i in range(1, at.m + 1):
        yield at_most(at.star_values[i], _taylor_at_star(at, i), f"i = {i}")


@claim(
    "equation-13",
    latex=r"w_0\ge0,\qquad(x^*-x)^T\tilde\nabla^2g_0\,(x^*-x)\le2\lambda w_0",
    hypotheses=_TO_STAR_WITH_LAMBDA,
    depends_on=("equation-9", "equation-11"),
)
def _equation_13(at: Local) -> Iterator[Comparison]:
    """w_0 ≥ 0, and the curvature of g_0 along x* - x, divided by g_0, is at most 2λw_0."""
    yield at_most(0, at.w[0], "sign of w_0", tie=degree(at.expressions[0]) <= 1)
    curvature = at.towards_star[0][1] / at.values[0]
    yield at_most(curvature, 2 * at.lam * at.w[0], "curvature", tie=_is_own_taylor_bound(at, 0))


@claim(
    "equation-14",
    latex=r"w_i\ge0,\qquad(x^*-x)^T\tilde\nabla^2g_i\,(x^*-x)\ge-2\lambda w_i",
    hypotheses=_TO_STAR_WITH_LAMBDA,
    depends_on=("equation-10", "equation-12"),
)
def _equation_14(at: Local) -> Iterator[Comparison]:
    """w_i ≥ 0, and the curvature of g_i along x* - x, divided by g_i, is at least -2λw_i."""
    for i in range(1, at.m + 1):
        yield at_most(0, at.w[i], f"sign of w_{i}")
        yield at_most(-2 * at.lam * at.w[i], at.towards_star[i][1] / at.values[i], f"curvature of g_{i}")


@claim(
    "equation-15",
    latex=r"-\nabla g^T(x^*-x)=S+l,\qquad S=(m+l)w_0+\sum_{i=1}^mw_i",
    hypotheses=_TO_STAR,
    depends_on=("equation-3",),
)
def _equation_15(at: Local) -> Comparison:
    """-∇gᵀ(x* - x) = S + l, where S = (m + l)w_0 + Σ w_i."""
    return equal(-at.slope(at.to_star), total_w(at) + at.l)


@claim(
    "equation-16",
    latex=r"d^T\tilde\nabla^2G\,d=d^T\nabla^2g\,d+(\nabla g^Td)^2,\qquad d=x^*-x",
    hypotheses=_TO_STAR,
    depends_on=("equation-4",),
)
def _equation_16(at: Local) -> Comparison:
    """Along x* - x, the curvature of G over G is the curvature of g plus the square of its slope."""
    d = at.to_star
    return equal(quadratic_form(at.matrix, d), quadratic_form(at.hessian, d) + square(at.slope(d)))


@claim(
    "equation-17",
    latex=r"\begin{aligned}d^T\nabla^2g\,d"
    r"&=(m+l)\big(d^T\tilde\nabla^2g_0\,d-(w_0+1)^2\big)\\"
    r"&\quad-\sum d^T\tilde\nabla^2g_i\,d+\sum(w_i-1)^2\\"
    r"&\le2\lambda S-(m+l)(w_0+1)^2+\sum(w_i-1)^2\\&\le2\lambda S+\sum w_i^2-2\sum w_i-l\\"
    r"&\le2\lambda S+\big(\sum w_i\big)^2-2\sum w_i-l\\&\le2\lambda S+S^2\\"
    r"&\le(2\lambda+1)(S+l)^2\end{aligned}",
    hypotheses=_TO_STAR_WITH_LAMBDA,
    depends_on=("equation-4", "equation-13", "equation-14"),
    coq=("equation_17", "equation_17_chain"),
)
def _equation_17(at: Local) -> Iterator[Comparison]:
    """The curvature of g along x* - x is at most (2λ + 1)(S + l)², by a chain of six lines."""
    w_0, *w = at.w
    s, lam = total_w(at), at.lam
    curved = [second / value for (_, second), value in zip(at.towards_star, at.values, strict=True)]
    curvature = at.power * curved[0] - sum(curved[1:])
    squares = sum(square(entry - 1) for entry in w) - at.power * square(w_0 + 1)
    lines = [
        2 * lam * s + squares,
        2 * lam * s + sum(map(square, w)) - 2 * sum(w) - at.l,
        2 * lam * s + square(sum(w)) - 2 * sum(w) - at.l,
        2 * lam * s + square(s),
        (2 * lam + 1) * square(s + at.l),
    ]
    yield equal(quadratic_form(at.hessian, at.to_star), curvature + squares, "line 1")
    exact = all(_is_own_taylor_bound(at, i) and value == 0 for i, value in enumerate(at.star_values))
    yield at_most(curvature + squares, lines[0], "line 2", tie=exact)
    yield at_most(lines[0], lines[1], "line 3", tie=w_0 == 0 or degree(at.expressions[0]) <= 1)
    yield at_most(lines[1], lines[2], "line 4", tie=sum(not entry == 0 for entry in w) <= 1)  # noqa: SIM201
    yield at_most(lines[2], lines[3], "line 5")
    yield at_most(lines[3], lines[4], "line 6")


@claim(
    "equation-17-sharp",
    latex=r"(x^*-x)^T\nabla^2g\,(x^*-x)\le S^2+2(\lambda-1)S-l",
    hypotheses=_TO_STAR_WITH_LAMBDA,
    depends_on=("equation-13", "equation-14"),
    note="Not in the paper. It keeps the term -2S that (17) drops.",
)
def _equation_17_sharp(at: Local) -> Comparison:
    """The curvature of g along x* - x is at most S² + 2(λ - 1)S - l."""
    s = total_w(at)
    return at_most(quadratic_form(at.hessian, at.to_star), square(s) + 2 * (at.lam - 1) * s - at.l)


@claim(
    "theorem-3.1",
    latex=r"h\ge\frac1{2\lambda+2}",
    depends_on=("equation-8", "equation-15", "equation-16", "equation-17"),
)
def _theorem_3_1(at: Local) -> Comparison:
    """h ≥ 1/(2λ + 2) at every interior point that is not optimal."""
    return at_most(formulas.h_lower(at.ctx, at.lam), at.h)


@claim(
    "theorem-3.1-sharp",
    latex=r"h\ge h^*\ge\frac1{\lambda+1},\qquad h^*=\begin{cases}1/2&\lambda\le l+1\\"
    r"\Big(2+\frac{(\lambda-1-l)^2}{l(2\lambda-1-l)}\Big)^{-1}&\text{otherwise}\end{cases}",
    depends_on=("equation-8", "equation-15", "equation-16", "equation-17-sharp"),
    note="Not in the paper. It is at least twice the paper's bound, which is what (41) needs.",
)
def _theorem_3_1_sharp(at: Local) -> Iterator[Comparison]:
    """h ≥ h*, where h* = 1/2 if λ ≤ l + 1 and 1/(2 + (λ-1-l)²/(l(2λ-1-l))) otherwise; and h* ≥ 1/(λ + 1)."""
    h_star = at.h_star
    yield at_most(h_star, at.h)
    # This line does not involve the point, so it must not hide the margin of the one that does.
    if not 1 / (at.lam + 1) <= h_star:
        yield at_most(1 / (at.lam + 1), h_star, "the size of h*")
