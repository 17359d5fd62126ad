"""The layout of an MPS file: its sections, and the fields of each line in free or fixed format."""

import re
from collections.abc import Container, Iterator
from itertools import takewhile
from typing import NamedTuple

from ...errors import InputError
from ..text import quoted

#: A line's number and its fields.
Record = tuple[int, list[str]]

_WITH_ARGUMENT = {"NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX"}
_READ = _WITH_ARGUMENT | {"ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX"}
_REFUSED = {
    **dict.fromkeys(("SOS", "SETS"), "special ordered sets make a problem non-convex"),
    **dict.fromkeys(("INDICATORS", "USERCUTS"), "it belongs to problems with integer variables"),
    **dict.fromkeys(("GENCONS", "PWLOBJ", "PWLCON"), "its functions need not be smooth or convex"),
    "CSECTION": "write a cone as a QCMATRIX row, or with norm in a TOML file",
}
KEYWORDS = _READ | _REFUSED.keys() | {"ENDATA"}
_KEYWORD_LINE = re.compile(rf"\n[^\S\n]*+(?:{'|'.join(sorted(KEYWORDS))})(?!\S)", re.IGNORECASE)


class Section(NamedTuple):
    """A section's keyword, the rest of its first line, that line's number, and the lines below it."""

    keyword: str
    argument: str
    line: int
    lines: list[str]


def _is_header(keyword: str, line: str, fields: list[str], first: bool) -> bool:
    """A keyword alone is a header. With more words it may be data, such as a set that is called RHS."""
    if len(fields) == 1 or fields[1][0] in "*$" or (len(fields) == 2 and not line[0].isspace()):
        return True
    if keyword == "NAME":
        return first
    if keyword in _WITH_ARGUMENT:
        return len(fields) == 2 or not line[0].isspace()
    return keyword == "CSECTION" and not line[0].isspace()


def _argument(keyword: str, line: str) -> str:
    """The rest of a section's first line, without its comment. A row's name may begin with a dollar sign."""
    rest = line.strip()[len(keyword) :].strip()
    if keyword in ("NAME", "OBJNAME", "QSECTION", "QCMATRIX") and not rest.startswith("$ "):
        return re.split(r"\s\$", rest, maxsplit=1)[0].strip()
    return rest.partition("$")[0].strip()


def free_records(section: Section) -> Iterator[Record]:
    """The lines that are not comments, with fields separated by blanks as in free format."""
    for number, line in enumerate(section.lines, section.line + 1):
        fields = line.split()
        if fields and line[0] not in "*$" and fields[0] not in ("*", "$"):
            yield number, fields


def leading_comments(text: str) -> list[str]:
    """The lines above the first section."""
    lines = text[:10_000].split("\n")
    return [*takewhile(lambda line: line.lstrip()[:1] in ("", "*", "$"), lines)]


def split_sections(text: str) -> list[Section]:
    """The sections before ENDATA, and then that."""
    text, lines = "\n" + text, text.split("\n")
    sections = [Section("", "", 0, [])]
    number = place = 0
    for match in _KEYWORD_LINE.finditer(text):
        number, place = number + text.count("\n", place, match.end()), match.end()
        line, above = lines[number - 1], sections[-1]
        fields = line.split()
        keyword = fields[0].upper()
        if keyword in KEYWORDS and _is_header(keyword, line, fields, len(sections) == 1):
            above.lines.extend(lines[above.line : number - 1])
            sections.append(Section(keyword, _argument(keyword, line), number, []))
            if keyword == "ENDATA" or keyword in _REFUSED:
                break
    last = sections[-1]
    last.lines.extend(lines[last.line :])
    for number, fields in free_records(sections[0]):
        raise InputError(f"an MPS file begins with NAME or ROWS, not {quoted(fields[0])}", line=number)
    if last.keyword in _REFUSED:
        cause = f"the {last.keyword} section is not supported: {_REFUSED[last.keyword]}"
        raise InputError(cause, line=last.line)
    if last.keyword != "ENDATA":
        end = max((number for number, _ in free_records(last)), default=last.line or 1)
        raise InputError("the file ends without ENDATA: it may be cut off", line=end)
    _check_nothing_follows(last)
    return sections[1:]


def _check_nothing_follows(end: Section) -> None:
    """Remarks after ENDATA are harmless, but to drop further sections would change the problem."""
    for number, line in enumerate(end.lines, end.line + 1):
        word = line[:12].split()[:1]
        if word and word[0] in _READ and not line[0].isspace():
            raise InputError(f"{word[0]} comes after ENDATA: a file holds one problem", line=number)


def _fixed_fields(line: str, number: int, names: Container[str]) -> list[str]:
    if len(line) > 72 and line[61:72].isspace():
        line = line[:61]  # Columns 73 to 80 number the cards.
    for start in (14, 39):
        if line[start : start + 1] == "$" and line[start : start + 8].strip() not in names:
            line = line[:start]
    if (line[:1] + line[3:4] + line[12:14] + line[22:23] + line[38:39] + line[47:48]).strip():
        raise InputError("the line fits neither free format nor the columns of fixed format", line=number)
    fields = (line[1:3], line[4:12], line[14:22], line[23:38], line[39:47], line[48:])
    return [field for field in map(str.strip, fields) if field]


def fixed_records(section: Section, names: Container[str]) -> Iterator[Record]:
    """The lines that are not comments, cut at the columns of fixed format, where names may hold blanks."""
    column = None
    for number, fields in free_records(section):
        if section.keyword not in ("NAME", "OBJSENSE", "OBJSENS"):
            line = section.lines[number - section.line - 1]
            fields = _fixed_fields(line, number, names)
            if section.keyword == "COLUMNS" and column and fields and line[:14].isspace():
                fields.insert(0, column)
        if fields:
            column = fields[0]
            yield number, fields
