"""What the directives share."""

import re
from base64 import b64encode
from functools import cache
from html import escape
from pathlib import Path

from docutils import nodes
from sphinx.util.docutils import SphinxDirective

DOCS = Path(__file__).resolve().parents[2]
ROOT = DOCS.parent


@cache
def _sources() -> list[Path]:
    patterns = [f"iriimai_verify/**/*.{suffix}" for suffix in ("py", "toml", "json", "v")]
    patterns += ["proofs/*.py", "proofs/coq/*.v", "docs/_ext/**/*.py"]
    return [path for pattern in patterns for path in ROOT.glob(pattern)]


class Generated(SphinxDirective):
    """A directive that writes MyST from the package. Its page is rebuilt whenever the code changes."""

    final_argument_whitespace = True

    def markdown(self) -> str:
        """The text that stands in the directive's place."""
        raise NotImplementedError

    @property
    def text(self) -> str:
        """The directive's content."""
        return "\n".join(self.content)

    def run(self) -> list[nodes.Node]:
        for path in _sources():
            self.env.note_dependency(path)
        return self.parse_text_to_nodes(self.markdown(), allow_section_headings=True)


def prose(text: str) -> str:
    """The package's plain text as MyST, with subscripts lowered and `code` kept."""

    def escaped(part: str) -> str:
        part = part.replace("x''", "x″").replace("x'", "x′").replace(" - ", " − ")
        part = re.sub(r"([\\*_\[\]<>$|&#~])", r"\\\1", part)
        part = re.sub(r"(?<=\w)\\_(\([^)]*\)|[a-z0-9]{1,2}(?![a-zA-Z0-9])|\d+)", r"{sub}`\1`", part)
        return re.sub(r"\^(?:\(([^()\\]*)\)|(-?\w+))", lambda m: f"{{sup}}`{m[1] or m[2]}`", part)

    return "".join(part if k % 2 else escaped(part) for k, part in enumerate(re.split(r"(`[^`]*`)", text)))


def code(language: str, text: str, caption: str = "") -> str:
    """A block of code."""
    options = f":caption: {prose(caption) if ' ' in caption else f'`{caption}`'}\n" if caption else ""
    return f"````{{code-block}} {language}\n{options}\n{text.rstrip()}\n````\n"


def html(text: str) -> str:
    """A block of raw HTML."""
    return f"````{{raw}} html\n{text}\n````\n"


def image(data: bytes, format: str, css_class: str, alt: str) -> str:
    """The HTML of an image that is part of its page."""
    source = f"data:image/{format};base64,{b64encode(data).decode()}"
    return f'<img class="{css_class}" alt="{escape(alt)}" src="{source}">'


def folded(summary: str, body: str) -> str:
    """A part that opens on a click. `summary` is HTML."""
    return "\n".join([html(f"<details><summary>{summary}</summary>"), body, "", html("</details>")])


def table(header: list[str], rows: list[list[str]]) -> str:
    """A table of MyST cells."""
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))
