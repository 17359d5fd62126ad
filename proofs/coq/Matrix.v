(** * The main results with a matrix inequality

    Each proof in the paper looks along one line only: towards the optimum for Theorem 3.1, and along xi
    for the rest. So each result follows from itself, for the problem on that line. *)

From IriImai Require Export MatrixLine Sharper Definite.

Section Matrix.
Context {P : problem} {k : nat} {psd : vec -> Prop}.
Hypothesis HM : matrix_setting P k psd.

Local Instance matrix_is_smooth : smooth_problem P.
Proof. destruct (matrix_order _ _ _ HM). split; [lia | apply HM]. Qed.

Lemma matrix_sizes : 1 <= m /\ 2 <= l /\ 1 <= lam.
Proof. repeat split; [apply (le_INR 1), has_constraint | apply (le_INR 2), HM | apply HM]. Qed.

Section AtAPoint.
Variable x : vec.
Hypotheses (Sx : psd x) (Hx : inner x).

Let factors d := proj2 (matrix_determinant _ _ _ HM) x d Sx (proj1 Hx 1%nat (conj (le_n 1) has_constraint)).

Lemma matrix_curvature d : 0 <= curvature x d /\ (slope x d <> 0 -> 0 < curvature x d).
Proof.
  destruct (factors d) as [mu Hmu]. pose proof (line_setting P k psd x d mu HM Hx Hmu).
  rewrite <- (line_curvature P k psd x d mu), <- (line_slope P k psd x d mu) by easy.
  split; [apply curvature_nonneg | apply curvature_pos]; now apply (line_origin P k psd).
Qed.

(** The Newton step of the line to z has a smaller h than that of the whole problem. *)
Lemma matrix_h_ge_h_star xi : matrix_assumption_2_1 psd -> newton x xi -> h_star l lam <= h x xi.
Proof.
  intros (z & (Sz & Fz & _) & Z) HN. set (d := diff z x). destruct (factors d) as [mu Hmu].
  assert (exists tau, tau * curvature x d = - slope x d) as [tau T].
  { destruct (Req_dec (slope x d) 0) as [-> | S%matrix_curvature];
      [exists 0; ring | exists (- slope x d / curvature x d); field; lra]. }
  destruct (line_newton P k psd x d mu HM Hx Hmu tau T) as [N E].
  apply Rle_trans with (- tau * slope x d).
  - rewrite <- E. apply (@h_ge_h_star _ (line_setting P k psd x d mu HM Hx Hmu) _ _ N forward).
    + apply (line_feasible P k psd); try easy. unfold forward, d. now rewrite move_diff.
    + simpl. unfold forward, d. rewrite move_diff. lra.
  - destruct (matrix_curvature (move xi (- tau) d)) as [C _]. pose proof (G_pos x Hx).
    replace (curvature _ _) with (curvature x xi + 2 * tau * slope x d + tau * (tau * curvature x d)) in C.
    + rewrite T, curvature_newton in C by easy. lra.
    + unfold curvature. rewrite form_move, bilinear_comm, bilinear_newton by (easy || apply hess_G_symmetric).
      field. lra.
Qed.

(** Along xi there is a problem in the paper's setting with the same sizes, the same h and the same G. *)
Lemma along_newton xi : newton x xi -> exists (Q : problem) o e,
  setting Q /\ @newton Q o e /\ (@m Q = @m P /\ @l Q = @l P /\ @lam Q = @lam P /\ @h Q o e = @h P x xi) /\
  forall t, let y := move x t xi in let s := move o t e in
    @logG Q s - @logG Q o = @logG P y - @logG P x /\
    (@strictly_feasible Q s -> psd y /\ @strictly_feasible P y) /\ (@inner Q s -> psd y /\ @inner P y).
Proof.
  intros HN. destruct (factors xi) as [mu Hmu]. destruct (line_newton P k psd x xi mu HM Hx Hmu 1) as [N E].
  { rewrite curvature_newton, slope_newton by easy. ring. }
  exists (line P k x xi mu), origin, (fun _ => 1). split; [now apply (line_setting P k psd) |].
  split; [easy |].
  split; [repeat split; rewrite E, slope_newton; ring |]. intros t y s.
  assert (Y : move x (s 1%nat) xi = y) by (unfold s, y, origin; entrywise).
  pose proof (line_interior P k psd x xi mu HM Hx Hmu s) as I. rewrite Y in I. split; [| split; [easy |]].
  - unfold logG. rewrite !(line_G P k psd), Y by easy. unfold origin. now rewrite move_0.
  - intros [[? ?]%I Z]. repeat split; try easy. rewrite <- Y. exact Z.
Qed.

Lemma matrix_definite : matrix_assumption_2_4 psd -> definite n (hess_G x).
Proof.
  intros [M B] d (j & Hj & Hd). destruct (factors d) as [mu Hmu]. pose proof (G_pos x Hx).
  pose proof (line_origin P k psd x d mu HM Hx) as O.
  replace (form _ _ _) with (G x * curvature x d) by (unfold curvature; field; lra).
  rewrite <- (line_curvature P k psd x d mu) by easy.
  apply Rmult_lt_0_compat, Rdiv_lt_0_compat, G_pos, O; [easy |].
  apply lemma_2_3; [now apply (line_setting P k psd) | left | easy | exists 1%nat; unfold forward; simpl;
    split; (lia || lra)].
  exists ((M + Rabs (x j)) / Rabs (d j)). intros s [S F]%(line_feasible P k psd); try easy.
  specialize (B _ S F). set (y := move x _ d) in B. pose proof (dot_self_term n y j Hj).
  destruct (abs_le_root (y j) (dot n y y)) as [Y Y']; [lra |].
  replace (dot _ s s) with (Rsqr (s 1%nat)) by (unfold dot, Rsqr; simpl; ring). rewrite sqrt_Rsqr_abs.
  apply le_div; [now apply Rabs_pos_lt |]. rewrite <- Rabs_mult.
  replace (s 1%nat * d j) with (y j - x j) by (unfold y, move; ring). clearbody y. split_Rabs; lra.
Qed.

End AtAPoint.

(** ** Many steps *)

Definition matrix_contracts d x y := matrix_searchable psd y /\ G y <= exp (- d) * G x.

(** The step t along xi stays inner, and lowers logG by at least d. *)
Definition matrix_gains x xi t d :=
  0 <= t /\ (psd (move x t xi) /\ inner (move x t xi)) /\ logG (move x t xi) - logG x <= - d.

Lemma as_good_contracts x xi t d y : newton x xi -> matrix_gains x xi t d ->
  matrix_searchable psd y -> G y <= G (move x t xi) -> matrix_contracts d x y.
Proof.
  intros [Hx _] (_ & [_ I] & Fall) S B. split; [easy |].
  eapply Rle_trans; [exact B | now apply fall_contracts].
Qed.

Lemma exact_contracts d x y : (forall xi, psd x -> newton x xi -> exists t, matrix_gains x xi t d) ->
  matrix_exact_step psd x y -> matrix_contracts d x y.
Proof.
  intros Hg (xi & s & Sx & HN & _ & _ & S & Best). destruct (Hg xi Sx HN) as [t T].
  apply (as_good_contracts x xi t); try easy. apply Best; [| left; split]; apply T.
Qed.

Lemma matrix_convergence d xs K : matrix_assumption_2_1 psd -> 0 < d -> psd (xs O) ->
  run (matrix_contracts d) xs K -> matrix_converges_at_rate psd d xs K.
Proof.
  intros (z & (Sz & Fz & _) & Z) Hd S0 [I0 R]. split; [exact R |]. intros B p HB HK.
  assert (C : matrix_searchable psd (xs K) /\ G (xs K) <= exp (logG (xs O) - K * d)).
  { clear HK. induction K.
    - split; [left; split; [easy | apply I0] |]. rewrite G_exp by easy. apply exp_le_mono. simpl. lra.
    - destruct IHK as [_ IH]; [intros; apply R; lia |]. destruct (R K ltac:(lia)) as [S C]. split; [easy |].
      rewrite S_INR. replace (_ - _) with (- d + (logG (xs O) - K * d)) by ring.
      rewrite exp_plus. pose proof (exp_pos (- d)). nra. }
  pose proof (exp_pos (- p * ln 2)). destruct (Rlt_dec 0 (g 0 (xs K))) as [Pos |]; [| unfold Rpower; lra].
  destruct C as [[[S F] | (_ & _ & O)] C]; [| specialize (O z Sz Fz); lra].
  apply ln_le_mono in C; [| now apply G_pos]. rewrite ln_exp in C. fold (logG (xs K)) in C.
  rewrite (logG_expand (xs K)), <- ln_Prod in C by easy.
  pose proof (ln_le_mono _ _ (Prod_pos _ _ F) (HB _ S (strictly_feasible_feasible _ F))).
  pose proof matrix_sizes.
  apply (Rmult_lt_compat_r d _ _ Hd) in HK. unfold Rdiv in HK. rewrite Rmult_assoc, Rinv_l in HK by lra.
  rewrite <- (exp_ln _ Pos). apply exp_increasing, (Rmult_lt_reg_l (m + l)); lra.
Qed.

End Matrix.

Theorem matrix_theorem_3_1 : matrix_theorem_3_1_statement.
Proof.
  intros P k psd x xi HM H21 Sx HN. pose proof (matrix_h_ge_h_star HM x Sx (proj1 HN) xi H21 HN).
  pose proof (matrix_sizes HM). pose proof (h_star_lower l lam).
  pose proof (inv_le (lam + 1) (2 * lam + 2)). lra.
Qed.

Theorem matrix_lemma_3_2 : matrix_lemma_3_2_statement.
Proof.
  intros P k psd x xi HM Sx HN.
  destruct (along_newton HM x Sx (proj1 HN) xi HN) as (Q & o & e & HQ & N & (_ & <- & _ & <-) & _).
  now apply lemma_3_2.
Qed.

Theorem matrix_theorem_3_2 : matrix_theorem_3_2_statement.
Proof.
  intros P k psd x xi t HM Sx HN.
  destruct (along_newton HM x Sx (proj1 HN) xi HN) as (Q & o & e & HQ & N & (<- & <- & <- & <-) & Same).
  intros Ht. now apply Same, theorem_3_2.
Qed.

Theorem matrix_lemma_3_5 : matrix_lemma_3_5_statement.
Proof.
  intros P k psd x xi t HM Sx HN.
  destruct (along_newton HM x Sx (proj1 HN) xi HN) as (Q & o & e & HQ & N & (<- & <- & <- & <-) & Same).
  intros Ht. destruct (Same t) as (<- & _ & I), (lemma_3_5 Q o e t HQ N Ht). tauto.
Qed.

Lemma matrix_t_bar_gains (P : problem) k psd x xi :
  matrix_setting P k psd -> matrix_assumption_2_1 psd -> l = (m + 1)%nat -> psd x -> newton x xi ->
  @matrix_gains P psd x xi (t_bar lam) (delta lam).
Proof.
  intros HM H21 Hl%l_real Sx HN. pose proof (matrix_h_ge_h_star HM x Sx (proj1 HN) xi H21 HN).
  pose proof (matrix_sizes HM). pose proof (h_star_lower l lam). pose proof (h_star_range l lam).
  assert (0 <= q l (h x xi)).
  { destruct (along_newton HM x Sx (proj1 HN) xi HN) as (Q & o & e & HQ & N & (_ & <- & _ & <-) & _).
    now apply q_nonneg. }
  pose proof (fixed_steps_range m l lam (h x xi)).
  destruct (matrix_lemma_3_5 P k psd x xi (t_bar lam) HM Sx HN) as (S & I & B); [lra |].
  split; [lra | split; [easy |]]. eapply Rle_trans; [exact B | apply t_bar_gain; lra].
Qed.

Theorem matrix_theorem_3_3 : matrix_theorem_3_3_statement.
Proof.
  intros P k psd xs K HM H21 Hl S0 [I0 R].
  apply (matrix_convergence HM); [easy | apply delta_pos, HM | easy |].
  split; [easy |]. intros j Hj. pose proof (fun xi => matrix_t_bar_gains P k psd (xs j) xi HM H21 Hl) as Hg.
  destruct (R j Hj) as [E | (xi & Sx & HN & Hy)]; [apply exact_contracts; eauto |]. specialize (Hg xi Sx HN).
  apply (as_good_contracts _ _ _ _ _ HN Hg); destruct Hy as [-> |]; try (easy || lra). left. split; apply Hg.
Qed.

Theorem matrix_theorem_3_3_sharper : matrix_theorem_3_3_sharper_statement.
Proof.
  intros P k psd xs K HM H21 Hl S0 [I0 R]. pose proof (matrix_sizes HM). pose proof (h_star_range l lam).
  apply (matrix_convergence HM); [easy | apply Rdiv_lt_0_compat; lra | easy |].
  split; [easy |]. intros j Hj. apply exact_contracts; [| now apply R]. intros xi Sx HN.
  generalize Hl (matrix_h_ge_h_star HM _ Sx (proj1 HN) xi H21 HN).
  destruct (along_newton HM _ Sx (proj1 HN) xi HN) as (Q & o & e & HQ & N & (<- & <- & <- & <-) & Same).
  intros Hl' Hh. destruct (t_circ_gains Q o e HQ Hl' N Hh) as (T & I & Fall). set (t := t_circ _ _ _) in *.
  exists t. unfold matrix_gains. destruct (Same t) as (<- & _ & I'). split; [lra | tauto].
Qed.

Theorem matrix_derivatives : matrix_derivatives_statement.
Proof.
  intros P k psd x HM Hx. pose proof (matrix_is_smooth HM).
  split; [now apply G_gradient | now apply G_hessian].
Qed.

Theorem matrix_newton_direction_exists : matrix_newton_direction_exists_statement.
Proof.
  intros P k psd x HM B Sx Hx.
  destruct (definite_solvable _ _ (matrix_definite HM x Sx Hx B) (fun j => - grad_G x j)) as [xi E].
  now exists xi.
Qed.
