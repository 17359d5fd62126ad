"""``python -m benchmarks``."""

import compileall
import os
from pathlib import Path

import click

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")

from . import directions, large, sections, semidefinite, smooth
from .measure import ROOT
from .report import Settings

USUAL = (
    sections.start_up,
    large.netlib,
    large.large_problems,
    large.badly_scaled,
    smooth.smooth_problems,
    smooth.everyday_models,
    semidefinite.sdplib,
    semidefinite.sdplib_100,
    directions.directions,
    sections.whole_process,
    sections.every_problem,
    sections.share_of_pivots,
    sections.growth,
    sections.more_digits,
    sections.in_process,
)
SECTIONS = {section.__name__.replace("_", "-"): section for section in (*USUAL, large.long_runs)}


@click.command(epilog=f"Sections: {', '.join(SECTIONS)}.")
@click.argument("names", metavar="[SECTIONS]...", nargs=-1, type=click.Choice(list(SECTIONS)))
@click.option(
    "--shared",
    type=click.Path(path_type=Path, resolve_path=True),
    default=ROOT.parent / "shared",
    help="The folder with cases/, data/, large/, models/ and sdplib/.  [default: ../shared]",
)
@click.option(
    "--limit", type=click.IntRange(2), default=30, show_default=True, help="SDPA-GMP's seconds a problem."
)
def main(names: tuple[str, ...], shared: Path, limit: int) -> None:
    """Print the tables of SECTIONS, by default all but long-runs. The status is 1 if a target is missed."""
    # An installed package has its bytecode; a checkout may not.
    compileall.compile_dir(ROOT / "iriimai_verify", quiet=1)
    settings = Settings(shared, limit)
    chosen = [SECTIONS[name] for name in names] or USUAL
    verdicts = [verdict for section in chosen for verdict in section(settings)]
    print("\n## Targets\n")
    for text, met in verdicts:
        print(f"- {'Not measured' if met is None else 'Met' if met else 'MISSED'}, {text}.")
    raise SystemExit(any(met is False for _, met in verdicts))


if __name__ == "__main__":
    main()
