(** * One step along the Newton direction: feasibility and the fall in logG

    Lemma 3.5 is proved from the Taylor bound of each g i, not through (35) to (40). *)

From IriImai Require Export Direction.

Section Descent.
Context {P : problem} {HP : setting P}.
Variables x xi : vec.
Hypothesis HN : newton x xi.
Let Hx : inner x := proj1 HN.
Let Hq := q_nonneg x xi HN.

(** The relative change of constraint i that its Taylor bound allows. *)
Let z i t := t * a1 i x xi + t ^ 2 / 2 * lam * a2 i x xi.

Lemma change_lower i s t : (1 <= i <= m)%nat -> 0 <= s <= t ->
  - (u m l (h x xi) * t + lam * q l (h x xi) / 2 * t ^ 2) <= z i s.
Proof.
  intros Hi Hs. pose proof sizes. destruct (a2_range x xi HN i Hi), (a1_le_u x xi HN i); [lia |].
  assert (- u m l (h x xi) * t <= s * a1 i x xi) by nra.
  assert (0 <= s ^ 2 <= t ^ 2) by nra.
  assert (- q l (h x xi) * t ^ 2 <= s ^ 2 * a2 i x xi) by nra. unfold z. nra.
Qed.

Lemma margins s t : 0 <= s <= t -> let loss := u m l (h x xi) * t + lam * q l (h x xi) / 2 * t ^ 2 in
  1 - loss <= 1 + s * a1 0 x xi /\
  forall i, (1 <= i <= m)%nat -> 1 - loss <= 1 + s * a1 i x xi + s ^ 2 / 2 * lam * a2 i x xi.
Proof.
  intros Hs loss. pose proof sizes. unfold loss. split.
  - destruct (a1_le_u x xi HN 0); [lia |].
    assert (- u m l (h x xi) * t <= s * a1 0 x xi) by nra.
    assert (0 <= lam * q l (h x xi) * t ^ 2) by (apply Rmult_le_pos; nra). lra.
  - intros i Hi. pose proof (change_lower i s t Hi Hs). unfold z in *. lra.
Qed.

Lemma step_inner s t : 0 <= s <= t -> t < v m l lam (h x xi) -> inner (move x s xi).
Proof.
  intros Hs Ht. destruct (Req_dec s 0) as [-> |]; [now rewrite move_0 |]. pose proof sizes.
  assert (u m l (h x xi) * t + lam * q l (h x xi) / 2 * t ^ 2 < 1) by (apply below_v; lra).
  assert (F : strictly_feasible (move x s xi)).
  { apply stays_inside; [apply Hx | easy |]. intros s' i Hs' Hi.
    pose proof (proj2 (margins s' t ltac:(lra)) i Hi). lra. }
  split; [easy |]. destruct (margins s t Hs) as [M _].
  destruct (objective_bounds x s xi Hx (strictly_feasible_feasible _ F)) as [B _].
  eapply Rlt_le_trans; [apply Rmult_lt_0_compat | exact B]; [apply Hx | lra].
Qed.

Variable t : R.
Hypothesis Ht : 0 < t <= v_bar m l lam (h x xi).

Lemma short_step :
  u m l (h x xi) * t + lam * q l (h x xi) / 2 * t ^ 2 <= 1 / 2 /\
  0 <= u m l (h x xi) * t /\ 0 <= lam * q l (h x xi) * t ^ 2.
Proof.
  pose proof sizes. split; [apply below_v_bar; tauto |].
  split; apply Rmult_le_pos; [apply u_nonneg; tauto | lra | nra | nra].
Qed.

Lemma half_left s : 0 <= s <= t ->
  1 / 2 <= 1 + s * a1 0 x xi /\ forall i, (1 <= i <= m)%nat -> - (1 / 2) <= z i s.
Proof.
  intros Hs. pose proof short_step. destruct (margins s t Hs) as [M0 M].
  split; [| intros i Hi; specialize (M i Hi); unfold z]; lra.
Qed.

Lemma short_step_below_v : t < v m l lam (h x xi).
Proof.
  pose proof sizes. destruct (h_nonneg x xi HN) as [Hh | Hh].
  - eapply Rle_lt_trans; [apply Ht | apply v_bar_range; tauto].
  - exfalso. rewrite <- Hh, v_bar_at_0 in Ht. lra.
Qed.

Lemma short_step_inner : inner (move x t xi).
Proof. apply (step_inner t t); [lra | apply short_step_below_v]. Qed.

Let Hy := short_step_inner.

Lemma objective_log : ln (g 0 (move x t xi)) - ln (g 0 x) <= z 0 t.
Proof.
  pose proof (proj2 Hx). pose proof (proj2 Hy) as Hpos.
  destruct (objective_bounds x t xi Hx (inner_feasible _ Hy)) as [_ B].
  rewrite Rplus_assoc in B. fold (z 0 t) in B. assert (Z : 0 < 1 + z 0 t) by nra.
  apply (ln_le_mono _ _ Hpos) in B. rewrite ln_mult in B by easy. apply ln_upper in Z. lra.
Qed.

Lemma constraint_log i : (1 <= i <= m)%nat ->
  t * a1 i x xi + t ^ 2 * lam * a2 i x xi - 2 * t ^ 2 * a1 i x xi ^ 2
    <= ln (g i (move x t xi)) - ln (g i x).
Proof.
  intros Hi. pose proof sizes. pose proof (proj1 Hx i Hi).
  pose proof (proj2 (half_left t ltac:(lra)) i Hi) as Z.
  pose proof (constraint_lower i x t xi Hi (proj1 Hx) (inner_feasible _ Hy)) as B.
  rewrite Rplus_assoc in B. fold (z i t) in B.
  apply ln_le_mono in B; [| nra]. rewrite ln_mult in B by lra. apply ln_lower in Z.
  assert (E : -1 <= t ^ 2 * lam * a2 i x xi <= 0).
  { pose proof short_step. destruct (a2_range x xi HN i Hi).
    assert (0 <= t ^ 2 * lam) by nra. nra. }
  assert ((t ^ 2 * lam * a2 i x xi) ^ 2 <= - (t ^ 2 * lam * a2 i x xi))
    by (revert E; generalize (t ^ 2 * lam * a2 i x xi); intros; nra).
  pose proof (pow2_ge_0 (t * a1 i x xi - t ^ 2 / 2 * lam * a2 i x xi)). unfold z in *. lra.
Qed.

Lemma descent_local : logG (move x t xi) - logG x
  <= - t * h x xi + t ^ 2 * (lam * c x xi + 2 * Sum m (fun i => a1 i x xi ^ 2)).
Proof.
  pose proof sizes. pose proof (Sum_le _ _ _ constraint_log) as C.
  rewrite !Sum_minus, Sum_plus, !Sum_scal in C.
  pose proof objective_log as O. apply (Rmult_le_compat_l (m + l)) in O; [| lra].
  assert (L : 0 <= t ^ 2 * lam) by (apply Rmult_le_pos; [apply pow2_ge_0 | lra]).
  pose proof (Rmult_le_pos _ _ L (proj1 (proj1 (c_ge_terms x xi Hx)))).
  replace (- t * h x xi) with (t * slope x xi) by (rewrite slope_newton; ring).
  rewrite !logG_expand, slope_expand by easy. unfold z, c in *. lra.
Qed.

Lemma descent : logG (move x t xi) - logG x
  <= - t * h x xi + t ^ 2 * (lam * q l (h x xi) + 2 * A m l (h x xi) ^ 2).
Proof.
  eapply Rle_trans; [apply descent_local |].
  apply Rplus_le_compat_l, Rmult_le_compat_l; [apply pow2_ge_0 |].
  pose proof sizes. pose proof (a1_squares_le x xi HN). pose proof (c_range x xi HN). nra.
Qed.

End Descent.

Theorem theorem_3_2 : theorem_3_2_statement.
Proof.
  intros P x xi t HP HN Ht. apply (step_inner x xi HN t t); lra.
Qed.

Theorem lemma_3_4 : forall (P : problem) x xi t mu,
  setting P -> newton x xi -> 0 < t <= v_bar m l lam (h x xi) -> 0 <= mu <= 1 ->
  1 + mu * t * a1 0 x xi >= 1 / 2 /\
  forall i, (1 <= i <= m)%nat ->
    1 + mu * t * a1 i x xi + (mu * t) ^ 2 * lam * a2 i x xi / 2 >= 1 / 2.
Proof.
  intros P x xi t mu HP HN Ht Hmu. destruct (half_left x xi HN t Ht (mu * t)) as [H0 H]; [nra |].
  split; [lra |]. intros i Hi. specialize (H i Hi). cbv beta in H. lra.
Qed.

Theorem lemma_3_5_sharp : lemma_3_5_sharp_statement.
Proof.
  intros P x xi t HP HN Ht. split; [now apply short_step_inner | now apply descent].
Qed.

Theorem lemma_3_5 : lemma_3_5_statement.
Proof.
  intros P x xi t HP HN Ht. pose proof sizes. pose proof (q_nonneg x xi HN).
  destruct (lemma_3_5_sharp P x xi t HP HN Ht) as [I B]. split; [easy |].
  assert (R : lam * q l (h x xi) + 2 * A m l (h x xi) ^ 2 <= r m l lam (h x xi) / 2)
    by (apply sharp_le_r; tauto).
  apply (Rmult_le_compat_l _ _ _ (pow2_ge_0 t)) in R. lra.
Qed.
