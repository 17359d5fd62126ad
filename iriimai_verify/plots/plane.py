"""A problem's functions on a plane, in floating point."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..errors import DomainError
from ..method.step import Step
from ..model.arithmetic import Floats
from ..model.constraint import MatrixInequality
from ..model.conversions import to_float
from ..model.evaluation import Evaluator
from ..model.expression import Expr, total, variable

Array = NDArray[np.float64]
#: A function of points whose two coordinates run along the first axis. It is NaN where undefined.
Field = Callable[[Array], Array]

_AXES = {"first": 0, "second": 1}
_LARGEST_ORDER = 20


def field(expression: Expr, index: Mapping[str, int]) -> Field:
    """An expression in two variables, on arrays. Raises DomainError if its data do not fit in floats."""
    evaluator = Evaluator(expression, index, Floats())

    def at_point(first: float, second: float) -> float:
        try:
            return float(evaluator.value((float(first), float(second))))
        except (DomainError, ArithmeticError, ValueError):
            return np.nan

    def values(points: Array) -> Array:
        with np.errstate(all="ignore"):
            if expression.is_quadratic:
                return np.asarray(evaluator.value(list(points)) + np.zeros(points.shape[1:]))
            return np.asarray(np.vectorize(at_point)(*points))

    return values


def least_eigenvalue(c: MatrixInequality, index: Mapping[str, int]) -> Field:
    """A function of two variables that is at least 0 just where the matrix is semidefinite.

    Directions that the matrix sends to 0 at every point are left out, lest the function be 0 throughout.
    """
    if c.order > _LARGEST_ORDER:
        raise DomainError("the matrix is too large to draw")
    parts = np.zeros((3, c.order, c.order))
    for (i, j), u in c.entries.items():
        numbers = (u.constant, *(u.linear.get(name, Fraction(0)) for name in index))
        parts[:, i, j] = parts[:, j, i] = list(map(to_float, numbers))
    if not np.abs(parts).max() < 1e150:
        raise DomainError("an entry is too large for a float")
    _, sizes, directions = np.linalg.svd(np.vstack(list(parts)))
    basis = directions[sizes >= 1e-12 * sizes[0]]
    parts = basis @ parts @ basis.T

    def values(points: Array) -> Array:
        return np.asarray(np.linalg.eigvalsh(parts[0] + np.tensordot(points, parts[1:], (0, 0)))[..., 0])

    return values


def grid(low: Array, high: Array, size: int = 150) -> Array:
    """Evenly spaced points of a rectangle."""
    return np.array(np.meshgrid(*np.linspace(low, high, size).T))


def _basis(offsets: Array) -> Array:
    """Two orthonormal rows: towards the last offset, and towards the one furthest from that line."""
    rows: list[Array] = []
    noise = 1e-9 * np.abs(offsets).max()
    for candidates in (offsets[-1:], offsets, offsets, *[np.eye(offsets.shape[1])] * 2):
        rest = candidates - sum(np.outer(candidates @ row, row) for row in rows)
        lengths = np.linalg.norm(rest, axis=1)
        if len(rows) < 2 and lengths.max() > min(noise, 0.1):
            rows.append(rest[lengths.argmax()] / lengths.max())
    return np.array(rows)


def _eigenvalue(entries: Mapping[tuple[int, int], Field], order: int, k: int, points: Array) -> Array:
    """The kth of a matrix with these entries on and above its diagonal. Their product is its determinant."""
    matrices = np.zeros((*points.shape[1:], order, order))
    for (i, j), entry in entries.items():
        matrices[..., i, j] = entry(points)
    values: Array = np.linalg.eigvalsh(np.nan_to_num(matrices), UPLO="U")[..., k]
    return values


@dataclass(frozen=True)
class Plane:
    """The functions of a run on a plane, with the iterates' coordinates in `points` (two rows).

    With two free variables the plane is the whole space, and with one it repeats that line. With more it
    passes through the first iterate, the last, and the one furthest from the line between those.
    """

    objective: Field
    slacks: Sequence[Field]
    points: Array
    #: m + l.
    power: float
    #: The last step's optimum or bound b, as a value of `objective`.
    b: float

    @classmethod
    def through(cls, steps: Sequence[Step]) -> Plane:
        """The plane of these steps. Raises DomainError if their numbers do not fit in floats."""
        last, form = steps[-1], steps[-1].form
        points = np.array([[float(entry) for entry in step.ray.x] for step in steps])
        if not np.abs(points).max() < 1e150:
            raise DomainError("a coordinate is too large for a float")
        images: dict[str, Expr] = {}
        index = {name: k for k, name in enumerate(form.variables)}
        g0 = float(last.g0)
        if form.n > 2:
            origin, basis = points[0], _basis(points - points[0])
            axes = [variable(name) for name in _AXES]
            images = {
                name: total(
                    [Fraction(x), *(a.scaled(Fraction(c)) for a, c in zip(axes, column, strict=True))]
                )
                for name, x, column in zip(form.variables, origin.tolist(), basis.T.tolist(), strict=True)
            }
            index = _AXES
            points = (points - origin) @ basis.T
        elif form.n == 1:
            points = np.hstack([points, 0 * points])

        def on_plane(f: Expr) -> Field:
            return field(f.substitute(images) if images else f, index)

        objective, slacks = on_plane(form.objective), list(map(on_plane, form.slacks))
        for matrix in form.matrices:
            entries = {at: on_plane(u) for at, u in matrix.entries.items()}
            slacks += [partial(_eigenvalue, entries, matrix.order, k) for k in range(matrix.order)]
        b = objective(points[-1:].T)[0] - g0
        plane = cls(objective, slacks, points.T, form.m + float(last.l), float(b))
        if not plane.inside(plane.points.mean(axis=1)[:, None])[0]:
            raise DomainError("floats cannot tell these points from the boundary")
        return plane

    def inside(self, points: Array) -> NDArray[np.bool_]:
        """Whether each point is strictly feasible."""
        found = np.ones(points.shape[1:], dtype=bool)
        for slack in self.slacks:
            found &= slack(points) > 0
        return found

    def g(self, points: Array) -> Array:
        """The barrier (2), which is NaN outside. Until there is a bound b, the objective has no weight."""
        with np.errstate(all="ignore"):
            values = -sum((np.log(slack(points)) for slack in self.slacks), np.zeros(points.shape[1:]))
            if np.isfinite(self.b):
                values += self.power * np.log(self.objective(points) - self.b)
        return np.where(np.isfinite(values), values, np.nan)

    def exits(self, centre: Array, directions: Array) -> Array:
        """Where the ray from a feasible centre in each direction leaves the feasible set."""
        low, high = np.full(directions.shape[1], -40.0), np.full(directions.shape[1], 40.0)
        for _ in range(19):
            middle = (low + high) / 2
            inside = self.inside(centre[:, None] + np.exp2(middle) * directions)
            low, high = np.where(inside, middle, low), np.where(inside, high, middle)
        return np.asarray(centre[:, None] + np.exp2(low) * directions)

    def outline(self) -> Array:
        """The boundary of the feasible set, as a closed polygon."""
        centre = self.points.mean(axis=1)
        shape = np.eye(2) * (np.abs(self.points).max() or 1)
        # Each round centres the rays and fits their spread to the set, however thin it is.
        for count in (64, 64, 128, 900):
            angles = np.linspace(0, 2 * np.pi, count)
            boundary = self.exits(centre, shape @ np.array([np.cos(angles), np.sin(angles)]))
            centre = boundary.mean(axis=1)
            axes, lengths, _ = np.linalg.svd(boundary - centre[:, None], full_matrices=False)
            shape = axes * lengths / np.sqrt(count)
        return boundary

    def levels(self, values: Array) -> Array:
        """Levels of g whose curves are spread over the picture, and crowd a little towards the optimum."""
        finite = values[np.isfinite(values)]
        return np.unique(np.quantile(finite, np.linspace(0.05, 0.96, 11) ** 2)) if finite.size else finite
