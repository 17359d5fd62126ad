(** * The setting and the end results

    S. Zhang, "Convergence Property of the Iri-Imai Algorithm for Some Smooth Convex
    Programming Problems". Numbers in parentheses are that paper's equations.

    This file is all that a reader must compare with the paper. It holds definitions only:
    each [NAME_statement] is proved as [NAME] in another file, and the build checks that. *)

From Coq Require Export Reals.
Open Scope R_scope.
Coercion INR : nat >-> R.

(** ** Vectors and derivatives

    A point of R^n is a sequence of which only the entries 1..n are read. *)

Definition vec := nat -> R.
Definition mat := nat -> vec.

Fixpoint Sum (k : nat) (f : nat -> R) : R :=                     (* f 1 + ... + f k *)
  match k with O => 0 | S j => Sum j f + f (S j) end.
Fixpoint Prod (k : nat) (f : nat -> R) : R :=                    (* f 1 * ... * f k *)
  match k with O => 1 | S j => Prod j f * f (S j) end.

Definition move (x : vec) (t : R) (d : vec) : vec := fun j => x j + t * d j.   (* x + t d *)
Definition diff (y x : vec) : vec := fun j => y j - x j.                       (* y - x   *)
Definition dot n (x y : vec) := Sum n (fun j => x j * y j).                    (* x' y    *)
Definition form n (H : mat) (d : vec) := dot n d (fun j => dot n (H j) d).     (* d' H d  *)
Definition nonzero n (d : vec) := exists j, (1 <= j <= n)%nat /\ d j <> 0.

(** Along every line through x, the derivative of f is the one that the vector p gives. *)
Definition is_gradient n (f : vec -> R) (x p : vec) :=
  forall d, derivable_pt_lim (fun t => f (move x t d)) 0 (dot n p d).

(** H is symmetric, and row j of H is the gradient at x of entry j of the gradient Df. *)
Definition is_hessian n (Df : vec -> vec) (x : vec) (H : mat) :=
  forall j, (1 <= j <= n)%nat ->
    is_gradient n (fun y => Df y j) x (H j) /\ forall k, (1 <= k <= n)%nat -> H j k = H k j.

Record func := { value :> vec -> R; grad : vec -> vec; hess : vec -> mat }.

Definition smooth n (f : func) :=
  forall x, is_gradient n f x (grad f x) /\ is_hessian n (grad f) x (hess f x).

Definition neg (f : func) : func :=
  {| value x := - f x; grad x j := - grad f x j; hess x j k := - hess f x j k |}.

Definition convex_set (X : vec -> Prop) :=
  forall x y s, X x -> X y -> 0 <= s <= 1 -> X (move x s (diff y x)).

(** Definition 2.1: f is convex on X, with harmonic constant lam. *)
Definition harmonic n (X : vec -> Prop) (lam : R) (f : func) :=
  forall x y d, X x -> X y ->
    0 <= form n (hess f x) d /\
    / lam * form n (hess f y) d <= form n (hess f x) d <= lam * form n (hess f y) d.

(** ** Closed forms *)

Definition q (l h : R) := h * (1 - (l - 1) / l * h).
Definition u (m l h : R) := h / l + sqrt (((m + l) / (m * l) + 1) * q l h).            (* (30) *)
Definition v (m l lam h : R) := 2 / (u m l h + sqrt (u m l h ^ 2 + 2 * lam * q l h)).  (* (33) *)
Definition v_bar (m l lam h : R) := 1 / (u m l h + sqrt (u m l h ^ 2 + lam * q l h)).
Definition A (m l h : R) := sqrt m * h / l + sqrt ((m + l) / l * q l h).
Definition r (m l lam h : R) := 2 * lam * q l h + 4 * (A m l h + lam * q l h) ^ 2.     (* (39) *)
Definition t_bar (lam : R) := 1 / ((lam ^ 2 + 9 * lam + 16) * (lam + 1)).
Definition delta (lam : R) := 1 / (2 * (lam ^ 2 + 9 * lam + 16) * (lam + 1) ^ 2).      (* (41) *)

(** The constants of the sharp results, which are not in the paper. *)
Definition h_star (l lam : R) :=
  if Rle_dec lam (l + 1) then 1 / 2 else 1 / (2 + (lam - 1 - l) ^ 2 / (l * (2 * lam - 1 - l))).
Definition t_star (lam : R) := 1 / (2 * lam + 8).
Definition delta_star (l lam : R) := h_star l lam / (4 * lam + 16).
Definition t_circ (l lam h : R) := h_star l lam / (2 * lam * h).
Definition delta_circ (l lam : R) := h_star l lam / (4 * lam).
Definition kappa (N : R) := exp (- 2 * arcsinh (1 / N)).

(** ** The problem: minimise g 0 subject to g i >= 0 for i = 1..m

    Below, n, m, l, lam, X and g are always the fields of the problem P at hand. *)

Class problem := { n : nat; m : nat; l : nat; lam : R; X : vec -> Prop; g : nat -> func }.

Section Problem.
Context {P : problem}.

Definition feasible x := forall i, (1 <= i <= m)%nat -> 0 <= g i x.
Definition strictly_feasible x := forall i, (1 <= i <= m)%nat -> 0 < g i x.
Definition optimal x := feasible x /\ forall y, feasible y -> g 0 x <= g 0 y.

(** Interior, and not optimal if the optimal value is 0. One such point gives Assumption 2.3. *)
Definition inner x := strictly_feasible x /\ 0 < g 0 x.

Definition G x := g 0 x ^ (m + l) / Prod m (fun i => g i x).                           (* (1) *)
Definition logG x := ln (G x).                                            (* the paper's g, (2) *)

(** The derivatives of logG and G: [equation_3] and [equation_4] prove that they are. *)
Definition grad_log i x : vec := fun j => grad (g i) x j / g i x.
Definition hess_log i x : mat :=
  fun j k => hess (g i) x j k / g i x - grad_log i x j * grad_log i x k.
Definition grad_logG x : vec :=
  fun j => (m + l) * grad_log 0 x j - Sum m (fun i => grad_log i x j).                 (* (3) *)
Definition hess_logG x : mat :=
  fun j k => (m + l) * hess_log 0 x j k - Sum m (fun i => hess_log i x j k).           (* (4) *)
Definition grad_G x : vec := fun j => G x * grad_logG x j.
Definition hess_G x : mat := fun j k => G x * (hess_logG x j k + grad_logG x j * grad_logG x k).

(** xi solves the Newton equation of G at the inner point x. *)
Definition newton x xi :=
  inner x /\ forall j, (1 <= j <= n)%nat -> dot n (hess_G x j) xi = - grad_G x j.      (* (5) *)
Definition h x xi := - dot n (grad_logG x) xi.                                         (* (6) *)

(** ** The algorithm

    A line search ranges over the interior and the optimal points, which may lie on the
    boundary (Remark 2.2). At an optimal point the numerator of G is 0, and so is G. *)

Definition searchable x := strictly_feasible x \/ optimal x.

Definition exact_step x y := exists xi t,
  newton x xi /\ 0 <= t /\ y = move x t xi /\ searchable y /\
  forall s, 0 <= s -> searchable (move x s xi) -> G y <= G (move x s xi).

(** Exact line search, or the fixed step t, or any point at least as good as the fixed step. *)
Definition step t x y :=
  exact_step x y \/
  exists xi, newton x xi /\ (y = move x t xi \/ searchable y /\ G y <= G (move x t xi)).

(** xs 0, ..., xs K are K steps of the algorithm. No step leaves an optimal point. *)
Definition run (rule : vec -> vec -> Prop) (xs : nat -> vec) (K : nat) :=
  inner (xs O) /\ forall k, (k < K)%nat -> rule (xs k) (xs (S k)).

Definition constraints_below N :=
  0 < N /\ forall i x, (1 <= i <= m)%nat -> feasible x -> g i x <= N.

(** G falls by the factor exp(-d) at every step, and enough steps bring g 0 below 2^-p. *)
Definition converges_at_rate d xs K :=
  (forall k, (k < K)%nat -> searchable (xs (S k)) /\ G (xs (S k)) <= exp (- d) * G (xs k)) /\
  forall N p, constraints_below N ->
    K > ((m + l) * p * ln 2 + m * ln N + logG (xs O)) / d -> g 0 (xs K) < Rpower 2 (- p).

End Problem.

(** ** The assumptions

    [setting] holds the paper's standing conditions and Assumption 2.2. The domain X may be
    all of R^n, or any convex set that contains the feasible set. *)

Record setting (P : problem) : Prop := {
  m_ge_1 : (1 <= m)%nat;
  l_gt_1 : (1 < l)%nat;
  lam_ge_1 : 1 <= lam;
  g_smooth : forall i, (i <= m)%nat -> smooth n (g i);
  X_convex : convex_set X;
  X_contains_F : forall x, feasible x -> X x;
  objective_harmonic : harmonic n X lam (g 0);
  constraints_harmonic : forall i, (1 <= i <= m)%nat -> harmonic n X lam (neg (g i)) }.

Definition assumption_2_1 (P : problem) := exists x, optimal x /\ g 0 x = 0.
Definition assumption_2_4 (P : problem) := exists M, forall x, feasible x -> sqrt (dot n x x) <= M.

(** ** The end results. Each assumes only what it needs of Assumptions 2.1 to 2.5. *)

Definition theorem_3_1_statement := forall (P : problem) x xi,
  setting P -> assumption_2_1 P -> newton x xi ->
  h x xi >= 1 / (2 * lam + 2).

Definition lemma_3_2_statement := forall (P : problem) x xi,
  setting P -> newton x xi ->
  h x xi <= l / (l - 1).

Definition theorem_3_2_statement := forall (P : problem) x xi t,
  setting P -> newton x xi -> 0 < t < v m l lam (h x xi) ->
  strictly_feasible (move x t xi).

Definition lemma_3_5_statement := forall (P : problem) x xi t,
  setting P -> newton x xi -> 0 < t <= v_bar m l lam (h x xi) ->
  inner (move x t xi) /\
  logG (move x t xi) - logG x <= - t * h x xi + t ^ 2 / 2 * r m l lam (h x xi).

Definition theorem_3_3_statement := forall (P : problem) xs K,
  setting P -> assumption_2_1 P -> l = (m + 1)%nat -> run (step (t_bar lam)) xs K ->
  converges_at_rate (delta lam) xs K.

Definition theorem_3_1_sharp_statement := forall (P : problem) x xi,
  setting P -> assumption_2_1 P -> newton x xi ->
  h x xi >= h_star l lam /\ h_star l lam >= 1 / (lam + 1).

Definition lemma_3_5_sharp_statement := forall (P : problem) x xi t,
  setting P -> newton x xi -> 0 < t <= v_bar m l lam (h x xi) ->
  inner (move x t xi) /\
  logG (move x t xi) - logG x
    <= - t * h x xi + t ^ 2 * (lam * q l (h x xi) + 2 * A m l (h x xi) ^ 2).

Definition theorem_3_3_sharp_statement := forall (P : problem) xs K,
  setting P -> assumption_2_1 P -> l = (m + 1)%nat -> run (step (t_star lam)) xs K ->
  converges_at_rate (delta_star l lam) xs K.

Definition theorem_3_3_sharper_statement := forall (P : problem),
  setting P -> assumption_2_1 P -> l = (m + 1)%nat ->
  (forall x xi, newton x xi -> let y := move x (t_circ l lam (h x xi)) xi in
     inner y /\ logG y - logG x <= - delta_circ l lam) /\
  forall xs K, run exact_step xs K -> converges_at_rate (delta_circ l lam) xs K.

(** ** Lower bounds, which are not in the paper *)

(** For every m and l, a run whose error falls by exactly kappa (m + l) a step. Its problem has one
    optimal point, but an unbounded feasible set. *)
Definition lower_bound_m_statement := forall m' l' : nat, (1 <= m')%nat -> (1 < l')%nat ->
  exists (P : problem) xs,
    m = m' /\ l = l' /\ lam = 1 /\ setting P /\ assumption_2_1 P /\
    (forall x, optimal x -> dot n x x = 0) /\
    forall K, run exact_step xs K /\ g 0 (xs K) = kappa (m + l) ^ K /\
      forall p, g 0 (xs K) < Rpower 2 (- p) -> K > (m + l) * p * ln 2 / 2.

(** One problem that meets Assumption 2.4 too, and on which no number of steps is faster than this. *)
Definition lower_bound_m_bounded_statement := forall m' l' : nat,
  (1 <= m')%nat -> (1 < l')%nat -> 10 <= m' + l' ->
  exists (P : problem) x,
    m = m' /\ l = l' /\ lam = 1 /\ setting P /\ assumption_2_1 P /\ assumption_2_4 P /\
    forall K, exists xs,
      xs O = x /\ run exact_step xs K /\ g 0 (xs K) >= (1 - 3 / (m + l)) ^ K * g 0 x.

(** For every lam >= 5, a point from which no step along xi gains more than 5 (m + l) / lam^2. *)
Definition lower_bound_lambda_statement := forall (m' l' : nat) lam',
  (1 <= m')%nat -> (1 < l')%nat -> 5 <= lam' ->
  exists (P : problem) x,
    m = m' /\ l = l' /\ lam = lam' /\ setting P /\ assumption_2_1 P /\ assumption_2_4 P /\ inner x /\
    forall y, exact_step x y -> inner y /\ logG x - logG y <= 5 * (m + l) / lam ^ 2.

(** ** Section 4: an unknown optimum, and an unbounded feasible set *)

(** P with the objective g 0 - b, so that its G and h are the paper's G_b and the h of G_b. *)
Definition shifted (P : problem) (b : R) : problem :=
  {| n := n; m := m; l := l; lam := lam; X := X;
     g i := match i with
            | O => {| value x := g 0 x - b; grad := grad (g 0); hess := hess (g 0) |}
            | _ => g i
            end |}.

(** P with one more constraint, g 0 <= U. *)
Definition cut (P : problem) (U : R) : problem :=
  {| n := n; m := S m; l := l; lam := lam; X := X;
     g i := if le_dec i m then g i else neg (@g (shifted P U) 0) |}.

(** The bound b is kept, or raised to a b' whose h is at most h*; and that h is at least theta.
    Then comes a step for G_b' that is at least as good as t*, as exact line search is. *)
Definition step_with_bound (P : problem) theta b x b' y := let Pb := shifted P b' in
  exists xi, @newton Pb x xi /\
    (b' = b \/ b < b' /\ @h Pb x xi <= h_star (@l P) (@lam P)) /\ theta <= @h Pb x xi /\
    @searchable P y /\ @G Pb y <= @G Pb (move x (t_star (@lam P)) xi).

(** The paper's threshold is theta = 1 / (2 lam + 2), and h* is the largest that can be kept. *)
Definition section_4_count_statement := forall (P : problem) theta bs xs K z N p,
  setting P -> l = (m + 1)%nat -> 0 < theta -> optimal z -> constraints_below N ->
  bs O <= g 0 z -> @inner (shifted P (bs O)) (xs O) ->
  (forall k, (k < K)%nat -> step_with_bound P theta (bs k) (xs k) (bs (S k)) (xs (S k))) ->
  bs K <= g 0 z /\
  (K > ((m + l) * p * ln 2 + m * ln N + @logG (shifted P (bs O)) (xs O)) / (theta / (4 * lam + 16)) ->
   g 0 (xs K) - g 0 z < Rpower 2 (- p)).

(** The paper's functions are continuous. [smooth] asks for that only along lines. *)
Definition near n e (x z : vec) := forall j, (1 <= j <= n)%nat -> Rabs (x j - z j) < e.
Definition continuous_in n (f : vec -> R) :=
  forall z e, 0 < e -> exists d, 0 < d /\ forall x, near n d x z -> Rabs (f x - f z) < e.
Definition continuous_problem (P : problem) := forall i, (i <= m)%nat -> continuous_in n (g i).

Definition section_4_minimiser_statement := forall (P : problem) b,
  setting P -> continuous_problem P -> assumption_2_4 P -> (exists x, strictly_feasible x) ->
  (forall x, feasible x -> b < g 0 x) ->
  exists x, strictly_feasible x /\
    forall y, strictly_feasible y -> nonzero n (diff y x) -> @G (shifted P b) x < @G (shifted P b) y.

Definition section_4_cut_bounded_statement := forall (P : problem) U M,
  setting P -> continuous_problem P -> (exists x, optimal x) ->
  (forall x, optimal x -> sqrt (dot n x x) <= M) ->
  assumption_2_4 (cut P U).

(** ** The definitions mean what they say, and the results are not vacuous *)

Definition equation_3_statement := forall (P : problem) x,
  setting P -> inner x ->
  is_gradient n logG x (grad_logG x) /\ is_gradient n G x (grad_G x).

Definition equation_4_statement := forall (P : problem) x,
  setting P -> inner x ->
  is_hessian n grad_logG x (hess_logG x) /\ is_hessian n grad_G x (hess_G x).

Definition newton_direction_exists_statement := forall (P : problem) x,
  setting P -> assumption_2_4 P -> inner x ->
  exists xi, newton x xi /\
    forall eta j, newton x eta -> (1 <= j <= n)%nat -> eta j = xi j.

(** With exact line search the algorithm makes K steps, or reaches an optimal point sooner. *)
Definition run_exists_statement := forall (P : problem) x K,
  setting P -> assumption_2_1 P -> assumption_2_4 P -> inner x ->
  exists xs k, xs O = x /\ run exact_step xs k /\ (k = K \/ (k < K)%nat /\ optimal (xs k)).

Definition constraint_bound_exists_statement := forall (P : problem) x,
  setting P -> assumption_2_4 P -> feasible x ->
  exists N, constraints_below N.
