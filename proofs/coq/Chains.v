(** * The paper's longer chains of inequalities, line by line: (17), (29), (37) and the bound on r *)

From IriImai Require Export Equations.

Theorem equation_17_chain : forall (P : problem) x y,
  setting P -> inner x -> feasible y -> g 0 y = 0 ->
  let d := diff y x in let W := Sum m (fun i => w i x y) in let S := (m + l) * w 0 x y + W in
  let line1 := (m + l) * a2 0 x d - (m + l) * (w 0 x y + 1) ^ 2
               - Sum m (fun i => a2 i x d) + Sum m (fun i => (w i x y - 1) ^ 2) in
  let line2 := 2 * lam * S - (m + l) * (w 0 x y + 1) ^ 2 + Sum m (fun i => (w i x y - 1) ^ 2) in
  let line3 := 2 * lam * S + Sum m (fun i => w i x y ^ 2) - 2 * W - l in
  let line4 := 2 * lam * S + W ^ 2 - 2 * W - l in
  form n (hess_logG x) d = line1 /\ line1 <= line2 <= line3 /\
  line3 <= line4 <= 2 * lam * S + S ^ 2 /\ 2 * lam * S + S ^ 2 <= (2 * lam + 1) * (S + l) ^ 2.
Proof.
  intros P x y HP Hx Hy Z. cbv zeta. pose proof sizes.
  destruct (equation_13 P x y HP Hx Hy Z) as [W0 B0].
  pose proof (fun i Hi => proj1 (w_constraint_bounds x y Hx Hy i Hi)) as W.
  assert (W' := Sum_nonneg _ _ W). assert (N0 : 0 <= (m + l) * w 0 x y) by nra. repeat split.
  - rewrite hess_logG_expand, (Sum_ext m (fun i => (w i x y - 1) ^ 2) (fun i => a1 i x (diff y x) ^ 2))
      by (intros; rewrite w_constraint by easy; ring).
    unfold c. cbn [w]. ring.
  - pose proof (Sum_le _ _ _ (fun i Hi => proj2 (w_constraint_bounds x y Hx Hy i Hi))) as B.
    rewrite Sum_scal in B. apply (Rmult_le_compat_l (m + l)) in B0; lra.
  - rewrite Sum_shifted_squares. pose proof (Rmult_le_pos _ _ N0 W0). lra.
  - pose proof (Sum_squares_le _ _ W) as Q. cbv beta in Q. lra.
  - pose proof (Rmult_le_pos _ _ N0 N0). pose proof (Rmult_le_pos _ _ N0 W'). lra.
  - assert (HS : 0 <= (m + l) * w 0 x y + Sum m (fun i => w i x y)) by lra. clear - H HS.
    set (S := _ + Sum _ _) in *. assert (S <= (S + l) ^ 2) by nra. assert (S ^ 2 <= (S + l) ^ 2) by nra. nra.
Qed.

Section Spread.
Context {P : problem} {HP : setting P}.
Variables x xi : vec.
Hypothesis HN : newton x xi.

(** Samuelson's inequality. *)
Lemma samuelson i : (1 <= i <= m)%nat -> (a1 i x xi - A1 x xi) ^ 2 <= (m - 1) * sigma1_sq x xi.
Proof.
  intros Hi. pose proof sizes. set (e := a1 i x xi - A1 x xi).
  enough (e ^ 2 <= (m - 1) * (m * sigma1_sq x xi - e ^ 2)) by (apply (Rmult_le_reg_l m); lra).
  apply discriminant; [lra |]. intro s.
  pose proof (Sum_squares_term m (fun j => a1 j x xi - (A1 x xi - s)) i Hi) as T. cbv beta in T.
  rewrite Sum_shifted_squares, sum_a1_squares, sum_a1 in T. unfold e. lra.
Qed.

(** The root in (27). *)
Definition root_27 := sqrt ((m + l) / (m * l) * (q l (h x xi) - m * sigma1_sq x xi - c x xi)).

Lemma root_27_abs : root_27 = Rabs (A1 x xi + h x xi / l).
Proof. now rewrite equation_27, q_expand. Qed.

Lemma mean_le : Rabs (A1 x xi) <= h x xi / l + root_27.
Proof. pose proof (div_nonneg _ l (h_nonneg x xi HN) l_pos). rewrite root_27_abs. split_Rabs; lra. Qed.

End Spread.

(** In the text we worked from, the root of (27) runs on over the term that follows it. *)
Theorem equation_29_chain : forall (P : problem) x xi i,
  setting P -> newton x xi -> (1 <= i <= m)%nat ->
  let sigma := sqrt (sigma1_sq x xi) in
  let line3 := h x xi / l + sqrt (((m + l) / (m * l) + 1) * (q l (h x xi) - c x xi)) in
  Rabs (a1 i x xi) <= Rabs (A1 x xi) + sqrt (m - 1) * sigma
                   <= h x xi / l + root_27 x xi + sqrt m * sigma /\
  h x xi / l + root_27 x xi + sqrt m * sigma <= line3 <= u m l (h x xi).
Proof.
  intros P x xi i HP HN Hi. cbv zeta. pose proof sizes.
  assert (K : 0 < (m + l) / (m * l)) by (apply Rdiv_lt_0_compat; nra). repeat split.
  - pose proof (abs_le_root _ _ (samuelson x xi i Hi)) as B. rewrite sqrt_mult_alt in B by lra.
    split_Rabs; lra.
  - apply Rplus_le_compat; [now apply mean_le |].
    apply Rmult_le_compat_r; [apply sqrt_pos | apply sqrt_le_1_alt; lra].
  - rewrite Rplus_assoc, <- sqrt_mult_alt by lra. apply Rplus_le_compat_l, abs_le_root.
    eapply Rle_trans; [apply (two_terms _ _ _ 1 K); lra | right].
    rewrite root_27_abs, pow2_abs, pow2_sqrt, q_squares by (easy || apply variance_nonneg). field. lra.
  - pose proof (c_range x xi HN). apply Rplus_le_compat_l, sqrt_le_1_alt. nra.
Qed.

Theorem equation_37 : forall (P : problem) x xi,
  setting P -> newton x xi ->
  Sum m (fun i => a1 i x xi ^ 2) = m * A1 x xi ^ 2 + m * sigma1_sq x xi /\
  m * A1 x xi ^ 2 + m * sigma1_sq x xi <= m * (h x xi / l + root_27 x xi) ^ 2 + m * sigma1_sq x xi
                                       <= A m l (h x xi) ^ 2.
Proof.
  intros P x xi HP HN. pose proof sizes. repeat split; [apply sum_a1_squares | |].
  - apply Rplus_le_compat_r, Rmult_le_compat_l; [lra |]. rewrite <- pow2_abs.
    apply pow_incr. split; [apply Rabs_pos | now apply mean_le].
  - apply mean_square_le; [easy |]. now rewrite root_27_abs, pow2_abs.
Qed.

(** [printed] is the line in the text we worked from, whose root leaves out the 1/2. Both hold. *)
Theorem r_bound_chain : forall (P : problem) x xi,
  setting P -> l = (m + 1)%nat -> newton x xi ->
  let printed := lam + 4 * (1 + sqrt ((m + l) / l) / 2 + lam / 2) ^ 2 in
  let meant := lam + 4 * (1 + sqrt ((m + l) / (2 * l)) + lam / 2) ^ 2 in
  q l (h x xi) <= l / (4 * (l - 1)) <= 1 / 2 /\
  r m l lam (h x xi) <= printed <= meant /\ meant <= lam ^ 2 + 9 * lam + 16.
Proof.
  intros P x xi HP Hl%l_real HN. cbv zeta. pose proof sizes. pose proof (q_nonneg x xi HN) as Hq.
  assert (B : 1 <= (m + l) / l <= 2) by (split; [apply le_div | apply div_le]; lra).
  replace ((m + l) / (2 * l)) with ((m + l) / l / 2) by (field; lra).
  destruct (root ((m + l) / l)), (root ((m + l) / l / 2)); try lra.
  assert (1 <= sqrt ((m + l) / l)) by nra.
  assert (sqrt ((m + l) / l) / 2 <= sqrt ((m + l) / l / 2)) by (apply abs_le_root; lra).
  assert (sqrt ((m + l) / l / 2) <= 1) by (apply root_le; lra). repeat split.
  - apply le_div; [lra |]. pose proof (div_nonneg _ l (pow2_ge_0 (l - 2 * (l - 1) * h x xi)) l_pos).
    replace (q _ _ * _) with (l - (l - 2 * (l - 1) * h x xi) ^ 2 / l) by (unfold q; field; lra). lra.
  - apply div_le; lra.
  - assert (A m l (h x xi) <= 3 / 2) by (apply A_le; tauto).
    assert (0 <= A m l (h x xi)) by (apply A_nonneg; tauto).
    assert (q l (h x xi) <= 1 / 2) by (apply q_le_half; tauto).
    assert (0 <= lam * q l (h x xi) <= lam / 2) by nra.
    apply Rplus_le_compat; [| apply Rmult_le_compat_l, pow_incr]; lra.
  - apply Rplus_le_compat_l, Rmult_le_compat_l, pow_incr; lra.
  - replace (lam ^ 2 + 9 * lam + 16) with (lam + 4 * (2 + lam / 2) ^ 2) by field.
    apply Rplus_le_compat_l, Rmult_le_compat_l, pow_incr; lra.
Qed.
