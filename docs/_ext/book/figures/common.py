"""Problems and small tools for the figures."""

from itertools import islice
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from iriimai_verify import Problem, Step, example, iterate, loads
from iriimai_verify.plots.canvas import GREY, panel
from iriimai_verify.plots.plane import Array

DISC = example("disc")
#: A linear program whose optimum is the nondegenerate vertex (0, 0).
POLYGON = loads("""
variables = ["x", "y"]
minimize = "x + 2*y"
subject_to = ["x >= 0", "y >= 0", "x + y <= 6", "x - y <= 3", "y - x/2 <= 3"]
optimum = "0"
start = { x = "2", y = "7/2" }
""")


def first(count: int, problem: Problem, **options: Any) -> list[Step]:
    """The first steps of a run."""
    return list(islice(iterate(problem, **{"digits": 15, **options}), count))


def axes(across: str, up: str) -> Axes:
    """The labelled axes of a new figure."""
    ax = panel(None)
    ax.set(xlabel=across, ylabel=up)
    return ax


def ratios(step: Step, ts: Array) -> Array:
    """For each g_i, its values at x + tξ over its value at x. The functions must be quadratic."""
    pairs = zip(step.a1, step.a2, strict=True)
    return np.array([1 + ts * float(a1) + ts**2 * float(a2) / 2 for a1, a2 in pairs])


def mark(ax: Axes, places: dict[str, Any]) -> None:
    """Labelled vertical lines."""
    for label, place in places.items():
        ax.axvline(float(place), color=GREY, lw=0.8, ls=":")
        ax.annotate(label, (float(place), 0), (4, 5), ("data", "axes fraction"), "offset points")
