(** * With l = m + 1, the worst case is of the order of lam (m + lam) steps for each bit *)

From IriImai Require Export Sharper Zigzag.

Lemma inverse_h_star l lam : 1 <= l -> 1 <= lam -> / h_star l lam <= 2 + lam / (2 * l).
Proof.
  intros Hl Hlam. unfold h_star. destruct Rle_dec; [pose proof (div_nonneg lam (2 * l)); lra |].
  unfold Rdiv at 1. rewrite Rmult_1_l, Rinv_inv. apply Rplus_le_compat_l, div_le; [nra |].
  replace (lam / _ * _) with (lam * (2 * lam - 1 - l) / 2) by (field; lra). nra.
Qed.

Lemma steps_for_a_bit m lam :
  1 <= m -> 1 <= lam -> (m + (m + 1)) / delta_circ (m + 1) lam <= 16 * lam * (m + lam).
Proof.
  intros Hm Hlam. destruct (h_star_range (m + 1) lam); [lra |].
  replace (_ / _) with (4 * lam * (2 * m + 1) * / h_star (m + 1) lam) by (unfold delta_circ; field; lra).
  eapply Rle_trans; [apply Rmult_le_compat_l; [nra | apply inverse_h_star; lra] |].
  assert ((2 * m + 1) * lam / (2 * (m + 1)) <= lam) by (apply div_le; nra).
  apply Rle_trans with (4 * lam * (4 * m + 2 + (2 * m + 1) * lam / (2 * (m + 1)))); [lra | nra].
Qed.

Theorem worst_case_upper : worst_case_upper_statement.
Proof.
  intros P xs K C p HP H21 Hl R HC Hp HK. destruct (theorem_3_3_sharper P HP H21 Hl) as [_ T].
  apply (proj2 (T xs K R) C p HC). destruct sizes as (Hm & _ & Hlam).
  pose proof (steps_for_a_bit _ _ Hm Hlam) as B.
  rewrite <- (l_real Hl) in B. apply (Rmult_le_compat_r (p * ln 2)) in B; [lra |]. pose proof ln_lt_2. nra.
Qed.

Lemma slow_runs_weaken m' l' lam' r r' : 0 <= r' <= r -> slow_runs m' l' lam' r -> slow_runs m' l' lam' r'.
Proof.
  intros Hr [C S]. exists C. intro K. destruct (S K) as (P & xs & H). exists P, xs. do 8 (split; [apply H |]).
  intros k Hk. apply Rge_trans with (r ^ k); [now apply H | now apply Rle_ge, pow_incr].
Qed.

(** The ellipse is the slower family up to lam = 4 m + 2, and the zigzag from there on. *)
Theorem worst_case_lower : worst_case_lower_statement.
Proof.
  intros m' lam' Hm Hlam. pose proof (le_INR _ _ Hm) as M. simpl in M. set (S := lam' * (m' + lam')).
  assert (HS : 0 < S) by (unfold S; nra). destruct (Rle_dec lam' (4 * m' + 2)).
  - set (N := m' + INR (m' + 1)). assert (HN : N = 2 * m' + 1) by (unfold N; rewrite plus_INR; simpl; ring).
    set (L := Rmax 1 (2 * S / (5 * N))).
    assert (2 * S / (5 * N) < lam').
    { apply (Rmult_lt_reg_r (5 * N)); [lra |]. replace (_ / _ * _) with (2 * S) by (field; lra). unfold S.
      nra. }
    assert (HL : 1 <= L < lam') by (split; [apply Rmax_l | now apply Rmax_lub_lt]).
    apply (slow_runs_weaken _ _ _ (kappa (L * N))); [| apply slow_on_ellipse; (easy || lia)].
    split; [left; apply exp_pos | apply exp_le_mono].
    pose proof (arcsinh_le (1 / (L * N)) ltac:(apply Rdiv_lt_0_compat; nra)).
    enough (1 / (L * N) <= 1 / (2 * S / 5)) by (replace (5 / S) with (2 * (1 / (2 * S / 5)))
      by (field; lra); lra).
    apply inv_le; [lra |]. replace (2 * S / 5) with (2 * S / (5 * N) * N) by (field; lra).
    apply Rmult_le_compat_r; [lra | apply Rmax_r].
  - destruct (root (1 + 4 * S / 5)) as [L0 L2]; [lra |]. set (L := sqrt _) in *.
    assert (L ^ 2 < lam' ^ 2) by (rewrite L2; unfold S; nra). assert (HL : 1 < L < lam') by (split; nra).
    apply (slow_runs_weaken _ _ _ (((L ^ 2 - 1) / (L ^ 2 + 1)) ^ 2)); [| apply slow_on_zigzag; (easy || lia)].
    split; [left; apply exp_pos |]. replace (5 / S) with (4 / (L ^ 2 - 1)) by (rewrite L2; field; lra).
    now apply zigzag_rate.
Qed.
