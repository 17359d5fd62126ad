(** * Functions of one variable that are u^2 / 2 but for narrow bumps

    A bump changes the second derivative at its centre, and neither the value nor the slope there.
    [curve_through] puts one at each of finitely many points. *)

From IriImai Require Export Calculus Constants.

(** A function with its first and second derivatives. *)
Record curve := { height :> R -> R; rise : R -> R; bend : R -> R }.

Definition C2 (f : curve) :=
  forall u, D f u (rise f u) /\ D (rise f) u (bend f u) /\ continuity_pt (bend f) u.

(** The value, slope and second derivative of f at u. *)
Definition jet (f : curve) u a b c := f u = a /\ rise f u = b /\ bend f u = c.

Definition half_square : curve := {| height u := u ^ 2 / 2; rise u := u; bend _ := 1 |}.

Definition added (f k : curve) : curve :=
  {| height u := f u + k u; rise u := rise f u + rise k u; bend u := bend f u + bend k u |}.

Definition multiplied (f k : curve) : curve :=
  {| height u := f u * k u; rise u := rise f u * k u + f u * rise k u;
     bend u := bend f u * k u + 2 * (rise f u * rise k u) + f u * bend k u |}.

(** f moved to the centre p and the width w, with a times its second derivative. *)
Definition placed (a p w : R) (f : curve) : curve :=
  {| height u := a * w ^ 2 * f ((u - p) / w); rise u := a * w * rise f ((u - p) / w);
     bend u := a * bend f ((u - p) / w) |}.

Lemma half_square_C2 : C2 half_square.
Proof.
  intro u. cbn [half_square height rise bend]. repeat split; [differentiate; simpl; lra | apply D_id | reg].
Qed.

Lemma added_C2 f k : C2 f -> C2 k -> C2 (added f k).
Proof.
  intros F K u. destruct (F u) as (? & ? & ?), (K u) as (? & ? & ?).
  repeat split; [now apply D_plus .. | now apply continuity_pt_plus].
Qed.

Lemma multiplied_C2 f k : C2 f -> C2 k -> C2 (multiplied f k).
Proof.
  intros F K u. destruct (F u) as (F0 & F1 & F2), (K u) as (K0 & K1 & K2). cbn [multiplied height rise bend].
  repeat split; [now apply D_mult | differentiate; ring |]. apply D_continuous in F0, F1, K0, K1.
  repeat apply continuity_pt_plus; repeat apply continuity_pt_mult; try easy. reg.
Qed.

Lemma placed_C2 a p w f : 0 < w -> C2 f -> C2 (placed a p w f).
Proof.
  intros Hw F u. destruct (F ((u - p) / w)) as (F0 & F1 & F2). cbn [placed height rise bend].
  assert (L : D (fun u => (u - p) / w) u (/ w)) by (differentiate; [| field]; lra).
  apply (D_comp _ _ _ _ _ L) in F0, F1. repeat split; [differentiate; field; lra .. |].
  apply continuity_pt_mult; [reg |]. apply (continuity_pt_comp _ _ _ (D_continuous _ _ _ L) F2).
Qed.

(** ** A bump is a spike times a cutoff *)

(** e (sqrt (e^2 + u^2) - e): its second derivative is 1 at 0, while it and its slope are small. *)
Lemma spike_exists e : 0 < e -> exists f, C2 f /\ jet f 0 0 0 1 /\ 0 <= rise f 1 /\
  forall u, 0 <= f u <= e * Rabs u /\ - e <= rise f u <= e /\ 0 <= bend f u <= 1.
Proof.
  intros He. set (s u := sqrt (e ^ 2 + u ^ 2)).
  assert (S : forall u, e <= s u /\ Rabs u <= s u <= e + Rabs u /\ s u ^ 2 = e ^ 2 + u ^ 2).
  { intro u. destruct (root (e ^ 2 + u ^ 2)) as [S0 S2]; [nra |]. fold (s u) in S0, S2.
    rewrite <- (pow2_abs u) in *. pose proof (Rabs_pos u). repeat split; nra. }
  assert (S0 : s 0 = e) by (destruct (S 0) as (? & ? & _); rewrite Rabs_R0 in *; lra).
  assert (DS : forall u, D s u (u / s u)).
  { intro u. destruct (S u) as [? _]. eapply D_eq.
    - apply (D_comp (fun u => e ^ 2 + u ^ 2) sqrt); [rules | apply derivable_pt_lim_sqrt; nra].
    - fold (s u). simpl. field. lra. }
  clearbody s. exists {| height u := e * (s u - e); rise u := e * u / s u; bend u := e ^ 3 / s u ^ 3 |}.
  assert (0 <= e * 1 / s 1) by (destruct (S 1); apply div_nonneg; lra). unfold C2, jet.
  cbn [height rise bend].
  split; [| split; [rewrite S0; repeat split; field; lra | split; [easy |]]];
    intro u; destruct (S u) as (B & B' & E); specialize (DS u); pose proof (pow_lt (s u) 3 ltac:(lra)).
  - repeat split; [differentiate; field; lra | | eapply D_continuous; rules; lra].
    replace (e ^ 3) with (e * (s u ^ 2 - u ^ 2)) by (rewrite E; ring). differentiate; [| field]; lra.
  - pose proof (pow_incr e (s u) 3). pose proof (pow_lt e 3 He). clear E DS S.
    repeat split; [nra | nra | apply le_div | apply div_le | apply div_nonneg | apply div_le];
      try lra; split_Rabs; nra.
Qed.

Definition plus_part z := (z + Rabs z) / 2.

Lemma D_plus_part_squared z : D (fun z => plus_part z ^ 2) z (2 * plus_part z).
Proof.
  intros e He. exists (mkposreal e He). intros t Ht Small. cbn [pos] in Small.
  eapply Rle_lt_trans; [| exact Small]. apply (Rmult_le_reg_r (Rabs t)); [now apply Rabs_pos_lt |].
  rewrite <- !Rabs_mult, (Rabs_pos_eq (t * t)) by nra.
  replace (_ * t) with (plus_part (z + t) ^ 2 - plus_part z ^ 2 - 2 * plus_part z * t) by now field.
  apply Rabs_le. unfold plus_part. clear. split_Rabs; split; nra.
Qed.

(** The cube of the positive part of 1 - u^2. *)
Definition cutoff : curve :=
  {| height u := (1 - u ^ 2) * plus_part (1 - u ^ 2) ^ 2; rise u := - 6 * u * plus_part (1 - u ^ 2) ^ 2;
     bend u := 24 * u ^ 2 * plus_part (1 - u ^ 2) - 6 * plus_part (1 - u ^ 2) ^ 2 |}.

Lemma cutoff_C2 : C2 cutoff.
Proof.
  intro u. assert (I : D (fun u => 1 - u ^ 2) u (- 2 * u)) by (differentiate; simpl; ring).
  pose proof (D_comp _ _ _ _ _ I (D_plus_part_squared _)) as Q. cbn [cutoff height rise bend]. repeat split.
  - eapply D_eq; [apply (D_mult _ _ _ _ _ I Q) |]. unfold plus_part. split_Rabs; lra.
  - eapply D_eq; [apply (D_mult (fun u => - 6 * u)); [rules | exact Q] | cbv beta; ring].
  - unfold plus_part. reg.
Qed.

Lemma cutoff_outside u : 1 <= Rabs u -> jet cutoff u 0 0 0.
Proof.
  intros H. unfold jet. cbn [cutoff height rise bend].
  replace (plus_part _) with 0 by (unfold plus_part; split_Rabs; nra). repeat split; ring.
Qed.

Lemma cutoff_inside u : Rabs u <= 1 ->
  0 <= cutoff u <= 1 /\ - 6 <= rise cutoff u <= 6 /\ - 6 <= bend cutoff u <= 24.
Proof.
  intros H. assert (U : - 1 <= u <= 1) by (split_Rabs; lra). assert (Z : 0 <= 1 - u ^ 2 <= 1) by nra.
  cbn [cutoff height rise bend]. unfold plus_part. rewrite Rabs_pos_eq by easy.
  replace (24 * u ^ 2) with (24 * (1 - (1 - u ^ 2))) by ring. revert Z. generalize (1 - u ^ 2). intros z Z.
  replace ((z + z) / 2) with z by field. assert (0 <= z ^ 2 <= 1) by nra. repeat split; nra.
Qed.

Lemma unit_bump e : 0 < e -> exists f, C2 f /\ jet f 0 0 0 1 /\
  (forall u, 1 <= Rabs u -> jet f u 0 0 0) /\ forall u, - e <= bend f u <= 1 + e.
Proof.
  intros He. destruct (spike_exists (e / 36)) as (s & C & (Z0 & Z1 & Z2) & _ & B); [lra |].
  assert (Out : forall u, 1 <= Rabs u -> jet (multiplied s cutoff) u 0 0 0).
  { intros u (E0 & E1 & E2)%cutoff_outside. unfold jet. cbn [multiplied height rise bend].
    rewrite E0, E1, E2. repeat split; ring. }
  exists (multiplied s cutoff). split; [apply multiplied_C2, cutoff_C2; easy |]. split; [| split; [easy |]].
  - unfold jet. cbn [multiplied cutoff height rise bend]. unfold plus_part.
    rewrite Z0, Z1, Z2, Rabs_pos_eq; lra.
  - intro u. destruct (Rle_dec 1 (Rabs u)) as [(_ & _ & ->)%Out | In]; [lra |].
    destruct (B u) as (B0 & B1 & B2), (cutoff_inside u) as (K0 & K1 & K2); [lra |]. cbn [multiplied bend].
    assert (S : 0 <= s u <= e / 36) by (clear - B0 In He; nra).
    assert (0 <= bend s u * cutoff u <= 1) by (clear - B2 K0; nra).
    assert (- e / 6 <= rise s u * rise cutoff u <= e / 6) by (clear - B1 K1; nra).
    assert (- e / 6 <= s u * bend cutoff u <= 2 / 3 * e) by (clear - S K2; nra). lra.
Qed.

(** A bump that takes the second derivative of u^2 / 2 to c at p, and keeps it between lo and hi. *)
Lemma bump_at p w c lo hi : 0 < w -> lo < 1 < hi -> lo < c < hi -> exists f, C2 f /\ jet f p 0 0 (c - 1) /\
  (forall u, w <= Rabs (u - p) -> jet f u 0 0 0) /\ forall u, lo <= 1 + bend f u <= hi.
Proof.
  intros Hw H1 Hc. set (room := Rmin (Rmin (1 - lo) (hi - 1)) (Rmin (c - lo) (hi - c))).
  assert (Room : 0 < room /\ lo + room <= 1 <= hi - room /\ lo + room <= c <= hi - room)
    by (unfold room, Rmin; repeat destruct Rle_dec; lra).
  clearbody room. destruct (unit_bump (room / (hi - lo))) as (f & C & (Z0 & Z1 & Z2) & Out & B).
  { apply Rdiv_lt_0_compat; lra. }
  exists (placed (c - 1) p w f). split; [now apply placed_C2 |]. unfold jet. cbn [placed height rise bend].
  split; [| split].
  - replace ((p - p) / w) with 0 by (field; lra). rewrite Z0, Z1, Z2. lra.
  - intros u Hu. destruct (Out ((u - p) / w)) as (-> & -> & ->); [| lra].
    unfold Rdiv. rewrite Rabs_mult, Rabs_inv, (Rabs_pos_eq w) by lra. apply le_div; lra.
  - intro u. specialize (B ((u - p) / w)). revert B. generalize (bend f ((u - p) / w)). intros b B.
    assert (E : 0 < room / (hi - lo) /\ room / (hi - lo) * (hi - lo) = room)
      by (split; [apply Rdiv_lt_0_compat | field]; lra).
    revert B E. generalize (room / (hi - lo)). clear - H1 Hc Room. intros e B E. destruct (Rle_dec 1 c); nra.
Qed.

(** ** Many bumps *)

(** Harmonically convex with the constant lam, and least at 0. *)
Definition bowl (lam : R) (f : curve) :=
  C2 f /\ (forall u v, 0 <= bend f u <= lam * bend f v) /\
  f 0 = 0 /\ exists lo, 0 < lo /\ forall u, lo * u ^ 2 <= f u.

Lemma pinched_bowl lam lo hi f : 0 < lo -> hi <= lam * lo -> C2 f -> jet f 0 0 0 1 ->
  (forall u, lo <= bend f u <= hi) -> bowl lam f.
Proof.
  intros Hlo Hhi C (Z0 & Z1 & _) B. split; [easy |]. split; [| split; [easy |]].
  - intros u v. pose proof (B u). pose proof (B v). assert (0 <= lam) by nra. nra.
  - exists (lo / 2). split; [lra |]. intro u.
    assert (L : forall s, D (fun s => s * u) s u) by (intro; differentiate; ring).
    destruct (taylor_unit (fun s => f (s * u)) (fun s => rise f (s * u) * u)
      (fun s => bend f (s * u) * u * u))
      as (s & _ & E).
    + intros s _. apply (D_comp _ _ _ _ _ (L s)), C.
    + intros s _. pose proof (D_comp _ _ _ _ _ (L s) (proj1 (proj2 (C (s * u))))). differentiate. ring.
    + rewrite Rmult_1_l, Rmult_0_l, Z0, Z1 in E. specialize (B (s * u)). pose proof (pow2_ge_0 u). nra.
Qed.

Lemma half_square_bowl lam : 1 <= lam -> bowl lam half_square.
Proof. intros. apply (pinched_bowl _ 1 1); try apply half_square_C2; unfold jet; simpl; intros; lra. Qed.

Section Through.
Variables (p c : nat -> R) (lo hi : R).
Hypotheses (H1 : lo < 1 < hi) (Hc : forall k, lo < c k < hi) (Hp : forall k, Rabs (p (S k)) < Rabs (p k)).

(** The bumps are added from the outside in, and [-r, r] is still free of them. *)
Lemma first_bumps K : exists f r, C2 f /\ (forall u, lo <= bend f u <= hi) /\ Rabs (p K) < r /\
  (forall u, Rabs u <= r -> jet f u (u ^ 2 / 2) u 1) /\
  forall k, (k < K)%nat -> r <= Rabs (p k) /\ jet f (p k) (p k ^ 2 / 2) (p k) (c k).
Proof.
  induction K as [| K (f & r & C & B & Hr & Free & Done)].
  - exists half_square, (Rabs (p O) + 1). split; [apply half_square_C2 |]. repeat split; simpl; (lra || lia).
  - specialize (Hp K). set (w := Rmin (r - Rabs (p K)) ((Rabs (p K) - Rabs (p (S K))) / 2)).
    assert (W : 0 < w /\ Rabs (p K) + w <= r /\ Rabs (p (S K)) < Rabs (p K) - w)
      by (unfold w, Rmin; destruct Rle_dec; lra).
    clearbody w. destruct (bump_at (p K) w (c K) lo hi) as (b & Cb & Centre & Out & Bb); try easy.
    assert (Far : forall u, Rabs u <= Rabs (p K) - w \/ r <= Rabs u -> jet b u 0 0 0).
    { intros u Hu. apply Out. destruct W as (_ & W & _). clear - Hu W. split_Rabs; lra. }
    exists (added f b), (Rabs (p K) - w). split; [now apply added_C2 |].
    unfold jet in *. cbn [added height rise bend]. split; [| split; [easy | split]].
    + intro u. specialize (B u). specialize (Bb u). specialize (Free u). specialize (Far u). lra.
    + intros u Hu. specialize (Free u). specialize (Far u). lra.
    + intros k Hk. destruct (Nat.eq_dec k K) as [-> |]; [specialize (Free (p K)); lra |].
      specialize (Done k ltac:(lia)). specialize (Far (p k)). lra.
Qed.

Lemma curve_through lam K : 0 < lo -> hi <= lam * lo ->
  exists f, bowl lam f /\ forall k, (k <= K)%nat -> jet f (p k) (p k ^ 2 / 2) (p k) (c k).
Proof.
  intros Hlo Hhi. destruct (first_bumps (S K)) as (f & r & C & B & Hr & Free & Done). exists f.
  split; [| intros k Hk; apply Done; lia]. apply (pinched_bowl lam lo hi); try easy.
  specialize (Free 0). rewrite Rabs_R0 in Free. pose proof (Rabs_pos (p (S K))). unfold jet in *. lra.
Qed.

End Through.
