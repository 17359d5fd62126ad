"""The engine takes the paper's steps, on every kind of block."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import null_space

from iriimai_verify import Problem, exp, norm, variables
from iriimai_verify.method.form import shifted, standard_form
from iriimai_verify.method.newton import newton_direction
from iriimai_verify.model.arithmetic import Floats
from iriimai_verify.model.matrices import problem_from_matrices
from iriimai_verify.solver.curved.conic import conic_form
from iriimai_verify.solver.curved.descent.boxed import Boxed, box_around
from iriimai_verify.solver.curved.form import working_form
from iriimai_verify.solver.engine.loop import Engine, Stop
from iriimai_verify.solver.engine.newton import NewtonSystem
from iriimai_verify.solver.linear.dual_bound import Approach
from iriimai_verify.solver.linear.interior import RelaxedProgram
from iriimai_verify.solver.linear.program import ScaledProgram
from iriimai_verify.solver.monitor import Monitor
from tests.solver.families import dense

x, y, z, t = variables("x y z t")
BOX = [side for v in (x, y, z) for side in (v >= -1, v <= 2)]
PROBLEMS = {
    "LP": Problem(minimize=x + 2 * y - z, subject_to=[*BOX, x + y + z <= 1]),
    "QP": Problem(minimize=(x - 3) ** 2 + (y + z) ** 2 + z, subject_to=BOX),
    "smooth": Problem(minimize=exp(x) + y**2, subject_to=[x**2 + y**2 + z**2 <= 1, z <= 0.5]),
}
POINT = np.array([0.3, -0.2, 0.1])


def model_of(problem):
    """The problem without an artificial box."""
    return Boxed(conic_form(working_form(problem)), box_around(POINT, 1, []), 53, Monitor())


def papers_direction(problem, point, gap, l):
    jets = [f.jet(list(point)) for f in standard_form(problem).evaluators(Floats())]
    return newton_direction(shifted(jets, jets[0].value - gap), l, len(point))


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("l", [2, 7.5])
@pytest.mark.parametrize("gap", [1e-3, 1, 1e3])
def test_the_direction_is_that_of_the_paper(name, l, gap):
    here = model_of(PROBLEMS[name]).at(POINT)
    xi, h = NewtonSystem(here, here.rows.degree + l, gap).direction(gap)
    paper = papers_direction(PROBLEMS[name], POINT, gap, l)
    assert xi == pytest.approx(paper.xi, rel=1e-6)
    assert h == pytest.approx(paper.h, rel=1e-8)


CONE = Problem(minimize=norm([x - 1, 2 * y + z, x + z]) + y, subject_to=BOX, variables=["x", "y", "z"])
SQUARE = t**2 - (x - 1) ** 2 - (2 * y + z) ** 2 - (x + z) ** 2


def test_a_cone_is_the_papers_constraint_on_its_square_but_counts_twice():
    point, l, gap = np.append(POINT, 2), 3, 5.0
    here = model_of(CONE).at(point)
    assert sum(block.degree for block in here.blocks) == 8
    xi, h = NewtonSystem(here, 8 + l, gap).direction(gap)
    squared = Problem(minimize=t + y, subject_to=[*BOX, SQUARE >= 0], variables=["x", "y", "z", "t"])
    paper = papers_direction(squared, point, gap, l + 1)
    assert xi == pytest.approx(paper.xi, rel=1e-6)
    assert h == pytest.approx(paper.h, rel=1e-8)


def test_a_cone_is_a_product_of_two_linear_factors_along_a_line():
    point, direction = np.append(POINT, 2), np.array([1, -2, 0.5, 0.25])
    model = model_of(CONE)

    def square(step):
        at = {name: Fraction(value) for name, value in zip("xyzt", point + step * direction, strict=True)}
        return float(SQUARE.substitute({name: 0 * x + value for name, value in at.items()}).constant)

    for step in (-3, 0.1, 7):
        factors, _ = model.at(point).cones.factors(direction).at(step)
        assert factors.prod() == pytest.approx(square(step) / square(0))
    assert model.at(point * [1, 1, 1, -1]) is None, "the other half of the double cone is outside"


def test_the_dual_estimate_of_every_block_cancels_the_gradient():
    point, mu = np.append(POINT, 2), 3.0
    model = model_of(CONE)
    here = model.at(point)
    step = NewtonSystem(here, 20, 20 * mu).centring(mu)
    pull = here.rows.dual(step) @ here.rows.jacobian + here.cones.dual(step) @ model.cones.matrix
    assert pull * mu == pytest.approx(here.gradient, abs=1e-12)


class OneStep:
    def before(self, system):
        return None

    def after(self, system, change):
        return Stop.ARRIVED


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_line_search_finds_the_least_g(name):
    model, power, gap = model_of(PROBLEMS[name]), 9, 20.0
    engine = Engine(model, POINT, here := model.at(POINT), power)
    engine.gap = gap
    engine.run(OneStep())

    def g(share):
        there = model.at(POINT + share * (engine.x - POINT))
        return power * np.log(gap + there.objective - here.objective) - np.log(there.rows.values).sum()

    assert g(1) < min(g(0), g(0.9), g(1.1))


@pytest.mark.parametrize(("name", "optimum"), [("LP", -5), ("QP", 0)])
def test_the_iterates_and_the_bound_close_on_the_optimum(name, optimum):
    program, bounds = ScaledProgram(PROBLEMS[name]), []
    model = RelaxedProgram(program.rounded, Monitor())
    approach = Approach(model)
    approach.run(lambda: bounds.append(approach.bound))

    def unscaled(value):
        return (value + model.constant) * float(program.objective_unit) + PROBLEMS[name].objective.constant

    assert unscaled(approach.engine.here.objective) == pytest.approx(optimum, abs=1e-6)
    assert unscaled(bounds[-1]) == pytest.approx(optimum, abs=1e-6)
    assert max(unscaled(bound) for bound in bounds if bound is not None) <= optimum + 1e-12


ROWS = {"A_ub": [[1, 2, 3], [1, -1, 0]], "b_ub": [4, 1], "A_eq": [[1, 1, 1]], "b_eq": [1]}


@pytest.mark.parametrize(
    "problem", [dense(4, 6, 2), dense(6, 4, 2), problem_from_matrices([1, 2, 3], **ROWS, bounds=(0, None))]
)
def test_the_sparse_system_gives_newtons_direction_within_the_equations(problem):
    model = RelaxedProgram(ScaledProgram(problem).rounded, Monitor())
    point, power, gap = model.start, 9, 20.0
    here, units = model.at(point), np.eye(len(point))
    xi, _ = NewtonSystem(here, power, gap).direction(gap)
    # The gradient and the Hessian of G over G, from (3) and (4), on a basis of the moves that are allowed.
    sides = here.sides.jacobian.dense() / here.sides.values[:, None]
    s = here.gradient / gap
    gradient = power * s - sides.sum(0)
    hessian = sides.T @ sides - power * np.outer(s, s) + np.outer(gradient, gradient)
    hessian += np.array([model.bend(unit) for unit in units]) * power / gap
    basis = null_space(np.array([model.residual(unit) - model.residual(0 * unit) for unit in units]).T)
    expected = -basis @ np.linalg.solve(basis.T @ hessian @ basis, gradient @ basis)
    assert xi == pytest.approx(expected, rel=1e-4, abs=1e-6 * abs(expected).max())
