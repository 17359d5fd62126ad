"""A conic form inside an artificial box, as the engine sees it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....algebra.arrays import Array, without_radii, zeros
from ....algebra.sparse import Sparse
from ....errors import DomainError
from ....model.arithmetic import Real
from ...engine.blocks import Block, Cones, Path, Slacks
from ...engine.curvature import added
from ...engine.matrices import Matrices
from ...monitor import Monitor
from ..arrays import DOUBLE
from ..conic import Conic
from ..functions import Jets
from ..systems import Saddle


class Box(NamedTuple):
    """The walls widths + signs·(x[places] - centre) > 0."""

    places: Array
    signs: Array
    centre: Array
    widths: Array


def box_around(x: Array, reach: Real, sides: Sequence[tuple[int, int]]) -> Box:
    """Walls at reach·max(1, |x_j|) from x: for each (j, sign), below x_j if the sign is 1 and above if -1."""
    places, signs = np.array(sides, dtype=int).reshape(-1, 2).T
    ones = zeros(len(places), x) + 1
    return Box(places, ones * signs, x[places], np.maximum(abs(x[places]), ones) * reach)


class Boxed:
    """The engine's `Model`, in float64 or with coefficients of at least `bits` bits."""

    def __init__(self, conic: Conic, box: Box, bits: int, monitor: Monitor) -> None:
        self.conic, self.box, self.saddle = conic, box, Saddle(monitor)
        self.functions = conic.form.functions(bits)
        self.cones = conic.cones(bits) if conic.norms else None
        self.stacks = conic.form.stacks(bits)
        pairs = sum(stack.pencils.pair_count for stack in self.stacks)
        monitor.reserve(pairs * (100 if bits == DOUBLE else 700), "the Hessian of the matrix inequalities")
        shape = len(box.places), len(conic.form.variables)
        self.normals = Sparse(np.arange(len(box.places)), box.places, box.signs, shape)
        #: The latest multipliers of the equations. They are taken out of the objective, which keeps its
        #: gradient small and accurate, and its value blind to a drift from the equations.
        self.prices: Array | None = None

    def at(self, x: Array) -> "Inside | None":
        functions, box = self.functions, self.box
        try:
            objective, values = Jets(functions.objective, x), Jets(functions.rows, x)
        except DomainError:
            return None
        rows = Slacks.inside(values.values, values.jacobian, None if functions.rows.is_affine else values)
        walls = Slacks.inside(box.widths + box.signs * (x[box.places] - box.centre), self.normals)
        cones = self.cones and Cones.inside(self.cones, x)
        if rows is None or walls is None or (self.cones and cones is None):
            return None
        matrices = []
        for stack in self.stacks:
            if (block := Matrices.inside(stack, x)) is None:
                return None
            matrices.append(block)
        return Inside(self, x, objective, rows, walls, cones, matrices)


class Inside:
    """The engine's `LocalModel`: the objective, the form's rows, the walls of the box, cones and matrices."""

    def __init__(
        self,
        model: Boxed,
        x: Array,
        objective: Jets,
        rows: Slacks,
        walls: Slacks,
        cones: Cones | None,
        matrices: list[Matrices],
    ) -> None:
        self._model, self._x, self._jets = model, x, objective
        self.rows, self.walls, self.cones, self.matrices = rows, walls, cones, matrices
        self.blocks: Sequence[Block] = [
            block for block in (rows, walls, cones, *matrices) if block and block.degree
        ]
        self.objective, self.gradient = objective.values[0], objective.gradient(zeros(1, x) + 1)
        #: The objective's own gradient.
        self.slope, equations = self.gradient, model.functions.equations
        self._misses, self._prices = Jets(equations, x).values, model.prices
        if self._prices is not None:
            self.objective -= self._prices @ self._misses
            self.gradient = self.gradient - self._prices @ equations.linear

    def along(self, xi: Array) -> Path:
        along, paid, rate = self._jets.along(xi), self._jets.values[0] - self.objective, 0
        if self._prices is not None:
            rate = self._prices @ (self._model.functions.equations.linear @ xi)

        def at(t: float) -> tuple[Real, Real]:
            values, slopes = along(t)
            return values[0] - paid - rate * t, slopes[0] - rate

        return at

    def solve(self, weight: Real, columns: Array) -> tuple[Array, Array]:
        model, x, right = self._model, self._x, columns
        hessian = self._jets.hessian(np.array([weight])) + added(block.hessian() for block in self.blocks)
        n, p = len(x), len(self._misses)
        if p:
            right = zeros((n + p, 3), x)
            right[:n, :2], right[n:, 2] = columns, -self._misses
        found = model.saddle.solve(hessian, model.functions.equations.linear, zeros(p, x), right)
        if self._prices is not None:
            found[n:, 0] += self._prices
        if p and weight > 0:
            model.prices = without_radii(found[n:, 0] + found[n:, 1] / weight)
        return found[:n], found[n:]
