"""The best rigorous bounds on the minimand so far, with their proofs."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ....certificate import Certificate
from ....certificate.tangents import Tangents
from ....errors import DomainError, Stalled
from ....model.numbers import decimal_text, parse_number
from ....model.problem import Problem
from ....turns import precision
from ...result import Finding
from ...semidefinite.witnesses import witnesses_at
from ..descent.path import Descent
from ..finishing.solution import Solution
from ..form import Form
from .dual import DualProof, rough_bound
from .interval_newton import Errors
from .primal import named, objective_at

Vector = Mapping[str, Fraction]
#: The digits beyond those asked for to which the bounds are rounded outwards.
_SPARE_DIGITS = 12


class Bounds:
    """`x` is feasible with the minimand at most `upper`, and `proof` shows that it is never below `lower`."""

    def __init__(self, problem: Problem, digits: int) -> None:
        self.problem, self.digits = problem, digits
        self.x: Vector | None = None
        self.upper: Fraction | None = None
        self.proof: Certificate | None = None
        self.lower: Fraction | None = None
        self.errors = Errors()
        #: The certificate of a rational optimum, of infeasibility or of a ray, which settles everything.
        self.verdict: Certificate | None = None
        #: The form and its latest solution.
        self.solved: tuple[Form, Solution] | None = None
        #: A minimand, x and multipliers that certify nothing.
        self.estimate: tuple[Fraction, Vector, Vector] | None = None
        #: What shows x feasible, and the tangents of the proof if they are at hand.
        self._at = Certificate("optimal")
        self.tangents: Tangents | None = None
        self._least_at_x: Fraction | None = None
        #: The descent on whose iterates `salvage` may draw.
        self.descent: Descent | None = None

    def offer_point(self, x: Vector, bits: int, *, identities: bool = False) -> bool:
        """Keep x if it is feasible and better, and tell whether it is feasible, maybe by `identities`."""
        problem = self.problem
        if (witnesses := witnesses_at(problem, x, bits + bits // 4)) is None:
            return False
        for needed in (None, True)[: 1 + identities]:
            at = Certificate("optimal", x=x, witnesses=witnesses or None, identities=needed, bits=bits)
            if found := objective_at(problem, at, bits):
                if self.upper is None or found[1] < self.upper:
                    self.x, (self._least_at_x, self.upper), self._at = x, found, at
                if problem.objective.is_number:
                    value = problem.objective.constant
                    self.verdict = replace(at, lower=value, upper=value, exact=value)
                return True
        return False

    def offer_proof(self, found: DualProof | None) -> None:
        """Keep a lower bound and its proof if they are better."""
        if found and (self.lower is None or found.value > self.lower):
            self.proof, self.lower, self.tangents = found

    @property
    def best(self) -> Vector | None:
        """The best feasible point."""
        return self.verdict.x if self.verdict else self.x

    def says(self, status: str) -> bool:
        """Whether there is a verdict of that status."""
        return self.verdict is not None and self.verdict.status == status

    @property
    def tolerance(self) -> Fraction:
        """The absolute gap that is always small enough."""
        return Fraction(1, 4 * 10**self.digits)

    def closes(self, lower: Fraction | None) -> bool:
        """Whether that lower bound is within the digits asked for of the upper bound, with some to spare."""
        if lower is None or self.upper is None:
            return False
        unit = max(Fraction(1), min(abs(lower), abs(self.upper)))
        return self.upper - lower <= unit * self.tolerance

    @property
    def closed(self) -> bool:
        """Whether there is a verdict, or the bounds agree to the digits asked for."""
        return self.verdict is not None or self.closes(self.lower)

    def salvage(self) -> Finding:
        """The outcome so far, with whatever bounds the latest iterates certify quickly."""
        return self.outcome("")

    def _use_iterates(self) -> None:
        if (descent := self.descent) is None or self.closed or self.estimate:
            return
        with suppress(Stalled, DomainError), np.errstate(all="ignore"), precision(128):
            bits = max(descent.bits(descent.anchor.depth if descent.anchor else 0), 128)
            if not self.offer_point(named(self.problem, descent.x), bits):
                self.offer_point(named(self.problem, descent.start), bits)
            if self.x is None and (value := descent.objective) is not None:
                self.estimate = value, named(self.problem, descent.x), {}
            elif self.lower is None:
                self.lower = rough_bound(self.problem, descent)

    def _rounded(self, value: Fraction | None, outwards: int) -> Fraction | None:
        """A bound in the user's sign, moved outwards by more than a change of precision can move it."""
        if value is None:
            return None
        digits = self.digits + _SPARE_DIGITS
        gap = (
            self.upper - self.lower
            if self.upper is not None and self.lower is not None and self.closed
            else 0
        )
        unit = max(abs(value) / 10**digits, gap / Fraction(4))
        text = decimal_text(value + outwards * unit, digits + 1, "up" if outwards > 0 else "down")
        return self.problem.sign * parse_number(text, max_digits=10 * digits + 10**6)

    def outcome(self, reason: str | None) -> Finding:
        """The certificate if the bounds are closed; otherwise the reason, with the bounds and an estimate."""
        if verdict := self.verdict:
            return Finding(verdict, None, verdict.exact, verdict.lower, verdict.upper, verdict.x or {})
        self._use_iterates()
        sign = self.problem.sign
        # The checker's ball around the objective at x must fit between the bounds too.
        least = (
            self.lower
            if self.lower is None or self._least_at_x is None
            else min(self.lower, self._least_at_x)
        )
        lower, upper = (self._rounded(least, -1), self._rounded(self.upper, 1))[::sign]
        value, x, y = self.estimate or (
            self.upper,
            self.x or {},
            (self.proof and self.proof.multipliers) or {},
        )
        if self.closed and self.proof and lower is not None and upper is not None:
            bits = max(self._at.bits or 2, self.proof.bits or 2)
            point = None if self.proof.point == self.x else self.proof.point
            certificate = replace(self.proof, lower=lower, upper=upper, x=self.x, point=point, bits=bits)
            certificate = replace(certificate, identities=self._at.identities, witnesses=self._at.witnesses)
            known = self.errors._replace(multipliers=self.errors.multipliers or y)._asdict()
            return Finding(certificate, None, (lower + upper) / 2, lower, upper, self.x or {}, **known)
        return Finding(None, reason, None if value is None else sign * value, lower, upper, x, y)


#: Solves a related problem to a few more digits. One that is not shown convex gets no bounds.
Aside = Callable[[Problem], Bounds]
