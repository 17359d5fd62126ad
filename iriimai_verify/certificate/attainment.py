"""Whether any feasible point has the optimal value. These tests are rigorous, but no part of a verdict."""

from collections.abc import Collection
from fractions import Fraction

from ..algebra.semidefinite import from_triangle, negative_direction
from ..convexity.bounds.facts import Facts
from ..convexity.bounds.feasible import FeasibleSet
from ..convexity.bounds.images import half_line, is_defined, is_total
from ..convexity.proof import curved_functions
from ..diagnosis import require_convex
from ..model.atoms import Atom, Call, Power, Product
from ..model.conversions import to_fraction
from ..model.expression import Expr
from ..model.interval import Interval
from ..model.problem import Problem
from .asymptotes import Asymptotes
from .checker import feasible_point
from .duality import lagrangian
from .format import Certificate, Vector
from .forms import gradient_forms, spanning_variables
from .sides import affine_slacks
from .tangents import Tangents
from .values import Point


def is_attained(problem: Problem, proof: Certificate, tangents: Tangents | None = None) -> bool:
    """Whether a feasible problem is shown to have an optimal point, as a limit of ever better points.

    `tangents` are those of the proof, if they are at hand.
    """
    return _is_closed(problem) and (_is_confined(problem, proof, tangents) or _is_bounded(problem))


def _is_bounded(problem: Problem) -> bool:
    facts = FeasibleSet(problem.objective, problem.constraints).propagated
    return all(facts.of_variable(name).is_bounded for name in problem.variables)


def _is_confined(problem: Problem, proof: Certificate, tangents: Tangents | None) -> bool:
    """Whether all that the curved functions depend on is bounded where the objective is.

    If the balance has room to spare, it also bounds the objective after any slight tilt within the span of
    the gradients, and so bounds the linear forms that span them. Affine constraints may have other forms,
    since the image of a polyhedron is closed.
    """
    if proof.balance is None:
        return False
    tangents = tangents or Tangents(*lagrangian(problem, proof))
    curved = [problem.objective, *(c.body for c in problem.constraints if not c.body.is_affine)]
    curved += [entry for c in problem.matrix_inequalities for entry in c.entries.values()]
    rank = len(proof.balance.constraints) + len(proof.balance.steps)
    forms = gradient_forms(curved) + tangents.forms
    return len(spanning_variables(forms, rank)) == rank and tangents.has_room(proof.balance)


def _is_closed(problem: Problem) -> bool:
    """Whether every function has a value at any limit of feasible points whose objectives are bounded."""
    facts = Facts()
    for slack, _ in affine_slacks(problem):
        facts.learn(slack, Interval(Fraction(0)))

    def keeps_value(atom: Atom) -> bool:
        if not isinstance(atom, Call | Power) or is_total(atom):
            return True
        domain = half_line(atom)
        return bool(domain and not domain.lo_open) or is_defined(atom, facts.range(atom.arguments[0]))

    def keeps_inside(atom: Atom) -> bool:
        return all(keeps_value(inner) for u in atom.arguments for inner in u.atoms())

    def is_pole(f: Expr) -> bool:
        """Whether f is a multiple of a negative power. It is then far from 0 on a bounded set."""
        _, atom = f.single_term() or (None, None)
        return isinstance(atom, Power) and atom.exponent < 0 and keeps_inside(atom)

    def is_barrier(atom: Atom, c: Fraction) -> bool:
        """Whether the term tends to ∞ at the edge of its domain."""
        if atom.head == "log":
            return c < 0 and keeps_inside(atom)
        term = Expr(terms={atom: c})
        factors = [u for u in atom.arguments if u.variables] if isinstance(atom, Product) else [term]
        return all(map(is_pole, factors)) and facts.range(term).is_positive

    functions = [(f, s) for f, s, _ in curved_functions(problem)]
    functions += [(c.body, 0) for c in problem.constraints if c.lower is None and c.upper is None]
    return all(
        (keeps_value(atom) and keeps_inside(atom)) or (s and is_barrier(atom, s * c))
        for f, s in functions
        for atom, c in f.terms.items()
    )


def gains(problem: Problem, v: Vector) -> set[str | None] | None:
    """The constraints that a move along v strictly loosens, and None for the objective if it improves that.

    This holds from every feasible point. None means that the move may worsen something or leave a domain.
    """
    ray, found = Point(v, problem.index, "ray"), set[str | None]()
    asymptotes = Asymptotes(problem, ray)
    functions: list[tuple[str | None, Expr, tuple[int, ...]]] = [(None, problem.minimand, (1,))]
    for c in problem.constraints:
        ways = tuple(way for way, bound in ((-1, c.lower), (1, c.upper)) if bound is not None)
        functions.append((c.name, c.body, ways))
    for name, f, bounded_ways in functions:
        trend = asymptotes.trend(f).whole
        if len(trend.moves) > 1 or trend.moves.intersection(bounded_ways):
            return None
        if trend.strict and bounded_ways:
            found.add(name)
    for matrix in problem.matrix_inequalities:
        slopes = from_triangle({place: to_fraction(ray.slope(u)) for place, u in matrix.entries.items()})
        if slopes and negative_direction(slopes):
            return None
    return found


def are_needed(problem: Problem, names: Collection[str | None], w: Vector, lower: Fraction) -> bool:
    """Whether w meets every constraint but these, and has a minimand below the bound `lower` on the optimum.

    By convexity, one of them is then tight at each optimal point. If a move loosens them all, there is none.
    """
    others = [c for c in problem.constraints if c.name not in names]
    without = Problem(minimize=problem.minimand, subject_to=others, variables=problem.variables)
    point = feasible_point(without, Certificate("optimal", x=w))
    return require_convex(problem).contains(w) and next(point.enclosures(problem.minimand))[1] < lower
