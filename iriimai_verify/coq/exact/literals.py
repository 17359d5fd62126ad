"""Terms, conditions and witnesses as the data that the checker reads."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from gmpy2 import lcm, mpz

from ..sparse_data import listing
from ..terms import Condition, Term, numeral
from .squares import Squares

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


def expression(term: Term, lifted: Mapping[Term, int] | None = None) -> str:
    """The ``expr`` whose value is the term, with a variable in place of each term that is `lifted`."""
    if term.op == "number":
        return _number(term.value)
    if term.op == "variable":
        return f"(Var {term.value + 1})"
    if lifted and term.op.startswith("R") and term in lifted:
        return f"(Var {lifted[term] + 1})"
    first, *rest = (expression(argument, lifted) for argument in term.args)
    if term.op == "^":
        return f"(Pow {first} {term.value})"
    head = f"({_CONSTRUCTORS[term.op]} "
    return head * len(rest) + first + "".join(f" {part})" for part in rest) if rest else f"{head}{first})"


def conditions(given: Iterable[Condition], lifted: Mapping[Term, int] | None = None) -> str:
    """A ``list condition``."""
    sides = ((_RELATIONS[c.relation], expression(c.left, lifted), expression(c.right, lifted)) for c in given)
    return listing([" ".join(parts) for parts in sides], "\n   ")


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


def squares(witness: Squares, point: Mapping[str, Fraction], index: Mapping[str, int]) -> str:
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
