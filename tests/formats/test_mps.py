import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from iriimai_verify.errors import InputError
from iriimai_verify.formats import dumps, loads
from tests.formats.samples import MPS, constraints_of, content
from tests.model.strategies import examples

pytestmark = pytest.mark.filterwarnings("error")


def small(rest="", kind="L", head=""):
    """Seven lines, after `head` and before `rest`."""
    return f"NAME\n{head}ROWS\n N obj\n {kind} r\nCOLUMNS\n x obj 1 r 1\n y r 2\n{rest}\nENDATA\n"


def read(text):
    return loads(text, "mps")


def test_the_sample():
    problem = read(MPS)
    assert (problem.name, problem.variables) == ("SAMPLE", ("X", "Y"))
    assert repr(problem.objective) == "X^2 + X*Y + 1.5*Y^2 + X + 0.1*Y - 7"
    assert constraints_of(problem) == {
        "LIMIT": "1.5 <= 0.5*X <= 4",
        "FLOOR": "2*Y >= 0",
        "SUM": "-X + Y == 0",
        "bounds(X)": "0 <= X <= 3",
    }
    assert [constraint.line for constraint in problem.constraints] == [4, 6, 7, 18]
    assert problem.lines["objective"] == 20
    assert content(loads(dumps(problem))) == content(problem)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: re.sub(" +", "\t", text),
        lambda text: re.sub("(?m)^ +", "", text),
        lambda text: re.sub("(?m)^(?=[^*])", "  ", text),
        lambda text: re.sub("(?m)^[A-Z]+$|^ [A-Z]+ ", lambda match: match[0].lower(), text),
        lambda text: re.sub("RHS   |RNG   |BND   ", " " * 6, text),
        lambda text: text.replace("\n", "  \n\n* remark\n") + "Remarks after the end\n",
        lambda text: text.replace("  3\n", "  3   $ remark\n"),
        lambda text: text.replace("SUM                  1", "SUM                  1   $remark"),
        lambda text: text.replace("    X         SUM", "              SUM"),
        lambda text: re.sub("(?m)^ .*", lambda match: match[0].ljust(72) + "CARD0010", text),
        lambda text: text.replace("-.100000e+01", "−1.0D0").replace(" ", "\u00a0"),
        lambda text: text.replace("QUADOBJ", "QSECTION COST"),
        lambda text: text.replace("QUADOBJ", "QMATRIX\n Y X 1"),
        lambda text: text.replace("RHS\n", " M 'MARKER' 'INTORG'\n M 'MARKER' 'INTEND'\nRHS\nRANGES\nRHS\n"),
    ],
)
def test_another_layout_is_the_same_problem(change):
    assert change(MPS) != MPS
    assert content(read(change(MPS))) == content(read(MPS))


def test_names_may_hold_blanks_in_fixed_columns():
    problem = read(MPS.replace("FLOOR", "F 1 2").replace(" X  ", " X 1").replace("RHS    ", "RHS 1  "))
    assert problem.variables == ("X 1", "Y")
    assert constraints_of(problem)["F 1 2"] == "2*Y >= 0"
    assert content(loads(dumps(problem))) == content(problem)


def test_a_set_a_row_and_a_column_may_share_a_name():
    rows = "ROWS\n N 0\n G 1\n L bounds(1)\n"
    problem = read(rows + "COLUMNS\n 1 0 1 1 2\nRHS\n 1 1 3\nBOUNDS\n UP 1 1 4\nENDATA")
    assert constraints_of(problem) == {"1": "2*1 >= 3", "bounds(1)": "0 <= 0", "bounds(1)'": "0 <= 1 <= 4"}


@pytest.mark.parametrize(
    ("head", "sense"),
    [("OBJSENSE\n MAX\n", "maximize"), ("OBJSENSE MAXIMIZE\n", "maximize"), ("OBJSENSE\nmin\n", "minimize")],
)
def test_objsense(head, sense):
    problem = read(small("RHS\n s obj 2", head=head))
    assert (problem.sense, repr(problem.objective)) == (sense, "x - 2")


@pytest.mark.parametrize(
    ("kind", "width", "bounds"),
    [
        *[("G", width, (5, 7)) for width in ("2", "-2")],
        *[("L", width, (3, 5)) for width in ("2", "-2")],
        *[("E", "2", (5, 7)), ("E", "-2", (3, 5)), ("E", "0", (5, 5)), ("L", "0", (5, 5))],
        *[("L", "1e30", (None, 5)), ("E", "1e30", (5, None)), ("E", "-inf", (None, 5))],
    ],
)
def test_ranges(kind, width, bounds):
    row = read(small(f"RANGES\n s r {width}\nRHS\n s r 5", kind)).constraints[0]
    assert (row.lower, row.upper) == bounds


@pytest.mark.parametrize(
    ("lines", "meaning"),
    [
        ("", "x >= 0"),
        ("UP b x 4", "0 <= x <= 4"),
        ("UP b x 0", "x == 0"),
        ("LO x -1", "x >= -1"),
        ("FX b x 2.5", "x == 2.5"),
        ("FR b x", None),
        ("FR b x 0", None),
        ("FR x 0", None),
        ("MI b x", None),
        ("UP b x 4;MI b x", "x <= 4"),
        ("UP b x 4;PL b x", "x >= 0"),
        ("UP b x -1;LO b x -2", "-2 <= x <= -1"),
        ("LO b x 0;UP b x -1", "0 <= x <= -1"),
        ("LO b x -1e30;UP b x Infinity", None),
        ("UP b x 1e29", "0 <= x <= 1e29"),
    ],
)
def test_bounds(lines, meaning):
    problem = read(small("BOUNDS\n " + lines.replace(";", "\n ")))
    assert constraints_of(problem).get("bounds(x)") == meaning


def test_a_quadratic_row_has_no_half():
    problem = read(small("RHS\n s r 1\nQCMATRIX r\n x x 3\n x y 1\n y x 1"))
    assert constraints_of(problem)["r"] == "3*x^2 + 2*x*y + x + 2*y <= 1"


def test_no_objective_and_an_infinite_right_hand_side():
    problem = read("ROWS\n L r\nCOLUMNS\n x r 1\nRHS\n s r 1e31\nENDATA")
    assert (repr(problem.objective), constraints_of(problem)) == ("0", {"bounds(x)": "x >= 0"})


@pytest.mark.parametrize(
    ("text", "warning", "name", "meaning"),
    [
        (small("BOUNDS\n UP b x -1"), "line 9: 'x' has a negative upper bound", "bounds(x)", "x <= -1"),
        (small("RHS\n a r 1\n b r 2\n b obj 3"), "line 10: RHS has several sets", "r", "x + 2*y <= 1"),
        (small("BOUNDS\n UP a x 1\n UP b x 2"), "BOUNDS has several sets", "bounds(x)", "0 <= x <= 1"),
        (small("RHS\n s r 1", "N"), "line 4: the objective is 'obj'", "r", None),
        ("*SENSE:Maximize\n" + small(), "is minimised", "r", "x + 2*y <= 0"),
    ],
)
def test_a_choice_comes_with_a_warning(text, warning, name, meaning):
    with pytest.warns(UserWarning, match=warning) as caught:
        problem = read(text)
    assert (len(caught), constraints_of(problem).get(name), repr(problem.objective)) == (1, meaning, "x")


def test_objname_picks_the_objective():
    with pytest.warns(UserWarning, match="such as 'obj'"):
        assert repr(read(small(kind="N", head="OBJNAME\n r\n")).objective) == "x + 2*y"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (small(" M 'MARKER' 'INTORG'\n n r 1"), 9, "'n' is an integer variable"),
        *[(small(f"BOUNDS\n {kind} b y 1"), 9, f"(bound {kind})") for kind in ("BV", "LI", "UI", "SC")],
        (small("BOUNDS\n BV y"), 9, "'y' is binary"),
        (small("SOS\n S1 s"), 8, "SOS section is not supported"),
        (small(" z rr 1"), 8, "unknown row 'rr'; did you mean 'r'?"),
        (small(" z r one"), 8, "'one' is not a number"),
        (small(" z r 1,5"), 8, "decimals take a point"),
        (small(" z r nan"), 8, "not a number"),
        (small(" z r"), 8, "a line of COLUMNS has"),
        (small(" y r 2"), 8, "two entries"),
        (small("RHS\n s r 1\n s r 2"), 10, "two values"),
        (small("RHS\n s r -1e30"), 4, "would have to be infinite"),
        (small("BOUND\n UP b x 1"), 8, "unknown section 'BOUND'; did you mean 'BOUNDS'?"),
        (small("BOUNDS\n UP b w 1"), 9, "unknown column 'w'"),
        (small("BOUNDS\n UP b x"), 9, "needs a column and a value"),
        (small("BOUNDS\n XX b x 1"), 9, "type of a bound"),
        (small("QUADOBJ\n x y 1\n y x 1"), 10, "one triangle"),
        (small("QMATRIX\n x x 1\n x y 1"), 10, "not symmetric"),
        (small("QUADOBJ\n x x 1\nQMATRIX\n y y 1"), 10, "second quadratic part"),
        (small("QCMATRIX r\n x x 1", "E"), 8, "equality must be linear"),
        (small(kind="X"), 4, "type of a row"),
        (small(kind="L obj\n L"), 4, "two rows are named 'obj'"),
        (small(head="OBJSENSE\n UP\n"), 3, "MIN or MAX"),
        (small() + "QUADOBJ\n x x 1\nENDATA", 10, "after ENDATA"),
        ("ROWS\n N obj\nCOLUMNS\nENDATA", 4, "no columns"),
        ("<html>\n", 1, "begins with NAME or ROWS"),
        (MPS.replace("FLOOR", "F 1 2").replace("  2.5", "2.5.1"), 16, "'2.5.1' is not a number"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_fault_has_its_line_and_cause(text, line, cause):
    with pytest.raises(InputError, match=re.escape(cause)) as caught:
        read(text)
    assert caught.value.line == line


def test_a_file_cut_anywhere_is_refused():
    for end in range(MPS.index("NAME") + 4, len(MPS) - 1):
        with pytest.raises(InputError, match="cut off") as caught:
            read(MPS[:end])
        assert caught.value.line == MPS[:end].rstrip().count("\n") + 1


numerals = st.builds(
    "{}{}{}".format,
    st.sampled_from(["", "+", "-"]),
    st.sampled_from(["0", "7.", ".05", "12.50", "003"]),
    st.sampled_from(["", "e0", "E+01", "e-3", "e-300"]),
)


@examples(60)
@given(st.lists(st.tuples(numerals, numerals), min_size=1, max_size=3), st.booleans())
def test_entries_are_read_exactly_in_either_format(columns, fixed):
    names = [f"C {j}" if fixed else f"a_long_column_name_{j}" for j in range(len(columns))]
    lines = [
        f"    {n:8}  {'OBJ':8}  {c:>12}   {'R':8}  {a:>12}" for n, (c, a) in zip(names, columns, strict=True)
    ]
    problem = read("\n".join(["ROWS", " N  OBJ", " G  R", "COLUMNS", *lines, "ENDATA"]))
    assert list(problem.variables) == names
    for k, function in enumerate([problem.objective, problem.constraints[0].body]):
        written = {name: Fraction(column[k]) for name, column in zip(names, columns, strict=True)}
        assert function.linear == {name: value for name, value in written.items() if value}
