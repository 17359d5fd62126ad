"""Units, as powers of two, in which the data of an LP or QP are near 1.

The scaling is Curtis and Reid's, a least-squares fit to the logarithms of the entries, widened to the
bounds, the cost and Q. An entry that is tiny beside its neighbours, or a bound such as 1e30, would drag
the fit along, so such outliers get little weight: first as the data show them, then as that fit does.
"""

import numpy as np

from ...algebra.arrays import Array

#: The weight of the bounds and the objective in the fit, where an entry of A has 1.
_MINOR = 0.05
_OUTLIER = 1e-3
#: How many bits from 1 make a bound or a cost an outlier.
_FAR = 36
_ROUNDS = 50


def _fit(e: Array, places: Array, signs: Array, logs: Array, weights: Array) -> Array:
    """Move e to minimise Σ_k weights[k]·r[k]², where r[k] = logs[k] + Σ_i signs[i, k]·e[places[i, k]].

    The method is that of conjugate gradients. Returns r.
    """
    flat, weighted = places.ravel(), signs * weights

    def change(v: Array) -> Array:
        return (signs * v[places]).sum(0)

    def gather(r: Array) -> Array:
        return np.bincount(flat, (weighted * r).ravel(), len(e))

    diagonal = np.bincount(flat, np.abs(weighted).ravel(), len(e)) + 1e-9
    residual = -gather(logs + change(e))
    direction = residual / diagonal
    product = residual @ direction
    for _ in range(_ROUNDS):
        if product < 0.05:
            break
        image = gather(change(direction))
        length = product / (direction @ image)
        e += length * direction
        residual -= length * image
        product, before = residual @ (residual / diagonal), product
        direction = residual / diagonal + product / before * direction
    return logs + change(e)


def _largest(places: Array, logs: Array, size: int) -> Array:
    found = np.full(size, -np.inf)
    np.maximum.at(found, places, logs)
    return found


def _typical(logs: Array) -> float:
    """The median of those that are not far from 0, or of all if all are."""
    near = logs[abs(logs) < _FAR]
    logs = near if len(near) else logs
    return float(np.sort(logs)[(len(logs) - 1) // 2]) if len(logs) else 0.0


def scale_exponents(
    n: int,
    m: int,
    matrix: tuple[Array, Array, Array],
    hessian: tuple[Array, Array, Array],
    bounds: tuple[Array, Array],
    cost: tuple[Array, Array],
) -> tuple[list[int], int]:
    """The binary exponents of the units of z and of the objective.

    The arguments give the places of the entries that are not 0, and then their binary logarithms.
    """
    (i, j, a), (k, l, q), (bounded, b), (priced, c) = matrix, hessian, bounds, cost
    k, q, objective = k[k == l], q[k == l], n + m
    # Each kind of entry: the places of its three exponents, their signs, its logarithms and its weight.
    kinds = [
        ((j, n + i, j), (1, -1, 0), a, 1.0),
        ((k, k, np.full(len(k), objective)), (1, 1, -1), q, _MINOR),
        ((bounded, bounded, bounded), (-1, 0, 0), b, _MINOR),
        ((priced, np.full(len(c), objective), priced), (1, -1, 0), c, _MINOR),
    ]
    counts = [len(kind[2]) for kind in kinds]
    places, logs = np.hstack([kind[0] for kind in kinds]), np.hstack([kind[2] for kind in kinds])
    signs = np.repeat([kind[1] for kind in kinds], counts, 0).T.astype(float, order="C")
    weights = np.repeat([kind[3] for kind in kinds], counts)
    e, misfit, trust = np.zeros(objective + 1), logs, np.zeros(len(logs))
    for _ in range(3):
        scaled = misfit[: len(a)]
        below = scaled - np.minimum(_largest(i, scaled, m)[i], _largest(j, scaled, n)[j])
        near = abs(misfit[len(a) :]) < _FAR
        before, trust = trust, np.hstack([2 ** (below.clip(None, 0) / 2), near]).clip(_OUTLIER)
        if (trust < 8 * before).all() and (before < 8 * trust).all():
            break
        misfit = _fit(e, places, signs, logs, weights * trust)
    e, unit = np.rint(e[:-1] + _typical(b - e[bounded])), e[-1]
    largest = _largest(i, a + e[j], m)
    e[n:] = np.where(np.isfinite(largest), largest, e[n:])
    sizes = [unit + _typical(logs - unit) for logs in (c + e[priced], q + 2 * e[k]) if len(logs)]
    return [int(value) for value in e], int(max(sizes, default=0))
