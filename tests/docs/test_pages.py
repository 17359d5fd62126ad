"""What can be checked of the book without building it."""

import re
from pathlib import Path

import pytest

import iriimai_verify
from iriimai_verify import claims
from iriimai_verify.cli import main

DOCS = Path(__file__).parents[2] / "docs"
PAGES = {page: page.read_text(encoding="utf-8") for page in DOCS.glob("[a-z]*/*.md")}


@pytest.mark.parametrize("module", [iriimai_verify, claims])
def test_the_reference_has_every_public_name(module):
    listed = re.findall(r"(?:::\s[\w.]*?|`)(\w+)(?:\(\))?(?:`|\n)", PAGES[DOCS / "reference/python.md"])
    assert set(module.__all__) - set(listed) == set()


def test_the_reference_has_every_command():
    listed = re.findall(r"\{command\} (\w+)", PAGES[DOCS / "reference/command-line.md"])
    assert listed == main.list_commands(None)


def test_each_lemma_and_theorem_is_stated_once_with_its_evidence():
    text = "".join(PAGES.values())
    results = {id for id in claims.REGISTRY if re.fullmatch(r"(lemma|theorem)-[\d.]+(-sharp)?", id)}
    stated = [id for id in re.findall(r"```\{claim\} (\S+)", text) if id in results]
    assert sorted(stated) == sorted(results)
    assert results <= set(" ".join(re.findall(r"```\{evidence\} (.+)", text)).split())


def test_every_python_example_is_a_doctest():
    unchecked = [page.name for page, text in PAGES.items() if re.search(r"```(python|pycon)?\n\s*>>>", text)]
    assert unchecked == []
