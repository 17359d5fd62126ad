"""The paper's Theorem 3.3 for one LP, QP or QCQP: its statement in Problem.v, and its proof in Steps.v."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, prod

from ...algebra.equalities import eliminate
from ...certificate import Certificate
from ...model.constraint import Constraint
from ...model.evaluation import exact_value
from ...model.expression import Expr, total, variable
from ...model.meaning.written import Written, normal_form
from ...model.problem import fresh
from ...solver.driver import solve
from ..development import Development
from ..sparse_data import listing, rational
from ..statement import Statement, wrapped
from ..terms import Unsupported, difference, named, number, substituted, text
from ..translation import Translation
from . import literals
from .duality import Dual, exact_dual, solved_dual
from .program import Program, SlackRow, program_of, slack_of
from .script import computed, dual_of, dual_witness
from .squares import squares_of

#: Above ln(2)/δ°, where δ° = 1/8 is what exact line search gains at λ = 1.
_STEPS_PER_BIT = Fraction(28, 5)

_STATEMENT = r"""(* The paper's form: minimise g_0, whose least value is 0, subject to g_1, ..., g_m >= 0. *)
From Coq Require Import QArith_base List.
Import ListNotations.
Open Scope R_scope.

Definition optimum : R := {optimum}.

{head}
{functions}.

Definition same_points : Prop :=
{same}.

From IriImai Require Import Statements.

{start}

(* The problem meets the hypotheses of Theorem 3.3, and so has its conclusion: with the paper's
   delta, and with the larger delta_circ for exact line search.{remark} *)
Definition convergence : Prop :=
  same_points /\
  exists P : problem,
    n = {n}%nat /\ m = {m}%nat /\ l = {l}%nat /\ lam = 1 /\
{values} /\
    setting P /\ assumption_2_1 P /\ inner start /\
    (forall xs K, run (step (t_bar lam)) xs K -> converges_at_rate (delta lam) xs K) /\
    (forall xs K, run exact_step xs K -> converges_at_rate (delta_circ l lam) xs K){count}.
"""
_COUNT = r""" /\
    forall xs K p, xs 0%nat = start -> run exact_step xs K ->
      0 <= p -> K >= {} * p + {} -> g 0 (xs K) < Rpower 2 (- p)"""

_PROOF = """Require Problem.
From Exact Require Import Paper.
Open Scope R_scope.

Definition f := {f}.
Definition fs := {fs}.
Definition first := {first}.

Definition witness i := nth i {witnesses} {{| basis := []; factors := [] |}}.
{convex}

{dual}
Definition best := {best}.
{optimal}
{inside}

{count}

Lemma same_points : Problem.same_points.
Proof.
  intros {x}. unfold Problem.feasible, Problem.functions. cbv zeta. cbn [tl]. split; intros H.
  - {substitutions}repeat split; repeat (apply Forall_cons; [lra |]); apply Forall_nil.
  - {equations} repeat (apply Forall_cons_iff in H; destruct H as [? H]). repeat split; lra.
Qed.

Theorem answer : Problem.convergence.
Proof.
  pose proof (paper_setting {n} _ _ _ convex) as standing.
  pose proof (paper_optimum _ _ _ _ convex _ _ _ optimal) as attained.
  pose proof (paper_inner _ _ _ _ inside) as interior.
  split; [exact same_points |]. exists (paper {n} f fs). do 4 (split; [reflexivity |]).
  split; [exact (paper_values {n} f fs _ convex) |]. do 3 (split; [assumption |]).
  pose proof (fun xs K => theorem_3_3 _ xs K standing attained eq_refl) as rate.
  pose proof (proj2 (theorem_3_3_sharper _ standing attained eq_refl)) as sharper.
  split; [exact rate |].
  exact {conclusion}.
Qed.
"""


@dataclass(frozen=True)
class _ReducedProgram:
    """The problem in the variables that its equalities leave free, with the optimum taken from g_0."""

    program: Program
    #: g_0, ..., g_m as written, in all of the statement's variables.
    terms: list[Written]
    #: By name, each other variable in terms of the free ones.
    solved: dict[str, Written]
    dual: Dual

    def values(self, point: dict[str, Fraction]) -> list[Fraction]:
        """g_0, ..., g_m at a point."""
        functions = self.program.minimand, *(row.slack for row in self.program.rows)
        return [exact_value(g, point) for g in functions]


def _paper_form(statement: Statement, certificate: Certificate) -> _ReducedProgram:
    problem, optimum = statement.problem, certificate.exact
    if problem.kind not in ("LP", "QP", "QCQP") or (whole := program_of(statement)).lifted:
        raise Unsupported("the problem is not written as an LP, QP or QCQP")
    if statement.status != "optimal":
        raise Unsupported("Assumption 2.1 is not met: the problem has no optimum")
    if optimum is None:
        raise Unsupported("the optimum is not certified to be rational")
    images = eliminate(c for c in problem.constraints if c.is_equality)
    assert not isinstance(images, Constraint)
    kept = [k for k, row in enumerate(whole.rows) if not row.equality]
    program = Program(
        [a for a in whole.variables if a not in images],
        total([whole.minimand, -problem.sign * optimum]).substitute(images),
        [SlackRow(whole.rows[k].slack.substitute(images)) for k in kept],
    )
    if not (kept and program.variables):
        raise Unsupported("the paper needs an inequality, and a variable that the equalities leave free")
    multipliers = dual_of(replace(statement, lower=optimum, upper=optimum), whole, certificate).multipliers
    dual = exact_dual(program, program.minimand, [multipliers[k] for k in kept], certificate.x or {})
    assert dual is not None
    solved = {a: Translation({}).term(normal_form(image)) for a, image in images.items()}
    f, best = statement.objective, number(optimum)
    gap = difference(f, best) if problem.sign > 0 else difference(best, f)
    return _ReducedProgram(program, [gap, *(slack_of(statement.conditions[k]) for k in kept)], solved, dual)


def _inner_point(form: _ReducedProgram, given: dict[str, Fraction] | None) -> dict[str, Fraction]:
    """The problem's own start if it will do, and otherwise short decimals near a centre."""
    program = form.program
    if given and min(form.values(point := {a: given.get(a, Fraction(0)) for a in program.variables})) > 0:
        return point
    name = fresh("t", program.variables)
    less = variable(name).scaled(Fraction(-1))
    rows = [
        SlackRow(total([slack, less])) for slack in (Expr(Fraction(1)), *(row.slack for row in program.rows))
    ]
    found = solve(Program([*program.variables, name], less, rows).as_problem()).certificate
    if found is None or found.x is None or found.x[name] <= 0:
        raise Unsupported("Assumption 2.3 is not met: no strictly feasible point was found")
    if program.minimand.is_number:
        raise Unsupported("every feasible point is optimal, so the algorithm has nowhere to start")
    moved, places = program.minimand.variables[0], 0
    while True:
        unit = Fraction(1, 10**places)
        near = {a: round(found.x[a] / unit) * unit for a in program.variables}
        for point in (near, *({**near, moved: near[moved] + step} for step in (unit, -unit))):
            if min(form.values(point)) > 0:
                return point
        places += 1


def _count(form: _ReducedProgram, start: dict[str, Fraction]) -> tuple[tuple[int, int], str] | None:
    """The number of steps with its lemmas, if the slacks are bounded on the feasible set."""
    program, m = form.program, len(form.program.rows)
    dual = solved_dual(program, total(row.slack for row in program.rows).scaled(Fraction(-1)), 20)
    if dual is None:
        return None
    bound, (gap, *slacks) = ceil(-dual.bound), form.values(start)
    bits = ceil(bound**m * gap ** (2 * m + 1) / prod(slacks)).bit_length()
    steps = ceil(_STEPS_PER_BIT * (2 * m + 1)), ceil(_STEPS_PER_BIT * bits)
    lemmas = [
        dual_witness(dual, program, "slack_"),
        computed("bounded", f"is_bounded fs {bound} slack_multipliers slack_curvature"),
        computed("enough", f"is_enough {len(start)} f fs first {bound} {bits} {steps[0]} {steps[1]}"),
    ]
    return steps, "\n".join(lemmas)


def _statement(statement: Statement, form: _ReducedProgram, optimum: Fraction, first: str, count: str) -> str:
    names, solved, m = statement.names, form.solved, len(form.terms) - 1
    x, free = " ".join(names.values()), " ".join(names[a] for a in form.program.variables)
    gap = f"objective {x} - optimum" if statement.sense == "minimize" else f"optimum - objective {x}"
    functions = listing([gap, *(text(term, names) for term in form.terms[1:])], "\n")
    lets = [f"let {names[a]} := {text(term, names)} in" for a, term in solved.items()]
    equations = "".join(f"{names[a]} = {text(term, names)} /\\ " for a, term in solved.items())
    n = len(form.program.variables)
    point = " ".join(f"(y {j + 1}%nat)" for j in range(n))
    return _STATEMENT.format(
        optimum=text(number(optimum)),
        head=wrapped(f"Definition functions ({free} : R) : list R :=", 0),
        functions="\n".join(map(wrapped, [*lets, *functions.splitlines()])),
        same=wrapped(f"forall {x}, feasible {x} <-> {equations}Forall (Rle 0) (tl (functions {free}))"),
        start=wrapped(f"Definition start : vec := fun j => Q2R (nth (pred j) {first} 0%Q).", 0),
        remark="" if count else "\n   No bound on the g_i was found, so no number of steps is stated.",
        values=wrapped(f"(forall i y, g i y = nth i (functions {point}) 0)", 4),
        n=n,
        m=m,
        l=m + 1,
        count=count,
    )


def _proof(
    statement: Statement, form: _ReducedProgram, certificate: Certificate, first: str, count: str
) -> str:
    program, solved = form.program, form.solved
    index, names = program.index, {a: f"x{k}" for k, a in enumerate(statement.variables, 1)}
    images = {named(a): term for a, term in solved.items()}
    f, *fs = (literals.expression(substituted(term, images), index) for term in form.terms)
    convex = program.minimand, *(row.slack.scaled(Fraction(-1)) for row in program.rows)
    data = f"{len(index)} f fs"
    steps = "(conj sharper (paper_steps _ _ _ _ convex _ _ _ _ _ _ _ attained interior bounded enough))"
    return _PROOF.format(
        f=f,
        fs=listing(fs, "\n  "),
        first=first,
        witnesses=listing([literals.squares(squares_of(g), {}, index) for g in convex], "\n  "),
        convex=computed("convex", "in_setting f fs witness"),
        dual=dual_witness(form.dual, program),
        best=literals.vector([Fraction((certificate.x or {}).get(a, 0)) for a in index]),
        optimal=computed("optimal", f"is_optimal {data} best multipliers curvature"),
        inside=computed("inside", f"is_inner {data} first"),
        count=count,
        x=" ".join(names.values()),
        substitutions="".join(
            f"assert ({names[a]} = {text(term, names)}) as -> by lra.\n    " for a, term in solved.items()
        ),
        equations=f"do {len(solved)} destruct H as [-> H].",
        n=len(index),
        conclusion=steps if count else "sharper",
    )


def with_convergence(
    development: Development, statement: Statement, certificate: Certificate
) -> tuple[Development, tuple[int, int] | None]:
    """The development with Theorem 3.3 added, and (a, b) if a·p + b steps are shown to give p bits."""
    if statement.problem.matrix_inequalities:
        raise Unsupported("convergence is not proved for a problem with a matrix inequality")
    try:
        form = _paper_form(statement, certificate)
        start = _inner_point(form, statement.problem.start)
    except Unsupported as error:
        raise Unsupported(f"convergence is not proved, as {error}") from None
    assert certificate.exact is not None
    steps, lemmas = _count(form, start) or (None, "")
    first = f"{listing([rational(c) for c in start.values()])}%Q"
    addition = _statement(statement, form, certificate.exact, first, _COUNT.format(*steps) if steps else "")
    proofs = {**development.proofs, "Steps": _proof(statement, form, certificate, first, lemmas)}
    return Development(f"{development.problem}\n{addition}", proofs), steps
