"""Rays along which a problem is unbounded. They are only proposed here: the checker decides."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count, islice

from ....certificate import Certificate, check
from ....certificate.forms import split
from ....convexity.algebra.log_sum_exp import as_log_sum_exp
from ....convexity.algebra.norms import as_norm
from ....convexity.algebra.quadratics import vertex
from ....model.atoms import Atom, Power
from ....model.constraint import Constraint
from ....model.expression import Expr, total, variable
from ....model.problem import Problem, fresh
from ...monitor import Monitor
from ...semidefinite.faces import linear_part, trace
from ...semidefinite.witnesses import witnessed
from ..affine_rows import solve_exactly
from ..descent.path import Descent
from ..form import Form, Row
from .bounds import Aside
from .primal import named

#: A box that has been widened beyond this hints at more than large numbers.
_FAR = 10**6


class _Cone:
    """Conditions under which a direction v is feasible, and the objective does not rise along it.

    Unless slopes are `cancelling`, no term may rise either.
    """

    def __init__(self, form: Form, *, cancelling: bool = True) -> None:
        self.variables = form.variables
        self.conditions: list[Constraint] = [self._level(row.slack) for row in form.equalities]
        self.names = (fresh(f"slope {k}", form.index) for k in count())
        #: Terms that are not negative, and positive only if the objective falls without bound.
        self.gains: list[Expr] = []
        #: Terms that are not negative, and positive if some atom levels off.
        self.fading: list[Expr] = []
        self.cancelling = True
        for row in form.rows:
            self.conditions.append(self._inner(-row.slack) <= 0)
        self.matrices = list(map(linear_part, form.matrices))
        self.cancelling = cancelling
        self.fall = -self.slope(form.objective)
        self.conditions.append(self.fall >= 0)

    def problem(self, objective: Expr, further: list[Constraint]) -> Problem:
        """That of the direction which maximises an objective under further conditions."""
        conditions = [*self.conditions, *further, *self.matrices]
        names = dict.fromkeys([*self.variables, *(name for c in conditions for name in c.variables)])
        return Problem(maximize=objective, subject_to=conditions, variables=names)

    @staticmethod
    def _level(f: Expr) -> Constraint:
        return Expr(linear=f.linear) == 0

    def _largest(self, slopes: list[Expr]) -> Expr:
        top = variable(next(self.names))
        self.conditions += [top >= slope for slope in slopes]
        self.fading += [top - slope for slope in slopes]
        return top

    def slope(self, f: Expr) -> Expr:
        """A bound on f(x + t·v)/t as t → ∞, linear in v."""
        self.conditions += [self._level(Expr(linear=row)) for row in split(Expr(quadratic=f.quadratic))[1]]
        return total([Expr(linear=f.linear), *(self._term(a, c).scaled(abs(c)) for a, c in f.terms.items())])

    def _term(self, atom: Atom, c: Fraction) -> Expr:
        u, f, sign = atom.arguments[0], atom.function, 1 if c > 0 else -1
        is_convex = f is not None and f.curvature == sign
        slopes = [tail.slope for way in (1, -1) if f and (tail := f.asymptote(way))]
        if self.cancelling and is_convex and len(slopes) == 2:
            return self._largest([self._inner(u.scaled(Fraction(sign * slope))) for slope in slopes])
        if self.cancelling and c > 0 and (found := as_log_sum_exp(atom)) and found.is_convex:
            return self._largest([self._inner(v) for v in found.exponents])
        # The way in which u must move for the term to fall, and whether the term then levels off.
        way, levels_off = 0, False
        if f and f.direction:
            tail = f.asymptote(-sign * f.direction)
            levels_off = tail is not None and not tail.slope
            way = -sign * f.direction if is_convex or levels_off else 0
        elif isinstance(atom, Power) and (atom.exponent < 0 if c > 0 else 0 < atom.exponent < 1):
            way, levels_off = 1, c > 0
        if way:
            move = -self._inner(u.scaled(Fraction(-way)))
            self.conditions.append(move >= 0)
            (self.fading if levels_off else self.gains).append(move)
        else:
            linear, forms = split(Expr(terms={atom: c}))
            self.conditions += [self._level(Expr(linear=row)) for row in (linear, *forms)]
        return Expr()

    def _inner(self, u: Expr) -> Expr:
        known = len(self.gains)
        slope = self.slope(u)
        del self.gains[known:]
        return slope


class Rays:
    """Tries rays from a feasible point x."""

    def __init__(
        self, problem: Problem, form: Form, x: list[Fraction], aside: Aside, monitor: Monitor
    ) -> None:
        self.problem, self.form, self.x, self.aside, self.monitor = problem, form, x, aside, monitor
        self._cones = [False, True]
        self._levelled = False
        #: Whether all else has failed.
        self.is_last_resort = False

    def _may_solve(self, descent: Descent) -> bool:
        """With matrices, the problem of a direction is as costly as this one, and guesses come first."""
        return not self.form.matrices or self.is_last_resort or descent.reach > _FAR

    def _solved(self, problem: Problem) -> Iterator[list[Fraction]]:
        x = self.aside(problem).best if self.form.matrices else solve_exactly(problem, self.monitor).x
        if x:
            yield [x[name] for name in self.form.variables]

    def try_along(self, descent: Descent) -> Certificate | None:
        """The certificate of a ray: one that an auxiliary problem gives, or that the iterates suggest."""
        self.monitor.poll("looking for a ray")
        problem, x = self.problem, named(self.problem, self.x)
        bits = self.form.guard_bits + max(value.denominator.bit_length() for value in self.x)
        for v in self._directions(descent):
            ray = {name: value for name, value in named(problem, v).items() if value}
            certificate = witnessed(problem, Certificate("unbounded", x=x, ray=ray, bits=bits), 2 * bits)
            if certificate and check(problem, certificate):
                return certificate
        return None

    def _directions(self, descent: Descent) -> Iterator[list[Fraction]]:
        """The objective falls linearly, or else like a logarithm or a root, with no slopes cancelling."""
        while self._cones and self._may_solve(descent):
            cone = _Cone(self.form, cancelling=self._cones.pop())
            if (falling := cone.fall if cone.cancelling else total(cone.gains)).linear:
                yield from self._solved(cone.problem(Expr(), [falling >= 1]))
        yield from self._rounded(descent, self.x)

    def level_directions(self, descent: Descent) -> Iterator[list[Fraction]]:
        """Directions along which terms may level off, or matrices grow, while nothing gets worse."""
        if not self._levelled and self._may_solve(descent):
            self._levelled, cone = True, _Cone(self.form)
            # As many terms as possible should move, since one direction must serve for all. With matrices,
            # the point that is found inside the cone moves all that can move.
            if cone.matrices:
                yield from self._solved(
                    cone.problem(Expr(), [total([*cone.fading, *map(trace, cone.matrices)]) >= 1])
                )
            elif shares := [variable(next(cone.names)) for _ in cone.fading]:
                limits = [
                    share <= bound
                    for share, gain in zip(shares, cone.fading, strict=True)
                    for bound in (gain, 1)
                ]
                yield from self._solved(cone.problem(total(shares), limits))
        yield from self._rounded(descent, self.x)
        # A norm is linear along the rays from its apex.
        norms = {
            atom: None
            for f in (self.problem.objective, *(c.body for c in self.problem.constraints))
            for atom in f.terms
            if as_norm(atom) and atom.arguments[0].is_quadratic
        }
        for atom in islice(norms, 3):
            if top := vertex(atom.arguments[0]):
                yield from self._rounded(
                    descent, [top[2].get(a, x) for a, x in zip(self.form.variables, self.x, strict=True)]
                )

    def _rounded(self, descent: Descent, origin: list[Fraction]) -> Iterator[list[Fraction]]:
        """Simple directions near those from the origin to the iterates."""
        form = self.form
        # Whatever enters a quadratic must stay exactly level, and so must what hardly changes.
        flat = [row for f in form.expressions for row in split(Expr(quadratic=f.quadratic))[1]]
        flat += [row.slack.linear for row in form.equalities]
        others = [
            row for f in form.expressions for linear, inner in [split(f)] for row in (linear, *inner) if row
        ]
        for far in descent.far_points():
            v = [there - here for there, here in zip(far, origin, strict=True)]
            longest = max(map(abs, v))
            if not longest:
                continue
            for grid in (12, 2**12, 2**30):
                rounded = [(value / longest).limit_denominator(grid) for value in v]
                point = form.point(rounded)
                level = [
                    row
                    for row in others
                    if abs(point.slope(Expr(linear=row))) * grid < max(map(abs, row.values()))
                ]
                for rows in (flat, flat + level):
                    equalities = tuple(Row(Expr(linear=row), None) for row in rows)
                    yield Form(form.variables, Expr(), (), equalities).onto_equalities(rounded)
