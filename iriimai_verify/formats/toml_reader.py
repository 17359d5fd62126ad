"""The TOML problem format."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..errors import InputError
from ..model.constraint import Constraint
from ..model.expression import Expr
from ..model.numbers import ratio_text, shorten
from ..model.problem import Problem
from .expressions import Builder
from .limits import MAX_OPERATORS, MAX_TOML_LENGTH, Budget
from .syntax import Parser, PlacedError, SyntaxNode
from .text import quoted, suggestion
from .toml_document import Decimal, Document, Path

_KEYS = (
    "name",
    "variables",
    "minimize",
    "maximize",
    "subject_to",
    "start",
    "optimum",
    "harmonic_constant",
    "logarithmic",
)
_MEANT = {"objective": "minimize", "min": "minimize", "max": "maximize", "vars": "variables", "x0": "start"}
_MEANT |= dict.fromkeys(("constraints", "constraint", "bounds", "st", "such_that"), "subject_to")
_MEANT |= {"maximise": "maximize", "lambda": "harmonic_constant"}
_DISCRETE = ("integer", "integers", "binary", "binaries", "int")


class _TomlReader:
    """Parses every expression of a document before it computes any, so that refusals come early."""

    def __init__(self, text: str) -> None:
        self.document = Document(text)
        self.data = self.document.data
        self.budget = Budget()
        self.builder = Builder(self.budget)
        self._check_keys()
        self.names = self._variables()

    def _error(self, cause: str, *path: str | int) -> InputError:
        return InputError(cause, line=self.document.line(path))

    @contextmanager
    def _inside(self, text: str, path: Path) -> Iterator[None]:
        """Give a fault in an expression its line, and the text around it."""
        try:
            yield
        except PlacedError as error:
            offset = error.offset(text)
            start = max(0, offset - 25) if len(text) > 60 else 0
            excerpt = ("..." if start else "") + shorten(" ".join(text[start : start + 200].split()))
            cause = f"in {excerpt!r}: {error.cause}" if excerpt else error.cause
            raise InputError(cause, line=self.document.line(path, offset)) from None

    def _check_keys(self) -> None:
        for key, value in self.data.items():
            if key.lower() in _DISCRETE:
                raise self._error("integer variables are not supported: they make a problem non-convex", key)
            if key not in _KEYS:
                hint = f"; did you mean {_MEANT[key]!r}?" if key in _MEANT else suggestion(key, _KEYS)
                raise self._error(
                    f"unknown key {quoted(key)}{hint or '; there are ' + ', '.join(_KEYS)}", key
                )
            if isinstance(value, dict):
                self._check_table(key, value)
        if "minimize" in self.data and "maximize" in self.data:
            raise self._error("give minimize or maximize, not both", "maximize")
        if "variables" not in self.data:
            raise self._error('the key variables is missing, as in variables = ["x", "y"]')
        if "minimize" not in self.data and "maximize" not in self.data:
            raise self._error("the key minimize or maximize is missing", "variables")
        if not isinstance(self.data.get("name", ""), str):
            raise self._error("the name must be a string", "name")
        if not isinstance(self.data.get("logarithmic", False), bool):
            raise self._error("logarithmic must be true or false", "logarithmic")

    def _check_table(self, key: str, table: dict[str, Any]) -> None:
        """In TOML, whatever follows the line [start] or [subject_to] belongs to that table."""
        declared = self.data.get("variables")
        for inner in _KEYS:
            if inner in table:
                if key == "subject_to":
                    at_home = isinstance(table[inner], str) and any(c in table[inner] for c in "=≤≥<>⪰⪯≽≼")
                else:
                    at_home = isinstance(declared, list) and inner in declared
                if not at_home:
                    raise self._error(f"{inner} stands inside [{key}]: move it above that line", key, inner)

    def _variables(self) -> dict[str, None]:
        given = self.data["variables"]
        if not isinstance(given, list) or not given:
            raise self._error('variables must be a list of names, such as ["x", "y"]', "variables")
        names: dict[str, None] = {}
        for k, name in enumerate(given):
            if not isinstance(name, str) or not name:
                raise self._error(f"variable {k + 1} must be a name in quotes", "variables", k)
            if name in names:
                raise self._error(f"the variable {quoted(name)} is listed twice", "variables", k)
            names[name] = None
        return names

    def _parse(self, value: Any, names: Collection[str], *path: str | int) -> tuple[str, SyntaxNode]:
        if isinstance(value, Decimal):
            text = value.text
        elif isinstance(value, int) and not isinstance(value, bool):
            text = ratio_text(Fraction(value))
        elif isinstance(value, str):
            text = value
        else:
            raise self._error(f"{path[0]} needs a number, or an expression in quotes", *path)
        with self._inside(text, path):
            return text, Parser(text, names, self.budget).expression()

    def _build(self, text: str, tree: SyntaxNode, *path: str | int) -> Expr:
        with self._inside(text, path):
            return self.builder.expression(tree)

    def _constant(self, value: Any, *path: str | int) -> Expr:
        constant = self._build(*self._parse(value, self.names, *path), *path)
        if constant.variables:
            raise self._error(f"{path[0]} must be constant, but has {quoted(constant.variables[0])}", *path)
        return constant

    def _rational(self, value: Any, *path: str | int) -> Fraction:
        constant = self._constant(value, *path)
        if not constant.is_number:
            raise self._error(f"{path[0]} takes decimals and fractions, not {quoted(repr(constant))}", *path)
        return constant.constant

    def _stated_constraints(self) -> Iterator[tuple[str, Any, Path]]:
        """Each entry of subject_to: its name, which is empty if it has none, its value and its path."""
        given = self.data.get("subject_to", [])
        if not isinstance(given, list | dict | str):
            raise self._error('subject_to must be a list of constraints, such as ["x >= 0"]', "subject_to")
        entries: list[tuple[Path, Any]] = [(("subject_to",), given)]
        if isinstance(given, list):
            entries = [(("subject_to", k), entry) for k, entry in enumerate(given)]
        for path, entry in entries:
            if isinstance(entry, dict):
                yield from ((name, value, (*path, name)) for name, value in entry.items())
            else:
                yield "", entry, path

    def _constraints(self) -> list[Constraint]:
        parsed = []
        for name, text, path in self._stated_constraints():
            if not isinstance(text, str):
                raise self._error('a constraint must be a string, such as "x + y <= 1"', *path)
            with self._inside(text, path):
                parsed.append((name, text, path, Parser(text, self.names, self.budget).constraint()))
        taken = {name for name, *_ in parsed}
        constraints = []
        for k, (given, text, path, chain) in enumerate(parsed, 1):
            with self._inside(text, path):
                links = self.builder.constraints(*chain)
            for j, link in enumerate(links, 1):
                name = (given or f"c{k}") + (f".{j}" if len(links) > 1 else "")
                while name != given and name in taken:
                    name += "'"
                taken.add(name)
                constraints.append(replace(link, name=name, line=self.document.line(path, 0)))
        return constraints

    def _start(self) -> dict[str, Fraction] | list[Fraction]:
        given = self.data["start"]
        if isinstance(given, list):
            return [self._rational(value, "start", k) for k, value in enumerate(given)]
        if not isinstance(given, dict):
            raise self._error('start must be a table such as { x = 0, y = "1/2" }, or a list', "start")
        for name in given:
            if name not in self.names:
                cause = f"start names {quoted(name)}, which is not a variable{suggestion(name, self.names)}"
                raise self._error(cause, "start", name)
        return {name: self._rational(value, "start", name) for name, value in given.items()}

    def problem(self, file: str | None, name: str) -> Problem:
        """The problem, called `name` unless it names itself."""
        data = self.data
        sense = "minimize" if "minimize" in data else "maximize"
        objective = self._parse(data[sense], self.names, sense)
        arguments: dict[str, Any] = {"subject_to": self._constraints(), sense: self._build(*objective, sense)}
        arguments["logarithmic"] = data.get("logarithmic", False)
        if "start" in data:
            arguments["start"] = self._start()
        if "optimum" in data:
            arguments["optimum"] = self._constant(data["optimum"], "optimum")
        if "harmonic_constant" in data:
            arguments["harmonic_constant"] = self._rational(data["harmonic_constant"], "harmonic_constant")
        lines = {"objective" if key == sense else key: self.document.line((key,)) for key in data}
        return Problem(variables=self.names, name=data.get("name", name), file=file, lines=lines, **arguments)


def read_toml(text: str, file: str | None, name: str) -> Problem:
    """The problem in clean TOML text."""
    if len(text) > MAX_TOML_LENGTH:
        raise InputError(f"a TOML file may have at most {MAX_TOML_LENGTH // 10**6} MB; MPS may be larger")
    if sum(map(text.count, "+-*/^(")) > MAX_OPERATORS:
        raise InputError(f"the file has more than {MAX_OPERATORS:,} operators and brackets")
    return _TomlReader(text).problem(file, name)
