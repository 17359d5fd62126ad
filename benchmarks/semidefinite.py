"""SDPLIB against SDPA-GMP. ``python -m benchmarks.semidefinite SOLVER FILE DIGITS`` times one call."""

import gzip
import json
import sys
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from math import expm1, isclose, log1p
from pathlib import Path
from statistics import fmean
from time import process_time

from .measure import run
from .report import Settings, Verdict, row, table

#: SDPA-GMP's Python build ignores a request for more than its 200 bits, and breaks down before this.
_BEYOND_SDPA = 100


def by_iriimai(file: str, digits: int) -> tuple[str, float | None, float]:
    """The status, the objective, and the seconds with the check."""
    import iriimai_verify as iv

    problem = iv.load(file)
    iv.solve(iv.example("pentagon"))  # loads modules
    started = process_time()
    result = iv.solve(problem, digits=digits)
    return (
        result.status,
        None if result.objective is None else float(result.objective),
        process_time() - started,
    )


def by_sdpa(file: str, digits: int) -> tuple[str, float, float]:
    """The same from SDPA-GMP, which is given the data as doubles."""
    import sdpap

    gap = 10.0**-digits
    options = {"epsilonStar": gap, "epsilonDash": gap, "lambdaStar": 1e4}
    options |= {"lowerBound": -1e30, "upperBound": 1e30, "maxIteration": 500, "numThreads": 1, "print": "no"}
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "problem.dat-s")
        plain.write_bytes(gzip.decompress(Path(file).read_bytes()))
        data = sdpap.importsdpa(str(plain))
    started = process_time()
    *_, found = sdpap.solve(*data, options)
    status = "optimal" if found["phasevalue"] == "pdOPT" else found["phasevalue"]
    return status, abs(found["primalObj"]), process_time() - started


def _timed(solver: str, file: str, digits: int) -> tuple[str, float | None, float, float]:
    ended = run((sys.executable, "-m", "benchmarks.semidefinite", solver, file, digits))
    found = json.loads(ended.output.splitlines()[-1]) if not ended.status else ("fails", None, ended.seconds)
    return (*found, ended.mebibytes)


def _shifted_mean(seconds: list[float]) -> float:
    return expm1(fmean(map(log1p, seconds)))


def _sdplib(settings: Settings, digits: int) -> Iterator[Verdict]:
    table(f"SDPLIB at {digits} digits", ("problem", "status", "iriimai (s)", "MiB", "SDPA-GMP (s)"))
    pairs, within = [], []
    for file, reference in settings.references("sdplib").items():
        if digits > 30 and "sdpa_gmp" not in reference:
            continue
        status, value, seconds, mebibytes = _timed("iriimai", file, digits)
        within.append(status == reference["status"] and seconds < 300 and mebibytes < 2048)
        beside: object = ""
        if "sdpa_gmp" in reference and digits < _BEYOND_SDPA and find_spec("sdpap"):
            ending, theirs, time, _ = _timed("sdpa", file, digits)
            agree = ending == "optimal" and value and theirs and isclose(abs(value), theirs, rel_tol=1e-9)
            beside = time if agree else f"{ending} after {time:.3g}"
            pairs += [(seconds, time)] if agree else []
        row(Path(file).name.split(".")[0], status, seconds, round(mebibytes), beside)
    means = [_shifted_mean(list(times)) for times in zip(*pairs, strict=True)]
    if means:
        row(f"shifted geometric mean of the {len(pairs)} that both solve", "", means[0], "", means[1])
    if digits == 30:
        yield "SDPLIB certified in five minutes and 2 GiB each", all(within) if within else None
        yield (
            "SDPLIB faster than SDPA-GMP in the geometric mean shifted by 1 s",
            means[0] < means[1] if means else None,
        )


def sdplib(settings: Settings) -> Iterator[Verdict]:
    return _sdplib(settings, 30)


def sdplib_100(settings: Settings) -> Iterator[Verdict]:
    return _sdplib(settings, 100)


if __name__ == "__main__":
    solver, path, count = sys.argv[1:]
    print("\n" + json.dumps({"iriimai": by_iriimai, "sdpa": by_sdpa}[solver](path, int(count))))
