"""A problem as its user wrote it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence, Set, Sized
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from ..errors import InputError
from .atoms import Atom, Maximum
from .constraint import Constraint, MatrixInequality
from .expression import Expr, as_expr, from_atom
from .limits import check_orders
from .meaning.domains import unshown
from .numbers import exact, shorten


def _flattened(items: object) -> list[Any]:
    """The entries of nested lists and vectors, in order."""
    if isinstance(items, Constraint | str) or not isinstance(items, Iterable):
        return [items]
    return [entry for item in items for entry in _flattened(item)]


def _alphabetical(name: str) -> list[str]:
    """A key that puts x2 before x10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"([0-9]+)", name)]


def fresh(name: str, taken: Container[str]) -> str:
    """The name, with as many primes as keep it from those that are taken."""
    while name in taken:
        name += "'"
    return name


def kinks(f: Expr) -> list[Maximum]:
    """The maxima of variables in f, inner ones first."""
    return [a for a in f.atoms() if isinstance(a, Maximum) and any(u.variables for u in a.arguments)]


class Problem:
    """Minimise or maximise a function subject to constraints, with exact data.

    Give one of `minimize` and `maximize`. `variables` fixes their order, which is otherwise
    alphabetical. `start` (a mapping from names, or a sequence in that order), `optimum` and
    `harmonic_constant` are premises: they are checked and never trusted. `file` and `lines` (from a
    key such as "objective" or "start" to its line) let an error name its place, and `warnings` lists
    the guesses that were made in reading the file. `logarithmic` says that the objective is the logarithm
    of the one that its user has in mind, as in a geometric program. It changes no result.

    A point is feasible only if every expression has a value there as it was written. Where simplifying
    hides such a condition, as ``0*log(y)`` hides y > 0, `constraints` gains one named ``defined(log(y))``.
    """

    def __init__(
        self,
        *,
        minimize: object = None,
        maximize: object = None,
        subject_to: Constraint | Iterable[Constraint | Iterable[Constraint]] = (),
        variables: Iterable[Expr | str | Iterable[Expr]] | None = None,
        start: Mapping[str, object] | Sequence[object] | None = None,
        optimum: object = None,
        harmonic_constant: object = None,
        name: str = "",
        logarithmic: bool = False,
        file: str | None = None,
        lines: Mapping[str, int] | None = None,
        warnings: Iterable[str] = (),
    ) -> None:
        self.name = name
        self.logarithmic = logarithmic
        self.file = file
        self.lines = dict(lines or {})
        self.warnings = tuple(warnings)
        if (minimize is None) == (maximize is None):
            raise self.error("give exactly one of minimize and maximize")
        self.sense: Literal["minimize", "maximize"] = "minimize" if maximize is None else "maximize"
        self.objective = as_expr(minimize if maximize is None else maximize)
        self.constraints = self._named(_flattened(subject_to))
        self.constraints += self._hidden_conditions()
        try:
            check_orders(c.order for c in self.matrix_inequalities)
        except InputError as error:
            raise error.at(file, self.matrix_inequalities[-1].line) from None
        self.variables = self._declared(variables)
        self.start = None if start is None else self._point(start)
        self.optimum = None if optimum is None else as_expr(optimum)
        if self.optimum is not None and self.optimum.variables:
            raise self.error("the optimum must be a constant", "optimum")
        self.harmonic_constant = None if harmonic_constant is None else exact(harmonic_constant)
        if self.harmonic_constant is not None and self.harmonic_constant < 1:
            raise self.error("a harmonic constant is at least 1", "harmonic_constant")

    def error(self, cause: str, key: str = "") -> InputError:
        """An error at the line where `key` is stated."""
        return InputError(cause, self.file, self.lines.get(key))

    def _named(self, given: Iterable[Constraint]) -> tuple[Constraint, ...]:
        constraints = list(given)
        for k, constraint in enumerate(constraints, 1):
            if not isinstance(constraint, Constraint):
                raise self.error(f"constraint {k} is {shorten(repr(constraint))}, not a comparison")
        taken: set[str] = set()
        for constraint in constraints:
            if constraint.name in taken:
                cause = f"two constraints are named {shorten(constraint.name)!r}"
                raise InputError(cause, self.file, constraint.line)
            if constraint.is_equality and not constraint.body.is_affine:
                cause = f"an equality must be linear, with rational coefficients: {shorten(repr(constraint))}"
                raise InputError(cause, self.file, constraint.line)
            if isinstance(constraint, MatrixInequality) and not all(
                u.is_affine for u in constraint.entries.values()
            ):
                cause = "the entries of a matrix inequality must be linear, with rational coefficients"
                raise InputError(cause, self.file, constraint.line)
            if constraint.name:
                taken.add(constraint.name)
        for k, constraint in enumerate(constraints):
            if not constraint.name:
                constraints[k] = constraint.named(fresh(f"c{k + 1}", taken))
        return tuple(constraints)

    def _hidden_conditions(self) -> tuple[Constraint, ...]:
        lines: dict[Atom, int | None] = {}
        lines |= dict.fromkeys(self.objective.source.conditions, self.lines.get("objective"))
        for constraint in self.constraints:
            for condition in constraint.conditions:
                lines.setdefault(condition, constraint.line)
        taken = {constraint.name for constraint in self.constraints}
        added: list[Constraint] = []
        for condition in unshown(lines, [self.objective, *(c.body for c in self.constraints)]):
            body = from_atom(condition)
            name = f"defined({shorten(repr(body))})"
            name = fresh(f"{name}.{len(added)}" if name in taken else name, taken)
            taken.add(name)
            added.append(Constraint(body, name=name, line=lines[condition], implied=True))
        return tuple(added)

    def _declared(self, given: Iterable[object] | None) -> tuple[str, ...]:
        used: dict[str, int | None] = dict.fromkeys(self.objective.variables, self.lines.get("objective"))
        for constraint in self.constraints:
            for name in constraint.variables:
                used.setdefault(name, constraint.line)
        if isinstance(given, str):
            given = given.replace(",", " ").split()
        names = sorted(used, key=_alphabetical) if given is None else self._names_in(given)
        counts = Counter(names)
        for name, count in counts.items():
            if count > 1:
                raise self.error(f"the variable {shorten(name)!r} is listed twice", "variables")
        for name, line in used.items():
            if name not in counts:
                raise InputError(f"unknown name {shorten(name)!r}: list it in variables", self.file, line)
        if not names:
            raise self.error("the problem has no variables", "variables")
        return tuple(names)

    def _names_in(self, given: Any) -> list[str]:
        """A matrix may hold a variable twice, as a symmetric one does."""
        if isinstance(given, Constraint | str) or not isinstance(given, Iterable):
            return [self._name_of(given)]
        names = [name for item in given for name in self._names_in(item)]
        return list(dict.fromkeys(names)) if getattr(given, "ndim", 1) == 2 else names

    def _name_of(self, item: object) -> str:
        if isinstance(item, str) and item:
            return item
        if isinstance(item, Expr) and item.is_affine and not item.constant and [*item.linear.values()] == [1]:
            return item.variables[0]
        raise self.error(f"{shorten(repr(item))} is not a variable", "variables")

    def _point(self, given: Mapping[str, object] | Sequence[object]) -> dict[str, Fraction]:
        if isinstance(given, str | Set) or not isinstance(given, Sized):
            raise self.error("start must be a list of values, or a mapping from names to values", "start")
        if not isinstance(given, Mapping):
            if len(given) != len(self.variables):
                raise self.error(
                    f"start has {len(given)} values for {len(self.variables)} variables", "start"
                )
            given = dict(zip(self.variables, given, strict=True))
        for name in given:
            if name not in self.index:
                raise self.error(f"start names {shorten(str(name))!r}, which is not a variable", "start")
        for name in self.variables:
            if name not in given:
                raise self.error(f"start gives no value for {shorten(name)!r}", "start")
        return {name: exact(given[name]) for name in self.variables}

    @cached_property
    def index(self) -> dict[str, int]:
        """Each variable's place in a point."""
        return {name: k for k, name in enumerate(self.variables)}

    @cached_property
    def matrix_inequalities(self) -> tuple[MatrixInequality, ...]:
        """Those among the constraints."""
        return tuple(c for c in self.constraints if isinstance(c, MatrixInequality))

    @property
    def sign(self) -> int:
        """1 when minimising and -1 when maximising."""
        return 1 if self.sense == "minimize" else -1

    @cached_property
    def minimand(self) -> Expr:
        """sign · objective, the function that is minimised."""
        return self.objective.scaled(Fraction(self.sign))

    @property
    def kind(self) -> Literal["LP", "QP", "QCQP", "SDP", "smooth", "nonsmooth"]:
        """The narrowest class that the problem is written in. An SDP is a QCQP with matrix inequalities."""
        bodies = [constraint.body for constraint in self.constraints]
        if curved := [f for f in (self.objective, *bodies) if not f.is_quadratic]:
            return "nonsmooth" if any(kinks(f) for f in curved) else "smooth"
        if self.matrix_inequalities:
            return "SDP"
        if not all(body.is_affine for body in bodies):
            return "QCQP"
        return "LP" if self.objective.is_affine else "QP"

    def replace(self, **changes: Any) -> Problem:
        """A copy with some of the constructor's arguments changed."""
        arguments: dict[str, Any] = {
            "subject_to": [c for c in self.constraints if not c.implied],
            "variables": self.variables,
            "start": self.start,
            "optimum": self.optimum,
            "harmonic_constant": self.harmonic_constant,
            "name": self.name,
            "logarithmic": self.logarithmic,
            "file": self.file,
            "lines": self.lines,
            "warnings": self.warnings,
        }
        if not changes.keys() & {"minimize", "maximize"}:
            arguments[self.sense] = self.objective
        return Problem(**(arguments | changes))

    def __repr__(self) -> str:
        size = f"{len(self.variables)} variables, {len(self.constraints)} constraints"
        return f"<Problem {self.name + ': ' if self.name else ''}{self.kind}, {size}>"
