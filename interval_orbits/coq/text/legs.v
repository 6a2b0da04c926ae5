
(** ** Legs between burns. At a burn the doubt in each coordinate becomes a symbol of its own, or else
    it would grow tenfold with each further burn. *)

Fixpoint up n f := match n with O => f | S n => lift (up n f) end.
Fixpoint down n f := match n, f with S n, Node _ p q => down n (offset (spread (range q)) p) | _, _ => f end.
Definition each (change : form -> form) v := Vector (change (X v)) (change (Y v)) (change (Z v)).
Definition named f := let g := thin f in let e := range (sub f g) in
  let c := point (abs (middle e) + 1.03125 * radius e + 0x1p-900)%float in
  if (is_positive (I.sub bits c e) && is_positive (I.add bits c e))%bool then node g (Leaf c) else lift f.
Definition named3 v := Vector (up 2 (named (X v))) (up 1 (named (up 1 (Y v)))) (named (up 2 (Z v))).

Lemma up_ok s f v l : holds s f v -> holds (l ++ s) (up (length l) f) v.
Proof. intros H. induction l; [exact H | now apply lift_ok]. Qed.
Lemma down_ok s l : forall f v, holds (l ++ s) f v -> holds s (down (length l) f) v.
Proof.
  induction l as [|x l IH]; intros f v H; [exact H|]. destruct f; [exact H|].
  destruct H as (_ & a & b & A & B & ->). apply IH. rewrite Rplus_comm.
  apply offset_ok; [apply has_spread; [apply first_ok | exact (range_ok _ _ _ B)] | exact A].
Qed.
Lemma up3_ok s f v l : holds3 s f v -> holds3 (l ++ s) (each (up (length l)) f) v.
Proof. intros (? & ? & ?). split; [|split]; now apply up_ok. Qed.
Lemma down3_ok s f v l : holds3 (l ++ s) f v -> holds3 s (each (down (length l)) f) v.
Proof. intros (? & ? & ?). split; [|split]; now apply down_ok. Qed.
Lemma named_ok s f v : holds s f v -> exists u, holds (u :: s) (named f) v.
Proof.
  intros H. unfold named. cbv zeta. destruct (thin_ok f s) as [g G].
  pose proof (range_ok _ _ _ (sub_ok _ _ _ _ _ H G)) as E.
  match goal with |- context [point ?x] => destruct (has_point x) as [c C] end.
  destruct andb eqn:B; [|exists (exist _ (first s) (first_ok s)); now apply lift_ok].
  apply andb_prop in B. destruct B as [U L].
  pose proof (has_positive _ _ U (J.sub_correct _ _ _ _ _ C E)).
  pose proof (has_positive _ _ L (J.add_correct _ _ _ _ _ C E)).
  assert (Q : (v - g) / c * c = v - g) by (field; lra). assert (W : -1 <= (v - g) / c <= 1) by (split; nra).
  exists (exist _ ((v - g) / c) W). eapply equal_ok; [apply node_ok; [exact G | exact C] | simpl; lra].
Qed.
Lemma named3_ok s f v : holds3 s f v -> exists z y x, holds3 ([z; y; x] ++ s) (named3 f) v.
Proof.
  intros (A & B & C). destruct (named_ok _ _ _ A) as [x A'], (named_ok _ _ _ (up_ok _ _ _ [x] B)) as [y B'].
  destruct (named_ok _ _ _ (up_ok _ _ _ [y; x] C)) as [z C']. exists z, y, x.
  exact (conj (up_ok _ _ _ [z; y] A') (conj (up_ok _ _ _ [z] B') C')).
Qed.

(* The orbit o has n symbols more than the inputs, and the next has six more again. *)
Definition next_leg eps n mu o b :=
  let rv := burnt eps o (Burn (up n (moment b)) (frame b) (each (up n) (delta_v b))) in
  of_state' eps (up (6 + n) mu) (up (6 + n) (moment b)) (each (up 3) (named3 (fst rv))) (named3 (each (up 3) (snd rv))).
Lemma next_leg_ok eps s l mu' o' b' mu o b : holds s mu' mu -> orbit_holds (l ++ s) o' o -> burn_holds s b' b ->
  exists l', length l' = (6 + length l)%nat /\ orbit_holds (l' ++ s) (next_leg eps (length l) mu' o' b') (after mu o b).
Proof.
  intros M O (T & A & D). unfold next_leg. set (lifted := Burn _ _ _).
  destruct (burnt_ok eps _ _ lifted mu _ b O (conj (up_ok _ _ _ l T) (conj A (up3_ok _ _ _ l D)))) as [P V].
  destruct (named3_ok _ _ _ P) as (z & y & x & P').
  destruct (named3_ok _ _ _ (up3_ok _ _ _ [z; y; x] V)) as (w & v & u & V').
  set (l' := w :: v :: u :: z :: y :: x :: l). exists l'. split; [reflexivity|].
  exact (of_state_ok eps _ _ _ _ _ _ _ _ _ (up_ok _ _ _ l' M) (up_ok _ _ _ l' T) (up3_ok _ _ _ [w; v; u] P') V').
Qed.

(* The orbits on which a satellite may be at t, if all of its orbits are seen to be ellipses. *)
Fixpoint legs eps (n : nat) mu o burns t := if is_elliptic eps o then match burns with
  | [] => Some [(n, o)]
  | b :: later => match legs eps (6 + n)%nat mu (next_leg eps n mu o b) later t with
    | None => None
    | Some os => Some (if above_zero (sub (moment b) t) then [(n, o)]
                       else if above_zero (sub t (moment b)) then os else (n, o) :: os) end
  end else None.
Lemma legs_ok eps s mu' t' mu t bs' bs : holds s mu' mu -> holds s t' t -> Forall2 (burn_holds s) bs' bs ->
  forall l o' o os, orbit_holds (l ++ s) o' o -> legs eps (length l) mu' o' bs' t' = Some os -> ellipses mu o bs /\
  exists l leg' leg, In (length l, leg') os /\ orbit_holds (l ++ s) leg' leg /\ position mu o bs t = fst (state leg t).
Proof.
  intros M T. induction 1 as [|b' b bs' bs B _ IH]; intros l o' o os O; cbn [legs ellipses position];
    (destruct is_elliptic eqn:E; [apply (is_elliptic_ok _ _ _ _ O) in E | discriminate]).
  - intros [= <-]. split; [tauto|]. exists l, o', o. simpl In. tauto.
  - destruct (next_leg_ok eps _ _ _ _ _ _ _ _ M O B) as (l' & <- & Next).
    pose proof (fun os => IH _ _ _ os Next) as Later. destruct legs as [later|]; [|discriminate].
    destruct (Later later eq_refl) as (Es & m & leg' & leg & L). destruct B as [B _]. clear IH Later Next.
    pose proof (fun P => above_zero_ok s _ _ P (sub_ok _ _ _ _ _ B T)) as Before.
    pose proof (fun P => above_zero_ok s _ _ P (sub_ok _ _ _ _ _ T B)) as After.
    destruct above_zero; [specialize (Before eq_refl) | destruct above_zero; [specialize (After eq_refl)|]];
      intros [= <-]; (split; [tauto|]); destruct Rlt_dec; try (exfalso; lra);
      [exists l, o', o | exists m, leg', leg | exists l, o', o | exists m, leg', leg]; simpl In; tauto.
Qed.

Definition place_on eps t (leg : nat * orbit form) :=
  let (n, o) := leg in each (down n) (place eps o (swept eps o (up n t))).
Definition difference eps p q := plus' p (times' eps (whole (-1)) q).
Definition separations eps mu first second t :=
  match legs eps 0 mu (fst first) (snd first) t, legs eps 0 mu (fst second) (snd second) t with
  | Some os, Some os' => let places := map (place_on eps t) in
    map (fun pq => difference eps (fst pq) (snd pq)) (list_prod (places os) (places os'))
  | _, _ => [] end.
Opaque legs place swept.

(* Nothing is known, or else [Fit] is true and the separation d is in one of the forms. *)
Definition known s (Fit : Prop) d ds := ds = [] \/ Fit /\ exists f, In f ds /\ holds3 s f d.
Lemma separations_ok eps s mu' t' o1' o2' b1' b2' mu t o1 o2 b1 b2 : holds s mu' mu -> holds s t' t ->
  orbit_holds s o1' o1 -> orbit_holds s o2' o2 ->
  Forall2 (burn_holds s) b1' b1 -> Forall2 (burn_holds s) b2' b2 ->
  known s (ellipses mu o1 b1 /\ ellipses mu o2 b2)
    (plus (position mu o1 b1 t) (times (-1) (position mu o2 b2 t)))
    (separations eps mu' (o1', b1') (o2', b2') t').
Proof.
  intros M T O1 O2 B1 B2. unfold separations. cbn [fst snd].
  destruct (legs eps 0 mu' o1') eqn:L1; [|now left]. destruct (legs eps 0 mu' o2') eqn:L2; [right | now left].
  destruct (legs_ok _ _ _ _ _ _ _ _ M T B1 [] _ _ _ O1 L1) as (E1 & m & f & p & In1 & P & ->).
  destruct (legs_ok _ _ _ _ _ _ _ _ M T B2 [] _ _ _ O2 L2) as (E2 & n & g & q & In2 & Q & ->).
  split; [tauto|]. set (at_t := place_on eps t').
  exists (difference eps (at_t (length m, f)) (at_t (length n, g))). split.
  - apply (in_map (fun pq => difference eps (fst pq) (snd pq)) _ (at_t (length m, f), at_t (length n, g))).
    apply in_prod; now apply (in_map at_t).
  - apply plus_ok; [|apply times_ok; [apply whole_ok|]]; apply down3_ok, state_ok; try apply up_ok; assumption.
Qed.
