"""What the figures share: matplotlib itself, colours, and the handling of users' names."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from io import BytesIO
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..method.step import Step
from ..model.numbers import shorten

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: Of middling lightness, so that each has a contrast of 3 or more on both white and black.
BLUE, ORANGE, GREEN, PURPLE, GREY = "#2f86d0", "#dd6413", "#17986b", "#b160c8", "#858b93"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, GREY)

#: Of one panel, in inches.
WIDTH, HEIGHT = 5.0, 3.6

#: The text properties under which matplotlib reads no markup.
AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}


@cache
def figure_class() -> type[Figure]:
    """matplotlib's Figure, made to show itself in a notebook that has not loaded pyplot."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError("figures need matplotlib: install it with `pip install matplotlib`") from None

    class NotebookFigure(Figure):
        def _repr_png_(self) -> bytes:
            image = BytesIO()
            self.savefig(image, format="png", dpi=110)
            return image.getvalue()

    return NotebookFigure


def new_panels(rows: int = 1, columns: int = 1) -> list[Axes]:
    """The axes of a new figure, row by row."""
    figure = figure_class()(figsize=(WIDTH * columns, HEIGHT * rows), layout="constrained")
    return [figure.add_subplot(rows, columns, k + 1) for k in range(rows * columns)]


def panel(ax: Axes | None) -> Axes:
    """The caller's axes, or those of a new figure."""
    ax = new_panels()[0] if ax is None else ax
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def figure_of(ax: Axes) -> Figure:
    """The whole figure, also for axes in a subfigure."""
    return ax.figure.figure


def plain(name: object, length: int = 28) -> str:
    """A user's name on one short line, to be drawn with `AS_TEXT`."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in shorten(str(name), length))


def legend(ax: Axes, columns: int = 3) -> None:
    """A legend above the axes, where it hides nothing."""
    ax.legend(
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=columns,
        frameon=False,
        columnspacing=1.2,
        handlelength=1.6,
        borderaxespad=0.2,
    )


def notice(ax: Axes, text: str) -> None:
    """Say why there is nothing to draw."""
    from textwrap import fill

    ax.set_axis_off()
    ax.text(0.5, 0.5, fill(plain(text, 400), 48), ha="center", va="center", transform=ax.transAxes, **AS_TEXT)


def checked_steps(steps: Iterable[Step]) -> list[Step]:
    """The steps as a list, if that is what they are."""
    found = list(steps) if isinstance(steps, Iterable) else [steps]
    if not found or not all(isinstance(step, Step) for step in found):
        raise InputError("give one or more steps, such as list(iterate(problem)) or an audit's iterates")
    return found
