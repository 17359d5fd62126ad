"""The linear system of an iteration: a Newton step that keeps to the equations Ax - s = b.

With a diagonal H from the barrier, the step (u, u_s) and the prices λ of the rows solve

    (H_x + weight·Q)·u + Aᵀλ = g_x,    H_s·u_s - λ = g_s,    A·u - u_s = r.

An equality has no s. Eliminating u_s leaves a quasi-definite matrix with the sparsity of A and Q.
"""

import numpy as np

from ...algebra.arrays import Array
from ...algebra.factorisation.symmetric import Symmetric
from ...algebra.sparse import Sparse, assembled
from ...errors import Stalled
from ..monitor import Monitor

#: The relative shifts of the diagonal that allow dependent rows: where Cholesky's method applies, and
#: where the order of the pivots is left open. Iterative refinement takes them out again.
_SHIFT, _OPEN_SHIFT = 1e-14, 1e-10
#: The relative residual that is good enough for a Newton direction.
_ACCURACY, _MOST_REFINEMENTS = 1e-7, 3


class Projection:
    """The system for the matrices A and Q. `slack` marks the rows that have an s."""

    def __init__(self, a: Sparse, q: Sparse | None, slack: Array, monitor: Monitor) -> None:
        (m, n), self._q, self._slack = a.shape, q, np.flatnonzero(slack)
        self.change(a)
        blocks, coupled = [(0, n, a.T)], np.zeros(n, bool)
        self._q_diagonal, self._q_above = np.zeros(n), np.zeros(0)
        if q is not None:
            above = q.where(q.rows < q.columns)
            self._q_diagonal, self._q_above = q.diagonal(), above.values
            blocks.append((0, 0, above))
            coupled[q.rows[q.rows != q.columns]] = True
        #: Whether the inequalities are eliminated first, as suits many rows on few variables.
        self.by_rows = len(self._slack) > n
        if self.by_rows:
            first = np.append(np.zeros(n, bool), slack & _short(a))
        else:
            first = np.append(~coupled & _short(a.T), np.zeros(m, bool))
        self._first = first
        second = (np.arange(n + m) < n) == self.by_rows
        self._system = Symmetric(assembled((n + m, n + m), *blocks), first, second, monitor)

    def change(self, a: Sparse) -> None:
        """Go on with other numbers in the places of A."""
        self._a, self._squares = a, a.with_values(a.values**2)

    def solve(self, h: Array, weight: float, g: Array, r: Array) -> tuple[Array, Array]:
        """The steps and the prices for the columns of g and r. Raises Stalled."""
        a, q, (m, n), slack = self._a, self._q, self._a.shape, self._slack
        # 1/H_s, which is 0 for an equality.
        inverse = np.zeros(m)
        inverse[slack] = 1 / h[n:]
        right = np.vstack([g[:n], r])
        right[n + slack] += g[n:] / h[n:, None]
        diagonal, shift, sizes = self._diagonal(h[:n] + weight * self._q_diagonal, inverse)
        solve = self._system.factorise(diagonal + shift, np.append(a.values, weight * self._q_above))
        own, scale = np.append(h[:n], -inverse)[:, None], sizes[:, None] ** -0.5

        def residual(v: Array) -> tuple[Array, Array]:
            left = right - own * v - np.vstack([a.T @ v[n:], a @ v[:n]])
            if q is not None:
                left[:n] -= weight * (q @ v[:n])
            return left, abs(left * scale).max(0)

        solved = solve(right)
        (left, error), enough = residual(solved), _ACCURACY * abs(right * scale).max(0)
        # Only the first two columns make the direction. A third corrects drift, and may be rough.
        for _ in range(_MOST_REFINEMENTS):
            if (error <= enough)[:2].all():
                break
            trial = solved + solve(left)
            trial_left, trial_error = residual(trial)
            better, much_better = trial_error < error, trial_error < error / 4
            solved, left = np.where(better, trial, solved), np.where(better, trial_left, left)
            error = np.fmin(trial_error, error)
            if not much_better[:2].any():
                break
        if not np.isfinite(solved).all():
            raise Stalled
        return np.vstack([solved[:n], (g[n:] + solved[n + slack]) / h[n:, None]]), solved[n:]

    def _diagonal(self, columns: Array, inverse: Array) -> tuple[Array, Array, Array]:
        """The diagonal, its shift, and the size of each unknown's pivot if the others came first."""
        n, squares, first = len(columns), self._squares, self._first
        if self.by_rows:
            column_sizes = columns + squares.T @ (first[n:] / np.where(first[n:], inverse, 1))
            row_sizes = squares @ (1 / column_sizes)
            shift = np.append(_SHIFT / 10 * column_sizes, np.where(first[n:], 0, -_OPEN_SHIFT * row_sizes))
        else:
            column_sizes, parts = columns, squares @ (np.array([first[:n], ~first[:n]]) / columns).T
            row_sizes = parts.sum(1)
            shift = np.append(np.zeros(n), -(parts @ [_SHIFT, _OPEN_SHIFT]))
        empty = row_sizes + inverse == 0
        return (
            np.append(columns, -inverse - empty),
            shift,
            np.append(column_sizes, row_sizes + inverse + empty),
        )


def _short(matrix: Sparse) -> Array:
    """The rows whose elimination does not fill the matrix much more than that of the others does."""
    counts = matrix.lengths
    return counts <= 40 + 10 * counts.sum() / max(1, len(counts))
