"""Stacks of dense matrices of one shape, in floats or in Arb numbers that serve as long floats."""

import numpy as np

from ..arrays import Array, from_flint, middles, object_array, to_flint, zeros

#: A product with fewer terms than this is not worth handing to FLINT.
_FEW_TERMS = 100


def transposed(stack: Array) -> Array:
    """Each matrix transposed."""
    return stack.swapaxes(1, 2)


def products(left: Array, right: Array) -> Array:
    """Each matrix times its partner."""
    if left.dtype != object:
        return left @ right
    if left[0].size * right.shape[2] < _FEW_TERMS:
        return middles(left @ right)
    return np.array([from_flint((to_flint(a) * to_flint(b)).mid()) for a, b in zip(left, right, strict=True)])


def sandwiches(outer: Array, inner: Array) -> Array:
    """Each A·B·Aᵀ, for the A of `outer` and the B of `inner`."""
    if outer.dtype != object or outer[0].size * outer.shape[2] < _FEW_TERMS:
        return products(products(outer, inner), transposed(outer))
    pairs = zip(map(to_flint, outer), map(to_flint, inner), strict=True)
    return np.array([from_flint(((a * b).mid() * a.transpose()).mid()) for a, b in pairs])


def inverse_factors(stack: Array) -> Array | None:
    """For each X the inverse R of Cholesky's factor, so that RᵀR = X⁻¹. None unless all are definite."""
    if stack.dtype != object:
        try:
            return np.linalg.inv(np.linalg.cholesky(stack)) if np.isfinite(stack).all() else None
        except np.linalg.LinAlgError:
            return None
    half = stack.shape[1] // 2
    if not half:
        pivots = [entry.mid() for entry in stack.flat]
        is_definite = all(pivot > 0 for pivot in pivots)
        return object_array([p.rsqrt().mid() for p in pivots]).reshape(stack.shape) if is_definite else None
    if (first := inverse_factors(stack[:, :half, :half])) is None:
        return None
    below = products(stack[:, half:, :half], transposed(first))
    if (second := inverse_factors(stack[:, half:, half:] - products(below, transposed(below)))) is None:
        return None
    found = zeros(stack.shape, stack)
    found[:, :half, :half], found[:, half:, half:] = first, second
    found[:, half:, :half] = -products(second, products(below, first))
    return found
