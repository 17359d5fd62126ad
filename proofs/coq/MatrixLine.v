(** * On a line, a matrix inequality of order k is k linear constraints

    [line] is the problem in one variable that results. It is in the paper's setting, and has the same G. *)

From IriImai Require Export MatrixStatements Barrier.

Lemma D_factors k (mu : nat -> R) : let p t := Prod k (fun j => 1 + t * mu j) in
  p 0 = 1 /\ exists p1, (forall t, D p t (p1 t)) /\ p1 0 = Sum k mu /\
                        D p1 0 (Sum k mu ^ 2 - Sum k (fun j => mu j ^ 2)).
Proof.
  induction k as [| k (Z & p1 & D1 & Z1 & D2)]; cbn [Prod Sum].
  - split; [easy |]. exists (fun _ => 0). repeat split; intros; differentiate; ring.
  - cbv beta in *. split; [rewrite Z; ring |].
    exists (fun t => p1 t * (1 + t * mu (S k)) + Prod k (fun j => 1 + t * mu j) * mu (S k)).
    repeat split; [intro t; differentiate | rewrite Z, Z1 | differentiate; rewrite Z1]; ring.
Qed.

(** The derivatives of a function that is such a product along d. *)
Lemma factor_derivatives n (f : func) k mu x d : smooth n f ->
  (forall t, f (move x t d) = f x * Prod k (fun j => 1 + t * mu j)) ->
  dot n (grad f x) d = f x * Sum k mu /\
  form n (hess f x) d = f x * (Sum k mu ^ 2 - Sum k (fun j => mu j ^ 2)).
Proof.
  intros S E. destruct (D_factors k mu) as (_ & p1 & D1 & Z1 & D2).
  assert (E1 : forall t, dot n (grad f (move x t d)) d = f x * p1 t).
  { intro t. apply (uniqueness_limite (fun s => f (move x s d)) t); [apply D_line, S |].
    eapply D_ext; [intro; symmetry; apply E |]. differentiate. ring. }
  split; [now rewrite <- Z1, <- E1, move_0 |].
  apply (uniqueness_limite (fun s => dot n (grad f (move x s d)) d) 0).
  - apply D_line_slope. rewrite move_0. apply S.
  - eapply D_ext; [intro; symmetry; apply E1 |]. differentiate. ring.
Qed.

(** f on the line through x along d. *)
Definition restricted n (f : func) x d : func :=
  {| value s := f (move x (s 1%nat) d); grad s _ := dot n (grad f (move x (s 1%nat) d)) d;
     hess s _ _ := form n (hess f (move x (s 1%nat) d)) d |}.

(** a (1 + s mu) *)
Definition factor (a mu : R) : func :=
  {| value s := a * (1 + s 1%nat * mu); grad _ _ := a * mu; hess _ _ _ := 0 |}.

Lemma form_1 (H : mat) e : form 1 H e = e 1%nat ^ 2 * H 1%nat 1%nat.
Proof. unfold form, dot. simpl. ring. Qed.

Lemma restricted_smooth n f x d : smooth n f -> smooth 1 (restricted n f x d).
Proof.
  intros S s. assert (L : forall (F : R -> R) a e, D F (s 1%nat) a ->
    D (fun t => F (s 1%nat + t * e)) 0 (0 + a * e)).
  { intros F a e H. rewrite Rplus_0_l. apply (D_comp (fun t => s 1%nat + t * e)); [differentiate; ring |].
    now rewrite Rmult_0_l, Rplus_0_r. }
  split; [| intros j _; split; [| easy]]; intro e.
  - apply (L (fun t => f (move x t d))), D_line, S.
  - apply (L (fun t => dot n (grad f (move x t d)) d)), D_line_slope, S.
Qed.

Lemma factor_smooth a mu : smooth 1 (factor a mu).
Proof.
  intro s. split; [| intros j _; split; [| easy]]; intro e; unfold dot, move;
    cbn [factor value grad hess Sum]; differentiate; ring.
Qed.

Lemma restricted_harmonic n Y c (f F : func) x d : harmonic n Y c f ->
  (forall s, hess F s 1%nat 1%nat = form n (hess f (move x (s 1%nat) d)) d) ->
  harmonic 1 (fun s => Y (move x (s 1%nat) d)) c F.
Proof.
  intros H E s s' e Hs Hs'. rewrite !form_1, !E. specialize (H _ _ d Hs Hs').
  generalize (pow2_ge_0 (e 1%nat)). generalize (e 1%nat ^ 2). intros. nra.
Qed.

Section Line.
Variables (P : problem) (k : nat) (psd : vec -> Prop) (x d : vec) (mu : nat -> R).
Hypotheses (HM : matrix_setting P k psd) (Hx : inner x).
Hypothesis Hmu : forall t,
  g 1 (move x t d) = g 1 x * Prod k (fun j => 1 + t * mu j) /\
  (psd (move x t d) <-> forall j, (1 <= j <= k)%nat -> 0 <= 1 + t * mu j).

Let Hk := matrix_order _ _ _ HM.

Definition line : problem :=
  {| n := 1; m := m; l := l; lam := lam; X s := X (move x (s 1%nat) d);
     g i := if le_dec 1 i then if le_dec i k then factor (g i x) (mu i) else restricted n (g i) x d
            else restricted n (g 0) x d |}.

Notation "'on_line' s" := (move x (s 1%nat) d) (at level 9).
Definition origin : vec := fun _ => 0.
Definition forward : vec := fun _ => 1.

Lemma line_factor i : (1 <= i <= k)%nat -> @g line i = factor (g i x) (mu i).
Proof. intros. cbn [g line]. destruct (le_dec 1 i), (le_dec i k); (easy || lia). Qed.

Lemma line_other i : (k < i)%nat -> @g line i = restricted n (g i) x d.
Proof. intros. cbn [g line]. destruct (le_dec 1 i), (le_dec i k); (easy || lia). Qed.

Lemma line_feasible s : @feasible line s <-> psd (on_line s) /\ feasible (on_line s).
Proof.
  assert (Pos : forall i, (1 <= i <= k)%nat -> 0 < g i x) by (intros; apply Hx; lia). split.
  - intros F. assert (S : psd (on_line s)).
    { apply Hmu. intros j Hj. specialize (F j ltac:(simpl; lia)). rewrite line_factor in F by easy.
      specialize (Pos j Hj). simpl in F. nra. }
    split; [easy |]. intros i Hi.
    destruct (le_dec i k); [| specialize (F i Hi); now rewrite line_other in F by lia].
    destruct (Nat.eq_dec i 1) as [-> |]; [now apply HM | rewrite (matrix_places _ _ _ HM) by lia; lra].
  - intros [S F] i Hi. destruct (le_dec i k); [| rewrite line_other by lia; now apply F].
    rewrite line_factor by lia. apply Rmult_le_pos; [left; apply Pos | apply Hmu]; (easy || lia).
Qed.

Lemma line_interior s : @strictly_feasible line s -> psd (on_line s) /\ strictly_feasible (on_line s).
Proof.
  intros F. split; [apply line_feasible; intros i Hi; left; now apply F |]. intros i Hi.
  destruct (le_dec i k); [| specialize (F i Hi); now rewrite line_other in F by lia].
  destruct (Nat.eq_dec i 1) as [-> |]; [| rewrite (matrix_places _ _ _ HM) by lia; lra].
  rewrite (proj1 (Hmu _)). apply Rmult_lt_0_compat; [now apply Hx | apply Prod_pos]. intros j Hj.
  specialize (F j ltac:(simpl; lia)). rewrite line_factor in F by easy.
  pose proof (proj1 Hx j ltac:(lia)). simpl in F. nra.
Qed.

Lemma line_setting : setting line.
Proof.
  split; try apply HM; [simpl; lia | | | | |].
  - intros i Hi. cbn [g line]. destruct (le_dec 1 i), (le_dec i k);
      try apply factor_smooth; apply restricted_smooth, HM; (easy || lia).
  - intros s s' a Hs Hs' Ha. cbn [X line] in *.
    replace (move x _ d) with (move (on_line s) a (diff (on_line s') (on_line s))) by entrywise. now apply HM.
  - intros s [S F]%line_feasible. now apply HM.
  - apply (restricted_harmonic n X lam (g 0)); [apply HM | easy].
  - intros i Hi. destruct (le_dec i k) as [Factor | Other].
    + rewrite line_factor by lia. intros s s' e _ _. rewrite !form_1. simpl. lra.
    + rewrite line_other by lia.
      apply (restricted_harmonic n X lam (neg (g i))); [apply HM; simpl in Hi; lia |].
      intro s. cbn [neg hess restricted]. now rewrite form_opp.
Qed.

Lemma line_G s : @G line s = G (on_line s).
Proof.
  unfold G. f_equal. apply (Prod_tail k); [apply Hk | | intros; now rewrite line_other].
  rewrite (Prod_tail 0 k _ (fun i => g i x * (1 + s 1%nat * mu i))), Prod_mult;
    [| lia | easy | intros; now rewrite line_factor].
  rewrite !(Prod_head k (fun i => g i _)) by (easy || (intros; now apply HM)). now rewrite (proj1 (Hmu _)).
Qed.

Lemma line_origin : @inner line origin.
Proof.
  split; [intros i Hi; destruct (le_dec i k); [rewrite line_factor by lia | rewrite line_other by lia] |];
    simpl; unfold origin; rewrite ?move_0, ?Rmult_0_l, ?Rplus_0_r, ?Rmult_1_r; now apply Hx.
Qed.

(** ** The line has the slope and the curvature of the whole problem *)

Lemma line_scaled i : @g line i = restricted n (g i) x d ->
  @a1 line i origin forward = a1 i x d /\ @a2 line i origin forward = a2 i x d.
Proof.
  intros E. unfold a1, a2. rewrite E. change (@n line) with 1%nat. rewrite form_1. unfold dot at 1.
  cbn [restricted value grad hess Sum]. unfold origin, forward. rewrite move_0. split; lra.
Qed.

Lemma line_factor_scaled i :
  (1 <= i <= k)%nat -> @a1 line i origin forward = mu i /\ @a2 line i origin forward = 0.
Proof.
  intros Hi. pose proof (proj1 Hx i ltac:(lia)). unfold a1, a2, form, dot. rewrite line_factor by easy.
  unfold origin, forward. simpl. split; field; lra.
Qed.

Lemma determinant_scaled : a1 1 x d = Sum k mu /\ a2 1 x d = Sum k mu ^ 2 - Sum k (fun j => mu j ^ 2).
Proof.
  pose proof (proj1 Hx 1%nat ltac:(lia)). unfold a1, a2.
  destruct (factor_derivatives n (g 1) k mu x d) as [-> ->]; [apply HM; lia | apply Hmu | split; field; lra].
Qed.

Lemma place_scaled i : (1 < i <= k)%nat -> a1 i x d = 0 /\ a2 i x d = 0.
Proof.
  intros Hi. unfold a1, a2.
  destruct (factor_derivatives n (g i) 0 mu x d) as [-> ->]; [apply HM; lia | | simpl; lra].
  intro. rewrite !(matrix_places _ _ _ HM) by easy. simpl. ring.
Qed.

Lemma line_slope : @slope line origin forward = slope x d.
Proof.
  rewrite !slope_expand, (proj1 (line_scaled 0 eq_refl)). f_equal.
  apply (Sum_tail k); [apply Hk | | intros; now apply line_scaled, line_other].
  rewrite (Sum_ext k _ mu), (Sum_head k (fun i => a1 i x d));
    [symmetry; apply determinant_scaled | easy | apply place_scaled | apply line_factor_scaled].
Qed.

Lemma line_curvature : @curvature line origin forward = curvature x d.
Proof.
  rewrite !curvature_expand, !hess_logG_expand, line_slope by (easy || apply line_origin). unfold c.
  destruct (line_scaled 0 eq_refl) as [-> ->]. change (@m line) with m. change (@l line) with l.
  enough (E : Sum m (fun i => @a1 line i origin forward ^ 2 - @a2 line i origin forward)
              = Sum m (fun i => a1 i x d ^ 2 - a2 i x d)) by (rewrite !Sum_minus in E; lra).
  apply (Sum_tail k); [apply Hk | | intros i Hi;
    now destruct (line_scaled i (line_other i (proj1 Hi))) as [-> ->]].
  rewrite (Sum_ext k _ (fun j => mu j ^ 2)), (Sum_head k (fun i => a1 i x d ^ 2 - _)); try easy.
  - destruct determinant_scaled as [-> ->]. ring.
  - intros i [-> ->]%place_scaled. ring.
  - intros i [-> ->]%line_factor_scaled. ring.
Qed.

(** So its Newton step is tau, if tau d is the Newton step among the multiples of d. *)
Lemma line_newton tau : tau * curvature x d = - slope x d ->
  @newton line origin (fun _ => tau) /\ @h line origin (fun _ => tau) = - tau * slope x d.
Proof.
  rewrite <- line_curvature, <- line_slope. pose proof (G_pos _ line_origin) as Pos.
  unfold curvature, slope, h, newton, grad_G. change (@n line) with 1%nat. rewrite form_1.
  unfold dot, forward.
  cbn [Sum]. intros E. split; [split; [apply line_origin |] | ring]. intros j Hj. replace j with 1%nat by lia.
  apply (Rmult_eq_compat_l (@G line origin)) in E. field_simplify in E; lra.
Qed.

End Line.
