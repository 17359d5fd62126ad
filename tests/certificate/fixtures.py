"""Certificates of version 1, which must stay valid, and the true optima of their problems."""

from fractions import Fraction
from functools import cache
from pathlib import Path

from iriimai_verify import certificate, formats
from iriimai_verify.model.arithmetic import context
from iriimai_verify.model.conversions import from_mpf
from tests.solver.curved.corpus import OPTIMAL

FOLDER = Path(__file__).parent / "version1"
NAMES = sorted(path.stem for path in FOLDER.glob("*.json"))
#: How well `optimum` is known.
DOUBT = Fraction(1, 10**100)

_RATIONAL = {"irrational_power": Fraction(0), "lp_range": Fraction(67, 6), "qp": Fraction(7, 2)}
_IN_CORPUS = {
    "qcqp_exact": "hs22",
    "qcqp": "maximise",
    "epigraph": "two epigraphs",
    "line_of_optima": "line of optima",
    "entropy": "die",
    "shift": "shift of log-sum-exp",
    "domain": "unstated domain",
    "negligible": "vanishing in a row",
    "smoothing": "tilted apex",
    "hidden_equality": "cycle of rows",
}
SOLVED = [*_RATIONAL, *_IN_CORPUS]


@cache
def fixture(name):
    return formats.load(FOLDER / f"{name}.toml"), certificate.load(FOLDER / f"{name}.json")


@cache
def optimum(name):
    return _RATIONAL[name] if name in _RATIONAL else from_mpf(OPTIMAL[_IN_CORPUS[name]][1](context(130)))
