"""SDPA-GMP on an LP, in a process of its own because it can crash: ``python -m benchmarks.sdpa FILE``.

The last line printed is JSON with the time of the solver's call alone, and its objective.
"""

import ctypes
import json
import re
import sys
import tempfile
from fractions import Fraction
from math import gcd, lcm
from pathlib import Path
from time import process_time

from iriimai_verify import Problem, load
from iriimai_verify.model.numbers import parse_number, ratio_text

Row = dict[int, Fraction]
#: The column of a row that holds its constant.
CONSTANT = -1
OPTIONS = {
    "mpfPrecision": 400,
    "epsilonStar": 1e-50,
    "epsilonDash": 1e-50,
    "lambdaStar": 1e8,
    "lowerBound": -1e30,
    "upperBound": 1e30,
    "maxIteration": 1000,
    "numThreads": 1,
    "print": "no",
    "yPrint": "%+.70Fe",
}


def standard_form(problem: Problem) -> tuple[Row, list[Row], int]:
    """The objective, the rows that must be 0, and the number of variables, which are all at least 0."""
    rows: list[Row] = []
    size = 0

    def between(lower: Fraction | None, upper: Fraction | None) -> Row:
        nonlocal size
        if lower is not None and lower == upper:
            return {CONSTANT: lower}
        first, one = size, Fraction(1)
        size += 2 if (lower is None) == (upper is None) else 1
        if lower is None:
            return {first: one, first + 1: -one} if upper is None else {first: -one, CONSTANT: upper}
        if upper is not None:
            rows.append({first: one, first + 1: one, CONSTANT: lower - upper})
        return {first: one, CONSTANT: lower}

    bounds = {c.name: (c.lower, c.upper) for c in problem.constraints}
    images = {name: between(*bounds.get(f"bounds({name})", (None, None))) for name in problem.variables}

    def combined(weights: dict[str, Fraction], start: Row) -> Row:
        for name, weight in weights.items():
            for j, a in images[name].items():
                start[j] = start.get(j, 0) + weight * a
        return start

    for c in problem.constraints:
        if not c.name.startswith("bounds("):
            rows.append(combined(c.body.linear, {j: -a for j, a in between(c.lower, c.upper).items()}))
    return combined(problem.minimand.linear, {CONSTANT: problem.minimand.constant}), rows, size


def whole(row: Row) -> tuple[dict[int, int], Fraction]:
    """A row in integers, which survive SDPA's input of doubles, and the factor that it took."""
    factor = Fraction(
        lcm(*(a.denominator for a in row.values())), gcd(*(a.numerator for a in row.values())) or 1
    )
    return {j: int(a * factor) for j, a in row.items()}, factor


def independent(rows: list[dict[int, int]], size: int) -> list[dict[int, int]]:
    """A largest set of independent rows."""
    from flint import nmod_mat

    columns = nmod_mat(size, len(rows), 2**61 - 1)
    for i, row in enumerate(rows):
        for j in row.keys() - {CONSTANT}:
            columns[j, i] = row[j]
    echelon, rank = columns.rref()
    return [rows[next(i for i in range(k, len(rows)) if echelon[k, i])] for k in range(rank)]


def main(file: str) -> None:
    import numpy as np
    import sdpap
    from scipy.sparse import csc_matrix

    problem = load(file)
    objective, rational_rows, size = standard_form(problem)
    constant = objective.pop(CONSTANT)
    cost, factor = whole(objective)
    rows = independent([whole(row)[0] for row in rational_rows], size)
    table = np.zeros((len(rows) + 1, size + 1))
    for i, row in enumerate([*rows, cost]):
        table[i, list(row)] = [float(a) for a in row.values()]
    A, b, c = csc_matrix(table[:-1, :-1]), -table[:-1, -1], table[-1, :-1]
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "result")
        started = process_time()
        sdpap.solve(
            A, b, c, sdpap.SymCone(l=size), sdpap.SymCone(f=len(rows)), {**OPTIONS, "sdpaResult": str(report)}
        )
        seconds = process_time() - started
        ctypes.CDLL(None).fflush(None)
        # Only the vector of multipliers is printed in full, so the objective is computed from that.
        printed = re.findall(r"xVec\s*=\s*{(.*?)}", report.read_text())[-1].split(",")
    value = sum(
        -row[CONSTANT] * parse_number(y) for row, y in zip(rows, printed, strict=True) if CONSTANT in row
    )
    print(
        "\n"
        + json.dumps(
            {"seconds": seconds, "objective": ratio_text(problem.sign * (value / factor + constant))}
        )
    )


if __name__ == "__main__":
    main(sys.argv[1])
