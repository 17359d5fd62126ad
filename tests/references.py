"""The known answers of the bundled examples."""

import json
from fractions import Fraction
from pathlib import Path

from iriimai_verify.model.numbers import exact

REFERENCES = json.loads((Path(__file__).parent / "data" / "example_references.json").read_text())


def optimum(name):
    return Fraction(REFERENCES[name]["objective"])


def agrees(value, reference, digits):
    return abs(exact(value) - reference) <= max(1, abs(reference)) * Fraction(1, 10**digits)
