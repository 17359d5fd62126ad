"""How close the main bounds come to equality, and the search for the cases where they come closest."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from fractions import Fraction
from math import inf, log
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
from ..model.numbers import to_digits
from ..sampling import strategies
from ..sampling.instances import Recipe
from ..sampling.mutations import OF_EVERYTHING, OF_THE_PROBLEM, Mutant
from .campaign import search
from .steering import steer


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


def _v_over_boundary(at: Local) -> Real:
    return at.v / distance_to_boundary(at.functions[1:], at.x, at.xi, 64)


def _mean_curvature(at: Local) -> Real:
    return largest([step.mean_bend for step in at.steps_below_v_bar])


_CURVATURE = "2(g(x + tξ) - g(x) + th)/t²"
_BOUNDS = (
    Bound("theorem-3.1", "theorem-3.1", "1/(2λ + 2) over h",
          lambda at: formulas.h_lower(at.ctx, at.lam) / at.h),
    Bound("theorem-3.1-sharp", "theorem-3.1-sharp", "h* over h, at λ = 1",
          lambda at: at.h_star / at.h, lam=1),
    Bound("theorem-3.1-sharp-100", "theorem-3.1-sharp", "h* over h, at λ = 100 and l = 2",
          lambda at: at.h_star / at.h, l=2, lam=100),
    Bound("lemma-3.2", "lemma-3.2", "h over l/(l - 1), at l = 2",
          lambda at: at.h / formulas.h_upper(at.ctx, at.l), l=2),
    Bound("theorem-3.2", "theorem-3.2", "v over the step that reaches the boundary", _v_over_boundary),
    Bound("lemma-3.5", "lemma-3.5", f"{_CURVATURE} over r",
          lambda at: _mean_curvature(at) / at.r),
    Bound("lemma-3.5-sharp", "lemma-3.5-sharp", f"{_CURVATURE} over 2(λq + 2A²)",
          lambda at: _mean_curvature(at) / formulas.r_star(at.ctx, at.m, at.l, at.lam, at.h)),
    Bound("theorem-3.3", "theorem-3.3", "δ over the fall of g at t̄",
          lambda at: -at.delta / at.step(at.t_bar).change, l="m+1"),
    Bound("theorem-3.3-search", "theorem-3.3", "δ over the fall of g with exact line search",
          lambda at: at.delta / at.fall, l="m+1"),
    Bound("theorem-3.3-sharp", "theorem-3.3-sharp", "δ* over the fall of g at t*",
          lambda at: -at.delta_star / at.step(at.t_star).change, l="m+1"),
    Bound("theorem-3.3-sharper", "theorem-3.3-sharper", "δ° over the fall of g at t°",
          lambda at: -at.delta_circ / at.step(at.t_circ).change, l="m+1"),
    Bound("theorem-3.3-sharper-search", "theorem-3.3-sharper",
          "δ° over the fall of g with exact line search, at λ = 1",
          lambda at: at.delta_circ / at.fall, l="m+1", lam=1),
)  # fmt: skip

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
        scaled = Fraction(round(node * factor)) if name == "l" else to_digits(node * factor, 3)
        yield min(max(scaled, low), high) if node else node


def _closeness(bound: Bound, case: Case) -> float:
    """The quotient, or -1 at a case that the bound does not speak of or cannot measure."""
    l = case.form.m + 1 if bound.l == "m+1" else bound.l
    if l not in (None, case.l) or bound.lam not in (None, case.lam):
        return -1.0
    try:
        value = bound.closeness(case)
    except (IriImaiError, ZeroDivisionError):
        return -1.0
    return value if value > -1 else -1.0  # Also for NaN.


def _drawn(bound: Bound, examples: int, seed: str) -> list[tuple[float, Recipe]]:
    """The best that Hypothesis finds for each number of variables, with a small λ and with a large one."""
    seen: dict[Recipe, float] = {}

    def test(recipe: Recipe) -> None:
        if bound.lam is not None:
            recipe = replace(recipe, blueprint=replace(recipe.blueprint, lam=Fraction(bound.lam)))
        seen[recipe] = _closeness(bound, recipe.build())
        hypothesis.target(seen[recipe])

    kinds = ["smooth"] if (bound.lam or 1) > 1 else strategies.KINDS
    search(
        test,
        strategies.recipes(kinds=kinds, max_variables=3, l=bound.l),
        examples,
        seed,
        hypothesis.Phase.target,
    )
    best: dict[object, tuple[float, Recipe]] = {}
    for recipe in sorted(seen, key=lambda recipe: (-round(seen[recipe], 4), len(repr(recipe)))):
        best.setdefault((len(recipe.blueprint.x_star), recipe.blueprint.lam > 10), (seen[recipe], recipe))
    return list(best.values())


def _pattern_search(bound: Bound, best: float, recipe: Recipe, steps: int) -> tuple[float, Case]:
    """Scale one number of the recipe at a time, by ever smaller factors, for up to `steps` evaluations."""
    pinned = [name for name in ("lam", "l") if getattr(bound, name)]
    for size in (Fraction(10), Fraction(2), Fraction(5, 4), Fraction(21, 20), Fraction(101, 100)):
        improved = True
        while improved and steps:
            improved = False
            for factor in (size, 1 / size):
                for k in range(len(list(_neighbours(recipe, factor, pinned)))):
                    other = list(_neighbours(recipe, factor, pinned))[k]
                    if other != recipe and steps:
                        value, steps = _closeness(bound, other.build()), steps - 1
                        # A gain must be a share of what is left, or digits would be spent on nothing.
                        if value - best > max(1e-9, 1e-4 * (1 - best)):
                            best, recipe, improved = value, other, True
    return best, recipe.build()


def worst_case(
    bound: Bound, *, examples: int = 300, steps: int = 100, seed: int = 0, known: Iterable[Case] = ()
) -> tuple[float, Case]:
    """The greatest closeness found, and its case.

    Hypothesis tries `examples` cases, and a pattern search spends up to `steps` evaluations on each of the
    best. From its results and the `known` cases, the search of `falsify` then steers for ten times `steps`.
    """
    name = f"{seed}/{bound.id}"
    found = [_pattern_search(bound, *start, steps) for start in _drawn(bound, examples, name)]
    found += [(_closeness(bound, case), case) for case in known]

    def relative_margin(closeness: float) -> float:
        return log(-log(min(closeness, 1 - 1e-9))) if closeness > 0 else inf

    def score(mutant: Mutant) -> float:
        found.append((_closeness(bound, mutant.case), mutant.case))
        return relative_margin(found[-1][0])

    starts = [(relative_margin(value), case) for value, case in found]
    steer(starts, score, OF_THE_PROBLEM if bound.l else OF_EVERYTHING, 10 * steps, name)
    top = max(value for value, _ in found)
    # Among results that are as good as the best, the shortest problem is the one to keep.
    return min(
        (result for result in found if result[0] > top - 1e-6), key=lambda result: len(repr(result[1]))
    )
