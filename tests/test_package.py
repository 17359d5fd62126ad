"""The public names, the bundled examples, and the direction of imports."""

import ast
import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import iriimai_verify
from iriimai_verify.cli import main
from tests.references import REFERENCES

PACKAGE = Path(iriimai_verify.__file__).parent
#: Each part may import from those before it.
LAYERS = [
    "errors",
    "model",
    "formats",
    "examples",
    "certificate",
    "method",
    "solver",
    "claims",
    "plots",
    "cli",
]


def test_every_public_name_exists_and_is_declared_for_type_checkers():
    stub = ast.parse((PACKAGE / "__init__.pyi").read_text())
    declared = [alias.asname for node in stub.body for alias in node.names]
    assert sorted(declared) == iriimai_verify.__all__
    assert not any(isinstance(getattr(iriimai_verify, name), type(sys)) for name in declared)
    with pytest.raises(AttributeError):
        _ = iriimai_verify.no_such_name


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_imports_go_one_way(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        depth = len(path.relative_to(PACKAGE).parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == depth:
                for name in [node.module] if node.module else [alias.name for alias in node.names]:
                    assert LAYERS.index(name.split(".")[0]) <= LAYERS.index(layer), path


def test_help_imports_no_mathematics():
    command = [sys.executable, "-X", "importtime", "-m", "iriimai_verify", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported and "audit" in done.stdout
    assert not imported & {"numpy", "scipy", "mpmath", "flint", "hypothesis", "matplotlib"}


def test_the_examples_command_lists_and_prints_files_that_load():
    listing = json.loads(CliRunner().invoke(main, ["examples", "--json"]).stdout)["examples"]
    assert listing.keys() == REFERENCES.keys()
    text = CliRunner().invoke(main, ["examples", "disc"]).stdout
    assert iriimai_verify.loads(text).variables == ("x", "y")
    unknown = CliRunner().invoke(main, ["examples", "nothing"])
    assert unknown.exit_code == 2 and "disc" in unknown.stderr
