(** * Problems in the plane whose Hessians steer the Newton direction

    Whether a line search stops at y depends on the values and gradients at y alone. So a path can be
    chosen first, and the Hessians then so that each Newton direction points at the next point. *)

From IriImai Require Export WorstCaseStatements Curves Parabola.

Section Steered.
Context {P : problem} {HP : setting P}.
Hypothesis H21 : assumption_2_1 P.

(** If the Hessian of logG takes y - x to a multiple of the gradient, the Newton direction is along y - x. *)
Lemma steered_step x y a : let d := diff y x in inner x -> inner y -> slope x d < 0 -> slope y d = 0 ->
  (forall j, (1 <= j <= n)%nat -> dot n (hess_logG x j) d = a * grad_logG x j) -> exact_step x y.
Proof.
  intros d Hx Hy Down Flat E. pose proof (curvature_pos x d Hx (Rlt_not_eq _ _ Down)) as Q.
  rewrite curvature_expand, form_bilinear in Q by easy. unfold bilinear in Q.
  rewrite (dot_ext _ _ _ _ E), dot_scal in Q. fold (slope x d) in Q.
  assert (T : 0 < - (a + slope x d)) by (clear - Q Down; nra).
  set (t := - (a + slope x d)) in *. set (xi j := d j / t).
  assert (S : forall p, dot n p xi = dot n p d / t) by (intro; rewrite !(dot_comm n p); apply dot_div).
  assert (Y : move x t xi = y) by (unfold xi, d; entrywise; field; lra).
  rewrite <- Y. apply (stationary_is_exact _ _ _ H21); rewrite ?Y; try (easy || lra).
  - apply newton_scaled; [easy |]. intros j Hj. unfold slope. rewrite !S, E by easy.
    fold (slope x d). unfold t in *. field. lra.
  - unfold slope in *. rewrite S, Flat. lra.
Qed.

Lemma steered_in_plane x y : let d := diff y x in n = 2%nat -> inner x -> inner y ->
  slope x d < 0 -> slope y d = 0 ->
  dot 2 (hess_logG x 1%nat) d * grad_logG x 2%nat = dot 2 (hess_logG x 2%nat) d * grad_logG x 1%nat ->
  exact_step x y.
Proof.
  intros d N Hx Hy Down Flat E.
  apply (steered_step x y ((dot 2 (hess_logG x 1%nat) d * d 1%nat + dot 2 (hess_logG x 2%nat) d * d 2%nat)
                           / slope x d)); try easy.
  fold d. rewrite N. intros j Hj. apply (Rmult_eq_reg_r (slope x d)); [| lra].
  replace (_ / slope x d * _ * _) with ((dot 2 (hess_logG x 1%nat) d * d 1%nat
    + dot 2 (hess_logG x 2%nat) d * d 2%nat) * grad_logG x j) by (field; lra).
  replace (slope x d) with (grad_logG x 1%nat * d 1%nat + grad_logG x 2%nat * d 2%nat)
    by (unfold slope, dot; rewrite N; cbn [Sum]; ring).
  pose proof (Rmult_eq_compat_l (d 1%nat) _ _ E). pose proof (Rmult_eq_compat_l (d 2%nat) _ _ E).
  destruct (one_or_two j Hj) as [-> | ->]; lra.
Qed.

End Steered.

(** c0 + p x + a f(x) + b k(y) *)
Definition separable (c0 p a b : R) (f k : curve) : func :=
  {| value x := c0 + p * x 1%nat + a * f (x 1%nat) + b * k (x 2%nat);
     grad x := point (p + a * rise f (x 1%nat)) (b * rise k (x 2%nat));
     hess x j := match j with 1%nat => point (a * bend f (x 1%nat)) 0
                            | _ => point 0 (b * bend k (x 2%nat)) end |}.

Lemma continuous_in_entry (f : R -> R) j : (1 <= j <= 2)%nat -> (forall u, continuity_pt f u) ->
  continuous_in 2 (fun x => f (x j)).
Proof.
  intros Hj C z e He. destruct (C (z j) e He) as (d & Hd & B). exists d. split; [easy |]. intros x Near.
  destruct (Req_dec (z j) (x j)) as [-> |]; [now rewrite Rminus_eq_0, Rabs_R0 |].
  apply B. repeat split; [easy | now apply Near].
Qed.

Section Separable.
Variables (lam' c0 p a b : R) (f k : curve).
Hypotheses (Hlam : 1 <= lam') (Hf : bowl lam' f) (Hk : bowl lam' k).

Lemma separable_smooth : smooth 2 (separable c0 p a b f k).
Proof.
  assert (L : forall f f1, (forall u, D f u (f1 u)) -> forall a d, D (fun t => f (a + t * d)) 0 (f1 a * d)).
  { intros f0 f1 Df u d. apply (D_comp (fun t => u + t * d)); [differentiate; ring |].
    now rewrite Rmult_0_l, Rplus_0_r. }
  destruct Hf as [F _], Hk as [K _].
  pose proof (L _ _ (fun u => proj1 (F u))). pose proof (L _ _ (fun u => proj1 (proj2 (F u)))).
  pose proof (L _ _ (fun u => proj1 (K u))). pose proof (L _ _ (fun u => proj1 (proj2 (K u)))).
  clear L. intro x.
  split; [| intros j [-> | ->]%one_or_two; (split; [| now intros i [-> | ->]%one_or_two])];
    intro d; unfold dot, move; cbn [separable point value grad hess Sum]; differentiate; simpl; ring.
Qed.

Lemma separable_continuous i j : continuous_in 2 (fun x => hess (separable c0 p a b f k) x i j).
Proof.
  assert (C : forall s h, bowl lam' h -> forall u, continuity_pt (fun u => s * bend h u) u).
  { intros s h [H _] u. apply continuity_pt_mult; [reg | apply H]. }
  assert (Z : continuous_in 2 (fun _ => 0)) by (apply (continuous_in_entry (fun _ => 0) 1);
    [lia | intro; reg]).
  pose proof (continuous_in_entry _ 1 ltac:(lia) (C a f Hf)).
  pose proof (continuous_in_entry _ 2 ltac:(lia) (C b k Hk)). now destruct i as [| [| i]], j as [| [| j]].
Qed.

Lemma diagonal_harmonic (F : func) : 0 <= a -> 0 <= b ->
  (forall x d, form 2 (hess F x) d
    = a * d 1%nat ^ 2 * bend f (x 1%nat) + b * d 2%nat ^ 2 * bend k (x 2%nat)) ->
  harmonic 2 everywhere lam' F.
Proof.
  intros Ha Hb E. destruct Hf as (_ & Bf & _), Hk as (_ & Bk & _).
  assert (B : forall x y d, 0 <= form 2 (hess F x) d <= lam' * form 2 (hess F y) d).
  { intros x y d. rewrite !E. specialize (Bf (x 1%nat) (y 1%nat)). specialize (Bk (x 2%nat) (y 2%nat)).
    generalize (Rmult_le_pos _ _ Ha (pow2_ge_0 (d 1%nat))) (Rmult_le_pos _ _ Hb (pow2_ge_0 (d 2%nat))).
    generalize (a * d 1%nat ^ 2) (b * d 2%nat ^ 2). clear - Bf Bk. intros. nra. }
  intros x y d _ _. destruct (B x y d), (B y x d). repeat split; try easy.
  rewrite Rmult_comm. apply div_le; lra.
Qed.

(** Where a f(x) + b k(y) is bounded, so is the point. *)
Lemma separable_bounded M : 0 < a -> 0 < b ->
  exists R, forall x, p * x 1%nat + a * f (x 1%nat) + b * k (x 2%nat) <= M -> sqrt (dot 2 x x) <= R.
Proof.
  intros Ha Hb. destruct Hf as (_ & _ & _ & s & Hs & Bf), Hk as (_ & _ & _ & t & Ht & Bk).
  set (e := Rmin (a * s / 2) (b * t)).
  assert (E : 0 < e /\ e <= a * s / 2 /\ e <= b * t) by (unfold e, Rmin; destruct Rle_dec; nra).
  clearbody e. exists (sqrt ((M + p ^ 2 / (4 * e)) / e)). intros x H. apply sqrt_le_1_alt, le_div; [easy |].
  pose proof (div_nonneg _ (4 * e) (pow2_ge_0 (2 * e * x 1%nat + p)) ltac:(lra)) as Q.
  replace (_ / (4 * e)) with (e * x 1%nat ^ 2 + p * x 1%nat + p ^ 2 / (4 * e)) in Q by (field; lra).
  pose proof (pow2_ge_0 (x 1%nat)). pose proof (pow2_ge_0 (x 2%nat)).
  assert (2 * e * x 1%nat ^ 2 <= a * f (x 1%nat)) by (specialize (Bf (x 1%nat)); clear Q H; nra).
  assert (e * x 2%nat ^ 2 <= b * k (x 2%nat)) by (specialize (Bk (x 2%nat)); clear Q H; nra).
  unfold dot. cbn [Sum]. lra.
Qed.

End Separable.

Lemma bowl_nonneg lam' f u : bowl lam' f -> 0 <= f u.
Proof. intros (_ & _ & _ & s & Hs & B). specialize (B u). pose proof (pow2_ge_0 u). nra. Qed.

(** Minimise p x + s (a f(x) + b k(y)) subject to c0 + p x - a f(x) - b k(y) >= 0, and to m - 1
    constraints 1 >= 0. *)
Section Planar.
Variables (m' l' : nat) (lam' c0 p s a b : R) (f k : curve).
Hypotheses (Hm : (1 <= m')%nat) (Hl : (1 < l')%nat) (Hlam : 1 <= lam') (Hf : bowl lam' f) (Hk : bowl lam' k).
Hypotheses (Hs : 0 <= s) (Ha : 0 < a) (Hb : 0 < b).

Local Instance planar : problem :=
  {| n := 2; m := m'; l := l'; lam := lam'; X := everywhere;
     g i := match i with
            | O => separable 0 p (s * a) (s * b) f k
            | 1%nat => separable c0 p (- a) (- b) f k
            | _ => separable 1 0 0 0 f k
            end |}.

Lemma planar_setting : setting planar.
Proof.
  split; cbn [planar n m l lam X g]; try easy.
  - intros [| [| i]] _; now apply (separable_smooth lam').
  - apply (diagonal_harmonic lam' (s * a) (s * b) f k); try (easy || nra). intros. unfold form, dot. simpl.
    ring.
  - intros [| [| i]] Hi;
      [lia | apply (diagonal_harmonic lam' a b f k) | apply (diagonal_harmonic lam' 0 0 f k)];
      try (easy || lra); intros; unfold form, dot; simpl; ring.
Qed.

Lemma planar_inner x : 0 < g 0 x -> 0 < g 1 x -> inner x.
Proof. intros. split; [intros [| [| i]] Hi; try lia |]; try easy. simpl. lra. Qed.

(** The optimum is at the origin, whether that is on the boundary (c0 = 0) or inside (p = 0). *)
Lemma planar_admissible : c0 = 0 \/ 0 <= c0 /\ p = 0 -> admissible planar.
Proof.
  intros H. split; [apply planar_setting | split; [| split]].
  - assert (f 0 = 0 /\ k 0 = 0) as [Zf Zk] by (split; [apply Hf | apply Hk]).
    assert (Z : g 0 (point 0 0) = 0) by (simpl; rewrite Zf, Zk; ring).
    exists (point 0 0). split; [split | easy]; [intros [| [| i]] Hi; try lia; simpl; rewrite Zf, Zk; lra |].
    intros y F. specialize (F 1%nat ltac:(simpl; lia)). rewrite Z. simpl in *.
    pose proof (bowl_nonneg _ f (y 1%nat) Hf). pose proof (bowl_nonneg _ k (y 2%nat) Hk).
    assert (0 <= a * f (y 1%nat) + b * k (y 2%nat)) by nra. destruct H as [| [_ ->]]; nra.
  - destruct (separable_bounded lam' (- p) a b f k Hf Hk c0 Ha Hb) as [R B]. exists R. intros x F.
    specialize (F 1%nat ltac:(simpl; lia)). apply B. simpl in F. lra.
  - intros [| [| i]] j j'; now apply (separable_continuous lam').
Qed.

Lemma planar_G x : G x = g 0 x ^ (m' + l') / g 1 x.
Proof. unfold G. rewrite Prod_head; [easy .. |]. intros [| [| i]] Hi; try lia. simpl. ring. Qed.

Lemma planar_below C : 1 <= C -> (forall x, g 1 x <= C) -> constraints_below C.
Proof. intros H B. split; [lra |]. intros [| [| i]] x Hi _; [lia | easy | simpl; lra]. Qed.

Lemma planar_gradient x j : grad_logG x j = (m' + l') * grad_log 0 x j - grad_log 1 x j.
Proof.
  unfold grad_logG. rewrite Sum_head; [easy .. |]. intros [| [| i]] Hi; try lia. unfold grad_log.
  destruct j as [| [| j]]; simpl; lra.
Qed.

Lemma planar_hessian x j j' : hess_logG x j j' = (m' + l') * hess_log 0 x j j' - hess_log 1 x j j'.
Proof.
  unfold hess_logG. rewrite Sum_head; [easy .. |]. intros [| [| i]] Hi; try lia. unfold hess_log, grad_log.
  destruct j as [| [| j]], j' as [| [| j']]; simpl; lra.
Qed.

End Planar.
