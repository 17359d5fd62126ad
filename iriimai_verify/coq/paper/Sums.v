(** * Finite sums, quadratic forms, and positive definite linear systems

    [bilinear n H d e] is d' H e; [symmetric] and [definite] are about the leading n by n block. *)

From Coq Require Export Lra Lia Psatz FunctionalExtensionality Classical.
From IriImai Require Export Statements.

Lemma Sum_ext k f f' : (forall i, (1 <= i <= k)%nat -> f i = f' i) -> Sum k f = Sum k f'.
Proof. induction k; intros H; simpl; [easy | rewrite IHk, H; auto; intros; try apply H; lia]. Qed.

Lemma Sum_le k f f' : (forall i, (1 <= i <= k)%nat -> f i <= f' i) -> Sum k f <= Sum k f'.
Proof.
  induction k; intros H; simpl; [lra |].
  apply Rplus_le_compat; [apply IHk; intros |]; apply H; lia.
Qed.

Lemma Sum_plus k f f' : Sum k (fun i => f i + f' i) = Sum k f + Sum k f'.
Proof. induction k; simpl; lra. Qed.

Lemma Sum_minus k f f' : Sum k (fun i => f i - f' i) = Sum k f - Sum k f'.
Proof. induction k; simpl; lra. Qed.

Lemma Sum_scal k c f : Sum k (fun i => c * f i) = c * Sum k f.
Proof. induction k; simpl; lra. Qed.

Lemma Sum_opp k f : Sum k (fun i => - f i) = - Sum k f.
Proof. induction k; simpl; lra. Qed.

Lemma Sum_const k c : Sum k (fun _ => c) = k * c.
Proof. induction k; [| rewrite S_INR]; simpl; lra. Qed.

Lemma Sum_zero k f : (forall i, (1 <= i <= k)%nat -> f i = 0) -> Sum k f = 0.
Proof. intros H. rewrite (Sum_ext _ _ _ H), Sum_const. ring. Qed.

Lemma Sum_nonneg k f : (forall i, (1 <= i <= k)%nat -> 0 <= f i) -> 0 <= Sum k f.
Proof. intros H. apply Sum_le in H. rewrite Sum_const in H. lra. Qed.

Lemma Sum_term k f i :
  (forall i, (1 <= i <= k)%nat -> 0 <= f i) -> (1 <= i <= k)%nat -> f i <= Sum k f.
Proof.
  induction k; intros H Hi; [lia |]. simpl.
  assert (H' : forall i, (1 <= i <= k)%nat -> 0 <= f i) by (intros; apply H; lia).
  destruct (Nat.eq_dec i (S k)) as [-> |].
  - apply Sum_nonneg in H'. lra.
  - specialize (IHk H' ltac:(lia)). specialize (H (S k) ltac:(lia)). lra.
Qed.

Lemma Sum_squares_nonneg k f : 0 <= Sum k (fun i => f i ^ 2).
Proof. apply Sum_nonneg. intros. apply pow2_ge_0. Qed.

Lemma Sum_squares_term k f i : (1 <= i <= k)%nat -> f i ^ 2 <= Sum k (fun i => f i ^ 2).
Proof. apply (Sum_term k (fun i => f i ^ 2)). intros. apply pow2_ge_0. Qed.

Lemma Sum_squares_le k f :
  (forall i, (1 <= i <= k)%nat -> 0 <= f i) -> Sum k (fun i => f i ^ 2) <= Sum k f ^ 2.
Proof.
  intros H. replace (Sum k f ^ 2) with (Sum k f * Sum k f) by ring. rewrite <- Sum_scal.
  apply Sum_le. intros i Hi. pose proof (Sum_term k f i H Hi). specialize (H i Hi). nra.
Qed.

Lemma Sum_shifted_squares k f c :
  Sum k (fun i => (f i - c) ^ 2) = Sum k (fun i => f i ^ 2) - 2 * c * Sum k f + k * c ^ 2.
Proof. induction k; [simpl | rewrite S_INR; cbn [Sum]]; lra. Qed.

Lemma Prod_pos k f : (forall i, (1 <= i <= k)%nat -> 0 < f i) -> 0 < Prod k f.
Proof.
  induction k; intros H; simpl; [lra |].
  apply Rmult_lt_0_compat; [apply IHk; intros |]; apply H; lia.
Qed.

Lemma Prod_zero k f i : (1 <= i <= k)%nat -> f i = 0 -> Prod k f = 0.
Proof.
  induction k; intros Hi H; [lia |]. simpl.
  destruct (Nat.eq_dec i (S k)) as [<- |]; [rewrite H | rewrite IHk by (auto; lia)]; ring.
Qed.

Lemma ln_Prod k f :
  (forall i, (1 <= i <= k)%nat -> 0 < f i) -> ln (Prod k f) = Sum k (fun i => ln (f i)).
Proof.
  induction k; intros H; simpl; [apply ln_1 |].
  rewrite ln_mult, IHk; auto; try apply Prod_pos; intros; apply H; lia.
Qed.

Lemma Sum_tail k j f f' : (k <= j)%nat -> Sum k f = Sum k f' ->
  (forall i, (k < i <= j)%nat -> f i = f' i) -> Sum j f = Sum j f'.
Proof. induction 1; intros E T; [easy |]. simpl. rewrite IHle, T; auto; intros; try apply T; lia. Qed.

Lemma Prod_tail k j f f' : (k <= j)%nat -> Prod k f = Prod k f' ->
  (forall i, (k < i <= j)%nat -> f i = f' i) -> Prod j f = Prod j f'.
Proof. induction 1; intros E T; [easy |]. simpl. rewrite IHle, T; auto; intros; try apply T; lia. Qed.

Lemma Prod_mult k f f' : Prod k (fun i => f i * f' i) = Prod k f * Prod k f'.
Proof. induction k; simpl; [| rewrite IHk]; ring. Qed.

Lemma Sum_head k f : (1 <= k)%nat -> (forall i, (1 < i <= k)%nat -> f i = 0) -> Sum k f = f 1%nat.
Proof.
  induction 1 as [| k ? IH]; intros Z; simpl; [ring |].
  rewrite IH, (Z (S k)); intros; try apply Z; (lia || ring).
Qed.

Lemma Prod_head k f : (1 <= k)%nat -> (forall i, (1 < i <= k)%nat -> f i = 1) -> Prod k f = f 1%nat.
Proof.
  induction 1 as [| k ? IH]; intros Z; simpl; [ring |].
  rewrite IH, (Z (S k)); intros; try apply Z; (lia || ring).
Qed.

(** ** Vectors *)

(** Proves an equation between vectors entry by entry. *)
Ltac entrywise := apply functional_extensionality; intro; unfold move, diff; try ring.

Lemma move_0 x d : move x 0 d = x.
Proof. entrywise. Qed.

Lemma move_diff x y : move x 1 (diff y x) = y.
Proof. entrywise. Qed.

Lemma move_move x s t d : move (move x s d) t d = move x (s + t) d.
Proof. entrywise. Qed.

Lemma dot_comm k x y : dot k x y = dot k y x.
Proof. apply Sum_ext. intros. ring. Qed.

Lemma dot_ext k x x' y : (forall j, (1 <= j <= k)%nat -> x j = x' j) -> dot k x y = dot k x' y.
Proof. intros H. apply Sum_ext. intros. now rewrite H. Qed.

Lemma dot_ext_r k x y y' : (forall j, (1 <= j <= k)%nat -> y j = y' j) -> dot k x y = dot k x y'.
Proof. intros H. rewrite !(dot_comm k x). now apply dot_ext. Qed.

Lemma dot_plus k x x' y : dot k (fun j => x j + x' j) y = dot k x y + dot k x' y.
Proof. unfold dot. induction k; simpl; lra. Qed.

Lemma dot_minus k x x' y : dot k (fun j => x j - x' j) y = dot k x y - dot k x' y.
Proof. unfold dot. induction k; simpl; lra. Qed.

Lemma dot_scal k c x y : dot k (fun j => c * x j) y = c * dot k x y.
Proof. unfold dot. induction k; simpl; lra. Qed.

Lemma dot_div k c x y : dot k (fun j => x j / c) y = dot k x y / c.
Proof. unfold dot. induction k; simpl; lra. Qed.

Lemma dot_opp k x y : dot k (fun j => - x j) y = - dot k x y.
Proof. unfold dot. induction k; simpl; lra. Qed.

Lemma dot_zero k x y : (forall j, (1 <= j <= k)%nat -> x j = 0) -> dot k x y = 0.
Proof. intros H. apply Sum_zero. intros. rewrite H; auto. ring. Qed.

Lemma dot_Sum k p (x : nat -> vec) y :
  dot k (fun j => Sum p (fun i => x i j)) y = Sum p (fun i => dot k (x i) y).
Proof. induction p; simpl; [now apply dot_zero | now rewrite dot_plus, IHp]. Qed.

Lemma dot_move k p x t d : dot k p (move x t d) = dot k p x + t * dot k p d.
Proof. unfold dot, move. induction k; simpl; lra. Qed.

Lemma dot_diff k p y x : dot k p (diff y x) = dot k p y - dot k p x.
Proof. unfold dot, diff. induction k; simpl; lra. Qed.

Lemma dot_self_nonneg k x : 0 <= dot k x x.
Proof. apply Sum_nonneg. intros. nra. Qed.

Lemma dot_self_term k x j : (1 <= j <= k)%nat -> x j * x j <= dot k x x.
Proof. apply (Sum_term k (fun j => x j * x j)). intros. nra. Qed.

Lemma not_nonzero k d : ~ nonzero k d -> forall j, (1 <= j <= k)%nat -> d j = 0.
Proof. intros H j Hj. apply NNPP. intro. apply H. now exists j. Qed.

(** ** Quadratic forms *)

Definition bilinear k (H : mat) (d e : vec) := dot k (fun j => dot k (H j) e) d.
Definition symmetric k (H : mat) :=
  forall i j, (1 <= i <= k)%nat -> (1 <= j <= k)%nat -> H i j = H j i.
Definition definite k (H : mat) := forall d, nonzero k d -> 0 < form k H d.

Lemma form_bilinear k H d : form k H d = bilinear k H d d.
Proof. apply dot_comm. Qed.

Lemma bilinear_comm k H d e : symmetric k H -> bilinear k H d e = bilinear k H e d.
Proof.
  intros S. unfold bilinear. unfold dot at 2. rewrite dot_Sum. apply Sum_ext. intros i Hi.
  rewrite Rmult_comm, <- dot_scal. apply dot_ext. intros j Hj. rewrite (S i j); auto. ring.
Qed.

Lemma form_move k H d s e : symmetric k H ->
  form k H (move d s e) = form k H d + 2 * s * bilinear k H d e + s ^ 2 * form k H e.
Proof.
  intros S.
  assert (L : forall a, bilinear k H (move d s e) a = bilinear k H d a + s * bilinear k H e a)
    by (intro; apply dot_move).
  rewrite !form_bilinear, L, !(bilinear_comm k H _ (move d s e)), !L, (bilinear_comm k H e d); auto.
  ring.
Qed.

(** Proves that [form] is linear in its matrix, given the rule for [dot]. *)
Ltac by_rows rule :=
  rewrite !form_bilinear; unfold bilinear; rewrite <- rule; apply dot_ext; intros; apply rule.

Lemma form_plus k (H H' : mat) d :
  form k (fun i j => H i j + H' i j) d = form k H d + form k H' d.
Proof. by_rows dot_plus. Qed.

Lemma form_minus k (H H' : mat) d :
  form k (fun i j => H i j - H' i j) d = form k H d - form k H' d.
Proof. by_rows dot_minus. Qed.

Lemma form_scal k c (H : mat) d : form k (fun i j => c * H i j) d = c * form k H d.
Proof. by_rows dot_scal. Qed.

Lemma form_div k c (H : mat) d : form k (fun i j => H i j / c) d = form k H d / c.
Proof. by_rows dot_div. Qed.

Lemma form_opp k (H : mat) d : form k (fun i j => - H i j) d = - form k H d.
Proof. by_rows dot_opp. Qed.

Lemma form_zero k d : form k (fun _ _ => 0) d = 0.
Proof. rewrite form_bilinear. apply dot_zero. intros. now apply dot_zero. Qed.

Lemma form_Sum k p (H : nat -> mat) d :
  form k (fun i j => Sum p (fun a => H a i j)) d = Sum p (fun a => form k (H a) d).
Proof. induction p; simpl; [apply form_zero | now rewrite form_plus, IHp]. Qed.

Lemma form_outer k (p : vec) d : form k (fun i j => p i * p j) d = dot k p d ^ 2.
Proof.
  rewrite form_bilinear. unfold bilinear.
  rewrite (dot_ext k _ (fun j => dot k p d * p j)); [| intros]; rewrite dot_scal; ring.
Qed.

(** ** A positive definite system has a solution (Gaussian elimination) *)

Definition set_entry (x : vec) k c : vec := fun j => if Nat.eq_dec j k then c else x j.

Lemma set_entry_same x k c : set_entry x k c k = c.
Proof. unfold set_entry. now destruct Nat.eq_dec. Qed.

Lemma set_entry_other x k c j : j <> k -> set_entry x k c j = x j.
Proof. unfold set_entry. now destruct Nat.eq_dec. Qed.

Lemma dot_set_entry k p x c : dot (S k) p (set_entry x (S k) c) = dot k p x + p (S k) * c.
Proof.
  unfold dot. simpl. rewrite set_entry_same. f_equal.
  apply Sum_ext. intros. now rewrite set_entry_other by lia.
Qed.

Lemma definite_leading k H : definite (S k) H -> definite k H.
Proof.
  intros D d (j & Hj & Hd). specialize (D (set_entry d (S k) 0)).
  rewrite form_bilinear in *. unfold bilinear in *. rewrite dot_set_entry in D.
  rewrite (dot_ext k _ (fun j => dot k (H j) d)) in D by (intros; rewrite dot_set_entry; ring).
  rewrite Rmult_0_r, Rplus_0_r in D. apply D.
  exists j. rewrite set_entry_other by lia. split; [lia | easy].
Qed.

Lemma definite_solvable k H : definite k H ->
  forall b : vec, exists x, forall j, (1 <= j <= k)%nat -> dot k (H j) x = b j.
Proof.
  induction k; intros D b; [exists b; lia |].
  specialize (IHk (definite_leading _ _ D)).
  destruct (IHk b) as [y Hy], (IHk (fun j => - H j (S k))) as [z Hz].
  set (w := set_entry z (S k) 1). set (y' := set_entry y (S k) 0).
  assert (Hw : forall j, (1 <= j <= k)%nat -> dot (S k) (H j) w = 0).
  { intros. unfold w. rewrite dot_set_entry, Hz; auto. ring. }
  assert (pivot : 0 < dot (S k) (H (S k)) w).
  { specialize (D w). rewrite form_bilinear in D. unfold bilinear in D. unfold w in D at 3.
    rewrite dot_set_entry, dot_zero, Rplus_0_l, Rmult_1_r in D by easy. apply D.
    exists (S k). unfold w. rewrite set_entry_same. split; [lia | lra]. }
  exists (move y' ((b (S k) - dot (S k) (H (S k)) y') / dot (S k) (H (S k)) w) w).
  intros j Hj. rewrite dot_move. destruct (Nat.eq_dec j (S k)) as [-> |].
  - field. lra.
  - rewrite (Hw j) by lia. unfold y' at 1. rewrite dot_set_entry, Hy by lia. ring.
Qed.
