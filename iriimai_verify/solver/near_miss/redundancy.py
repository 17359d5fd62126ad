"""Equalities that would follow from the others, but for rounding."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import nmod_mat
from scipy.linalg import qr, solve_triangular

from ...model.constraint import Constraint
from ...model.conversions import to_float

#: Rows of length 1 that are this near to the span of the others are taken to lie in it.
_NEAR = 1e-13
#: Entries of the largest matrix that is examined.
_MAX_ENTRIES = 4_000_000
_PRIME = 2**61 - 1


def _rank(rows: Sequence[Constraint], names: Sequence[str]) -> int:
    """The rank modulo a large prime, which is never above the exact rank and hardly ever below."""

    def residue(c: Fraction) -> int:
        return c.numerator * pow(c.denominator, _PRIME - 2, _PRIME) % _PRIME

    entries = [[residue(c) if (c := row.body.linear.get(name)) else 0 for name in names] for row in rows]
    return int(nmod_mat(entries, _PRIME).rank())


def nearly_redundant(constraints: Sequence[Constraint], tolerance: Fraction) -> list[str]:
    """The names of such equalities.

    There are none if the rows that look dependent are so exactly, or if one contradicts the others.
    """
    rows = [c for c in constraints if c.is_equality and c.body.linear]
    names = list(dict.fromkeys(name for row in rows for name in row.body.linear))
    if not 0 < len(rows) * len(names) <= _MAX_ENTRIES:
        return []
    A = np.array([[to_float(row.body.linear.get(name, 0)) for name in names] for row in rows])
    b = np.array([to_float((row.lower or 0) - row.body.constant) for row in rows])
    with np.errstate(all="ignore"):
        lengths = np.linalg.norm(A, axis=1)
        A, scaled = A / lengths[:, None], b / lengths
    if not (np.isfinite(A).all() and np.isfinite(scaled).all()):
        return []
    R, order = qr(A.T, mode="r", pivoting=True)
    rank = int(np.sum(abs(R.diagonal()) > _NEAR))
    if rank in (0, len(rows)) or _rank(rows, names) <= rank:
        return []
    kept, spare = order[:rank], order[rank:]
    implied = scaled[kept] @ solve_triangular(R[:rank, :rank], R[:rank, rank:])
    agrees = abs(implied * lengths[spare] - b[spare]) <= float(tolerance) * np.maximum(1, abs(b[spare]))
    return [rows[k].name for k in sorted(spare)] if agrees.all() else []
