"""Theorem.txt: the theorem in words, with what is needed to cite it and to make it again."""

import textwrap
import warnings
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from hashlib import sha256
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..formats import dumps, load
from ..model.numbers import decimal_text, exact_text, shorten
from .development import MARK, PROBLEM_FOLDER
from .statement import Statement
from .terms import Unsupported

#: The significant digits of a bound in the sentence.
_DIGITS = 10


class ProblemFile(NamedTuple):
    """A file that holds the problem: the one that it was read from if `original`, or else one written out."""

    name: str
    content: bytes
    original: bool

    @property
    def path(self) -> str:
        """Its place in the folder."""
        return f"{PROBLEM_FOLDER}/{self.name}"


def problem_file(statement: Statement) -> ProblemFile:
    """The user's own file, unless that or the problem has changed since it was read."""
    if statement.problem.file and (path := Path(statement.problem.file)).is_file():
        with suppress(OSError, InputError, Unsupported), warnings.catch_warnings(action="ignore"):
            content = path.read_bytes()
            if replace(statement, problem=load(path)).text() == statement.text():
                return ProblemFile(path.name, content, True)
    return ProblemFile("problem.toml", dumps(statement.problem).encode(), False)


def _bounds(lower: Fraction, upper: Fraction) -> str:
    if lower == upper and len(exact_text(lower)) <= 2 * _DIGITS:
        return f"is exactly {exact_text(lower)}"
    return f"lies between {decimal_text(lower, _DIGITS, 'down')} and {decimal_text(upper, _DIGITS, 'up')}"


def sentence(statement: Statement) -> str:
    """The verdict in English, with its bounds rounded outwards."""
    problem, least = statement.problem, statement.sense == "minimize"
    name = f"the problem {shorten(problem.name)!r}" if problem.name else "the problem"
    objective = "the logarithm of the objective" if problem.logarithmic else "the objective"
    if statement.status == "infeasible":
        return f"No point meets all the constraints of {name}."
    if statement.status == "unbounded":
        return f"On the feasible points of {name}, {objective} has no {'lower' if least else 'upper'} bound."
    assert statement.lower is not None and statement.upper is not None
    bounds = _bounds(statement.lower, statement.upper)
    optimum = "infimum" if least else "supremum"
    return f"Over the feasible points of {name}, the {optimum} of {objective} {bounds}."


def _own_version() -> str:
    try:
        return version("iriimai-verify")
    except PackageNotFoundError:
        return "of unknown version"


def _digest(content: bytes) -> str:
    return f"SHA-256 {sha256(content).hexdigest()}"


def citation(
    statement: Statement, source: ProblemFile, problem_v: str, steps: tuple[int, int] | None, outcome: str
) -> str:
    """The text of Theorem.txt. `outcome` says whether Coq has checked the theorem, and which Coq."""
    said = [sentence(statement)]
    if steps:
        said.append(
            "From the start that Problem.v names, {} p + {} steps of the Iri-Imai algorithm with exact line "
            "search bring the objective within 2^-p of the optimum.".format(*steps)
        )
    origin = "a copy of the file that was read" if source.original else "written out, in simplified form"
    facts = [
        ("Status", outcome),
        ("Statement", f"Problem.v\n{_digest(problem_v.encode())}"),
        ("Problem file", f"{source.path!r}, {origin}\n{_digest(source.content)}"),
        ("Written by", f"iriimai-verify {_own_version()}"),
        *(("Warning", repr(warning)) for warning in statement.problem.warnings),
    ]
    table = "\n".join(f"{key + ':':14}{text}".replace("\n", "\n" + " " * 14) for key, text in facts)
    paragraphs = [textwrap.fill(text, 100, break_on_hyphens=False) for text in said]
    head = f"{MARK} Coq checks Problem.v, and not this summary."
    return "\n\n".join([head, *paragraphs, table]) + "\n"
