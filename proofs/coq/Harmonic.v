(** * Functions that meet Definition 2.1: Lemma 2.1, and one that is not quadratic *)

From IriImai Require Export Calculus Constants.

Definition everywhere (x : vec) := True.

(** x' Q x / 2 + b' x + b0. It is linear when Q is 0. *)
Definition quadratic k (Q : mat) (b : vec) (b0 : R) : func :=
  {| value x := form k Q x / 2 + dot k b x + b0; grad x j := dot k (Q j) x + b j; hess _ := Q |}.

Lemma quadratic_smooth k Q b b0 : symmetric k Q -> smooth k (quadratic k Q b b0).
Proof.
  intros S x. split; [| intros j Hj; split; [| intros; now apply S]];
    intro d; cbn [quadratic value grad hess].
  - eapply D_ext; [intro s; rewrite (form_move k Q x s d S), (dot_move k b x s d); reflexivity |].
    differentiate; [lra |]. rewrite dot_plus, (bilinear_comm k Q x d S). unfold bilinear.
    simpl. field.
  - eapply D_ext; [intro s; rewrite (dot_move k (Q j) x s d); reflexivity |]. differentiate. ring.
Qed.

Lemma constant_hessian_harmonic k Y (f : func) :
  (forall x y, hess f x = hess f y) -> (forall x d, 0 <= form k (hess f x) d) -> harmonic k Y 1 f.
Proof. intros E H x y d _ _. rewrite (E y x). specialize (H x d). lra. Qed.

(** Two numbers between lo * s and hi * s are within a factor hi / lo of each other. *)
Lemma pinched lo hi s a b : 0 < lo <= hi -> 0 <= s -> lo * s <= a <= hi * s -> lo * s <= b <= hi * s ->
  0 <= a /\ / (hi / lo) * b <= a <= hi / lo * b.
Proof.
  intros Hlo Hs Ha Hb. repeat split; [nra | |].
  - replace (/ (hi / lo) * b) with (lo * b / hi) by (field; lra). apply div_le; nra.
  - replace (hi / lo * b) with (hi * b / lo) by (field; lra). apply le_div; nra.
Qed.

Theorem lemma_2_1 : forall k,
  (forall b b0, let f := quadratic k (fun _ _ => 0) b b0 in
     smooth k f /\ harmonic k everywhere 1 f) /\
  (forall Q b b0, symmetric k Q -> (forall d, 0 <= form k Q d) -> let f := quadratic k Q b b0 in
     smooth k f /\ harmonic k everywhere 1 f) /\
  (forall (Y : vec -> Prop) f lo hi, 0 < lo <= hi ->
     (forall x d, Y x -> lo * dot k d d <= form k (hess f x) d <= hi * dot k d d) ->
     harmonic k Y (hi / lo) f).
Proof.
  intro k. split; [| split].
  - intros b b0. split; [now apply quadratic_smooth | apply constant_hessian_harmonic; [easy |]].
    intros. simpl. rewrite form_zero. lra.
  - intros Q b b0 S H. split; [now apply quadratic_smooth | now apply constant_hessian_harmonic].
  - intros Y f lo hi Hlo H x y d Hx Hy. pose proof (dot_self_nonneg k d).
    apply (pinched lo hi (dot k d d)); auto.
Qed.

(** So asking for lam >= 1 loses nothing: a harmonic constant may always be raised. *)
Theorem harmonic_constant_may_grow : forall k Y f lam lam',
  0 < lam <= lam' -> harmonic k Y lam f -> harmonic k Y lam' f.
Proof.
  intros k Y f a b Hab H x y d Hx Hy. pose proof (H x y d Hx Hy). pose proof (H y x d Hy Hx).
  assert (/ b <= / a) by now apply Rinv_le_contravar. nra.
Qed.

(** x^2 + cos x, whose second derivative ranges over [1, 3]. *)
Definition wavy : func :=
  {| value x := x 1%nat ^ 2 + cos (x 1%nat);
     grad x _ := 2 * x 1%nat - sin (x 1%nat);
     hess x _ _ := 2 - cos (x 1%nat) |}.

(** Its least harmonic constant is 3. That of a convex quadratic is at most 1. *)
Theorem non_quadratic_example :
  smooth 1 wavy /\ harmonic 1 everywhere 3 wavy /\
  forall lam, harmonic 1 everywhere lam wavy -> 3 <= lam.
Proof.
  split; [| split].
  - intro x. split; [| intros j _; split; [| easy]]; intro d;
      unfold dot, move; cbn [wavy value grad hess Sum]; differentiate;
      rewrite !Rmult_0_l, ?Rplus_0_r; simpl; ring.
  - replace 3 with (3 / 1) by lra. apply lemma_2_1; [lra |]. intros x d _.
    unfold form, dot. simpl. pose proof (COS_bound (x 1%nat)).
    assert (0 <= d 1%nat * d 1%nat) by nra. nra.
  - intros c H. specialize (H (fun _ => PI) (fun _ => 0) (fun _ => 1) I I).
    unfold form, dot in H. simpl in H. rewrite cos_PI, cos_0 in H. lra.
Qed.
