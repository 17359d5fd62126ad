(** * The main results with a matrix inequality, which is not in the paper

    Definitions only, beside Statements.v: each [NAME_statement] is proved as [NAME].

    A symmetric matrix of order k, affine in x, is to be positive semidefinite. Its determinant joins the
    denominator of G and counts k towards m. So it takes the first k places among the constraints: g 1 is the
    determinant, and g 2, ..., g k are 1. Then [G], [newton] and [h] are those of Statements.v. But a point
    where the determinant is positive need not be feasible, so the set [psd] is given too. *)

From IriImai Require Export Statements.

(** Along every line through a point of psd where det is positive, det is a product of k linear factors,
    and psd is where none of them is negative. *)
Definition splits (k : nat) (psd : vec -> Prop) (det : vec -> R) :=
  (forall x, psd x -> 0 <= det x) /\
  forall x d, psd x -> 0 < det x -> exists mu, forall t,
    det (move x t d) = det x * Prod k (fun j => 1 + t * mu j) /\
    (psd (move x t d) <-> forall j, (1 <= j <= k)%nat -> 0 <= 1 + t * mu j).

(** As [setting], but the determinant need not be concave. *)
Record matrix_setting (P : problem) (k : nat) (psd : vec -> Prop) : Prop := {
  matrix_order : (1 <= k <= m)%nat;
  matrix_l : (1 < l)%nat;
  matrix_lam : 1 <= lam;
  matrix_smooth : forall i, (i <= m)%nat -> smooth n (g i);
  matrix_X_convex : convex_set X;
  matrix_X_contains_F : forall x, psd x -> feasible x -> X x;
  matrix_objective : harmonic n X lam (g 0);
  matrix_determinant : splits k psd (g 1);
  matrix_places : forall i x, (1 < i <= k)%nat -> g i x = 1;
  matrix_others : forall i, (k < i <= m)%nat -> harmonic n X lam (neg (g i)) }.

(** ** The definitions of Statements.v, within psd *)

Section Within.
Context {P : problem}.
Variable psd : vec -> Prop.

Definition matrix_optimal x := psd x /\ feasible x /\ forall y, psd y -> feasible y -> g 0 x <= g 0 y.
Definition matrix_assumption_2_1 := exists x, matrix_optimal x /\ g 0 x = 0.
Definition matrix_assumption_2_4 := exists M, forall x, psd x -> feasible x -> sqrt (dot n x x) <= M.
Definition matrix_searchable x := psd x /\ strictly_feasible x \/ matrix_optimal x.

Definition matrix_exact_step x y := exists xi t,
  psd x /\ newton x xi /\ 0 <= t /\ y = move x t xi /\ matrix_searchable y /\
  forall s, 0 <= s -> matrix_searchable (move x s xi) -> G y <= G (move x s xi).

Definition matrix_step t x y :=
  matrix_exact_step x y \/
  exists xi, psd x /\ newton x xi /\ (y = move x t xi \/ matrix_searchable y /\ G y <= G (move x t xi)).

(** B bounds the whole denominator of G, so ln B stands for the m ln N of [converges_at_rate]. *)
Definition matrix_converges_at_rate d xs K :=
  (forall k, (k < K)%nat -> matrix_searchable (xs (S k)) /\ G (xs (S k)) <= exp (- d) * G (xs k)) /\
  forall B p, (forall x, psd x -> feasible x -> Prod m (fun i => g i x) <= B) ->
    K > ((m + l) * p * ln 2 + ln B + logG (xs O)) / d -> g 0 (xs K) < Rpower 2 (- p).

End Within.

(** ** The end results, with the constants of Statements.v *)

Definition matrix_theorem_3_1_statement := forall (P : problem) k psd x xi,
  matrix_setting P k psd -> matrix_assumption_2_1 psd -> psd x -> newton x xi ->
  h x xi >= 1 / (2 * lam + 2) /\ h x xi >= h_star l lam.

Definition matrix_lemma_3_2_statement := forall (P : problem) k psd x xi,
  matrix_setting P k psd -> psd x -> newton x xi ->
  h x xi <= l / (l - 1).

Definition matrix_theorem_3_2_statement := forall (P : problem) k psd x xi t,
  matrix_setting P k psd -> psd x -> newton x xi -> 0 < t < v m l lam (h x xi) ->
  psd (move x t xi) /\ strictly_feasible (move x t xi).

Definition matrix_lemma_3_5_statement := forall (P : problem) k psd x xi t,
  matrix_setting P k psd -> psd x -> newton x xi -> 0 < t <= v_bar m l lam (h x xi) ->
  psd (move x t xi) /\ inner (move x t xi) /\
  logG (move x t xi) - logG x <= - t * h x xi + t ^ 2 / 2 * r m l lam (h x xi).

Definition matrix_theorem_3_3_statement := forall (P : problem) k psd xs K,
  matrix_setting P k psd -> matrix_assumption_2_1 psd -> l = (m + 1)%nat ->
  psd (xs O) -> run (matrix_step psd (t_bar lam)) xs K ->
  matrix_converges_at_rate psd (delta lam) xs K.

Definition matrix_theorem_3_3_sharper_statement := forall (P : problem) k psd xs K,
  matrix_setting P k psd -> matrix_assumption_2_1 psd -> l = (m + 1)%nat ->
  psd (xs O) -> run (matrix_exact_step psd) xs K ->
  matrix_converges_at_rate psd (delta_circ l lam) xs K.

(** ** The hypotheses can be met. For an order above 2, [splits] is left to the spectral theorem. *)

Definition affine n (f : vec -> R) := exists p f0, forall x, f x = dot n p x + f0.

(** The matrix with the rows (a, b) and (b, c) is positive semidefinite. *)
Definition semidefinite_2 (a b c : R) := forall v w, 0 <= a * v ^ 2 + 2 * b * v * w + c * w ^ 2.

Definition two_by_two_splits_statement := forall n a b c, affine n a -> affine n b -> affine n c ->
  exists det : func, (forall x, det x = a x * c x - b x ^ 2) /\ smooth n det /\
    splits 2 (fun x => semidefinite_2 (a x) (b x) (c x)) det.

(** Several matrices are one, with blocks on its diagonal. *)
Definition blocks_split_statement := forall k psd det k' psd' det',
  splits k psd det -> splits k' psd' det' ->
  splits (k + k') (fun x => psd x /\ psd' x) (fun x => det x * det' x).

Definition matrix_derivatives_statement := forall (P : problem) k psd x,
  matrix_setting P k psd -> inner x ->
  is_gradient n G x (grad_G x) /\ is_hessian n grad_G x (hess_G x).

Definition matrix_newton_direction_exists_statement := forall (P : problem) k psd x,
  matrix_setting P k psd -> matrix_assumption_2_4 psd -> psd x -> inner x ->
  exists xi, newton x xi.

(** One problem meets them all, although its determinant is not concave. *)
Definition matrix_example_statement := exists (P : problem) psd x,
  matrix_setting P 2 psd /\ matrix_assumption_2_1 psd /\ matrix_assumption_2_4 psd /\ l = (m + 1)%nat /\
  psd x /\ inner x /\ exists d, 0 < form n (hess (g 1) x) d.
