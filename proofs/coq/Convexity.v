(** * G is convex on the interior, strictly so if g 0 is positive there, and logG is quasi-convex *)

From IriImai Require Export Definite Limits LowerBound.

Lemma segment_inside {P : problem} {HP : setting P} x y t :
  strictly_feasible x -> strictly_feasible y -> 0 <= t <= 1 -> strictly_feasible (move x t (diff y x)).
Proof.
  intros Hx Hy [H0 [| ->]]; [apply (between x _ 1) |]; rewrite ?move_diff;
    auto using strictly_feasible_feasible.
Qed.

(** The gap between G and its chord, through the Hessian at two inner points. *)
Lemma chord_gap {P : problem} {HP : setting P} x y s :
  (forall x, strictly_feasible x -> 0 < g 0 x) ->
  strictly_feasible x -> strictly_feasible y -> 0 < s < 1 ->
  exists z z' k k', inner z /\ inner z' /\ 0 < k /\ 0 < k' /\
    (1 - s) * G x + s * G y - G (move x s (diff y x))
      = k * form n (hess_G z) (diff y x) + k' * form n (hess_G z') (diff y x).
Proof.
  intros Hpos Hx Hy Hs. set (d := diff y x).
  assert (I : forall t, 0 <= t <= 1 -> inner (move x t d)).
  { intros t Ht. pose proof (segment_inside x y t Hx Hy Ht). split; auto. }
  assert (T : forall t, 0 <= t <= 1 -> exists z, inner z /\ G (move x t d) = G (move x s d)
    + (t - s) * dot n (grad_G (move x s d)) d + (t - s) ^ 2 / 2 * form n (hess_G z) d).
  { intros t Ht. destruct (taylor_line n G grad_G hess_G (move x s d) (t - s) d) as (mu & Hmu & E).
    - intros mu Hmu. rewrite move_move. split; [apply G_gradient | apply G_hessian]; apply I; nra.
    - rewrite !move_move, Rplus_minus in E. eexists. split; [| exact E]. apply I. nra. }
  destruct (T 0 ltac:(lra)) as (z & Iz & E), (T 1 ltac:(lra)) as (z' & Iz' & E').
  rewrite move_0 in E. replace (move x 1 d) with y in E' by (symmetry; apply move_diff).
  exists z, z', ((1 - s) * (s ^ 2 / 2)), (s * ((1 - s) ^ 2 / 2)). do 2 (split; [easy |]).
  do 2 (split; [apply Rmult_lt_0_compat; nra |]). rewrite E, E'. field.
Qed.

(** Lemma 2.3 holds word for word if g 0 vanishes at no interior point. *)
Theorem lemma_2_3_strict_convexity : forall (P : problem),
  setting P -> assumption_2_4 P \/ assumption_2_5 P ->
  (forall x, strictly_feasible x -> 0 < g 0 x) ->
  strictly_convex n strictly_feasible G.
Proof.
  intros P HP H Hpos x y s Hx Hy Hd Hs.
  destruct (chord_gap x y s Hpos Hx Hy Hs) as (z & z' & k & k' & I & I' & Hk & Hk' & E).
  pose proof (Rmult_lt_0_compat _ _ Hk (lemma_2_3 P z _ HP H I Hd)).
  pose proof (Rmult_lt_0_compat _ _ Hk' (lemma_2_3 P z' _ HP H I' Hd)). lra.
Qed.

Lemma convex_if_positive {P : problem} {HP : setting P} x y s :
  (forall x, strictly_feasible x -> 0 < g 0 x) ->
  strictly_feasible x -> strictly_feasible y -> 0 < s < 1 ->
  G (move x s (diff y x)) <= (1 - s) * G x + s * G y.
Proof.
  intros Hpos Hx Hy Hs.
  destruct (chord_gap x y s Hpos Hx Hy Hs) as (z & z' & k & k' & I & I' & Hk & Hk' & E).
  assert (N : forall z, inner z -> 0 <= form n (hess_G z) (diff y x)).
  { intros p Hp. pose proof (G_pos p Hp). pose proof (curvature_nonneg p (diff y x) Hp).
    replace (form _ _ _) with (G p * curvature p (diff y x)) by (unfold curvature; field; lra). nra. }
  pose proof (Rmult_le_pos _ _ (Rlt_le _ _ Hk) (N z I)).
  pose proof (Rmult_le_pos _ _ (Rlt_le _ _ Hk') (N z' I')). lra.
Qed.

(** G is the limit of the convex functions G_b as b rises to 0. *)
Lemma shifted_limit (P : problem) x : Un_cv (fun k => @G (shifted P (- RinvN k)) x) (G x).
Proof.
  unfold G. cbn [m l shifted].
  apply (Un_cv_ext (fun k => (g 0 x + RinvN k) ^ (m + l) / Prod m (fun i => g i x))).
  - intro k. f_equal; [simpl; f_equal; ring |]. generalize m at 1 2. intro j.
    induction j; cbn [Prod]; [| rewrite IHj]; easy.
  - apply CV_mult; [apply cv_pow | apply cv_const].
    pose proof (CV_plus _ _ _ _ (cv_const (g 0 x)) RinvN_cv) as L. now rewrite Rplus_0_r in L.
Qed.

Theorem quasi_convexity : forall (P : problem) x y s,
  setting P -> assumption_2_1 P -> strictly_feasible x -> strictly_feasible y -> 0 < s < 1 ->
  let z := move x s (diff y x) in
  G z <= (1 - s) * G x + s * G y /\
  (inner x -> inner y -> inner z -> logG z <= Rmax (logG x) (logG y)).
Proof.
  intros P x y s HP H21 Hx Hy Hs z. assert (C : G z <= (1 - s) * G x + s * G y).
  { refine (Rle_cv_lim _ (shifted_limit P z) (CV_plus _ _ _ _
      (CV_mult _ _ _ _ (cv_const (1 - s)) (shifted_limit P x))
      (CV_mult _ _ _ _ (cv_const s) (shifted_limit P y)))).
    intro k. pose proof (cond_pos (RinvN k)) as Hb. set (b := - RinvN k).
    apply (@convex_if_positive _ (section_4_setting P b HP));
      try (easy || (intros [| i] Hi; [lia | apply (Hx _ Hi) || apply (Hy _ Hi)])).
    intros p Hp%(@strictly_feasible_feasible (shifted P b))%shifted_feasible.
    pose proof (objective_nonneg p H21 Hp). cbn [shifted g value]. unfold b. lra. }
  split; [easy |]. intros Ix Iy Iz. apply Rmax_Rle.
  destruct (Rle_dec (G y) (G x)); [left | right]; (apply ln_le_mono; [now apply G_pos | nra]).
Qed.
