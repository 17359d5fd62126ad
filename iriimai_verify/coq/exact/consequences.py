"""The witnesses of Consequences.v, for a program that is not convex as written.

The search runs on the program's convex form, with tangent planes in place of each cone. What a Lagrangian
loses by the substitution is 0 on the equalities, and is written as a sum of multiples of their slacks.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from math import isqrt

from gmpy2 import mpz

from ...algebra.echelon import echelon
from ...convexity.algebra.structure import partial
from ...convexity.cone_rows import squared_norm
from ...convexity.equivalent import ConvexForm, convex_form
from ...convexity.rewriting import ConeRow
from ...convexity.substitution import Equalities
from ...model.evaluation import exact_value
from ...model.expression import ONE, ZERO, Expr, multiply, total
from ...model.numbers import to_digits
from ...solver.driver import solve
from ..sparse_data import listing
from ..terms import Unsupported
from . import literals
from .duality import Dual, Vector, exact_dual, solved_dual
from .program import Program, SlackRow
from .squares import squares_of

#: How often more tangents are taken where the last ones left the bound too low.
_ROUNDS = 30


def _root_above(value: Fraction, bits: int) -> Fraction:
    """The square root if it is rational, and otherwise a number just above it."""
    product = value.numerator * value.denominator
    if isqrt(product) ** 2 == product:
        return Fraction(isqrt(product), value.denominator)
    scale = Fraction(2) ** (bits - (value.numerator.bit_length() - value.denominator.bit_length()) // 2)
    return (isqrt(int(value * scale**2)) + 1) / scale


class _Cuts:
    """The affine functions p ≤ n that have been found for one cone n ≤ w."""

    def __init__(self, place: int, slack: Expr, cone: ConeRow, digits: int) -> None:
        self.place, self.w, self.weight, self._digits = place, cone.w, cone.weight, digits
        self._square = squared_norm(slack, cone.w, cone.weight)
        self.tangents = [Expr()]

    def add(self, x: Vector) -> None:
        """The tangent of n at x, with a slope that errs on the small side."""
        z = {a: to_digits(x.get(a, ZERO), 2 * self._digits) for a in self._square.variables}
        if height := exact_value(self._square, z):
            slopes = {a: c / 2 for a in z if (c := exact_value(partial(self._square, a), z))}
            pairing = Expr(height - sum(c * z[a] for a, c in slopes.items()), slopes)
            self.tangents.append(pairing.scaled(1 / _root_above(height, 4 * self._digits)))

    def surround(self, x: Vector) -> None:
        """Tangents at x and to either side of it, among whose combinations is that at the true optimum."""
        self.add(x)
        step = max(abs(exact_value(self.w, x)) / 10 ** (self._digits // 2), Fraction(1, 10**self._digits))
        for a in self._square.variables:
            for sign in (1, -1):
                self.add({**x, a: x[a] + sign * step})

    def excludes(self, x: Vector) -> bool:
        """Whether x is outside the cone."""
        return bool(exact_value(self._square, x) > exact_value(self.w, x) ** 2)


class Consequences:
    """Finds and writes ``cuts`` and ``argument``, for the minimand f."""

    def __init__(self, program: Program, f: Expr, digits: int) -> None:
        self.program, self._f, self._digits = program, f, digits
        problem = program.as_problem().replace(minimize=f)
        form = convex_form(problem)
        if not isinstance(form, ConvexForm):
            raise Unsupported("with a variable for each maximum, it has no convex form")
        self._problem, self._equalities = form.target, Equalities(problem)

        def substituted(name: str, g: Expr) -> Expr:
            return self._equalities.substituted(g, "quadratic")[0] if name in form.substituted else g

        rows = [row._replace(slack=substituted(str(k), row.slack)) for k, row in enumerate(program.rows)]
        #: The program after the substitutions, with its rows in their places.
        self._convex = replace(program, minimand=substituted("objective", f), rows=rows)
        self._cones = [_Cuts(int(k), rows[int(k)].slack, cone, digits) for k, cone in form.cones.items()]

    def _cuts(self) -> Iterator[tuple[_Cuts, Expr]]:
        return ((cone, p) for cone in self._cones for p in cone.tangents)

    def _relaxed(self) -> Program:
        """Each cone's row is left empty, and the cuts follow the rows."""
        places = {cone.place for cone in self._cones}
        rows = [SlackRow(Expr()) if k in places else row for k, row in enumerate(self._convex.rows)]
        return replace(self._convex, rows=rows + [SlackRow(cone.w - p) for cone, p in self._cuts()])

    def dual(self, suffices: Callable[[Dual], bool]) -> Dual | None:
        """Multipliers of the rows and the cuts, by the method of cutting planes."""
        if self._cones and (proof := solve(self._problem, digits=self._digits).certificate) and proof.x:
            for cone in self._cones:
                cone.surround(proof.x)
        for _ in range(_ROUNDS):
            relaxed = self._relaxed()
            if (proof := solve(relaxed.as_problem(), digits=self._digits).certificate) is None:
                return None
            x, ray = proof.x or {}, proof.ray or {}
            if proof.status != "unbounded":
                ys = [Fraction((proof.multipliers or {}).get(str(k), 0)) for k in range(len(relaxed.rows))]
                dual = exact_dual(relaxed, relaxed.minimand, ys, proof.point or x)
                if dual is not None and suffices(dual):
                    return dual
            far = {a: value + 10**self._digits * ray.get(a, ZERO) for a, value in x.items()}
            if not (missed := [cone for cone in self._cones if far and cone.excludes(far)]):
                return None
            for cone in missed:
                cone.add(far)
        return None

    def _cofactors(self, lost: Expr) -> list[Expr]:
        """An affine function for each row, whose products with the equalities' slacks add up to `lost`.

        If P replaces the pivots, lost(x) - lost(Px) is (x - Px) times the gradient at the midpoint.
        """
        solved, rows = self._equalities.solved, self._equalities.rows
        equations: list[dict[int | str, Fraction]] = []
        for a in solved:
            slope = partial(lost, a)
            mean = total([slope, slope.substitute(solved)]).scaled(ONE / 2)
            equations.append({int(k): c.body.linear[a] for k, c in rows.items() if a in c.body.linear})
            equations[-1].update([*mean.linear.items(), ("", mean.constant)])
        columns: list[int | str] = [*map(int, rows), *self.program.variables, ""]
        reduced = echelon(equations, columns) if lost.variables else {}
        found = [Expr()] * (max(map(int, reduced), default=-1) + 1)
        for k, others in reduced.items():
            linear = {a: c for a, c in others.items() if isinstance(a, str) and a}
            found[int(k)] = Expr(others.get("", ZERO), linear)
        return found

    def _reason(self, dual: Dual, lost: Expr) -> str:
        """`lost` is what the substitution took from the function that is bounded."""
        pairs = zip(dual.multipliers, self.program.rows, self._convex.rows, strict=False)
        lost = total([lost, *((new.slack - old.slack).scaled(y) for y, old, new in pairs if y)])
        index, used = self.program.index, max((k + 1 for k, y in enumerate(dual.multipliers) if y), default=0)
        return (
            f"{{| weights := {literals.vector(dual.multipliers[:used])};\n"
            f"  cofactors := {listing([_affine(u, index) for u in self._cofactors(lost)])};\n"
            f"  remainder := {literals.squares(squares_of(dual.lagrangian), dual.point, index)} |}}"
        )

    def _axis_sign(self, cone: _Cuts) -> str:
        rows = [row if row.slack.is_affine else SlackRow(Expr()) for row in self._convex.rows]
        dual = solved_dual(replace(self._convex, rows=rows), cone.w, self._digits)
        if dual is None or dual.bound < 0:
            raise Unsupported("the linear constraints alone do not keep the axis of a cone nonnegative")
        return self._reason(dual, Expr())

    def _cut(self, cone: _Cuts, p: Expr) -> str:
        ys = [1 / cone.weight if k == cone.place else ZERO for k in range(cone.place + 1)]
        rows = [row if y else SlackRow(Expr()) for row, y in zip(self._convex.rows, ys, strict=False)]
        difference = total([multiply(cone.w, cone.w), multiply(p, p).scaled(-ONE)])
        order = exact_dual(replace(self._convex, rows=rows), difference, ys, {})
        assert order is not None  # n² - p² is never negative, and so has a least value.
        index = self.program.index
        return (
            f"{{| tangent := {_affine(p, index)}; axis := {_affine(cone.w, index)};\n"
            f"  axis_sign := axis_sign{cone.place};\n  squares_order := {self._reason(order, Expr())} |}}"
        )

    def witness(self, dual: Dual) -> str:
        """The definitions, with only the cuts that have a multiplier."""
        count = len(self.program.rows)
        used = [(*cut, y) for cut, y in zip(self._cuts(), dual.multipliers[count:], strict=True) if y]
        cones = dict.fromkeys(cone for cone, _, _ in used)
        lines = [f"Definition axis_sign{cone.place} := {self._axis_sign(cone)}." for cone in cones]
        cuts = listing([self._cut(cone, p) for cone, p, _ in used], "\n  ")
        dual = replace(dual, multipliers=[*dual.multipliers[:count], *(y for _, _, y in used)])
        argument = self._reason(dual, self._f - self._convex.minimand)
        return "\n".join(
            [*lines, f"Definition cuts : list cut := {cuts}.", f"Definition argument := {argument}."]
        )


def _affine(u: Expr, index: Mapping[str, int]) -> str:
    """An ``expr``."""

    def number(c: Fraction) -> str:
        return f"(Dec (Qmake ({mpz(c.numerator)}) {mpz(c.denominator)}))"

    heads = "".join(f"(Add (Mul {number(c)} (Var {index[a] + 1})) " for a, c in u.linear.items())
    return heads + number(u.constant) + ")" * len(u.linear)
