(** * Inequalities between the closed forms

    Everything here is about real numbers: m, l, lam and h are free variables. *)

From IriImai Require Export Sums.

Lemma div_nonneg a b : 0 <= a -> 0 < b -> 0 <= a / b.
Proof. intros. apply Rmult_le_pos; [easy | left; now apply Rinv_0_lt_compat]. Qed.

Lemma div_le a b c : 0 < b -> a <= c * b -> a / b <= c.
Proof. intros. apply (Rmult_le_reg_r b); [easy |]. now replace (a / b * b) with a by (field; lra). Qed.

Lemma le_div a b c : 0 < b -> c * b <= a -> c <= a / b.
Proof. intros. apply (Rmult_le_reg_r b); [easy |]. now replace (a / b * b) with a by (field; lra). Qed.

Lemma inv_le a b : 0 < a -> a <= b -> 1 / b <= 1 / a.
Proof. intros. unfold Rdiv. rewrite !Rmult_1_l. now apply Rinv_le_contravar. Qed.

Lemma root a : 0 <= a -> 0 <= sqrt a /\ sqrt a ^ 2 = a.
Proof. split; [apply sqrt_pos | now apply pow2_sqrt]. Qed.

Lemma root_le a b : 0 <= b -> a <= b ^ 2 -> sqrt a <= b.
Proof. intros Hb H. rewrite <- (sqrt_pow2 b) by easy. now apply sqrt_le_1_alt. Qed.

Lemma abs_le_root a b : a ^ 2 <= b -> - sqrt b <= a <= sqrt b.
Proof. intros H. destruct (root b); nra. Qed.

(** Cauchy-Schwarz for two terms. *)
Lemma two_terms a b s t : 0 < s -> 0 < t -> (a + b) ^ 2 <= (s + t) * (a ^ 2 / s + b ^ 2 / t).
Proof.
  intros. replace ((s + t) * _) with ((a + b) ^ 2 + (a * t - b * s) ^ 2 / (s * t)) by (field; lra).
  pose proof (div_nonneg _ (s * t) (pow2_ge_0 (a * t - b * s))). nra.
Qed.

Lemma discriminant a b c : 0 <= a -> (forall s, 0 <= c - 2 * s * b + s ^ 2 * a) -> b ^ 2 <= a * c.
Proof.
  intros [Ha | <-] Q.
  - specialize (Q (b / a)). apply (Rmult_le_compat_l a) in Q; [| lra].
    replace (a * (_ + _)) with (a * c - b ^ 2) in Q by (field; lra). lra.
  - destruct (Req_dec b 0) as [-> | Z]; [lra |]. specialize (Q ((c + 1) / (2 * b))).
    replace (_ + _) with (-1) in Q by now field. lra.
Qed.

Lemma minkowski k f f' : Sum k (fun i => (f i + f' i) ^ 2)
  <= (sqrt (Sum k (fun i => f i ^ 2)) + sqrt (Sum k (fun i => f' i ^ 2))) ^ 2.
Proof.
  assert (E : forall s, Sum k (fun i => (f i + s * f' i) ^ 2)
    = Sum k (fun i => f i ^ 2) + 2 * s * dot k f f' + s ^ 2 * Sum k (fun i => f' i ^ 2)).
  { intro s. unfold dot. induction k; cbn [Sum]; lra. }
  pose proof (Sum_squares_nonneg k f) as N. pose proof (Sum_squares_nonneg k f') as N'.
  assert (CS : dot k f f' ^ 2 <= Sum k (fun i => f' i ^ 2) * Sum k (fun i => f i ^ 2)).
  { apply discriminant; [easy |]. intro s. specialize (E (- s)).
    pose proof (Sum_squares_nonneg k (fun i => f i + - s * f' i)) as Q. cbv beta in Q. lra. }
  apply abs_le_root in CS. rewrite sqrt_mult in CS by easy. destruct (root _ N), (root _ N').
  rewrite (Sum_ext k _ (fun i => (f i + 1 * f' i) ^ 2)), E by (intros; ring). lra.
Qed.

Lemma q_nonneg_range l h : 1 < l -> 0 <= q l h -> 0 <= h <= l / (l - 1).
Proof.
  unfold q. intros Hl H. assert (0 < (l - 1) / l) by (apply Rdiv_lt_0_compat; lra).
  assert (0 <= h) by nra. split; [easy |]. assert ((l - 1) / l * h <= 1) by nra.
  apply le_div; [lra |]. replace (h * (l - 1)) with ((l - 1) / l * h * l) by (field; lra). nra.
Qed.

(** ** h* *)

Lemma h_star_range l lam : 0 < l -> 0 < h_star l lam <= 1 / 2.
Proof.
  intros Hl. unfold h_star. destruct Rle_dec; [lra |].
  pose proof (div_nonneg _ (l * (2 * lam - 1 - l)) (pow2_ge_0 (lam - 1 - l)) ltac:(nra)).
  split; [apply Rdiv_lt_0_compat | apply inv_le]; lra.
Qed.

Lemma h_star_lower l lam : 1 <= l -> 1 <= lam -> 1 / (lam + 1) <= h_star l lam.
Proof.
  intros Hl Hlam. unfold h_star. destruct Rle_dec; [apply inv_le; lra |].
  pose proof (div_nonneg _ (l * (2 * lam - 1 - l)) (pow2_ge_0 (lam - 1 - l)) ltac:(nra)).
  assert ((lam - 1 - l) ^ 2 / (l * (2 * lam - 1 - l)) <= lam - 1); [| apply inv_le; lra].
  apply div_le; [nra |]. assert (lam - 1 - l <= l * (2 * lam - 1 - l)) by nra. nra.
Qed.

Lemma h_star_key l lam S : 0 < l -> 0 <= S ->
  h_star l lam * ((S + l) ^ 2 + (S ^ 2 + 2 * (lam - 1) * S - l)) <= (S + l) ^ 2.
Proof.
  intros Hl HS. unfold h_star. destruct Rle_dec; [nra |].
  set (B := l * (2 * lam - 1 - l)). assert (HB : 0 < B) by (unfold B; nra).
  pose proof (div_nonneg _ B (pow2_ge_0 (lam - 1 - l)) HB).
  rewrite Rmult_comm. unfold Rdiv at 1. rewrite Rmult_1_l. apply div_le; [lra |].
  pose proof (div_nonneg _ B (pow2_ge_0 ((lam - 1 - l) * (S + l) - B)) HB).
  replace ((S + l) ^ 2 * _) with ((S + l) ^ 2 + (S ^ 2 + 2 * (lam - 1) * S - l)
    + ((lam - 1 - l) * (S + l) - B) ^ 2 / B) by (unfold B; field; lra). lra.
Qed.

(** ** The step bounds v and v_bar *)

Lemma below_positive_root a b t : 0 <= a -> 0 <= b -> 0 < t <= 1 / (a + sqrt (a ^ 2 + b)) ->
  2 * a * t + b * t ^ 2 <= 1.
Proof.
  intros Ha Hb [H0 Ht]. destruct (root (a ^ 2 + b)) as [Hs E]; [nra |].
  set (s := sqrt _) in *. destruct (Req_dec (a + s) 0) as [Z | Z].
  - assert (a = 0) by lra. assert (b = 0) by nra. nra.
  - assert (H : t * (a + s) <= 1 / (a + s) * (a + s)) by nra.
    replace (1 / (a + s) * (a + s)) with 1 in H by (field; lra).
    assert (0 <= t * s <= 1 - t * a) by nra. replace b with (s ^ 2 - a ^ 2) by lra. nra.
Qed.

Lemma v_bar_at_0 m l lam : v_bar m l lam 0 = 0.
Proof.
  unfold v_bar, u, q, Rdiv. simpl.
  repeat rewrite ?Rmult_0_l, ?Rmult_0_r, ?sqrt_0, ?Rplus_0_r, ?Rinv_0. easy.
Qed.

Section Steps.
Variables m l lam h : R.
Hypotheses (Hm : 1 <= m) (Hl : 2 <= l) (Hlam : 1 <= lam) (Hq : 0 <= q l h).

Lemma h_over_l_nonneg : 0 <= h / l.
Proof. apply div_nonneg; [apply (q_nonneg_range l) |]; lra. Qed.

Lemma u_nonneg : 0 <= u m l h.
Proof. apply Rplus_le_le_0_compat; [apply h_over_l_nonneg | apply sqrt_pos]. Qed.

Lemma u_pos : 0 < h -> 0 < u m l h.
Proof. intro. apply Rplus_lt_le_0_compat; [apply Rdiv_lt_0_compat; lra | apply sqrt_pos]. Qed.

Lemma A_nonneg : 0 <= A m l h.
Proof.
  pose proof h_over_l_nonneg. pose proof (sqrt_pos m).
  apply Rplus_le_le_0_compat; [nra | apply sqrt_pos].
Qed.

Lemma below_v_bar t : 0 < t <= v_bar m l lam h -> u m l h * t + lam * q l h / 2 * t ^ 2 <= 1 / 2.
Proof. intros H. apply below_positive_root in H; [lra | apply u_nonneg | nra]. Qed.

Lemma below_v t : 0 < t < v m l lam h -> u m l h * t + lam * q l h / 2 * t ^ 2 < 1.
Proof.
  intros H. pose proof u_nonneg. set (T := v m l lam h) in *.
  pose proof (below_positive_root (u m l h) (2 * lam * q l h) (T / 2)) as B.
  assert (2 * u m l h * (T / 2) + 2 * lam * q l h * (T / 2) ^ 2 <= 1).
  { apply B; [easy | nra | unfold T, v in *; lra]. }
  assert (0 <= lam * q l h * t) by (apply Rmult_le_pos; nra).
  assert (0 <= lam * q l h) by nra.
  assert (0 <= lam * q l h * T) by nra. set (k := u m l h + lam * q l h / 2 * t).
  assert (0 <= k) by (unfold k; lra). assert (Hk : T * k <= 1) by (unfold k; nra).
  replace (_ + _) with (t * k) by (unfold k; ring). clearbody k T. clear - H Hk. nra.
Qed.

Lemma v_bar_range : 0 < h -> 0 < v_bar m l lam h < v m l lam h.
Proof.
  intros Hh. pose proof (u_pos Hh). unfold v_bar, v.
  destruct (root (u m l h ^ 2 + lam * q l h)); [nra |].
  destruct (root (u m l h ^ 2 + 2 * lam * q l h)); [nra |].
  set (a := sqrt (_ + lam * _)) in *. set (b := sqrt (_ + 2 * _ * _)) in *.
  split; [apply Rdiv_lt_0_compat; lra |].
  assert (b ^ 2 <= (2 * a) ^ 2) by nra. assert (b <= 2 * a) by nra.
  replace (2 / (u m l h + b)) with (/ ((u m l h + b) / 2)) by (field; lra).
  unfold Rdiv at 1. rewrite Rmult_1_l. apply Rinv_lt_contravar; nra.
Qed.

Lemma sharp_le_r : lam * q l h + 2 * A m l h ^ 2 <= r m l lam h / 2.
Proof. pose proof A_nonneg. assert (0 <= lam * q l h) by nra. unfold r. nra. Qed.

Lemma q_le_parabola : q l h <= h - h ^ 2 / 2.
Proof. assert (1 / 2 <= (l - 1) / l) by (apply le_div; lra). unfold q. nra. Qed.

Lemma q_le_half : q l h <= 1 / 2.
Proof. pose proof q_le_parabola. pose proof (pow2_ge_0 (h - 1)). lra. Qed.

Lemma h_le_2 : 0 <= h <= 2.
Proof. pose proof q_le_parabola. nra. Qed.

Lemma u_le_2 : u m l h <= 2.
Proof.
  pose proof q_le_parabola. pose proof h_le_2.
  assert (h / l <= h / 2) by (apply div_le; nra).
  assert ((m + l) / (m * l) <= 3 / 2) by (apply div_le; nra).
  assert (sqrt (((m + l) / (m * l) + 1) * q l h) <= 2 - h / 2); [| unfold u; lra].
  apply root_le; [lra |]. pose proof (pow2_ge_0 (h - 3 / 2)). nra.
Qed.

Lemma v_bar_lower : 0 < h -> 1 / (2 + sqrt (4 + lam / 2)) <= v_bar m l lam h.
Proof.
  intros Hh. pose proof (u_pos Hh). pose proof u_le_2. pose proof q_le_half. apply inv_le.
  - apply Rplus_lt_le_0_compat; [easy | apply sqrt_pos].
  - apply Rplus_le_compat; [easy | apply sqrt_le_1_alt; nra].
Qed.

Lemma fixed_steps_range : 0 < h -> 0 < t_bar lam < t_star lam /\ t_star lam <= v_bar m l lam h.
Proof.
  intros Hh. repeat split.
  - apply Rdiv_lt_0_compat; nra.
  - unfold t_bar, t_star, Rdiv. rewrite !Rmult_1_l.
    apply Rinv_lt_contravar; [apply Rmult_lt_0_compat |]; nra.
  - eapply Rle_trans; [| now apply v_bar_lower].
    pose proof (sqrt_pos (4 + lam / 2)).
    assert (sqrt (4 + lam / 2) <= 2 * lam + 6) by (apply root_le; nra). apply inv_le; lra.
Qed.

(** ** The choice l = m + 1 *)

Hypothesis Hml : l = m + 1.

Lemma A_squared_le : A m l h ^ 2 <= 2 * h.
Proof.
  assert (0 < (m + l) / l) by (apply Rdiv_lt_0_compat; lra).
  eapply Rle_trans; [apply (two_terms _ _ (1 / l) ((m + l) / l)); [apply Rdiv_lt_0_compat |]; lra |].
  replace ((sqrt m * h / l) ^ 2) with (sqrt m ^ 2 * (h / l) ^ 2) by (field; lra).
  rewrite !pow2_sqrt by nra. right. unfold q. rewrite Hml. field. lra.
Qed.

Lemma A_le : A m l h <= 3 / 2.
Proof.
  destruct (root m) as [M0 M2]; [lra |]. pose proof (h_over_l_nonneg) as H0.
  assert (sqrt m <= m) by nra. set (z := m * (h / l)).
  assert (E : q l h = l / m * (z - z ^ 2)) by (unfold q, z; rewrite Hml; field; lra).
  assert (0 < l / m) by (apply Rdiv_lt_0_compat; lra). assert (Z : 0 <= z - z ^ 2) by nra.
  assert (sqrt m * h / l <= z) by (unfold z; nra).
  assert (sqrt ((m + l) / l * q l h) <= 3 / 2 - z); [| unfold A; lra].
  apply root_le; [clear - Z; nra |].
  replace ((m + l) / l * q l h) with ((m + l) / m * (z - z ^ 2)) by (rewrite E; field; lra).
  assert (B : (m + l) / m <= 3) by (apply div_le; lra).
  apply (Rmult_le_compat_r _ _ _ Z) in B. pose proof (pow2_ge_0 (2 * z - 3 / 2)). lra.
Qed.

Lemma r_le_R : r m l lam h <= lam ^ 2 + 9 * lam + 16.
Proof.
  pose proof A_squared_le. pose proof A_nonneg. pose proof h_le_2. pose proof q_le_half.
  assert (A m l h <= 2) by nra. assert (0 <= lam * q l h <= lam / 2) by nra. unfold r. nra.
Qed.

Lemma t_bar_gain : 1 / (lam + 1) <= h ->
  - t_bar lam * h + t_bar lam ^ 2 / 2 * r m l lam h <= - delta lam.
Proof.
  intros Hh. pose proof r_le_R. assert (0 < t_bar lam) by (apply Rdiv_lt_0_compat; nra).
  replace (- delta lam)
    with (- t_bar lam * (1 / (lam + 1)) + t_bar lam ^ 2 / 2 * (lam ^ 2 + 9 * lam + 16))
    by (unfold t_bar, delta; field; nra).
  apply Rplus_le_compat; [| apply Rmult_le_compat_l]; nra.
Qed.

Lemma t_star_gain :
  - t_star lam * h + t_star lam ^ 2 * (lam * q l h + 2 * A m l h ^ 2) <= - (h / (4 * lam + 16)).
Proof.
  pose proof A_squared_le. pose proof q_le_parabola.
  assert (0 < t_star lam) by (apply Rdiv_lt_0_compat; lra).
  assert (q l h <= h) by nra.
  apply Rle_trans with (- t_star lam * h + t_star lam ^ 2 * ((lam + 4) * h)).
  - apply Rplus_le_compat_l, Rmult_le_compat_l; nra.
  - right. unfold t_star. field. lra.
Qed.

End Steps.

Lemma delta_pos lam : 1 <= lam -> 0 < delta lam.
Proof. intro. apply Rdiv_lt_0_compat; [lra | apply Rmult_lt_0_compat; nra]. Qed.

Lemma delta_star_pos l lam : 0 < l -> 1 <= lam -> 0 < delta_star l lam.
Proof. intros. apply Rdiv_lt_0_compat; [now apply h_star_range | lra]. Qed.

(** The sharp gain is of order 1/lam^2 at worst, and 1/lam up to lam = l + 1. *)
Theorem delta_star_order : forall l lam : R, 1 <= l -> 1 <= lam ->
  delta lam < 1 / ((lam + 1) * (4 * lam + 16)) <= delta_star l lam /\
  (lam <= l + 1 -> delta_star l lam = 1 / (8 * lam + 32)).
Proof.
  intros l lam Hl Hlam. repeat split.
  - unfold delta, Rdiv. rewrite !Rmult_1_l.
    apply Rinv_lt_contravar; [repeat apply Rmult_lt_0_compat |]; nra.
  - apply le_div; [lra |]. eapply Rle_trans; [| now apply h_star_lower]. right. field. lra.
  - intro. unfold delta_star, h_star. destruct Rle_dec; [field |]; lra.
Qed.

(** With only h >= 1/(2 lam + 2) and r <= lam^2 + 9 lam + 16, the step to (41) gains nothing. *)
Theorem equation_41_as_printed_false : forall lam : R, 1 <= lam ->
  let bound := - t_bar lam * (1 / (2 * lam + 2)) + t_bar lam ^ 2 / 2 * (lam ^ 2 + 9 * lam + 16) in
  bound = 0 /\ ~ bound <= - delta lam.
Proof.
  intros lam H bound. assert (bound = 0) by (unfold bound, t_bar; field; nra).
  pose proof (delta_pos lam H). lra.
Qed.
