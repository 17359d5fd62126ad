"""CPLEX LP files: an objective, constraints and bounds, written as algebra."""

import math
import re
from fractions import Fraction
from typing import Any

from ...errors import InputError
from ...model.expression import ZERO
from ...model.numbers import decimal_text
from ...model.problem import fresh
from ..text import quoted, suggestion
from .draft import CONTINUOUS_ONLY, Draft, DraftRow
from .lp_slips import note_slips
from .lp_words import RELATIONS, Words, is_number, writer_of
from .numerals import Limit, Numerals, is_infinity

_SENSES = dict.fromkeys(("min", "minimize", "minimise", "minimum"), False)
_SENSES |= dict.fromkeys(("max", "maximize", "maximise", "maximum"), True)
_DISCRETE = {
    **dict.fromkeys(("general", "generals", "gen", "integer", "integers", "int"), "an integer variable"),
    **dict.fromkeys(("binary", "binaries", "bin"), "binary"),
    **dict.fromkeys(("semi", "semis"), "semi-continuous"),
    "sos": "in a special ordered set",
}
_ROWS = ("subject to", "such that", "st", "s.t.", "st.", "s.t", "lazy constraints")
_REFUSED = ("user cuts", "general constraints", "pwlobj", "pwl")
_KEYWORDS = {*_ROWS, *_DISCRETE, *_REFUSED, "bounds", "bound", "end"}
_FLIPPED = {"<=": ">=", ">=": "<=", "=": "="}
_NAME_COMMENT = re.compile(r"\\\*? *Problem(?: name)?: *(\S+)", re.IGNORECASE)
_GLPK_CONSTANT = re.compile(r"(?m)^\\\* constant term = (\S+) \*\\")
#: How the files begin whose writers put a blank after each coefficient.
_SPACING_WRITER = re.compile(r"\s*\\\* ")
_GLUED = re.compile(r"(?m)^[^\\\n]*?[ \t]([0-9]++[a-df-zA-DF-Z_]\w*+)(?!\S*:)")


class _LpReader:
    """Reads the words once, from left to right."""

    def __init__(self, text: str, spaced: bool) -> None:
        self.words = Words(text, spaced)
        self.numbers = Numerals()
        self.draft = Draft()
        self.rows: list[tuple[str, DraftRow]] = []

    def _keyword(self) -> str:
        """The section that begins here, or "". A variable with a keyword's name is told by its use."""
        words = self.words
        if words.line == words.last_line or words.at_label():
            return ""
        word, after = words.word.lower(), words.ahead().lower()
        if f"{word} {after}" in _KEYWORDS:
            return f"{word} {after}"
        if word not in _KEYWORDS or after in RELATIONS or after == "free":
            return ""
        signed = after in ("+", "-") and words.ahead(2).lower() != "continuous"
        opens = word in ("bounds", "bound") or (word in _ROWS and not self.rows)
        return "" if signed and not opens else word

    def _sign(self) -> str:
        """Take any signs: "-" if they negate, and else ""."""
        negative = False
        while self.words.word in ("+", "-"):
            negative ^= self.words.take() == "-"
        return "-" if negative else ""

    def _variable(self) -> str:
        words = self.words
        if not words.at_name() or words.at_label():
            raise words.expected("a variable")
        if words.word not in self.draft.columns:
            self.draft.columns[words.word] = words.line
        self.draft.only_bounded.pop(words.word, None)
        return words.take()

    def _add(self, entries: dict[Any, Fraction], key: object, value: Fraction) -> None:
        if key in entries:
            value = self.numbers.budget.add(entries[key], value) or ZERO
            if isinstance(key, str):
                cause = f"{quoted(key)} occurs twice in one sum, and its coefficients are added"
                self.draft.guesses.note("twice", cause, self.words.last_line)
        entries[key] = value

    def _coefficient(self, sign: str) -> Fraction:
        if self.words.spaced and not is_number(self.words.word):
            raise self.words.expected("a coefficient")
        return self.numbers[sign + (self.words.take() if is_number(self.words.word) else "1")]

    def _bracket(self, row: DraftRow, sign: str) -> None:
        """A sum of squares and products in square brackets, perhaps halved."""
        words, line = self.words, self.words.last_line
        entries: dict[tuple[str, str], Fraction] = {}
        while not words.skip("]"):
            if entries and words.word not in ("+", "-"):
                raise words.expected("+, - or ]")
            value = self._coefficient("-" if self._sign() != sign else "")
            a = b = self._variable()
            if words.skip("*"):
                b = self._variable()
            elif not words.skip("^"):
                raise words.expected("^ 2 or * and a variable, since [ ] holds only quadratic terms")
            elif not words.skip("2"):
                raise words.expected("the exponent 2")
            self._add(entries, (a, b) if a <= b else (b, a), value)
        halved = words.skip("/")
        if halved and not (words.skip("2") or words.skip("2.0")):
            raise words.expected("2 after ] /")
        if not halved and row is self.draft.objective:
            cause = "the objective's [ ] has no / 2 after it, and is not halved; some solvers would halve it"
            self.draft.guesses.note("half", cause, line, loud=True)
        for pair, value in entries.items():
            self._add(row.quadratic, pair, value / 2 if halved and value else value)

    def _sum(self, row: DraftRow) -> Fraction:
        """Read terms into the row for as long as signs join them, and return the sum of the constants."""
        words, constant = self.words, ZERO
        if words.word in RELATIONS or self._keyword():
            return constant
        while True:
            sign = self._sign()
            if words.skip("["):
                self._bracket(row, sign)
            elif not is_number(words.word):
                self._add(row.linear, self._lone_variable(), self.numbers[sign + "1"])
            else:
                value = self.numbers[sign + words.take()]
                if words.skip("*") or (words.at_name() and not words.at_label() and not self._keyword()):
                    self._add(row.linear, self._variable(), value)
                else:
                    constant = self.numbers.budget.add(constant, value)
            if words.word not in ("+", "-"):
                if words.word in ("*", "^"):
                    raise InputError("squares and products stand in [ ], as in [ x^2 + x * y ]")
                return constant

    def _lone_variable(self) -> str:
        """A term without a coefficient, which the writer of names that begin with digits never makes."""
        if self.words.spaced:
            raise self.words.expected("a coefficient")
        return self._variable()

    def _label(self) -> str:
        if not self.words.at_label():
            return ""
        name, alone = self.words.word, not self.words.ahead(2)
        if name.lower() in ("bounds", "bound") or (alone and name.lower() in _KEYWORDS):
            cause = f"{quoted(name)} is read as the name of a row: a section's keyword has no colon after it"
            self.draft.guesses.note("keyword", cause, self.words.line, loud=alone)
        self.words.take()
        self.words.take()
        return name

    def _relation(self, what: str) -> str:
        if self.words.word not in RELATIONS:
            raise self.words.expected(what)
        return RELATIONS[self.words.take()]

    def _limit(self) -> Limit:
        sign = self._sign()
        if not (is_number(self.words.word) or is_infinity(self.words.word)):
            raise self.words.expected("a number, since variables stand on the left")
        return self.numbers.limit(sign + self.words.take())

    def _at_leading_limit(self) -> bool:
        """Whether the words begin like "-2 <= x", and not like the empty row "0 <= 2"."""
        words = self.words
        k = int(words.word in ("+", "-"))
        first = words.ahead(k)
        if not (is_number(first) or is_infinity(first)) or words.ahead(k + 1) not in RELATIONS:
            return False
        k += 3 if words.ahead(k + 2) in ("+", "-") else 2
        return not (is_number(words.ahead(k)) or is_infinity(words.ahead(k))) or bool(words.ahead(k + 1))

    def _constraint(self) -> None:
        words = self.words
        row = DraftRow(words.line)
        name, sides = self._label(), []
        if self._at_leading_limit():
            limit = self._limit()
            sides.append((_FLIPPED[self._relation("<= or >=")], limit))
        constant = self._sum(row)
        if constant:
            cause = "a constant beside the variables is moved to the limit; some solvers drop or refuse it"
            self.draft.guesses.note("left constant", cause, row.line)
        if sides and words.last_line != row.line:
            cause = "a row that begins with its limit is read on over the end of its line"
            self.draft.guesses.note("range", cause, row.line)
        if not sides or words.word in RELATIONS:
            sides.append((self._relation("+, -, <=, >= or ="), self._limit()))
        if len(sides) == 2 and {relation for relation, _ in sides} != {"<=", ">="}:
            raise InputError("the two relations of a range must both be <= or both be >=", line=row.line)
        for relation, limit in sides:
            limit = limit - constant if constant and not isinstance(limit, float) else limit
            row.lower, row.upper = (
                (row.lower if relation == "<=" else limit),
                (row.upper if relation == ">=" else limit),
            )
        if words.word == "->":
            raise InputError(f"an indicator constraint needs a binary variable: {CONTINUOUS_ONLY}")
        self._end_line("a constraint ends with one number")
        self.rows.append((name, row))

    def _end_line(self, rule: str) -> None:
        words = self.words
        if words.word and words.line == words.last_line and not words.at_label():
            raise words.expected(f"the end of the line, since {rule}")

    def _starts_with_limit(self) -> bool:
        """Whether a bound begins with its number. With names such as 7, "2 <= 7" does not show it."""
        words, columns = self.words, self.draft.columns
        first, second = words.word, words.ahead(2)
        if first in ("+", "-"):
            return True
        if is_infinity(first):
            return first not in columns and words.ahead().lower() != "free"
        if not (words.spaced and is_number(first)):
            return bool(is_number(first))
        if words.ahead() != "<=" or second in ("+", "-"):
            return False
        if not is_number(second) or words.ahead(3):
            return True
        lower, upper = self.draft.lower, self.draft.upper
        open_ = [name in columns and name not in lower and name not in upper for name in (first, second)]
        if open_[0] == open_[1]:
            cause = f"either {quoted(first)} or {quoted(second)} may be the variable that is bounded"
            raise InputError(f"{cause}: write the file as MPS, or with names that are not numbers")
        cause = (
            f"{quoted(second if open_[1] else first)} is taken as the variable, and the other as its bound"
        )
        self.draft.guesses.note("numeric name", cause, words.line)
        return open_[1]

    def _bound(self) -> None:
        words, line = self.words, self.words.line
        sides = []
        if self._starts_with_limit():
            limit = self._limit()
            sides.append((_FLIPPED[self._relation("<=, >= or =")], limit))
        if not words.at_name():
            raise words.expected("a variable")
        name = words.take()
        if not sides and words.word.lower() == "free":
            words.take()
            sides = [(">=", -math.inf), ("<=", math.inf)]
        elif not sides or words.word in RELATIONS:
            if words.line != line and not sides and words.word:
                raise InputError(
                    f"{quoted(name)} is neither a bound nor a section{suggestion(name, _KEYWORDS)}", line=line
                )
            sides.append(
                (self._relation("<=, >=, = or free, since a bound is on one variable"), self._limit())
            )
        if len(sides) == 2 and {relation for relation, _ in sides} != {"<=", ">="}:
            raise InputError("the two relations of a bound must both be <= or both be >=", line=line)
        self._end_line("each bound has a line of its own")
        for relation, limit in sides:
            self.draft.bound(
                name, None if relation == "<=" else limit, None if relation == ">=" else limit, line
            )

    def _objective(self) -> None:
        words, draft = self.words, self.draft
        if words.word == "/" or (words.word.lower() in _SENSES and words.ahead() == ":"):
            raise InputError(
                "this looks like lp_solve's LP format, and only CPLEX's is read: write it as MPS"
            )
        if words.word.lower() not in _SENSES:
            raise words.expected("Minimize or Maximize at the start of an LP file")
        words.require_end()
        draft.objective.line = draft.lines["variables"] = words.line
        draft.maximize = _SENSES[words.take().lower()]
        if words.word.lower() == "multi" and words.ahead(2).lower() == "objectives":
            raise InputError("several objectives are not supported")
        self._label()
        draft.constant = self._sum(draft.objective)
        if draft.constant and words.writer == "Gurobi":
            cause = "a number alone is read as a constant, though Gurobi may have written a variable's name"
            draft.guesses.note("bare number", cause, draft.objective.line, loud=True)
        if not self._keyword():
            raise words.expected("+, - or a line that begins with Subject To")

    def _section(self, keyword: str) -> None:
        words = self.words
        if keyword in _REFUSED:
            raise InputError(f"the section {quoted(keyword)} is not supported")
        for _ in keyword.split():
            words.take()
        if keyword == "semi" and words.skip("-"):
            words.take()
        ends_the_line = words.line == words.last_line and not words.ahead()
        if keyword == "lazy constraints" and ends_the_line and words.word in ("1", "2", "3"):
            words.take()  # Gurobi's level of laziness
        while not self._keyword():
            if not words.word:
                raise words.expected("End")
            if keyword in _DISCRETE:
                raise InputError(f"{quoted(words.word)} is {_DISCRETE[keyword]}: {CONTINUOUS_ONLY}")
            if keyword in _ROWS:
                self._constraint()
            else:
                self._bound()

    def _name_rows(self) -> None:
        """The k-th row is called ck unless it has a name. A name that repeats gains the row's number."""
        taken = {name for name, _ in self.rows}
        for k, (given, row) in enumerate(self.rows, 1):
            name = given
            if given in self.draft.rows:
                name = fresh(f"{given}#{k}", taken)
                cause = f"an earlier row is named {quoted(given)} too, and this one becomes {quoted(name)}"
                self.draft.guesses.note("repeated name", cause, row.line)
            self.draft.rows[name or fresh(f"c{k}", taken)] = row

    def read(self) -> Draft:
        """The whole file."""
        words, draft = self.words, self.draft
        try:
            self._objective()
            while (keyword := self._keyword()) != "end":
                self._section(keyword)
            words.take()
            if words.word:
                raise words.expected("nothing after End, since a file holds one problem")
            if not draft.columns:
                raise InputError("the file has no variables")
        except InputError as error:
            raise error.at(None, words.line) from None
        self._name_rows()
        for name, upper in draft.upper.items():
            if name not in draft.lower and upper < 0:
                cause = f"{quoted(name)} has a negative upper bound, and its lower bound stays 0"
                draft.guesses.note("negative", cause, draft.columns[name], loud=True)
        return draft


def _read_comments(text: str, reader: _LpReader) -> None:
    """What writers leave in comments: the problem's name, and GLPK's constant."""
    draft = reader.draft
    if named := _NAME_COMMENT.search(text[:1000]):
        draft.name = named[1]
    if said := _GLPK_CONSTANT.search(text):
        line = text.count("\n", 0, said.start()) + 1
        try:
            constant = reader.numbers[said[1]]
        except InputError as error:
            raise error.at(None, line) from None
        draft.constant += constant
        cause = f"the objective has the constant {decimal_text(constant, 17)}, as this comment says"
        draft.guesses.note("constant", f"{cause}; solvers that skip it leave that out", line, loud=True)
    spacing = reader.words.writer or _SPACING_WRITER.match(text)
    if spacing and not reader.words.spaced and (glued := _GLUED.search(text)):
        cause = f"{quoted(glued[1])} is read as a coefficient and a variable, though it may be one name"
        draft.guesses.note("glued", cause, text.count("\n", 0, glued.end()) + 1, loud=True)


def read_lp(text: str) -> Draft:
    """Clean LP text. HiGHS and SCIP let a name begin with a digit, and get a second reading."""
    try:
        reader = _LpReader(text, spaced=False)
        reader.read()
    except InputError as usual:
        if writer_of(text) not in ("HiGHS", "SCIP"):
            raise
        try:
            reader = _LpReader(text, spaced=True)
            reader.read()
        except InputError as spaced:
            raise max(spaced, usual, key=lambda error: error.line or 0) from None
    _read_comments(text, reader)
    note_slips(reader.draft, reader.words, reader.numbers)
    return reader.draft
