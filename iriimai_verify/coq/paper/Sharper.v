(** * A gain of h*/(4 lam) for each step, which is 1/8 at lam = 1

    Unlike Lemma 3.5, this keeps the concavity of the objective's logarithm, which (20) turns into
    the curvature h - h^2 of logG. *)

From IriImai Require Export Convergence.

Lemma ln_third_order z : 0 < 1 + z -> exists s, 0 < s < 1 /\
  ln (1 + z) = z - z ^ 2 / 2 + z ^ 3 / 3 - z ^ 4 / (4 * (1 + s * z)).
Proof.
  intros Hz. set (K := z - z ^ 2 / 2 + z ^ 3 / 3 - ln (1 + z)).
  destruct (MVT_cor2 (fun s => ln (1 + s * z) - s * z + (s * z) ^ 2 / 2 - (s * z) ^ 3 / 3 + K * s ^ 4)
                     (fun s => 4 * s ^ 3 * (K - z ^ 4 / (4 * (1 + s * z)))) 0 1) as (s & E & Hs); [lra | |].
  - intros s Hs. assert (0 < 1 + s * z) by (destruct (Rle_dec 0 z); nra). differentiate; try lra. simpl.
    field. lra.
  - exists s. split; [easy |]. rewrite Rmult_0_l, Rplus_0_r, ln_1, Rmult_1_l in E.
    pose proof (pow_lt s 3 (proj1 Hs)). set (rest := z ^ 4 / _) in *.
    assert (K - rest = 0); [| unfold K in *; lra].
    apply (Rmult_eq_reg_l (s ^ 3)); unfold K in *; lra.
Qed.

Lemma ln_above z : - (1 / 2) <= z <= 1 / 2 -> z - 4 / 5 * z ^ 2 <= ln (1 + z).
Proof.
  intros Hz. destruct (ln_third_order z) as (s & Hs & ->); [lra |].
  assert (0 <= z ^ 2 <= 1 / 4) by nra. assert (1 / 2 <= 1 + s * z) by nra.
  assert (z ^ 4 / (4 * (1 + s * z)) <= z ^ 2 / 8) by (apply div_le; nra).
  assert (- z ^ 2 / 2 <= z ^ 3) by nra. lra.
Qed.

Lemma ln_below u w : - (1 / 4) <= u <= 1 / 4 -> 0 <= w -> ln (1 + u + w) <= u - 5 / 12 * u ^ 2 + 4 / 3 * w.
Proof.
  intros Hu Hw. assert (0 <= w / (1 + u)) by (apply div_nonneg; lra).
  assert (w / (1 + u) <= 4 / 3 * w) by (apply div_le; nra).
  replace (1 + u + w) with ((1 + u) * (1 + w / (1 + u))) by (field; lra).
  rewrite ln_mult by lra. pose proof (ln_upper (w / (1 + u))).
  destruct (ln_third_order u) as (s & Hs & ->); [lra |]. pose proof (pow2_ge_0 u).
  assert (0 <= u ^ 4 / (4 * (1 + s * u))) by (apply div_nonneg; nra).
  assert (u ^ 3 <= u ^ 2 / 4) by nra. lra.
Qed.

(** 1 + a - b/2 is (1 + p)(1 + q) for two real numbers with p^2 + q^2 = a^2 + b. *)
Lemma ln_of_parabola a b : 0 <= b -> a ^ 2 + b <= 1 / 4 ->
  0 < 1 + a - b / 2 /\ a - 4 / 5 * (a ^ 2 + b) <= ln (1 + a - b / 2).
Proof.
  intros Hb H. destruct (root (a ^ 2 + 2 * b)) as [_ E]; [nra |].
  set (p := (a + sqrt (a ^ 2 + 2 * b)) / 2). set (q := a - p).
  assert (S : a ^ 2 + b = p ^ 2 + q ^ 2) by (unfold q, p; lra).
  replace (1 + a - b / 2) with ((1 + p) * (1 + q)) by (unfold q, p; lra).
  rewrite S in *. replace a with (p + q) by (unfold q; ring). clearbody p q. clear - H.
  assert (Hp : - (1 / 2) <= p <= 1 / 2) by nra. assert (Hq : - (1 / 2) <= q <= 1 / 2) by nra.
  split; [nra |]. rewrite ln_mult by lra. apply ln_above in Hp, Hq. lra.
Qed.

Section Sharper.
Context {P : problem} {HP : setting P}.
Variables x xi : vec.
Hypotheses (HN : newton x xi) (Hl : INR l = m + 1).
Let Hx : inner x := proj1 HN.
Let squares := Sum m (fun i => a1 i x xi ^ 2).

Lemma squares_le : 0 <= squares <= 2 * (h x xi - c x xi).
Proof.
  split; [apply Sum_squares_nonneg |]. pose proof sizes. pose proof (variance_nonneg x xi).
  pose proof (q_squares x xi HN) as E. unfold squares. rewrite sum_a1_squares.
  assert (B : 0 <= m / (m + l) * (A1 x xi + 2 * h x xi) ^ 2)
    by (apply Rmult_le_pos; [apply div_nonneg; lra | apply pow2_ge_0]).
  replace (m / (m + l) * _) with (2 * (h x xi - q l (h x xi))
    + 2 * (m * l / (m + l) * (A1 x xi + h x xi / l) ^ 2) - m * A1 x xi ^ 2) in B
    by (unfold q; rewrite Hl; field; lra).
  lra.
Qed.

Lemma objective_square : (m + l) * a1 0 x xi ^ 2 = squares + c x xi - h x xi + h x xi ^ 2.
Proof.
  pose proof (curvature_expand x xi Hx) as E.
  rewrite curvature_newton, slope_newton, hess_logG_expand in E by easy. unfold squares. lra.
Qed.

Variable t : R.
Hypotheses (Ht : 0 < t) (Hshort : t * lam <= 1 / 2) (Hgain : t * h x xi * lam <= 1 / 4).

Lemma small_products : 0 <= t * h x xi <= 1 / 4 /\ t <= 1 / 2 /\ t ^ 2 * h x xi * lam <= 1 / 8.
Proof.
  pose proof sizes. pose proof (h_nonneg x xi HN). assert (0 <= t * h x xi) by nra.
  assert (t <= 1 / 2) by nra. repeat split; nra.
Qed.

Lemma constraint_parabola i s : (1 <= i <= m)%nat -> 0 < s <= t ->
  let z := 1 + s * a1 i x xi + s ^ 2 / 2 * lam * a2 i x xi in
  0 < z /\ s * a1 i x xi - 4 / 5 * s ^ 2 * (a1 i x xi ^ 2 - lam * a2 i x xi) <= ln z.
Proof.
  intros Hi Hs z. pose proof sizes. pose proof squares_le. destruct small_products as (_ & _ & B).
  pose proof (a2_constraint i x xi Hi Hx). pose proof (proj2 (c_ge_terms x xi Hx) i Hi).
  assert (a1 i x xi ^ 2 <= squares) by now apply (Sum_squares_term m (fun i => a1 i x xi)).
  assert (W : 0 <= - lam * a2 i x xi <= lam * c x xi) by nra. pose proof (pow2_ge_0 (a1 i x xi)).
  assert (S : 0 <= s ^ 2 <= t ^ 2) by (clear - Hs; nra).
  assert (squares <= 2 * lam * (h x xi - c x xi)) by nra.
  assert (s ^ 2 * (a1 i x xi ^ 2 - lam * a2 i x xi) <= t ^ 2 * (2 * lam * h x xi))
    by (apply Rmult_le_compat; lra).
  pose proof (Rmult_le_pos _ _ (proj1 S) (proj1 W)).
  replace z with (1 + s * a1 i x xi - s ^ 2 * (- lam * a2 i x xi) / 2) by (unfold z; field).
  destruct (ln_of_parabola (s * a1 i x xi) (s ^ 2 * (- lam * a2 i x xi))); lra.
Qed.

Lemma objective_slope_small : - (1 / 4) <= t * a1 0 x xi <= 1 / 4.
Proof.
  pose proof sizes. pose proof squares_le. pose proof (c_nonneg x xi Hx). pose proof objective_square.
  destruct small_products as (B & T & _). pose proof (pow2_ge_0 (a1 0 x xi)).
  assert (A : 3 * a1 0 x xi ^ 2 <= h x xi + h x xi ^ 2) by nra.
  apply (Rmult_le_compat_l _ _ _ (pow2_ge_0 t)) in A.
  assert (t * (t * h x xi) + (t * h x xi) ^ 2 <= 3 / 16)
    by (revert B; generalize (t * h x xi); clear - T Ht; intros; nra).
  assert (Q : (t * a1 0 x xi) ^ 2 <= 1 / 16) by lra. revert Q. generalize (t * a1 0 x xi). clear. intros. nra.
Qed.

Lemma long_step_inner : inner (move x t xi).
Proof.
  assert (F : strictly_feasible (move x t xi)).
  { apply stays_inside; [apply Hx | lra |]. intros s i Hs Hi. now apply constraint_parabola. }
  split; [easy |]. destruct (objective_bounds x t xi Hx (strictly_feasible_feasible _ F)) as [B _].
  pose proof objective_slope_small.
  eapply Rlt_le_trans; [apply Rmult_lt_0_compat | exact B]; [apply Hx | lra].
Qed.

Lemma long_step_change : logG (move x t xi) - logG x
  <= - t * h x xi + t ^ 2 * (4 / 5 * (squares + lam * c x xi) - 5 / 12 * ((m + l) * a1 0 x xi ^ 2)).
Proof.
  pose proof sizes. pose proof long_step_inner as Hy. pose proof objective_slope_small as U.
  assert (C : forall i, (1 <= i <= m)%nat ->
    t * a1 i x xi - 4 / 5 * t ^ 2 * (a1 i x xi ^ 2 - lam * a2 i x xi) <= ln (g i (move x t xi)) - ln (g i x)).
  { intros i Hi. destruct (constraint_parabola i t Hi) as [Z L]; [lra |]. pose proof (proj1 Hx i Hi).
    pose proof (constraint_lower i x t xi Hi (proj1 Hx) (inner_feasible _ Hy)) as B.
    apply ln_le_mono in B; [| now apply Rmult_lt_0_compat]. rewrite ln_mult in B by easy. lra. }
  apply Sum_le in C. rewrite !Sum_minus, !Sum_scal, Sum_minus, Sum_scal in C.
  assert (W : 0 <= t ^ 2 / 2 * lam * a2 0 x xi).
  { apply Rmult_le_pos; [apply Rmult_le_pos; [pose proof (pow2_ge_0 t) |]; lra | now apply a2_objective]. }
  destruct (objective_bounds x t xi Hx (inner_feasible _ Hy)) as [_ B].
  apply (ln_le_mono _ _ (proj2 Hy)) in B. rewrite ln_mult in B by (apply Hx || lra).
  pose proof (Rle_trans _ _ _ B (Rplus_le_compat_l _ _ _ (ln_below _ _ U W))) as O.
  apply (Rmult_le_compat_l (m + l)) in O, W; try lra.
  replace (- t * h x xi) with (t * slope x xi) by (rewrite slope_newton; ring).
  rewrite !logG_expand, slope_expand by easy. unfold c, squares. lra.
Qed.

Lemma long_step_gain : 1 / (lam + 1) <= h x xi -> logG (move x t xi) - logG x <= - (t * h x xi / 2).
Proof.
  intros Hh. eapply Rle_trans; [apply long_step_change |]. rewrite objective_square.
  pose proof sizes. pose proof squares_le. pose proof (c_nonneg x xi Hx). destruct small_products as [T _].
  assert (F : (3 - lam) / 4 <= h x xi) by (eapply Rle_trans; [apply le_div | exact Hh]; nra).
  set (k := 4 / 5 * _ - _). assert (K : k <= lam * h x xi).
  { assert ((lam - 1) * c x xi <= (lam - 1) * h x xi) by (apply Rmult_le_compat_l; lra).
    apply (Rmult_le_compat_l (h x xi)) in F; [| lra].
    assert (0 <= (lam - 1) * h x xi) by (apply Rmult_le_pos; lra). unfold k. lra. }
  apply (Rmult_le_compat_l _ _ _ (pow2_ge_0 t)) in K.
  pose proof (Rmult_le_compat_l _ _ _ (proj1 T) Hshort). lra.
Qed.

End Sharper.

Lemma t_circ_gains (P :
  problem) x xi : setting P -> l = (m + 1)%nat -> newton x xi -> h_star l lam <= h x xi ->
  let t := t_circ l lam (h x xi) in
  0 < t /\ inner (move x t xi) /\ logG (move x t xi) - logG x <= - delta_circ l lam.
Proof.
  intros HP Hl%l_real HN Hh t. pose proof sizes. destruct (h_star_range l lam l_pos).
  assert (1 / (lam + 1) <= h_star l lam) by (apply h_star_lower; lra).
  assert (0 < t) by (apply Rdiv_lt_0_compat; nra).
  assert (E : t * h x xi * lam = h_star l lam / 2) by (unfold t, t_circ; field; lra).
  assert (t * lam <= 1 / 2) by (apply (Rmult_le_reg_l (h x xi)); lra).
  replace (delta_circ l lam) with (t * h x xi / 2) by (unfold t, t_circ, delta_circ; field; lra).
  split; [easy |]. split; [apply long_step_inner | apply long_step_gain]; (easy || lra).
Qed.

Theorem theorem_3_3_sharper : theorem_3_3_sharper_statement.
Proof.
  intros P HP H21 Hl. pose proof sizes. destruct (h_star_range l lam l_pos).
  pose proof (fun x xi HN =>
    t_circ_gains P x xi HP Hl HN (Rge_le _ _ (proj1 (theorem_3_1_sharp P x xi HP H21 HN)))) as B.
  split; [intros; now apply B |]. intros xs K [I R].
  apply contraction_converges; [easy | apply Rdiv_lt_0_compat; lra | easy |]. intros k Hk.
  destruct (R k Hk) as (xi & s & HN & _ & _ & Hy & best), (B _ _ HN) as (T & I' & fall).
  split; [easy |]. eapply Rle_trans; [apply best; [left; exact T | left; apply I'] |].
  now apply fall_contracts; [apply HN | |].
Qed.
