"""Curved problems and everyday models, against Clarabel in double precision."""

import json
import re
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from math import isclose
from statistics import geometric_mean
from typing import NamedTuple

from .measure import ROOT, run
from .report import Settings, Verdict, row, table

#: A model, its size, and its name in the table.
_MODELS = (
    ("entropy", 500, "maximum entropy, 500 variables"),
    ("logistic", 1000, "logistic regression, 1,000 × 30"),
    ("entropy", 5000, "maximum entropy, 5,000 variables"),
)
_HEADER = "problem", "iriimai (s)", "MiB", "Clarabel (s)", "ratio"


class _Solve(NamedTuple):
    status: str
    objective: float
    seconds: float
    mebibytes: float


def _solve(model: str, size: int, solver: str) -> _Solve:
    ended = run((sys.executable, ROOT / "benchmarks" / "smooth_models.py", model, size, solver))
    return _Solve(*json.loads(ended.output), ended.mebibytes)


def smooth_problems(settings: Settings) -> Iterator[Verdict]:
    table("Smooth problems", _HEADER)
    for model, size, name in _MODELS:
        ours = _solve(model, size, "iriimai")
        peer = _solve(model, size, "clarabel") if find_spec("cvxpy") else None
        right = ours.status == "optimal" and (
            not peer or isclose(peer.objective, ours.objective, rel_tol=1e-4)
        )
        beside = (peer.seconds, round(ours.seconds / peer.seconds)) if peer else ("", "")
        row(name, ours.seconds, round(ours.mebibytes), *beside)
        yield f"{name}, in a minute and 1 GiB", right and ours.seconds < 60 and ours.mebibytes < 1024


def everyday_models(settings: Settings) -> Iterator[Verdict]:
    """Each case checks its own answer, and most print their time beside Clarabel's."""
    script, ratios, within = settings.shared / "models" / "everyday.py", [], []
    names = (
        re.findall(r"@case\ndef (\w+)", script.read_text()) if script.exists() and find_spec("cvxpy") else []
    )
    table("Everyday models", _HEADER)
    for name in names:
        ended = run((sys.executable, script, name))
        within.append(not ended.status and ended.seconds < 60 and ended.mebibytes < 1024)
        if times := re.search(r"([\d.]+) s, Clarabel ([\d.]+) s", ended.output):
            ours, theirs = float(times[1]), max(float(times[2]), 0.005)
            ratios.append(ours / theirs)
            row(name, ours, round(ended.mebibytes), theirs, round(ratios[-1]))
        else:
            row(
                name,
                "fails" if ended.status else f"{ended.seconds:.3g} as a process",
                round(ended.mebibytes),
                "",
                "",
            )
    mean = geometric_mean(ratios) if ratios else 0
    row("geometric mean", "", "", "", round(mean))
    yield "every everyday model in a minute and 1 GiB", all(within) if names else None
    yield f"everyday models within 100 times Clarabel's time: {mean:.0f}", mean <= 100 if ratios else None
