"""CVXPY's cones as inequalities between the entries of their arguments."""

from collections.abc import Callable, Iterator
from typing import Any

from ....model import functions as f
from ....model.constraint import Constraint
from ....model.expression import ONE, as_expr
from ..arrays import Array, dense, exponent
from .atoms import relative_entropy, weighted_mean
from .builder import Assembler

#: The inequalities of each cone in a constraint.
Cones = Iterator[list[Constraint]]


def _by_cone(cone: Any, values: Any) -> Any:
    """A row for each cone."""
    if values.ndim < 2:
        return values.reshape(1, -1)
    return values.T if cone.axis == 0 else values


def _second_order(build: Assembler, cone: Any, t: Array, X: Array) -> Cones:
    for bound, entries in zip(t.flat, _by_cone(cone, X), strict=True):
        yield [f.norm(list(entries)) <= bound]


def _exponential(build: Assembler, cone: Any, *arguments: Array) -> Cones:
    """y·exp(x/y) ≤ z, in the form that also holds the points with y = 0."""
    for x, y, z in zip(*(argument.flat for argument in arguments), strict=True):
        yield [x + as_expr(relative_entropy(build, y, z)) <= 0]


def _power(build: Assembler, cone: Any, *arguments: Array) -> Cones:
    for alpha, x, y, z in zip(dense(cone.alpha.value).flat, *(a.flat for a in arguments), strict=True):
        mean = weighted_mean([x, y], [exponent(alpha), ONE - exponent(alpha)])
        yield [z <= mean, -z <= mean]


def _power_of_many(build: Assembler, cone: Any, W: Array, z: Array) -> Cones:
    weights = _by_cone(cone, dense(cone.alpha.value))
    for alpha, entries, side in zip(weights, _by_cone(cone, W), z.flat, strict=True):
        mean = weighted_mean(list(entries), [*map(exponent, alpha)])
        yield [side <= mean, -side <= mean]


CONES: dict[str, Callable[..., Cones]] = {
    "SOC": _second_order,
    "ExpCone": _exponential,
    "PowCone3D": _power,
    "PowCone3DApprox": _power,
    "PowConeND": _power_of_many,
}
