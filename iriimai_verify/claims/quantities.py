"""The paper's quantities at one point, enclosed. Each is computed once, by the algorithm's own code."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import Any

from flint import arb, fmpq

from ..method import barrier, formulas, newton
from ..method.form import shifted
from ..method.linear_algebra import dot
from ..model.arithmetic import Real
from ..model.evaluation import Jet
from ..model.expression import Expr, as_expr
from .case import Case
from .enclosures import ENCLOSURES, MissingPremiseError, log, number, rounded, sqrt, square
from .evaluators import compiled, enclosed
from .line_search import exact_step

#: The numbers that a conjecture may name, in text or as attributes of a `Local`.
SYMBOLS = (
    *("m", "n", "l", "power", "lam", "g0", "g", "h", "a01", "a02", "c", "q", "u", "v", "v_bar", "r"),
    *("h_star", "t_bar", "delta", "t_star", "delta_star", "t_circ", "delta_circ", "t", "fall"),
)

#: Beyond this value of n²·m·(bits of x), solving for ξ in rationals takes too long to be worth a tie.
_EXACT_WORK = 200_000
#: The steps that are tried, as fractions of v and of v̄.
_OF_V = (fmpq(1, 2), fmpq(9, 10), 1 - fmpq(1, 10**9))
_OF_V_BAR = (fmpq(1, 64), fmpq(1, 4), fmpq(1, 2), 1 - fmpq(1, 10**9))


class Local:
    """What a predicate sees. Every number is an exact rational or a ball that holds the true value.

    It has each symbol of a conjecture in text as an attribute, such as `h`, `lam`, `delta` and `fall`.
    `values` are g_0(x), ..., g_m(x), and `a1` and `a2` are indexed likewise. `x` and `xi` are the point and
    ξ, and `step(t)` is the point x + tξ. The numbers combine with each other and with integers; wrap any
    other constant in `number`, and use `sqrt` and `log` from here.
    """

    ctx = ENCLOSURES
    number = staticmethod(number)
    sqrt = staticmethod(sqrt)
    log = staticmethod(log)

    def __init__(self, case: Case, bits: int, exact: bool) -> None:
        self.case, self.bits, self._exact = case, bits, exact
        self.m, self.n, self.l = case.form.m, case.form.n, number(case.l)
        self.power = self.m + self.l
        self.x = [number(entry) for entry in case.x]
        #: Work at this point that several claims share.
        self.memory: dict[object, Any] = {}
        self.functions = compiled(case.form)
        #: Indexed like `values` unless there are matrices, whose pivots are no expressions.
        self.expressions: tuple[Expr, ...] = (case.form.objective, *case.form.slacks)

    @cached_property
    def lam(self) -> Real:
        """λ. A claim that asks for it is skipped at a case that has none."""
        if self.case.lam is None:
            raise MissingPremiseError("no harmonic constant is known")
        return number(self.case.lam)

    @cached_property
    def b(self) -> Real:
        """What is taken from the objective to make g_0."""
        return enclosed(self.case.form, as_expr(self.case.optimum)).value(())

    def with_gap(self, gap: Real) -> Local:
        """The same point under Section 4's G_b, for the b at which g_0(x) = gap."""
        other = Local(self.case, self.bits, self._exact)
        other.b = self.b + self.values[0] - gap
        other.jets = [replace(self.jets[0], value=gap), *self.jets[1:]]
        return other

    def values_at(self, point: Sequence[Real]) -> list[Real]:
        """g_0, ..., g_m at any point."""
        found = {function: function.value(point) for function in set(self.functions)}
        objective, *slacks = (found[function] for function in self.functions)
        return [objective - self.b, *slacks]

    def jets_at(self, point: Sequence[Real]) -> list[Jet]:
        """The same with gradients and Hessians."""
        found = {function: function.jet(point) for function in set(self.functions)}
        return shifted([found[function] for function in self.functions], self.b)

    def g_of(self, values: Sequence[Real]) -> Real:
        """(2), from the values of g_0, ..., g_m; +∞ outside the interior and -∞ where g_0 ≤ 0."""
        if any(value <= 0 for value in values[1:]):
            return arb.pos_inf()
        if values[0] <= 0 and all(value > 0 for value in values[1:]):
            return arb.neg_inf()
        return barrier.log_barrier(values, self.ks, log)

    @cached_property
    def ks(self) -> list[Real]:
        """The power of each g_i in G."""
        return barrier.exponents(self.m, self.l)

    @cached_property
    def jets(self) -> list[Jet]:
        """g_0, ..., g_m at x with their derivatives, exact wherever the function is a polynomial."""
        return self.jets_at(self.x)

    @cached_property
    def working_jets(self) -> list[Jet]:
        """`jets`, made to yield balls unless this view is exact: rationals grow long in a large system."""
        return self.jets if self._exact else [replace(jet, value=arb(jet.value)) for jet in self.jets]

    @cached_property
    def values(self) -> list[Real]:
        """g_0(x), ..., g_m(x)."""
        return [jet.value for jet in self.jets]

    @cached_property
    def g(self) -> Real:
        """(2)."""
        return self.g_of(self.values)

    @cached_property
    def gradient(self) -> list[Real]:
        """(3): ∇g."""
        return barrier.gradient(self.working_jets, self.ks, self.n)

    @cached_property
    def hessian(self) -> list[list[Real]]:
        """(4): ∇²g."""
        return barrier.hessian(self.working_jets, self.ks, self.n)

    @cached_property
    def matrix(self) -> list[list[Real]]:
        """∇²G/G."""
        return newton.newton_matrix(self.gradient, self.hessian)

    @cached_property
    def direction(self) -> newton.Direction:
        """(5), with all that derives from it."""
        return newton.newton_direction(self.working_jets, self.l, self.n)

    xi = property(attrgetter("direction.xi"), doc="(5): ξ.")
    h = property(attrgetter("direction.h"), doc="(6).")
    a1 = property(attrgetter("direction.a1"), doc="a_01, ..., a_m1.")
    a2 = property(attrgetter("direction.a2"), doc="a_02, ..., a_m2.")
    c = property(attrgetter("direction.c"), doc="(23).")
    g0 = property(lambda at: at.values[0], doc="g_0(x).")
    a01 = property(lambda at: at.a1[0], doc="a_01.")
    a02 = property(lambda at: at.a2[0], doc="a_02.")
    h_star = property(lambda at: formulas.h_star(at.ctx, at.l, at.lam), doc="h*.")
    t_bar = property(lambda at: formulas.t_bar(at.ctx, at.lam), doc="t̄.")
    delta = property(lambda at: formulas.delta(at.ctx, at.lam), doc="(41): δ.")
    t_star = property(lambda at: formulas.t_star(at.ctx, at.lam), doc="t*.")
    delta_star = property(lambda at: formulas.delta_star(at.ctx, at.m, at.lam), doc="δ*.")
    t_circ = property(lambda at: formulas.t_circ(at.ctx, at.m, at.lam, at.h), doc="t°.")
    delta_circ = property(lambda at: formulas.delta_circ(at.ctx, at.m, at.lam), doc="δ°.")
    t = property(lambda at: at.line_search.t, doc="The step of the line search.")
    fall = property(lambda at: -at.line_search.change, doc="The decrease of g at that step.")

    @cached_property
    def mean(self) -> Real:
        """(21): Ā_1."""
        return sum(self.a1[1:]) / self.m

    @cached_property
    def variance(self) -> Real:
        """(22): σ_1²."""
        return sum(square(a - self.mean) for a in self.a1[1:]) / self.m

    @cached_property
    def a1_squared(self) -> Real:
        """Σ a_i1² over the constraints."""
        return sum(map(square, self.a1[1:]))

    @cached_property
    def q(self) -> Real:
        """h(1 - (l-1)h/l)."""
        return formulas.q(self.ctx, self.l, self.h)

    @cached_property
    def rest(self) -> Real:
        """The left side of (28)."""
        return self.q - self.m * self.variance - self.c

    @cached_property
    def u(self) -> Real:
        """(30)."""
        return formulas.u(self.ctx, self.m, self.l, self.h)

    @cached_property
    def v(self) -> Real:
        """(33)."""
        return formulas.v(self.ctx, self.m, self.l, self.lam, self.h)

    @cached_property
    def v_bar(self) -> Real:
        """v̄ of Lemma 3.4."""
        return formulas.v_bar(self.ctx, self.m, self.l, self.lam, self.h)

    @cached_property
    def a_norm(self) -> Real:
        """A, the root of the bound in (37)."""
        return formulas.a_norm(self.ctx, self.m, self.l, self.h)

    @cached_property
    def r(self) -> Real:
        """(39)."""
        return formulas.r(self.ctx, self.m, self.l, self.lam, self.h)

    def step(self, t: object, label: str = "") -> Trial:
        """The point x + tξ."""
        return Trial(self, number(t), label)

    @cached_property
    def line_search(self) -> Trial:
        """The algorithm's line search, to float accuracy. The true minimum of g is no higher."""
        t = exact_step(self.functions, self.x, self.values, self.direction, self.l, self.b)
        step = self.step(t, "the line search")
        if all(ratio > 0 for ratio in step.ratios):
            return step
        # A minimiser can be nearer to the boundary than floats can tell.
        return self.step(t * (1 - fmpq(1, 2**40)), step.label)

    def _steps(self, limit: Real, name: str, fractions: Sequence[Real]) -> list[Trial]:
        length = rounded(limit)
        steps = [self.step(part * length, f"t = {float(arb(part)):.9g}·{name}") for part in fractions]
        if self.case.t and 0 < number(self.case.t) < length:
            steps.append(self.step(self.case.t, "the step taken"))
        return steps

    @cached_property
    def steps_below_v(self) -> list[Trial]:
        """Some steps in (0, v), one of them within 1e-9 of its end."""
        return self._steps(self.v, "v", _OF_V)

    @cached_property
    def steps_below_v_bar(self) -> list[Trial]:
        """The same for (0, v̄)."""
        return self._steps(self.v_bar, "v̄", _OF_V_BAR)

    @cached_property
    def star_values(self) -> list[Real]:
        """g_0, ..., g_m at x*. Terms that cancel there symbolically give an exact 0."""
        assert self.case.x_star is not None
        values = self.values_at([number(entry) for entry in self.case.x_star])
        place = dict(zip(self.case.form.variables, map(as_expr, self.case.x_star), strict=True))
        for i, value in enumerate(values):
            if isinstance(value, arb) and value.contains(0) and not self.case.form.matrices:
                symbolic = self.expressions[i].substitute(place) - (0 if i else self.case.optimum)
                values[i] = number(symbolic.constant) if symbolic.is_number else value
        return values

    @cached_property
    def to_star(self) -> list[Real]:
        """x* - x."""
        if self.case.x_star is None:
            raise MissingPremiseError("no optimal point is known")
        return [number(entry) - here for entry, here in zip(self.case.x_star, self.x, strict=True)]

    @cached_property
    def towards_star(self) -> list[tuple[Real, Real]]:
        """The first and second derivative of each g_i along x* - x."""
        return [newton.along(jet, self.to_star) for jet in self.jets]

    @cached_property
    def w(self) -> list[Real]:
        """w_0, ..., w_m."""
        objective, *slacks = (
            d / value + 1 for (d, _), value in zip(self.towards_star, self.values, strict=True)
        )
        return [-objective, *slacks]

    def slope(self, direction: Sequence[Real]) -> Real:
        """∇gᵀ·direction."""
        return dot(self.gradient, direction)


@lru_cache(maxsize=8)
def _view(case: Case, factor: int) -> Local:
    """Cached, so that claims which are checked at one case in turn share the work."""
    form = case.form
    size = max((c.denominator.bit_length() for c in case.x), default=0)
    rational = all(f.is_quadratic for f in (as_expr(case.optimum), form.objective, *form.slacks))
    small = form.n**2 * form.m * (size + 32) <= _EXACT_WORK
    return Local(case, factor * (256 + 4 * size), factor > 1 and rational and small)


def views(case: Case) -> Iterator[Local]:
    """The paper's quantities at a case, ever more precisely: in the end exact, where that is affordable."""
    return (_view(case, factor) for factor in (1, 2, 8))


def quadratic_form(matrix: Sequence[Sequence[Real]], direction: Sequence[Real]) -> Real:
    """directionᵀ·matrix·direction."""
    return dot([dot(row, direction) for row in matrix], direction)


class Trial:
    """The point x + tξ, at which the functions are evaluated afresh."""

    def __init__(self, at: Local, t: Real, label: str) -> None:
        self._at, self.t, self.label = at, t, label
        self.point = [entry + t * step for entry, step in zip(at.x, at.xi, strict=True)]

    @cached_property
    def values(self) -> list[Real]:
        """g_0, ..., g_m there."""
        return self._at.values_at(self.point)

    @cached_property
    def ratios(self) -> list[Real]:
        """g_i(x + tξ)/g_i(x) for i = 0, ..., m."""
        return [new / old for new, old in zip(self.values, self._at.values, strict=True)]

    @cached_property
    def change(self) -> Real:
        """g(x + tξ) - g(x), which is +∞ outside the interior."""
        return self._at.g_of(self.ratios)

    @cached_property
    def mean_bend(self) -> Real:
        """ξᵀ∇²g(x̃)ξ at the point x̃ of (34), which that equation gives without locating x̃."""
        return 2 * (self.change + self.t * self._at.h) / square(self.t)

    @cached_property
    def bend(self) -> Real:
        """ξᵀ∇²g(x + tξ)ξ."""
        total = 0
        for k, jet in zip(self._at.ks, self._at.jets_at(self.point), strict=True):
            first, second = newton.along(jet, self._at.xi)
            slope, curvature = barrier.weights(k, jet.value)
            total += slope * second + curvature * square(first)
        return total
