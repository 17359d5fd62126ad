"""Why a problem is refused as not convex. Only messages are made here: no verdict rests on them."""

from ..convexity.proof import Obstacle, convex_region
from ..convexity.region import Region
from ..model.problem import Problem
from ..turns import exclusive


@exclusive()
def require_convex(problem: Problem) -> Region:
    """Show that the problem is convex, and return the region on which its functions are.

    Raises NotConvexError, with file and line, if a function is not convex or could not be shown to be.
    Functions are judged as written: `solve` also accepts a cone in a quadratic row, and uses the equalities.
    """
    found = convex_region(problem)
    if isinstance(found, Obstacle):
        from .refusal import refusal

        raise refusal(problem, found)
    return found
