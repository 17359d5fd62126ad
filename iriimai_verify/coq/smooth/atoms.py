"""The terms that are not polynomials. Each is an unknown, with a value near the answer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import arb
from gmpy2 import mpq

from ...model.conversions import to_fmpq
from .polynomials import ZERO, Monomial, Number, Polynomial, collected, without

#: A rounded number lies between 2 to the minus this and 2 to this, or is 0.
MAX_EXPONENT = 40_000
#: Just below the size of u, a million, beyond which Enclosures.v no longer encloses exp(u) closely.
_FAR = 999_999


class CoqAtom(NamedTuple):
    """A `function` of Terms.v, applied to u and v. `n` is the exponent of Pow or the number of an Input."""

    function: str
    u: Polynomial = ZERO
    v: Polynomial = ZERO
    n: int = 0


def ball(number: Number) -> Any:
    """A rational in Arb."""
    return arb(to_fmpq(number))


def rounded(value: Any, bits: int, direction: int = 0) -> Number:
    """A binary fraction of that many bits near a ball; above it or below it if a direction is given."""
    if not value.is_finite():
        return mpq(0)
    end = value.mid() if not direction else value.upper() if direction > 0 else value.lower()
    mantissa, exponent = map(int, end.man_exp())
    size = exponent + mantissa.bit_length()
    if size > MAX_EXPONENT:
        return mpq(2) ** MAX_EXPONENT * (1 if mantissa > 0 else -1)
    shift = max(size - bits, -MAX_EXPONENT, exponent)
    drop = min(shift - exponent, mantissa.bit_length() + 1)
    floor, ceiling = mantissa >> drop, -(-mantissa >> drop)
    return (ceiling if direction > 0 else floor) * mpq(2) ** shift


def _exponential(u: Any) -> Any:
    """exp(u), enclosed no better than Coq does: loosely if u is far below 0, and not at all if far above."""
    if abs(u) < _FAR:
        return u.exp()
    return arb(1 - _FAR).exp().union(arb(0)) if u < 1 - _FAR else arb.nan()


def _apply(atom: CoqAtom, u: Any, v: Any) -> Any:
    """What `enclose_call` of Enclosures.v computes, in balls."""
    match atom.function:
        case "Pi":
            return arb.pi()
        case "Inv":
            return 1 / u
        case "Pow":
            return u**atom.n if not u.contains(0) else arb(0, (u.abs_upper() ** atom.n).upper())
        case "Power":
            return _exponential(v * u.log())
        case "Exp":
            return _exponential(u)
        case "Max":
            return u.union(v)
    return getattr(u, "log" if atom.function == "Ln" else atom.function.lower())()


class AtomTable:
    """A growing list of atoms. A *constant* one depends on no variable, and has an enclosure."""

    def __init__(self, inputs: Sequence[Number], names: Sequence[str], bits: int) -> None:
        self.bits, self.names = bits, names
        self.list = [CoqAtom("Input", n=j + 1) for j in range(len(inputs))]
        self.index = {atom: k for k, atom in enumerate(self.list)}
        #: Rationals near the atoms' values at the point given by `inputs`.
        self.values = list(inputs)
        self._balls: dict[int, Any] = {}

    def __getitem__(self, k: int) -> CoqAtom:
        return self.list[k]

    def append(self, atom: CoqAtom) -> int:
        """The number of a new atom."""
        k = self.index[atom] = len(self.list)
        self.list.append(atom)
        if self.is_constant(atom.u) and self.is_constant(atom.v):
            self._balls[k] = _apply(atom, self.enclosure(atom.u), self.enclosure(atom.v))
        self.values.append(self.value_of(k, self.near(atom.u), self.near(atom.v)))
        return k

    def value_of(self, k: int, u: Number, v: Number) -> Number:
        """An atom's value for these arguments, roughly, or 0 if it has none."""
        atom = self.list[k]
        if atom.function == "Max":
            return max(u, v)
        if atom.function == "Pow" and atom.n == 2:
            return u * u
        return rounded(self._balls[k] if k in self._balls else _apply(atom, ball(u), ball(v)), self.bits + 32)

    def near(self, p: Polynomial) -> Number:
        """A polynomial's value at the point, roughly."""
        return p.at(self.values.__getitem__)

    def is_constant(self, p: Polynomial) -> bool:
        """Whether it depends on no variable."""
        return all(k in self._balls for monomial in p.terms for k in monomial)

    def enclosure(self, p: Polynomial) -> Any:
        """A ball around a constant."""
        total = arb(0)
        for monomial, c in p:
            term = ball(c)
            for k in monomial:
                term *= self._balls[k]
            total += term
        return total

    def bound(self, p: Polynomial, side: int) -> Number:
        """A rational just above (1) or below (-1) a constant, or the constant if it is rational."""
        if p.is_number:
            return p.coefficient()
        value = self.enclosure(p)
        return rounded(value + side * (4 * value.rad() + abs(value) / 2**self.bits), self.bits, side)

    def by_constants(self, p: Polynomial) -> dict[Monomial, Polynomial]:
        """p as Σ κ·P, by κ, where κ is a product of constant atoms and P has none as a factor."""
        return self._grouped(p, constant_keys=True)

    def by_variables(self, p: Polynomial) -> dict[Monomial, Polynomial]:
        """p as Σ m·K, by m, where K is a constant and the monomial m has no constant factor."""
        return self._grouped(p, constant_keys=False)

    def _grouped(self, p: Polynomial, constant_keys: bool) -> dict[Monomial, Polynomial]:
        groups: dict[Monomial, list[tuple[Monomial, Number]]] = {}
        for monomial, c in p:
            key = tuple(k for k in monomial if (k in self._balls) == constant_keys)
            groups.setdefault(key, []).append((without(monomial, key), c))
        return {key: collected(terms) for key, terms in groups.items()}

    def within(self, unknowns: Sequence[int]) -> set[int]:
        """These atoms, and all that occur in their arguments at any depth."""
        found, waiting = set(unknowns), list(unknowns)
        while waiting:
            atom = self.list[waiting.pop()]
            new = {*atom.u.unknowns, *atom.v.unknowns} - found
            found |= new
            waiting += new
        return found

    def text(self, p: Polynomial) -> str:
        """A polynomial as a problem file would have it, for messages."""
        terms = []
        for monomial, c in sorted(p, key=lambda term: (not term[0], term[0])):
            factors = [self._atom_text(k) for k in monomial]
            if abs(c) != 1 or not factors:
                factors.insert(0, str(abs(c)))
            terms.append(("- " if c < 0 else "+ ") + "*".join(factors))
        text = " ".join(terms).removeprefix("+ ") or "0"
        return "-" + text[2:] if text.startswith("- ") else text

    def _atom_text(self, k: int) -> str:
        atom = self.list[k]
        u, v = self.text(atom.u), self.text(atom.v)
        base = u if u.isidentifier() else f"({u})"
        special = {
            "Pi": "pi",
            "Inv": f"{base}^(-1)",
            "Pow": f"{base}^{atom.n}",
            "Power": f"{base}^({v})",
            "Max": f"abs({u})" if atom.u == -atom.v else f"max({u}, {v})",
            "Ln": f"log({u})",
        }
        if atom.function == "Input":
            return self.names[atom.n - 1]
        return special.get(atom.function, f"{atom.function.lower()}({u})")
