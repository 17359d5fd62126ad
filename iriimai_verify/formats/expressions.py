"""From the parser's trees to exact expressions and constraints, within the file's budget."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any

from ..errors import InputError
from ..model.constraint import Constraint, Entries, between, compare
from ..model.expression import ONE, ZERO, Expr, multiply, power, raised, recorded, variable
from ..model.language.catalogue import applied, as_call, pi
from ..model.numbers import parse_number
from .limits import Budget, blocks
from .syntax import OF_MATRICES, PlacedError, SyntaxNode


def _lengths(expression: Expr) -> list[int]:
    parts = (expression.linear, expression.quadratic, expression.terms)
    return [blocks(expression.constant), *(blocks(c) for part in parts for c in part.values())]


class Builder:
    """Computes the trees of one file. A fault is a `PlacedError` at the node that has it."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._leaves: dict[tuple[str, str], Expr] = {}

    def expression(self, node: SyntaxNode) -> Expr:
        """The expression that a tree stands for."""
        try:
            if node.kind in ("number", "name"):
                return self._leaf(node)
            if node.kind == "pi":
                return pi
            parts = [self.expression(part) for part in node.parts]
            if node.kind == "sum":
                return recorded("+", parts, self._sum(parts, node.content), node.content)
            if node.kind == "product":
                return recorded("*", parts, self._product(parts, node), node.content)
            if node.kind == "power":
                value = self._power(*parts, node=node)
                return as_call(node.content, parts[0], value) if node.content else recorded("^", parts, value)
            return applied(node.content, parts)
        except InputError as error:
            raise PlacedError(error.cause, node.place) from None

    def _leaf(self, node: SyntaxNode) -> Expr:
        key = node.kind, node.content
        if key not in self._leaves:
            is_name = node.kind == "name"
            self._leaves[key] = variable(node.content) if is_name else Expr(parse_number(node.content))
        leaf = self._leaves[key]
        if node.kind == "number":
            self.budget.admit(leaf.constant)
        return leaf

    def _sum(self, parts: list[Expr], subtracted: list[bool]) -> Expr:
        """As `total`, but counting the additions, since a sum of fractions can grow without end."""
        constant = ZERO
        sums: tuple[dict[Any, Fraction], ...] = ({}, {}, {})
        for part, minus in zip(parts, subtracted, strict=True):
            if part.constant:
                constant = self.budget.add(constant, -part.constant if minus else part.constant)
            groups: tuple[Mapping[Any, Fraction], ...] = (part.linear, part.quadratic, part.terms)
            for into, given in zip(sums, groups, strict=True):
                for key, c in given.items():
                    if key not in into:
                        into[key] = -c if minus else c
                    elif merged := self.budget.add(into[key], -c if minus else c):
                        into[key] = merged
                    else:
                        del into[key]
        return Expr(constant, *sums)

    def _multiply(self, left: Expr, right: Expr, node: SyntaxNode) -> Expr:
        p, q = _lengths(left), _lengths(right)
        if left.is_affine and right.is_affine and (len(p) - 1) * (len(q) - 1) > 2 * node.terms:
            # Terms cancelled, so the parser did not foresee this. It counts tenfold, to be refused in time.
            self.budget.expand(10 * len(p) * len(q))
        if any(p) or any(q):
            self.budget.combine(p, q)
        elif left.is_number:
            return right.scaled(left.constant)
        return multiply(left, right)

    def _product(self, parts: list[Expr], node: SyntaxNode) -> Expr:
        """Numbers are multiplied in last, so that 2*x*f(y) and x*f(y)*2 have one normal form."""
        number: Expr | None = None
        rest: Expr | None = None
        for part, inverse in zip(parts, node.content, strict=True):
            factor = power(part, -ONE) if inverse else part
            if factor.is_number:
                number = factor if number is None else self._multiply(number, factor, node)
            else:
                rest = factor if rest is None else self._multiply(rest, factor, node)
        if number is None or rest is None:
            return number or rest or Expr(ONE)
        return self._multiply(number, rest, node)

    def _power(self, base: Expr, exponent: Expr, *, node: SyntaxNode) -> Expr:
        if not exponent.is_number:
            return raised(base, exponent, lambda a, b: self._multiply(a, b, node))
        if exponent.constant == 2 and base.is_affine:
            return self._multiply(base, base, node)
        result = power(base, exponent.constant)
        self.budget.admit(result.constant)
        return result

    def constraints(self, sides: list[SyntaxNode], relations: list[str]) -> list[Constraint]:
        """What a chain says: one constraint if it is a range between numbers, else one for each link."""
        if any(relation in OF_MATRICES for relation in relations):
            return self._matrix_inequalities(sides, relations)
        if flipped := ">=" in relations:
            sides, relations = sides[::-1], [r.replace(">", "<") for r in relations[::-1]]
        for k, side in enumerate(sides):
            at_its_end = k == (0 if side.content == -1 else len(sides) - 1)
            if side.kind == "infinity" and not (at_its_end and relations[min(k, len(relations) - 1)] == "<="):
                raise PlacedError("only a lower bound may be -inf, and only an upper bound inf", side.place)
        values = [None if side.kind == "infinity" else self.expression(side) for side in sides]
        if relations == ["<=", "<="] and values[1] is not None:
            low, middle, high = values[0], values[1], values[2]
            if all(end is None or end.is_number for end in (low, high)):
                return [between(low, middle, high)]
        links = [
            _link(left, relation, right, flipped)
            for (left, right), relation in zip(pairwise(values), relations, strict=True)
        ]
        return links[::-1] if flipped else links

    def _matrix(self, node: SyntaxNode) -> Entries | Expr:
        if node.kind == "infinity":
            raise PlacedError("a side of >> or << is a matrix or 0", node.place)
        if node.kind != "matrix":
            return self.expression(node)
        values = zip(node.content[1], map(self.expression, node.parts), strict=True)
        return {place: u for places, u in values for place in places}

    def _matrix_inequalities(self, sides: list[SyntaxNode], relations: list[str]) -> list[Constraint]:
        from ..model.language.matrix_inequalities import compare_matrices

        relation = next(r for r in relations if r in OF_MATRICES)
        links: list[Constraint] = []
        for nodes, (left, right) in zip(pairwise(sides), pairwise(map(self._matrix, sides)), strict=True):
            orders = [node.content[0] for node in nodes if node.kind == "matrix"]
            try:
                links.append(compare_matrices(left, relation, right, orders, first=1))
            except InputError as error:
                raise PlacedError(error.cause, nodes[0].place) from None
        return links


def _link(left: Expr | None, relation: str, right: Expr | None, flipped: bool) -> Constraint:
    """One comparison, turned back to the way it was written; None is an infinite side."""
    if left is None or right is None:
        return between(None, left or right or Expr(), None)
    return compare(right, relation.replace("<", ">"), left) if flipped else compare(left, relation, right)
