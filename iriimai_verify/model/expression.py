"""Expressions, and the algebra that brings them to their normal form.

The functions here (`total`, `multiply`, `power`, `call`, `substitute`) keep the value wherever there is one,
but may give one at more points. Whatever a user writes goes through `recorded`, which keeps the domain too.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Sized
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, wraps
from itertools import chain
from typing import Any, ClassVar, NoReturn, TypeVar

from ..errors import InputError
from .atoms import Atom, Call, Maximum, Power, Product, RealPower
from .constraint import Constraint, between, compare
from .elementary import FUNCTIONS
from .evaluation import exponent_bounds
from .exponentials import is_plain, positive_factors
from .language.printing import expression_text
from .limits import MAX_EXPANSION, MAX_NESTING, MAX_NUMBER_DIGITS, MAX_POWER
from .meaning.domains import Source, derive, expanded, of_call, of_normal_form
from .meaning.written import Written
from .normal_form import ONE as ONE
from .normal_form import ZERO as ZERO
from .normal_form import NormalForm
from .numbers import exact, exact_root, is_infinite
from .squares import LONG, Square, gathered, squared

_MAX_BITS = MAX_NUMBER_DIGITS * 7
_K = TypeVar("_K")


def _broadcast(method: Callable[[Expr, object], _K]) -> Callable[[Expr, object], _K]:
    """An operator that works entry by entry, and gives a vector, when its other operand is an array."""

    @wraps(method)
    def operator(self: Expr, other: object) -> Any:
        if not (getattr(other, "ndim", 0) or isinstance(other, list | tuple)):
            return method(self, other)
        return getattr(Expr.vector([self], ()), method.__name__)(other)

    return operator


class Expr(NormalForm):
    """A function of named variables. Build one with operators; never change one.

    The comparisons ``<=``, ``>=`` and ``==`` make constraints.
    """

    #: The class of vectors of expressions, which enters itself here.
    vector: ClassVar[Callable[..., Any]]

    __hash__ = None  # type: ignore[assignment]
    __pandas_priority__ = 5000

    @cached_property
    def source(self) -> Source:
        """How it was written, and so where it has a value."""
        return of_normal_form(self)

    def having(self, source: Source) -> Expr:
        """The same normal form with that source."""
        result = Expr(self.constant, self.linear, self.quadratic, self.terms)
        vars(result)["source"] = source
        return result

    @property
    def written(self) -> Written:
        """The expression as it was written. It may name a variable that cancels."""
        return expanded(self)

    @property
    def exponent_bounds(self) -> tuple[Fraction, Fraction]:
        """Rationals below and above a constant that serves as an exponent."""
        return exponent_bounds(self)

    def substitute(self, values: Mapping[str, Expr]) -> Expr:
        """The expression with some variables replaced by expressions."""
        return self._substituted(values, {})

    def _substituted(self, values: Mapping[str, Expr], done: dict[Atom, Expr]) -> Expr:
        def image(name: str) -> Expr:
            return values[name] if name in values else variable(name)

        if not any(name in values for name in self.variables):
            return self
        rows: dict[str, list[Expr]] = {}
        for (a, b), c in self.quadratic.items():
            rows.setdefault(a, []).append(image(b).scaled(c))
        parts = [Expr(self.constant)]
        parts += [image(name).scaled(c) for name, c in self.linear.items()]
        parts += [multiply(image(name), total(row)) for name, row in rows.items()]
        for atom, c in self.terms.items():
            if atom not in done:
                done[atom] = rebuilt(atom, [a._substituted(values, done) for a in atom.arguments])
            parts.append(done[atom].scaled(c))
        return total(parts)

    @_broadcast
    def __add__(self, other: object) -> Expr:
        return _sum(self, as_expr(other), False)

    @_broadcast
    def __radd__(self, other: object) -> Expr:
        return _sum(as_expr(other), self, False)

    def __neg__(self) -> Expr:
        return recorded("+", [self], self.scaled(-ONE), [True])

    def __pos__(self) -> Expr:
        return self

    @_broadcast
    def __sub__(self, other: object) -> Expr:
        return _sum(self, as_expr(other), True)

    @_broadcast
    def __rsub__(self, other: object) -> Expr:
        return _sum(as_expr(other), self, True)

    @_broadcast
    def __mul__(self, other: object) -> Expr:
        return _times(self, as_expr(other), False)

    @_broadcast
    def __rmul__(self, other: object) -> Expr:
        return _times(as_expr(other), self, False)

    @_broadcast
    def __truediv__(self, other: object) -> Expr:
        return _times(self, as_expr(other), True)

    @_broadcast
    def __rtruediv__(self, other: object) -> Expr:
        return _times(as_expr(other), self, True)

    @_broadcast
    def __pow__(self, other: object) -> Expr:
        exponent = as_expr(other)
        return recorded("^", [self, exponent], raised(self, exponent))

    @_broadcast
    def __rpow__(self, other: object) -> Expr:
        return as_expr(other) ** self

    @_broadcast
    def __le__(self, other: object) -> Constraint:
        return between(None, self, None) if is_infinite(other, 1) else compare(self, "<=", as_expr(other))

    @_broadcast
    def __ge__(self, other: object) -> Constraint:
        return between(None, self, None) if is_infinite(other, -1) else compare(self, ">=", as_expr(other))

    @_broadcast
    def __eq__(self, other: object) -> Constraint:  # type: ignore[override]
        return compare(self, "==", as_expr(other))

    def __abs__(self) -> Expr:
        return greatest([self, self.scaled(-ONE)]).having(of_call("abs", [self], None))

    def __float__(self) -> float:
        if not self.is_number:
            raise TypeError("an expression is not a float: use the package's exp, log and sqrt, or numpy's")
        return float(self.constant)

    def __lt__(self, other: object) -> Constraint:
        raise InputError(
            "a strict inequality has no optimum on its boundary: write <= or >=. "
            "For Python's max and min, write maximum and minimum, or those of numpy"
        )

    __gt__ = __lt__

    def __rshift__(self, other: object) -> NoReturn:
        # NumPy's arrays of objects ask this of each entry, so an answer would be taken entry by entry.
        raise InputError(
            ">> and << compare matrices, and one expression is none: write Vector(rows) for a matrix of "
            "expressions, t*numpy.eye(n) for a multiple of the identity, and >= or <= for numbers"
        )

    __rrshift__ = __lshift__ = __rlshift__ = __rshift__

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "key"}

    def __repr__(self) -> str:
        return expression_text(self)


def recorded(op: str, operands: Sequence[Expr], value: Expr, inverted: Sequence[bool] = ()) -> Expr:
    """`value`, the normal form of an operation on the operands, with the domain of that operation."""
    return value.having(derive(op, operands, inverted))


def _sum(left: Expr, right: Expr, minus: bool) -> Expr:
    return recorded("+", [left, right], total((left, right.scaled(-ONE) if minus else right)), [False, minus])


def _times(left: Expr, right: Expr, divided: bool) -> Expr:
    value = multiply(left, power(right, -ONE) if divided else right)
    return recorded("*", [left, right], value, [False, divided])


def variable(name: str) -> Expr:
    """The variable of that name."""
    return Expr(linear={name: ONE})


def as_expr(value: object) -> Expr:
    """An expression as it is, a number as a constant expression, and an array of one entry as that."""
    if isinstance(value, Expr):
        return value
    if getattr(value, "ndim", 0) and isinstance(value, Sized) and isinstance(value, Iterable):
        if len(value) != 1:
            raise InputError(f"one expression is needed, not a vector of {len(value)}: take its sum()")
        return as_expr(*value)
    array: Any = value
    if getattr(array, "shape", None) == () and isinstance(array[()], Expr):
        return as_expr(array[()])
    return Expr(exact(value))


def from_atom(atom: Atom) -> Expr:
    """The expression 1·atom."""
    expression = Expr(terms={atom: ONE})
    if expression.depth > MAX_NESTING:
        raise InputError(f"the expression is nested more than {MAX_NESTING} deep")
    return expression


def _accumulate(into: dict[_K, Fraction], items: Iterable[tuple[_K, Fraction]]) -> None:
    for key, c in items:
        if key not in into:
            into[key] = c
        elif merged := into[key] + c:
            into[key] = merged
        else:
            del into[key]


def _add(into: dict[_K, Fraction], part: Mapping[_K, Fraction]) -> None:
    if into:
        _accumulate(into, part.items())
    else:
        into.update(part if type(part) is dict else part.items())


def total(parts: Iterable[object]) -> Expr:
    """The sum of expressions and numbers, in time linear in their size, unlike the built-in `sum`."""
    constant = ZERO
    linear: dict[str, Fraction] = {}
    quadratic: dict[tuple[str, str], Fraction] = {}
    terms: dict[Atom, Fraction] = {}
    squares: list[Square] = []
    for part in map(as_expr, parts):
        if part.linear:
            _add(linear, part.linear)
        if type(part.quadratic) is Square:
            squares.append(part.quadratic)
        elif part.quadratic:
            _add(quadratic, part.quadratic)
        if part.terms:
            _add(terms, part.terms)
        if part.constant:
            constant = constant + part.constant if constant else part.constant
    for summand in gathered(squares) if squares else ():
        _add(quadratic, summand)
    return Expr(constant, linear, quadratic, terms)


def summed(parts: Iterable[object]) -> Expr:
    """`total` as a user writes it."""
    operands = list(map(as_expr, parts))
    return recorded("+", operands, total(operands)) if operands else Expr()


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _check_size(bits: int) -> None:
    if bits > _MAX_BITS:
        raise InputError(f"a constant would have more than {MAX_NUMBER_DIGITS:,} digits")


def _largest_bits(expression: Expr) -> int:
    """The length of the longest coefficient. A square is judged by its form, so as to leave it as it is."""
    square = expression.quadratic
    if isinstance(square, Square):
        rest = _largest_bits(Expr(expression.constant, expression.linear, {}, expression.terms))
        return max(rest, 2 * max(map(_bits, square.form.values())) + _bits(square.weight))
    parts = [expression.constant], expression.linear.values(), square.values(), expression.terms.values()
    return max(map(_bits, chain(*parts)))


def _affine_product(left: Expr, right: Expr) -> Expr:
    if len(left.linear) * len(right.linear) > MAX_EXPANSION:
        raise InputError(f"a product expands to more than {MAX_EXPANSION:,} terms")
    if left is right:
        rest = Expr(linear=left.linear).scaled(2 * left.constant)
        square = squared(left.linear) if len(left.linear) < LONG else Square(left.linear, ONE)
        return Expr(left.constant**2, rest.linear, square)
    quadratic: dict[tuple[str, str], Fraction] = {}
    for a, p in left.linear.items():
        _accumulate(quadratic, (((a, b) if a <= b else (b, a), p * q) for b, q in right.linear.items()))
    rest = Expr(linear=left.linear).scaled(right.constant)
    return total((Expr(quadratic=quadratic), right.scaled(left.constant), rest))


def _factors(expression: Expr) -> tuple[Fraction, tuple[Expr, ...]]:
    single = expression.single_term()
    if single is None:
        return ONE, (expression,)
    weight, atom = single
    return weight, atom.arguments if isinstance(atom, Product) else (from_atom(atom),)


def _product(left: Expr, right: Expr) -> Expr:
    """A product that is left unexpanded; u·log(u) becomes xlogx(u), which has a value at u = 0."""
    (p, first), (q, second) = _factors(left), _factors(right)
    factors = first + second
    if len(factors) > MAX_NESTING * 20:
        raise InputError(f"a product has more than {MAX_NESTING * 20:,} factors")
    for outer, inner in ((left, right), (right, left)):
        weight, atom = inner.single_term() or (ONE, None)
        if isinstance(atom, Call) and atom.name == "log" and (ratio := outer.ratio_to(atom.arguments[0])):
            return call("xlogx", atom.arguments[0]).scaled(weight * ratio)
    return from_atom(Product(factors)).scaled(p * q)


def multiply(left: Expr, right: Expr) -> Expr:
    """left · right. A polynomial is distributed over a sum of atoms, so x·(log(x) - 1) is x·log(x) - x."""
    _check_size(_largest_bits(left) + _largest_bits(right))
    if left.is_number:
        return right.scaled(left.constant)
    if right.is_number:
        return left.scaled(right.constant)
    if left.is_affine and right.is_affine:
        return _affine_product(left, right)
    if left.is_quadratic == right.is_quadratic:
        return _product(left, right)
    polynomial, other = (left, right) if left.is_quadratic else (right, left)
    parts = [_product(polynomial, from_atom(atom)).scaled(c) for atom, c in other.terms.items()]
    return total([multiply(polynomial, other.polynomial), *parts])


def _number_power(base: Fraction, exponent: Fraction) -> Expr:
    if not base and exponent < 0:
        raise InputError("division by zero")
    if base < 0 and exponent.denominator > 1:
        raise InputError("a negative number has no fractional power")
    if abs(base) != 1 and base:
        _check_size(int(_bits(base) * abs(exponent)))
    if exponent.denominator == 1:
        return Expr(base**exponent.numerator)
    if (root := exact_root(base, exponent.denominator)) is not None:
        return Expr(root**exponent.numerator)
    return from_atom(Power(exponent, (Expr(base),)))


def power(base: Expr, exponent: Fraction) -> Expr:
    """base to a rational power."""
    if base.is_number:
        return _number_power(base.constant, exponent)
    if abs(exponent) > MAX_POWER:
        raise InputError(f"an exponent is beyond ±{MAX_POWER:,}")
    if exponent in (0, 1):
        return base if exponent else Expr(ONE)
    if exponent == 2 and base.is_affine:
        return multiply(base, base)
    weight, atom = base.single_term() or (ONE, None)
    if exponent == 2 and isinstance(atom, Power) and atom.exponent == ONE / 2:
        return atom.arguments[0].scaled(weight * weight)
    return from_atom(Power(exponent, (base,)))


def raised(base: Expr, exponent: Expr, times: Callable[[Expr, Expr], Expr] = multiply) -> Expr:
    """base to any power. It is exp(exponent·log(base)) only if the base must be positive anyway."""
    if exponent.is_number:
        return power(base, exponent.constant)
    if not exponent.variables and not (base.is_number and base.constant > 0):
        atom = RealPower.of(base, exponent)
        if base.is_number and not base.constant and atom.is_rising:
            return base
        if not base.is_number and (atom.is_rising or atom.may_be_whole):
            return from_atom(atom)
    if base.is_number and base.constant <= 0:
        raise InputError("a variable or irrational exponent needs a positive base")
    return call("exp", times(exponent, call("log", base)))


def greatest(arguments: Iterable[Expr]) -> Expr:
    """The maximum of one or more expressions. Of those that differ by a number, only the greatest is kept."""
    kept: dict[Hashable, Expr] = {}
    for argument in arguments:
        weight, atom = argument.single_term() or (ZERO, None)
        nested = atom.arguments if isinstance(atom, Maximum) and weight > 0 else ()
        for u in [inner.scaled(weight) for inner in nested] or [argument]:
            shape = u.without_constant.key
            if shape not in kept or u.constant > kept[shape].constant:
                kept[shape] = u
    return from_atom(Maximum(tuple(kept.values()))) if len(kept) > 1 else next(iter(kept.values()))


def _log_of_sum(terms: list[tuple[Expr, Fraction]]) -> Expr:
    """log Σ c·exp(u), for positive c."""
    first = terms[0][1]
    scale = call("log", Expr(first))
    if len(terms) == 1:
        return total((terms[0][0], scale))
    inner = total(call("exp", u).scaled(c / first) for u, c in terms)
    return total((_log(inner) if is_plain(inner) else from_atom(Call("log", (inner,))), scale))


def _log(argument: Expr) -> Expr:
    """log(argument), as softplus or logcosh where it is one: those neither overflow nor cancel.

    That of a ratio of exponentials is taken apart.
    """
    if argument.is_number and argument.constant <= 0:
        raise InputError("log needs a positive argument")
    if (argument.single_term() or not is_plain(argument)) and (factors := positive_factors(argument)):
        return total(_log_of_sum(list(terms.values())).scaled(p) for terms, p in factors)
    weight, atom = argument.without_constant.single_term() or (None, None)
    if weight is not None and weight > 0 and isinstance(atom, Call):
        name = {("exp", ONE): "softplus", ("cosh", ZERO): "logcosh"}.get(
            (atom.name, argument.constant / weight)
        )
        if name:
            return total((from_atom(Call(name, atom.arguments)), call("log", Expr(weight))))
    return from_atom(Call("log", (argument,)))


def call(name: str, argument: Expr) -> Expr:
    """An elementary function of an expression."""
    if argument.is_number and argument.constant.denominator == 1:
        known = FUNCTIONS[name].exact_values.get(argument.constant.numerator)
        if known is not None:
            return Expr(Fraction(known))
    return _log(argument) if name == "log" else from_atom(Call(name, (argument,)))


def rebuilt(atom: Any, arguments: list[Expr]) -> Expr:
    """The atom's function of other arguments."""
    if isinstance(atom, Maximum):
        return greatest(arguments)
    if isinstance(atom, RealPower):
        return raised(arguments[0], atom.exponent)
    if isinstance(atom, Call):
        return call(atom.name, arguments[0])
    if isinstance(atom, Power):
        return power(arguments[0], atom.exponent)
    if isinstance(atom, Product):
        result = Expr(ONE)
        for argument in arguments:
            result = multiply(result, argument)
        return result
    return from_atom(replace(atom, arguments=tuple(arguments)))
