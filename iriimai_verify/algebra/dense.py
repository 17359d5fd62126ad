"""Exact algebra on dense symmetric matrices. Floats only propose; integers decide."""

from collections.abc import Mapping, Sequence
from typing import Any

from flint import fmpq_mat, fmpz_mat, nmod_mat
from gmpy2 import lcm, mpq, mpz, next_prime

Rows = Mapping[str, Mapping[str, Any]]

#: A Schur complement with fewer rows than this is simply computed.
_MANY = 30
#: The size of the primes in a proof of rank.
_PRIME_BITS = 59


def dense_negative_direction(rows: Rows) -> dict[str, Any] | None:
    """A vector d with dᵀ·A·d < 0, or None if A is positive semidefinite."""
    names = list(rows)
    scale = lcm(1, *{c.denominator for row in rows.values() for c in row.values()})
    d = _direction([[int(rows[a].get(b, 0) * scale) for b in names] for a in names])
    return None if d is None else {a: mpq(int(c)) for a, c in zip(names, d, strict=True)}


def _part(a: list[list[Any]], rows: Sequence[int], columns: Sequence[int]) -> Any:
    return fmpz_mat(len(rows), len(columns), [a[i][j] for i in rows for j in columns])


def _direction(a: list[list[Any]]) -> list[Any] | None:
    """The same for an integer matrix: prove a part definite, then test its exact Schur complement."""
    steps = []
    while (d := _plain_direction(a)) is None:
        live = [i for i in range(len(a)) if a[i][i]]
        if not live:
            return None
        pivots, d = _propose(a, live)
        if d is not None:
            break
        rest = sorted(set(live) - set(pivots))
        if not rest or (len(rest) >= _MANY and _rank_is_at_most(a, pivots, rest)):
            return None
        side = _part(a, pivots, rest)
        solution, scale = fmpq_mat(_part(a, pivots, pivots)).solve(fmpq_mat(side)).numer_denom()
        steps.append((len(a), pivots, rest, solution, scale))
        a = (_part(a, rest, rest) * scale - side.transpose() * solution).tolist()
    for size, pivots, rest, solution, scale in reversed(steps):
        entries = dict(zip(rest, (c * scale for c in d), strict=True))
        entries.update(zip(pivots, (-(solution * fmpz_mat(len(d), 1, d))).entries(), strict=True))
        d = [entries.get(i, 0) for i in range(size)]
    return d


def _rank_is_at_most(a: list[list[Any]], pivots: list[int], rest: list[int]) -> bool:
    """Whether the Schur complement of the pivots is 0, which is quicker to prove than to compute.

    Its entries are minors that border the pivots, over their determinant. A minor is 0 if it is
    divisible by primes whose product exceeds Hadamard's bound.
    """
    squares = {i: sum(a[i][j] ** 2 for j in pivots) + max(a[i][j] ** 2 for j in rest) for i in pivots + rest}
    bits = (
        sum(squares[i].bit_length() for i in pivots) + max(squares[i] for i in rest).bit_length()
    ) // 2 + 1
    matrix, prime = _part(a, pivots + rest, pivots + rest), mpz(2**_PRIME_BITS)
    for _ in range(bits // _PRIME_BITS + 1):
        prime = next_prime(prime)
        if nmod_mat(matrix, int(prime)).rank() > len(pivots):
            return False
    return True


def _plain_direction(a: list[list[Any]]) -> list[Any] | None:
    """A direction that shows a negative diagonal entry, or a zero one in a row that is not zero."""
    for i, row in enumerate(a):
        if row[i] < 0:
            return [int(k == i) for k in range(len(a))]
        if not row[i] and any(row):
            j = next(j for j, c in enumerate(row) if c)
            return [{i: -abs(a[j][j]) - 1, j: row[j]}.get(k, 0) for k in range(len(a))]
    return None


def _propose(a: list[list[Any]], live: list[int]) -> tuple[list[int], list[int] | None]:
    """Rows whose principal submatrix is proved definite, or else a direction proved negative."""
    import numpy as np
    from scipy.linalg import lapack, solve_triangular

    # Scale to a diagonal near 1. An entry beyond 4 then shows up as a negative eigenvalue.
    shift = {i: a[i][i].bit_length() // 2 for i in live}
    top = max(shift.values())

    def scaled(i: int, j: int) -> float:
        unit: int = 1 << (shift[i] + shift[j])
        return max(-4 * unit, min(4 * unit, int(a[i][j]))) / unit

    def integers(vector: Any, i: int) -> list[int]:
        return [int(c) << (top - shift[i]) for c in np.rint(vector * 2.0**52).tolist()]

    floats = np.array([[scaled(i, j) for j in live] for i in live])
    factor, order, rank, _ = lapack.dpstrf(floats, tol=1e-9)
    if rank < len(live):
        values, vectors = np.linalg.eigh(floats)
        if values[0] < 0:
            entries = {i: integers(vectors[k, :1], i)[0] for k, i in enumerate(live)}
            d = [entries.get(i, 0) for i in range(len(a))]
            if (fmpz_mat([d]) * fmpz_mat(a) * fmpz_mat([d]).transpose())[0, 0] < 0:
                return [], d
    while rank > 1:
        # If Wᵀ·A·W is strictly diagonally dominant, W is nonsingular and A is positive definite.
        pivots = [live[k - 1] for k in order[:rank]]
        inverse = solve_triangular(factor[:rank, :rank], np.eye(rank))
        if np.abs(inverse).max() < 1e100:
            w = fmpz_mat([integers(row, i) for row, i in zip(inverse, pivots, strict=True)])
            product = (w.transpose() * _part(a, pivots, pivots) * w).tolist()
            if all(2 * row[k] > sum(map(abs, row)) for k, row in enumerate(product)):
                return pivots, None
        rank //= 2
    return live[:1], None
