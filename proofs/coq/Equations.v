(** * The paper's numbered identities and inequalities, up to (33), and (39)

    Each is a restatement of lemmas in the files that the end results use.
    The paper's x* is called y. [slope] and [curvature] are defined in Barrier.v. *)

From IriImai Require Export Convergence.

Theorem equation_2 : forall (P : problem) x,
  inner x -> logG x = (m + l) * ln (g 0 x) - Sum m (fun i => ln (g i x)).
Proof. intros. now apply logG_expand. Qed.

Theorem equation_6 : forall (P : problem) x xi,
  setting P -> newton x xi ->
  derivable_pt_lim (fun t => logG (move x t xi)) 0 (- h x xi) /\ 0 <= h x xi.
Proof.
  intros P x xi HP HN. split; [| now apply h_nonneg]. rewrite <- slope_newton. apply logG_gradient, HN.
Qed.

Theorem equation_7 : forall (P : problem) x xi,
  setting P -> newton x xi -> h x xi = form n (hess_logG x) xi + h x xi ^ 2.
Proof.
  intros P x xi HP HN. pose proof (curvature_expand x xi (proj1 HN)) as E.
  rewrite curvature_newton, slope_newton in E by easy. lra.
Qed.

Theorem equation_8 : forall (P : problem) x xi y,
  setting P -> newton x xi -> 0 < curvature x (diff y x) ->
  sqrt (h x xi) >= - slope x (diff y x) / sqrt (curvature x (diff y x)).
Proof. intros P x xi y HP HN H. destruct (lemma_3_1 P x xi HP HN) as [<- B]. now apply Rle_ge, B. Qed.

(** ** From x towards any feasible point y *)

Lemma over_2lam {P : problem} {HP : setting P} a z : a <= lam * z -> 1 / (2 * lam) * a <= z / 2.
Proof.
  intros H. pose proof sizes. replace (1 / (2 * lam) * a) with (a / (2 * lam)) by (field; lra).
  apply div_le; lra.
Qed.

Theorem equation_9 : forall (P : problem) x y,
  setting P -> feasible x -> feasible y -> g 0 y >= g 0 x + dot n (grad (g 0) x) (diff y x).
Proof.
  intros P x y HP Hx Hy.
  destruct (objective_taylor x 1 (diff y x) Hx) as (z & B); rewrite move_diff in *; [easy | lra].
Qed.

Theorem equation_10 : forall (P : problem) x y i,
  setting P -> feasible x -> feasible y -> (1 <= i <= m)%nat ->
  0 <= g i y <= g i x + dot n (grad (g i) x) (diff y x).
Proof.
  intros P x y i HP Hx Hy Hi. pose proof (Hy i Hi).
  destruct (constraint_taylor i x 1 (diff y x) Hi Hx) as (z & B); rewrite move_diff in *; [easy | lra].
Qed.

Theorem equation_11 : forall (P : problem) x y,
  setting P -> feasible x -> feasible y -> let d := diff y x in
  g 0 y >= g 0 x + dot n (grad (g 0) x) d + 1 / (2 * lam) * form n (hess (g 0) x) d.
Proof.
  intros P x y HP Hx Hy. cbv zeta.
  destruct (objective_taylor x 1 (diff y x) Hx) as (z & E & _ & B%over_2lam & _);
    rewrite move_diff in *; [easy | lra].
Qed.

Theorem equation_12 : forall (P : problem) x y i,
  setting P -> feasible x -> feasible y -> (1 <= i <= m)%nat -> let d := diff y x in
  0 <= g i y <= g i x + dot n (grad (g i) x) d + 1 / (2 * lam) * form n (hess (g i) x) d.
Proof.
  intros P x y i HP Hx Hy Hi. cbv zeta. pose proof (Hy i Hi).
  destruct (constraint_taylor i x 1 (diff y x) Hi Hx) as (z & E & _ & B%over_2lam & _);
    rewrite move_diff in *; [easy | lra].
Qed.

Theorem equation_13 : forall (P : problem) x y,
  setting P -> inner x -> feasible y -> g 0 y = 0 ->
  0 <= w 0 x y /\ a2 0 x (diff y x) <= 2 * lam * w 0 x y.
Proof. intros P x y HP Hx Hy Z. pose proof (w_objective_bounds x y Hx Hy). lra. Qed.

Theorem equation_14 : forall (P : problem) x y i,
  setting P -> inner x -> feasible y -> (1 <= i <= m)%nat ->
  0 <= w i x y /\ a2 i x (diff y x) >= - 2 * lam * w i x y.
Proof. intros P x y i HP Hx Hy Hi. pose proof (w_constraint_bounds x y Hx Hy i Hi). lra. Qed.

Theorem equation_15 : forall (P : problem) x y,
  - slope x (diff y x) = (m + l) * w 0 x y + Sum m (fun i => w i x y) + l.
Proof. intros. apply slope_to_target. Qed.

Theorem equation_16 : forall (P : problem) x d,
  inner x -> form n (hess_G x) d / G x = form n (hess_logG x) d + dot n (grad_logG x) d ^ 2.
Proof. intros. now apply curvature_expand. Qed.

Theorem equation_17_sharp : forall (P : problem) x y,
  setting P -> inner x -> feasible y -> g 0 y = 0 ->
  let S := (m + l) * w 0 x y + Sum m (fun i => w i x y) in
  form n (hess_logG x) (diff y x) <= S ^ 2 + 2 * (lam - 1) * S - l.
Proof.
  intros P x y HP Hx Hy Z. pose proof sizes. destruct (hess_to_target x y Hx Hy) as [_ B]; [lra |].
  pose proof (Rmult_le_pos (m + l) _ ltac:(apply Rplus_le_le_0_compat; apply pos_INR)
                (pow2_ge_0 (w 0 x y))).
  unfold w_total in B. cbv zeta. lra.
Qed.

Theorem equation_17 : forall (P : problem) x y,
  setting P -> inner x -> feasible y -> g 0 y = 0 ->
  form n (hess_logG x) (diff y x)
    <= (2 * lam + 1) * ((m + l) * w 0 x y + Sum m (fun i => w i x y) + l) ^ 2.
Proof.
  intros P x y HP Hx Hy Z. pose proof sizes. destruct (hess_to_target x y Hx Hy) as [HS _]; [lra |].
  eapply Rle_trans; [now apply equation_17_sharp |]. fold (w_total x y).
  assert (w_total x y <= (w_total x y + l) ^ 2) by nra.
  assert (w_total x y ^ 2 <= (w_total x y + l) ^ 2) by nra. nra.
Qed.

(** ** Along the Newton direction *)

Theorem equation_18 : forall (P : problem) x d t,
  setting P -> inner x -> 0 < t ->
  (forall i, (1 <= i <= m)%nat -> 1 + t * a1 i x d + t ^ 2 / 2 * lam * a2 i x d > 0) ->
  strictly_feasible (move x t d) /\
  forall i, (1 <= i <= m)%nat ->
    g i (move x t d) / g i x >= 1 + t * a1 i x d + t ^ 2 / 2 * lam * a2 i x d.
Proof.
  intros P x d t HP Hx Ht H. pose proof sizes. enough (F : strictly_feasible (move x t d)).
  { split; [easy |]. intros i Hi. apply Rle_ge, le_div; [now apply Hx |]. rewrite Rmult_comm.
    apply constraint_lower; [easy | apply Hx | now apply strictly_feasible_feasible]. }
  apply stays_inside; [apply Hx | lra |].
  intros s i Hs Hi. specialize (H i Hi). pose proof (a2_constraint i x d Hi Hx).
  assert (lam * a2 i x d <= 0) by nra.
  assert (0 <= s * t * (t - s)) by (apply Rmult_le_pos; nra).
  assert (s * t * (t - s) * (lam * a2 i x d) <= 0) by nra.
  apply (Rmult_lt_0_compat s) in H; [| lra]. apply (Rmult_lt_reg_l t); lra.
Qed.

Theorem equation_19 : forall (P : problem) x xi,
  h x xi = - (m + l) * a1 0 x xi + Sum m (fun i => a1 i x xi).
Proof. intros. pose proof (slope_expand x xi). unfold h, slope in *. lra. Qed.

Theorem equation_20 : forall (P : problem) x xi,
  setting P -> newton x xi ->
  h x xi - h x xi ^ 2 = (m + l) * a2 0 x xi - Sum m (fun i => a2 i x xi)
                        - (m + l) * a1 0 x xi ^ 2 + Sum m (fun i => a1 i x xi ^ 2).
Proof.
  intros P x xi HP HN. pose proof (equation_7 P x xi HP HN) as E.
  rewrite hess_logG_expand in E. unfold c in E. lra.
Qed.

Theorem equation_21 : forall (P : problem) x d,
  setting P -> Sum m (fun i => a1 i x d - A1 x d) = 0.
Proof. intros. rewrite Sum_minus, sum_a1, Sum_const. ring. Qed.

Theorem equation_23 : forall (P : problem) x d, setting P -> inner x -> c x d >= 0.
Proof. intros. now apply Rle_ge, c_nonneg. Qed.

Theorem equation_24 : forall (P : problem) x xi,
  setting P -> h x xi = - (m + l) * a1 0 x xi + m * A1 x xi.
Proof. intros. now rewrite equation_19, sum_a1. Qed.

Theorem equation_25 : forall (P : problem) x xi,
  setting P -> newton x xi ->
  h x xi - h x xi ^ 2 = - (m + l) * a1 0 x xi ^ 2 + m * A1 x xi ^ 2 + m * sigma1_sq x xi + c x xi.
Proof. intros. rewrite equation_20, sum_a1_squares by easy. unfold c. ring. Qed.

Lemma abs_root a b : a ^ 2 = b -> Rabs a = sqrt b.
Proof. intros <-. now rewrite <- Rsqr_pow2, sqrt_Rsqr_abs. Qed.

Lemma q_expand l h : h - (l - 1) / l * h ^ 2 = q l h.
Proof. unfold q. ring. Qed.

Theorem equation_26 : forall (P : problem) x xi,
  setting P -> newton x xi ->
  Rabs (a1 0 x xi + h x xi / l)
    = sqrt (m / ((m + l) * l) * (h x xi - (l - 1) / l * h x xi ^ 2 - m * sigma1_sq x xi - c x xi)).
Proof.
  intros. pose proof sizes. apply abs_root. rewrite q_expand, q_squares, a01_from_mean by easy.
  field. lra.
Qed.

Theorem equation_27 : forall (P : problem) x xi,
  setting P -> newton x xi ->
  Rabs (A1 x xi + h x xi / l)
    = sqrt ((m + l) / (m * l) * (h x xi - (l - 1) / l * h x xi ^ 2 - m * sigma1_sq x xi - c x xi)).
Proof. intros. pose proof sizes. apply abs_root. rewrite q_expand, q_squares by easy. field. lra. Qed.

Theorem equation_28 : forall (P : problem) x xi,
  setting P -> newton x xi -> h x xi - (l - 1) / l * h x xi ^ 2 - m * sigma1_sq x xi - c x xi >= 0.
Proof. intros P x xi HP HN. pose proof (variance_c_le_q x xi HN). rewrite q_expand. lra. Qed.

(** (29) and (31) hold for the objective, i = 0, as well. *)
Theorem equation_29 : forall (P : problem) x xi i,
  setting P -> newton x xi -> (i <= m)%nat ->
  Rabs (a1 i x xi)
    <= h x xi / l + sqrt (((m + l) / (m * l) + 1) * (h x xi - (l - 1) / l * h x xi ^ 2 - c x xi)).
Proof.
  intros P x xi i HP HN Hi. pose proof (abs_le_root _ _ (a1_deviation x xi HN i Hi)).
  pose proof (div_nonneg _ l (h_nonneg x xi HN) l_pos). rewrite q_expand. apply Rabs_le. lra.
Qed.

Theorem equation_30 : forall (P : problem) x xi,
  setting P -> newton x xi ->
  0 <= q l (h x xi) /\ h x xi / l <= u m l (h x xi) /\
  (u m l (h x xi) - h x xi / l) ^ 2 = ((m + l) / (m * l) + 1) * q l (h x xi).
Proof.
  intros P x xi HP HN. pose proof sizes. pose proof (q_nonneg x xi HN).
  assert (0 < (m + l) / (m * l)) by (apply Rdiv_lt_0_compat; nra).
  destruct (root (((m + l) / (m * l) + 1) * q l (h x xi))); [nra | unfold u; lra].
Qed.

Theorem equation_31 : forall (P : problem) x xi i,
  setting P -> newton x xi -> (i <= m)%nat -> Rabs (a1 i x xi) <= u m l (h x xi).
Proof. intros. now apply Rabs_le, a1_le_u. Qed.

Theorem equation_32 : forall (P : problem) x xi i,
  setting P -> newton x xi -> (1 <= i <= m)%nat ->
  a2 i x xi >= - c x xi /\ - c x xi >= - h x xi * (1 - (l - 1) / l * h x xi).
Proof.
  intros P x xi i HP HN Hi. pose proof (proj2 (c_ge_terms x xi (proj1 HN)) i Hi).
  pose proof (c_range x xi HN). unfold q in *. lra.
Qed.

(** h is positive under Assumption 2.1, by Theorem 3.1. *)
Theorem equation_33 : forall (P : problem) x xi,
  setting P -> newton x xi -> 0 < h x xi -> let t := v m l lam (h x xi) in
  0 < t /\ 1 - u m l (h x xi) * t - lam * q l (h x xi) / 2 * t ^ 2 = 0.
Proof.
  intros P x xi HP HN Hh. pose proof sizes. pose proof (q_nonneg x xi HN).
  assert (0 < u m l (h x xi)) by (apply u_pos; tauto). unfold v. cbv zeta.
  destruct (root (u m l (h x xi) ^ 2 + 2 * lam * q l (h x xi))); [nra |].
  set (s := sqrt (_ ^ 2 + _)) in *. split; [apply Rdiv_lt_0_compat; lra |].
  replace (lam * q l (h x xi)) with ((s ^ 2 - u m l (h x xi) ^ 2) / 2) by lra. field. lra.
Qed.

Theorem equation_39 : forall (P : problem) x xi,
  setting P -> newton x xi -> 0 < h x xi -> 0 < r m l lam (h x xi).
Proof.
  intros P x xi HP HN Hh. pose proof sizes. pose proof (q_nonneg x xi HN).
  assert (0 < A m l (h x xi)).
  { apply Rplus_lt_le_0_compat; [| apply sqrt_pos].
    apply Rdiv_lt_0_compat; [apply Rmult_lt_0_compat; [apply sqrt_lt_R0 |] |]; lra. }
  assert (0 <= lam * q l (h x xi)) by nra. unfold r. nra.
Qed.
