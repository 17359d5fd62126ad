(** * Calculus in one variable, and along a line of R^n

    [D f t a] says that f has the derivative a at t. *)

From IriImai Require Export Sums.

Notation D := derivable_pt_lim.

Lemma D_eq f t a b : D f t a -> a = b -> D f t b.
Proof. now intros H <-. Qed.

Lemma D_ext f f' t a : (forall s, f s = f' s) -> D f t a -> D f' t a.
Proof. intros H. now rewrite (functional_extensionality _ _ H). Qed.

Lemma D_const c t : D (fun _ => c) t 0.
Proof. apply derivable_pt_lim_const. Qed.

Lemma D_id t : D (fun s => s) t 1.
Proof. apply derivable_pt_lim_id. Qed.

Lemma D_plus f k t a b : D f t a -> D k t b -> D (fun s => f s + k s) t (a + b).
Proof. apply derivable_pt_lim_plus. Qed.

Lemma D_minus f k t a b : D f t a -> D k t b -> D (fun s => f s - k s) t (a - b).
Proof. apply derivable_pt_lim_minus. Qed.

Lemma D_opp f t a : D f t a -> D (fun s => - f s) t (- a).
Proof. apply derivable_pt_lim_opp. Qed.

Lemma D_mult f k t a b : D f t a -> D k t b -> D (fun s => f s * k s) t (a * k t + f t * b).
Proof. apply derivable_pt_lim_mult. Qed.

Lemma D_div f k t a b :
  D f t a -> D k t b -> k t <> 0 -> D (fun s => f s / k s) t ((a * k t - b * f t) / (k t * k t)).
Proof. apply derivable_pt_lim_div. Qed.

Lemma D_comp f k t a b : D f t a -> D k (f t) b -> D (fun s => k (f s)) t (b * a).
Proof. apply derivable_pt_lim_comp. Qed.

Lemma D_pow f p t a : D f t a -> D (fun s => f s ^ p) t (p * f t ^ pred p * a).
Proof. intros H. apply (D_comp f (fun y => y ^ p)); [easy | apply derivable_pt_lim_pow]. Qed.

Lemma D_ln f t a : D f t a -> 0 < f t -> D (fun s => ln (f s)) t (/ f t * a).
Proof. intros. apply D_comp; [easy | now apply derivable_pt_lim_ln]. Qed.

Lemma D_sin f t a : D f t a -> D (fun s => sin (f s)) t (cos (f t) * a).
Proof. intros. apply D_comp; [easy | apply derivable_pt_lim_sin]. Qed.

Lemma D_cos f t a : D f t a -> D (fun s => cos (f s)) t (- sin (f t) * a).
Proof. intros. apply D_comp; [easy | apply derivable_pt_lim_cos]. Qed.

(** Applies the rules above, as far as they go, to a goal [D f t ?a]. *)
Ltac rules :=
  lazymatch goal with
  | |- D (fun _ => ?c) _ _ => apply D_const
  | |- D (fun s => s) _ _ => apply D_id
  | |- D (fun s => @?f s + @?k s) _ _ => apply (D_plus f k); rules
  | |- D (fun s => @?f s - @?k s) _ _ => apply (D_minus f k); rules
  | |- D (fun s => @?f s * @?k s) _ _ => apply (D_mult f k); rules
  | |- D (fun s => @?f s / @?k s) _ _ => apply (D_div f k); [rules | rules |]
  | |- D (fun s => - @?f s) _ _ => apply (D_opp f); rules
  | |- D (fun s => @?f s ^ ?p) _ _ => apply (D_pow f p); rules
  | |- D (fun s => ln (@?f s)) _ _ => apply (D_ln f); [rules |]
  | |- D (fun s => sin (@?f s)) _ _ => apply (D_sin f); rules
  | |- D (fun s => cos (@?f s)) _ _ => apply (D_cos f); rules
  | |- _ => try solve [eauto 3]
  end.
Ltac differentiate := eapply D_eq; [rules |]; cbv beta.

Lemma D_Sum k (f : nat -> R -> R) a t : (forall i, (1 <= i <= k)%nat -> D (f i) t (a i)) ->
  D (fun s => Sum k (fun i => f i s)) t (Sum k a).
Proof.
  induction k; intros H; simpl; [apply D_const |].
  apply D_plus; [apply IHk; intros |]; apply H; lia.
Qed.

Lemma D_Prod k (f : nat -> R -> R) a t :
  (forall i, (1 <= i <= k)%nat -> D (f i) t (f i t * a i)) ->
  D (fun s => Prod k (fun i => f i s)) t (Prod k (fun i => f i t) * Sum k a).
Proof.
  induction k; intros H; simpl; [differentiate; ring |].
  eapply D_eq; [apply D_mult; [apply IHk; intros |]; apply H; lia | simpl; ring].
Qed.

Lemma D_continuous f t a : D f t a -> continuity_pt f t.
Proof. intros H. apply derivable_continuous_pt. now exists a. Qed.

Lemma continuous_Prod k (f : nat -> R -> R) t :
  (forall i, (1 <= i <= k)%nat -> continuity_pt (f i) t) ->
  continuity_pt (fun s => Prod k (fun i => f i s)) t.
Proof.
  induction k; intros H; simpl; [now apply continuity_pt_const |].
  apply continuity_pt_mult; [apply IHk; intros |]; apply H; lia.
Qed.

(** Taylor's theorem on [0, 1], with Lagrange's remainder. *)
Lemma taylor_unit f f1 f2 :
  (forall s, 0 <= s <= 1 -> D f s (f1 s)) -> (forall s, 0 <= s <= 1 -> D f1 s (f2 s)) ->
  exists mu, 0 < mu < 1 /\ f 1 = f 0 + f1 0 + f2 mu / 2.
Proof.
  intros H1 H2. set (K := f 1 - f 0 - f1 0).
  destruct (MVT_cor2 (fun s => f s + (1 - s) * f1 s + K * (1 - s) ^ 2)
                     (fun s => (1 - s) * (f2 s - 2 * K)) 0 1) as (mu & E & Hmu); [lra | |].
  - intros s Hs. specialize (H1 s Hs). specialize (H2 s Hs). differentiate. simpl. ring.
  - exists mu. split; [easy |]. unfold K in *. nra.
Qed.

Lemma ln_le_mono a b : 0 < a -> a <= b -> ln a <= ln b.
Proof. intros Ha [H | ->]; [left; now apply ln_increasing | lra]. Qed.

Lemma exp_le_mono a b : a <= b -> exp a <= exp b.
Proof. intros [H | ->]; [left; now apply exp_increasing | lra]. Qed.

Lemma ln_upper z : 0 < 1 + z -> ln (1 + z) <= z.
Proof. intros H. rewrite <- (ln_exp z) at 2. apply ln_le_mono; [easy | apply exp_ineq1_le]. Qed.

Lemma ln_lower z : - (1 / 2) <= z -> z - z ^ 2 <= ln (1 + z).
Proof.
  intros Hz.
  destruct (MVT_cor2 (fun s => ln (1 + s * z) - s * z + (s * z) ^ 2)
                     (fun s => s * z ^ 2 * (1 + 2 * s * z) / (1 + s * z)) 0 1)
    as (s & E & Hs); [lra | |].
  - intros s Hs. differentiate; [nra | simpl; field; nra].
  - rewrite Rmult_0_l, Rplus_0_r, ln_1, Rmult_1_l in E.
    assert (0 <= s * z ^ 2 * (1 + 2 * s * z) / (1 + s * z)); [| lra].
    apply Rmult_le_pos; [apply Rmult_le_pos | left; apply Rinv_0_lt_compat]; nra.
Qed.

(** The least of finitely many continuous functions, as far as its sign goes. *)
Lemma least_continuous k (f : nat -> R -> R) :
  (forall i, (1 <= i <= k)%nat -> continuity (f i)) ->
  exists p, continuity p /\ forall t,
    (0 < p t <-> forall i, (1 <= i <= k)%nat -> 0 < f i t) /\
    (0 <= p t -> forall i, (1 <= i <= k)%nat -> 0 <= f i t).
Proof.
  induction k; intros C.
  - exists (fun _ => 1). split; [reg |]. repeat split; intros; (lia || lra).
  - destruct IHk as (p & Cp & Hp); [intros; apply C; lia |].
    pose proof (C (S k) ltac:(lia)) as Cf.
    exists (fun t => p t + f (S k) t - Rabs (p t - f (S k) t)). split.
    + apply continuity_minus; [now apply continuity_plus |].
      apply (continuity_comp _ Rabs); [now apply continuity_minus | apply Rcontinuity_abs].
    + intro t. destruct (Hp t) as [[H1 H2] H3]. repeat split.
      * intros H i Hi. destruct (Nat.eq_dec i (S k)) as [-> |]; [| apply H1; [| lia]];
          split_Rabs; lra.
      * intros H. assert (0 < p t) by (apply H2; intros; apply H; lia).
        specialize (H (S k) ltac:(lia)). split_Rabs; lra.
      * intros H i Hi. destruct (Nat.eq_dec i (S k)) as [-> |]; [| apply H3; [| lia]];
          split_Rabs; lra.
Qed.

(** ** Along a line *)

Lemma D_line k f x t d p :
  is_gradient k f (move x t d) p -> D (fun s => f (move x s d)) t (dot k p d).
Proof.
  intros H. apply (D_ext (fun s => f (move (move x t d) (s - t) d))).
  { intro. f_equal. entrywise. }
  rewrite <- (Rmult_1_r (dot k p d)).
  apply (D_comp (fun s => s - t) (fun s => f (move (move x t d) s d))).
  - differentiate. ring.
  - replace (t - t) with 0 by ring. apply H.
Qed.

Lemma D_line_mixed k Df x t d e H :
  is_hessian k Df (move x t d) H -> D (fun s => dot k (Df (move x s d)) e) t (bilinear k H e d).
Proof.
  intros HH. apply (D_Sum k (fun j s => Df (move x s d) j * e j)). intros j Hj.
  pose proof (D_line _ _ _ _ _ _ (proj1 (HH j Hj))) as Dj. cbv beta in Dj. differentiate. ring.
Qed.

Lemma D_line_slope k Df x t d H :
  is_hessian k Df (move x t d) H -> D (fun s => dot k (Df (move x s d)) d) t (form k H d).
Proof. rewrite form_bilinear. apply D_line_mixed. Qed.

Lemma taylor_line k f Df D2f x t d :
  (forall s, 0 <= s <= 1 -> let y := move x (s * t) d in
     is_gradient k f y (Df y) /\ is_hessian k Df y (D2f y)) ->
  exists mu, 0 < mu < 1 /\
    f (move x t d) = f x + t * dot k (Df x) d + t ^ 2 / 2 * form k (D2f (move x (mu * t) d)) d.
Proof.
  intros H. assert (L : forall s, D (fun s => s * t) s t) by (intro; differentiate; ring).
  destruct (taylor_unit (fun s => f (move x (s * t) d))
              (fun s => dot k (Df (move x (s * t) d)) d * t)
              (fun s => form k (D2f (move x (s * t) d)) d * t * t)) as (mu & Hmu & E).
  - intros s Hs. apply (D_comp (fun s => s * t) (fun s => f (move x s d))); [easy |].
    now apply D_line, H.
  - intros s Hs. differentiate.
    + apply (D_comp (fun s => s * t) (fun s => dot k (Df (move x s d)) d)); [apply L |].
      now apply D_line_slope, H.
    + ring.
  - exists mu. split; [easy |]. rewrite Rmult_0_l, Rmult_1_l, move_0 in E. lra.
Qed.

Lemma smooth_continuous k f x d : smooth k f -> continuity (fun t => f (move x t d)).
Proof. intros S t. eapply D_continuous, D_line, S. Qed.

Lemma smooth_neg k f : smooth k f -> smooth k (neg f).
Proof.
  intros S x. destruct (S x) as [H1 H2]. split; [| intros j Hj; split]; simpl.
  - intro d. rewrite dot_opp. apply D_opp, H1.
  - intro d. rewrite dot_opp. now apply D_opp, H2.
  - intros. f_equal. now apply H2.
Qed.

Lemma convex_segment Y x t d s :
  convex_set Y -> Y x -> Y (move x t d) -> 0 <= s <= 1 -> Y (move x (s * t) d).
Proof.
  intros C Hx Hy Hs.
  replace (move x (s * t) d) with (move x s (diff (move x t d) x)) by entrywise. now apply C.
Qed.

Lemma harmonic_slope k Y c f x t d :
  smooth k f -> convex_set Y -> harmonic k Y c f -> Y x -> Y (move x t d) ->
  exists z, dot k (grad f (move x t d)) d = dot k (grad f x) d + t * z /\
            0 <= z <= c * form k (hess f x) d.
Proof.
  intros S C H Hx Hy.
  destruct (MVT_cor2 (fun s => dot k (grad f (move x (s * t) d)) d)
                     (fun s => form k (hess f (move x (s * t) d)) d * t) 0 1) as (mu & E & Hmu).
  - lra.
  - intros s _. apply (D_comp (fun s => s * t) (fun s => dot k (grad f (move x s d)) d)).
    + differentiate. ring.
    + apply D_line_slope, S.
  - rewrite Rmult_0_l, Rmult_1_l, move_0 in E.
    assert (Hz : Y (move x (mu * t) d)) by (apply convex_segment; auto; lra).
    exists (form k (hess f (move x (mu * t) d)) d). pose proof (H _ _ d Hz Hx). lra.
Qed.

(** The two-sided Taylor bound of a harmonically convex function. *)
Lemma harmonic_taylor k Y c f x t d :
  smooth k f -> convex_set Y -> harmonic k Y c f -> Y x -> Y (move x t d) ->
  exists z, f (move x t d) = f x + t * dot k (grad f x) d + t ^ 2 / 2 * z /\
            0 <= z /\ form k (hess f x) d <= c * z /\ z <= c * form k (hess f x) d.
Proof.
  intros S C H Hx Hy.
  destruct (taylor_line k f (grad f) (hess f) x t d) as (mu & Hmu & E); [intros; apply S |].
  eexists. split; [exact E |].
  assert (Hz : Y (move x (mu * t) d)) by (apply convex_segment; auto; lra).
  pose proof (H _ _ d Hx Hz). pose proof (H _ _ d Hz Hx). tauto.
Qed.
