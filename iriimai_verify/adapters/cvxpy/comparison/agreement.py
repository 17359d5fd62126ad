"""The translation held against the model. A disagreement beyond rounding is an error, never a verdict.

At a few points, the objective and each entry of each constraint must have CVXPY's value, and the two domains
must agree. At the answer, CVXPY's own values must bear out the verdict. A value that rounding or overflow
leaves unknown is passed over, so this is a test, and no proof.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import cvxpy as cp
import numpy as np

from ....certificate import Certificate
from ....model.conversions import to_float
from ....model.numbers import shorten
from ..answers import no_verdict
from ..arrays import Array, dense, place_name
from ..refusals import class_name
from ..rewriting import ModelRewriting
from .reference import Approximation, Reference
from .spectra import Deficit
from .target_values import TargetValues

#: CVXPY's values, by the id of the expression.
_Values = Mapping[int, Approximation]
#: Whether errors are carried through CVXPY's atoms, and the bits of the translation's balls. A disagreement
#: counts only if it outlasts them all.
_EFFORTS = ((False, 128), (True, 128), (True, 8192))
#: How far along a ray the model must still be feasible.
_DISTANCES = (10**3, 10**9)
#: The points of mixed signs for a model with few entries in all. In a large one, a single point has
#: every sign somewhere, and is seldom in the domain.
_MANY, _SMALL = 8, 1000
_ZERO = cp.Constant(0)


def _sides(constraint: Any) -> tuple[Any, Any]:
    """The constraint as left ≤ right, or left = right, in CVXPY's own atoms."""
    kind, arguments = class_name(constraint), constraint.args
    if kind == "SOC":
        t, X = arguments
        return cp.norm(X, 2, axis=constraint.axis) if X.ndim == 2 else cp.norm(cp.vec(X, "C")), t
    if kind == "PSD":
        return Deficit(arguments[0]), _ZERO
    if kind == "ExpCone":
        x, y, z = arguments
        return cp.rel_entr(y, z), -x
    if kind in ("PowCone3D", "PowCone3DApprox"):
        x, y, z = arguments
        alpha = dense(constraint.alpha.value).reshape(x.shape)
        return cp.abs(z), cp.exp(cp.multiply(alpha, cp.log(x)) + cp.multiply(1 - alpha, cp.log(y)))
    if kind == "PowConeND":
        W, z = arguments
        alpha, axis = dense(constraint.alpha.value), constraint.axis if W.ndim == 2 else None
        weights = alpha / alpha.sum(axis, keepdims=True)
        return cp.abs(z), cp.exp(cp.sum(cp.multiply(weights, cp.log(W)), axis))
    if len(arguments) == 1:
        return (_ZERO, arguments[0]) if kind == "NonNeg" else (arguments[0], _ZERO)
    return arguments[0], arguments[1]


def _first(flags: Array) -> int | None:
    return int(np.argmax(flags)) if flags.any() else None


class ModelComparison:
    """A point is an array of floats, one for each of the target's variables that the model has too."""

    def __init__(self, rewriting: ModelRewriting) -> None:
        model = rewriting.source
        self.rewriting, self._gp = rewriting, rewriting.target.logarithmic
        self._objective = model.objective.expr
        self._sides = [_sides(constraint) for constraint in model.constraints]
        sides = [side for pair in self._sides for side in pair]
        self._reference = Reference([self._objective, *sides], self._gp)
        self._target = TargetValues(rewriting)
        self._is_small = self._reference.size <= _SMALL
        self._random = np.random.default_rng(0)

    def hold_at_random_points(self) -> None:
        """Raise SolverError if the two disagree at a positive point, or at some of mixed signs.

        A square matrix is seldom definite at those, so a spectral atom gets one more at which it is.
        """
        size = len(self._target.names)
        self._hold_at(self._random.uniform(0.1, 0.9, size))
        if self.rewriting.target.matrix_inequalities:
            self._hold_at(self._target.with_definite_matrices(self._random.uniform(0.1, 0.9, size)))
        for _ in range(_MANY if self._is_small else 1):
            self._hold_at(self._random.normal(0.5, 1.5, size))

    def hold_at_the_answer(self, proof: Certificate, *, repaired: bool) -> None:
        """Raise SolverError unless the model bears out the certificate, and the two agree near its point.

        A `repaired` problem has other limits than the model, so its point need not be feasible there.
        """
        if proof.x is None or proof.status == "infeasible":
            return
        x, ray = self._point(proof.x), proof.ray or {}
        with np.errstate(all="ignore"):
            nudge = self._random.uniform(0, 1e-3, len(x)) * np.maximum(abs(x), 1e-3)
            for point in (x + nudge, x - nudge):
                self._hold_at(point)
            if not repaired:
                self._bear_out(x, "at the answer", proof.lower, proof.upper)
                for t in _DISTANCES if ray else ():
                    far = {name: value + t * ray.get(name, 0) for name, value in proof.x.items()}
                    self._bear_out(self._point(far), "along the ray")

    def _point(self, values: Mapping[str, Fraction]) -> Array:
        return np.array([to_float(values.get(name, 0)) for name in self._target.names])

    def _hold_at(self, point: Array) -> None:
        if self.rewriting.forcing:
            return  # The two agree only where the denominators that were taken to be 0 are so.
        for carried, bits in _EFFORTS:
            with np.errstate(all="ignore"):
                values = self._reference.at(self._target.model_variables(point), carried=carried)
                disagreement = next(self._disagreements(values, point, bits), None)
            if disagreement is None:
                return
        raise no_verdict(
            f"its translation disagrees with the model at a test point: {disagreement}. "
            "This is a fault of the adapter; please report it"
        )

    def _bear_out(
        self, point: Array, where: str, lower: Fraction | None = None, upper: Fraction | None = None
    ) -> None:
        for carried in (False, True):
            values = self._reference.at(self._target.model_variables(point), carried=carried)
            objection = next(self._objections(values, lower, upper), None)
            if objection is None:
                return
        raise no_verdict(f"its translation disagrees with the model {where}: {objection}")

    def _disagreements(self, values: _Values, point: Array, bits: int) -> Iterator[str]:
        ours, theirs = self._target.at(point, bits), self._excess(values)
        objective = self._as_translated(values[id(self._objective)])
        if abs(ours.objective.value - objective.value) > ours.objective.error + objective.error:
            yield f"the objective is {objective.value.item():.12g}, and not {ours.objective.value:.12g}"
        apart = abs(ours.excess.value - theirs.value) > ours.excess.error + theirs.error
        if (k := _first(apart)) is not None:
            amounts = f"{theirs.value[k]:.12g}, and not {ours.excess.value[k]:.12g}"
            yield f"{self._entry_name(k)} exceeds its limit by {amounts}"
        if ours.unmet is None:
            yield from self._outside_the_domain(values)
        elif self._is_inside_the_domain(values):
            yield f"every atom has a value, but {ours.unmet}"

    def _objections(self, values: _Values, lower: Fraction | None, upper: Fraction | None) -> Iterator[str]:
        yield from self._outside_the_domain(values)
        excess = self._excess(values)
        if (k := _first(excess.value > excess.error)) is not None:
            yield f"{self._entry_name(k)} exceeds its limit by {excess.value[k]:.3g}"
        if lower is not None and upper is not None:
            value, error = self._as_translated(values[id(self._objective)])
            if value + error < to_float(lower) or value - error > to_float(upper):
                yield f"the objective is {value.item():.12g}, and not {to_float(upper):.12g}"

    def _as_translated(self, estimate: Approximation) -> Approximation:
        return estimate.dense().logarithm() if self._gp else estimate.dense()

    def _excess(self, values: _Values) -> Approximation:
        """By how much each entry of each constraint is violated, in one vector."""
        excesses, errors = [np.zeros(0)], [np.zeros(0)]
        for constraint, sides in zip(self.rewriting.source.constraints, self._sides, strict=True):
            left, right = (self._as_translated(values[id(side)]) for side in sides)
            value, error = left.less(right)
            excesses.append(np.ravel(abs(value) if class_name(constraint) in ("Equality", "Zero") else value))
            errors.append(np.ravel(error))
        return Approximation(np.concatenate(excesses), np.concatenate(errors))

    def _entry_name(self, k: int) -> str:
        shapes = [self.rewriting.rows[c.id].stating.shape for c in self.rewriting.source.constraints]
        entries = [(j, place) for j, shape in enumerate(shapes) for place in np.ndindex(shape)]
        return place_name(f"constraints[{entries[k][0]}]", entries[k][1])

    def _domain_excess(self, values: _Values) -> Iterator[tuple[Any, Approximation]]:
        for owner, inequality in self._reference.domain:
            left, right = inequality.args
            yield owner, values[id(left)].dense().less(values[id(right)].dense())

    def _outside_the_domain(self, values: _Values) -> Iterator[str]:
        for owner, excess in self._domain_excess(values):
            if np.any(excess.value > excess.error):
                cause = f"the point is outside the domain of {shorten(str(owner))}"
                if not self._gp and owner.args and not owner.args[0].is_concave():
                    cause += (
                        ", which is not convex; write pos(u) for its argument u, if that is what is meant"
                    )
                yield cause

    def _is_inside_the_domain(self, values: _Values) -> bool:
        if not all(np.all(excess.value < -excess.error) for _, excess in self._domain_excess(values)):
            return False
        return all(np.isfinite(sum(values[id(atom)])).all() for atom in self._reference.atoms)
