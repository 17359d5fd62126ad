"""Problem.v: the problem and the verdict, in the words of Coq's standard library and with no proof."""

from __future__ import annotations

import re
import textwrap
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

from ..model.constraint import MatrixInequality
from ..model.meaning.written import Written
from ..model.numbers import shorten
from ..model.problem import Problem
from . import sparse_data
from .names import comment, identifiers
from .terms import Proposition, StatedMatrix, number, text
from .translation import Translation

#: An LP, QP, QCQP or SDP with more variables than this, or more coefficients, is stated as sparse data.
MOST_VARIABLES, MOST_COEFFICIENTS = 40, 400

#: exact/Matrices.v repeats these definitions.
_SEMIDEFINITE = """From Coq Require Import List.
Import ListNotations.

(* dot v [a; b; ...] is v 0 * a + v 1 * b + ..., and a matrix M is the list of its rows.
   It is semidefinite if v^T M v is never negative. *)
Fixpoint dot (v : nat -> R) (row : list R) : R :=
  match row with [] => 0 | a :: rest => v 0%nat * a + dot (fun i => v (S i)) rest end.
Definition semidefinite (M : list (list R)) : Prop := forall v, 0 <= dot v (map (dot v) M)."""

_POWER = """(* u^a for a > 0, which is 0 at u = 0. Rpower u a is exp (a * ln u). *)
Definition power (u a : R) : R := if Rlt_dec 0 u then Rpower u a else 0."""


def wrapped(source: str, indent: int = 2) -> str:
    """Coq source in indented lines, broken only at blanks."""
    lines = textwrap.wrap(source, 100 - indent, break_long_words=False, break_on_hyphens=False)
    return " " * indent + f"\n{' ' * (indent + 2)}".join(lines)


@dataclass(frozen=True)
class Statement:
    """A verdict on a problem. If `sparse`, the problem is stated as data and not by the terms below."""

    problem: Problem
    status: str
    lower: Fraction | None = None
    upper: Fraction | None = None
    sparse: bool = False

    @property
    def sense(self) -> Literal["minimize", "maximize"]:
        """Whether the objective is minimised or maximised."""
        return self.problem.sense

    @cached_property
    def variables(self) -> tuple[str, ...]:
        """The problem's variables, and after them any that are written in it but cancel."""
        trees = [self.problem.objective.written, *(c.written for c in self.problem.constraints)]
        written = (node.parts[0] for tree in trees for node in tree.nodes() if node.op == "name")
        return tuple(dict.fromkeys((*self.problem.variables, *written)))

    @cached_property
    def names(self) -> dict[str, str]:
        """The identifier in Coq of each of `variables`."""
        return dict(zip(self.variables, identifiers(self.variables), strict=True))

    @cached_property
    def _translated(self) -> tuple[Written, list[Proposition], list[StatedMatrix]]:
        problem = self.problem
        known = dict(problem.objective.source.conditions)
        stated = [c for c in problem.constraints if not c.implied]
        for c in stated:
            known.update(c.conditions)
        translation = Translation(known)
        objective = translation.term(problem.objective.written)
        matrices = [translation.matrix(c.written, c.order, c.name) for c in problem.matrix_inequalities]
        scalar = [c for c in stated if not isinstance(c, MatrixInequality)]
        conditions = [side for c in scalar for side in translation.comparisons(c.written, c.name)]
        return objective, [*conditions, *translation.domain], matrices

    @property
    def objective(self) -> Written:
        """The objective as it was written."""
        return self._translated[0]

    @property
    def conditions(self) -> list[Proposition]:
        """The comparisons in ``feasible``: the constraints as written, and then the domain conditions."""
        return self._translated[1]

    @property
    def matrices(self) -> list[StatedMatrix]:
        """The matrix inequalities, which come before those."""
        return self._translated[2]

    @property
    def entries(self) -> list[Written]:
        """Those of all the matrices."""
        return [entry for matrix in self.matrices for row in matrix.rows for entry in row]

    def text(self) -> str:
        """The source of Problem.v."""
        title = (
            f"{shorten(self.problem.name or 'The problem')}: {self.sense} [objective] where [feasible] holds."
        )
        parts = [
            f"{comment(title)}\n(* This file states the [verdict] and holds no proof. `make` checks it. *)"
        ]
        if self.problem.logarithmic:
            parts[0] += "\n" + comment("[objective] is the natural logarithm of the model's objective.")
        parts += sparse_data.definitions(self.problem) if self.sparse else self._definitions()
        if self.lower is not None and self.upper is not None:
            bounds = ("lower", self.lower), ("upper", self.upper)
            parts.append("\n".join(f"Definition {key} : R := {text(number(b))}." for key, b in bounds))
        parts.append(self._verdict())
        return "\n\n".join(parts) + "\n"

    def _definitions(self) -> list[str]:
        parts = ["From Coq Require Import Reals.\nOpen Scope R_scope."]
        if self.matrices:
            parts.append(_SEMIDEFINITE)
        terms = [
            self.objective,
            *self.entries,
            *(side for c in self.conditions for side in (c.left, c.right)),
        ]
        if any(inner.op == "power" for term in terms for inner in term.nodes()):
            parts.append(_POWER)
        pairs = self.names.items()
        if renamed := [comment(f"{name} stands for {given}") for given, name in pairs if name != given]:
            parts.append("\n".join(renamed))
        binders = f"({' '.join(self.names.values())} : R)"
        head = wrapped(f"Definition objective {binders} : R :=", 0)
        parts.append(f"{head}\n{wrapped(text(self.objective, self.names))}.")
        lines = [wrapped(f"Definition feasible {binders} : Prop :=", 0)]
        conjuncts = [(self._semidefinite(matrix), matrix.constraint) for matrix in self.matrices]
        for c in self.conditions:
            conjuncts.append(
                (wrapped(c.text(self.names)), "domain" if c.constraint is None else c.constraint)
            )
        for k, (conjunct, label) in enumerate(conjuncts, 1):
            line = conjunct + (" /\\" if k < len(conjuncts) else ".")
            lines.append(line if re.fullmatch("c[0-9]+", label) else f"{line}  {comment(label)}")
        parts.append("\n".join(lines if conjuncts else [*lines, "  True."]))
        return parts

    def _semidefinite(self, matrix: StatedMatrix) -> str:
        rows = [f"[{'; '.join(text(entry, self.names) for entry in row)}]" for row in matrix.rows]
        lines = ";\n".join(wrapped(row, 5) for row in rows)
        return f"  semidefinite\n    [{lines.lstrip()}]"

    def _verdict(self) -> str:
        x = "x" if self.sparse else " ".join(self.names.values())
        f, feasible, least = f"objective {x}", f"feasible {x}", self.sense == "minimize"
        if self.status == "infeasible":
            meaning, lines = "No point is feasible.", [f"forall {x}, ~ {feasible}."]
        elif self.status == "unbounded":
            meaning = "The objective has no bound on the feasible points."
            beyond = f"{f} < bound" if least else f"bound < {f}"
            lines = [f"forall bound : R, exists {x}, {feasible} /\\ {beyond}."]
        else:
            meaning = "The optimum lies between lower and upper."
            above, below = f"lower <= {f}", f"{f} <= upper"
            every, some = (above, below) if least else (below, above)
            lines = [f"(forall {x}, {feasible} -> {every}) /\\", f"(exists {x}, {feasible} /\\ {some})."]
        return "\n".join([comment(meaning), "Definition verdict : Prop :=", *map(wrapped, lines)])


def statement_of(
    problem: Problem, status: str, lower: Fraction | None = None, upper: Fraction | None = None
) -> Statement:
    """The statement of a verdict, as sparse data if the problem is linear or quadratic and large."""
    functions = [problem.objective, *(c.body for c in problem.constraints)]
    size = sum(len(f.linear) + len(f.quadratic) for f in functions)
    for c in problem.matrix_inequalities:
        size += c.order**2 + sum(len(entry.linear) for entry in c.entries.values())
    large = len(problem.variables) > MOST_VARIABLES or size > MOST_COEFFICIENTS
    sparse = (
        large
        and problem.kind in ("LP", "QP", "QCQP", "SDP")
        and not any(c.implied for c in problem.constraints)
    )
    return Statement(problem, status, lower, upper, sparse)
