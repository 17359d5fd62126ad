"""A large LP, QP, QCQP or SDP in Problem.v: its coefficients, under a definition of what they mean."""

from collections.abc import Sequence
from fractions import Fraction

from gmpy2 import mpz

from ..model.constraint import Constraint, MatrixInequality
from ..model.expression import Expr
from ..model.problem import Problem
from .names import comment
from .terms import number, numeral, text

#: Coq's parser recurses along a list, so longer ones are cut up.
_CHUNK = 200

#: exact/Sparse.v repeats these definitions.
_MEANING = r"""From Coq Require Import QArith_base Reals List.
Import ListNotations.
Open Scope R_scope.

(* A point x has the coordinates x 1, x 2, ..., and c @ j is the term c * x j with c rational.
   A [linear] function is a list of such terms, to be added up.
   A [quadratic] one is a list of pairs (i, b), to be added up as x i * b(x).
   A [row] (low, a, q, high) says low <= a(x) + q(x) <= high, where None is no bound. *)
Definition linear := list (Q * positive).
Definition quadratic := list (positive * linear).
Definition row := (option Q * linear * quadratic * option Q)%type.
Notation "c @ j" := (@pair Q positive c%Q j%positive) (at level 80).

Definition dot (x : positive -> R) (a : linear) : R :=
  fold_right (fun '(c, j) rest => Q2R c * x j + rest) 0 a.
Definition value (x : positive -> R) (a : linear) (q : quadratic) : R :=
  dot x a + fold_right (fun '(i, b) rest => x i * dot x b + rest) 0 q.
Definition holds (x : positive -> R) (r : row) : Prop :=
  let '(low, a, q, high) := r in
  match low with Some b => Q2R b <= value x a q | None => True end /\
  match high with Some b => value x a q <= Q2R b | None => True end."""

#: exact/Matrices.v repeats these.
_MATRICES = """(* A symmetric [matrix] M is a list of rows (i, entries), on and above its diagonal.
   The entry (j, (c, a)) is c + a(x), at the places (i, j) and (j, i). All others are 0.
   M is semidefinite if v^T M v is never negative. *)
Definition matrix := list (positive * list (positive * (Q * linear))).
Definition sum {A} (f : A -> R) (items : list A) : R := fold_right (fun a rest => f a + rest) 0 items.
Definition semidefinite (x : positive -> R) (M : matrix) : Prop :=
  forall v : positive -> R, 0 <= sum (fun '(i, entries) => sum (fun '(j, (c, a)) =>
    (if Pos.eqb i j then 1 else 2) * v i * v j * (Q2R c + dot x a)) entries) M."""

_PROBLEM = """Close Scope Q_scope.

Definition objective (x : positive -> R) : R :=
  Q2R objective_constant + value x objective_linear objective_quadratic.
Definition feasible (x : positive -> R) : Prop := Forall (holds x) rows{}."""


def listing(items: Sequence[str], separator: str = " ") -> str:
    """A list in Coq."""
    chunks = [f"[{f';{separator}'.join(items[k : k + _CHUNK])}]" for k in range(0, len(items) or 1, _CHUNK)]
    return chunks[0] if len(chunks) == 1 else "(" + " ++\n  ".join(chunks) + ")"


def rational(value: Fraction) -> str:
    """A number of the type Q."""
    term = number(value)
    if term.op == "number":
        return numeral(value)
    if value.denominator > 1:
        return f"({mpz(value.numerator)} # {mpz(value.denominator)})"
    digits, power_of_ten = term.parts
    return f"{text(digits)}e{text(power_of_ten.parts[1])}"


def _bound(value: Fraction | None) -> str:
    if value is None:
        return "None"
    return f"Some ({rational(value)})" if value < 0 else f"Some {rational(value)}"


def _terms(entries: dict[int, Fraction]) -> str:
    return listing([f"{rational(c)} @ {j + 1}" for j, c in sorted(entries.items())])


def _linear(f: Expr, problem: Problem) -> str:
    return _terms({problem.index[name]: c for name, c in f.linear.items()})


def _quadratic(f: Expr, problem: Problem) -> str:
    rows: dict[int, dict[int, Fraction]] = {}
    for pair, c in f.quadratic.items():
        j, i = sorted(problem.index[name] for name in pair)
        rows.setdefault(i, {})[j] = c
    return listing([f"({i + 1}%positive, {_terms(row)})" for i, row in sorted(rows.items())], "\n   ")


def _row(c: Constraint, problem: Problem) -> str:
    low, high = (_bound(None if b is None else b - c.body.constant) for b in (c.lower, c.upper))
    return f"{comment(c.name)} ({low}, {_linear(c.body, problem)}, {_quadratic(c.body, problem)}, {high})"


def _matrix(c: MatrixInequality, problem: Problem) -> str:
    rows: dict[int, list[str]] = {}
    for (i, j), u in sorted(c.entries.items()):
        rows.setdefault(i, []).append(f"({j + 1}%positive, ({rational(u.constant)}, {_linear(u, problem)}))")
    indent = "\n     "
    return listing(
        [f"({i + 1}%positive,{indent[:-1]}{listing(row, indent)})" for i, row in rows.items()], "\n   "
    )


def _matrices(problem: Problem) -> list[str]:
    named = {f"matrix_{k}": c for k, c in enumerate(problem.matrix_inequalities, 1)}
    parts = [
        f"{comment(f'{c.name}, of order {c.order}')}\nDefinition {name} : matrix :=\n  {_matrix(c, problem)}."
        for name, c in named.items()
    ]
    return [*parts, f"Definition matrices : list matrix := {listing(list(named))}."] if parts else []


def definitions(problem: Problem) -> list[str]:
    """The paragraphs of Problem.v that define ``objective`` and ``feasible``."""
    f = problem.objective
    rows = [_row(c, problem) for c in problem.constraints if not isinstance(c, MatrixInequality)]
    matrices = _matrices(problem)
    blocks = {
        f"rows_{k + 1}": listing(rows[k : k + _CHUNK // 4], "\n   ") for k in range(0, len(rows), _CHUNK // 4)
    }
    return [
        f"{_MEANING}\n\n{_MATRICES}" if matrices else _MEANING,
        "\n".join(comment(f"x {j} is {name}") for j, name in enumerate(problem.variables, 1)),
        "Open Scope Q_scope.",
        f"Definition objective_constant : Q := {rational(f.constant)}.",
        f"Definition objective_linear : linear :=\n  {_linear(f, problem)}.",
        f"Definition objective_quadratic : quadratic :=\n  {_quadratic(f, problem)}.",
        *(f"Definition {name} : list row :=\n  {block}." for name, block in blocks.items()),
        f"Definition rows : list row := concat {listing(list(blocks))}.",
        *matrices,
        _PROBLEM.format(" /\\ Forall (semidefinite x) matrices" if matrices else ""),
    ]
