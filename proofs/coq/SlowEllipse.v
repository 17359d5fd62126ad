(** * Runs that need of the order of (m + l) lam steps for each bit

    Minimise x on the ellipse x >= b (e x^2 + y^2). The iterates lie on a smaller ellipse, where the slack
    is the share 1 - rho of x, and the chord from [orbit z] to [orbit (mu z)] touches a level set of G at
    its end. A dip in the curvature of y^2 at each iterate, to about 1 / L of it, makes that chord the
    Newton direction. *)

From IriImai Require Export Steering.

(** The factor that the curvature needs at [orbit z], where t is e z^2. *)
Definition dip (N mu t : R) :=
  (N * (1 - mu) * (1 + t) - 2 * (1 + mu) * t) * (1 + mu) / (2 * (mu - t) * (1 - t * mu)).

Lemma dip_near_its_limit N mu lo hi : 0 < mu -> lo < dip N mu 0 < hi ->
  exists e, 0 < e <= 1 / 2 /\ forall t, 0 < t <= e -> lo < dip N mu t < hi.
Proof.
  intros Hmu H. assert (C : continuity_pt (dip N mu) 0) by (unfold dip; reg; lra).
  destruct (C (Rmin (dip N mu 0 - lo) (hi - dip N mu 0))) as (d & Hd & B); [apply Rmin_pos; lra |].
  exists (Rmin (d / 2) (1 / 2)). split; [split; [apply Rmin_pos; lra | apply Rmin_r] |]. intros t Ht.
  pose proof (Rmin_l (d / 2) (1 / 2)). specialize (B t). cbn [dist R_met] in B. unfold R_dist in B.
  assert (Near : Rabs (t - 0) < d) by (rewrite Rabs_pos_eq; lra).
  specialize (B (conj (conj I (Rlt_not_eq _ _ (proj1 Ht))) Near)). clear - B.
  unfold Rmin in B. destruct Rle_dec; split_Rabs; lra.
Qed.

Section Ellipse.
Variables (m' l' : nat) (lam' mu e : R).
Hypotheses (Hm : (1 <= m')%nat) (Hl : (1 < l')%nat) (Hlam : 1 <= lam').
Hypotheses (Hmu : 1 / 2 < mu < 1) (He : 0 < e <= 1 / 2).
Let N := m' + l'.
Let rho := (N - 1) * (1 + mu) / (N * (1 + mu) - 2 * mu).
Let b := rho / (1 + e).

Definition orbit z := point ((1 + e) * z ^ 2 / (1 + e * z ^ 2)) ((1 + e) * z / (1 + e * z ^ 2)).

Lemma ellipse_sizes : 3 <= N /\ 0 < N * (1 + mu) - 2 * mu /\ 0 < rho < 1 /\ 0 < b.
Proof.
  pose proof (le_INR _ _ Hm) as M. pose proof (le_INR _ _ Hl) as L. simpl in M, L.
  assert (3 <= N) by (unfold N; lra). assert (0 < N * (1 + mu) - 2 * mu) by nra.
  assert (0 < rho) by (apply Rdiv_lt_0_compat; nra). repeat split; try easy; [| apply Rdiv_lt_0_compat; lra].
  replace rho with (1 - (1 - mu) / (N * (1 + mu) - 2 * mu)) by (unfold rho; field; lra).
  pose proof (Rdiv_lt_0_compat (1 - mu) (N * (1 + mu) - 2 * mu)). lra.
Qed.

Lemma orbit_error z : 0 < z <= 1 -> z ^ 2 <= orbit z 1%nat.
Proof. intros Hz. assert (0 < z ^ 2 <= 1) by nra. assert (0 < e * z ^ 2) by nra. apply le_div; nra. Qed.

Lemma orbit_shrinks z : 0 < z <= 1 ->
  orbit (mu * z) 1%nat < orbit z 1%nat /\ Rabs (orbit (mu * z) 2%nat) < Rabs (orbit z 2%nat).
Proof.
  intros Hz. assert (0 < z ^ 2 <= 1) by nra. assert (T : 0 < e * z ^ 2 <= 1 / 2) by nra.
  assert (T' : 0 < e * (mu * z) ^ 2) by (apply Rmult_lt_0_compat, pow_lt; nra).
  assert (Y : 0 < orbit (mu * z) 2%nat) by (apply Rdiv_lt_0_compat; [apply Rmult_lt_0_compat |]; nra).
  assert (S : orbit (mu * z) 2%nat < orbit z 2%nat).
  { apply Rminus_gt. cbn [orbit point]. replace (_ - _) with
      ((1 + e) * z * (1 - mu) * (1 - e * z ^ 2 * mu) / ((1 + e * z ^ 2) * (1 + e * (mu * z) ^ 2)))
        by (field; lra).
    apply Rdiv_lt_0_compat; repeat apply Rmult_lt_0_compat; try lra. clear - T Hmu. nra. }
  assert (E : forall z, orbit z 1%nat = z * orbit z 2%nat) by (intro; cbn [orbit point]; lra).
  rewrite !E, !Rabs_pos_eq by lra. split; [apply Rmult_le_0_lt_compat; clear - Y S Hz Hmu; nra | easy].
Qed.

Variable f : curve.
Hypothesis Hf : bowl lam' f.

Local Instance ellipse : problem := planar m' l' lam' 0 1 0 (2 * b * e) (2 * b) half_square f.

Lemma ellipse_admissible : admissible ellipse.
Proof. pose proof ellipse_sizes. apply planar_admissible; try (easy || nra). now apply half_square_bowl. Qed.

Definition dipped z := let y := orbit z 2%nat in jet f y (y ^ 2 / 2) y (dip N mu (e * z ^ 2)).

Lemma ellipse_error x : g 0 x = x 1%nat.
Proof. simpl. ring. Qed.

Lemma ellipse_slack z : dipped z -> g 1 (orbit z) = (1 - rho) * orbit z 1%nat.
Proof.
  intros [E _]. cbn [ellipse planar g separable value half_square height]. rewrite E.
  cbn [orbit point]. unfold b. pose proof (pow2_ge_0 z). field. nra.
Qed.

Lemma ellipse_inner z : 0 < z <= 1 -> dipped z -> inner (orbit z).
Proof.
  intros Hz Dz. pose proof (orbit_error z Hz). destruct ellipse_sizes as (_ & _ & R & _).
  assert (0 < orbit z 1%nat) by nra.
  apply planar_inner; fold ellipse; rewrite ?ellipse_error, ?ellipse_slack; (easy || nra).
Qed.

Lemma ellipse_step z : 0 < z <= 1 -> dipped z -> dipped (mu * z) -> exact_step (orbit z) (orbit (mu * z)).
Proof.
  intros Hz Dz Dz'. destruct ellipse_admissible as (HP & H21 & _), ellipse_sizes as (N3 & W & _).
  assert (Hz' : 0 < mu * z <= 1) by nra. assert (0 < z ^ 2 <= 1) by nra.
  assert (T : 0 < e * z ^ 2 <= 1 / 2) by nra. assert (e * z ^ 2 * mu < 1) by nra.
  assert (0 < e * (mu * z) ^ 2) by (apply Rmult_lt_0_compat, pow_lt; lra).
  assert (Down : 2 * (N - 1) * (orbit (mu * z) 1%nat - orbit z 1%nat) / orbit z 1%nat < 0).
  { destruct (orbit_shrinks z Hz) as [S _]. pose proof (orbit_error z Hz).
    pose proof (Rdiv_lt_0_compat ((N - 1) * (orbit z 1%nat - orbit (mu * z) 1%nat)) (orbit z 1%nat)
                  ltac:(apply Rmult_lt_0_compat; lra)). lra. }
  apply (steered_in_plane H21); [easy | now apply ellipse_inner .. | | |].
  1: eapply Rle_lt_trans; [right | exact Down].
  all: unfold slope, dot, diff; change n with 2%nat; cbn [Sum]; unfold ellipse;
    rewrite ?planar_hessian, !planar_gradient by easy; fold ellipse N; unfold hess_log, grad_log;
    rewrite ellipse_error, ellipse_slack by easy;
    cbn [ellipse planar g separable grad hess point half_square rise bend];
    destruct Dz as (_ & E1 & E2), Dz' as (_ & E1' & _); rewrite ?E1, ?E2, ?E1';
    cbn [orbit point]; unfold dip, b, rho; field; repeat split; lra.
Qed.

Lemma ellipse_slack_below x : g 1 x <= 1 / (4 * (b * e)).
Proof.
  destruct ellipse_sizes as (_ & _ & _ & B). assert (Q : 0 < b * e) by nra.
  pose proof (Rmult_le_pos _ _ (Rlt_le _ _ B) (bowl_nonneg _ f (x 2%nat) Hf)).
  apply Rle_trans with (x 1%nat - b * e * x 1%nat ^ 2); [simpl; lra |]. apply le_div; [lra |].
  pose proof (pow2_ge_0 (2 * (b * e) * x 1%nat - 1)). lra.
Qed.

Definition ellipse_bound := Rmax 1 (Rmax (1 / (4 * (b * e))) (1 / (1 - rho))).

Lemma ellipse_start : dipped 1 ->
  constraints_below ellipse_bound /\ G (orbit 1) <= ellipse_bound /\ g 0 (orbit 1) = 1.
Proof.
  intros D1. assert (E : orbit 1 1%nat = 1) by (simpl; field; lra). split; [| split].
  - apply planar_below; [easy .. | apply Rmax_l |]. intro x. eapply Rle_trans; [apply ellipse_slack_below |].
    eapply Rle_trans; [apply Rmax_l | apply Rmax_r].
  - unfold ellipse. rewrite planar_G by easy. fold ellipse.
    rewrite ellipse_slack, ellipse_error, E, pow1, Rmult_1_r by easy.
    eapply Rle_trans; [apply Rmax_r | apply Rmax_r].
  - now rewrite ellipse_error.
Qed.

End Ellipse.

Lemma share_power mu k : 0 < mu <= 1 -> 0 < mu ^ k <= 1.
Proof. intros. induction k; simpl; nra. Qed.

(** The curvature 1 / L is in a range that has the ratio lam and holds 1. *)
Lemma range_of_dips L lam' : 1 <= L < lam' -> exists lo, 0 < lo < / L /\ / L <= 1 < lam' * lo.
Proof.
  intros H. assert (0 < / lam' < / L) by (split; [apply Rinv_0_lt_compat | apply Rinv_lt_contravar]; nra).
  assert (/ L <= / 1) by (apply Rinv_le_contravar; lra). assert (lam' * / lam' = 1) by (field; lra).
  exists ((/ L + / lam') / 2). repeat split; nra.
Qed.

Lemma slow_on_ellipse (m' l' : nat) L lam' : (1 <= m')%nat -> (1 < l')%nat -> 1 <= L < lam' ->
  slow_runs m' l' lam' (kappa (L * (m' + l'))).
Proof.
  intros Hm Hl HL. pose proof (le_INR _ _ Hm) as M. pose proof (le_INR _ _ Hl) as M'. simpl in M, M'.
  destruct (kappa_root (L * (m' + l'))) as (mu & -> & Hmu & HN); [nra |].
  destruct (range_of_dips L lam' HL) as (lo & Hlo & Hhi). assert (Hlam : 1 <= lam') by lra.
  destruct (dip_near_its_limit (m' + l') mu lo (lam' * lo)) as (e & He & Dips); [lra | |].
  { replace (m' + l') with (2 * mu / (1 - mu ^ 2) / L) by (rewrite <- HN; field; lra).
    replace (dip _ _ _) with (/ L) by (unfold dip; field; repeat split; nra). lra. }
  pose proof (fun k => share_power mu k ltac:(lra)) as Z. exists (ellipse_bound m' l' mu e). intro K.
  destruct (curve_through (fun k => orbit e (mu ^ k) 2%nat) (fun k => dip (m' + l') mu (e * (mu ^ k) ^ 2))
              lo (lam' * lo)) with (lam := lam') (K := K) as (f & Hf & Through); try lra.
  { intro k. apply Dips. pose proof (share_power _ 2 (Z k)). clear - H He. nra. }
  { intro k. now apply (orbit_shrinks mu e Hmu He (mu ^ k)). }
  exists (ellipse m' l' lam' mu e f), (fun k => orbit e (mu ^ k)). do 3 (split; [easy |]).
  split; [now apply ellipse_admissible |].
  destruct (ellipse_start m' l' lam' mu e) with (f := f) as (B & G0 & E0); try easy;
    [apply (Through O); lia |].
  do 3 (split; [easy |]). split; [split |].
  - apply ellipse_inner; try easy. apply (Through O). lia.
  - intros k Hk. apply (ellipse_step m' l' lam' mu e); try easy;
      [apply (Through k) | apply (Through (S k))]; lia.
  - intros k _. rewrite ellipse_error, <- pow_mult, Nat.mul_comm, pow_mult. now apply Rle_ge, orbit_error.
Qed.

Theorem lower_bound_m_lambda : lower_bound_m_lambda_statement.
Proof.
  intros m' l' L lam' Hm Hl HL. split; [now apply slow_on_ellipse |]. intros K p. apply steps_for_bits.
  pose proof (le_INR _ _ Hm). pose proof (pos_INR l'). simpl in *. nra.
Qed.
