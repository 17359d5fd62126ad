"""Seeded nonlinear problems whose verdict, and optimum, hold by construction.

Every curved part is 0 with gradient 0 at the planted point, so the linear parts alone decide the
optimality conditions there, or the contradiction, and they are exact rationals.
"""

import random
from fractions import Fraction

from iriimai_verify.model.expression import total, variable
from iriimai_verify.model.functions import exp, log, logcosh, norm, softplus, sqrt, xlogx
from iriimai_verify.model.problem import Problem
from tests.solver.linear.planted import Planted, dot

QUADRATIC = [lambda u, v: u * u, lambda u, v: u * u + v * v]
CURVED = [
    *QUADRATIC,
    lambda u, v: exp(u) - 1 - u,
    lambda u, v: softplus(u) - log(2) - u / 2,
    lambda u, v: logcosh(u),
    lambda u, v: u**4,
    lambda u, v: u - log(1 + u),
    lambda u, v: xlogx(1 + u) - u,
    lambda u, v: 1 + Fraction("0.64") * u - (1 + u) ** Fraction("0.64"),
    lambda u, v: (1 + u) ** Fraction(-1, 2) - 1 + u / 2,
    lambda u, v: sqrt(1 + u * u + v * v) - 1,
    lambda u, v: log(exp(u) + exp(v)) - log(2) - (u + v) / 2,
]


class _Builder:
    def __init__(self, seed, sizes):
        self.random = rng = random.Random(seed)
        self.n = rng.randint(*sizes)
        self.spread = rng.choice([0, 0, 3, 6])
        self.curves = rng.choice([QUADRATIC, CURVED, CURVED])
        denominator = rng.choice([1, 7, 10**45 + 9])
        self.names = [f"x{j}" for j in range(self.n)]
        #: x - x*, each coordinate in its own unit.
        self.offsets = [
            variable(name) * self.scale()
            - Fraction(rng.randint(-5 * denominator, 5 * denominator), denominator)
            for name in self.names
        ]
        #: A direction into the feasible set, or the ray.
        self.direction = [Fraction(rng.choice([-2, -1, 1, 2, 3])) for _ in range(self.n)]

    def scale(self):
        return Fraction(10) ** self.random.randint(-self.spread, self.spread)

    def vector(self, slope=None):
        """Random coefficients, with that slope along the direction if one is given."""
        a = [Fraction(self.random.choice([0, self.random.randint(-5, 5)])) for _ in range(self.n)]
        if self.n > 6:
            a = [c if self.random.random() < 8 / self.n else Fraction(0) for c in a]
        if slope is not None:
            j = self.random.randrange(self.n)
            a[j] += (slope - dot(a, self.direction)) / self.direction[j]
        return a

    def form(self, a):
        return total(offset * c for offset, c in zip(self.offsets, a, strict=True))

    def bowl(self, least=0, slope=None):
        """A convex function that is flat at x*, and constant along the direction if the slope is 0."""
        parts = []
        for _ in range(self.random.randint(least, 2)):
            u, v = (self.form(self.vector(slope)) / self.random.choice([1, 4]) for _ in range(2))
            parts.append(
                self.random.choice(self.curves)(u, v) * self.random.randint(1, 3) if u.variables else 0
            )
        return total(parts)

    def inactive(self):
        rows = [
            self.form(self.vector()) + self.bowl() - self.random.randint(1, 9)
            for _ in range(self.random.randint(0, 3))
        ]
        for offset in self.offsets:
            rows += [
                sign * offset - self.random.randint(1, 20) for sign in (1, -1) if self.random.random() < 0.3
            ]
        return rows

    def equalities(self):
        return [self.vector(0) for _ in range(self.random.choice([0, 0, 1, 2]))]

    def problem(self, objective, rows, equalities):
        """Minimise the objective with rows ≤ 0, written in one of many ways."""
        rng, constraints = self.random, []
        rows = rows + rng.sample(rows, min(len(rows), rng.choice([0, 0, 2])))
        for a in equalities:
            u = self.form(a)
            if rng.random() < 0.3:
                rows += [u, -u]
            else:
                constraints += [u * self.scale() == 0 for _ in range(rng.choice([1, 1, 2]))]
        constraints += [
            row * self.scale() <= 0 if rng.random() < 0.5 else -row * self.scale() >= 0 for row in rows
        ]
        rng.shuffle(constraints)
        sign = rng.choice([1, -1]) * self.scale()
        sense = {"minimize" if sign > 0 else "maximize": objective * sign}
        return Problem(**sense, subject_to=constraints, variables=self.names), sign

    def optimal(self):
        rng, rows = self.random, self.inactive()
        gradient, equalities = [Fraction(0)] * self.n, self.equalities()
        pulls = [(rng.randint(-3, 3), a) for a in equalities]
        for _ in range(rng.randint(0, self.n + 2)):
            a = self.vector(-rng.randint(1, 5))
            pulls.append((rng.choice([0, 1, 2, Fraction(7, 3), Fraction(1, 1000)]), a))
            rows.append(self.form(a) + self.bowl())
        for y, a in pulls:
            gradient = [g - y * c for g, c in zip(gradient, a, strict=True)]
        value = Fraction(rng.randint(-50, 50), 7)
        problem, sign = self.problem(self.form(gradient) + self.bowl() + value, rows, equalities)
        return Planted(problem, "optimal", value * sign)

    def infeasible(self):
        rng, equalities = self.random, self.equalities()
        normals = [self.vector() for _ in range(rng.randint(0, 3))]
        weights = [rng.randint(1, 4) for _ in normals + equalities]
        last = [-dot(weights, [a[j] for a in normals + equalities]) for j in range(self.n)]
        margin = Fraction(10) ** rng.choice([0, 0, -3, -12, -30])
        rows = [self.form(a) + self.bowl() for a in normals] + [self.form(last) + self.bowl(1) + margin]
        objective = self.form(self.vector()) + self.bowl()
        return Planted(self.problem(objective, rows + self.inactive(), equalities)[0], "infeasible", None)

    def unbounded(self):
        rng = self.random

        def fading():
            u = self.form(self.vector(-1))
            return rng.choice([0, 0, exp(u) - 1, softplus(u) - 1]) if self.curves is CURVED else 0

        rows = [
            self.form(self.vector(-rng.randint(0, 2))) + self.bowl(slope=0) + fading() - rng.randint(1, 9)
            for _ in range(rng.randint(0, 5))
        ]
        u = self.form(self.vector(1))
        fall = rng.choice([-u, -u, -log(1 + u), -sqrt(1 + u)]) if self.curves is CURVED else -u
        objective = fall + self.bowl(slope=0) + fading()
        return Planted(self.problem(objective, rows, self.equalities())[0], "unbounded", None)


#: Norms less a tangent plane at 0: at the apex with room or with none, and away from it, where they are
#: linear along a segment.
NORMS = [
    lambda u, v: norm([u, v]) - u / 2 + v / 3,
    lambda u, v: norm([u, v, u + v]),
    lambda u, v: norm([u, v]) - (3 * u + 4 * v) / 5,
    lambda u, v: norm([u + 3, v + 4]) - 5 - (3 * u + 4 * v) / 5,
    lambda u, v: norm([u - 12, v + 5]) - 13 + (12 * u - 5 * v) / 13,
    lambda u, v: u * u,
]


class _NormBuilder(_Builder):
    """Sums of norms, in which some coordinates are shared among two or three variables."""

    def __init__(self, seed, sizes):
        super().__init__(seed, sizes)
        self.curves, self.limits, self.has_ray = NORMS, [], False
        for j in range(self.n):
            for k in range(self.random.choice([0, 0, 1, 2])):
                self.names.append(f"x{j}_{k}")
                twin = variable(self.names[-1])
                self.offsets[j] += twin * self.offsets[j].linear[f"x{j}"]
                self.limits += self.random.choice([[], [-twin], [-twin, twin - 3]])

    def bowl(self, least=0, slope=None):
        """Level along the direction, since a norm's slope at its apex could block that way in."""
        return total(_Builder.bowl(self, least, 0) for _ in range(self.random.randint(1, 2)))

    def problem(self, objective, rows, equalities):
        if self.random.random() < 0.7 and not self.has_ray:
            objective += total(_Builder.bowl(self, 1) for _ in range(3))
        return super().problem(objective, rows + self.limits, equalities)

    def unbounded(self):
        self.has_ray = True
        return super().unbounded()


def planted_norms(seed):
    """The same with sums of norms and repeated columns."""
    return planted(seed, (2, 6), _NormBuilder)


def planted(seed, sizes=(1, 6), kind=_Builder):
    """The problem of that seed, which is neither an LP nor a QP. `sizes` bounds its variables."""
    for attempt in range(100):
        builder = kind(seed * 100 + attempt, sizes)
        case = (builder.optimal, builder.optimal, builder.optimal, builder.infeasible, builder.unbounded)[
            seed % 5
        ]()
        if case.problem.kind in ("QCQP", "smooth", "nonsmooth"):
            return case
    raise AssertionError("the builder makes only linear constraints")
