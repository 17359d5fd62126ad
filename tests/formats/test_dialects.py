"""Files as Gurobi and SCIP write them, and files with slips, have the optimum that was meant or a warning."""

from fractions import Fraction
from pathlib import Path

import pytest

from iriimai_verify import load, loads, solve
from tests.formats.samples import constraints_of

pytestmark = pytest.mark.filterwarnings("error")
FILES = Path(__file__).with_name("files")

BY_GUROBI = """\
\\ Model m
\\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  x + 2 y[b-c,-2] + T-shirt + 1e-05 p_2020-01
   + 7 Constant + [ - 2 x ^2 ] / 2
Subject To
 flow_OD-0: x + y[b-c,-2] >= 1
 dup: x - T-shirt <= 10
 A->B: x <= 70
 empty: <= 1
 dup: x + [ x ^2 + x * T-shirt ] <= 40
Lazy Constraints 2
 x <= 80
Bounds
 -infinity <= T-shirt <= -1
 Constant = 1
End
"""

BY_SCIP = """\
\\ SCIP STATISTICS
\\   Problem name     : m
Maximize
 Obj: +1 x +2 v[12:00] -1 T-shirt +7
Subject to
 a b+c:d: +1 x -2 1st
 +1 T-shirt <= +11
 2nd: + [ +1.5 x * x +1 x * T-shirt ] <= +40
Bounds
 x free
 -2 <= T-shirt <= -1
 0 <= 1st <= 4
End
"""


@pytest.mark.parametrize(
    ("name", "optimum"), [("hyphen_in_a_row.lp", 1), ("duplicate_rows.lp", 3), ("split_diagonal.mps", -2)]
)
def test_a_file_from_another_solver_has_its_optimum(name, optimum):
    result = solve(load(FILES / name), digits=20)
    assert result.status == "optimal" and result.lower <= optimum <= result.upper


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("hyphen_in_a_variable.lp", "line 2: 'T-shirt'"),
        ("parentheses.lp", r"line 4: '\(x'"),
        ("decimal_comma.lp", "line 2: ',5x'"),
        ("semicolon.lp", "line 2: 'y;'"),
        ("bounds_colon.lp", "line 5: 'Bounds'"),
    ],
)
def test_a_slip_is_named_with_its_place(name, place):
    with pytest.warns(UserWarning) as caught:
        problem = load(FILES / name)
    assert str(caught[0].message) == problem.warnings[0]
    with pytest.raises(UserWarning, match=place):
        load(FILES / name)


def test_gurobi_leaves_signs_in_names_and_repeats_them():
    problem = loads(BY_GUROBI, "lp")
    linear = {"x": 1, "y[b-c,-2]": 2, "T-shirt": 1, "p_2020-01": Fraction("1e-5"), "Constant": 7}
    assert (problem.objective.linear, problem.objective.quadratic) == (linear, {("x", "x"): -1})
    rows = constraints_of(problem)
    assert list(rows)[:6] == ["flow_OD-0", "dup", "A->B", "empty", "dup#5", "c6"]
    assert (rows["c6"], rows["bounds(T-shirt)"]) == ("x <= 80", "T-shirt <= -1")
    assert "'T-shirt' is read as one name, as Gurobi wrote it" in problem.warnings[1]


@pytest.mark.parametrize("added", ["x-z", "z+x"])
def test_a_sum_typed_into_such_a_file_is_not_taken_for_a_name_in_silence(added):
    with pytest.warns(UserWarning, match="line 9: '.*' is read as one name, as Gurobi wrote it"):
        loads(BY_GUROBI.replace("x <= 70", f"{added} <= 70"), "lp")


def test_gurobi_may_write_a_variable_that_looks_like_a_number():
    with pytest.warns(UserWarning, match="line 3: a number alone is read as a constant"):
        loads(BY_GUROBI.replace("7 Constant", "7 Constant + 3"), "lp")


def test_scip_leaves_blanks_and_digits_in_names():
    problem = loads(BY_SCIP, "lp")
    assert (problem.objective.linear, problem.objective.constant) == (
        {"x": 1, "v[12:00]": 2, "T-shirt": -1},
        7,
    )
    first, second = problem.constraints[:2]
    assert (first.name, first.body.linear, first.upper) == ("a b+c:d", {"x": 1, "1st": -2, "T-shirt": 1}, 11)
    assert (second.name, second.body.quadratic) == ("2nd", {("x", "x"): 1.5, ("T-shirt", "x"): 1})


def test_entries_of_a_quadratic_row_add_up():
    text = (FILES / "split_diagonal.mps").read_text()
    assert constraints_of(loads(text, "mps"))["q"] == "x^2 <= 4"
    with pytest.warns(UserWarning, match="the two entries for '.' and '.' are added"):
        problem = loads(text.replace("ENDATA", " x y 1\n y x 1\n" * 2 + "ENDATA"), "mps")
    assert constraints_of(problem)["q"] == "x^2 + 4*x*y <= 4"


def test_scip_may_file_a_quadratic_part_under_the_wrong_row():
    text = "* SCIP STATISTICS\n" + (FILES / "split_diagonal.mps").read_text().replace(" L q", " L q\n L q_1")
    with pytest.warns(UserWarning, match="line 11: this QCMATRIX may belong to 'q_1'"):
        loads(text, "mps")
