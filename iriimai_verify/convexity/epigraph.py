"""A smooth relaxation of a problem with abs, max or min.

Each maximum becomes a new variable t, which is at least each of its arguments. A feasible point of the
problem, with each t set to its maximum, is feasible here and has the same objective. So a bound on this
optimum, or infeasibility, holds for the problem as written, and that much is all that a verdict trusts.
Where the problem is convex by the rules, a greater t never helps, and the two optima are equal.

A norm inside another function, as in exp(norm(x, y)), can be lifted in the same way, since the solver
reaches the apex only of a norm that is a term of its own.

Certificates name the variables and constraints that are made here, so those must stay as they are.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ..model.atoms import Atom, Maximum
from ..model.constraint import Constraint, MatrixInequality
from ..model.expression import Expr, from_atom, rebuilt, total, variable
from ..model.meaning.domains import positive
from ..model.problem import Problem, fresh, kinks
from ..turns import exclusive
from .algebra.norms import as_norm
from .proof import Obstacle, convex_region
from .rewriting import DomainFacts, Rewriting


class _Lifted(NamedTuple):
    """All of an `Epigraph` but its source, which a cache must not keep alive."""

    target: Problem
    arguments: dict[str, list[Expr]]
    #: By the name of each constraint u ≥ 0 that comes from the region of convexity, the source's u.
    region: dict[str, Expr]
    #: The names of the constraints that keep a new variable to the values of its maximum.
    ranges: set[str]


_LIFTED: WeakKeyDictionary[Problem, tuple[tuple[object, ...], object, _Lifted | None]] = WeakKeyDictionary()


class Epigraph(Rewriting):
    """The target's variables begin with the source's. If nothing is lifted, the target is the source."""

    def __init__(self, source: Problem, lifted: _Lifted) -> None:
        super().__init__(source, lifted.target)
        #: Each new variable, inner ones first, with the functions of the target that it is no less than.
        self.arguments = lifted.arguments
        self._region, self._ranges = lifted.region, lifted.ranges

    @cached_property
    def implied(self) -> Collection[str]:
        if not self._region:
            return self._ranges
        domain = DomainFacts(self.source)
        return self._ranges | {name for name, u in self._region.items() if not domain.implies(u)}


def _constraint(f: Expr, lower: Fraction | None, upper: Fraction | None, name: str) -> Constraint:
    low, high = (None if bound is None else bound - f.constant for bound in (lower, upper))
    return Constraint(replace(f, constant=Fraction(0)), low, high, name)


def _has_apex(atom: Atom) -> bool:
    return (norm := as_norm(atom)) is not None and norm.least == 0


class _Lifting:
    def __init__(self, problem: Problem, norms: bool, counts: Callable[[Expr], bool]) -> None:
        self.problem, self.norms, self.counts = problem, norms, counts
        self.taken = {c.name for c in problem.constraints}
        self.names: dict[Atom, str] = {}
        self.rows: list[Constraint] = []
        self.arguments: dict[str, list[Expr]] = {}
        self.region: dict[str, Expr] = {}
        self.ranges: set[str] = set()

    def require(
        self, name: str, f: Expr, lower: Fraction | None = None, upper: Fraction | None = None
    ) -> str:
        self.rows.append(_constraint(f, lower, upper, fresh(name, self.taken)))
        return self.rows[-1].name

    def function(self, f: Expr, nested: bool = False) -> Expr:
        """f with a variable for each maximum, and for each norm inside a function other than a maximum."""
        inside = [f] if nested else [u for atom in f.terms for u in atom.arguments]
        if not (kinks(f) or (self.norms and any(_has_apex(atom) for u in inside for atom in u.atoms()))):
            return f
        return total([f.polynomial, *(self._atom(atom, nested).scaled(c) for atom, c in f.terms.items())])

    def _atom(self, atom: Atom, nested: bool) -> Expr:
        if atom in self.names:
            return variable(self.names[atom])
        if isinstance(atom, Maximum) and any(u.variables for u in atom.arguments):
            kind, below = "max", [self.function(u) for u in atom.arguments if self.counts(u)]
        else:
            arguments = [self.function(u, True) for u in atom.arguments]
            same = all(new is old for new, old in zip(arguments, atom.arguments, strict=True))
            f = from_atom(atom) if same else rebuilt(atom, arguments)
            if not (self.norms and nested and _has_apex(atom)):
                return f
            kind, below = "norm", [f]
        name = self.names[atom] = fresh(f"{kind} {len(self.names) + 1}", self.problem.index)
        self.arguments[name] = below
        for k, u in enumerate(below, 1):
            self.require(
                f"{name}, argument {k}", total((variable(name), u.scaled(Fraction(-1)))), Fraction(0)
            )
        return variable(name)

    def result(self, objective: Expr, constraints: list[Constraint]) -> Problem:
        return Problem(
            **{self.problem.sense: objective},  # type: ignore[arg-type]
            subject_to=constraints + self.rows,
            variables=[*self.problem.variables, *self.names.values()],
            name=self.problem.name,
        )


def _lifted(problem: Problem, norms: bool) -> _Lifted | None:
    """An argument may be never the greatest and not convex, as in abs(exp(x)). It then gets no constraint."""
    lifted = _with_arguments(problem, norms, lambda _: True)
    if lifted is None or not isinstance(convex_region(lifted.target), Obstacle):
        return lifted
    from .bounds.feasible import FeasibleSet
    from .rules import prove

    feasible = FeasibleSet(problem.objective, problem.constraints)
    return _with_arguments(problem, norms, lambda u: prove(u, 1, feasible) is not None)


def _with_arguments(problem: Problem, norms: bool, counts: Callable[[Expr], bool]) -> _Lifted | None:
    lifting = _Lifting(problem, norms, counts)
    objective = replace(lifting.function(problem.objective))
    constraints: list[Constraint] = []
    dropped = False
    for c in problem.constraints:
        if isinstance(c, MatrixInequality):
            constraints.append(c)
        elif c.lower is None and c.upper is None and kinks(c.body):
            dropped = True
        else:
            constraints.append(_constraint(lifting.function(c.body), c.lower, c.upper, c.name))
    if not (lifting.names or dropped):
        return None
    region = convex_region(problem)
    if dropped and not isinstance(region, Obstacle):
        # A body that need only have a value need not be convex. The region says where it has one.
        for k, condition in enumerate(region.conditions, 1):
            u = lifting.function(condition.expression)
            if condition.strict:
                lifting.require(f"region {k}", from_atom(positive(u)))
            else:
                lifting.region[lifting.require(f"region {k}", u, Fraction(0))] = condition.expression
    lifted = lifting.result(objective, constraints)
    if isinstance(convex_region(lifted), Obstacle):
        # A function of t may be convex only over the values that the maximum takes.
        from .bounds.feasible import FeasibleSet

        facts = FeasibleSet(problem.objective, problem.constraints).combined
        for atom, name in lifting.names.items():
            values = facts.range(from_atom(atom))
            lower, upper = (end if isinstance(end, Fraction) else None for end in (values.lo, values.hi))
            lifting.ranges.add(lifting.require(f"{name}, range", variable(name), lower, upper))
        lifted = lifting.result(objective, constraints)
    return _Lifted(lifted, lifting.arguments, lifting.region, lifting.ranges)


@exclusive()
def epigraph(problem: Problem, *, norms: bool = False) -> Epigraph:
    """The relaxation of a problem. With `norms`, those inside other functions are lifted too."""
    parts = problem.objective, problem.constraints
    state = norms, problem.sense, *map(id, parts)  # the parts are kept too, so that their ids stay theirs
    if problem not in _LIFTED or _LIFTED[problem][0] != state:
        may_lift = problem.kind == "nonsmooth" or (norms and problem.kind == "smooth")
        _LIFTED[problem] = state, parts, _lifted(problem, norms) if may_lift else None
    return Epigraph(problem, _LIFTED[problem][2] or _Lifted(problem, {}, {}, set()))
