"""The package's docstrings are plain text with mathematics, in which | and * are not markup."""

import re

from sphinx.application import Sphinx


def _escape(app: Sphinx, what: str, name: str, obj: object, options: object, lines: list[str]) -> None:
    parts = re.split(r"(``.*?``|`.*?`)", "\n".join(lines), flags=re.DOTALL)
    parts[::2] = [re.sub(r"[|*]", r"\\\g<0>", part) for part in parts[::2]]
    lines[:] = "".join(parts).split("\n")


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", _escape)
