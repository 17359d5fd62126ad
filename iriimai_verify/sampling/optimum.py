"""The optimum that an audit measures g_0 from.

It is always the objective's exact value at a feasible point x*. That is at or above the true optimum,
by far less than the run can resolve, and the paper's argument holds for any such pair unchanged. So an
irrational optimum costs no rigour.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from ..algebra.semidefinite import from_triangle, negative_direction
from ..convexity.algebra.structure import alone
from ..convexity.bounds.images import half_line
from ..errors import AssumptionError, DomainError, InputError
from ..method.form import slacks_of, standard_form
from ..method.form.domain import partial_atoms
from ..method.preparation import Setup, prepare
from ..method.run import estimate
from ..model.arithmetic import Balls, Multiprecision, context
from ..model.atoms import Custom
from ..model.conversions import from_mpf
from ..model.evaluation import Evaluator, exact_value
from ..model.expression import Expr
from ..model.limits import MAX_DIGITS
from ..model.numbers import decimal_text, shorten
from ..model.problem import Problem
from ..solver import solve
from ..turns import precision

Point = Mapping[str, Fraction]

#: Every claim solves Newton's equation in balls, several times a point. Beyond this order that takes hours.
MOST_VARIABLES = 300


class NoOptimumError(AssumptionError):
    """The problem is certified to be infeasible or unbounded, or not to attain its optimum."""


def value_at(expression: Expr, point: Point) -> Expr:
    """The exact value, as an expression without variables."""
    return expression.substitute({name: Expr(point[name]) for name in expression.variables})


def _sign(constant: Expr, digits: int) -> int | None:
    """The sign of a constant, or None if this many digits cannot tell it from 0."""
    if constant.is_number:
        return (constant.constant > 0) - (constant.constant < 0)
    if any(isinstance(atom, Custom) for atom in constant.atoms()):
        value = Evaluator(constant, {}, Multiprecision(context(2 * digits))).value(())
        return 1 if value > 0 else -1 if value < 0 else None
    with precision(8 * digits):
        ball = Evaluator(constant, {}, Balls()).value(())
        return 1 if ball > 0 else -1 if ball < 0 else None


def is_feasible(problem: Problem, point: Point, digits: int) -> bool:
    """Whether every function is seen to have a value at the point, and every constraint to hold."""
    slacks = [slack for constraint in problem.constraints for slack in slacks_of(constraint)]
    for matrix in problem.matrix_inequalities:
        if negative_direction(from_triangle({at: exact_value(u, point) for at, u in matrix.entries.items()})):
            return False
    try:
        for atom in partial_atoms(problem):
            domain, sign = half_line(atom), _sign(value_at(atom.arguments[0], point), digits)
            if domain and sign not in ((1,) if domain.lo_open else (0, 1)):
                return False
            _sign(value_at(alone(atom), point), digits)  # Raises at a pole.
        return all(_sign(value_at(slack, point), digits) in (0, 1) for slack in slacks)
    except (DomainError, InputError):
        return False


@dataclass(frozen=True)
class Optimum:
    """x*, and `value`, which is the minimand there. `lower` is a certified bound on it, if there is one.

    `attained` says that the problem is certified to have an optimal point.
    """

    x: Point
    value: Expr
    lower: Fraction | None
    digits: int
    attained: bool = False

    @property
    def is_exact(self) -> bool:
        """Whether `value` is certified to be the optimum itself."""
        return self.value.is_number and self.value.constant == self.lower

    @property
    def resolution(self) -> Fraction:
        """A gap above `value` that is far larger than the error of `value`."""
        return (
            Fraction(0)
            if self.is_exact
            else (1 + int(abs(self.approximation))) / Fraction(10) ** (self.digits - 20)
        )

    def refutes(self, stated: Expr) -> bool:
        """Whether `stated` is shown not to be the least value of the minimand."""
        if _sign(stated - self.value, self.digits) == 1:
            return True
        if self.lower is not None:
            return _sign(stated - self.lower, self.digits) == -1
        slack = (1 + abs(self.approximation)) / 10 ** (self.digits // 2)
        return _sign(stated - self.value + slack, self.digits) == -1

    @property
    def approximation(self) -> Fraction:
        """`value` to the digits that were found."""
        if self.value.is_number:
            return self.value.constant
        return from_mpf(Evaluator(self.value, {}, Multiprecision(context(2 * self.digits))).value(()))

    def text(self, sign: int) -> str:
        """The optimum in the user's sense, briefly, and with no digit that the bounds do not support."""
        value, exact = self.approximation, repr(self.value * sign)
        if self.is_exact:
            return exact if len(exact) <= 24 else f"{decimal_text(sign * value, 20)}..."
        error = max(Fraction(1), value, -value) / Fraction(10) ** self.digits
        if abs(value) > error * 10**22:
            return decimal_text(sign * value, 20)
        # An irrational value was rounded to twice the digits, which a hundredth of the error covers.
        rounding = 0 if self.value.is_number else error / 100
        ends = (value - error if self.lower is None else self.lower), value + rounding
        low, high = sorted(sign * end for end in ends)
        shown = 2 + max(0, int(abs(value) / error).bit_length() * 3 // 10)
        about = "0 to within the bounds: " * (low <= 0 <= high)
        return f"{about}between {decimal_text(low, shown, 'down')} and {decimal_text(high, shown, 'up')}"


def _simplest(problem: Problem, x: Point, digits: int) -> Point:
    """A point of small rationals near x, if that is feasible and no worse: often the exact minimiser."""
    simple = {name: value.limit_denominator(10 ** (digits // 8)) for name, value in x.items()}
    try:
        loss = value_at(problem.minimand, simple) - value_at(problem.minimand, x)
        return simple if _sign(loss, digits) in (0, -1) and is_feasible(problem, simple, digits) else x
    except (DomainError, InputError):
        return x


def find_optimum(problem: Problem, digits: int) -> Optimum:
    """Solve the problem, whatever it states about itself, with a certificate where one is found."""
    problem, digits = (
        problem.replace(start=None, optimum=None, harmonic_constant=None),
        min(digits, MAX_DIGITS),
    )
    result = solve(problem, digits=digits)
    if result.status in ("infeasible", "unbounded"):
        raise NoOptimumError(f"the problem is {result.status}, by certificate")
    if result.status == "limit":
        if result.reason == "interrupted":
            raise KeyboardInterrupt
        raise AssumptionError(f"no optimum was found: {result.reason}")
    if result.attained is False:
        raise NoOptimumError("no feasible point attains the optimum, by certificate")
    x: Point
    if result.certificate is not None and result.certificate.x is not None:
        x, bounds = result.certificate.x, (result.certificate.lower, result.certificate.upper)
        bound = bounds[problem.sign < 0]
        lower = None if bound is None else problem.sign * bound
    else:
        # Strictly feasible by construction, which an uncertified result need not be.
        found = estimate(problem, digits=digits).x
        form = standard_form(problem)
        x, lower = form.lift_exactly([from_mpf(found[name]) for name in form.variables]), None
        if not is_feasible(problem, x, digits):
            raise AssumptionError(f"no optimum was found: {shorten(result.reason or '', 200)}")
    x = x if result.exact is not None else _simplest(problem, x, digits)
    return Optimum(x, value_at(problem.minimand, x), lower, digits, bool(result.attained))


def prepared(problem: Problem, optimum: Optimum, digits: int) -> Setup:
    """The problem made ready for the algorithm, with x* inside any artificial ball."""
    setup = prepare(problem, digits=digits)
    if setup.radius and not is_feasible(setup.working, optimum.x, optimum.digits):
        reach = sum(map(abs, (*optimum.x.values(), *setup.start)))
        setup = prepare(problem, digits=digits, radius=Fraction(10 * int(reach + 1)))
    if setup.added and not is_feasible(setup.working, optimum.x, optimum.digits):
        raise AssumptionError("what had to be added to the problem cuts off the optimum that was found")
    return setup
