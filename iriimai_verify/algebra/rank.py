"""Which columns of a rational matrix are independent."""

from collections.abc import Iterable
from typing import Any

from flint import fmpq_mat, nmod, nmod_mat

from ..errors import Rejected
from .elimination import FEW_ROWS, SparseRow, eliminate, least_used

#: The most entries of a dense matrix whose rank is found exactly.
MOST_EXACT = 8 * 10**6
_PRIME = 2**31 - 1


def reduced(matrix: Any) -> tuple[Any, list[int]]:
    """The reduced row echelon form of one of FLINT's matrices, and the column of each row's pivot."""
    echelon, rank = matrix.rref()
    pivots, j = [], 0
    for i in range(rank):
        while echelon[i, j] == 0:
            j += 1
        pivots.append(j)
    return echelon, pivots


def leading_columns(rows: list[SparseRow]) -> list[int]:
    """Columns that span the others, for rows of FLINT's rationals. The rows are used up."""
    pivots, rest = eliminate(rows, least_used)
    left = [row for i in rest if (row := {j: c for j, c in rows[i].items() if c})]
    columns = sorted({j for row in left for j in row})
    if len(left) * len(columns) > MOST_EXACT:
        raise Rejected("the linear forms are too many to find their rank")
    found, place = [j for _, j in pivots], {j: k for k, j in enumerate(columns)}
    entries = [(i, place[j], c) for i, row in enumerate(left) for j, c in row.items()]
    if (most := min(len(left), len(columns))) > FEW_ROWS and all(c.q % _PRIME for _, _, c in entries):
        # Columns that are independent modulo a prime are independent, and that is far quicker to see.
        residues = ((i, k, nmod(c.p, _PRIME) / c.q) for i, k, c in entries)
        if len(leading := _leading(nmod_mat(len(left), len(columns), _PRIME), residues)) == most:
            return found + [columns[k] for k in leading]
    return found + [columns[k] for k in _leading(fmpq_mat(len(left), len(columns)), entries)]


def _leading(matrix: Any, entries: Iterable[tuple[int, int, Any]]) -> list[int]:
    """The first independent columns of a zero matrix, once it is given these entries."""
    for i, k, c in entries:
        matrix[i, k] = c
    return reduced(matrix)[1]
