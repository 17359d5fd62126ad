"""Faults that can be planted in the algorithm's code, to show that the claims would expose them."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from types import MappingProxyType, ModuleType
from typing import Any

from ..method import barrier, formulas, lower_bound, newton, step_rules
from ..model.evaluation import Jet


@dataclass(frozen=True)
class Fault:
    """`mutate` turns the function `module.name` into a faulty one."""

    id: str
    description: str
    module: ModuleType
    name: str
    mutate: Callable[[Any], Any]

    @contextmanager
    def planted(self) -> Iterator[None]:
        """Run with the fault in place. It affects the whole process, so this is for tests only."""
        original = getattr(self.module, self.name)
        setattr(self.module, self.name, self.mutate(original))
        try:
            yield
        finally:
            setattr(self.module, self.name, original)


def _flat(jets: list[Jet]) -> list[Jet]:
    return [jets[0], *(replace(jet, hessian={}) for jet in jets[1:])]


def _halved(jet: Jet) -> Jet:
    return replace(jet, hessian={(i, j): c if i == j else c / 2 for (i, j), c in jet.hessian.items()})


_FAULTS = (
    Fault("no-rank-one", "the rank-one term is missing from the Newton matrix", newton, "newton_matrix",
          lambda f: lambda gradient, hessian: hessian),
    Fault("double-rank-one", "the rank-one term is added twice", newton, "newton_matrix",
          lambda f: lambda gradient, hessian: f(gradient, f(gradient, hessian))),
    Fault("m-for-m-plus-l", "g_0 has the power m, not m + l", barrier, "exponents",
          lambda f: lambda m, l: f(m, 0 * l)),
    Fault("l-for-m-plus-l", "g_0 has the power l, not m + l", barrier, "exponents",
          lambda f: lambda m, l: f(m, l - m)),
    Fault("power-off-by-one", "g_0 has the power m + l + 1", barrier, "exponents",
          lambda f: lambda m, l: f(m, l + 1)),
    Fault("outer-product-sign", "the outer products in (4) have the wrong sign", barrier, "weights",
          lambda f: lambda k, value: (f(k, value)[0], -f(k, value)[1])),
    Fault("flat-constraints", "the constraints' Hessians are left out of (4)", barrier, "hessian",
          lambda f: lambda jets, ks, n: f(_flat(jets), ks, n)),
    Fault("mixed-terms-once", "ξᵀ∇²g_iξ counts each mixed derivative once", newton, "along",
          lambda f: lambda jet, direction: f(_halved(jet), direction)),
    Fault("uphill", "ξ has the wrong sign", newton, "Direction",
          lambda f: lambda xi, *rest: f(tuple(-entry for entry in xi), *rest)),
    Fault("short-search", "the line search stops halfway", step_rules, "exact",
          lambda f: lambda ray: f(ray) / 2),
    Fault("v-without-lambda", "λ is missing from v", formulas, "v",
          lambda f: lambda ctx, m, l, lam, h: f(ctx, m, l, 1, h)),
    Fault("u-without-mean", "h/l is missing from u", formulas, "u",
          lambda f: lambda ctx, m, l, h: f(ctx, m, l, h) - h / l),
    Fault("r-without-lambda", "λ is missing from r", formulas, "r",
          lambda f: lambda ctx, m, l, lam, h: f(ctx, m, l, 1, h)),
    Fault("bound-overshoots", "the lower bound is raised too far", lower_bound, "tightened",
          lambda f: lambda *arguments: f(*arguments) / 4),
)  # fmt: skip

#: Every fault by its id.
FAULTS: Mapping[str, Fault] = MappingProxyType({fault.id: fault for fault in _FAULTS})
