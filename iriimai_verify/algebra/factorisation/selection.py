"""A heavy basis among the columns of (A, I), by Gaussian elimination in floats.

Each row takes the column where its entry times the column's weight is about the largest. The elimination
is sparse while that is cheap, and dense for the rows that are left.
"""

from heapq import heappop, heappush

import numpy as np

from ..arrays import Array
from ..elimination import pivot, users_of
from ..sparse import Sparse, assembled
from .budget import SolveBudget

#: The least pivot, where the largest entry of each row is about 1.
_LEAST_PIVOT = 1e-7
#: What cancellation leaves of an entry is dropped below this share.
_NOISE = 1e-12
#: For the sake of sparsity, a pivot may have this share of the best score.
_THRESHOLD = 0.25
#: A matrix with no more places than this is dense from the start.
_SMALL = 150_000
#: The dense part keeps this many of the heaviest columns for each row, and works on this many rows at once.
_WIDTH, _PANEL = 4, 48


def heavy_basis(matrix: Sparse, weights: Array, budget: SolveBudget) -> Array:
    """A mask of the chosen columns. One of weight 0 is chosen only from I, for a row that has no other."""
    m, n = matrix.shape
    whole = assembled((m, n + m), (0, 0, matrix), (0, n, Sparse.from_diagonal(np.ones(m))))
    whole = whole.where(weights[whole.columns] > 0)
    chosen, left = np.zeros(n + m, bool), np.ones(m, bool)
    if m * (n + m) > max(_SMALL, 10 * len(whole.values)):
        whole = _sparsely(whole, weights.tolist(), chosen, left, budget)
    rows = np.flatnonzero(left)
    live = np.where(np.bincount(whole.columns, minlength=n + m), weights, 0)
    columns = np.argsort(-live, kind="stable")[: min(np.count_nonzero(live), _WIDTH * len(rows) + 1000)]
    wanted = np.isin(np.arange(n + m), columns)
    budget.reserve(16 * len(rows) * len(columns), "choosing its active set")
    found = _densely(whole.part(left, wanted).dense(), weights[wanted], weights[n + rows], budget)
    chosen[np.flatnonzero(wanted)[found[found >= 0]]] = True
    chosen[n + rows[found < 0]] = True
    return chosen


def _sparsely(
    matrix: Sparse, weights: list[float], chosen: Array, left: Array, budget: SolveBudget
) -> Sparse:
    """Make the cheap pivots, mark them in `chosen` and `left`, and return the rows that are left."""
    m, n = matrix.shape[0], matrix.shape[1] - matrix.shape[0]
    rows = dict(enumerate(matrix.to_rows()))
    users = users_of(rows.items())
    # Each row waits with the work that its pivot took when it was last looked at.
    queue = [(0, i) for i in range(m)]
    while queue:
        budget.poll()
        expected, i = heappop(queue)
        row = rows[i]
        least = _LEAST_PIVOT * max(1, max(map(abs, row.values()), default=0))
        scores = {j: abs(a) * weights[j] for j, a in row.items() if abs(a) > least}
        good = _THRESHOLD * max(scores.values(), default=0)
        j = min((j for j, s in scores.items() if s >= good), key=lambda j: len(users[j]), default=n + i)
        work = len(row) * (len(users[j]) - 1)
        if work > 2 * expected:
            heappush(queue, (work, i))
            continue
        if work > 300 + 2 * len(rows) + len(rows) ** 2 / 400:
            break
        chosen[j], left[i] = True, False
        # The column of I has no other entry, and one of weight 0 is not stored.
        row.setdefault(j, 1.0)
        users[j].add(i)
        pivot(rows, users, i, j, _NOISE)
        del rows[i]
    rest = Sparse.from_rows([rows.get(i, {}) for i in range(m)], n + m)
    return rest.with_values(rest.values.astype(float))


def _densely(work: Array, weights: Array, own: Array, budget: SolveBudget) -> Array:
    """The column for each row, or -1 if its own column of I, of weight `own`, scores best."""
    found = np.full(len(work), -1)
    for start in range(0, len(work) if work.size else 0, _PANEL):
        budget.poll()
        panel, below = work[start : start + _PANEL], work[start + _PANEL :]
        for i, row in enumerate(panel):
            sizes = abs(row)
            scores = np.where(sizes > _LEAST_PIVOT * max(1, sizes.max()), sizes * weights, 0)
            j = scores.argmax()
            if scores[j] > own[start + i]:
                found[start + i], pivot_row = j, row / row[j]
                touched = panel[:, j].nonzero()[0]
                panel[touched] -= panel[touched, j, None] * pivot_row
                panel[i] = pivot_row
        columns = found[start : start + _PANEL]
        below -= below[:, columns[columns >= 0]] @ panel[columns >= 0]
    return found
