(** * Smaller statements that are false as printed *)

From IriImai Require Export LowerBound Chains Examples.

(** The maximiser of Lemma 3.1 is never unique: 2 xi does as well as xi. *)
Theorem lemma_3_1_as_printed_false : forall (P : problem) x xi,
  setting P -> assumption_2_1 P -> newton x xi ->
  let ratio eta := - slope x eta / sqrt (curvature x eta) in
  exists eta, nonzero n (diff eta xi) /\ ratio eta = ratio xi.
Proof.
  intros P x xi HP H21 HN ratio. exists (move xi 1 xi). split.
  - replace (diff _ _) with xi by entrywise. now apply (newton_nonzero H21 x).
  - pose proof (h_pos H21 x xi HN) as Hh. rewrite <- curvature_newton in Hh by easy.
    unfold ratio. replace (curvature x (move xi 1 xi)) with (2 ^ 2 * curvature x xi).
    + apply sqrt_lt_R0 in Hh. unfold slope. rewrite dot_move, sqrt_mult_alt, sqrt_pow2 by lra.
      field. lra.
    + unfold curvature. rewrite form_move, <- form_bilinear by apply hess_G_symmetric. lra.
Qed.

(** Checks the two rows of the Newton equation of a problem in the plane. *)
Ltac newton_rows :=
  intros j [-> | ->]%one_or_two; unfold hess_G, grad_G; rewrite dot_scal, Ropp_mult_distr_r; f_equal;
  unfold hess_logG, grad_logG, hess_log, grad_log, dot; simpl; field.

(** From the centre of the disc, G falls all the way to the boundary. *)
Theorem step_1_as_printed_false : exists (P : problem) x xi,
  setting P /\ assumption_2_1 P /\ assumption_2_4 P /\ assumption_2_5 P /\ newton x xi /\
  forall t, 0 <= t -> strictly_feasible (move x t xi) ->
    exists s, 0 <= s /\ strictly_feasible (move x s xi) /\ G (move x s xi) < G (move x t xi).
Proof.
  exists disc, (point 0 0), (point (-3 / 8) 0).
  destruct disc_meets_the_assumptions as (HP & H21 & H24 & H25 & _). do 4 (split; [easy |]). split.
  - split; [split; [apply on_disc_inside | simpl]; lra | newton_rows].
  - intros t Ht F. specialize (F 1%nat ltac:(simpl; lia)). unfold move in F. simpl in F.
    assert (t < 8 / 3) by nra. exists (t / 2 + 4 / 3). split; [lra | split].
    + intros [| i] Hi; [lia | unfold move; simpl; nra].
    + assert (E : forall t, 0 <= t < 8 / 3 ->
        @G disc (move (point 0 0) t (point (-3 / 8) 0)) = (8 - 3 * t) ^ 2 * / (64 + 24 * t)).
      { clear. intros t Ht. unfold G, move. simpl. field. nra. }
      rewrite !E by lra. apply Rmult_le_0_lt_compat; [nra | left; apply Rinv_0_lt_compat; lra | nra |].
      apply Rinv_lt_contravar; nra.
Qed.

(** At the centre of the disc, b = -2.87 puts h_b just above 1/4, and t_bar gains less than delta. *)
Theorem section_4_update_as_printed_false : exists (P : problem) b x xi,
  setting P /\ assumption_2_1 P /\ assumption_2_4 P /\ assumption_2_5 P /\ l = (m + 1)%nat /\ b < 0 /\
  let Pb := shifted P b in let y := move x (t_bar (@lam P)) xi in
  @newton Pb x xi /\ 1 / (2 * @lam P + 2) <= @h Pb x xi <= @l P / (@l P - 1) /\
  @inner Pb y /\ @logG Pb y - @logG Pb x > - delta (@lam P).
Proof.
  exists disc, (-287 / 100), (point 0 0), (point (-58050 / 179769) 0).
  destruct disc_meets_the_assumptions as (HP & H21 & H24 & H25 & _).
  do 5 (split; [easy |]). split; [lra |]. intros Pb y.
  assert (Ix : @inner Pb (point 0 0)) by (split; [intros [| i] Hi; [lia |] |]; simpl; lra).
  assert (Iy : @inner Pb y)
    by (split; [intros [| i] Hi; [lia |] |]; unfold y, move, t_bar; simpl; lra).
  split; [split; [easy | newton_rows] |].
  split; [unfold h, grad_logG, grad_log, dot; simpl; lra |]. split; [easy |].
  rewrite !logG_expand by easy. cbn [Pb shifted disc on_disc m l lam Sum INR].
  set (z := -58050 / 179769 / 52).
  replace (@g Pb 0 y) with (@g Pb 0 (point 0 0) * (1 + z * (100 / 387)))
    by (unfold y, z, move, t_bar; simpl; field).
  replace (@g Pb 1 y) with (1 + - z ^ 2) by (unfold y, z, move, t_bar; simpl; field).
  replace (@g Pb 1 (point 0 0)) with 1 by (simpl; ring).
  pose proof (ln_lower (z * (100 / 387))). pose proof (ln_upper (- z ^ 2)).
  rewrite ln_mult, ln_1 by (apply Ix || (unfold z; lra)). unfold z, delta in *. lra.
Qed.
