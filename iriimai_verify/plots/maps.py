"""Pictures of the feasible set."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..errors import DomainError
from ..method.step import Step
from .canvas import AS_TEXT, BLUE, GREY, ORANGE, checked_steps, figure_of, legend, notice, panel, plain
from .plane import Plane, grid

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _graph(ax: Axes, plane: Plane, label: str) -> None:
    """With one variable: the graph of g over the feasible interval."""
    ends = plane.exits(plane.points.mean(axis=1), np.array([[-1.0, 1.0], [0.0, 0.0]]))
    line = np.linspace(ends[:, 0], ends[:, 1], 500).T
    values = plane.g(line)
    ax.axvspan(*ends[0], color=BLUE, alpha=0.1, lw=0, label="feasible set")
    ax.plot(line[0], values, color=GREY, label="$g$")
    # The last iterates lie far below what the samples of the graph reach.
    heights = np.fmax(plane.g(plane.points), np.fmin.reduce(values))
    ax.plot(plane.points[0], heights, "o", color=ORANGE, ms=4.5, label=label)
    ax.set_ylabel("$g$")


def _map(ax: Axes, plane: Plane, label: str, barrier: str) -> None:
    outline = plane.outline()
    low, high = outline.min(axis=1), outline.max(axis=1)
    ax.fill(*outline, facecolor=(BLUE, 0.1), edgecolor=BLUE, lw=1.6, label="feasible set")
    points = grid(low, high)
    values = plane.g(points)
    if len(levels := plane.levels(values)) > 1:
        ax.contour(*points, values, levels, colors=GREY, linewidths=0.7, linestyles="solid")
        ax.plot([], [], color=GREY, lw=0.7, label=f"level sets of {barrier}")
    ax.plot(*plane.points, "o-", color=ORANGE, ms=4, lw=1.3, label=label)
    sides = high - low
    if sides.max() < 3 * sides.min():
        ax.set_aspect("equal", adjustable="datalim")
    ax.use_sticky_edges = False


def _draw(ax: Axes, steps: Sequence[Step], label: str, barrier: str) -> Plane | None:
    names = steps[0].form.variables
    try:
        plane = Plane.through(steps)
    except DomainError as error:
        notice(ax, f"The feasible set cannot be drawn: {error}.")
        return None
    if len(names) == 1:
        _graph(ax, plane, label)
    else:
        _map(ax, plane, label if len(names) == 2 else "projections", barrier)
    if len(names) > 2:
        ax.set_xlabel(f"first to last point, in {len(names)} variables")
        ax.set_ylabel("towards the furthest point")
    else:
        for name, axis in zip(names, (ax.xaxis, ax.yaxis), strict=False):
            axis.set_label_text(plain(name), **AS_TEXT)
    legend(ax)
    return plane


def region(steps: Iterable[Step], *, ax: Axes | None = None) -> Figure:
    """The feasible set, with level sets of g and the iterates of a run.

    The variables are those that equalities leave free, and constraints that the run added are included.
    With one variable, the figure is the graph of g. With more than two, it is the section by the plane
    through the first iterate, the last, and the one furthest from their line; the others are projected.
    If the optimum is unknown, g is that of the last bound b.
    """
    steps, ax = checked_steps(steps), panel(ax)
    plane = _draw(ax, steps, "iterates", "$g$")
    if plane and steps[0].form.n > 1:
        first = tuple(plane.points[:, 0])
        ax.annotate(f"$x^{{{steps[0].k}}}$", first, xytext=(5, 4), textcoords="offset points")
    return figure_of(ax)


def path(steps: Iterable[Step], *, ax: Axes | None = None) -> Figure:
    """The minimisers of G_b that `barrier_path` returns, with level sets of g_b for the last b.

    Problems that do not have two free variables are shown as by `region`.
    """
    steps, ax = checked_steps(steps), panel(ax)
    _draw(ax, steps, "minimisers", "$g_b$")
    return figure_of(ax)
