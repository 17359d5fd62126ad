"""The panels that show the result of a solve."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ..convexity.bounds.feasible import bounding_box
from ..errors import DomainError
from ..method.form import slacks_of
from ..model.arithmetic import Real
from ..model.problem import Problem
from ..solver.result import Result
from .canvas import AS_TEXT, BLUE, GREY, ORANGE, legend, notice, plain
from .curves import digits, label_iterations
from .plane import Array, field, grid, least_eigenvalue

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS = 12
_MOST_LINES = 40


def _bars(ax: Axes, values: Mapping[str, Real], what: str) -> None:
    kept = set(sorted(values, key=lambda name: -abs(values[name]))[:_MOST_BARS])
    names = [name for name in values if name in kept]
    largest = max(abs(values[name]) for name in names)
    scale = largest if largest and not 1e-200 < largest < 1e200 else 1
    ax.barh(range(len(names)), [float(values[name] / scale) for name in names], color=BLUE, height=0.6)
    ax.set_yticks(range(len(names)), [plain(name, 18) for name in names], **AS_TEXT)
    ax.axvline(0, color=GREY, lw=0.8)
    ax.set_ylim(max(len(names), 5) - 0.4, -0.6)
    notes = [f"the largest {len(names)} of {len(values):,}"] * (len(names) < len(values))
    ax.set_xlabel(", ".join([what, *notes, *["over the largest"] * (scale != 1)]))


def _window(problem: Problem, x: Array) -> tuple[Array, Array]:
    """A rectangle around x that holds the feasible set, where that is not far larger than x."""
    box, size = bounding_box(problem), max(1.0, np.abs(x).max())
    ends = []
    for name, centre in zip(problem.variables, x.tolist(), strict=True):
        low, high = box[name].lo, box[name].hi
        low = float(low) if centre - 30 * size < low <= centre else centre - size
        high = float(high) if centre <= high < centre + 30 * size else centre + size
        margin = 0.08 * (high - low if high - low > 1e-9 * abs(centre) else size)
        ends.append((low - margin, high + margin))
    lows, highs = np.array(ends).T
    return lows, highs


def _crosses_zero(values: Array) -> bool:
    return bool((values > 0).any() and (values < 0).any())


def _plane(ax: Axes, problem: Problem, result: Result) -> None:
    """With two variables: the constraints, level sets of the objective, and the point."""
    x = np.array([float(result.x[name]) for name in problem.variables])
    if not np.abs(x).max() < 1e150:
        raise DomainError("a coordinate is too large for a float")
    objective = field(problem.objective, problem.index)
    sides = [field(slack, problem.index) for c in problem.constraints for slack in slacks_of(c)]
    sides += [least_eigenvalue(c, problem.index) for c in problem.matrix_inequalities if c.entries]
    low, high = _window(problem, x)
    points = grid(low, high)
    heights = np.ma.masked_invalid(objective(points))
    if heights.count() and heights.max() > heights.min():
        ax.contour(*points, heights, 10, colors=GREY, linewidths=0.6, linestyles="solid")
        ax.plot([], [], color=GREY, lw=0.6, label="objective")
    least = np.where(np.ma.getmaskarray(heights), -1.0, 1.0)
    for c in problem.constraints:
        if c.lower is None and c.upper is None:
            least[np.isnan(field(c.body, problem.index)(points))] = -1
    for side in sides:
        values = np.ma.masked_invalid(side(points))
        if _crosses_zero(values) and len(sides) <= _MOST_LINES:
            ax.contour(*points, values, [0], colors=BLUE, linewidths=1.4)
        least = np.minimum(least, (values / (np.abs(values).max() or 1)).filled(-1))
    if (least > 0).any():
        ax.contourf(*points, least, [0, 2], colors=[BLUE], alpha=0.15)
    if sides:
        ax.plot([], [], color=BLUE, lw=1.4, label="constraints")
    found = "point found" if result.x_error is None else "optimum"
    label = {"optimal": found, "unbounded": "point and ray"}.get(result.status, "estimate")
    ax.plot(*x, "o", color=ORANGE, ms=7, label=label)
    if result.ray:
        longest = max(map(abs, result.ray.values()))
        ray = np.array([float(result.ray[name] / longest) for name in problem.variables])
        tip = x + 0.35 * ray / np.max(np.abs(ray) / (high - low))
        ax.annotate("", tuple(tip), tuple(x), arrowprops={"arrowstyle": "-|>", "color": ORANGE, "lw": 2})
    if (high - low).max() < 1.5 * (high - low).min():
        ax.set_aspect("equal")
    ax.set_xlabel(plain(problem.variables[0]), **AS_TEXT)
    ax.set_ylabel(plain(problem.variables[1]), **AS_TEXT)
    legend(ax)


def draw_answer(ax: Axes, problem: Problem, result: Result) -> None:
    """What was found: the point, the ray, or the multipliers that show that there is no point."""
    if result.status == "infeasible" and result.multipliers:
        weights = {name: np.trace(y) if np.ndim(y) else y for name, y in result.multipliers.items()}
        traces = ", matrices by trace" if problem.matrix_inequalities else ""
        return _bars(ax, weights, f"multipliers that certify infeasibility{traces}")
    if not result.x:
        return notice(ax, "There is no point to show.")
    if len(problem.variables) == 2:
        try:
            return _plane(ax, problem, result)
        except DomainError:
            pass
    return _bars(ax, result.ray, "the ray") if result.ray else _bars(ax, result.x, "the point x")


def draw_progress(ax: Axes, result: Result) -> None:
    """The digits that the iterations gained; without an optimum to measure them by, their estimates."""
    known = [now for now in result.history if now.objective is not None and abs(now.objective) < 1e150]
    if result.status in ("infeasible", "unbounded"):
        return notice(ax, f"The problem is {result.status}, so there is no optimum to approach.")
    if not known:
        return notice(ax, "No iteration recorded an estimate of the objective.")
    if result.status == "optimal":
        digits(result, ax=ax)
    else:
        ax.plot(*np.array([(now.iteration, now.objective) for now in known]).T, ".-", color=BLUE)
        ax.set_ylabel("estimate of the objective")
        label_iterations(ax)
    ax.set_title("floating-point iterations", fontsize="medium")
