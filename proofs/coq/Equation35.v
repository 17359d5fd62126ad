(** * (35) is false as printed

    Take the disc with l = 10^8, the point (0, 1 - 10^-12) and the step t = 30, which is below
    v_bar. Every mu that (34) allows has mu t > 6, and there (35) fails for want of its factor t. *)

From IriImai Require Export Remainder Examples.

(** ** The inequalities, for any numbers close to this example's a_01, a_11 and -a_12 *)

Section Numbers.
Variables a0 a b : R.
Hypotheses (Ha0 : -1e-8 <= a0 <= 0) (Ha : 9.99e-5 <= a <= 1e-4) (Hb : 9.99e-5 <= b <= 1e-4).

Let slack s := 1 + s * a - s ^ 2 / 2 * b.
Let second s := b / slack s + ((a - s * b) / slack s) ^ 2 - (1 + 1e8) * (a0 / (1 + s * a0)) ^ 2.

Lemma slack_range s : 0 <= s <= 30 -> 0.95 <= slack s <= 1.01.
Proof. intros Hs. assert (0 <= s ^ 2 <= 900) by nra. unfold slack. nra. Qed.

Lemma remainder_large :
  0.04538 <= (1 + 1e8) * ln (1 + 30 * a0) - ln (slack 30) + 30 * (a - (1 + 1e8) * a0).
Proof.
  pose proof (ln_lower (30 * a0)). pose proof (ln_upper (-0.0212)). pose proof (slack_range 30).
  assert (L : ln (slack 30) <= ln ((1 + -0.0212) * (1 + -0.0212)))
    by (apply ln_le_mono; unfold slack in *; lra).
  rewrite ln_mult in L by lra. assert (a0 ^ 2 <= 1e-16) by nra. lra.
Qed.

Lemma second_small s : 0 <= s <= 6 -> second s <= 1.006e-4.
Proof.
  intros Hs. assert (0 <= s ^ 2 <= 36) by nra. assert (0.998 <= slack s) by (unfold slack; nra).
  assert (b / slack s <= 1.0021e-4) by (apply div_le; lra).
  assert (0 <= s * b <= 6e-4) by nra.
  assert (B : -6.1e-4 <= (a - s * b) / slack s <= 6.1e-4)
    by (split; [apply le_div | apply div_le]; lra).
  assert (((a - s * b) / slack s) ^ 2 <= 3.8e-7) by (clear - B; nra).
  pose proof (pow2_ge_0 (a0 / (1 + s * a0))). unfold second. lra.
Qed.

Lemma second_exceeds s mu : 6 <= s <= 30 -> 0 <= mu <= 1 ->
  b / slack s + ((a + mu * b) / slack s) ^ 2 < second s.
Proof.
  intros Hs Hmu. destruct (slack_range s); [lra |].
  assert (5.9e-4 <= s * b) by nra. assert (0 <= mu * b <= 1e-4) by nra. assert (-0.1 <= s * a0) by nra.
  assert (B1 : (a - s * b) / slack s <= -4e-4) by (apply div_le; lra).
  assert (B2 : 0 <= (a + mu * b) / slack s <= 3e-4) by (split; [apply le_div | apply div_le]; lra).
  assert (B3 : -2e-8 <= a0 / (1 + s * a0) <= 0) by (split; [apply le_div | apply div_le]; lra).
  unfold second. clear - B1 B2 B3. revert B1 B2 B3.
  generalize ((a - s * b) / slack s) ((a + mu * b) / slack s) (a0 / (1 + s * a0)). intros p1 p2 p3 ? ? ?.
  assert (16e-8 <= p1 ^ 2) by nra. assert (p2 ^ 2 <= 9e-8) by nra. assert (p3 ^ 2 <= 4e-16) by nra. lra.
Qed.

End Numbers.

(** ** The example *)

Section Example.
Variable k : nat.
Hypothesis Hk : INR k = 1e8.

Local Instance steep : problem :=
  {| n := 2; m := 1; l := k; lam := 1; X := everywhere; g := @g disc |}.

Let x := point 0 (1 - 1e-12).
Let denominator := 40007999999939984000400040015999599989992000100000002.
Let xi := point (-400000003999399999994000400000003999899999999 / denominator)
                (-3999599999990000800000009999499999995000100000001 / (denominator * 1e12)).

Lemma steep_setting : setting steep.
Proof.
  destruct disc_meets_the_assumptions as [HP _]. split; try apply HP. apply INR_lt. simpl. lra.
Qed.

Ltac evaluate :=
  unfold a1, a2, hess_logG, grad_logG, hess_log, grad_log, form, dot, x, xi, denominator;
  cbn [steep disc on_disc conic point n m l g value grad hess Sum]; rewrite ?Hk; simpl INR.

Lemma steep_newton : newton x xi.
Proof.
  split; [split; [apply (on_disc_inside (conic 0 0 1 1)) | simpl]; lra |].
  intros j Hj. unfold hess_G, grad_G. rewrite dot_scal, Ropp_mult_distr_r. f_equal.
  destruct (one_or_two j Hj) as [-> | ->]; evaluate; unfold Q2R; simpl; field.
Qed.

Lemma steep_numbers :
  -1e-8 <= a1 0 x xi <= -0.9998e-8 /\ 9.99e-5 <= a1 1 x xi <= 1e-4 /\ 9.99e-5 <= - a2 1 x xi <= 1e-4 /\
  0.9999 <= h x xi <= 0.99991.
Proof. unfold h. evaluate. lra. Qed.

Lemma steep_step : 0 < 30 <= v_bar m l lam (h x xi).
Proof.
  destruct steep_numbers as (_ & _ & _ & Hh). cbn [steep m l lam]. rewrite Hk. simpl INR.
  assert (Hq : 0 <= q 1e8 (h x xi) <= 1.01e-4) by (unfold q; nra).
  assert (Hu : 0 < u 1 1e8 (h x xi) <= 0.0143).
  { split; [apply u_pos; lra |]. unfold u.
    assert (sqrt (((1 + 1e8) / (1 * 1e8) + 1) * q 1e8 (h x xi)) <= 0.01425) by (apply root_le; lra). lra. }
  unfold v_bar. set (root := sqrt _). assert (0 <= root <= 0.018).
  { split; [apply sqrt_pos | apply root_le; [lra |]]. clear - Hq Hu. nra. }
  split; [| apply le_div]; lra.
Qed.

(** The functions are quadratic, so their values along the ray are known exactly. *)
Lemma steep_ray y d s : inner y ->
  g 0 (move y s d) = g 0 y * (1 + s * a1 0 y d) /\
  g 1 (move y s d) = g 1 y * (1 + s * a1 1 y d - s ^ 2 / 2 * - a2 1 y d) /\
  dot n (grad (g 1) (move y s d)) d = g 1 y * (a1 1 y d - s * - a2 1 y d).
Proof.
  intros Hy. pose proof (inner_pos y 0 Hy (le_S _ _ (le_n _))) as H0.
  pose proof (inner_pos y 1 Hy (le_n _)) as H1.
  unfold a1, a2, form, dot, move. simpl in *. repeat split; field; lra.
Qed.

Lemma steep_flat y d : a2 0 y d = 0.
Proof. unfold a2, form, dot. simpl. lra. Qed.

Lemma steep_violation mu :
  mean_value x xi 30 mu -> bound_35 x xi (mu * 30) mu < bend x xi (mu * 30).
Proof.
  intros [Hmu E]. pose proof steep_setting as HP. pose proof steep_newton as HN.
  pose proof (short_step_inner x xi HN 30 steep_step) as I. pose proof (proj1 HN) as Hx.
  pose proof (proj2 Hx) as G0. pose proof (inner_pos x 1 Hx (le_n _)) as G1.
  destruct steep_numbers as (A0 & A1 & B & _). assert (Ha0 : -1e-8 <= a1 0 x xi <= 0) by lra.
  pose proof (slack_range _ _ A1 B) as Slack. cbv beta in Slack.
  set (s := mu * 30) in *. assert (Hs : 0 <= s <= 30) by (unfold s; lra).
  pose proof (second_small (a1 0 x xi) _ _ A1 B s) as Small.
  pose proof (second_exceeds _ _ _ Ha0 A1 B s mu) as Exceeds.
  pose proof (remainder_large _ _ _ Ha0 A1 B) as Large. cbv beta in Small, Exceeds, Large.
  match type of Small with _ -> ?second <= _ => assert (Bend : bend x xi s = second) end.
  { destruct (steep_ray x xi s Hx) as (R0 & R1 & R2). specialize (Slack s Hs).
    assert (0 < 1 + s * a1 0 x xi) by (clear - Hs Ha0; nra).
    unfold bend. rewrite hess_logG_expand. unfold c. rewrite steep_flat. cbn [steep m l Sum].
    unfold a2 at 1. unfold a1 at 1 2.
    change (hess (g 1) (move x s xi)) with (hess (g 1) x).
    replace (dot n (grad (g 0) (move x s xi)) xi) with (dot n (grad (g 0) x) xi)
      by (unfold dot; simpl; ring).
    rewrite R0, R1, R2, (a2_scaled 1 x), (a1_scaled 0 x), Hk by easy. simpl INR. field. lra. }
  destruct (steep_ray x xi 30 Hx) as (R0 & R1 & _). pose proof (Slack 30).
  replace (- (30) * h x xi) with (30 * slope x xi) in E by (unfold h, slope; ring).
  rewrite !logG_expand, slope_expand in E by easy. cbn [steep m l Sum] in E.
  rewrite R0, R1, !ln_mult, Hk in E by lra. simpl INR in E.
  assert (6 <= s) by lra. unfold bound_35. rewrite steep_flat. cbn [steep m l lam Sum].
  rewrite Rabs_pos_eq, Bend by lra. eapply Rle_lt_trans; [right | apply Exceeds; lra].
  specialize (Slack s Hs). assert (0 < 1 + s * a1 0 x xi) by (clear - Hs Ha0; nra). field. lra.
Qed.

End Example.

Theorem equation_35_as_printed_false : exists (P : problem) x xi t,
  setting P /\ assumption_2_1 P /\ assumption_2_4 P /\ assumption_2_5 P /\
  newton x xi /\ 0 < t <= v_bar m l lam (h x xi) /\
  (exists mu, mean_value x xi t mu) /\
  forall mu, mean_value x xi t mu -> bend x xi (mu * t) > bound_35 x xi (mu * t) mu.
Proof.
  assert (exists k, INR k = 1e8) as [k Hk].
  { exists (Z.to_nat 100000000). rewrite INR_IZR_INZ, Z2Nat.id by easy. lra. }
  pose proof (steep_setting k Hk) as HP. pose proof (steep_newton k Hk) as HN.
  pose proof (steep_step k Hk) as Ht. destruct disc_meets_the_assumptions as (_ & H21 & H24 & H25 & _).
  eexists (steep k), _, _, 30. repeat (split; [eassumption |]). split; [| now apply steep_violation].
  apply equation_34; try easy. split; [lra | now apply short_step_below_v].
Qed.
