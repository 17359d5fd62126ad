"""A lower bound from a point p at which the Lagrangian's gradient r is only nearly 0.

With d = x - p, convexity gives these for every feasible x:

    t_i(x) = s_i(p) + ∇s_i(p)·d ≥ 0,
    f(x) ≥ L(p) + r·d + Σ y_i·t_i(x),
    f(x) ≥ L(p) + r·d + D·(d - δ·e_j),   where D = ∇L(p + δ·e_j) - r.

Take the third kind with weights λ ≥ 0 that add up to Λ ≤ 1, and the second with weight 1 - Λ. If
r + Σ λ·D + Σ Δ_i·∇s_i(p) = 0 with each Δ_i ≤ (1 - Λ)·y_i, then d drops out, and

    f(x) ≥ L(p) - Σ λ·δ·D_j + Σ Δ_i·s_i(p).

Such λ and Δ are irrational as a rule. They are not stated but enclosed, by solving that linear system
in ball arithmetic. No bound on x is needed.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from flint import arb

from ..algebra import balls
from ..algebra.elimination import SparseRow
from ..diagnosis import require_convex
from ..errors import DomainError
from ..model.expression import Expr
from ..model.numbers import shorten
from ..model.problem import Problem
from ..turns import precision
from .format import Balance
from .forms import gradient_forms, spanning_variables
from .sides import DualCone, Side
from .terms import Terms, add
from .values import BALLS, Ball, Point, Rejected, ends, require, require_known

#: With care, a system of up to this size is solved as a dense one, which has the best pivots.
_WHOLE = 600


class Tangents:
    """The Lagrangian of the minimand f at p, in balls of flint's current precision."""

    def __init__(
        self, problem: Problem, f: Expr, sides: Mapping[str, Side], p: Point, cones: Sequence[DualCone] = ()
    ) -> None:
        self.region = require_convex(problem)
        self.sides, self.p, self.cones = sides, p, cones
        self.functions = [f, *(side.body for side in sides.values())]
        self._terms = Terms(self.functions, p)
        self.value, gradient = self._terms.enter(0, arb(1))
        self.residual = [gradient.get(j, arb(0)) for j in p.index.values()]
        self.slacks: dict[str, Ball] = {}
        self.normals: dict[str, SparseRow] = {}
        for i, (name, side) in enumerate(sides.items(), 1):
            y = BALLS.number(side.y)
            value, gradient = self._terms.enter(i, -side.sign * y)
            self.slacks[name] = side.sign * (value - BALLS.number(side.bound))
            self.normals[name] = {j: side.sign * entry for j, entry in gradient.items()}
            self.value -= y * self.slacks[name]
            for j, entry in self.normals[name].items():
                self.residual[j] -= y * entry
        self.forms = gradient_forms(self.functions)

    def equations(self, expected: int | None = None) -> list[int]:
        """Places such that a sum of gradients that is 0 in them is 0 everywhere."""
        names = spanning_variables(self.forms, expected)
        return [self.p.index[name] for name in names]

    def differences(self, probes: Sequence[tuple[str, Fraction]], *, careful: bool) -> list[SparseRow]:
        """The row D = ∇L(p + δ·e_j) - ∇L(p) for each probe (name of x_j, δ).

        Every probe moves every term φ(a·x) of a dense model. Unless `careful`, such a term is evaluated
        once: by the mean value theorem its share of D lies in δ·a_j·φ''·a, with φ'' enclosed near a·p.
        """
        terms, index = self._terms, self.p.index
        moves = [(index[name], BALLS.number(step)) for name, step in probes]
        rows, hessians = terms.changes(moves, ridges=careful), [terms.hessian]
        if not careful:
            reach = dict(sorted((index[name], abs(step)) for name, step in probes))
            hessians.append(terms.ridges_hessian(reach))
        for row, (j, delta) in zip(rows, moves, strict=True):
            for k, entry in (pair for hessian in hessians for pair in hessian[j].items()):
                add(row, k, delta * entry)
        return rows

    def corrections(self, balance: Balance, D: Sequence[SparseRow], *, careful: bool) -> list[Ball]:
        """What cancels the gradient: Δ for each constraint, then an addition to each forward probe's λ."""
        columns = [*(self.normals[name] for name in balance.constraints), *D[: len(balance.steps)]]
        places = self.equations(len(columns))
        require(len(places) == len(columns), f"the balance needs {len(places)} constraints and steps")
        if not places:
            return []
        rows = {j: {-1: -self.residual[j]} for j in places}
        for weight, row in zip(
            [BALLS.number(balance.weights[name]) for name in balance.steps] * 2, D, strict=True
        ):
            for j in row.keys() & rows.keys():
                rows[j][-1] -= weight * row[j]
        for k, column in enumerate(columns):
            for j in column.keys() & rows.keys():
                rows[j][k] = +column[j]
        kernel, whole = (balls.by_arb, _WHOLE) if careful else (balls.by_inverse, 0)
        found = balls.solve(list(rows.values()), 1, kernel, whole)
        require(found, "the balance is not shown to be regular")
        assert found
        return found[0]

    def holds_box(self, steps: Mapping[str, Fraction]) -> bool:
        """Whether the functions are known to be convex on a set that holds p and every probe."""
        box: dict[str, Any] = dict(self.p.entries)
        for name, step in steps.items():
            box[name] = BALLS.number(box[name]) + arb(0, 1) * BALLS.number(step)
        return self.region.contains(box)

    def bound(self, balance: Balance, needed: Fraction | None = None, *, rough: bool = False) -> Fraction:
        """The lower bound on f that the balance certifies, with more care if it falls short of `needed`."""
        with suppress(Rejected, DomainError):
            found, _ = self.enclosed(balance, careful=False, rough=rough)
            if needed is None or found >= needed:
                return found
        return self.enclosed(balance, careful=True, rough=rough)[0]

    def has_room(self, balance: Balance) -> bool:
        """Whether the balance would cancel every gradient near this one too."""
        with suppress(Rejected, DomainError):
            return self.enclosed(balance, careful=False)[1]
        return len(balance.steps) <= 300 and self.enclosed(balance, careful=True)[1]

    def enclosed(self, balance: Balance, *, careful: bool, rough: bool = False) -> tuple[Fraction, bool]:
        """The bound, and whether it has room. Unless `rough`, the multipliers may hardly change."""
        require_known(balance.steps, self.p.index, "balance")
        require(balance.steps.keys() == balance.weights.keys(), "the balance needs one weight for each step")
        for name in balance.constraints:
            require(name in self.sides, f"the balance corrects {shorten(name)}, which has no multiplier")
        require(self.holds_box(balance.steps), "a tangent is taken where convexity is not established")
        probes = both_ways(balance.steps)
        with precision(balance.bits):
            D = self.differences(probes, careful=careful)
            found = self.corrections(balance, D, careful=careful)
            deltas, extra = found[: len(balance.constraints)], found[len(balance.constraints) :]
            stated = [BALLS.number(balance.weights[name]) for name in balance.steps]
            weights = [w + entry for w, entry in zip(stated, extra, strict=True)] + stated
            rest = 1 - sum(weights, arb(0))
            require(
                all(w >= 0 for w in (rest, *weights)),
                "the weights of the tangents cannot cancel the gradient",
            )
            change, room = arb(0), all(w > 0 for w in (rest, *weights))
            for name, delta in zip(balance.constraints, deltas, strict=True):
                side = self.sides[name]
                fits = side.free or delta <= rest * BALLS.number(side.y)
                require(
                    fits,
                    f"cancelling the gradient would change the sign of the multiplier of {shorten(name)}",
                )
                slight = rough or abs(delta) * 10**6 <= BALLS.number(max(side.y, Fraction(1)))
                require(slight, f"the multiplier of {shorten(name)} is not the one that gives the bound")
                change += delta * self.slacks[name]
                room = room and (side.free or delta < rest * BALLS.number(side.y))
            if self.cones:
                room = (
                    self._cones_have_room(dict(zip(balance.constraints, deltas, strict=True)), rest) and room
                )
            for row, (w, (name, step)) in enumerate(zip(weights, probes, strict=True)):
                change -= w * BALLS.number(step) * D[row].get(self.p.index[name], 0)
        return ends(self.value + change)[0], room

    def _cones_have_room(self, corrections: Mapping[str, Ball], rest: Ball) -> bool:
        """Whether the corrected vectors are strictly inside their cones. They must not be outside."""
        left: dict[str | None, Ball] = {None: arb(1)}
        for name, side in self.sides.items():
            left[name] = rest * BALLS.number(side.y) - corrections.get(name, 0)
        rooms = [room for cone in self.cones if (room := cone.room(left, corrections)) is not None]
        require(
            all(room >= 0 for room in rooms), "cancelling the gradient would take a vector out of its cone"
        )
        return all(room > 0 for room in rooms)


def both_ways(steps: Mapping[str, Fraction]) -> list[tuple[str, Fraction]]:
    """The forward probes, then the backward ones."""
    return [(name, sign * step) for sign in (1, -1) for name, step in steps.items()]
