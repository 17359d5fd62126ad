"""MPS and QPS files: what their sections mean."""

import math
import re
from collections import ChainMap
from collections.abc import Iterator
from fractions import Fraction

from ...errors import InputError
from ...model.expression import ZERO
from ...model.numbers import decimal_text
from ..text import PLAIN_SPACES, quoted, suggestion
from .draft import CONTINUOUS_ONLY, Draft, DraftRow
from .mps_sections import KEYWORDS, Section, fixed_records, free_records, leading_comments, split_sections
from .numerals import Limit, Numerals

_SENSES = dict.fromkeys(("MIN", "MINIMIZE", "MINIMISE"), False)
_SENSES |= dict.fromkeys(("MAX", "MAXIMIZE", "MAXIMISE"), True)
_DISCRETE = {"BV": "binary", "LI": "integer", "UI": "integer", "SC": "semi-continuous", "SI": "semi-integer"}
_PULP_SENSE = re.compile(r"\s*\*\s*SENSE\s*:\s*(MAX|MIN)", re.IGNORECASE)
_GLPK_HEADER = re.compile(r"\s*\*\s*(Problem|Class):")
_NUMBER = re.compile(r"[+-]?([0-9.]+([ed][+-]?[0-9]+)?|inf|infinity)", re.IGNORECASE)


class _MpsReader:
    """Takes in the sections one by one. `line` is the line being read."""

    def __init__(self, fixed: bool) -> None:
        self.fixed = fixed
        self.line = 1
        self.draft = Draft()
        self.maximize: bool | None = None
        self.objective_name: str | None = None
        self.numbers = Numerals()
        self.rows: dict[str, DraftRow] = {}
        self.kinds: dict[str, str] = {}
        self.columns = self.draft.columns
        self.names = ChainMap[str, object](self.rows, self.columns)  # type: ignore[arg-type]
        #: By row, the number that each of these sections gives and its line.
        self.values: dict[str, dict[str, tuple[Limit, int]]] = {"RHS": {}, "RANGES": {}}
        self.sets: dict[str, dict[str, None]] = {}

    def read(self, section: Section) -> None:
        """Take in one section."""
        self.line = section.line
        handlers = {
            "NAME": self._name,
            **dict.fromkeys(("OBJSENSE", "OBJSENS", "OBJNAME"), self._objective_option),
            **dict.fromkeys(("ROWS", "LAZYCONS"), self._rows),
            "COLUMNS": self._columns,
            **dict.fromkeys(("RHS", "RANGES"), self._row_values),
            "BOUNDS": self._bounds,
            **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), self._quadratic),
        }
        try:
            if section.keyword != "ENDATA":
                handlers[section.keyword](section)
        except InputError as error:
            raise error.at(None, self.line) from None

    def _records(self, section: Section, counts: tuple[int, ...], form: str) -> Iterator[list[str]]:
        records = fixed_records(section, self.names) if self.fixed else free_records(section)
        commented = "$" in "".join(section.lines)
        for self.line, fields in records:
            if commented and not (fields := self._without_comment(section.keyword, fields)):
                continue
            if len(fields) not in counts:
                if len(fields) == 1 and fields[0].isalpha():
                    raise InputError(f"unknown section {quoted(fields[0])}{suggestion(fields[0], KEYWORDS)}")
                raise InputError(f"a line of {section.keyword} has {form}, not {quoted(' '.join(fields))}")
            yield fields

    def _without_comment(self, keyword: str, fields: list[str]) -> list[str]:
        """A field that begins with a dollar sign begins a comment, unless it must be a name or is one."""
        if fields[0][0] == "$" and not any(name in self.names for name in fields[:2]):
            return []
        needed = 1 if keyword in ("OBJSENSE", "OBJSENS", "OBJNAME") else 2
        if keyword == "BOUNDS" and len(fields) > 2 and fields[1] not in self.columns:
            needed = 3
        for k, field in enumerate(fields):
            if field == "$" or (field[0] == "$" and k >= needed and not self._is_named(keyword, fields, k)):
                return fields[:k]
        return fields

    def _is_named(self, keyword: str, fields: list[str], k: int) -> bool:
        """Whether a field is a known name, at a place for one."""
        if keyword == "BOUNDS":
            return k == 2 and fields[k] in self.columns
        paired = keyword not in ("ROWS", "LAZYCONS") and k <= 3 and k + 1 < len(fields)
        return paired and fields[k] in self.names

    def _row(self, name: str) -> DraftRow:
        if name not in self.rows:
            raise InputError(f"unknown row {quoted(name)}{suggestion(name, self.rows)}")
        return self.rows[name]

    def _column(self, name: str) -> str:
        """A column of a quadratic section, which may be its first mention."""
        self.columns.setdefault(name, self.line)
        self.draft.only_bounded.pop(name, None)
        return name

    def _objective(self) -> DraftRow:
        """The row that OBJNAME names, or else the first N row, or else zero."""
        if self.objective_name is None:
            self.objective_name = next((name for name, kind in self.kinds.items() if kind == "N"), "")
            if not self.objective_name:
                self.rows[""], self.kinds[""] = DraftRow(self.line), "N"
        row = self._row(self.objective_name)
        if self.kinds[self.objective_name] != "N":
            raise InputError(f"the objective {quoted(self.objective_name)} is not an N row")
        return row

    def _name(self, section: Section) -> None:
        if self.rows:
            raise InputError("NAME comes a second time: a file holds one problem")
        for _ in self._records(section, (), "nothing after it but ROWS"):
            pass
        self.draft.name = "".join(section.argument.split()[:1])

    def _objective_option(self, section: Section) -> None:
        words = [section.argument] if section.argument else []
        words += [fields[0] for fields in self._records(section, (1,), "one word")]
        if section.keyword == "OBJNAME" and len(words) == 1:
            self.objective_name = words[0]
        elif len(words) == 1 and words[0].upper() in _SENSES:
            if self.maximize not in (None, _SENSES[words[0].upper()]):
                raise InputError("OBJSENSE says both MIN and MAX")
            self.maximize = _SENSES[words[0].upper()]
        else:
            wanted = "the name of one row" if section.keyword == "OBJNAME" else "MIN or MAX"
            raise InputError(f"{section.keyword} takes {wanted}, not {quoted(' '.join(words))}")

    def _rows(self, section: Section) -> None:
        for kind, name in self._records(section, (2,), "a type and a name"):
            if kind.upper() not in ("N", "L", "G", "E"):
                raise InputError(f"the type of a row is N, L, G or E, not {quoted(kind)}")
            if name in self.rows:
                raise InputError(f"two rows are named {quoted(name)}")
            self.rows[name], self.kinds[name] = DraftRow(self.line), kind.upper()

    def _columns(self, section: Section) -> None:
        self.draft.lines.setdefault("variables", section.line)
        entries = {name: row.linear for name, row in self.rows.items()}
        numbers, columns, integer = self.numbers, self.columns, False
        for fields in self._records(section, (3, 5), "a column and one or two pairs of row and value"):
            column = fields[0]
            if fields[1] not in entries and "MARKER" in fields[1].upper():
                marker = fields[2].strip("'\"‘’").upper()
                if marker not in ("INTORG", "INTEND"):
                    raise InputError(f"the marker {quoted(marker)} is not supported")
                integer = marker == "INTORG"
                continue
            if integer:
                raise InputError(
                    f"{quoted(column)} is an integer variable (marker INTORG): {CONTINUOUS_ONLY}"
                )
            if column not in columns:
                columns[column] = self.line
            for k in (1, 3) if len(fields) == 5 else (1,):
                linear = entries.get(fields[k]) or self._row(fields[k]).linear
                if column in linear:
                    raise InputError(f"column {quoted(column)} has two entries in row {quoted(fields[k])}")
                linear[column] = numbers[fields[k + 1]]

    def _in_first_set(self, keyword: str, name: str | None) -> bool:
        """Whether a line counts: only the first set of a section does, and a blank name goes with it."""
        if name is None:
            return True
        seen = self.sets.setdefault(keyword, {})
        first = next(iter(seen), name)
        if name not in seen and len(seen) == 1:
            cause = f"{keyword} has several sets: {quoted(first)} is used, and {quoted(name)} is not"
            self.draft.guesses.note("sets", cause, self.line, loud=True)
        seen[name] = None
        return name == first

    def _row_values(self, section: Section) -> None:
        keyword = section.keyword
        for fields in self._records(
            section, (2, 3, 4, 5), "a set name and one or two pairs of row and value"
        ):
            start = len(fields) % 2
            counts = self._in_first_set(keyword, fields[0] if start else None)
            for k in range(start, len(fields), 2):
                name, text = fields[k : k + 2]
                self._row(name)
                is_constant = self.kinds[name] == "N" and keyword == "RHS"
                entry = self.numbers[text] if is_constant else self.numbers.limit(text), self.line
                if counts and self.values[keyword].setdefault(name, entry)[0] != entry[0]:
                    raise InputError(f"{keyword} gives row {quoted(name)} two values")

    def _bounds(self, section: Section) -> None:
        for kind, *rest in self._records(section, (2, 3, 4), "a type, a set name, a column and a value"):
            kind = kind.upper()
            if kind in _DISCRETE:
                column = next((name for name in rest[1:2] if name in self.columns), rest[0])
                raise InputError(f"{quoted(column)} is {_DISCRETE[kind]} (bound {kind}): {CONTINUOUS_ONLY}")
            if kind in ("UP", "LO", "FX"):
                if len(rest) == 1 or (len(rest) == 2 and self._is_set_and_column(*rest)):
                    raise InputError(f"the {kind} bound needs a column and a value")
                value = self.numbers.limit(rest.pop())
                lower, upper = None if kind == "UP" else value, None if kind == "LO" else value
            elif kind in ("FR", "MI", "PL"):
                if len(rest) == 3 or (len(rest) == 2 and self._is_column_and_value(*rest)):
                    self.numbers.limit(rest.pop())  # Some programs write a value that means nothing.
                lower, upper = None if kind == "PL" else -math.inf, None if kind == "MI" else math.inf
            else:
                raise InputError(f"the type of a bound is UP, LO, FX, FR, MI or PL, not {quoted(kind)}")
            if self._in_first_set("BOUNDS", rest[0] if len(rest) == 2 else None):
                self.draft.bound(rest[-1], lower, upper, self.line)

    def _is_set_and_column(self, first: str, second: str) -> bool:
        is_set = first in self.sets.get("BOUNDS", ())
        return first not in self.columns and (is_set or second in self.columns)

    def _is_column_and_value(self, first: str, second: str) -> bool:
        if first in self.sets.get("BOUNDS", ()) or second in self.columns:
            return False
        return first in self.columns and _NUMBER.fullmatch(second) is not None

    def _added(self, first: Fraction, second: Fraction, place: str, *, usual: bool) -> Fraction:
        """Two entries for one place. SCIP writes a diagonal entry as two halves."""
        cause = f"the two entries for {place} are added; some solvers keep only one"
        self.draft.guesses.note("halves" if usual else "added", cause, self.line, loud=not usual)
        return self.numbers.budget.add(first, second) or ZERO

    def _quadratic(self, section: Section) -> None:
        """x'Qx in QCMATRIX and x'Qx/2 elsewhere; QUADOBJ and QSECTION list one triangle of Q."""
        keyword = section.keyword
        if keyword == "QCMATRIX" and not section.argument:
            raise InputError("QCMATRIX needs the name of a row")
        for_row = keyword in ("QSECTION", "QCMATRIX") and section.argument
        row = self._row(section.argument) if for_row else self._objective()
        if row.quadratic:
            raise InputError(f"{keyword} gives a second quadratic part to the same function")
        triangle = keyword in ("QUADOBJ", "QSECTION")
        entries: dict[tuple[str, str], tuple[Fraction, int]] = {}
        for fields in self._records(section, (3, 5), "two columns and a value"):
            for k in range(1, len(fields), 2):
                a, b = self._column(fields[0]), self._column(fields[k])
                pair = (b, a) if triangle and b < a else (a, b)
                value = self.numbers[fields[k + 1]]
                if pair in entries and keyword == "QCMATRIX":
                    value = self._added(entries[pair][0], value, f"{quoted(a)} and {quoted(b)}", usual=a == b)
                elif pair in entries:
                    hint = ": it lists one triangle, and QMATRIX both" if triangle and a != b else ""
                    raise InputError(f"{keyword} has two entries for {quoted(a)} and {quoted(b)}{hint}")
                entries[pair] = value, self.line
        for (a, b), (value, line) in entries.items():
            if not triangle and entries.get((b, a), (ZERO,))[0] != value:
                cause = f"{keyword} is not symmetric in {quoted(a)} and {quoted(b)}: it lists both triangles"
                raise InputError(cause, line=line)
            if a <= b and value is not ZERO:
                if keyword == "QCMATRIX":
                    row.quadratic[a, b] = value if a == b else 2 * value
                else:
                    row.quadratic[a, b] = value / 2 if a == b else value
        if row.quadratic:
            row.line = section.line

    def _set_limits(self, name: str, row: DraftRow) -> None:
        kind, side = self.kinds[name], self.values["RHS"].get(name, (ZERO,))[0]
        row.lower, row.upper = -math.inf if kind == "L" else side, math.inf if kind == "G" else side
        if name in self.values["RANGES"]:
            given, line = self.values["RANGES"][name]
            if isinstance(side, float):
                raise InputError("a row with a range needs a finite right-hand side", line=row.line)
            b, width = Fraction(side), self.draft.limit(given, -1 if given < 0 else 1, name, line)
            if kind == "L" or (kind == "E" and given < 0):
                row.lower, row.upper = -math.inf if width is None else b - abs(width), b
            else:
                row.lower, row.upper = b, math.inf if width is None else b + abs(width)

    def _set_sense(self, comments: list[str]) -> None:
        """PuLP states the sense in a comment alone."""
        self.draft.maximize = bool(self.maximize)
        for line, comment in enumerate(comments, 1):
            if (said := _PULP_SENSE.match(comment)) and _SENSES[said[1].upper()] != self.draft.maximize:
                if self.maximize is None:
                    self.draft.maximize = True
                    cause = "the problem is maximised, as this comment says; solvers that skip it minimise"
                else:
                    cause = "this comment contradicts OBJSENSE, which is followed"
                self.draft.guesses.note("sense", cause, line, loud=self.maximize is None)

    def _set_constant(self, comments: list[str]) -> None:
        """The constant is minus the objective's right-hand side. To GLPK, which has no QP, it is plus."""
        side, line = self.values["RHS"].get(self.objective_name or "", (ZERO, 0))
        self.draft.constant = constant = -Fraction(side)
        by_glpk = {said[1] for said in map(_GLPK_HEADER.match, comments) if said} == {"Problem", "Class"}
        if constant and (by_glpk or not any(row.quadratic for row in self.rows.values())):
            other = "GLPK, which writes such a header, means" if by_glpk else "GLPK would take"
            cause = f"the objective's constant is {decimal_text(constant, 17)}, minus its right-hand side"
            cause += f"; {other} {decimal_text(-constant, 17)}"
            self.draft.guesses.note("constant", cause, line, loud=by_glpk)

    def _note_renamed_rows(self) -> None:
        """Of two rows r, SCIP renames one r_1, but it writes that row's QCMATRIX under r."""
        for name, row in self.rows.items():
            if row.quadratic and f"{name}_1" in self.rows:
                cause = f"this QCMATRIX may belong to {quoted(name + '_1')}, if SCIP renamed that row"
                self.draft.guesses.note("renamed", cause, row.line, loud=True)

    def finish(self, comments: list[str]) -> Draft:
        """What the sections come to, with the comments above them."""
        draft = self.draft
        if not self.columns:
            raise InputError("the file has no columns", line=self.line)
        try:
            draft.objective = self._objective()
        except InputError as error:
            raise error.at(None, self.line) from None
        self._set_sense(comments)
        self._set_constant(comments)
        if any("SCIP STATISTICS" in comment for comment in comments):
            self._note_renamed_rows()
        for name, row in self.rows.items():
            if self.kinds[name] != "N":
                self._set_limits(name, row)
                draft.rows[name] = row
        if spare := [n for n, kind in self.kinds.items() if kind == "N" and n != self.objective_name]:
            cause = f"the objective is {quoted(self.objective_name or '')}; other N rows such as "
            cause += f"{quoted(spare[0])} are left out"
            draft.guesses.note("spare", cause, self.rows[spare[0]].line, loud=True)
        for name, upper in draft.upper.items():
            if name not in draft.lower and upper < 0:
                draft.lower[name] = -math.inf
                cause = "has a negative upper bound and no lower one, which is taken as -infinity"
                draft.guesses.note("negative", f"{quoted(name)} {cause}", self.columns[name], loud=True)
        return draft


def _read(sections: list[Section], fixed: bool) -> _MpsReader:
    reader = _MpsReader(fixed)
    for section in sections:
        reader.read(section)
    return reader


def read_mps(text: str) -> Draft:
    """Clean MPS or QPS text, in free or else fixed format. An error comes from the one that got further."""
    text = text if text.isascii() else text.translate(PLAIN_SPACES)
    sections = split_sections(text)
    try:
        reader = _read(sections, fixed=False)
    except InputError as free:
        try:
            reader = _read(sections, fixed=True)
        except InputError as fixed:
            raise max(free, fixed, key=lambda error: error.line or 0) from None
    return reader.finish(leading_comments(text))
