"""Optima at infinity: a direction along which nothing gets worse, and terms level off or matrices grow.

With those terms at their asymptotes, and those matrices on a face, the problem has the same infimum, and as a
rule attains it. Its multipliers certify the bound, and its optimum, moved far enough along the direction, is
a feasible point.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from ....certificate.asymptotes import Asymptotes
from ....certificate.attainment import are_needed, gains
from ....certificate.duality import dual_bound
from ....certificate.sides import domain_constraints
from ....certificate.values import Point, Rejected
from ....convexity.algebra.norms import as_norm
from ....errors import DomainError, InputError
from ....model.atoms import Atom, Power
from ....model.constraint import Constraint, MatrixInequality
from ....model.expression import ONE
from ....model.problem import Problem
from ....turns import precision
from ...engine.loop import Stop
from ...semidefinite.faces import DualFaces
from ..descent.path import Descent
from .bounds import Bounds, Vector
from .dual import DualProof, prove
from .primal import named
from .rays import Rays


def _may_level_off(atom: Atom) -> bool:
    if isinstance(atom, Power):
        return atom.exponent < 0 or (atom.exponent < 1 and not atom.arguments[0].is_affine)
    return atom.function is not None and any(map(atom.function.asymptote, (-1, 1)))


class Infinity:
    """Looks for such a direction among those that `rays` proposes."""

    def __init__(self, bounds: Bounds, rays: Rays) -> None:
        self.bounds, self.rays, self.aside = bounds, rays, rays.aside
        self.problem, self.monitor = bounds.problem, rays.monitor
        #: Each direction seen so far along which nothing gets worse, with what gets better.
        self._found: list[tuple[Vector, set[str | None]]] = []
        self._seen: set[tuple[Fraction, ...]] = set()
        self._tried: set[object] = set()
        self._levelling = [a for f in rays.form.expressions for a in f.atoms() if _may_level_off(a)]
        #: Whether a term other than a norm may level off, or a matrix grow.
        self.has_tails = bool(rays.form.matrices) or not all(map(as_norm, self._levelling))

    def _directions(self, descent: Descent) -> Iterator[tuple[Vector, set[str | None]]]:
        yield from list(self._found)
        if not (self._levelling or self.has_tails):
            return
        for proposed in self.rays.level_directions(descent):
            v = {name: entry for name, entry in named(self.problem, proposed).items() if entry}
            if v and (key := tuple(proposed)) not in self._seen:
                self._seen.add(key)
                if (better := gains(self.problem, v)) is not None:
                    self._found.append((v, better))
                    yield v, better

    def closes(self, descent: Descent, *, objective_only: bool = False) -> bool:
        """Try to close the bounds by asymptotes; if `objective_only`, only where the objective improves."""
        for v, better in self._directions(descent):
            if None in better or not objective_only or self.rays.form.matrices:
                with suppress(InputError, DomainError, Rejected):
                    self._level_off(v)
                if self.bounds.closed:
                    return True
        return False

    def _level_off(self, v: Vector) -> None:
        problem, bounds = self.problem, self.bounds
        direction = Point(v, problem.index, "asymptote")
        along, faces = Asymptotes(problem, direction), DualFaces(problem.matrix_inequalities, direction)

        def lowered(c: Constraint) -> Constraint:
            if isinstance(c, MatrixInequality):
                return faces.restricted(c)
            if (c.lower is None) == (c.upper is None):
                return c
            sign = ONE if c.lower is None else -ONE
            return Constraint(along.lowered(c.body.scaled(sign)).scaled(sign), c.lower, c.upper, c.name)

        objective = along.lowered(problem.minimand).scaled(problem.sign * ONE)
        constraints = list(map(lowered, problem.constraints))
        key = objective.key, *(c.body.key for c in constraints)
        lowers = key != (problem.objective.key, *(c.body.key for c in problem.constraints))
        if (tried := (key, repr(faces.bases))) in self._tried or not (lowers or faces.bases):
            return
        self._tried.add(tried)
        constraints += [c for c, _ in domain_constraints(problem).values()]
        limit = Problem(subject_to=constraints, variables=problem.variables, **{problem.sense: objective})  # type: ignore[arg-type]
        found = self.aside(limit)
        near, proof = found.best, found.verdict if found.says("optimal") else found.proof
        if not (found.closed and near and proof) or proof.asymptote is not None:
            return
        bits = max(proof.bits or 0, 4 * bounds.digits + 200)
        proof = replace(proof, lower=None, upper=None, exact=None, point=proof.point or near, bits=bits)
        proof = replace(faces.carried(proof), asymptote=v if lowers else None)
        with precision(bits):
            lower = dual_bound(problem, proof, found.lower)
        if (reach := self._go_far(near, v, lower, bits)) is None:
            return
        self.monitor.add(
            "the asymptotes of terms that level off" if lowers else "a face of the dual matrices"
        )
        # Terms that simply vanish need no more than version 1 of the certificate.
        if lowers and objective.polynomial.key == problem.objective.polynomial.key and proof.point:
            far = {name: value + reach * v.get(name, 0) for name, value in proof.point.items()}
            draft = replace(proof, x=None, point=far, negligible=bounds.tolerance, asymptote=None)
            bounds.offer_proof(prove(problem, draft, bounds.tolerance / 2**30, self.monitor))
        if not bounds.closed:
            bounds.offer_proof(DualProof(proof, lower))

    def _go_far(self, near: Vector, v: Vector, lower: Fraction, bits: int) -> int | None:
        """Offer points ever farther along v from near the limit's optimum, and tell how far was enough."""
        bounds, start = self.bounds, named(self.problem, self.rays.x)
        # A row that the limit's optimum meets exactly needs a little room for what is left of its terms.
        scale = max(ONE, *(abs(value - near[name]) for name, value in start.items()))
        shares = [Fraction(0), *(bounds.tolerance / 10**k / 2 ** int(scale).bit_length() for k in (6, 30))]
        reach = 64
        while reach.bit_length() < 1000 * (bounds.digits + 10):
            self.monitor.poll("following an asymptote")
            for share in shares:
                x = {a: value + share * (start[a] - value) + reach * v.get(a, 0) for a, value in near.items()}
                if bounds.offer_point(x, bits + 2 * reach.bit_length()):
                    if bounds.closes(lower):
                        return reach
                    if not share:
                        break
            reach *= 4 if reach < 2**20 else reach
        return None

    def never_attained(self, descent: Descent) -> bool:
        """Whether some direction shows that no feasible point is optimal."""
        for _, better in self._directions(descent):
            if None in better or (better and self._are_needed(better)):
                return True
        return False

    def _are_needed(self, names: set[str | None]) -> bool:
        """Whether the optimum is certainly better without those constraints."""
        form, lower = self.rays.form, self.bounds.lower
        if lower is None or abs(lower) > 10**300:
            return False
        rest = replace(form, rows=tuple(row for row in form.rows if row.name not in names))
        level = float(lower - form.objective.constant)
        goal = level - 1e-9 * (1 + abs(level))
        descent = Descent(rest, self.rays.x, self.monitor.aside(), "descent", goal=goal)
        if descent.to(30) is Stop.REACHED:
            with precision(128 + form.guard_bits), suppress(Rejected, DomainError):
                return are_needed(self.problem, names, named(self.problem, descent.x), lower)
        return False
