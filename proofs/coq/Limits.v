(** * Lemma 2.4 and Remark 2.2

    These two speak of limits in R^n, not along a line. So they use the continuity of the g i,
    which the paper assumes and [setting] does not. *)

From IriImai Require Export Convergence.

Definition tends k (xs : nat -> vec) (z : vec) :=
  forall j, (1 <= j <= k)%nat -> Un_cv (fun i => xs i j) (z j).

Definition cluster_point k (xs : nat -> vec) z :=
  exists sub, (forall i, (i <= sub i)%nat) /\ tends k (fun i => xs (sub i)) z.

Definition continuous_functions (P : problem) :=
  forall i xs z, (i <= m)%nat -> tends n xs z -> Un_cv (fun k => g i (xs k)) (g i z).

Lemma cv_const c : Un_cv (fun _ => c) c.
Proof. intros e He. exists O. intros. now rewrite R_dist_eq. Qed.

Lemma cv_pow a b k : Un_cv a b -> Un_cv (fun i => a i ^ k) (b ^ k).
Proof. intros H. induction k; [apply (cv_const 1) | now apply (CV_mult a)]. Qed.

Lemma cv_Prod k (a : nat -> nat -> R) b : (forall j, (1 <= j <= k)%nat -> Un_cv (a j) (b j)) ->
  Un_cv (fun i => Prod k (fun j => a j i)) (Prod k b).
Proof.
  induction k; intros H; simpl; [apply cv_const |].
  apply CV_mult; [apply IHk; intros |]; apply H; lia.
Qed.

Section Limits.
Context {P : problem}.
Variables (xs : nat -> vec) (z : vec).
Hypotheses (C : continuous_functions P) (Hxs : forall k, strictly_feasible (xs k)) (T : tends n xs z).

Lemma limit_feasible : feasible z.
Proof.
  intros i Hi. apply (@Rle_cv_lim (fun _ => 0) (fun k => g i (xs k))).
  - intro. left. now apply Hxs.
  - apply cv_const.
  - apply C; [lia | easy].
Qed.

Lemma limit_numerator : Un_cv (fun k => g 0 (xs k) ^ (m + l)) (g 0 z ^ (m + l)).
Proof. apply cv_pow, C; [lia | easy]. Qed.

Lemma limit_denominator : Un_cv (fun k => Prod m (fun i => g i (xs k))) (Prod m (fun i => g i z)).
Proof. apply (cv_Prod m (fun i k => g i (xs k))). intros. apply C; [lia | easy]. Qed.

End Limits.

Theorem lemma_2_4 : forall (P : problem) xs z,
  continuous_functions P -> assumption_2_1 P ->
  (forall k, strictly_feasible (xs k)) -> Un_cv (fun k => G (xs k)) 0 -> cluster_point n xs z ->
  optimal z.
Proof.
  intros P xs z C H21 Hxs HG (sub & Hsub & T). apply optimal_iff; [easy |].
  split; [now apply (limit_feasible (fun i => xs (sub i))) |].
  apply NNPP. intros Z. apply (pow_nonzero _ (m + l)) in Z. apply Z.
  apply (UL_sequence _ _ _ (limit_numerator _ z C T)).
  rewrite <- (Rmult_0_l (Prod m (fun i => g i z))).
  apply (Un_cv_ext (fun k => G (xs (sub k)) * Prod m (fun i => g i (xs (sub k))))).
  { intro k. pose proof (Prod_pos _ _ (Hxs (sub k))). unfold G. field. lra. }
  apply CV_mult; [| now apply (limit_denominator (fun i => xs (sub i)))].
  intros e He. destruct (HG e He) as [K HK]. exists K. intros k Hk. apply HK.
  specialize (Hsub k). lia.
Qed.

(** G tends to infinity at a boundary point where g 0 is positive. *)
Theorem remark_2_2 : forall (P : problem) xs z i,
  continuous_functions P -> (forall k, strictly_feasible (xs k)) -> tends n xs z ->
  (1 <= i <= m)%nat -> g i z = 0 -> 0 < g 0 z ->
  cv_infty (fun k => G (xs k)).
Proof.
  intros P xs z i C Hxs T Hi Z H0 M.
  pose proof (CV_minus _ _ _ _ (limit_numerator xs z C T)
                (CV_mult _ _ _ _ (cv_const M) (limit_denominator xs z C T))) as L.
  rewrite (Prod_zero _ _ i Hi Z) in L. destruct (L _ (pow_lt _ (m + l) H0)) as [K HK].
  exists K. intros k Hk. specialize (HK k Hk). apply Rabs_def2 in HK.
  pose proof (Prod_pos _ _ (Hxs k)) as Hp. apply (Rmult_lt_reg_r _ _ _ Hp).
  unfold G, Rdiv. rewrite Rmult_assoc, Rinv_l; lra.
Qed.

(** The first half of Lemma 2.4's proof: G bounds g 0, so g 0 tends to 0 if G does. *)
Theorem lemma_2_4_objective : forall (P : problem) N,
  setting P -> constraints_below N ->
  (forall x, inner x -> (m + l) * ln (g 0 x) - m * ln N <= logG x) /\
  forall xs, (forall k, inner (xs k)) -> Un_cv (fun k => G (xs k)) 0 -> Un_cv (fun k => g 0 (xs k)) 0.
Proof.
  intros P N HP HB. split; [intros; now apply logG_lower |]. intros xs I HG e He. pose proof sizes.
  destruct (HG _ (exp_pos ((m + l) * ln e - m * ln N))) as [K HK]. exists K. intros k Hk.
  specialize (HK k Hk). specialize (I k). pose proof (logG_lower _ N I HB). unfold R_dist in *.
  rewrite Rminus_0_r, Rabs_pos_eq in HK by (left; now apply G_pos).
  rewrite Rminus_0_r, Rabs_pos_eq by (left; apply I). rewrite (G_exp _ I) in HK.
  apply exp_lt_inv in HK. apply ln_lt_inv; [apply I | easy |]. apply (Rmult_lt_reg_l (m + l)); lra.
Qed.
