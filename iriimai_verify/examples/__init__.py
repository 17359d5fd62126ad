"""Small problems that come with the package."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError

if TYPE_CHECKING:
    from ..model.problem import Problem


def example_files() -> dict[str, Path]:
    """The problem file of each example, by name."""
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}


def example_file(name: str) -> Path:
    """The problem file of one example."""
    files = example_files()
    if name not in files:
        raise InputError(f"there is no example {name!r}; there are {', '.join(files)}")
    return files[name]


def example(name: str) -> Problem:
    """A bundled problem, such as "disc"; ``iriimai examples`` lists them."""
    from ..formats import load

    return load(example_file(name))
