"""Proof.v for a problem that is piecewise linear or quadratic, with or without matrix inequalities."""

from fractions import Fraction
from math import ceil

from ...certificate import Certificate
from ...model.expression import Expr
from ...model.meaning.written import Written
from ..sparse_data import listing
from ..statement import Statement
from ..terms import ONE, ZERO, Proposition, Unsupported, call, number, substituted, text
from . import literals
from .consequences import Consequences
from .duality import Dual, Vector, certified_dual, solved_dual
from .matrices import squares_at
from .program import Program, defining, program_of
from .rays import settled_ray
from .squares import squares_of

#: Digits beyond those of the statement, with which a program is solved again for its multipliers.
_SPARE_DIGITS = 10

_LEMMAS = {"Rabs": ("Rle_abs", "opp_le_abs"), "Rmax": ("Rmax_l", "Rmax_r"), "Rmin": ("Rmin_l", "Rmin_r")}

_SPARSE = """Definition objective := Add (Dec Problem.objective_constant)
  (of_function Problem.objective_linear Problem.objective_quadratic).
Definition conditions := flat_map of_row Problem.rows.

Lemma same_objective x : Problem.objective x = eval x objective.
Proof.
  exact (objective_sound x Problem.objective_constant Problem.objective_linear Problem.objective_quadratic).
Qed."""

_SAME_ROWS = """Lemma same_conditions x : Problem.feasible x <-> all x conditions.
Proof. exact (rows_sound x Problem.rows). Qed."""

_SAME_MATRICES = """Definition matrices := map of_data Problem.matrices.
Lemma same_conditions x : Problem.feasible x <-> admits x conditions matrices.
Proof. exact (data_sound x Problem.rows Problem.matrices). Qed."""


def computed(name: str, check: str) -> str:
    """A lemma that a check gives true, which the kernel runs once."""
    return f"Lemma {name} : {check} = true.\nProof. vm_cast_no_check (eq_refl true). Qed."


def dual_witness(dual: Dual, program: Program, prefix: str = "") -> str:
    """The definitions of ``multipliers`` and ``curvature``."""
    curvature = literals.squares(squares_of(dual.lagrangian), dual.point, program.index)
    multipliers = f"Definition {prefix}multipliers := {literals.vector(dual.multipliers)}."
    return f"{multipliers}\nDefinition {prefix}curvature := {curvature}."


class _Goal:
    """The bound on f that a statement needs. Without one f is 0, and a positive bound is a contradiction."""

    def __init__(self, statement: Statement, program: Program) -> None:
        lower, upper = statement.lower, statement.upper
        self.f, self.sign, self.bound, digits = Expr(), 1, None, 50
        if lower is not None and upper is not None:
            self.f, self.sign = program.minimand, statement.problem.sign
            self.bound = lower if self.sign > 0 else -upper
            if upper > lower:
                digits = ceil(max(Fraction(1), abs(upper)) / (upper - lower)).bit_length() * 31 // 100
        self.digits = digits + _SPARE_DIGITS

    def is_met(self, dual: Dual) -> bool:
        return dual.bound > 0 if self.bound is None else dual.bound >= self.bound

    def met_by(self, dual: Dual | None) -> Dual:
        """The multipliers if they suffice, those of a contradiction with a margin of 1."""
        if dual is None or not self.is_met(dual):
            raise Unsupported("no rational multipliers were found that prove the bound")
        return dual.scaled(ceil(1 / dual.bound)) if self.bound is None else dual


def dual_of(statement: Statement, program: Program, certificate: Certificate) -> Dual:
    """Multipliers that prove the stated bound, or a contradiction by a margin of 1."""
    goal, dual = _Goal(statement, program), None
    if not program.lifted:
        multipliers = program.row_multipliers(statement.problem, certificate.multipliers or {}, goal.sign)
        dual = certified_dual(program, goal.f, multipliers, certificate)
    if dual is None or not goal.is_met(dual):
        dual = solved_dual(program, goal.f, goal.digits)
    return goal.met_by(dual)


def _bound_witness(statement: Statement, program: Program, certificate: Certificate) -> tuple[str, str, str]:
    """Some definitions, the check that takes them, and their names."""
    if program.matrices:
        if certificate.substituted or certificate.cones:
            raise Unsupported("it has a matrix inequality too")
        dual = dual_of(statement, program, certificate)
        duals = listing([literals.dual_matrix(squares) for squares in dual.matrices], "\n  ")
        definitions = f"{dual_witness(dual, program)}\nDefinition duals : list dual_matrix :=\n  {duals}."
        return definitions, "entails_with_matrices", "multipliers curvature matrices duals"
    if not (certificate.substituted or certificate.cones):
        return (
            dual_witness(dual_of(statement, program, certificate), program),
            "entails",
            "multipliers curvature",
        )
    goal = _Goal(statement, program)
    found = Consequences(program, goal.f, goal.digits)
    return found.witness(goal.met_by(found.dual(goal.is_met))), "entails_with_cuts", "cuts argument"


class _Script:
    """The lemmas of Proof.v. It mentions no name of the user's: the variables are x1, x2, ..."""

    def __init__(self, statement: Statement, program: Program) -> None:
        self.statement, self.program = statement, program
        self.index = program.index
        self.names = {name: f"x{k}" for k, name in enumerate(program.own_variables, 1)}
        self.x = "x" if statement.sparse else " ".join(self.names.values())

    def data(self) -> str:
        if self.statement.sparse:
            return f"{_SPARSE}\n\n{_SAME_MATRICES if self.program.matrices else _SAME_ROWS}"
        conditions = literals.conditions(self.statement.conditions, self.index)
        lines = [
            f"Definition objective := {literals.expression(self.statement.objective, self.index)}.",
            f"Definition conditions : list condition :=\n  {conditions}.",
        ]
        if self.program.matrices:
            lines.append(
                f"Definition entries :=\n  {literals.matrices(self.statement.matrices, self.index)}."
            )
            lines.append("Definition matrices := map of_rows entries.")
        return "\n".join(lines)

    def _sides(self, bound: Fraction, below: bool, objective: str = "objective") -> str:
        constant = literals.expression(number(bound), {})
        return f"{constant} {objective}" if below else f"{objective} {constant}"

    def entailed(self, certificate: Certificate, bound: Fraction | None) -> str:
        """The lemma ``entailed``: every feasible point obeys the bound, or without one has 1 <= 0."""
        lifted, least = self.program.lifted, self.statement.sense == "minimize"
        witness, check, names = _bound_witness(self.statement, self.program, certificate)
        f, rows = "objective", "conditions"
        if lifted:
            f = literals.expression(substituted(self.statement.objective, lifted), self.index)
            rows = self._rows(self.statement.conditions)
        extra = self._rows([c for term in lifted for c in defining(term)])
        if bound is None:
            sides, claim = f"{literals.expression(ONE, {})} {literals.expression(ZERO, {})}", "1 <= 0"
        else:
            sides, value = self._sides(bound, least, f), f"Problem.objective {self.x}"
            claim = f"Problem.lower <= {value}" if least else f"{value} <= Problem.upper"
        if self.statement.sparse:
            rewrite = "" if bound is None else " rewrite same_objective."
            theorem = f"{check}_sound extra rows _ _ _ _ dual x I (proj1 (same_conditions x) H)"
            steps = f"intros H.{rewrite} exact ({theorem})."
        else:
            point = "; ".join([*self.names.values(), *(text(term, self.names) for term in lifted)])
            facts = [self._fact(lemma, term) for term in lifted for lemma in _LEMMAS[term.op]] or ["I"]
            known = "".join(f"(conj {fact} " for fact in facts[:-1]) + facts[-1] + ")" * (len(facts) - 1)
            x = f"(point_of [{point}])"
            inside = f"(proj1 (stated_sound {x} rows entries) H)" if self.program.matrices else "H"
            steps = f"intros H. exact ({check}_sound extra rows _ _ _ _ dual {x} {known} {inside})."
        return "\n\n".join(
            [
                f"Definition extra : list condition :=\n  {extra}.",
                f"Definition rows : list condition :=\n  {rows}.",
                witness,
                computed("dual", f"{check} (extra ++ rows) {sides} {names}"),
                f"Lemma entailed {self.x} : Problem.feasible {self.x} -> {claim}.\nProof. {steps} Qed.",
            ]
        )

    def _rows(self, conditions: list[Proposition]) -> str:
        return literals.conditions(map(self.program.in_new_variables, conditions), self.index)

    def _fact(self, lemma: str, term: Written) -> str:
        return f"({text(call(lemma, *term.parts), self.names)})"

    def vector(self, name: str, values: dict[str, Fraction]) -> str:
        return f"Definition {name} := {literals.vector([Fraction(values.get(a, 0)) for a in self.names])}."

    def attained(self, bound: Fraction) -> str:
        sides = self._sides(bound, self.statement.sense == "maximize")
        return computed("primal", f"attains conditions {sides} start")

    def stay(self, start: Vector, ray: Vector | None = None) -> list[str]:
        """The lemma ``stay``, if there are matrices: each is semidefinite at the start and along the ray."""
        pairs = []
        for c in self.program.matrices:
            index = {str(i): i for i in range(c.order)}
            both = squares_at(c, start), squares_at(c, ray or {}, slope=True)
            pairs.append("({},\n  {})".format(*(literals.squares(witness, {}, index) for witness in both)))
        witnesses = "Definition witnesses :=\n  {}.".format(listing(pairs, "\n  "))
        check = f"all_stay (ray start {'[]' if ray is None else 'direction'}) matrices witnesses"
        return [witnesses, computed("stay", check)] if pairs else []

    def exhibit(self, verb: str, *arguments: str) -> str:
        """The tactics that take the point from the checker's theorem that it attains, descends or ascends."""
        theorem = f"{verb}_with_matrices stay" if self.program.matrices else f"{verb}_sound _ _ _ _"
        first = f"destruct ({' '.join([theorem, 'primal', *arguments])}) as (x & inside & reached)."
        if self.statement.sparse:
            rest = (
                "exists x. rewrite same_objective. exact (conj (proj2 (same_conditions x) inside) reached)."
            )
        else:
            point = ", ".join(f"(x {k + 1}%positive)" for k in range(len(self.names)))
            inside = (
                "(proj2 (stated_sound x conditions entries) inside)" if self.program.matrices else "inside"
            )
            rest = f"exists {point}. exact (conj {inside} reached)."
        return f"{first}\n  {rest}"


def proof(statement: Statement, certificate: Certificate) -> str:
    """The source of Proof.v. Raises Unsupported for a problem of another kind."""
    program = program_of(statement)
    script, least = _Script(statement, program), statement.sense == "minimize"
    library = "Sparse" if statement.sparse else "Verdicts"
    if program.matrices:
        library = "Matrices"
    elif certificate.substituted or certificate.cones:
        library += " Consequences"
    parts = [f"Require Problem.\nFrom Exact Require Import {library}.\nOpen Scope R_scope.", script.data()]
    if statement.status == "infeasible":
        parts.append(script.entailed(certificate, None))
        steps = f"intros {script.x} H. exact (Rlt_not_le 1 0 Rlt_0_1 (entailed {script.x} H))."
    elif statement.status == "unbounded":
        start, ray = settled_ray(program, certificate.x or {}, certificate.ray or {})
        f, verb = ("objective", "descends") if least else ("(Neg objective)", "ascends")
        parts += [script.vector("start", start), script.vector("direction", ray)]
        parts.append(computed("primal", f"descends conditions {f} start direction"))
        parts += script.stay(start, ray)
        steps = f"intros bound. {script.exhibit(verb, 'bound')}"
    else:
        assert statement.lower is not None and statement.upper is not None
        obeyed, reached = (statement.lower, statement.upper) if least else (statement.upper, statement.lower)
        parts.append(script.entailed(certificate, obeyed))
        parts += [script.vector("start", dict(certificate.x or {})), script.attained(reached)]
        parts += script.stay(certificate.x or {})
        steps = f"split; [exact entailed |].\n  {script.exhibit('attains')}"
    parts.append(f"Theorem answer : Problem.verdict.\nProof.\n  {steps}\nQed.")
    return "\n\n".join(parts) + "\n"
