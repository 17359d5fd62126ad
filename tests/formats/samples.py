"""Small files, and a description of a problem that tests can compare."""

TOML = """\
# A comment with "quotes", [brackets] and an é
variables = ["x", "y"]
minimize = "x^2 - 0.1*y"
optimum = -2.5e-1
start = { x = 0, y = "1/2" }
subject_to = [
  "x + y <= 1",  # another
  "-1 <= y <= 2",
  { floor = "x >= -3" },
]
"""

MPS = """\
* A comment with an é
NAME          SAMPLE   with more words
ROWS
 L  LIMIT
 N  COST
 G  FLOOR
 E  SUM
COLUMNS
    X         COST                1.   LIMIT               .5
    X         SUM      -.100000e+01
    Y         COST               0.1   FLOOR                2
    Y         SUM                  1
RHS
    RHS       LIMIT                4   COST                 7
RANGES
    RNG       LIMIT              2.5
BOUNDS
 UP BND       X                    3
 MI BND       Y
QUADOBJ
    X         X                    2
    X         Y                    1
    Y         Y                    3
ENDATA
"""

LP = """\
\\ A comment with an é
\\Problem name: SAMPLE
Minimize
 COST: X + 0.1 Y - 7 + [ 2 X ^ 2 + 2 X * Y
   + 3 Y ^ 2 ] / 2
Subject To
 LIMIT: 1.5 <= .5 X <= 4
 FLOOR: 2 Y >= 0
 SUM: - X + Y = 0
Bounds
 X <= 3
 -inf <= Y
End
"""

BY_HIGHS = """\
\\ File written by HiGHS .lp file handler
max
 obj: +3 1 -1 2.5 +2
 1e3 +1 7x +4 + [ -2 1 * 1  ]/2
st
 1: +1 1 +1.5e-05 2.5 >= +6
 2r: -1 7x +1 1e3 = +0
 empty: <= +1
bounds
 1 <= 4
 -3 <= 2.5
 2 <= 7x <= 5
 1e3 free
end
"""

SDPA = """\
"A comment with an é
* and another
2 = mDIM
2 = nBLOCK
(2, -3) = bLOCKsTRUCT
{1, 2.5}
0 1 1 2 -1
1 1 1 1 1
2 1 2 2 0.1
0 2 3 3 -4e0
1 2 3 3 -1
"""

SAMPLES = {"toml": TOML, "mps": MPS, "lp": LP, "sdpa": SDPA}


def toml(objective="x", *constraints, names=("x", "y", "z")):
    rows = ", ".join(f"'{constraint}'" for constraint in constraints)
    return f"variables = {list(names)}\nminimize = '{objective}'\nsubject_to = [{rows}]\n"


def constraints_of(problem):
    return {constraint.name: repr(constraint) for constraint in problem.constraints}


def content(problem):
    """All that a problem says, apart from its name and where it was read. Constants go to the bounds."""
    constraints = [
        (
            c.name,
            (c.body - c.body.constant).key,
            *(None if b is None else b - c.body.constant for b in (c.lower, c.upper)),
        )
        for c in problem.constraints
    ]
    premises = problem.start, problem.optimum and problem.optimum.key, problem.harmonic_constant
    matrices = [(c.order, {at: u.key for at, u in c.entries.items()}) for c in problem.matrix_inequalities]
    return problem.variables, problem.sense, problem.objective.key, constraints, matrices, premises
