"""A harmonic constant for any smooth function of a few variables, by cutting their box into cells.

A cell is dropped if a constraint is shown to fail throughout it. On each other cell a Taylor model holds
the Hessian within a diagonal matrix D of an affine function, whose extremes are its values C at the
corners. If a·M ≤ C - D and C + D ≤ b·M at every corner for one matrix M, then b/a is a harmonic constant.
Floats choose the cells, M, a and b; those inequalities are then checked exactly.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations_with_replacement, product
from math import inf, log
from typing import Any

import numpy as np
from flint import arb, fmpq_mat

from ..algebra.echelon import independent
from ..algebra.semidefinite import gram, is_definite
from ..convexity.algebra.quadratics import vertex
from ..convexity.algebra.structure import partial
from ..convexity.bounds.feasible import FeasibleSet
from ..errors import DomainError
from ..model.arithmetic import Balls, Real
from ..model.atoms import Custom, Maximum, Power
from ..model.conversions import to_fmpq
from ..model.evaluation import Evaluator
from ..model.expression import Expr
from ..model.interval import Interval
from ..turns import precision
from .taylor import TAYLOR, Taylor, coordinates

MOST_VARIABLES = 4
#: The cells that may be tried in all, and how many of them after a first constant is found.
_TO_FIND, _TO_IMPROVE = 3000, 400
#: The atoms that may be evaluated in all, which allows a long function fewer cells.
_WORK = 20_000
#: A cell whose every side is this small a part of the box's is taken to hold a singularity.
_FINEST = 2.0**-20
#: A cell is split while its bounds lie beyond what the cells' midpoints show by more than this factor.
_OVERESTIMATE = 1.02
#: The most constraints that are tested on a cell.
_MOST_CONSTRAINTS = 30

Box = tuple[tuple[Fraction, Fraction], ...]


@dataclass(frozen=True, eq=False)
class _Cell:
    """On `box`, the Hessian is within diag(`remainder`) of middle + Σ ε_k·slopes[k], for an ε in [-1, 1]ⁿ."""

    box: Box
    middle: Any
    slopes: Any
    remainder: Any

    @cached_property
    def corners(self) -> Any:
        return self.middle + np.tensordot(list(product((-1, 1), repeat=len(self.box))), self.slopes, 1)


def _curved_variables(f: Expr) -> list[str]:
    """Variables that span a complement of the directions in which f plainly does not change."""
    polynomials = [f, *(u for atom in f.atoms() for u in atom.arguments)]
    forms = [p.linear for p in polynomials]
    forms += [partial(p, a).linear for p in polynomials for a in Expr(quadratic=p.quadratic).variables]
    return independent(gram((1, form) for form in forms))


def _is_enclosable(f: Expr) -> bool:
    return not any(isinstance(atom, Custom | Maximum) for atom in f.atoms())


class _Cover:
    """Cells that cover the feasible set's projection onto the variables of f."""

    def __init__(self, f: Expr, feasible: FeasibleSet, box: Box) -> None:
        index = {name: k for k, name in enumerate(f.variables)}
        self._places = [index[name] for name in _curved_variables(f)]
        self._box, self.tried = box, 0
        self._other_variables: list[Taylor] = []
        self._constraints: list[tuple[Evaluator, Real, Real]] = []
        for body, values in feasible.statements:
            is_bound = body.is_affine and len(body.linear) == 1
            is_unrelated = set(f.variables).isdisjoint(body.variables)
            if is_bound or is_unrelated or len(self._constraints) == _MOST_CONSTRAINTS:
                continue
            ranges = {a: feasible.combined.of_variable(a) for a in body.variables if a not in index}
            if _is_enclosable(body) and all(x.is_bounded for x in ranges.values()):
                index |= {a: len(index) + k for k, a in enumerate(ranges)}
                self._other_variables += [
                    Taylor(coordinates([(Fraction(x.lo), Fraction(x.hi))])[0].ball) for x in ranges.values()
                ]
                ends = (arb(e) if isinstance(e, float) else Balls().number(e) for e in (values.lo, values.hi))
                self._constraints.append((Evaluator(body, index, TAYLOR), *ends))
        self._function = Evaluator(f, index, TAYLOR)
        self.most = min(_TO_FIND, _WORK // sum(1 for _ in f.atoms()))

    def _is_outside(self, x: Sequence[Taylor]) -> bool:
        for body, lo, hi in self._constraints:
            with suppress(DomainError):
                value = body.value(x).ball
                if value < lo or value > hi:
                    return True
        return False

    def has_kink(self, f: Expr) -> bool:
        """Whether a norm in f is 0 at a point that may be feasible. No cell around that would do."""
        roots = (atom for atom in f.atoms() if isinstance(atom, Power) and atom.exponent.denominator > 1)
        for u in (root.arguments[0] for root in roots):
            if not (u.is_quadratic and u.quadratic and (top := vertex(u))):
                continue
            _, least, point = top
            if least == 0 and len(point) == len(self._box):
                sides = [(point[name], point[name]) for name in f.variables]
                is_in_box = all(lo <= c <= hi for (c, _), (lo, hi) in zip(sides, self._box, strict=True))
                if is_in_box and not self._is_outside([*coordinates(sides), *self._other_variables]):
                    return True
        return False

    def _enclosed(self, box: Box, x: Sequence[Taylor]) -> _Cell | None:
        """The cell, if its lower bounds are definite. Its remainder dominates the entries' errors."""
        try:
            hessian = self._function.jet(x).hessian
        except DomainError:
            return None
        size, zero = len(self._places), TAYLOR.number(Fraction(0))
        parts, errors = np.zeros((1 + len(box), size, size)), np.zeros((size, size))
        for (i, a), (j, b) in combinations_with_replacement(enumerate(self._places), 2):
            entry, error = hessian.get((min(a, b), max(a, b)), zero), arb(0)
            for k, ball in enumerate((entry.constant, *entry.slopes)):
                parts[k, i, j] = parts[k, j, i] = rounded = float(ball.mid())
                error += abs(ball - rounded)
            errors[i, j] = errors[j, i] = float(error.upper())
        if not (
            np.all(np.abs(parts) < 1e100) and np.all(errors < 1e100) and parts[0].diagonal().min() > 1e-100
        ):
            return None
        scales = np.sqrt(parts[0].diagonal())
        # The last factor and term are far above the rounding of these few operations on positive floats.
        cell = _Cell(
            box, parts[0], parts[1:], scales * (errors @ (1 / scales)) * (1 + 1e-9) + 1e-20 * scales**2
        )
        lower = (cell.corners - np.diag(cell.remainder)) / np.outer(scales, scales)
        return cell if np.linalg.eigvalsh(lower).min() > 1e-12 else None

    def halves(self, box: Box) -> list[Box]:
        """The box cut across its longest side, by ratios where that is long; none if it is tiny."""

        def octaves(lo: Fraction, hi: Fraction) -> float:
            ratio = max(hi / lo, lo / hi) if lo * hi > 0 else Fraction(1)
            return (log(ratio.numerator) - log(ratio.denominator)) / log(2)

        lengths = [
            max(float((hi - lo) / (top - bottom or 1)), octaves(lo, hi) / 2)
            for (lo, hi), (bottom, top) in zip(box, self._box, strict=True)
        ]
        k = lengths.index(max(lengths))
        if lengths[k] < _FINEST:
            return []
        (lo, hi), steps = box[k], int(octaves(*box[k]) / 2)
        cut = min(lo, hi, key=abs) * 2**steps if steps else (lo + hi) / 2
        return [(*box[:k], side, *box[k + 1 :]) for side in ((lo, cut), (cut, hi))]

    def cells(self, boxes: list[Box]) -> list[_Cell] | None:
        """Cells with definite bounds that cover the feasible part of the boxes, or None if that fails."""
        found = []
        while boxes:
            box, self.tried = boxes.pop(), self.tried + 1
            x = [*coordinates(box), *self._other_variables]
            if self._is_outside(x):
                continue
            if cell := self._enclosed(box, x):
                found.append(cell)
            elif self.tried < self.most and (halves := self.halves(box)):
                boxes += halves
            else:
                return None
        return found


def _better_conditioned(basis: Any, middles: Any, rounds: int) -> Any:
    """W, moved so that the eigenvalues of all the WᵀHW lie closer together. M is (WWᵀ)⁻¹."""
    best, least = basis, inf
    for k in range(rounds):
        values, vectors = np.linalg.eigh(basis.T @ middles @ basis)
        low, high = values[:, 0].argmin(), values[:, -1].argmax()
        ratio = values[high, -1] / values[low, 0]
        if not 0 < ratio < inf:
            break
        best, least = (basis, ratio) if ratio < least else (best, least)
        for v, sign in ((vectors[high, :, -1], -1), (vectors[low, :, 0], 1)):
            basis = basis + (ratio ** (sign / (8 + 2 * k)) - 1) * np.outer(basis @ v, v)
    return best


def _extremes(basis: Any, cells: Sequence[_Cell]) -> tuple[Any, Any, Any]:
    """In the coordinates of W: the least and the greatest curvature on each cell, and all at its middle."""
    corners = np.array([c.corners for c in cells])
    remainders = np.array([[np.diag(c.remainder)] for c in cells])
    lower, upper, middle = (
        np.linalg.eigvalsh(basis.T @ matrices @ basis)
        for matrices in (corners - remainders, corners + remainders, np.array([c.middle for c in cells]))
    )
    return lower.min(axis=(1, 2)), upper.max(axis=(1, 2)), middle


def _checked(basis: Any, cells: Sequence[_Cell]) -> Fraction | None:
    """b/a, if a·M ≤ C - D and C + D ≤ b·M hold exactly."""

    def exact(matrix: Any) -> Any:
        return fmpq_mat([[to_fmpq(c) for c in row] for row in matrix.tolist()])

    lows, highs, _ = _extremes(basis, cells)
    a, b = Fraction(lows.min() * (1 - 1e-4)), Fraction(highs.max() * (1 + 1e-4))
    inverse = np.linalg.inv(basis @ basis.T)
    floor, ceiling = (exact((inverse + inverse.T) / 2) * to_fmpq(multiple) for multiple in (a, b))
    for cell in cells:
        corners, remainder = [exact(cell.middle)], exact(np.diag(cell.remainder))
        for slope in map(exact, cell.slopes):
            corners = [corner + slope * sign for corner in corners for sign in (-1, 1)]
        low, high = floor + remainder, ceiling - remainder
        if not all(is_definite(c - low) and is_definite(high - c) for c in corners):
            return None
    return b / a if 0 < a < b else None


def subdivided_constant(f: Expr, feasible: FeasibleSet) -> Fraction | None:
    """A harmonic constant of f on the feasible set, within some per cent of the best that one M gives."""
    if len(f.variables) > MOST_VARIABLES or not _is_enclosable(f):
        return None
    sides: list[Interval] = [feasible.combined.of_variable(name) for name in f.variables]
    if not all(side.is_bounded for side in sides):
        return None
    box = tuple((Fraction(side.lo), Fraction(side.hi)) for side in sides)
    with precision(64), np.errstate(all="ignore"):
        cover = _Cover(f, feasible, box)
        try:
            return None if cover.has_kink(f) else _refined(cover, cover.cells([box]))
        except (np.linalg.LinAlgError, OverflowError, ValueError):  # Floats cannot hold these Hessians.
            return None


def _refined(cover: _Cover, cells: list[_Cell] | None) -> Fraction | None:
    if not cells:
        return None
    budget = min(cover.tried + _TO_IMPROVE, cover.most)
    basis = np.linalg.inv(np.linalg.cholesky(cells[len(cells) // 2].middle)).T
    while True:
        basis = _better_conditioned(basis, np.array([cell.middle for cell in cells]), 20)
        lows, highs, middles = _extremes(basis, cells)
        excess = np.maximum(middles.min() / lows, highs / middles.max())
        worst = [
            k for k in np.argsort(-excess, kind="stable")[: 8 + len(cells) // 4] if excess[k] > _OVERESTIMATE
        ]
        halves = {k: pair for k in worst if (pair := cover.halves(cells[k].box))}
        boxes = [box for pair in halves.values() for box in pair]
        if not boxes or cover.tried > budget or (finer := cover.cells(boxes)) is None:
            return _checked(basis, cells)
        cells = [cell for k, cell in enumerate(cells) if k not in halves] + finer
        if not cells:
            return None
