import pickle
from fractions import Fraction

import numpy as np
import pytest

from iriimai_verify.errors import InputError
from iriimai_verify.formats import dumps
from iriimai_verify.model.functions import exp, log, variables
from iriimai_verify.model.problem import Problem

x, y = variables("x y")


@pytest.mark.parametrize(
    ("objective", "constraint", "kind"),
    [(x, y <= 1, "LP"), (x**2, y == 1, "QP"), (x, y**2 <= 1, "QCQP"), (x, exp(y) <= 1, "smooth")],
)
def test_kind(objective, constraint, kind):
    assert Problem(minimize=objective, subject_to=constraint).kind == kind


def test_names_and_order():
    problem = Problem(
        maximize=y, subject_to=[x <= 1, [(y <= 2).named("c1"), x >= 0]], start=np.array([0.1, 2])
    )
    assert problem.variables == ("x", "y")
    assert [constraint.name for constraint in problem.constraints] == ["c1'", "c1", "c3"]
    assert problem.start == {"x": Fraction(1, 10), "y": 2}
    assert (problem.sign, repr(problem.minimand)) == (-1, "-y")


@pytest.mark.parametrize("given", ["x y", ["x", y], variables("x y"), [variables("x"), "y"]])
def test_ways_to_list_variables(given):
    assert Problem(minimize=y, variables=given).variables == ("x", "y")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"maximize": x}, "exactly one"),
        ({"minimize": None}, "exactly one"),
        ({"minimize": 1}, "no variables"),
        ({"minimize": variables("v", 2)}, "take its sum"),
        ({"subject_to": [True]}, "constraint 1 is True"),
        ({"subject_to": None}, "not a comparison"),
        ({"subject_to": ["x <= 1"]}, "not a comparison"),
        ({"subject_to": [x**2 == 1]}, "equality must be linear"),
        ({"subject_to": [(x <= 1).named("a"), (x >= 0).named("a")]}, "two constraints are named 'a'"),
        ({"variables": [x, x]}, "listed twice"),
        ({"variables": [y]}, "unknown name 'x'"),
        ({"variables": [2 * x]}, "not a variable"),
        ({"variables": [x, ""]}, "not a variable"),
        ({"start": [1, 2]}, "2 values for 1"),
        ({"start": 1}, "list of values"),
        ({"start": {}}, "no value for 'x'"),
        ({"start": {"x": 1, "w": 1}}, "'w'"),
        ({"start": [float("inf")]}, "finite"),
        ({"optimum": x}, "constant"),
        ({"harmonic_constant": 0.5}, "at least 1"),
    ],
)
def test_a_bad_argument_is_refused_at_once(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Problem(**{"minimize": x} | arguments)


def test_replace_and_pickle_keep_the_rest():
    problem = Problem(minimize=exp(x), subject_to=[x >= y], start=[1, 0], optimum=log(2), name="p")
    assert dumps(pickle.loads(pickle.dumps(problem))) == dumps(problem)
    assert dumps(problem.replace(maximize=exp(x))) == dumps(problem).replace("minimize", "maximize")


def test_an_error_keeps_its_place_through_a_pickle():
    error = pickle.loads(pickle.dumps(InputError("bad", line=3).at("f.toml", 9)))
    assert str(error) == "f.toml, line 3: bad"
