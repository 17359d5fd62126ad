"""The data of some matrix inequalities of one order, arranged for the Hessian of -log det X(x).

With X(x) = F_0 + Σ x_i·F_i and S = X⁻¹, that Hessian has the entries tr(S·F_i·S·F_j). A sparse or low-rank
F_i is a short sum of terms c·(u·vᵀ + v·uᵀ), whose u and v are unit vectors or a few others. Each pair of
terms then costs two products of entries of G = [I W]ᵀ·S·[I W], where W holds those others. If there are too
many terms, each R·F_i·Rᵀ is formed instead, for RᵀR = S, and the Hessian is their Gram matrix.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

import numpy as np

from ...algebra.arrays import Array, zeros
from ...algebra.factorisation.stacks import products, sandwiches, transposed
from ...algebra.sparse import Sparse
from ...model.constraint import MatrixInequality
from .curvature import Curvature

#: The entries of one F_i on and above its diagonal.
_Entries = dict[tuple[int, int], Fraction]
_Vector = tuple[tuple[int, Fraction], ...]
#: Turns rationals into an array of the arithmetic at hand.
Numbers = Callable[[Sequence[Fraction]], Array]
#: A row with fewer entries than this is not worth a vector of its own.
_LONG_ROW = 3
#: How many operations of a matrix product take as long as one on the entries of arrays.
_PER_INDEXED = 15


def _in_integers(row: Mapping[int, Fraction]) -> tuple[Fraction, _Vector]:
    """A row as a multiple of integers if short ones will do, since FLINT multiplies those faster."""
    unit = Fraction(gcd(*(c.numerator for c in row.values())), lcm(*(c.denominator for c in row.values())))
    unit = unit if max(map(abs, row.values())) < unit * 2**64 else abs(row[min(row)])
    unit = unit if row[min(row)] > 0 else -unit
    return unit, tuple((j, c / unit) for j, c in sorted(row.items()))


def _as_square(matrix: _Entries) -> tuple[Fraction, _Vector] | None:
    """(c, w) if the matrix is c·w·wᵀ."""
    a, b = min(matrix)
    row = {j: c for (i, j), c in matrix.items() if i == a}
    if a != b or len(row) < _LONG_ROW or len(matrix) != len(row) * (len(row) + 1) // 2:
        return None
    if any(c * row[a] != row.get(i, 0) * row.get(j, 0) for (i, j), c in matrix.items()):
        return None
    unit, vector = _in_integers(row)
    return unit * unit / row[a], vector


def _terms(matrix: _Entries) -> Iterator[tuple[Fraction, int | _Vector, int | _Vector]]:
    """(c, u, v) for terms that add up to the matrix. A number stands for that unit vector."""
    if square := _as_square(matrix):
        yield square[0] / 2, square[1], square[1]
        return
    rows: dict[int, dict[int, Fraction]] = {}
    for (i, j), c in matrix.items():
        rows.setdefault(i, {})[j] = rows.setdefault(j, {})[i] = c / 2 if i == j else c
    for a in sorted(rows, key=lambda a: -len(rows[a])):
        row = rows.pop(a)
        for j in row.keys() - {a}:
            del rows[j][a]
        if len(row) < _LONG_ROW:
            yield from ((c, a, j) for j, c in row.items())
        else:
            unit, vector = _in_integers(row)
            yield unit, a, vector


class _Block(NamedTuple):
    """One matrix. Each term is (variable, c, u, v), where u and v number the columns of [I W]."""

    slopes: dict[int, _Entries]
    terms: list[tuple[int, Fraction, int, int]]
    vectors: list[_Vector]
    is_dense: bool


def _analysed(c: MatrixInequality, index: Mapping[str, int]) -> _Block:
    slopes: dict[int, _Entries] = {}
    for place, entry in c.entries.items():
        for name, slope in entry.linear.items():
            slopes.setdefault(index[name], {})[place] = slope
    columns: dict[_Vector, int] = {}

    def column(u: int | _Vector) -> int:
        return u if isinstance(u, int) else columns.setdefault(u, c.order + len(columns))

    terms = [(i, w, column(u), column(v)) for i, slope in slopes.items() for w, u, v in _terms(slope)]
    m, k, d = len(slopes), c.order, len(columns)
    by_terms = 2.5 * len(terms) ** 2 + 2 * d * (k + d) + d * k * (k + d) / _PER_INDEXED
    by_products = 4 * m * k * k + 3 * m * m + m * k * k * (2 * k + m / 2) / _PER_INDEXED + 300 * m
    if by_products < by_terms:
        return _Block(slopes, [], [], True)
    return _Block(slopes, terms, list(columns), False)


class Pencils:
    """Matrices of one order. What is made here holds for every arithmetic."""

    def __init__(self, matrices: Sequence[MatrixInequality], index: Mapping[str, int]) -> None:
        self.names, self.order, self.n = [c.name for c in matrices], matrices[0].order, len(index)
        self.entries = [entry for c in matrices for entry in c.entries.values()]
        places = [(b, i, j) for b, c in enumerate(matrices) for i, j in c.entries]
        #: The matrix, row and column of each entry.
        self.places = tuple(np.array(places, dtype=int).reshape(-1, 3).T)
        self.blocks, self.index = [_analysed(c, index) for c in matrices], index
        self.pair_count = sum(len(block.terms) * (len(block.terms) + 1) // 2 for block in self.blocks)
        self._pairs: _Pairs | None = None

    @property
    def pairs(self) -> "_Pairs":
        if self._pairs is None:
            self._pairs = _Pairs(self)
        return self._pairs


class _Pairs:
    """The pairs of terms of one matrix, sorted by the entry of the Hessian to which they add."""

    def __init__(self, pencils: Pencils) -> None:
        found, terms, start = [], 0, 0
        for block in pencils.blocks:
            i, u, v = np.array([(i, u, v) for i, _, u, v in block.terms], dtype=int).reshape(-1, 3).T
            (s, t), width = np.triu_indices(len(i)), pencils.order + len(block.vectors)
            inner = [start + a[s] * width + b[t] for a, b in ((u, u), (v, v), (u, v), (v, u))]
            found.append(np.array([i[s] * pencils.n + i[t], terms + s, terms + t, *inner]))
            terms, start = terms + len(i), start + width * width
        table = np.hstack(found)
        #: The two terms of each pair, and the four places in the G of the matrices, one after another.
        keys, self.first, self.second, *self.inner = table[:, np.argsort(table[0], kind="stable")]
        self.starts = np.flatnonzero(np.diff(keys, prepend=-1))
        self.rows, self.columns = np.divmod(keys[self.starts], pencils.n)


class Stack:
    """Pencils in one arithmetic."""

    def __init__(self, pencils: Pencils, numbers: Numbers) -> None:
        self.pencils, self._numbers, k, entries = pencils, numbers, pencils.order, pencils.entries
        self.offsets = numbers([entry.constant for entry in entries])
        self.zero = numbers([Fraction(0)])
        #: The linear parts of the entries.
        self.matrix = Sparse(
            np.arange(len(entries)).repeat([len(entry.linear) for entry in entries]),
            np.array([pencils.index[name] for entry in entries for name in entry.linear], dtype=int),
            numbers([c for entry in entries for c in entry.linear.values()]),
            (len(entries), pencils.n),
        )
        self.shape = len(pencils.blocks), k, k
        self._weights: Array | None = None

    def filled(self, values: Array) -> Array:
        """The matrices with these entries."""
        (b, i, j), found = self.pencils.places, zeros(self.shape, self.zero)
        found[b, i, j] = found[b, j, i] = values
        return found

    def at(self, x: Array) -> Array:
        """Each X(x)."""
        return self.filled(self.matrix @ x + self.offsets)

    def traces(self, duals: Array) -> Array:
        """For each variable, ⟨Z, F_i⟩ added up over the matrices."""
        b, i, j = self.pencils.places
        values = duals[b, i, j]
        values[i != j] *= 2
        return values @ self.matrix if len(self.matrix.values) else zeros(self.pencils.n, self.zero)

    def _prepare(self) -> None:
        pencils, k = self.pencils, self.pencils.order
        pairs, c = pencils.pairs, self._numbers([term[1] for block in pencils.blocks for term in block.terms])
        self._weights = (
            np.where(pairs.first == pairs.second, c[pairs.first], (2 * c)[pairs.first]) * c[pairs.second]
        )
        #: For each matrix its Wᵀ, or if it is dense all its F_i.
        self._arrays = []
        for block in pencils.blocks:
            if block.is_dense:
                array = zeros((len(block.slopes), k, k), self.zero)
                for slope, matrix in zip(block.slopes.values(), array, strict=True):
                    i, j = np.array(list(slope)).T
                    matrix[i, j] = matrix[j, i] = self._numbers(list(slope.values()))
            else:
                array = zeros((len(block.vectors), k), self.zero)
                for vector, row in zip(block.vectors, array, strict=True):
                    row[[j for j, _ in vector]] = self._numbers([c for _, c in vector])
            self._arrays.append(array)

    def hessian(self, factors: Array, inverses: Array) -> Curvature:
        """That of the barrier, given each R and each S."""
        if self._weights is None:
            self._prepare()
        n, pairs, inner, parts = self.pencils.n, self.pencils.pairs, [], []
        for block, array, factor, inverse in zip(
            self.pencils.blocks, self._arrays, factors, inverses, strict=True
        ):
            if block.is_dense:
                places = np.array(list(block.slopes))
                parts.append(
                    Sparse(
                        places.repeat(len(places)),
                        np.tile(places, len(places)),
                        _gram(factor, array).ravel(),
                        (n, n),
                    )
                )
            elif block.vectors:
                side = products(array[None], inverse[None])
                inverse = np.block([[inverse, side[0].T], [side[0], products(side, array.T[None])[0]]])
            inner.append(inverse.ravel())
        if len(pairs.starts):
            g = np.concatenate(inner)
            uu, vv, uv, vu = (g[places] for places in pairs.inner)
            half = Sparse(
                pairs.rows,
                pairs.columns,
                np.add.reduceat((uu * vv + uv * vu) * self._weights, pairs.starts),
                (n, n),
            )
            parts += [half, half.T]
        return Curvature(tuple(parts))


def _gram(factor: Array, slopes: Array) -> Array:
    """The inner products of the matrices R·F_i·Rᵀ."""
    i, j = np.triu_indices(len(factor))
    scaled = sandwiches(np.broadcast_to(factor, slopes.shape), slopes)[None, :, i, j]
    doubled = scaled.copy()
    doubled[:, :, i != j] *= 2
    return products(doubled, transposed(scaled))[0]


def by_order(matrices: Sequence[MatrixInequality], index: Mapping[str, int]) -> list[Pencils]:
    """The matrices of each order together."""
    orders = Counter(c.order for c in matrices)
    return [Pencils([c for c in matrices if c.order == order], index) for order in orders]
