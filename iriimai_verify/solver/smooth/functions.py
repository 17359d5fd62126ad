"""Many expressions at once, as arrays of floats or of Arb numbers."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, ctx

from ...certificate.forms import Lifting
from ...certificate.values import BALLS
from ...errors import DomainError
from ...model.arithmetic import Multiprecision, Real, context
from ...model.atoms import Custom
from ...model.evaluation import Evaluator, Jet
from ...model.expression import Expr
from ..engine import Array
from .arrays import DOUBLE, FLOATS, gram, product, zeros


class _PythonEvaluator:
    """An expression with a user's Python function in it, which takes mpmath numbers and not Arb's."""

    def __init__(self, f: Expr, index: Mapping[str, int], bits: int) -> None:
        self.ctx = context(1)
        self.ctx.prec = bits
        self.evaluator = Evaluator(f, index, Multiprecision(self.ctx))

    def jet(self, x: Sequence[Any], *, hessian: bool) -> Jet:
        self.ctx.prec = ctx.prec
        jet = self.evaluator.jet([self.ctx.mpf(entry.mid()) for entry in x], hessian=hessian)
        gradient = {i: arb(entry) for i, entry in jet.gradient.items()}
        return Jet(arb(jet.value), gradient, {pair: arb(entry) for pair, entry in jet.hessian.items()})


class Functions:
    """Values and derivatives of f_0, f_1, ..., with coefficients of `bits` bits.

    Beyond float64 the results are balls of flint's current precision, which enclose the true values
    over a ball x unless there is a Python function. Outside the domain, DomainError is raised.
    """

    def __init__(self, functions: Sequence[Expr], index: Mapping[str, int], bits: int) -> None:
        arithmetic = FLOATS if bits == DOUBLE else BALLS
        self.n = len(index)
        lifting = Lifting(index)
        curved = {
            i: Expr(terms={lifting.atom(atom): c for atom, c in f.terms.items()})
            for i, f in enumerate(functions)
            if f.terms
        }
        with ctx.workprec(bits):
            self.constants = np.array([arithmetic.number(f.constant) for f in functions])

            def matrix(forms: Sequence[Mapping[str, Fraction]]) -> Array:
                rows = zeros((len(forms), self.n), self.constants)
                for row, form in zip(rows, forms, strict=True):
                    row[[index[name] for name in form]] = [arithmetic.number(c) for c in form.values()]
                return rows

            self.linear = matrix([f.linear for f in functions])
            self.forms = matrix(list(lifting.forms.values()))
            #: For each function with a quadratic part: the variables in it, and its Hessian in those.
            self.blocks: dict[int, tuple[Array, Array]] = {}
            for i, f in enumerate(functions):
                if f.quadratic:
                    names = {name: k for k, name in enumerate(Expr(quadratic=f.quadratic).variables)}
                    block = zeros((len(names), len(names)), self.constants)
                    for (a, b), c in f.quadratic.items():
                        block[names[a], names[b]] = arithmetic.number(c)
                    self.blocks[i] = np.array([index[name] for name in names]), block + block.T
            self.atoms: dict[int, Evaluator | _PythonEvaluator] = {
                i: _PythonEvaluator(f, lifting.index, bits)
                if bits != DOUBLE and any(isinstance(atom, Custom) for atom in f.atoms())
                else Evaluator(f, lifting.index, arithmetic)
                for i, f in curved.items()
            }

    def _lifted(self, x: Array) -> Array:
        return np.hstack([x, self.forms @ x]) if len(self.forms) else x

    def _jets(self, lifted: Array, which: Sequence[int], hessian: bool) -> list[Jet]:
        z = lifted.tolist()
        try:
            return [self.atoms[i].jet(z, hessian=hessian) for i in which]
        except (OverflowError, ZeroDivisionError):
            raise DomainError("a function is out of the range of floats") from None

    def first(self, x: Array) -> tuple[Array, Array]:
        """The values and the Jacobian."""
        values, jacobian = self.constants + self.linear @ x, self.linear.copy()
        for i, (places, block) in self.blocks.items():
            slope = block @ x[places]
            values[i] += slope @ x[places] / 2
            jacobian[i, places] += slope
        for i, jet in zip(self.atoms, self._jets(self._lifted(x), list(self.atoms), False), strict=True):
            values[i] += jet.value
            places, slopes = np.array(list(jet.gradient), dtype=int), np.array(list(jet.gradient.values()))
            plain = places < self.n
            jacobian[i, places[plain]] += slopes[plain].astype(x.dtype)
            if not plain.all():
                jacobian[i] += slopes[~plain] @ self.forms[places[~plain] - self.n]
        if x.dtype != object and not np.isfinite(values.sum() + jacobian.sum()):
            raise DomainError("a function is out of the range of floats")
        return values, jacobian

    def along(self, x: Array, direction: Array) -> Callable[[Real], tuple[Array, Array]]:
        """The values at x + t·direction and their derivatives in t, as a function of t."""
        start, slope, bend = (
            self.constants + self.linear @ x,
            self.linear @ direction,
            zeros(len(self.linear), x),
        )
        for i, (places, block) in self.blocks.items():
            pull = block @ x[places]
            start[i] += pull @ x[places] / 2
            slope[i] += pull @ direction[places]
            bend[i] = block @ direction[places] @ direction[places] / 2
        z, dz = self._lifted(x), self._lifted(direction)
        rates = dz.tolist()

        def at(t: Real) -> tuple[Array, Array]:
            values, slopes = start + (slope + bend * t) * t, slope + bend * (2 * t)
            for i, jet in zip(self.atoms, self._jets(z + dz * t, list(self.atoms), False), strict=True):
                values[i] += jet.value
                slopes[i] += sum(entry * rates[k] for k, entry in jet.gradient.items())
            return values, slopes

        return at

    def second(self, x: Array, weights: Array) -> Array:
        """Σ weights[i]·∇²f_i."""
        n, hessian = self.n, zeros((self.n, self.n), x)
        for i, (places, block) in self.blocks.items():
            if not weights[i] == 0:  # noqa: SIM201 (for a ball, != means "certainly not")
                hessian[np.ix_(places, places)] += block * weights[i]
        rows = [i for i in self.atoms if not weights[i] == 0]  # noqa: SIM201
        diagonal = zeros(len(self.forms), x)
        for i, jet in zip(rows, self._jets(self._lifted(x), rows, True), strict=True):
            mixed = {}
            for (a, b), entry in jet.hessian.items():
                if a != b:
                    mixed[a, b] = entry
                elif a < n:
                    hessian[a, a] += weights[i] * entry
                else:
                    diagonal[a - n] += weights[i] * entry
            if mixed:
                self._add_mixed(hessian, mixed, weights[i])
        return hessian + gram(self.forms, diagonal) if len(self.forms) else hessian

    def _add_mixed(self, hessian: Array, entries: Mapping[tuple[int, int], Any], weight: Any) -> None:
        """Add the entries above the diagonal of a Hessian in the lifted variables, and their mirror image."""
        places, pairs = np.unique(np.array(list(entries)).ravel(), return_inverse=True)
        block = zeros((len(places), len(places)), hessian)
        block[pairs[::2], pairs[1::2]] = list(entries.values())
        block = (block + block.T) * weight
        plain = places[places < self.n]
        if len(plain) == len(places):
            hessian[np.ix_(places, places)] += block
            return
        chain = np.vstack([zeros((len(plain), self.n), hessian), self.forms[places[len(plain) :] - self.n]])
        chain[range(len(plain)), plain] += 1
        hessian += product(chain.T, product(block, chain))
