"""The library's lemmas, read from its Coq source, so that each is stated once."""

import re
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from ...model.meaning.written import Written
from ..terms import Proposition, call, difference, named, number, quotient

_FILES = ("Powers.v", "Inequalities.v")
_LEMMA = re.compile(r"^Lemma (\w+)(?: \(n : nat\))?(?: \(([\w ]+) : R\))? :([^.]+)\.", re.MULTILINE)
_TOKEN = re.compile(r"\w+|<=|<>|\S")
_BINARY = {"+": 50, "-": 50, "*": 40, "/": 40}
_INVERSES = {"-": difference, "/": quotient}
_PREFIX = {"-": "neg", "/": "inv"}
#: How Coq's standard library defines some functions, which Terms.v unfolds in the same way.
_DEFINITIONS = {
    "Rpower": "exp (v * ln u)",
    "cosh": "(exp u + exp (- u)) / 2",
    "sinh": "(exp u - exp (- u)) / 2",
    "tanh": "sinh u / cosh u",
    "tan": "sin u / cos u",
    "arcsinh": "ln (u + sqrt (u ^ 2 + 1))",
}


class Lemma(NamedTuple):
    """A lemma, with its variables in the order of its binders."""

    variables: list[str]
    premises: list[Proposition]
    conclusion: Proposition


class _LemmaParser:
    """Reads the few forms that the lemmas use, with Coq's precedences."""

    def __init__(self, text: str, names: list[str]) -> None:
        self.tokens, self.names = [";", *reversed(_TOKEN.findall(text))], names

    def comparison(self) -> Proposition:
        return Proposition(self.term(), self.tokens.pop(), self.term())

    def term(self, level: int = 50) -> Written:
        left = self._factor()
        while _BINARY.get(self.tokens[-1], 99) <= level:
            op = self.tokens.pop()
            right = self.term(_BINARY[op] - 1)
            left = _INVERSES[op](left, right) if op in _INVERSES else call(op, left, right)
        return left

    def _factor(self) -> Written:
        if self.tokens[-1] in _PREFIX:
            return call(_PREFIX[self.tokens.pop()], self._factor())
        base = self._simple()
        while self.tokens[-1] == "(" or self.tokens[-1].isalnum():
            base = call(base.op, *base.parts, self._simple())
        if self.tokens[-1] != "^":
            return base
        self.tokens.pop()
        return call("^", base, self._simple())

    def _simple(self) -> Written:
        token = self.tokens.pop()
        if token == "(":
            inner = self.term()
            self.tokens.pop()
            return inner
        if token.isdigit():
            return number(int(token))
        return named(token) if token in self.names else call(token)


@cache
def lemmas() -> dict[str, tuple[list[str], str]]:
    """The real variables and the statement of each lemma, by its name."""
    source = "".join((files(__package__) / "library" / name).read_text(encoding="utf-8") for name in _FILES)
    return {name: (names.split(), text) for name, names, text in _LEMMA.findall(source)}


@cache
def rule(name: str, n: int | None = None) -> Lemma:
    """The lemma of that name, with a value for its natural number n if it has one."""
    names, text = lemmas()[name]
    parts = re.sub(r"\b(INR )?n\b", str(n), text).split("->")
    *premises, conclusion = (_LemmaParser(part, names).comparison() for part in parts)
    return Lemma(names, premises, conclusion)


@cache
def definition(function: str) -> Written | None:
    """What a function of u, or of u and v, in the standard library unfolds to, if it is not an atom."""
    return _LemmaParser(_DEFINITIONS[function], ["u", "v"]).term() if function in _DEFINITIONS else None
