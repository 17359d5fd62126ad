"""The dual half of a certificate: multipliers, and a balance that cancels what they leave of the gradient."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import ceil, inf, log2

import numpy as np
from flint import arb, ctx

from ....algebra.balls import MOST_DENSE
from ....algebra.elimination import SparseRow, eliminate
from ....certificate import Balance, Certificate
from ....certificate.duality import lagrangian
from ....certificate.sides import Side
from ....certificate.tangents import Tangents
from ....certificate.values import BALLS, Rejected
from ....errors import DomainError, LimitReached
from ....model.atoms import Power, Product
from ....model.evaluation import Evaluator
from ....model.expression import Expr
from ....model.problem import Problem
from ....turns import precision
from ...monitor import Monitor
from ..arrays import decimal, exponent, independent, power_of_two, rationals, scaled_floats, size
from ..descent.iterations import Descent
from ..finishing.solution import Solution
from ..form import Form, Row, has_edge

#: The probes' distances, in bits below each variable's natural length: the usual one, two for flat
#: optima, and one for ill-conditioned ones.
_FINENESS = (40, 14, 3, 120)
#: The same for a point that is far from optimal.
_ROUGH = (14, 8, 3, 0, -4)
#: Beyond these numbers of equations a basis is guessed first, is not sought in balls, and is only guessed.
_GUESSED, _SMALL, _LARGE = 40, 80, 600


def prove_from(
    problem: Problem,
    form: Form,
    solution: Solution,
    status: str,
    monitor: Monitor,
    *,
    enough: Callable[[Fraction], bool],
    budget: Fraction | None = None,
) -> tuple[Certificate, Fraction] | None:
    """The best bound that a solution gives, trying other proofs until one is `enough`."""
    budget = min(solution.budget, budget or solution.budget)
    best, level = None, solution.smoothed_to
    # Along a segment on which a norm is linear, the smoothed one bends by about e².
    fineness = _FINENESS if level is None else (2 * level + 100, 3 * level + 100)
    for draft in _drafts(problem, form, solution, status, budget):
        found = prove(problem, draft, budget, monitor, fineness=fineness)
        if found and (best is None or found[1] > best[1]):
            best = found
            if enough(best[1]):
                break
    return best


def _drafts(
    problem: Problem, form: Form, solution: Solution, status: str, budget: Fraction
) -> Iterator[Certificate]:
    sign, centre = problem.sign if status == "optimal" else 1, solution.centre
    p = form.point(form.onto_equalities(solution.decimals(solution.x)))
    point = {name: p.entries[name] for name in problem.variables}

    def signed(y: Mapping[Row, Fraction]) -> dict[str, Fraction]:
        return {name: sign * value for name, value in form.multipliers(y).items()}

    tidy, untidy = solution.weights(form), solution.weights(form, tidy=False)
    plain = Certificate(status, multipliers=signed(tidy), point=point, bits=solution.bits)
    if form.smoothing:
        smoothed = replace(plain, smoothing=p.entries[form.smoothing])
        # Away from every apex, e changes nothing, and its bound has no multiplier.
        i = form.smoothing_row
        if solution.smoothed_to is None and exponent(solution.y[i]) < exponent(centre.y[i]) - 30:
            yield plain
        plain = smoothed
    yield plain
    if tidy.keys() != untidy.keys():
        yield replace(plain, multipliers=signed(untidy))
    if problem.kind == "smooth":
        yield replace(plain, negligible=budget)
    # Where the optimum is not unique, rows that are not tight may be all that confines it.
    share = power_of_two(size(budget) - centre.scale + centre.depth)
    y = {row: decimal(value * share, 12) for row, value in zip(form.rows, centre.y, strict=True)}
    yield replace(plain, multipliers=signed(y | tidy))


def rough_bound(problem: Problem, descent: Descent) -> Fraction | None:
    """A bound from the last point of a descent that was near its path, if the problem is small."""
    form = descent.form
    centre = descent.last_centre() if len(form.variables) <= 150 else None
    if centre is None:
        return None
    bits = max(descent.bits, 128) + form.guard_bits
    with precision(bits):
        p = form.point(form.onto_equalities(rationals(centre.x)))
        y = dict(zip(form.rows, rationals(centre.y), strict=True))
    multipliers = {name: problem.sign * value for name, value in form.multipliers(y).items()}
    point = {name: p.entries[name] for name in problem.variables}
    smoothing = p.entries[form.smoothing] if form.smoothing else None
    draft = Certificate("optimal", multipliers=multipliers, point=point, smoothing=smoothing, bits=bits)
    found = prove(problem, draft, Fraction(2) ** int(centre.scale + 20), Monitor(), rough=True)
    return None if found is None else found[1]


def prove(
    problem: Problem,
    draft: Certificate,
    budget: Fraction,
    monitor: Monitor,
    *,
    rough: bool = False,
    fineness: Sequence[int] = _FINENESS,
) -> tuple[Certificate, Fraction] | None:
    """The draft with a balance, and the bound that it certifies on the minimand, or on 0 if infeasible.

    The draft has multipliers, a point and a precision. The probes may cost the bound about `budget`.
    """
    equalities = tuple(c.name for c in problem.constraints if c.is_equality)
    with precision(draft.bits or 128), suppress(Rejected, DomainError):
        tangents = Tangents(*lagrangian(problem, replace(draft, balance=Balance(equalities))))
        widest = max(
            (len(u.variables) for g in tangents.functions for a in g.terms for u in a.arguments), default=0
        )
        if widest > MOST_DENSE:
            raise LimitReached(
                f"the problem is too large to certify: one term holds {widest:,} variables, "
                f"and the most is {MOST_DENSE:,}"
            )
        lengths = _lengths(tangents)
        for balance, careful in _balances(tangents, lengths, _ROUGH if rough else fineness, budget, monitor):
            with suppress(Rejected, DomainError):
                bound, _ = tangents.enclosed(balance, careful=careful, rough=rough)
                return replace(draft, balance=balance), bound
    return None


def _balances(
    tangents: Tangents,
    lengths: Mapping[str, float],
    fineness: Sequence[int],
    budget: Fraction,
    monitor: Monitor,
) -> Iterator[tuple[Balance, bool]]:
    """Balances that may work, the cheapest first, each with whether it must be enclosed carefully."""
    index, places = tangents.p.index, None
    occurring = list({index[a]: None for form in tangents.forms for a in form})
    for fine in fineness:
        if len(occurring) > _GUESSED:
            monitor.poll("certifying the bound")
            with suppress(DomainError):
                if balance := _Probes(tangents, lengths, fine, budget, False).guess(occurring):
                    yield balance, False
        places = tangents.equations() if places is None else places
        for careful in (False, True)[: (len(places) <= _LARGE) + (len(places) <= 3 * _SMALL)]:
            monitor.poll("certifying the bound")
            with suppress(DomainError):
                if balance := _Probes(tangents, lengths, fine, budget, careful).search(places):
                    yield balance, careful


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

    def _balance(self, constraints: list[str], probed: list[str]) -> Balance:
        steps, weights = ({name: part[name] for name in probed} for part in (self.steps, self.weights))
        return Balance(tuple(constraints), steps, weights, self.bits)

    def search(self, places: list[int]) -> Balance | None:
        """Independent constraints and probes, those first that can take the largest corrections."""
        sides, zero = self.tangents.sides, arb(0)
        vectors = [*self.tangents.normals.values(), *self.rows.values()]
        matrix = np.array([[row.get(j, zero) for j in places] for row in vectors], dtype=object)
        room = np.array([*map(_room, sides.values()), *map(size, self.weights.values())], dtype=float)
        with precision(self.bits):
            if matrix.size and not self.in_balls:
                rows, powers = zip(*map(scaled_floats, matrix), strict=True)
                matrix, room = np.array(rows), room + powers
            chosen = sorted(independent(matrix, room, len(places)))
        if len(chosen) < len(places):
            return None
        names = [*sides, *self.weights]
        return self._balance(
            [names[i] for i in chosen if i < len(sides)], [names[i] for i in chosen if i >= len(sides)]
        )

    def guess(self, places: list[int]) -> Balance | None:
        """Independent constraints, and a probe in each variable that they leave. That is right as a rule."""
        tangents, names = self.tangents, list(self.tangents.p.index)
        normals = [_unit_floats(normal) for normal in tangents.normals.values()]

        def choose(row: SparseRow, users: Mapping[int, Sized]) -> int | None:
            top = max(map(abs, row.values()), default=0)
            unprobed = [j for j, entry in row.items() if names[j] not in self.rows and abs(entry) > 1e-9]
            fit = unprobed or [j for j, entry in row.items() if abs(entry) > max(top / 8, 1e-9)]
            return min(fit, key=lambda j: len(users[j]), default=None)

        pivots, _ = eliminate(normals, choose, to_the_end=True)
        taken, sides = {j for _, j in pivots}, list(tangents.normals)
        probed = [names[j] for j in places if j not in taken]
        if not self.rows.keys() >= set(probed):
            return None
        return self._balance([sides[i] for i, _ in pivots], probed)


def _room(side: Side) -> float:
    return 1e7 if side.free else size(side.y)


def _unit_floats(row: SparseRow) -> SparseRow:
    floats, _ = scaled_floats(np.array(list(row.values()), dtype=object))
    return {j: entry for j, entry in zip(row, floats.tolist(), strict=True) if entry}
