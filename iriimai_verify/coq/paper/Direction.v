(** * The Newton direction: its decrement h, and the sizes of the a_i1 and a_i2

    [w i x y] is the paper's w_i with y in place of the optimum, and [w_total] their weighted sum. *)

From IriImai Require Export Barrier.

Definition w {P : problem} i x y :=
  match i with O => - a1 0 x (diff y x) - 1 | _ => a1 i x (diff y x) + 1 end.
Definition w_total {P : problem} x y := (m + l) * w 0 x y + Sum m (fun i => w i x y).

Section Target.
Context {P : problem} {HP : setting P}.
Variables x y : vec.
Hypotheses (Hx : inner x) (Hy : feasible y).
Notation d := (diff y x).

Lemma w_constraint i : (1 <= i <= m)%nat -> w i x y = a1 i x d + 1.
Proof. destruct i; [lia | easy]. Qed.

Lemma w_constraint_bounds i : (1 <= i <= m)%nat -> 0 <= w i x y /\ - 2 * lam * w i x y <= a2 i x d.
Proof.
  intros Hi. pose proof sizes. pose proof (proj1 Hx i Hi). pose proof (Hy i Hi).
  destruct (constraint_taylor i x 1 d Hi (inner_feasible x Hx)) as (z & E & B);
    rewrite move_diff in *; [easy |].
  rewrite w_constraint, a1_scaled, a2_scaled in * by easy.
  assert (z <= 2 * g i x * (a1 i x d + 1)) by lra.
  split; [nra | apply (Rmult_le_reg_l (g i x)); nra].
Qed.

Lemma w_objective_bounds : g 0 y <= 0 ->
  0 <= w 0 x y /\ a2 0 x d <= 2 * lam * w 0 x y /\ (g 0 y < 0 -> 0 < w 0 x y).
Proof.
  intros H0. pose proof sizes. pose proof (proj2 Hx).
  destruct (objective_taylor x 1 d (inner_feasible x Hx)) as (z & E & B);
    rewrite move_diff in *; [easy |].
  rewrite a1_scaled, a2_scaled in * by easy. unfold w.
  assert (z <= 2 * g 0 x * (- a1 0 x d - 1)) by lra.
  repeat split; [nra | apply (Rmult_le_reg_l (g 0 x)); nra | nra].
Qed.

Lemma sum_a1_w : Sum m (fun i => a1 i x d) = Sum m (fun i => w i x y) - m.
Proof. rewrite (Sum_ext _ _ _ w_constraint), Sum_plus, Sum_const. ring. Qed.

Lemma slope_to_target : - slope x d = w_total x y + l.
Proof. rewrite slope_expand, sum_a1_w. unfold w_total. cbn [w]. ring. Qed.

(** (17), with the terms that the paper drops. *)
Lemma hess_to_target : g 0 y <= 0 -> let S := w_total x y in
  0 <= S /\ form n (hess_logG x) d <= S ^ 2 + 2 * (lam - 1) * S - l - (m + l) * w 0 x y ^ 2.
Proof.
  intros H0 S. pose proof sizes. destruct (w_objective_bounds H0) as (W0 & B0 & _).
  pose proof (fun i Hi => proj1 (w_constraint_bounds i Hi)) as W.
  pose proof (Sum_le _ _ _ (fun i Hi => proj2 (w_constraint_bounds i Hi))) as B.
  rewrite Sum_scal in B. pose proof (Sum_squares_le _ _ W) as W2. apply Sum_nonneg in W.
  assert (Sum m (fun i => w i x y) <= S) by (unfold S, w_total; nra).
  split; [lra |]. assert (Sum m (fun i => w i x y) ^ 2 <= S ^ 2) by nra.
  rewrite hess_logG_expand, (Sum_ext m _ (fun i => (w i x y - 1) ^ 2)), Sum_shifted_squares
    by (intros; rewrite w_constraint by easy; ring).
  replace (a1 0 x d) with (- w 0 x y - 1) by (cbn [w]; ring).
  apply (Rmult_le_compat_l (m + l)) in B0; [| lra]. cbv beta in W2. unfold c, S, w_total in *. lra.
Qed.

End Target.

Section Direction.
Context {P : problem} {HP : setting P}.
Variables x xi : vec.
Hypothesis HN : newton x xi.
Let Hx : inner x := proj1 HN.

Lemma slope_newton : slope x xi = - h x xi.
Proof. unfold h, slope. ring. Qed.

Lemma bilinear_newton d : bilinear n (hess_G x) d xi = - G x * slope x d.
Proof.
  unfold bilinear, slope. rewrite (dot_ext _ _ _ _ (proj2 HN)), dot_opp.
  unfold grad_G. rewrite dot_scal. ring.
Qed.

Lemma curvature_newton : curvature x xi = h x xi.
Proof.
  pose proof (G_pos x Hx). unfold curvature.
  rewrite form_bilinear, bilinear_newton, slope_newton. field. lra.
Qed.

Lemma h_nonneg : 0 <= h x xi.
Proof. rewrite <- curvature_newton. now apply curvature_nonneg. Qed.

(** Cauchy-Schwarz for the Hessian of G: the content of Lemma 3.1. *)
Lemma slope_squared_le d : slope x d ^ 2 <= h x xi * curvature x d.
Proof.
  pose proof (G_pos x Hx). apply discriminant; [apply h_nonneg |]. intro s.
  eapply Rle_trans; [apply (curvature_nonneg x (move d s xi) Hx) | right].
  rewrite <- curvature_newton. unfold curvature.
  rewrite form_move, bilinear_newton by apply hess_G_symmetric. field. lra.
Qed.

(** Theorem 3.1, sharp, needs only a feasible point with objective at most 0. *)
Lemma h_ge_h_star y : feasible y -> g 0 y <= 0 ->
  h_star l lam <= h x xi /\ (g 0 y < 0 -> h_star l lam < h x xi).
Proof.
  intros Hy H0. pose proof sizes. pose proof h_nonneg.
  destruct (hess_to_target x y Hx Hy H0) as [HS B], (w_objective_bounds x y Hx Hy H0) as (_ & _ & W).
  pose proof (slope_squared_le (diff y x)) as CS.
  pose proof (curvature_nonneg x (diff y x) Hx) as C0.
  pose proof (curvature_expand x (diff y x) Hx) as E.
  pose proof (h_star_key l lam _ l_pos HS) as K. destruct (h_star_range l lam); [lra |].
  replace (slope x (diff y x)) with (- (w_total x y + l)) in *
    by (rewrite <- slope_to_target; ring).
  set (S := w_total x y) in *. set (C := curvature x (diff y x)) in *.
  set (e := (m + l) * w 0 x y ^ 2) in *.
  assert (0 <= e) by (apply Rmult_le_pos; [lra | apply pow2_ge_0]).
  assert (C + e <= (S + l) ^ 2 + (S ^ 2 + 2 * (lam - 1) * S - l)) by lra.
  assert (KC : h_star l lam * (C + e) <= h x xi * C) by nra.
  assert (0 < (S + l) ^ 2) by (apply pow_lt; lra).
  assert (0 < C) by (destruct C0 as [| Z]; [easy | rewrite <- Z in CS; lra]).
  clear B CS E K. split; [nra |]. intros Hneg.
  assert (0 < e) by (apply Rmult_lt_0_compat; [lra | now apply pow_lt, W]). nra.
Qed.

(** (26) to (28) in one identity. *)
Lemma q_squares :
  q l (h x xi) = c x xi + m * sigma1_sq x xi + m * l / (m + l) * (A1 x xi + h x xi / l) ^ 2.
Proof.
  pose proof (curvature_squares x xi Hx) as E. rewrite curvature_newton, slope_newton in E.
  unfold q. lra.
Qed.

Lemma variance_c_le_q : m * sigma1_sq x xi + c x xi <= q l (h x xi).
Proof.
  rewrite q_squares. destruct weights_pos. pose proof (pow2_ge_0 (A1 x xi + h x xi / l)). nra.
Qed.

Lemma c_range : 0 <= c x xi <= q l (h x xi).
Proof.
  pose proof variance_c_le_q. pose proof (variance_nonneg x xi). pose proof (c_nonneg x xi Hx). lra.
Qed.

Lemma q_nonneg : 0 <= q l (h x xi).
Proof. pose proof c_range. lra. Qed.

Lemma a01_from_mean : a1 0 x xi + h x xi / l = m / (m + l) * (A1 x xi + h x xi / l).
Proof.
  pose proof sizes. replace (h x xi) with (- slope x xi) by easy.
  rewrite slope_expand, sum_a1. field. lra.
Qed.

Lemma a1_deviation i : (i <= m)%nat ->
  (a1 i x xi + h x xi / l) ^ 2 <= ((m + l) / (m * l) + 1) * (q l (h x xi) - c x xi).
Proof.
  intros Hi. pose proof sizes. pose proof (variance_nonneg x xi).
  set (e := A1 x xi + h x xi / l). set (k := (m + l) / (m * l)).
  assert (Hk : 0 < k) by (apply Rdiv_lt_0_compat; nra).
  assert (B : forall z, z ^ 2 <= m * sigma1_sq x xi ->
                        (e + z) ^ 2 <= (k + 1) * (q l (h x xi) - c x xi)).
  { intros z Hz. eapply Rle_trans; [apply (two_terms e z k 1); lra |].
    apply Rmult_le_compat_l; [lra |]. rewrite q_squares. fold e.
    replace (e ^ 2 / k) with (m * l / (m + l) * e ^ 2) by (unfold k; field; lra). lra. }
  destruct i.
  - eapply Rle_trans; [| apply (B 0); lra]. rewrite a01_from_mean. fold e.
    assert (0 <= m / (m + l) <= 1) by (split; [apply div_nonneg | apply div_le]; lra).
    assert ((m / (m + l)) ^ 2 <= 1) by nra. pose proof (pow2_ge_0 e). nra.
  - eapply Rle_trans; [| apply B, (deviation_le x xi (S i)); lia]. unfold e. lra.
Qed.

Lemma a1_le_u i : (i <= m)%nat -> - u m l (h x xi) <= a1 i x xi <= u m l (h x xi).
Proof.
  intros Hi. pose proof sizes. pose proof c_range. pose proof (a1_deviation i Hi).
  assert (0 < (m + l) / (m * l)) by (apply Rdiv_lt_0_compat; nra).
  pose proof (div_nonneg _ l h_nonneg l_pos).
  destruct (abs_le_root (a1 i x xi + h x xi / l) (((m + l) / (m * l) + 1) * q l (h x xi))); [nra |].
  unfold u. lra.
Qed.

Lemma a2_range i : (1 <= i <= m)%nat -> - q l (h x xi) <= a2 i x xi <= 0.
Proof.
  intros Hi. pose proof c_range. pose proof (proj2 (c_ge_terms x xi Hx) i Hi).
  pose proof (a2_constraint i x xi Hi Hx). lra.
Qed.

Lemma mean_square_le e : e ^ 2 = (A1 x xi + h x xi / l) ^ 2 ->
  m * (h x xi / l + e) ^ 2 + m * sigma1_sq x xi <= A m l (h x xi) ^ 2.
Proof.
  intros E. pose proof sizes. pose proof c_range. pose proof (variance_nonneg x xi).
  destruct (root m) as [M0 M2]; [lra |]. assert (1 <= (m + l) / l) by (apply le_div; lra).
  assert (B : (sqrt m * e) ^ 2 + m * sigma1_sq x xi <= (m + l) / l * q l (h x xi)).
  { rewrite q_squares, Rpow_mult_distr, M2, <- E.
    replace (m * e ^ 2) with ((m + l) / l * (m * l / (m + l) * e ^ 2)) by (field; lra). clear E. nra. }
  destruct (abs_le_root (sqrt m * e) ((m + l) / l * q l (h x xi))) as [_ L]; [lra |].
  destruct (root ((m + l) / l * q l (h x xi))) as [_ R2]; [nra |].
  pose proof (Rmult_le_pos _ _ M0 (div_nonneg _ l h_nonneg l_pos)) as HM.
  rewrite <- M2 at 1. apply (Rmult_le_compat_l _ _ _ HM) in L. unfold A. lra.
Qed.

Lemma a1_squares_le : Sum m (fun i => a1 i x xi ^ 2) <= A m l (h x xi) ^ 2.
Proof.
  rewrite sum_a1_squares.
  eapply Rle_trans; [| apply (mean_square_le (- (A1 x xi + h x xi / l)))]; lra.
Qed.

End Direction.

Theorem theorem_3_1_sharp : theorem_3_1_sharp_statement.
Proof.
  intros P x xi HP (y & [Hy _] & H0) HN. pose proof sizes. split; apply Rle_ge.
  - apply (h_ge_h_star x xi HN y Hy). lra.
  - apply h_star_lower; lra.
Qed.

Theorem theorem_3_1 : theorem_3_1_statement.
Proof.
  intros P x xi HP H21 HN. pose proof sizes. destruct (theorem_3_1_sharp P x xi HP H21 HN).
  pose proof (inv_le (lam + 1) (2 * lam + 2)). lra.
Qed.

Theorem lemma_3_2 : lemma_3_2_statement.
Proof.
  intros P x xi HP HN. pose proof sizes. apply q_nonneg_range; [lra | now apply q_nonneg].
Qed.

Theorem lemma_3_3 : forall (P : problem) x xi,
  setting P -> newton x xi ->
  m * sigma1_sq x xi + c x xi <= h x xi * (1 - h x xi * (l - 1) / l).
Proof. intros P x xi HP HN. pose proof (variance_c_le_q x xi HN). unfold q in *. lra. Qed.

(** The maximum is sqrt h, and xi attains it. So does every positive multiple of xi. *)
Theorem lemma_3_1 : forall (P : problem) x xi,
  setting P -> newton x xi ->
  let ratio eta := - slope x eta / sqrt (curvature x eta) in
  ratio xi = sqrt (h x xi) /\ forall eta, 0 < curvature x eta -> ratio eta <= ratio xi.
Proof.
  intros P x xi HP HN ratio. pose proof (h_nonneg x xi HN) as Hh.
  assert (E : ratio xi = sqrt (h x xi)).
  { unfold ratio. rewrite slope_newton, curvature_newton, Ropp_involutive by easy.
    destruct (root _ Hh) as [[H | H] E]; rewrite <- E at 1; [field | rewrite <- H]; lra. }
  split; [easy |]. intros eta He. rewrite E. apply div_le; [now apply sqrt_lt_R0 |].
  rewrite <- sqrt_mult by lra. destruct (abs_le_root _ _ (slope_squared_le x xi HN eta)). lra.
Qed.
