"""Imports run one way between folders, and in no circle between files."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import iriimai_verify

PACKAGE = Path(iriimai_verify.__file__).parent
#: Each part may import from those before it.
LAYERS = [
    "errors",
    "turns",
    "proposer",
    "memory",
    "model",
    "algebra",
    "convexity",
    "diagnosis",
    "formats",
    "examples",
    "certificate",
    "harmonic",
    "method",
    "solver",
    "local_rate",
    "claims",
    "sampling",
    "referee",
    "coq",
    "adapters",
    "plots",
    "cli",
]
#: The operators of `Expr` need these files of model/, and they hold or combine expressions. So they name
#: that class, for type checkers only.
MADE_BY_OPERATORS = ["atoms", "constraint", "exponentials", "meaning/domains"]
FILES = {path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}


def imports(file):
    """The files of the package that a file imports, inside functions and for type checkers too."""
    for node in ast.walk(ast.parse(FILES[file].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = (*file[: -node.level], *(node.module.split(".") if node.module else ()))
            for alias in node.names:
                options = (*base, alias.name), (*base, alias.name, "__init__"), base, (*base, "__init__")
                yield next(option for option in options if option in FILES)


def test_imports_go_one_way_between_folders():
    for file in FILES:
        if not file[0].startswith("_"):
            for other in imports(file):
                assert LAYERS.index(other[0]) <= LAYERS.index(file[0]), (file, other)


def test_no_files_import_each_other_in_a_circle():
    graph = {file: set(imports(file)) for file in FILES}
    for file in MADE_BY_OPERATORS:
        graph[("model", *file.split("/"))].remove(("model", "expression"))
    assert set(TopologicalSorter(graph).static_order()) == FILES.keys()


def test_no_folder_is_crowded():
    counts = Counter(file[:-1] for file in FILES if file[-1] != "__init__")
    assert max(counts.values()) <= 15, counts.most_common(3)
