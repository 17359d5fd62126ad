"""Gaussian elimination on sparse rows of any kind of number, for as long as it is cheaper than a dense one.

A row maps columns to entries. Negative columns are right-hand sides, which are never pivots.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from heapq import heapify, heappop, heappush
from typing import Any

SparseRow = dict[int, Any]
#: Gives the column of a row's pivot, or None to leave the row. It is told which rows use each column.
Choice = Callable[[SparseRow, Mapping[int, Sized]], int | None]

#: So few rows are left to dense algebra.
FEW_ROWS = 40
#: How many operations of dense algebra take as long as one here.
_SLOWER = 60


def users_of(rows: Iterable[tuple[int, SparseRow]]) -> dict[int, set[int]]:
    """For each column, the numbers of the rows that have an entry in it."""
    users: dict[int, set[int]] = defaultdict(set)
    for i, row in rows:
        for j in row:
            users[j].add(i)
    return users


def pivot(rows: Any, users: dict[int, set[int]], i: int, j: int, noise: Any = 0) -> SparseRow:
    """Clear column j with row i, and take both out of `users`. Gives the multiple taken from each other row.

    In floats, an entry that cancels down to the share `noise` is dropped like an exact 0.
    """
    row, multiples = rows[i], {}
    for k in row:
        users[k].remove(i)
    others = [(k, entry) for k, entry in row.items() if k != j]
    for target in users.pop(j):
        changed = rows[target]
        multiples[target] = factor = changed.pop(j) / row[j]
        for k, entry in others:
            if k not in changed:
                changed[k] = -factor * entry
                users[k].add(target)
            elif (rest := changed[k] - factor * entry) == 0 or (
                noise and abs(rest) <= noise * abs(changed[k])
            ):
                del changed[k]
                users[k].remove(target)
            else:
                changed[k] = rest
    return multiples


def eliminate(
    rows: list[SparseRow], choose: Choice, *, to_the_end: bool = False
) -> tuple[list[tuple[int, int]], list[int]]:
    """Change the rows in place, shortest first. Gives the pivots (row, column) and the rows that are left."""
    users = users_of(enumerate(rows))
    queue = [(len(row), i) for i, row in enumerate(rows)]
    heapify(queue)
    pivots: list[tuple[int, int]] = []
    while len(queue) > (0 if to_the_end else FEW_ROWS):
        length, i = heappop(queue)
        row = rows[i]
        if len(row) > length:
            heappush(queue, (len(row), i))
            continue
        if (j := choose(row, users)) is None:
            continue
        if not to_the_end and (len(row) - 1) * (len(users[j]) - 1) * _SLOWER > len(queue) * len(users):
            break
        pivot(rows, users, i, j)
        pivots.append((i, j))
    done = {i for i, _ in pivots}
    return pivots, [i for i in range(len(rows)) if i not in done]


def least_used(row: SparseRow, users: Mapping[int, Sized]) -> int | None:
    """The choice for exact numbers: any entry but 0, where it changes fewest rows."""
    return min((j for j, entry in row.items() if j >= 0 and entry), key=lambda j: len(users[j]), default=None)


def back_substitute(rows: Sequence[SparseRow], pivots: Sequence[tuple[int, int]], known: SparseRow) -> None:
    """Add the pivots' unknowns to `known`, so that each row adds up to 0. A column left out counts as 0."""
    for i, j in reversed(pivots):
        row = rows[i]
        known[j] = -sum(entry * known[k] for k, entry in row.items() if k != j and k in known) / row[j]
