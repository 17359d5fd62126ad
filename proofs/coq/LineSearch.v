(** * The exact line search has a minimiser, so the algorithm can always go on *)

From IriImai Require Export Convergence Definite.

Section LineSearch.
Context {P : problem} {HP : setting P}.
Hypotheses (H21 : assumption_2_1 P) (H24 : assumption_2_4 P).

Lemma G_nonneg x : searchable x -> 0 <= G x.
Proof.
  intros S. destruct (searchable_cases H21 x S) as [| [_ Z]];
    [left; now apply G_pos | rewrite (G_zero x Z); lra].
Qed.

(** The ray is feasible up to some T, and no further. *)
Lemma last_feasible x d : strictly_feasible x -> nonzero n d ->
  exists T, 0 < T /\ forall t, 0 <= t -> (feasible (move x t d) <-> t <= T).
Proof.
  intros Hx Hd. destruct (ray_leaves x d H24 (strictly_feasible_feasible x Hx) Hd) as (T' & H0 & Out).
  destruct (boundary_crossing x d T' Hx H0) as (T & HT & F & B).
  { intro. now apply Out, strictly_feasible_feasible. }
  exists T. split; [easy |]. intros t Ht. split.
  - intros Ft. apply Rnot_lt_le. intro. apply B, (between x d t); (easy || lra).
  - intros [| ->]; [now apply strictly_feasible_feasible, (between x d T) | easy].
Qed.

(** Where g 0 stays positive, 1/G is continuous up to the boundary and has a maximum. *)
Lemma interior_minimiser x d T : inner x -> 0 <= T ->
  (forall t, 0 <= t <= T -> feasible (move x t d) /\ 0 < g 0 (move x t d)) ->
  exists t, 0 <= t /\ inner (move x t d) /\
    forall s, 0 <= s <= T -> inner (move x s d) -> G (move x t d) <= G (move x s d).
Proof.
  intros Hx HT H. set (f t := Prod m (fun i => g i (move x t d)) / g 0 (move x t d) ^ (m + l)).
  assert (E : forall t, inner (move x t d) -> f t = / G (move x t d)).
  { intros t [S Z]. apply Prod_pos in S. apply (pow_lt _ (m + l)) in Z. unfold f, G. field. lra. }
  destruct (continuity_ab_maj f 0 T HT) as (t & best & Ht).
  { intros t Ht. apply continuity_pt_div.
    - apply (continuous_Prod m (fun i t => g i (move x t d))). intros.
      apply (smooth_continuous n), HP. lia.
    - eapply D_continuous, (D_pow (fun t => g 0 (move x t d))), D_line, HP. lia.
    - apply Rgt_not_eq, pow_lt. now apply H. }
  assert (I : inner (move x t d)).
  { destruct (H t Ht) as [F Z]. split; [| easy]. intros i Hi. destruct (F i Hi) as [| B]; [easy |].
    specialize (best 0 ltac:(lra)). rewrite (E 0), move_0 in best by now rewrite move_0.
    unfold f in best. rewrite (Prod_zero _ _ i Hi) in best by easy.
    pose proof (Rinv_0_lt_compat _ (G_pos x Hx)). lra. }
  exists t. split; [easy | split; [easy |]]. intros s Hs Is. specialize (best s Hs).
  rewrite !E in best by easy. apply Rinv_le_contravar in best; [now rewrite !Rinv_inv in best |].
  now apply Rinv_0_lt_compat, G_pos.
Qed.

Lemma exact_step_exists x : inner x -> exists y, exact_step x y.
Proof.
  intros Hx. destruct (newton_direction_exists P x HP H24 Hx) as (xi & HN & _).
  pose proof (newton_nonzero H21 x xi HN) as Hd.
  destruct (classic (exists t, 0 <= t /\ optimal (move x t xi))) as [(t & Ht & O) | None].
  - exists (move x t xi), xi, t. repeat (split; [easy || now right |]). intros s _ S.
    rewrite G_zero by now apply optimal_iff. now apply G_nonneg.
  - assert (Z : forall t, 0 <= t -> feasible (move x t xi) -> 0 < g 0 (move x t xi)).
    { intros t Ht F. destruct (objective_nonneg _ H21 F); [easy |].
      destruct None. exists t. now rewrite optimal_iff. }
    destruct (last_feasible x xi (proj1 Hx) Hd) as (T & HT & F).
    destruct (interior_minimiser x xi T Hx) as (t & Ht & I & best); [lra | |].
    { intros t [H0 Ht]. apply F in Ht; auto. }
    exists (move x t xi), xi, t. repeat (split; [easy || (left; apply I) |]). intros s Hs S.
    destruct (searchable_cases H21 _ S) as [Is | [O _]]; [| destruct None; now exists s].
    apply best; [| easy]. split; [easy | now apply F, inner_feasible].
Qed.

End LineSearch.

Theorem run_exists : run_exists_statement.
Proof.
  intros P x K HP H21 H24 Hx. induction K as [| K (xs & k & E & R & IH)].
  - exists (fun _ => x), O. split; [easy |]. split; [now split | now left].
  - assert (C : k = K /\ inner (xs k) \/ (k < S K)%nat /\ optimal (xs k)).
    { destruct IH as [-> | [? ?]]; [| right; split; [lia | easy]].
      assert (Sr : searchable (xs K)).
      { destruct K; [left; apply R |]. now destruct (proj2 R K ltac:(lia)) as (? & ? & ?). }
      destruct (searchable_cases H21 _ Sr) as [| [? _]]; auto. }
    destruct C as [[-> I] |]; [| exists xs, k; auto].
    destruct (exact_step_exists H21 H24 _ I) as [y Hy].
    exists (fun j => if le_dec j K then xs j else y), (S K).
    split; [easy |]. split; [split; [apply R |] | now left].
    intros j Hj. destruct (le_dec j K), (le_dec (S j) K); try lia.
    + apply R. lia.
    + now replace j with K by lia.
Qed.

(** Theorem 3.3 for the algorithm exactly as the paper states it, at both rates. *)
Theorem theorem_3_3_exact_line_search : forall (P : problem) xs K,
  setting P -> assumption_2_1 P -> l = (m + 1)%nat -> run exact_step xs K ->
  converges_at_rate (delta lam) xs K /\ converges_at_rate (delta_star l lam) xs K.
Proof.
  intros P xs K HP H21 Hl [H0 R].
  split; [apply theorem_3_3 | apply theorem_3_3_sharp]; auto; split; auto; left; auto.
Qed.
