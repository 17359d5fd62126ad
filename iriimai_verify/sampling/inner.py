"""Random inner points of a user's own problem: all over it, near its boundary, and near its optimum."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from random import Random

from ..diagnosis import require_convex
from ..errors import AssumptionError, InputError
from ..method import barrier
from ..method.linear_algebra import Factorisation, SingularError
from ..method.loop import shared_context
from ..method.preparation import Setup, require_small
from ..method.preparation.phase_one import simplified
from ..method.preparation.smoothing import Smoothing
from ..model.arithmetic import Multiprecision, Real
from ..model.conversions import from_mpf, to_mpf
from ..model.problem import Problem
from ..turns import exclusive
from .instances import Instance, Move, Point
from .optimum import MOST_VARIABLES, Optimum, find_optimum, prepared

#: The digits to which the optimum must be known, for points as near to it as are drawn.
OPTIMUM_DIGITS = 120
#: How many digits of the way to the boundary, or to x*, a move may go.
_DEPTHS = (1, 2, 3, 4, 6, 9, 15, 30)
#: What follows the first move: towards the boundary, or towards the optimum.
_ROUTES = ("", "b", "o", "", "bb", "ob", "bo", "bbb")

#: Gives a whole number from 0 to one less than its argument. 0 is the simplest choice.
Chooser = Callable[[int], int]


def instance_from(setup: Setup, optimum: Optimum) -> Instance:
    """The prepared problem, with the optimum that was found for it."""
    return Instance(
        form=setup.form,
        optimum=optimum.value,
        x_star=tuple(optimum.x[name] for name in setup.form.variables),
        lam=setup.lam,
        centre=setup.centre,
        least_gap=optimum.resolution,
        problem=setup.working.replace(
            start=None,
            optimum=optimum.value * setup.problem.sign if optimum.is_exact else None,
            harmonic_constant=setup.problem.harmonic_constant,
        ),
        lam_is_trusted=bool(setup.unproved_lam),
    )


@exclusive()
def instance_of(problem: Problem) -> Instance:
    """A problem of your own as an `Instance`, prepared as `audit` prepares it.

    Its optimum is found afresh, and a stated start is not used. A stated harmonic constant is taken on
    trust only if none is derived. Raises AssumptionError if there is no optimal or no inner point.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"a Problem is needed, not {type(problem).__name__}: read a file with load")
    require_small(problem, MOST_VARIABLES)
    require_convex(problem)
    problem = Smoothing(problem.replace(start=None)).target
    require_small(problem, MOST_VARIABLES)
    optimum = find_optimum(problem, OPTIMUM_DIGITS)
    setup = prepared(problem, optimum, 30)
    if setup.unproved_lam and setup.derived:
        setup = setup.without_stated_lam()
    if not (setup.form.n and setup.form.objective.variables):
        raise AssumptionError("every feasible point is optimal, so no claim speaks of any")
    return instance_from(setup, optimum)


class InnerPoints:
    """Draws points by moves from the centre, in directions that suit the shape of the feasible set."""

    @exclusive()
    def __init__(self, instance: Instance) -> None:
        self._instance, form = instance, instance.form
        longest = max((c.denominator.bit_length() for c in instance.centre), default=0)
        self._ctx = ctx = shared_context(60 + longest // 10 * 10)
        x = [to_mpf(ctx, c) for c in instance.centre]
        jets = [f.jet(x) for f in form.evaluators(Multiprecision(ctx))[1:]]
        try:
            self._shape: Factorisation | None = Factorisation(barrier.hessian(jets, [-1] * form.m, form.n))
        except SingularError:
            self._shape = None

    def _direction(self, choose: Chooser) -> Point:
        """With H = LDLᵀ the Hessian of -Σ log g_i, it is L⁻ᵀD^(-1/2)·z: round where the set is."""
        z: list[Real] = [(k + 1) // 2 * (-1) ** k for k in (choose(19) for _ in self._instance.centre)]
        z[0] = z[0] if any(z) else 1
        if self._shape is None:
            return tuple(map(Fraction, z))
        scaled = [entry / self._ctx.sqrt(pivot) for entry, pivot in zip(z, self._shape.pivots, strict=True)]
        return tuple(map(from_mpf, self._shape.backward(scaled)))

    @exclusive()
    def draw(self, choose: Chooser) -> Point:
        """One point, strictly feasible, with no more digits than it needs."""
        moves = [Move(Fraction((499 + choose(999)) % 999 + 1, 1000), self._direction(choose), 4)]
        for towards in _ROUTES[choose(len(_ROUTES))]:
            left = Fraction(1, (1 + choose(9)) * 10 ** _DEPTHS[choose(len(_DEPTHS))])
            moves.append(Move(left, self._direction(choose) if towards == "b" else None))
        instance, form = self._instance, self._instance.form
        functions = [*form.factors, form.objective - instance.optimum]
        return simplified(form, functions, instance.point(moves), OPTIMUM_DIGITS, closely=True)

    def sample(self, count: int, seed: int) -> Iterator[Point]:
        """`count` points, the same for the same seed, and different from each other where that is easy."""
        choose, seen = Random(f"inner points {seed}").randrange, set[Point]()
        for _ in range(count):
            tries = (self.draw(choose) for _ in range(10))
            point = next((x for x in tries if x not in seen), self._instance.centre)
            seen.add(point)
            yield point
