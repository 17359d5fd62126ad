"""CVXPY's atoms in our expressions, each with the domain that CVXPY gives it."""

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

from ....errors import InputError
from ....model import functions as f
from ....model.arithmetic import Real
from ....model.expression import ZERO, Expr, as_expr
from ....model.language.squares import are_dense, sum_of_squares
from ..arrays import Array, Entry, array, each, exponent
from ..refusals import class_name
from .builder import Assembler, is_zero
from .sums import ALGEBRA, MINUS_ONE, difference, quotient, times, total
from .tensors import Rule, along


def weighted_mean(entries: Sequence[Entry], weights: Sequence[Fraction]) -> Entry:
    """The geometric mean of entries that are at least 0."""
    whole = sum(weights)
    return reduce(operator.mul, (as_expr(u) ** (w / whole) for u, w in zip(entries, weights, strict=True)))


def mean_parts(node: Any, entries: list[Entry]) -> tuple[list[Entry], list[Fraction]]:
    """The entries that count in a geo_mean, and their weights. CVXPY drops those of weight 0."""
    return [u for u, kept in zip(entries, node._keep, strict=True) if kept], [*map(exponent, node.p)]


def relative_entropy(build: Assembler, x: Entry, y: Entry) -> Entry:
    """x·log(x/y), which is 0 at x = 0 ≤ y."""
    if is_zero(x):
        build.require_nonnegative(y)
        return ZERO
    if build.vanishes(y, [x]):
        build.require_zero(x)
        return ZERO
    return f.xlogx(x) - as_expr(x) * f.log(y)


def _squares(entries: list[Expr]) -> Expr:
    """Σ u², as it was written unless that is too long to read."""
    return sum_of_squares(entries) if are_dense(entries) else f.total(u**2 for u in entries)


def _ranked(balls: list[Real]) -> list[Real]:
    return sorted(balls, key=lambda ball: ball.mid())


def _median(balls: list[Real]) -> Real:
    return _ranked(balls)[len(balls) // 2]


class Atoms:
    """The atoms that are not affine. Some add variables or constraints to the builder."""

    def __init__(self, build: Assembler) -> None:
        self.build = build

    def _nonnegative(self, node: Any, u: Array) -> Array:
        """Entries of the node's first argument, confined to where the atom is defined.

        That a convex entry is at least 0 is no convex condition. It gives way to a bound that is, as in
        CVXPY's solvers, and an answer at which the entry itself is negative is refused afterwards.
        """
        argument = node.args[0]
        if argument.is_constant():
            return u
        if argument.is_nonneg() and not (self.build.options.lifted and argument.is_concave()):
            return u
        if not argument.is_concave():
            u = each(lambda entry: self.build.bounding(entry, convex=True), u)
        for entry in u.flat:
            self.build.require_nonnegative(entry)
        return u

    def _power(self, node: Any, u: Array) -> Array:
        """CVXPY defines a power for a negative base only if the exponent is 0, 1, 2, 4, 8, ..."""
        p = exponent(node.p)
        takes_any_base = p.denominator == 1 and p >= 0 and p.numerator.bit_count() <= 1
        is_root = p.denominator > 1 and p < 1  # Such a power brings its own domain.
        if not (takes_any_base or is_root):
            u = self._nonnegative(node, u)
        return each(lambda entry: as_expr(entry) ** p, u)

    def _geometric_mean(self, node: Any, u: Array) -> Array:
        def mean(entries: list[Entry]) -> Entry:
            kept, weights = mean_parts(node, entries)
            if len(kept) == 1:  # No root is taken, which would bring its own domain.
                return self._nonnegative(node, array(kept))[0]
            return weighted_mean(kept, weights)

        return along(node, u, mean)

    def _norm(self, node: Any, u: Array) -> Array:
        p = exponent(node.original_p)

        argument = node.args[0]
        if p == 2 and not (argument.is_affine() or class_name(argument) == "abs"):
            # A second-order cone has affine entries. The norm drops an absolute value by itself.
            u = each(lambda entry: self.build.bounding(entry, argument.is_convex()), u)

        def norm(entries: list[Entry]) -> Entry:
            if p == 2 or (p > 1 and len(entries) == 1):
                return f.norm(entries)
            if p < 0:
                zeros = [entry for entry in entries if self.build.vanishes(entry, [])]
                if zeros:
                    return ZERO
            if p > 1 and p % 2 != 0 and not argument.is_nonneg():
                entries = [f.absolute(entry) for entry in entries]
            return f.total(as_expr(entry) ** p for entry in entries) ** (1 / p)

        return along(node, u, norm)

    def _quadratic_over_linear(self, node: Any, u: Array, denominator: Array) -> Array:
        (y,) = denominator.flat
        if as_expr(y).is_number and as_expr(y).constant < 0:
            raise InputError("the denominator of quad_over_lin is negative")
        if all(map(is_zero, u.flat)):
            self.build.require_nonnegative(y)
            return array([ZERO] * node.size)
        if self.build.vanishes(y, u.flat):
            for entry in u.flat:
                self.build.require_zero(entry)
            return array([ZERO] * node.size)
        return along(node, u, lambda entries: quotient(_squares([*map(as_expr, entries)]), y))

    def _huber(self, node: Any, u: Array) -> Array:
        """The least of s² + 2M|u - s| over s, which is at u clipped to [-M, M]."""
        (M,) = self.build.numbers(node.M.value).flat

        def huber(v: Entry) -> Entry:
            if as_expr(v).variables:
                s = self.build.added(self.build.numbered("huber"), [-M, v, M], _median)
            else:
                s = f.maximum(-M, f.minimum(v, M))
            return s**2 + 2 * M * f.absolute(difference(v, s))

        if not node.args[0].is_affine():
            u = each(lambda entry: self.build.bounding(entry, node.args[0].is_convex()), u)
        return each(huber, u)

    def _sum_largest(self, node: Any, u: Array) -> Array:
        """The least of k·t + Σ max(u - t, 0) over t, which is at the k-th largest entry."""

        def largest(entries: list[Entry]) -> Entry:
            k = min(exponent(node.k), Fraction(len(entries)))
            levels = entries
            if any(as_expr(v).variables for v in entries):
                name = self.build.numbered("level")
                levels = [self.build.added(name, entries, lambda values: _ranked(values)[-math.ceil(k)])]
            sums = [k * as_expr(t) + f.total(f.maximum(as_expr(v) - t, 0) for v in entries) for t in levels]
            return f.minimum(sums) if len(sums) > 1 else sums[0]

        return along(node, u, largest)

    def rules(self) -> dict[str, Rule]:
        """By the name of the atom's class."""
        entrywise: dict[str, Callable[..., Entry]] = {
            "abs": f.absolute,
            "exp": f.exp,
            "log": f.log,
            "log1p": f.log1p,
            "entr": f.entropy,
            "logistic": f.softplus,
            "rel_entr": lambda x, y: relative_entropy(self.build, x, y),
            "kl_div": lambda x, y: as_expr(relative_entropy(self.build, x, y)) - x + y,
        }
        return (
            entrywise_rules(entrywise)
            | ORDER_RULES
            | {
                **dict.fromkeys(("Power", "PowerApprox"), self._power),
                **dict.fromkeys(("GeoMean", "GeoMeanApprox"), self._geometric_mean),
                **dict.fromkeys(("Pnorm", "PnormApprox"), self._norm),
                "norm1": lambda node, u: along(node, u, lambda entries: f.norm(entries, 1)),
                "norm_inf": lambda node, u: along(node, each(f.absolute, u), f.maximum),
                "log_sum_exp": lambda node, u: along(node, u, f.logsumexp),
                "xexp": lambda node, u: each(lambda v: as_expr(v) * f.exp(v), self._nonnegative(node, u)),
                "quad_over_lin": self._quadratic_over_linear,
                "cumsum": lambda node, u: self.build.running(node, u, total),
                "cummax": lambda node, u: self.build.running(node, u, f.maximum),
                "huber": self._huber,
                "sum_largest": self._sum_largest,
            }
        )


def entrywise_rules(functions: dict[str, Callable[..., Entry]]) -> dict[str, Rule]:
    """The rules that apply these functions entry by entry."""
    return {
        name: lambda node, *u, function=function: each(function, *u) for name, function in functions.items()
    }


#: The atoms that pick an entry by its size, and so are the same of logarithms.
ORDER_RULES: dict[str, Rule] = entrywise_rules({"maximum": f.maximum, "minimum": f.minimum}) | {
    "max": lambda node, u: along(node, u, f.maximum),
    "min": lambda node, u: along(node, u, f.minimum),
}
AFFINE_RULES: dict[str, Rule] = ALGEBRA.rules() | entrywise_rules(
    {
        "NegExpression": lambda u: times(MINUS_ONE, u),
        "DivExpression": quotient,
        "imag": lambda u: ZERO,
    }
)
