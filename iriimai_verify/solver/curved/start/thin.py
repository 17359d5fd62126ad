"""Feasible sets without an interior on which the functions are smooth.

There the optimum may have no multipliers, but some that are large enough still certify a bound as near to it
as is wanted. The feasible point comes from a smaller problem, and the multipliers from a nearby one.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import log10
from typing import Any

from ....certificate import Certificate
from ....certificate.forms import split
from ....certificate.identities import rational_value
from ....diagnosis import require_convex
from ....errors import DomainError, InputError
from ....model.atoms import Atom
from ....model.constraint import Constraint, MatrixInequality
from ....model.conversions import to_fraction
from ....model.expression import Expr, from_atom, total
from ....model.problem import Problem
from ....turns import precision
from ...monitor import Monitor
from ...semidefinite.faces import shifted, with_kernel
from ...semidefinite.witnesses import witnessed
from ..affine_rows import linear_interior
from ..arrays import decimal, numbers, simple
from ..finishing.solution import Solution
from ..form import Form, Row, has_edge, working_form
from ..functions import Values
from ..proof.bounds import Aside, Bounds
from ..proof.dual import DualProof, drafted, prove
from ..proof.primal import named
from ..systems import least_squares
from .phase_one import Contact


def _edges(form: Form, x: list[Fraction]) -> set[Atom]:
    """The logarithms and powers whose affine argument is 0 at x, and so on all of the feasible set."""
    point = form.point(x)
    atoms = (atom for f in form.expressions for atom in f.atoms() if has_edge(atom))
    return {a for a in atoms if a.arguments[0].is_affine and not point.polynomial(a.arguments[0])}


def is_on_edge(form: Form, x: list[Fraction]) -> bool:
    """Whether the affine rows, strictly inside which x is, confine an argument to the edge of its domain."""
    return bool(form.dependencies and _edges(form, x))


def outside_open_domain(
    problem: Problem, form: Form, x: list[Fraction], monitor: Monitor
) -> Certificate | str | None:
    """The verdict, or the reason for none, if the affine rows confine a condition such as u > 0 to u = 0."""
    if not form.dependencies:
        return None
    point, conditions = form.point(x), require_convex(problem).conditions
    if any(c.strict and c.expression.is_affine and not point.polynomial(c.expression) for c in conditions):
        if isinstance(
            found := linear_interior(working_form(problem, strict_first=True), monitor), Certificate
        ):
            return found
        strict, _ = found
        for weights, hidden in strict.dependencies:
            if any(row.strict for row in hidden):
                return Certificate("infeasible", multipliers=strict.multipliers(weights))
        return "no point meets the constraints and lies in the functions' domain, it seems"
    return None


def _without(f: Expr, edges: set[Atom]) -> Expr:
    """f with 0 for those atoms."""

    def rebuilt(atom: Any) -> Expr:
        if atom in edges:
            return Expr()
        arguments = tuple(_without(u, edges) for u in atom.arguments)
        return from_atom(replace(atom, arguments=arguments))

    return total([f.polynomial, *(rebuilt(atom).scaled(c) for atom, c in f.terms.items())])


def on_edge(bounds: Bounds, form: Form, x: list[Fraction], aside: Aside, monitor: Monitor) -> str | None:
    """Close the bounds where an argument of sqrt, say, is 0 at every feasible point, or say why not."""
    problem, edges = bounds.problem, _edges(form, x)
    domain = [Constraint(Expr(linear=u.linear), -u.constant, None) for u in (a.arguments[0] for a in edges)]
    found = Bounds(problem, bounds.digits)
    with suppress(InputError):
        constraints = [replace(c, body=_without(c.body, edges)) for c in problem.constraints] + domain
        objective = _without(problem.minimand, edges)
        found = aside(Problem(minimize=objective, subject_to=constraints, variables=problem.variables))
    if found.says("unbounded"):
        bounds.verdict = found.verdict
    elif found.solved and found.best and bounds.offer_point(found.best, found.solved[1].bits):
        rows = tuple(Row(c.body - c.lower, None) for c in domain)
        interior = linear_interior(Form(form.variables, Expr(), rows), monitor)
        assert not isinstance(interior, Certificate), "x meets these rows"
        for order in (2, 4, 12, 100):
            with suppress(DomainError):
                bounds.offer_proof(_off_edge(bounds, form, interior[1], *found.solved, order, monitor))
            if bounds.closed:
                break
    reason = "every feasible point lies where a function has no derivative, and no bound was certified there"
    return None if bounds.closed else reason


def _off_edge(
    bounds: Bounds,
    form: Form,
    inside: list[Fraction],
    reduced: Form,
    solution: Solution,
    order: int,
    monitor: Monitor,
) -> DualProof | None:
    """A bound from tangents just inside the domain, whose steep slopes the hidden equalities cancel."""
    share = Fraction(1, 10 ** (order * (bounds.digits + 20)))
    bits = solution.bits + 2 * share.denominator.bit_length()
    optimum = reduced.onto_equalities(solution.decimals(solution.point))
    p = [value + share * (far - value) for value, far in zip(optimum, inside, strict=False)]
    by_side = {(row.name, row.sign): value for row, value in solution.weights.items()}
    y = {row: by_side.get((row.name, row.sign), Fraction(0)) for row in form.rows}
    with precision(bits):
        here = Values(form.functions(bits), numbers(p, bits))
        slope = here.gradient(numbers([*y.values(), *(Fraction(0) for _ in form.equations)], bits))
        fitted = least_squares(here.functions.equations.linear, slope, monitor)
        y |= {
            row: decimal(value, int(bits * log10(2)) - 5)
            for row, value in zip(form.equations, fitted, strict=True)
        }
    draft = drafted(bounds.problem, "optimal", form, p, y, solution.duals, bits)
    return prove(bounds.problem, draft, solution.budget, monitor)


def touching(bounds: Bounds, form: Form, thin: Contact, aside: Aside, monitor: Monitor) -> str | None:
    """Close the bounds where nonlinear constraints only touch, as two discs may, or say why not."""
    problem, names = bounds.problem, {*(row.name for row in thin.rows), *thin.kernels}
    if None in names:
        return "the constraints seem to meet only on the curved edge of a function's domain"
    bits = 4 * bounds.digits + 200
    for guess in _guesses(problem, thin):
        bounds.offer_point(guess, bits, identities=True)
    with suppress(InputError, DomainError):
        if reduced := _on_face(problem, thin) if thin.kernels else _at_contact(problem, form, thin):
            if (found := aside(reduced)).says("unbounded"):
                assert found.verdict
                bounds.verdict = witnessed(problem, found.verdict, bits)
                return None
            if found.best:
                bounds.offer_point(found.best, bits, identities=True)
    if bounds.closed:
        return None
    # A contact like that of x^k with 0 needs a margin of the tolerance to the power k.
    for order in (2, 4, 8) if bounds.x else (2,):
        margin = Fraction(1, 10 ** (order * (bounds.digits + 5)))
        widened = [_widened(c, margin) if c.name in names else c for c in problem.constraints]
        found = aside(problem.replace(subject_to=widened))
        if found.says("unbounded"):
            break
        if found.says("infeasible"):
            bounds.verdict = found.verdict
        elif (exact := found.verdict) and exact.exact is not None and exact.multipliers is not None:
            bounds.offer_proof(
                DualProof(replace(exact, exact=None, point=exact.x), problem.sign * exact.exact)
            )
        elif found.proof and found.lower is not None:
            bounds.offer_proof(prove(problem, found.proof, Fraction(1, 10 ** (bounds.digits + 5)), monitor))
        if bounds.closed:
            return None
        if bounds.x is None and found.x and found.upper is not None:
            bounds.estimate = found.upper, found.x, {}
        if thin.kernels and (
            bounds.lower is None or bounds.upper is None or bounds.upper - bounds.lower > 1e-3
        ):
            break  # a duality gap, which no margin closes
    missing = "the bounds did not meet" if bounds.x else "no point with rational coordinates was found in it"
    return f"the feasible set seems to have no interior, or to be empty by too little to tell, and {missing}"


def _widened(c: Constraint, margin: Fraction) -> Constraint:
    if isinstance(c, MatrixInequality):
        return shifted(c, Expr(margin))
    lower = None if c.lower is None else c.lower - margin
    return replace(c, lower=lower, upper=None if c.upper is None else c.upper + margin)


def _plainly(value: Fraction) -> Fraction | None:
    """The simple rational that a number is, to as many bits as a flat contact leaves right."""
    return next((guess for bits in (240, 120, 60, 40) if (guess := simple(value, bits)) is not None), None)


def _guesses(problem: Problem, thin: Contact) -> Iterator[Mapping[str, Fraction]]:
    """Points that may be feasible: the stated start, and the simple point next to the contact."""
    if problem.start:
        yield problem.start
    yield {
        name: value if (near := _plainly(value)) is None else near
        for name, value in named(problem, thin.x).items()
    }


def _on_face(problem: Problem, thin: Contact) -> Problem | None:
    """The problem in which each matrix has the kernel that it seems to have, if that is rational."""
    constraints: list[Constraint] = []
    for c in problem.constraints:
        if not (isinstance(c, MatrixInequality) and c.name in thin.kernels):
            constraints.append(c)
            continue
        kernel = {}
        for p, vector in thin.kernels[c.name].items():
            kernel[p] = [near for entry in vector if (near := _plainly(entry)) is not None]
            if len(kernel[p]) < c.order:
                return None
        constraints += with_kernel(c, kernel)
    return problem.replace(subject_to=constraints)


def _at_contact(problem: Problem, form: Form, thin: Contact) -> Problem | None:
    """The problem in which whatever enters the touching rows nonlinearly is fixed at a rational value."""
    near, fixed = form.point(thin.x), []
    rows = {c.name: c for c in problem.constraints if c.name in {row.name for row in thin.rows}}
    for row in (row for c in rows.values() for row in split(c.body)[1] if row):
        top = max(map(abs, row.values()))
        u = Expr(linear=row).scaled(1 / top)
        if (level := _plainly(to_fraction(near.slope(u)))) is None:
            return None
        fixed.append(Constraint(u, level, level))
    contact = Form(form.variables, Expr(), (), tuple(Row(c.body - c.lower, None) for c in fixed))
    point = form.point(contact.onto_equalities(thin.x))
    for name, c in rows.items():
        linear = Expr(linear=split(c.body)[0])
        if (rest := rational_value(point.folded(c.body - linear))) is None:
            return None
        rows[name] = Constraint(linear + rest, c.lower, c.upper, name)
    if not fixed:
        return None
    return problem.replace(subject_to=[rows.get(c.name, c) for c in problem.constraints] + fixed)
