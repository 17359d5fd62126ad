"""From expressions as written to terms of Coq, with the conditions under which they have a value.

Coq's functions are total: there ``ln 0 = 0`` and ``1 / 0 = 0``. So each condition of `model.meaning.domains`
is stated beside the term.
"""

from fractions import Fraction
from functools import reduce
from itertools import pairwise

from ..model.atoms import RealPower
from ..model.expression import Expr, multiply, power, total, variable
from ..model.language.catalogue import applied, pi
from ..model.meaning import domains
from ..model.meaning.written import Written
from ..model.numbers import shorten
from .terms import (
    ONE,
    ZERO,
    Proposition,
    StatedMatrix,
    Unsupported,
    call,
    difference,
    negated,
    number,
    quotient,
)

#: The functions that have a value everywhere, by their names in Coq.
_TOTAL = {name: name for name in ("exp", "cosh", "sinh", "tanh", "sin", "cos", "atan", "arcsinh")}
_TOTAL |= {"abs": "Rabs", "asinh": "arcsinh", "arctan": "atan"}
#: A longer sum is put in brackets, since each change of sign nests a term more deeply.
_SUMMANDS = 50


def _sum(terms: list[Written]) -> Written:
    return call("+", *terms) if len(terms) > 1 else terms[0]


def _raised(base: Written, exponent: int) -> Written:
    """A natural power, whose exponent is a plain numeral however round it is."""
    return call("^", base, Written("number", (Fraction(exponent),)))


def _balanced(name: str, terms: list[Written]) -> Written:
    half = len(terms) // 2
    return call(name, _balanced(name, terms[:half]), _balanced(name, terms[half:])) if half else terms[0]


def combined(op: str, parts: list[Expr]) -> Expr:
    """The value of a node, from those of its parts."""
    match op:
        case "pi":
            return pi
        case "+":
            return total(parts)
        case "*":
            return reduce(multiply, parts)
        case "neg":
            return parts[0].scaled(Fraction(-1))
        case "inv":
            return power(parts[0], Fraction(-1))
        case "^":
            return parts[0] ** parts[1]
    return applied(op, parts)


def value(tree: Written) -> Expr:
    """A tree of the user's in normal form."""
    if tree.op in ("number", "name"):
        return Expr(tree.parts[0]) if tree.op == "number" else variable(tree.parts[0])
    return combined(tree.op, [value(part) for part in tree.parts])


def _varies(tree: Written) -> bool:
    return any(node.op == "name" for node in tree.nodes())


def _is_positive(term: Written) -> bool:
    """Whether the term is made of positive numbers and exponentials alone."""
    if term.op in ("+", "*", "inv"):
        return all(map(_is_positive, term.parts))
    if term.op == "^":
        return _is_positive(term.parts[0])
    return term.op in ("exp", "cosh", "PI") or (term.op == "number" and term.parts[0] > 0)


class Translation:
    """Turns trees into terms, and gathers in `domain` what they need to have a value.

    `known` holds the model's own conditions, which tell where u·log(u) lets u be 0.
    """

    def __init__(self, known: domains.Conditions) -> None:
        self.known = known
        self.domain: dict[Proposition, None] = {}

    def _needs(self, relation: str, u: Written) -> Written:
        """u, once it is noted that 0 < u, 0 <= u or u <> 0."""
        condition = Proposition(u, "<>", ZERO) if relation == "<>" else Proposition(ZERO, relation, u)
        if not (_is_positive(u) or (relation == "<>" and u.op == "number" and u.parts[0])):
            self.domain[condition] = None
        return u

    def term(self, tree: Written, in_product: bool = False) -> Written:
        """The term for a tree, which may be a factor of a product."""
        op, parts = tree
        match op:
            case "number":
                return number(parts[0])
            case "name":
                return tree
            case "pi":
                return call("PI")
            case "neg":
                return self._negative(self.term(parts[0], in_product))
            case "inv":
                return quotient(ONE, self._needs("<>", self.term(parts[0])))
            case "+":
                return self._sum(parts)
            case "*":
                return self._product(parts)
            case "^":
                return self._power(*parts)
            case "log" | "ln":
                relation = "<=" if in_product and self._may_vanish(parts[0]) else "<"
                return call("ln", self._needs(relation, self.term(parts[0])))
        return self._function(op, [self.term(part) for part in parts])

    def _negative(self, term: Written) -> Written:
        """-(2*x) as the file has it, -2*x."""
        if term.op == "*":
            return call("*", self._negative(term.parts[0]), *term.parts[1:])
        return negated(term)

    def _sum(self, parts: tuple[Written, ...]) -> Written:
        while len(parts) > _SUMMANDS:
            parts = tuple(call("+", *parts[k : k + _SUMMANDS]) for k in range(0, len(parts), _SUMMANDS))
        terms = [self.term(parts[0])]
        for part in parts[1:]:
            terms.append(call("neg", self.term(part.parts[0])) if part.op == "neg" else self.term(part))
        return _sum(terms)

    def _product(self, parts: tuple[Written, ...]) -> Written:
        terms = [self.term(parts[0], in_product=True)]
        for part in parts[1:]:
            if part.op == "inv":
                terms.append(call("inv", self._needs("<>", self.term(part.parts[0]))))
            else:
                terms.append(self.term(part, in_product=True))
        return call("*", *terms) if len(terms) > 1 else terms[0]

    def _may_vanish(self, argument: Written) -> bool:
        u = value(argument)
        return domains.nonnegative(u) in self.known and domains.positive(u) not in self.known

    def _power(self, base: Written, exponent: Written) -> Written:
        u, p = self.term(base), self.term(exponent)
        if _varies(exponent):
            return call("Rpower", self._needs("<", u), p)
        constant = value(exponent)
        if constant.is_number and constant.constant.denominator == 1:
            k = int(constant.constant)
            return _raised(u, k) if k >= 0 else quotient(ONE, _raised(self._needs("<>", u), -k))
        if _is_positive(u):
            return call("Rpower", u, p)
        rising = constant.constant > 0
        if not constant.is_number:
            atom = RealPower.of(value(base), constant)
            if atom.least <= 0 <= atom.most:
                raise Unsupported(f"the sign of the exponent {shorten(repr(constant))} is not known")
            rising = atom.is_rising
        return call("power", self._needs("<=", u), p) if rising else call("Rpower", self._needs("<", u), p)

    def _function(self, name: str, arguments: list[Written]) -> Written:
        u = arguments[0]
        match name:
            case "square":
                return _raised(u, 2)
            case "sqrt":
                return call("sqrt", self._needs("<=", u))
            case "log1p":
                return call("ln", self._needs("<", _sum([ONE, u])))
            case "log2" | "log10":
                return quotient(call("ln", self._needs("<", u)), call("ln", number(int(name[3:]))))
            case "expm1":
                return difference(call("exp", u), ONE)
            case "xlogx" | "entropy":
                return call("*", u if name == "xlogx" else negated(u), call("ln", self._needs("<=", u)))
            case "softplus":
                return call("ln", _sum([ONE, call("exp", u)]))
            case "sigmoid":
                return quotient(ONE, _sum([ONE, call("exp", negated(u))]))
            case "logcosh":
                return call("ln", call("cosh", u))
            case "tan":
                self._needs("<>", call("cos", u))
                return call("tan", u)
            case "logsumexp":
                return call("ln", _sum([call("exp", v) for v in arguments]))
            case "norm":
                return call("sqrt", _sum([_raised(v, 2) for v in arguments]))
            case "max" | "min":
                return _balanced(f"R{name}", arguments)
        if name not in _TOTAL:
            raise Unsupported(f"Coq has no definition of the function {name}")
        return call(_TOTAL[name], u)

    def comparisons(self, tree: Written, name: str) -> list[Proposition]:
        """The conditions that the constraint of that name states."""
        sides = [self.term(part) for part in tree.parts]
        relation = "=" if tree.op == "==" else tree.op
        return [Proposition(left, relation, right, name) for left, right in pairwise(sides)]

    def matrix(self, tree: Written, order: int, name: str) -> StatedMatrix:
        """The larger side of a matrix inequality less the smaller, entry by entry."""
        sides = tree.parts if tree.op == ">>" else tree.parts[::-1]

        def entry(i: int, j: int) -> Written:
            u, v = (self.term(side.parts[i].parts[j] if side.op == "matrix" else side) for side in sides)
            if v == ZERO:
                return u
            if u == ZERO:
                return number(-v.parts[0]) if v.op == "number" else self._negative(v)
            return difference(u, v)

        return StatedMatrix([[entry(i, j) for j in range(order)] for i in range(order)], name)
