(** * Determinants that split into linear factors along every line

    For a positive definite A and a symmetric B, det (A + t B) is det A times the product of the 1 + t
    mu_j, where the mu_j are the eigenvalues of A^-1 B. For the order 2 they are the roots of a quadratic.
    *)

From IriImai Require Export MatrixLine Examples.

Lemma semidefinite_2_minors a b c : semidefinite_2 a b c <-> 0 <= a /\ 0 <= c /\ 0 <= a * c - b ^ 2.
Proof.
  split.
  - intros S. pose proof (S 1 0). pose proof (S 0 1). repeat split; try lra.
    enough (b ^ 2 <= a * c) by lra. apply discriminant; [lra |]. intro s. specialize (S s (- 1)). lra.
  - intros ([Ha | <-] & Hc & Hd) v w; pose proof (pow2_ge_0 w).
    + apply (Rmult_le_reg_l a); [easy |]. pose proof (pow2_ge_0 (a * v + b * w)). nra.
    + replace b with 0 by nra. nra.
Qed.

Lemma both_nonneg y z : 0 <= y + z -> 0 <= y * z -> 0 <= y /\ 0 <= z.
Proof. split; apply Rnot_lt_le; intro; nra. Qed.

Section Pencil.
Variables a b c : R.
Hypotheses (Ha : 0 < a) (Hdet : 0 < a * c - b ^ 2).

(** det A times the trace of A^-1 B, where B has the rows (p, q) and (q, r). *)
Let trace p q r := a * r + c * p - 2 * b * q.

Lemma real_eigenvalues p q r : exists mu mu',
  (a * c - b ^ 2) * (mu + mu') = trace p q r /\ (a * c - b ^ 2) * (mu * mu') = p * r - q ^ 2.
Proof.
  set (det := a * c - b ^ 2) in *. destruct (root (trace p q r ^ 2 - 4 * det * (p * r - q ^ 2))) as [_ E].
  - apply (Rmult_le_reg_l (a ^ 2)); [now apply pow_lt |].
    pose proof (pow2_ge_0 (a * trace p q r - 2 * det * p)).
    pose proof (Rmult_le_pos _ _ (Rlt_le _ _ Hdet) (pow2_ge_0 (a * q - b * p))). unfold trace, det in *. lra.
  - set (s := sqrt _) in E. exists ((trace p q r + s) / (2 * det)), ((trace p q r - s) / (2 * det)).
    split; [field; lra |]. transitivity ((trace p q r ^ 2 - s ^ 2) / (4 * det)); [| rewrite E]; field; lra.
Qed.

Lemma semidefinite_by_trace p q r : semidefinite_2 p q r <-> 0 <= trace p q r /\ 0 <= p * r - q ^ 2.
Proof.
  set (det := a * c - b ^ 2) in *. set (U := p * b ^ 2 - 2 * q * b * a + r * a ^ 2).
  assert (T : a * trace p q r = U + det * p) by (unfold trace, U, det; ring). split.
  - intros S. assert (0 <= U) by (specialize (S b (- a)); unfold U; lra).
    apply semidefinite_2_minors in S. split; [| easy]. clearbody U det. nra.
  - intros [Tr Det]. apply semidefinite_2_minors.
    assert (PU : 0 <= p * U).
    { pose proof (pow2_ge_0 (a * q - b * p)). pose proof (Rmult_le_pos _ _ (pow2_ge_0 a) Det). unfold U.
      lra. }
    assert (0 <= U + det * p) by (rewrite <- T; apply Rmult_le_pos; lra).
    destruct (both_nonneg U (det * p)) as [HU Hp]; [easy | clear - PU Hdet; nra |].
    assert (Hp' : 0 <= p) by (apply (Rmult_le_reg_l det); lra).
    repeat split; try easy. destruct Hp' as [Hp' | <-]; [clear - Hp' Det; nra |].
    assert (q = 0) as -> by (clear - Det; nra). unfold U in HU. pose proof (pow_lt a 2 Ha). clear - HU H0.
    nra.
Qed.

End Pencil.

Lemma affine_on_line n f : affine n f -> forall d, exists f', forall x t, f (move x t d) = f x + t * f'.
Proof. intros (p & f0 & E) d. exists (dot n p d). intros. rewrite !E, dot_move. ring. Qed.

Lemma two_by_two n a b c : affine n a -> affine n b -> affine n c ->
  splits 2 (fun x => semidefinite_2 (a x) (b x) (c x)) (fun x => a x * c x - b x ^ 2).
Proof.
  intros Aa Ab Ac. split; [now intros x S%semidefinite_2_minors |]. intros x d S%semidefinite_2_minors Det.
  assert (Ha : 0 < a x) by (destruct S as [[| Z] _]; [easy | rewrite <- Z in Det; nra]).
  destruct (affine_on_line n a Aa d) as [p Ea], (affine_on_line n b Ab d) as [q Eb],
    (affine_on_line n c Ac d) as [r Ec], (real_eigenvalues _ _ _ Ha Det p q r) as (mu & mu' & Plus & Times).
  exists (point mu mu'). intro t. rewrite (semidefinite_by_trace _ _ _ Ha Det), Ea, Eb, Ec. cbn [Prod point].
  apply (Rmult_eq_compat_l t) in Plus. apply (Rmult_eq_compat_l (t ^ 2)) in Times.
  replace ((a x + t * p) * _ - _) with ((a x * c x - b x ^ 2) * ((1 + t * mu) * (1 + t * mu'))) by lra.
  replace (a x * (c x + t * r) + _ - _) with ((a x * c x - b x ^ 2) * ((1 + t * mu) + (1 + t * mu'))) by lra.
  split; [ring |]. revert Det. generalize (a x * c x - b x ^ 2). clear. intros det Det. split.
  - intros [Plus Times].
    destruct (both_nonneg (1 + t * mu) (1 + t * mu')); [apply (Rmult_le_reg_l det); lra .. |].
    now intros j [-> | ->]%one_or_two.
  - intros F. pose proof (F 1%nat ltac:(lia)) as F1. pose proof (F 2%nat ltac:(lia)) as F2. cbn [point] in *.
    split; repeat apply Rmult_le_pos; lra.
Qed.

Theorem two_by_two_splits : two_by_two_splits_statement.
Proof.
  intros n a b c Aa Ab Ac. pose proof (two_by_two n a b c Aa Ab Ac) as S.
  destruct Aa as (p & a0 & Ea), Ab as (q & b0 & Eb), Ac as (r & c0 & Ec).
  exists {| value x := a x * c x - b x ^ 2; grad x j := c x * p j + a x * r j - 2 * b x * q j;
            hess _ j i := p j * r i + r j * p i - 2 * q j * q i |}.
  split; [easy | split; [| exact S]]. intro x.
  assert (L : forall (f : vec -> R) p f0, (forall x, f x = dot n p x + f0) ->
                forall d, D (fun t => f (move x t d)) 0 (dot n p d)).
  { intros f p' f0 E d. apply (D_ext (fun t => dot n p' x + t * dot n p' d + f0)).
    - intro. now rewrite E, dot_move.
    - differentiate. ring. }
  pose proof (L _ _ _ Ea). pose proof (L _ _ _ Eb). pose proof (L _ _ _ Ec). clear L.
  split; [| intros j _; split; [| intros; simpl; ring]]; intro d; cbn [value grad hess];
    differentiate; rewrite ?move_0, dot_minus, dot_plus, !dot_scal; simpl; ring.
Qed.

Theorem blocks_split : blocks_split_statement.
Proof.
  intros k psd det k' psd' det' [N F] [N' F']. split; [intros x [S%N S'%N']; nra |].
  intros x d [S S'] Pos. pose proof (N x S). pose proof (N' x S').
  destruct (F x d S) as [mu M]; [nra |]. destruct (F' x d S') as [mu' M']; [nra |].
  set (both j := if le_dec j k then mu j else mu' (j - k)%nat).
  assert (First : forall j, (j <= k)%nat -> both j = mu j) by (intros; unfold both; now destruct le_dec).
  assert (Second : forall j, (1 <= j)%nat -> both (k + j)%nat = mu' j).
  { intros. unfold both. destruct le_dec; [lia | f_equal; lia]. }
  exists both. intro t. destruct (M t) as [-> ->], (M' t) as [-> ->]. split; [| split].
  - enough (Prod (k + k') (fun j => 1 + t * both j)
            = Prod k (fun j => 1 + t * mu j) * Prod k' (fun j => 1 + t * mu' j)) as -> by ring.
    clear - First Second. induction k'.
    + rewrite Nat.add_0_r, Rmult_1_r. apply (Prod_tail 0); [lia | easy | intros; now rewrite First].
    + rewrite Nat.add_succ_r. cbn [Prod]. rewrite IHk', <- Nat.add_succ_r, Second by lia. ring.
  - intros [A B] j Hj. unfold both. destruct le_dec; [apply A | apply B]; lia.
  - intros A. split; intros j Hj; [rewrite <- First | rewrite <- Second]; try apply A; lia.
Qed.

(** ** An example

    Minimise x + y - 2 subject to x + y <= 6, with the matrix whose rows are (x, 1) and (1, y). *)

Lemma entry_affine p q f0 (f : vec -> R) : (forall x, f x = p * x 1%nat + q * x 2%nat + f0) -> affine 2 f.
Proof. intros E. exists (point p q), f0. intro x. rewrite E. unfold dot. simpl. ring. Qed.

Theorem matrix_example : matrix_example_statement.
Proof.
  destruct (two_by_two_splits 2%nat (fun x => x 1%nat) (fun _ => 1) (fun x => x 2%nat))
    as (det & E & Sm & Sp);
    [apply (entry_affine 1 0 0) | apply (entry_affine 0 0 1) | apply (entry_affine 0 1 0) |]; try (intro;
      ring).
  set (linear s f0 := quadratic 2 (fun _ _ => 0) (fun _ => s) f0).
  assert (V : forall s f0 x, linear s f0 x = s * (x 1%nat + x 2%nat) + f0)
    by (intros; simpl; unfold form, dot; simpl; field).
  set (psd (x : vec) := semidefinite_2 (x 1%nat) 1 (x 2%nat)) in *.
  assert (Diagonal : forall s, 1 <= s -> psd (fun _ => s)) by (intros; apply semidefinite_2_minors; nra).
  set (P := {| n := 2; m := 3; l := 4; lam := 1; X := everywhere; g i :=
    match i with O => linear 1 (- 2) | 1%nat => det | 2%nat => linear 0 1 | _ => linear (- 1) 6 end |}).
  exists P, psd, (fun _ => 2).
  split; [| split; [| split; [| split; [easy | split; [apply Diagonal; lra | split]]]]].
  - split; cbn [P n m l lam X g]; try (easy || lia || lra).
    + intros [| [| [| i]]] _; try easy; now apply quadratic_smooth.
    + apply constant_hessian_harmonic; [easy |]. intros. simpl. rewrite form_zero. lra.
    + intros [| [| [| i]]] x Hi; try lia. rewrite V. ring.
    + intros [| [| [| i]]] Hi; try lia. intros x y d _ _. unfold form, dot. simpl. lra.
  - exists (fun _ => 1). split; [split; [apply Diagonal; lra | split] |]; cbn [P g]; rewrite ?V; try lra.
    + intros [| [| [| i]]] Hi; try lia; cbn [P g]; rewrite ?V, ?E; lra.
    + intros y S _. specialize (S 1 (- 1)). rewrite V. lra.
  - exists 6. intros x (S1 & S2 & _)%semidefinite_2_minors F. specialize (F 3%nat ltac:(simpl; lia)).
    cbn [P g] in F. rewrite V in F. apply root_le; [lra |]. unfold dot. simpl. nra.
  - split; [intros [| [| [| i]]] Hi; try lia |]; cbn [P g]; rewrite ?V, ?E; lra.
  - exists (fun _ => 1). cbn [P g n].
    destruct (factor_derivatives 2 det 2 (point 1 (1 / 3)) (fun _ => 2) (fun _ => 1) Sm) as [_ ->];
      [intro t |]; rewrite !E; unfold move; simpl; lra.
Qed.
