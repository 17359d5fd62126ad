"""``{explorer}``: every run of the interactive page, computed here. _static/explorer.js only draws."""

import json
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from contourpy import contour_generator
from numpy.typing import ArrayLike
from sphinx.application import Sphinx

from iriimai_verify import Problem, Step, loads
from iriimai_verify.claims import MAIN_RESULTS, REGISTRY, Case, Outcome
from iriimai_verify.method import step_rules
from iriimai_verify.model.conversions import from_mpf
from iriimai_verify.plots.plane import Plane, grid

from .base import Generated, html
from .figures.common import DISC, POLYGON, first
from .registry import anchor, homes

_STEPS = 8
_RULES = {
    "exact": "exact line search",
    "backtracking": "backtracking",
    "sharp": "fixed, t*",
    "fixed": "fixed, t̄",
}
#: The two sides of each main result.
_SIDES = {
    "theorem-3.1": ("1/(2λ + 2)", "h"),
    "lemma-3.2": ("h", "l/(l − 1)"),
    "theorem-3.2": ("0", "least gᵢ(x + tξ)/gᵢ(x)"),
    "lemma-3.5": ("change of g", "−th + t²r/2"),
    "theorem-3.3": ("change of g", "−δ"),
    "theorem-3.1-sharp": ("h*", "h"),
    "lemma-3.5-sharp": ("change of g", "−th + t²(λq + 2A²)"),
    "theorem-3.3-sharp": ("change of g", "−δ*"),
    "theorem-3.3-sharper": ("change of g", "−δ°"),
}


@dataclass(frozen=True)
class Example:
    """A problem in two variables with its optimum stated, and the choices that the page offers for it."""

    title: str
    text: str
    problem: Problem
    minimiser: tuple[int, int]
    starts: tuple[str, ...]
    #: The first is m + 1.
    ls: tuple[int, ...]


_LOGCOSH = loads("""
variables = ["x", "y"]
minimize = "x + x^2/2 + y^2/2 + 4*logcosh(y)"
subject_to = ["x >= 0", "(x - 1)^2 + (y - 1)^2 <= 4"]
optimum = "0"
""")
EXAMPLES = (
    Example(
        "Disc",
        "Minimise 1 + x on the unit disc.",
        DISC,
        (-1, 0),
        ("0, 0.5", "0.9, 0.4", "-0.6, -0.79"),
        (2, 5, 20),
    ),
    Example(
        "Linear program",
        "Minimise x + 2y on a pentagon.",
        POLYGON,
        (0, 0),
        ("2, 3.5", "4.4, 1.5", "0.05, 2.9"),
        (6, 2, 20),
    ),
    Example(
        "Not quadratic",
        "Minimise x + (x² + y²)/2 + 4 log cosh y on part of a disc.",
        _LOGCOSH,
        (0, 0),
        ("2, 2.5", "2.9, 0.5", "0.1, 2.7"),
        (3, 2, 20),
    ),
)


def _short(values: ArrayLike) -> Any:
    """Numbers to the four digits that a picture can show, with null for what is not finite."""
    array = np.asarray(values, dtype=float)
    if array.ndim:
        return [_short(entry) for entry in array]
    return float(f"{array:.4g}") if np.isfinite(array) else None


def _ray(step: Step) -> dict[str, Any]:
    ray = step.ray
    ends = [1.15 * float(step_rules.exact(ray)), 1.1 * float(step.v or 0), 1.1 * float(step.t)]
    near = ends[0] / 1.15 * (1 + np.array([-0.02, -0.005, -0.001, 0, 0.001, 0.005, 0.02]))
    ts = np.union1d(np.linspace(0, max(ends), 30), near).tolist()
    short = np.linspace(0, float(step.v_bar or 0), 8).tolist()
    return {
        "curve": _short([(t, ray.change(ray.ctx.mpf(t))) for t in ts]),
        "parabola": _short([(t, t * (t * (step.r or 0) / 2 - step.h)) for t in map(ray.ctx.mpf, short)]),
        "taken": _short((step.t, ray.change(step.t))),
        "marks": {"v̄": _short(float(step.v_bar or 0)), "v": _short(float(step.v or 0))},
    }


def _row(id: str, outcome: Outcome) -> list[str]:
    if outcome.margin is None:
        return [outcome.verdict, outcome.reason, ""]
    sign = {"<=": "≤"}.get(outcome.relation or "", outcome.relation)
    left, right = _SIDES[id]
    place = outcome.label.rpartition(", ")[2]
    numbers = f"{outcome.left:.4g} {sign} {outcome.right:.4g}".replace("-", "−")
    numbers += f", for {place}" if place else ""
    return [outcome.verdict, f"{left} {sign} {right}: {numbers}", f"{outcome.margin:.3g}"]


def run_data(example: Example, start: str, l: int, rule: str) -> list[dict[str, Any]]:
    """One run: for each iterate its place, its numbers as text, its ray and its verdicts."""
    problem = example.problem.replace(start=start.split(", "))
    steps = first(_STEPS, problem, digits=10, l=l, step=rule)
    case = replace(Case.from_problem(problem, l=l, x_star=example.minimiser), lam=from_mpf(steps[0].ray.lam))
    found = []
    for step in steps:
        here = replace(case, x=tuple(map(from_mpf, step.ray.x)), t=from_mpf(step.t))
        numbers = {**step.x, "g₀": step.g0, "g": step.g, "h": step.h, "t": step.t, "λ": step.ray.lam}
        found.append(
            {
                "x": _short(step.ray.x),
                "next": _short(step.ray.point(step.t)),
                "numbers": {
                    name: step.ray.ctx.nstr(value, 8 if name == "h" else 5) for name, value in numbers.items()
                },
                "ray": _ray(step),
                "claims": [_row(id, REGISTRY[id].check(here)) for id in MAIN_RESULTS],
            }
        )
    return found


def _picture(example: Example, l: int) -> dict[str, Any]:
    plane = Plane.through(first(1, example.problem.replace(start=example.starts[0].split(", ")), l=l))
    outline = plane.outline()
    points = grid(outline.min(axis=1), outline.max(axis=1), 90)
    values = plane.g(points)
    contours = contour_generator(points[0], points[1], np.ma.masked_invalid(values))
    levels = [_short(np.asarray(line)) for level in plane.levels(values) for line in contours.lines(level)]
    return {"outline": _short(outline.T), "levels": levels}


def _example(example: Example) -> dict[str, Any]:
    choices = product(example.starts, example.ls, _RULES)
    return {
        **{name: getattr(example, name) for name in ("title", "text", "minimiser", "starts", "ls")},
        "pictures": {l: _picture(example, l) for l in example.ls},
        "runs": {f"{start}|{l}|{rule}": run_data(example, start, l, rule) for start, l, rule in choices},
    }


class Explorer(Generated):
    """The page's controls, its data and its script."""

    def markdown(self) -> str:
        up = "../" * self.env.docname.count("/")
        claims = [[REGISTRY[id].title, f"{up}{homes()[id]}.html#{anchor(id)}"] for id in MAIN_RESULTS]
        data = {"rules": _RULES, "claims": claims, "examples": [_example(example) for example in EXAMPLES]}
        text = json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", r"\u003c")
        return html(
            f'{_FRAME}<script id="explorer-data" type="application/json">{text}</script>'
            f'<script src="{up}_static/explorer.js"></script>'
        )


_FRAME = """<div id="explorer">
<noscript>This page needs JavaScript.</noscript>
<div class="controls">
<label>Example <select name="example"></select></label>
<label>Start <select name="start"></select></label>
<label>Parameter <select name="l"></select></label>
<label>Step rule <select name="rule"></select></label>
</div>
<p class="about"></p>
<div class="stepper">
<button name="back">Back</button><input name="k" type="range" min="0" aria-label="Iterate">
<button name="next">Next</button><output aria-live="polite"></output>
</div>
<div class="pictures">
<svg class="map" role="img" aria-label="The feasible set and the iterates" viewBox="0 0 340 280"></svg>
<svg class="ray" role="img" aria-label="g along the Newton ray" viewBox="0 0 340 280"></svg>
</div>
<dl class="numbers"></dl>
<table class="docutils margins">
<thead><tr>
<th class="head">Result</th><th class="head">Closest comparison</th><th class="head">Margin</th>
</tr></thead>
<tbody></tbody>
</table>
</div>"""


def setup(app: Sphinx) -> None:
    app.add_directive("explorer", Explorer)
