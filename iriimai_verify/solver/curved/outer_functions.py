"""The outer functions of many atoms, with like atoms evaluated together."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from flint import arb, ctx

from ...algebra.arrays import Array, zeros
from ...certificate.values import BALLS
from ...convexity.algebra.structure import alone, with_arguments
from ...errors import DomainError
from ...model.arithmetic import Multiprecision, Real, context
from ...model.atoms import Atom, Custom, Power
from ...model.elementary.powers import power_derivatives, power_on_array
from ...model.evaluation import Evaluator, Jet
from ...model.expression import Expr, variable
from .arrays import DOUBLE, FLOATS

#: Fewer atoms of one kind are quicker one by one.
_MANY = 6


class _PythonEvaluator:
    """An expression with a user's Python function in it, which takes mpmath numbers and not Arb's."""

    def __init__(self, f: Expr, index: dict[str, int], bits: int) -> None:
        self.ctx = context(1)
        self.ctx.prec = bits
        self.evaluator = Evaluator(f, index, Multiprecision(self.ctx))

    def jet(self, x: Sequence[Any]) -> Jet:
        self.ctx.prec = ctx.prec
        jet = self.evaluator.jet([self.ctx.mpf(entry.mid()) for entry in x])
        gradient = {i: arb(entry) for i, entry in jet.gradient.items()}
        return Jet(arb(jet.value), gradient, {pair: arb(entry) for pair, entry in jet.hessian.items()})


class _Group:
    """Atoms with one outer function. Their arguments lie side by side, from place `start` on."""

    def __init__(self, atoms: Sequence[Atom], start: int, bits: int) -> None:
        atom, arithmetic = atoms[0], FLOATS if bits == DOUBLE else BALLS
        self.arity = len(atom.arguments)
        self.places = range(start, start + len(atoms) * self.arity)
        self.on_array: Callable[[Array], tuple[Array, ...]] | None = None
        self.rule: Callable[[Real], Iterator[Real]] | None = None
        if isinstance(atom, Power):
            self.rule = partial(power_derivatives, arithmetic, exponent=atom.exponent)
            self.on_array = partial(power_on_array, exponent=atom.exponent)
        elif function := atom.function:
            self.rule, self.on_array = partial(function.derivatives, arithmetic), function.on_array
        else:
            index = {str(k): k for k in range(self.arity)}
            f = alone(with_arguments(atom, [variable(name) for name in index]))
            in_python = isinstance(atom, Custom) and bits != DOUBLE
            self.jet = (
                _PythonEvaluator(f, index, bits) if in_python else Evaluator(f, index, arithmetic)
            ).jet
        if bits != DOUBLE or len(atoms) < _MANY:
            self.on_array = None


class OuterFunctions:
    """The outer functions of some atoms, as functions of the list of all their `arguments`."""

    def __init__(self, atoms: Iterable[Atom], bits: int) -> None:
        kinds: dict[Hashable, list[Atom]] = {}
        for atom in atoms:
            kinds.setdefault((type(atom), atom.head, len(atom.arguments)), []).append(atom)
        self.arguments: list[Expr] = []
        #: Where each atom's arguments are.
        self.places: dict[Atom, range] = {}
        self._groups = []
        for like in kinds.values():
            self._groups.append(_Group(like, len(self.arguments), bits))
            for atom in like:
                self.places[atom] = range(len(self.arguments), len(self.arguments) + len(atom.arguments))
                self.arguments += atom.arguments

    def __call__(self, u: Array) -> tuple[Array, list[tuple[int, int, Real]]]:
        """The rows value, slope and bend by argument, and the mixed second derivatives as (a, b, entry).

        An atom's value stands under its first argument. Raises DomainError outside the domain.
        """
        table, mixed = zeros((3, len(u)), u), list[tuple[int, int, Real]]()
        try:
            for group in self._groups:
                part = slice(group.places.start, group.places.stop)
                if group.on_array:
                    table[:, part] = group.on_array(u[part])
                elif group.rule:
                    flat = [entry for at in u[part].tolist() for entry in islice(group.rule(at), 3)]
                    table[:, part] = np.fromiter(flat, u.dtype).reshape(-1, 3).T
                else:
                    for k in group.places[:: group.arity]:
                        jet = group.jet(u[k : k + group.arity].tolist())
                        table[0, k] = jet.value
                        for a, entry in jet.gradient.items():
                            table[1, k + a], table[2, k + a] = entry, jet.hessian[a, a]
                        mixed += [(k + a, k + b, entry) for (a, b), entry in jet.hessian.items() if a != b]
        except (OverflowError, ZeroDivisionError):
            raise DomainError("a function is out of the range of floats") from None
        if u.dtype != object and not np.isfinite(table[:2].sum()):
            raise DomainError("a function is outside its domain, or out of the range of floats")
        return table, mixed


def constant_terms(f: Expr, bits: int) -> tuple[Real, dict[Atom, Fraction]]:
    """The constant of f together with its terms such as log(2), and its other terms."""
    varying = {a: c for a, c in f.terms.items() if any(u.linear or u.variables for u in a.arguments)}
    varying |= {a: c for a, c in f.terms.items() if a not in varying and _in_python(a)}
    arithmetic = FLOATS if bits == DOUBLE else BALLS
    if len(varying) == len(f.terms):
        return arithmetic.number(f.constant), varying
    fixed = Expr(f.constant, terms={atom: c for atom, c in f.terms.items() if atom not in varying})
    return Evaluator(fixed, {}, arithmetic).value(()), varying


def _in_python(atom: Atom) -> bool:
    return any(isinstance(inner, Custom) for inner in alone(atom).atoms())
