"""The algorithm's line search, run in floats from a point that is known in enclosures.

It only chooses a step, so it needs no rigour. What is claimed of that step is then checked in enclosures.
"""

import math
from collections.abc import Sequence
from typing import Any

from flint import arb
from mpmath import fp

from ..errors import DomainError
from ..method import newton, step_rules
from ..method.ray import Ray
from ..model.arithmetic import Real
from ..model.conversions import to_fmpq
from ..model.evaluation import Evaluator, Jet
from .enclosures import UndecidedError, rounded


class _Restricted:
    """(f(x + tξ) - offset)/value as a function of t in floats, so that `Ray` is quick at any depth."""

    def __init__(
        self, f: Evaluator, offset: Real, value: Real, x: Sequence[Real], xi: Sequence[Real]
    ) -> None:
        self._f, self._offset, self._value, self._x, self._xi = f, offset, value, x, xi
        self.is_quadratic = f.is_quadratic

    def jet(self, t: Sequence[float]) -> Jet:
        jet = self._f.jet([entry + arb(t[0]) * step for entry, step in zip(self._x, self._xi, strict=True)])
        parts = (jet.value - self._offset, *newton.along(jet, self._xi))
        value, first, second = (float(arb(part) / self._value) for part in parts)
        if not all(map(math.isfinite, (value, first, second))):
            raise DomainError("the function overflows")
        return Jet(value, {0: first}, {(0, 0): second})


def exact_step(
    functions: Sequence[Evaluator],
    x: Sequence[Real],
    values: Sequence[Real],
    direction: newton.Direction,
    l: Real,
    b: Real,
) -> Real:
    """The t that minimises G along ξ, as a rational of float accuracy. The arguments are those of `Ray`."""
    if direction.h == 0:
        raise UndecidedError("x minimises G, so there is no ray to search")
    rounded(direction.h)  # Refuses a ξ that has too few digits to search along.
    a1, a2 = (tuple(float(arb(a)) for a in entries) for entries in (direction.a1, direction.a2))
    in_floats = newton.Direction((1.0,), float(arb(direction.h)), a1, a2, float(arb(direction.c)))
    restricted: list[Any] = [
        _Restricted(f, 0 if i else b, values[i], x, direction.xi) for i, f in enumerate(functions)
    ]
    # At a distance d from the boundary, the step can be as long as 1/d.
    ones = [1.0] * len(values)
    ray = Ray(fp, restricted, [0.0], ones, in_floats, l=float(arb(l)), resolution=1e-13, horizon=1e150)
    return to_fmpq(step_rules.exact(ray))
