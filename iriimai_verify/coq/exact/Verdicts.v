(** * The checker for linear and quadratic problems

    Each check is a function to [bool], run by computation, with one theorem that says what its
    [true] means. The witnesses come from the solver, and nothing is assumed of them. *)

From Exact Require Export Squares.

Definition over (denominator : bigN) (numerators : list bigZ) : list num :=
  map (fun a => frac a denominator) numerators.

(** ** A bound, by weak duality

    The conditions entail a <= b if b - a - sum y_i slack_i is never negative, where each
    multiplier y_i is at least 0 or belongs to an equality. *)

Definition weighted (pair : condition * num) : poly :=
  let (c, y) := pair in
  if negb (is_zero y) && (not_negative y || is_equality c)
  then match polynomial (slack c) with Some p => times [] y p | None => [] end
  else [].

Definition entails conditions (a b : expr) (multipliers : list num) (w : squares) : bool :=
  match polynomial (Sub b a) with
  | Some p => never_negative w (sub p (sum weighted (combine conditions multipliers)))
  | None => false
  end.

Lemma weighted_sound x c y : holds x c -> 0 <= value x (weighted (c, y)).
Proof.
  intros [inequality equality]%holds_slack. unfold weighted.
  destruct (_ && _) eqn:allowed; [| cbn; lra]. destruct polynomial eqn:expanded; [| cbn; lra].
  rewrite value_times, (polynomial_sound x _ _ expanded). cbn [product].
  apply andb_prop in allowed as [_ [sign%not_negative_sound | ->%equality]%orb_prop]; [| lra].
  rewrite Rmult_1_r. now apply Rmult_le_pos.
Qed.

Lemma multipliers_sound x extra conditions multipliers :
  all x extra -> all x conditions -> 0 <= value x (sum weighted (combine (extra ++ conditions) multipliers)).
Proof.
  intros first%all_Forall second%all_Forall. rewrite value_sum.
  apply total_nonneg. intros [c y] present%in_combine_l. apply weighted_sound.
  revert c present. now apply Forall_forall, Forall_app.
Qed.

(** [extra] is for what holds of a variable that stands for a maximum, minimum or absolute value. *)
Theorem entails_sound extra conditions a b multipliers w :
  entails (extra ++ conditions) a b multipliers w = true ->
  forall x, all x extra -> all x conditions -> eval x a <= eval x b.
Proof.
  unfold entails. destruct polynomial eqn:expanded; [| easy].
  intros checked x first second. apply (never_negative_sound _ _ x) in checked.
  rewrite value_sub, (polynomial_sound x _ _ expanded) in checked. cbn [eval] in checked.
  pose proof (multipliers_sound x _ _ multipliers first second). lra.
Qed.

Lemma opp_le_abs u : - u <= Rabs u.
Proof. rewrite <- Rabs_Ropp. apply Rle_abs. Qed.

(** ** Feasible points: start + s direction, for every s >= 0 *)

Fixpoint numbered {A} (j : positive) (items : list A) : list (positive * A) :=
  match items with [] => [] | a :: items => (j, a) :: numbered (Pos.succ j) items end.

Definition ray (start direction : list num) : positive -> poly :=
  let entry items m := let find := table (numbered 1 items) in
    fun j => match find j with Some c => term m c [] | None => [] end in
  let first := entry start [] in
  let second := entry direction [1%positive] in
  fun j => first j ++ second j.

Definition met (image : positive -> poly) (c : condition) : bool :=
  match expand true image (slack c) with
  | Some [] => true
  | Some p => negb (is_equality c) && positive_terms p
  | None => false
  end.

Definition along (image : positive -> poly) (s : R) : point := fun j => value (fun _ => s) (image j).

Lemma expand_along image s e p :
  0 <= s -> expand true image e = Some p -> value (fun _ => s) p = eval (along image s) e.
Proof. intros forward. now apply expand_sound. Qed.

Lemma met_sound image s conditions :
  0 <= s -> forallb (met image) conditions = true -> Forall (holds (along image s)) conditions.
Proof.
  intros forward each. apply Forall_forall. intros c present%(proj1 (forallb_forall _ _) each).
  unfold met in present. destruct expand as [p |] eqn:expanded; [| easy].
  apply holds_slack. rewrite <- (expand_along _ _ _ _ forward expanded).
  destruct p; [cbn; split; [lra | easy] |]. destruct (is_equality c); [easy |].
  split; [now apply positive_terms_sound | easy].
Qed.

Definition attains conditions (a b : expr) (start : list num) : bool :=
  forallb (met (ray start [])) (AtMost a b :: conditions).

Lemma attains_at conditions a b start (x := along (ray start []) 0) :
  attains conditions a b start = true -> all x conditions /\ eval x a <= eval x b.
Proof.
  intros [reached feasible]%(met_sound _ 0 _ (Rle_refl 0))%Forall_cons_iff.
  split; [apply all_Forall, feasible | exact reached].
Qed.

Theorem attains_sound conditions a b start :
  attains conditions a b start = true -> exists x, all x conditions /\ eval x a <= eval x b.
Proof. intros found%attains_at. eexists. exact found. Qed.

(** ** No bound: along the ray, f is at most its value at the start minus s *)

Definition descends conditions (f : expr) (start direction : list num) : bool :=
  let image := ray start direction in
  forallb (met image) conditions &&
  match expand true image f with
  | Some p =>
    let first := match p with ([], c) :: _ => c | _ => BigQ.zero end in
    positive_terms (sub (sub (constant first) (variable 1)) p)
  | None => false
  end.

Lemma descends_along conditions f start direction (x := along (ray start direction)) :
  descends conditions f start direction = true ->
  forall bound, exists s, 0 <= s /\ all (x s) conditions /\ eval (x s) f < bound.
Proof.
  unfold descends, x. cbv zeta. intros [feasible falls]%andb_prop bound.
  destruct expand as [p |] eqn:expanded; [| easy].
  revert falls. generalize (match p with ([], c) :: _ => c | _ => BigQ.zero end). intros first falls.
  pose (s := Rabs (val first - bound) + 1).
  assert (forward : 0 <= s) by (pose proof (Rabs_pos (val first - bound)); unfold s; lra).
  exists s. split; [exact forward |]. split; [now apply all_Forall, met_sound |].
  apply (positive_terms_sound (fun _ => s)) in falls; [| easy].
  rewrite !value_sub, value_constant, value_variable, (expand_along _ _ _ _ forward expanded) in falls.
  pose proof (Rle_abs (val first - bound)). unfold s in falls at 1. lra.
Qed.

Theorem descends_sound conditions f start direction :
  descends conditions f start direction = true ->
  forall bound, exists x, all x conditions /\ eval x f < bound.
Proof.
  intros checked bound. destruct (descends_along _ _ _ _ checked bound) as (s & _ & found).
  eexists. exact found.
Qed.

Theorem ascends_sound conditions f start direction :
  descends conditions (Neg f) start direction = true ->
  forall bound, exists x, all x conditions /\ bound < eval x f.
Proof.
  intros checked bound. destruct (descends_sound _ _ _ _ checked (- bound)) as (x & feasible & low).
  exists x. cbn in low. split; [exact feasible | lra].
Qed.
