"""Terms, conditions and witnesses as the data that the checker reads."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from gmpy2 import lcm, mpz

from ...model.meaning.written import Written
from ..sparse_data import listing
from ..terms import Proposition, StatedMatrix, numeral, operations
from .matrices import RankOne
from .squares import SquaresWitness

_CONSTRUCTORS = {"+": "Add", "-": "Sub", "*": "Mul", "/": "Div", "neg": "Neg"}
_CONSTRUCTORS |= {"Rabs": "Abs", "Rmax": "Max", "Rmin": "Min"}
_RELATIONS = {"<=": "AtMost", ">=": "AtLeast", "=": "Equal"}


def _number(value: Fraction) -> str:
    """What Coq makes of the `numeral`."""
    mantissa, _, exponent = numeral(value).partition("e-")
    whole, _, places = mantissa.partition(".")
    top = mpz(whole + places)
    text = f"(Dec (Qmake ({top}) {mpz(10) ** len(places)}))" if places else f"(Int ({top}))"
    return f"(Div {text} (Int (Z.pow_pos 10 {exponent})))" if exponent else text


def expression(term: Written, index: Mapping[str, int]) -> str:
    """The ``expr`` whose value is the term. `index` gives each variable's place."""
    op, parts = term
    if op == "number":
        return _number(parts[0])
    if op == "name":
        return f"(Var {index[parts[0]] + 1})"
    if op == "^":
        return f"(Pow {expression(parts[0], index)} {parts[1].parts[0]})"
    if op not in ("+", "*"):
        return f"({_CONSTRUCTORS[op]} {' '.join(expression(part, index) for part in parts)})"
    steps = operations(term)
    heads = "".join(f"({_CONSTRUCTORS[symbol]} " for symbol, _ in reversed(steps))
    tails = "".join(f" {expression(operand, index)})" for _, operand in steps)
    return heads + expression(parts[0], index) + tails


def conditions(given: Iterable[Proposition], index: Mapping[str, int]) -> str:
    """A ``list condition``."""
    texts = [
        f"{_RELATIONS[c.relation]} {expression(c.left, index)} {expression(c.right, index)}" for c in given
    ]
    return listing(texts, "\n   ")


def matrices(given: Iterable[StatedMatrix], index: Mapping[str, int]) -> str:
    """A ``list (list (list expr))``."""
    rows = ([listing([expression(entry, index) for entry in row]) for row in matrix.rows] for matrix in given)
    return listing([listing(texts, "\n    ") for texts in rows], "\n   ")


def _common(values: Sequence[Fraction | int]) -> tuple[str, list[str]]:
    """One denominator, and the numerators over it."""
    bottom = lcm(mpz(1), *{mpz(value.denominator) for value in values})
    tops = (bottom // value.denominator * value.numerator for value in values)
    return f"{bottom}%bigN", [f"({top})%bigZ" for top in tops]


def vector(values: Sequence[Fraction]) -> str:
    """A ``list num``."""
    bottom, tops = _common(values)
    return f"(over {bottom} {listing(tops)})"


def _linear(entries: Mapping[str, Fraction | int], index: Mapping[str, int]) -> str:
    names = sorted(entries, key=index.__getitem__)
    bottom, tops = _common([entries[a] for a in names])
    terms = [f"entry {index[a] + 1} {top}" for a, top in zip(names, tops, strict=True)]
    return f"(linear {bottom} {listing(terms)})"


def dual_matrix(given: Sequence[RankOne]) -> str:
    """A ``dual_matrix``."""
    vectors = [listing([f"entry {i + 1} ({mpz(c)})%bigZ" for i, c in u.items()]) for _, u in given]
    rest = listing(vectors, "\n    ")
    return f"(combine {vector([weight for weight, _ in given])}\n   {rest})"


def squares(witness: SquaresWitness, point: Mapping[str, Fraction], index: Mapping[str, int]) -> str:
    """The ``squares`` for a quadratic that is least at `point`."""
    images = [{a: Fraction(1), **rest} for a, rest in witness.basis.items()]
    shifts = [-sum((c * point.get(a, 0) for a, c in u.items()), Fraction(0)) for u in images]
    places = listing([f"{index[a] + 1}%positive" for a in witness.basis])
    linear = listing([_linear(u, index) for u in images], "\n   ")
    factors = [
        f"(frac {mpz(w.numerator)} {mpz(w.denominator)}, {_linear(column, index)})"
        for w, column in witness.factors
    ]
    rest = listing(factors, "\n   ")
    return f"{{| basis := affine {places}\n   {linear}\n   {vector(shifts)};\n  factors := {rest} |}}"
