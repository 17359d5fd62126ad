"""Problems whose optimum and harmonic constant are known by construction.

Everything is built in coordinates z = T(x - x*), where T is unit lower triangular. The optimum is at
z = 0 and the `centre`, z = (1, ..., 1), is strictly feasible. With C a sum of `Ridge`s, each convex with
value and gradient 0 at z = 0:

    g_i = s_i + a_i·z - C_i(z),      g_0 = Σ μ_i·a_i·z + C_0(z),      μ_i ≥ 0, and μ_i = 0 unless s_i = 0.

On the feasible set each a_i·z with s_i = 0 is at least 0, so g_0 ≥ 0 = g_0(x*). Any values of the
fields give a valid problem, which lets a search move them freely. A `Pencil` adds a matrix inequality in the
same way, with its diagonal entries for the g_i.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from flint import fmpq

from ..claims.case import Case
from ..claims.enclosures import UndecidedError, number
from ..claims.evaluators import compiled, enclosed
from ..claims.next_iterates import distance_to_boundary, moved
from ..errors import DomainError
from ..method.form import StandardForm
from ..model.arithmetic import Real
from ..model.constraint import MatrixInequality
from ..model.conversions import to_fraction
from ..model.expression import Expr, as_expr, call, total, variable
from ..model.numbers import to_digits
from ..model.problem import Problem
from ..turns import precision

Point = tuple[Fraction, ...]
ONE = Fraction(1)


def _zeros(value: Fraction) -> int:
    """About how many zeros follow the point in a small number."""
    return max(0, math.ceil(math.log10(value.denominator) - math.log10(value.numerator)))


def _logcosh(z: float) -> float:
    return abs(z) + math.log1p(math.exp(-2 * abs(z))) - math.log(2)


@dataclass(frozen=True)
class Ridge:
    """weight·ψ(u), where u = direction·z is scaled to be 1 at the centre, unless it is 0 there.

    ψ'' is 2 if `plain`. For a `peak` it is 2 and rises to 2λ about u = `place`, over a width of
    1/`sharpness`; for a `dip` it is 2λ and falls to 2 there. A sharp one stops just short of λ, as its
    tails would otherwise meet Definition 2.1 with equality to thousands of digits.
    """

    direction: Point
    weight: Fraction = ONE
    shape: Literal["plain", "peak", "dip"] = "plain"
    sharpness: Fraction = ONE
    place: Fraction = ONE

    def build(self, z: Sequence[Expr], lam: Fraction) -> tuple[Expr, float]:
        """The function, and its value at the centre to float accuracy."""
        scale = sum(self.direction)
        u = total(entry * c for entry, c in zip(z, self.direction, strict=True)) / (scale or 1)
        k, shift = self.sharpness, self.sharpness * self.place
        height = 0 if self.shape == "plain" else (lam - 1) * (1 - 1 / k if k >= 10 else 1)
        base, bump = (1 + height, -height) if self.shape == "dip" else (1, height)
        function, value = u * u * base, float(base)
        if bump:
            tangent = call("logcosh", Expr(-shift)) - call("tanh", Expr(shift)) * u * k
            function += (call("logcosh", k * u - shift) - tangent) * (2 * bump / k**2)
            rise = _logcosh(float(k - shift)) - _logcosh(float(shift)) + math.tanh(shift) * float(k)
            value += float(2 * bump / k**2) * rise
        return function * self.weight, float(self.weight) * value if scale else 0.0


@dataclass(frozen=True)
class Wall:
    """A constraint, stated `copies` times. If `multiplier` is a number, it is active at x*.

    It is scaled or shifted to clear the centre, by the relative amount `room` if it comes near.
    """

    normal: Point
    multiplier: Fraction | None = None
    room: Fraction = ONE
    ridges: tuple[Ridge, ...] = ()
    copies: int = 1

    def build(self, z: Sequence[Expr], lam: Fraction) -> tuple[Expr, Expr]:
        """g_i, and its share μ_i·a_i·z of the objective."""
        parts = [ridge.build(z, lam) for ridge in self.ridges]
        curved, depth = total(f for f, _ in parts), Fraction(sum(value for _, value in parts))
        linear = total(entry * c for entry, c in zip(z, self.normal, strict=True))
        room = max(self.room, Fraction(1, 10**7))
        rise, digits = sum(self.normal, Fraction(0)), _zeros(room) + 1
        if self.multiplier is None or rise <= 0:
            need = depth - rise + room * (max(depth, abs(rise)) or 1)
            return linear - curved + (to_digits(need, digits, "up") if need > 0 else room), Expr()
        scale = to_digits(depth * (1 + room) / rise, digits, "up") if depth > 0 else ONE
        return linear * scale - curved, linear * self.multiplier


@dataclass(frozen=True)
class Pencil:
    """A matrix inequality C + z_1·(D - C) + Σ (z_j - z_1)·A_j ⪰ 0, which is C at x* and D at the centre.

    D is `diagonal`. C is diagonal too, with 0 where `multipliers` has a number and 1 where it has None.
    `slopes` has the rows of A_2, ..., A_n, up to the diagonal. Up to a congruence, which multiplies G by a
    constant, every matrix inequality has this form.
    """

    diagonal: Point
    multipliers: tuple[Fraction | None, ...]
    slopes: tuple[tuple[Point, ...], ...]

    def build(self, z: Sequence[Expr]) -> tuple[MatrixInequality, Expr]:
        """The inequality, and its share Σ μ_i·M_ii of the objective."""
        order, across = len(self.diagonal), [entry - z[0] for entry in z[1:]]
        entries = {
            (j, i): total(u * rows[i][j] for u, rows in zip(across, self.slopes, strict=True))
            for i in range(order)
            for j in range(i + 1)
        }
        for i, (d, mu) in enumerate(zip(self.diagonal, self.multipliers, strict=True)):
            entries[i, i] += z[0] * d if mu is not None else 1 + z[0] * (d - 1)
        share = total(entries[i, i] * mu for i, mu in enumerate(self.multipliers) if mu)
        return MatrixInequality(Expr(), order=order, entries=dict(sorted(entries.items()))), share


@dataclass(frozen=True)
class Move:
    """All but the fraction `left` of the way to the boundary along `direction`, or else to x*.

    The length of a move along a direction has `digits` digits beyond those that `left` needs.
    """

    left: Fraction
    direction: Point | None = None
    digits: int = 1


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem in the paper's form, with an optimal point and a strictly feasible one.

    A point is a tuple of Fractions, in the order of ``form.variables``. `case` makes the `Case` at one.
    """

    #: The `variables`, the `objective`, the `slacks` and any `matrices`.
    form: StandardForm
    #: The value of the objective at `x_star`.
    optimum: Expr | Fraction
    #: An optimal point. For a problem of your own it is feasible, and optimal to 120 digits or more.
    x_star: Point
    #: A harmonic constant; None only for a problem of your own that has no known one.
    lam: Fraction | None
    #: A point well inside the feasible set.
    centre: Point
    #: No point is drawn whose objective is nearer than this to `optimum`.
    least_gap: Fraction = Fraction(0)
    #: The problem of your own that this was made from, with whatever was added to it.
    problem: Problem | None = None
    #: Whether `lam` is only what that problem states.
    lam_is_trusted: bool = False

    def case(self, x: Point | None = None, l: object = None) -> Case:
        """The case at x, by default the centre, with l = m + 1 unless told otherwise."""
        return Case(
            form=self.form,
            optimum=self.optimum,
            x=self.centre if x is None else x,
            l=Fraction(self.form.m + 1) if l is None else to_fraction(number(l)),
            lam=self.lam,
            x_star=self.x_star,
            origin=self.problem,
        )

    def point(self, moves: Sequence[Move]) -> Point:
        """Where the moves lead from the centre. One that would end outside or at an optimum is left out."""
        x, functions = [number(entry) for entry in self.centre], compiled(self.form)
        with precision(300 + 10 * sum(_zeros(move.left) for move in moves)):
            floor = enclosed(self.form, as_expr(self.optimum)).value(()) + number(self.least_gap)
            for move in moves:
                try:
                    y = self._after(x, move)
                    objective, *slacks = (function.value(y) for function in functions)
                except (UndecidedError, DomainError):
                    continue
                if objective > floor and all(slack > 0 for slack in slacks):
                    x = y
        return tuple(map(to_fraction, x))

    def _after(self, x: list[Real], move: Move) -> list[Real]:
        if move.direction is None:
            star = [number(entry) for entry in self.x_star]
            return moved(star, number(move.left), [a - b for a, b in zip(x, star, strict=True)])
        direction, digits = [number(entry) for entry in move.direction], _zeros(move.left) + move.digits
        length = distance_to_boundary(compiled(self.form)[1:], x, direction, 4 * digits + 40)
        # The nudge undoes the rounding of the length, so that a half of 2 is 1 and not 0.99.
        step = to_fraction(length * (1 + fmpq(1, 10 ** (digits + 9)))) * (1 - move.left)
        return moved(x, number(to_digits(step, digits, "down")), direction)


@dataclass(frozen=True)
class Blueprint:
    """The numbers that an instance is built from. `mixing` holds the entries of T below its diagonal.

    The walls must bound the feasible set; `strategies` shows two ways.
    """

    x_star: Point
    walls: tuple[Wall, ...]
    ridges: tuple[Ridge, ...] = ()
    lam: Fraction = ONE
    optimum: Fraction = Fraction(0)
    mixing: tuple[Point, ...] = ()
    pencils: tuple[Pencil, ...] = ()

    def build(self) -> Instance:
        """The instance. If the objective would be 0 at the centre, z_1² is added to it."""
        n = len(self.x_star)
        names = tuple("xyzw"[:n]) if n <= 4 else tuple(f"x{j + 1}" for j in range(n))
        offsets = [variable(name) - entry for name, entry in zip(names, self.x_star, strict=True)]
        z, centre = [], list[Fraction]()
        for j, offset in enumerate(offsets):
            row = self.mixing[j - 1] if 0 < j <= len(self.mixing) else ()
            z.append(offset + total(entry * c for entry, c in zip(offsets, row, strict=False)))
            centre.append(ONE - sum(entry * c for entry, c in zip(centre, row, strict=False)))
        walls = [wall.build(z, self.lam) for wall in self.walls]
        ridges = [ridge.build(z, self.lam) for ridge in self.ridges]
        pencils = [pencil.build(z) for pencil in self.pencils]
        shares = [share for _, share in (*walls, *pencils)]
        objective = total([*shares, *(f for f, _ in ridges)])
        if all(share.is_number for share in shares) and not any(value for _, value in ridges):
            objective += z[0] * z[0]
        slacks = [g for (g, _), wall in zip(walls, self.walls, strict=True) for _ in range(wall.copies)]
        return Instance(
            StandardForm(
                names,
                objective + self.optimum,
                tuple(g for g in slacks if g.variables),
                matrices=tuple(matrix for matrix, _ in pencils),
            ),
            self.optimum,
            self.x_star,
            self.lam,
            tuple(a + b for a, b in zip(self.x_star, centre, strict=True)),
        )


@dataclass(frozen=True)
class Recipe:
    """All the numbers behind a case. With l = None, l is m + 1."""

    blueprint: Blueprint
    moves: tuple[Move, ...] = ()
    l: Fraction | None = None

    def build(self) -> Case:
        """The case."""
        instance = self.blueprint.build()
        return instance.case(instance.point(self.moves), self.l)
