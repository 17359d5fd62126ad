"""The domain of a problem as written, where the paper's form would lose it.

A constraint without bounds gives no g_i, and terms can cancel once equalities are eliminated, as
log(x) - log(y) does with x = y. What they required of a point must then become a constraint.
"""

from collections.abc import Iterator, Mapping, Sequence

from ...convexity.algebra.structure import alone, components
from ...convexity.bounds.facts import Facts
from ...convexity.bounds.feasible import FeasibleSet
from ...convexity.bounds.images import half_line, is_defined, is_total
from ...convexity.rules import prove
from ...errors import AssumptionError
from ...model.atoms import Call, Power
from ...model.expression import Expr
from ...model.numbers import shorten
from ...model.problem import Problem


def partial_atoms(problem: Problem) -> Iterator[Call | Power]:
    """The functions in the problem that lack a value somewhere, inner ones first."""
    functions = (problem.objective, *(constraint.body for constraint in problem.constraints))
    atoms = dict.fromkeys(atom for f in functions for atom in f.atoms())
    return (atom for atom in atoms if isinstance(atom, Call | Power) and not is_total(atom))


def arguments_left(problem: Problem, eliminated: Mapping[str, Expr]) -> list[tuple[str, Expr]]:
    """Each function that needs an argument of at least 0, with that argument in the remaining variables.

    Raises AssumptionError if an argument becomes a constant at which its function has no value.
    """
    found = []
    for atom in partial_atoms(problem):
        name, argument = shorten(repr(alone(atom))), atom.arguments[0].substitute(eliminated)
        if not argument.variables and not is_defined(atom, Facts().range(argument)):
            raise AssumptionError(f"no point was found at which {name} has a value and the equalities hold")
        if argument.variables and half_line(atom):
            found.append((name, argument))
    return found


def lost_conditions(
    arguments: Sequence[tuple[str, Expr]], objective: Expr, slacks: Sequence[Expr]
) -> list[tuple[str, Expr]]:
    """A concave slack for each of `arguments_left` that these functions no longer keep at or above 0."""
    functions = (objective, *slacks)
    kept = {atom.arguments[0].key for f in functions for atom in f.atoms() if half_line(atom)}
    kept |= {slack.key for slack in slacks if arguments}
    found: list[tuple[str, Expr]] = []
    constraints = [slack >= 0 for slack in slacks] if arguments else []
    feasible = FeasibleSet(objective, constraints)
    for name, argument in arguments:
        if argument.key in kept or any(facts.range(argument).lo >= 0 for facts in feasible.stages()):
            continue
        kept.add(argument.key)
        # Where x·y - z² ≥ 0 is a cone, the root is concave and the argument itself is not.
        for slack in (argument, argument**0.5):
            feasible = FeasibleSet(objective, [*constraints, slack >= 0])
            if all(prove(part, -1, feasible) for part in components(slack)):
                break
        else:
            raise AssumptionError(f"the domain of {name} cannot be written as a concave constraint")
        constraints.append(slack >= 0)
        found.append((name, slack))
    return found
