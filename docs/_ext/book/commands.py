"""The reference of the command line, taken from the command or checked against it."""

import json
import re
from tempfile import TemporaryDirectory

import click
from sphinx.application import Sphinx

from iriimai_verify.cli import main

from .base import Generated, code, prose, table
from .shell import execute


def _row(usage: str, text: str) -> list[str]:
    """An option as click describes it, with ranges in words."""
    usage = re.sub("INTEGER( RANGE)?", "N", usage).replace("|", ", ")
    text = re.sub(r"(\d+)<=x<=(\d+)", lambda match: f"{match[1]} to {int(match[2]):,}", text)
    return [f"`{usage}`", prose(re.sub(r"x>=(\d+)", r"at least \1", text))]


class Command(Generated):
    """``{command} NAME``: the usage line, and a table of the options."""

    required_arguments = 1

    def markdown(self) -> str:
        parent = click.Context(main, info_name="iriimai")
        command = main.get_command(parent, self.arguments[0])
        if command is None:
            raise self.error(f"there is no command {self.arguments[0]}")
        context = click.Context(command, parent, self.arguments[0])
        records = [item.get_help_record(context) for item in command.params if isinstance(item, click.Option)]
        rows = [_row(*record) for record in records if record]
        usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
        return f"{code('text', usage)}\n{table(['Option', 'Meaning'], rows)}"


class JsonKeys(Generated):
    """``{json-keys} COMMAND; ...``: a table from lines ``key, key: meaning``.

    The build fails unless the last command prints just these keys, and each key of the entries in a list
    is named in that list's meaning.
    """

    required_arguments = 1
    has_content = True

    def markdown(self) -> str:
        with TemporaryDirectory() as folder:
            outputs = [execute(command, folder)[1] for command in self.arguments[0].split(";")]
        printed = json.loads(outputs[-1])
        lines = [(keys.split(", "), text) for keys, text in (line.split(": ", 1) for line in self.content)]
        meanings = {key: text for keys, text in lines for key in keys}
        wrong = printed.keys() ^ meanings.keys()
        for key, value in printed.items():
            if isinstance(value, list) and value and isinstance(value[0], dict):
                wrong |= {f"{key}.{name}" for name in value[0] if f"`{name}`" not in meanings.get(key, "")}
        if wrong:
            raise self.error(f"the table and the output differ in the keys {sorted(wrong)}")
        rows = [[", ".join(f"`{key}`" for key in keys), text] for keys, text in lines]
        return table(["JSON key", "Meaning"], rows)


def setup(app: Sphinx) -> None:
    app.add_directive("command", Command)
    app.add_directive("json-keys", JsonKeys)
