(** * A run that converges only linearly, at the rate kappa (m + l)

    Minimise x subject to x >= rho y^2 and to m - 1 constraints 1 >= 0. With mu the root of kappa,
    exact line search takes the point (z^2, z) to the point (mu^2 z^2, mu z). *)

From IriImai Require Export Examples.

Section Stationary.
Context {P : problem} {HP : setting P}.

(** A point of a line where logG is stationary is the best one, and the line misses g 0 = 0. *)
Lemma stationary_is_least y d s : inner y -> slope y d = 0 -> feasible (move y s d) ->
  0 < g 0 (move y s d) /\ (strictly_feasible (move y s d) -> logG y <= logG (move y s d)).
Proof.
  intros Hy Z F. pose proof sizes. pose proof (proj2 Hy). rewrite slope_expand in Z. set (u := s * a1 0 y d).
  assert (C : forall i, (1 <= i <= m)%nat -> g i (move y s d) <= g i y * (1 + s * a1 i y d)).
  { intros i Hi. destruct (constraint_taylor i y s d Hi (inner_feasible y Hy) F) as (z & -> & B & _).
    rewrite a1_scaled by now apply Hy. pose proof (pow2_ge_0 s). nra. }
  assert (E : Sum m (fun i => 1 + s * a1 i y d) = m + (m + l) * u).
  { rewrite Sum_plus, Sum_const, Sum_scal. unfold u. nra. }
  assert (0 <= m + (m + l) * u).
  { rewrite <- E. apply Sum_nonneg. intros i Hi. specialize (C i Hi). specialize (F i Hi).
    pose proof (proj1 Hy i Hi). nra. }
  assert (U : 0 < 1 + u) by nra. destruct (objective_bounds y s d Hy F) as [O _]. fold u in O.
  assert (G0 : 0 < g 0 (move y s d)) by nra. split; [easy |]. intros S.
  assert (L : forall i, (1 <= i <= m)%nat ->
    ln (g i (move y s d)) - ln (g i y) <= ln (1 + u) - 1 + / (1 + u) * (1 + s * a1 i y d)).
  { intros i Hi. specialize (C i Hi). specialize (S i Hi). pose proof (proj1 Hy i Hi).
    assert (0 < 1 + s * a1 i y d) by nra. set (w := / (1 + u) * _).
    assert (0 < w) by (apply Rmult_lt_0_compat; [apply Rinv_0_lt_compat |]; easy).
    replace (1 + s * a1 i y d) with ((1 + u) * (1 + (w - 1))) in C by (unfold w; field; lra).
    apply (ln_le_mono _ _ S) in C. rewrite !ln_mult in C by (lra || apply Rmult_lt_0_compat; lra).
    pose proof (ln_upper (w - 1)). lra. }
  apply Sum_le in L. rewrite Sum_minus, Sum_plus, Sum_const, Sum_scal, E in L.
  replace (/ (1 + u) * _) with (m + l * (1 - / (1 + u))) in L by (field; lra).
  assert (B : 1 - / (1 + u) <= ln (1 + u)).
  { pose proof (Rinv_0_lt_compat _ U). pose proof (ln_upper (/ (1 + u) - 1)) as B.
    rewrite Rplus_minus, ln_Rinv in B; lra. }
  apply ln_le_mono in O; [| nra]. rewrite ln_mult in O by easy.
  apply (Rmult_le_compat_l l) in B; [| lra]. apply (Rmult_le_compat_l (m + l)) in O; [| lra].
  rewrite !logG_expand by easy. lra.
Qed.

Lemma stationary_is_exact x xi t : assumption_2_1 P -> newton x xi -> 0 <= t ->
  inner (move x t xi) -> slope (move x t xi) xi = 0 -> exact_step x (move x t xi).
Proof.
  intros H21 HN Ht I Z. exists xi, t. do 3 (split; [easy |]). split; [left; apply I |]. intros s _ S.
  pose proof (stationary_is_least _ xi (s - t) I Z) as L. rewrite move_move, Rplus_minus in L.
  destruct (searchable_cases H21 _ S) as [Is | [[F _] Zero]]; [| specialize (L F); lra].
  rewrite !G_exp by easy. apply exp_le_mono, L; [now apply inner_feasible | apply Is].
Qed.

(** The Newton equation, divided by G. *)
Lemma newton_scaled x xi : inner x -> (newton x xi <-> forall j, (1 <= j <= n)%nat ->
  dot n (hess_logG x j) xi + grad_logG x j * (slope x xi + 1) = 0).
Proof.
  intros Hx. pose proof (G_pos x Hx).
  assert (E : forall j, dot n (hess_G x j) xi + grad_G x j
                        = G x * (dot n (hess_logG x j) xi + grad_logG x j * (slope x xi + 1))).
  { intro j. unfold hess_G, grad_G, slope. rewrite dot_scal, dot_plus, dot_scal.
    change (fun k => hess_logG x j k) with (hess_logG x j). ring. }
  split; [intros [_ N] | intros N; split; [easy |]]; intros j Hj; specialize (E j);
    rewrite N in E by easy; nra.
Qed.

End Stationary.

Lemma kappa_root N : 3 <= N ->
  exists mu, kappa N = mu ^ 2 /\ 1 / 2 < mu < 1 /\ N = 2 * mu / (1 - mu ^ 2).
Proof.
  intros HN. set (a := arcsinh (1 / N)). exists (exp (- a)). split.
  { unfold kappa. fold a. replace (-2 * a) with (- a + - a) by ring. rewrite exp_plus. ring. }
  pose proof (sinh_arcsinh (1 / N)) as E. fold a in E. unfold sinh in E.
  replace (exp a) with (/ exp (- a)) in E by now rewrite exp_Ropp, Rinv_inv.
  pose proof (exp_pos (- a)). set (mu := exp (- a)) in *.
  assert (Q : N * (1 - mu ^ 2) = 2 * mu).
  { transitivity (2 * mu * N * ((/ mu - mu) / 2)); [| rewrite E]; field; lra. }
  assert (0 < 1 - mu ^ 2) by nra. assert (3 * (1 - mu ^ 2) <= 2 * mu) by nra.
  split; [split; nra | rewrite <- Q; field; lra].
Qed.

Lemma arcsinh_le a : 0 < a -> arcsinh a <= a.
Proof.
  intros Ha. destruct (MVT_cor2 arcsinh (fun s => / sqrt (s ^ 2 + 1)) 0 a Ha) as (s & E & _).
  { intros. apply derivable_pt_lim_arcsinh. }
  destruct (root (s ^ 2 + 1)); [nra |]. assert (R : 1 <= sqrt (s ^ 2 + 1)) by nra.
  apply Rinv_le_contravar in R; [| lra]. rewrite arcsinh_0, Rinv_1 in *. nra.
Qed.

Lemma steps_for_bits N (K : nat) p : 0 < N -> kappa N ^ K < Rpower 2 (- p) -> K > N * p * ln 2 / 2.
Proof.
  intros HN H. unfold kappa, Rpower in H. apply ln_increasing in H; [| apply pow_lt, exp_pos].
  rewrite ln_pow, !ln_exp in H by apply exp_pos. pose proof (pos_INR K).
  pose proof (arcsinh_le (1 / N) ltac:(apply Rdiv_lt_0_compat; lra)).
  assert (B : p * ln 2 < 2 * K * (1 / N)) by nra. apply (Rmult_lt_compat_l N _ _ HN) in B.
  replace (N * (2 * K * (1 / N))) with (2 * K) in B by (field; lra). lra.
Qed.

(** Minimise x subject to x - a x^2 - b y^2 >= 0 and to m - 1 constraints 1 >= 0. *)
Section Conic.
Variables (m' l' : nat) (a b : R).
Hypotheses (Hm : (1 <= m')%nat) (Hl : (1 < l')%nat) (Ha : 0 <= a) (Hb : 0 < b).

Local Instance on_conic : problem :=
  {| n := 2; m := m'; l := l'; lam := 1; X := everywhere;
     g i := match i with O => conic 0 0 1 0 | 1%nat => conic (- a) (- b) 1 0 | _ => conic 0 0 0 1 end |}.

Lemma on_conic_setting : setting on_conic.
Proof.
  split; cbn [on_conic n m l lam X g]; try (easy || lra).
  - intros [| [| i]] _; apply conic_smooth.
  - apply conic_convex; lra.
  - intros [| [| i]] Hi; [lia | |]; apply conic_concave; lra.
Qed.

Lemma on_conic_feasible x : feasible x <-> a * x 1%nat ^ 2 + b * x 2%nat ^ 2 <= x 1%nat.
Proof.
  split; [intros H; specialize (H 1%nat ltac:(simpl; lia)) | intros H [| [| i]] Hi; try lia];
    simpl in *; lra.
Qed.

Lemma on_conic_inner x : 0 < x 1%nat -> 0 < g 1 x -> inner x.
Proof. intros. split; [intros [| [| i]] Hi; try lia |]; simpl in *; lra. Qed.

Lemma on_conic_2_1 : assumption_2_1 on_conic.
Proof.
  exists (point 0 0). split; [split; [apply on_conic_feasible |] |]; simpl; try lra.
  intros y F%on_conic_feasible. pose proof (pow2_ge_0 (y 1%nat)). pose proof (pow2_ge_0 (y 2%nat)). nra.
Qed.

Lemma on_conic_gradient x j : grad_logG x j = (m' + l') * grad_log 0 x j - grad_log 1 x j.
Proof.
  unfold grad_logG. rewrite Sum_head; [easy .. |]. intros [| [| i]] Hi; try lia. unfold grad_log.
  destruct j as [| [| j]]; simpl; lra.
Qed.

Lemma on_conic_hessian x j k : hess_logG x j k = (m' + l') * hess_log 0 x j k - hess_log 1 x j k.
Proof.
  unfold hess_logG. rewrite Sum_head; [easy .. |]. intros [| [| i]] Hi; try lia. unfold hess_log, grad_log.
  destruct j as [| [| j]], k as [| [| k]]; simpl; lra.
Qed.

End Conic.

Section Parabola.
Variables (m' l' : nat) (mu : R).
Hypotheses (Hm : (1 <= m')%nat) (Hl : (1 < l')%nat) (Hmu : 1 / 2 < mu < 1).
Hypothesis HN : m' + l' = 2 * mu / (1 - mu ^ 2).
Let rho := (mu ^ 2 + 2 * mu - 1) / (2 * mu ^ 2).

Local Instance parabola : problem := on_conic m' l' 0 rho.

Lemma rho_range : 0 < rho < 1.
Proof.
  split; [apply Rdiv_lt_0_compat; nra |].
  replace rho with (1 - (1 - mu) ^ 2 / (2 * mu ^ 2)) by (unfold rho; field; lra).
  enough (0 < (1 - mu) ^ 2 / (2 * mu ^ 2)) by lra. apply Rdiv_lt_0_compat; nra.
Qed.

Local Instance parabola_setting : setting parabola.
Proof. pose proof rho_range. apply on_conic_setting; (easy || lra). Qed.

Lemma parabola_2_1 : assumption_2_1 parabola.
Proof. pose proof rho_range. apply on_conic_2_1; (easy || lra). Qed.

Lemma parabola_optimum x : optimal x -> dot n x x = 0.
Proof.
  intros [F Z]%(optimal_iff x parabola_2_1). specialize (F 1%nat ltac:(simpl; lia)).
  pose proof rho_range. simpl in F, Z.
  assert (E : x 1%nat = 0) by lra. pose proof (pow2_ge_0 (x 2%nat)). unfold dot. simpl. rewrite E in *. nra.
Qed.

Lemma orbit_inner z : 0 < z -> inner (point (z ^ 2) z).
Proof.
  intros Hz%(pow_lt z 2). pose proof rho_range. apply on_conic_inner; simpl in *; (easy || nra).
Qed.

Lemma orbit_slack z : g 1 (point (z ^ 2) z) = (z * (1 - mu) / mu) ^ 2 / 2.
Proof. simpl. unfold rho. field. lra. Qed.

Lemma orbit_step z : 0 < z -> exact_step (point (z ^ 2) z) (point ((mu * z) ^ 2) (mu * z)).
Proof.
  intros Hz. assert (T : 0 < 4 * mu ^ 2 + 5 * mu - 3) by nra. assert (0 < 1 - mu ^ 2) by nra.
  set (t := 4 * mu ^ 2 + 5 * mu - 3) in T. set (xi := point ((mu ^ 2 - 1) * z ^ 2 / t) ((mu - 1) * z / t)).
  assert (E : move (point (z ^ 2) z) t xi = point ((mu * z) ^ 2) (mu * z)).
  { apply functional_extensionality. intros [| [| j]]; unfold move; simpl; field; lra. }
  rewrite <- E. apply (stationary_is_exact _ _ _ parabola_2_1); rewrite ?E.
  2: lra.
  2: apply orbit_inner; nra.
  1: apply newton_scaled; [now apply orbit_inner |]; intros j [-> | ->]%one_or_two.
  all: unfold slope, dot; change n with 2%nat; cbn [Sum];
    rewrite ?(on_conic_hessian m' l' 0 rho), !(on_conic_gradient m' l' 0 rho), HN by easy;
    unfold hess_log, grad_log; fold parabola; rewrite orbit_slack;
    cbn [parabola on_conic g conic value grad hess point xi];
    unfold rho, t in *; field; repeat split; nra.
Qed.

End Parabola.

Theorem lower_bound_m : lower_bound_m_statement.
Proof.
  intros m' l' Hm Hl. pose proof (le_INR _ _ Hm) as M. pose proof (le_INR _ _ Hl) as L. simpl in M, L.
  destruct (kappa_root (m' + l')) as (mu & E & Hmu & HN); [lra |].
  exists (parabola m' l' mu), (fun k => point ((mu ^ k) ^ 2) (mu ^ k)). do 3 (split; [easy |]).
  split; [now apply parabola_setting |]. split; [now apply parabola_2_1 |].
  split; [now apply parabola_optimum |]. intro K.
  assert (V : @g (parabola m' l' mu) 0 (point ((mu ^ K) ^ 2) (mu ^ K)) = kappa (m' + l') ^ K).
  { rewrite E, <- (pow_mult mu 2 K), Nat.mul_comm, pow_mult. simpl. ring. }
  split; [split | split; [exact V |]].
  - apply orbit_inner; (easy || simpl; lra).
  - intros k _. apply orbit_step; [easy .. | apply pow_lt; lra].
  - intros p. rewrite V. apply steps_for_bits. simpl. lra.
Qed.
