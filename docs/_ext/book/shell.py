"""Commands that are really run. Those of one page share a folder, which starts empty."""

import os
import re
import shlex
import subprocess
import sys
from functools import cache
from html import escape
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import ClassVar

from docutils.parsers.rst import directives
from sphinx.application import Sphinx
from sphinx.util.typing import OptionSpec

from .base import Generated, code, html, image

_PROGRAMS = {"iriimai": [sys.executable, "-m", "iriimai_verify"], "python": [sys.executable]}
#: Tables are laid out as on a terminal of the page's width.
_TERMINAL = {"COLUMNS": "88", "TTY_COMPATIBLE": "1", "NO_COLOR": "1", "PYTHONUTF8": "1", "TERM": "xterm"}


@cache
def _folder(page: str) -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="iriimai-book-")


def execute(command: str, folder: str) -> tuple[int, str]:
    """The exit status and the output of ``iriimai ...`` or ``python ...``."""
    program, *arguments = shlex.split(command)
    done = subprocess.run(
        [*_PROGRAMS[program], *arguments],
        cwd=folder,
        env=os.environ | _TERMINAL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=600,
    )
    return done.returncode, re.sub(r"\x1b\[[0-9;]*m| +(?=\n)", "", done.stdout)


class File(Generated):
    """``{file} NAME``: show the content, and save it for the page's commands."""

    required_arguments = 1
    has_content = True

    def markdown(self) -> str:
        path = Path(_folder(self.env.docname).name, self.arguments[0])
        path.write_text(self.text + "\n", encoding="utf-8")
        return code({".py": "python", ".toml": "toml"}[path.suffix], self.text, path.name)


class Run(Generated):
    """``{run} COMMAND``: the command with its output.

    The build fails unless the exit status is `:status:` (0 by default) and the output contains each line
    of the content. `:head:` keeps only the first lines, and `:image:` shows a PNG file that was written.
    """

    required_arguments = 1
    has_content = True
    option_spec: ClassVar[OptionSpec] = {"status": int, "head": int, "image": directives.unchanged_required}

    def markdown(self) -> str:
        command, folder = self.arguments[0], _folder(self.env.docname).name
        status, output = execute(command, folder)
        missing = [line for line in self.content if line not in output]
        if status != self.options.get("status", 0) or missing:
            raise self.error(f"`{command}` exited with {status}, and did not print {missing}:\n{output}")
        if "head" in self.options:
            output = "\n".join([*output.splitlines()[: self.options["head"]], "..."])
        lines = f"<kbd>{escape(command)}</kbd>\n{escape(output.rstrip())}"
        shown = html(f'<div class="highlight run"><pre>{lines}</pre></div>')
        if name := self.options.get("image"):
            picture = image(Path(folder, name).read_bytes(), "png", "written", f"The file {name}")
            shown += html(f'<div class="scrolling">{picture}</div>')
        return shown


def setup(app: Sphinx) -> None:
    app.add_directive("file", File)
    app.add_directive("run", Run)
