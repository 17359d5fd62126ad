"""Seeded semidefinite programs whose verdict and optimum hold by construction.

Each matrix is made in a basis in which the planted primal and dual matrices are diagonal, and is then hidden
by a congruence.
"""

import random
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from iriimai_verify import Problem, total, variables
from iriimai_verify.model.constraint import MatrixInequality
from iriimai_verify.model.expression import Expr, as_expr

KINDS = [
    "regular",
    "degenerate",
    "no primal interior",
    "no dual interior",
    "mixed",
    "infeasible",
    "unbounded",
    "regular",
    "gapped",
    "weakly infeasible",
]


class Planted(NamedTuple):
    kind: str
    problem: Problem
    status: str
    optimum: Fraction | None


class _Builder:
    def __init__(self, seed):
        self.random = rng = random.Random(seed)
        self.x = list(variables("x", rng.randint(1, 6)))
        spread = rng.choice([0, 0, 2])
        #: x - x*, each coordinate in its own unit.
        self.d = [
            v * Fraction(10) ** rng.randint(-spread, spread) - Fraction(rng.randint(-9, 9), 3) for v in self.x
        ]
        self.constraints, self.cost = [], []

    def form(self, density=0.6):
        return total(d * self.random.randint(-4, 4) for d in self.d if self.random.random() < density)

    def symmetric(self, k):
        matrix = np.empty((k, k), object)
        for i in range(k):
            for j in range(i + 1):
                matrix[i, j] = matrix[j, i] = self.form()
        return matrix

    def require(self, matrix):
        """A congruent matrix is semidefinite."""
        k, rng = len(matrix), self.random
        t = np.eye(k, dtype=int).astype(object)
        for _ in range(rng.choice([0, k, 2 * k]) * (k > 1)):
            i, j = rng.sample(range(k), 2)
            t[i] += t[j] * rng.choice([-1, 1, 2])
        hidden = t @ matrix @ t.T * Fraction(10) ** rng.choice([0, 0, -2, 3])
        entries = {(i, j): as_expr(hidden[i, j]) for i in range(k) for j in range(i, k)}
        self.constraints.append(MatrixInequality(Expr(), order=k, entries=entries))

    def complementary(self, kind):
        """A matrix that is diagonal at x*, with the cost that a complementary diagonal dual gives."""
        rng = self.random
        k = rng.randint(2, 5)
        matrix, rank = self.symmetric(k), rng.randint(0, k - 1)
        (inward,) = variables("w")
        for i in range(k):
            matrix[i, i] += rng.randint(1, 5) if i < rank else inward * rng.randint(1, 3)
        if kind == "no primal interior":
            matrix[-1, -1] = Expr()
            for j in range(k):
                matrix[j, -1] = matrix[-1, j] = matrix[-1, j] * (j == 0 and rank > 0)
        if kind == "no dual interior" and rank:
            matrix[0, 0] += variables("free")[0]
        for i in range(rank, k):
            self.cost.append(matrix[i, i] * rng.choice([0, 1, 2] if kind == "degenerate" else [1, 2, 3]))
        self.require(matrix)

    def optimal(self, kind):
        rng = self.random
        for _ in range(rng.randint(1, 3)):
            self.complementary(kind)
        if kind == "mixed":
            u, v, w = (self.form(1) for _ in range(3))
            self.constraints += [u == 0, v * v <= 1 + w]
            self.cost += [rng.randint(-2, 2) * u, w * w]
        value = Fraction(rng.randint(-50, 50), 7)
        if kind == "gapped":
            a, b = variables("a b")
            self.require(np.array([[0, a, 0], [a, b, 0], [0, 0, a + rng.randint(1, 3)]], object))
            self.cost.append(a)
        return "optimal", value

    def infeasible(self, kind):
        k = self.random.randint(2, 5)
        matrix = self.symmetric(k)
        if kind == "weakly infeasible":
            matrix[0, 0], matrix[0, 1], matrix[1, 0], matrix[1, 1] = Expr(), 1, 1, variables("free")[0]
        else:
            rank = self.random.randint(1, k)
            margin = Fraction(10) ** self.random.choice([0, 0, -3, -12])
            matrix[0, 0] = -total(matrix[i, i] for i in range(1, rank)) - margin
        self.require(matrix)
        self.cost.append(self.form())
        return "infeasible", None

    def unbounded(self):
        k, (ray,) = self.random.randint(2, 5), variables("ray")
        matrix = self.symmetric(k)
        for i in range(k):
            matrix[i, i] += 1 + ray * self.random.randint(0, 2)
        self.require(matrix)
        self.cost += [self.form(), -ray]
        return "unbounded", None


def planted(seed):
    """The problem of that seed."""
    builder, kind = _Builder(seed), KINDS[seed % len(KINDS)]
    if "infeasible" in kind:
        status, optimum = builder.infeasible(kind)
    else:
        status, optimum = builder.unbounded() if kind == "unbounded" else builder.optimal(kind)
    sign = builder.random.choice([1, -1])
    objective = total([*builder.cost, optimum or 0]) * sign
    names = {name: None for f in (*builder.x, objective, *builder.constraints) for name in f.variables}
    sense = {"minimize" if sign > 0 else "maximize": objective}
    problem = Problem(**sense, subject_to=builder.constraints, variables=list(names))
    return Planted(kind, problem, status, None if optimum is None else optimum * sign)
