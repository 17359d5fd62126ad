"""Seeded random problems of any size. ``python -m benchmarks.problems KIND N`` solves one."""

import json
import sys
from dataclasses import replace
from fractions import Fraction
from random import Random

from iriimai_verify import Problem, problem_from_matrices, softplus, solve, total, variables
from iriimai_verify.model.expression import Expr

KINDS = ("LP", "QP", "QCQP", "smooth", "dense LP")


def sparse_problem(kind: str, n: int) -> Problem:
    """n variables in a box, and n more constraints on six variables each: 2n constraints in all."""
    random, x = Random(n), list(variables("x", n))

    def number() -> Fraction:
        return Fraction(random.randint(-999, 999), 100)

    def form(terms: int) -> Expr:
        return total(number() * v for v in random.sample(x, terms))

    objective = [form(n)]
    if kind != "LP":
        objective += [softplus(form(3) / 4) if kind == "smooth" else form(3) ** 2 / 100 for _ in range(n)]
    curved = n // 10 if kind in ("QCQP", "smooth") else 0
    rows = [(form(3) + form(3) ** 2 if i < curved else form(6)) <= 1 + abs(number()) for i in range(n)]
    box = [replace(v >= -10, upper=Fraction(10)) for v in x]
    return Problem(minimize=total(objective), subject_to=rows + box)


def dense_qcqp(n: int = 30, m: int = 10) -> Problem:
    """A dense convex quadratic objective on the intersection of m ellipsoids."""
    random, x = Random(n), list(variables("x", n))

    def form() -> Expr:
        return total(random.randint(-9, 9) * v for v in x)

    def bowl() -> Expr:
        return total(form() ** 2 for _ in range(n)) / (30 * n)

    return Problem(minimize=bowl() + 3 * form(), subject_to=[bowl() + form() <= 10 for _ in range(m)])


def dense_lp(n: int) -> Problem:
    """2n dense constraints on n free variables, with all the digits of floats."""
    random = Random(n)
    rows = [[random.gauss() for _ in range(n)] for _ in range(2 * n)]
    cost = [-sum(column) for column in zip(*rows, strict=True)]
    return problem_from_matrices(cost, A_ub=rows, b_ub=[random.random() for _ in rows])


if __name__ == "__main__":
    kind, size = sys.argv[1], int(sys.argv[2])
    print(
        json.dumps(
            {"status": solve(dense_lp(size) if kind == "dense LP" else sparse_problem(kind, size)).status}
        )
    )
