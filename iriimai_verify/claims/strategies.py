"""Hypothesis strategies for harmonically convex problems, and for points in them.

Each choice lists its simplest option first, so a failing case shrinks to few variables, few constraints
and small integers. `instances.py` explains why the optimum and λ are right.
"""

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, Literal, TypeVar

from hypothesis import strategies as st

from ..errors import InputError
from ..model.numbers import exact
from .case import Case
from .instances import Blueprint, Instance, Move, Point, Recipe, Ridge, Wall

__all__ = ["cases", "instances", "points"]

KINDS = ("LP", "QP", "QCQP", "smooth")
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


def _ridge(draw: Draw, direction: Point, smooth: bool) -> Ridge:
    weight, shape = _pick(draw, _SIZES), _pick(draw, _SHAPES) if smooth else "plain"
    if shape == "plain":
        return Ridge(direction, weight)
    return Ridge(direction, weight, shape, _pick(draw, _SHARPNESS), _pick(draw, _PLACES))


def _ridges(draw: Draw, n: int, counts: Sequence[int], smooth: bool) -> tuple[Ridge, ...]:
    return tuple(_ridge(draw, _vector(draw, n), smooth) for _ in range(_pick(draw, counts)))


def _blueprint(draw: Draw, kinds: Sequence[str], optima: Sequence[str], max_variables: int) -> Blueprint:
    kind = _pick(draw, kinds)
    where = _pick(draw, [option for option in optima if (kind, option) != ("LP", "inside")])
    n = _pick(draw, [n for n in (1, 2, 2, *range(3, max_variables + 1)) if n <= max_variables])
    n = max(n, 2) if where == "face" else n
    curved, smooth = kind in ("QCQP", "smooth"), kind == "smooth"
    active = {"vertex": n, "inside": 0}[where] if where != "face" else _pick(draw, range(1, n))

    def wall(normal: Point, is_active: bool, ridges: tuple[Ridge, ...] | None = None) -> Wall:
        if ridges is None:
            ridges = _ridges(draw, n, (0, 0, 1, 2), smooth) if curved else ()
        multiplier = _pick(draw, (*_SIZES, Fraction(0))) if is_active else None
        return Wall(normal, multiplier, _pick(draw, _ROOMS), ridges, _pick(draw, _COPIES))

    # The feasible set lies in an ellipsoid or in a simplex, so it is bounded.
    if curved and _pick(draw, (True, False)):
        walls = [wall(_axis(n, 0), active > 0, tuple(_ridge(draw, _axis(n, j), smooth) for j in range(n)))]
        walls += [wall(_axis(n, j), True) for j in range(1, active)]
    else:
        walls = [wall(_axis(n, j), j < active) for j in range(n)] + [wall((Fraction(-1),) * n, False)]
    for _ in range(_pick(draw, (0, 0, 0, 1, 1, 2, 4))):
        walls.append(wall(_vector(draw, n), where == "vertex" and _pick(draw, (False, True))))
    if kind == "LP" and not any(w.multiplier and sum(w.normal) > 0 for w in walls):
        walls[0] = Wall(walls[0].normal, Fraction(1))
    ridges = () if kind == "LP" else _ridges(draw, n, (1, 2, 4) if kind == "QP" else (0, 0, 1, 2, 4), smooth)
    if curved and not any(r.shape != "plain" or not smooth for w in walls for r in w.ridges):
        ridge = Ridge(_axis(n, 0), shape="peak" if smooth else "plain")
        walls[0] = Wall(walls[0].normal, walls[0].multiplier, walls[0].room, (*walls[0].ridges, ridge))
    lam = _pick(draw, _LAMBDAS if smooth else (Fraction(1),) * 24 + _LAMBDAS)
    if not _pick(draw, (False, True)):
        return Blueprint((Fraction(0),) * n, tuple(walls), ridges, lam)
    x_star, optimum = tuple(_pick(draw, _ENTRIES) for _ in range(n)), _pick(draw, _ENTRIES)
    mixing = tuple(tuple(_pick(draw, _ENTRIES) for _ in range(j)) for j in range(1, n))
    return Blueprint(x_star, tuple(walls), ridges, lam, optimum, mixing)


def _moves(draw: Draw, n: int) -> tuple[Move, ...]:
    return tuple(
        Move(_pick(draw, _LEFT), _vector(draw, n) if _pick(draw, (False, True, True)) else None)
        for _ in range(_pick(draw, (0, 0, 1, 1, 2, 3)))
    )


def _checked(kinds: Collection[str], optima: Collection[str], max_variables: int) -> tuple[Any, ...]:
    for given, allowed, name in ((kinds, KINDS, "kinds"), (optima, OPTIMA, "optima")):
        if isinstance(given, str) or not given or not set(given) <= set(allowed):
            raise InputError(f"{name} must be a list of some of {', '.join(allowed)}")
    if not isinstance(max_variables, int) or not 1 <= max_variables <= 50:
        raise InputError("max_variables must be a whole number from 1 to 50")
    places = [option for option in OPTIMA if option in optima and (option != "face" or max_variables > 1)]
    usable = [kind for kind in (*KINDS, "smooth") if kind in kinds and (kind, places) != ("LP", ["inside"])]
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
        blueprint = _blueprint(draw, *shape)
        return Recipe(blueprint, _moves(draw, len(blueprint.x_star)), _pick(draw, ls))

    return recipe()


def instances(
    *, kinds: Collection[str] = KINDS, optima: Collection[str] = OPTIMA, max_variables: int = 4
) -> st.SearchStrategy[Instance]:
    """Bounded problems with a known optimum and harmonic constant.

    `kinds` are some of "LP", "QP", "QCQP" and "smooth", whose λ is up to 1000. `optima` says where x* lies:
    at a "vertex" (n or more constraints are active), on a "face" (fewer) or "inside" (none).
    """
    shape = _checked(kinds, optima, max_variables)

    @st.composite
    def instance(draw: Draw) -> Instance:
        return _blueprint(draw, *shape).build()

    return instance()


def points(instance: Instance) -> st.SearchStrategy[Point]:
    """Strictly feasible points that are not optimal, down to 1e-30 from the boundary, from x*, or from both."""

    @st.composite
    def point(draw: Draw) -> Point:
        return instance.point(_moves(draw, instance.form.n))

    return point()


def cases(
    *,
    kinds: Collection[str] = KINDS,
    optima: Collection[str] = OPTIMA,
    max_variables: int = 4,
    l: object = None,
) -> st.SearchStrategy[Case]:
    """One of `instances` with one of its `points`. `l` is a number or "m+1"; by default it is from 2 to 1e8."""
    return recipes(kinds=kinds, optima=optima, max_variables=max_variables, l=l).map(Recipe.build)
