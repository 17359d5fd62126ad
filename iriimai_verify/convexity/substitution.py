"""A function as it is where the linear equalities hold, with some variables replaced by the others."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from ..errors import InputError, Rejected
from ..model.atoms import Atom, Call, Power
from ..model.constraint import Constraint
from ..model.expression import Expr, total, variable
from ..model.numbers import shorten
from ..model.problem import Problem
from .bounds.images import is_total
from .proof import custom_names

#: In which terms the variables are replaced.
EXTENTS = ("quadratic", "all")
#: The most entries of the equalities' matrix, and the most products that one substitution may take.
_MOST_ENTRIES, _MOST_PRODUCTS = 250_000, 2_000_000
#: A product of numbers that are k times this long counts as k² products.
_SHORT_BITS = 500


class Equalities:
    """A problem's equalities, solved for the earliest variables that they allow."""

    def __init__(self, problem: Problem) -> None:
        self._index = problem.index
        self._holding: dict[str, list[Constraint]] = defaultdict(list)
        for c in problem.constraints:
            for name in c.body.linear if c.is_equality else ():
                self._holding[name].append(c)
        #: The equalities that have been solved so far, and what they give for each of their pivots.
        self.rows: dict[str, Constraint] = {}
        self.solved: dict[str, Expr] = {}

    def _solve_around(self, names: Iterable[str]) -> None:
        """Solve the equalities that a chain of shared variables ties to these. Others cannot matter."""
        from ..algebra.echelon import echelon

        rows: dict[str, Constraint] = {}
        waiting, seen = list(names), set[str]()
        while waiting:
            if (name := waiting.pop()) not in seen:
                seen.add(name)
                new = [c for c in self._holding[name] if c.name not in rows and c.name not in self.rows]
                rows |= {c.name: c for c in new}
                waiting += [other for c in new for other in c.body.linear]
        if len(rows) * len(seen) > _MOST_ENTRIES:
            raise Rejected("the equalities are too many to be solved")
        sides = [{**c.body.linear, "": c.body.constant - Fraction(c.lower or 0)} for c in rows.values()]
        reduced = echelon(sides, [*sorted(seen, key=self._index.__getitem__), ""]) if rows else {}
        if "" in reduced:
            raise Rejected("the equalities contradict each other")
        self.rows |= rows
        for pivot, others in reduced.items():
            self.solved[pivot] = Expr(-others.pop("", Fraction(0)), {a: -c for a, c in others.items()})

    def images(self, f: Expr) -> dict[str, Expr]:
        """What each variable of f is replaced by, which may be itself."""
        self._solve_around(f.variables)
        return {a: self.solved.get(a, variable(a)) for a in f.variables}

    def substituted(self, f: Expr, extent: str) -> tuple[Expr, list[Atom]]:
        """f where the equalities hold, and atoms that have values there just where those of f have.

        The atoms keep what may cancel, as log(x) - log(y) does for x = y.
        """
        if extent not in EXTENTS:
            raise Rejected(f"the extent of a substitution is 'quadratic' or 'all', not {shorten(extent)!r}")
        part = Expr(quadratic=f.quadratic, terms=f.terms if extent == "all" else {})
        if custom_names(part):
            raise Rejected("nothing is known of the domain of a Python function")
        images = [u.linear.values() for u in self.images(part).values()]
        bits = max((c.denominator.bit_length() for image in images for c in image), default=0)
        products = sum(map(len, images)) * max(map(len, images), default=0)
        if products * (1 + bits // _SHORT_BITS) ** 2 > _MOST_PRODUCTS:
            raise Rejected("the equalities make the function too long")
        try:
            kept: list[Atom] = [
                replace(atom, arguments=(atom.arguments[0].substitute(self.solved),))
                for atom in part.atoms()
                if isinstance(atom, Call | Power) and not is_total(atom)
            ]
            new = part.substitute(self.solved)
        except InputError as error:
            raise Rejected(f"where the equalities hold, {error.cause}") from None
        return total([f, part.scaled(Fraction(-1)), new]), kept
