"""False variants of the main results. They are no claims of the paper: they measure the search's power.

Each changes one thing in a true statement. A search that cannot refute them would say little by
finding no counterexample to the real ones.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from flint import fmpq

from ...method import formulas
from ...model.arithmetic import Real
from ..claim import Claim, Predicate, Premise, Status
from ..comparison import Comparison, at_most, below
from ..enclosures import rounded, smallest, sqrt, square
from ..quantities import Local
from . import convergence, decrement, descent, feasibility
from .descent import lines_of_36, under_parabola

CLAIMS: list[Claim] = []
_TRUE = {claim.id: claim for part in (decrement, feasibility, descent, convergence) for claim in part.CLAIMS}


def _variant(of: str, name: str, change: str, statement: str, predicate: Predicate) -> None:
    CLAIMS.append(
        Claim(
            id=f"{of}-{name}",
            predicate=predicate,
            title=f"{_TRUE[of].title}: {change}",
            statement=statement,
            hypotheses=_TRUE[of].hypotheses,
            depends_on=(of,),
            status=Status.FALSE_VARIANT,
            note=change,
        )
    )


def _h_above(of: str, name: str, change: str, text: str, bound: Callable[[Local], Real]) -> None:
    _variant(of, name, change, f"h ≥ {text}.", lambda at: at_most(bound(at), at.h))


def _h_below(name: str, change: str, text: str, bound: Callable[[Local], Real]) -> None:
    _variant("lemma-3.2", name, change, f"h ≤ {text}.", lambda at: at_most(at.h, bound(at)))


def _feasible_to(name: str, change: str, text: str, limit: Callable[[Local], Real]) -> None:
    def predicate(at: Local) -> Comparison:
        step = at.step(rounded(limit(at)) * (1 - fmpq(1, 10**9)))
        return below(0, smallest(step.ratios[1:]), "the least g_i(x + tξ)/g_i(x)")

    _variant("theorem-3.2", name, change, f"x + tξ is strictly feasible for 0 < t < {text}.", predicate)


def _curving_by(of: str, name: str, change: str, text: str, curvature: Callable[[Local], Real]) -> None:
    statement = f"g(x + tξ) - g(x) ≤ -th + t²ρ/2 for 0 < t < v̄, where ρ = {text}."
    _variant(of, name, change, statement, lambda at: under_parabola(at, curvature(at)))


def _gaining(of: str, name: str, change: str, text: str, pair: Callable[[Local], tuple[Real, Real]]) -> None:
    def predicate(at: Local) -> Comparison:
        t, decrease = pair(at)
        return at_most(at.step(t).change, -decrease)

    _variant(of, name, change, text, predicate)


def _root(at: Local, u: Real, weight: Real) -> Real:
    """(33) with another u, and another weight for 2λ."""
    return 2 / (u + sqrt(square(u) + weight * at.q))


def _r_star(at: Local) -> Real:
    return formulas.r_star(at.ctx, at.m, at.l, at.lam, at.h)


def _paper(at: Local, factor: Real) -> tuple[Real, Real]:
    return at.t_bar, factor * at.delta


def _sharp(at: Local, factor: Real) -> tuple[Real, Real]:
    return at.t_star, factor * at.delta_star


_TIGHTER, _TERM, _LAMBDA, _SIGN = "a constant tightened", "a term dropped", "λ dropped", "a sign flipped"
_SHARP_3_1, _SHARP_3_3, _SHARP_3_5 = "theorem-3.1-sharp", "theorem-3.3-sharp", "lemma-3.5-sharp"

_h_above("theorem-3.1", "tighter", _TIGHTER, "2.02/(2λ + 2)", lambda at: fmpq(101, 100) / (at.lam + 1))
_h_above("theorem-3.1", "no-lambda", _LAMBDA, "1/4", lambda at: fmpq(1, 4))
_h_above("theorem-3.1", "no-term", _TERM, "1/(λ + 1/2)", lambda at: 2 / (2 * at.lam + 1))
_variant("theorem-3.1", "flipped", _SIGN, "h ≤ 1/(2λ + 2).", lambda at: at_most(at.h, 1 / (2 * at.lam + 2)))
_h_above(_SHARP_3_1, "tighter", _TIGHTER, "1.001·h*", lambda at: fmpq(1001, 1000) * at.h_star)
_h_above(_SHARP_3_1, "no-lambda", _LAMBDA, "1/2", lambda at: fmpq(1, 2))
_h_above(
    _SHARP_3_1,
    "half-lambda",
    "λ halved",
    "h* at (λ + 1)/2",
    lambda at: formulas.h_star(at.ctx, at.l, (at.lam + 1) / 2),
)

_h_below("tighter", _TIGHTER, "0.999·l/(l - 1)", lambda at: fmpq(999, 1000) * at.l / (at.l - 1))
_h_below("no-term", _TERM, "l/l", lambda at: 1)
_h_below("flipped", _SIGN, "l/(l + 1)", lambda at: at.l / (at.l + 1))
_h_below("shifted", "l + 1 for l", "(l + 1)/l", lambda at: (at.l + 1) / at.l)
_h_below("with-m", "m + l for l", "(m + l)/(m + l - 1)", lambda at: at.power / (at.power - 1))

_feasible_to("tighter", _TIGHTER, "1.01·v", lambda at: fmpq(101, 100) * at.v)
_feasible_to("no-lambda", _LAMBDA, "2/(u + √(u² + 2q))", lambda at: _root(at, at.u, 2))
_feasible_to("no-curvature", _TERM, "1/u", lambda at: 1 / at.u)
_feasible_to("no-mean", _TERM, "v with u - h/l for u", lambda at: _root(at, at.u - at.h / at.l, 2 * at.lam))
_feasible_to("no-slope", _TERM, "v with h/l for u", lambda at: _root(at, at.h / at.l, 2 * at.lam))
_feasible_to("flipped", _SIGN, "2/(√(u² + 2λq) - u)", lambda at: _root(at, -at.u, 2 * at.lam))

_curving_by("lemma-3.5", "tighter", _TIGHTER, "r/8", lambda at: at.r / 8)
_curving_by(
    "lemma-3.5", "no-lambda", _LAMBDA, "r at λ = 1", lambda at: formulas.r(at.ctx, at.m, at.l, 1, at.h)
)
_curving_by("lemma-3.5", "no-curvature", _TERM, "0", lambda at: 0)
_curving_by("lemma-3.5", "flipped", _SIGN, "-r", lambda at: -at.r)
_curving_by(_SHARP_3_5, "tighter", _TIGHTER, "(λq + 2A²)/2", lambda at: _r_star(at) / 4)
_curving_by(_SHARP_3_5, "no-lambda", _LAMBDA, "2q + 4A²", lambda at: 2 * at.q + 4 * square(at.a_norm))
_curving_by(_SHARP_3_5, "newton", "the curvature at x alone", "h - h²", lambda at: at.h - square(at.h))

_gaining("theorem-3.3", "tighter", _TIGHTER, "The step t̄ lowers g by 2δ.", lambda at: _paper(at, 2))
_gaining(
    "theorem-3.3",
    "no-lambda",
    _LAMBDA,
    "The step t̄ lowers g by 1/208.",
    lambda at: (at.t_bar, fmpq(1, 208)),
)
_gaining(
    "theorem-3.3",
    "flipped",
    _SIGN,
    "The step -t̄ lowers g by δ.",
    lambda at: (-at.t_bar, at.delta),
)
_gaining(
    "theorem-3.3",
    "full-step",
    "t = 1 for t̄",
    "The full Newton step lowers g by δ.",
    lambda at: (1, at.delta),
)
_gaining(_SHARP_3_3, "tighter", _TIGHTER, "The step t* lowers g by 2δ*.", lambda at: _sharp(at, 2))
_gaining(
    _SHARP_3_3,
    "no-lambda",
    _LAMBDA,
    "The step t* lowers g by 1/40.",
    lambda at: (at.t_star, fmpq(1, 40)),
)
_gaining(
    "theorem-3.3-sharper",
    "tighter",
    _TIGHTER,
    "The step t° lowers g by 2δ°.",
    lambda at: (at.t_circ, 2 * at.delta_circ),
)
_gaining(
    "theorem-3.3-sharper",
    "no-lambda",
    _LAMBDA,
    "The step t° lowers g by 1/8.",
    lambda at: (at.t_circ, fmpq(1, 8)),
)


def _at_every_mu(bound: Callable[[Local], Real]) -> Predicate:
    def predicate(at: Local) -> Iterator[Comparison]:
        for step in at.steps_below_v_bar:
            yield at_most(step.bend, bound(at), f"μ{step.label}")

    return predicate


#: Tempting readings of the paper that fail only outside what the default strategy favours. Stored cases
#: refute them, and they are no part of the test of power.
RARELY_FALSE = ("equation-36-every-mu", "equation-40-every-mu", "lemma-3.2-any-l")
_EVERY = "every μ, not only that of (34)"
_variant(
    "equation-36",
    "every-mu",
    _EVERY,
    "(36) holds for all μt ≤ v̄.",
    _at_every_mu(lambda at: lines_of_36(at)[2]),
)
_variant("equation-40", "every-mu", _EVERY, "(40) holds for all μt ≤ v̄.", _at_every_mu(lambda at: at.r))
CLAIMS.append(
    replace(
        _TRUE["lemma-3.2"],
        id="lemma-3.2-any-l",
        predicate=lambda at: at_most(at.h, 1000),
        title="Lemma 3.2: a constant for the bound at l = 1",
        statement="h ≤ 1000 for every l ≥ 1.",
        latex="",
        hypotheses=(Premise.INTERIOR, Premise.CONVEX, Premise.NEWTON),
        depends_on=("lemma-3.2",),
        status=Status.FALSE_VARIANT,
        note="At l = 1 the bound l/(l - 1) is infinite, and no constant can take its place.",
        coq=(),
    )
)
