(** * Names for four bounds that the statements spell out and the Python has as functions

    Each lemma restates a result with the name, so the name stands for the bound that was proved. *)

From IriImai Require Export Remainder.

Definition h_lower (lam : R) := 1 / (2 * lam + 2).
Definition h_upper (l : R) := l / (l - 1).
Definition r_upper (lam : R) := lam ^ 2 + 9 * lam + 16.
Definition r_star (m l lam h : R) := 2 * (lam * q l h + 2 * A m l h ^ 2).

Lemma h_range (P : problem) x xi :
  setting P -> assumption_2_1 P -> newton x xi -> h_lower lam <= h x xi <= h_upper l.
Proof. split; [now apply Rge_le, theorem_3_1 | now apply lemma_3_2]. Qed.

Lemma r_range (P : problem) x xi :
  setting P -> l = (m + 1)%nat -> newton x xi -> r m l lam (h x xi) <= r_upper lam.
Proof. apply r_bound. Qed.

Lemma descent_with_r_star (P : problem) x xi t :
  setting P -> newton x xi -> 0 < t <= v_bar m l lam (h x xi) ->
  logG (move x t xi) - logG x <= - t * h x xi + t ^ 2 / 2 * r_star m l lam (h x xi).
Proof. intros HP HN Ht. destruct (lemma_3_5_sharp P x xi t HP HN Ht). unfold r_star. lra. Qed.
