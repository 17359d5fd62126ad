"""Bounds along a ray x + t·d, t ≥ 0, on the side opposite to tangents.

A convex function stays below its value at t = 0 plus t times its slope at infinity. These bounds are
exact at t = 0 and in their slope, so they prove the constraints that hold along the ray.
"""

from __future__ import annotations

from ....model.numbers import shorten
from ...terms import Unsupported
from ..derivation import Fact
from ..polynomials import ONE, ZERO, Monomial, Number, Polynomial, completed_squares, product
from ..signs import Prover
from .powers import as_power
from .squares import divided

#: The parameter of the ray, which is the only variable.
T = product(0)


class RayBounds:
    """Lets a prover, whose one hypothesis is t ≥ 0, use these bounds."""

    def __init__(self, prover: Prover) -> None:
        self.prover, self.atoms = prover, prover.atoms
        self.logarithm = prover.call("Ln", 1 + T)
        prover.last_resort = self._sign

    def _sign(self, p: Polynomial, strict: bool) -> Fact | None:
        prover = self.prover
        try:
            fact = self.below(p)
        except Unsupported:
            return None
        if not fact.p and p.unknowns == [0] and p.degree == 2 and p.leading > 0:
            fact = prover.sum((d, prover.by("square_nonnegative", u)) for d, u in completed_squares(p)[0])
        rest = fact.p and prover.prove("Positive" if strict else "Nonnegative", p - fact.p)
        return prover.add(fact, rest) if rest else None

    def fall(self, f: Polynomial) -> tuple[Number, Number]:
        """(rate, start) such that the prover knows f + rate·log(1 + t) ≤ start."""
        prover, fact = self.prover, self.below(-f, growing=True)
        bound = -f - fact.p
        parts = self.atoms.by_variables(bound)
        start = 1 - self.atoms.bound(parts.get((), ZERO), -1)
        for growth in (T, self.logarithm):
            slope = parts.get(max(growth.terms), ZERO)
            if prover.prove("Positive", slope):
                rate = self.atoms.bound(slope, -1)
                slower = prover.sum([(rate if growth == T else 0, prover.by("ln_below_line", T))])
                if rest := prover.prove("Nonnegative", start + bound - growth * rate):
                    prover.remember(prover.add(fact, slower, rest))
                    return rate, start
        raise Unsupported(
            "the library's bounds do not show that the objective improves without end on the ray"
        )

    def below(self, p: Polynomial, growing: bool = False) -> Fact:
        """The fact p - q ≥ 0 for a polynomial q in t with constant coefficients.

        With `growing`, q may be less at t = 0 than p, and hold log(1 + t) to show that p has no bound.
        """
        prover, parts = self.prover, []
        for monomial, constant in self.atoms.by_variables(p).items():
            if any(monomial) and not (growing and product(*monomial) == self.logarithm):
                sign = prover.signed(constant)
                if sign is None:
                    raise self._no_rule(constant)
                parts.append(
                    prover.times(self._monomial(monomial, 1 if sign.p == constant else -1, growing), sign)
                )
        return prover.add(*parts)

    def _no_rule(self, p: Polynomial) -> Unsupported:
        return Unsupported(
            f"the library has no rule that bounds {shorten(self.atoms.text(p))} on the ray t >= 0"
        )

    def _coefficients(self, p: Polynomial, side: int) -> list[Polynomial]:
        """Those of 1, t and t² in a bound on p from below (side 1) or above (-1)."""
        parts = self.atoms.by_variables(p - self.below(p * side).p * side)
        return [parts.get((0,) * degree, ZERO) for degree in range(3)]

    def _after(self, fact: Fact, p: Polynomial, growing: bool) -> Fact:
        """Continues from a fact p - q ≥ 0 with a bound on q."""
        return self.prover.add(fact, self.below(p - fact.p, growing))

    def _monomial(self, monomial: Monomial, side: int, growing: bool) -> Fact:
        """The fact side·monomial - q ≥ 0."""
        p = product(*monomial) * side
        try:
            step = (
                self._atom(monomial[0], side, growing)
                if len(monomial) == 1
                else self._product(monomial, side)
            )
        except Unsupported:
            step = None
        if step is None:
            step = self.prover.monomial_sign(monomial)
            if step is None or step.p != p:
                raise self._no_rule(product(*monomial))
        if step.sign == "Null":
            step = self.prover.sum([(side / step.p.coefficient(monomial), step)])
        return self._after(step, p, growing)

    def _product(self, monomial: Monomial, side: int) -> Fact | None:
        """One step for a product: multiply out a square, divide, or put a constant for a factor."""
        prover, p = self.prover, product(*monomial)
        for k in (k for k in monomial if product(k) != T):
            function, u, _, n = self.atoms[k]
            if function == "Pow" and n == 2 and u.unknowns == [0]:
                return prover.times(prover.by("pow_two", u), p.cofactor(k))
            if function == "Inv" and 0 in monomial and u.unknowns == [0] and u.degree == 1:
                return prover.times(prover.by("inv_cancel", u), divided(T, u)[0] * p.cofactor(k).cofactor(0))
        if side > 0 and (homogeneous := self._mean(monomial)):
            return homogeneous
        factor = product(monomial[-1])
        constant = self._coefficients(factor, side)[0]
        return prover.times(
            prover.require("Nonnegative", (factor - constant) * side), p.cofactor(monomial[-1])
        )

    def _mean(self, monomial: Monomial) -> Fact | None:
        """A geometric mean of two lines is at least the line of the means."""
        first, second = (self.atoms[k] for k in (monomial[0], monomial[-1]))
        if (
            len(monomial) > 2
            or (first.function, second.function) != ("Power", "Power")
            or first.v + second.v != ONE
        ):
            return None
        (a, b, _), (c, d, _) = (self._coefficients(atom.u, 1) for atom in (first, second))
        return self.prover.by("mean_above_line", first.u, second.u, first.v, a, b, c, d, T)

    def _atom(self, k: int, side: int, growing: bool) -> Fact | None:
        """One step for an atom: an equation, or the fact side·atom - q ≥ 0 for a simpler q."""
        prover, (function, u, v, n) = self.prover, self.atoms[k]

        def ordered(side: int) -> tuple[Polynomial, Polynomial]:
            constant = self._coefficients(u, side)[0]
            return (constant, u) if side > 0 else (u, constant)

        match function:
            case "Pow" if n == 2 and u.unknowns == [0]:
                return prover.by("pow_two", u)
            case "Exp":
                return prover.by("exp_monotone", *ordered(side))
            case "Ln":
                return self._logarithm(u, side, growing) or prover.by("ln_monotone", *ordered(side))
            case "Sqrt" if (coefficients := self._coefficients(u, side))[2]:
                c, b, a = coefficients
                return prover.by("root_above_line" if side > 0 else "root_below_line", u, a, b, c, T)
            case "Power" if self.atoms.near(v) < 0:
                return prover.by("power_falling", *ordered(-side), v)
            case "Power" if (
                growing and side > 0 and self._coefficients(u, 1)[1] and prover.prove("Positive", u)
            ):
                return prover.by("power_above_ln", u, v)
            case "Power":
                return prover.by("power_rising", *ordered(side), v)
            case "Max" if side < 0:
                (a, b, _), (c, d, _) = (self._coefficients(argument, -1) for argument in (u, v))
                return prover.by("max_below", u, v, prover.call("Max", a, c) + prover.call("Max", b, d) * T)
            case "Max":
                larger = self.atoms.near(u - v) >= 0
                return prover.by("max_above_first" if larger else "max_above_second", u, v)
        return as_power(prover, k)

    def _logarithm(self, u: Polynomial, side: int, growing: bool) -> Fact | None:
        """For u ≥ c·(1 + t) if growth is asked for, and for a sum of exponentials, u ≤ c·exp(rate·t)."""
        prover = self.prover
        if side > 0:
            a, b, _ = self._coefficients(u, 1)
            if not (growing and prover.prove("Positive", b)):
                return None
            c = min(self.atoms.bound(a, -1), self.atoms.bound(b, -1))
            return prover.add(
                prover.by("ln_monotone", (1 + T) * c, u), prover.by("ln_product", c, 1 + T, (1 + T) * c)
            )
        terms = self.atoms.by_variables(u)
        if not all(len(m) <= 1 and all(self.atoms[k].function == "Exp" for k in m) for m in terms):
            return None
        exponents = {m: self.atoms[m[0]].u if m else ZERO for m in terms}
        lines = {m: self._coefficients(exponent, -1) for m, exponent in exponents.items()}
        line = max((b for _, b, _ in lines.values()), key=self.atoms.near) * T
        parts, start = [], ZERO
        for m, weight in terms.items():
            a = lines[m][0]
            smaller = prover.by("exp_monotone", exponents[m], a + line)
            parts.append(prover.times(prover.add(smaller, prover.by("exp_add", a, line)), weight))
            start += weight * prover.call("Exp", a)
        prover.remember(prover.add(*parts))
        rise = prover.call("Exp", line)
        equation = prover.by("ln_product", start, rise, start * rise)
        return prover.sum([(1, prover.by("ln_monotone", u, start * rise)), (-1, equation)])
