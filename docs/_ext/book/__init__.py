"""The book's directives. docs/explanation/architecture.md says how to use each."""

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

from . import commands, docstrings, evidence, explorer, graph, illustration, mathematics, registry, shell


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register every directive."""
    for module in (
        commands,
        docstrings,
        evidence,
        explorer,
        graph,
        illustration,
        mathematics,
        registry,
        shell,
    ):
        module.setup(app)
    return {"parallel_read_safe": True}
