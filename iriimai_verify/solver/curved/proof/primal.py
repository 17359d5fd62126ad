"""The primal half of a certificate: an exactly feasible rational point, and its objective."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from ....algebra.magnitudes import exponents
from ....certificate import Certificate, check
from ....certificate.checker import feasible_point
from ....certificate.values import Rejected
from ....errors import DomainError
from ....model.expression import Expr, variable
from ....model.problem import Problem
from ....turns import precision
from ...monitor import Monitor
from ..affine_rows import solve_exactly
from ..arrays import rationals, simple
from ..finishing.solution import Solution
from ..form import Form, Row


def named(problem: Problem, x: Sequence[Fraction]) -> dict[str, Fraction]:
    """A point of a form by the problem's names, without the variables that the form added."""
    return dict(zip(problem.variables, x, strict=False))


def objective_at(problem: Problem, at: Certificate, bits: int) -> tuple[Fraction, Fraction] | None:
    """Bounds on the minimand at a certificate's x, if the checker finds it feasible at that precision."""
    with precision(bits):
        try:
            return next(feasible_point(problem, at).enclosures(problem.minimand))
        except (Rejected, DomainError):
            return None


def candidates(form: Form, solution: Solution) -> Iterator[list[Fraction]]:
    """Points to offer as x: first those that sit exactly on their active bounds, and are 0 for nearly 0."""
    tight = {j: form.bound(i) for i, j in form.bounds.items() if solution.active[i]}
    noise = exponents(solution.x) < exponents(solution.centre.x).clip(min=-20) + solution.accuracy
    zeros = {j: Fraction(0) for j, small in enumerate(noise) if small}
    for x, exact in ((solution.x, zeros | tight), (solution.on_bounds, tight)):
        if exact and x is not None:
            yield form.onto_equalities([exact.get(j, value) for j, value in enumerate(solution.decimals(x))])
    yield form.onto_equalities(solution.decimals(solution.x))


def exact_certificate(
    problem: Problem, form: Form, solution: Solution, monitor: Monitor
) -> Certificate | None:
    """The certificate of a rational optimum, if x plainly is one and only quadratics need multipliers."""
    if form.matrices or not form.objective.is_quadratic:
        return None
    # Without strict complementarity, the path gives x to half the digits.
    bits, x = min(-solution.accuracy // 2, 200), []
    for value in rationals(solution.x):
        guesses = (simple(value, known) for known in (min(2 * bits, 200), bits))
        if (near := next((guess for guess in guesses if guess is not None), None)) is None:
            return None
        x.append(near)
    found = objective_at(problem, Certificate("optimal", x=named(problem, x)), solution.bits)
    if found is None or (weights := _exact_multipliers(form, x, monitor)) is None:
        return None
    optimum = problem.sign * found[0]
    signed = {name: problem.sign * value for name, value in form.multipliers(weights).items()}
    certificate = Certificate("optimal", optimum, optimum, optimum, named(problem, x), signed)
    if problem.kind == "smooth":
        certificate = replace(certificate, bits=solution.bits)
    return certificate if check(problem, certificate) else None


def _exact_multipliers(form: Form, x: list[Fraction], monitor: Monitor) -> dict[Row, Fraction] | None:
    """Those of the quadratic rows that are tight at x, from an LP, if they can cancel the gradient there."""
    point, at = form.point(x), dict(zip(form.variables, x, strict=True))
    tight = [
        row for row in form.rows if row.name and row.slack.is_quadratic and not point.polynomial(row.slack)
    ]
    rows, columns = [*tight, *form.equations], {name: dict[str, Fraction]() for name in form.variables}
    for k, row in enumerate(rows):
        for name, slope in _gradient(row.slack, at).items():
            columns[name][str(k)] = slope
    wanted = _gradient(form.objective, at)
    if not rows:
        return None if wanted else {}
    stationary = [Expr(linear=column) == wanted.get(name, 0) for name, column in columns.items()]
    signs = [variable(str(k)) >= 0 for k in range(len(tight))]
    names = list(map(str, range(len(rows))))
    y = solve_exactly(Problem(minimize=Expr(), subject_to=stationary + signs, variables=names), monitor).x
    return dict(zip(rows, (y[name] for name in names), strict=True)) if y else None


def _gradient(q: Expr, x: Mapping[str, Fraction]) -> dict[str, Fraction]:
    slopes = dict(q.linear)
    for (a, b), c in q.quadratic.items():
        slopes[a] = slopes.get(a, 0) + c * x[b]
        slopes[b] = slopes.get(b, 0) + c * x[a]
    return {name: slope for name, slope in slopes.items() if slope}
