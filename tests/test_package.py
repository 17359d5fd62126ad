"""The public names, the promised import paths, and the bundled examples."""

import ast
import json
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from click.testing import CliRunner

import iriimai_verify
from iriimai_verify.cli import main
from tests.references import REFERENCES

PACKAGE = Path(iriimai_verify.__file__).parent


def test_every_public_name_exists_and_is_declared_for_type_checkers():
    stub = ast.parse((PACKAGE / "__init__.pyi").read_text())
    declared = [alias.asname for node in stub.body for alias in node.names]
    assert sorted(declared) == iriimai_verify.__all__
    assert not any(isinstance(getattr(iriimai_verify, name), type(sys)) for name in declared)
    with pytest.raises(AttributeError):
        _ = iriimai_verify.no_such_name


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


#: Every dotted path that the API page, the tutorials or the reference has given to users.
PROMISED = {
    "certificate": "Certificate check dumps load loads",
    "claims": "Case Claim MAIN_RESULTS Outcome Premise REGISTRY Status VARIANTS Verdict "
    "at_most below equal find_claim",
    "claims.audit": "Audit Rate Tally audit",
    "claims.campaign": "Campaign falsify",
    "claims.decomposition": "decompose",
    "claims.local": "Local",
    "claims.local_rate": "Convergence DiscLimit convergence disc_limit",
    "claims.strategies": "Instance cases instance_of instances points",
    "claims.witnesses": "witnesses",
    "method.ray": "Ray",
}


@pytest.mark.parametrize("module", PROMISED)
def test_a_promised_import_path_works_in_a_fresh_process(module):
    path, names = f"iriimai_verify.{module}", PROMISED[module].split()
    program = f"from {path} import {', '.join(names)}\nimport {path}\nassert {path}.{names[0]} is {names[0]}"
    subprocess.run([sys.executable, "-c", program], check=True)


def test_an_alias_is_the_module_itself():
    assert import_module("iriimai_verify.claims.campaign") is import_module("iriimai_verify.referee.campaign")


def documented_imports():
    """Each import in an example of the book or the README, and one for each dotted name on the API page."""
    root = PACKAGE.parent
    for page in [root / "README.md", *root.glob("docs/**/*.md")]:
        text = page.read_text(encoding="utf-8")
        for module, names in re.findall(r"from (iriimai_verify[\w.]*) import ([\w, ]+)", text):
            yield from ((module, name.split()[0]) for name in names.split(",") if name.strip())
        yield from re.findall(r"\.\. auto(?:class|function):: (iriimai_verify[\w.]*)\.(\w+)", text)


def test_each_documented_import_names_a_file():
    found = set(documented_imports())
    assert ("iriimai_verify.referee.campaign", "falsify") in found
    for module, name in found:
        path = PACKAGE.parent.joinpath(*module.split("."))
        assert path.with_suffix(".py").is_file() or (path / "__init__.py").is_file(), module
        exec(f"from {module} import {name}", {})


@pytest.mark.slow
def test_a_strict_type_checker_follows_each_documented_import(tmp_path):
    pytest.importorskip("mypy")
    imports = enumerate(sorted(set(documented_imports())))
    lines = [f"from {module} import {name} as name{k}" for k, (module, name) in imports]
    (tmp_path / "user.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", str(tmp_path / "user.py")]
    done = subprocess.run(command, cwd=PACKAGE.parent, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
