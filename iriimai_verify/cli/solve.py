"""``iriimai solve``."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import ExitStack
from time import monotonic
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError
from .common import (
    BAD_INPUT,
    NOT_PROVED,
    PROVED,
    check_writable,
    digits_option,
    json_option,
    print_json,
    progress_line,
    say,
    warn,
)
from .timed import read_and_solve

if TYPE_CHECKING:
    from ..solver.result import Progress, Result

#: Seconds before the first progress line, which a quick solve never pays for, and between two of them.
_QUIET, _PAUSE = 0.5, 0.1
_ROWS = 40
_MEANING = {
    "optimal": "optimal (certified)",
    "infeasible": "infeasible (certified: the multipliers add the constraints up to a contradiction)",
    "unbounded": "unbounded (certified: the objective has no bound from x along the ray)",
}
_ATTAINED = {
    True: "yes (certified)",
    False: "no (certified): there is no optimal point, and x only has an objective within the bounds",
    None: "not known: there may be no optimal point, and x only has an objective within the bounds",
}


def _work(iterations: int, pivots: int, seconds: float) -> str:
    counts = [(iterations, "iteration"), *([(pivots, "pivot")] if pivots else [])]
    return ", ".join([*(f"{count} {noun}{'s' * (count != 1)}" for count, noun in counts), f"{seconds:.2f} s"])


def _reporter(open_line: Callable[[], Callable[[str], None]]) -> Callable[[Progress], None]:
    due, show = monotonic() + _QUIET, None

    def report(now: Progress) -> None:
        nonlocal due, show
        if monotonic() < due:
            return
        due, show = monotonic() + _PAUSE, show or open_line()
        objective = "" if now.objective is None else f", objective about {now.objective:.9g}"
        show(f"{now.stage}: {_work(now.iteration, now.pivots, now.seconds)}{objective}")

    return report


def _print_entries(title: str, entries: dict[str, str], everything: bool) -> None:
    long = len(entries) > _ROWS and not everything
    shown = [item for item in entries.items() if not long or item[1] != "0"][: _ROWS if long else None]
    if not shown:
        return
    say(f"\n{title}")
    width = min(30, max(len(name) for name, _ in shown))
    for name, value in shown:
        say(f"  {name:<{width}}  {value}")
    if long:
        say(f"  ({len(entries) - len(shown):,} of {len(entries):,} not shown, zeros first: use --all)")


def _accuracy(error: str | None, what: str) -> str:
    return {None: "not certified", "0": f"exactly {what}"}.get(error, f"within {error} of {what}")


def _bounds(lower: str | None, upper: str | None) -> list[tuple[str, str | None]]:
    if lower and not upper:
        return [("lower", f"{lower} (certified)"), ("upper", "none is certified")]
    if upper and not lower:
        return [("lower", "none is certified"), ("upper", f"{upper} (certified)")]
    return [("lower", lower), ("upper", upper)]


def _print_result(result: Result, everything: bool) -> None:
    from ..solver.dual_matrices import by_entry

    shown, optimal = result.to_dict(), result.status == "optimal"
    exact = shown["exact"]
    if exact and len(exact) > 200 and not everything:
        exact = f"a fraction of {len(exact):,} characters: use --all"
    has_accuracy = shown["objective"] and shown["x"] and result.attained is not False
    lines = [
        ("status", _MEANING.get(result.status, f"{result.status}: {result.reason}")),
        ("remark", result.remark),
        ("objective" if optimal else "estimate", shown["objective"]),
        *_bounds(shown["lower"], shown["upper"]),
        ("exact", exact),
        ("attained", _ATTAINED[result.attained] if optimal else None),
        ("x accuracy", _accuracy(shown["x_error"], "an optimal point") if has_accuracy else None),
        *(("added", phrase) for phrase in result.added),
        ("work", _work(result.iterations, result.pivots, result.seconds)),
    ]
    for label, text in lines:
        if text is not None:
            say(f"{label:<11} {text}")
    titles = {
        "x": "x" if result.certificate else "x (an estimate)",
        "ray": "ray",
        "multipliers": "multipliers",
    }
    if result.multipliers_estimated:
        titles["multipliers"] += " (estimates: their accuracy is not certified)"
    elif shown["multiplier_error"] not in (None, "0"):
        titles["multipliers"] += f" ({_accuracy(shown['multiplier_error'], 'optimal ones')})"
    shown["multipliers"] = by_entry(shown["multipliers"])
    for key, title in titles.items():
        _print_entries(title, shown[key] or {}, everything)


@click.command("solve")
@click.argument("file")
@digits_option
@click.option(
    "--method",
    type=click.Choice(["fast", "paper"]),
    default="fast",
    show_default=True,
    help="How to find the point. Either answer is certified in the same way.",
)
@click.option(
    "--certificate", metavar="OUT", help="Write the certificate of the verdict, for `iriimai check`."
)
@click.option(
    "--repair",
    is_flag=True,
    help="First undo what rounding did to the data. The verdict is then about the repaired problem.",
)
@click.option("--repaired", metavar="OUT", help="Write that problem as TOML, for `iriimai check`.")
@click.option("--plot", metavar="FILE", help="Write a figure: .png, .svg or .pdf (needs matplotlib).")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Stop then, with the best bounds so far.")
@click.option("--max-iterations", type=click.IntRange(1), help="Stop after so many Newton iterations.")
@click.option("--l", "l", metavar="L", help="The paper's l, above 1 (--method paper).  [default: m + 1]")
@click.option(
    "--step",
    type=click.Choice(["exact", "fixed", "sharp", "backtracking", "two-rays"]),
    help="The step rule (--method paper).  [default: exact]",
)
@click.option(
    "--bound",
    type=click.Choice(["dual", "threshold"]),
    help="How the lower bound rises when the optimum is unknown (--method paper).  [default: dual]",
)
@click.option("--all", "everything", is_flag=True, help="Print every value, however many or long.")
@json_option
@click.pass_context
def command(
    ctx: click.Context,
    /,
    file: str,
    certificate: str | None,
    repaired: str | None,
    plot: str | None,
    everything: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Solve the convex problem in FILE, and certify the answer.

    FILE is TOML, MPS, QPS, LP or SDPA, or example:NAME. Ctrl-C gives the best bounds so far.
    """
    check_writable(certificate, file)
    check_writable(repaired, file)
    if repaired is not None and not options["repair"]:
        raise InputError("--repaired needs --repair")
    outputs = [os.path.realpath(path) for path in (certificate, repaired, plot) if path is not None]
    if len(set(outputs)) < len(outputs):
        raise InputError("the certificate, the repaired problem and the plot need a file each")
    if plot is not None:
        from ..plots.files import check_plot_file, write_solve_plot

        check_writable(plot, file)
        check_plot_file(plot)
    with ExitStack() as stack:
        report = _reporter(lambda: stack.enter_context(progress_line()))
        problem, result = read_and_solve(file, options, report, keep_problem=bool(plot or repaired))
    for premise in result.false_premises:
        say(f"false premise: {premise}", err=True)
    try:
        if certificate is not None:
            _write_certificate(result, certificate)
        for path in filter(None, (repaired, plot)) if problem is None else ():
            warn(f"the solve was cut off, so {path} was not written")
        if repaired is not None and problem is not None:
            from ..formats import save

            save(problem, repaired)
        if plot is not None and problem is not None:
            write_solve_plot(problem, result, plot)
    except InputError as error:
        # A file that cannot be written does not cost the answer.
        say(f"error: {error}", err=True)
        status, failure = BAD_INPUT, {"error": str(error)}
    else:
        status, failure = PROVED if result.certificate else NOT_PROVED, {}
    if as_json:
        print_json(result.to_dict() | failure)
    else:
        _print_result(result, everything)
    ctx.exit(status)


def _write_certificate(result: Result, path: str) -> None:
    from ..certificate import dumps
    from ..formats.atomic import write_atomically

    if result.certificate is None:
        warn(f"nothing is certified, so {path} was not written")
    else:
        write_atomically(path, dumps(result.certificate))
