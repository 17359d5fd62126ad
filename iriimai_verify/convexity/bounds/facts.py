"""Intervals in which expressions are known to lie at every feasible point.

A point is feasible if every function of the problem is defined there and every constraint holds.
Nothing here assumes convexity, so the facts can serve to prove it.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import replace
from fractions import Fraction

from ...model.atoms import Power, Product
from ...model.expression import ONE, Expr, variable
from ...model.interval import REALS, Interval
from ..algebra.norms import as_norm
from ..algebra.quadratics import affine_factors
from ..algebra.structure import normalised
from .images import half_line
from .ranges import enclose


class Facts:
    """What is known of expressions, each filed with all its multiples and shifts.

    A fact that contradicts earlier ones is dropped, so no interval is ever empty. If the problem is
    infeasible, the solver will prove that.
    """

    def __init__(self, earlier: Facts | None = None) -> None:
        self.known: dict[Hashable, tuple[Expr, Interval]] = dict(earlier.known) if earlier else {}
        self.avoided: set[tuple[Hashable, Fraction]] = set(earlier.avoided) if earlier else set()
        #: Those that occur in some fact.
        self.variables: set[str] = set(earlier.variables) if earlier else set()

    def learn(self, u: Expr, values: Interval) -> None:
        """Record that u lies in `values`."""
        if values == REALS or not u.variables:
            return
        scale, v = normalised(u)
        _, old = self.known.get(v.key, (v, REALS))
        new = old.narrowed((values - u.constant) * (1 / scale))
        if new != old:
            opposite = v.scaled(-ONE)
            self.variables.update(v.variables)
            self.known[v.key], self.known[opposite.key] = (v, new), (opposite, -new)

    def learn_nonzero(self, u: Expr) -> None:
        """Record that u is not 0, and so none of its factors is."""
        if not u.variables:
            return
        scale, v = normalised(u)
        self.variables.update(v.variables)
        self.avoided |= {(v.key, -u.constant / scale), (v.scaled(-ONE).key, u.constant / scale)}
        _, atom = u.single_term() or (None, None)
        for factor in atom.arguments if isinstance(atom, Power | Product) else affine_factors(u) or ():
            self.learn_nonzero(factor)

    def learn_domain(self, f: Expr) -> None:
        """Record what follows from f being defined."""
        for atom in f.atoms():
            if atom.arguments[0].is_quadratic and as_norm(atom):
                continue  # It has a value everywhere.
            if domain := half_line(atom):
                self.learn(atom.arguments[0], domain)
            if (domain and domain.lo_open) or (isinstance(atom, Power) and atom.exponent < 0):
                self.learn_nonzero(atom.arguments[0])

    def adds_to(self, earlier: Facts) -> bool:
        """Whether an interval was learnt or narrowed since these facts were copied from `earlier`."""
        return any(entry is not earlier.known.get(key) for key, entry in self.known.items())

    def refine(self, u: Expr, values: Interval) -> Interval:
        """`values`, which hold u at feasible points, narrowed by what is filed under u itself."""
        if not (self.known or self.avoided) or not u.variables:
            return values
        scale, v = normalised(u)
        if filed := self.known.get(v.key):
            values = (filed[1] * scale + u.constant).narrowed(values)
        for end, flag in ((values.lo, "lo_open"), (values.hi, "hi_open")) if self.avoided else ():
            if isinstance(end, Fraction) and (v.key, (end - u.constant) / scale) in self.avoided:
                values = values.narrowed(replace(values, **{flag: True}))
        return values

    def range(self, u: Expr) -> Interval:
        """The values of u at feasible points."""
        known: dict[Hashable, Interval] = {}

        def values(v: Expr) -> Interval:
            if not v.terms:
                return self.refine(v, REALS if v.is_affine and len(v.linear) == 1 else enclose(v, values))
            if v.key not in known:
                known[v.key] = self.refine(v, enclose(v, values))
            return known[v.key]

        return values(u)

    def of_variable(self, name: str) -> Interval:
        """The values of a variable at feasible points."""
        return self.refine(variable(name), REALS)

    def inequalities(self) -> Iterator[tuple[Expr, Fraction]]:
        """Every (a, b) for which a linear form a is known to be at most b."""
        for a, values in self.known.values():
            if a.is_affine and isinstance(values.hi, Fraction):
                yield a, values.hi
