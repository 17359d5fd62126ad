(** * The worst case of exact line search, which is not in the paper

    Definitions only, in the setting of Statements.v: each [NAME_statement] is proved as [NAME]. *)

From IriImai Require Export Statements.

(** A lower bound should meet all that the paper asks, so here the second derivatives are continuous. *)
Definition admissible (P : problem) :=
  setting P /\ assumption_2_1 P /\ assumption_2_4 P /\
  forall i j k, continuous_in n (fun x => hess (g i) x j k).

(** For every K, some problem of these sizes has a run from the error 1 whose error stays above rate^k
    for K steps. The problem depends on K. The bound C does not, so neither does the part of the count
    in [converges_at_rate] that comes from the start. *)
Definition slow_runs (m' l' : nat) (lam' rate : R) :=
  exists C, forall K, exists (P : problem) xs,
    m = m' /\ l = l' /\ lam = lam' /\ admissible P /\
    constraints_below C /\ G (xs O) <= C /\ g 0 (xs O) = 1 /\
    run exact_step xs K /\ forall k, (k <= K)%nat -> g 0 (xs k) >= rate ^ k.

(** Of the order of (m + l) lam steps for each bit. *)
Definition lower_bound_m_lambda_statement := forall (m' l' : nat) L lam',
  (1 <= m')%nat -> (1 < l')%nat -> 1 <= L < lam' ->
  slow_runs m' l' lam' (kappa (L * (m' + l'))) /\
  forall (K : nat) p, kappa (L * (m' + l')) ^ K < Rpower 2 (- p) -> K > L * (m' + l') * p * ln 2 / 2.

(** Of the order of lam^2 steps for each bit. *)
Definition lower_bound_lambda_runs_statement := forall (m' l' : nat) L lam',
  (1 <= m')%nat -> (1 < l')%nat -> 1 < L < lam' ->
  let rate := ((L ^ 2 - 1) / (L ^ 2 + 1)) ^ 2 in
  slow_runs m' l' lam' rate /\
  forall (K : nat) p, rate ^ K < Rpower 2 (- p) -> K > (L ^ 2 - 1) * p * ln 2 / 4.

(** With l = m + 1, no run needs more than 16 lam (m + lam) steps to divide the error by e, apart from
    a number that depends on the start. *)
Definition worst_case_upper_statement := forall (P : problem) xs K C p,
  setting P -> assumption_2_1 P -> l = (m + 1)%nat -> run exact_step xs K -> constraints_below C ->
  0 <= p -> K > 16 * lam * (m + lam) * p * ln 2 + (m * ln C + logG (xs O)) / delta_circ l lam ->
  g 0 (xs K) < Rpower 2 (- p).

(** And some runs need lam (m + lam) / 5. *)
Definition worst_case_lower_statement := forall (m' : nat) lam', (1 <= m')%nat -> 1 < lam' ->
  slow_runs m' (m' + 1) lam' (exp (- (5 / (lam' * (m' + lam'))))).
