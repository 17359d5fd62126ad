"""Remarks on a verdict that the last digit of the data may have decided."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from ...model.constraint import Constraint
from ...model.expression import ONE, ZERO
from ...model.numbers import decimal_text, shorten
from ...model.problem import Problem
from ..result import Outcome

#: A miss of this size, relative to the limit or to 1, may be due to rounding.
TOLERANCE = Fraction(1, 10**9)
#: A limit that acts on the optimum with this factor lets its 16th digit change the optimum's 4th.
_FRAGILE = 10**12
_NAMES_SHOWN = 6
_BY_OPTION = "linprog, quadprog and the adapters do that with repair=True"


def is_sign_condition(constraint: Constraint, limit: Fraction) -> bool:
    """Whether this is a limit such as x ≥ 0, which no rounding made."""
    return not limit and len(constraint.body.linear) == 1


def listing(items: Sequence[str]) -> str:
    """The first few, and a count of the rest."""
    rest = f" and {len(items) - _NAMES_SHOWN:,} more" if len(items) > _NAMES_SHOWN else ""
    return ", ".join(items[:_NAMES_SHOWN]) + rest


def narrow_infeasibility(problem: Problem, multipliers: Mapping[str, Fraction]) -> str | None:
    """A remark on the contradiction that the multipliers make of linear rows, if rounding could explain it.

    The weighted rows add up to 0 ≥ gap. To move each limit by gap / Σ|weight| closes the gap.
    """
    slopes: dict[str, Fraction] = defaultdict(Fraction)
    gap = weights = scale = Fraction(0)
    names = []
    for c in problem.constraints:
        if y := multipliers.get(c.name):
            limit = c.lower if y > 0 else c.upper
            if limit is None or not c.body.is_affine:
                return None
            for name, entry in c.body.linear.items():
                slopes[name] += y * entry
            gap += y * (limit - c.body.constant)
            if not is_sign_condition(c, limit):
                names.append(shorten(c.name, 30))
                weights, scale = weights + abs(y), scale + abs(y) * max(ONE, abs(limit))
    if any(slopes.values()) or not 0 < gap <= TOLERANCE * scale:
        return None
    return (
        f"the contradiction is narrow: it vanishes if the limits of {listing(names)} move by "
        f"{decimal_text(gap / weights, 2, 'up')}. If rounding made it, give the data as fractions, or solve "
        f"nearest_feasible(problem); {_BY_OPTION}"
    )


def fragile_optimum(problem: Problem, multipliers: Mapping[str, Fraction], optimum: Fraction) -> str | None:
    """A remark if equalities nearly depend on each other, which their huge multipliers show."""
    rows = [c for c in problem.constraints if c.is_equality]
    effects = {c.name: abs(multipliers.get(c.name, ZERO) * (c.lower or ZERO)) for c in rows}
    names = [name for name, effect in effects.items() if effect > _FRAGILE * max(ONE, abs(optimum))]
    if len(names) < 2:
        return None
    largest = max(abs(multipliers[name]) for name in names)
    return (
        f"the multipliers of {listing([shorten(name, 30) for name in names])} reach "
        f"{decimal_text(largest, 2)}, so the last digits of the data matter. If rounding kept these "
        "equalities from being redundant, solve nearest_feasible(problem, drop_redundant=True); "
        f"{_BY_OPTION}"
    )


def remark_on(problem: Problem, outcome: Outcome) -> str | None:
    """Whichever of those fits the verdict."""
    status = outcome.certificate and outcome.certificate.status
    if status == "optimal" and outcome.objective is not None:
        return fragile_optimum(problem, outcome.multipliers, outcome.objective)
    return narrow_infeasibility(problem, outcome.multipliers) if status == "infeasible" else None
