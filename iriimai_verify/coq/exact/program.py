"""A statement as a quadratic program, with a variable for each maximum, minimum and absolute value.

Unlike `convexity.epigraph`, this simplifies nothing: Coq must see each variable as the term in Problem.v.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from ...model.constraint import Constraint, MatrixInequality
from ...model.expression import Expr, total
from ...model.meaning.written import Written
from ...model.numbers import shorten
from ...model.problem import Problem, fresh
from ..statement import Statement
from ..terms import ZERO, Proposition, Unsupported, arguments, call, difference, named, substituted, text
from ..translation import combined, value

PIECEWISE = ("Rabs", "Rmax", "Rmin")


class SlackRow(NamedTuple):
    """slack ≥ 0, or slack = 0, as a side of the constraint of that name."""

    slack: Expr
    equality: bool = False
    constraint: str | None = None


@dataclass
class Program:
    """Minimise `minimand` subject to `rows` and `matrices`, which are in the order that Coq has them."""

    variables: list[str]
    minimand: Expr = field(default_factory=Expr)
    rows: list[SlackRow] = field(default_factory=list)
    #: The variable for each piecewise term, inner ones first. Their rows come first.
    lifted: dict[Written, Written] = field(default_factory=dict)
    matrices: Sequence[MatrixInequality] = ()

    @property
    def index(self) -> dict[str, int]:
        """The place of each variable."""
        return {name: k for k, name in enumerate(self.variables)}

    @property
    def own_variables(self) -> list[str]:
        """Those of the statement."""
        return self.variables[: len(self.variables) - len(self.lifted)]

    def polynomial(self, term: Written) -> Expr:
        """A term multiplied out. Raises Unsupported unless each part is at most quadratic."""
        if term.op in PIECEWISE:
            return value(self.lifted[term])
        if term.op in ("number", "name"):
            return value(term)
        parts = [self.polynomial(part) for part in term.parts]
        is_division = term.op == "inv" and parts[0].is_number and parts[0].constant != 0
        if is_division or term.op in ("+", "*", "neg", "^"):
            result = combined(term.op, parts)
            if result.is_quadratic:
                return result
        raise Unsupported(f"{shorten(text(term))} is not linear or quadratic")

    def in_new_variables(self, c: Proposition) -> Proposition:
        """A condition with the variable for each piecewise term."""
        return c._replace(left=substituted(c.left, self.lifted), right=substituted(c.right, self.lifted))

    def numbered(self) -> "Program":
        """The same with the names that `as_problem` gives."""
        rows = [row._replace(constraint=str(k)) for k, row in enumerate(self.rows)]
        return replace(
            self, rows=rows, matrices=[c.named(f"matrix {k}") for k, c in enumerate(self.matrices)]
        )

    def as_problem(self) -> Problem:
        """The program for the solver. Row k is the constraint named k."""
        constraints: list[Constraint] = list(self.numbered().matrices)
        for k, (slack, equality, _) in enumerate(self.rows):
            bound = -slack.constant
            body = replace(slack, constant=Fraction(0))
            constraints.append(Constraint(body, bound, bound if equality else None, str(k)))
        return Problem(minimize=self.minimand, subject_to=constraints, variables=self.variables)

    def row_multipliers(self, problem: Problem, given: Mapping[str, Fraction], sign: int) -> list[Fraction]:
        """The multiplier of each row, from those of the problem's constraints."""
        constraints = {c.name: c for c in problem.constraints}
        found = []
        for slack, equality, name in self.rows:
            y = sign * Fraction(given.get(name or "", 0))
            if slack.is_number:
                is_false = slack.constant < 0 or (equality and slack.constant > 0)
                y = Fraction(-1 if slack.constant > 0 else 1) if is_false else Fraction(0)
            elif y:
                c = constraints[name or ""]
                if c.lower is not None and c.upper is not None and c.lower > c.upper:
                    y = Fraction(1)
                else:
                    y /= _ratio(slack, c.body)
            found.append(y if equality or y > 0 else Fraction(0))
        return found


def _ratio(slack: Expr, body: Expr) -> Fraction:
    """k, where the slack is k·body plus a constant."""
    for name, c in slack.linear.items():
        return c / body.linear[name]
    pair, c = next(iter(slack.quadratic.items()))
    return c / body.quadratic[pair]


def defining(term: Written) -> list[Proposition]:
    """The two inequalities that a piecewise term meets."""
    u, v = (term.parts[0], call("neg", *term.parts)) if term.op == "Rabs" else term.parts
    return [Proposition(term, "<=", w) if term.op == "Rmin" else Proposition(w, "<=", term) for w in (u, v)]


def _of_data(problem: Problem) -> Program:
    rows = []
    for c in problem.constraints:
        if c.lower is not None:
            rows.append(SlackRow(total([c.body, -c.lower]), c.is_equality, c.name))
        if c.upper is not None and not c.is_equality:
            rows.append(SlackRow(total([c.body.scaled(Fraction(-1)), c.upper]), False, c.name))
    return Program(list(problem.variables), problem.minimand, rows, matrices=problem.matrix_inequalities)


def _piecewise(term: Written) -> Iterator[Written]:
    """The piecewise terms within a term, inner ones first."""
    for part in arguments(term):
        yield from _piecewise(part)
    if term.op in PIECEWISE:
        yield term


def program_of(statement: Statement) -> Program:
    """Raises Unsupported unless the terms are piecewise quadratic as they are written."""
    if statement.sparse:
        return _of_data(statement.problem)
    program = Program(list(statement.variables), matrices=statement.problem.matrix_inequalities)
    for entry in statement.entries:
        if next(_piecewise(entry), None):
            raise Unsupported(f"the entry {shorten(text(entry))} is not written as a linear function")
        program.polynomial(entry)
    sides = [side for c in statement.conditions for side in (c.left, c.right)]
    taken = set(program.variables)
    for term in (inner for side in (statement.objective, *sides) for inner in _piecewise(side)):
        if term not in program.lifted:
            program.variables.append(fresh(f"t{len(program.lifted) + 1}", taken))
            program.lifted[term] = named(program.variables[-1])
    program.minimand = program.polynomial(statement.objective).scaled(Fraction(statement.problem.sign))
    for c in [*(side for term in program.lifted for side in defining(term)), *statement.conditions]:
        slack = program.polynomial(slack_of(c))
        if c.relation not in ("<=", ">=", "="):
            raise Unsupported(f"the domain condition {shorten(c.text())} is strict")
        program.rows.append(SlackRow(slack, c.relation == "=", c.constraint))
    return program


def slack_of(c: Proposition) -> Written:
    """What a condition keeps at 0 or above."""
    small, large = (c.left, c.right) if c.relation == "<=" else (c.right, c.left)
    return large if small == ZERO else difference(large, small)
