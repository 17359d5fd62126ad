"""Damaged files give a problem that can be written back, or an InputError with a line, and nothing else."""

import gzip
import random
import re

import pytest

from iriimai_verify.errors import InputError
from iriimai_verify.formats import dumps, loads
from iriimai_verify.formats.guesses import Guesses
from iriimai_verify.formats.text import decode
from tests.formats.samples import BY_HIGHS, SAMPLES, TOML, toml

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ROUNDS = [1000, pytest.param(40_000, marks=pytest.mark.slow)]
ANYWHERE = [
    *"\n\t *$#'\"\\.,-+0é−²“\u00a0\u2028\x0c\x00\ud800",
    "1e30",
    "-1e30",
    "inf",
    "1e-400",
    "1/0",
    "9" * 50,
]
WORDS = {
    "toml": """[ ] [[ ]] { } = ''' \"\"\" [start] [subject_to] [[subject_to]] a.b true 1979-05-27 nan name
        maximize variables harmonic_constant ( ) ^ <= == exp( `""",
    "mps": """NAME ROWS COLUMNS RHS RANGES BOUNDS ENDATA OBJSENSE OBJNAME MAX QMATRIX QSECTION QCMATRIX N E
        FR FX LO PL BV 'MARKER' 'INTORG' 'INTEND' $x""",
    "lp": "max st bounds free gen semi-continuous sos End [ ] / ^ : <= = > -> 2 3x x[1] -inf",
    "sdpa": "0 1 2 3 -1 -2 1.5 { } ( ) = mDIM *INTEGER 99999 1000000000000",
}
TOKENS = """x y z x y 0 1 2 0.5 1e3 -1 + - * / ^ + - * / ^ ( ) ( ) , <= >= == inf pi ² ⁻ ` `x` exp( log( sqrt(
    pow( logsumexp( log2( xlogx( square( tan("""


def damaged(text, words, rng):
    """The text with a few words or lines dropped, repeated, moved or replaced."""
    for _ in range(rng.randint(1, 3)):
        pieces = text.splitlines(True) if rng.random() < 0.3 else re.findall(r"\s+|[\w.]+|.", text)
        word = rng.choice(words.split())
        new = rng.choice(["", rng.choice(pieces), rng.choice(ANYWHERE), word, f"\n{word}\n", f"\n{word} "])
        k = rng.randrange(len(pieces))
        pieces[k : k + rng.randint(0, 1)] = [new]
        text = "".join(pieces)
    return text


def is_read(text, format):
    try:
        problem = loads(text, format)
    except InputError as error:
        assert 1 <= error.line <= text.count("\n") + 1, text
        return False
    if "\ud800" not in text:
        assert loads(dumps(problem)).variables == problem.variables, text
    return True


@pytest.mark.parametrize("rounds", ROUNDS)
@pytest.mark.parametrize("kind", [*SAMPLES, "lp by HiGHS"])
def test_damaged_files(kind, rounds):
    format = kind.split()[0]
    sample = SAMPLES.get(kind, BY_HIGHS)
    rng = random.Random(rounds)
    read = sum(is_read(damaged(sample, WORDS[format], rng), format) for _ in range(rounds))
    assert 0.03 < read / rounds < 0.9


@pytest.mark.parametrize("rounds", ROUNDS)
def test_damaged_matrices(rounds):
    rng, words = random.Random(rounds), "[ ] [[ ]] , ( ) >> << >= 0 3 inf x^2 symmetric("
    sample = "0 << [[x, 1], [1, y]] << symmetric(2, [1, 1, z], [2, 1, 3])"
    assert sum(is_read(damaged(toml("x", sample, sample), words, rng), "toml") for _ in range(rounds)) > 20


@pytest.mark.parametrize("rounds", ROUNDS)
def test_strings_of_tokens(rounds):
    rng = random.Random(rounds)
    texts = [" ".join(rng.choices(TOKENS.split(), k=rng.randint(1, 7))) for _ in range(rounds)]
    assert sum(is_read(toml("x", rng.choice(["{} <= 1", "y >= {}"]).format(t)), "toml") for t in texts) > 20


def test_damaged_bytes():
    rng = random.Random(0)
    refused = 0
    for _ in range(1000):
        data = bytearray(
            rng.choice([gzip.compress, bytes])(TOML.encode(rng.choice(["utf-8", "utf-16", "utf-32"])))
        )
        data[rng.randrange(rng.choice([12, len(data)]))] = rng.randrange(256)
        try:
            assert "\r" not in decode(bytes(data), Guesses())
        except InputError:
            refused += 1
    assert 0 < refused < 1000
