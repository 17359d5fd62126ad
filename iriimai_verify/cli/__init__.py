"""The ``iriimai`` command. Each module holds one subcommand and imports its mathematics only when run."""

from importlib import import_module

import click

from ..errors import InputError, IriImaiError
from .common import BAD_INPUT, NOT_PROVED, complain

_COMMANDS = ("solve", "check", "audit", "claims", "falsify", "examples")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"{__name__}.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> None:
        try:
            super().invoke(ctx)
        except IriImaiError as error:
            complain(ctx, error)
            ctx.exit(BAD_INPUT if isinstance(error, InputError) else NOT_PROVED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="iriimai-verify")
def main() -> None:
    """The Iri-Imai interior-point method: solve with proof, and check the paper's claims.

    Exit status: 0 proved or holds; 1 not proved, violated or rejected; 2 bad input or usage.
    """
