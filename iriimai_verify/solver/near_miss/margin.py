"""Remarks on a verdict that the last digit of the data may have decided."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from ...certificate import Certificate
from ...certificate.checker import contradiction
from ...diagnosis.indefinite import TOLERANCE
from ...model.constraint import Constraint
from ...model.expression import ONE, ZERO
from ...model.numbers import decimal_text, shorten
from ...model.problem import Problem
from ..result import Finding

#: A limit that acts on the optimum with this factor lets its 16th digit change the optimum's 4th.
_FRAGILE = 10**12
_NAMES_SHOWN = 6
_BY_OPTION = "solve with repair=True, which is --repair on the command line"


def is_sign_condition(constraint: Constraint, limit: Fraction) -> bool:
    """Whether this is a limit such as x ≥ 0, which no rounding made."""
    return not limit and constraint.body.is_affine and len(constraint.body.linear) == 1


def listing(items: Sequence[str]) -> str:
    """The first few, and a count of the rest."""
    rest = f" and {len(items) - _NAMES_SHOWN:,} more" if len(items) > _NAMES_SHOWN else ""
    return ", ".join(items[:_NAMES_SHOWN]) + rest


def narrow_infeasibility(problem: Problem, proof: Certificate) -> str | None:
    """A remark on the contradiction in a valid certificate, if rounding could explain it.

    The weighted rows add up to 0 ≥ gap. To move each limit by gap / Σ|weight| closes the gap.
    """
    weights = scale = Fraction(0)
    names = []
    for c in problem.constraints:
        y = (proof.multipliers or {}).get(c.name, ZERO)
        limit = c.lower if y > 0 else c.upper
        is_cone = c.name in (proof.cones or ())  # Its weight is that of a norm, which has no limit.
        if y and limit is not None and not (is_sign_condition(c, limit) or is_cone):
            names.append(shorten(c.name, 30))
            weights, scale = weights + abs(y), scale + abs(y) * max(ONE, abs(limit))
    if not names or not 0 < (gap := contradiction(problem, proof)) <= TOLERANCE * scale:
        return None
    return (
        f"the contradiction is narrow: it vanishes if the limits of {listing(names)} move by "
        f"{decimal_text(gap / weights, 2, 'up')}. If rounding made it, give the data as fractions, "
        f"or {_BY_OPTION}"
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
        f"equalities from being redundant, {_BY_OPTION}"
    )


def remark_on(problem: Problem, outcome: Finding) -> str | None:
    """Whichever of those fits the verdict."""
    if (proof := outcome.certificate) is None:
        return None
    if proof.status == "optimal" and outcome.objective is not None:
        return fragile_optimum(problem, outcome.multipliers, outcome.objective)
    return narrow_infeasibility(problem, proof) if proof.status == "infeasible" else None
