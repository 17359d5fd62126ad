"""Whether a problem is convex, and whether a function is strictly so."""

from collections.abc import Hashable, Iterator
from fractions import Fraction
from weakref import WeakKeyDictionary

from ...errors import NotConvexError
from ..atoms import Call, Custom, Power
from ..constraint import Constraint
from ..expression import Expr
from ..numbers import shorten
from ..problem import Problem
from .enclosures import image
from .feasible import FeasibleSet
from .hessians import lower_hessian
from .refusal import explain
from .region import Condition, Region
from .rules import Analysis
from .semidefinite import Matrix, blocks, combination, gram, hessian, negative_direction
from .structure import as_ridge, components
from .univariate import is_curved

_REGIONS: WeakKeyDictionary[Problem, tuple[Hashable, object, Region]] = WeakKeyDictionary()


def curved_functions(problem: Problem) -> Iterator[tuple[Expr, int, Constraint | None]]:
    """Each f that is not affine, the s for which s·f must be convex, and its constraint if it has one."""
    if not problem.objective.is_affine:
        yield problem.objective, problem.sign, None
    for constraint in problem.constraints:
        for bound, s in ((constraint.upper, 1), (constraint.lower, -1)):
            if bound is not None and not constraint.body.is_affine:
                yield constraint.body, s, constraint


def title(f: Expr, constraint: Constraint | None) -> str:
    """What a message calls the function."""
    small = len(f.linear) + len(f.quadratic) + len(f.terms) <= 1000
    text = f" {shorten(repr(f))}" if small else ""
    return (
        f"the objective{text}" if constraint is None else f"the function{text} of {shorten(constraint.name)}"
    )


def custom_names(f: Expr) -> list[str]:
    """The names of the Python functions in f."""
    return [atom.name for atom in f.atoms() if isinstance(atom, Custom)]


def require_convex(problem: Problem) -> Region:
    """Prove that the problem is convex, and return the region on which its functions are.

    Raises NotConvexError, with file and line, if a function is not convex or could not be shown to be.
    """
    parts = problem.objective, problem.constraints
    state = problem.sense, *map(id, parts)  # the parts are kept too, so that their ids stay theirs
    if problem in _REGIONS and _REGIONS[problem][0] == state:
        return _REGIONS[problem][2]
    feasible = FeasibleSet(*parts)
    conditions: dict[Hashable, Condition] = {}
    assumed: list[str] = []
    for f, s, constraint in curved_functions(problem):
        assumed += custom_names(f)
        for part in components(f):
            direction = negative_direction(hessian(part.scaled(Fraction(s)))) if part.is_quadratic else None
            analysis = None if part.is_quadratic else prove(part, s, feasible)
            if direction or not (part.is_quadratic or analysis):
                line = problem.lines.get("objective") if constraint is None else constraint.line
                cause = explain(part, s, feasible, direction, constraint)
                raise NotConvexError(f"{title(f, constraint)} {cause}", problem.file, line)
            conditions |= analysis.conditions if analysis else {}
    region = Region(tuple(conditions.values()), tuple(dict.fromkeys(assumed)))
    _REGIONS[problem] = state, parts, region
    return region


def prove(f: Expr, s: int, feasible: FeasibleSet) -> Analysis | None:
    """A proof that s·f is convex, on as large a region as can be had."""
    for facts in feasible.stages():
        for signs_only in (True, False) if facts.known else (False,):
            analysis = Analysis(facts, signs_only=signs_only)
            if analysis.undefined_atom(f) is None and analysis.bends(f, s):
                return analysis
    return None


def is_semidefinite(q: Expr) -> bool:
    """Whether the polynomial part of q is convex. This is exact."""
    return negative_direction(hessian(q)) is None


def is_strictly_convex(f: Expr, problem: Problem) -> bool:
    """Whether f was proved strictly convex, in all of the problem's variables, on its feasible set."""
    names = set(problem.variables)
    if f.is_quadratic:
        return _is_definite(hessian(f), names)
    if not names <= set(f.variables):
        return False
    analysis = Analysis(FeasibleSet(problem.objective, problem.constraints).combined)
    if analysis.undefined_atom(f) is not None or custom_names(f):
        return False
    parts, bounds = [part for part in components(f) if part.variables], (_curved_directions, lower_hessian)
    return names <= {name for part in parts for name in part.variables} and all(
        any(_is_definite(bound(analysis, part), set(part.variables)) for bound in bounds) for part in parts
    )


def _is_definite(matrix: Matrix | None, names: set[str]) -> bool:
    if matrix is None or not names <= matrix.keys() or negative_direction(matrix):
        return False
    from .dense import independent

    return all(len(block) == 1 or len(independent(block)) == len(block) for block in blocks(matrix))


def _curved_directions(analysis: Analysis, f: Expr) -> Matrix | None:
    """For a sum of convex terms, a matrix M such that f is strictly convex along any d with dᵀMd > 0."""
    if not is_semidefinite(f):
        return None
    parts = [hessian(f)]
    for atom, c in f.terms.items():
        term, u = Expr(terms={atom: c}), atom.arguments[0]
        if not analysis.bends(term, 1):
            return None
        if ridge := as_ridge(term):
            parts += [gram([(1, ridge[0].linear)])] if is_curved(ridge[1], analysis.range(ridge[0])) else []
        elif isinstance(atom, Call | Power) and u.is_quadratic:
            # A convex, strictly rising function of a quadratic is strictly convex where the quadratic is.
            slope, curvature = (image(atom, analysis.range(u), order) * c for order in (1, 2))
            if slope.sign and curvature.has_sign(1):
                inner = hessian(u.scaled(Fraction(slope.sign)))
                parts += [] if negative_direction(inner) else [inner]
    return combination((1, part) for part in parts)
