"""Matrix inequalities: witnesses that a matrix is semidefinite, and the bound that a dual matrix gives.

A symmetric matrix is semidefinite if it is a sum of squares l·lᵀ and a rest that is diagonally dominant. That
takes one product of integer matrices to check, and no eigenvalue.

If X(x) and Z = BᵀWB are semidefinite, ⟨Z, X(x)⟩ = ⟨W, B·X(x)·Bᵀ⟩ is an affine slack like any other. A balance
may correct the entries of W as it corrects the multipliers of equalities, while the rest stays dominant.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mat
from gmpy2 import mpq

from ..model.constraint import Entries, MatrixInequality
from ..model.conversions import to_fmpq, to_fraction, to_mpq
from ..model.expression import ONE, ZERO, Expr, total
from ..model.numbers import shorten
from ..model.problem import Problem, fresh
from .format import Certificate, Rows, Semidefinite
from .sides import Lagrangian, Side
from .values import BALLS, Ball, Point, require, require_known


def _matrix(rows: Rows, width: int, name: str) -> Any:
    require(all(len(row) == width for row in rows), f"a vector for {shorten(name)} has the wrong length")
    return fmpq_mat(len(rows), width, [to_fmpq(Fraction(entry)) for row in rows for entry in row])


def _core(witness: Semidefinite, order: int, name: str) -> Any:
    """The stated matrix, whose order is that of the inequality unless there is a basis."""
    n, core = order if witness.basis is None else len(witness.basis), witness.core or ()
    shape = [len(row) for row in core]
    require(shape == list(range(1, n + 1)), f"the core for {shorten(name)} is not a triangle of order {n}")
    lower = [[to_fmpq(Fraction(entry)) for entry in row] for row in core]
    return fmpq_mat(n, n, [lower[max(i, j)][min(i, j)] for i in range(n) for j in range(n)])


def margins(matrix: Any, witness: Semidefinite, name: str) -> list[Fraction]:
    """By how much each row of the rest is dominant, once the witness shows the matrix semidefinite."""
    require(witness.scale > 0, f"the scale for {shorten(name)} is not positive")
    factor = _matrix(witness.factor, matrix.nrows(), name)
    rest, denominator = (matrix - factor.transpose() * factor / to_fmpq(witness.scale)).numer_denom()
    found = [row[i] + abs(row[i]) - sum(map(abs, row)) for i, row in enumerate(rest.tolist())]
    require(all(margin >= 0 for margin in found), f"a matrix of {shorten(name)} is not shown semidefinite")
    return [to_fraction(fmpq(margin, denominator)) for margin in found]


def value_at(c: MatrixInequality, x: Point, *, slope: bool = False) -> Any:
    """X(x) as FLINT's rational matrix, or its linear part."""
    matrix = fmpq_mat(c.order, c.order)
    for (i, j), entry in c.entries.items():
        matrix[i, j] = matrix[j, i] = to_fmpq(x.slope(entry) if slope else x.polynomial(entry))
    return matrix


def check_semidefinite(
    problem: Problem, x: Point, witnesses: Mapping[str, Semidefinite], *, slope: bool = False
) -> None:
    """Reject unless every matrix is shown semidefinite at x, or its linear part is."""
    require_known(witnesses, {c.name for c in problem.matrix_inequalities}, "a witness")
    for c in problem.matrix_inequalities:
        matrix, witness = value_at(c, x, slope=slope), witnesses.get(c.name, Semidefinite())
        if witness.basis is not None:
            basis, core = _matrix(witness.basis, c.order, c.name), _core(witness, c.order, c.name)
            product = basis.transpose() * core * basis
            require(product == matrix, f"the basis and core for {shorten(c.name)} do not give its matrix")
            matrix = core
        margins(matrix, witness, c.name)


def congruent(entries: Entries, basis: Rows) -> dict[tuple[int, int], Expr]:
    """The entries of B·X·Bᵀ on and above the diagonal."""
    users: dict[int, list[tuple[int, Fraction]]] = {}
    for k, vector in enumerate(basis):
        for a, weight in enumerate(vector):
            if weight:
                users.setdefault(a, []).append((k, Fraction(weight)))

    def times_transposed(matrix: Entries, *, upper: bool) -> dict[tuple[int, int], Expr]:
        parts: dict[tuple[int, int], list[Expr]] = {}
        for (a, b), entry in matrix.items():
            for k, weight in users.get(b, ()):
                if k <= a or not upper:
                    parts.setdefault((k, a), []).append(entry.scaled(weight))
        added = ((place, total(terms)) for place, terms in parts.items())
        return {place: entry for place, entry in added if entry.linear or entry.constant}

    both = {**entries, **{(j, i): entry for (i, j), entry in entries.items()}}
    return times_transposed(times_transposed(both, upper=False), upper=True)


def pairing(entries: Entries, core: Rows) -> Expr:
    """⟨W, X⟩ for the lower triangle of W."""
    constant, linear = mpq(), dict[str, Any]()
    for (i, j), entry in entries.items():
        weight = to_mpq(Fraction(core[j][i])) * (1 if i == j else 2)
        constant += weight * to_mpq(entry.constant)
        for name, c in entry.linear.items():
            linear[name] = linear.get(name, 0) + weight * to_mpq(c)
    return Expr(to_fraction(constant), {name: to_fraction(c) for name, c in linear.items() if c})


@dataclass(frozen=True, eq=False)
class DualMatrix:
    """The W of the constraint `owner`, by the margins of its rest and the names of its entries."""

    owner: str
    margins: Sequence[Fraction]
    places: Mapping[str, tuple[int, int]]

    def room(self, left: Mapping[str | None, Ball], corrections: Mapping[str, Ball]) -> Ball | None:
        """A number that is not negative if the corrected rest is dominant; None if it is unchanged."""
        corrected = [name for name in self.places if name in corrections]
        if not corrected:
            return None
        return left[self.owner] * BALLS.number(min(self.margins)) - sum(
            abs(corrections[a]) for a in corrected
        )


def entry_name(owner: str, place: tuple[int, int]) -> str:
    """What a balance calls an entry of W, unless that is the name of something else."""
    return f"{owner}[{place[0] + 1}, {place[1] + 1}]"


def _duals(
    problem: Problem, stated: Mapping[str, Semidefinite]
) -> Iterator[tuple[str, Entries, list[Fraction]]]:
    require_known(stated, {c.name for c in problem.matrix_inequalities}, "matrices")
    for c in problem.matrix_inequalities:
        if (dual := stated.get(c.name)) is not None:
            found = margins(_core(dual, c.order, c.name), dual, c.name)
            if dual.basis is not None:
                _matrix(dual.basis, c.order, c.name)
            yield c.name, c.entries if dual.basis is None else congruent(c.entries, dual.basis), found


def with_matrices(given: Lagrangian, certificate: Certificate) -> Lagrangian:
    """The same with a side for each dual matrix, and a free side for each entry that is corrected."""
    stated, sides, cones = certificate.matrices or {}, dict(given.sides), list(given.cones)
    corrected = set(certificate.balance.constraints if certificate.balance else ())
    taken = {*sides, *(c.name for c in given.problem.constraints)}
    for name, entries, found in _duals(given.problem, stated):
        sides[name], places = Side(pairing(entries, stated[name].core or ()), ZERO, 1, ONE, False), {}
        for place, entry in entries.items():
            label = fresh(entry_name(name, place), taken)
            if entry.linear and label in corrected:
                sides[label], places[label] = Side(entry, ZERO, 1, ZERO, True), place
        cones.append(DualMatrix(name, found, places))
    return given._replace(sides=sides, cones=cones)


def whole(dual: Semidefinite, order: int) -> list[list[Fraction]]:
    """The dual matrix Z = BᵀWB of a valid certificate, by rows."""
    matrix = _core(dual, order, "")
    if dual.basis is not None:
        basis = _matrix(dual.basis, order, "")
        matrix = basis.transpose() * matrix * basis
    return [list(map(to_fraction, row)) for row in matrix.tolist()]
