"""A problem whose functions are not convex as written, as an equal one whose functions are.

Two steps change no feasible point, and no value of the objective at one: `substitution` and `cone_rows`.
A certificate states where they are taken, and `ConvexForm` takes them only if they are sound.
"""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction

from ..algebra.semidefinite import hessian, is_semidefinite
from ..errors import DomainError, Rejected
from ..model.arithmetic import Multiprecision, context
from ..model.constraint import Constraint
from ..model.conversions import from_mpf, to_float
from ..model.evaluation import Evaluator, exact_value
from ..model.expression import ONE, ZERO, Expr, from_atom, total
from ..model.numbers import shorten
from ..model.problem import Problem, fresh
from .algebra.structure import components, partial
from .bounds.feasible import FeasibleSet
from .cone_rows import find_cone, norm_form
from .proof import Obstacle, convex_region, curved_functions
from .rewriting import ConeRow, Rewriting, Vector
from .rules import prove
from .substitution import EXTENTS, Equalities

#: The most variables of a quadratic that is first looked at in floats.
_SCREENED = 1000


def objective_name(problem: Problem) -> str:
    """What a certificate calls the objective."""
    return fresh("objective", {c.name for c in problem.constraints})


class ConvexForm(Rewriting):
    """The target has the same variables. Raises Rejected for a step that is not shown to be sound.

    `substituted` gives the extent of the substitution in each function that has one. `cones` are rows after
    that step. Such a row keeps its name for the cone, and its other side becomes a row of its own.
    """

    def __init__(self, source: Problem, substituted: Mapping[str, str], cones: Mapping[str, ConeRow]) -> None:
        self.substituted, self.cones = substituted, cones
        self._objective, self._equalities = objective_name(source), Equalities(source)
        self._taken = {self._objective, *(c.name for c in source.constraints)}
        for name in [*substituted, *cones]:
            if name not in self._taken or (name == self._objective and name in cones):
                raise Rejected(f"the problem has no constraint {shorten(name)!r}")
        #: By name, what each function lost in its substitution, which is 0 where the equalities hold.
        self._lost: dict[str, Expr] = {}
        #: For each cone whose row has two limits, the name of the other side.
        self._other_sides: dict[str, str] = {}
        self._added: list[Constraint] = []
        objective = self._function(self._objective, source.objective)
        feasible = FeasibleSet(source.objective, source.constraints)
        rows = [self._row(c, source, feasible) for c in source.constraints]
        target = Problem(
            **{source.sense: objective},  # type: ignore[arg-type]
            subject_to=rows + self._added,
            variables=source.variables,
            start=source.start,
            optimum=source.optimum,
            name=source.name,
            file=source.file,
            lines=source.lines,
        )
        super().__init__(source, target)
        # An LP or QP has an exact answer, whose multipliers stay exact.
        self.keeps_multiplier_error = not cones and {source.kind, target.kind} <= {"LP", "QP"}

    @property
    def phrases(self) -> list[str]:
        """What was done, for a report."""
        steps = {"equalities substituted in": self.substituted, "a norm in place of the cone in": self.cones}
        return [f"{step} {shorten(', '.join(names))}" for step, names in steps.items() if names]

    def _add(
        self, name: str, body: Expr, lower: Fraction | None = None, upper: Fraction | None = None
    ) -> str:
        name = fresh(name, self._taken)
        self._taken.add(name)
        self._added.append(Constraint(body, lower, upper, name))
        return name

    def _function(self, name: str, f: Expr) -> Expr:
        if name not in self.substituted:
            return f
        new, atoms = self._equalities.substituted(f, self.substituted[name])
        self._lost[name] = total([f, new.scaled(-ONE)])
        shown = set(new.atoms())
        for k, atom in enumerate(atoms, 1):
            if atom not in shown:
                self._add(f"{name}, domain {k}", from_atom(atom))
        return new

    def _row(self, c: Constraint, source: Problem, feasible: FeasibleSet) -> Constraint:
        if c.name in self.substituted:
            c = Constraint(self._function(c.name, c.body), c.lower, c.upper, c.name, c.line)
        if (cone := self.cones.get(c.name)) is None:
            return c
        if not cone.axis.keys() <= source.index.keys():
            raise Rejected(f"the axis of the cone {shorten(c.name)} names an unknown variable")
        body = norm_form(c, cone, feasible)
        is_lower = cone.side == "lower"
        lower, upper = (None, c.upper) if is_lower else (c.lower, None)
        if (lower, upper) != (None, None):
            self._other_sides[c.name] = self._add(f"{c.name}, other side", c.body, lower, upper)
        if is_lower:
            return Constraint(body, ZERO, None, c.name, c.line)
        return Constraint(body.scaled(-ONE), None, ZERO, c.name, c.line)

    def multipliers(self, y: Vector, x: Vector) -> dict[str, Fraction]:
        """Without a point, as for an infeasible problem, they only say which constraints take part."""
        found = super().multipliers(y, x)
        for name, cone in self.cones.items():
            # On the cone, the gradient of q is 2·k·w times that of w - n. At the apex it is 0.
            if name in found and x and (w := exact_value(cone.w, x)):
                found[name] /= 2 * cone.weight * w
            if name in self._other_sides:
                found[name] = found.get(name, ZERO) + y.get(self._other_sides[name], ZERO)
        if x and self._lost:
            weights = {name: -found.get(name, ZERO) for name in self._lost} | {self._objective: ONE}
            lost = total(f.scaled(weights[name]) for name, f in self._lost.items())
            for name, share in self._shares(lost, x).items():
                found[name] = found.get(name, ZERO) + share
        return found

    def _shares(self, lost: Expr, x: Vector) -> dict[str, Fraction]:
        """The gradient at x of a function that is 0 on the equalities, as a combination of theirs."""
        from ..algebra.echelon import echelon

        rows, slopes = self._equalities.rows, _gradient(lost, x)
        equations = [
            {name: c.body.linear[a] for name, c in rows.items() if a in c.body.linear}
            | {"": slopes.get(a, ZERO)}
            for a in self._equalities.solved
        ]
        return {name: others.get("", ZERO) for name, others in echelon(equations, [*rows, ""]).items()}


def _gradient(f: Expr, x: Vector) -> dict[str, Fraction]:
    """It is exact for the polynomial part. That of the rest is left out where it is not finite."""
    slopes = {a: exact_value(partial(f.polynomial, a), x) for a in f.variables}
    if f.terms:
        bits = max(value.denominator.bit_length() for value in x.values())
        arithmetic, index = Multiprecision(context(bits // 3 + 60)), {a: k for k, a in enumerate(f.variables)}
        with suppress(DomainError):
            point = [arithmetic.number(x[a]) for a in index]
            jet = Evaluator(Expr(terms=f.terms), index, arithmetic).jet(point, hessian=False)
            for k, slope in jet.gradient.items():
                slopes[f.variables[k]] += from_mpf(slope)
    return slopes


class _Search:
    """Finds the steps, one function at a time. It need not be trusted."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.equalities = problem, Equalities(problem)
        self.objective = objective_name(problem)
        self.feasible = FeasibleSet(problem.objective, problem.constraints)
        single = (c.body.linear for c in problem.constraints if c.is_equality and len(c.body.linear) == 1)
        self.fixed = {name for linear in single for name in linear}
        self.substituted: dict[str, str] = {}
        self.cones: dict[str, ConeRow] = {}

    def wrong_part(self, f: Expr, s: int) -> Expr | None:
        """A part of f for which s·f is not shown to be convex."""
        for part in components(f):
            if not (
                is_semidefinite(part.scaled(Fraction(s)))
                if part.is_quadratic
                else prove(part, s, self.feasible)
            ):
                return part
        return None

    def _settles(self, f: Expr, s: int, row: Constraint | None) -> bool:
        """Whether s·f is convex, or else makes the row a cone, which is then noted."""
        if self.wrong_part(f, s) is None:
            return True
        if row is None or row.name in self.cones:
            return False
        side, changed = "upper" if s > 0 else "lower", Constraint(f, row.lower, row.upper, row.name)
        if cone := find_cone(changed, side, self.problem.constraints, self.feasible):
            self.cones[row.name] = cone
        return cone is not None

    def mends(self, f: Expr, s: int, row: Constraint | None) -> bool:
        """Whether s·f needs no step, or one was found."""
        name = self.objective if row is None else row.name
        if name in self.substituted:  # Its other side has been here.
            return self._settles(self.equalities.substituted(f, self.substituted[name])[0], s, row)
        if self.wrong_part(f, s) is None:
            return True
        # A fixed variable may flatten a cone, as z = 0 does x² ≤ y·z, and leave the solver no room.
        if not self.fixed.isdisjoint(f.variables) and self._substitutes(name, f, s, None):
            return True
        return self._settles(f, s, row) or self._substitutes(name, f, s, row)

    def _bends_along_equalities(self, q: Expr, s: int) -> int:
        """In how many directions along the equalities s·q is plainly concave. Floats tell that quickly."""
        import numpy as np

        images = self.equalities.images(Expr(quadratic=q.quadratic))
        free = list(dict.fromkeys(a for u in images.values() for a in u.linear))
        if not free or max(len(images), len(free)) > _SCREENED:
            return 0
        rows = hessian(q)
        H = np.array([[s * to_float(rows[a].get(b, 0)) for b in images] for a in images])
        Z = np.array([[to_float(u.linear.get(a, 0)) for a in free] for u in images.values()])
        with np.errstate(all="ignore"):
            reduced, size = Z.T @ H @ Z, (abs(Z).T @ abs(H) @ abs(Z)).max()
        return int((np.linalg.eigvalsh(reduced) < -1e-9 * size).sum()) if np.isfinite(size) else 0

    def _substitutes(self, name: str, f: Expr, s: int, row: Constraint | None) -> bool:
        for extent in EXTENTS[:1] if f.is_quadratic else EXTENTS:
            with suppress(Rejected):
                allowed = 0 if row is None else 1  # the axis of a cone
                if f.is_quadratic and self._bends_along_equalities(f, s) > allowed:
                    return False
                if self._settles(self.equalities.substituted(f, extent)[0], s, row):
                    self.substituted[name] = extent
                    return True
        return False


def convex_form(problem: Problem) -> ConvexForm | Obstacle:
    """An equal problem that is shown convex as written, or else a function that no step mends."""
    search = _Search(problem)
    for f, s, row in curved_functions(problem):
        # The rules may yet settle another function once they know the cones. They never do a quadratic.
        if not search.mends(f, s, row) and f.is_quadratic:
            return Obstacle(f, search.wrong_part(f, s) or f, s, row)
    try:
        form = ConvexForm(problem, search.substituted, search.cones)
    except Rejected:  # A row's second side was substituted after its first had been found a cone.
        form = ConvexForm(problem, {}, {})
    found = convex_region(form.target)
    return found if isinstance(found, Obstacle) else form
