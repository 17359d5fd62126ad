"""Which columns of a rational matrix are independent."""

from functools import reduce
from typing import Any

from flint import fmpq_mat, fmpz, fmpz_mat, nmod_mat
from gmpy2 import next_prime

from ..errors import Rejected
from .elimination import SparseRow, eliminate, least_used

#: The most entries of a dense matrix whose rank is found exactly.
MOST_EXACT = 8 * 10**6
_PRIME_BITS = 59
#: With this many dependent columns, it is quicker to prove the rank than to write them in the others.
_MANY = 30


def reduced(matrix: Any) -> tuple[Any, list[int]]:
    """The reduced row echelon form of one of FLINT's matrices, and the column of each row's pivot."""
    echelon, rank = matrix.rref()
    pivots, j = [], 0
    for i in range(rank):
        while echelon[i, j] == 0:
            j += 1
        pivots.append(j)
    return echelon, pivots


def leading_columns(rows: list[SparseRow], *, limited: bool = True) -> list[int]:
    """Columns that span the others, for rows of FLINT's rationals. The rows are used up."""
    pivots, rest = eliminate(rows, least_used)
    left = [row for i in rest if (row := {j: c for j, c in rows[i].items() if c})]
    columns = sorted({j for row in left for j in row})
    if limited and len(left) * len(columns) > MOST_EXACT:
        raise Rejected("the linear forms are too many to find their rank")
    whole = []
    for row in left:
        scale = reduce(fmpz.lcm, {c.q for c in row.values()})
        whole.append([(row[j] * scale).p if j in row else 0 for j in columns])
    return [j for _, j in pivots] + [columns[k] for k in (_leading(whole) if whole else ())]


def _leading(rows: list[list[Any]]) -> list[int]:
    """The same for a dense matrix of integers."""
    matrix, prime = fmpz_mat(rows), next_prime(2**_PRIME_BITS)
    # Columns that are independent modulo a prime are independent, and that is far quicker to see.
    _, found = reduced(nmod_mat(matrix, int(prime)))
    spare = min(matrix.nrows(), matrix.ncols()) - len(found)
    if spare < _MANY:
        return reduced(fmpq_mat(matrix))[1] if spare else found
    # A larger minor is 0 if it is divisible by primes whose product exceeds Hadamard's bound.
    squares = sorted(fmpz(sum(c * c for c in row)).bit_length() for row in rows)
    for _ in range(sum(squares[-len(found) - 1 :]) // (2 * _PRIME_BITS)):
        prime = next_prime(prime)
        if nmod_mat(matrix, int(prime)).rank() > len(found):
            return reduced(fmpq_mat(matrix))[1]
    return found
