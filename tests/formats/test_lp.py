import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from iriimai_verify.errors import InputError
from iriimai_verify.formats import loads
from tests.formats.samples import BY_HIGHS, LP, MPS, constraints_of, content
from tests.model.strategies import examples

pytestmark = pytest.mark.filterwarnings("error")


def small(rows="r: x + 2 y <= 4", rest="", objective="x"):
    """The objective is on line 2, the rows begin on line 4, and `rest` after them."""
    return f"Minimize\n{objective}\nSubject To\n{rows}\n{rest}\nEnd\n"


def read(text):
    return loads(text, "lp")


def test_the_sample_is_the_problem_of_the_mps_sample():
    problem = read(LP)
    assert content(problem) == content(loads(MPS, "mps"))
    assert (problem.name, [c.line for c in problem.constraints]) == ("SAMPLE", [7, 8, 9, 11])


@pytest.mark.parametrize(
    "change",
    [
        lambda text: re.sub("(?m)^ .*", lambda match: match[0].replace(" ", ""), text),
        lambda text: text.replace(" ", "\t ").replace("Problem\t name", "Problem name"),
        lambda text: re.sub("(?m)^[A-Z].*", lambda match: match[0].upper(), text),
        lambda text: (
            text.replace("Minimize\n", "min").replace("Subject To\n", "s.t.").replace("Bounds\n", "bound")
        ),
        lambda text: text.replace("Subject To", "such that").replace(" SUM", "Lazy Constraints\n SUM"),
        lambda text: text.replace("<=", "<").replace(">=", "=>").replace(" = ", " == "),
        lambda text: text.replace("\n", " \\ remark: End\n\n"),
        lambda text: text.replace("2 Y >= 0", "\n+\n2\nY\n>=\n-\n0"),
        lambda text: text.replace("2 Y >= 0", "Y + 1 + 1 * Y + X - X >= 1"),
        lambda text: text.replace("1.5 <= .5 X <= 4", "4 >= 1/2 X >= 15e-1"),
        lambda text: text.replace("+ [ 2 X ^ 2 + 2 X * Y", "- [ -2 X² - Y * X ] / 2 + [ X * Y"),
        lambda text: text.replace("X <= 3", "3 >= X >= 0").replace("-inf <= Y", "Y Free"),
        lambda text: text.replace("End", "General\nBinaries\nSemi-Continuous\nSOS\nEnd"),
    ],
)
def test_another_layout_is_the_same_problem(change):
    assert change(LP) != LP
    assert content(read(change(LP))) == content(read(LP))


@pytest.mark.parametrize(
    "name",
    ["gen", "bin", "end", "st", "min", "free", "e1", "E", "x[1,a-b]", "x('a',_1)", "~r_1", ".a", "a/b", "θ"],
)
def test_a_name_may_be_odd_or_a_keyword(name):
    text = f"max\n o: 2 {name} + y\nst\n {name}: y <= 1\n {name} + y <= 3\nbounds\n {name} <= 2\nend"
    problem = read(text)
    assert (problem.variables, problem.objective.linear[name], problem.warnings) == ((name, "y"), 2, ())
    assert [(c.name, c.upper) for c in problem.constraints][:3] == [
        (name, 1),
        ("c2", 3),
        (f"bounds({name})", 2),
    ]


@pytest.mark.parametrize(
    ("lines", "meaning"),
    [
        ("x <= 4", "0 <= x <= 4"),
        ("x >= -1", "x >= -1"),
        ("-1 <= x", "x >= -1"),
        ("x = 2.5", "x == 2.5"),
        ("x free", None),
        ("-INF <= x <= +Infinity", None),
        ("-1e30 <= x <= 1e+100", None),
        ("x <= 2e30", "0 <= x <= 2e30"),
        ("x <= -1\nx >= -2", "-2 <= x <= -1"),
        ("x free\nx <= 3", "x <= 3"),
    ],
)
def test_bounds(lines, meaning):
    assert constraints_of(read(small(rest=f"Bounds\n{lines}"))).get("bounds(x)") == meaning


def test_rows_without_a_name_a_term_or_a_limit():
    rows = "x >= 1\n-x >= -5\nc1: <= 2\n0 >= -3\nx <= inf\n2 <= x\nq: [ x^2 ] - y <= 0"
    problem = read(small(rows, objective=""))
    assert repr(problem.objective) == "0"
    assert list(constraints_of(problem).items())[:-2] == [
        *{"c1'": "x >= 1", "c2": "-x >= -5", "c1": "0 <= 2", "c4": "0 >= -3"}.items(),
        *{"c6": "x >= 2", "q": "x^2 - y <= 0"}.items(),
    ]


def test_highs_writes_names_that_are_numbers():
    problem = read(BY_HIGHS)
    assert problem.variables == ("1", "2.5", "1e3", "7x")
    objective = problem.objective
    assert (objective.linear, objective.constant) == ({"1": 3, "2.5": -1, "1e3": 2, "7x": 1}, 4)
    assert objective.quadratic == {("1", "1"): -1}
    limits = {c.name: (c.lower, c.upper) for c in problem.constraints[3:]}
    assert limits == {"bounds(1)": (0, 4), "bounds(2.5)": (-3, None), "bounds(7x)": (2, 5)}
    assert problem.warnings == ("line 10: '1' is taken as the variable, and the other as its bound",)


@pytest.mark.parametrize(
    ("text", "warning", "objective"),
    [
        (
            small(rest="Bounds\nx <= -1"),
            "line 6: 'x' has a negative upper bound, and its lower bound stays 0",
            "x",
        ),
        (small(objective="[ 4 x^2 ]"), "line 2: the objective's [ ] has no / 2", "4*x^2"),
        (small(objective="x/2"), "line 2: 'x/2' is read as one name", "x/2"),
        (
            small(objective="x\n\\* constant term = -7 *\\"),
            "line 3: the objective has the constant -7",
            "x - 7",
        ),
        ("\\* m *\\\n" + small(objective="y + 2x"), "line 3: '2x' is read as a coefficient", "y + 2*x"),
        (small(rest="Bounds\ncots <= 1", objective="cost"), "did you mean 'cost'?", "cost"),
        (small(objective="3 T-shirt"), "line 2: 'T-shirt' is read as a difference", "3*T - shirt"),
        (small(objective="week-1 + x"), "line 2: 'week-1' is read as a difference", "week + x - 1"),
        (small(objective="2 (x)"), "line 2: '(x)' is read as one name, since an LP file has no par", "2*(x)"),
        (small(objective="1,5x"), "line 2: ',5x' is read as one name, since a number has", ",5x"),
        (small(objective="1'000x"), "nothing between its thousands", "'000x"),
        (
            small(objective="x + y;"),
            "line 2: 'y;' is read as one name, since an LP file has no punc",
            "x + y;",
        ),
        (small(rest="Bounds\nx,y <= 1", objective="x,y"), "no punctuation", "x,y"),
        (small("x!= 1"), "line 4: 'x!' is read as one name", "x"),
        (small(objective="abs(x)"), "no functions", "abs(x)"),
        (small(objective="|x|"), "no functions", "|x|"),
        (small(objective="x/y"), "no division", "x/y"),
        (small(objective="2×x"), "no such sign", "2*×x"),
        (small(objective="x + inf"), "only finite numbers", "x + inf"),
        (small("e1 <= 1", objective="2e1 + x"), "line 2: '2e1' is read as a number", "x + 20"),
        (small(rest="Bounds:\nx <= 1"), "line 5: 'Bounds' is read as the name of a row", "x"),
    ],
)
def test_a_guess_comes_with_a_warning(text, warning, objective):
    with pytest.warns(UserWarning, match=re.escape(warning)) as caught:
        problem = read(text)
    assert (repr(problem.objective), problem.warnings) == (objective, (str(caught[0].message),))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (small(rest="Generals\n x"), 6, "'x' is an integer variable"),
        (small(rest="Binary y"), 5, "'y' is binary"),
        (small(rest="semi-continuous\n y"), 6, "'y' is semi-continuous"),
        (small(rest="SOS\n s1: S1:: x:1"), 6, "special ordered set"),
        (small(rest="General Constraints"), 5, "not supported"),
        (small("y = 1 -> x <= 2"), 4, "indicator"),
        (small("x >= y"), 4, "variables stand on the left"),
        (small("x >= 2 y\n- x <= 1"), 4, "a constraint ends with one number"),
        (small("x >= 2 - y\n+ x <= 1"), 4, "a constraint ends with one number"),
        (small("x y <= 1"), 4, "expected +, -, <=, >= or =, not 'y'"),
        (small("x + 1 000 y <= 1"), 4, "not '000'"),
        (small("x <= 1,5"), 4, "not ',5'"),
        (small("1,5 x <= 1"), 4, "not 'x'"),
        (small("x + y\nr: x <= 1"), 5, "not 'r'"),
        (small("x + <= 1"), 4, "expected a variable"),
        (small("x^2 <= 1"), 4, "stand in [ ]"),
        (small("[ x^3 ] <= 1"), 4, "the exponent 2"),
        (small("[ x^2 + y ] <= 1"), 4, "only quadratic terms"),
        (small("[ x^2 <= 1"), 4, "or ]"),
        (small("[ x^2 ] / 3 <= 1"), 4, "2 after ] /"),
        (small("[ x^2 ] = 1"), 4, "equality must be linear"),
        (small("1 <= x >= 2"), 4, "two relations"),
        (small("x >= inf"), 4, "would have to be infinite"),
        (small(rest="Bounds\nx + y <= 1"), 6, "a bound is on one variable"),
        (small(rest="Bounds\nx <= 1 y <= 1"), 6, "a line of its own"),
        (small(rest="Bounds\nx <= 1\nGenerls\nx"), 7, "did you mean 'generals'?"),
        (small().replace("Subject", "Subjct"), 3, "Subject To, not 'Subjct'"),
        (small() + "Bounds", 7, "nothing after End"),
        ("Minimize multi-objectives\nEnd", 1, "several objectives"),
        ("/* c */\nmax: 3x;", 1, "lp_solve"),
        ("<html>", 1, "Minimize or Maximize"),
        ("min\n3\nend", 3, "no variables"),
        (BY_HIGHS.replace("1 <= 4", "1 <= 2.5"), 10, "either '1' or '2.5' may be the variable"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_fault_has_its_line_and_cause(text, line, cause):
    with pytest.raises(InputError, match=re.escape(cause)) as caught:
        read(text)
    assert caught.value.line == line


@pytest.mark.parametrize(
    ("rows", "meaning", "warning"),
    [
        ("x + y\n+ 2 x <= 1", "3*x + y <= 1", "line 5: 'x' occurs twice in one sum"),
        ("x-y <= 1\nx + y <= 2", "x - y <= 1", "line 4: 'x-y' is read as a difference"),
        ("x + 3 <= 4", "x <= 1", "line 4: a constant beside the variables"),
        ("x >= -1", "x >= -1", "line 4: 'x' stays at least 0"),
        ("c1: x <= 1\nc1: y <= 2", "x <= 1", "line 5: an earlier row is named 'c1' too"),
        ("2 <= x\n- y <= 4", "2 <= x - y <= 4", "line 4: a row that begins with its limit"),
    ],
)
def test_a_guess_that_seldom_surprises_is_only_recorded(rows, meaning, warning):
    problem = read(small(rows))
    assert (constraints_of(problem)["c1"], [warning in text for text in problem.warnings]) == (
        meaning,
        [True],
    )


numerals = st.builds(
    "{}{}".format,
    st.sampled_from(["0", "7.", ".05", "12.50", "003"]),
    st.sampled_from(["", "e0", "E+01", "e-3", "e-300"]),
)
names = st.sampled_from(["x", "y1", "z(2)", "w[3]"])
terms = st.lists(st.tuples(st.sampled_from("+-"), numerals, names, names), min_size=1, max_size=4)


@examples(60)
@given(terms, terms, st.sampled_from(["", " ", "\n "]), st.lists(st.integers(-9, 9), min_size=4, max_size=4))
def test_a_function_has_the_value_of_its_text(linear, quadratic, blank, values):
    point = dict(zip(["x", "y1", "z(2)", "w[3]"], values, strict=True))
    words = [word for sign, c, a, _ in linear for word in (sign, c, a)]
    words += ["+", "[", *(word for sign, c, a, b in quadratic for word in (sign, c, a, "*", b)), "]"]
    problem = read(small(f"r: {blank.join(words)} <= 1", objective=blank.join([*words, "/", "2"])))
    first = sum(Fraction(sign + c) * point[a] for sign, c, a, _ in linear)
    second = sum(Fraction(sign + c) * point[a] * point[b] for sign, c, a, b in quadratic)
    for f, value in ((problem.objective, first + second / 2), (problem.constraints[0].body, first + second)):
        parts = [c * point[a] for a, c in f.linear.items()]
        parts += [c * point[a] * point[b] for (a, b), c in f.quadratic.items()]
        assert sum(parts) == value and all([*f.linear.values(), *f.quadratic.values()])
