"""Whether a function is strictly convex, as Assumption 2.5 asks."""

from fractions import Fraction

from ..algebra.echelon import independent
from ..algebra.semidefinite import (
    Matrix,
    blocks,
    combination,
    gram,
    hessian,
    is_semidefinite,
    negative_direction,
)
from ..convexity.algebra.structure import as_ridge, components
from ..convexity.bounds.feasible import FeasibleSet
from ..convexity.bounds.images import image
from ..convexity.hessians import lower_hessian
from ..convexity.proof import custom_names
from ..convexity.rules import Analysis
from ..convexity.univariate import is_curved
from ..model.atoms import Call, Power
from ..model.expression import Expr
from ..model.problem import Problem
from ..turns import exclusive


@exclusive()
def is_strictly_convex(f: Expr, problem: Problem) -> bool:
    """Whether f was shown to be strictly convex, in all of the problem's variables, on its feasible set."""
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
            form, profile = ridge
            if is_curved(profile, analysis.range(form)):
                parts.append(gram([(1, form.linear)]))
        elif isinstance(atom, Call | Power) and u.is_quadratic:
            # A convex, strictly rising function of a quadratic is strictly convex where the quadratic is.
            slope, curvature = (image(atom, analysis.range(u), order) * c for order in (1, 2))
            if slope.sign and curvature.has_sign(1):
                inner = hessian(u.scaled(Fraction(slope.sign)))
                if not negative_direction(inner):
                    parts.append(inner)
    return combination((1, part) for part in parts)
