"""Rational multipliers whose Lagrangian has an exact minimum, and the bound that they prove."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

from ...algebra.echelon import echelon
from ...algebra.semidefinite import hessian
from ...certificate import Certificate
from ...errors import NotConvexError
from ...model.expression import Expr, total
from ..terms import Unsupported
from .matrices import Pairing, RankOne
from .program import Program

Vector = Mapping[str, Fraction]


@dataclass(frozen=True)
class Dual:
    """With these multipliers of the rows, and these dual `matrices`, `lagrangian` is least at `point`."""

    multipliers: list[Fraction]
    lagrangian: Expr
    point: Vector
    matrices: Sequence[Sequence[RankOne]] = ()

    @property
    def bound(self) -> Fraction:
        """That least value."""
        linear = sum((c * self.point.get(a, 0) for a, c in self.lagrangian.linear.items()), Fraction(0))
        return self.lagrangian.constant + linear / 2

    def scaled(self, factor: int) -> "Dual":
        """A multiple, for a contradiction."""
        multipliers = [factor * y for y in self.multipliers]
        matrices = [[RankOne(factor * weight, u) for weight, u in matrix] for matrix in self.matrices]
        return Dual(multipliers, self.lagrangian.scaled(Fraction(factor)), self.point, matrices)


def _is_stationary(f: Expr, point: Vector) -> bool:
    slopes = dict(f.linear)
    for a, row in hessian(f).items():
        slopes[a] = slopes.get(a, 0) + sum((c * point.get(b, 0) for b, c in row.items()), Fraction(0))
    return not any(slopes.values())


def exact_dual(
    program: Program, f: Expr, multipliers: list[Fraction], point: Vector, fixed: Container[int] = ()
) -> Dual | None:
    """The dual solution for the minimand f that is nearly the given one, if there is one.

    At an irrational optimum, rounded multipliers can leave the Lagrangian a slope along the null space
    of its Hessian. That space is the same for all positive multipliers, so one linear correction removes
    the slope, and a second solve finds the minimum. The multipliers of the rows in `fixed` stay as they are.
    """
    ys, rows = list(multipliers), program.rows
    for _ in range(3):
        lagrangian = total([f, *(row.slack.scaled(-y) for row, y in zip(rows, ys, strict=True) if y)])
        if _is_stationary(lagrangian, point):
            return Dual(ys, lagrangian, point)
        curved = hessian(lagrangian)
        free = sorted(
            (k for k, row in enumerate(rows) if (ys[k] or row.equality) and k not in fixed),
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


def certified_dual(
    program: Program, f: Expr, multipliers: list[Fraction], certificate: Certificate
) -> Dual | None:
    """The same for a certificate's multipliers of the rows, and its dual matrices.

    Those stay semidefinite under the correction that the balance names, so no other is made.
    """
    point = certificate.point or certificate.x or {}
    if not program.matrices:
        return exact_dual(program, f, multipliers, point)
    corrected = set(certificate.balance.constraints if certificate.balance else ())
    pairings = [Pairing(c, (certificate.matrices or {}).get(c.name), corrected) for c in program.matrices]
    rows = [*program.rows, *(row for p in pairings for row in p.rows)]
    fixed = {k for k, row in enumerate(rows) if row.constraint not in corrected}
    given = [*multipliers, *(y for p in pairings for y in p.multipliers)]
    if (dual := exact_dual(replace(program, rows=rows), f, given, point, fixed)) is None:
        return None
    ys = iter(dual.multipliers)
    own, matrices = list(islice(ys, len(program.rows))), []
    for p in pairings:
        if (squares := p.squares(list(islice(ys, len(p.rows))))) is None:
            return None
        matrices.append(squares)
    return replace(dual, multipliers=own, matrices=matrices)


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
    return certified_dual(program.numbered(), f, multipliers, certificate)
