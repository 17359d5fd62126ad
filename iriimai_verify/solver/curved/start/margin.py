"""Infeasibility whose multipliers have no room to spare, as when a ray keeps the violation level.

Phase one is then solved as a problem in its own right, with all that is known of optima at infinity.
"""

from dataclasses import replace
from fractions import Fraction

from ....certificate import Certificate
from ....certificate.sides import domain_constraints
from ....model.constraint import Constraint, MatrixInequality
from ....model.expression import Expr
from ....model.problem import Problem
from ...monitor import Monitor
from ..form import Form
from ..proof.bounds import Aside
from ..proof.dual import prove


def infeasible_by_margin(
    problem: Problem, auxiliary: Form, aside: Aside, monitor: Monitor
) -> Certificate | None:
    """The certificate, if the least t of a phase one is certified to be positive."""
    t, stated = auxiliary.variables[-1], {c.name: c for c in problem.constraints}
    rows = [c for c in problem.constraints if c.body.is_affine and not isinstance(c, MatrixInequality)]
    rows += [*(c for c, _ in domain_constraints(problem).values()), *auxiliary.matrices]
    for row in auxiliary.rows:
        if row.name in stated and row.layer:
            c, shift = (
                stated[row.name],
                Expr(linear={t: row.slack.linear.get(t, Fraction(0))}).scaled(Fraction(row.sign)),
            )
            lower, upper = (c.lower, None) if row.sign > 0 else (None, c.upper)
            rows.append(Constraint(c.body + shift if t in row.slack.linear else c.body, lower, upper, c.name))
    if len({c.name for c in rows}) < len(rows):
        return None
    found = aside(Problem(minimize=auxiliary.objective, subject_to=rows, variables=auxiliary.variables))
    proof, margin = (found.verdict, found.verdict.lower) if found.verdict else (found.proof, found.lower)
    if proof is None or margin is None or margin <= 0:
        return None
    point = {name: value for name, value in (proof.point or proof.x or {}).items() if name != t}
    draft = Certificate("infeasible", multipliers=proof.multipliers, point=point, bits=proof.bits)
    direction = proof.asymptote and {name: value for name, value in proof.asymptote.items() if name != t}
    draft = replace(
        draft, asymptote=direction, norms=proof.norms, matrices=proof.matrices, negligible=proof.negligible
    )
    bound = prove(problem, draft, margin / 16, monitor)
    return bound.certificate if bound and bound.value > 0 else None
