(** * Bounds for problems that are not convex as written

    Two more things may be added to a Lagrangian. One is an equality's slack times any expression.
    The other is a cut p <= w of a cone, which follows from 0 <= w and p^2 <= w^2. *)

From Exact Require Export Verdicts.

(** The witness of [entails], and for each condition an expression that multiplies it. *)
Record reason := { weights : list num; cofactors : list expr; remainder : squares }.

Fixpoint vanishing (pairs : list (condition * expr)) : expr :=
  match pairs with
  | [] => Int 0
  | (c, e) :: pairs => if is_equality c then Add (Mul e (slack c)) (vanishing pairs) else vanishing pairs
  end.

Lemma vanishing_sound x conditions :
  Forall (holds x) conditions -> forall es, eval x (vanishing (combine conditions es)) = 0.
Proof.
  induction 1 as [| c conditions [_ zero]%holds_slack _ rest]; intros [| e es]; try easy.
  cbn [combine vanishing]. destruct (is_equality c); [| apply rest].
  cbn [eval]. rewrite rest, zero by easy. lra.
Qed.

Definition shows conditions (a b : expr) (r : reason) : bool :=
  entails conditions (Add a (vanishing (combine conditions (cofactors r)))) b (weights r) (remainder r).

Lemma shows_sound conditions a b r x :
  shows conditions a b r = true -> Forall (holds x) conditions -> eval x a <= eval x b.
Proof.
  intros checked inside.
  pose proof (entails_sound [] conditions _ _ _ _ checked x I (proj2 (all_Forall _ _) inside)) as bound.
  cbn [eval] in bound. rewrite vanishing_sound in bound by easy. lra.
Qed.

Record cut := { tangent : expr; axis : expr; axis_sign : reason; squares_order : reason }.

Definition is_cut conditions (c : cut) : bool :=
  shows conditions (Int 0) (axis c) (axis_sign c) &&
  shows conditions (Mul (tangent c) (tangent c)) (Mul (axis c) (axis c)) (squares_order c).

Definition inequality (c : cut) : condition := AtMost (tangent c) (axis c).

Lemma is_cut_sound conditions c x :
  is_cut conditions c = true -> Forall (holds x) conditions -> holds x (inequality c).
Proof.
  intros [sign order]%andb_prop inside.
  apply (shows_sound _ _ _ _ x) in sign, order; try easy. cbn in sign, order |- *. nra.
Qed.

Definition entails_with_cuts conditions (a b : expr) (cuts : list cut) (r : reason) : bool :=
  forallb (is_cut conditions) cuts && shows (conditions ++ map inequality cuts) a b r.

Theorem entails_with_cuts_sound extra conditions a b cuts r :
  entails_with_cuts (extra ++ conditions) a b cuts r = true ->
  forall x, all x extra -> all x conditions -> eval x a <= eval x b.
Proof.
  intros [each checked]%andb_prop x first%all_Forall second%all_Forall.
  assert (inside : Forall (holds x) (extra ++ conditions)) by now apply Forall_app.
  apply (shows_sound _ _ _ _ x checked), Forall_app. split; [easy |].
  apply Forall_map, Forall_forall. intros c present%(proj1 (forallb_forall _ _) each).
  now apply (is_cut_sound _ _ _ present).
Qed.
