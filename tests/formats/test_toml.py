import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from iriimai_verify.errors import InputError
from iriimai_verify.examples import example, example_files
from iriimai_verify.formats import dumps, loads
from iriimai_verify.model.constraint import Constraint
from iriimai_verify.model.expression import Expr, variable
from iriimai_verify.model.functions import exp, log, smooth_function, sqrt, variables
from iriimai_verify.model.problem import Problem
from tests.formats.samples import TOML, constraints_of, content
from tests.model.strategies import examples, fractions

HEAD = 'variables = ["x", "y"]\nminimize = "x"\n'


def test_the_sample():
    problem = loads(TOML)
    assert repr(problem.objective) == "x^2 - 0.1*y"
    assert constraints_of(problem) == {"c1": "x + y <= 1", "c2": "-1 <= y <= 2", "floor": "x >= -3"}
    assert (problem.start, problem.optimum.constant) == ({"x": 0, "y": Fraction(1, 2)}, Fraction(-1, 4))
    assert [constraint.line for constraint in problem.constraints] == [7, 8, 9]
    assert problem.lines == {"variables": 2, "objective": 3, "optimum": 4, "start": 5, "subject_to": 6}


def test_toml_floats_are_exact():
    problem = loads(HEAD + "start = [0.1, +1_0.000000000000000000000000000001e-400]\nharmonic_constant = 1.1")
    assert problem.start == {"x": Fraction(1, 10), "y": Fraction(10**31 + 1, 10**430)}
    assert problem.harmonic_constant == Fraction(11, 10)


@pytest.mark.parametrize(
    ("rest", "lines"),
    [
        ('[subject_to]\n# x = "x <= 1"\na = "x <= 1"\n\n"b.c" = "x <= 1"', {"a": 5, "b.c": 7}),
        ("subject_to.a = 'x <= 1'\nsubject_to . 'b' = 'x <= 1'", {"a": 3, "b": 4}),
        ('[[subject_to]]\na = "x <= 1"\n[[subject_to]]\nb = "x <= 1"', {"a": 4, "b": 6}),
        ('subject_to = [ # ]\n"""\nx\n<= 1""",\n"x <= 1", {c1 = "x <= 1"}]', {"c1'": 5, "c2": 7, "c1": 7}),
        ('subject_to = "x <= 1"', {"c1": 3}),
    ],
)
def test_ways_to_list_constraints_and_their_lines(rest, lines):
    assert {c.name: c.line for c in loads(HEAD + rest).constraints} == lines


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (HEAD + "constraints = []", 3, "unknown key 'constraints'; did you mean 'subject_to'?"),
        (HEAD + "\noptimun = 1", 4, "did you mean 'optimum'?"),
        (HEAD + 'integer = ["x"]', 3, "integer variables"),
        (HEAD + 'maximize = "x"', 3, "not both"),
        (HEAD + 'minimize = "y"\n', 3, "given twice"),
        (HEAD + '[start]\nx = 1\ny = 1\nsubject_to = ["x >= 0"]', 6, "move it above"),
        (HEAD + "[start]\nx = 1\nw = 1", 5, "start names 'w'"),
        (HEAD + "start = {x = 1}", 3, "no value for 'y'"),
        (HEAD + "start = [\n1,\n'sqrt(2)']", 5, "decimals and fractions"),
        (HEAD + "start = [1, true]", 3, "needs a number"),
        (HEAD + "start = 1", 3, "must be a table"),
        (HEAD + "optimum = nan", 3, "not a finite number"),
        (HEAD + "optimum = 'y'", 3, "must be constant"),
        (HEAD + "optimum = 1/2", 3, "go in quotes"),
        (HEAD + "optimum = 2026-01-01", 3, "needs a number"),
        (HEAD + "harmonic_constant = 0.5", 3, "at least 1"),
        (HEAD + "name = 1", 3, "must be a string"),
        (HEAD + 'subject_to = [\n"x <= 1",\n1]', 5, "must be a string"),
        (HEAD + 'subject_to = [\n"x <= 1"\n"y <= 1"]', 5, "a comma"),
        (HEAD + 'subject_to = [\n"x <= 1,\n]', 4, "not closed"),
        (HEAD + 'subject_to = [\n"x <= 1",\n', 4, "may be cut off"),
        (HEAD + 'subject_to = [{a = "x <= 1"},\n{a = "y <= 1"}]', 4, "two constraints are named 'a'"),
        (HEAD + "optimum = '''\n1 +\n2 +\nw'''", 6, "unknown name 'w'"),
        (HEAD + 'optimum = """1 + \\\n   \\u0032 + \\\n   1/0 + \\\n 3"""', 5, "division by zero"),
        ('variables = [\n"x",\n"x"]\nminimize = "x"', 3, "listed twice"),
        ('variables = "x"\nminimize = "x"', 1, "list of names"),
        ('variables = [1]\nminimize = "x"', 1, "name in quotes"),
        ('minimize = "x"', 1, "variables is missing"),
        ('variables = ["x"]', 1, "minimize or maximize is missing"),
        (" \n", 1, "empty"),
    ],
)
def test_a_fault_has_its_line_and_cause(text, line, cause):
    with pytest.raises(InputError, match=re.escape(cause)) as caught:
        loads(text)
    assert caught.value.line == line


def test_a_file_cut_inside_its_constraints_is_refused():
    for end in range(TOML.index("subject_to") + 1, TOML.rindex("]") + 1):
        with pytest.raises(InputError):
            loads(TOML[:end])


@pytest.mark.parametrize("name", example_files())
def test_each_example_is_written_back_exactly(name):
    assert content(loads(dumps(example(name)))) == content(example(name))


AWKWARD = [
    "exp",
    "pi",
    "inf",
    "e",
    "1",
    "x y",
    "`",
    '"]\nmaximize = "x',
    "a−b",
    "“x”",
    "x²",
    "start",
    "c2",
    "\\",
]
names = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=4)


@st.composite
def problems(draw):
    declared = draw(st.lists(names, min_size=1, max_size=3, unique=True))

    def function(affine):
        u, v = (variable(draw(st.sampled_from(declared))) for _ in range(2))
        pieces = [u, v] if affine else [u, u * v, exp(u - v), sqrt(v), (u + 1) ** -3, u * log(v + 1)]
        return sum((draw(fractions) * piece for piece in pieces), Expr())

    constraints = []
    for name in draw(st.lists(names, max_size=3, unique=True)):
        lower, upper = draw(st.none() | fractions), draw(st.none() | fractions)
        body = function(lower == upper or draw(st.booleans()))
        constraints.append(Constraint(body, lower, upper, draw(st.sampled_from([name, ""]))))
    return Problem(
        **{draw(st.sampled_from(["minimize", "maximize"])): function(False) + draw(fractions)},
        subject_to=constraints,
        variables=declared,
        start=draw(st.none() | st.tuples(*[fractions] * len(declared))),
        optimum=draw(st.none() | fractions | st.just(-log(2) / 3)),
        harmonic_constant=draw(st.sampled_from([None, 1, Fraction(10, 3)])),
        name=draw(st.just("") | names),
    )


@examples(100)
@given(problems())
def test_any_problem_is_written_back_exactly(problem):
    text = dumps(problem)
    assert (content(loads(text)), loads(text).name) == (content(problem), problem.name)
    assert text.replace("\n", "").isprintable()


def test_a_python_function_cannot_be_written():
    f = smooth_function(max, max, max, name="mine")
    with pytest.raises(InputError, match="'mine' is a Python function"):
        dumps(Problem(minimize=exp(f(variables("x")))))
