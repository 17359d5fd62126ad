"""What becomes of the functions along a direction v, from every feasible point at once.

Along x + t·v a function is slope·t + r(t). If r never rises and tends to A(x), then the function is at least
A(x) at x: A is its asymptote, as u is that of log(1 + exp(u)) where u rises. If r falls strictly, the
function is never equal to it.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from ..convexity.algebra.log_sum_exp import LogSumExp, as_log_sum_exp
from ..convexity.algebra.norms import as_norm
from ..convexity.algebra.structure import SYMBOLS, alone
from ..convexity.bounds.facts import Facts
from ..convexity.bounds.images import image, is_defined, is_total
from ..model.atoms import Atom, Call, Power, Product
from ..model.conversions import to_fraction
from ..model.elementary.record import Asymptote
from ..model.expression import ONE, ZERO, Expr, call, multiply, power, rebuilt, total
from ..model.interval import Interval
from ..model.problem import Problem
from .sides import affine_slacks
from .values import Point


@dataclass(frozen=True)
class Trend:
    """A function that is slope·t + r(t) for t ≥ 0."""

    #: The limit of r as a function of x, or None if it is infinite or not known.
    limit: Expr | None
    slope: Fraction = ZERO
    #: The ways in which r may move: 1 for up and -1 for down. With both, nothing is known, not even a value.
    moves: frozenset[int] = frozenset()
    #: Whether r, if it moves one way only, does so strictly, and whether without bound.
    strict: bool = False
    endless: bool = False

    @property
    def whole(self) -> "Trend":
        """The same with the slope counted in r."""
        if not self.slope:
            return self
        return Trend(None, ZERO, self.moves | {1 if self.slope > 0 else -1}, True, True)

    def times(self, c: Fraction) -> "Trend":
        moves = self.moves if c > 0 else frozenset(-way for way in self.moves)
        return Trend(self.limit and self.limit.scaled(c), self.slope * c, moves, self.strict, self.endless)


UP, DOWN = frozenset({1}), frozenset({-1})
_UNKNOWN = Trend(None, moves=UP | DOWN)


def _sum(parts: Iterable[Trend]) -> Trend:
    parts = list(parts)
    limits = [part.limit for part in parts]
    return Trend(
        None if any(limit is None for limit in limits) else total(limits),
        sum((part.slope for part in parts), ZERO),
        frozenset().union(*(part.moves for part in parts)),
        any(part.strict for part in parts),
        any(part.endless for part in parts),
    )


class Asymptotes:
    """The trends of a problem's functions along v."""

    def __init__(self, problem: Problem, v: Point) -> None:
        self.v = v
        #: What holds all along the ray from any feasible point.
        self.facts = Facts()
        for slack, strict in affine_slacks(problem):
            if v.slope(slack) >= 0:
                self.facts.learn(slack, Interval(ZERO, lo_open=strict))

    def lowered(self, f: Expr) -> Expr:
        """f with each term that falls to an asymptote replaced by it: at most f at feasible points."""
        parts = [f.polynomial]
        for atom, c in f.terms.items():
            trend = self._atom(atom).times(c)
            parts.append(trend.limit if trend.moves == DOWN and trend.limit else Expr(terms={atom: c}))
        return total(parts)

    def trend(self, f: Expr) -> Trend:
        if self._rate(f).linear:
            return _UNKNOWN
        polynomial = Trend(f.polynomial, to_fraction(self.v.slope(f)))
        return _sum([polynomial, *(self._atom(atom).times(c) for atom, c in f.terms.items())])

    def _rate(self, f: Expr) -> Expr:
        """The derivative along v of f without its atoms."""
        v = self.v.entries
        pairs = (pair for (a, b), c in f.quadratic.items() for pair in ((a, c * v[b]), (b, c * v[a])))
        return total([to_fraction(self.v.slope(f)), *(Expr(linear={a: c}) for a, c in pairs if c)])

    def _atom(self, atom: Atom) -> Trend:
        inner = [self.trend(u) for u in atom.arguments]
        if not any(u.slope or u.moves for u in inner):
            return Trend(alone(atom))
        if isinstance(atom, Product):
            return self._quotient(atom) or self._product(atom, [u.whole for u in inner])
        if not isinstance(atom, Call | Power):
            return _UNKNOWN
        return self._nearly_linear(atom, inner[0]) or self._monotone(atom, inner[0].whole)

    def _nearly_linear(self, atom: Call | Power, trend: Trend) -> Trend | None:
        (u,) = atom.arguments
        if (f := atom.function) and f.curvature and is_total(atom) and not trend.moves:
            asymptote = f.asymptote(1 if trend.slope > 0 else -1)
            if asymptote and asymptote.slope:
                # A convex function falls to its asymptote, and a concave one rises to it.
                limit = total([u.scaled(asymptote.slope * ONE), asymptote.offset(SYMBOLS)])
                return Trend(limit, asymptote.slope * trend.slope, DOWN if f.curvature > 0 else UP, True)
        if (found := as_log_sum_exp(atom)) and found.is_convex:
            return self._log_sum_exp(found)
        if (norm := as_norm(atom)) and norm.least is not None:
            speed = power(Expr(to_fraction(self.v.form(u))), ONE / 2)
            if speed.is_number and speed.constant:
                # A norm is at least its projection on a direction, by Cauchy and Schwarz.
                projection = self._rate(u).scaled(1 / (2 * speed.constant))
                return Trend(projection, speed.constant, DOWN, norm.least > 0)
        return None

    def _log_sum_exp(self, found: LogSumExp) -> Trend:
        """log Σ c·exp(w) tends to the same of the w that rise fastest."""
        terms = list(zip(found.weights, found.exponents, strict=True))
        slopes = [to_fraction(self.v.slope(w)) for _, w in terms]
        top = max(slopes)
        kept = [term for term, slope in zip(terms, slopes, strict=True) if slope == top]
        if len(kept) == 1:
            limit = total([kept[0][1], call("log", Expr(kept[0][0]))])
        else:
            limit = call("log", total(call("exp", w).scaled(c) for c, w in kept))
        return Trend(limit, top, DOWN, strict=True) if len(kept) < len(terms) else Trend(limit, top)

    def _monotone(self, atom: Call | Power, u: Trend) -> Trend:
        """A function that rises or falls over all the values of an argument that moves one way."""
        values = self.facts.range(atom.arguments[0])
        if len(u.moves) > 1 or not is_defined(atom, values) or not (rate := image(atom, values, 1)).sign:
            return _UNKNOWN
        (way,), limit, endless = u.moves, None, False
        if u.limit and is_defined(atom, self.facts.range(u.limit)):
            limit = rebuilt(atom, [u.limit])
        elif u.endless and isinstance(atom, Power):
            limit, endless = (None, True) if atom.exponent > 0 else (Expr(), False)
        elif u.endless and atom.function and (tail := atom.function.tails[way]):
            if isinstance(tail, Asymptote) and not tail.slope:
                limit = tail.offset(SYMBOLS)
            else:
                endless = True
        return Trend(limit, ZERO, frozenset({way * rate.sign}), u.strict and rate.is_nonzero, endless)

    def _quotient(self, atom: Product) -> Trend | None:
        """(k·w + c)/w, as k + c/w."""
        for top, other in (atom.arguments, atom.arguments[::-1]) if len(atom.arguments) == 2 else ():
            _, inverse = other.single_term() or (None, None)
            if isinstance(inverse, Power) and inverse.exponent == -1:
                (w,), weight = inverse.arguments, other.terms[inverse]
                k = top.without_constant.ratio_to(w.without_constant)
                if k and (c := top.constant - k * w.constant):
                    return self.trend(Expr(k * weight, terms={inverse: c * weight}))
        return None

    def _product(self, atom: Product, factors: list[Trend]) -> Trend:
        """Factors of known signs whose sizes all move one way."""
        ranges = [self.facts.range(u) for u in atom.arguments]
        if not all(values.sign for values in ranges):
            return _UNKNOWN
        sizes = _sum(u.times(values.sign * ONE) for u, values in zip(factors, ranges, strict=True))
        sign, nonzero = (-ONE) ** sum(values.sign < 0 for values in ranges), all(r.is_nonzero for r in ranges)
        limits = [u.limit for u in factors if u.limit]
        limit = reduce(multiply, limits).scaled(sign) if len(limits) == len(factors) else None
        return Trend(limit, ZERO, sizes.moves, sizes.strict and nonzero, sizes.endless and nonzero).times(
            sign
        )
