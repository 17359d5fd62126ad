"""Multipliers that are the shadow prices of the user's own constraints.

A solver works with more rows than the user wrote. Some only say where the functions have values, and a
multiplier on one of those is nobody's price. Others are *implied*: s ≥ 0, which makes s³ convex, may follow
from s ≥ t and t = 0. Such a row would move with the limits that imply it, so its multiplier is theirs.

To find their shares, the problem is solved again without the implied rows. Each term that needed them to be
convex gives way to its tangent plane at the optimum, which leaves the optimality conditions there as they
were.
"""

from collections.abc import Callable, Collection
from dataclasses import fields, replace
from fractions import Fraction

from ..certificate import Certificate, check
from ..certificate.sides import domain_constraints
from ..convexity.rewriting import DomainFacts, Rewriting, Vector
from ..diagnosis import require_convex
from ..errors import DomainError, InputError
from ..model.arithmetic import Multiprecision, context
from ..model.constraint import Constraint
from ..model.conversions import from_mpf
from ..model.evaluation import Evaluator
from ..model.expression import ZERO, Expr, multiply, total
from ..model.problem import Problem
from .dual_matrices import matrix_multipliers
from .result import Finding

#: The fields of a certificate that neither correct its multipliers nor relax the problem.
_PLAIN = {"status", "lower", "upper", "exact", "x", "multipliers", "point", "bits", "identities", "lifted"}
_PLAIN |= {"matrices", "witnesses"}


def priced(
    rewriting: Rewriting, outcome: Finding, digits: int, find: Callable[[Problem], Finding]
) -> Finding:
    """An outcome of the target with no weight on implied rows, or else with no bound on the error.

    `find` solves the further problem, if one is needed.
    """
    problem, proof = rewriting.target, outcome.certificate
    if proof is None or proof.status == "unbounded":
        return outcome
    outcome = _with_multipliers(problem, outcome, proof)
    y = outcome.multipliers
    if not (astray := [abs(y[name]) for name in _implied(rewriting, y) if y.get(name)]):
        return outcome
    outcome = replace(outcome, multiplier_error=None)
    if proof.exact is None and max(astray) * 10**digits < max(map(abs, y.values())):
        return outcome
    try:
        local = Linearisation(rewriting, proof.x or proof.point or {}, digits)
        require_convex(local.target)
    except (DomainError, InputError):
        return outcome
    found = find(local.target)
    if found.certificate is None or found.certificate.status != proof.status:
        return outcome
    better = replace(proof, matrices=found.certificate.matrices)
    found = _with_multipliers(local.target, found, found.certificate)
    y = local.multipliers(found.multipliers, found.x)
    outcome, better = replace(outcome, multipliers=y, matrices=found.matrices), replace(better, multipliers=y)
    if _is_exact(better) and check(problem, better):
        return replace(outcome, certificate=better, multiplier_error=ZERO)
    return outcome


def _is_exact(proof: Certificate) -> bool:
    """Whether the multipliers leave no duality gap as they stand, provided that the certificate is valid."""
    stated = {field.name for field in fields(proof) if getattr(proof, field.name) is not None}
    return proof.exact is not None and stated <= _PLAIN


def _with_multipliers(problem: Problem, outcome: Finding, proof: Certificate) -> Finding:
    """An error bound speaks of the outcome's multipliers, which may be better than a certificate needs.

    Matrices are always the certificate's, so no such bound covers them.
    """
    if problem.matrix_inequalities:
        outcome = replace(outcome, matrices=matrix_multipliers(problem, proof), multiplier_error=None)
    if _is_exact(proof):
        return replace(outcome, multipliers=proof.multipliers or {}, multiplier_error=ZERO)
    if outcome.multiplier_error is None:
        return replace(outcome, multipliers=proof.multipliers or outcome.multipliers)
    return outcome


def _implied(rewriting: Rewriting, y: Vector) -> Collection[str]:
    """The implied rows of the rewriting, and those that come from the target's region of convexity."""
    problem = rewriting.target
    if not (further := y.keys() - {c.name for c in problem.constraints}):
        return rewriting.implied
    domain, rows = DomainFacts(problem), domain_constraints(problem)
    free = {name for name, (c, _) in rows.items() if name in further and domain.implies(c.body - c.lower)}
    return {*rewriting.implied, *(further - free)}


class Linearisation(Rewriting):
    """The target of another rewriting, near x and without implied rows. It is convex whatever its limits.

    A pull towards x keeps the tangent planes from being followed far.
    """

    keeps_multiplier_error = keeps_optimal_points = False

    def __init__(self, rewriting: Rewriting, x: Vector, digits: int) -> None:
        source = rewriting.target
        self._x, self._arithmetic = x, Multiprecision(context(2 * digits + 30))
        self._pulled: dict[str, None] = {}
        domain = DomainFacts(source)
        rows = [c for c in source.constraints if c.name not in rewriting.implied]
        rows += [c for c, _ in domain_constraints(source).values() if domain.implies(c.body - c.lower)]
        curved = (c.expression for c in require_convex(source).conditions if not c.expression.is_affine)
        rows += [u >= 0 for u in curved if domain.implies(u)]
        self._rows = [self._row(c) for c in rows if c.lower is not None or c.upper is not None]
        self._rows += source.matrix_inequalities
        minimand = self._convex(source.minimand)
        moves = [Expr(-x.get(name, ZERO), {name: Fraction(1)}) for name in self._pulled]
        objective = total([minimand, *(multiply(d, d) for d in moves)]).scaled(Fraction(source.sign))
        target = Problem(**{source.sense: objective}, subject_to=self._rows, variables=source.variables)  # type: ignore[arg-type]
        super().__init__(source, target)

    def multipliers(self, y: Vector, x: Vector) -> dict[str, Fraction]:
        """Those of the domain's linear conditions are kept too, since a certificate may need them."""
        return {c.name: y[c.name] for c in self._rows if c.name in y}

    def _row(self, c: Constraint) -> Constraint:
        body = c.body
        for limit, sign in ((c.upper, Fraction(1)), (c.lower, Fraction(-1))):
            if limit is not None:
                body = self._convex(body.scaled(sign)).scaled(sign)
        return c if body is c.body else Constraint(body, c.lower, c.upper, c.name)

    def _convex(self, f: Expr) -> Expr:
        """f with a tangent plane for each term that is not convex on all of its own domain."""
        from ..convexity.bounds.feasible import FeasibleSet
        from ..convexity.rules import prove

        if f.is_affine:
            return f
        terms = [Expr(quadratic=f.quadratic), *(Expr(terms={atom: c}) for atom, c in f.terms.items())]
        kept = (term if prove(term, 1, FeasibleSet(term, ())) else self._tangent(term) for term in terms)
        return total([Expr(f.constant, f.linear), *kept])

    def _tangent(self, f: Expr) -> Expr:
        names = f.variables
        at = [self._x.get(name, ZERO) for name in names]
        evaluator = Evaluator(f, {name: k for k, name in enumerate(names)}, self._arithmetic)
        jet = evaluator.jet(list(map(self._arithmetic.number, at)), hessian=False)
        slopes = {k: from_mpf(slope) for k, slope in jet.gradient.items() if slope}
        self._pulled |= dict.fromkeys(names)
        constant = from_mpf(jet.value) - sum(slope * at[k] for k, slope in slopes.items())
        return Expr(constant, {names[k]: slope for k, slope in slopes.items()})
