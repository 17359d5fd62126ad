"""Units, as powers of two, in which the data of an LP or QP are near 1.

The scaling is Curtis and Reid's, a least-squares fit to the logarithms of the entries, widened to the
bounds, the cost and Q. It undoes any scaling of rows and columns that the problem came with.
"""

import numpy as np

from ..engine import Array

#: The weight of the bounds and the objective in the fit, where an entry of A has 1.
_MINOR = 0.05
_ROUNDS = 60


def _fit(size: int, places: Array, signs: Array, logs: Array, weights: Array) -> Array:
    """The e that minimises Σ_k weights[k]·(logs[k] + Σ_i signs[i, k]·e[places[i, k]])², by conjugate gradients."""
    flat, weighted = places.ravel(), signs * weights

    def gather(residuals: Array) -> Array:
        return np.bincount(flat, (weighted * residuals).ravel(), size)

    diagonal = np.bincount(flat, np.abs(weighted).ravel(), size) + 1e-9
    e, residual = np.zeros(size), -gather(logs)
    direction = residual / diagonal
    product = residual @ direction
    for _ in range(_ROUNDS):
        if product < 0.02:
            break
        image = gather((signs * direction[places]).sum(0))
        length = product / (direction @ image)
        e += length * direction
        residual -= length * image
        product, before = residual @ (residual / diagonal), product
        direction = residual / diagonal + product / before * direction
    return e


def _middle(values: Array) -> float:
    return float(np.sort(values)[(len(values) - 1) // 2]) if len(values) else 0.0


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
    objective = n + m
    # Each kind of entry: the places of its three exponents, their signs, its logarithms and its weight.
    kinds = [
        ((j, n + i, j), (1, -1, 0), a, 1.0),
        ((k, l, np.full(len(k), objective)), (1, 1, -1), q, _MINOR * min(1, n / max(len(q), 1))),
        ((bounded, bounded, bounded), (-1, 0, 0), b, _MINOR),
        ((priced, np.full(len(c), objective), priced), (1, -1, 0), c, _MINOR),
    ]
    counts = [len(kind[2]) for kind in kinds]
    e = _fit(
        objective + 1,
        np.hstack([kind[0] for kind in kinds]),
        np.repeat([kind[1] for kind in kinds], counts, 0).T.astype(float, order="C"),
        np.hstack([kind[2] for kind in kinds]),
        np.repeat([kind[3] for kind in kinds], counts),
    )[:-1]
    # Medians set the overall sizes, which a few bounds such as 1e30 would spoil in the fit.
    e = np.rint(e + _middle(b - e[bounded]))
    largest = np.full(m, -np.inf)
    np.maximum.at(largest, i, a + e[j])
    e[n:] = np.where(np.isfinite(largest), largest, e[n:])
    sizes = np.hstack([c + e[priced], (q + e[k] + e[l])[k == l]])
    return [int(value) for value in e], int(_middle(sizes))
