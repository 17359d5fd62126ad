"""The words of a CPLEX LP file, and a cursor that moves over them."""

import re
from collections import Counter
from itertools import islice

from ...errors import InputError
from ..limits import MAX_LP_WORDS
from ..text import PLAIN_MINUS, PLAIN_SPACES, quoted

RELATIONS = {"<=": "<=", "=<": "<=", "<": "<=", ">=": ">=", "=>": ">=", ">": ">=", "=": "=", "==": "="}
_SIGNS = {*RELATIONS, *"+-*^/:[]", "->", ""}
_TYPESET = PLAIN_SPACES | PLAIN_MINUS | {ord("≤"): "<=", ord("≥"): ">=", ord("²"): "^2"}

_NUMBER = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?(?:/[0-9]++)?"
_LETTERS = r"[^\s+\-*^<>=:\[\]]"
_INDEXED = rf"{_LETTERS}++(?:\[[^\s\[\]^*]*+\]{_LETTERS}*+)*+"
_SIGN = r"<=|>=|=<|=>|==|->|\S"
#: A label is whatever stands between a blank and a colon. It may hold a colon if a blank follows the last.
_LABEL = r"(?<!\S)(?:[^\s:]\S*?(?=:(?!\S))|[^\s:\[]++(?:\[[^\s\[\]]*+\][^\s:\[]*+)*+(?=:))"
#: SCIP leaves even blanks in a label, and begins each row on a new line.
_SCIP_LABEL = r"(?<=^ )[^\s:+\-].*?(?=: )"
_HYPHEN = re.compile(r"[^\s<>=]-\S")
is_number = re.compile(_NUMBER).fullmatch


#: What the first comments say in the files of programs that put a blank on both sides of every name.
_WRITERS = {
    "HiGHS": "written by HiGHS",
    "SCIP": "\\ SCIP STATISTICS",
    "Gurobi": "\\ LP format - for model browsing",
}


def writer_of(text: str) -> str:
    """The program that wrote a file, if it is one that leaves signs in names; or else ""."""
    return next((writer for writer, mark in _WRITERS.items() if mark in text[:1000]), "")


def _pattern(writer: str, spaced: bool) -> re.Pattern[str]:
    """What a word is. Digits at its start are a coefficient, unless the file is read as `spaced`."""
    label = f"{_SCIP_LABEL}|{_LABEL}" if writer == "SCIP" else _LABEL
    name = rf"(?!/){_INDEXED}(?:[+-]++{_INDEXED})*+" if writer else rf"(?!/){_INDEXED}"
    number = rf"{_NUMBER}(?![+-]*+{_LETTERS})" if spaced else _NUMBER
    return re.compile(f"{label}|{number}|{name}|{_SIGN}")


def _is_name(word: str) -> bool:
    return word not in _SIGNS and not is_number(word)


class Words:
    """A cursor. `word` is the current word, and is empty at the end of the file."""

    def __init__(self, text: str, spaced: bool) -> None:
        self.spaced, self.writer = spaced, writer_of(text)
        pattern = _pattern(self.writer, spaced)
        #: The two sides and the line of each minus sign that follows a name and has no blank beside it.
        self.hyphens: list[tuple[str, str, int]] = []
        self._words: list[str] = []
        self._lines: list[int] = []
        for number, line in enumerate((text if text.isascii() else text.translate(_TYPESET)).split("\n"), 1):
            line = line.partition("\\")[0]
            if len(line) <= MAX_LP_WORDS:
                found = pattern.findall(line)
            else:
                found = [match[0] for match in islice(pattern.finditer(line), MAX_LP_WORDS + 1)]
            self._words += found
            self._lines += [number] * len(found)
            if len(self._words) > MAX_LP_WORDS:
                raise InputError(
                    f"the file has more than {MAX_LP_WORDS:,} names, numbers and signs", line=number
                )
            if "-" in found and _HYPHEN.search(line):
                self._note_hyphens(line, found, number)
        self._words += [""] * 6
        self._lines += (self._lines[-1:] or [1]) * 6
        self._place = 0
        self.word = self._words[0]

    def _note_hyphens(self, line: str, found: list[str], number: int) -> None:
        end = 0
        for word, sign, after, last in zip(found, found[1:], found[2:], [*found[3:], ""], strict=False):
            end = line.index(word, end) + len(word)
            if sign != "-" or not line.startswith(sign + after, end) or not _is_name(word):
                continue
            is_coefficient = is_number(after) and _is_name(last)
            if after not in _SIGNS and not is_coefficient and after.lower() != "continuous":
                self.hyphens.append((word, after, number))

    def counts(self) -> Counter[str]:
        """How often each word occurs."""
        return Counter(self._words)

    def line_of(self, word: str) -> int:
        """The first line that has the word."""
        return self._lines[self._words.index(word)]

    @property
    def line(self) -> int:
        """The line of the current word."""
        return self._lines[self._place]

    @property
    def last_line(self) -> int:
        """The line of the word before, or 0."""
        return self._lines[self._place - 1] if self._place else 0

    def ahead(self, count: int = 1) -> str:
        """A later word, if it is on the same line."""
        return self._words[self._place + count] if self._lines[self._place + count] == self.line else ""

    def take(self) -> str:
        """The current word, which the cursor then leaves."""
        word = self.word
        if word:
            self._place += 1
            self.word = self._words[self._place]
        return word

    def skip(self, word: str) -> bool:
        """Take the current word if it is this one."""
        return self.word == word and bool(self.take())

    def at_name(self) -> bool:
        """Whether the current word can be a name."""
        return self.word not in _SIGNS and (self.spaced or not is_number(self.word))

    def at_label(self) -> bool:
        """Whether the current word names a row."""
        return self._words[self._place + 1] == ":" and self.word not in _SIGNS

    def require_end(self) -> None:
        """Refuse a file that has lost its last line."""
        if not any(word.lower() == "end" for word in reversed(self._words)):
            raise InputError("the file ends without End: it may be cut off", line=self._lines[-1])

    def expected(self, what: str) -> InputError:
        """The error for a word that is out of place."""
        found = quoted(self.word) if self.word else "the end of the file"
        return InputError(f"expected {what}, not {found}", line=self.line)
