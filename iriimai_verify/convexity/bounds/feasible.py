"""What is known about a feasible set, in stages of rising cost. Each is imported when its turn comes."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from math import inf

from ...model.constraint import Constraint
from ...model.expression import Expr, variable
from ...model.interval import Interval
from ...model.problem import Problem
from .facts import Facts
from .images import half_line


class FeasibleSet:
    """The points where f and the constraints' functions are defined, and the constraints hold."""

    def __init__(self, f: Expr, constraints: Iterable[Constraint]) -> None:
        constraints = list(constraints)
        self.statements = [
            (c.body, Interval(-inf if c.lower is None else c.lower, inf if c.upper is None else c.upper))
            for c in constraints
            if c.lower is not None or c.upper is not None
        ]
        self.functions = [f, *(c.body for c in constraints)]

    @cached_property
    def domains(self) -> Facts:
        """What follows from the functions being defined."""
        facts = Facts()
        for f in self.functions:
            facts.learn_domain(f)
        return facts

    @cached_property
    def stated(self) -> Facts:
        """The domains, and each constraint as it stands."""
        facts = Facts(self.domains)
        for body, values in self.statements:
            facts.learn(body, values)
        return facts

    def _propagate(self, facts: Facts) -> None:
        from .propagation import propagate

        atoms = (atom for f in self.functions for atom in f.atoms())
        domains = [(atom.arguments[0], domain) for atom in atoms if (domain := half_line(atom))]
        propagate(facts, domains + self.statements)

    @cached_property
    def propagated(self) -> Facts:
        """Also what each constraint implies, given the bounds that the others imply."""
        facts = Facts(self.stated)
        self._propagate(facts)
        return facts

    @cached_property
    def combined(self) -> Facts:
        """Also what the linear inequalities imply together."""
        from .polyhedron import CombinedFacts

        facts = Facts(self.propagated)
        search = CombinedFacts(facts)
        found = False
        for name in dict.fromkeys(name for body, _ in self.statements for name in body.variables):
            for x in (variable(name), -variable(name)):
                if facts.range(x).hi == inf and (bound := search.greatest(x)) != inf:
                    facts.learn(x, Interval(hi=bound))
                    found = True
        if found:
            self._propagate(facts)
        return CombinedFacts(facts)

    def stages(self) -> Iterator[Facts]:
        """The facts of each stage that adds something, worked out when their turn comes."""
        yield self.domains
        if self.stated.adds_to(self.domains):
            yield self.stated
        if self.propagated.adds_to(self.stated):
            yield self.propagated
        if any(len(a.linear) > 1 for a, _ in self.propagated.inequalities()):
            yield self.combined


def bounding_box(problem: Problem) -> dict[str, Interval]:
    """For each variable, an interval that certainly holds its value at every feasible point.

    An infinite end means that no bound was found, not that there is none.
    """
    facts = FeasibleSet(problem.objective, problem.constraints).combined
    return {name: facts.of_variable(name) for name in problem.variables}
