"""A problem of named rows and columns as far as it has been read, and what its huge limits mean."""

import math
from fractions import Fraction

from ...errors import InputError
from ...model.constraint import Constraint
from ...model.expression import ONE, ZERO, Expr
from ...model.numbers import decimal_text
from ...model.problem import Problem
from ..guesses import Guesses
from ..text import quoted, suggestion
from .numerals import Limit, Placeholder

CONTINUOUS_ONLY = "only continuous variables are supported"
#: HiGHS, CPLEX and others take any limit from here up for infinity.
_HUGE = 10**20
_LADDER = frozenset(10**k for k in range(20, 30))
_SUGGESTIONS = 3


def _scientific(value: Fraction) -> str:
    """A huge number to six digits, with no zeros in place of the others."""
    text = decimal_text(value, 6)
    if "e" in text:
        return text
    sign, digits = "-" * (value < 0), text.lstrip("-")
    return f"{sign}{digits[0]}.{digits[1:].rstrip('0')}".rstrip(".") + f"e{len(digits) - 1}"


class DraftRow:
    """A function between two limits, or the objective. `line` is where the file states it."""

    __slots__ = ("line", "linear", "lower", "quadratic", "upper")

    def __init__(self, line: int) -> None:
        self.line = line
        self.linear: dict[str, Fraction] = {}
        self.quadratic: dict[tuple[str, str], Fraction] = {}
        self.lower: Limit = -math.inf
        self.upper: Limit = math.inf

    def body(self, constant: Fraction = ZERO) -> Expr:
        """The function. An entry that is zero is the object ZERO."""
        linear = {name: c for name, c in self.linear.items() if c is not ZERO}
        return Expr(constant, linear, {pair: c for pair, c in self.quadratic.items() if c is not ZERO})


class Draft:
    """What a reader has found. A column is at least 0 unless `lower` says otherwise."""

    def __init__(self) -> None:
        self.name = ""
        self.maximize = False
        self.objective = DraftRow(1)
        self.constant = ZERO
        self.rows: dict[str, DraftRow] = {}
        #: The line that last said something of each column's bounds.
        self.columns: dict[str, int] = {}
        self.lower: dict[str, Limit] = {}
        self.upper: dict[str, Limit] = {}
        #: Columns that a bound has named, and nothing else so far.
        self.only_bounded: dict[str, None] = {}
        self.lines: dict[str, int] = {}
        self.guesses = Guesses()

    def bound(self, column: str, lower: Limit | None, upper: Limit | None, line: int) -> None:
        """Set the bounds of a column that are not None."""
        if column not in self.columns:
            self.only_bounded[column] = None
        self.columns[column] = line
        for known, value in ((self.lower, lower), (self.upper, upper)):
            if value is not None:
                if column in known and known[column] != value:
                    cause = f"{quoted(column)} is given the same bound twice, and the later value is used"
                    self.guesses.note("bound twice", cause, line)
                known[column] = value

    def limit(self, value: Limit, sign: int, name: str, line: int) -> Fraction | None:
        """A limit as a number, or None for none. A placeholder is infinite if it has the given sign."""
        if isinstance(value, float):
            if value != sign * math.inf:
                raise InputError(f"{quoted(name)} would have to be infinite", line=line)
            return None
        if value.numerator.bit_length() < _HUGE.bit_length() or abs(value) < _HUGE:
            return value
        place = f"the limit {_scientific(value)} of {quoted(name)}"
        if isinstance(value, Placeholder) and value * sign > 0:
            cause = f"{place} is taken for infinity; write out all its digits if it is a number"
            self.guesses.note("placeholder", cause, line)
            return None
        cause = f"{place} is read as a number, though many solvers take 1e20 and beyond for infinity"
        self.guesses.note("huge", cause, line)
        return Fraction(value)

    def _constraint(self, body: Expr, lower: Limit, upper: Limit, name: str, line: int) -> Constraint | None:
        if lower is upper or (isinstance(upper, Placeholder) and lower == upper):
            low = high = self.limit(lower, 0, name, line)
        else:
            low, high = self.limit(lower, -1, name, line), self.limit(upper, 1, name, line)
        return None if low is None and high is None else Constraint(body, low, high, name, line)

    def _keep_a_ladder(self) -> None:
        """Right-hand sides that climb through the powers of ten, as Klee and Minty's do, are all data."""
        sides = (side for row in self.rows.values() for side in (row.lower, row.upper))
        huge = {abs(s) for s in sides if not isinstance(s, float) and s.numerator.bit_length() > 66}
        if len(huge & _LADDER) >= 3:
            for row in self.rows.values():
                row.lower, row.upper = (
                    Fraction(s) if isinstance(s, Placeholder) else s for s in (row.lower, row.upper)
                )

    def _bounds(self, column: str, line: int) -> Constraint | None:
        name = f"bounds({column})"
        while name in self.rows:
            name += "'"
        body = Expr(ZERO, {column: ONE})
        if column not in self.lower and column not in self.upper:
            return Constraint(body, ZERO, None, name, line)
        lower, upper = self.lower.get(column, ZERO), self.upper.get(column, math.inf)
        return self._constraint(body, lower, upper, name, line)

    def _note_unused_columns(self) -> None:
        """Writers leave such columns behind, and so does a typing mistake."""
        used = [name for name in self.columns if name not in self.only_bounded] if self.only_bounded else []
        for k, column in enumerate(self.only_bounded):
            hint = suggestion(column, used) if k < _SUGGESTIONS else ""
            cause = f"{quoted(column)} has a bound but occurs nowhere else, and is taken as a variable{hint}"
            self.guesses.note("mistyped" if hint else "unused", cause, self.columns[column], loud=bool(hint))

    def problem(self, file: str | None, name: str) -> Problem:
        """The problem, called `name` unless it names itself: its rows in order, then each column's bounds."""
        self._keep_a_ladder()
        self._note_unused_columns()
        constraints = [self._constraint(r.body(), r.lower, r.upper, n, r.line) for n, r in self.rows.items()]
        constraints += [self._bounds(column, line) for column, line in self.columns.items()]
        function = self.objective.body(self.constant)
        return Problem(
            minimize=None if self.maximize else function,
            maximize=function if self.maximize else None,
            subject_to=[constraint for constraint in constraints if constraint is not None],
            variables=self.columns,
            name=self.name or name,
            file=file,
            lines=self.lines | {"objective": self.objective.line},
        )
