"""Where the algorithm goes from a case's point, and where a line leaves the feasible set.

These searches only choose points, so they need no rigour. What is claimed of a point is then checked in
enclosures.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from flint import arb, fmpq

from ..errors import DomainError
from ..method import newton
from ..method.form.pivots import PivotEvaluator
from ..model.arithmetic import Real
from ..model.conversions import to_fraction
from ..model.evaluation import Evaluator
from .enclosures import UndecidedError, rounded
from .quantities import Local, Trial


def has_arrived(step: Trial) -> bool:
    """Whether a search ended so near to the boundary or the optimum that it may have been cut short."""
    return not all(ratio * 10**9 > 1 for ratio in step.ratios)


def following(at: Local) -> Local:
    """The next iterate, rounded to a rational point well within its distance from the boundary."""
    if "following" not in at.memory:
        step = at.line_search
        if not all(value > 0 for value in step.values):
            raise UndecidedError("the next iterate is not visibly inside")
        depth = max(int(float(-arb(value).log()) / math.log(2)) for value in step.values)
        scale = 2 ** (at.bits // 2 + max(0, depth))
        x = [fmpq((arb(entry) * scale).mid().floor().mid().unique_fmpz(), scale) for entry in step.point]
        there = Local(replace(at.case, x=tuple(map(to_fraction, x)), t=None), at.bits, False)
        if not all(
            abs(new / old - 1) * 2**64 < 1 for new, old in zip(there.values, step.values, strict=True)
        ):
            raise UndecidedError("the next iterate is not known to enough digits")
        at.memory["following"] = there
    successor: Local = at.memory["following"]
    return successor


def iterates(at: Local, count: int) -> Iterator[Local]:
    """Up to `count` further iterates. The run ends early if a search comes as good as to the optimum."""
    for _ in range(count):
        arrived = has_arrived(at.line_search)
        at = following(at)
        yield at
        if arrived:
            return


def moved(x: Sequence[Real], t: Real, direction: Sequence[Real]) -> list[Real]:
    """x + t·direction."""
    return [entry + t * step for entry, step in zip(x, direction, strict=True)]


def _first_root(slack: Evaluator, x: Sequence[Real], direction: Sequence[Real], bits: int) -> Real | None:
    jet = slack.jet(x)
    first, second = (arb(d) / jet.value for d in newton.along(jet, direction))
    steepness = (first * first - 2 * second).nonnegative_part().sqrt() - first
    if not slack.terms:
        return 2 / steepness if steepness > 0 and (first < 0 or second < 0) else None
    t, inside = (2 / steepness if steepness > 0 else arb(1)).mid(), arb(0)
    for _ in range(200 + bits):
        try:
            jet = slack.jet(moved(x, t, direction), hessian=False)
        except DomainError:
            t = ((inside + t) / 2).mid()
            continue
        slope = newton.along(jet, direction)[0]
        inside = t if jet.value > 0 else inside
        # From either side, the tangent of a concave function meets 0 beyond the root.
        move = arb(-jet.value / slope if slope < 0 else 3 * t).mid()
        if abs(move) * 2**bits < t:
            return t + move
        t = (t + (move if move < 3 * t else 3 * t)).mid()
    return None


def _first_singular(
    pivot: PivotEvaluator, x: Sequence[Real], direction: Sequence[Real], bits: int
) -> Real | None:
    """By bisection, since a pivot has no tangent once the matrix is indefinite."""
    low, high = arb(0), arb(1)
    while pivot.value(moved(x, high, direction)) > 0:
        if high > 2**1000:
            return None
        low, high = high, 16 * high
    for _ in range(1000 + bits):
        if (high - low) * 2**bits < high:
            break
        middle = ((low + high) / 2).mid()
        low, high = (middle, high) if pivot.value(moved(x, middle, direction)) > 0 else (low, middle)
    return high


def distance_to_boundary(
    slacks: Sequence[Evaluator], x: Sequence[Real], direction: Sequence[Real], bits: int
) -> Real:
    """The t, to about that many bits, at which x + t·direction leaves the feasible set."""
    nearest = None
    # The last pivot speaks for its whole matrix.
    slacks = [
        f for f in slacks if not (isinstance(f, PivotEvaluator) and f.pivot.order < f.pivot.matrix.order)
    ]
    for slack in sorted(slacks, key=lambda slack: not slack.is_quadratic):
        try:
            if (
                nearest is not None
                and not slack.is_quadratic
                and slack.value(moved(x, nearest, direction)) > 0
            ):
                continue
        except DomainError:
            pass
        if isinstance(slack, PivotEvaluator):
            root = _first_singular(slack, x, direction, bits)
        else:
            root = _first_root(slack, x, direction, bits)
        if root is not None and (nearest is None or root.mid() < nearest):
            nearest = root.mid()
    if nearest is None:
        raise UndecidedError("no boundary point was found")
    return rounded(nearest, bits)
