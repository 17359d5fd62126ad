"""Geometric programs: every entry stands for its logarithm, and the logarithm of a constant stays exact."""

from collections.abc import Callable
from typing import Any

from ....model import functions as f
from ..arrays import Array, Entry, each, exponent
from .atoms import ORDER_RULES, entrywise_rules, mean_parts
from .builder import Assembler
from .sums import ALGEBRA as ORDINARY
from .tensors import Algebra, Rule, along


def _sum(entries: list[Entry]) -> Entry:
    return entries[0] if len(entries) == 1 else f.logsumexp(entries)


def _times(a: Entry, b: Entry) -> Entry:
    return ORDINARY.sum([a, b])


def _norm(node: Any, u: Array) -> Array:
    p = exponent(node.original_p)
    return along(node, u, lambda entries: _sum([p * v for v in entries]) / p)


def _mean(node: Any, entries: list[Entry]) -> Entry:
    kept, weights = mean_parts(node, entries)
    return f.total(w * v for v, w in zip(kept, weights, strict=True)) / sum(weights)


def geometric_rules(build: Assembler) -> dict[str, Rule]:
    """By the name of the atom's class."""
    algebra = Algebra(_sum, _times, lambda pairs: _sum([_times(a, b) for a, b in pairs]), None)
    entrywise: dict[str, Callable[..., Entry]] = {
        "DivExpression": lambda u, v: u - v,
        "exp": f.exp,
        "log": f.log,
        "xexp": lambda u: u + f.exp(u),
        "entr": lambda u: u + f.log(-u),
        "one_minus_pos": lambda u: f.log(1 - f.exp(u)),
    }
    return (
        algebra.rules()
        | ORDER_RULES
        | entrywise_rules(entrywise)
        | {
            **dict.fromkeys(
                ("Power", "PowerApprox"), lambda node, u: each(lambda v: exponent(node.p) * v, u)
            ),
            **dict.fromkeys(
                ("GeoMean", "GeoMeanApprox"), lambda node, u: along(node, u, lambda v: _mean(node, v))
            ),
            **dict.fromkeys(("Pnorm", "PnormApprox"), _norm),
            "norm1": lambda node, u: along(node, u, _sum),
            "norm_inf": ORDER_RULES["max"],
            "Prod": lambda node, u: along(node, u, f.total),
            "cumsum": lambda node, u: build.running(node, u, _sum),
            "cummax": lambda node, u: build.running(node, u, f.maximum),
            "cumprod": lambda node, u: build.running(node, u, ORDINARY.sum),
            "quad_over_lin": lambda node, u, y: along(
                node, u, lambda vs: _sum([2 * v for v in vs]) - y.flat[0]
            ),
            "gmatmul": lambda node, u: ORDINARY.matmul(build.numbers(node.A.value), u),
        }
    )
