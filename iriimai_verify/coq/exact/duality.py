"""Rational multipliers whose Lagrangian has an exact minimum, and the bound that they prove."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from ...algebra.echelon import echelon
from ...algebra.semidefinite import hessian
from ...errors import NotConvexError
from ...model.expression import Expr, total
from ..terms import Unsupported
from .program import Program

Vector = Mapping[str, Fraction]


@dataclass(frozen=True)
class Dual:
    """With these multipliers of the rows, `lagrangian` is least at `point`."""

    multipliers: list[Fraction]
    lagrangian: Expr
    point: Vector

    @property
    def bound(self) -> Fraction:
        """That least value."""
        linear = sum((c * self.point.get(a, 0) for a, c in self.lagrangian.linear.items()), Fraction(0))
        return self.lagrangian.constant + linear / 2

    def scaled(self, factor: int) -> "Dual":
        """A multiple, for a contradiction."""
        return Dual(
            [factor * y for y in self.multipliers], self.lagrangian.scaled(Fraction(factor)), self.point
        )


def _is_stationary(f: Expr, point: Vector) -> bool:
    slopes = dict(f.linear)
    for a, row in hessian(f).items():
        slopes[a] = slopes.get(a, 0) + sum((c * point.get(b, 0) for b, c in row.items()), Fraction(0))
    return not any(slopes.values())


def exact_dual(program: Program, f: Expr, multipliers: list[Fraction], point: Vector) -> Dual | None:
    """The dual solution for the minimand f that is nearly the given one, if there is one.

    At an irrational optimum, rounded multipliers can leave the Lagrangian a slope along the null space
    of its Hessian. That space is the same for all positive multipliers, so one linear correction removes
    the slope, and a second solve finds the minimum.
    """
    ys, rows = list(multipliers), program.rows
    for _ in range(3):
        lagrangian = total([f, *(row.slack.scaled(-y) for row, y in zip(rows, ys, strict=True) if y)])
        if _is_stationary(lagrangian, point):
            return Dual(ys, lagrangian, point)
        curved = hessian(lagrangian)
        free = sorted(
            (k for k, row in enumerate(rows) if ys[k] or row.equality),
            key=lambda k: (not rows[k].equality, -abs(ys[k])),
        )
        equations: dict[str, dict[str | int | None, Fraction]] = {a: {} for a in program.variables}
        for a, entries in curved.items():
            equations[a].update(entries.items())
        for k in free:
            for a, c in rows[k].slack.linear.items():
                equations[a][k] = -c
        for a, c in lagrangian.linear.items():
            equations[a][None] = -c
        solved = echelon(list(equations.values()), [*curved, *free, None])
        if None in solved:
            return None
        point = {a: solved.get(a, {}).get(None, Fraction(0)) for a in curved}
        for k in free:
            ys[k] += solved.get(k, {}).get(None, 0)
            if ys[k] < 0 and not rows[k].equality:
                return None
    return None


def solved_dual(program: Program, f: Expr, digits: int) -> Dual | None:
    """The same from a solve of the program itself."""
    from ...solver.driver import solve

    problem = program.as_problem().replace(minimize=f)
    try:
        certificate = solve(problem, digits=digits).certificate
    except NotConvexError:
        raise Unsupported("with a variable for each maximum, the problem is not convex") from None
    if certificate is None or certificate.status == "unbounded":
        return None
    multipliers = [Fraction((certificate.multipliers or {}).get(str(k), 0)) for k in range(len(program.rows))]
    return exact_dual(program, f, multipliers, certificate.point or certificate.x or {})
