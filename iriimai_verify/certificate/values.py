"""Functions at rational points: exact where they are rational, and enclosed in balls elsewhere."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

from gmpy2 import lcm, mpq, mpz

from ..errors import DomainError, InputError
from ..errors import Rejected as Rejected
from ..errors import require as require
from ..model.arithmetic import Balls
from ..model.atoms import Atom, Maximum
from ..model.conversions import to_fraction, to_mpq
from ..model.evaluation import Evaluator
from ..model.expression import Expr
from ..model.numbers import shorten

#: An Arb ball. A comparison of balls is true only if it holds for all their members.
Ball: TypeAlias = Any
BALLS = Balls()


def require_known(names: Collection[str], known: Collection[str], where: str) -> None:
    """Reject a name that the problem does not have."""
    for name in names:
        require(name in known, f"{where} names {shorten(name)!r}, which the problem does not have")


def ends(value: Fraction | Ball) -> tuple[Fraction, Fraction]:
    """Rational numbers below and above a ball, or a rational number twice."""
    if isinstance(value, Fraction):
        return value, value
    from flint import arb, ctx

    require(abs(value) < arb(2) ** 2**22, "a value is too large to enclose")
    # Widening keeps a number such as exp(-1e30) from being written out.
    wide = (
        value if value.is_zero() or abs(value) > arb(2) ** -(2**22) else value + arb(0, arb(2) ** -ctx.prec)
    )
    return to_fraction(wide.lower().fmpq()), to_fraction(wide.upper().fmpq())


def combination(terms: Iterable[tuple[Fraction, Any]]) -> Any:
    """Σ c·v for short rationals c and long v. Sums with one denominator need no search for common factors."""
    sums: dict[int, Any] = {}
    for c, v in terms:
        if v:
            top, bottom = c.as_integer_ratio()
            sums[bottom] = sums.get(bottom, 0) + top * v
    return sum((mpq(total) / bottom for bottom, total in sums.items()), mpq())


class Point:
    """Named rational numbers, as `numerators` over one `denominator`. A name left out is 0."""

    def __init__(
        self, entries: Mapping[str, Fraction], names: Collection[str], where: str, *, identities: bool = False
    ) -> None:
        require_known(entries, names, where)
        self.identities = identities
        self.entries = {name: Fraction(entries.get(name, 0)) for name in names}
        self.index = {name: k for k, name in enumerate(names)}
        self.denominator = mpz(1)
        for denominator in {value.denominator for value in self.entries.values()}:
            self.denominator = lcm(self.denominator, denominator)
            bits = self.denominator.bit_length()
            require(bits * max(len(names), 512) <= 2**32, f"the common denominator of {where} is too large")
        self.numerators = {
            name: mpz(value.numerator) * (self.denominator // value.denominator)
            for name, value in self.entries.items()
        }

    @cached_property
    def balls(self) -> list[Ball]:
        """The entries as balls, at the precision in force when they are first asked for."""
        return [BALLS.number(value) for value in self.entries.values()]

    def slope(self, f: Expr) -> Any:
        """The linear part of f, exactly."""
        return combination((c, self.numerators[name]) for name, c in f.linear.items()) / self.denominator

    def form(self, f: Expr) -> Any:
        """The quadratic part of f, exactly."""
        if not f.quadratic:
            return 0
        top, rows = self.numerators, defaultdict[str, list[Any]](list)
        for (a, b), c in f.quadratic.items():
            rows[a].append((c, top[b]))
        return sum(top[a] * combination(row) for a, row in rows.items()) / self.denominator**2

    def polynomial(self, f: Expr) -> Any:
        """f without its atoms, exactly."""
        return to_mpq(f.constant) + self.slope(f) + self.form(f)

    def _piecewise(self, f: Expr, known: dict[Atom, Any]) -> Any:
        """f exactly, if it has no atoms but maxima, and None otherwise. `known` keeps the values of those."""
        for atom in f.terms:
            if not isinstance(atom, Maximum):
                return None
            if atom not in known:
                values = [self._piecewise(u, known) for u in atom.arguments]
                if any(value is None for value in values):
                    return None
                known[atom] = max(values)
        return sum((to_mpq(c) * known[atom] for atom, c in f.terms.items()), self.polynomial(f))

    def folded(self, f: Expr) -> Expr:
        """f here as a constant expression, in which whatever is rational has been worked out."""
        try:
            return f.substitute({name: Expr(self.entries[name]) for name in f.variables})
        except InputError as error:
            raise DomainError(error.cause) from None

    def enclosures(self, f: Expr) -> Iterator[tuple[Fraction, Fraction]]:
        """Intervals that hold f here, the cheapest first. Raises DomainError outside the domain of f.

        Folding settles what balls cannot, such as sqrt(3x - 1) ≥ 0 at x = 1/3.
        """
        if (exact := self._piecewise(f, {})) is not None:
            yield ends(to_fraction(exact))
            return
        try:
            yield ends(Evaluator(f, self.index, BALLS).value(self.balls))
        except DomainError:
            # Folding may cancel a term that has no value, so each must have one of its own.
            for atom in f.atoms():
                constant_value(self.folded(Expr(terms={atom: Fraction(1)})))
        folded = self.folded(f)
        yield ends(constant_value(folded))
        if self.identities:
            from .identities import rational_value

            if (value := rational_value(folded)) is not None:
                yield value, value


def constant_value(c: Expr) -> Fraction | Ball:
    """An expression without variables: exact if it is written as a rational, and a ball otherwise."""
    return c.constant if c.is_number else Evaluator(c, {}, BALLS).value([])
