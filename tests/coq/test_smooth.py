"""Coq accepts the answers to smooth problems, and nothing false in their place."""

import re
from dataclasses import replace
from fractions import Fraction

import pytest

from iriimai_verify import example, solve
from iriimai_verify.certificate import Certificate
from iriimai_verify.coq.development import Development
from iriimai_verify.coq.driver import stated
from iriimai_verify.coq.runner import run
from iriimai_verify.coq.smooth import proof
from iriimai_verify.coq.smooth.rules import lemmas
from iriimai_verify.coq.statement import Statement
from iriimai_verify.coq.terms import Unsupported
from iriimai_verify.examples import example_files
from tests.coq.helpers import run_source, run_together
from tests.solver.curved import corpus, planted
from tests.solver.linear import planted as linear

#: The forms that the documentation lists and the solver's corpus lacks.
FORMS = [
    "x y: min norm(x - 1, y - 2) + abs(x) + 0.3*abs(y)",
    "x y: min log(1 + exp(-x - y)) + log(1 + exp(x - 2*y)) + softplus(y) + 0.2*(abs(x) + abs(y))",
    "x y: max min(sqrt(x), log(1 + y), 3 - x - y)",
    "x y: min max(norm(x, y), norm(x - 4, y), norm(x - 1, y - 3))",
    "x y: min norm(max(x, 0), exp(y), abs(x - y)) - y/2 - x/3",
    "x y: min (abs(x)^1.5 + abs(y - 1)^1.5)^(2/3); x - 2*y >= 2",
    "x y: min sqrt(exp(2*x) + y^2) - x - y/2",
    "x y: min (x^2 + y^2)^0.75 - x - y",
    "x y: max (x^0.3 + 2*y^0.3)^(1/0.3); x + 2*y <= 3",
    "x y: max 1/(1/x + 2/y); x + 2*y <= 3; x >= 0; y >= 0",
    "x y: min (sqrt(x) - sqrt(y))^2 + (x - 3)^2 + y",
    "x y: min y*exp(x/y) - 3*x + y^2; y >= 0.1",
    "x y z: min y*log(exp(x/y) + exp(z/y)) + x^2 + z^2 - y; 0.1 <= y <= 5",
    "x y: min -x*log(1 + y/x) + x^2 + y^2; x >= 0; y >= 0",
    "x y: min (x - y)*(log(x) - log(y)) + (x - 3)^2 + y; x >= 0; y >= 0",
    "x y: max x*y/(x + y); x + 2*y <= 3; x >= 0; y >= 0",
    "x y z: min (x^2 + x*z + z^2 + 1)/y + y - x; y >= 0",
    "x y: min 1/(x*y) + x^3/y^2 + x + 2*y; x >= 0; y >= 0",
    "x y z: max (x*y*z)^(1/3); x + 2*y + 3*z <= 1; x >= 0; y >= 0; z >= 0",
    "x y: max sqrt(x*y - 1) - x - y; x >= 0; y >= 0",
    "x y: min exp(x)*exp(y) + exp(-x) + exp(-2*y)",
    "x: min x*exp(x); x >= -2",
    "x: min 1/x^2 + 1/sqrt(x) + x; x >= 0",
    "x: max x^3 - 3*x; x <= 0",
    "x: min 1/x + x^3; (x - 2)^2 <= 1",
    "x y: min 2^x + 3^y - x - y",
    "a b: max -a*log2(a) - b*log2(b) + log10(a); a + b == 1",
    "x: min x^sqrt(2) - x^(1/pi); x >= 0",
    "a b: max log(sigmoid(a + b)) + log(1 - sigmoid(a - b)) + log(sigmoid(-b)) + log(1 - 1/(1 + exp(-a)))",
    "x: min sqrt(1 + x^2) - x",
    "x: min log(1 + exp(x)) - x",
    "x y: min x + y; 2^(-0.5)*x^(-0.25)*y^(-0.25) <= 1; x + y <= 1",
    "x y: min x; norm(x - 3, y) <= 1; max(abs(x), abs(y)) <= 1.9",
    "x y: min abs(x) + norm(x, y) - 3*y",
    "x y: min x^2/y - 3*x + y; y >= 0",
    "x y: max x^0.3*y^0.7 - x/4 - y/4; x >= 0; y >= 0",
]


def by_tangents(problem, digits=50):
    """By this library, even where the exact checker would do."""
    certificate = solve(problem, digits=digits).certificate
    statement = replace(stated(problem, certificate, digits), sparse=False)
    return Development(statement.text(), {"Proof": proof(statement, certificate)})


def assert_accepted(problems, digits=50):
    outcome = run_together([by_tangents(problem, digits) for problem in problems])
    assert outcome.coq == "accepted", outcome.message


@pytest.mark.coq
def test_the_examples():
    assert_accepted(problem for problem in map(example, example_files()) if problem.kind != "SDP")


@pytest.mark.coq
def test_the_corpus_but_for_functions_that_are_documented_as_unsupported():
    optimal = [text for text, _ in corpus.OPTIMAL.values()]
    texts = [*optimal, *corpus.INFEASIBLE.values(), *corpus.UNBOUNDED.values()]
    supported = [text for text in texts if not re.search(r"(sin|cos|tan|sinh|tanh)\(", text)]
    assert len(supported) >= 0.9 * len(texts)
    assert_accepted(map(corpus.problem, supported))


@pytest.mark.coq
def test_each_documented_form():
    assert_accepted(map(corpus.problem, FORMS))


@pytest.mark.coq
def test_planted_problems():
    cases = [*map(planted.planted, range(25)), *(linear.planted(seed, size=5) for seed in range(10))]
    assert_accepted(case.problem for case in cases)


@pytest.mark.coq
@pytest.mark.parametrize("digits", [3, 300])
def test_few_digits_and_many(digits):
    assert_accepted(map(example, ["hs34", "softplus", "flat_utility"]), digits)


@pytest.mark.coq
def test_an_exponential_too_small_for_interval_to_add():
    statement = Statement(corpus.problem("x: min 1 + exp(-x)"), "optimal", Fraction(1), Fraction("1.001"))
    text = proof(statement, Certificate("optimal", x={"x": Fraction(10**21)}))
    assert run_together([Development(statement.text(), {"Proof": text})]).coq == "accepted"


@pytest.mark.coq
def test_every_lemma_is_a_rule_for_coq_too():
    names = [f"({name} 3)" if re.search(r"\bn\b", text) else name for name, (_, text) in lemmas().items()]
    goals = "".join(f"Goal rule. rule_of {name}. Qed.\n" for name in names)
    outcome = run_source(f"From Smooth Require Import Verdicts.\n{goals}")
    assert outcome.coq == "accepted", outcome.message


def refusals(development, problem_edits, proof_edits=()):
    """Source that compiles only if each edit makes the checker answer false, or the proof not fit."""
    pairs = [(development.problem.replace(*edit), development.proofs["Proof"]) for edit in problem_edits]
    pairs += [(development.problem, re.sub(*edit, development.proofs["Proof"])) for edit in proof_edits]
    assert (development.problem, development.proofs["Proof"]) not in pairs
    for problem, text in pairs:
        yield Development(problem, {"Proof": re.sub(r"Qed\.\s*$", "Fail Qed. Abort.", text)})


@pytest.mark.coq
def test_a_changed_statement_or_witness_is_refused():
    optimal, infeasible, unbounded = (
        by_tangents(corpus.problem(text), 20)
        for text in (
            "x y: min exp(x) - log(y); x + 2 >= 3*y; x >= 0",
            "x y: min y; y >= exp(x); y <= x + 0.999",
            "x y: max x; y >= log(1 + exp(x)); y <= x + 1",
        )
    )
    changed = [
        *refusals(
            optimal,
            [
                ("3 * y", "2.999999999 * y"),
                ("x + 2", "x + 1.999999999"),
                ("- ln y", "+ ln y"),
                ("x >= 0", "x >= -1"),
                ("lower : R := 1.4", "lower : R := 1.5"),
                ("upper : R := 1.4", "upper : R := 1.3"),
            ],
            [(r"Weight (\d)", r"Weight 1\1"), (r"Witness \d+", "Witness 8")],
        ),
        *refusals(infeasible, [("0.999", "1")]),
        *refusals(unbounded, [("x + 1", "0.999 * x + 1"), ("x + 1", "x + 0")]),
    ]
    outcome = run_together(changed)
    assert outcome.coq == "accepted", outcome.message
    assert run(replace(infeasible, problem=changed[-3].problem)).coq == "rejected"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (corpus.OPTIMAL["sine"][0], "no rule that bounds sin(x)"),
        ("x: min x^4 - x^3 + x^2 - x", "no rule that bounds x^3"),
        ("x: min sinh(x) - 2*x; x >= 0", "do not bound exp(-x)"),
        (
            "x y t: min t - 2*x; (x^4 + y^4)^(1/4) <= t",
            "power (x ^ 4 + y ^ 4) (1 / 4) <= t holds along the ray",
        ),
    ],
)
def test_what_is_unsupported_is_named(text, words):
    with pytest.raises(Unsupported, match=re.escape(words)):
        by_tangents(corpus.problem(text), 15)


@pytest.mark.parametrize("name", ["unconstrained", "Fermat point", "relative entropy", "log-sum-exp"])
def test_no_witness_is_found_for_a_bound_just_beyond_the_optimum(name):
    problem = corpus.problem(corpus.OPTIMAL[name][0])
    certificate = solve(problem, digits=20).certificate
    true = stated(problem, certificate, 20)
    assert "Theorem answer" in proof(true, certificate)
    shift = Fraction(1, 10**18)
    for sign in (1, -1):
        with pytest.raises(Unsupported):
            proof(
                replace(true, lower=true.lower + sign * shift, upper=true.upper + sign * shift), certificate
            )


def test_tangents_are_found_from_a_poor_point():
    """The minimum is 2 - 2 log 2 = 0.6137056388801..., and the point is right to three digits."""
    problem = corpus.problem("x: min exp(x) - 2*x")
    statement = Statement(problem, "optimal", Fraction("0.6137056388801"), Fraction("0.62"))
    assert "Theorem answer" in proof(statement, Certificate("optimal", x={"x": Fraction("0.693")}))


def test_the_numbers_stay_short_however_many_terms_there_are():
    terms = (f"log(1 + exp({(7 * k) % 11 - 5}*a + {(5 * k) % 13 - 6}*b + {k}/20))" for k in range(30))
    text = by_tangents(corpus.problem(f"a b: min {' + '.join(terms)}")).proofs["Proof"]
    assert max(map(len, re.findall(r"\d+", text))) < 400
