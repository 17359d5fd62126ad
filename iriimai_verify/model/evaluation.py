"""Values, gradients and Hessians of expressions, by the chain rule and so exact up to rounding."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, islice
from operator import mul
from typing import Any, TypeVar

from ..errors import DomainError, InputError
from ..turns import precision
from .arithmetic import Arithmetic, Balls, Floats, Multiprecision, Real
from .atoms import Atom, Custom, Maximum, Power, RealPower
from .conversions import from_binary
from .elementary.powers import power_derivatives, real_power_derivatives
from .normal_form import NormalForm
from .numbers import shorten

_K = TypeVar("_K")
#: The value, gradient and Hessian of an atom with respect to its arguments.
_Outer = tuple[Real, Sequence[Real], Sequence[Sequence[Real]]]


@dataclass(frozen=True)
class Jet:
    """A value with its sparse derivatives. `hessian` holds the entries (i, j) with i ≤ j."""

    value: Real
    gradient: dict[int, Real]
    hessian: dict[tuple[int, int], Real]


def _add(into: dict[_K, Real], key: _K, amount: Real) -> None:
    into[key] = into[key] + amount if key in into else amount


class Evaluator:
    """An expression with its coefficients rounded once into an arithmetic.

    `index` gives each variable's place in a point. Outside the domain, DomainError is raised.
    """

    def __init__(
        self,
        expression: NormalForm,
        index: Mapping[str, int],
        arithmetic: Arithmetic,
        shared: dict[Atom, list["Evaluator"]] | None = None,
    ) -> None:
        number, shared = arithmetic.number, {} if shared is None else shared
        self.arithmetic = arithmetic
        self.constant = number(expression.constant)
        self.linear = {index[name]: number(c) for name, c in expression.linear.items()}
        self.quadratic = [
            (*sorted((index[a], index[b])), number(c)) for (a, b), c in expression.quadratic.items()
        ]
        for atom in expression.terms:
            if atom not in shared:
                shared[atom] = [Evaluator(u, index, arithmetic, shared) for u in atom.arguments]
        #: Wherever an atom occurs it has the same list of arguments, which is evaluated once for each point.
        self.terms = [(number(c), atom, shared[atom]) for atom, c in expression.terms.items()]

    @property
    def is_quadratic(self) -> bool:
        """Whether it is a polynomial of degree at most 2."""
        return not self.terms

    def _polynomial(self, x: Sequence[Real]) -> Real:
        value = self.constant
        for i, c in self.linear.items():
            value = value + c * x[i]
        for i, j, c in self.quadratic:
            value = value + c * x[i] * x[j]
        return value

    def value(self, x: Sequence[Real]) -> Real:
        """f(x)."""
        return self._value(x, {})

    def _value(self, x: Sequence[Real], known: dict[int, Real]) -> Real:
        value = self._polynomial(x)
        for c, atom, arguments in self.terms:
            if id(arguments) not in known:
                known[id(arguments)] = self._outer(atom, [a._value(x, known) for a in arguments], 0)[0]
            value = value + c * known[id(arguments)]
        return value

    def jet(self, x: Sequence[Real], *, hessian: bool = True) -> Jet:
        """f(x), ∇f(x) and, unless declined, ∇²f(x)."""
        return self._jet(x, hessian, {})

    def _jet(self, x: Sequence[Real], hessian: bool, known: dict[int, list[Jet]]) -> Jet:
        value = self._polynomial(x)
        first = dict(self.linear)
        second: dict[tuple[int, int], Real] = {}
        for i, j, c in self.quadratic:
            _add(first, i, c * x[j])
            _add(first, j, c * x[i])
            if hessian:
                second[i, j] = 2 * c if i == j else c
        for c, atom, arguments in self.terms:
            if id(arguments) not in known:
                known[id(arguments)] = [argument._jet(x, hessian, known) for argument in arguments]
            inner = known[id(arguments)]
            varies = any(jet.gradient for jet in inner)
            order = (2 if hessian else 1) if varies else 0
            outer, slopes, curvatures = self._outer(atom, [jet.value for jet in inner], order)
            value = value + c * outer
            for k, jet in enumerate(inner if varies else ()):
                slope = c * slopes[k]
                for i, entry in jet.gradient.items():
                    _add(first, i, slope * entry)
                for pair, entry in jet.hessian.items():
                    _add(second, pair, slope * entry)
                for other, curvature in zip(inner, curvatures[k], strict=True) if hessian else ():
                    _add_outer_product(second, c * curvature, jet.gradient, other.gradient)
        return Jet(value, first, second)

    def _outer(self, atom: Atom, values: list[Real], order: int) -> _Outer:
        """The atom's outer function with its derivatives up to that order, at least."""
        derivatives = order > 0
        if isinstance(atom, Custom):
            return _custom(atom, self.arithmetic, values, derivatives)
        if isinstance(atom, Maximum):
            return _maximum(values, self.arithmetic, derivatives)
        if isinstance(atom, RealPower):
            exponent = Evaluator(atom.exponent, {}, self.arithmetic).value(())
            rule = real_power_derivatives(self.arithmetic, values[0], exponent)
        elif function := atom.function:
            rule = function.derivatives(self.arithmetic, values[0])
        elif isinstance(atom, Power):
            rule = power_derivatives(self.arithmetic, values[0], atom.exponent)
        else:
            return _product(values, self.arithmetic.number(Fraction(1)), order)
        if not derivatives:
            return next(rule), (), ()
        value, slope, curvature = islice(rule, 3)
        return value, (slope,), ((curvature,),)


def _add_outer_product(
    into: dict[tuple[int, int], Real], weight: Real, left: Mapping[int, Real], right: Mapping[int, Real]
) -> None:
    for i, p in left.items():
        scaled = weight * p
        for j, q in right.items():
            if i <= j:
                _add(into, (i, j), scaled * q)


def _product(values: list[Real], one: Real, order: int) -> _Outer:
    """Each derivative is the product of the other factors. Nothing is divided, since a factor may be 0."""
    before = list(accumulate(values, mul, initial=one))
    if not order:
        return before[-1], (), ()
    after = list(accumulate(reversed(values[1:]), mul, initial=one))[::-1]
    places = range(len(values))
    slopes = [before[k] * after[k] for k in places]
    if order == 1:
        return before[-1], slopes, ()
    curvatures = [[0 * one] * len(values) for _ in places]
    for j in places:
        others_before = before[j]
        for k in places[j + 1 :]:
            curvatures[j][k] = curvatures[k][j] = others_before * after[k]
            others_before = others_before * values[k]
    return before[-1], slopes, curvatures


def _maximum(values: list[Real], arithmetic: Arithmetic, derivatives: bool) -> _Outer:
    """Derivatives exist only where one argument is certainly the greatest."""
    best = 0
    for k, value in enumerate(values):
        best = k if value > values[best] else best
    others = values[:best] + values[best + 1 :]
    if derivatives and not all(values[best] > value for value in others):
        raise DomainError("abs, max and min have no derivative at a kink")
    if not derivatives:
        value = values[best]
        for other in others:  # Balls may overlap.
            value = value if value >= other else (value + other + abs(value - other)) / 2
        return value, (), ()
    zero, places = arithmetic.number(Fraction(0)), range(len(values))
    return values[best], [zero + int(k == best) for k in places], [[zero] * len(values)] * len(values)


def _custom(atom: Custom, arithmetic: Arithmetic, values: list[Real], derivatives: bool) -> _Outer:
    if isinstance(arithmetic, Balls):
        raise DomainError(f"{atom.name} is a Python function, which cannot be enclosed rigorously")
    from mpmath import fp

    ctx = arithmetic.ctx if isinstance(arithmetic, Multiprecision) else fp

    def real(number: Any) -> Real:
        if isinstance(number, Fraction):
            return arithmetic.number(number)
        if getattr(number, "imag", 0) or number != number or abs(number) == float("inf"):
            raise DomainError(f"{atom.name} has no finite real value here")
        return float(number) if isinstance(arithmetic, Floats) else ctx.mpf(number)

    def row(numbers: Any, what: str, convert: Callable[[Any], Any]) -> list[Any]:
        if not hasattr(numbers, "__len__") or len(numbers) != len(values):
            raise InputError(f"the {what} of {atom.name} must have {len(values)} entries each way")
        return [convert(number) for number in numbers]

    def run(function: Callable[[Any, list[Any]], Any]) -> Any:
        try:
            return function(ctx, list(values))
        except (ZeroDivisionError, OverflowError):
            raise DomainError(f"{atom.name} has no finite real value here") from None
        except ValueError as error:
            # With floats, mpmath passes on the math module's complaint about log(0).
            if "domain" not in str(error) and "expected a" not in str(error):
                raise
            raise DomainError(f"{atom.name} has no finite real value here") from None

    value = real(run(atom.value))
    if not derivatives:
        return value, (), ()
    matrix = run(atom.hessian)
    rows = matrix.tolist() if hasattr(matrix, "tolist") else matrix
    slopes = row(run(atom.gradient), "gradient", real)
    return value, slopes, row(rows, "Hessian", lambda entries: row(entries, "Hessian", real))


def exact_value(expression: NormalForm, point: Mapping[str, Fraction]) -> Fraction:
    """The value of the expression's polynomial part at a rational point."""
    value = expression.constant + sum(c * point[name] for name, c in expression.linear.items())
    return value + sum(c * point[a] * point[b] for (a, b), c in expression.quadratic.items())


def exponent_bounds(constant: NormalForm) -> tuple[Fraction, Fraction]:
    """Short rationals below and above a constant exponent."""
    with precision(256):
        try:
            ball = Evaluator(constant, {}, Balls()).value(())
        except DomainError as error:
            raise InputError(
                f"{shorten(repr(constant))} has no value that can be enclosed: {error}"
            ) from None
        if not abs(ball) < 10**100:
            raise InputError("an irrational exponent is beyond ±1e100")
        ends = (ball * 2**200).lower().floor(), (ball * 2**200).upper().ceil()
        low, high = (from_binary(*end.man_exp()) / 2**200 for end in ends)
    return low, high
