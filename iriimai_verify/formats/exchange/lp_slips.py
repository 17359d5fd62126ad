"""What an LP file may say by mistake. Nearly any text is a name there, so a slip seldom fails to parse."""

import re
from collections import Counter
from collections.abc import Container, Iterable

from ..text import quoted
from .draft import Draft
from .lp_words import Words, is_number

_PLAIN = re.compile(r"[A-Za-z_]\w*", re.ASCII).fullmatch
_INDEX = re.compile(r"\([^()]*+\)|\[[^\[\]]*+\]|\{[^{}]*+\}")
_CALL = re.compile(r"(?i)(?:abs|exp|ln|log|max|min|sqrt|sum)\((.+)\)|\|(.+)\|")
_EXPONENT = re.compile(r"-?([0-9.]+)([eE][0-9]+)")
_SHOWN = 100


def _without_indices(name: str) -> str:
    for _ in range(3):
        name = _INDEX.sub("_", name)
    return name


def _doubt(name: str, variables: Container[str]) -> str:
    """Why a name may have been meant as something else, or ""."""
    if name.lower() in ("inf", "infinity", "nan", "∞"):
        return "a sum holds only finite numbers"
    if _PLAIN(name):
        return ""
    bare = _without_indices(name)
    above, slash, below = name.rpartition("/")
    if slash and (is_number(below) or (above in variables and below in variables)):
        return "an LP file has no division"
    if re.match(r"[,'’][0-9]", name):
        return "a number has a decimal point, and nothing between its thousands"
    if name[0] in "({" or re.search(r"[(){}]", bare):
        return "an LP file has no parentheses: multiply them out"
    if (call := _CALL.fullmatch(name)) and (call[1] or call[2]).partition(",")[0] in variables:
        return "an LP file has no functions: write the problem as TOML"
    if re.search(r"[×·⋅∗÷³√≠%]", bare):
        return "an LP file has no such sign"
    if re.search(r"[,;]|[.!]$|\.\.|…", bare):
        return "an LP file has no punctuation"
    return ""


def _note_names(draft: Draft, words: Words) -> None:
    for name, line in draft.columns.items():
        if doubt := _doubt(name, draft.columns):
            draft.guesses.note(
                "name", f"{quoted(name)} is read as one name, since {doubt}", line, loud=not words.writer
            )
        elif words.writer and re.search(r"[+-]", _without_indices(name)):
            cause = f"{quoted(name)} is read as one name, as {words.writer} wrote it; others read a sum"
            may_be_a_sum = any(part in draft.columns for part in re.split(r"[+-]", name))
            draft.guesses.note(
                "sum as name" if may_be_a_sum else "signed name", cause, line, loud=may_be_a_sum
            )


def _note_hyphens(draft: Draft, words: Words) -> None:
    """A difference is no surprise if its variables also occur on their own."""
    alone = words.counts() - Counter(side for *sides, _ in words.hyphens for side in sides)
    for left, right, line in words.hyphens:
        cause = (
            f"{quoted(f'{left}-{right}')} is read as a difference, though Gurobi reads one name: "
            "put blanks around a minus sign, or write _ in a name"
        )
        surprising = not (alone[left] and (alone[right] or is_number(right)))
        draft.guesses.note("hyphen" if surprising else "difference", cause, line, loud=surprising)


def _note_exponents(draft: Draft, words: Words, numerals: Iterable[str]) -> None:
    matches = [match for match in map(_EXPONENT.fullmatch, numerals) if match and match[2] in draft.columns]
    for factor, name in (match.groups() for match in matches[:_SHOWN]):
        cause = f"{quoted(factor + name)} is read as a number, and not as {factor} times {quoted(name)}"
        draft.guesses.note("exponent", cause, words.line_of(factor + name), loud=True)


def _note_rows_meant_as_bounds(draft: Draft) -> None:
    """A row such as x >= -1 does not lift the bound of 0 that every variable has."""
    for row in draft.rows.values():
        if len(row.linear) == 1 and not row.quadratic and not isinstance(row.lower, float) and row.lower < 0:
            ((name, coefficient),) = row.linear.items()
            if coefficient == 1 and name not in draft.lower:
                cause = f"{quoted(name)} stays at least 0, since this is a row and not a line under Bounds"
                draft.guesses.note("row as bound", cause, row.line)


def note_slips(draft: Draft, words: Words, numerals: Iterable[str]) -> None:
    """Add to the guesses about a file that has been read, given the numbers that it spells."""
    _note_names(draft, words)
    if words.hyphens:
        _note_hyphens(draft, words)
    _note_exponents(draft, words, numerals)
    _note_rows_meant_as_bounds(draft)
