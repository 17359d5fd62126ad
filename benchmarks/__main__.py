"""``python -m benchmarks``."""

import compileall
import os
from pathlib import Path

import click

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")

from .measure import ROOT
from .sections import SECTIONS, Settings


@click.command()
@click.argument("sections", nargs=-1, type=click.Choice(list(SECTIONS)))
@click.option(
    "--shared",
    type=click.Path(path_type=Path, resolve_path=True),
    default=ROOT.parent / "shared",
    help="The folder with data/ and cases/.  [default: ../shared]",
)
@click.option(
    "--limit", type=click.IntRange(2), default=30, show_default=True, help="SDPA-GMP's seconds a problem."
)
def main(sections: tuple[str, ...], shared: Path, limit: int) -> None:
    """Print the tables of SECTIONS, by default all. The exit status is 1 if a target is missed."""
    # An installed package has its bytecode; a checkout may not.
    compileall.compile_dir(ROOT / "iriimai_verify", quiet=1)
    settings = Settings(shared, limit)
    verdicts = [verdict for name in sections or SECTIONS for verdict in SECTIONS[name](settings)]
    print("\n## Targets\n")
    for text, met in verdicts:
        print(f"- {'Not measured' if met is None else 'Met' if met else 'MISSED'}, {text}.")
    raise SystemExit(any(met is False for _, met in verdicts))


if __name__ == "__main__":
    main()
