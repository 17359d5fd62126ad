"""Writing matrix inequalities, in Python and in problem files."""

import pickle
import re

import numpy as np
import pytest
from scipy import sparse

from iriimai_verify import InputError, Problem, Vector, dumps, loads, log, sqrt, variables
from iriimai_verify.model.meaning.written import Written, number
from tests.formats.samples import content, toml

x, y, z = variables("x y z")
X = variables("X", (2, 2), symmetric=True)
M = Vector([[x, 1], [1, y]])


def read(text):
    return loads(toml("x", text))


def test_a_symmetric_matrix_has_one_variable_for_each_pair():
    assert repr(X) == "[[X0_0, X0_1], [X0_1, X1_1]]"
    for listed in (None, X, [X]):
        problem = Problem(minimize=np.trace(X), subject_to=X >> 0, variables=listed)
        assert (problem.variables, problem.kind) == (("X0_0", "X0_1", "X1_1"), "SDP")


@pytest.mark.parametrize(
    ("made", "text", "normal"),
    [
        (M >> 0, "[[x, 1], [1, y]] >> 0", "[[x, 1], [1, y]] >> 0"),
        (0 << M, "0 << [[x, 1], [1, y]]", "[[x, 1], [1, y]] >> 0"),
        (0 >> M, "0 >> [[x, 1], [1, y]]", "[[x, 1], [1, y]] << 0"),
        (
            M << np.eye(2) / 10,
            "[[x, 1], [1, y]] << [[0.1, 0], [0, 0.1]]",
            "[[x - 0.1, 1], [1, y - 0.1]] << 0",
        ),
        (sparse.eye(2) << M, "[[1, 0], [0, 1]] << [[x, 1], [1, y]]", "[[x - 1, 1], [1, y - 1]] >> 0"),
        (z * np.eye(2) << M, "[[z, 0], [0, z]] << [[x, 1], [1, y]]", "[[-x + z, -1], [-1, -y + z]] << 0"),
        (Vector([M[0], M[1]]) >> 0, "[[x, 1], [1, y]] >> 0", "[[x, 1], [1, y]] >> 0"),
        (Vector([[x]]) >> 0, "[[x]] >> 0", "[[x]] >> 0"),
    ],
)
def test_both_ways_in_keep_what_was_written(made, text, normal):
    (parsed,) = read(text).constraints
    assert repr(made) == repr(parsed) == repr(pickle.loads(pickle.dumps(made))) == text
    assert made.text() == parsed.text() == loads(dumps(read(text))).constraints[0].text() == normal


def test_the_tree_is_that_of_the_text():
    (c,) = read("[[2*(x - 1)]] ⪯ 0").constraints
    entry = (2 * (x - 1)).written
    assert c.written == Written("<<", (Written("matrix", (Written("row", (entry,)),)), number(0)))
    assert (Vector([[2 * (x - 1)]]) << 0).written == c.written


def test_a_condition_survives_wherever_it_is_written():
    hidden = 0 * log(z)
    made = [Vector([[x, 1], [1 + hidden, y]]) >> 0, M >> hidden, M >> np.eye(2) * hidden]
    problems = [Problem(minimize=x, subject_to=c) for c in made] + [read("[[x, 1], [1 + 0*log(z), y]] >> 0")]
    for problem in problems:
        for same in (problem, loads(dumps(problem)), problem.replace(name="p")):
            assert [c.name for c in same.constraints] == ["c1", "defined(log(z))"]


def test_names_chains_and_the_list_of_entries():
    text = "{ box = '0 << [[x, 1], [1, y]] << symmetric(2, [2, 1, 1], [1, 1, 3])' }"
    problem = loads(f"variables = ['x', 'y']\nminimize = 'x'\nsubject_to = [{text}]")
    assert [(c.name, c.line, c.text()) for c in problem.constraints] == [
        ("box.1", 3, "[[x, 1], [1, y]] >> 0"),
        ("box.2", 3, "[[x - 3, 0], [0, y]] << 0"),
    ]
    assert content(loads(dumps(problem))) == content(problem)


def test_a_large_sparse_matrix_stays_small():
    text = "symmetric(5000, [1, 5000, `a b` - 1/3], [70, 70, symmetric]) << 0"
    problem = loads(toml("symmetric", text, names=["a b", "symmetric"]))
    assert text in dumps(problem)
    assert len(pickle.dumps(problem)) < 3000
    assert content(pickle.loads(pickle.dumps(problem))) == content(problem)


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda: variables("Y", (2, 2)) >> 0, "row 0, column 1 has Y0_1, but row 1, column 0 has Y1_0"),
        (lambda: X >> np.array([[1, 0.1 + 0.2], [0.3, 1]]), "(M + M.T)/2"),
        (lambda: X << np.triu(np.ones((2, 2))), "row 0, column 1 has X0_1 - 1, but"),
        (lambda: X @ X >> 0, "affine, with rational coefficients, but row 0, column 0 has X0_0^2"),
        (lambda: X >> sqrt(2) * np.eye(2), "row 0, column 0 has X0_0 - sqrt(2)"),
        (lambda: variables("Y", (2, 3)) >> 0, "square matrices, not an array of the shape (2, 3)"),
        (lambda: X >> np.zeros(2), "not an array of the shape (2,)"),
        (lambda: X >> np.eye(3), "the orders 2 and 3"),
        (lambda: X >> 1, "1 beside a matrix could mean each entry or the diagonal"),
        (lambda: X << x, "t*numpy.eye(n)"),
        (lambda: x >> X, "t*numpy.eye(n)"),
        (lambda: x >> 0, ">= or <= for numbers"),
        (lambda: np.array([[x, y], [y, z]]) >> 0, "write Vector(rows)"),
        (lambda: np.eye(2) << np.array([[x, y], [y, z]]), "write Vector(rows)"),
        (lambda: 0 << X << np.eye(2), "two constraints"),
        (lambda: np.linalg.eigvalsh(X), "X << t*numpy.eye(n)"),
        (lambda: variables("Y", (2, 3), symmetric=True), "is square"),
        (lambda: variables("a b", symmetric=True), "is square"),
    ],
)
def test_refused_in_python(write, message):
    with pytest.raises(InputError, match=re.escape(message)):
        write()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[x, 1], [2, y]] >> 0", "row 1, column 2 has 1, but row 2, column 1 has 2"),
        ("[[x, 1], [1, y*z]] >> 0", "row 2, column 2 has y*z"),
        ("[[x, 1], [1]] >> 0", "not square: row 2 has the length 1, and not 2"),
        ("[[x, 1] [1, y]] >> 0", "needs ',' or ']' here, not '['"),
        ("[[x, 1], [1, y] >> 0", "needs ',' or ']' here, not '>>'"),
        ("[[x, 1], [1, y]] >> 1", "Only 0 stands for one"),
        ("[[x, 1], [1, y]] >> [[1]]", "the orders 2 and 1"),
        ("[[x, 1], [1, y]] >= 0", "compared with >> or <<"),
        ("[[x, 1], [1, y]] > 0", "compared with >> or <<"),
        ("[[x, 1], [1, y]]", "compared with >> or <<"),
        ("[[x]] << inf", "a matrix or 0"),
        ("x >> 0", "for numbers write >="),
        ("x*[[1]] >> 0", "a whole side"),
        ("[[x]] + [[1]] >> 0", "a whole side"),
        ("-symmetric(1) >> 0", "a whole side"),
        ("symmetric(2, [1, 3, x]) >> 0", "a row or column must be a whole number from 1 to 2"),
        ("symmetric(2, [1, 2, x], [2, 1, x]) >> 0", "given twice"),
        ("symmetric(2, [1, x]) >> 0", "[row, column, value]"),
        ("symmetric(1000000) >> 0", "the order must be a whole number from 1 to 10,000"),
        ("0 << symmetric(9000) << symmetric(9000)", "the matrices are too large"),
    ],
)
def test_refused_in_a_file(text, message):
    with pytest.raises(InputError, match="line 3: .*" + re.escape(message)):
        read(text)
