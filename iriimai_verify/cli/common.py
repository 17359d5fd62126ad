"""What the subcommands share: exit statuses, options, and safe output."""

from __future__ import annotations

import json
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from ..errors import InputError, IriImaiError
from ..model.limits import MAX_DIGITS

if TYPE_CHECKING:
    from ..model.problem import Problem

PROVED, NOT_PROVED, BAD_INPUT = 0, 1, 2


def _remember_json(ctx: click.Context, _: click.Parameter, value: bool) -> bool:
    ctx.meta["json"] = value
    return value


json_option = click.option(
    "--json", "as_json", is_flag=True, callback=_remember_json, help="Print one JSON object."
)
digits_option = click.option(
    "--digits", type=click.IntRange(1, MAX_DIGITS), default=50, show_default=True, help="Digits to reach."
)


def printable(text: str) -> str:
    """Users' text with control characters spelled out, so that it cannot drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def say(text: str = "", *, err: bool = False) -> None:
    """Print plain text."""
    click.echo(printable(text), err=err)


def print_json(document: Mapping[str, object]) -> None:
    """Print the one object that ``--json`` promises."""
    click.echo(json.dumps(document, indent=1))


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table whose cells are plain text, folded and never cut."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = 140
    columns = [Column(Text(name), overflow="fold") for name in header]
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    if title:
        console.print(Text(printable(title), style="bold"))
    console.print(table)


@contextmanager
def progress_line() -> Iterator[Callable[[str], None]]:
    """A function that shows a passing status on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda text: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("") as status:
        yield lambda text: status.update(Text(printable(text)))


def complain(ctx: click.Context, error: IriImaiError) -> None:
    """Report an error on standard error, and as the JSON object if one was promised."""
    say(f"error: {error}", err=True)
    if ctx.meta.get("json"):
        print_json({"error": str(error)})


def read_problem(name: str) -> Problem:
    """The problem in a file, or the bundled one called ``example:NAME``; warnings go to standard error."""
    from ..examples import example
    from ..formats import load

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = example(name.removeprefix("example:")) if name.startswith("example:") else load(name)
    for warning in caught:
        say(f"warning: {warning.message}", err=True)
    return problem


def check_writable(path: str | None, *inputs: str) -> None:
    """Refuse, before any work is done, an output file that cannot be written or is one of the inputs."""
    import os

    if path is None:
        return
    folder = os.path.dirname(os.path.abspath(path))
    if os.path.isdir(path):
        raise InputError("this is a folder, not a file", path)
    if not os.path.isdir(folder):
        raise InputError("its folder does not exist", path)
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise InputError("it may not be written", path)
    if os.path.exists(path) and any(os.path.exists(i) and os.path.samefile(path, i) for i in inputs):
        raise InputError("writing here would destroy the problem file", path)
