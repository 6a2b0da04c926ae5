"""The Coq text of a recircularization that is the same for all numbers."""

MODEL = r"""
Definition circular mu r := sqrt (mu / r).
(* In horizontal motion at the radius r and the speed v. To lose all speed breaks every bound. *)
Definition eccentricity mu r v := Rabs (1 - r * v^2 / mu).
Definition keeps mu r v := 0 <= v /\ eccentricity mu r v <= max_eccentricity.
(* From v to a new speed: the controller burns iff the worst loss would break the bound. *)
Inductive control mu r v : R -> Prop :=
| coast : keeps mu r (v - worst_loss) -> control mu r v v
| burn miss : ~ keeps mu r (v - worst_loss) -> - burn_error <= miss <= burn_error ->
    control mu r v (circular mu r + miss).
(* The speeds that are possible after n orbits. On each the controller acts, and then drag. *)
Inductive after mu r : nat -> R -> Prop :=
| start : after mu r 0 (circular mu r)
| orbit n v u loss : after mu r n v -> control mu r v u -> least_loss <= loss <= worst_loss ->
    after mu r (S n) (u - loss).

(** The claim: for every number of orbits, the bound is kept after each loss and each burn. *)
Definition claim := forall mu r,
  least_mu <= mu <= greatest_mu -> least_radius <= r <= greatest_radius ->
  forall n v, after mu r n v -> keeps mu r v /\ forall u, control mu r v u -> keeps mu r u.
"""

SPEEDS = r"""
Ltac numbers := unfold least_mu, greatest_mu, least_radius, greatest_radius, least_loss,
  worst_loss, burn_error, max_eccentricity; lra.
Lemma signs : 0 < least_mu /\ 0 < least_radius /\ 0 <= least_loss /\ 0 <= burn_error /\
  0 <= max_eccentricity < 1.
Proof. numbers. Qed.

(* A speed keeps the bound iff it is from slow to fast times circular speed. *)
Definition slow := sqrt (1 - max_eccentricity).
Definition fast := sqrt (1 + max_eccentricity).
Lemma root_above x y : 0 <= y -> y * y <= x -> y <= sqrt x.
Proof. intros Y H. rewrite <- (sqrt_square y Y). apply sqrt_le_1_alt, H. Qed.
Lemma root_below x y : 0 <= y -> x <= y * y -> sqrt x <= y.
Proof. intros Y H. rewrite <- (sqrt_square y Y). apply sqrt_le_1_alt, H. Qed.
Lemma around_one : 0 <= slow <= 1 /\ 1 <= fast.
Proof.
  pose proof signs. repeat split; [apply sqrt_pos | apply root_below | apply root_above]; lra.
Qed.

Lemma keeps_iff mu r v : 0 < mu -> 0 < r ->
  keeps mu r v <-> slow * circular mu r <= v <= fast * circular mu r.
Proof.
  intros M Hr. pose proof signs as S. pose proof around_one as O. unfold keeps, eccentricity.
  assert (Q : 0 < mu / r) by (apply Rdiv_lt_0_compat; assumption).
  assert (C : 0 < circular mu r) by apply sqrt_lt_R0, Q.
  assert (C2 : circular mu r * circular mu r = mu / r) by (apply sqrt_sqrt; lra).
  assert (S2 : slow * slow = 1 - max_eccentricity) by (apply sqrt_sqrt; lra).
  assert (F2 : fast * fast = 1 + max_eccentricity) by (apply sqrt_sqrt; lra).
  set (c := circular mu r) in *. clearbody c.
  assert (X : exists x, v = x * c) by (exists (v / c); field; lra). destruct X as [x ->].
  replace (r * (x * c)^2 / mu) with (x * x * (c * c) * r / mu) by (field; lra). rewrite C2.
  replace (x * x * (mu / r) * r / mu) with (x * x) by (field; lra). clear C2 Q. split.
  - intros [V H]. assert (P : 0 <= x) by nra.
    assert (W : 1 - max_eccentricity <= x * x <= 1 + max_eccentricity)
      by (revert H; unfold Rabs; destruct Rcase_abs; lra).
    split; apply Rmult_le_compat_r; try lra; [apply root_below | apply root_above]; lra.
  - intros [L H]. apply Rmult_le_reg_r in L, H; try exact C.
    split; [apply Rmult_le_pos; lra|].
    assert (slow * slow <= x * x <= fast * fast) by (split; apply Rmult_le_compat; lra).
    apply Rabs_le. lra.
Qed.
"""

INDUCTION = r"""
(* That is inductive if a burn has room. c, s and f are fractions near the three square roots. *)
Lemma by_induction c s f :
  0 <= c /\ c * c * greatest_radius <= least_mu /\
  0 <= s <= 1 /\ 1 - max_eccentricity <= s * s /\ 1 <= f /\ f * f <= 1 + max_eccentricity ->
  worst_loss = 0 \/ burn_error + worst_loss <= (1 - s) * c /\ burn_error <= (f - 1) * c -> claim.
Proof.
  intros (C & C2 & Hs & S2 & F & F2) Room mu r M Hr. pose proof signs. pose proof around_one.
  assert (K := fun v => keeps_iff mu r v ltac:(lra) ltac:(lra)).
  assert (Hc : c <= circular mu r).
  { apply root_above; [exact C|]. apply Rmult_le_reg_r with r; [lra|].
    replace (mu / r * r) with mu by (field; lra).
    assert (c * c * r <= c * c * greatest_radius) by (apply Rmult_le_compat_l; nra). lra. }
  assert (slow <= s) by (apply root_below; lra). assert (f <= fast) by (apply root_above; lra).
  assert ((1 - s) * c <= (1 - slow) * circular mu r) by (apply Rmult_le_compat; lra).
  assert ((f - 1) * c <= (fast - 1) * circular mu r) by (apply Rmult_le_compat; lra).
  assert (0 <= (1 - s) * c /\ 0 <= (f - 1) * c) by (split; apply Rmult_le_pos; lra).
  assert (Step : forall v u loss, keeps mu r v -> control mu r v u -> 0 <= loss <= worst_loss ->
    keeps mu r (u - loss)).
  { intros v u loss V [U | miss U B] L; rewrite K in *; lra. }
  assert (All : forall n v, after mu r n v -> keeps mu r v).
  { induction 1 as [|n v u loss _ V U L]; [apply K; lra | apply (Step v u loss V U); lra]. }
  intros n v A. split; [exact (All n v A)|]. intros u U.
  replace u with (u - 0) by ring. apply (Step v u 0 (All n v A) U). numbers.
Qed.
"""

DECAY = r"""
Lemma coasting mu r loss : 0 < mu -> 0 < r -> least_loss <= loss <= worst_loss -> forall n,
  n = O \/ (INR n - 1) * loss + worst_loss <= (1 - slow) * circular mu r ->
  after mu r n (circular mu r - INR n * loss).
Proof.
  intros M Hr L. pose proof signs. pose proof around_one. induction n as [|n IH]; intros Room.
  - replace (_ - _) with (circular mu r) by (simpl; ring). apply start.
  - destruct Room as [Room | Room]; [discriminate|]. rewrite S_INR in *.
    set (v := circular mu r - INR n * loss) in IH.
    replace (_ - _) with (v - loss) by (unfold v; ring).
    apply (orbit mu r n v); [apply IH; right; lra | apply coast | exact L].
    assert (0 <= INR n * loss) by (apply Rmult_le_pos; [apply pos_INR | lra]).
    assert (0 <= (fast - 1) * circular mu r) by (apply Rmult_le_pos; [lra | apply sqrt_pos]).
    apply keeps_iff; unfold v; lra.
Qed.

(* n orbits with one loss, then a burn. c, s and f are fractions around the three square roots. *)
Lemma by_decay mu r (n : Z) loss miss c c' s s' f' : (0 <= n)%Z ->
  least_mu <= mu <= greatest_mu /\ least_radius <= r <= greatest_radius /\
  least_loss <= loss <= worst_loss /\ - burn_error <= miss <= burn_error ->
  0 <= c <= c' /\ c * c <= mu / r <= c' * c' /\
  0 <= s <= s' /\ s' <= 1 /\ s * s <= 1 - max_eccentricity <= s' * s' /\
  0 <= f' /\ 1 + max_eccentricity <= f' * f' ->
  n = 0%Z \/ (IZR n - 1) * loss + worst_loss <= (1 - s') * c ->
  (1 - s) * c' < IZR n * loss + worst_loss ->
  (1 - s) * c' < loss - miss \/ (f' - 1) * c' < miss -> ~ claim.
Proof.
  intros N (M & Hr & L & B) Roots Coasts Burns Breaks Claim.
  pose proof signs. pose proof around_one.
  assert (K := fun v => keeps_iff mu r v ltac:(lra) ltac:(lra)).
  assert (c <= circular mu r <= c') by (split; [apply root_above | apply root_below]; lra).
  assert (s <= slow <= s') by (split; [apply root_above | apply root_below]; lra).
  assert (fast <= f') by (apply root_below; lra).
  assert ((1 - s') * c <= (1 - slow) * circular mu r <= (1 - s) * c')
    by (split; apply Rmult_le_compat; lra).
  assert ((fast - 1) * circular mu r <= (f' - 1) * c') by (apply Rmult_le_compat; lra).
  assert (Count : INR (Z.to_nat n) = IZR n) by (rewrite INR_IZR_INZ; f_equal; lia).
  assert (A : after mu r (Z.to_nat n) (circular mu r - IZR n * loss)).
  { rewrite <- Count. apply coasting; try lra. rewrite Count.
    destruct Coasts; [left; lia | right; lra]. }
  assert (U : control mu r (circular mu r - IZR n * loss) (circular mu r + miss))
    by (apply burn; [rewrite K; lra | exact B]).
  pose proof (proj2 (Claim mu r M Hr _ _ A) _ U) as AfterBurn.
  pose proof (proj1 (Claim mu r M Hr _ _ (orbit _ _ _ _ _ _ A U L))) as AfterLoss.
  rewrite K in AfterBurn, AfterLoss. lra.
Qed.
"""
