"""The direction of Iri and Imai against Newton's for the logarithmic barrier, with nothing else changed."""

from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

from iriimai_verify import Problem, load, solve
from iriimai_verify.solver.engine.newton import ArrayDirection, NewtonSystem
from tests.solver.curved import corpus

from .report import Settings, Verdict, row, table

_OURS = NewtonSystem.direction
_SMALL_SDPS = "truss1", "truss2", "truss3", "truss4", "control1", "hinf2", "hinf9", "theta1"


def _logarithmic(system: NewtonSystem, gap: float) -> ArrayDirection:
    """Newton's step for f/μ less the logarithms, scaled so that the line search begins alike."""
    h = _OURS(system, gap).h
    return ArrayDirection(system.centring(gap / system.power) * (1 - h if 1 - h > 0 else 1), h)


def _steps(problems: list[Problem]) -> tuple[int, int]:
    """The steps along the direction, which leaves out those of the shortcut, and the problems certified."""
    results = [solve(problem, digits=30) for problem in problems]
    steps = sum(at.stage != "Newton's method" for result in results for at in result.history)
    return steps, sum(result.certificate is not None for result in results)


def directions(settings: Settings) -> Iterator[Verdict]:
    kinds = {
        "curved problems of the tests": [corpus.problem(text) for text, _ in corpus.OPTIMAL.values()],
        "Netlib LPs": [
            load(file) for file in settings.references("data") if Path(file).parent.name == "netlib"
        ],
        "small SDPs": [
            load(f) for f in settings.references("sdplib") if Path(f).name.split(".")[0] in _SMALL_SDPS
        ],
    }
    table("Steps by direction", ("problems", "count", "Iri-Imai", "certified", "logarithmic", "certified"))
    for name, problems in kinds.items():
        ours = _steps(problems)
        with patch.object(NewtonSystem, "direction", _logarithmic):
            row(name, len(problems), *ours, *_steps(problems))
    yield from ()
