"""Two seeded smooth models. ``python smooth_models.py MODEL SIZE SOLVER`` solves one and prints the time."""

import json
import sys
from fractions import Fraction
from math import exp
from random import Random
from time import process_time

import iriimai_verify as iv


def values(n: int) -> list[Fraction]:
    """The outcomes of a distribution whose mean is to be 4."""
    random = Random(n)
    return [Fraction(random.randint(0, 1000), 100) for _ in range(n)]


def samples(m: int, n: int = 30) -> list[list[Fraction]]:
    """Normal features to three decimals, each row times its label of ±1, which a logistic model draws."""
    random = Random(m)
    truth, rows = [random.gauss(0, 0.4) for _ in range(n)], []
    for _ in range(m):
        row = [Fraction(round(random.gauss() * 1000), 1000) for _ in range(n)]
        chance = 1 / (1 + exp(-sum(a * w for a, w in zip(row, truth, strict=True))))
        rows.append(row if random.random() < chance else [-a for a in row])
    return rows


def by_iriimai(model: str, size: int) -> tuple[str, float, float]:
    """The status, the objective, and the seconds for 50 digits with the check."""
    x = list(iv.variables("x", size if model == "entropy" else 30))

    def form(row: list[Fraction]) -> object:
        return iv.total(a * v for a, v in zip(row, x, strict=True))

    if model == "entropy":
        equalities = [iv.total(x) == 1, form(values(size)) == 4]
        problem = iv.Problem(maximize=iv.total(-v * iv.log(v) for v in x), subject_to=equalities)
    else:
        problem = iv.Problem(minimize=iv.total(iv.log(1 + iv.exp(-form(row))) for row in samples(size)))
    iv.solve(iv.Problem(minimize=iv.exp(x[0]) - 2 * x[0]))  # loads the modules
    started = process_time()
    result = iv.solve(problem, digits=50)
    return result.status, float(result.objective), process_time() - started


def by_clarabel(model: str, size: int) -> tuple[str, float, float]:
    """The same in double precision, without the time in which CVXPY makes the cones."""
    import cvxpy as cp
    import numpy as np

    x = cp.Variable(size if model == "entropy" else 30)
    if model == "entropy":
        equalities = [cp.sum(x) == 1, np.array(values(size), dtype=float) @ x == 4]
        problem = cp.Problem(cp.Maximize(cp.sum(cp.entr(x))), equalities)
    else:
        problem = cp.Problem(cp.Minimize(cp.sum(cp.logistic(-np.array(samples(size), dtype=float) @ x))))
    data, chain, inverse = problem.get_problem_data(cp.CLARABEL, solver_opts={})
    started = process_time()
    found = chain.solve_via_data(problem, data, solver_opts={"max_threads": 1})
    seconds = process_time() - started
    problem.unpack_results(found, chain, inverse)
    return problem.status, float(problem.value), seconds


if __name__ == "__main__":
    name, count, solver = sys.argv[1:]
    print(json.dumps({"iriimai": by_iriimai, "clarabel": by_clarabel}[solver](name, int(count))))
