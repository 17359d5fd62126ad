(** * Lemma 2.3, corrected: the Hessian of G is positive definite where g 0 is positive

    So the Newton direction exists and is unique. *)

From IriImai Require Export Direction.

Definition strictly_convex k (Y : vec -> Prop) (f : vec -> R) :=
  forall x y s, Y x -> Y y -> nonzero k (diff y x) -> 0 < s < 1 ->
    f (move x s (diff y x)) < (1 - s) * f x + s * f y.

(** Rank n is written as: no nonzero vector is orthogonal to all the gradients. *)
Definition assumption_2_5 (P : problem) :=
  strictly_convex n X (g 0) \/
  (exists i, (1 <= i <= m)%nat /\ strictly_convex n X (neg (g i))) \/
  forall x d, strictly_feasible x -> nonzero n d ->
    exists i, (i <= m)%nat /\ dot n (grad (g i) x) d <> 0.

Section Flat.
Context {P : problem} {HP : setting P}.
Variables x d : vec.
Hypotheses (Hx : inner x) (Hflat : curvature x d = 0).

Lemma flat_derivatives i : (i <= m)%nat -> a1 i x d = 0 /\ a2 i x d = 0.
Proof.
  intros Hi. pose proof sizes. destruct weights_pos as [W1 W2].
  pose proof (curvature_squares x d Hx) as E. pose proof (variance_nonneg x d).
  destruct (c_ge_terms x d Hx) as [C0 C].
  pose proof (Rmult_le_pos _ _ (Rlt_le _ _ W1) (pow2_ge_0 (slope x d))).
  pose proof (Rmult_le_pos _ _ (Rlt_le _ _ W2) (pow2_ge_0 (A1 x d - slope x d / l))).
  assert (Z : forall k z, 0 < k -> k * z ^ 2 <= 0 -> z = 0).
  { clear. intros k z Hk Hz. assert (z ^ 2 <= 0) by nra. nra. }
  assert (S0 : slope x d = 0) by (apply (Z _ _ W1); lra).
  assert (A1 x d - slope x d / l = 0) as A0 by (apply (Z _ _ W2); lra).
  assert (Hc : c x d = 0) by lra. assert (HV : m * sigma1_sq x d = 0) by lra.
  rewrite S0 in A0. assert (M : A1 x d = 0) by lra. destruct i.
  - rewrite slope_expand, sum_a1, M in S0. split; apply (Rmult_eq_reg_l (m + l)); lra.
  - assert (Hi' : (1 <= S i <= m)%nat) by lia.
    pose proof (deviation_le x d _ Hi') as V. rewrite M in V.
    pose proof (C _ Hi'). pose proof (a2_constraint _ x d Hi' Hx). split; [apply (Z 1) |]; lra.
Qed.

Lemma flat_feasible t : 0 <= t -> feasible (move x t d).
Proof.
  intros Ht. apply strictly_feasible_feasible, stays_inside; [apply Hx | easy |]. intros s i _ Hi.
  destruct (flat_derivatives i) as [-> ->]; [lia | lra].
Qed.

Lemma flat_constant i t : (i <= m)%nat -> 0 <= t -> g i (move x t d) = g i x.
Proof.
  intros Hi Ht. destruct (flat_derivatives i Hi) as [E1 E2]. pose proof (flat_feasible t Ht) as F.
  pose proof (inner_pos x i Hx Hi). destruct i.
  - pose proof (objective_bounds x t d Hx F) as B. rewrite E1, E2 in B. lra.
  - destruct (constraint_taylor (S i) x t d ltac:(lia) (inner_feasible x Hx) F) as (z & -> & B).
    rewrite a1_scaled, a2_scaled, E1, E2 in * by easy. replace z with 0 by lra. ring.
Qed.

Lemma flat_not_strictly_convex (f : vec -> R) : nonzero n d ->
  (forall t, 0 <= t -> f (move x t d) = f x) -> ~ strictly_convex n X f.
Proof.
  intros Hd Hf S. specialize (S x (move x 1 d) (1 / 2)).
  replace (diff (move x 1 d) x) with d in S by entrywise. rewrite !Hf in S by lra.
  apply (Rlt_irrefl (f x)). eapply Rlt_le_trans; [apply S | lra]; try (easy || lra); apply HP.
  - now apply inner_feasible.
  - apply flat_feasible. lra.
Qed.

Lemma flat_impossible : assumption_2_4 P \/ assumption_2_5 P -> ~ nonzero n d.
Proof.
  intros [B | [S | [(i & Hi & S) | Hrank]]] Hd.
  - destruct (ray_leaves x d B (inner_feasible x Hx) Hd) as (T & HT & F).
    now apply F, flat_feasible.
  - revert S. apply flat_not_strictly_convex; [easy |]. intros. apply flat_constant; [lia | easy].
  - revert S. apply flat_not_strictly_convex; [easy |]. intros. simpl. f_equal.
    apply flat_constant; [lia | easy].
  - destruct (Hrank x d (proj1 Hx) Hd) as (i & Hi & Z). apply Z.
    rewrite a1_scaled, (proj1 (flat_derivatives i Hi)) by now apply inner_pos. ring.
Qed.

End Flat.

Theorem lemma_2_3 : forall (P : problem) x d,
  setting P -> assumption_2_4 P \/ assumption_2_5 P -> inner x -> nonzero n d ->
  0 < form n (hess_G x) d.
Proof.
  intros P x d HP H Hx Hd. pose proof (G_pos x Hx).
  replace (form n (hess_G x) d) with (G x * curvature x d) by (unfold curvature; field; lra).
  destruct (curvature_nonneg x d Hx) as [| Z]; [nra |].
  now destruct (flat_impossible x d Hx (eq_sym Z) H).
Qed.

Theorem newton_direction_exists : newton_direction_exists_statement.
Proof.
  intros P x HP B Hx. pose proof (fun d => lemma_2_3 P x d HP (or_introl B) Hx) as PD.
  destruct (definite_solvable n (hess_G x) PD (fun j => - grad_G x j)) as [xi Hxi].
  exists xi. split; [easy |]. intros eta j [_ Heta] Hj.
  apply Rminus_diag_uniq, (not_nonzero n (diff eta xi)); [| easy]. intros Hd. apply PD in Hd.
  rewrite form_bilinear in Hd. unfold bilinear in Hd. rewrite dot_zero in Hd; [lra |].
  intros k Hk. rewrite dot_diff, Hxi, Heta by easy. ring.
Qed.
