"""Problem files: TOML, MPS, QPS, LP and SDPA to a `Problem`, and a `Problem` to TOML.

Reading does not check convexity. Whatever is wrong with a file is an `InputError` with its place.
"""

import os
import re
import warnings
from typing import Literal, get_args

from ..errors import InputError
from ..model.problem import Problem
from .guesses import Guesses
from .text import clean, read_text

__all__ = ["dumps", "load", "loads", "save"]

_Format = Literal["toml", "mps", "qps", "lp", "sdpa"]
_SUFFIXES: dict[str, _Format] = {".toml": "toml", ".mps": "mps", ".qps": "mps", ".lp": "lp", ".dat-s": "sdpa"}
_OTHER_FORMATS = {".nl", ".json", ".csv", ".xlsx", ".mat", ".cbf", ".py", ".yaml", ".yml"}


def _file_name(path: str | os.PathLike[str]) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a path is needed, not {type(path).__name__}")
    return os.fsdecode(path)


def _stem_and_suffix(file: str) -> tuple[str, str]:
    base = os.path.basename(file)
    stem, suffix = os.path.splitext(base[:-3] if base.lower().endswith(".gz") else base)
    return stem, suffix.lower()


def _format_of(text: str) -> _Format:
    if re.search(r"(?mi)^ROWS[ \t]*$", text):
        return "mps"
    if re.match(r'(?:\s*+["*].*+)*+\s*+[0-9]', text):
        return "sdpa"
    first = re.search(r"(?m)^[ \t]*+[^\s\\].*", text)
    return "lp" if first and re.match(r"(?i)\s*(min|max)[a-z]*+(?!\s*=)", first[0]) else "toml"


def _read(text: str, format: _Format, file: str | None, name: str, guesses: Guesses) -> Problem:
    if not text or text.isspace():
        raise InputError("the file is empty", line=1)
    if format == "toml":
        from .toml_reader import read_toml

        return read_toml(text, file, name)
    if format == "sdpa":
        from .exchange.sdpa import read_sdpa

        return read_sdpa(text, file, name, guesses)
    if format == "lp":
        from .exchange.lp import read_lp as read
    else:
        from .exchange.mps import read_mps as read
    draft = read(text)
    problem = draft.problem(file, name)
    guesses.update(draft.guesses)
    return problem


def _parse(text: str, format: _Format, file: str | None, name: str, guesses: Guesses) -> Problem:
    try:
        problem = _read(text, format, file, name, guesses)
    except InputError as error:
        raise error.at(file) from None
    messages = guesses.messages(file)
    problem.warnings += tuple(message for message, _ in messages)
    for message, loud in messages:
        if loud:
            warnings.warn(message, stacklevel=3)
    return problem


def load(path: str | os.PathLike[str]) -> Problem:
    """The problem in a ``.toml``, ``.mps``, ``.qps``, ``.lp`` or ``.dat-s`` file, which may be gzipped.

    Under any other name the content decides. Wherever the file could mean something else, an entry of
    the problem's `warnings` says what was done. Those most likely to surprise are Python warnings too.
    """
    file = _file_name(path)
    stem, suffix = _stem_and_suffix(file)
    if suffix in _OTHER_FORMATS:
        cause = f"{suffix} files are not read: a problem is a .toml, .mps, .qps, .lp or .dat-s file"
        raise InputError(cause, file)
    guesses = Guesses()
    text = read_text(file, guesses)
    return _parse(text, _SUFFIXES.get(suffix) or _format_of(text), file, stem, guesses)


def loads(text: str, format: _Format = "toml") -> Problem:
    """The problem in the text of a file."""
    if format not in get_args(_Format):
        raise InputError(f"the format is 'toml', 'mps', 'qps', 'lp' or 'sdpa', not {format!r}")
    if not isinstance(text, str):
        raise InputError(f"the text of a file is needed, not {type(text).__name__}")
    return _parse(clean(text), format, None, "", Guesses())


def dumps(problem: Problem) -> str:
    """The problem as TOML, with its names and premises, and every number exact."""
    from .toml_writer import write_toml

    if not isinstance(problem, Problem):
        raise InputError(f"a Problem is needed, not {type(problem).__name__}")
    return write_toml(problem)


def save(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write the problem as TOML, gzipped if the name ends in ``.gz``. A failure leaves the old file."""
    import gzip

    from .atomic import write_atomically

    file = _file_name(path)
    suffix = _stem_and_suffix(file)[1]
    if suffix in _OTHER_FORMATS or _SUFFIXES.get(suffix, "toml") != "toml":
        raise InputError("problems are written as TOML: end the name in .toml", file)
    data = dumps(problem).encode()
    write_atomically(file, gzip.compress(data, mtime=0) if file.lower().endswith(".gz") else data)
