"""What an expression means: a partial function of the variables, fixed by the way it is written.

An operation has a value at a point if each of its operands has one, and its own condition holds:

===================================================  ==================
operation                                            condition
===================================================  ==================
a function of u                                      as `language.catalogue` says
v / u                                                u ≠ 0
u^p, p a constant whole number                       u ≠ 0 if p < 0
u^p, p any other constant                            u ≥ 0, and u > 0 if p < 0
u^v, where a variable is written in v                u > 0
===================================================  ==================

There is one exception. In a product u·log(v), where u is a rational multiple of v other than 0, v may be 0
and the product is then 0. Rational factors may stand anywhere in it.

The normal form of `expression` keeps only the value. The domain is kept here, beside it: `derive` works it
out from the operation and its operands, and never looks at what they simplify to together. So no
simplification can lose a condition. `Problem` makes a constraint of each that the normal form does not show.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import compress, count
from typing import TYPE_CHECKING, Any, NamedTuple

from ..atoms import Atom, Call, Custom, Power, RealPower
from ..elementary.record import Domain, Elementary
from ..exponentials import is_plain, positive_factors
from .written import Written, normal_form, with_domain

if TYPE_CHECKING:
    from ..expression import Expr

#: Conditions, in the order written. Each is an atom that has a value exactly where the condition holds.
Conditions = Mapping[Atom, None]

#: A tree with more nodes, or more levels, is given up for the normal form. Its conditions are kept.
_NODES, _LEVELS = 100_000, 120


def positive(u: Expr) -> Atom:
    """The condition u > 0."""
    return Call("log", (u,))


def nonnegative(u: Expr) -> Atom:
    """The condition u ≥ 0."""
    return Power(Fraction(1, 2), (u,))


def nonzero(u: Expr) -> Atom:
    """The condition u ≠ 0."""
    return Power(Fraction(-1), (u,))


def in_domain(function: Elementary, u: Expr) -> Atom | None:
    """The condition under which an elementary function has a value at u."""
    match function.domain:
        case Domain.REALS:
            return None
        case Domain.POSITIVE:
            return positive(u)
        case Domain.NONNEGATIVE:
            return nonnegative(u)
        case Domain.BETWEEN_POLES:
            return Call(function.name, (u,))


def _of_rational_power(u: Expr, p: Fraction) -> Atom | None:
    if p.denominator == 1:
        return nonzero(u) if p < 0 else None
    return positive(u) if p < 0 else nonnegative(u)


def _of_power(u: Expr, exponent: Expr) -> Atom | None:
    if exponent.source.varies:
        return positive(u)
    if exponent.is_number:
        return _of_rational_power(u, exponent.constant)
    if u.is_number and u.constant > 0:
        return None
    return condition_of(RealPower.of(u, exponent))


def condition_of(atom: Atom) -> Atom | None:
    """The condition under which an atom has a value, given that its arguments have."""
    u = atom.arguments[0]
    if isinstance(atom, RealPower):
        return atom if atom.may_be_whole else nonnegative(u) if atom.is_rising else positive(u)
    if isinstance(atom, Power):
        return _of_rational_power(u, atom.exponent)
    if atom.function:
        return in_domain(atom.function, u)
    return atom if isinstance(atom, Custom) else None


def _always_holds(condition: Atom) -> bool:
    """Whether the argument is a number that will do, or a sum of positive terms as in log(1 + exp(u))."""
    u = condition.arguments[0]
    if isinstance(condition, Custom) or u.linear or u.quadratic:
        return False
    if u.is_number and condition in (nonzero(u), nonnegative(u)):
        return u.constant != 0 if condition == nonzero(u) else u.constant >= 0
    if condition.function and condition.function.domain is Domain.BETWEEN_POLES:
        return u.is_number
    positive_terms = (a.function and a.function.range.is_positive and c > 0 for a, c in u.terms.items())
    if (u.constant > 0 or (u.constant == 0 and u.terms)) and all(positive_terms):
        return True
    return not is_plain(u) and positive_factors(u) is not None


def _listed(conditions: Iterable[Atom | None]) -> Conditions:
    return dict.fromkeys(c for c in conditions if c is not None and not _always_holds(c))


def _united(groups: Iterable[Conditions]) -> Conditions:
    given = list({id(group): group for group in groups if group}.values())
    if len(given) == 1:
        return given[0]
    united: dict[Atom, None] = {}
    for group in given:
        united.update(group)
    return united


class Source(NamedTuple):
    """How an expression was written. Without a `tree`, it stands for its own normal form."""

    conditions: Conditions
    #: Whether a variable is written in it, even one that cancels.
    varies: bool
    #: Its leaves are expressions without a tree.
    tree: Written | None = None
    nodes: int = 1
    levels: int = 0
    #: If it is a rational multiple of log(v) as written: v, and the conditions other than v > 0.
    logarithm: tuple[Expr, Conditions] | None = None


_OF_NUMBER, _OF_POLYNOMIAL = Source({}, False), Source({}, True)


def of_normal_form(f: Expr) -> Source:
    """The source of a variable, a number, or an expression that was given as data."""
    if not f.terms:
        return _OF_POLYNOMIAL if f.linear or f.quadratic else _OF_NUMBER
    return Source(_listed(map(condition_of, f.atoms())), bool(f.linear or f.quadratic or f.variables))


def of_data(operands: Iterable[Expr]) -> Source:
    """The source of a function of these operands that has no condition of its own, and keeps no tree."""
    sources = [operand.source for operand in operands]
    return Source(_united(source.conditions for source in sources), any(source.varies for source in sources))


def _product(factors: Sequence[Expr], divided: Sequence[bool]) -> tuple[list[Conditions], int | None]:
    """The conditions of each factor, and the place of the one factor that is no number, if that is so."""
    groups = [factor.source.conditions for factor in factors]
    places = [k for k, f in enumerate(factors) if not f.is_number or not f.constant]
    plain = [k for k in places[:2] if not divided[k]]
    for j, k in (plain, plain[::-1]) if len(plain) == 2 else ():
        if (logarithm := factors[k].source.logarithm) and factors[j].ratio_to(logarithm[0]):
            groups[k] = _united((logarithm[1], _listed([nonnegative(logarithm[0])])))
            break
    if any(divided):
        groups.append(_listed(nonzero(f) for f, below in zip(factors, divided, strict=True) if below))
    return groups, plain[0] if len(places) == len(plain) == 1 else None


def derive(op: str, operands: Sequence[Expr], inverted: Sequence[bool] = ()) -> Source:
    """The source of an operator or relation of `Written`. `inverted` marks subtraction or division."""
    sources = [operand.source for operand in operands]
    groups, logarithm = [source.conditions for source in sources], None
    if op == "*":
        groups, place = _product(operands, inverted or [False] * len(operands))
        if place is not None and (inner := sources[place].logarithm):
            logarithm = inner[0], _united([*groups[:place], inner[1], *groups[place + 1 :]])
    elif op == "+":
        logarithm = sources[0].logarithm if len(operands) == 1 else None
    elif op == "^":
        groups.append(_listed([_of_power(*operands)]))
    else:
        assert op in ("<=", ">=", "==", "defined"), "a function must state its condition to of_call"
    return _node(op, operands, groups, logarithm, inverted)


def of_call(name: str, operands: Sequence[Expr], needs: Atom | None) -> Source:
    """The source of a function whose own condition is `needs`."""
    groups = [operand.source.conditions for operand in operands]
    logarithm = (operands[0], groups[0]) if name in ("log", "ln") else None
    return _node(name, operands, [*groups, _listed([needs])], logarithm)


def _node(
    op: str,
    operands: Sequence[Expr],
    groups: list[Conditions],
    logarithm: tuple[Expr, Conditions] | None,
    inverted: Sequence[bool] = (),
) -> Source:
    conditions, varies, nodes, levels = _united(groups), False, 1, 1
    sources, parts = [operand.source for operand in operands], list[Any]()
    for source, operand in zip(sources, operands, strict=True):
        varies, nodes, levels = varies or source.varies, nodes + source.nodes, max(levels, source.levels + 1)
        parts.append(source.tree or operand)
    for k in compress(count(), inverted):
        parts[k] = Written("neg" if op == "+" else "inv", (parts[k],))
    if op in ("+", "*") and len(parts) > 1 and isinstance(parts[0], Written) and parts[0].op == op:
        # Python's a + b + c is one sum, as in a file.
        parts[:1], levels = parts[0].parts, max(sources[0].levels, *(s.levels + 1 for s in sources[1:]))
    if nodes > _NODES or levels > _LEVELS:
        return Source(conditions, varies, logarithm=logarithm)
    tree = parts[0] if op == "+" and len(parts) == 1 and any(inverted) else Written(op, tuple(parts))
    return Source(conditions, varies, tree, nodes, levels, logarithm)


def unshown(conditions: Iterable[Atom], functions: Iterable[Expr]) -> list[Atom]:
    """The conditions that do not follow at once from the normal forms of the functions having a value."""
    left = dict.fromkeys(conditions)
    for atom in (atom for f in functions for atom in f.atoms()) if left else ():
        if (shown := condition_of(atom)) is not None:
            u = shown.arguments[0]
            for implied in (shown, nonnegative(u), nonzero(u)) if shown == positive(u) else (shown,):
                left.pop(implied, None)
    return list(left)


def expanded(part: Written | Expr) -> Written:
    """A source's tree, or an expression, with its leaves written out."""
    if isinstance(part, Written):
        return Written(part.op, tuple(map(expanded, part.parts)))
    if part.source.tree is not None:
        return expanded(part.source.tree)
    return with_domain(normal_form(part), unshown(part.source.conditions, [part]))
