"""What becomes of the functions along a ray x + t·v, as t → ∞.

A convex function of t that grows more slowly than every multiple of t never rises. So leading terms
are enough to show that the whole ray is feasible, given that x is. They also show that it stays in the region
of convexity, where every function has a value.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from ..convexity.algebra.structure import SYMBOLS
from ..diagnosis import require_convex
from ..errors import InputError
from ..model.atoms import Atom, Call, Maximum, Power, Product, RealPower
from ..model.conversions import to_fraction, to_mpq
from ..model.elementary import FUNCTIONS
from ..model.expression import Expr, call, greatest, multiply, power, raised, total
from ..model.numbers import shorten
from ..model.problem import Problem
from .values import Point, Rejected, constant_value, require

#: (a, p, q) stands for exp(a·t)·t^p·log(t)^q, so that tuples compare as their rates of growth do.
Order = tuple[Fraction | int, ...]
BOUNDED, LOGARITHMIC, LINEAR, QUADRATIC = (0, 0, 0), (0, 0, 1), (0, 1, 0), (0, 2, 0)


@dataclass(frozen=True)
class Growth:
    """A function that has a value for all large t, and is (c + o(1))·order. c is a constant, maybe 0."""

    c: Expr
    order: Order = BOUNDED

    @property
    def sign(self) -> int:
        """The sign of c, or 0 where that is not certain."""
        value = constant_value(self.c)
        return int(value > 0) - int(value < 0)

    def times(self, other: "Growth") -> "Growth":
        return Growth(multiply(self.c, other.c), tuple(map(sum, zip(self.order, other.order, strict=True))))


class _GrowthAlongRay:
    def __init__(self, x: Point, v: Point) -> None:
        self.x, self.v = x, v
        # An atom may occur in many arguments, as those of u do in abs(u).
        self.moves, self.atom = cache(self._moves), cache(self._atom)

    def polynomial(self, f: Expr) -> tuple[Fraction, Fraction]:
        """The coefficients of t and of t² in f without its atoms."""
        x, v = self.x.numerators, self.v.numerators
        cross = sum(to_mpq(c) * (x[a] * v[b] + x[b] * v[a]) for (a, b), c in f.quadratic.items())
        slope = self.v.slope(f) + (cross and cross / (self.x.denominator * self.v.denominator))
        return to_fraction(slope), to_fraction(self.v.form(f))

    def varies(self, f: Expr) -> bool:
        return any(self.polynomial(f)) or any(map(self.moves, f.terms))

    def _moves(self, atom: Atom) -> bool:
        return any(map(self.varies, atom.arguments))

    def growth(self, f: Expr) -> Growth:
        slope, bend = self.polynomial(f)
        moving = {atom: c for atom, c in f.terms.items() if self.moves(atom)}
        parts = [self.atom(atom).times(Growth(Expr(c))) for atom, c in moving.items()]
        if bend or slope:
            parts.append(Growth(Expr(bend or slope), QUADRATIC if bend else LINEAR))
        else:
            still = {atom: c for atom, c in f.terms.items() if atom not in moving}
            c = self.x.folded(Expr(to_fraction(self.x.polynomial(f)), terms=still))
            if c.constant or c.terms or not parts:
                parts.append(Growth(c))
        order = max(part.order for part in parts)
        return Growth(total(part.c for part in parts if part.order == order), order)

    def _atom(self, atom: Atom) -> Growth:
        u, *others = map(self.growth, atom.arguments)
        if isinstance(atom, Maximum):
            return _greatest([u, *others])
        if isinstance(atom, Product):
            for other in others:
                u = u.times(other)
            return u
        if isinstance(atom, Power):
            return _finite(power(u.c, atom.exponent), tuple(atom.exponent * k for k in u.order))
        if isinstance(atom, RealPower):
            require(u.order == BOUNDED, "the growth of an irrational power is not known")
            return _finite(raised(u.c, atom.exponent))
        assert isinstance(atom, Call)
        # Orders are made of exp and log, so those two act on them directly.
        if atom.name in ("log", "xlogx"):
            return _log(u) if atom.name == "log" else _log(u).times(u)
        if atom.name == "exp":
            slope, bend = self.polynomial(atom.arguments[0])
            if not bend and not any(map(self.moves, atom.arguments[0].terms)):
                return Growth(call("exp", self.x.folded(atom.arguments[0])), (slope, 0, 0))
        if u.order <= BOUNDED:
            return _finite(call(atom.name, u.c if u.order == BOUNDED else Expr()))
        asymptote = FUNCTIONS[atom.name].asymptote(u.sign) if u.sign else None
        require(asymptote, f"the growth of {atom.name} is not known")
        assert asymptote is not None
        if asymptote.slope:
            return u.times(Growth(Expr(Fraction(asymptote.slope))))
        return Growth(asymptote.offset(SYMBOLS))


def _finite(c: Expr, order: Order = BOUNDED) -> Growth:
    """Raises DomainError unless c certainly has a value, as 1/0 and the root of -1 have not."""
    constant_value(c)
    return Growth(c, order)


def _greatest(parts: list[Growth]) -> Growth:
    lowest = min(g.order for g in parts)
    # What is negative and outgrows another part ends up below that one.
    kept = [g for g in parts if not (g.order > lowest and g.sign < 0)]
    order = max(g.order for g in kept)
    return Growth(greatest([g.c if g.order == order else Expr() for g in kept]), order)


def _log(u: Growth) -> Growth:
    require(u.sign > 0, "the argument of a logarithm is not shown to keep its order of growth")
    a, p, q = u.order
    if a or p or q:
        return Growth(Expr(Fraction(a or p)), LINEAR if a else LOGARITHMIC)
    return Growth(call("log", u.c))


def check_ray(problem: Problem, x: Point, v: Point) -> None:
    """Reject unless all of the ray from the feasible point x is feasible, and the minimand tends to -∞."""
    ray = _GrowthAlongRay(x, v)
    where = "the objective"
    try:
        f = ray.growth(problem.minimand)
        require(f.order > BOUNDED and f.sign < 0, "it is not shown to improve without bound")
        for c in problem.constraints:
            where = f"the constraint {shorten(c.name)}"
            g = ray.growth(c.body)
            level = g.order < LINEAR or (g.order == LINEAR and g.c.is_number and not g.c.constant)
            for bound, outwards in ((c.lower, -1), (c.upper, 1)):
                require(
                    bound is None or level or g.sign == -outwards, "it is not shown to stay within its bound"
                )
        where = "the region of convexity"
        for condition in require_convex(problem).conditions:
            u = condition.expression
            require(not ray.varies(u) or ray.growth(u).sign > 0, "it is not shown to stay inside")
    except (Rejected, InputError) as error:
        raise Rejected(f"the ray fails at {where}: {error}") from None
