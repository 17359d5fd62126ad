"""What becomes of each main result when one hypothesis is dropped."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from types import MappingProxyType

from hypothesis import strategies as st

from ..claims.case import Case
from ..claims.claim import Premise
from ..model.expression import total, variable
from ..sampling.strategies import cases

#: The checks that would otherwise turn such cases away.
UNCHECKED = (Premise.L_ABOVE_ONE, Premise.L_IS_M_PLUS_ONE)

_SIZES = [Fraction(size) for size in ("1", "10", "1/10", "1000", "1/1000")]


def _understated_lambda() -> st.SearchStrategy[Case]:
    return cases(kinds=["smooth"], l="m+1").map(lambda case: replace(case, lam=Fraction(1)))


def _l_one() -> st.SearchStrategy[Case]:
    return cases(l=1)


def _low_optimum() -> st.SearchStrategy[Case]:
    def lowered(case: Case, amount: Fraction) -> Case:
        return replace(case, optimum=case.optimum - amount, x_star=None)

    return st.builds(lowered, cases(l="m+1"), st.sampled_from(_SIZES))


def _convex_constraint() -> st.SearchStrategy[Case]:
    def extended(case: Case, floor: Fraction, offset: Fraction) -> Case:
        # It is positive everywhere, so the feasible set and the optimum stay as they were.
        away = total(variable(name) - entry for name, entry in zip(case.form.variables, case.x, strict=True))
        slacks = (*case.form.slacks, (away - offset) ** 2 + floor)
        return replace(case, form=replace(case.form, slacks=slacks), l=case.l + 1)

    offsets = st.sampled_from([Fraction(0), *_SIZES]) | st.integers(-20, 20).map(lambda k: Fraction(k, 10))
    return st.builds(extended, cases(l="m+1"), st.sampled_from(_SIZES), offsets)


@dataclass(frozen=True)
class Weakening:
    """A way to break one hypothesis and keep the rest. `cases` gives a strategy for such cases.

    `not_needed` says, for each main result that holds all the same, why. Each of the others has a stored
    counterexample in `witnesses`.
    """

    id: str
    description: str
    cases: Callable[[], st.SearchStrategy[Case]]
    not_needed: Mapping[str, str]


_ANY_B = "Its proof never uses x*, so it holds for every b below the objective at x."
_Q_IS_H = "Wherever ξ exists, (28) holds with q = h, and the proof goes through."

_WEAKENINGS = (
    Weakening(
        "lambda",
        "λ is understated",
        _understated_lambda,
        {"lemma-3.2": "Neither the bound nor its proof involves λ."},
    ),
    Weakening(
        "l",
        "l = 1",
        _l_one,
        {
            "theorem-3.1": "The chain (17) needs only l ≥ 1, wherever ξ exists.",
            "theorem-3.2": _Q_IS_H,
            "lemma-3.5": _Q_IS_H,
        },
    ),
    Weakening(
        "optimum",
        "the optimum is stated too low",
        _low_optimum,
        {"lemma-3.2": _ANY_B, "theorem-3.2": _ANY_B, "lemma-3.5": _ANY_B},
    ),
    Weakening("concavity", "one constraint function is convex, not concave", _convex_constraint, {}),
)

#: Every way of breaking a hypothesis, by id.
WEAKENINGS: Mapping[str, Weakening] = MappingProxyType({weakening.id: weakening for weakening in _WEAKENINGS})
