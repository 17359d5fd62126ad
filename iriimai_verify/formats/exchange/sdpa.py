"""SDPA's sparse format: minimise c'x subject to F₁x₁ + ... + Fₙxₙ - F₀ ⪰ 0, with x free.

The header gives n, the number of blocks, their orders and c. Each further line is one entry of one matrix.
"""

import re
from collections.abc import Iterator
from fractions import Fraction

from ...errors import InputError
from ...model.constraint import Constraint, MatrixInequality
from ...model.expression import ZERO, Expr
from ...model.limits import check_orders
from ...model.problem import Problem
from ..guesses import Guesses
from ..limits import MAX_LINES
from ..text import PLAIN_MINUS, PLAIN_QUOTES, PLAIN_SPACES, quoted
from .draft import CONTINUOUS_ONLY
from .numerals import Numerals

_PUNCTUATION = str.maketrans(",(){}", "     ")
_REMARK = re.compile(r'["*=].*')
_NUMERIC = re.compile(r"[+-]?\.?[0-9]")
_WHOLE = re.compile(r"([+-]?[0-9]{1,18})(?:\.0*)?")
#: SCIP-SDP adds these to the format, in lines that other programs take for comments.
_EXTENSION = re.compile(r"(?m)^[ \t]*\*(INTEGER|RANK1)\*?[ \t]*\n[ \t]*\*[ \t]*[0-9]")
_ENTRY = "an entry has five numbers (matrix, block, row, column and value)"

#: By block, row and column, each from 1: the value in each matrix that has one there.
_Entries = dict[tuple[int, int, int], dict[int, Fraction]]


class _Wholes(dict[str, int]):
    """Whole numbers by their text, each read once."""

    def __missing__(self, text: str) -> int:
        if not (match := _WHOLE.fullmatch(text)):
            raise InputError(f"{quoted(text)} is not a whole number of at most 18 digits")
        self[text] = value = int(match[1])
        return value


class _Reader:
    """Takes in the header and then the entries. `line` is the line being read."""

    def __init__(self, text: str) -> None:
        self.line = 1
        self.records = self._records(text)
        self.wholes = _Wholes()
        self.numbers = Numerals()
        #: The line of each block's first entry, and of each row's in a diagonal block.
        self.first_lines: dict[tuple[int, int], int] = {}

    def _records(self, text: str) -> Iterator[list[str]]:
        for line, content in enumerate(_REMARK.sub("", text).translate(_PUNCTUATION).split("\n"), 1):
            if fields := content.split():
                self.line = line
                yield fields

    def _header(self, count: int, what: str) -> Iterator[str]:
        """So many numbers, on one line or several. Text may follow the last."""
        left = count
        while left:
            fields = next(self.records, None)
            if fields is None:
                raise InputError(f"the file ends too soon and may be cut off: it lacks {what}")
            if len(fields) > left and _NUMERIC.match(fields[left]):
                raise InputError(
                    f"there are too many numbers for {what}: {count:,} expected, and decimals take a point"
                )
            for field in fields[:left]:
                if not _NUMERIC.match(field):
                    raise InputError(f"{quoted(field)} is not a number, as is needed for {what}")
                left -= 1
                yield field

    def _count(self, what: str) -> int:
        (count,) = (self.wholes[field] for field in self._header(1, what))
        if not 1 <= count <= MAX_LINES:
            raise InputError(f"{what} must be from 1 to {MAX_LINES:,}, not {count:,}")
        return count

    def _orders(self) -> list[int]:
        """The order of each block, which is negative for a diagonal one."""
        count = self._count("the number of blocks")
        orders = [self.wholes[field] for field in self._header(count, "the orders of the blocks")]
        if 0 in orders:
            raise InputError(f"block {orders.index(0) + 1} has the order 0")
        check_orders(order for order in orders if order > 1)
        return [-1 if order == 1 else order for order in orders]

    def _entries(self, n: int, orders: list[int]) -> _Entries:
        entries: _Entries = {}
        whole = self.wholes
        for fields in self.records:
            if len(fields) != 5:
                hint = "decimals take a point" if len(fields) == 6 else "SDPA's dense format is not read"
                raise InputError(f"{_ENTRY}, not {quoted(' '.join(fields))}; {hint}")
            k, block, i, j = whole[fields[0]], whole[fields[1]], whole[fields[2]], whole[fields[3]]
            if not 0 <= k <= n:
                raise InputError(f"there is no matrix {k}: they count from 0 to {n}")
            place = (block, i, j) if i <= j else (block, j, i)
            if place not in entries:
                _check_place(place, orders)
                self.first_lines.setdefault((block, i if orders[block - 1] < 0 else 0), self.line)
                entries[place] = {}
            elif k in entries[place]:
                hint = ": give one triangle only" if i != j else ""
                raise InputError(f"matrix {k} has a second entry at ({i}, {j}) of block {block}{hint}")
            entries[place][k] = self.numbers[fields[4]]
        if not entries:
            raise InputError("the file ends too soon and may be cut off: it has no entries")
        return entries

    def _constraints(self, entries: _Entries, orders: list[int], names: list[str]) -> list[Constraint]:
        matrices: dict[int, dict[tuple[int, int], Expr]] = {}
        found: dict[tuple[int, int], Constraint] = {}
        for (block, i, j), values in sorted(entries.items()):
            bound = values.pop(0, ZERO)
            linear = {names[k - 1]: value for k, value in values.items() if value is not ZERO}
            if not linear and bound is ZERO:
                continue
            if orders[block - 1] > 0:
                matrices.setdefault(block, {})[i - 1, j - 1] = Expr(bound and -bound, linear)
            else:
                name = f"block{block}" if orders[block - 1] == -1 else f"block{block}.{i}"
                found[block, i] = Constraint(
                    Expr(ZERO, linear), bound, None, name, self.first_lines[block, i]
                )
        for block, matrix in matrices.items():
            name, line = f"block{block}", self.first_lines[block, 0]
            found[block, 0] = MatrixInequality(
                Expr(), name=name, line=line, order=orders[block - 1], entries=matrix
            )
        return [found[place] for place in sorted(found)]

    def problem(self, file: str | None, name: str, guesses: Guesses) -> Problem:
        """The problem, called `name`."""
        n = self._count("the number of variables")
        lines = {"variables": self.line}
        orders = self._orders()
        costs = [self.numbers[field] for field in self._header(n, "the costs")]
        lines["objective"] = self.line
        entries = self._entries(n, orders)
        for k in sorted(set(range(1, n + 1)).difference(*entries.values())):
            cause = f"matrix {k} has no entries, so nothing constrains x{k}: the file may be cut off"
            guesses.note("no entries", cause, self.line)
        names = [f"x{k}" for k in range(1, n + 1)]
        return Problem(
            minimize=Expr(ZERO, {x: cost for x, cost in zip(names, costs, strict=True) if cost}),
            subject_to=self._constraints(entries, orders, names),
            variables=names,
            name=name,
            file=file,
            lines=lines,
        )


def _check_place(place: tuple[int, int, int], orders: list[int]) -> None:
    block, i, j = place
    if not 1 <= block <= len(orders):
        raise InputError(f"there is no block {block}: they count from 1 to {len(orders)}")
    order = abs(orders[block - 1])
    if i < 1 or j > order:
        raise InputError(f"({i}, {j}) is outside block {block}, whose rows count from 1 to {order}")
    if i != j and orders[block - 1] < 0:
        raise InputError(f"({i}, {j}) is off the diagonal, but block {block} is diagonal")


def read_sdpa(text: str, file: str | None, name: str, guesses: Guesses) -> Problem:
    """The problem in the clean text of a ``.dat-s`` file."""
    if not text.isascii():
        text = text.translate(PLAIN_SPACES | PLAIN_MINUS | PLAIN_QUOTES)
    if extension := _EXTENSION.search(text):
        cause = CONTINUOUS_ONLY if extension[1] == "INTEGER" else "a limit on the rank is not convex"
        line = text.count("\n", 0, extension.start()) + 1
        raise InputError(f"the file has a section *{extension[1]}: {cause}", line=line)
    reader = _Reader(text)
    try:
        return reader.problem(file, name, guesses)
    except InputError as error:
        raise error.at(None, reader.line) from None
