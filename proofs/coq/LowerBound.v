(** * Section 4: a lower bound b in place of the optimal value

    [shifted P b] is P with the objective g 0 - b, so that its h is the paper's h for G_b. *)

From IriImai Require Export Direction.

Definition shifted (P : problem) (b : R) : problem :=
  {| n := n; m := m; l := l; lam := lam; X := X;
     g i := match i with
            | O => {| value x := g 0 x - b; grad := grad (g 0); hess := hess (g 0) |}
            | _ => g i
            end |}.

Lemma shifted_feasible P b x : @feasible (shifted P b) x <-> @feasible P x.
Proof. split; intros H [| i] Hi; try lia; apply (H _ Hi). Qed.

(** So every result that does without Assumption 2.1, such as Lemmas 3.2 to 3.5, holds for G_b. *)
Theorem section_4_setting : forall (P : problem) b, setting P -> setting (shifted P b).
Proof.
  intros P b HP. split; try apply HP.
  - intros [| i] Hi; [| now apply HP]. intro x. destruct (g_smooth P HP O Hi x) as [H1 H2].
    split; [intro d; specialize (H1 d); simpl; differentiate; ring | exact H2].
  - intros x Hx. now apply HP, (shifted_feasible P b).
  - intros [| i] Hi; [lia | now apply HP].
Qed.

(** If h_b <= h* at some point, then b is a lower bound; if h_b < h*, a strict one. *)
Theorem section_4_lower_bound_sharp : forall (P : problem) b x xi y,
  setting P -> @newton (shifted P b) x xi -> @feasible P y ->
  (@h (shifted P b) x xi <= h_star l lam -> b <= g 0 y) /\
  (@h (shifted P b) x xi < h_star l lam -> b < g 0 y).
Proof.
  intros P b x xi y HP HN Hy. apply (shifted_feasible P b) in Hy.
  pose proof (@h_ge_h_star _ (section_4_setting P b HP) x xi HN y Hy) as H.
  cbn [g l lam shifted value] in H. lra.
Qed.

(** The same with the paper's threshold: b may be raised until h_b reaches 1/(2 lam + 2). *)
Theorem section_4_lower_bound : forall (P : problem) b x xi y,
  setting P -> @newton (shifted P b) x xi -> @feasible P y ->
  @h (shifted P b) x xi <= 1 / (2 * lam + 2) -> b < g 0 y.
Proof.
  intros P b x xi y HP HN Hy H. apply (section_4_lower_bound_sharp P b x xi y HP HN Hy).
  pose proof sizes. pose proof (h_star_lower l lam).
  replace (1 / (2 * lam + 2)) with (1 / (lam + 1) / 2) in H by (field; lra).
  pose proof (Rdiv_lt_0_compat 1 (lam + 1)). lra.
Qed.
