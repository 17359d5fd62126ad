"""How close the main bounds come to equality, and the search for the cases where they come closest."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from fractions import Fraction
from types import MappingProxyType
from typing import Any

import hypothesis
from flint import arb

from ..claims.case import Case
from ..claims.enclosures import largest, precision
from ..claims.next_iterates import distance_to_boundary
from ..claims.quantities import Local, views
from ..errors import IriImaiError
from ..method import formulas
from ..model.arithmetic import Real
from ..model.numbers import decimal_text, parse_number
from ..sampling import strategies
from ..sampling.instances import Recipe
from .campaign import search


@dataclass(frozen=True)
class Bound:
    """A main result as a quotient that it keeps at or below 1. `lam` and `l` pin those two, if given."""

    id: str
    claim: str
    quotient: str
    measure: Callable[[Local], Real]
    l: int | str | None = None
    lam: int | None = None

    def closeness(self, case: Case) -> float:
        """The quotient at a case: 1 if the bound is attained."""
        at = next(views(case))
        with precision(at.bits):
            return float(arb(self.measure(at)))


def _sharp_floor(at: Local) -> Real:
    return at.h_star / at.h


def _v_over_boundary(at: Local) -> Real:
    return at.v / distance_to_boundary(at.functions[1:], at.x, at.xi, 64)


def _mean_curvature(at: Local) -> Real:
    return largest([step.mean_bend for step in at.steps_below_v_bar])


def _fixed_gain(at: Local) -> Real:
    return -at.delta / at.step(at.t_bar).change


def _sharp_gain(at: Local) -> Real:
    return -at.delta_star / at.step(at.t_star).change


_CURVATURE = "2(g(x + tξ) - g(x) + th)/t²"
_BOUNDS = (
    Bound(
        "theorem-3.1", "theorem-3.1", "1/(2λ + 2) over h", lambda at: formulas.h_lower(at.ctx, at.lam) / at.h
    ),
    Bound("theorem-3.1-sharp", "theorem-3.1-sharp", "h* over h, at λ = 1", _sharp_floor, lam=1),
    Bound(
        "theorem-3.1-sharp-100", "theorem-3.1-sharp", "h* over h, at λ = 100 and l = 2", _sharp_floor, 2, 100
    ),
    Bound(
        "lemma-3.2",
        "lemma-3.2",
        "h over l/(l - 1), at l = 2",
        lambda at: at.h / formulas.h_upper(at.ctx, at.l),
        2,
    ),
    Bound("theorem-3.2", "theorem-3.2", "v over the step that reaches the boundary", _v_over_boundary),
    Bound("lemma-3.5", "lemma-3.5", f"{_CURVATURE} over r", lambda at: _mean_curvature(at) / at.r),
    Bound(
        "lemma-3.5-sharp",
        "lemma-3.5-sharp",
        f"{_CURVATURE} over 2(λq + 2A²)",
        lambda at: _mean_curvature(at) / formulas.r_star(at.ctx, at.m, at.l, at.lam, at.h),
    ),
    Bound("theorem-3.3", "theorem-3.3", "δ over the fall of g at t̄", _fixed_gain, "m+1"),
    Bound(
        "theorem-3.3-search",
        "theorem-3.3",
        "δ over the fall of g with exact line search",
        lambda at: -at.delta / at.line_search.change,
        "m+1",
    ),
    Bound("theorem-3.3-sharp", "theorem-3.3-sharp", "δ* over the fall of g at t*", _sharp_gain, "m+1"),
)

#: The bounds whose tightness was searched, by id.
BOUNDS: Mapping[str, Bound] = MappingProxyType({bound.id: bound for bound in _BOUNDS})

#: The fields of a recipe that the local search scales, with their ranges. Directions that bound the
#: feasible set are not among them, so every neighbour is a valid case.
_RANGES = {
    "weight": (1e-9, 1e9),
    "multiplier": (1e-9, 1e9),
    "room": (1e-7, 1e9),
    "sharpness": (0.1, 1e6),
    "place": (0.01, 10),
    "left": (1e-30, 0.999),
    "lam": (1, 1000),
    "l": (2, 1e8),
}


def _neighbours(node: Any, factor: Fraction, pinned: Collection[str], name: str = "") -> Iterator[Any]:
    """Copies of a recipe, or a part of one, each with one number scaled by `factor`."""
    if is_dataclass(node) and not isinstance(node, type):
        for part in fields(node):
            for other in _neighbours(getattr(node, part.name), factor, pinned, part.name):
                yield replace(node, **{part.name: other})
    elif isinstance(node, tuple):
        for k, entry in enumerate(node):
            yield from ((*node[:k], other, *node[k + 1 :]) for other in _neighbours(entry, factor, pinned))
    elif isinstance(node, Fraction) and name in _RANGES and name not in pinned:
        low, high = (Fraction(str(end)) for end in _RANGES[name])
        scaled = (
            Fraction(round(node * factor)) if name == "l" else parse_number(decimal_text(node * factor, 3))
        )
        yield min(max(scaled, low), high) if node else node


def worst_case(bound: Bound, *, examples: int = 2000, steps: int = 1500, seed: int = 0) -> tuple[float, Case]:
    """The greatest closeness found, and its case.

    Hypothesis tries `examples` cases, steered by `target`. A pattern search then spends up to `steps`
    evaluations on the best of each size, for small λ and for large.
    """

    def score(recipe: Recipe) -> float:
        try:
            value = bound.closeness(recipe.build())
        except (IriImaiError, ZeroDivisionError):
            return -1.0
        return value if value > -1 else -1.0

    seen: dict[Recipe, float] = {}

    def test(recipe: Recipe) -> None:
        if bound.lam is not None:
            recipe = replace(recipe, blueprint=replace(recipe.blueprint, lam=Fraction(bound.lam)))
        seen[recipe] = score(recipe)
        hypothesis.target(seen[recipe])

    def polished(recipe: Recipe) -> tuple[float, Recipe]:
        best, spent, pinned = seen[recipe], 0, [name for name in ("lam", "l") if getattr(bound, name)]
        for size in (Fraction(10), Fraction(2), Fraction(5, 4), Fraction(21, 20), Fraction(101, 100)):
            improved = True
            while improved and spent < steps:
                improved = False
                for factor in (size, 1 / size):
                    for k in range(len(list(_neighbours(recipe, factor, pinned)))):
                        other = list(_neighbours(recipe, factor, pinned))[k]
                        if other != recipe and spent < steps:
                            value, spent = score(other), spent + 1
                            # A gain must be a share of what is left, or digits would be spent on nothing.
                            if value - best > max(1e-9, 1e-4 * (1 - best)):
                                best, recipe, improved = value, other, True
        return best, recipe

    kinds = ["smooth"] if (bound.lam or 1) > 1 else strategies.KINDS
    drawn = strategies.recipes(kinds=kinds, max_variables=3, l=bound.l)
    search(test, drawn, examples, f"{seed}/{bound.id}", hypothesis.Phase.target)
    leaders: dict[object, Recipe] = {}
    for recipe in sorted(seen, key=lambda recipe: (-round(seen[recipe], 4), len(repr(recipe)))):
        leaders.setdefault((len(recipe.blueprint.x_star), recipe.blueprint.lam > 10), recipe)
    results = [polished(recipe) for recipe in leaders.values()]
    top = max(value for value, _ in results)
    # Among results that are as good as the best, the shortest problem is the one to keep.
    best, recipe = min((r for r in results if r[0] > top - 1e-6), key=lambda r: len(repr(r[1].build())))
    return best, recipe.build()
