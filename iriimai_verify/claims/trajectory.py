"""Where the algorithm goes from a case's point, and where a line leaves the feasible set.

These searches run in floating point and only choose points. What is claimed of a point is then checked
in enclosures.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

from flint import arb, fmpq

from ..errors import DomainError
from ..method import newton, step_rules
from ..method.loop import Walk, shared_context
from ..model.arithmetic import Multiprecision, Real
from ..model.evaluation import Evaluator
from ..model.expression import as_expr
from ..model.numbers import from_mpf
from .case import Case
from .enclosures import UndecidedError, number, rounded
from .local import Local, Trial

_DIGITS = 15
#: A search may end against the boundary. Stopping this short of its t keeps the point visibly inside.
_SHORT = 1 - fmpq(1, 10**12)


def _walk(case: Case, digits: int) -> Iterator[tuple[Real, list[Real]]]:
    optimum = as_expr(case.optimum)
    b = optimum.constant
    if not optimum.is_number:
        b = case.form.evaluator(optimum, Multiprecision(shared_context(digits))).value(())
    walk = Walk(case.form, case.x, l=case.l, digits=_DIGITS, b=b, rule=step_rules.exact)
    while True:
        here = walk.position()
        walk.x = here.ray.point(here.t)
        yield number(from_mpf(here.t)), [number(from_mpf(entry)) for entry in walk.x]
        if here.ray.change(here.t) < -10 * (case.form.m + 1):
            return  # As good as at the optimum; going on would only cost digits.


def searched_steps(at: Local, count: int) -> list[tuple[Real, list[Real]]]:
    """(t_k, x^{k+1}) for up to `count` steps of the algorithm with exact line search."""
    known = at.case.memory.get("steps", (0, []))
    if known[0] < count:
        known = at.case.memory["steps"] = count, list(islice(_walk(at.case, at.bits), count))
    return list(known[1][:count])


def line_search(at: Local) -> Trial:
    """The step that the algorithm's line search takes, to 12 digits. The true minimum of g is no higher."""
    key = "line search", at.bits
    if key not in at.case.memory:
        at.case.memory[key] = at.step(rounded(searched_steps(at, 1)[0][0] * _SHORT), "the line search")
    trial: Trial = at.case.memory[key]
    return trial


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


def distance_to_boundary(
    slacks: Sequence[Evaluator], x: Sequence[Real], direction: Sequence[Real], bits: int
) -> Real:
    """The t, to about that many bits, at which x + t·direction leaves the feasible set."""
    nearest = None
    for slack in sorted(slacks, key=lambda slack: bool(slack.terms)):
        try:
            if nearest is not None and slack.terms and slack.value(moved(x, nearest, direction)) > 0:
                continue
        except DomainError:
            pass
        root = _first_root(slack, x, direction, bits)
        if root is not None and (nearest is None or root.mid() < nearest):
            nearest = root.mid()
    if nearest is None:
        raise UndecidedError("no boundary point was found")
    return rounded(nearest, bits)
