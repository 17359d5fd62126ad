"""Matrix inequalities without an interior on one side, reduced to a face where the reason is rational.

If every feasible X(x) has the same kernel, the equalities X(x)·k = 0 and a principal submatrix take its
place. If X only grows along a direction that costs nothing, every dual matrix vanishes on what grows, and X
counts only on the rest. Neither step is trusted: the first yields a point and the second a dual matrix, and
both are checked on the problem as it was written.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq_mat

from ...algebra.arrays import Array, middles
from ...algebra.rank import reduced
from ...certificate import Certificate
from ...certificate.format import Rows, Semidefinite
from ...certificate.matrices import congruent, value_at, whole
from ...certificate.values import BALLS, Point
from ...model.constraint import Constraint, MatrixInequality
from ...model.conversions import from_binary, to_fmpq, to_fraction
from ...model.expression import ONE, ZERO, Expr, total
from ...turns import precision

#: Vectors by a place at which each is 1 and the others are 0.
Kernel = Mapping[int, list[Fraction]]
#: What is left of a dual matrix below this, where the traces add up to about 1, is taken to fade.
_FADING = 2.0**-30


def shifted(c: MatrixInequality, amount: Expr) -> MatrixInequality:
    """The inequality with that much added to its diagonal."""
    diagonal = {(i, i): total([c.entries.get((i, i), ZERO), amount]) for i in range(c.order)}
    return replace(c, entries={**c.entries, **diagonal})


def linear_part(c: MatrixInequality) -> MatrixInequality:
    """What a direction must meet if the inequality is to hold all along it."""
    return MatrixInequality(
        Expr(), order=c.order, entries={k: Expr(linear=u.linear) for k, u in c.entries.items() if u.linear}
    )


def trace(c: MatrixInequality) -> Expr:
    """That of the matrix."""
    return total(u for (i, j), u in c.entries.items() if i == j)


def exposed(matrices: Sequence[MatrixInequality], duals: Mapping[str, Semidefinite]) -> dict[str, Kernel]:
    """Roughly the kernel that each matrix has at every feasible point, from the dual of a level phase one.

    It is the range of the dual matrix, without the part that fades as that phase one converges.
    """
    found: dict[str, Kernel] = {}
    with precision(400):
        wholes = [(c, whole(duals[c.name], c.order)) for c in matrices if c.name in duals]
        for c, rows in wholes:
            weight = max((abs(w) for u in c.entries.values() for w in u.linear.values()), default=ONE)
            z = np.array([[BALLS.number(entry * weight).mid() for entry in row] for row in rows])
            vectors: dict[int, Array] = {}
            while z[(p := int(np.argmax(z.diagonal()))), p] > _FADING:
                row = middles(z[p] / z[p, p])
                z = middles(z - np.outer(z[p], row))
                vectors = {q: middles(vector - row * vector[p]) for q, vector in vectors.items()} | {p: row}
            if vectors:
                found[c.name] = {
                    p: [from_binary(*entry.man_exp()) for entry in row] for p, row in vectors.items()
                }
    return found


def with_kernel(c: MatrixInequality, kernel: Kernel) -> list[Constraint]:
    """Constraints that hold just where the matrix is semidefinite and vanishes on those vectors."""
    rest = [i for i in range(c.order) if i not in kernel]
    units = [[ONE if i == j else ZERO for j in range(c.order)] for i in rest]
    entries = congruent(c.entries, [*units, *kernel.values()])
    found: list[Constraint] = [u == 0 for (_, j), u in entries.items() if j >= len(rest)]
    inside = {(i, j): u for (i, j), u in entries.items() if j < len(rest)}
    return [*found, MatrixInequality(Expr(), name=c.name, order=len(rest), entries=inside)] if rest else found


def _null_space(matrix: Any) -> list[list[Fraction]]:
    echelon, pivots = reduced(matrix)
    basis = []
    for j in sorted(set(range(matrix.ncols())) - set(pivots)):
        vector = [ZERO] * matrix.ncols()
        vector[j] = ONE
        for i, p in enumerate(pivots):
            vector[p] = -to_fraction(echelon[i, j])
        basis.append(vector)
    return basis


class DualFaces:
    """Some matrix inequalities, each on the null space of its growth along a direction."""

    def __init__(self, matrices: tuple[MatrixInequality, ...], direction: Point) -> None:
        spaces = ((c, _null_space(value_at(c, direction, slope=True))) for c in matrices)
        #: For each matrix that grows, the rows of a basis of that null space.
        self.bases: dict[str, Rows] = {c.name: basis for c, basis in spaces if len(basis) < c.order}

    def restricted(self, c: MatrixInequality) -> Constraint:
        """What is left of an inequality."""
        if (basis := self.bases.get(c.name)) is None:
            return c
        if not basis:
            return Constraint(Expr(), name=c.name)
        return MatrixInequality(Expr(), name=c.name, order=len(basis), entries=congruent(c.entries, basis))

    def carried(self, proof: Certificate) -> Certificate:
        """A proof for the restricted inequalities as one for the whole ones."""
        duals = dict(proof.matrices or {})
        for name in duals.keys() & self.bases.keys():
            basis = self.bases[name]
            if (inner := duals[name].basis) is not None:
                left, right = (fmpq_mat([list(map(to_fmpq, row)) for row in rows]) for rows in (inner, basis))
                basis = [list(map(to_fraction, row)) for row in (left * right).tolist()]
            duals[name] = replace(duals[name], basis=basis)
        return replace(proof, matrices=duals or None, witnesses=None)
