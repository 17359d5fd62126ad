"""Lemma 2.2, constructively: a harmonically convex function is uniformly convex plus linear."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ..algebra.echelon import echelon
from ..errors import InputError
from ..model.atoms import Atom, Product
from ..model.expression import Expr, total


@dataclass(frozen=True, eq=False)
class Decomposition:
    """f(Ax) = f1(x') + f2(x''), exactly, where x' is `curved` and x'' is `flat`.

    The new coordinates keep the names of the old ones. The rows and columns of A follow `variables`, and
    its determinant is 1.
    """

    variables: tuple[str, ...]
    A: tuple[tuple[Fraction, ...], ...]
    curved: tuple[str, ...]
    flat: tuple[str, ...]
    f1: Expr
    f2: Expr


def _multiple(atom: Atom) -> tuple[Expr, Expr] | None:
    """(constant, u) if the atom is an irrational constant times u, as in log(2)·x."""
    varying = [argument for argument in atom.arguments if argument.variables]
    if not isinstance(atom, Product) or len(varying) != 1:
        return None
    constant = Expr(Fraction(1))
    for argument in atom.arguments:
        constant = constant if argument.variables else constant * argument
    return constant, varying[0]


def _bending_forms(f: Expr, *, nested: bool = False) -> Iterator[Mapping[str, Fraction]]:
    """Linear forms such that f is linear along every direction on which they all vanish."""
    if nested and f.linear:
        yield f.linear
    rows: dict[str, dict[str, Fraction]] = {}
    for (a, b), c in f.quadratic.items():
        rows.setdefault(a, {})[b] = rows.setdefault(b, {})[a] = 2 * c if a == b else c
    yield from rows.values()
    for atom in f.terms:
        for argument in atom.arguments:
            yield from _bending_forms(argument, nested=nested or _multiple(atom) is None)


def _linear_part(f: Expr) -> Expr:
    multiples = [(c, found) for atom, c in f.terms.items() if (found := _multiple(atom))]
    return total([Expr(linear=f.linear), *(c * constant * _linear_part(u) for c, (constant, u) in multiples)])


def split(f: Expr, variables: Sequence[str]) -> Decomposition:
    """The decomposition by the form of f alone. f1 is uniformly convex if f is harmonically convex."""
    solved = echelon(list(_bending_forms(f)), variables)
    curved, flat = tuple(solved), tuple(name for name in variables if name not in solved)
    along_flat = {a: Expr(linear={b: -c for b, c in row.items()}) for a, row in solved.items()}
    matrix = tuple(
        tuple(Fraction(a == b) - solved.get(a, {}).get(b, 0) for b in variables) for a in variables
    )
    f1 = f.substitute(dict.fromkeys(flat, Expr()))
    f2 = _linear_part(f).substitute(along_flat)
    return Decomposition(tuple(variables), matrix, curved, flat, f1, f2)


def decompose(f: Expr, variables: Sequence[str] | None = None) -> Decomposition:
    """A, f1 and f2 of Lemma 2.2, for a function that is harmonically convex on all of Rⁿ.

    InputError is raised unless f is shown to be, and f1 is shown to curve in every direction.
    """
    from ..harmonic import harmonic_constant_of, is_strictly_convex
    from ..model.problem import Problem

    names = f.variables if variables is None else tuple(variables)
    if len(set(names)) != len(names) or not set(f.variables) <= set(names):
        raise InputError("variables must name each variable of the function, once")
    harmonic = harmonic_constant_of(f)
    if harmonic.value is None:
        raise InputError(f"the function is not shown to be harmonically convex: {harmonic.reason}")
    parts = split(f, names)
    if parts.curved and not is_strictly_convex(parts.f1, Problem(minimize=parts.f1, variables=parts.curved)):
        raise InputError("the function is flat in a direction that its form does not show: simplify it first")
    return parts
