"""The form with a variable t for each norm, and the second-order cone ‖u‖ ≤ t in place of the norm's apex."""

from collections.abc import Container, Mapping, Sequence, Sized
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np
from flint import arb

from ...algebra.arrays import Array, middles, sums
from ...algebra.elimination import SparseRow, eliminate
from ...algebra.magnitudes import exponents
from ...algebra.semidefinite import is_semidefinite
from ...algebra.sparse import Sparse, assembled
from ...certificate.values import BALLS
from ...convexity.algebra.norms import Norm, as_norm
from ...model.atoms import Atom
from ...model.expression import Expr
from ...model.problem import fresh
from ...turns import precision
from ..engine.blocks import ConeRows
from .arrays import DOUBLE, decimal, numbers, power_of_two, rationals
from .form import Form
from .functions import Functions, Jets

#: A vector of length at most 1 for each norm, by the places of its coordinates.
Vectors = Mapping[Atom, Mapping[int, Fraction]]


def _entries(norm: Norm) -> list[tuple[int, SparseRow]]:
    """Cholesky's factor of Q: rows u_k with cᵀQc = Σ (u_k·c)², each after a place that later ones lack."""
    rows = [{j: BALLS.number(c) for j, c in row.items()} for row in norm.gram]
    # The constant comes last, so that the vector of a direction has no entry for it.
    one = norm.labels.index("")
    own = {id(row): i for i, row in enumerate(rows) if i != one}

    def on_diagonal(row: SparseRow, _: Mapping[int, Sized]) -> int | None:
        i = own.get(id(row))
        return i if i is not None and row.get(i, 0) > 0 else None

    pivots, _ = eliminate(rows, on_diagonal, to_the_end=True)
    pivots += [(one, one)] if rows[one].get(one, 0) > 0 else []
    roots = [rows[i][i].rsqrt() for i, _ in pivots]
    return [
        (i, {j: (entry * root).mid() for j, entry in rows[i].items() if entry != 0})
        for (i, _), root in zip(pivots, roots, strict=True)
    ]


@dataclass(frozen=True, eq=False)
class Conic:
    """`form` has the variables of the form that it came from, and then the t."""

    form: Form
    #: Each norm by the name of its t.
    norms: Mapping[str, tuple[Atom, Norm]]
    #: The place of each row in the first form, and the vectors of the norms that are pinned.
    origins: Sequence[int]
    fixed: Vectors = field(default_factory=dict)
    _known: dict[int, tuple[ConeRows, list[list[tuple[int, SparseRow]]]]] = field(default_factory=dict)

    def without(self, dropped: Container[int]) -> "Conic":
        """The same without the rows at those places, and without the cones that only they use."""
        kept = [i for i in range(len(self.form.rows)) if i not in dropped]
        form = replace(self.form, rows=tuple(self.form.rows[i] for i in kept))
        used = {name for f in form.expressions for name in f.linear}
        norms = {name: norm for name, norm in self.norms.items() if name in used}
        return Conic(form, norms, [self.origins[i] for i in kept], self.fixed)

    def pinned(self, vectors: Vectors) -> "Conic":
        """The same with some norms replaced by their products with these vectors."""
        products = {
            name: norm.pairing(vectors[atom]) for name, (atom, norm) in self.norms.items() if atom in vectors
        }
        rows = tuple(replace(row, slack=row.slack.substitute(products)) for row in self.form.rows)
        form = replace(self.form, objective=self.form.objective.substitute(products), rows=rows)
        norms = {name: norm for name, norm in self.norms.items() if name not in products}
        return Conic(form, norms, self.origins, {**self.fixed, **vectors})

    @property
    def places(self) -> Array:
        """Where the t are in a point."""
        return np.array([self.form.index[name] for name in self.norms], dtype=int)

    def cones(self, bits: int) -> ConeRows:
        """The cones in float64, or with coefficients of at least that many bits."""
        rows, _ = self._factored(bits)
        if bits > DOUBLE:
            return rows
        matrix = rows.matrix.with_values(rows.matrix.values.astype(float))
        return rows._replace(matrix=matrix, offsets=rows.offsets.astype(float))

    def _factored(self, bits: int) -> tuple[ConeRows, list[list[tuple[int, SparseRow]]]]:
        bits = min((known for known in self._known if known >= bits), default=max(bits, 512))
        if bits not in self._known:
            norms, n, count = (
                [norm for _, norm in self.norms.values()],
                len(self.form.variables),
                len(self.norms),
            )
            # Elimination in balls loses up to a few bits for each row.
            with precision(working := bits + 64 + 2 * max(len(norm.gram) for norm in norms)):
                factors = list(map(_entries, norms))
                starts = np.cumsum([0, *(len(norm.gram) for norm in norms)]).tolist()
                rows = [
                    {start + j: entry for j, entry in row.items()}
                    for start, factor in zip(starts, factors, strict=False)
                    for _, row in factor
                ]
                every = Functions([c for norm in norms for c in norm.coordinates], self.form.index, working)
                at_zero, mixing = Jets(every, np.full(n, arb(0))), Sparse.from_rows(rows, starts[-1])
                axes = Sparse(np.arange(count), self.places, np.full(count, arb(1)), (count, n))
                matrix = assembled(
                    (count + len(rows), n), (0, 0, axes), (count, 0, mixing @ at_zero.jacobian)
                )
                offsets = np.concatenate([np.full(count, arb(0)), mixing @ at_zero.values])
                owners = np.concatenate([np.arange(count), np.arange(count).repeat(list(map(len, factors)))])
                self._known[bits] = ConeRows(matrix.summed(), offsets, owners, count), factors
        return self._known[bits]

    def tight(self, x: Sequence[Fraction], bits: int) -> Array:
        """A point of the first form in Arb numbers, with each t at its norm."""
        point = np.concatenate([numbers(x, bits), np.full(len(self.norms), arb(0))])
        if self.norms:
            matrix, offsets, owners, count = self.cones(bits)
            entries = middles(matrix @ point + offsets)
            point[self.places] = middles(middles(sums(owners, entries * entries, count)) ** 0.5)
        return point

    def inside(self, x: Sequence[Fraction]) -> list[Fraction]:
        """A point strictly inside the first form, with each t so far above its norm as its rows allow."""
        if not self.norms:
            return list(x)
        bits = 2 * self.form.guard_bits + max(value.denominator.bit_length() for value in x)
        with precision(bits):
            point, rows, cones = self.tight(x, bits), self.form.functions(bits).rows, self.cones(bits)
            margins = exponents(point[self.places])
            np.maximum.at(
                margins,
                cones.owners[cones.matrix.rows[cones.cones :]],
                exponents(cones.matrix.values[cones.cones :]),
            )
            uses = rows.linear.part(np.ones(len(self.form.rows), bool), np.arange(len(point)) >= len(x))
            if len(uses.values):
                loads = sums(uses.rows, abs(uses.values), uses.shape[0])
                np.minimum.at(
                    margins,
                    uses.columns,
                    exponents(Jets(rows, point).values[uses.rows] / loads[uses.rows]) - 1,
                )
            return [*x, *rationals(point[self.places] + np.array(list(map(power_of_two, margins))))]

    def vectors(self, dual: Array, bits: int, digits: int) -> Vectors:
        """The vectors that the dual estimate of the cones stands for, to that many digits."""
        rows, factors = self._factored(max(bits, 128))
        aims, found = iter(middles(-dual / dual[rows.owners])[rows.cones :]), {}
        for (atom, _), factor in zip(self.norms.values(), factors, strict=True):
            w: SparseRow = {}
            for (i, row), aim in reversed([(entry, next(aims)) for entry in factor]):
                w[i] = (aim - sum(entry * w[j] for j, entry in row.items() if j in w)) / row[i]
            found[atom] = {j: decimal(entry, digits) for j, entry in w.items()}
        return found


def _cones_of(f: Expr) -> dict[Atom, Norm]:
    """The norms among the terms of a convex f. A smooth one stays if other terms may need its curvature."""
    norms = {atom: norm for atom, c in f.terms.items() if c > 0 and (norm := as_norm(atom))}
    if not norms or (len(norms) == len(f.terms) and is_semidefinite(f.polynomial)):
        return norms
    return {atom: norm for atom, norm in norms.items() if not norm.least}


def conic_form(form: Form) -> Conic:
    """Each norm gets one variable, however many functions hold it."""
    names: dict[Atom, str] = {}
    norms: dict[str, tuple[Atom, Norm]] = {}

    def lifted(f: Expr, sign: int) -> Expr:
        found = _cones_of(f.scaled(Fraction(sign))) if f.terms else {}
        for atom, norm in found.items():
            if atom not in names:
                names[atom] = fresh(f"cone {len(names)}", form.index)
                norms[names[atom]] = atom, norm
        if not found:
            return f
        linear = {**f.linear, **{names[atom]: f.terms[atom] for atom in found}}
        return Expr(f.constant, linear, f.quadratic, {a: c for a, c in f.terms.items() if a not in found})

    objective = lifted(form.objective, 1)
    slacks = [lifted(row.slack, -1) for row in form.rows]
    if not norms:
        return Conic(form, {}, range(len(slacks)))
    rows = [
        row if slack is row.slack else replace(row, slack=slack)
        for row, slack in zip(form.rows, slacks, strict=True)
    ]
    return Conic(
        replace(form, variables=(*form.variables, *norms), objective=objective, rows=tuple(rows)),
        norms,
        range(len(rows)),
    )
