(** * The paper's own way to Lemma 3.5 and Theorem 3.3: (34) to (42)

    [bend x xi s] is the second derivative of logG along xi at x + s xi. *)

From IriImai Require Export Convergence.

Definition bend {P : problem} x xi s := form n (hess_logG (move x s xi)) xi.

(** The right side of (35) at s = mu t. The text has k = mu, and the argument gives k = mu t. *)
Definition bound_35 {P : problem} x xi s k :=
  let least i := 1 + s * a1 i x xi + s ^ 2 / 2 * lam * a2 i x xi in
  (m + l) * lam * a2 0 x xi / (1 + s * a1 0 x xi)
  - lam * Sum m (fun i => a2 i x xi / least i)
  + Sum m (fun i => ((Rabs (a1 i x xi) - k * lam * a2 i x xi) / least i) ^ 2).

(** The three lines of (36). *)
Definition first_36 {P : problem} x xi :=
  2 * lam * c x xi + 4 * Sum m (fun i => (Rabs (a1 i x xi) - lam * a2 i x xi) ^ 2).
Definition second_36 {P : problem} x xi :=
  2 * lam * c x xi
  + 4 * (sqrt (Sum m (fun i => a1 i x xi ^ 2)) + lam * sqrt (Sum m (fun i => a2 i x xi ^ 2))) ^ 2.
Definition bound_36 {P : problem} x xi :=
  2 * lam * q l (h x xi) + 4 * (sqrt (Sum m (fun i => a1 i x xi ^ 2)) + lam * c x xi) ^ 2.

(** mu is one that (34) speaks of. *)
Definition mean_value {P : problem} x xi t mu :=
  0 < mu < 1 /\ logG (move x t xi) - logG x = - t * h x xi + t ^ 2 / 2 * bend x xi (mu * t).

Lemma ratio_le a b g0 e g1 : 0 < g0 -> 0 < e -> g0 * e <= g1 -> 0 <= a <= g0 * b -> 0 <= a / g1 <= b / e.
Proof.
  intros H0 He Hg Ha. assert (0 < g1) by nra. assert (0 <= b) by nra.
  split; [now apply div_nonneg |]. apply div_le; [easy |].
  replace (b / e * g1) with (b * g1 / e) by (field; lra). apply le_div; nra.
Qed.

Section Remainder.
Context {P : problem} {HP : setting P}.
Variables (x xi : vec) (s : R).
Hypothesis HN : newton x xi.
Let Hx : inner x := proj1 HN.
Let least i := 1 + s * a1 i x xi + s ^ 2 / 2 * lam * a2 i x xi.
Notation y := (move x s xi).

Lemma constraint_at_step i k : (1 <= i <= m)%nat -> 0 <= s <= k -> feasible y -> 0 < least i ->
  - a2 i y xi + a1 i y xi ^ 2
    <= - (lam * (a2 i x xi / least i)) + ((Rabs (a1 i x xi) - k * lam * a2 i x xi) / least i) ^ 2.
Proof.
  intros Hi Hs Hy Hl. pose proof (proj1 Hx i Hi) as G0.
  pose proof (constraint_lower i x s xi Hi (proj1 Hx) Hy) as B. fold (least i) in B.
  pose proof (X_contains_F P HP x (inner_feasible x Hx)) as Xx.
  pose proof (X_contains_F P HP y Hy) as Xy. pose proof (constraints_harmonic P HP i Hi) as H.
  destruct (harmonic_slope n X lam (neg (g i)) x s xi) as (z & E & Z);
    try apply smooth_neg; try (easy || (apply HP; lia)).
  specialize (H y x xi Xy Xx). cbn [neg grad hess] in H, E, Z.
  rewrite !form_opp in H. rewrite form_opp in Z. rewrite (a2_scaled i x) in H, Z by easy.
  rewrite !dot_opp, (a1_scaled i x) in E by easy.
  apply Rplus_le_compat.
  - pose proof (ratio_le (- form n (hess (g i) y) xi) (- lam * a2 i x xi) _ _ _ G0 Hl B).
    unfold a2 at 1. lra.
  - rewrite <- pow2_abs. apply pow_incr. unfold a1 at 1 2. unfold Rdiv at 1 2.
    rewrite Rabs_mult, (Rabs_pos_eq (/ _)) by (left; apply Rinv_0_lt_compat; nra).
    apply (ratio_le _ _ _ _ _ G0 Hl B). split; [apply Rabs_pos | apply Rabs_le].
    assert (0 <= s * z <= k * (lam * - (g i x * a2 i x xi))) by nra.
    assert (- (g i x * Rabs (a1 i x xi)) <= g i x * a1 i x xi <= g i x * Rabs (a1 i x xi))
      by (clear - G0; split_Rabs; nra). lra.
Qed.

Lemma bend_le_35 k : 0 < s <= k -> s < v m l lam (h x xi) -> bend x xi s <= bound_35 x xi s k.
Proof.
  intros Hs Hv. pose proof sizes.
  pose proof (inner_feasible _ (step_inner x xi HN s s ltac:(lra) Hv)) as Hy.
  destruct (margins x xi HN s s ltac:(lra)) as [M0 M].
  assert (V : u m l (h x xi) * s + lam * q l (h x xi) / 2 * s ^ 2 < 1)
    by (apply below_v; try tauto; now apply q_nonneg).
  pose proof (fun i Hi => constraint_at_step i k Hi ltac:(lra) Hy
                            ltac:(specialize (M i Hi); unfold least; lra)) as C.
  apply Sum_le in C. rewrite !Sum_plus, !Sum_opp, Sum_scal in C.
  assert (O : a2 0 y xi <= lam * a2 0 x xi / (1 + s * a1 0 x xi)).
  { apply (ratio_le _ _ (g 0 x)); [apply Hx | lra | now apply objective_bounds |].
    pose proof (objective_harmonic P HP y x xi (X_contains_F P HP y Hy)
                  (X_contains_F P HP x (inner_feasible x Hx))) as B.
    rewrite (a2_scaled 0 x) in B by apply Hx. lra. }
  apply (Rmult_le_compat_l (m + l)) in O; [| lra].
  assert (0 <= (m + l) * a1 0 y xi ^ 2) by (apply Rmult_le_pos; [lra | apply pow2_ge_0]).
  unfold bend, bound_35. rewrite hess_logG_expand. unfold c, least in *. lra.
Qed.

Lemma lines_of_36 : first_36 x xi <= second_36 x xi <= bound_36 x xi.
Proof.
  pose proof sizes. pose proof (c_range x xi HN). destruct (c_ge_terms x xi Hx) as [C0 _].
  unfold first_36, second_36, bound_36. split.
  - apply Rplus_le_compat_l, Rmult_le_compat_l; [lra |].
    pose proof (minkowski m (fun i => Rabs (a1 i x xi)) (fun i => - (lam * a2 i x xi))) as M.
    cbv beta in M. rewrite (Sum_ext m _ _ (fun i _ => pow2_abs (a1 i x xi))) in M.
    rewrite (Sum_ext m (fun i => (- _) ^ 2) (fun i => lam ^ 2 * a2 i x xi ^ 2)) in M by (intros; ring).
    rewrite Sum_scal, sqrt_mult_alt, sqrt_pow2 in M by (apply pow2_ge_0 || lra). exact M.
  - assert (N : forall i, (1 <= i <= m)%nat -> 0 <= - a2 i x xi).
    { intros i Hi. pose proof (a2_constraint i x xi Hi Hx). lra. }
    assert (sqrt (Sum m (fun i => a2 i x xi ^ 2)) <= c x xi).
    { apply root_le; [easy |]. rewrite (Sum_ext m _ (fun i => (- a2 i x xi) ^ 2)) by (intros; ring).
      eapply Rle_trans; [apply (Sum_squares_le _ _ N) | apply pow_incr].
      apply Sum_nonneg in N. rewrite Sum_opp in *. unfold c. lra. }
    pose proof (sqrt_pos (Sum m (fun i => a1 i x xi ^ 2))).
    pose proof (sqrt_pos (Sum m (fun i => a2 i x xi ^ 2))).
    apply Rplus_le_compat; [| apply Rmult_le_compat_l, pow_incr]; nra.
Qed.

Lemma bound_35_le_36 : 0 < s <= v_bar m l lam (h x xi) -> bound_35 x xi s 1 <= first_36 x xi.
Proof.
  intros Hs. pose proof sizes. destruct (half_left x xi HN s Hs s ltac:(lra)) as [M0 M].
  assert (halve : forall a e, 0 <= a -> 1 / 2 <= e -> 0 <= a / e <= 2 * a).
  { clear. intros. split; [apply div_nonneg | apply div_le]; nra. }
  assert (L : forall i, (1 <= i <= m)%nat -> 1 / 2 <= least i).
  { intros i Hi. specialize (M i Hi). cbv beta in M. unfold least. lra. }
  assert (B1 : Sum m (fun i => 2 * a2 i x xi) <= Sum m (fun i => a2 i x xi / least i)).
  { apply Sum_le. intros i Hi. pose proof (a2_constraint i x xi Hi Hx).
    pose proof (fun H => halve (- a2 i x xi) _ H (L i Hi)). lra. }
  assert (B2 : Sum m (fun i => ((Rabs (a1 i x xi) - 1 * lam * a2 i x xi) / least i) ^ 2)
               <= Sum m (fun i => 4 * (Rabs (a1 i x xi) - lam * a2 i x xi) ^ 2)).
  { apply Sum_le. intros i Hi. pose proof (a2_constraint i x xi Hi Hx).
    pose proof (Rabs_pos (a1 i x xi)). rewrite Rmult_1_l.
    eapply Rle_trans; [apply pow_incr, halve; [nra | now apply L] | lra]. }
  rewrite Sum_scal in B1, B2.
  apply (Rmult_le_compat_l lam) in B1; [| lra]. destruct (c_ge_terms x xi Hx) as [[C0 _] _].
  apply (Rmult_le_pos lam) in C0; [| lra]. pose proof (halve _ _ C0 M0).
  unfold bound_35, first_36, c, least in *. lra.
Qed.

Lemma lines_of_38 : bound_36 x xi <= 2 * lam * q l (h x xi) + 4 * (A m l (h x xi) + lam * c x xi) ^ 2
  <= r m l lam (h x xi).
Proof.
  pose proof sizes. pose proof (c_range x xi HN). pose proof (sqrt_pos (Sum m (fun i => a1 i x xi ^ 2))).
  pose proof (root_le _ _ (A_nonneg m l (h x xi) ltac:(tauto) (q_nonneg x xi HN))
                (a1_squares_le x xi HN)).
  split; apply Rplus_le_compat_l, Rmult_le_compat_l, pow_incr; nra.
Qed.

End Remainder.

Theorem equation_34 : forall (P : problem) x xi t,
  setting P -> newton x xi -> 0 < t < v m l lam (h x xi) ->
  exists mu, 0 < mu < 1 /\
    logG (move x t xi) - logG x = - t * h x xi + t ^ 2 / 2 * bend x xi (mu * t).
Proof.
  intros P x xi t HP HN Ht.
  destruct (taylor_line n logG grad_logG hess_logG x t xi) as (mu & Hmu & E).
  - intros s Hs. split; [apply logG_gradient | apply logG_hessian];
      apply (step_inner x xi HN _ t); nra.
  - exists mu. unfold h, bend. lra.
Qed.

(** (35) with the missing factor t; and as printed, if t <= 1. *)
Theorem equation_35 : forall (P : problem) x xi t mu,
  setting P -> newton x xi -> 0 < t < v m l lam (h x xi) -> 0 < mu <= 1 ->
  bend x xi (mu * t) <= bound_35 x xi (mu * t) (mu * t) /\
  (t <= 1 -> bend x xi (mu * t) <= bound_35 x xi (mu * t) mu).
Proof. intros. split; intros; apply bend_le_35; (easy || nra). Qed.

(** (36) holds at the point of (34) for every t, and at every point of the step if t <= 1. *)
Theorem equation_36 : forall (P : problem) x xi t mu,
  setting P -> newton x xi -> 0 < t <= v_bar m l lam (h x xi) ->
  mean_value x xi t mu \/ 0 < mu <= 1 /\ mu * t <= 1 ->
  bend x xi (mu * t) <= first_36 x xi /\ first_36 x xi <= second_36 x xi <= bound_36 x xi.
Proof.
  intros P x xi t mu HP HN Ht H. split; [| now apply lines_of_36]. destruct H as [[_ E] | Hmu].
  - pose proof (descent_local x xi HN t Ht) as B. pose proof sizes.
    apply Rle_trans with (2 * (lam * c x xi + 2 * Sum m (fun i => a1 i x xi ^ 2))).
    + apply (Rmult_le_reg_l (t ^ 2)); [now apply pow_lt | lra].
    + enough (Sum m (fun i => a1 i x xi ^ 2)
              <= Sum m (fun i => (Rabs (a1 i x xi) - lam * a2 i x xi) ^ 2)) by (unfold first_36; lra).
      apply Sum_le. intros i Hi. pose proof (a2_constraint i x xi Hi (proj1 HN)).
      rewrite <- pow2_abs. apply pow_incr. split; [apply Rabs_pos | nra].
  - pose proof (short_step_below_v x xi HN t Ht).
    eapply Rle_trans; [apply (bend_le_35 x xi _ HN 1) | apply bound_35_le_36; [easy |]]; nra.
Qed.

Theorem equation_38 : forall (P : problem) x xi t mu,
  setting P -> newton x xi -> 0 < t <= v_bar m l lam (h x xi) ->
  mean_value x xi t mu \/ 0 < mu <= 1 /\ mu * t <= 1 ->
  bend x xi (mu * t) <= 2 * lam * q l (h x xi) + 4 * (A m l (h x xi) + lam * c x xi) ^ 2
                     <= 2 * lam * q l (h x xi) + 4 * (A m l (h x xi) + lam * q l (h x xi)) ^ 2.
Proof.
  intros P x xi t mu HP HN Ht H. pose proof (equation_36 P x xi t mu HP HN Ht H).
  pose proof (lines_of_38 x xi HN). unfold r in *. lra.
Qed.

Theorem equation_40 : forall (P : problem) x xi t mu,
  setting P -> newton x xi -> 0 < t <= v_bar m l lam (h x xi) ->
  mean_value x xi t mu \/ 0 < mu <= 1 /\ mu * t <= 1 ->
  bend x xi (mu * t) <= r m l lam (h x xi).
Proof. intros P x xi t mu HP HN Ht H. pose proof (equation_38 P x xi t mu HP HN Ht H). unfold r. lra. Qed.

(** The unnumbered bounds on u, v, v_bar and t_bar. *)
Theorem step_bounds : forall (P : problem) x xi,
  setting P -> assumption_2_1 P -> newton x xi ->
  0 < u m l (h x xi) <= 2 /\ q l (h x xi) <= 1 / 2 /\
  1 / (2 + sqrt (4 + lam / 2)) <= v_bar m l lam (h x xi) /\
  0 < t_bar lam < t_star lam /\ t_star lam <= v_bar m l lam (h x xi) < v m l lam (h x xi).
Proof.
  intros P x xi HP H21 HN. pose proof sizes. pose proof (q_nonneg x xi HN).
  pose proof (h_pos H21 x xi HN). pose proof (fixed_steps H21 x xi HN).
  repeat split; try tauto;
    [apply u_pos | apply u_le_2 | apply q_le_half | apply v_bar_lower | apply v_bar_range]; tauto.
Qed.

Theorem r_bound : forall (P : problem) x xi,
  setting P -> l = (m + 1)%nat -> newton x xi ->
  A m l (h x xi) ^ 2 <= 2 * h x xi /\ r m l lam (h x xi) <= lam ^ 2 + 9 * lam + 16.
Proof.
  intros P x xi HP Hl%l_real HN. pose proof sizes. pose proof (q_nonneg x xi HN).
  split; [apply A_squared_le | apply r_le_R]; tauto.
Qed.

(** The paper's step to (41) is right once h >= 1/(lam + 1) is known. *)
Theorem equation_41 : forall (P : problem) x xi,
  setting P -> assumption_2_1 P -> l = (m + 1)%nat -> newton x xi ->
  - t_bar lam * h x xi + t_bar lam ^ 2 / 2 * r m l lam (h x xi) <= - delta lam.
Proof.
  intros P x xi HP H21 Hl%l_real HN. pose proof sizes. pose proof (q_nonneg x xi HN).
  destruct (theorem_3_1_sharp P x xi HP H21 HN). apply t_bar_gain; lra.
Qed.

Theorem equation_42 : forall (P : problem) x y,
  setting P -> assumption_2_1 P -> l = (m + 1)%nat -> step (t_bar lam) x y ->
  optimal y \/ inner y /\ logG y - logG x <= - delta lam.
Proof.
  intros P x y HP H21 Hl Hs. destruct (step_contracts _ _ x y (t_bar_gains H21 Hl) Hs) as [S B].
  destruct (searchable_cases H21 y S) as [I | [O _]]; [right | now left]. split; [easy |].
  assert (Hx : inner x) by (destruct Hs as [(? & ? & [? _] & _) | (? & [? _] & _)]; easy).
  rewrite (G_exp x Hx), <- exp_plus in B. apply ln_le_mono in B; [| now apply G_pos].
  rewrite ln_exp in B. unfold logG at 1. lra.
Qed.
