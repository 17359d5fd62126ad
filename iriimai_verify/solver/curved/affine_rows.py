"""The affine rows, settled exactly: a contradiction, the equalities they hide, or a point inside them."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from fractions import Fraction

from ...certificate import Certificate
from ...convexity.algebra.structure import normalised
from ...model.constraint import Constraint
from ...model.expression import Expr, variable
from ...model.problem import Problem, fresh
from ..monitor import Monitor
from .form import Form, Row


def solve_exactly(problem: Problem, monitor: Monitor) -> Certificate:
    """The verdict on an auxiliary linear program."""
    from ..linear import solve

    certificate = solve(problem, monitor.aside()).certificate
    assert certificate, "an LP has a verdict, unless a limit is reached"
    return certificate


def _declared(form: Form, weights: Mapping[Row, Fraction]) -> Form:
    """The form in which the rows of a dependency are equalities."""
    hidden = tuple(row for row in form.rows if row in weights)
    return replace(
        form,
        rows=tuple(row for row in form.rows if row not in weights),
        equalities=form.equalities + hidden,
        dependencies=(*form.dependencies, (weights, hidden)),
    )


def paired(form: Form) -> Form:
    """The form in which opposite rows such as u ≥ 1 and u ≤ 1 are equalities."""
    seen: dict[Hashable, tuple[Row, Fraction]] = {}
    weights: dict[Row, Fraction] = {}
    for row in form.rows:
        if row.slack.is_affine and row.slack.linear:
            weight = 1 / normalised(row.slack)[0]
            unit = row.slack.scaled(weight)
            if opposite := seen.get((-unit).key):
                weights |= {row: weight, opposite[0]: opposite[1]}
            seen[unit.key] = row, weight
    return _declared(form, weights) if weights else form


def linear_interior(form: Form, monitor: Monitor) -> tuple[Form, list[Fraction]] | Certificate:
    """The form with every hidden equality declared, and a point strictly inside the other affine rows.

    The largest margin t by which the rows can hold is found. If it is negative, its multipliers certify
    infeasibility. If it is 0, they are a dependency.
    """
    t = fresh("t", form.index)
    while True:
        rows = [*form.equalities, *(row for row in form.rows if row.slack.is_affine)]
        constraints = [Constraint(variable(t), None, Fraction(1), "t")]
        for k, row in enumerate(rows):
            body, bound = Expr(linear=row.slack.linear), -row.slack.constant
            if k < len(form.equalities):
                constraints.append(Constraint(body, bound, bound, str(k)))
            else:
                weight = max(map(abs, body.linear.values()), default=Fraction(1))
                constraints.append(Constraint(body - variable(t).scaled(weight), bound, None, str(k)))
        margin = Problem(minimize=-variable(t), subject_to=constraints, variables=(*form.variables, t))
        found = solve_exactly(margin, monitor)
        if found.x and found.x[t] > 0:
            return form, [found.x[name] for name in form.variables]
        weights = {rows[int(name)]: y for name, y in (found.multipliers or {}).items() if y}
        if not found.x or found.x[t] < 0:
            return Certificate("infeasible", multipliers=form.multipliers(weights))
        form = _declared(form, weights)
