"""The random models of `random_models`, with matrix variables, matrix inequalities and spectral atoms.

``python -m tests.adapters.random_semidefinite FIRST LAST`` tries those seeds, and counts how they end.
"""

import cvxpy as cp
import numpy as np

from tests.adapters.random_models import AFFINE, CONCAVE, CONVEX, Trees, campaign


class MatrixTrees(Trees):
    cone_chance = 0.7

    def variable(self):
        if self.chance(0.5):
            return super().variable()
        kind = self.pick(["PSD", "PSD", "NSD", "symmetric", None])
        value = np.array([[2.0, 0.5], [0.5, 1]]) * (-1 if kind == "NSD" else 1)
        return cp.Variable((2, 2), value=value, **({kind: True} if kind else {}))

    def matrix(self, rows, columns, depth=0):
        return cp.reshape(self.fitted(self.tree(AFFINE, depth), rows * columns), (rows, columns), "F")

    def symmetric(self, depth=0, *, always=True):
        """Unless it is `always` so, it may be symmetric only at the planted point."""
        n = self.pick([1, 2, 2, 3])
        M = self.matrix(n, n, depth)
        if always or self.chance(0.7):
            return M + M.T
        return M + M.T + np.eye(n, k=1) * (M[0, 0] - M[0, 0].value)

    def definite(self, M):
        least = np.linalg.eigvalsh(M.value + M.value.T)[0] / 2
        return M + np.eye(M.shape[0]) * np.ceil(max(0.5 - least, 0))

    def atoms(self, curvature, depth):
        def any_matrix():
            return self.matrix(self.pick([1, 2, 3]), self.pick([2, 2, 3, 5]), depth)

        def stack():
            M = self.symmetric(depth, always=False)
            return M if self.chance(0.8) else cp.stack([M, -M])

        def summed(atom):
            M = self.symmetric(depth, always=False)
            return atom(M, min(self.pick([0.5, 1.5, 2]), M.shape[0]))

        def fraction():
            P = self.definite(self.symmetric(depth, always=False))
            return cp.matrix_frac(self.matrix(P.shape[0], self.pick([1, 2]), depth), P)

        convex = [
            lambda: cp.lambda_max(stack()),
            lambda: summed(cp.lambda_sum_largest),
            lambda: cp.sigma_max(any_matrix()),
            lambda: cp.normNuc(any_matrix()),
            lambda: cp.tr_inv(self.definite(self.symmetric(depth))),
            fraction,
        ]
        concave = [
            lambda: cp.lambda_min(stack()),
            lambda: summed(cp.lambda_sum_smallest),
            lambda: cp.log_det(self.definite(self.symmetric(depth))),
        ]
        if curvature == AFFINE or self.chance(0.35):
            return super().atoms(curvature, depth)
        return {CONVEX: convex, CONCAVE: concave}[curvature]

    def cone(self):
        M = self.definite(self.matrix(2, 2) if self.chance(0.4) else self.symmetric())
        return self.pick([M >> 0, -M << 0, M >> np.eye(M.shape[0]) / 4, cp.stack([M, 2 * M]) >> 0])


if __name__ == "__main__":
    campaign(MatrixTrees)
