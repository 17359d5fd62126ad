"""The dual half of a certificate: multipliers, and a balance that cancels what they leave of the gradient."""

from collections.abc import Iterator, Mapping, Sequence, Sized
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import combinations_with_replacement, product
from math import ceil, inf, log2
from typing import NamedTuple

import numpy as np
from flint import arb, ctx

from ....algebra.balls import MOST_DENSE
from ....algebra.bases import greedy_rows
from ....algebra.elimination import SparseRow, eliminate
from ....algebra.magnitudes import exponent
from ....certificate import Balance, Certificate
from ....certificate.duality import lagrangian
from ....certificate.matrices import DualMatrix, entry_name
from ....certificate.norms import Bounded, occurrences
from ....certificate.sides import Lagrangian, chosen_sides
from ....certificate.tangents import Tangents
from ....certificate.values import BALLS, Rejected
from ....errors import DomainError, LimitReached
from ....model.atoms import Power, Product
from ....model.evaluation import Evaluator
from ....model.expression import Expr
from ....model.problem import Problem
from ....turns import precision
from ...monitor import Monitor
from ..arrays import decimal, power_of_two, rationals, scaled_floats, size
from ..descent.centre import Duals
from ..descent.path import Descent
from ..finishing.solution import Solution
from ..form import Form, Row, has_edge
from .primal import named

#: The probes' distances, in bits below each variable's natural length: as a rule, and for flat optima.
_FINENESS = (40, 14)
#: The same for a point that is far from optimal.
_ROUGH = (14, 8, 3, 0, -4)
#: Beyond these numbers of equations a basis is not sought in balls, and is not enclosed carefully.
_SMALL, _LARGE = 80, 240


class DualProof(NamedTuple):
    """The dual half of a certificate, and the bound that it certifies."""

    certificate: Certificate
    value: Fraction
    tangents: Tangents | None = None


def drafted(
    problem: Problem,
    status: str,
    form: Form,
    point: Sequence[Fraction],
    weights: Mapping[Row, Fraction],
    duals: Duals,
    bits: int,
) -> Certificate:
    """A dual point of a form in the problem's own names: a certificate's dual half, but for its balance."""
    sign, f = (problem.sign, problem.minimand) if status == "optimal" else (1, Expr())
    multipliers = {name: sign * y for name, y in form.multipliers(weights).items()}
    draft = Certificate(status, multipliers=multipliers, point=named(problem, point), bits=bits)
    vectors = duals.vectors
    terms = occurrences(problem, f, chosen_sides(problem, draft)) if vectors else ()
    norms = {term.names[j]: w for term in terms for j, w in vectors.get(term.atom, {}).items()}
    return replace(draft, norms=norms or None, matrices=duals.matrices or None)


def prove_from(
    problem: Problem,
    form: Form,
    solution: Solution,
    status: str,
    monitor: Monitor,
    budget: Fraction | None = None,
) -> DualProof | None:
    """The bound that a solution's dual point gives."""
    budget = min(solution.budget, budget or solution.budget)
    point = form.onto_equalities(solution.decimals(solution.point))
    draft = drafted(problem, status, form, point, solution.weights, solution.duals, solution.bits)
    found = prove(problem, draft, budget, monitor)
    if found is None and problem.kind == "smooth":
        # No tangent cancels the slope of a term that only fades away.
        return prove(problem, replace(draft, negligible=budget), budget, monitor)
    return found


def rough_bound(problem: Problem, descent: Descent) -> Fraction | None:
    """A bound from the last point of a descent that was near its path, if the problem is small."""
    form, at = descent.form, descent.anchor
    if at is None or len(form.variables) > 150:
        return None
    with precision(bits := max(descent.bits(at.depth), 128) + form.guard_bits):
        centre = at.centre(len(form.variables))
        point, y = (
            form.onto_equalities(rationals(centre.x)),
            dict(zip(form.rows, rationals(centre.y), strict=True)),
        )
        draft = drafted(problem, "optimal", form, point, y, at.duals(int(at.depth) // 3 + 12), bits)
    found = prove(problem, draft, Fraction(2) ** int(centre.scale + 20), Monitor(), rough=True)
    return None if found is None else found.value


def prove(
    problem: Problem, draft: Certificate, budget: Fraction, monitor: Monitor, *, rough: bool = False
) -> DualProof | None:
    """The draft with a balance, and the bound that it certifies on the minimand, or on 0 if infeasible.

    The probes may cost the bound about `budget`.
    """
    free = *(c.name for c in problem.constraints if c.is_equality), *(draft.norms or ())
    free += tuple(_entry_names(problem, draft))
    with precision(draft.bits or 128), suppress(Rejected, DomainError):
        given = lagrangian(problem, replace(draft, balance=Balance(free)))
        rooms = _rooms(given)
        tangents = Tangents(*given._replace(sides={name: given.sides[name] for name in rooms}))
        arguments = (u for g in tangents.functions for atom in g.terms for u in atom.arguments)
        if (widest := max((len(u.variables) for u in arguments), default=0)) > MOST_DENSE:
            raise LimitReached(
                f"the problem is too large to certify: one term holds {widest:,} variables, "
                f"and the most is {MOST_DENSE:,}"
            )
        lengths, places = _lengths(tangents), tangents.equations()
        cares = (False, True) if len(places) <= _LARGE else (False,)
        for fine, careful in product(_ROUGH if rough else _FINENESS, cares):
            monitor.poll("certifying the bound")
            with suppress(Rejected, DomainError):
                if balance := _Probes(tangents, lengths, fine, budget, careful).balance(places, rooms):
                    bound, _ = tangents.enclosed(balance, careful=careful, rough=rough)
                    return DualProof(replace(draft, balance=balance), bound, tangents)
    return None


def _entry_names(problem: Problem, draft: Certificate) -> Iterator[str]:
    """The entries of the dual matrices that a balance may correct."""
    for c in problem.matrix_inequalities:
        if dual := (draft.matrices or {}).get(c.name):
            places = (
                c.entries if dual.basis is None else combinations_with_replacement(range(len(dual.basis)), 2)
            )
            yield from (entry_name(c.name, place) for place in places)


def _lengths(tangents: Tangents) -> dict[str, float]:
    """For each variable that enters nonlinearly, log2 of a distance over which little changes."""
    p, names = tangents.p, list(tangents.p.index)
    functions = tangents.functions
    curved = dict.fromkeys(
        name for g in functions for name in Expr(quadratic=g.quadratic, terms=g.terms).variables
    )
    lengths = {name: float(max(0, size(p.entries[name]))) for name in curved}
    # An edge is as far as the value of its expression; other functions vary on a scale of 1.
    scales = [(condition.expression, True) for condition in tangents.region.conditions]
    for atom in (atom for g in functions for atom in g.atoms()):
        if has_edge(atom) or not isinstance(atom, Power | Product):
            scales.append((atom.arguments[0], has_edge(atom)))
    for u, is_edge in scales:
        if u.is_affine:
            room = _log2(p.polynomial(u)) if is_edge else 0
            slopes: Mapping[str, float] = dict(zip(u.linear, map(size, u.linear.values()), strict=True))
        else:
            jet = Evaluator(u, p.index, BALLS).jet(p.balls, hessian=False)
            room = exponent(jet.value) if is_edge else 0
            slopes = {names[j]: exponent(slope) for j, slope in jet.gradient.items()}
        for name, steepness in slopes.items():
            if steepness > -inf and room - steepness < lengths.get(name, -inf):
                lengths[name] = room - steepness
        for (a, b), c in u.quadratic.items():
            if a == b and a in lengths:
                lengths[a] = min(lengths[a], (room - size(c)) / 2)
    return {name: length for name, length in lengths.items() if length > -(2**20)}


def _log2(value: Fraction) -> float:
    return size(value) if value else -inf


class _Probes:
    """A probe in each curved variable, `fine` bits below its length, with a weight that the budget allows."""

    def __init__(
        self, tangents: Tangents, lengths: Mapping[str, float], fine: int, budget: Fraction, careful: bool
    ) -> None:
        self.tangents, self.in_balls = tangents, careful and len(lengths) <= _SMALL
        p = tangents.p
        self.steps = {
            name: Fraction(10) ** int((length - fine) // log2(10)) for name, length in lengths.items()
        }
        narrowest = max((size(p.entries[name]) - size(step) for name, step in self.steps.items()), default=0)
        self.bits = 96 + 2 * max(fine, narrowest) + (ctx.prec if careful else 0)
        self.weights: dict[str, Fraction] = {}
        self.rows: dict[str, SparseRow] = {}
        with precision(self.bits):
            D = tangents.differences(list(self.steps.items()), careful=careful)
            for (name, step), row in zip(self.steps.items(), D, strict=True):
                cost = row.get(p.index[name], 0) * BALLS.number(step)
                if cost > 0:
                    share = min(size(budget) - exponent(cost), -3) - ceil(log2(len(self.steps))) - 2
                    self.weights[name], self.rows[name] = decimal(power_of_two(share), 1), row

    def balance(self, places: list[int], rooms: Mapping[str, float]) -> Balance | None:
        """Independent sides and probes, those first that can take the largest corrections."""
        tangents, count = self.tangents, len(self.tangents.sides)
        names, vectors = [*tangents.sides, *self.weights], [*tangents.normals.values(), *self.rows.values()]
        room = [*rooms.values(), *map(size, self.weights.values())]
        with precision(self.bits):
            chosen = sorted(_basis(vectors, room, places, self.in_balls))
        if len(chosen) < len(places):
            return None
        probed = [names[k] for k in chosen if k >= count]
        steps, weights = ({name: part[name] for name in probed} for part in (self.steps, self.weights))
        return Balance(tuple(names[k] for k in chosen if k < count), steps, weights, self.bits)


def _rooms(given: Lagrangian) -> dict[str, float]:
    """log2 of the correction that each side can take. The entries of a vector of length 1 can take none."""
    sides = given.sides
    rooms = {name: 1e7 if side.free else size(side.y) for name, side in sides.items()}
    for cone in given.cones:
        if isinstance(cone, DualMatrix):
            rooms |= dict.fromkeys([cone.owner, *cone.places], _log2(min(cone.margins)))
        elif isinstance(cone, Bounded):
            term, inside = cone.term, 1 - cone.term.norm.inner(cone.w, cone.w)
            room = _log2(inside * term.weight * (1 if term.owner is None else sides[term.owner].y))
            rooms |= {term.names[j]: room - size(term.norm.gram[j][j]) / 2 for j in cone.w}
    return {name: room for name, room in rooms.items() if room > -inf}


def _basis(vectors: list[SparseRow], room: list[float], places: list[int], in_balls: bool) -> list[int]:
    """Vectors that are independent in those places, for choice those whose multiples reach farthest."""
    if len(vectors) <= len(places):
        return list(range(len(vectors)))
    by_place: dict[int, SparseRow] = {j: {} for j in places}
    for k, vector in enumerate(vectors):
        for j in vector.keys() & by_place.keys():
            by_place[j][k] = +vector[j]

    def choose(row: SparseRow, users: Mapping[int, Sized]) -> int | None:
        reach = {k: room[k] + exponent(entry) for k, entry in row.items() if entry != 0}
        least = max(reach.values(), default=0) - 8
        return min((k for k in reach if reach[k] >= least), key=lambda k: len(users[k]), default=None)

    rows = list(by_place.values())
    pivots, rest = eliminate(rows, choose)
    others, zero = sorted({k for i in rest for k, entry in rows[i].items() if entry != 0}), arb(0)
    matrix = np.array([[rows[i].get(k, zero) for i in rest] for k in others], dtype=object)
    preference = np.array([room[k] for k in others], dtype=float)
    if matrix.size and not in_balls:
        floats, powers = zip(*map(scaled_floats, np.where(matrix != 0, matrix, zero)), strict=True)
        matrix, preference = np.array(floats), preference + powers
    return [k for _, k in pivots] + [others[k] for k in greedy_rows(matrix, preference, len(rest))]
