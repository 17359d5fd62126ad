(** * Lemma 2.2: harmonically convex on R^n means uniformly convex plus linear

    [times k A x] is A x. A partition of the variables is a mask [first]: [keep first x] is the
    paper's x', with zeros in the other places, and x - x' is its x''. *)

From IriImai Require Export Harmonic.

Definition times k (A : mat) (x : vec) : vec := fun i => dot k (A i) x.
Definition column (A : mat) j : vec := fun i => A i j.
Definition keep (first : nat -> bool) (x : vec) : vec := fun j => if first j then x j else 0.

Definition nonsingular k A :=
  forall y : vec, exists x, forall i, (1 <= i <= k)%nat -> times k A x i = y i.

Definition uniformly_convex_in k first (f : func) :=
  smooth k f /\ exists lo hi, 0 < lo <= hi /\ forall x d, let d' := keep first d in
    lo * dot k d' d' <= form k (hess f (keep first x)) d' <= hi * dot k d' d'.

(** ** Linear algebra *)

Lemma Sum_single k f i :
  (1 <= i <= k)%nat -> (forall j, (1 <= j <= k)%nat -> j <> i -> f j = 0) -> Sum k f = f i.
Proof.
  induction k; intros Hi H; [lia |]. simpl. destruct (Nat.eq_dec i (S k)) as [-> |].
  - rewrite Sum_zero; [ring | intros; apply H; lia].
  - rewrite IHk, (H (S k)); try lia; [ring | intros; apply H; lia].
Qed.

Lemma dot_combination k p (col : mat) (a e : vec) :
  dot k e (fun i => Sum p (fun j => col j i * a j)) = Sum p (fun j => dot k e (col j) * a j).
Proof.
  rewrite dot_comm, (dot_Sum k p (fun j i => col j i * a j)). apply Sum_ext. intros.
  rewrite Rmult_comm, (dot_comm k e), <- dot_scal. apply dot_ext. intros. ring.
Qed.

Lemma dot_times k A e x : dot k e (times k A x) = dot k (fun j => dot k e (column A j)) x.
Proof. apply (dot_combination k k (column A)). Qed.

Lemma times_move k A x t d : times k A (move x t d) = move (times k A x) t (times k A d).
Proof. apply functional_extensionality. intro. apply dot_move. Qed.

Lemma keep_move first x t d : keep first (move x t d) = move (keep first x) t (keep first d).
Proof. unfold keep. entrywise. destruct first; ring. Qed.

Lemma null_direction k H z e :
  symmetric k H -> (forall d, 0 <= form k H d) -> form k H z = 0 -> bilinear k H e z = 0.
Proof.
  intros S PSD Z. enough (bilinear k H e z ^ 2 <= 0 * form k H e) by nra.
  apply discriminant; [lra |]. intro s. specialize (PSD (move e (- s) z)).
  rewrite form_move, Z in PSD by easy. lra.
Qed.

Definition mask_matrix (first : nat -> bool) : mat :=
  fun i j => if Nat.eq_dec i j then if first i then 1 else 0 else 0.

Lemma mask_row k first (a : vec) i : (1 <= i <= k)%nat -> dot k (mask_matrix first i) a = keep first a i.
Proof.
  intros Hi. unfold dot, mask_matrix, keep.
  rewrite (Sum_single _ _ i Hi); intros; destruct Nat.eq_dec; try lia; [destruct (first i) |]; ring.
Qed.

Section GramSchmidt.
Variables (k : nat) (H : mat).
Hypotheses (Sym : symmetric k H) (PSD : forall d, 0 <= form k H d).

Let orthonormal p (col : mat) first := forall i j, (1 <= i <= p)%nat -> (1 <= j <= p)%nat ->
  bilinear k H (col j) (col i) = mask_matrix first i j.
Let spanning p (col : mat) := forall y : vec, (forall i, (p < i <= k)%nat -> y i = 0) ->
  exists x : vec, forall i, (1 <= i <= k)%nat -> Sum p (fun j => col j i * x j) = y i.

Lemma normalise z : exists s (b : bool), s <> 0 /\
  bilinear k H (fun i => s * z i) (fun i => s * z i) = if b then 1 else 0.
Proof.
  assert (E : forall s, bilinear k H (fun i => s * z i) (fun i => s * z i) = s ^ 2 * form k H z).
  { intro s. unfold bilinear at 1. rewrite dot_comm, dot_scal, dot_comm.
    fold (bilinear k H z (fun i => s * z i)). rewrite bilinear_comm by easy.
    unfold bilinear. rewrite dot_comm, dot_scal. unfold form. ring. }
  destruct (PSD z) as [Z | Z].
  - pose proof (sqrt_lt_R0 _ Z). exists (/ sqrt (form k H z)), true.
    rewrite E, pow_inv, pow2_sqrt by lra. split; [apply Rinv_neq_0_compat | field]; lra.
  - exists 1, false. rewrite E. lra.
Qed.

Lemma gram_schmidt p : exists col first, orthonormal p col first /\ spanning p col.
Proof.
  induction p as [| p (col & first & Orth & Span)].
  { exists H, (fun _ => true). split; [intros i; lia |]. intros y Hy. exists y. intros. now rewrite Hy. }
  set (e := set_entry (fun _ => 0) (S p) 1). set (a j := bilinear k H e (col j)).
  set (z i := e i - Sum p (fun j => col j i * a j)).
  destruct (normalise z) as (s & b & Hs & Hb).
  assert (Z : forall i, (1 <= i <= p)%nat -> bilinear k H (fun j => s * z j) (col i) = 0).
  { intros i Hi. unfold bilinear, z. rewrite dot_comm, dot_scal, dot_minus.
    rewrite !(dot_comm k _ (fun j => dot k (H j) _)).
    rewrite dot_combination, (Sum_ext p _ (fun j => mask_matrix first i j * a j))
      by (intros; now rewrite <- Orth).
    fold (bilinear k H e (col i)) (a i) (dot p (mask_matrix first i) a). rewrite mask_row by easy.
    specialize (Orth i i Hi Hi). unfold keep, mask_matrix in *. destruct Nat.eq_dec; [| easy].
    destruct (first i); [ring |]. unfold a. rewrite null_direction; auto; [ring |].
    now rewrite form_bilinear. }
  exists (fun j => if Nat.eq_dec j (S p) then fun i => s * z i else col j),
         (fun j => if Nat.eq_dec j (S p) then b else first j). split.
  - intros i j Hi Hj. unfold mask_matrix.
    destruct (Nat.eq_dec i (S p)), (Nat.eq_dec j (S p)); [| | | apply Orth; lia];
      destruct (Nat.eq_dec i j); try lia; [easy | rewrite bilinear_comm by easy |]; apply Z; lia.
  - intros y Hy. destruct (Span (fun i => y i - y (S p) * e i)) as [x Hx].
    { intros i Hi. unfold e, set_entry. destruct Nat.eq_dec as [-> |]; [| rewrite Hy by lia]; ring. }
    exists (set_entry (fun j => x j + y (S p) * a j) (S p) (y (S p) / s)). intros i Hi. cbn [Sum].
    rewrite (Sum_ext p _ (fun j => col j i * x j + y (S p) * (col j i * a j))).
    + rewrite Sum_plus, Sum_scal, Hx, set_entry_same by easy.
      destruct Nat.eq_dec; [unfold z; now field | easy].
    + intros j Hj. rewrite set_entry_other by lia. destruct Nat.eq_dec; [lia | ring].
Qed.

End GramSchmidt.

(** ** Smooth functions *)

Lemma smooth_symmetric k f x : smooth k f -> symmetric k (hess f x).
Proof. intros S i j Hi Hj. now apply S. Qed.

Lemma zero_derivative f f' : (forall t, D f t (f' t)) -> (forall t, f' t = 0) -> f 1 = f 0.
Proof. intros H Z. destruct (MVT_cor2 f f' 0 1) as (t & E & _); [lra | easy |]. rewrite Z in E. lra. Qed.

(** A smooth function reads only the entries 1..k of its argument. *)
Theorem smooth_reads_only_n_entries : forall k f x y,
  smooth k f -> (forall j, (1 <= j <= k)%nat -> x j = y j) -> f x = f y.
Proof.
  intros k f x y S H. rewrite <- (move_diff x y). rewrite <- (move_0 x (diff y x)) at 1. symmetry.
  eapply (zero_derivative (fun t => f (move x t (diff y x)))); intro t; [apply D_line, S |].
  cbv beta. rewrite dot_comm. apply dot_zero. intros. unfold diff. rewrite H; auto. ring.
Qed.

Lemma same_second_derivative k (f f' : func) x d x' d' a b : smooth k f -> smooth k f' ->
  (forall t, f (move x t d) = f' (move x' t d') + a + t * b) ->
  form k (hess f x) d = form k (hess f' x') d'.
Proof.
  intros S S' E.
  assert (E1 : forall t, dot k (grad f' (move x' t d')) d' + b = dot k (grad f (move x t d)) d).
  { intro t. apply (uniqueness_limite (fun t => f (move x t d)) t); [| apply D_line, S].
    apply (D_ext _ _ _ _ (fun t => eq_sym (E t))).
    pose proof (D_line k f' x' t d' _ (proj1 (S' _))). differentiate. ring. }
  rewrite <- (move_0 x d), <- (move_0 x' d').
  apply (uniqueness_limite (fun t => dot k (grad f (move x t d)) d) 0); [apply D_line_slope, S |].
  apply (D_ext _ _ _ _ E1).
  pose proof (D_line_slope k _ x' 0 d' _ (proj2 (S' _))). differentiate. ring.
Qed.

(** f(A x) as a function of x. *)
Definition pullback k (f : func) A : func :=
  {| value x := f (times k A x);
     grad x j := dot k (grad f (times k A x)) (column A j);
     hess x i j := bilinear k (hess f (times k A x)) (column A j) (column A i) |}.

Lemma pullback_smooth k f A : smooth k f -> smooth k (pullback k f A).
Proof.
  intros S x. pose proof (smooth_symmetric k f (times k A x) S) as Sym.
  split; [| intros j Hj; split; [| intros; now apply bilinear_comm]];
    intro d; cbn [pullback value grad hess]; (eapply D_ext; [intro; rewrite times_move; reflexivity |]).
  - rewrite <- dot_times. apply S.
  - unfold bilinear. rewrite <- dot_times.
    fold (bilinear k (hess f (times k A x)) (times k A d) (column A j)).
    rewrite bilinear_comm by easy. apply D_line_mixed. rewrite move_0. apply S.
Qed.

Lemma pullback_form k f A x d : smooth k f ->
  form k (hess (pullback k f A) x) d = form k (hess f (times k A x)) (times k A d).
Proof.
  intros S. apply (same_second_derivative k _ _ _ _ _ _ 0 0); [now apply pullback_smooth | easy |].
  intro. simpl. rewrite times_move. ring.
Qed.

Notation origin := (fun _ : nat => 0).

(** A harmonically convex function is linear along a direction without curvature. *)
Lemma linear_along_null k c f y z : smooth k f -> harmonic k everywhere c f ->
  form k (hess f origin) z = 0 -> f (move y 1 z) = f y + dot k (grad f origin) z.
Proof.
  intros S H Z.
  assert (Z' : forall x, form k (hess f x) z = 0).
  { intro x. pose proof (H x origin z I I) as B. rewrite Z in B. lra. }
  destruct (taylor_line k f (grad f) (hess f) y 1 z) as (mu & _ & ->); [intros; apply S |].
  assert (E : dot k (grad f (move origin 1 y)) z = dot k (grad f (move origin 0 y)) z).
  { eapply (zero_derivative (fun t => dot k (grad f (move origin t y)) z)); intro t;
      [apply D_line_mixed, S |].
    cbv beta. rewrite bilinear_comm by now apply smooth_symmetric.
    apply null_direction; [now apply smooth_symmetric | intro d; now apply (H _ y d) | easy]. }
  rewrite move_0 in E. replace (move origin 1 y) with y in E by entrywise. rewrite Z'. lra.
Qed.

Theorem lemma_2_2 : forall k f, smooth k f ->
  (exists lam, 0 < lam /\ harmonic k everywhere lam f) <->
  exists A first f1 b, nonsingular k A /\ uniformly_convex_in k first f1 /\
    forall x, f (times k A x) = f1 (keep first x) + dot k b (diff x (keep first x)).
Proof.
  intros k f S. split.
  - intros (c0 & Hc & H). pose proof (Rmax_l c0 1). pose proof (Rmax_r c0 1).
    apply (harmonic_constant_may_grow _ _ _ _ (Rmax c0 1)) in H; [| easy]. set (c := Rmax c0 1) in *.
    destruct (gram_schmidt k (hess f origin) (smooth_symmetric k f _ S)
                (fun d => proj1 (H origin origin d I I)) k) as (col & first & Orth & Span).
    set (M i j := col j i). set (F := pullback k f M). pose proof (pullback_smooth k f M S) as SF.
    assert (HF : harmonic k everywhere c F).
    { intros x y d _ _. unfold F. rewrite !pullback_form by easy. now apply H. }
    assert (F0 : forall d, form k (hess F origin) d = dot k d (keep first d)).
    { intro d. apply dot_ext_r. intros i Hi. rewrite <- (mask_row k) by easy.
      apply dot_ext. intros j Hj. rewrite <- Orth by easy. cbn [F pullback hess].
      replace (times k M origin) with origin; [easy |].
      entrywise. unfold times. now rewrite dot_comm, dot_zero. }
    exists M, first, F, (grad F origin). split; [intro y; apply Span; lia |]. split.
    + split; [easy |]. exists (/ c), c.
      split; [split; [apply Rinv_0_lt_compat | pose proof (inv_le 1 c)]; lra |]. intros x d d'.
      replace (dot k d' d') with (form k (hess F origin) d'); [now apply HF |].
      rewrite F0. apply dot_ext_r. intros. unfold d', keep. now destruct first.
    + intro x. rewrite <- (linear_along_null k c), move_diff; try easy.
      rewrite F0, dot_comm. apply dot_zero. intros. unfold diff, keep. destruct first; ring.
  - intros (M & first & f1 & b & Onto & (S1 & lo & hi & Hlo & U) & E).
    exists (hi / lo). split; [apply Rdiv_lt_0_compat; lra |]. intros x y d _ _.
    destruct (Onto d) as [e He].
    assert (B : forall x, lo * dot k (keep first e) (keep first e) <= form k (hess f x) d
                            <= hi * dot k (keep first e) (keep first e)).
    { intro p. destruct (Onto p) as [z Hz].
      rewrite (same_second_derivative k f f1 p d (keep first z) (keep first e)
        (dot k b (diff z (keep first z))) (dot k b (diff e (keep first e))) S S1); [apply U |].
      intro t. rewrite (smooth_reads_only_n_entries k f _ (times k M (move z t e)) S).
      - rewrite E, keep_move, !dot_diff, !dot_move. ring.
      - intros j Hj. rewrite times_move. unfold move. now rewrite Hz, He. }
    eapply pinched; [easy | apply dot_self_nonneg | apply B | apply B].
Qed.
