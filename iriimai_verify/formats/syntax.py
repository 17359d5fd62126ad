"""The grammar of expressions and constraints: from text to a tree, with nothing yet computed.

    constraint = side relation side {relation side}
    side       = sum | [sign] "inf" | matrix
    matrix     = "[" list {"," list} "]" | "symmetric" "(" number {"," list} ")"
    list       = "[" sum {"," sum} "]"
    sum        = product {("+" | "-") product}
    product    = factor {("*" | "/") factor}
    factor     = {sign} primary [("^" | "**") factor]
    primary    = number | name | `any name` | function "(" sum {"," sum} ")" | "(" sum ")"

Each node knows how many terms it may multiply out to, so that a file which would grow too large is
refused before any of the work is done.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from itertools import islice
from math import isqrt
from typing import Any, Literal, NamedTuple

from ..errors import InputError
from ..model.language.catalogue import OF_SEVERAL, UNARY
from ..model.limits import MAX_MATRIX_ENTRIES
from .limits import MAX_BRACKETS, Budget
from .text import DASHES, INVISIBLE, PLAIN_MINUS, quoted, suggestion

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_LOWERED = str.maketrans(_RAISED, "0123456789-")
NAME = re.compile(rf"[^\W\d{_RAISED}][^\W{_RAISED}]*")
_DIGITS = r"[0-9]+(?:_[0-9]+)*+"
_NUMBER = rf"(?:{_DIGITS}\.?(?:{_DIGITS})?|\.{_DIGITS})(?:[eE][-+{DASHES}]?[0-9]+)?"
_TOKEN = re.compile(
    rf"{_NUMBER}|{NAME.pattern}|`(?:[^`]++|``)*+`|\*\*|>>|<<|[<>=!]=|=[<>]|[{_RAISED}]+|[^\s{INVISIBLE}]"
)
_SPELLINGS = {"**": "^", "=": "==", "=<": "<=", "=>": ">=", "÷": "/", "∕": "/", "＋": "+"}
_SPELLINGS |= dict.fromkeys("≤⩽≦", "<=") | dict.fromkeys("≥⩾≧", ">=") | dict.fromkeys("×·⋅∗∙", "*")
_SPELLINGS |= dict.fromkeys(DASHES, "-")
_SPELLINGS |= dict.fromkeys("⪰≽", ">>") | dict.fromkeys("⪯≼", "<<")
OF_MATRICES = (">>", "<<")
_RELATIONS = ("<=", ">=", "==", *OF_MATRICES)
_END = ""

#: The functions of several arguments, with how many they take (None for any number).
_SEVERAL = {**dict.fromkeys(OF_SEVERAL), "pow": 2}
_NOT_CONTINUOUS = ("floor", "ceil", "round", "sign", "mod")
_STRICT = "a strict inequality has no optimum on its boundary: write <= or >="
_BRACKETS = (
    "only round brackets are read in an expression; name variables x1, x2, or put a name in backticks: `x[1]`"
)
_WHOLE_SIDE = "a matrix is a whole side of >> or <<, as in [[x, 1], [1, y]] >> 0: compute within its entries"
_HINTS = {
    "<": _STRICT,
    ">": _STRICT,
    **dict.fromkeys(("!=", "≠"), "'not equal' is not a convex constraint"),
    **dict.fromkeys("[]{}", _BRACKETS),
    "|": "write an absolute value as abs(u), and a norm as norm(u, v, ...)",
    ",": "unexpected ',': decimals take a point, and each constraint has a string of its own",
    ")": "unexpected ')'",
    "`": "a backtick is never closed",
    "√": "write a root as sqrt(...)",
    **dict.fromkeys(_RELATIONS, "a comparison cannot stand here"),
}

#: The degree of whatever is not a polynomial of degree two or less.
_OTHER = 3


class SyntaxNode(NamedTuple):
    """A piece of an expression, which begins at token number `place`.

    `content` is the text of a number or name, the sign of an infinity, the function of a call or power, and
    for a sum or a product whether each of the `parts` is subtracted or divided by. For a matrix it is the
    order, and the places of each of the `parts`.
    """

    kind: Literal["number", "name", "pi", "infinity", "sum", "product", "power", "call", "matrix"]
    content: Any
    parts: tuple[SyntaxNode, ...]
    place: int
    terms: int = 1
    degree: int = 0


class PlacedError(Exception):
    """A fault at a token of an expression, whose line only the reader of the file can tell."""

    def __init__(self, cause: str, place: int) -> None:
        super().__init__(cause, place)
        self.cause = cause
        self.place = place

    def offset(self, text: str) -> int:
        """Where in the expression's text the fault lies."""
        match = next(islice(_TOKEN.finditer(text), self.place, None), None)
        return match.start() if match else len(text.rstrip())


def _is_number(token: str) -> bool:
    return "0" <= token[:1] <= "9" or (token[:1] == "." and len(token) > 1)


def _whole(node: SyntaxNode, largest: int, what: str) -> int:
    if (
        node.kind == "number"
        and re.fullmatch("[0-9]{1,9}", node.content)
        and 1 <= int(node.content) <= largest
    ):
        return int(node.content)
    raise PlacedError(f"{what} must be a whole number from 1 to {largest:,}", node.place)


def _is_atom(node: SyntaxNode) -> bool:
    return node.degree == _OTHER and node.kind in ("call", "power", "pi")


def _distributes(degree: int, one_atom: bool, factor: SyntaxNode, sign: str) -> bool:
    """Whether a product is that of a polynomial and a sum with several atoms, in either order."""
    if sign == "/":
        return False
    if degree == _OTHER:
        return factor.degree < _OTHER and not one_atom
    return factor.degree == _OTHER and not _is_atom(factor)


class Parser:
    """Reads one text, in which `names` are the variables."""

    def __init__(self, text: str, names: Collection[str], budget: Budget) -> None:
        self.tokens = [_SPELLINGS.get(token, token) for token in _TOKEN.findall(text)]
        self.tokens += [_END] * 2
        self.names = names
        self.budget = budget
        self.place = 0
        self.depth = 0

    def expression(self) -> SyntaxNode:
        """The whole text as an expression."""
        node = self._sum()
        self._expect(_END)
        return node

    def constraint(self) -> tuple[list[SyntaxNode], list[str]]:
        """The whole text as a chain of comparisons: its sides, and the relations between them."""
        sides, relations = [self._side()], []
        while (token := self.tokens[self.place]) in _RELATIONS:
            relations.append(token)
            self.place += 1
            sides.append(self._side())
        if sides[-1].kind == "matrix" and token in ("+", "-", "*", "/", "^"):
            raise self._error(_WHOLE_SIDE)
        if sides[-1].kind == "matrix" and token in ("<", ">"):
            raise self._error("matrices are compared with >> or <<")
        self._expect(_END)
        if any(side.kind == "matrix" for side in sides) and set(relations) not in ({">>"}, {"<<"}):
            raise PlacedError("matrices are compared with >> or <<, one of them in each constraint", 0)
        if not relations:
            raise self._error("a constraint needs <=, >= or ==")
        if "<=" in relations and ">=" in relations:
            raise PlacedError("a chain cannot mix <= and >=: write two constraints", 0)
        return sides, relations

    def _error(self, cause: str) -> PlacedError:
        return PlacedError(cause, self.place)

    def _expect(self, wanted: str) -> None:
        token = self.tokens[self.place]
        if token == wanted:
            self.place += 1
        elif token == _END:
            raise self._error("a '(' is never closed")
        elif token not in _HINTS and (token[0] in "(`" or _is_number(token) or NAME.fullmatch(token)):
            before = self.tokens[self.place - 1]
            raise self._error(
                f"an operator is missing between {quoted(before)} and {quoted(token)}: write a product with *"
            )
        else:
            raise self._error(_HINTS.get(token, f"unexpected {quoted(token)}"))

    def _grown(self, node: SyntaxNode, added: int) -> SyntaxNode:
        if added > 0:
            try:
                self.budget.expand(added)
            except InputError as error:
                raise PlacedError(error.cause, node.place) from None
        return node

    def _side(self) -> SyntaxNode:
        start = self.place
        sign = self.tokens[start]
        word = start + (sign in ("+", "-"))
        if self.tokens[word] == "∞" or (self.tokens[word] == "inf" and "inf" not in self.names):
            self.place = word + 1
            return SyntaxNode("infinity", -1 if sign == "-" else 1, (), start)
        if self.tokens[start : start + 2] == ["[", "["]:
            return self._matrix_by_rows()
        if self.tokens[start : start + 2] == ["symmetric", "("]:
            return self._matrix_by_entries()
        return self._sum()

    def _punctuation(self, *wanted: str) -> str:
        token: str = self.tokens[self.place]
        if token not in wanted:
            found = quoted(token) if token else "the end"
            raise self._error(f"the matrix needs {' or '.join(map(repr, wanted))} here, not {found}")
        self.place += 1
        return token

    def _list(self) -> list[SyntaxNode]:
        self._punctuation("[")
        entries = [self._sum()]
        while self._punctuation(",", "]") == ",":
            entries.append(self._sum())
        return entries

    def _matrix_by_rows(self) -> SyntaxNode:
        start = self.place
        self.place += 1
        rows = [self._list()]
        while self._punctuation(",", "]") == ",":
            rows.append(self._list())
        order = len(rows)
        for i, row in enumerate(rows, 1):
            if len(row) != order:
                cause = f"the matrix is not square: row {i} has the length {len(row)}, and not {order}"
                raise PlacedError(cause, row[0].place)
        places = [[(i, j)] for i in range(order) for j in range(order)]
        return SyntaxNode("matrix", (order, places), tuple(entry for row in rows for entry in row), start)

    def _matrix_by_entries(self) -> SyntaxNode:
        start = self.place
        self.place += 2
        order = _whole(self._sum(), isqrt(MAX_MATRIX_ENTRIES), "the order")
        entries: dict[tuple[int, int], SyntaxNode] = {}
        while self._punctuation(",", ")") == ",":
            entry = self._list()
            if len(entry) != 3:
                raise PlacedError("an entry of symmetric(...) is [row, column, value]", entry[0].place)
            i, j = sorted(_whole(node, order, "a row or column") for node in entry[:2])
            if (i - 1, j - 1) in entries:
                raise PlacedError(f"row {i}, column {j} is given twice: list one triangle", entry[0].place)
            entries[i - 1, j - 1] = entry[2]
        places = [[(i, j), (j, i)] for i, j in entries]
        return SyntaxNode("matrix", (order, places), tuple(entries.values()), start)

    def _sum(self) -> SyntaxNode:
        first = self._product()
        if self.tokens[self.place] not in ("+", "-"):
            return first
        parts, subtracted = [first], [False]
        while (token := self.tokens[self.place]) in ("+", "-"):
            self.place += 1
            subtracted.append(token == "-")
            parts.append(self._product())
        degree = max(part.degree for part in parts)
        terms = sum(part.terms for part in parts) if degree else 1
        # Adding up what was just multiplied out is the lesser cost, so it counts for a quarter.
        added = (terms - len(parts)) // 4
        if degree == 1:
            terms = min(terms, len(self.names) + 1)
        return self._grown(SyntaxNode("sum", subtracted, tuple(parts), first.place, terms, degree), added)

    def _product(self) -> SyntaxNode:
        first = self._factor()
        if self.tokens[self.place] not in ("*", "/"):
            return first
        parts, divided = [first], [False]
        terms, degree, one_atom = first.terms, first.degree, _is_atom(first)
        while (token := self.tokens[self.place]) in ("*", "/"):
            self.place += 1
            part = self._factor()
            parts.append(part)
            divided.append(token == "/")
            other = _OTHER if token == "/" and part.degree else part.degree
            if not (degree and other):
                terms *= part.terms
                one_atom = one_atom or _is_atom(part) or (token == "/" and other > 0)
                added = (terms - 1) // 4
            elif degree + other <= 2 or _distributes(degree, one_atom, part, token):
                terms *= part.terms
                one_atom, added = False, terms - 1
            else:
                # The product stays as it is, at a cost that grows with its number of factors.
                terms += part.terms
                one_atom = one_atom and (token == "/" or other < _OTHER or _is_atom(part))
                added = len(parts) if len(parts) > 2 else 0
            degree = min(degree + other, _OTHER)
            self._grown(first, added)
        return SyntaxNode("product", divided, tuple(parts), first.place, terms, degree)

    def _power(self, base: SyntaxNode, exponent: SyntaxNode) -> SyntaxNode:
        parts = (base, exponent)
        if exponent.degree:
            return SyntaxNode("power", None, parts, base.place, base.terms * exponent.terms, _OTHER)
        if base.degree == 1 and (exponent.kind != "number" or exponent.content in ("2", "2.0")):
            terms = base.terms * (base.terms + 1) // 2
            return self._grown(SyntaxNode("power", None, parts, base.place, terms, 2), terms - 1)
        return SyntaxNode("power", None, parts, base.place, base.terms, base.degree and _OTHER)

    def _factor(self) -> SyntaxNode:
        start, negated = self.place, False
        while (token := self.tokens[self.place]) in ("+", "-"):
            negated ^= token == "-"
            self.place += 1
        self.depth += 1
        if self.depth > MAX_BRACKETS + 1:
            raise self._error(f"the expression is nested more than {MAX_BRACKETS} deep")
        node = self._primary(token)
        token = self.tokens[self.place]
        if token == "^":
            self.place += 1
            node = self._power(node, self._factor())
        elif token and token[0] in _RAISED:
            node = self._power(node, SyntaxNode("number", token.translate(_LOWERED), (), self.place))
            self.place += 1
        self.depth -= 1
        if negated:
            return self._grown(
                SyntaxNode("sum", [True], (node,), start, node.terms, node.degree), node.terms // 4
            )
        return node

    def _primary(self, token: str) -> SyntaxNode:
        start = self.place
        self.place += 1
        if _is_number(token):
            plain = token if token.isascii() else token.translate(PLAIN_MINUS)
            return SyntaxNode("number", plain.replace("_", ""), (), start)
        if token == "(":
            node = self._sum()
            self._expect(")")
            return node
        if token[:1] == "`" and len(token) > 1:
            name = token[1:-1].replace("``", "`")
        elif NAME.fullmatch(token):
            name = token
            if self.tokens[self.place] == "(" and (
                name in UNARY or name in _SEVERAL or name not in self.names
            ):
                return self._call(name, start)
            if name in ("pi", "π") and name not in self.names:
                return SyntaxNode("pi", None, (), start, 1, _OTHER)
        elif token == "[" == self.tokens[self.place]:
            raise PlacedError(_WHOLE_SIDE, start)
        elif token == _END:
            raise PlacedError("the expression ends too soon" if start else "the expression is empty", start)
        else:
            raise PlacedError(_HINTS.get(token, f"unexpected {quoted(token)}"), start)
        if name not in self.names:
            raise PlacedError(self._unknown(name), start)
        return SyntaxNode("name", name, (), start, 1, 1)

    def _unknown(self, name: str) -> str:
        if name in UNARY or name in _SEVERAL:
            return f"{name} is a function: write {name}(...)"
        if name.lower() in ("inf", "infinity", "nan"):
            return f"{name} is not a finite number; only a bound may be inf"
        if self.tokens[self.place] == "[":
            return f"unknown name {quoted(name)}: {_BRACKETS}"
        if name == "e":
            return "unknown name 'e': list it in variables, or write exp(1) for Euler's number"
        if len(name) == 2 and all(letter in self.names for letter in name):
            return f"unknown name {quoted(name)}; did you mean {name[0]}*{name[1]}?"
        return f"unknown name {quoted(name)}{suggestion(name, self.names) or ': list it in variables'}"

    def _call(self, name: str, start: int) -> SyntaxNode:
        if name == "symmetric":
            raise PlacedError(_WHOLE_SIDE, start)
        if name.lower() in _NOT_CONTINUOUS:
            raise PlacedError(f"{name} is not continuous, and so not convex", start)
        if name not in UNARY and name not in _SEVERAL:
            known = sorted([*UNARY, *_SEVERAL])
            hint = suggestion(name, known) or f"; there are {', '.join(known)}"
            raise PlacedError(f"unknown function {quoted(name)}{hint}", start)
        parts: list[SyntaxNode] = []
        while not parts or self.tokens[self.place] == ",":
            self.place += 1
            parts.append(self._sum())
        self._expect(")")
        wanted = _SEVERAL.get(name, 1)
        if wanted not in (None, len(parts)):
            count = "one argument" if wanted == 1 else f"{wanted} arguments"
            raise PlacedError(f"{name} takes {count}, not {len(parts)}", start)
        if name == "pow":
            return self._power(*parts)
        if name in ("square", "sqrt"):
            exponent = SyntaxNode("number", "2" if name == "square" else "0.5", (), start)
            return self._power(parts[0], exponent)._replace(content=name)
        if name == "norm":
            terms = sum(self._power(part, SyntaxNode("number", "2", (), start)).terms for part in parts)
        else:
            terms = sum(part.terms for part in parts)
        return self._grown(SyntaxNode("call", name, tuple(parts), start, terms, _OTHER), terms // 4)
