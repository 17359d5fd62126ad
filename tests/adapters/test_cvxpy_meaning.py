"""A verdict is about the CVXPY model: its whole domain, the comparison at run time, and random models."""

import math
import warnings
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from iriimai_verify import check
from iriimai_verify.certificate import Certificate

cp = pytest.importorskip("cvxpy")

from iriimai_verify.adapters.cvxpy import answer, solving, to_problem  # noqa: E402
from iriimai_verify.adapters.cvxpy.translation import atoms, trees  # noqa: E402
from tests.adapters.random_models import judged  # noqa: E402

x, y, z = cp.Variable(name="x"), cp.Variable(name="y"), cp.Variable(3, name="z")
u, w = cp.Variable(pos=True, name="u"), cp.Variable(2, pos=True, name="w")
LAST_UNUSED = np.array([1, 2, 0])


def solved(objective, *constraints, **options):
    model = cp.Problem(objective, list(constraints))
    with warnings.catch_warnings(action="ignore"):
        model.solve(method="iriimai", **{"digits": 20, "gp": not model.is_dcp(), **options})
    found = answer(model)
    assert check(found.problem, found.result.certificate).valid
    return model


#: An objective, constraints and the optimum. Each has an atom's entry that counts only by its domain.
UNUSED_ENTRIES = {
    "zero weight": (cp.Maximize(LAST_UNUSED @ cp.log(z)), [cp.sum(z) == 3], math.log(4)),
    "sparse zero": (cp.Maximize(sparse.csr_array([LAST_UNUSED]) @ cp.log(z)), [cp.sum(z) == 3], math.log(4)),
    "indexed away": (cp.Maximize(cp.sqrt(z)[0]), [cp.sum(z) == 1, z >= -4], 1),
    "infinite limit": (cp.Minimize(z[0]), [cp.sqrt(z[0]) >= -np.inf, z >= -1], 0),
    "geometric": (cp.Minimize(w[0]), [cp.log(w)[1] >= 0.5, w[0] * w[1] >= 1, w >= 0.25], 1),
}
ZERO_WEIGHT_IN_A_MEAN = cp.Maximize(cp.geo_mean(z[:2], [1, 0])), z[0] <= 1, z[1] == -1


@pytest.mark.parametrize("name", UNUSED_ENTRIES)
def test_an_unused_entry_keeps_its_domain(name):
    objective, constraints, optimum = UNUSED_ENTRIES[name]
    assert solved(objective, *constraints).value == pytest.approx(optimum, abs=1e-15)


def test_an_entry_of_weight_zero_in_a_geometric_mean_has_no_domain():
    assert solved(*ZERO_WEIGHT_IN_A_MEAN).value == 1


def test_a_constant_entry_outside_a_domain_leaves_no_point():
    assert solved(cp.Maximize(cp.harmonic_mean(cp.hstack([x, -2]))), x <= 1).status == "infeasible"
    assert solved(cp.Minimize(cp.rel_entr(0, x)), x <= -1).status == "infeasible"


def test_an_infinite_limit_may_be_computed():
    limit = cp.Parameter(3, value=np.array([1, np.inf, 2]))
    assert solved(cp.Maximize(z[0] + z[2]), z <= 2 * limit + 1).value == 8


def test_a_domain_that_is_not_convex_is_kept_or_refused():
    cube = (cp.square(x) - 1) ** 3
    assert solved(cp.Minimize(cube), x >= 2).value == 27
    with pytest.raises(cp.SolverError, match=r"outside the domain of .* write pos\(u\)"):
        solved(cp.Minimize(cube + cp.square(x)))
    assert solved(cp.Minimize(cp.pos(cp.square(x) - 1) ** 3 + cp.square(x))).value == 0


@pytest.mark.parametrize(
    ("objective", "constraints", "attained"),
    [
        (cp.sum(cp.kl_div(np.array([0, 1.0]), z[:2])), [], {True, None}),
        (cp.kl_div(x, y) + x + y, [], {True, None}),
        (cp.quad_over_lin(x, y) + y, [], {True, None}),
        (-LAST_UNUSED @ cp.log(z), [cp.sum(z) == 3], {None}),
        (cp.inv_pos(x), [], {False}),
        (cp.quad_over_lin(1, y), [], {False}),
    ],
)
def test_attained_is_true_of_the_model(objective, constraints, attained):
    assert answer(solved(cp.Minimize(objective), *constraints, digits=50)).result.attained in attained


@pytest.mark.parametrize("name", UNUSED_ENTRIES)
def test_a_lost_domain_is_caught_at_run_time(name, monkeypatch):
    monkeypatch.setattr(trees._Pass, "_with_every_domain", lambda self, objective: objective)
    objective, constraints, _ = UNUSED_ENTRIES[name]
    with pytest.raises(cp.SolverError, match=r"disagrees .* outside the domain"):
        solved(objective, *constraints)


@pytest.mark.parametrize("bounds", [[], [z >= -4]], ids=["along the ray", "at the answer"])
def test_a_lost_domain_is_caught_by_the_verdict_alone(bounds, monkeypatch):
    monkeypatch.setattr(trees._Pass, "_with_every_domain", lambda self, objective: objective)
    monkeypatch.setattr(solving.ModelComparison, "_hold_at", lambda self, point: None)
    with pytest.raises(cp.SolverError, match=r"disagrees .* outside the domain"):
        solved(cp.Maximize(z[0] + 0 * cp.log(z[1])), cp.sum(z) == 1, z[2] == 0, *bounds)


def test_a_domain_that_is_too_small_is_caught_at_run_time(monkeypatch):
    right = atoms.Atoms._geometric_mean
    monkeypatch.setattr(
        atoms.Atoms, "_geometric_mean", lambda self, node, v: right(self, node, self._nonnegative(node, v))
    )
    with pytest.raises(cp.SolverError, match=r"every atom has a value, but the translation's row atom#"):
        solved(*ZERO_WEIGHT_IN_A_MEAN)


@pytest.mark.parametrize("scale", [1e-30, 1, 1e30])
def test_a_value_that_is_off_by_a_millionth_is_caught_at_run_time(scale, monkeypatch):
    monkeypatch.setitem(atoms.AFFINE_RULES, "NegExpression", lambda node, v: np.ravel(v) * -1.000001)
    with pytest.raises(cp.SolverError, match="the objective is"):
        to_problem(cp.Problem(cp.Minimize(-(scale * x))))
    with pytest.raises(cp.SolverError, match=r"constraints\[1\]\[2\] exceeds its limit"):
        to_problem(cp.Problem(cp.Minimize(x), [x >= 0, cp.hstack([x, y, -(scale * y)]) <= 0]))


def test_the_property_catches_a_false_claim_that_the_optimum_is_not_attained(monkeypatch):
    monkeypatch.setattr(solving, "_confirmed", lambda comparison, result: result)
    monkeypatch.setattr(atoms, "is_zero", lambda entry: False)
    with pytest.raises(AssertionError, match="the optimum is attained"):
        judged(360)


AWKWARD = {
    "cancelling": (cp.Minimize(cp.square(x - 1e15) + cp.norm(cp.hstack([x - 1e15, y]))), y >= 1e-3),
    "huge and tiny": (cp.Minimize(1e200 * x + 1e-200 * y), 1e-150 * x >= 1e-300, 1e100 * y >= 1e250),
    "underflow in a norm": (cp.Minimize(1e200 * cp.norm(1e-200 * z)), z >= 1),
    "overflow": (cp.Minimize(cp.logistic(2000 * x) + cp.log_sum_exp(1e4 * z)), x >= 1, z >= 1),
    "beyond floats": (cp.Minimize(x), cp.exp(2000 * (x - 1)) <= 1, x >= -1e300),
    "edge of a root": (cp.Minimize(x + y + 1e9 * cp.power(0.1 * x + 0.7 * y - 0.3, 1.5)), x >= 1 / 7, y >= 0),
    "edge of a minimum": (cp.Maximize(cp.sqrt(cp.min(0.3 - 0.1 * z))), z[:2] >= 3),
    "divergence at its least": (cp.Minimize(1e12 * cp.kl_div(x, y)), x == 1e6 / 3, y >= 1e6 / 3 + 1e-3),
    "long exponents": (
        cp.Maximize(cp.geo_mean(z, [1, 0.12345678, 3]) - cp.pnorm(z, 1.2345678)),
        z <= 2,
        z >= 1,
    ),
    "float exponent": (cp.Minimize(x**2.0 + x),),
    "constant outside a domain": (cp.Minimize(cp.abs(x - cp.Constant(-2) ** 3)),),
    "irrational origin": (cp.Minimize(y), x + y == cp.sqrt(2), x <= 1e-30, y <= 9),
    "geometric extremes": (cp.Minimize(1e-300 * u**40 + w[0] / u), w >= 1e250),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", AWKWARD)
def test_rounding_raises_no_false_alarm(name):
    assert solved(*AWKWARD[name], digits=10).status == "optimal"


def test_a_ray_through_the_origin_raises_no_false_alarm():
    comparison = solving._compared(cp.Problem(cp.Maximize(y), [3 * x == y]), solving.Options())
    start, ray = (
        {"x": Fraction(-1000, 7), "y": Fraction(-3000, 7)},
        {"x": Fraction(1, 7), "y": Fraction(3, 7)},
    )
    comparison.hold_at_the_answer(Certificate("unbounded", x=start, ray=ray), repaired=False)
    with pytest.raises(cp.SolverError, match=r"along the ray: constraints\[0\] exceeds"):
        comparison.hold_at_the_answer(Certificate("unbounded", x=start, ray={"y": 1}), repaired=False)


@pytest.mark.parametrize("seeds", [range(1, 9), pytest.param(range(9, 209), marks=pytest.mark.slow)], ids=str)
def test_random_models_get_their_own_verdict(seeds):
    endings = Counter(map(judged, seeds))
    assert endings["optimal, as Clarabel finds"] >= len(seeds) / 2
    assert endings["refused"] + endings["no verdict"] <= len(seeds) / 10
