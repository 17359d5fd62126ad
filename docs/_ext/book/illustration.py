"""``{plot} NAME``: the figure that the function NAME of `figures` returns, with the content as caption."""

import inspect
import re
from io import StringIO
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from sphinx.application import Sphinx

from . import figures
from .base import Generated, code, folded, html, image

#: Ink and paper of the light theme. The dark figure is the same drawing with these two replaced.
_INK, _PAPER = "#1c1e21", "#fffffe"
_DARK = {_INK: "#cfd0d0", _PAPER: "#131416"}
_STYLE: Any = {
    **dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color"), _INK),
    **dict.fromkeys(("figure.facecolor", "axes.facecolor", "savefig.facecolor"), _PAPER),
    "font.size": 11,
    "axes.labelsize": 12.5,
    "legend.fontsize": 10.5,
    "mathtext.fontset": "stix",
    "svg.hashsalt": "book",
}


def _drawing(name: str) -> str:
    with matplotlib.rc_context(_STYLE):
        figure: Figure = getattr(figures, name)()
        svg = StringIO()
        figure.savefig(svg, format="svg", transparent=True, metadata={"Date": None})
    return svg.getvalue()


class Plot(Generated):
    """The figure for each theme, its caption, and the code that drew it."""

    required_arguments = 1
    has_content = True

    def markdown(self) -> str:
        (name,) = self.arguments
        light = _drawing(name)
        dark = re.sub("|".join(_DARK), lambda match: _DARK[match[0]], light)
        alt = inspect.getdoc(getattr(figures, name)) or ""
        images = [
            image(svg.encode(), "svg+xml", kind, alt)
            for kind, svg in (("only-light", light), ("only-dark", dark))
        ]
        source = folded("The code for this figure", code("python", inspect.getsource(getattr(figures, name))))
        start, end = f'<figure class="plot">{"".join(images)}<figcaption>', "</figcaption></figure>"
        return "\n".join([html(start), self.text, "", html(end), source])


def setup(app: Sphinx) -> None:
    app.add_directive("plot", Plot)
