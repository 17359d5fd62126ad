"""A strictly feasible point, found by the same algorithm.

To meet some constraints g_i > 0, minimise s subject to g_i + s ≥ 0, inside a ball that grows if it
proves too small, and stop once s < 0. Linear constraints are met first and kept from then on, since a
curved function may be defined, or convex, only where they hold. A matrix M is relaxed to M + sI.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import inf

from ...convexity.algebra.quadratics import is_square_of_norm
from ...convexity.bounds.images import half_line
from ...errors import AssumptionError, DomainError
from ...model.arithmetic import Context, Multiprecision, Real
from ...model.constraint import MatrixInequality
from ...model.conversions import from_mpf, to_mpf
from ...model.expression import Expr, total, variable
from ...model.numbers import to_digits
from ..form import StandardForm
from ..form.pivots import Pivot, with_entries
from ..loop import GUARD_DIGITS, Position, Walk, shared_context

Point = tuple[Fraction, ...]
Watcher = Callable[[Position], None]

#: Phase one gives up when a ball this many times wider than the data holds no feasible point.
_WIDEST = 10**40
_MOST_ITERATIONS = 20_000


class NoInteriorError(AssumptionError):
    """Slater's condition fails. `tight` are the slacks that appear to be 0 on the whole feasible set."""

    def __init__(self, tight: Sequence[Expr] = ()) -> None:
        super().__init__("no strictly feasible point was found: Assumption 2.3 appears to fail")
        self.tight = tight


def domain_slacks(expression: Expr) -> Iterator[Expr]:
    """The arguments that must be positive for the expression to be smooth, inner ones first.

    The sum of squares in a norm is not among them: it is 0 only at a kink, and is not concave.
    """
    for atom in expression.atoms():
        u = atom.arguments[0]
        if half_line(atom) and u.variables and not (u.is_quadratic and is_square_of_norm(u)):
            yield u


def _context_for(x: Point, digits: int) -> Context:
    longest = max((c.numerator.bit_length() + c.denominator.bit_length() for c in x), default=0)
    return shared_context(digits + GUARD_DIGITS + longest // 30 * 10)


def values_at(form: StandardForm, functions: Sequence[Expr | Pivot], x: Point, digits: int) -> list[Real]:
    """The functions at a rational point, with all of its digits; -∞ where one is undefined."""
    ctx = _context_for(x, digits)
    point = [to_mpf(ctx, c) for c in x]
    values = []
    for function in functions:
        try:
            values.append(form.evaluator(function, Multiprecision(ctx)).value(point))
        except DomainError:
            values.append(-ctx.inf)
    return values


def simplified(
    form: StandardForm,
    slacks: Sequence[Expr | Pivot],
    x: Sequence[Real],
    digits: int,
    *,
    closely: bool = False,
) -> Point:
    """A point near x, with few decimal places, at which every slack keeps nine tenths of its value.

    If `closely`, no slack grows by more than a tenth either, and there are at least four places.
    """
    precise = tuple(c if isinstance(c, Fraction) else from_mpf(c) for c in x)
    values, places = values_at(form, slacks, precise, digits), 4 if closely else 1
    while True:
        point = tuple(round(c, places) for c in precise)
        pairs = zip(values_at(form, slacks, point, digits), values, strict=True)
        if point == precise or all(
            9 * old <= 10 * new <= (11 * old if closely else inf) for new, old in pairs
        ):
            return point
        places *= 2


def beside(form: StandardForm, x: Point, digits: int) -> Point:
    """A strictly feasible point near the strictly feasible x, in no special direction from it."""
    for halvings in range(10_000):
        moved = tuple(c + Fraction(1, (k + 2) << halvings) for k, c in enumerate(x))
        *slacks, objective = values_at(form, [*form.factors, form.objective], moved, digits)
        if min(slacks, default=1) > 0 and objective > -inf:
            return moved
    return x


def off_kinks(form: StandardForm, functions: Sequence[Expr], x: Point, digits: int) -> Point:
    """The strictly feasible x, or a point beside it if one of the functions has no derivatives there."""
    ctx = _context_for(x, digits)
    try:
        for function in (f for f in functions if f.terms):
            form.evaluator(function, Multiprecision(ctx)).jet([to_mpf(ctx, c) for c in x], hessian=False)
    except DomainError:
        return beside(form, x, digits)
    return x


def rounded_up(value: Real) -> Fraction:
    """A number of two digits that is at least `value`."""
    return to_digits(from_mpf(value), 2, "up")


def ball_slack(names: Sequence[str], centre: Sequence[Fraction], radius: Fraction) -> Expr:
    """radius² - |x - centre|²."""
    return radius**2 - total((variable(name) - c) ** 2 for name, c in zip(names, centre, strict=True))


def data_scale(functions: Sequence[Expr], matrices: Sequence[MatrixInequality]) -> Fraction:
    """The largest ratio of two coefficients of one polynomial part: a length that the data can express."""
    scale = Fraction(1)
    for parts in (*([f] for f in functions), *(matrix.entries.values() for matrix in matrices)):
        sizes = [abs(c) for f in parts for c in (f.constant, *f.linear.values(), *f.quadratic.values()) if c]
        scale = max(scale, max(sizes) / min(sizes)) if sizes else scale
    return scale


def _meet(
    form: StandardForm, kept: Sequence[Expr], wanted: Sequence[Expr], x: Point, digits: int, watch: Watcher
) -> Point:
    """From a point where the `kept` slacks are positive, one where `wanted` and the pivots are too."""
    x = off_kinks(StandardForm(form.variables, Expr(), tuple(kept)), [*kept, *wanted], x, digits)
    least = min(values_at(form, [*form.pivots, *wanted], x, digits), default=1)
    if least > 0:
        return x
    if least == -inf:
        raise AssumptionError("no point was found at which every function is defined: give a start")
    name = "s" + "'" * max(map(len, form.variables), default=0)
    s, top = variable(name), rounded_up(1 - 2 * least)
    radius, ties = Fraction(257, 100) + max(map(abs, x), default=0), 0
    scale = data_scale([*kept, *wanted], form.matrices)
    matrices = tuple(
        with_entries(m, lambda u, on_diagonal: u + s if on_diagonal else u) for m in form.matrices
    )
    lifted = StandardForm((*form.variables, name), s, (), matrices=matrices)
    # A negative pivot does not tell how negative the least eigenvalue is.
    while min(values_at(lifted, lifted.pivots, (*x, top / 2), digits), default=1) <= 0:
        top *= 10
    thinnest = 1 / (scale * 10 ** (digits + GUARD_DIGITS))
    while radius < _WIDEST * scale**2:
        relaxed = [slack + s for slack in wanted]
        slacks = (*relaxed, *kept, 2 * top - s, ball_slack(form.variables, x, radius))
        problem = replace(lifted, slacks=slacks)
        walk = Walk(problem, [*x, top], l=Fraction(problem.m + 1), digits=20, threshold=Fraction(1, 2))
        for _, here in zip(range(_MOST_ITERATIONS), walk, strict=False):
            watch(here)
            if here.objective < 0:
                return simplified(form, [*form.pivots, *kept, *wanted], here.x[:-1], digits)
            if here.raised and here.b > 0:
                break
            if here.raised and from_mpf(here.values[0]) < thinnest:
                ties += 1  # The first time, the ball may just touch the feasible set.
                if ties == 1:
                    break
                tiny = here.values[0] * 10 ** (GUARD_DIGITS // 2)
                values = here.values[1 + len(form.pivots) :]
                raise NoInteriorError([f for f, g in zip(wanted, values, strict=False) if g < tiny])
        radius *= min(4 * int(radius), 10**10)
    raise AssumptionError("no feasible point was found: the problem appears to be infeasible")


def find_interior(form: StandardForm, digits: int, watch: Watcher) -> Point:
    """A point at which every slack is positive and the objective is smooth."""
    domains = [f for function in (*form.slacks, form.objective) for f in domain_slacks(function)]
    kept = [f for f in (*form.slacks, *domains) if f.is_affine]
    scalars = replace(form, matrices=())
    x = _meet(scalars, [], kept, (Fraction(0),) * form.n, digits, watch)
    for slack in domains:
        if not slack.is_affine and not values_at(form, [slack], x, digits)[0] > 0:
            x = _meet(scalars, kept, [slack], x, digits, watch)
            kept.append(slack)
    return _meet(form, kept, [f for f in form.slacks if not f.is_affine], x, digits, watch)
