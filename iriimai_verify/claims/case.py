"""What a claim is checked on: a problem in the paper's form, its premises, and one point."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ..errors import InputError
from ..harmonic import harmonic_constant
from ..method.form import StandardForm, standard_form
from ..model.expression import Expr, as_expr
from ..model.numbers import exact
from ..model.problem import Problem
from .evaluators import is_enclosable


@dataclass(frozen=True, eq=False, kw_only=True)
class Case:
    """A point `x` of a problem, in exact numbers. Claims that share a case share the work done at it.

    `optimum` is b, so that g_0 = objective - b; `x_star` is a feasible point whose objective is b, and
    `lam` a harmonic constant. Without either of these two, the claims that need it are skipped. `t` is
    a step to try besides the claims' own. `origin` is the user's problem that `form` was made from.

    That the functions are convex, that λ is valid and that b is optimal are premises, which one point
    cannot establish: whoever builds a case vouches for them.
    """

    form: StandardForm
    optimum: Expr | Fraction
    x: tuple[Fraction, ...]
    l: Fraction
    lam: Fraction | None = None
    x_star: tuple[Fraction, ...] | None = None
    t: Fraction | None = None
    origin: Problem | None = None

    def __post_init__(self) -> None:
        if as_expr(self.optimum).variables:
            raise InputError("the optimum must be a constant")
        for name in ("x", "x_star", "l", "lam", "t"):
            value = getattr(self, name)
            if value is not None:
                value = tuple(map(exact, value)) if name.startswith("x") else exact(value)
                object.__setattr__(self, name, value)
        if any(point is not None and len(point) != self.form.n for point in (self.x, self.x_star)):
            raise InputError(f"a point needs one value for each of the {self.form.n} variables")
        if self.l <= 0 or (self.lam is not None and self.lam < 1):
            raise InputError("l must be positive, and a harmonic constant at least 1")

    @classmethod
    def from_problem(
        cls, problem: Problem, *, l: object = None, x_star: Sequence[object] | None = None
    ) -> Case:
        """The case at a problem's stated start, with its stated optimum on trust.

        λ is the stated harmonic constant, also on trust, or else the derived one.
        """
        if problem.start is None or problem.optimum is None:
            raise problem.error("a case needs a stated start and optimum")
        if problem.kind == "nonsmooth":
            raise problem.error(
                "a case needs smooth functions: use instance_of, which replaces abs, max and min"
            )
        if x_star is not None and len(x_star) != len(problem.variables):
            raise InputError(f"x_star needs one value for each of the {len(problem.variables)} variables")
        form = standard_form(problem)
        return cls(
            form=form,
            optimum=problem.optimum * problem.sign,
            x=tuple(problem.start[name] for name in form.variables),
            l=exact(form.m + 1 if l is None else l),
            lam=problem.harmonic_constant or harmonic_constant(problem).value,
            x_star=None if x_star is None else tuple(exact(x_star[problem.index[v]]) for v in form.variables),
        )

    def problem(self) -> Problem:
        """The case as a problem that starts at x. Together with l it determines the case, but for x*."""
        if self.origin is not None:
            return self.origin.replace(start=self.form.lift_exactly(self.x))
        return Problem(
            minimize=self.form.objective,
            subject_to=[*self.form.matrices, *(slack >= 0 for slack in self.form.slacks)],
            variables=self.form.variables,
            start=self.x,
            optimum=self.optimum,
            harmonic_constant=self.lam,
        )

    @cached_property
    def is_rigorous(self) -> bool:
        """False if a function is a Python callable, whose rounding errors can only be estimated."""
        return all(map(is_enclosable, (self.form.objective, *self.form.slacks)))

    def __repr__(self) -> str:
        def point(x: Sequence[Fraction] | None) -> str:
            return "None" if x is None else f"({', '.join(map(str, x))})"

        slacks = (f"{slack!r} >= 0" for slack in self.form.slacks)
        constraints = ", ".join([*map(repr, self.form.matrices), *slacks])
        return (
            f"<Case: minimize {self.form.objective!r} subject to {constraints}; optimum {self.optimum} at "
            f"{point(self.x_star)}; λ = {self.lam}, l = {self.l}, x = {point(self.x)}>"
        )
