"""Linear equalities, solved exactly for some of their variables."""

from collections.abc import Iterable
from fractions import Fraction

from ..model.constraint import Constraint
from ..model.expression import Expr, total, variable


def eliminate(equalities: Iterable[Constraint]) -> dict[str, Expr] | Constraint:
    """Some variables as affine functions of the others, or the first equality that contradicts the rest."""
    solved: dict[str, Expr] = {}
    for constraint in equalities:
        row = total((constraint.body, -Fraction(constraint.lower or 0))).substitute(solved)
        if row.is_number:
            if row.constant:
                return constraint
            continue
        name, pivot = max(row.linear.items(), key=lambda item: abs(item[1]))
        image = total((variable(name), row.scaled(-1 / pivot)))
        solved = {other: known.substitute({name: image}) for other, known in solved.items()}
        solved[name] = image
    return solved
