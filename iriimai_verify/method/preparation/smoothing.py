"""The paper's functions are smooth.

So each abs, max or min becomes a variable with its own constraints, and a bound on a norm is squared.
"""

from collections.abc import Collection
from fractions import Fraction

from ...convexity.algebra.norms import as_norm
from ...convexity.epigraph import Epigraph, epigraph
from ...convexity.rewriting import Rewriting, Vector
from ...model.constraint import Constraint
from ...model.conversions import from_mpf
from ...model.expression import Expr
from ...model.numbers import shorten
from ...model.problem import Problem
from ..form import StandardForm, slacks_of
from .phase_one import values_at


def _squared(c: Constraint) -> Constraint:
    """q ≤ r² in place of √q ≤ r for a sum of squares q; any other constraint as it is."""
    weight, atom = c.body.single_term() or (Fraction(1), None)
    bound, other = (c.upper, c.lower) if weight > 0 else (c.lower, c.upper)
    if not (atom and as_norm(atom)) or bound is None or other is not None:
        return c
    q, radius = atom.arguments[0], bound / weight
    if not (radius > 0 and q.is_quadratic):
        return c
    return Constraint(Expr(linear=q.linear, quadratic=q.quadratic), None, radius**2 - q.constant, c.name)


class Smoothing(Rewriting):
    """The target is smooth, with the source's optimum and stated premises. A smooth source is its target."""

    keeps_multiplier_error = False

    def __init__(self, source: Problem) -> None:
        self.lifting = epigraph(source)
        target = self.lifting.target
        rows = list(map(_squared, target.constraints))
        #: Each constraint on a norm, with its square.
        self.squares = [(c, row) for c, row in zip(target.constraints, rows, strict=True) if row is not c]
        if self.squares or self.lifting.arguments:
            target = target.replace(
                subject_to=rows,
                start=None if source.start is None else _lifted_start(self.lifting, source.start),
                optimum=source.optimum,
                harmonic_constant=source.harmonic_constant,
            )
        else:
            target = source
        super().__init__(source, target)

    @property
    def implied(self) -> Collection[str]:
        return self.lifting.implied

    def multipliers(self, y: Vector, x: Vector) -> dict[str, Fraction]:
        """A limit b on w·√q is the limit (b/w)² on q, which moves 2b/w² times as fast."""
        found = dict(y)
        for c, _ in self.squares:
            (weight,), bound = c.body.terms.values(), c.upper if c.lower is None else c.lower
            if c.name in y and bound is not None:
                found[c.name] = y[c.name] * 2 * bound / weight**2
        return self.lifting.multipliers(found, x)

    @property
    def phrases(self) -> tuple[str, ...]:
        """One for each new variable and each squared constraint."""
        phrases = []
        for name, arguments in self.lifting.arguments.items():
            maximum = shorten(f"max({', '.join(map(repr, arguments))})", 100)
            phrases.append(f"the variable `{name}` stands for {maximum}, and is at least each argument")
        phrases += [f"{shorten(repr(square))} stands for {shorten(repr(c))}" for c, square in self.squares]
        return tuple(phrases)


def _lifted_start(lifting: Epigraph, start: dict[str, Fraction]) -> dict[str, Fraction]:
    """The start with each new variable just above its maximum: strictly feasible if the start is."""
    lifted, maxima = lifting.target, lifting.arguments
    slacks = [slack for c in lifted.constraints if not c.is_equality for slack in slacks_of(c)]
    form = StandardForm(lifted.variables, lifted.minimand, tuple(slacks))
    for places in (0, 1, 2, 4, 8, 16, 32, 64, 128, 256):
        point, unit = start | dict.fromkeys(maxima, Fraction(0)), Fraction(1, 10**places)
        for name, arguments in maxima.items():
            value = max(values_at(form, arguments, tuple(point.values()), places + 20))
            point[name] = (round(from_mpf(value) / unit) + 1) * unit if value > float("-inf") else unit
        if min(values_at(form, slacks, tuple(point.values()), places + 20)) > 0:
            break
    return point
