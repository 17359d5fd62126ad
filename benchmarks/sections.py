"""The benchmarks. Each prints a Markdown table, and yields its targets with whether they were met."""

import json
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean
from time import process_time

import numpy as np

from iriimai_verify import Problem, check, example, load, solve
from iriimai_verify.model.numbers import parse_number
from iriimai_verify.solver.linear.program import Contradiction, ScaledProgram
from iriimai_verify.solver.linear.verdict import Finish
from iriimai_verify.solver.monitor import Monitor

from .measure import IRIIMAI, run, timed, typical_run
from .problems import KINDS, dense_qcqp
from .report import Settings, Verdict, row, table


def _solved(problem: Problem, digits: int = 50, optimum: Fraction | None = None) -> None:
    result = solve(problem, digits=digits)
    if result.status != "optimal" or optimum not in (None, result.exact):
        raise SystemExit(f"{problem} was not solved: {result}")


def _correct_digits(value: Fraction, optimum: Fraction) -> int:
    error = abs(value - optimum) / max(1, abs(optimum))
    return next((d for d in range(60) if error * 10 ** (d + 1) > 1), 60)


def in_process(settings: Settings) -> Iterator[Verdict]:
    """The Netlib LPs against SDPA-GMP, which counts as solving one if 45 digits are right."""
    target = "at least 2 times as fast as SDPA-GMP"
    netlib = {file: entry for file, entry in settings.references("data").items() if "netlib" in entry["file"]}
    if not netlib or not find_spec("sdpap"):
        yield f"{target}: needs the Netlib files and benchmarks/requirements.txt", None
        return
    header = ["problem", "iterations", "pivots", "iriimai (s)", "SDPA-GMP (s)", "its digits", "ratio"]
    table("Netlib at 50 digits, in process", header)
    ratios = []
    for file, entry in netlib.items():
        optimum, result = parse_number(entry["objective"]), solve(load(file))
        ours = timed(partial(load, file), partial(_solved, optimum=optimum))
        cells: list[object] = [Path(file).stem, result.iterations, result.pivots, ours]
        peer = run([sys.executable, "-m", "benchmarks.sdpa", file], settings.limit)
        if peer.status:
            row(*cells, f"over {settings.limit}" if peer.seconds > settings.limit - 1 else "failed", "", "")
            continue
        answer = json.loads(peer.output.splitlines()[-1])
        digits, ratio = _correct_digits(parse_number(answer["objective"]), optimum), answer["seconds"] / ours
        ratios += [ratio] * (digits >= 45)
        row(*cells, answer["seconds"], digits, ratio if digits >= 45 else "")
    mean = geometric_mean(ratios or [1])
    yield f"{target}: {mean:.3g} in geometric mean, on the {len(ratios)} that it solves", mean >= 2


def whole_process(settings: Settings) -> Iterator[Verdict]:
    """Three Netlib LPs from the command line, against GLPK's exact simplex method."""
    target = "at least 2 times as fast as glpsol --exact"
    files = [settings.shared / "data" / "netlib" / f"{name}.mps" for name in ("e226", "bandm", "grow7")]
    if not (files[0].exists() and shutil.which("glpsol")):
        yield f"{target}: needs the Netlib files and glpsol (glpk-utils)", None
        return
    table("Whole process", ["problem", "iriimai (s)", "glpsol --exact (s)"])
    times = []
    for file in files:
        runs = [typical_run([*IRIIMAI, "solve", "--json", file]), run(["glpsol", "--exact", "--mps", file])]
        if any(ended.status for ended in runs) or not re.search("OPTIMAL", runs[1].output):
            raise SystemExit(f"{file} was not solved by both")
        times.append([ended.seconds for ended in runs])
        row(file.stem, *times[-1])
    ours, glpk = map(geometric_mean, zip(*times, strict=True))
    row("geometric mean", ours, glpk)
    yield f"{target}: {glpk / ours:.3g}", glpk >= 2 * ours


def start_up(settings: Settings) -> Iterator[Verdict]:
    """What a process costs before it does any work."""
    table("Start-up", ["command", "seconds"])
    commands = {
        "python -c 'import numpy, gmpy2, click'": [sys.executable, "-c", "import numpy, gmpy2, click"],
        "iriimai solve example:diet": [*IRIIMAI, "solve", "example:diet"],
        "iriimai --help": [*IRIIMAI, "--help"],
    }
    for name, command in commands.items():
        ended = typical_run(command)
        row(f"`{name}`", ended.seconds)
    yield f"iriimai --help in under 0.3 s: {ended.seconds:.2g} s", not ended.status and ended.seconds < 0.3


def more_digits(settings: Settings) -> Iterator[Verdict]:
    """The cost of 1,000 digits beside that of 50, on curved problems."""
    table("Digits", ["problem", "50 digits (s)", "1,000 digits (s)", "ratio"])
    makers = {
        "hs43": partial(example, "hs43"),
        "hs65": partial(example, "hs65"),
        "QCQP, 30 variables": dense_qcqp,
    }
    ratios = []
    for name, make in makers.items():
        few, many = (timed(make, partial(_solved, digits=digits), 5) for digits in (50, 1000))
        ratios.append(many / few)
        row(name, few, many, many / few)
    yield f"1,000 digits at most 5 times the cost of 50: at most {max(ratios):.2g}", max(ratios) <= 5


def _worst(runs: Iterable[tuple[float, str]], unit: str) -> str:
    value, name = max(runs)
    return f"{value:.3g} {unit} ({name})"


def every_problem(settings: Settings) -> Iterator[Verdict]:
    """Each public problem and small case from the command line."""
    references = settings.references("cases") | settings.references("data")
    if not references:
        yield "every problem in a minute and 1 GiB: needs the problem files", None
        return
    table("Every problem, whole process", ["folder", "problems", "certified", "slowest", "largest"])
    met = True
    for folder in dict.fromkeys(Path(file).parent for file in references):
        expected = {
            Path(file): entry["status"]
            for file, entry in references.items()
            if Path(file).parent == folder and entry["status"] in ("optimal", "infeasible", "unbounded")
        }
        runs = {file: run([*IRIIMAI, "solve", "--json", file]) for file in expected}
        proved = sum(not r.status and json.loads(r.output)["status"] == expected[f] for f, r in runs.items())
        slowest = _worst(((r.seconds, file.stem) for file, r in runs.items()), "s")
        row(
            folder.name,
            len(runs),
            proved,
            slowest,
            _worst(((r.mebibytes, f.stem) for f, r in runs.items()), "MiB"),
        )
        met &= proved == len(runs) and all(r.seconds < 60 and r.mebibytes < 1024 for r in runs.values())
    yield "every problem certified in a minute and 1 GiB", met


def _by_pivots_alone(problem: Problem) -> int:
    """The pivots that the finish takes with no iterations before it, from x at its bounds."""
    monitor = Monitor()
    with suppress(Contradiction), np.errstate(all="ignore"):
        program = ScaledProgram(problem)
        held = np.arange(program.n + program.m) < program.n
        if not check(problem, Finish(program, monitor, held, np.zeros_like(held)).certificate()):
            raise SystemExit(f"{problem} was not solved by pivots alone")
    return monitor.pivots


def share_of_pivots(settings: Settings) -> Iterator[Verdict]:
    """How much the iterations leave to the pivots, and what the pivots would need without them."""
    files = [
        Path(file) for file, entry in settings.references("data").items() if entry["status"] != "refused"
    ]
    header = [
        "folder",
        "problems",
        "with no pivot",
        "iterations",
        "pivots",
        "seconds",
        "pivots alone",
        "seconds",
    ]
    if files:
        table("Iterations and pivots, totals", header)
    for folder in dict.fromkeys(file.parent for file in files):
        both, alone = ([load(file) for file in files if file.parent == folder] for _ in range(2))
        started = process_time()
        results = [solve(problem) for problem in both]
        between = process_time()
        cold = sum(map(_by_pivots_alone, alone))
        iterations, pivots = sum(r.iterations for r in results), [r.pivots for r in results]
        cells = len(results), pivots.count(0), iterations, sum(pivots), between - started
        row(folder.name, *cells, cold, process_time() - between)
    yield from ()


def growth(settings: Settings) -> Iterator[Verdict]:
    """Time and memory from 50 to 500 variables, with twice as many constraints."""
    table("Growth, whole process", ["variables", *KINDS])
    proved = True
    for n in (50, 100, 200, 350, 500):
        cells = []
        for kind in KINDS:
            ended = run([sys.executable, "-m", "benchmarks.problems", kind, n])
            status = "failed" if ended.status else json.loads(ended.output)["status"]
            proved &= status == "optimal"
            cells.append(
                f"{ended.seconds:.3g} s<br>{ended.mebibytes:.0f} MiB" + f" ({status})" * (status != "optimal")
            )
        row(n, *cells)
    yield "random problems of up to 500 variables certified optimal", proved
