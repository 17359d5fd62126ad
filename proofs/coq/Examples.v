(** * Problems in the plane: the hypotheses can be met, and two statements fail *)

From IriImai Require Export LineSearch Sharper Harmonic Limits.

Definition point (a b : R) : vec := fun j => match j with 1%nat => a | _ => b end.

(** a x^2 + b y^2 + p x + c0 *)
Definition conic (a b p c0 : R) : func :=
  {| value x := a * x 1%nat ^ 2 + b * x 2%nat ^ 2 + p * x 1%nat + c0;
     grad x := point (2 * a * x 1%nat + p) (2 * b * x 2%nat);
     hess _ j := match j with 1%nat => point (2 * a) 0 | _ => point 0 (2 * b) end |}.

(** Minimise f subject to 1 - x^2 - y^2 >= 0, with l = 2. *)
Definition on_disc (f : func) : problem :=
  {| n := 2; m := 1; l := 2; lam := 1; X := everywhere;
     g i := match i with O => f | _ => conic (-1) (-1) 0 1 end |}.

Definition disc := on_disc (conic 0 0 1 1).                          (* minimise 1 + x *)
Definition valley := on_disc (conic 1 0 0 0).                        (* minimise x^2   *)

(** Minimise 1 + x subject to 1 - x^2 >= 0 and 1 - y^2 >= 0. *)
Definition square : problem :=
  {| n := 2; m := 2; l := 3; lam := 1; X := everywhere;
     g i := match i with O => conic 0 0 1 1 | 1%nat => conic (-1) 0 0 1 | _ => conic 0 (-1) 0 1 end |}.

Lemma one_or_two j : (1 <= j <= 2)%nat -> j = 1%nat \/ j = 2%nat.
Proof. lia. Qed.

Lemma conic_smooth a b p c0 : smooth 2 (conic a b p c0).
Proof.
  intro x. split; [| intros j [-> | ->]%one_or_two; (split; [| now intros k [-> | ->]%one_or_two])];
    intro d; unfold dot, move; cbn [conic point value grad hess Sum]; differentiate; simpl; ring.
Qed.

Lemma conic_convex a b p c0 : 0 <= a -> 0 <= b -> harmonic 2 everywhere 1 (conic a b p c0).
Proof.
  intros. apply constant_hessian_harmonic; [easy |]. intros x d. unfold form, dot. simpl.
  pose proof (pow2_ge_0 (d 1%nat)). pose proof (pow2_ge_0 (d 2%nat)). nra.
Qed.

Lemma conic_concave a b p c0 : a <= 0 -> b <= 0 -> harmonic 2 everywhere 1 (neg (conic a b p c0)).
Proof.
  intros. apply constant_hessian_harmonic; [easy |]. intros x d. unfold form, dot. simpl.
  pose proof (pow2_ge_0 (d 1%nat)). pose proof (pow2_ge_0 (d 2%nat)). nra.
Qed.

Lemma conic_continuous a b p c0 xs z :
  tends 2 xs z -> Un_cv (fun k => conic a b p c0 (xs k)) (conic a b p c0 z).
Proof.
  intros T. cbn [conic value].
  repeat apply CV_plus; try apply cv_const; apply CV_mult; try apply cv_const;
    try apply cv_pow; apply T; lia.
Qed.

(** ** The disc *)

Lemma on_disc_setting a b p c0 : 0 <= a -> 0 <= b -> setting (on_disc (conic a b p c0)).
Proof.
  intros. split; cbn [on_disc n m l lam X g]; try (easy || lia || lra).
  - intros [| i] _; apply conic_smooth.
  - now apply conic_convex.
  - intros [| i] Hi; [lia | apply conic_concave; lra].
Qed.

Lemma on_disc_feasible f x : @feasible (on_disc f) x <-> x 1%nat ^ 2 + x 2%nat ^ 2 <= 1.
Proof.
  split; [intros H; specialize (H 1%nat ltac:(simpl; lia)); simpl in H |
          intros H [| i] Hi; [lia | simpl]]; lra.
Qed.

Lemma on_disc_inside f a b : a ^ 2 + b ^ 2 < 1 -> @strictly_feasible (on_disc f) (point a b).
Proof. intros H [| i] Hi; [lia | simpl; lra]. Qed.

Lemma on_disc_2_4 f : assumption_2_4 (on_disc f).
Proof. exists 1. intros x H%on_disc_feasible. apply root_le; unfold dot; simpl; lra. Qed.

Lemma on_disc_2_5 f : assumption_2_5 (on_disc f).
Proof.
  right. left. exists 1%nat. split; [simpl; lia |]. intros x y s _ _ (j & Hj & Hd) Hs.
  assert (Q : 0 < diff y x 1%nat ^ 2 + diff y x 2%nat ^ 2).
  { pose proof (pow2_ge_0 (diff y x 1%nat)). pose proof (pow2_ge_0 (diff y x 2%nat)).
    apply Rsqr_pos_lt in Hd. unfold Rsqr in Hd. destruct (one_or_two j Hj) as [-> | ->]; lra. }
  apply (Rmult_lt_0_compat (s * (1 - s))) in Q; [| nra]. unfold move, diff in *. simpl. lra.
Qed.

Lemma disc_2_1 : assumption_2_1 disc.
Proof.
  exists (point (-1) 0). split; [split; [apply on_disc_feasible |] |]; simpl; try lra.
  intros y H%on_disc_feasible. nra.
Qed.

Lemma disc_start : @inner disc (point 0 (1 / 2)).
Proof. split; [apply on_disc_inside | simpl]; lra. Qed.

Theorem disc_meets_the_assumptions :
  setting disc /\ assumption_2_1 disc /\ assumption_2_4 disc /\ assumption_2_5 disc /\
  continuous_functions disc /\ @inner disc (point 0 (1 / 2)).
Proof.
  split; [apply on_disc_setting; lra |]. split; [apply disc_2_1 |].
  split; [apply on_disc_2_4 |]. split; [apply on_disc_2_5 |]. split; [| apply disc_start].
  intros [| i] xs z _; apply conic_continuous.
Qed.

(** From (0, 1/2), exact line search can go on, and it has p bits after 17 p + 3 steps. *)
Theorem disc_converges : forall K,
  (exists xs k, xs O = point 0 (1 / 2) /\ @run disc (@exact_step disc) xs k /\
                (k = K \/ (k < K)%nat /\ @optimal disc (xs k))) /\
  forall xs p, xs O = point 0 (1 / 2) -> @run disc (@exact_step disc) xs K ->
    0 <= p -> K >= 17 * p + 3 -> 1 + xs K 1%nat < Rpower 2 (- p).
Proof.
  intro K. destruct disc_meets_the_assumptions as (HP & H21 & H24 & _ & _ & H0).
  split; [now apply run_exists |]. intros xs p E R Hp HK.
  destruct (proj2 (theorem_3_3_sharper disc HP H21 eq_refl) xs K R) as [_ C].
  replace (1 + xs K 1%nat) with (@g disc 0 (xs K)) by (simpl; ring). apply (C 1).
  - split; [lra |]. intros [| i] x Hi _; [lia | simpl; nra].
  - replace (delta_circ _ _) with (1 / 8) by (unfold delta_circ, h_star; simpl; destruct Rle_dec; lra).
    unfold logG. replace (@G disc (xs O)) with (1 + 1 / 3) by (rewrite E; unfold G; simpl; field).
    assert (B : forall z, 0 < z -> ln (1 + z) <= z - z ^ 2 / 2 + z ^ 3 / 3).
    { intros z Hz. destruct (ln_third_order z) as (s & Hs & ->); [lra |]. pose proof (pow_lt z 4 Hz).
      enough (0 <= z ^ 4 / (4 * (1 + s * z))) by lra. apply div_nonneg; [lra | nra]. }
    assert (L : ln 2 = ln (1 + 1 / 3) + ln (1 + 1 / 2)) by (rewrite <- ln_mult by lra; f_equal; lra).
    pose proof (B (1 / 3) ltac:(lra)). pose proof (B (1 / 2) ltac:(lra)).
    assert (p * ln 2 <= p * (17 / 24)) by (apply Rmult_le_compat_l; lra). rewrite ln_1. simpl. lra.
Qed.

(** ** Counterexamples *)

(** Minimise x^2 on the disc: G is 0 all along x = 0. *)
Theorem lemma_2_3_as_printed_false : exists P : problem,
  setting P /\ assumption_2_1 P /\ (exists x, strictly_feasible x) /\
  assumption_2_4 P /\ assumption_2_5 P /\
  ~ strictly_convex n strictly_feasible G.
Proof.
  exists valley. assert (HP : setting valley) by (apply on_disc_setting; lra). split; [easy |].
  split; [| split; [| split; [apply on_disc_2_4 | split; [apply on_disc_2_5 |]]]].
  - exists (point 0 0). split; [split; [apply on_disc_feasible |] |]; simpl; intros; nra.
  - exists (point 0 0). apply on_disc_inside. lra.
  - intros S. specialize (S (point 0 0) (point 0 (1 / 2)) (1 / 2)).
    rewrite !G_zero in S by (unfold move, diff; simpl; ring).
    apply (Rlt_irrefl 0). eapply Rlt_le_trans; [apply S | lra]; try apply on_disc_inside; try lra.
    exists 2%nat. unfold diff. simpl. split; [lia | lra].
Qed.

(** Assumption 2.5 does not follow from the others. No result here needs it, given 2.4. *)
Theorem assumption_2_5_independent : exists P : problem,
  setting P /\ assumption_2_1 P /\ (exists x, strictly_feasible x) /\ assumption_2_4 P /\
  ~ assumption_2_5 P.
Proof.
  exists square.
  assert (F : forall x, @feasible square x -> x 1%nat ^ 2 <= 1 /\ x 2%nat ^ 2 <= 1).
  { intros x H. pose proof (H 1%nat ltac:(simpl; lia)). pose proof (H 2%nat ltac:(simpl; lia)).
    simpl in *. lra. }
  assert (S0 : @strictly_feasible square (point 0 0)) by (intros i [-> | ->]%one_or_two; simpl; lra).
  assert (E1 : nonzero 2 (diff (point 1 0) (point 0 0)))
    by (exists 1%nat; unfold diff; simpl; split; [lia | lra]).
  assert (E2 : nonzero 2 (diff (point 0 1) (point 0 0)))
    by (exists 2%nat; unfold diff; simpl; split; [lia | lra]).
  split; [| split; [| split; [now exists (point 0 0) | split]]].
  - split; cbn [square n m l lam X g]; try (easy || lia || lra).
    + intros [| [| i]] _; apply conic_smooth.
    + apply conic_convex; lra.
    + intros i [-> | ->]%one_or_two; apply conic_concave; lra.
  - exists (point (-1) 0). split; [split | simpl; lra].
    + intros i [-> | ->]%one_or_two; simpl; lra.
    + intros y H%F. simpl. nra.
  - exists 2. intros x H%F. apply root_le; unfold dot; simpl; lra.
  - intros [S | [(i & [-> | ->]%one_or_two & S) | Hrank]].
    1, 3 : specialize (S _ _ (1 / 2) I I E1 ltac:(lra)); unfold move, diff in S; simpl in S; lra.
    + specialize (S _ _ (1 / 2) I I E2 ltac:(lra)). unfold move, diff in S. simpl in S. lra.
    + destruct (Hrank _ _ S0 E2) as ([| [| i]] & _ & Z); apply Z; unfold dot, diff; simpl; ring.
Qed.
