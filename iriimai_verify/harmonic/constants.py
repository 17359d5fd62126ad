"""Harmonic constants: λ with ∇²f(x) ≤ λ·∇²f(y) for all x and y (Definition 2.1).

If L ≤ ∇²f ≤ U on a set and U ≤ λ·L, then λ is a harmonic constant there. A sum has the largest
of the constants of its terms.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from ..algebra.echelon import independent
from ..algebra.equalities import eliminate
from ..algebra.semidefinite import Matrix, blocks, combination, is_semidefinite, negative_direction
from ..convexity.algebra.structure import components
from ..convexity.bounds.facts import Facts
from ..convexity.bounds.feasible import FeasibleSet
from ..convexity.proof import curved_functions, custom_names
from ..convexity.rules import Analysis
from ..diagnosis.refusal import title
from ..errors import InputError
from ..model.atoms import Custom
from ..model.constraint import Constraint
from ..model.expression import ONE, Expr
from ..model.numbers import shorten, to_digits
from ..model.problem import Problem
from ..turns import exclusive
from .bounds import Bounds, hessian_bounds, plain_bounds

#: The significant digits to which a constant is rounded up, unless it is a simple fraction.
_DIGITS = 6


@dataclass(frozen=True)
class Harmonic:
    """A certified harmonic constant, or the reason that none was derived.

    If `everywhere` is false, `value` holds on the feasible set, which is all that the paper's proof
    uses, but perhaps not on all of Rⁿ. It is certified only if `assumed` is empty: that names the Python
    functions whose constants are their author's word.
    """

    value: Fraction | None
    everywhere: bool = False
    reason: str = ""
    assumed: tuple[str, ...] = ()


class _NoConstant(Exception):
    """Carries the reason."""


class _NotBounded(_NoConstant):
    """The bounds on the Hessian were too weak, so there may be a constant all the same."""

    def __init__(self, cause: str, f: Expr, facts: Facts) -> None:
        loose = [shorten(a, 20) for a in f.variables if not facts.of_variable(a).is_bounded]
        hint = f"; try bounds on {', '.join(loose[:5])}" if loose else ""
        super().__init__(f"{cause}{hint}. If you know a harmonic constant, state it as harmonic_constant")


@exclusive()
def harmonic_constant(problem: Problem) -> Harmonic:
    """A constant common to the objective and the constraints (Assumption 2.2).

    Where a function has a constant on all of Rⁿ, that one is used. As a last resort the equalities are
    eliminated, so that only the curvature along them counts.
    """
    functions = [(f.scaled(Fraction(s)), f, constraint) for f, s, constraint in curved_functions(problem)]
    found = _common(functions, problem.objective, problem.constraints)
    if found.value is not None or not any(c.is_equality for c in problem.constraints):
        return found
    solved = eliminate(c for c in problem.constraints if c.is_equality)
    if isinstance(solved, Constraint):
        return found
    try:
        constraints = [Constraint(c.body.substitute(solved), c.lower, c.upper) for c in problem.constraints]
        functions = [(convex.substitute(solved), written, c) for convex, written, c in functions]
        along = _common(functions, problem.objective.substitute(solved), constraints)
    except InputError:  # No point is feasible.
        return found
    return found if along.value is None else replace(along, everywhere=False)


@exclusive()
def harmonic_constant_of(f: Expr, subject_to: Iterable[Constraint] = ()) -> Harmonic:
    """A constant for one convex function, on Rⁿ if possible and else where the constraints hold."""
    found = _common([(f, f, None)], f, list(subject_to))
    return replace(found, reason=found.reason.replace("the objective", "the function", 1))


def _common(
    functions: list[tuple[Expr, Expr, Constraint | None]], objective: Expr, constraints: Sequence[Constraint]
) -> Harmonic:
    value, everywhere, feasible = ONE, True, FeasibleSet(objective, constraints)
    assumed: list[str] = []
    for convex, written, constraint in functions:
        assumed += custom_names(convex)
        for part in components(convex):
            try:
                value = max(value, _constant(part, Facts()))
            except _NoConstant:
                try:
                    value, everywhere = max(value, _on_the_set(part, feasible, constraints)), False
                except _NoConstant as why:
                    return Harmonic(None, reason=f"in {title(written, constraint)}, {why}")
    return Harmonic(_rounded_up(value), everywhere, assumed=tuple(dict.fromkeys(assumed)))


def _on_the_set(f: Expr, feasible: FeasibleSet, constraints: Sequence[Constraint]) -> Fraction:
    """The cheap rules first, and then the costly ones."""
    try:
        return _constant(f, feasible.combined)
    except _NotBounded as why:
        from .subdivision import subdivided_constant
        from .tangents import tightened

        narrower = tightened(f, feasible.functions[0], constraints)
        feasible, found = narrower or feasible, []
        untried = [plain_bounds, hessian_bounds] if narrower else [hessian_bounds]
        for bounds in untried:
            with suppress(_NoConstant):
                found.append(_constant(f, feasible.combined, bounds))
        # In two variables subdivision is quick, and often much the tighter.
        if (not found or len(f.variables) <= 2) and (value := subdivided_constant(f, feasible)):
            found.append(value)
        if not found:
            raise why
        return min(found)


def _rounded_up(value: Fraction) -> Fraction:
    return value if value.denominator <= 10**_DIGITS else to_digits(value, _DIGITS, "up")


def _constant(f: Expr, facts: Facts, bounds: Callable[[Analysis, Expr], Bounds] = plain_bounds) -> Fraction:
    if f.is_quadratic:
        if not is_semidefinite(f):
            raise _NoConstant("the quadratic terms bend the wrong way")
        return ONE
    analysis = Analysis(facts)
    if analysis.undefined_atom(f) is not None:
        raise _NoConstant("the domain was not shown to be convex")
    stated = [_stated(atom, c, analysis) for atom, c in f.terms.items() if isinstance(atom, Custom)]
    if stated:
        others = {atom: c for atom, c in f.terms.items() if not isinstance(atom, Custom)}
        rest = components(Expr(quadratic=f.quadratic, terms=others))
        return max(stated + [_constant(part, facts, bounds) for part in rest])
    lower, upper = bounds(analysis, f)
    if upper is None:
        raise _NotBounded(f"no upper bound on the curvature of {shorten(repr(f))} was found", f, facts)
    ratio = None if lower is None or negative_direction(lower) else least_ratio(upper, lower)
    if ratio is None:
        raise _NotBounded(f"the curvature of {shorten(repr(f))} could not be bounded away from 0", f, facts)
    return ratio


def _stated(atom: Custom, c: Fraction, analysis: Analysis) -> Fraction:
    if not analysis.atom_bends(atom, 1 if c > 0 else -1):
        raise _NoConstant(f"{atom.name} was not shown to be convex in its place")
    if atom.harmonic_constant is None:
        raise _NoConstant(f"{atom.name} is a Python function with no stated harmonic constant")
    return atom.harmonic_constant


def least_ratio(upper: Matrix, lower: Matrix) -> Fraction | None:
    """For 0 ≤ lower ≤ upper, nearly the least λ ≥ 1 with upper ≤ λ·lower; None if there is none."""
    if upper.keys() != lower.keys() or negative_direction(combination([(1, upper), (-1, lower)])):
        return None
    result = ONE
    # With absolute values no entry cancels, so these blocks are blocks of both matrices.
    sizes = [{a: {b: abs(c) for b, c in row.items()} for a, row in m.items()} for m in (upper, lower)]
    for block in blocks(combination((1, size) for size in sizes)):
        ratio = _block_ratio({a: upper[a] for a in block}, {a: lower[a] for a in block})
        if ratio is None:
            return None
        result = max(result, ratio)
    return result


#: The search for a constant ends here: a larger one says nothing, and its digits cost time.
_LARGEST = 10**1000


def _block_ratio(upper: Matrix, lower: Matrix) -> Fraction | None:
    def holds(ratio: Fraction) -> bool:
        return negative_direction(combination([(ratio, lower), (-1, upper)])) is None

    low = max(upper[a][a] / lower[a][a] for a in lower)
    if holds(low):
        return low
    names = independent(lower)
    if len(names) < len(lower) and len(independent(upper)) > len(names):
        return None
    if (estimate := _estimate(upper, lower, names)) is not None:
        simple, above = estimate.limit_denominator(1000), _rounded_up(estimate * (1 + Fraction(1, 10**9)))
        if abs(simple - estimate) < estimate / 10**9 and holds(simple):
            return simple
        if holds(above):
            return above
    high = Fraction(2 * int(low) + 2)  # A whole number, since squaring would double a denominator too.
    while not holds(high):
        if high > _LARGEST:
            return None
        low, high = high, high * high
    while high > low * Fraction(1001, 1000):
        octaves = int(high / low).bit_length() // 2
        middle = low * 2**octaves if octaves > 1 else (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def _estimate(upper: Matrix, lower: Matrix, names: list[str]) -> Fraction | None:
    """The greatest generalised eigenvalue in floats, if they can tell."""
    from scipy.linalg import eigh

    try:
        pencil = [[[float(m[a].get(b, 0)) for b in names] for a in names] for m in (upper, lower)]
        return Fraction(float(eigh(*pencil, eigvals_only=True)[-1]))
    except (OverflowError, ValueError):  # which covers LinAlgError
        return None
