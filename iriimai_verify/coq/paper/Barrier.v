(** * The barrier functions and their derivatives

    In the direction d at x:
    - [slope x d] is the derivative of logG;
    - [curvature x d] is the second derivative of G, divided by G;
    - [A1], [sigma1_sq] and [c] are the paper's (21), (22) and (23). *)

From IriImai Require Export Feasible.

Section Symbols.
Context {P : problem}.
Definition slope x d := dot n (grad_logG x) d.
Definition curvature x d := form n (hess_G x) d / G x.
Definition A1 x d := Sum m (fun i => a1 i x d) / m.                                    (* (21) *)
Definition sigma1_sq x d := Sum m (fun i => (a1 i x d - A1 x d) ^ 2) / m.              (* (22) *)
Definition c x d := (m + l) * a2 0 x d - Sum m (fun i => a2 i x d).                    (* (23) *)
End Symbols.

(** The formulas for the derivatives need no convexity. *)
Class smooth_problem (P : problem) : Prop :=
  { has_constraint : (1 <= m)%nat; functions_smooth : forall i, (i <= m)%nat -> smooth n (g i) }.

Global Instance setting_is_smooth P : setting P -> smooth_problem P.
Proof. intros H. split; apply H. Qed.

Section Derivatives.
Context {P : problem} {HP : smooth_problem P}.

Lemma G_pos x : inner x -> 0 < G x.
Proof. intros [H H0]. apply Rdiv_lt_0_compat; [now apply pow_lt | now apply Prod_pos]. Qed.

Lemma G_exp x : inner x -> G x = exp (logG x).
Proof. intro. symmetry. now apply exp_ln, G_pos. Qed.

Lemma G_zero x : g 0 x = 0 -> G x = 0.
Proof. intros H. pose proof has_constraint. unfold G. rewrite H, pow_i by lia. lra. Qed.

Lemma logG_expand x : inner x -> logG x = (m + l) * ln (g 0 x) - Sum m (fun i => ln (g i x)).
Proof.
  intros [H H0]. pose proof (Prod_pos _ _ H). unfold logG, G, Rdiv.
  rewrite ln_mult, ln_Rinv, ln_pow, ln_Prod, plus_INR; auto using pow_lt, Rinv_0_lt_compat.
Qed.

Lemma slope_expand x d : slope x d = (m + l) * a1 0 x d - Sum m (fun i => a1 i x d).
Proof.
  unfold slope, grad_logG, grad_log. rewrite dot_minus, dot_scal, dot_Sum, dot_div.
  f_equal. apply Sum_ext. intros. apply dot_div.
Qed.

Lemma hess_logG_expand x d :
  form n (hess_logG x) d = c x d - (m + l) * a1 0 x d ^ 2 + Sum m (fun i => a1 i x d ^ 2).
Proof.
  assert (E : forall i, form n (hess_log i x) d = a2 i x d - a1 i x d ^ 2).
  { intro. unfold hess_log. rewrite form_minus, form_div, form_outer.
    unfold grad_log. now rewrite dot_div. }
  unfold hess_logG. rewrite form_minus, form_scal, (form_Sum n m (fun i => hess_log i x)), E.
  rewrite (Sum_ext _ _ _ (fun i _ => E i)), Sum_minus. unfold c. ring.
Qed.

Lemma curvature_expand x d : inner x -> curvature x d = form n (hess_logG x) d + slope x d ^ 2.
Proof.
  intros Hx. apply G_pos in Hx. unfold curvature, hess_G, slope.
  rewrite form_scal, form_plus, form_outer. change (fun i j => hess_logG x i j) with (hess_logG x).
  field. lra.
Qed.

Lemma hess_logG_symmetric x : symmetric n (hess_logG x).
Proof.
  intros j k Hj Hk.
  assert (E : forall i, (i <= m)%nat -> hess_log i x j k = hess_log i x k j).
  { intros i Hi. unfold hess_log. rewrite (proj2 (proj2 (functions_smooth i Hi x) j Hj) k Hk). ring. }
  unfold hess_logG. rewrite E by lia. f_equal. apply Sum_ext. intros. apply E. lia.
Qed.

Lemma hess_G_symmetric x : symmetric n (hess_G x).
Proof. intros j k Hj Hk. unfold hess_G. rewrite (hess_logG_symmetric x j k Hj Hk). ring. Qed.

Lemma G_gradient x : inner x -> is_gradient n G x (grad_G x).
Proof.
  intros Hx d. pose proof (Prod_pos _ _ (proj1 Hx)) as Hprod.
  assert (Dg : forall i, (i <= m)%nat ->
    D (fun t => g i (move x t d)) 0 (g i (move x 0 d) * a1 i x d)).
  { intros i Hi. rewrite move_0, <- a1_scaled by now apply inner_pos. now apply HP. }
  pose proof (Dg O ltac:(lia)) as D0.
  pose proof (D_Prod m (fun i t => g i (move x t d)) (fun i => a1 i x d) 0
                ltac:(intros; apply Dg; lia)) as DP. cbv beta in DP.
  unfold G. differentiate; rewrite move_0; [lra |].
  unfold grad_G. rewrite dot_scal. fold (slope x d). rewrite slope_expand, <- plus_INR. unfold G.
  pose proof has_constraint. destruct (m + l)%nat eqn:E; [lia |]. cbn [pred pow]. field. lra.
Qed.

Lemma logG_gradient x : inner x -> is_gradient n logG x (grad_logG x).
Proof.
  intros Hx d. pose proof (G_gradient x Hx d). pose proof (G_pos x Hx).
  unfold logG. differentiate; rewrite move_0; [easy |].
  unfold grad_G. rewrite dot_scal. field. lra.
Qed.

Lemma logG_hessian x : inner x -> is_hessian n grad_logG x (hess_logG x).
Proof.
  intros Hx j Hj. split; [intro d | intros; now apply hess_logG_symmetric].
  assert (Dl : forall i, (i <= m)%nat ->
    D (fun t => grad_log i (move x t d) j) 0 (dot n (hess_log i x j) d)).
  { intros i Hi. destruct (functions_smooth i Hi x) as [D1 D2]. pose proof (inner_pos x i Hx Hi).
    specialize (D1 d). pose proof (proj1 (D2 j Hj) d) as D3. cbv beta in D3.
    unfold hess_log, grad_log. differentiate; rewrite move_0; [lra |].
    rewrite dot_minus, dot_scal, !dot_div. field. lra. }
  pose proof (Dl O ltac:(lia)).
  pose proof (D_Sum m (fun i t => grad_log i (move x t d) j) (fun i => dot n (hess_log i x j) d) 0
                ltac:(intros; apply Dl; lia)) as DS. cbv beta in DS.
  unfold grad_logG, hess_logG. differentiate.
  rewrite dot_minus, dot_scal, (dot_Sum n m (fun i => hess_log i x j)). ring.
Qed.

Lemma G_hessian x : inner x -> is_hessian n grad_G x (hess_G x).
Proof.
  intros Hx j Hj. split; [intro d | intros; now apply hess_G_symmetric].
  pose proof (G_gradient x Hx d). pose proof (proj1 (logG_hessian x Hx j Hj) d) as D2.
  cbv beta in D2. unfold grad_G. differentiate. unfold grad_G, hess_G.
  rewrite move_0, !dot_scal, dot_plus, dot_scal. ring.
Qed.

End Derivatives.

(** ** The curvature of G is a sum of squares *)

Section Barrier.
Context {P : problem} {HP : setting P}.

Lemma sum_a1 x d : Sum m (fun i => a1 i x d) = m * A1 x d.
Proof. destruct sizes. unfold A1. field. lra. Qed.

Lemma sum_deviations x d : Sum m (fun i => (a1 i x d - A1 x d) ^ 2) = m * sigma1_sq x d.
Proof. destruct sizes. unfold sigma1_sq. field. lra. Qed.

Lemma sum_a1_squares x d : Sum m (fun i => a1 i x d ^ 2) = m * A1 x d ^ 2 + m * sigma1_sq x d.
Proof. rewrite <- sum_deviations, Sum_shifted_squares, sum_a1. ring. Qed.

Lemma variance_nonneg x d : 0 <= m * sigma1_sq x d.
Proof. rewrite <- sum_deviations. apply Sum_squares_nonneg. Qed.

Lemma deviation_le x d i : (1 <= i <= m)%nat -> (a1 i x d - A1 x d) ^ 2 <= m * sigma1_sq x d.
Proof. rewrite <- sum_deviations. apply (Sum_squares_term m (fun i => a1 i x d - A1 x d)). Qed.

Lemma c_ge_terms x d : inner x ->
  0 <= (m + l) * a2 0 x d <= c x d /\ forall i, (1 <= i <= m)%nat -> - a2 i x d <= c x d.
Proof.
  intros Hx. pose proof sizes. pose proof (a2_objective x d Hx).
  assert (N : forall i, (1 <= i <= m)%nat -> 0 <= - a2 i x d).
  { intros i Hi. pose proof (a2_constraint i x d Hi Hx). lra. }
  unfold c. split.
  - apply Sum_nonneg in N. rewrite Sum_opp in N. nra.
  - intros i Hi. apply (Sum_term _ _ i) in N; [| easy]. rewrite Sum_opp in N. nra.
Qed.

Lemma c_nonneg x d : inner x -> 0 <= c x d.
Proof. intros Hx. destruct (c_ge_terms x d Hx). lra. Qed.

Lemma curvature_squares x d : inner x ->
  curvature x d = c x d + m * sigma1_sq x d + (l - 1) / l * slope x d ^ 2
                  + m * l / (m + l) * (A1 x d - slope x d / l) ^ 2.
Proof.
  intros Hx. pose proof sizes.
  rewrite curvature_expand, hess_logG_expand, slope_expand, sum_a1_squares, sum_a1 by easy.
  field. lra.
Qed.

Lemma weights_pos : 0 < (l - 1) / l /\ 0 < m * l / (m + l).
Proof. pose proof sizes. split; apply Rdiv_lt_0_compat; nra. Qed.

Lemma curvature_ge_slope x d : inner x -> 0 <= (l - 1) / l * slope x d ^ 2 <= curvature x d.
Proof.
  intros Hx. rewrite curvature_squares by easy. destruct weights_pos.
  pose proof (c_nonneg x d Hx). pose proof (variance_nonneg x d).
  pose proof (pow2_ge_0 (slope x d)). pose proof (pow2_ge_0 (A1 x d - slope x d / l)). nra.
Qed.

Lemma curvature_nonneg x d : inner x -> 0 <= curvature x d.
Proof. intros H%(curvature_ge_slope x d). lra. Qed.

Lemma curvature_pos x d : inner x -> slope x d <> 0 -> 0 < curvature x d.
Proof.
  intros H%(curvature_ge_slope x d) S%Rsqr_pos_lt. destruct weights_pos as [W _].
  apply (Rmult_lt_0_compat _ _ W) in S. unfold Rsqr in S. lra.
Qed.

End Barrier.

Theorem equation_3 : equation_3_statement.
Proof. intros P x HP Hx. split; [now apply logG_gradient | now apply G_gradient]. Qed.

Theorem equation_4 : equation_4_statement.
Proof. intros P x HP Hx. split; [now apply logG_hessian | now apply G_hessian]. Qed.
