
(** ** Tactics for a problem's own terms. They go by the form of the goal, and so never search. *)

Lemma next_input s inputs x xs : Forall2 (holds s) inputs (x :: xs) ->
  holds s (hd zero inputs) x /\ Forall2 (holds s) (tl inputs) xs.
Proof. now inversion 1. Qed.
Ltac each_input := repeat match goal with H : Forall2 _ _ (_ :: _) |- _ => apply next_input in H; destruct H end.
Opaque of_state' of_true' of_mean' a_of_p' a_of_period' deg' times' number separations.
Ltac all_inside := repeat (apply Forall2_cons; [is_inside|]); apply Forall2_nil.
Ltac by_search := vm_cast_no_check (eq_refl true).
Ltac by_parts s := repeat lazymatch goal with
  | |- holds _ (number _ _) _ => simple apply number_ok; is_inside
  | |- holds _ (flat _) _ => simple apply flat_ok
  | |- holds _ (deg' _ _) _ => simple apply deg_ok
  | |- holds _ (a_of_p' _ _ _) _ => simple apply a_of_p_ok
  | |- holds _ (a_of_period' _ _ _) _ => simple apply a_of_period_ok
  | H : holds _ _ ?x |- holds _ _ ?x => exact H
  | |- holds3 _ (Vector _ _ _) _ => simple apply Vector_ok
  | |- holds3 _ (times' _ _ _) _ => simple apply times_ok
  | |- orbit_holds _ _ (of_state _ _ _ _) => simple apply of_state_ok
  | |- orbit_holds _ _ (of_true _ _ _ _ _ _ _ _) => simple apply of_true_ok
  | |- orbit_holds _ _ (of_mean _ _ _ _ _ _ _ _) => simple apply of_mean_ok
  | |- confines _ (of_state _ _ _ _) => simple apply (state_shell_ok _ s)
  | |- confines _ (of_true _ _ _ _ _ _ _ _) => simple apply (true_shell_ok _ s)
  | |- confines _ (of_mean _ _ _ _ _ _ _ _) => simple apply (mean_shell_ok _ s)
  | |- burn_holds _ _ _ => simple apply Burn_ok
  | |- Forall2 _ [] _ => simple apply Forall2_nil
  | |- Forall2 _ (_ :: _) _ => simple apply Forall2_cons
  end.
