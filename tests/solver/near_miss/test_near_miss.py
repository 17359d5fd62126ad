import math
import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog as scipy_linprog

from iriimai_verify import InputError, Problem, check, linprog, loads, problem_from_matrices, solve
from iriimai_verify.model.matrices import simplest_fraction
from iriimai_verify.solver.near_miss.margin import fragile_optimum
from iriimai_verify.solver.near_miss.repair import nearest_feasible
from tests.formats.samples import constraints_of, toml
from tests.model.strategies import examples


def transport(seed, whole):
    """Supplies and demands that were each divided by their sum, in floats."""
    rng = np.random.default_rng(seed)
    supply, demand = (rng.integers(1, 100, n) if whole else rng.random(n) for n in (3, 4))
    A = np.vstack([np.kron(np.eye(3), np.ones(4)), np.kron(np.ones(3), np.eye(4))])
    return {"c": rng.random(12), "A_eq": A, "b_eq": np.r_[supply / supply.sum(), demand / demand.sum()]}


def remark(problem):
    result = solve(problem)
    assert result.status == "infeasible"
    return result.remark


@pytest.mark.parametrize("seed", range(3))
def test_the_margin_and_the_repair_are_those_of_the_data(seed):
    data = transport(seed, whole=False)
    sides = [Fraction(repr(side)) for side in data["b_eq"].tolist()]
    excess = abs(sum(sides[:3]) - sum(sides[3:]))
    problem = problem_from_matrices(**data, bounds=(0, None))
    told = re.search(r"eq0, eq1, .* and 1 more move by (\S+)\. ", remark(problem))
    assert excess / 7 <= Fraction(told[1]) <= excess / 6
    repaired = nearest_feasible(problem)
    pairs = list(zip(problem.constraints, repaired.constraints, strict=True))
    assert sum(abs(old.lower - new.lower) for old, new in pairs) == excess
    assert all(new.is_equality for _, new in pairs[:7]) and all(old is new for old, new in pairs[7:])
    result = linprog(**data, repair=True)
    assert float(result.exact) == pytest.approx(scipy_linprog(**data).fun, abs=1e-12)
    assert check(repaired, result.certificate).valid and not check(problem, result.certificate).valid
    assert result.warnings == repaired.warnings and "were moved: eq" in result.warnings[0]


def test_equalities_that_rounding_made_independent_are_noticed_and_can_be_dropped():
    rng = np.random.default_rng(1)
    base, x = rng.normal(size=(2, 6)), rng.random(6)
    A = np.vstack([base, rng.random((2, 2)) @ base])
    data = {"c": rng.random(6), "A_eq": A, "b_eq": A @ x, "bounds": (-100, 100)}
    meant = scipy_linprog(**data | {"A_eq": base, "b_eq": base @ x}).fun
    problem = problem_from_matrices(**data)
    given, repaired = solve(problem), linprog(**data, repair=True)
    assert abs(given.exact - Fraction(meant)) > 1 and float(repaired.exact) == pytest.approx(meant)
    assert "eq0, eq1, eq2, eq3 reach" in fragile_optimum(problem, given.exact_multipliers, given.exact)
    assert repaired.remark is None and repaired.warnings[0].count(" eq") == 3
    contradicted = problem_from_matrices(**data | {"b_eq": A @ x + [0, 0, 1, 2]})
    assert nearest_feasible(contradicted, drop_redundant=True) is contradicted


def nearly_dependent(seed, error):
    """Equalities of which two are rounded combinations of the others, the last with an error in its limit."""
    rng = np.random.default_rng(seed)
    n = rng.integers(3, 12)
    m = rng.integers(1, n)
    E = rng.normal(size=(m, n))
    E = np.vstack([E, rng.normal(size=(2, m)) @ E])
    point = rng.random(n) * (rng.random(n) < 0.5)
    d, G = E @ point, rng.normal(size=(n // 2, n))
    d[-1] += error
    return {"c": rng.normal(size=n), "A_ub": G, "b_ub": G @ point, "A_eq": E, "b_eq": d}


def misses(problem, x):
    """By how much x misses each row."""
    values = ((c, sum(a * x[name] for name, a in c.body.linear.items())) for c in problem.constraints)
    return {
        c.name: max(0 if c.lower is None else c.lower - value, 0 if c.upper is None else value - c.upper, 0)
        for c, value in values
    }


@pytest.mark.parametrize("seeds", [[65, 1], pytest.param(range(3, 20), marks=pytest.mark.slow)])
@pytest.mark.parametrize(("error", "bounds"), [(0, (0, None)), (1e-3, (0, None)), (0, (-1e12, 1e12))])
def test_a_repair_misses_no_original_row_by_more_than_it_states(seeds, error, bounds):
    answered = 0
    for seed in seeds:
        data = nearly_dependent(seed, error) | {"bounds": bounds}
        result, problem = linprog(**data, repair=True), problem_from_matrices(**data)
        assert check(result.repaired or problem, result.certificate).valid
        if result.exact_x:
            stated = [
                abs(Fraction(n)) for n in re.findall(r"(?:\d by|most) ([-+.e\d]+)", " ".join(result.warnings))
            ]
            assert max(misses(problem, result.exact_x).values()) <= max(stated, default=0) < 1e-8, seed
            answered += 1
    assert answered or error


def test_dropped_equalities_are_put_back_if_the_answer_misses_them():
    data = {"c": [1, 0], "A_eq": [[1, 3], [1 / 3, 1]], "b_eq": [0, 0]}
    near, far = (linprog(**data, bounds=(-size, size), repair=True) for size in (1, 1e12))
    assert near.exact == -1 and "misses the dropped equalities by at most" in near.warnings[1]
    assert far.exact == 0 and "were kept" in far.warnings[0]
    endless = linprog(**data, bounds=(None, None), repair=True)
    assert endless.status == "unbounded" and "along the ray" in endless.warnings[1]


def test_simplest_fractions_restore_data_that_was_rational():
    statuses = [linprog(**transport(seed, whole=True)).status for seed in range(4)]
    assert "infeasible" in statuses
    for seed in range(4):
        result = linprog(**transport(seed, whole=True), floats="fraction")
        assert (result.status, result.warnings, sum(result.exact_x.values())) == ("optimal", (), 1)


@pytest.mark.parametrize(
    "constraints",
    [
        ("x >= 1.000001", "x <= 1"),
        ("x^2 <= 1", "x >= 1.000001"),
        ("x >= 1e-12", "x <= 0", "y >= 1", "y <= 0"),
    ],
)
def test_a_real_contradiction_is_not_repaired(constraints):
    problem = loads(toml("x", *constraints))
    assert nearest_feasible(problem) is problem


@pytest.mark.parametrize(
    "rows", [("x <= 1", "x >= 1.000001"), ("x^2 <= 1", "x >= 1.000001"), ("2 <= x <= 1",)]
)
def test_a_wide_contradiction_gets_no_remark(rows):
    assert remark(loads(toml("x", *rows))) is None


@pytest.mark.parametrize(
    ("rows", "least", "optimum"),
    [
        (("x^2 <= 1", "x >= 1 + 1e-11"), 2e-11 / 3, 1),
        (("x^2 + y^2 <= 1", "x == 0.6000000000000001", "y == 0.8"), 1.2e-16 / 3.8, 0.6),
        (("exp(x) <= 2", "x >= 0.6931471805599454"), 6.04e-17, math.log(2)),
        pytest.param(("norm(x, y) <= 1", "norm(x - 2, y) <= 1 - 1e-15"), 5e-16, 1, marks=pytest.mark.slow),
        (("abs(x - 0.1) + abs(y) <= 0.2", "x >= 0.30000000000000004"), 2e-17, 0.3),
        (("x^2 <= y^2", "0 <= y <= 0.3", "x >= 0.30000000000000004"), 2e-17, 0.3),
        (("x <= -1e-17", "y <= sqrt(x)"), 1e-17, 0),
    ],
)
def test_a_narrow_curved_contradiction_gets_the_remark_and_is_repaired(rows, least, optimum):
    """`least` is the least move of all limits at once that lets them be met."""
    problem = loads(toml("x", *rows))
    told = re.match(r"the contradiction is narrow: .* move by (\S+)\. .*repair=True", remark(problem))
    assert least / 10 <= float(told[1]) <= least * 1.1
    result = solve(problem, repair=True, digits=20)
    assert result.status == "optimal" and float(result.objective) == pytest.approx(optimum, abs=1e-9)
    assert check(result.repaired, result.certificate).valid
    assert constraints_of(result.repaired) == constraints_of(nearest_feasible(problem))
    for old, new in zip(problem.constraints, result.repaired.constraints, strict=True):
        if move := (new.lower or 0) - (old.lower or 0) or (new.upper or 0) - (old.upper or 0):
            assert Fraction(re.search(rf"{old.name} by ([^,]+)", result.warnings[0])[1]) == move
            assert abs(move) < 10 * least


def test_a_repair_keeps_signs_and_curved_parts_and_heeds_its_tolerance():
    problem = loads(toml("exp(x) + 0*log(z)", "x >= 0", "y >= 0", "-5 <= x + y <= -1e-6", "z <= 1"))
    assert nearest_feasible(problem) is problem
    repaired = nearest_feasible(problem, "1e-5")
    assert constraints_of(repaired) == constraints_of(problem) | {"c3": "-5 <= x + y <= 0"}
    assert repaired.warnings[0].endswith("c3 by 0.000001")
    assert nearest_feasible(repaired) is repaired


@pytest.mark.parametrize(
    "call",
    [
        lambda: nearest_feasible("p.mps"),
        lambda: nearest_feasible(Problem(minimize=0, variables="x"), 0),
        lambda: linprog([1], repair=1e-6),
        lambda: linprog([1], floats="exact"),
    ],
)
def test_arguments_are_checked(call):
    with pytest.raises(InputError):
        call()


@examples(60)
@given(st.fractions(-1000, 1000, max_denominator=10**4), st.floats(allow_nan=False, allow_infinity=False))
def test_the_simplest_fraction_rounds_to_the_float_and_none_is_simpler(small, value):
    assert float(simplest_fraction(value)) == value
    if len(repr(float(small)).strip("-0.")) > 13:
        assert simplest_fraction(float(small)) == small
    assert simplest_fraction(math.pi) == Fraction(245850922, 78256779)


@pytest.mark.parametrize(
    ("floats", "third"),
    [("decimal", Fraction("0.3333333333333333")), ("fraction", Fraction(1, 3)), ("binary", Fraction(1 / 3))],
)
def test_a_reading_applies_to_every_float_and_to_nothing_else(floats, third):
    row = [1 / 3, Fraction(1, 10)]
    problem = problem_from_matrices(
        row, Q=np.eye(2) / 3, A_ub=[row], b_ub=[1 / 3], bounds=("0.1", 1 / 3), constant=1 / 3, floats=floats
    )
    f, (ub, bound, _) = problem.objective, problem.constraints
    assert f.linear == ub.body.linear == {"x0": third, "x1": Fraction(1, 10)}
    assert {f.constant, 2 * f.quadratic["x0", "x0"], ub.upper, bound.upper} == {third}
    assert bound.lower == Fraction(1, 10)
