"""One iterate as a reader of the paper sees it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from html import escape
from types import MappingProxyType

from ..model.arithmetic import Multiprecision, Real
from . import barrier, formulas
from .form import StandardForm
from .loop import Position
from .preparation import Setup
from .ray import Ray


@dataclass(frozen=True, repr=False)
class Step:
    """The iterate xᵏ with the paper's quantities there, as mpmath numbers.

    The next iterate is x + t·xi, or x + t·zeta where the rule "two-rays" took the second ray.
    """

    #: The number of the iterate, from 0.
    k: int
    #: The point, by variable name.
    x: Mapping[str, Real]
    #: The objective as the problem states it.
    objective: Real
    #: The optimum, or the bound on it that is in use: lower when minimising and upper when maximising.
    b: Real
    #: g_0, the distance between `objective` and `b`. It is +∞ until there is a bound.
    g0: Real
    #: g_1, ..., g_m. The pivots of any matrix inequalities come first.
    slacks: tuple[Real, ...]
    #: The logarithmic barrier (2).
    g: Real
    #: The Newton direction ξ of (5), by variable name.
    xi: Mapping[str, Real]
    #: (6).
    h: Real
    #: a_01, ..., a_m1: the relative slope of each g_i along ξ.
    a1: tuple[Real, ...]
    #: a_02, ..., a_m2: the relative curvature of each g_i along ξ.
    a2: tuple[Real, ...]
    #: (23).
    c: Real
    #: (30).
    u: Real
    #: (33). Like `v_bar` and `r`, it is None where no harmonic constant is known.
    v: Real | None
    #: v̄ of Lemma 3.4.
    v_bar: Real | None
    #: (39).
    r: Real | None
    #: The step length that the rule chose.
    t: Real
    #: The working precision at this iterate, in digits.
    digits: int
    #: The parameter l of (1).
    l: Real
    #: The problem in the paper's form, with whatever was added to it.
    form: StandardForm = field(compare=False)
    #: The Newton ray; ``ray.change(t)`` is g(x + tξ) - g(x).
    ray: Ray = field(compare=False)
    #: The second direction ζ, by variable name, if the step goes along it; otherwise None.
    zeta: Mapping[str, Real] | None = None

    def _summary(self) -> dict[str, str]:
        nstr = self.ray.ctx.nstr
        shown = [f"{name}={nstr(value, 8)}" for name, value in list(self.x.items())[:6]]
        point = ", ".join(shown) + (", ..." if len(self.x) > 6 else "")
        return {"x": f"({point})", **{name: nstr(getattr(self, name), 8) for name in ("g0", "h", "t")}}

    def __repr__(self) -> str:
        return f"<Step {self.k}: {', '.join(f'{name}={text}' for name, text in self._summary().items())}>"

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{name}</th><td>{escape(text)}</td></tr>" for name, text in self._summary().items()
        )
        return f"<table><caption>Step {self.k}</caption>{rows}</table>"


def make_step(k: int, here: Position, setup: Setup, l: Real) -> Step:
    """The public record of a position."""
    ctx, direction, lam = here.ctx, here.direction, here.ray.lam
    form, problem, h = setup.form, setup.problem, direction.h

    def named(vector: tuple[Real, ...], is_direction: bool) -> Mapping[str, Real]:
        lifted = form.lift(vector, Multiprecision(ctx), direction=is_direction)
        return MappingProxyType({name: lifted[name] for name in problem.variables})

    def bound(formula: Callable[..., Real], at_rest: Real) -> Real | None:
        if lam is None:
            return None
        return formula(ctx, form.m, l, lam, h) if h > 0 else at_rest

    return Step(
        k=k,
        x=named(here.x, False),
        objective=problem.sign * here.objective,
        b=problem.sign * here.b,
        g0=here.values[0],
        slacks=here.values[1:],
        g=barrier.log_barrier(here.values, barrier.exponents(form.m, l), ctx.log),
        xi=named(direction.xi, True),
        h=h,
        a1=direction.a1,
        a2=direction.a2,
        c=direction.c,
        u=formulas.u(ctx, form.m, l, h),
        v=bound(formulas.v, ctx.inf),
        v_bar=bound(formulas.v_bar, ctx.inf),
        r=bound(formulas.r, ctx.zero),
        t=here.t,
        digits=ctx.dps,
        l=l,
        form=form,
        ray=here.ray,
        zeta=None if here.taken is here.ray else named(here.taken.direction.xi, True),
    )
