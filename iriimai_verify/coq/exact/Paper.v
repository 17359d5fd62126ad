(** * Theorem 3.3 for one quadratic problem

    The problem is to minimise f subject to e >= 0 for each e of fs, in k variables. Checks that run
    by computation give the hypotheses of the theorem, with lam = 1 and l = m + 1. *)

From IriImai Require Export Sharper.
From Exact Require Export Derivatives.

Definition poly_of (e : expr) : poly := match polynomial e with Some p => p | None => [] end.

(** ** Values at a rational point *)

Definition num_value (k : nat) (c : nat -> num) (p : poly) : num :=
  let x i := if (Pos.to_nat i <=? k)%nat then c (Pos.to_nat i) else BigQ.zero in
  fold_right (fun t => plus (fold_right (fun i => BigQ.mul (x i)) (snd t) (fst t))) BigQ.zero p.

Lemma val_zero : val BigQ.zero = 0.
Proof. now apply is_zero_sound. Qed.

Lemma num_value_sound k c y p : (forall j, y j = val (c j)) -> func_of k p y = val (num_value k c p).
Proof.
  intros same. rewrite func_of_value. unfold num_value.
  induction p as [| [a d] p IH]; cbn [value fold_right fst snd]; [now rewrite val_zero |].
  rewrite val_plus, IH. f_equal. clear IH. induction a as [| i a IH]; cbn [product fold_right]; [ring |].
  rewrite val_mul, <- IH. unfold coordinates at 1. destruct (_ <=? _)%nat; rewrite ?same, ?val_zero; ring.
Qed.

Definition is_positive (x : num) := match BigQ.compare BigQ.zero x with Lt => true | _ => false end.

Lemma is_positive_sound x : is_positive x = true -> 0 < val x.
Proof.
  unfold is_positive. rewrite BigQ.spec_compare, <- val_zero.
  destruct (Qcompare_spec (BigQ.to_Q BigQ.zero) (BigQ.to_Q x)); try easy. intros _. now apply Qreals.Qlt_Rlt.
Qed.

Fixpoint num_prod (j : nat) (f : nat -> num) : num :=
  match j with O => BigQ.one | S i => BigQ.mul (num_prod i f) (f j) end.

Lemma num_prod_sound j f f' : (forall i, f' i = val (f i)) -> val (num_prod j f) = Prod j f'.
Proof. intros same. induction j; cbn [num_prod Prod]; rewrite ?val_one, ?val_mul, ?same; congruence. Qed.

Lemma num_power_sound j x : val (num_prod j (fun _ => x)) = val x ^ j.
Proof. induction j as [| j IH]; cbn [num_prod pow]; rewrite ?val_one, ?val_mul, ?IH; ring. Qed.

Lemma ln_2_below : ln 2 < 7 / 10.
Proof.
  assert (power : 2 < (1 + 7 / 640) ^ 64) by lra.
  apply ln_increasing in power; [| lra]. rewrite ln_pow, INR_IZR_INZ in power by lra.
  pose proof (ln_upper (7 / 640)). change (Z.of_nat 64) with 64%Z in power. lra.
Qed.

Section Instance.
Variables (k : nat) (f : expr) (fs : list expr).

Definition function (i : nat) : poly := poly_of (nth i (f :: fs) (Int 0)).

Local Instance paper : problem := {|
  n := k; m := length fs; l := length fs + 1; lam := 1; X _ := True; g i := func_of k (function i) |}.

Definition slacks := map (AtMost (Int 0)) fs.
Definition each (check : nat -> bool) := forallb check (seq 1 (length fs)).

Lemma each_sound check i : each check = true -> (1 <= i <= m)%nat -> check i = true.
Proof. intros checked range. apply (proj1 (forallb_forall _ _) checked), in_seq. cbn in range. lia. Qed.

(** ** The setting *)

Definition curved (w : squares) (sign : poly -> poly) (p : poly) :=
  is_quadratic p && never_negative w (sign (quadratic_part p)).

Definition in_setting (witness : nat -> squares) : bool :=
  forallb (fun e => if polynomial e then true else false) (f :: fs) && (1 <=? length fs)%nat &&
  curved (witness O) (fun p => p) (function 0) && each (fun i => curved (witness i) opp (function i)).

Variable witness : nat -> squares.
Hypothesis checked : in_setting witness = true.

Theorem paper_values i y : g i y = nth i (map (eval (coordinates k y)) (f :: fs)) 0.
Proof.
  apply andb_prop in checked as [[[expanded _]%andb_prop _]%andb_prop _].
  cbn [g paper]. rewrite func_of_value, (map_nth (eval _) _ (Int 0)). unfold function, poly_of.
  destruct (nth_in_or_default i (f :: fs) (Int 0)) as [present | ->]; [| reflexivity].
  apply (proj1 (forallb_forall _ _) expanded) in present.
  destruct polynomial eqn:p; [now apply polynomial_sound | easy].
Qed.

Theorem paper_setting : setting paper.
Proof.
  apply andb_prop in checked as [[[_ some%Nat.leb_le]%andb_prop objective]%andb_prop constraints].
  split; cbn [n m l lam X g paper]; try easy; [lia | lra | intros; apply func_of_smooth | |].
  - apply andb_prop in objective as [degree sign]. intros x y d _ _.
    rewrite !form_hess by easy. apply (never_negative_sound _ _ (coordinates k d)) in sign. lra.
  - intros i [degree sign]%(each_sound _ _ constraints)%andb_prop x y d _ _.
    assert (flip : forall e z, Statements.form k (hess (Statements.neg e) z) d =
                               - Statements.form k (hess e z) d)
      by (intros; apply form_opp).
    rewrite !flip, !form_hess by easy.
    apply (never_negative_sound _ _ (coordinates k d)) in sign. rewrite value_opp in sign. lra.
Qed.

Lemma paper_slack i y : g (S i) y = eval (coordinates k y) (nth i fs (Int 0)).
Proof. rewrite paper_values. exact (map_nth (eval _) fs (Int 0) i). Qed.

Lemma feasible_slacks y : feasible y -> all (coordinates k y) slacks.
Proof.
  intros inside. apply all_Forall, Forall_map, Forall_nth. intros i e range.
  rewrite (nth_indep _ _ (Int 0) range). cbn. rewrite <- paper_slack. apply inside. cbn. lia.
Qed.

(** ** Assumption 2.1: f >= 0 on the feasible set, and f = 0 at a feasible point *)

Definition at_point (c : nat -> num) (i : nat) := num_value k c (function i).

Definition is_optimal (best : list num) multipliers w : bool :=
  let values := at_point (fun j => nth (pred j) best BigQ.zero) in
  is_zero (values O) && each (fun i => not_negative (values i)) && entails slacks (Int 0) f multipliers w.

Theorem paper_optimum best multipliers w : is_optimal best multipliers w = true -> assumption_2_1 paper.
Proof.
  intros [[zero%is_zero_sound signs]%andb_prop bound]%andb_prop.
  pose (x j := val (nth (pred j) best BigQ.zero)).
  assert (values : forall i, g i x = val (at_point (fun j => nth (pred j) best BigQ.zero) i))
    by (intros; now apply num_value_sound).
  exists x. rewrite <- values in zero. repeat split; [| | exact zero].
  - intros i range. rewrite values. exact (not_negative_sound _ (each_sound _ _ signs range)).
  - intros y inside%feasible_slacks. rewrite zero, paper_values.
    exact (entails_sound [] _ _ _ _ _ bound _ I inside).
Qed.

(** ** The start, and the number of steps from it *)

Variable first : list Q.
Definition start : vec := fun j => Q2R (nth (pred j) first 0%Q).
Definition at_start := at_point (fun j => BigQ.of_Q (nth (pred j) first 0%Q)).

Lemma at_start_sound i : g i start = val (at_start i).
Proof. apply num_value_sound. intros. symmetry. apply val_of_Q. Qed.

Definition is_inner := is_positive (at_start 0) && each (fun i => is_positive (at_start i)).

Theorem paper_inner : is_inner = true -> inner start.
Proof.
  intros [objective slacks]%andb_prop. split; [intros i range |]; rewrite at_start_sound;
    apply is_positive_sound; [exact (each_sound _ _ slacks range) | exact objective].
Qed.

(** N bounds the sum of the slacks. *)
Definition is_bounded (N : Z) multipliers w : bool :=
  (0 <? N)%Z && entails slacks (fold_right Add (Int 0) fs) (Int N) multipliers w.

Lemma paper_bounded N multipliers w : is_bounded N multipliers w = true -> constraints_below (IZR N).
Proof.
  intros [positive%Z.ltb_lt%IZR_lt bound]%andb_prop. split; [exact positive |].
  intros [| i] y range inside%feasible_slacks; [lia |].
  apply Rle_trans with (2 := entails_sound [] _ _ _ _ _ bound _ I inside).
  rewrite paper_slack. apply all_Forall in inside. unfold slacks in inside. clear - inside. revert i.
  induction fs as [| e rest IH]; intros i; [destruct i; cbn; lra |].
  apply Forall_cons_iff in inside as [this others]. specialize (IH others).
  pose proof (IH (length rest)) as nonneg. rewrite nth_overflow in nonneg by easy.
  destruct i as [| i]; [| specialize (IH i)]; cbn in *; lra.
Qed.

(** N^m G(start) <= 2^b. At lam = 1, delta_circ is 1/8, so ln 2 / delta_circ is below 28/5. *)
Definition is_enough (N : Z) (b : positive) (per_bit fixed : Z) : bool :=
  let power j x := num_prod j (fun _ => x) in
  not_negative (plus
    (BigQ.mul (power (Pos.to_nat b) (BigQ.of_Z 2)) (num_prod m at_start))
    (BigQ.opp (BigQ.mul (power m (BigQ.of_Z N)) (power (m + l)%nat (at_start 0))))) &&
  (28 * Z.of_nat (m + l) <=? 5 * per_bit)%Z && (28 * Zpos b <=? 5 * fixed)%Z.

Theorem paper_steps N multipliers w b per_bit fixed :
  assumption_2_1 paper -> inner start ->
  is_bounded N multipliers w = true -> is_enough N b per_bit fixed = true ->
  forall xs K p, xs O = start -> run exact_step xs K ->
    0 <= p -> K >= IZR per_bit * p + IZR fixed -> g 0 (xs K) < Rpower 2 (- p).
Proof.
  intros optimum [slacks objective] bounded%paper_bounded enough xs K p begins runs sign many.
  apply (proj2 (proj2 (theorem_3_3_sharper paper paper_setting optimum eq_refl) xs K runs) _ p bounded).
  apply andb_prop in enough as [[size%not_negative_sound each_bit%Z.leb_le%IZR_le]%andb_prop rest%Z.leb_le%IZR_le].
  rewrite val_plus, val_opp, !val_mul, !num_power_sound, !val_of_Z, <- at_start_sound in size.
  rewrite (num_prod_sound _ _ (fun i => g i start) at_start_sound) in size.
  pose proof (Prod_pos _ _ slacks) as below. pose proof (pow_lt _ (m + l) objective) as above.
  pose proof (pow_lt _ m (proj1 bounded)) as scale.
  assert (positive : 0 < G start) by now apply Rdiv_lt_0_compat.
  assert (logs : m * ln (IZR N) + logG start <= Pos.to_nat b * ln 2).
  { unfold logG. rewrite <- !ln_pow, <- ln_mult by (easy || lra || apply bounded).
    apply ln_le_mono; [now apply Rmult_lt_0_compat |].
    apply Rmult_le_reg_r with (1 := below). unfold G. field_simplify; lra. }
  rewrite !mult_IZR, <- INR_IZR_INZ, plus_INR in each_bit.
  rewrite !mult_IZR, <- (positive_nat_Z b), <- INR_IZR_INZ in rest.
  apply (Rmult_le_compat_r p _ _ sign) in each_bit.
  replace (delta_circ l lam) with (1 / 8).
  2: { unfold delta_circ, h_star. pose proof (pos_INR l). destruct Rle_dec; cbn [lam paper] in *; lra. }
  assert (bits : 0 <= (m + l) * p) by (pose proof (pos_INR m); pose proof (pos_INR l); nra).
  pose proof (lt_0_INR _ (Pos2Nat.is_pos b)). pose proof ln_2_below. rewrite begins.
  assert (0 < ((m + l) * p + Pos.to_nat b) * (7 / 10 - ln 2)) by (apply Rmult_lt_0_compat; lra). lra.
Qed.

End Instance.
