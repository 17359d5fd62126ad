"""Coq proves that what method/newton.py computes is the `newton` direction of Statements.v, with its `h`."""

from fractions import Fraction
from random import Random
from types import SimpleNamespace

import pytest

from iriimai_verify import total, variables
from iriimai_verify.algebra.echelon import echelon
from iriimai_verify.method import barrier, newton
from iriimai_verify.model.evaluation import Evaluator
from iriimai_verify.referee.planted_faults import FAULTS
from tests.coq.helpers import run_source

#: The faults in the code that finds the direction.
IN_THE_DIRECTION = [fault for fault in FAULTS.values() if fault.module in (newton, barrier)]

#: The gradients and Hessians are Coq's own, and are proved to be the derivatives.
PRELUDE = r"""
From Exact Require Import Derivatives.
Open Scope R_scope.

Definition vector (entries : list R) : vec := fun j => nth (pred j) entries 0.
Definition summed (p : list (monomial * Z)) f := total (fun t => IZR (snd t) * f (fst t)) p.
Definition function k p := Build_func
  (fun y => summed p (product (coordinates k y)))
  (fun y j => summed p (fun a => slope (coordinates k y) a j))
  (fun y j j' => summed p (fun a => curve (coordinates k y) a j j')).

Goal forall k p, smooth k (function k p).
Proof.
  intros k p. pose (lifted := map (fun t => (fst t, BigQ.of_Z (snd t))) p).
  assert (same : forall f, combined f lifted = summed p f).
  { intros f. unfold combined, summed, total, lifted. clear.
    induction p as [| t p IH]; cbn [map fold_right fst snd]; now rewrite ?IH, ?val_of_Z. }
  replace (function k p) with (func_of k lifted); [apply func_of_smooth |].
  unfold func_of, function. f_equal; repeat (apply functional_extensionality; intro); apply same.
Qed.

Definition posed (k power : nat) gs : problem :=
  {| n := k; m := pred (length gs); l := power; lam := 1; X _ := True; g i := function k (nth i gs []) |}.

Lemma each_index (P : nat -> Prop) k :
  (forall j, (1 <= j <= k)%nat -> P j) <-> fold_right (fun j rest => P j /\ rest) True (seq 1 k).
Proof.
  rewrite <- (Forall_fold_right P), Forall_forall.
  split; intros each j range; apply each; rewrite in_seq in *; lia.
Qed.

Definition computed (P : problem) x xi value (a1 a2 : list R) :=
  newton x xi /\ h x xi = value /\
  forall i, (1 <= i <= S m)%nat ->
    dot n (grad (g (pred i)) x) xi / g (pred i) x = vector a1 i /\
    Statements.form n (hess (g (pred i)) x) xi / g (pred i) x = vector a2 i.

Ltac evaluate :=
  unfold computed, newton, inner, strictly_feasible; rewrite !each_index;
  cbv - [IZR Rplus Rmult Ropp Rinv Rminus Rdiv Rlt].
Ltac confirm := evaluate; repeat split; lra.
Ltac refute :=
  evaluate; intros all; decompose [and] all;
  match goal with wrong : _ = _ |- _ => apply (fun differs : ~ _ => differs wrong); clear; lra end.
"""


def instance(seed):
    """A convex g_0 and concave g_1, ..., g_m with integer coefficients, all positive at x."""
    random = Random(seed)
    n, m = 2 + seed // 4, 1 + seed % 3
    names = variables("x", n)
    x = [Fraction(random.randint(-4, 4), random.randint(1, 3)) for _ in range(n)]
    index = {v.variables[0]: j for j, v in enumerate(names)}

    def affine():
        return total(random.choice([-3, -2, -1, 1, 2, 3]) * v for v in names)

    def evaluator(g):
        return Evaluator(g, index, SimpleNamespace(number=Fraction))

    functions = []
    for i in range(m + 1):
        g = affine() + (-1 if i else 1) * total(affine() ** 2 for _ in range(n if i < 2 else i - 2))
        functions.append(g - evaluator(g).value(x) // 1 + random.randint(1, 9))
    return functions, index, x, random.randint(2, m + 2), [evaluator(g).jet(x) for g in functions]


def claim(seed):
    functions, index, x, l, jets = instance(seed)
    found = newton.newton_direction(jets, Fraction(l), len(x))

    def poly(g):
        terms = [((), g.constant), *(((a,), c) for a, c in g.linear.items()), *g.quadratic.items()]
        texts = (f"({listed(f'{index[a] + 1}%positive' for a in key)}, ({c})%Z)" for key, c in terms)
        return listed(texts)

    def listed(items):
        return f"[{'; '.join(map(str, items))}]"

    problem = f"(posed {len(x)} {l} {listed(map(poly, functions))})"
    point, xi = (f"(vector {listed(entries)})" for entries in (x, found.xi))
    return f"computed {problem} {point} {xi} ({found.h}) {listed(found.a1)} {listed(found.a2)}"


def any_matrix(matrix, tiny):
    """A fault can make the matrix indefinite, which Python would notice before Coq could."""

    def solve(right):
        rows = [dict(enumerate([*row, entry])) for row, entry in zip(matrix, right, strict=True)]
        return [row.get(len(rows), 0) for row in echelon(rows, range(len(rows) + 1)).values()]

    return SimpleNamespace(solve=solve)


@pytest.mark.coq
def test_coq_proves_the_direction_and_refutes_each_faulty_one(monkeypatch):
    lemmas = [f"Goal {claim(seed)}.\nProof. confirm. Qed." for seed in range(5)]
    monkeypatch.setattr(newton, "Factorisation", any_matrix)
    assert claim(0) in lemmas[0]
    assert len(IN_THE_DIRECTION) >= 9
    for fault in IN_THE_DIRECTION:
        with fault.planted():
            lemmas.append(f"(* {fault.id} *) Goal ~ {claim(0)}.\nProof. refute. Qed.")
    outcome = run_source(PRELUDE + "\n".join(lemmas))
    assert outcome.coq == "accepted", outcome.message
