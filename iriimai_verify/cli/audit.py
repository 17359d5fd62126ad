"""``iriimai audit``."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import click

from . import common
from .common import print_table, say

if TYPE_CHECKING:
    from ..referee.audit import Audit, Tally

#: Iterates shown at each end of a long run.
_ENDS = 6
#: A run of no more iterates than this tests little.
_FEW = 3


def _iterate_rows(report: Audit, everything: bool) -> Iterator[list[str]]:
    count = len(report.iterates)
    for step in report.iterates:
        if everything or not _ENDS <= step.k < count - _ENDS:
            nstr = step.ray.ctx.nstr
            point = [nstr(value, 6) for value in list(step.x.values())[:2]] + ["..."] * (len(step.x) > 2)
            t = f"{nstr(step.t, 8)} along ζ" if step.zeta else nstr(step.t, 8)
            yield [str(step.k), ", ".join(point), nstr(step.g0, 6), nstr(step.h, 8), t]
        elif step.k == _ENDS:
            yield ["...", "", "", "", ""]


def _claim_row(tally: Tally) -> list[str]:
    counts = [tally.id, str(tally.checked), str(tally.violated)]
    worst = tally.worst
    if worst is None:
        return [*counts, "", "undecided" if tally.undecided else "skipped"]
    place = f"k={tally.worst_at}" if tally.worst_sample is None else f"sample {tally.worst_sample}"
    line = f"{worst.left:.6g} {worst.relation} {worst.right:.6g}"
    if worst.relation == "<" and worst.left == 0:
        line = f"{worst.right:.6g} > 0"
    where = f"{worst.label}: {line}" if worst.label else line
    return [*counts, f"{worst.margin:.3g}", f"{where} at {place}"]


def _by_reason(tallies: Iterable[Tally]) -> dict[str, list[Tally]]:
    groups: dict[str, list[Tally]] = {}
    for tally in tallies:
        groups.setdefault(tally.reason, []).append(tally)
    return groups


def _print_claims(tallies: list[Tally], results: tuple[str, ...], everything: bool) -> None:
    """The table, and then each cause of a skipped or undecided check once."""
    from ..claims import MAIN_RESULTS, REGISTRY

    minor = REGISTRY.keys() - results
    main = [tally for tally in tallies if tally.id not in minor or tally.violated]
    shown = tallies if everything or len(tallies) <= len(MAIN_RESULTS) else main
    header = "claim", "checked", "violated", "least margin", "closest case"
    print_table("Claims", header, map(_claim_row, shown))
    if hidden := [tally for tally in tallies if tally not in shown]:
        held = sum(bool(tally.checked) for tally in hidden)
        unsettled = sum(bool(tally.undecided and not tally.checked) for tally in hidden)
        undecided = f"{unsettled} stayed undecided, " if unsettled else ""
        rest = len(hidden) - held - unsettled
        say(f"Other claims: {held} held, {undecided}and {rest} did not apply. --all lists them.")
    # The report's last line gives the reason for main results.
    skipped = (tally for tally in shown if not (tally.checked or tally.undecided or tally.id in results))
    for reason, group in _by_reason(skipped).items():
        say(f"Skipped, as {reason}: {', '.join(tally.id for tally in group)}.")
    for reason, group in _by_reason(tally for tally in tallies if tally.undecided).items():
        listed = (f"{t.id} at {t.undecided} point{'' if t.undecided == 1 else 's'}" for t in group)
        say(f"Undecided, as {reason}: {', '.join(listed)}.")


def _conclude(report: Audit) -> None:
    """The notes and the verdict. If main results were skipped, the last line says so."""
    from ..model.numbers import exact_text

    for premise in report.false_premises:
        say(f"False premise: {premise}. The audit went on without it; this says nothing against the paper.")
    if report.reason:
        say(f"Note: {report.reason}.")
    elif len(report.iterates) <= _FEW and not report.samples:
        say("Note: so short a run tests little. --samples 100 checks 100 more points.")
    violated = [tally for tally in report.claims.values() if tally.violated]
    for k in dict.fromkeys(tally.worst_sample for tally in violated if tally.worst_sample is not None):
        say(f"Sample {k} is {', '.join(f'{a} = {exact_text(c)}' for a, c in report.samples[k].items())}.")
    if violated:
        say(f"Violated: {', '.join(tally.id for tally in violated)}.")
    elif report.status == "not checked":
        say("Not checked: see the reasons above.")
    else:
        points = f"iterates and {len(report.samples):,} samples" if report.samples else "iterates"
        say(f"No claim is violated at these {points}. That is a test; `iriimai claims` says what is proved.")
    skipped = [id for id in report.skipped if not report.claims[id].undecided]
    if skipped and any(tally.checked or tally.undecided for tally in report.claims.values()):
        reasons = dict.fromkeys(report.claims[id].reason or "the run was cut short" for id in skipped)
        say(f"Main results skipped, as {' and '.join(reasons)}: {', '.join(skipped)}.")


def _print(report: Audit, everything: bool) -> None:
    rows = [
        (f"{a.id.removeprefix('assumption-')} {a.statement}", a.status, a.detail) for a in report.assumptions
    ]
    print_table("Assumptions", ("assumption", "status", "evidence"), rows)
    for replacement in report.smoothed:
        say(f"Made smooth: {replacement}.")
    for addition in report.added:
        say(f"Added: {addition}")
    if report.iterates:
        say()
        print_table(
            f"Iterates, with l = {report.l}", ("k", "x", "g0", "h", "t"), _iterate_rows(report, everything)
        )
    if report.rate:
        say(f"The optimum appears to be {report.rate.optimum}.")
        say(f"Predicted: {report.rate.predicted}.\nSeen: {report.rate.seen}.")
    tallies = list(report.claims.values())
    if any(tally.checked or tally.undecided for tally in tallies):
        say()
        _print_claims(tallies, report.main, everything)
    elif not report.reason:
        for reason in _by_reason(tallies):
            say(f"Skipped, as {reason}.")
    say()
    _conclude(report)


@click.command("audit")
@click.argument("file")
@common.digits_option
@click.option("--l", "l", metavar="NUMBER", help="The parameter l > 1.  [default: m + 1]")
@click.option(
    "--step",
    type=click.Choice(["exact", "fixed", "sharp", "backtracking", "two-rays"]),
    default="exact",
    show_default=True,
    help="The step rule.",
)
@click.option(
    "--claim",
    "claims",
    metavar="ID",
    multiple=True,
    help='Check only this claim, or a conjecture such as "h <= 1"; may be repeated.',
)
@click.option("--max-iterates", type=click.IntRange(1), metavar="N", help="Stop after N iterates.")
@click.option(
    "--samples",
    type=click.IntRange(0, 10**6),
    default=0,
    metavar="N",
    help="Also check N random inner points.",
)
@click.option("--seed", type=int, default=0, show_default=True, help="The same seed gives the same samples.")
@click.option("--all", "everything", is_flag=True, help="Show every iterate and every claim.")
@click.option("--plot", metavar="FILE", help="Write a figure: .png, .svg or .pdf (needs matplotlib).")
@common.json_option
@click.pass_context
def command(
    ctx: click.Context,
    file: str,
    digits: int,
    l: str | None,
    step: str,
    claims: tuple[str, ...],
    max_iterates: int | None,
    samples: int,
    seed: int,
    everything: bool,
    plot: str | None,
    as_json: bool,
) -> None:
    """Run the paper's algorithm on FILE and check its claims at every iterate."""
    if plot:
        from ..plots.files import check_plot_file, write_audit_plot

        common.check_writable(plot, file)
        check_plot_file(plot)
    problem = common.read_problem(file)
    from ..referee.audit import audit

    with common.progress_line() as show:
        show("finding the optimum and a start")
        report = audit(
            problem,
            digits=digits,
            l=l,
            step=step,
            claims=claims or None,
            max_iterates=max_iterates,
            samples=samples,
            seed=seed,
            on_step=lambda here: show(f"iterate {here.k}: g0 = {here.ray.ctx.nstr(here.g0, 3)}"),
        )
    if as_json:
        common.print_json(report.to_dict())
    else:
        _print(report, everything)
    if plot:
        write_audit_plot(problem, report, plot)
    ctx.exit(common.PROVED if report.status == "holds" else common.NOT_PROVED)
