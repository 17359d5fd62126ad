"""The search for a point and a direction that show a function to bend the wrong way."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from random import Random
from typing import NamedTuple

from ..algebra.semidefinite import Matrix, Vector, form, hessian, negative_direction
from ..convexity.algebra.structure import alone
from ..convexity.bounds.facts import Facts
from ..errors import DomainError
from ..model.arithmetic import Balls
from ..model.elementary.enclosures import from_ball
from ..model.evaluation import Evaluator, exact_value
from ..model.expression import Expr
from ..model.interval import BITS, Interval
from ..model.numbers import to_digits
from ..turns import precision

#: Hessian entries evaluated in the search for a point of the wrong curvature, and the most points.
_WORK, _POINTS = 200_000, 200


class WrongCurvature(NamedTuple):
    """The second derivative along a direction, at a point unless the function is quadratic."""

    point: Vector | None
    direction: Vector
    second: Fraction


def _simplified(matrix: Matrix, d: Vector) -> Vector:
    """A direction of negative curvature with as few digits as will do."""
    size = max(d.values(), key=abs)
    d = {a: d[a] / size for a in matrix if a in d}
    for digits in (0, 1, 2, 3, 5, 10, 20, 50):
        short = {a: rounded for a, c in d.items() if (rounded := round(c, digits))}
        if form(matrix, short) < 0:
            return short
    return d


def _coordinate(x: Interval, random: Random, scale: Fraction) -> Fraction:
    """A short decimal in x, or its one point."""
    share = Fraction(random.randint(1, 19), 20)
    ends = [end for end in (x.lo, x.hi) if isinstance(end, Fraction)]
    if len(ends) == 2 and (scale >= 1 or ends[1] - ends[0] < scale):
        value = ends[0] + (ends[1] - ends[0]) * share
    else:
        nearest = Fraction(min(max(x.lo, 0), x.hi))
        step = random.choice((-2, 2)) * share * scale
        centre = random.choice([nearest, nearest, *ends])
        value = next((t for t in (centre + step, centre - step) if x.lo < t < x.hi), centre)
    shorter = (to_digits(value, digits) for digits in (1, 2, 4, 8, 16))
    return next((t for t in shorter if x.lo < t < x.hi and abs(t - value) < scale / 8), value)


def _points(box: dict[str, Interval], count: int) -> Iterator[Vector]:
    random = Random(0)
    scales = [Fraction(k) for k in (2, 1, 5, "1/2", 20, "1/10", 200, "1/1000")]
    for k in range(count):
        yield {a: _coordinate(x, random, scales[k % len(scales)]) for a, x in box.items()}


def _quadratic(q: Expr, s: int) -> WrongCurvature | None:
    matrix = hessian(q.scaled(Fraction(s)))
    if not (direction := negative_direction(matrix)):
        return None
    d = _simplified(matrix, direction)
    return WrongCurvature(None, d, s * form(matrix, d))


def _curved(f: Expr, s: int, points: Iterator[Vector]) -> WrongCurvature | None:
    names, balls = f.variables, Balls()
    with precision(BITS):
        evaluator = Evaluator(f, {a: k for k, a in enumerate(names)}, balls)
        for point in points:
            try:
                entries = evaluator.jet([balls.number(point[a]) for a in names]).hessian
            except DomainError:
                continue
            guess: Matrix = {}
            for (i, j), ball in entries.items():
                if isinstance(entry := from_ball(ball.mid()).lo, Fraction) and entry:
                    a, b = names[i], names[j]
                    guess.setdefault(a, {})[b] = guess.setdefault(b, {})[a] = s * entry
            if direction := negative_direction(guess):
                d = _simplified(guess, direction)
                weights = [d.get(a, Fraction(0)) for a in names]
                second = sum(
                    ball * balls.number((1 if i == j else 2) * weights[i] * weights[j])
                    for (i, j), ball in entries.items()
                )
                if s * second < 0 and isinstance(value := from_ball(second).lo, Fraction):
                    return WrongCurvature(point, d, value)
    return None


def find_witness(f: Expr, s: int, facts: Facts, eliminated: Mapping[str, Expr]) -> WrongCurvature | None:
    """A proof that s·f is not convex, which keeps to the equalities and to the bounds on the variables.

    `eliminated` is the solution of the equalities.
    """
    reduced = f.substitute(eliminated)
    tied = {a: u for a, u in eliminated.items() if a in f.variables or set(u.linear) & set(reduced.variables)}
    free = dict.fromkeys([*reduced.variables, *(a for u in tied.values() for a in u.linear)])

    def completed(point: Vector) -> Vector:
        return point | {a: exact_value(u, point) for a, u in tied.items()}

    def is_in_bounds(point: Vector) -> bool:
        return all(facts.of_variable(a).lo <= point[a] <= facts.of_variable(a).hi for a in tied)

    if reduced.is_quadratic:
        found = _quadratic(reduced, s)
    else:
        size = len(reduced.quadratic) + sum(len(alone(atom).variables) ** 2 for atom in reduced.atoms())
        points = _points({a: facts.of_variable(a) for a in free}, min(_POINTS, _WORK // (size + 1)))
        found = _curved(reduced, s, filter(is_in_bounds, map(completed, points)))
    if found is None:
        return None
    d = dict.fromkeys(free, Fraction(0)) | found.direction
    moved = {a: change for a, u in tied.items() if (change := exact_value(u, d) - u.constant)}
    return found._replace(direction=found.direction | moved)
