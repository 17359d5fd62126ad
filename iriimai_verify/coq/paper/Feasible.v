(** * Taylor bounds for the problem's functions, and the shape of the feasible set

    [a1 i x d] and [a2 i x d] are the paper's a_i1 and a_i2, for any direction d. *)

From IriImai Require Export Calculus Constants.

Definition a1 {P : problem} i x d := dot n (grad (g i) x) d / g i x.
Definition a2 {P : problem} i x d := form n (hess (g i) x) d / g i x.

(* Lets the lemmas find the hypothesis [setting P] by themselves. *)
Existing Class setting.

Section Feasible.
Context {P : problem} {HP : setting P}.

Lemma sizes : 1 <= m /\ 2 <= l /\ 1 <= lam.
Proof. repeat split; [apply (le_INR 1), HP | apply (le_INR 2), HP | apply HP]. Qed.

Lemma l_pos : 0 < l.
Proof. pose proof sizes. lra. Qed.

Lemma strictly_feasible_feasible x : strictly_feasible x -> feasible x.
Proof. intros H i Hi. left. now apply H. Qed.

Lemma inner_feasible x : inner x -> feasible x.
Proof. intros H. apply strictly_feasible_feasible, H. Qed.

Lemma inner_pos x i : inner x -> (i <= m)%nat -> 0 < g i x.
Proof. intros [H H0] Hi. destruct i; [easy | apply H; lia]. Qed.

Lemma objective_taylor x t d : feasible x -> feasible (move x t d) ->
  exists z, g 0 (move x t d) = g 0 x + t * dot n (grad (g 0) x) d + t ^ 2 / 2 * z /\
    0 <= z /\ form n (hess (g 0) x) d <= lam * z /\ z <= lam * form n (hess (g 0) x) d.
Proof. intros. apply (harmonic_taylor n X); apply HP; (easy || lia). Qed.

Lemma constraint_taylor i x t d : (1 <= i <= m)%nat -> feasible x -> feasible (move x t d) ->
  exists z, g i (move x t d) = g i x + t * dot n (grad (g i) x) d - t ^ 2 / 2 * z /\
    0 <= z /\ - form n (hess (g i) x) d <= lam * z /\ z <= - lam * form n (hess (g i) x) d.
Proof.
  intros Hi Hx Hy. destruct (harmonic_taylor n X lam (neg (g i)) x t d) as (z & E & B);
    try apply smooth_neg; try (apply HP; (easy || lia)).
  exists z. cbn [neg value grad hess] in E, B. rewrite dot_opp in E. rewrite form_opp in B. lra.
Qed.

Lemma a2_objective x d : inner x -> 0 <= a2 0 x d.
Proof.
  intros Hx. pose proof (X_contains_F P HP x (inner_feasible x Hx)) as HX.
  apply div_nonneg; [apply (objective_harmonic P HP x x d HX HX) | apply Hx].
Qed.

Lemma a2_constraint i x d : (1 <= i <= m)%nat -> inner x -> a2 i x d <= 0.
Proof.
  intros Hi Hx. pose proof (X_contains_F P HP x (inner_feasible x Hx)) as HX.
  destruct (constraints_harmonic P HP i Hi x x d HX HX) as [H _]. simpl in H.
  rewrite form_opp in H. apply div_le; [now apply Hx | lra].
Qed.

Lemma a1_scaled i x d : 0 < g i x -> dot n (grad (g i) x) d = g i x * a1 i x d.
Proof. intro. unfold a1. field. lra. Qed.

Lemma a2_scaled i x d : 0 < g i x -> form n (hess (g i) x) d = g i x * a2 i x d.
Proof. intro. unfold a2. field. lra. Qed.

Lemma objective_bounds x t d : inner x -> feasible (move x t d) ->
  g 0 x * (1 + t * a1 0 x d) <= g 0 (move x t d)
    <= g 0 x * (1 + t * a1 0 x d + t ^ 2 / 2 * lam * a2 0 x d).
Proof.
  intros Hx Hy. destruct (objective_taylor x t d (inner_feasible x Hx) Hy) as (z & -> & B).
  rewrite a1_scaled, a2_scaled in * by apply Hx. pose proof (pow2_ge_0 t). nra.
Qed.

Lemma constraint_lower i x t d : (1 <= i <= m)%nat -> strictly_feasible x ->
  feasible (move x t d) ->
  g i x * (1 + t * a1 i x d + t ^ 2 / 2 * lam * a2 i x d) <= g i (move x t d).
Proof.
  intros Hi Hx Hy.
  destruct (constraint_taylor i x t d Hi (strictly_feasible_feasible x Hx) Hy) as (z & -> & B).
  rewrite a1_scaled, a2_scaled in * by now apply Hx. pose proof (pow2_ge_0 t). nra.
Qed.

(** A segment that leaves the interior meets the boundary. *)
Lemma boundary_crossing x d T : strictly_feasible x -> 0 <= T -> ~ strictly_feasible (move x T d) ->
  exists t, 0 < t <= T /\ feasible (move x t d) /\ ~ strictly_feasible (move x t d).
Proof.
  intros Hx HT Hout.
  destruct (least_continuous m (fun i t => g i (move x t d))) as (p & Cp & Hp).
  { intros. apply (smooth_continuous n), HP. lia. }
  assert (0 < p 0) by (apply Hp; now rewrite move_0).
  assert (~ 0 < p T) by (intro; apply Hout; unfold strictly_feasible; now apply Hp).
  destruct (IVT_cor p 0 T Cp HT) as (t & Ht & Z); [nra |].
  exists t. repeat split; try easy.
  - destruct Ht as [[| <-] _]; lra.
  - unfold feasible. apply Hp. lra.
  - intros S. apply (proj1 (Hp t)) in S. lra.
Qed.

(** The test (18), if it holds all the way to T, keeps x + T d in the interior. *)
Lemma stays_inside x d T : strictly_feasible x -> 0 <= T ->
  (forall t i, 0 < t <= T -> (1 <= i <= m)%nat ->
     0 < 1 + t * a1 i x d + t ^ 2 / 2 * lam * a2 i x d) ->
  strictly_feasible (move x T d).
Proof.
  intros Hx HT H. apply NNPP. intros Hout.
  destruct (boundary_crossing x d T Hx HT Hout) as (t & Ht & Hf & Hb). apply Hb. intros i Hi.
  eapply Rlt_le_trans; [| now apply constraint_lower]. apply Rmult_lt_0_compat; auto.
Qed.

(** The points between an interior point and a feasible point are interior. *)
Lemma between x d T t : strictly_feasible x -> feasible (move x T d) -> 0 <= t < T ->
  strictly_feasible (move x t d).
Proof.
  intros Hx HT Ht. apply NNPP. intros Hout.
  destruct (boundary_crossing x d t Hx (proj1 Ht) Hout) as (s & Hs & Hf & Hb). apply Hb. intros i Hi.
  pose proof (constraint_taylor i (move x s d) (- s) d Hi Hf) as B.
  pose proof (constraint_taylor i (move x s d) (T - s) d Hi Hf) as F.
  rewrite move_move in B, F. rewrite Rplus_opp_r, move_0 in B. rewrite Rplus_minus in F.
  destruct (B (strictly_feasible_feasible x Hx)) as (z & E & Hz & _), (F HT) as (z' & E' & Hz' & _).
  specialize (Hx i Hi). specialize (HT i Hi).
  pose proof (Rmult_le_pos _ _ (pow2_ge_0 (- s)) Hz).
  pose proof (Rmult_le_pos _ _ (pow2_ge_0 (T - s)) Hz').
  destruct (Rle_dec 0 (dot n (grad (g i) (move x s d)) d)); nra.
Qed.

Lemma entries_bounded : assumption_2_4 P ->
  exists M, forall x j, feasible x -> (1 <= j <= n)%nat -> - M <= x j <= M.
Proof.
  intros [M HM]. exists M. intros x j Hx Hj. specialize (HM x Hx).
  pose proof (dot_self_term n x j Hj). pose proof (abs_le_root (x j) (dot n x x)). lra.
Qed.

Lemma ray_leaves x d : assumption_2_4 P -> feasible x -> nonzero n d ->
  exists T, 0 <= T /\ ~ feasible (move x T d).
Proof.
  intros B Hx (j & Hj & Hd). destruct (entries_bounded B) as [M HM].
  pose proof (HM x j Hx Hj). pose proof (Rabs_pos_lt _ Hd).
  set (T := (2 * M + 1) / Rabs (d j)).
  assert (T * Rabs (d j) = 2 * M + 1) by (unfold T; field; lra).
  exists T. split; [apply div_nonneg; lra |]. intros F. specialize (HM _ j F Hj).
  unfold move in HM. clearbody T. split_Rabs; lra.
Qed.

Lemma optimal_iff x : assumption_2_1 P -> optimal x <-> feasible x /\ g 0 x = 0.
Proof.
  intros (z & [Fz Oz] & Z). split; intros [F O]; split; auto.
  - specialize (O z Fz). specialize (Oz x F). lra.
  - intros y Hy. specialize (Oz y Hy). lra.
Qed.

Lemma objective_nonneg x : assumption_2_1 P -> feasible x -> 0 <= g 0 x.
Proof. intros (z & [_ O] & <-). apply O. Qed.

End Feasible.

Theorem constraint_bound_exists : constraint_bound_exists_statement.
Proof.
  intros P x HP B Hx. destruct (entries_bounded B) as [M HM].
  set (top i := g i x + Sum n (fun j => Rabs (grad (g i) x j) * (2 * M))).
  assert (H : forall i, (1 <= i <= m)%nat -> 0 <= Rabs (top i)) by (intros; apply Rabs_pos).
  exists (1 + Sum m (fun i => Rabs (top i))). split; [apply Sum_nonneg in H; lra |].
  intros i y Hi Hy. pose proof (Sum_term _ _ i H Hi) as T. pose proof (Rle_abs (top i)).
  assert (g i y <= top i); [| cbv beta in T; lra].
  destruct (constraint_taylor i x 1 (diff y x) Hi Hx) as (z & E & Hz & _);
    rewrite move_diff in *; [easy |].
  assert (dot n (grad (g i) x) (diff y x) <= Sum n (fun j => Rabs (grad (g i) x j) * (2 * M)));
    [| unfold top; lra].
  apply Sum_le. intros j Hj. pose proof (HM x j Hx Hj). pose proof (HM y j Hy Hj).
  unfold diff, Rabs. destruct Rcase_abs; nra.
Qed.
