"""The proof that a problem is convex. The rules are imported only for a function that is not quadratic."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from weakref import WeakKeyDictionary

from ..algebra.semidefinite import hessian, negative_direction
from ..model.atoms import Custom
from ..model.constraint import Constraint
from ..model.expression import Expr
from ..model.problem import Problem
from .algebra.structure import components
from .region import Condition, Region

_REGIONS: WeakKeyDictionary[Problem, tuple[Hashable, object, Region]] = WeakKeyDictionary()


def curved_functions(problem: Problem) -> Iterator[tuple[Expr, int, Constraint | None]]:
    """Each f that is not affine, the s for which s·f must be convex, and its constraint if it has one."""
    if not problem.objective.is_affine:
        yield problem.objective, problem.sign, None
    for constraint in problem.constraints:
        for bound, s in ((constraint.upper, 1), (constraint.lower, -1)):
            if bound is not None and not constraint.body.is_affine:
                yield constraint.body, s, constraint


def custom_names(f: Expr) -> list[str]:
    """The names of the Python functions in f."""
    return [atom.name for atom in f.atoms() if isinstance(atom, Custom)]


@dataclass(frozen=True, eq=False)
class Obstacle:
    """s·`part`, a part of `function`, was not shown convex.

    s is 0 for the body of a constraint without bounds, of which only the domain must be convex.
    """

    function: Expr
    part: Expr
    s: int
    constraint: Constraint | None


def convex_region(problem: Problem) -> Region | Obstacle:
    """The region on which the problem's functions are shown convex, or the first one that is not."""
    parts = problem.objective, problem.constraints
    state = problem.sense, *map(id, parts)  # the parts are kept too, so that their ids stay theirs
    if problem in _REGIONS and _REGIONS[problem][0] == state:
        return _REGIONS[problem][2]
    feasible = None
    conditions: dict[Hashable, Condition] = {}
    assumed: list[str] = []
    unbounded = [(c.body, 0, c) for c in problem.constraints if c.lower is None and c.upper is None]
    for f, s, constraint in [*curved_functions(problem), *unbounded]:
        assumed += custom_names(f)
        for part in components(f):
            if part.is_quadratic:
                if negative_direction(hessian(part.scaled(Fraction(s)))):
                    return Obstacle(f, part, s, constraint)
                continue
            from .bounds.feasible import FeasibleSet
            from .rules import prove

            feasible = feasible or FeasibleSet(*parts)
            if (analysis := prove(part, s, feasible)) is None:
                return Obstacle(f, part, s, constraint)
            conditions |= analysis.conditions
    region = Region(tuple(conditions.values()), tuple(dict.fromkeys(assumed)))
    _REGIONS[problem] = state, parts, region
    return region
