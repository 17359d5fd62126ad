(** * A point where exact line search gains only 5 (m + l) / lam^2

    The objective is nearly ((x - 1)^2 + (y - 1)^2 / lam^2) / 2. But a narrow bump at the origin makes
    its curvature there lam times as large in x, and lam times as small in y. *)

From IriImai Require Export Curves Parabola.

Definition bump (top : R) (b b1 b2 : R -> R) :=
  b 0 = 0 /\ b1 0 = 0 /\ b2 0 = top /\ 0 <= b1 1 <= 1 / 1000 /\
  forall u, D b u (b1 u) /\ D b1 u (b2 u) /\ 0 <= b u <= Rabs u / 1000 /\ 0 <= b2 u <= top.

Lemma bump_exists top : 0 < top -> exists b b1 b2, bump top b b1 b2.
Proof.
  intros Ht. assert (E : top * / (1000 * top) = 1 / 1000) by (field; lra).
  destruct (spike_exists (/ (1000 * top))) as (f & C & (Z0 & Z1 & Z2) & Up & B);
    [apply Rinv_0_lt_compat; lra |].
  exists (fun u => top * f u), (fun u => top * rise f u), (fun u => top * bend f u).
  unfold bump. rewrite Z0, Z1, Z2. do 3 (split; [ring |]). split; [specialize (B 1); nra |]. intro u.
  destruct (C u) as (D0 & D1 & _), (B u) as ([B0 B0'] & _ & B2).
  apply (Rmult_le_compat_l top) in B0'; [| lra].
  rewrite <- Rmult_assoc, E in B0'. repeat split; try (differentiate; ring); nra.
Qed.

Section Bumps.
Variables (m' l' : nat) (L : R) (b b1 b2 : R -> R).
Hypotheses (Hm : (1 <= m')%nat) (Hl : (1 < l')%nat) (HL : 5 <= L) (Hb : bump (L - 1) b b1 b2).
Let w := / L ^ 3.
Let origin := point 0 0.

Definition bumpy : func :=
  {| value x := (x 1%nat - 1) ^ 2 / 2 + (b (x 1%nat) - b 1 - b1 1 * (x 1%nat - 1))
                + w * (L * (x 2%nat - 1) ^ 2 / 2 - (b (x 2%nat) - b 1 - b1 1 * (x 2%nat - 1)));
     grad x := point (x 1%nat - 1 + (b1 (x 1%nat) - b1 1)) (w * (L * (x 2%nat - 1) - (b1 (x 2%nat) - b1 1)));
     hess x j := match j with 1%nat => point (1 + b2 (x 1%nat)) 0
           | _ => point 0 (w * (L - b2 (x 2%nat))) end |}.

(** Every constraint is the same wide ellipse about the origin. *)
Local Instance bumps : problem :=
  {| n := 2; m := m'; l := l'; lam := L; X := everywhere;
     g i := match i with O => bumpy | _ => conic (- / 2000) (- w / 2000) 0 1 end |}.

Lemma w_range : 0 < w /\ w * L <= 1 / 25 /\ w <= 1 / 125.
Proof.
  assert (0 < w) by (apply Rinv_0_lt_compat, pow_lt; lra).
  assert (w * L <= 1 / 25); [| nra].
  replace (w * L) with (1 / L ^ 2) by (unfold w; field; lra). apply inv_le; nra.
Qed.

Lemma bumpy_smooth : smooth 2 bumpy.
Proof.
  destruct Hb as (_ & _ & _ & _ & B).
  assert (C : forall f f1, (forall u, D f u (f1 u)) -> forall a d, D (fun t => f (a + t * d)) 0 (f1 a * d)).
  { intros f f1 Df a d. apply (D_comp (fun t => a + t * d)); [differentiate; ring |].
    now rewrite Rmult_0_l, Rplus_0_r. }
  pose proof (C b b1 (fun u => proj1 (B u))) as D0. pose proof (C b1 b2 (fun u => proj1 (proj2 (B u)))) as D1.
  clear B C. intro x.
  split; [| intros j [-> | ->]%one_or_two; (split; [| now intros k [-> | ->]%one_or_two])];
    intro d; unfold dot, move; cbn [bumpy point value grad hess Sum]; differentiate; try lra; simpl; field.
Qed.

Lemma bumpy_harmonic : harmonic 2 everywhere L bumpy.
Proof.
  destruct Hb as (_ & _ & _ & _ & B), w_range as [W _]. intros x y d _ _.
  replace L with (L / 1) by lra.
  pose proof (pow2_ge_0 (d 1%nat)) as P1.
  pose proof (Rmult_le_pos w _ (Rlt_le _ _ W) (pow2_ge_0 (d 2%nat))) as P2.
  assert (R : forall x, let s := d 1%nat ^ 2 + w * d 2%nat ^ 2 in 1 * s <= form 2 (hess bumpy x) d <= L * s).
  { intro z. destruct (B (z 1%nat)) as (_ & _ & _ & B1), (B (z 2%nat)) as (_ & _ & _ & B2).
    replace (form _ _ _) with ((1 + b2 (z 1%nat)) * d 1%nat ^ 2 + (L - b2 (z 2%nat)) * (w * d 2%nat ^ 2))
      by (unfold form, dot; simpl; ring).
    cbv zeta. revert P1 P2. generalize (d 1%nat ^ 2) (w * d 2%nat ^ 2). clear - B1 B2. intros. nra. }
  apply (pinched 1 L (d 1%nat ^ 2 + w * d 2%nat ^ 2)); (apply R || lra).
Qed.

Local Instance bumps_setting : setting bumps.
Proof.
  pose proof w_range. split; cbn [bumps n m l lam X g]; try (easy || lra).
  - intros [| i] _; [apply bumpy_smooth | apply conic_smooth].
  - apply bumpy_harmonic.
  - intros [| i] Hi; [lia |]. apply (harmonic_constant_may_grow _ _ _ 1); [| apply conic_concave]; lra.
Qed.

Lemma bumps_2_1 : assumption_2_1 bumps.
Proof.
  pose proof w_range. assert (Z : g 0 (point 1 1) = 0) by (simpl; lra).
  assert (F : feasible (point 1 1)) by (intros [| i] Hi; [lia | simpl; lra]).
  exists (point 1 1). do 2 (split; try easy). intros y Fy. rewrite <- (move_diff (point 1 1) y) in *.
  destruct (objective_taylor _ _ _ F Fy) as (z & -> & B & _). unfold dot. simpl. lra.
Qed.

Lemma bumps_2_4 : assumption_2_4 bumps.
Proof.
  destruct w_range as (W & _ & W'). exists (sqrt (2000 / w)). intros x F.
  specialize (F 1%nat ltac:(simpl; lia)). apply sqrt_le_1_alt, le_div; [easy |].
  pose proof (pow2_ge_0 (x 1%nat)). unfold dot. simpl in *. nra.
Qed.

Lemma start_value : 499 / 1000 <= g 0 origin <= 1.
Proof.
  destruct Hb as (Z & _ & _ & B1 & B), (B 1) as (_ & _ & B0 & _). rewrite Rabs_R1 in B0.
  pose proof w_range. simpl. rewrite Z. clear B. nra.
Qed.

Lemma start_inner : inner origin.
Proof. pose proof start_value. split; [intros [| i] Hi; [lia | simpl] |]; lra. Qed.

Lemma start_direction xi :
  newton origin xi -> exists r, 0 <= r <= 1003 / 1000 /\ L ^ 2 * xi 1%nat = r * xi 2%nat.
Proof.
  intros HN. pose proof (proj1 (newton_scaled _ _ start_inner) HN) as E.
  pose proof (E 1%nat ltac:(simpl; lia)) as E1. pose proof (E 2%nat ltac:(simpl; lia)) as E2. clear E HN.
  destruct Hb as (_ & Z1 & Z2 & B & _), w_range as [W _]. pose proof start_value as V. pose proof sizes as S.
  cbn [m l lam bumps] in S. revert E1 E2. generalize (slope origin xi + 1). intros k.
  unfold dot, hess_logG, grad_logG. cbn [n m l bumps Sum].
  rewrite !(Sum_ext m' (fun i => hess_log i origin _ _) (fun _ => hess_log 1 origin _ _)),
    !(Sum_ext m' (fun i => grad_log i origin _) (fun _ => grad_log 1 origin _)), !Sum_const
    by (intros [| i] Hi; [lia | reflexivity]).
  unfold hess_log, grad_log. replace (g 1 origin) with 1 by (simpl; ring). set (v := g 0 origin) in *.
  cbn [bumps g bumpy conic grad hess origin point]. rewrite Z1, Z2. intros E1 E2.
  set (e := m' * v / (1000 * (m' + l'))).
  assert (0 <= e <= 1 / 1000) by (split; [apply div_nonneg | apply div_le]; nra).
  assert (C : (L + e) * (L - b1 1) * xi 1%nat = (1 + e) * (1 + b1 1) * xi 2%nat).
  { apply Rminus_diag_uniq.
    match type of E1 with ?p = 0 => match type of E2 with ?q = 0 =>
      transitivity (v / (m' + l') * ((L - b1 1) * p - (1 + b1 1) / w * q)) end end;
      [unfold e; field; lra | rewrite E1, E2; ring]. }
  clear E1 E2 V S. clearbody e. assert (Q : 9998 / 10000 * L ^ 2 <= (L + e) * (L - b1 1)) by nra.
  assert (1 <= (1 + e) * (1 + b1 1) <= 10021 / 10000) by nra. assert (25 <= L ^ 2) by nra.
  set (p := (L + e) * _) in *. set (q := (1 + e) * _) in *. exists (L ^ 2 * q / p). split.
  - split; [apply div_nonneg | apply div_le]; nra.
  - apply (Rmult_eq_reg_l p); [| lra]. transitivity (L ^ 2 * (p * xi 1%nat)); [| rewrite C]; field; lra.
Qed.

Lemma small_fall r y : 0 <= r <= 1003 / 1000 -> L ^ 2 * y 1%nat = r * y 2%nat ->
  g 0 origin - g 0 y <= 203 / 100 * / L ^ 2.
Proof.
  intros Hr E. destruct Hb as (Z & _ & _ & B1 & B).
  destruct (B (y 1%nat)) as (_ & _ & [Bx _] & _), (B (y 2%nat)) as (_ & _ & [_ By] & _). clear B.
  set (z := y 2%nat) in *. assert (0 < L ^ 2) by nra. apply le_div; [easy |].
  replace (_ * L ^ 2) with ((1 + b1 1) * (L ^ 2 * y 1%nat) - L ^ 2 * (y 1%nat ^ 2 / 2 + b (y 1%nat))
    + z - z ^ 2 / 2 + (b z - b1 1 * z) / L) by (simpl; rewrite Z; unfold w, z; field; lra).
  rewrite E. assert (A : - Rabs z <= z <= Rabs z) by (clear; split_Rabs; lra).
  assert (0 <= L ^ 2 * (y 1%nat ^ 2 / 2 + b (y 1%nat)))
    by (apply Rmult_le_pos; pose proof (pow2_ge_0 (y 1%nat)); lra).
  assert ((b z - b1 1 * z) / L <= Rabs z / 1000) by (apply div_le; clear - A By B1 HL; nra).
  assert (K : 0 <= (1 + b1 1) * r <= 1005 / 1000) by (clear - B1 Hr; nra).
  assert ((1 + b1 1) * r * z <= 1005 / 1000 * Rabs z)
    by (revert K; generalize ((1 + b1 1) * r); clear - A; intros; nra).
  pose proof (pow2_abs z). pose proof (pow2_ge_0 (Rabs z - 2006 / 1000)). lra.
Qed.

Lemma small_gain y : exact_step origin y -> inner y /\ logG origin - logG y <= 5 * (m + l) / lam ^ 2.
Proof.
  intros (xi & t & HN & _ & E & S & _). destruct (start_direction xi HN) as (r & Hr & C).
  assert (F : g 0 origin - g 0 y <= 203 / 100 * / L ^ 2).
  { apply (small_fall r y Hr). rewrite E. unfold move. cbn [origin point].
    transitivity (t * (L ^ 2 * xi 1%nat)); [| rewrite C]; ring. }
  clear E C HN Hr. pose proof start_value as V. pose proof sizes. change lam with L. unfold Rdiv.
  assert (U : 0 < / L ^ 2 <= / 25) by (split; [apply Rinv_0_lt_compat | apply Rinv_le_contravar]; nra).
  set (u := / L ^ 2) in *. assert (B : g 0 origin * (1 + - (41 / 10 * u)) <= g 0 y) by nra.
  assert (I : inner y) by (destruct (searchable_cases bumps_2_1 y S) as [| [_ Z]]; [easy | lra]).
  split; [easy |]. rewrite !logG_expand by (easy || apply start_inner).
  assert (C : Sum m (fun i => ln (g i y)) <= Sum m (fun i => ln (g i origin))).
  { apply Sum_le. intros i Hi. apply ln_le_mono; [now apply I |]. destruct i; [lia |].
    destruct w_range as [W _].
    pose proof (pow2_ge_0 (y 1%nat)) as P1. pose proof (pow2_ge_0 (y 2%nat)) as P2. clear - W P1 P2.
    simpl in *. nra. }
  apply ln_le_mono in B; [| nra]. rewrite ln_mult in B by lra.
  pose proof (ln_lower (- (41 / 10 * u)) ltac:(lra)).
  assert (u ^ 2 <= u / 25) by (clear - U; nra).
  assert (O : ln (g 0 origin) - ln (g 0 y) <= 5 * u) by lra. apply (Rmult_le_compat_l (m + l)) in O; lra.
Qed.

End Bumps.

Theorem lower_bound_lambda : lower_bound_lambda_statement.
Proof.
  intros m' l' L Hm Hl HL. destruct (bump_exists (L - 1)) as (b & b1 & b2 & Hb); [lra |].
  exists (bumps m' l' L b b1 b2), (point 0 0). do 3 (split; [easy |]).
  split; [now apply bumps_setting |]. split; [now apply bumps_2_1 |]. split; [now apply bumps_2_4 |].
  split; [now apply start_inner | now apply small_gain].
Qed.
