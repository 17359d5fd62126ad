"""Enclosures of the solutions of linear systems whose entries are balls.

Floats only propose an approximate inverse; balls decide. No one call into FLINT is long, so that a limit
or Ctrl-C is heard.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from typing import Any

from flint import arb, arb_mat, ctx

from ..errors import Rejected
from ..turns import precision
from .elimination import FEW_ROWS, SparseRow, back_substitute, eliminate

#: The most unknowns that may be left to dense algebra, which takes over 300 bytes an entry.
MOST_DENSE = 2000
#: The multiplications of one call.
_AT_ONCE = 4 * 10**7
#: Solves a dense square system for the columns of a matrix, or gives None.
DenseSolver = Callable[[Any, Any], Any]


def dense(rows: Sequence[SparseRow], columns: Sequence[int]) -> Any:
    """Those columns of the rows, as an ``arb_mat``."""
    zero = arb(0)
    return arb_mat(len(rows), len(columns), [row.get(j, zero) for row in rows for j in columns])


def slices(count: int, work: int) -> Iterator[slice]:
    """Ranges of rows that are quick to multiply, if each row takes `work` multiplications."""
    step = max(4, int(_AT_ONCE / max(work, 1) / (1 + ctx.prec / 512) ** 1.5))
    return (slice(start, start + step) for start in range(0, count, step))


def solve(rows: list[SparseRow], sides: int, kernel: DenseSolver, whole: int = 0) -> list[list[arb]] | None:
    """For each right-hand side -1, ..., -sides, the solution of a square system. The rows are used up.

    What sparse elimination leaves goes to `kernel`, and so does a system of up to `whole` rows. If the kernel
    encloses its solution, so does this, for every matrix within the balls, and each of those is regular.
    """
    n = len(rows)
    pivots, rest = eliminate(rows, _stable_choice(rows)) if n > max(FEW_ROWS, whole) else ([], list(range(n)))
    if len(rest) > MOST_DENSE:
        raise Rejected(f"a dense system in {len(rest):,} unknowns is too large to enclose")
    # Without room for the dense part, this raises MemoryError where FLINT would end the process.
    bytes((400 + ctx.prec // 2) * len(rest) ** 2)
    columns = sorted(set(range(n)) - {j for _, j in pivots})
    left = [rows[i] for i in rest]
    found = kernel(dense(left, columns), dense(left, range(-1, -1 - sides, -1)))
    if found is None:
        return None
    solutions = []
    for k in range(sides):
        known = {-1 - k: arb(-1)} | {j: found[place, k] for place, j in enumerate(columns)}
        back_substitute(rows, pivots, known)
        solutions.append([known[j] for j in range(n)])
    return solutions


def _stable_choice(rows: Sequence[SparseRow]) -> Callable[[SparseRow, Mapping[int, Sized]], int | None]:
    """Pivots that exclude 0, and are not small beside the rest of their row once the columns are scaled."""
    largest: dict[int, arb] = {}
    for row in rows:
        for j, entry in row.items():
            size = entry.abs_upper()
            if j not in largest or size > largest[j]:
                largest[j] = size

    def choose(row: SparseRow, users: Mapping[int, Sized]) -> int | None:
        sizes = {
            j: (entry.abs_lower() / largest[j]).mid() for j, entry in row.items() if j >= 0 and entry != 0
        }
        least = max(sizes.values(), default=arb(0)) / 64
        fit = (j for j, size in sizes.items() if size > least or len(users[j]) == 1)
        return min(fit, key=lambda j: len(users[j]), default=None)

    return choose


def by_arb(matrix: Any, right: Any) -> Any:
    """Arb's own enclosure, which holds at any condition number but takes one long call."""
    found = matrix.solve(right, nonstop=True, algorithm="precond")
    if not all(entry.is_finite() for entry in found.entries()):
        # Arb's test fails on unknowns of very different sizes.
        scale = arb_mat(matrix.nrows(), matrix.nrows())
        for j, column in enumerate(matrix.transpose().tolist()):
            scale[j, j] = (1 / max(entry.abs_upper() for entry in column)).mid()
        found = scale * (matrix * scale).solve(right, nonstop=True, algorithm="precond")
    return found if all(entry.is_finite() for entry in found.entries()) else None


def by_inverse(matrix: Any, right: Any) -> Any:
    """An enclosure for one right-hand side b by Krawczyk's test, if the matrix A is well conditioned.

    For any R, if R·b + (I - R·A)·X lies strictly inside the box X, then A is regular and X holds A⁻¹·b.
    """
    n = matrix.nrows()
    if n <= FEW_ROWS:
        return by_arb(matrix, right)
    import numpy as np

    with np.errstate(all="ignore"):
        floats = np.array(matrix.entries(), dtype=float).reshape(n, n)
        across, down = np.ones(n), np.ones((n, 1))
        for _ in range(6):
            down /= np.sqrt(abs(floats * across * down).max(axis=1, keepdims=True))
            across /= np.sqrt(abs(floats * across * down).max(axis=0))
        try:
            inverse = np.linalg.inv(floats * across * down) * across[:, None] * down.T
        except np.linalg.LinAlgError:
            return None
    if not np.isfinite(inverse).all():
        return None
    with precision(min(ctx.prec, 100)):
        parts = list(slices(n, n * n))
        blocks = [arb_mat(inverse[part].tolist()) for part in parts]
        products = [block * matrix for block in blocks]
    for part, product in zip(parts, products, strict=True):
        for i in range(product.nrows()):
            product[i, part.start + i] -= 1
    shift = [entry for block in blocks for entry in (block * right).entries()]

    def image(box: list[arb]) -> list[arb]:
        column = arb_mat(n, 1, box)
        errors = (entry for product in products for entry in (product * column).entries())
        return [entry - error for entry, error in zip(shift, errors, strict=True)]

    reach = max((entry / scale).abs_upper() for entry, scale in zip(shift, across.tolist(), strict=True))
    radii = [((2 * reach if reach > 0 else arb(1)) * scale).mid() for scale in across.tolist()]
    box = image([arb(0, 1) * radius for radius in radii])
    if not all(abs(entry) < radius for entry, radius in zip(box, radii, strict=True)):
        return None
    for _ in range(6):
        box = image(box)
    return arb_mat(n, 1, box)
