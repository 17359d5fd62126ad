"""Composition rules that prove a function convex on a convex region.

Throughout, s is 1 or -1, and "u bends s" means that s·u is convex.

The region starts as all of Rⁿ. When a rule needs the range of an expression u, a fact about
feasible points may cut the region down to u ≥ c, but only after u was shown concave (likewise
u ≤ c and convex), or that set to be half of a quadratic cone. That proof uses only ranges of
parts of u and of affine forms, so there is no circle, and the region stays convex and holds the
feasible set.

Products and powers go by *orders*. With M_α the power mean, ``order(u, 1)`` is an α for which
|u| at a point between two others is at most M_α of its values at those two, and ``order(u, -1)``
is the same for 1/|u|. Order 1 says that |u| is convex, 1/2 that its root is, 0 that its logarithm
is, and -1 that its reciprocal is concave. Lower is stronger; inf says nothing.
"""

from collections import Counter
from collections.abc import Callable, Hashable
from fractions import Fraction
from math import inf
from typing import Any, TypeVar

from ..algebra.semidefinite import hessian, negative_direction
from ..model.atoms import Atom, Call, Custom, Maximum, Power, Product, RealPower
from ..model.expression import Expr, total
from ..model.interval import REALS, End, Interval, multiply_all
from .algebra.norms import as_norm
from .algebra.quadratics import affine_factors, as_division, cone_axis, is_square_of_norm
from .algebra.structure import alone, as_ridge, components, multiplied_out
from .bounds.facts import Facts
from .bounds.feasible import FeasibleSet
from .bounds.images import image, is_defined, is_total
from .bounds.ranges import enclose, enclose_atom
from .perspective import as_perspective, without_relative_entropy
from .region import Condition

_T = TypeVar("_T")


class Analysis:
    """Proofs on one region, which shrinks as `conditions` are added.

    Verdicts on an expression hold only if `undefined_atom` finds nothing in it. With `signs_only`,
    no more than the sign of an affine form is used, which keeps the region large.
    """

    def __init__(self, facts: Facts, *, signs_only: bool = False) -> None:
        self.facts = facts
        self.signs_only = signs_only
        self.conditions: dict[Hashable, Condition] = {}
        self._memory: dict[Hashable, Any] = {}

    def _once(self, key: Hashable, work: Callable[[], _T]) -> _T:
        if key not in self._memory:
            self._memory[key] = work()
        result: _T = self._memory[key]
        return result

    def undefined_atom(self, f: Expr) -> Call | Power | None:
        """The innermost atom of f that was not shown to be defined throughout the region."""
        partial = (atom for atom in f.atoms() if isinstance(atom, Call | Power) and not is_total(atom))
        doubtful = (atom for atom in partial if not self._is_free_norm(atom))
        return next((atom for atom in doubtful if not is_defined(atom, self.range(atom.arguments[0]))), None)

    def _is_free_norm(self, atom: Atom) -> bool:
        """Whether it is a norm of variables that no fact mentions. Their ranges would add no condition."""
        q = atom.arguments[0]
        return q.is_quadratic and as_norm(atom) is not None and self.facts.variables.isdisjoint(q.variables)

    def range(self, u: Expr) -> Interval:
        """The values of u on the region."""
        return self._once(("range", u.key), lambda: self._range(u))

    def _range(self, u: Expr) -> Interval:
        if u.is_affine and u.linear:
            found, known = REALS, self.facts.range(u)
            if self.signs_only:
                lo, hi = (Fraction(0) if known.has_sign(s) else -s * inf for s in (1, -1))
                known = Interval(lo, hi, known.is_positive, (-known).is_positive)
        else:
            found = enclose(u, self.range)
            known = self.facts.refine(u, found)
        for s in (1, -1):
            old, new = found * s, known * s
            if not isinstance(new.lo, Fraction) or (new.lo, new.lo_open) <= (old.lo, old.lo_open):
                continue
            condition = Condition(total((u.scaled(Fraction(s)), -new.lo)), new.lo_open)
            if self.bends(u, -s) or self._is_one_cone(condition.expression):
                self.conditions[condition.expression.key, condition.strict] = condition
                found = old.narrowed(Interval(new.lo, lo_open=new.lo_open)) * s
        return found

    def _is_one_cone(self, q: Expr) -> bool:
        """Whether q = w² - (a norm)², as x·y - z² is, with an affine w of one sign on the region.

        If so, the part of the region where q ≥ 0 is convex, and √q is concave there.
        """
        w = cone_axis(q)
        return w is not None and self.range(w).sign != 0

    def bends(self, u: Expr, s: int) -> bool:
        """Whether s·u was shown convex on the region."""
        return u.is_affine or self._once(("bends", u.key, s), lambda: self._bends(u.scaled(Fraction(s))))

    def _bends(self, f: Expr) -> bool:
        return all(self._termwise(part) or self._together(part) for part in components(f))

    def _termwise(self, f: Expr) -> bool:
        terms = without_relative_entropy(f, lambda v: self.bends(v, -1)).terms
        if not all(self.atom_bends(atom, 1 if c > 0 else -1) for atom, c in terms.items()):
            return False
        return negative_direction(hessian(f)) is None

    def _together(self, f: Expr) -> bool:
        """Whether f is convex although some term alone may not be."""
        if f.is_quadratic:
            return False
        if (expanded := multiplied_out(f)) is not None and self._termwise(expanded):
            return True
        if not f.quadratic and len(f.terms) == 1 and as_ridge(f):
            return False  # its second derivative has been examined already
        from .hessians import is_outweighed  # most checks never load it

        return self._along_a_line(f) or is_outweighed(self, f)

    def _along_a_line(self, f: Expr) -> bool:
        if (ridge := as_ridge(f)) is None:
            return False
        from .univariate import is_convex_on

        return is_convex_on(ridge[1], self.range(ridge[0]))

    def atom_bends(self, atom: Atom, s: int) -> bool:
        """Whether s·atom was shown convex on the region."""
        return self._once(("atom", atom, s), lambda: self._atom_bends(atom, s))

    def _atom_bends(self, atom: Atom, s: int) -> bool:
        if not any(u.variables for u in atom.arguments):
            return True
        if s > 0 and self._is_free_norm(atom):
            return True
        if isinstance(atom, Custom):
            claimed = 1 if atom.curvature == "convex" else -1
            return claimed == s and all(self.bends(u, 1) and self.bends(u, -1) for u in atom.arguments)
        if isinstance(atom, Maximum):
            return s > 0 and self._greatest_is_convex(atom)
        if isinstance(atom, Call | Power) and self._composes(atom, s):
            return True
        if isinstance(atom, Product) and self._product_bends(atom, s):
            return True
        if isinstance(atom, Call) and atom.name == "log" and self.order(atom.arguments[0], s) <= 0:
            return True
        side = s * enclose_atom(atom, self.range).sign
        if side and self._atom_order(atom, side) <= side:
            return True
        return self._along_a_line(alone(atom).scaled(Fraction(s)))

    def _greatest_is_convex(self, atom: Maximum) -> bool:
        """Each argument is convex or never above one that is, as -u is in abs(u) for a convex u ≥ 0."""
        convex = [u for u in atom.arguments if self.bends(u, 1)]
        others = (v for v in atom.arguments if not self.bends(v, 1))
        return all(any(self.range(u - v).has_sign(1) for u in convex) for v in others)

    def _composes(self, atom: Call | Power, s: int) -> bool:
        """A convex function needs a convex argument if it can rise, and a concave one if it can fall."""
        (u,) = atom.arguments
        if u.is_affine and atom.function and atom.function.curvature == s and is_total(atom):
            return True
        values = self.range(u)
        if not image(atom, values, 2).has_sign(s):
            return False
        slope = image(atom, values, 1) * s
        return all(slope.has_sign(-side) or self.bends(u, side) for side in (1, -1))

    def _product_bends(self, atom: Product, s: int) -> bool:
        varying = [u for u in atom.arguments if u.variables]
        s *= multiply_all(self.range(u) for u in atom.arguments if not u.variables).sign
        if not s:
            return False
        if len(varying) == 1:
            return self.bends(varying[0], s)
        if division := as_division(varying):
            # (a·t + r)/t = a + r/t, and r/t is convex if t > 0 and r is the square of a norm.
            r, t = division
            sign = self.range(t).sign
            if sign and is_square_of_norm(r.scaled(Fraction(s * sign))):
                return True
        # The perspective t·h(a/t) bends as h does where t > 0.
        found = as_perspective(varying, self.range)
        if found is None:
            return False
        h, box, sign = found
        inner = Analysis(box)
        return inner.undefined_atom(h) is None and inner.bends(h, s * sign)

    def order(self, u: Expr, s: int) -> End:
        """The order of |u| if s is 1, and of 1/|u| if s is -1."""
        return self._once(("order", u.key, s), lambda: self._order(u, s))

    def _order(self, u: Expr, s: int) -> End:
        if not u.variables:
            return -inf
        sign = self.range(u).sign
        found: End = inf
        if single := u.single_term():
            found = self._atom_order(single[1], s)
        elif u.terms:
            found = self._sum_order(u, s)
        elif u.quadratic:
            found = self._quadratic_order(u, s)
        if found > s:
            sides = (s * sign,) if sign else (1, -1)
            if (sign or s > 0) and all(self.bends(u, side) for side in sides):
                return Fraction(s)
        return found

    def _sum_order(self, u: Expr, s: int) -> End:
        """Minkowski's inequality: terms of one sign pass on their worst order, if that is at most s."""
        parts = [Expr(terms={atom: c}) for atom, c in u.terms.items()]
        if not u.polynomial.is_number or u.constant:
            parts.append(u.polynomial)
        if not any(all(self.range(part).has_sign(sign) for part in parts) for sign in (1, -1)):
            return inf
        worst = max(self.order(part, s) for part in parts)
        return worst if worst <= s else inf

    def _quadratic_order(self, q: Expr, s: int) -> End:
        if s > 0:
            return Fraction(1, 2) if is_square_of_norm(q) or is_square_of_norm(-q) else inf
        sign = self.range(q).sign
        if sign and self._is_one_cone(q.scaled(Fraction(sign))):
            return Fraction(-1, 2)
        factors = affine_factors(q)
        return _product_order([self.order(u, s) for u in factors]) if factors else inf

    def _atom_order(self, atom: Atom, s: int) -> End:
        if isinstance(atom, Product):
            factors = {u.key: u for u in atom.arguments if u.variables}
            counts = Counter(u.key for u in atom.arguments)
            return _product_order([self.order(u, s) / counts[key] for key, u in factors.items()])
        if isinstance(atom, Power):
            inner = self.order(atom.arguments[0], s if atom.exponent > 0 else -s)
            return inner / abs(atom.exponent) if isinstance(inner, Fraction) else inner
        if isinstance(atom, RealPower) and atom.is_rising:
            inner = self.order(atom.arguments[0], s)
            return max(inner / atom.least, inner / atom.most) if isinstance(inner, Fraction) else inner
        if isinstance(atom, Maximum) and s > 0 and all(self.range(u).has_sign(1) for u in atom.arguments):
            return max(self.order(u, s) for u in atom.arguments)
        if isinstance(atom, Call):
            (u,) = atom.arguments
            if atom.name == "exp" and self.bends(u, s):
                return Fraction(0)
            if atom.name == "softplus" and s < 0 and self.bends(u, -1):
                return Fraction(0)  # it is the integral of the sigmoid, which is log-concave
            if atom.name == "cosh" and s > 0 and self.order(u, 1) <= 1:
                return Fraction(0)
        return inf


def _product_order(orders: list[End]) -> End:
    """Hölder's inequality: orders α and β with α + β ≤ 0 give γ, where 1/γ = 1/α + 1/β."""
    finite = sorted(order for order in orders if isinstance(order, Fraction))
    if len(finite) < len(orders) or not finite:
        return inf
    result = finite[0]
    for order in finite[1:]:
        if result == order == 0:
            continue
        if result + order >= 0:
            return inf
        result = result * order / (result + order)
    return result


def prove(f: Expr, s: int, feasible: FeasibleSet) -> Analysis | None:
    """A proof that s·f is convex, on as large a region as can be had."""
    for facts in feasible.stages():
        for signs_only in (True, False) if facts.known else (False,):
            analysis = Analysis(facts, signs_only=signs_only)
            if analysis.undefined_atom(f) is None and (not s or analysis.bends(f, s)):
                return analysis
    return None
