(** * Sparse data as expressions

    A large Problem.v defines what its data means, and [Meaning] repeats those definitions. *)

From Coq Require Import Qreals.
From Exact Require Export Verdicts.

Module Meaning.
Definition linear := list (Q * positive).
Definition quadratic := list (positive * linear).
Definition row := (option Q * linear * quadratic * option Q)%type.

Definition dot (x : positive -> R) (a : linear) : R :=
  fold_right (fun '(c, j) rest => Q2R c * x j + rest) 0 a.
Definition value (x : positive -> R) (a : linear) (q : quadratic) : R :=
  dot x a + fold_right (fun '(i, b) rest => x i * dot x b + rest) 0 q.
Definition holds (x : positive -> R) (r : row) : Prop :=
  let '(low, a, q, high) := r in
  match low with Some b => Q2R b <= value x a q | None => True end /\
  match high with Some b => value x a q <= Q2R b | None => True end.
End Meaning.

Definition of_linear (a : Meaning.linear) : expr :=
  fold_right (fun '(c, j) rest => Add (Mul (Dec c) (Var j)) rest) (Int 0) a.

Definition of_function a (q : Meaning.quadratic) : expr :=
  Add (of_linear a) (fold_right (fun '(i, b) rest => Add (Mul (Var i) (of_linear b)) rest) (Int 0) q).

Definition of_row (r : Meaning.row) : list condition :=
  let '(low, a, q, high) := r in
  let body := of_function a q in
  match low, high with
  | Some b, Some c =>
    if Qeq_bool b c then [Equal body (Dec b)] else [AtMost (Dec b) body; AtMost body (Dec c)]
  | Some b, None => [AtMost (Dec b) body]
  | None, Some c => [AtMost body (Dec c)]
  | None, None => []
  end.

Lemma of_linear_sound x a : Meaning.dot x a = eval x (of_linear a).
Proof. induction a as [| [c j] a IH]; cbn; now f_equal. Qed.

Lemma of_function_sound x a q : Meaning.value x a q = eval x (of_function a q).
Proof.
  unfold Meaning.value. cbn [of_function eval]. f_equal; [apply of_linear_sound |].
  induction q as [| [i b] q IH]; cbn [fold_right eval]; now rewrite ?IH, ?of_linear_sound.
Qed.

Theorem objective_sound x c a q : Q2R c + Meaning.value x a q = eval x (Add (Dec c) (of_function a q)).
Proof. now rewrite of_function_sound. Qed.

Theorem rows_sound x rows : Forall (Meaning.holds x) rows <-> all x (flat_map of_row rows).
Proof.
  assert (one : forall r, Meaning.holds x r <-> Forall (holds x) (of_row r)).
  { intros [[[low a] q] high]. rewrite <- all_Forall. unfold Meaning.holds, of_row.
    rewrite of_function_sound. generalize (of_function a q). intros body.
    destruct low as [b |], high as [c |]; cbn; try tauto.
    destruct (Qeq_bool b c) eqn:same; cbn; [| tauto].
    rewrite (Qeq_eqR _ _ (Qeq_bool_eq _ _ same)). lra. }
  rewrite all_Forall, Forall_flat_map. split; apply Forall_impl; apply one.
Qed.
