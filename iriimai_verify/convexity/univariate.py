"""Rigorous lower bounds on the second derivative of a function of one variable.

The interval may be unbounded. The sign of a polynomial is decided exactly, by Sturm's theorem;
anything else by intervals, by monotonicity and by bisection.
"""

from collections.abc import Hashable
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from math import inf, lcm
from typing import Any

from ..model.atoms import Atom, Call, Custom, Maximum, Power, Product
from ..model.conversions import to_fmpq
from ..model.elementary.enclosures import cos, power
from ..model.expression import ONE, Expr
from ..model.interval import End, Interval, add_all, multiply_all
from ..model.numbers import to_digits
from .algebra.derivatives import UNIT, Monomial, Sum, SumAlgebra, TooLarge, add, scaled
from .bounds.images import has_poles, is_total
from .bounds.ranges import enclose

#: The most atoms in a function that is examined, and their deepest nesting.
_ATOMS, _DEPTH = 60, 6
#: The most cells, and factors evaluated, in one proof.
_CELLS, _FACTORS = 200, 10_000
#: The highest degree given to Sturm's theorem.
_DEGREE = 64
#: Cells this many times farther out than the interval's nearest point are not split.
_FAR = 2**24
#: A sampled curvature beyond this is taken as a sign that there is no bound to search for.
_STEEPEST = 10**100


def is_convex_on(f: Expr, x: Interval) -> bool:
    """Whether f, in the variable `T` and continuous on x, was shown convex there."""
    return _is_convex(Product((f,)), x)


def least_curvature(f: Expr, x: Interval) -> End:
    """A lower bound on f'' inside x, close to the best one; -inf if none was found."""
    return _least_curvature(Product((f,)), x)


def is_curved(f: Expr, x: Interval) -> bool:
    """Whether f is analytic inside x and not affine, so that it is affine on no part of x."""
    curvature = _SecondDerivative.of(f, x)
    return curvature is not None and any(curvature.at(t).is_nonzero for t in _samples(x))


@lru_cache(maxsize=1024)
def _is_convex(holder: Atom, x: Interval) -> bool:
    curvature = _SecondDerivative.of(holder.arguments[0], x)
    return curvature is not None and curvature.is_at_least(Fraction(0))


@lru_cache(maxsize=1024)
def _least_curvature(holder: Atom, x: Interval) -> End:
    curvature = _SecondDerivative.of(holder.arguments[0], x)
    if curvature is None:
        return -inf
    proved = curvature.value(curvature.second, curvature.x).lo
    seen = curvature.least_sample()
    if not isinstance(seen, Fraction) or abs(seen) > _STEEPEST:
        return proved
    weakest = to_digits(seen - abs(seen) / 2, 9, "down")
    if weakest > proved:
        if not curvature.is_at_least(weakest):
            return proved
        proved = weakest
    guesses = [to_digits(seen - abs(seen) / 10**k, 9, "down") for k in (4, 2)]
    simple = seen.limit_denominator(1000)
    if abs(simple - seen) < abs(seen) / 10**6:
        guesses.insert(0, simple)
    return next((guess for guess in guesses if guess > proved and curvature.is_at_least(guess)), proved)


def _split(x: Interval) -> Fraction:
    """A point inside x: 0 if possible, and ever farther out on an unbounded side."""
    if x.lo < 0 < x.hi:
        return Fraction(0)
    if isinstance(x.lo, Fraction):
        return (x.lo + x.hi) / 2 if isinstance(x.hi, Fraction) else 2 * x.lo + 1
    return 2 * Fraction(x.hi) - 1


def _samples(x: Interval) -> list[Fraction]:
    """Points spread over the inside of x, some close to its ends."""
    offsets = [Fraction(2) ** k for k in (-40, -10, -3, -2, -1, 0, 1, 2, 3, 5, 10, 40)]
    points = {Fraction(0), *offsets, *(-t for t in offsets)}
    for end, way in ((x.lo, 1), (x.hi, -1)):
        points |= {end + way * t for t in offsets} if isinstance(end, Fraction) else set()
    if isinstance(x.lo, Fraction) and isinstance(x.hi, Fraction):
        points |= {x.lo + (x.hi - x.lo) * k / 16 for k in range(17)}
    return sorted(t for t in points if x.lo < t < x.hi or x.lo == t == x.hi)


def _range(u: Expr, x: Interval) -> Interval:
    if u.is_affine:
        return x * sum(u.linear.values()) + u.constant
    return enclose(u, lambda part: _range(part, x))


def _is_smooth(f: Expr, x: Interval) -> bool:
    """Whether every atom keeps clear of the edge of its domain."""
    for atom in f.atoms():
        if isinstance(atom, Call | Power) and not is_total(atom):
            values = _range(atom.arguments[0], x)
            if has_poles(atom):
                values = abs(cos(values))
            elif isinstance(atom, Power) and atom.exponent.denominator == 1:
                values = abs(values)
            if not values.is_positive:
                return False
    return True


class _SecondDerivative:
    """The second derivative of f on the inside of an interval, where f is smooth."""

    def __init__(self, f: Expr, x: Interval) -> None:
        self.f, self.x = f, x
        self.algebra = SumAlgebra()
        self.second = self.algebra.derivative(self.algebra.derivative(self.algebra.expand(f)))
        self._powers: dict[Interval, dict[tuple[int, Fraction], Interval]] = {}
        self._forms: dict[Hashable, tuple[Monomial, Sum, Sum] | None] = {}
        self._work = 0

    @staticmethod
    def of(f: Expr, x: Interval) -> "_SecondDerivative | None":
        inside = x if x.lo == x.hi else Interval(x.lo, x.hi, True, True)
        atoms = list(f.atoms())
        is_small = len(atoms) <= _ATOMS and f.depth <= _DEPTH
        if is_small and not any(isinstance(a, Custom | Maximum) for a in atoms) and _is_smooth(f, inside):
            with suppress(TooLarge):
                return _SecondDerivative(f, inside)
        return None

    def value(self, g: Sum, x: Interval) -> Interval:
        self._work += len(g) + sum(map(len, g))
        known = self._powers.setdefault(x, {})

        def factor(base: int, p: Fraction) -> Interval:
            if (found := known.get((base, p))) is None:
                found = _range(self.algebra.bases[base], x) if p == 1 else power(factor(base, ONE), p)
                known[base, p] = found
            return found

        return add_all(multiply_all(factor(*pair) for pair in m) * c for m, c in g.items())

    def at(self, t: Fraction) -> Interval:
        return self.value(self.second, Interval.point(t))

    def least_sample(self) -> End:
        """About the least value, by sampling and then narrowing in."""
        points = _samples(self.x)
        values = {t: self.at(t).hi for t in points}
        for _ in range(14):
            k = min(range(len(points)), key=lambda k: values[points[k]])
            near = points[max(k - 1, 0) : k + 2]
            points = sorted(near + [(a + b) / 2 for a, b in pairwise(near)])
            values |= {t: self.at(t).hi for t in points if t not in values}
        return min(values.values())

    def is_at_least(self, bound: Fraction) -> bool:
        """Whether f'' ≥ bound was shown."""
        g = add([self.second, {UNIT: -bound}])
        cells, self._work = [self.x], 0
        for count, x in enumerate(cells):
            if self._is_nonnegative(g, x, depth=2):
                continue
            is_remote = abs(x).lo > _FAR * (abs(self.x).lo + 1)
            if count >= _CELLS or self._work > _FACTORS or is_remote or x.lo == x.hi:
                return False
            middle = _split(x)
            if self.at(middle).hi < bound:
                return False
            cells += [Interval(x.lo, middle, True, True), Interval(middle, x.hi, True, True)]
        return True  # on open cells, and by continuity where they meet

    def _factored(self, g: Sum) -> tuple[Monomial, Sum, Sum] | None:
        """(m, h, h') with g = m·h."""
        key = frozenset(g.items())
        if key not in self._forms:
            self._forms[key] = None
            with suppress(TooLarge):
                common, h = self.algebra.factored(g)
                self._forms[key] = common, h, self.algebra.derivative(h)
        return self._forms[key]

    def _is_nonnegative(self, g: Sum, x: Interval, depth: int) -> bool:
        if self.value(g, x).lo >= 0:
            return True
        form = self._factored(g)
        sign = self.value({form[0]: ONE}, x).sign if form else 0
        if not (form and sign):
            return False
        h, slope = scaled(form[1], sign), scaled(form[2], sign)
        if self.value(h, x).lo >= 0 or any(self._by_polynomials(h, b, x) for b in _bases_of(h)):
            return True
        # h is nonnegative at one end, and rises from there.
        for end, way in ((x.lo, 1), (x.hi, -1)) if depth else ():
            if isinstance(end, Fraction) and _is_smooth(self.f, point := Interval.point(end)):  # noqa: SIM102
                if self.value(h, point).lo >= 0 and self._is_nonnegative(scaled(slope, way), x, depth - 1):
                    return True
        return False

    def _by_polynomials(self, h: Sum, base: int, x: Interval) -> bool:
        """Whether h is a sum of polynomials in a root of one base, each times a factor of the same sign."""
        groups: dict[Monomial, dict[Fraction, Fraction]] = {}
        for monomial, c in h.items():
            p = dict(monomial).get(base, Fraction(0))
            groups.setdefault(monomial - {(base, p)}, {})[p] = c
        exponents = [p for group in groups.values() for p in group]
        root = lcm(*(p.denominator for p in exponents))
        if min(exponents) < 0 or max(exponents) * root > _DEGREE:
            return False
        values = self.value({frozenset({(base, Fraction(1, root))}): ONE}, x)
        for rest, group in groups.items():
            sign = self.value({rest: ONE}, x).sign
            self._work += len(group)
            polynomial = {int(p * root): c * sign for p, c in group.items()}
            if not (sign and polynomial_is_nonnegative(polynomial, values)):
                return False
        return True


def _bases_of(g: Sum) -> list[int]:
    return sorted({base for monomial in g for base, _ in monomial})


def polynomial_is_nonnegative(coefficients: dict[int, Fraction], x: Interval) -> bool:
    """Whether Σ coefficients[k]·tᵏ ≥ 0 on x. This is exact."""
    from flint import fmpq_poly

    def sign(q: Any, t: End) -> int:
        value = (
            q(to_fmpq(t)) if isinstance(t, Fraction) else q[q.degree()] * (1 if t > 0 else -1) ** q.degree()
        )
        return int(value > 0) - int(value < 0)

    p = fmpq_poly([to_fmpq(coefficients.get(k, 0)) for k in range(max(coefficients) + 1)])
    if not p or x.lo == x.hi:
        return not p or sign(p, x.lo) >= 0
    # Factors of even multiplicity do not change the sign.
    content, factors = p.factor_squarefree()
    odd = fmpq_poly([content])
    for factor, multiplicity in factors:
        odd *= factor ** (multiplicity % 2)
    chain = [odd, odd.derivative()]
    while chain[-1]:
        chain.append(-(chain[-2] % chain[-1]))

    def changes(t: End) -> int:
        signs = [s for q in chain[:-1] if (s := sign(q, t))]
        return sum(a != b for a, b in pairwise(signs))

    roots_inside = changes(x.lo) - changes(x.hi) - (sign(odd, x.hi) == 0)
    return roots_inside == 0 and sign(odd, _split(x)) > 0
