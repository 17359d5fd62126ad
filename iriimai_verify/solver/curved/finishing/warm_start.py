"""A centre for the shortcut, made from a nearly optimal point that another method found."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
from flint import arb

from ....algebra.arrays import middles
from ....algebra.magnitudes import exponent, exponents
from ....errors import DomainError, Stalled
from ....turns import precision
from ...monitor import Monitor
from ..arrays import numbers, power_of_two
from ..descent.centre import Centre, objective_scale
from ..form import Form
from ..functions import Values
from ..systems import least_squares

#: The point is moved 2^-this of the way to an interior one, which gives every slack a known size.
_DEPTH = 30


def centre_near(
    form: Form, inside: Sequence[Fraction], near: Mapping[str, Fraction], monitor: Monitor
) -> Centre | None:
    """A strictly feasible point next to `near`, with multipliers for the rows that are nearly tight there.

    The multipliers cancel the gradient in least squares, weighted by the slacks, so that rows far from
    tight get almost none. None is returned if the point is not nearly feasible.
    """
    bits, m = 4 * _DEPTH + form.guard_bits, len(form.rows)
    with precision(bits):
        functions, interior = form.functions(bits), numbers(inside, bits)
        x = numbers(form.onto_equalities([near.get(name, Fraction(0)) for name in form.variables]), bits)
        x = middles(x + (interior - x) * power_of_two(-_DEPTH))
        try:
            here, far = Values(functions, x), Values(functions, interior).slacks[:m]
            slacks = middles(here.slacks[:m])
            if not (slacks > 0).all():
                return None
            scale = objective_scale(form, here.objective, here.gradient(), x)
            activity = (exponents(slacks) < exponents(far) - _DEPTH / 2).astype(float)
            used = np.flatnonzero(np.hstack([activity, np.ones(len(form.equations))]))
            fitted = least_squares(
                here.jacobian.take(used), here.gradient(), monitor, power_of_two(-2 * _DEPTH)
            )
        except (DomainError, Stalled):
            return None
        mu = power_of_two(scale - _DEPTH)
        y = middles(mu / np.where(activity > 0, far * power_of_two(-_DEPTH / 2), slacks))
        for i, value in zip(used, fitted, strict=True):
            if i < m and value > y[i]:
                y[i] = value.mid()
        lengths = np.array([power_of_two(max(0, exponent(entry))) for entry in x]) + arb(0)
        return Centre(x, slacks, y, activity, middles(mu / (lengths * lengths)), scale, _DEPTH)
