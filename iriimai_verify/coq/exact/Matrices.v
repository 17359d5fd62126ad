(** * Matrix inequalities

    A matrix M is semidefinite if its form v^T M v is never negative. At a given point the form is a
    quadratic in v, for the witness of Squares.v. For a given v it is a polynomial in x that no
    feasible point makes negative, and a dual matrix is a weighted sum of those. *)

From Coq Require Import Lia.
From Exact Require Export Sparse.

(** Rows (i, entries) with entries (j, a), for the form that adds up v_i v_j a. *)
Definition matrix A := list (positive * list (positive * A)).

Definition form_of {A} (f : A -> R) (M : matrix A) (v : point) : R :=
  total (fun row => v (fst row) * total (fun e => v (fst e) * f (snd e)) (snd row)) M.

Definition psd (x : point) (M : matrix expr) : Prop := forall v, 0 <= form_of (eval x) M v.
Definition admits x conditions matrices : Prop := all x conditions /\ Forall (psd x) matrices.

Definition mapped {A B} (g : A -> B) (M : matrix A) : matrix B :=
  map (fun row => (fst row, map (fun e => (fst e, g (snd e))) (snd row))) M.

Definition complete {A} (M : matrix (option A)) : bool :=
  forallb (fun row => forallb (fun e => match snd e with Some _ => true | None => false end) (snd row)) M.

Definition or_else {A} (default : A) (a : option A) : A := match a with Some a => a | None => default end.

Lemma total_map {A B} (f : B -> R) (g : A -> B) items : total f (map g items) = total (fun a => f (g a)) items.
Proof. unfold total. induction items; cbn; congruence. Qed.

Lemma total_same {A} (f g : A -> R) items :
  (forall a, In a items -> f a = g a) -> total f items = total g items.
Proof. intros each. apply Rle_antisym; apply total_le; intros; rewrite each by easy; lra. Qed.

Lemma form_mapped {A B} (f : A -> R) (g : A -> option B) (h : option B -> R) M v :
  complete (mapped g M) = true -> (forall a b, g a = Some b -> h (Some b) = f a) ->
  form_of f M v = form_of h (mapped g M) v.
Proof.
  intros each same. unfold form_of, mapped. rewrite total_map. apply total_same. intros row present.
  cbn [fst snd]. f_equal. rewrite total_map. apply total_same. intros e there. cbn [fst snd].
  pose proof (proj1 (forallb_forall _ _) each _ (in_map _ _ _ present)) as filled.
  pose proof (proj1 (forallb_forall _ _) filled _ (in_map _ _ _ there)) as given. cbn [snd] in given.
  destruct (g (snd e)) eqn:found; [now rewrite (same _ _ found) | easy].
Qed.

Lemma form_linear {A} (f g : A -> R) s M v :
  form_of (fun a => f a + s * g a) M v = form_of f M v + s * form_of g M v.
Proof.
  unfold form_of, total. induction M as [| [i row] M IH]; cbn [fold_right fst snd]; [ring |].
  rewrite IH. clear IH. induction row; cbn [fold_right]; lra.
Qed.

(** ** A bound: the dual matrix is the sum of w u u^T over pairs (w, u) *)

Definition dual_matrix := list (num * list (positive * bigZ)).

Definition coordinate (u : positive -> option bigZ) : point :=
  fun j => match u j with Some c => val (BigQ.Qz c) | None => 0 end.

Definition combined {A} (u : positive -> option bigZ) (f : A -> poly) (items : list (positive * A)) : poly :=
  sum (fun e => match u (fst e) with Some c => times [] (BigQ.Qz c) (f (snd e)) | None => [] end) items.

Lemma value_combined {A} x u (f : A -> poly) items :
  value x (combined u f items) = total (fun e => coordinate u (fst e) * value x (f (snd e))) items.
Proof.
  unfold combined, coordinate. rewrite value_sum. apply total_eq. intros e.
  destruct (u (fst e)); rewrite ?value_times; cbn [value product]; ring.
Qed.

Definition paired (pair : matrix expr * dual_matrix) : poly :=
  let M := mapped polynomial (fst pair) in
  if complete M then
    sum (fun square =>
      let u := table (snd square) in
      if not_negative (fst square) then times [] (fst square) (combined u (combined u (or_else [])) M) else [])
      (snd pair)
  else [].

Lemma paired_sound x M Z : psd x M -> 0 <= value x (paired (M, Z)).
Proof.
  intros never. unfold paired. cbv zeta. cbn [fst snd]. destruct complete eqn:expanded; [| cbn; lra].
  rewrite value_sum. apply total_nonneg. intros [w u] _. cbn [fst snd].
  destruct (not_negative w) eqn:sign; [apply not_negative_sound in sign | cbn; lra].
  rewrite value_times. cbn [product]. rewrite Rmult_1_r. apply Rmult_le_pos; [exact sign |].
  apply Rle_trans with (1 := never (coordinate (table u))), Req_le.
  rewrite (form_mapped _ _ (fun p => value x (or_else [] p)) _ _ expanded (polynomial_sound x)).
  rewrite value_combined. apply total_eq. intros row. now rewrite value_combined.
Qed.

Definition entails_with_matrices conditions (a b : expr) multipliers w matrices duals : bool :=
  match polynomial (Sub b a) with
  | Some p =>
    never_negative w
      (sub p (add (sum weighted (combine conditions multipliers)) (sum paired (combine matrices duals))))
  | None => false
  end.

Theorem entails_with_matrices_sound extra conditions a b multipliers w {matrices duals} :
  entails_with_matrices (extra ++ conditions) a b multipliers w matrices duals = true ->
  forall x, all x extra -> admits x conditions matrices -> eval x a <= eval x b.
Proof.
  unfold entails_with_matrices. destruct polynomial eqn:expanded; [| easy].
  intros checked x first [second third]. apply (never_negative_sound _ _ x) in checked.
  rewrite value_sub, value_add, (polynomial_sound x _ _ expanded) in checked. cbn [eval] in checked.
  pose proof (multipliers_sound x _ _ multipliers first second) as rows.
  enough (0 <= value x (sum paired (combine matrices duals))) by lra.
  rewrite value_sum. apply total_nonneg. intros [M Z] present%in_combine_l.
  apply paired_sound. revert M present. now apply Forall_forall.
Qed.

(** ** Feasible points: along a ray, a matrix is its value at the start plus s times its slope *)

Definition line (image : positive -> poly) (e : expr) : option (num * num) :=
  match expand true image e with
  | Some [] => Some (BigQ.zero, BigQ.zero)
  | Some [([], a)] => Some (a, BigQ.zero)
  | Some [([_], b)] => Some (BigQ.zero, b)
  | Some [([], a); ([_], b)] => Some (a, b)
  | _ => None
  end.

Lemma line_sound image s e ab :
  0 <= s -> line image e = Some ab -> val (fst ab) + s * val (snd ab) = eval (along image s) e.
Proof.
  intros forward. unfold line. destruct expand as [p |] eqn:expanded; [| easy].
  rewrite <- (expand_along _ _ _ _ forward expanded).
  pose proof (is_zero_sound BigQ.zero eq_refl) as zero.
  destruct p as [| [[| i [|]] a] [| [[| j [|]] b] [|]]]; intros [= <-];
    cbn [value product fst snd]; rewrite ?zero; ring.
Qed.

Definition quadratic_of {A} (f : A -> num) (M : matrix A) : poly :=
  sum (fun row => sum (fun e => times [fst row] (f (snd e)) (variable (fst e))) (snd row)) M.

Lemma value_quadratic_of {A} (f : A -> num) M v : value v (quadratic_of f M) = form_of (fun a => val (f a)) M v.
Proof.
  unfold quadratic_of. rewrite value_sum. apply total_eq. intros [i row]. rewrite value_sum.
  unfold total. cbn [fst snd]. induction row as [| e row IH]; cbn [fold_right]; [ring |].
  rewrite IH, value_times, value_variable. cbn [product]. ring.
Qed.

Definition stays (image : positive -> poly) (M : matrix expr) (w : squares * squares) : bool :=
  let lines := mapped (line image) M in
  let known := or_else (BigQ.zero, BigQ.zero) in
  complete lines &&
  never_negative (fst w) (quadratic_of (fun ab => fst (known ab)) lines) &&
  never_negative (snd w) (quadratic_of (fun ab => snd (known ab)) lines).

Lemma stays_sound image s M w : 0 <= s -> stays image M w = true -> psd (along image s) M.
Proof.
  unfold stays. cbv zeta. set (known := or_else _). intros forward [[affine start]%andb_prop slope]%andb_prop v.
  apply (never_negative_sound _ _ v) in start, slope. rewrite value_quadratic_of in start, slope.
  rewrite (form_mapped _ _ (fun ab => val (fst (known ab)) + s * val (snd (known ab))) _ _ affine).
  - rewrite form_linear. exact (Rplus_le_le_0_compat _ _ start (Rmult_le_pos _ _ forward slope)).
  - intros e ab. now apply line_sound.
Qed.

Fixpoint all_stay image matrices witnesses : bool :=
  match matrices, witnesses with
  | [], _ => true
  | M :: matrices, w :: witnesses => stays image M w && all_stay image matrices witnesses
  | _, [] => false
  end.

Lemma all_stay_sound image s matrices :
  0 <= s -> forall witnesses, all_stay image matrices witnesses = true -> Forall (psd (along image s)) matrices.
Proof.
  intros forward. induction matrices as [| M matrices IH]; [constructor |].
  intros [| w witnesses]; [easy |]. intros [first rest]%andb_prop.
  exact (Forall_cons _ (stays_sound _ _ _ _ forward first) (IH _ rest)).
Qed.

Theorem attains_with_matrices {start matrices witnesses} :
  all_stay (ray start []) matrices witnesses = true ->
  forall {conditions a b}, attains conditions a b start = true ->
  exists x, admits x conditions matrices /\ eval x a <= eval x b.
Proof.
  intros stay%(all_stay_sound _ 0 _ (Rle_refl 0)) conditions a b [rows reached]%attains_at.
  eexists. exact (conj (conj rows stay) reached).
Qed.

Theorem descends_with_matrices {start direction matrices witnesses} :
  all_stay (ray start direction) matrices witnesses = true ->
  forall {conditions f}, descends conditions f start direction = true ->
  forall bound, exists x, admits x conditions matrices /\ eval x f < bound.
Proof.
  intros stay conditions f checked bound.
  destruct (descends_along _ _ _ _ checked bound) as (s & forward & rows & low).
  eexists. exact (conj (conj rows (all_stay_sound _ s _ forward _ stay)) low).
Qed.

Theorem ascends_with_matrices {start direction matrices witnesses} :
  all_stay (ray start direction) matrices witnesses = true ->
  forall {conditions f}, descends conditions (Neg f) start direction = true ->
  forall bound, exists x, admits x conditions matrices /\ bound < eval x f.
Proof.
  intros stay conditions f checked bound.
  destruct (descends_with_matrices stay checked (- bound)) as (x & inside & low).
  exists x. cbn in low. split; [exact inside | lra].
Qed.

(** ** Matrices that Problem.v states entry by entry. [ByRows] repeats its definitions. *)

Module ByRows.
Fixpoint dot (v : nat -> R) (row : list R) : R :=
  match row with [] => 0 | a :: rest => v 0%nat * a + dot (fun i => v (S i)) rest end.
Definition semidefinite (M : list (list R)) : Prop := forall v, 0 <= dot v (map (dot v) M).
End ByRows.

Definition of_rows (rows : list (list expr)) : matrix expr :=
  map (fun row => (fst row, numbered 1 (snd row))) (numbered 1 rows).

Lemma dot_numbered {A} (f : A -> R) (w : point) items : forall v j,
  (forall k p, Pos.to_nat p = (Pos.to_nat j + k)%nat -> v k = w p) ->
  ByRows.dot v (map f items) = total (fun e => w (fst e) * f (snd e)) (numbered j items).
Proof.
  induction items as [| a items IH]; intros v j same; [easy |].
  cbn [map ByRows.dot numbered total fold_right fst snd]. f_equal.
  - f_equal. apply same. lia.
  - apply IH. intros k p place. apply same. lia.
Qed.

Lemma of_rows_sound x rows : ByRows.semidefinite (map (map (eval x)) rows) <-> psd x (of_rows rows).
Proof.
  assert (same : forall v w, (forall k p, Pos.to_nat p = S k -> v k = w p) ->
    ByRows.dot v (map (ByRows.dot v) (map (map (eval x)) rows)) = form_of (eval x) (of_rows rows) w).
  { intros v w agree. rewrite map_map, (dot_numbered _ w _ v 1 agree). unfold form_of, of_rows.
    rewrite total_map. apply total_eq. intros row. now rewrite (dot_numbered _ w _ v 1 agree). }
  split; intros never v.
  - rewrite <- (same (fun k => v (Pos.of_succ_nat k))); [apply never | intros; f_equal; lia].
  - rewrite (same v (fun p => v (pred (Pos.to_nat p)))); [apply never | intros; f_equal; lia].
Qed.

(** This unfolds to the conjunction that Problem.v states: the matrices, and then the conditions. *)
Fixpoint stated x conditions (matrices : list (list (list expr))) : Prop :=
  match matrices with
  | [] => all x conditions
  | rows :: rest =>
    let first := ByRows.semidefinite (map (map (eval x)) rows) in
    match rest, conditions with [], [] => first | _, _ => first /\ stated x conditions rest end
  end.

Theorem stated_sound x conditions matrices :
  stated x conditions matrices <-> admits x conditions (map of_rows matrices).
Proof.
  unfold admits. induction matrices as [| rows rest IH]; cbn [map]; [cbn; intuition constructor |].
  rewrite Forall_cons_iff, <- of_rows_sound.
  assert (step : stated x conditions (rows :: rest) <->
    ByRows.semidefinite (map (map (eval x)) rows) /\ stated x conditions rest).
  { destruct rest, conditions; try reflexivity. cbn [stated all]. tauto. }
  tauto.
Qed.

(** ** Matrices that Problem.v states as data. [AsData] repeats its definitions. *)

Module AsData.
Definition matrix := list (positive * list (positive * (Q * Meaning.linear))).
Definition sum {A} (f : A -> R) (items : list A) : R := fold_right (fun a rest => f a + rest) 0 items.
Definition semidefinite (x : positive -> R) (M : matrix) : Prop :=
  forall v : positive -> R, 0 <= sum (fun '(i, entries) => sum (fun '(j, (c, a)) =>
    (if Pos.eqb i j then 1 else 2) * v i * v j * (Q2R c + Meaning.dot x a)) entries) M.
End AsData.

Definition of_data (M : AsData.matrix) : matrix expr :=
  map (fun '(i, entries) => (i, map (fun '(j, (c, a)) =>
    (j, Mul (Int (if Pos.eqb i j then 1 else 2)) (Add (Dec c) (of_linear a)))) entries)) M.

Lemma of_data_sound x M : AsData.semidefinite x M <-> psd x (of_data M).
Proof.
  unfold AsData.semidefinite, psd. split; intros never v; apply Rle_trans with (1 := never v), Req_le;
    [| symmetry]; unfold form_of, of_data; rewrite total_map; apply total_eq; intros [i entries];
    cbn [fst snd]; unfold AsData.sum, total; induction entries as [| [j [c a]] entries IH];
    cbn [map fold_right fst snd eval]; rewrite ?IH, ?of_linear_sound; try destruct (Pos.eqb i j); ring.
Qed.

Theorem data_sound x rows matrices :
  Forall (Meaning.holds x) rows /\ Forall (AsData.semidefinite x) matrices <->
  admits x (flat_map of_row rows) (map of_data matrices).
Proof.
  unfold admits. rewrite rows_sound, Forall_map. apply and_iff_compat_l.
  split; apply Forall_impl; apply of_data_sound.
Qed.
