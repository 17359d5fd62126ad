"""The README's examples run, and its links lead somewhere."""

import doctest
import re
from pathlib import Path

from click.testing import CliRunner

from iriimai_verify.cli import main

README = Path(__file__).parents[1] / "README.md"
TEXT = README.read_text(encoding="utf-8")


def test_the_python_example():
    failed, attempted = doctest.testfile(str(README), module_relative=False, encoding="utf-8")
    assert attempted and not failed


def test_the_commands_succeed_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^\$ iriimai (.*)$", TEXT, re.MULTILINE)
    assert commands
    for command in commands:
        assert CliRunner().invoke(main, command.split(), catch_exceptions=False).exit_code == 0, command


def test_the_links():
    targets = re.findall(r"\]\(([^)#]+)", TEXT)
    assert targets
    assert [target for target in targets if not (README.parent / target).exists()] == []
