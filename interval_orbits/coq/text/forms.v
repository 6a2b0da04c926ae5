
(** * The proof. Coq checks all that follows, so none of it need be read. *)

(** ** Forms: polynomials in symbols from -1 to 1, whose coefficients are CoqInterval's intervals. *)

Import Interval.Tactic Interval.Real.Xreal Interval.Interval.Interval.
Module F := Primitive_ops.PrimitiveFloat.
Module I := Float_full.FloatIntervalFull F.
Module J := IntervalExt I.
Open Scope R_scope.
Notation float := PrimFloat.float.
Create HintDb encloses discriminated.
#[local] Hint Constants Opaque : encloses.
Ltac encloses := auto 60 with nocore encloses.

Definition bits := F.PtoP 53.
Definition has c v := contains (I.convert c) (Xreal v).
Definition both_signs := I.join (I.fromZ bits (-1)) (I.fromZ bits 1).
Definition spread c := I.mul bits both_signs c.
Definition is_positive c := match I.sign_strict c with Xgt => true | _ => false end.
Definition point (x : float) := if (F.valid_lb x && F.valid_ub x)%bool then I.bnd x x else I.zero.
Definition middle (c : I.type) : float := ((I.lower c + I.upper c) / 2)%float.
Definition radius (c : I.type) : float := ((I.upper c - I.lower c) / 2)%float.
Definition size (c : I.type) : float := (abs (I.lower c) + abs (I.upper c))%float.
Definition small (least : float) c := negb (least <? size c)%float.

Lemma has_sign x : -1 <= x <= 1 -> has both_signs x.
Proof.
  apply (contains_connected (I.convert both_signs) (-1) 1); apply I.join_correct;
    [left | right]; apply I.fromZ_correct.
Qed.
Lemma has_spread c x v : -1 <= x <= 1 -> has c v -> has (spread c) (x * v).
Proof. intros. apply J.mul_correct; [apply has_sign|]; assumption. Qed.
Lemma has_positive c v : is_positive c = true -> has c v -> 0 < v.
Proof.
  unfold is_positive. generalize (I.sign_strict_correct c).
  destruct I.sign_strict; try discriminate. intros S _ H. apply (S _ H).
Qed.
Lemma has_point x : exists v, has (point x) v.
Proof.
  unfold point. destruct (F.valid_lb x && F.valid_ub x)%bool eqn:V; [|exists 0; apply J.zero_correct].
  apply andb_prop in V. unfold has. rewrite I.bnd_correct by apply V.
  simpl. destruct (I.F.toX x) as [|v]; [exists 0 | exists v]; lra.
Qed.

(* [Node r p q] is p, in the later symbols, plus the first symbol times q. Its value is in r. *)
Inductive form := Leaf (c : I.type) | Node (r : I.type) (p q : form).
Definition symbol := { x | -1 <= x <= 1 }.
Definition first (s : list symbol) := match s with [] => 0 | x :: _ => proj1_sig x end.
Fixpoint holds s f v := match f with
  | Leaf c => has c v
  | Node r p q => has r v /\ exists a b, holds (tl s) p a /\ holds s q b /\ v = a + first s * b end.

Definition range f := match f with Leaf c | Node c _ _ => c end.
Definition zero := Leaf I.zero.
Definition node p q := Node (I.add bits (range p) (spread (range q))) p q.
Definition lift p := match p with Leaf _ => p | Node r _ _ => Node r p zero end.
Fixpoint offset c f := match f with Leaf d => Leaf (I.add bits c d) | Node _ p q => node (offset c p) q end.
Fixpoint scale c f := match f with
  | Leaf d => Leaf (I.mul bits c d) | Node _ p q => node (scale c p) (scale c q) end.
Fixpoint add f g := match f, g with
  | Leaf c, _ => offset c g | _, Leaf c => offset c f
  | Node _ p q, Node _ p' q' => node (add p p') (add q q') end.
Fixpoint product fuel least f g :=
  let r := I.mul bits (range f) (range g) in
  match fuel with O => Leaf r | S fuel => if small least r then Leaf r else match f, g with
    | Leaf _, Leaf _ => Leaf r
    | Leaf _, Node _ p q => node (product fuel least f p) (product fuel least f q)
    | Node _ p q, Leaf _ => node (product fuel least p g) (product fuel least q g)
    | Node _ p q, Node _ p' q' =>
      node (product fuel least p p') (add (product fuel least q g) (product fuel least (lift p) q'))
  end end.
(* The terms that matter, and an interval for the rest. *)
Fixpoint sift least f := match f with
  | Leaf _ => (f, I.zero)
  | Node _ p q => let (p', e) := sift least p in
    if small least (range q) then (lift p', I.add bits e (spread (range q)))
    else let (q', e') := sift least q in (node p' q', I.add bits e (spread e')) end.
Definition trim least f := match f with Leaf _ => f | _ => let (g, e) := sift least f in offset e g end.
Definition multiply least f g := trim least (product 1000 least f g).
(* Any form, narrowed to one polynomial: this is how a guess enters a proof. *)
Fixpoint thin f := match f with Leaf c => Leaf (point (middle c)) | Node _ p q => node (thin p) (thin q) end.

Lemma first_ok s : -1 <= first s <= 1.
Proof. destruct s as [|[x H] s]; simpl; lra. Qed.
Lemma range_ok s f v : holds s f v -> has (range f) v.
Proof. destruct f; intros H; apply H. Qed.
Lemma equal_ok s f u v : holds s f u -> u = v -> holds s f v.
Proof. now intros H <-. Qed.
Lemma zero_ok s : holds s zero 0.
Proof. apply J.zero_correct. Qed.
Lemma node_ok s p q a b : holds (tl s) p a -> holds s q b -> holds s (node p q) (a + first s * b).
Proof.
  intros A B. split; [|now exists a, b].
  apply J.add_correct; [|apply has_spread; [apply first_ok|]]; eapply range_ok; eassumption.
Qed.
Lemma lift_ok s p a : holds (tl s) p a -> holds s (lift p) a.
Proof.
  destruct p; intros H; [exact H|]. split; [apply H|]. exists a, 0.
  split; [exact H | split; [apply zero_ok | ring]].
Qed.
Ltac parts H := let a := fresh "a" in let b := fresh "b" in destruct H as (_ & a & b & ? & ? & ->).
Ltac by_node := eapply equal_ok; [apply node_ok; eauto | ring].
Lemma offset_ok c u f : has c u -> forall s v, holds s f v -> holds s (offset c f) (u + v).
Proof. intros C. induction f; intros s v H; [now apply J.add_correct | parts H; by_node]. Qed.
Lemma scale_ok c u f : has c u -> forall s v, holds s f v -> holds s (scale c f) (u * v).
Proof. intros C. induction f; intros s v H; [now apply J.mul_correct | parts H; by_node]. Qed.
Lemma add_ok f : forall g s u v, holds s f u -> holds s g v -> holds s (add f g) (u + v).
Proof.
  induction f; intros g s u v U V; [now apply offset_ok|]. destruct g.
  - rewrite Rplus_comm. exact (offset_ok _ _ _ V _ _ U).
  - parts U. parts V. by_node.
Qed.
Lemma product_ok least fuel : forall f g s u v,
  holds s f u -> holds s g v -> holds s (product fuel least f g) (u * v).
Proof.
  induction fuel as [|fuel IH]; intros f g s u v U V;
    pose proof (J.mul_correct bits _ _ _ _ (range_ok _ _ _ U) (range_ok _ _ _ V)) as W; [exact W|].
  cbn [product]. destruct small; [exact W|]. destruct f, g; [exact W | clear W ..].
  - parts V. eapply equal_ok; [apply node_ok; apply IH; eassumption | ring].
  - parts U. eapply equal_ok; [apply node_ok; apply IH; eassumption | ring].
  - parts U. pose proof V as V'. destruct V' as (_ & a' & b' & A & B & E). eapply equal_ok.
    + apply node_ok; [|apply add_ok]; apply IH; try apply lift_ok; eassumption.
    + rewrite E. ring.
Qed.
Lemma sift_ok least f : forall s v, holds s f v ->
  exists a e, holds s (fst (sift least f)) a /\ has (snd (sift least f)) e /\ v = e + a.
Proof.
  induction f as [c | r p IHp q IHq]; intros s v H.
  - exists v, 0. split; [exact H | split; [apply J.zero_correct | ring]].
  - destruct H as (_ & a & b & A & B & ->). cbn [sift]. pose proof (first_ok s) as S.
    destruct (IHp _ _ A) as (a' & e & A' & E & ->), (IHq _ _ B) as (b' & e' & B' & E' & Hb).
    destruct (sift least p), (sift least q), small.
    + exists a', (e + first s * b). split; [now apply lift_ok | split; [|ring]].
      apply J.add_correct, has_spread, (range_ok s); assumption.
    + exists (a' + first s * b'), (e + first s * e'). split; [now apply node_ok | split].
      * apply J.add_correct, has_spread; assumption.
      * rewrite Hb. ring.
Qed.
Lemma trim_ok least s f v : holds s f v -> holds s (trim least f) v.
Proof.
  intros H. destruct (sift_ok least f s v H) as (a & e & A & E & ->). unfold trim.
  destruct f; [exact H|]. destruct sift. now apply offset_ok.
Qed.
Lemma multiply_ok least s f g u v : holds s f u -> holds s g v -> holds s (multiply least f g) (u * v).
Proof. intros. now apply trim_ok, product_ok. Qed.
Lemma thin_ok f : forall s, exists v, holds s (thin f) v.
Proof.
  induction f as [c | r p IHp q IHq]; intros s; [apply has_point|].
  destruct (IHp (tl s)), (IHq s). eexists. apply node_ok; eassumption.
Qed.

(* The form on the lower (side -1) or upper (side 1) half of the symbol j. *)
Definition one_half := I.inv bits (I.fromZ bits 2).
Fixpoint half side j f := match f, j with
  | Leaf _, _ => f
  | Node _ p q, S i => node (half side i p) (half side j q)
  | Node _ p q, O => let g := scale one_half (half side j q) in add (scale side g) (node p g) end.
Fixpoint halved side j (s s' : list symbol) := match j with
  | O => tl s' = tl s /\ first s = (first s' + side) / 2
  | S i => first s' = first s /\ halved side i (tl s) (tl s') end.
Lemma has_half : has one_half (/ 2).
Proof. apply J.inv_correct, I.fromZ_correct. Qed.
Lemma half_ok c side f : has c side ->
  forall j s s' v, halved side j s s' -> holds s f v -> holds s' (half c j f) v.
Proof.
  intros C. induction f as [d | r p IHp q IHq]; intros j s s' v H V; [exact V|].
  destruct V as (_ & a & b & A & B & ->). pose proof (IHq _ _ _ _ H B) as Q.
  destruct j; destruct H as [H1 H2]; cbn [half].
  - apply (scale_ok _ _ _ has_half) in Q. rewrite <- H1 in A. eapply equal_ok.
    + apply add_ok; [exact (scale_ok _ _ _ C _ _ Q) | exact (node_ok _ _ _ _ _ A Q)].
    + rewrite H2. field.
  - rewrite <- H1. apply node_ok; eauto.
Qed.
Lemma some_half j : forall s, exists s', halved (-1) j s s' \/ halved 1 j s s'.
Proof.
  induction j as [|j IH]; intros s; pose proof (first_ok s) as B.
  - destruct (Rle_dec (first s) 0).
    + assert (H : -1 <= 2 * first s + 1 <= 1) by lra. exists (exist _ _ H :: tl s).
      left. split; [reflexivity | simpl; lra].
    + assert (H : -1 <= 2 * first s - 1 <= 1) by lra. exists (exist _ _ H :: tl s).
      right. split; [reflexivity | simpl; lra].
  - destruct (IH (tl s)) as [s' H]. exists (exist _ _ B :: s'). simpl. tauto.
Qed.
