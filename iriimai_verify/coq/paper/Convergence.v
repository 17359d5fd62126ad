(** * Theorem 3.3: linear convergence, and the number of steps

    [gains t d] says that the step t stays inner and lowers logG by at least d. *)

From IriImai Require Export Descent.

Section Convergence.
Context {P : problem} {HP : setting P}.
Hypothesis H21 : assumption_2_1 P.

Definition gains t d := forall x xi, newton x xi ->
  0 <= t /\ inner (move x t xi) /\ logG (move x t xi) - logG x <= - d.

Lemma h_pos x xi : newton x xi -> 0 < h x xi.
Proof.
  intros HN. pose proof sizes. destruct (theorem_3_1_sharp P x xi HP H21 HN).
  pose proof (h_star_range l lam). lra.
Qed.

Lemma newton_nonzero x xi : newton x xi -> nonzero n xi.
Proof.
  intros Hh%h_pos. apply NNPP. intros Z. unfold h in Hh.
  rewrite dot_comm, dot_zero in Hh by now apply not_nonzero. lra.
Qed.

Lemma fixed_steps x xi : newton x xi ->
  0 < t_bar lam < t_star lam /\ t_star lam <= v_bar m l lam (h x xi).
Proof.
  intros HN. pose proof sizes. pose proof (q_nonneg x xi HN). pose proof (h_pos x xi HN).
  apply fixed_steps_range; tauto.
Qed.

Lemma l_real : l = (m + 1)%nat -> INR l = m + 1.
Proof. intros ->. apply plus_INR. Qed.

Lemma t_bar_gains : l = (m + 1)%nat -> gains (t_bar lam) (delta lam).
Proof.
  intros Hl x xi HN. apply l_real in Hl. pose proof sizes. pose proof (q_nonneg x xi HN).
  pose proof (fixed_steps x xi HN). destruct (theorem_3_1_sharp P x xi HP H21 HN).
  destruct (lemma_3_5 P x xi (t_bar lam) HP HN) as [I B]; [lra |].
  split; [lra | split; [easy |]]. eapply Rle_trans; [exact B | apply t_bar_gain; lra].
Qed.

Lemma t_star_gains : l = (m + 1)%nat -> gains (t_star lam) (delta_star l lam).
Proof.
  intros Hl x xi HN. apply l_real in Hl. pose proof sizes. pose proof (q_nonneg x xi HN).
  pose proof (fixed_steps x xi HN). destruct (theorem_3_1_sharp P x xi HP H21 HN).
  destruct (lemma_3_5_sharp P x xi (t_star lam) HP HN) as [I B]; [lra |].
  split; [lra | split; [easy |]]. eapply Rle_trans; [exact B |].
  eapply Rle_trans; [apply t_star_gain; lra |].
  apply Ropp_le_contravar, Rmult_le_compat_r; [left; apply Rinv_0_lt_compat |]; lra.
Qed.

Lemma fall_contracts d x y : inner x -> inner y -> logG y - logG x <= - d -> G y <= exp (- d) * G x.
Proof. intros Hx Hy H. rewrite (G_exp x Hx), (G_exp y Hy), <- exp_plus. apply exp_le_mono. lra. Qed.

Lemma step_contracts t d x y : gains t d -> step t x y -> searchable y /\ G y <= exp (- d) * G x.
Proof.
  intros Hg Hs.
  assert (B : exists xi, newton x xi /\ searchable y /\ G y <= G (move x t xi)).
  { destruct Hs as [(xi & s & HN & _ & _ & Hy & best) | (xi & HN & Hy)];
      exists xi; destruct (Hg x xi HN) as (Ht & [I _] & _); split; auto.
    - split; [easy | apply best; [easy | now left]].
    - destruct Hy as [-> |]; [split; [now left | lra] | easy]. }
  destruct B as (xi & HN & Hy & B), (Hg x xi HN) as (_ & I & fall). split; [easy |].
  eapply Rle_trans; [exact B | now apply fall_contracts; [apply HN | |]].
Qed.

Lemma searchable_cases x : searchable x -> inner x \/ optimal x /\ g 0 x = 0.
Proof.
  intros [S | O].
  - pose proof (strictly_feasible_feasible x S) as F.
    destruct (objective_nonneg x H21 F); [now left | right]. now rewrite optimal_iff.
  - right. split; [easy | now apply optimal_iff].
Qed.

(** The last inequality in the proof of Theorem 3.3. *)
Lemma logG_lower x N : inner x -> constraints_below N -> (m + l) * ln (g 0 x) - m * ln N <= logG x.
Proof.
  intros Hx [_ HB]. rewrite logG_expand, <- (Sum_const m) by easy.
  apply Rplus_le_compat_l, Ropp_le_contravar, Sum_le. intros i Hi.
  apply ln_le_mono; [now apply Hx | apply HB; [easy | now apply inner_feasible]].
Qed.

Lemma enough_steps d x N p start (K : nat) : 0 < d -> inner x -> constraints_below N ->
  G x <= exp (start - K * d) -> K > ((m + l) * p * ln 2 + m * ln N + start) / d -> g 0 x < Rpower 2 (- p).
Proof.
  intros Hd I HB B HK.
  apply ln_le_mono in B; [| now apply G_pos]. rewrite ln_exp in B. fold (logG x) in B.
  pose proof (logG_lower _ N I HB). pose proof sizes.
  apply (Rmult_lt_compat_r d _ _ Hd) in HK. unfold Rdiv in HK.
  rewrite Rmult_assoc, Rinv_l in HK by lra.
  rewrite <- (exp_ln (g 0 x)) by apply I.
  apply exp_increasing, (Rmult_lt_reg_l (m + l)); lra.
Qed.

Definition contracts d xs K :=
  forall k, (k < K)%nat -> searchable (xs (S k)) /\ G (xs (S k)) <= exp (- d) * G (xs k).

Lemma run_contracts d xs K : inner (xs O) -> contracts d xs K ->
  searchable (xs K) /\ G (xs K) <= exp (logG (xs O) - K * d).
Proof.
  intros H0 Hs. induction K.
  - split; [left; apply H0 |]. rewrite G_exp by easy. apply exp_le_mono. simpl. lra.
  - destruct IHK as [_ IH]; [intros k Hk; apply Hs; lia |].
    destruct (Hs K ltac:(lia)) as [S B]. split; [easy |].
    rewrite S_INR. replace (_ - _) with (- d + (logG (xs O) - K * d)) by ring.
    rewrite exp_plus. pose proof (exp_pos (- d)). nra.
Qed.

Lemma contraction_converges d xs K : 0 < d -> inner (xs O) -> contracts d xs K -> converges_at_rate d xs K.
Proof.
  intros Hd H0 Hs. split; [exact Hs |]. intros N p HB. destruct (run_contracts d xs K H0 Hs) as [S B].
  destruct (searchable_cases _ S) as [I | [_ ->]]; [now apply enough_steps | intro; apply exp_pos].
Qed.

Lemma convergence t d xs K : 0 < d -> gains t d -> run (step t) xs K -> converges_at_rate d xs K.
Proof.
  intros Hd Hg [H0 Hs]. apply contraction_converges; [easy .. |]. intros k Hk.
  now apply (step_contracts t), Hs.
Qed.

End Convergence.

Theorem theorem_3_3 : theorem_3_3_statement.
Proof.
  intros P xs K HP H21 Hl. apply convergence; [easy | apply delta_pos, HP | now apply t_bar_gains].
Qed.

Theorem theorem_3_3_sharp : theorem_3_3_sharp_statement.
Proof.
  intros P xs K HP H21 Hl. pose proof sizes.
  apply convergence; [easy | apply delta_star_pos; lra | now apply t_star_gains].
Qed.

(** Linear and convex quadratic functions have lam = 1, by [lemma_2_1]. *)
Theorem remark_3_1 : forall (P : problem) xs K N p,
  setting P -> assumption_2_1 P -> l = (m + 1)%nat -> lam = 1 ->
  run (step (1 / 52)) xs K -> constraints_below N ->
  K > 208 * ((2 * m + 1) * p * ln 2 + m * ln N + logG (xs O)) -> g 0 (xs K) < Rpower 2 (- p).
Proof.
  intros P xs K N p HP H21 Hl Hlam Hrun HB HK.
  replace (1 / 52) with (t_bar lam) in Hrun by (rewrite Hlam; unfold t_bar; field).
  apply (proj2 (theorem_3_3 P xs K HP H21 Hl Hrun) N p HB).
  eapply Rle_lt_trans; [right | exact HK]. rewrite (l_real Hl), Hlam. unfold delta. field.
Qed.
