"""Graphs of the paper's quantities."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from math import isfinite, log10, nan
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from ..method import formulas, step_rules
from ..method.step import Step
from ..solver.result import Result
from .canvas import BLUE, COLOURS, GREEN, GREY, ORANGE, PURPLE, checked_steps, figure_of, legend, panel, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: Longer runs are drawn as lines without markers.
_MOST_MARKERS = 80
_FLOAT_DIGITS = 16


def label_iterations(ax: Axes) -> None:
    """Make the horizontal axis count iterations."""
    ax.set_xlabel("iteration $k$")
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)


def _style(count: int) -> str:
    return "o-" if count <= _MOST_MARKERS else "-"


def _parabolas(ax: Axes, step: Step) -> None:
    """Lemma 3.5's bound and its sharp form, each as far as v̄."""
    sharp = formulas.r_star(step.ray.ctx, len(step.slacks), step.l, step.ray.lam, step.h)
    ts = np.linspace(0, float(step.v_bar or 0), 60)
    for r, colour, style, label in ((step.r, ORANGE, "-", "Lemma 3.5"), (sharp, GREEN, "--", "sharp form")):
        ax.plot(ts, ts * (ts * float(r or 0) / 2 - float(step.h)), style, color=colour, label=label)


def _marks(ax: Axes, marks: Mapping[str, float], end: float) -> None:
    """Labelled vertical lines. A label moves up where the one before it is in the way."""
    before, height = -end, 0.0
    for label, t in sorted(marks.items(), key=lambda item: item[1]):
        if t <= end:
            height, before = height + 0.08 if t - before < 0.05 * end else 0.02, t
            ax.axvline(t, color=GREY, lw=0.8, ls=":")
            ax.text(t + 0.008 * end, height, label, transform=ax.get_xaxis_transform(), va="bottom")


def _descent(ax: Axes, step: Step, exact: float, end: float) -> float:
    """Draw g from t = 0 to `end`, with the parabolas if there are any. Returns its least sample."""
    line = step.ray
    near = exact * (1 + np.outer([-1, 1], np.geomspace(1e-5, 0.1, 20)).ravel())
    ts = np.union1d(np.linspace(0, end, 120), near[near < end])
    changes = np.array([float(line.change(line.ctx.mpf(t))) for t in ts.tolist()])
    depth = -float(changes.min()) or 1.0
    ax.axhline(0, color=GREY, lw=0.6)
    # Beyond the boundary g is +∞, so the curve leaves through the top.
    ax.plot(ts, np.minimum(changes, 5 * depth), color=BLUE, lw=2, label="$g$")
    if step.v_bar is not None:
        _parabolas(ax, step)
    ax.set(xlim=(0, end), ylim=(-1.25 * depth, (0.3 if exact < end else 0.7) * depth))
    return -depth


def ray(step: Step, *, zoom: bool = False, ax: Axes | None = None) -> Figure:
    """g along the Newton ray from one step, against the parabolas of Lemma 3.5 and of its sharp form.

    t̄, v̄, v and the exact step are marked. With `zoom` the figure ends just after v; without it, an inset
    shows that part if it is small. Where no harmonic constant is known there are no bounds to draw.
    """
    if not isinstance(step, Step) or not step.h > 0:
        raise InputError("give one step at which g is not yet least, such as next(iterate(problem))")
    ax, exact, marks = panel(ax), float(step_rules.exact(step.ray)), {}
    if step.v is not None and step.v_bar is not None:
        t_bar = formulas.t_bar(step.ray.ctx, step.ray.lam)
        marks = {r"$\bar t$": float(t_bar), r"$\bar v$": float(step.v_bar), "$v$": float(step.v)}
    near = 1.15 * marks.get("$v$", exact)
    end = near if zoom else max(near, 1.15 * exact)
    least = _descent(ax, step, exact, end)
    if exact <= end:
        # Where the ray runs into an optimum, g has no least value: the marker sits at the lowest sample.
        ax.plot(exact, least, "o", color=PURPLE, label="exact step")
    if near < 0.15 * end:
        inset = ax.inset_axes((0.06, 0.06, 0.42, 0.42), xticks=[], yticks=[])
        _descent(inset, step, exact, near)
        _marks(inset, marks, near)
        ax.indicate_inset_zoom(inset, edgecolor=GREY)
    else:
        _marks(ax, marks, end)
    ax.set(xlabel="$t$", ylabel=r"$g(x+t\xi)-g(x)$")
    legend(ax, 4)
    return figure_of(ax)


def decrement(steps: Iterable[Step], *, ax: Axes | None = None) -> Figure:
    """h at each iterate, between the bounds of Lemma 3.2 and of Theorem 3.1 and its sharp form.

    The lower bounds need a harmonic constant, and hold where the run knows the optimum.
    """
    steps, ax = checked_steps(steps), panel(ax)
    ctx, l, lam = steps[0].ray.ctx, steps[0].l, steps[0].ray.lam
    heights = [float(step.h) for step in steps]
    ax.plot([step.k for step in steps], heights, _style(len(steps)), color=BLUE, ms=3.5, label="$h$")
    ax.axhline(float(formulas.h_upper(ctx, l)), color=PURPLE, label="Lemma 3.2")
    if lam is not None:
        ax.axhline(float(formulas.h_lower(ctx, lam)), color=ORANGE, label="Theorem 3.1")
        ax.axhline(float(formulas.h_star(ctx, l, lam)), color=GREEN, ls="--", label="$h^*$")
    ax.set(ylim=(0, 1.08 * float(formulas.h_upper(ctx, l))), ylabel="$h$")
    label_iterations(ax)
    legend(ax, 4)
    return figure_of(ax)


def _digits_of_steps(steps: Sequence[Step]) -> list[tuple[int, float]]:
    return [(step.k, -float(step.ray.ctx.log10(step.g0 / max(1, abs(step.objective))))) for step in steps]


def _digits_of_result(result: Result) -> list[tuple[int, float]]:
    """For each recorded iteration, the digits to which its floating-point objective matches the last."""
    known = [(now.iteration, now.objective) for now in result.history if now.objective is not None]
    final = float(result.objective or 0) if result.status == "optimal" else nan
    errors = [(k, abs(value - final) / max(1, abs(final))) for k, value in known]
    return [(k, -log10(max(error, 10.0**-_FLOAT_DIGITS))) for k, error in errors if isfinite(error)]


def digits(
    runs: Iterable[Step] | Result | Mapping[str, Iterable[Step] | Result], *, ax: Axes | None = None
) -> Figure:
    """Correct digits of the objective against iterations, for one run or for a mapping from labels to runs.

    For steps this is -log10(g_0 / max(1, abs(objective))). For a `Result` it measures the floating-point
    estimates of its history against the optimum, so it is at most 16, and empty without one.
    """
    named = runs if isinstance(runs, Mapping) else {"": runs}
    curves = [
        _digits_of_result(run) if isinstance(run, Result) else _digits_of_steps(checked_steps(run))
        for run in named.values()
    ]
    ax, lines = panel(ax), []
    for curve, colour, marker in zip(curves, cycle(COLOURS), cycle("os^Dv>"), strict=False):
        shown = marker if len(curve) <= _MOST_MARKERS else ""
        lines += ax.plot([k for k, _ in curve], [d for _, d in curve], marker=shown, color=colour, ms=3.5)
    ax.set_ylabel("correct digits")
    label_iterations(ax)
    if isinstance(runs, Mapping) and runs:
        # Labels are set afterwards, since a legend would drop one that starts with an underscore.
        texts = ax.legend(lines, ["label"] * len(lines), frameon=False).get_texts()
        for text, label in zip(texts, runs, strict=True):
            text.set(text=plain(label, 40), parse_math=False, usetex=False)
    return figure_of(ax)
