"""Problem.v says what the file says, with every condition of the domain."""

import re
from fractions import Fraction
from pathlib import Path

import pytest

from iriimai_verify import Problem, example, loads, log, maximum, smooth_function, solve, total, variables
from iriimai_verify.coq.driver import stated
from iriimai_verify.coq.names import comment, identifiers
from iriimai_verify.coq.statement import statement_of
from iriimai_verify.coq.terms import Unsupported, text
from tests.coq.helpers import toml


@pytest.mark.parametrize(
    ("written", "term", "domain"),
    [
        ("(x - y)^2/9 - 2*x", "(x - y) ^ 2 / 9 - 2 * x", []),
        ("-x^2 - (y - 1e-40) + 2e30", "- x ^ 2 - (y - 1e-40) + 2 * 10 ^ 30", []),
        ("x/(2*y)", "x / (2 * y)", ["2 * y <> 0"]),
        ("x + 0*log(y)", "x + 0 * ln y", ["0 < y"]),
        ("log(x)^0", "(ln x) ^ 0", ["0 < x"]),
        ("sqrt(x) - sqrt(x)", "sqrt x - sqrt x", ["0 <= x"]),
        ("2*x*log(x)", "2 * x * ln x", ["0 <= x"]),
        ("x*log(x) - log(x)", "x * ln x - ln x", ["0 < x"]),
        ("y*log(x)", "y * ln x", ["0 < x"]),
        ("x^-2", "1 / x ^ 2", ["x <> 0"]),
        ("x^1.5", "power x 1.5", ["0 <= x"]),
        ("x^(-1/3)", "Rpower x (-1 / 3)", ["0 < x"]),
        ("x^sqrt(2)", "power x (sqrt 2)", ["0 <= x"]),
        ("x^x + 2^y", "Rpower x x + Rpower 2 y", ["0 < x"]),
        ("log1p(x) + log2(y)", "ln (1 + x) + ln y / ln 2", ["0 < 1 + x", "0 < y"]),
        ("tan(x)", "tan x", ["cos x <> 0"]),
        ("logsumexp(x, y) + softplus(x)", "ln (exp x + exp y) + ln (1 + exp x)", []),
        ("max(x, y, 0) + norm(x, y) + abs(x)", "Rmax x (Rmax y 0) + sqrt (x ^ 2 + y ^ 2) + Rabs x", []),
    ],
)
def test_terms_and_domains(written, term, domain):
    statement = statement_of(toml("x y", f"minimize {written}"), "unbounded")
    assert text(statement.objective, statement.names) == term
    assert [c.text(statement.names) for c in statement.conditions] == domain


def test_a_variable_that_cancels_is_still_quantified():
    x, y = variables("x y")
    assert statement_of(Problem(minimize=x + y - y), "unbounded").names == {"x": "x", "y": "y"}


def test_a_python_function_has_no_statement():
    (x,) = variables("x")
    f = smooth_function(lambda ctx, u: u[0], lambda ctx, u: [1], lambda ctx, u: [[0]])
    with pytest.raises(Unsupported):
        statement_of(Problem(minimize=f(x)), "unbounded").text()


def test_only_large_quadratic_problems_are_data():
    x = variables("x", 50)
    assert statement_of(Problem(minimize=total(x)), "unbounded").sparse
    assert not statement_of(Problem(minimize=total(x) + 0 * log(x[0])), "unbounded").sparse
    assert not statement_of(example("hs43"), "unbounded").sparse


@pytest.mark.parametrize("name", ["hs65", "flat_utility"])
def test_the_statement_holds_no_proof_and_needs_no_library_of_ours(name):
    source = statement_of(example(name), "optimal", Fraction(0), Fraction(1)).text()
    assert re.findall(r"^[A-Z]\w+", source, re.MULTILINE)[:2] == ["From", "Open"]
    assert set(re.findall(r"^[A-Z]\w+", source, re.MULTILINE)[2:]) == {"Definition"}


def test_names_stay_distinct_and_text_stays_in_its_comment():
    names = identifiers(["x[1]", "x_1", "x 1", "fun", "fun_", "1", "λ", "量"])
    assert (names[1], names[4], names[6], len(set(names))) == ("x_1", "fun_", "λ", 8)
    assert all(re.fullmatch(r"[A-Za-z]\w*|λ", name, re.ASCII) for name in names)
    inside = comment('a *) Axiom b : False. (* " (*)\n').removeprefix("(*").removesuffix("*)")
    assert not re.search(r'\(\*|\*\)|"|\n', inside)


def test_long_sums_and_maxima_do_not_nest_deeply():
    x = variables("x", 3000)
    f = (
        maximum(*x)
        + toml(" ".join(f"x{k}" for k in range(3000)), "minimize 0" + " + x1 - x2" * 1500).objective
    )
    assert statement_of(Problem(minimize=f), "unbounded").text().count("Rmax") == 2999


def test_the_guide_shows_what_is_written():
    guide = Path(__file__).parents[2] / "docs" / "how-to" / "prove.md"
    if not guide.exists():
        pytest.skip("the book is not here")
    page = guide.read_text(encoding="utf-8")
    problem = loads(re.search(r"```\{file\} plan.toml\n(.*?)```", page, re.DOTALL)[1]).replace(name="plan")
    assert f"```coq\n{stated(problem, solve(problem, digits=20).certificate, 20).text()}```" in page
