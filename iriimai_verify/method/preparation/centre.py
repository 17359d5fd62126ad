"""The analytic centre of the feasible set, which exists exactly when the set is bounded.

It minimises G_b in the limit b = -∞. Along a ray that stays feasible, a harmonically concave g_i is
linear and does not fall, which forces h ≥ 1/2 everywhere. So one point with h < 1/2 shows that
Assumption 2.4 holds.
"""

from dataclasses import replace
from fractions import Fraction

from ...model.conversions import from_mpf
from ...model.expression import Expr
from ..form import StandardForm
from ..linear_algebra import SingularError
from ..loop import Walk
from ..step_rules import EndlessRayError
from .phase_one import Point, Watcher, data_scale, off_kinks, simplified


def find_centre(form: StandardForm, x: Point, digits: int, watch: Watcher) -> Point | None:
    """A point near the analytic centre, or None if the iterates run off and the set appears unbounded."""
    horizon = 10**30 * data_scale(form.slacks, form.matrices) ** 2 * (1 + max(map(abs, x)))
    x = off_kinks(form, form.slacks, x, digits)
    walk = Walk(replace(form, objective=Expr()), x, l=Fraction(2), digits=20)
    try:
        for _, here in zip(range(200 + 20 * form.m), walk, strict=False):
            watch(here)
            # At the kink of a norm h stays large, and only the fall of g shows that the centre is reached.
            if 100 * here.direction.h < 1 or here.ray.change(here.t) > -1e-6:
                return simplified(form, form.factors, here.x, digits)
            if from_mpf(max(map(abs, walk.x))) > horizon:
                break
    except (SingularError, EndlessRayError):
        pass
    return None
