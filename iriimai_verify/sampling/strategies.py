"""Hypothesis strategies for harmonically convex problems, and for points in them.

Each choice lists its simplest option first, so a failing case shrinks to few variables, few constraints
and small integers. `instances.py` explains why the optimum and λ are right.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any, Literal, TypeVar, overload

from hypothesis import strategies as st

from ..claims.case import Case
from ..errors import InputError
from ..model.numbers import exact
from ..model.problem import Problem
from .inner import InnerPoints, instance_of
from .instances import Blueprint, Instance, Move, Pencil, Point, Recipe, Ridge, Wall

__all__ = ["Instance", "cases", "instance_of", "instances", "points"]

KINDS = ("LP", "QP", "QCQP", "smooth")
#: A problem of one of those kinds with matrix inequalities as well. It is drawn only if asked for.
MATRIX = "matrix"
OPTIMA = ("vertex", "face", "inside")

_T = TypeVar("_T")
Draw = Callable[[st.SearchStrategy[Any]], Any]


def _fractions(text: str) -> tuple[Fraction, ...]:
    return tuple(map(exact, text.split()))


_ENTRIES = _fractions("0 1 -1 2 -2 3 -5")
_SIZES = _fractions("1 2 1/2 10 1/10 1000 1/1000 1e6 1e-6")
_ROOMS = _fractions("1 1/2 2 10 1/10 1/100 1000 1e-4 1e-7 1e6")
_LAMBDAS = _fractions("2 3 5 10 30 100 1000 11/10")
_SHARPNESS = _fractions("1 3 10 100 1000 1e4 1e6")
_PLACES = _fractions("1 0 1 1/2")
_LEFT = _fractions("1/2 1/10 9/10 1/4 3/4 1/100 1e-3 1e-5 1e-9 1e-15 1e-30")
_LS = _fractions("2 3 4 5 10 20 100 1000 1e5 1e8")
_COPIES = (1, 1, 1, 1, 1, 1, 1, 2, 3, 10)
_EXTREMES: tuple[Literal["peak", "dip"] | None, ...] = (None, "peak", "dip", None, "dip")
_SHAPES: tuple[Literal["plain", "peak", "dip"], ...] = ("plain", "peak", "dip", "peak", "dip")


@cache
def _indices(count: int) -> st.SearchStrategy[int]:
    return st.integers(0, count - 1)


def _pick(draw: Draw, options: Sequence[_T]) -> _T:
    index: int = draw(_indices(len(options)))
    return options[index]


def _axis(n: int, j: int) -> Point:
    return tuple(Fraction(k == j) for k in range(n))


def _vector(draw: Draw, n: int) -> Point:
    entries = tuple(_pick(draw, _ENTRIES) for _ in range(n))
    return entries if any(entries) else _axis(n, 0)


class _Designer:
    """Draws the parts of one blueprint.

    Independent choices seldom make λ matter, since one mild function is enough to steer ξ. So in most smooth
    problems every ridge takes the same `extreme` curvature, narrowly, at the centre, with little else.
    """

    def __init__(self, draw: Draw, kind: str, n: int) -> None:
        self.draw, self.kind, self.n = draw, kind, n
        self.curved = kind in ("QCQP", "smooth")
        self.extreme = self.pick(_EXTREMES) if kind == "smooth" else None
        self.sharpness = self.pick(_SHARPNESS[4:]) if self.extreme else None
        self.sizes = _SIZES[:5] if self.extreme else _SIZES

    def pick(self, options: Sequence[_T]) -> _T:
        return _pick(self.draw, options)

    def ridge(self, direction: Point) -> Ridge:
        weight = self.pick(self.sizes)
        if self.extreme and self.sharpness:
            return Ridge(direction, weight, self.extreme, self.sharpness, Fraction(bool(sum(direction))))
        shape = self.pick(_SHAPES) if self.kind == "smooth" else "plain"
        if shape == "plain":
            return Ridge(direction, weight)
        return Ridge(direction, weight, shape, self.pick(_SHARPNESS), self.pick(_PLACES))

    def ridges(self, counts: Sequence[int]) -> tuple[Ridge, ...]:
        return tuple(self.ridge(_vector(self.draw, self.n)) for _ in range(self.pick(counts)))

    def bowl(self) -> tuple[Ridge, ...]:
        """Ridges that curve in every direction: along the axes, or all but one across the way to x*."""
        axes = [_axis(self.n, j) for j in range(self.n)]
        if self.n > 1 and self.pick((False, True, True) if self.extreme else (False, False, True)):
            axes[1:] = [(Fraction(-1), *axis[1:]) for axis in axes[1:]]
        return tuple(map(self.ridge, axes))

    def wall(self, normal: Point, active: bool, ridges: tuple[Ridge, ...] | None = None) -> Wall:
        if ridges is None:
            ridges = self.ridges((0, 0, 1, 2)) if self.curved else ()
        multiplier = self.pick((*self.sizes, Fraction(0))) if active else None
        if self.extreme:
            return Wall(normal, multiplier, self.pick(_ROOMS[:6]), ridges)
        return Wall(normal, multiplier, self.pick(_ROOMS), ridges, self.pick(_COPIES))

    def walls(self, where: str) -> list[Wall]:
        """An ellipsoid or a simplex, which bounds the feasible set, and some further constraints."""
        n = self.n
        active = self.pick(range(1, n)) if where == "face" else n if where == "vertex" else 0
        if self.curved and (self.extreme or self.pick((True, False))):
            walls = [self.wall(_axis(n, 0), active > 0, self.bowl())]
            walls += [self.wall(_axis(n, j), True) for j in range(1, active)]
        else:
            walls = [self.wall(_axis(n, j), j < active) for j in range(n)]
            walls.append(self.wall((Fraction(-1),) * n, False))
        for _ in range(0 if self.extreme else self.pick((0, 0, 0, 1, 1, 2, 4))):
            walls.append(self.wall(_vector(self.draw, n), where == "vertex" and self.pick((False, True))))
        # Keep the problem of its kind.
        smooth = self.kind == "smooth"
        if self.kind == "LP" and not any(wall.multiplier and sum(wall.normal) > 0 for wall in walls):
            walls[0] = replace(walls[0], multiplier=Fraction(1))
        if self.curved and not any(r.shape != "plain" or not smooth for wall in walls for r in wall.ridges):
            ridge = Ridge(_axis(n, 0), shape="peak" if smooth else "plain")
            walls[0] = replace(walls[0], ridges=(*walls[0].ridges, ridge))
        return walls

    def pencil(self) -> Pencil:
        order = range(self.pick((2, 2, 3, 4)))
        return Pencil(
            tuple(self.pick(self.sizes) for _ in order),
            tuple(self.pick((None, self.pick((*self.sizes, Fraction(0))))) for _ in order),
            tuple(tuple(_vector(self.draw, i + 1) for i in order) for _ in range(1, self.n)),
        )

    def objective(self) -> tuple[Ridge, ...]:
        if self.extreme:
            return self.bowl() if self.pick((False, True)) else ()
        return self.ridges({"LP": (0,), "QP": (1, 2, 4)}.get(self.kind, (0, 0, 1, 2, 4)))

    def lam(self) -> Fraction:
        """For a quadratic problem, now and then more than the 1 that it needs."""
        if self.extreme:
            return self.pick(_LAMBDAS[3:7])
        return self.pick(_LAMBDAS if self.kind == "smooth" else (Fraction(1),) * 24 + _LAMBDAS)


def _blueprint(
    draw: Draw, kinds: Sequence[str], optima: Sequence[str], max_variables: int
) -> tuple[Blueprint, bool]:
    """A blueprint, and whether its centre is where λ matters."""
    kind = _pick(draw, kinds)
    where = _pick(draw, [option for option in optima if (kind, option) != ("LP", "inside")])
    n = _pick(draw, [n for n in (1, 2, 2, *range(3, max_variables + 1)) if n <= max_variables])
    n = max(n, 2) if where == "face" else n
    designer = _Designer(draw, _pick(draw, KINDS[where == "inside" :]) if kind == MATRIX else kind, n)
    blueprint = Blueprint(
        (Fraction(0),) * n, tuple(designer.walls(where)), designer.objective(), designer.lam()
    )
    if kind == MATRIX:
        pencils = tuple(designer.pencil() for _ in range(_pick(draw, (1, 1, 2))))
        blueprint = replace(blueprint, pencils=pencils)
    if _pick(draw, (False, True)):
        blueprint = replace(
            blueprint,
            x_star=tuple(_pick(draw, _ENTRIES) for _ in range(n)),
            optimum=_pick(draw, _ENTRIES),
            mixing=tuple(tuple(_pick(draw, _ENTRIES) for _ in range(j)) for j in range(1, n)),
        )
    return blueprint, designer.extreme is not None


def _moves(draw: Draw, n: int) -> tuple[Move, ...]:
    return tuple(
        Move(_pick(draw, _LEFT), _vector(draw, n) if _pick(draw, (False, True, True)) else None)
        for _ in range(_pick(draw, (0, 1, 1, 2, 2, 3)))
    )


def _checked(kinds: Collection[str], optima: Collection[str], max_variables: int) -> tuple[Any, ...]:
    for given, allowed, name in ((kinds, (*KINDS, MATRIX), "kinds"), (optima, OPTIMA, "optima")):
        if isinstance(given, str) or not given or not set(given) <= set(allowed):
            raise InputError(f"{name} must be a list of some of {', '.join(allowed)}")
    if not isinstance(max_variables, int) or not 1 <= max_variables <= 50:
        raise InputError("max_variables must be a whole number from 1 to 50")
    places = [option for option in OPTIMA if option in optima and (option != "face" or max_variables > 1)]
    usable = [
        kind for kind in (*KINDS, "smooth", MATRIX) if kind in kinds and (kind, places) != ("LP", ["inside"])
    ]
    if not places or not usable:
        raise InputError(
            "no such problem exists: an LP has no optimum inside, and a face needs two variables"
        )
    return usable, places, max_variables


def recipes(
    *,
    kinds: Collection[str] = KINDS,
    optima: Collection[str] = OPTIMA,
    max_variables: int = 4,
    l: object = None,
) -> st.SearchStrategy[Recipe]:
    """Like `cases`, but the numbers that a case is built from, for a search that goes on to move them."""
    shape = _checked(kinds, optima, max_variables)
    ls = (None,) * 5 + _LS if l is None else (None if l == "m+1" else exact(l),)
    if ls[0] is not None and ls[0] <= 0:
        raise InputError("l must be positive")

    @st.composite
    def recipe(draw: Draw) -> Recipe:
        blueprint, stay = _blueprint(draw, *shape)
        return Recipe(blueprint, () if stay else _moves(draw, len(blueprint.x_star)), _pick(draw, ls))

    return recipe()


def instances(
    *, kinds: Collection[str] = KINDS, optima: Collection[str] = OPTIMA, max_variables: int = 4
) -> st.SearchStrategy[Instance]:
    """Bounded problems with a known optimum and harmonic constant, each an `Instance`.

    `kinds` are some of "LP", "QP", "QCQP" and "smooth", whose λ is up to 1000. `optima` says where x* lies:
    at a "vertex" (n or more constraints are active), on a "face" (fewer) or "inside" (none). The kind
    "matrix" adds matrix inequalities to one of the others, and `optima` does not count those.
    """
    shape = _checked(kinds, optima, max_variables)

    @st.composite
    def instance(draw: Draw) -> Instance:
        return _blueprint(draw, *shape)[0].build()

    return instance()


def _inner_points(instance: Instance) -> st.SearchStrategy[Point]:
    inner = InnerPoints(instance)

    @st.composite
    def point(draw: Draw) -> Point:
        return inner.draw(lambda count: draw(_indices(count)))

    return point()


@overload
def points(instance: Instance) -> st.SearchStrategy[Point]: ...
@overload
def points(instance: Problem) -> st.SearchStrategy[dict[str, Fraction]]: ...
def points(instance: Instance | Problem) -> st.SearchStrategy[Any]:
    """Interior points that are not optimal, down to 1e-30 from the boundary, from x*, or from both.

    For a `Problem`, each is a dict from its variables to Fractions, and meets its equalities exactly.
    """
    if not isinstance(instance, Instance):
        made, names = instance_of(instance), instance.variables
        return _inner_points(made).map(made.form.lift_exactly).map(lambda x: {a: x[a] for a in names})
    if instance.problem is not None:
        return _inner_points(instance)

    @st.composite
    def point(draw: Draw) -> Point:
        return instance.point(_moves(draw, instance.form.n))

    return point()


def cases(
    problem: Problem | Instance | None = None,
    *,
    kinds: Collection[str] = KINDS,
    optima: Collection[str] = OPTIMA,
    max_variables: int = 4,
    l: object = None,
) -> st.SearchStrategy[Case]:
    """`problem`, or else one of `instances`, at one of its `points`.

    `l` is a number or "m+1". By default it is m + 1 for a given problem, and otherwise 2 to 1e8.
    """
    if problem is None:
        return recipes(kinds=kinds, optima=optima, max_variables=max_variables, l=l).map(Recipe.build)
    if (kinds, optima, max_variables) != (KINDS, OPTIMA, 4):
        raise InputError("kinds, optima and max_variables describe random problems, not a given one")
    instance = problem if isinstance(problem, Instance) else instance_of(problem)
    chosen = instance.case(l=None if l == "m+1" else l).l
    return points(instance).map(lambda x: instance.case(x, chosen))
