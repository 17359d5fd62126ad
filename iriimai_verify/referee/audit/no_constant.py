"""Certified reasons why a problem has no harmonic constant on its feasible set.

Under Definition 2.1 the Hessian lies between two positive multiples of its value at the centre. So it is
bounded, it has the same null space everywhere, and no curvature tends to 0, even towards the boundary.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice

from flint import arb, fmpq_mat

from ...algebra.equalities import eliminate
from ...claims.enclosures import ENCLOSURES, number
from ...convexity.algebra.structure import components, partial
from ...convexity.bounds.facts import Facts
from ...convexity.bounds.feasible import FeasibleSet
from ...convexity.proof import custom_names
from ...convexity.rules import prove
from ...errors import AssumptionError, DomainError, InputError
from ...harmonic.monomials import size_as_monomial
from ...method.newton import along
from ...method.preparation import Setup
from ...method.preparation.phase_one import beside
from ...model.arithmetic import Real
from ...model.atoms import Call, Power, Product
from ...model.constraint import Constraint
from ...model.evaluation import Evaluator, Jet, exact_value
from ...model.expression import Expr, variable
from ...model.interval import Interval
from ...model.numbers import shorten
from ...model.problem import Problem
from ...sampling.optimum import Point, is_feasible
from ...solver import solve
from ...turns import precision

#: How many sets of zeros are examined, and for how many of them the solver looks for a feasible point.
_MOST_EXAMINED, _MOST_SOLVES = 40, 6


def _zeros(u: Expr) -> list[Constraint]:
    """Equalities that put an affine form at 0, or a quadratic at its vertex."""
    if u.is_affine:
        return [u / next(iter(u.linear.values())) == 0] if u.linear else []
    return [partial(u, a) == 0 for a in u.variables] if u.is_quadratic else []


def _homogeneity(f: Expr) -> Fraction | None:
    """The d with f(t·x) = t^d·f(x) for all t > 0, if that is plain."""
    if not f.variables:
        return Fraction(0)
    degrees: set[Fraction | None] = {
        Fraction(d) for d, part in enumerate((f.constant, f.linear, f.quadratic)) if part
    }
    for atom in f.terms:
        inner = [d for d in map(_homogeneity, atom.arguments) if d is not None]
        if len(inner) < len(atom.arguments):
            return None
        if isinstance(atom, Power | Product):
            degrees.add(sum(inner, Fraction(0)) * (atom.exponent if isinstance(atom, Power) else 1))
        else:
            degrees.add(None if any(inner) else Fraction(0))
    return degrees.pop() if len(degrees) == 1 else None


def _jet(f: Expr, point: Point) -> Jet:
    index = {name: k for k, name in enumerate(f.variables)}
    return Evaluator(f, index, ENCLOSURES).jet([number(point[name]) for name in index])


def _flat_directions(jet: Jet, n: int) -> Iterator[Sequence[Real]]:
    """Directions in which the curvature is exactly 0, among the variables whose entries are exact."""

    def entry(i: int, j: int) -> Real:
        value = jet.hessian.get((min(i, j), max(i, j)), 0)
        return 0 if value == 0 else value

    exact = [i for i in range(n) if not isinstance(entry(i, i), arb)]
    exact = [i for i in exact if not any(isinstance(entry(i, j), arb) for j in exact)]
    if exact:
        basis, count = fmpq_mat([[entry(i, j) for j in exact] for i in exact]).numer_denom()[0].nullspace()
        for k in range(count):
            yield [number(int(basis[exact.index(i), k]) if i in exact else 0) for i in range(n)]


class _CurvatureSearch:
    """Looks for feasible points at which the curvature of a function vanishes or is unbounded."""

    def __init__(self, setup: Setup) -> None:
        form = setup.form
        self._centre = dict(zip(form.variables, beside(form, setup.centre, 30), strict=True))
        constraints = [slack >= 0 for slack in form.slacks]
        self._set = Problem(minimize=0, subject_to=constraints, variables=form.variables)
        self._feasible, self._solves = FeasibleSet(form.objective, constraints), 0

    def _point_with(self, equalities: list[Constraint]) -> Point | None:
        """A rational point that meets the equalities and the constraints."""
        solved = eliminate(equalities)
        if isinstance(solved, Constraint):
            return None
        near = {a: exact_value(image, self._centre) for a, image in solved.items()}
        if is_feasible(self._set, self._centre | near, 50):
            return self._centre | near
        self._solves += 1
        if self._solves > _MOST_SOLVES:
            return None
        problem = self._set.replace(subject_to=[*self._set.constraints, *equalities])
        found = solve(problem, digits=5, max_iterations=300).certificate
        return found.x if found and found.x and is_feasible(problem, found.x, 50) else None

    def _is_conic(self, f: Expr) -> bool:
        """Whether f is curved, and homogeneous of degree 1 about some point."""
        solved = eliminate(c for atom in f.atoms() for u in atom.arguments for c in _zeros(u))
        if isinstance(solved, Constraint):
            return False
        moved = f.substitute({a: variable(a) + image.constant for a, image in solved.items()})
        return _homogeneity(moved) == 1 and any(c > 0 for c in _jet(f, self._centre).hessian.values())

    def _vanishes_at(self, f: Expr, point: Point) -> bool:
        try:
            directions = list(_flat_directions(_jet(f, point), len(f.variables)))
        except DomainError:
            return False
        return any(along(_jet(f, self._centre), d)[1] > 0 for d in directions)

    def _order_at(self, term: Expr, point: Mapping[str, Fraction]) -> Fraction | None:
        """The σ for which a product of powers is s^σ times a smooth factor, s of the way to the centre."""

        def sign_of(u: Expr) -> int:
            value = Interval.point(exact_value(u, self._centre)) if u.is_affine else Facts().range(u)
            return value.sign if value.is_nonzero else 0

        found = size_as_monomial(term, sign_of)
        if found is None or any(exact_value(u, point) < 0 for u, _ in found.factors):
            return None
        return sum((p for u, p in found.factors if not exact_value(u, point)), Fraction(0))

    def _is_unbounded_at(self, f: Expr, point: Point) -> bool:
        """Whether some term's curvature is unbounded towards the point, and nothing can cancel it."""
        for atom, c in f.terms.items():
            term, u = Expr(terms={atom: c}), atom.arguments[0]
            if isinstance(atom, Call):
                is_singular = atom.name in ("log", "xlogx") and u.is_affine and not exact_value(u, point)
            else:
                order = self._order_at(term, point)
                is_singular = order is not None and order < 2 and order not in (0, 1)
            if is_singular and all(prove(part, 1, self._feasible) for part in (term, f - term)):
                return True
        return False

    def reasons(self, f: Expr) -> Iterator[str | None]:
        """For each set of zeros, what it shows about the curvature of the convex function f, or None."""
        with suppress(AssumptionError, DomainError, InputError):
            if self._is_conic(f):
                yield "is linear along each ray from one point, so the null space of its Hessian varies"
        arguments = {u.key: u for atom in f.atoms() for u in atom.arguments}
        for equalities in filter(None, map(_zeros, arguments.values())):
            try:
                point = self._point_with(equalities)
                where = shorten(" and ".join(map(repr, equalities)))
                if point and self._is_unbounded_at(f, point):
                    yield f"has unbounded curvature near {where}"
                elif point and self._vanishes_at(f, point):
                    yield f"loses its curvature at {where}"
                else:
                    yield None
            except (AssumptionError, DomainError, InputError):
                yield None


def why_no_constant(setup: Setup) -> str | None:
    """Why no λ satisfies Definition 2.1 on the feasible set; None if that is not shown."""
    form = setup.form
    # The search for feasible points knows nothing of matrices.
    if setup.derived is not None or not form.n or form.matrices:
        return None
    names = ("the objective", *(f"constraint {shorten(label)}" for label in form.labels))
    curvature = _CurvatureSearch(setup)
    with precision(256):
        findings = (
            reason and f"in {name}, {shorten(repr(part))} {reason}"
            for name, f in zip(names, (form.objective, *(-slack for slack in form.slacks)), strict=True)
            for part in components(f)
            if part.variables and not part.is_quadratic and not custom_names(part)
            for reason in curvature.reasons(part)
        )
        return next(filter(None, islice(findings, _MOST_EXAMINED)), None)
