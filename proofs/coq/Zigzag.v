(** * Runs that need of the order of lam^2 steps for each bit

    The objective is a multiple of x^2 + y^2, but for bumps that make its curvature at each iterate L
    times as large in x and L times as small in y. The one constraint that is not constant is g 0 <= 2, so
    G is a function of g 0, and the run is steepest descent at the condition number L^2. *)

From IriImai Require Export SlowEllipse.

Section Zigzag.
Variables (m' l' : nat) (lam' L : R) (f k : curve).
Hypotheses (Hm : (1 <= m')%nat) (Hl : (1 < l')%nat) (HL : 1 < L < lam') (Hf : bowl lam' f) (Hk : bowl lam' k).
Let gamma := (L ^ 2 - 1) / (L ^ 2 + 1).
Let a := 2 / (L ^ 2 + 1).

Lemma zigzag_sizes : 0 < gamma < 1 /\ 0 < a.
Proof.
  assert (0 < a) by (apply Rdiv_lt_0_compat; nra). assert (0 < gamma) by (apply Rdiv_lt_0_compat; nra).
  assert (gamma = 1 - a) by (unfold gamma, a; field; nra). lra.
Qed.

Local Instance zigzag : problem := planar m' l' lam' 2 0 1 a a f k.

Lemma zigzag_admissible : admissible zigzag.
Proof. pose proof zigzag_sizes. apply planar_admissible; (easy || lra). Qed.

(** The iterates are (L r, s r), where the sign s alternates. *)
Definition bumped r s :=
  jet f (L * r) ((L * r) ^ 2 / 2) (L * r) L /\ jet k (s * r) ((s * r) ^ 2 / 2) (s * r) (/ L).

Lemma zigzag_values r s : s = 1 \/ s = - 1 -> bumped r s ->
  g 0 (point (L * r) (s * r)) = r ^ 2 /\ g 1 (point (L * r) (s * r)) = 2 - r ^ 2.
Proof.
  intros Hs [[F _] [K _]]. cbn [zigzag planar g separable value point]. rewrite F, K. unfold a.
  destruct Hs as [-> | ->]; split; field; nra.
Qed.

Lemma zigzag_inner r s : 0 < r <= 1 -> s = 1 \/ s = - 1 -> bumped r s -> inner (point (L * r) (s * r)).
Proof.
  intros Hr Hs B. destruct (zigzag_values r s Hs B) as [E0 E1].
  apply planar_inner; fold zigzag; rewrite ?E0, ?E1; (easy || nra).
Qed.

Lemma zigzag_step r s : 0 < r <= 1 -> s = 1 \/ s = - 1 -> bumped r s -> bumped (gamma * r) (- 1 * s) ->
  exact_step (point (L * r) (s * r)) (point (L * (gamma * r)) (- 1 * s * (gamma * r))).
Proof.
  intros Hr Hs B B'. destruct zigzag_admissible as (HP & H21 & _), zigzag_sizes as [Hg Ha].
  assert (Hr' : 0 < gamma * r <= 1) by nra. assert (Hs' : - 1 * s = 1 \/ - 1 * s = - 1) by lra.
  destruct (zigzag_values _ _ Hs B) as [V0 V1], (zigzag_values _ _ Hs' B') as [V0' V1'].
  assert (0 < r ^ 2 <= 1) by nra. assert (0 < L ^ 2 + 1) by nra.
  assert (Down : - (2 * (1 - gamma ^ 2) * (m' + l' + r ^ 2 / (2 - r ^ 2))) < 0).
  { pose proof (Rdiv_lt_0_compat (r ^ 2) (2 - r ^ 2)). pose proof (pos_INR m'). pose proof (pos_INR l').
    apply Ropp_lt_gt_0_contravar, Rmult_lt_0_compat; [clear - Hg; nra | lra]. }
  assert (Q : 0 < (gamma * r) ^ 2 <= 1) by (now apply share_power).
  apply (steered_in_plane H21); [easy | now apply zigzag_inner .. | | |].
  1: eapply Rle_lt_trans; [right | exact Down].
  all: unfold slope, dot, diff; change n with 2%nat; cbn [Sum]; unfold zigzag;
    rewrite ?planar_hessian, !planar_gradient by easy; fold zigzag; unfold hess_log, grad_log;
    rewrite ?V0, ?V1, ?V0', ?V1'; cbn [zigzag planar g separable grad hess point];
    destruct B as [(_ & F1 & F2) (_ & K1 & K2)], B' as [(_ & F1' & _) (_ & K1' & _)];
    rewrite ?F1, ?F2, ?K1, ?K2, ?F1', ?K1'; revert Q; generalize ((gamma * r) ^ 2); intros;
    unfold gamma, a; destruct Hs as [-> | ->]; field; repeat split; lra.
Qed.

Lemma zigzag_start : bumped 1 1 -> let x :=
  point (L * 1) (1 * 1) in constraints_below 2 /\ G x <= 2 /\ g 0 x = 1.
Proof.
  intros B x. destruct (zigzag_values 1 1 (or_introl eq_refl) B) as [E0 E1]. rewrite pow1 in *.
  split; [| split; [| easy]].
  - apply planar_below; [easy .. | lra |]. intro y. destruct zigzag_sizes as [_ Ha].
    pose proof (bowl_nonneg _ f (y 1%nat) Hf). pose proof (bowl_nonneg _ k (y 2%nat) Hk). simpl. nra.
  - unfold zigzag. rewrite planar_G by easy. fold zigzag. unfold x. rewrite E0, E1, pow1. lra.
Qed.

End Zigzag.

Lemma slow_on_zigzag (m' l' : nat) L lam' : (1 <= m')%nat -> (1 < l')%nat -> 1 < L < lam' ->
  slow_runs m' l' lam' (((L ^ 2 - 1) / (L ^ 2 + 1)) ^ 2).
Proof.
  intros Hm Hl HL. destruct (zigzag_sizes lam' L HL) as [Hg _]. set (gamma := _ / _) in *.
  pose proof (fun j => share_power gamma j ltac:(lra)) as Z.
  assert (Sign : forall j, (- 1) ^ j = 1 \/ (- 1) ^ j = - 1) by (induction j; simpl; lra).
  assert (Shrinks : forall j, Rabs (gamma ^ S j) < Rabs (gamma ^ j)).
  { intro j. rewrite !Rabs_pos_eq by (left; apply Z). specialize (Z j). simpl. nra. }
  destruct (range_of_dips L lam') as (lo & Hlo & Hhi); [lra |].
  assert (Peaks : 0 < L * lo < 1 /\ L < lam' * (L * lo)) by (assert (L * / L = 1) by (field; lra); nra).
  exists 2. intro K.
  destruct (curve_through (fun j => L * gamma ^ j) (fun _ => L) (L * lo) (lam' * (L * lo)))
    with (lam := lam') (K := K) as (f & Hf & F); try (intros; lra).
  { intro j. rewrite !Rabs_mult. apply Rmult_lt_compat_l; [apply Rabs_pos_lt; lra | easy]. }
  destruct (curve_through (fun j => (- 1) ^ j * gamma ^ j) (fun _ => / L) lo (lam' * lo))
    with (lam := lam') (K := K) as (k & Hk & F'); try (intros; lra).
  { intro j. now rewrite !Rabs_mult, !pow_1_abs, !Rmult_1_l. }
  assert (B : forall j, (j <= K)%nat -> bumped L f k (gamma ^ j) ((- 1) ^ j)) by (split; auto).
  exists (zigzag m' l' lam' L f k), (fun j => point (L * gamma ^ j) ((- 1) ^ j * gamma ^ j)).
  do 3 (split; [easy |]). split; [now apply zigzag_admissible |].
  destruct (zigzag_start m' l' lam' L f k) as (C & G0 & E0); try easy; [apply (B O); lia |].
  do 3 (split; [easy |]). split; [split |].
  - apply zigzag_inner; try easy. apply (B O). lia.
  - intros j Hj. apply (zigzag_step m' l' lam' L f k); try easy; [apply (B j) | apply (B (S j))]; lia.
  - intros j Hj. destruct (zigzag_values m' l' lam' L f k) with (r := gamma ^ j) (s := (- 1) ^ j) as [-> _];
      auto.
    rewrite <- !pow_mult, Nat.mul_comm. now right.
Qed.

Lemma zigzag_rate L : 1 < L -> exp (- (4 / (L ^ 2 - 1))) <= ((L ^ 2 - 1) / (L ^ 2 + 1)) ^ 2.
Proof.
  intros HL. set (z := 2 / (L ^ 2 - 1)). assert (0 < z) by (apply Rdiv_lt_0_compat; nra).
  replace (- _) with (- z + - z) by (unfold z; lra).
  replace ((L ^ 2 - 1) / _) with (/ (1 + z)) by (unfold z; field; nra).
  assert (exp (- z) <= / (1 + z)) by (rewrite exp_Ropp; apply Rinv_le_contravar; [lra | apply exp_ineq1_le]).
  rewrite exp_plus. pose proof (exp_pos (- z)). nra.
Qed.

Theorem lower_bound_lambda_runs : lower_bound_lambda_runs_statement.
Proof.
  intros m' l' L lam' Hm Hl HL rate. split; [now apply slow_on_zigzag |]. intros K p H.
  pose proof (exp_pos (- (4 / (L ^ 2 - 1)))) as E.
  apply (Rle_lt_trans _ _ _ (pow_incr _ _ K (conj (Rlt_le _ _ E) (zigzag_rate L (proj1 HL))))) in H.
  apply ln_increasing in H; [| now apply pow_lt]. unfold Rpower in H. rewrite ln_pow, !ln_exp in H by easy.
  apply (Rmult_lt_compat_l (L ^ 2 - 1)) in H; [| nra].
  replace ((L ^ 2 - 1) * (K * _)) with (- 4 * K) in H by (field; nra). lra.
Qed.
