
(** ** The model once more, on forms. *)

Declare Scope form_scope.
Section Flight.
Variable eps : float.
Local Infix "+" := add : form_scope.
Local Infix "-" := sub : form_scope.
Local Infix "*" := (mul eps) : form_scope.
Local Infix "/" := (div eps) : form_scope.
Local Notation "- f" := (opp f) : form_scope.
Local Notation one := (whole 1).
Local Open Scope form_scope.

Definition plus' u v := Vector (X u + X v) (Y u + Y v) (Z u + Z v).
Definition times' c v := Vector (c * X v) (c * Y v) (c * Z v).
Definition dot' u v := X u * X v + Y u * Y v + Z u * Z v.
Definition cross' u v := Vector (Y u * Z v - Z u * Y v) (Z u * X v - X u * Z v) (X u * Y v - Y u * X v).
Definition norm' v := root eps (dot' v v).
Definition deg' x := x * pi / whole 180.
Definition through' mu a t r v :=
  Orbit t r v (root eps (mu / a) / a) (one - norm' r / a) (dot' r v / root eps (mu * a)).
Definition swept o t := turn eps (solve eps (ecos o) (esin o) (rate o * (t - epoch o))).
Definition place o w := let k := ecos o in
  plus' (times' (one - (one - snd w) / (one - k)) (r0 o))
    (times' ((esin o * (one - snd w) + (one - k) * fst w) / rate o) (v0 o)).
Definition velocity o w := let k := ecos o in let rho := one - k * snd w + esin o * fst w in
  plus' (times' (- rate o * fst w / (rho * (one - k))) (r0 o)) (times' (one - (one - snd w) / rho) (v0 o)).
Definition of_state' mu t r v := through' mu (one / (whole 2 / norm' r - dot' v v / mu)) t r v.
Definition of_true' mu t a e i raan argp nu :=
  let u := turn eps (argp + nu) in let p := a * (one - e * e) in
  let i := turn eps i in let raan := turn eps raan in let argp := turn eps argp in
  let N := Vector (snd raan) (fst raan) (whole 0) in
  let W := Vector (- fst raan * snd i) (snd raan * snd i) (fst i) in
  through' mu a t (times' (p / (one + e * snd (turn eps nu))) (plus' (times' (snd u) N) (times' (fst u) W)))
    (times' (root eps (mu / p)) (plus' (times' (- (fst u + e * fst argp)) N) (times' (snd u + e * snd argp) W))).
Definition of_mean' mu t a e i raan argp M :=
  of_true' mu (t - M * a / root eps (mu / a)) a e i raan argp (whole 0).
Definition a_of_p' p e := p / (one - e * e).
Definition a_of_period' mu period := cube_root eps (mu * (period * period) / (whole 4 * (pi * pi))).
Definition from_rtn' r v d := let H := cross' r v in
  let U := times' (one / norm' r) r in let W := times' (one / norm' H) H in
  plus' (times' (X d) U) (plus' (times' (Y d) (cross' W U)) (times' (Z d) W)).
Definition burnt o b := let w := swept o (moment b) in let r := place o w in let v := velocity o w in
  (r, plus' v (if frame b then delta_v b else from_rtn' r v (delta_v b))).
Definition after' mu o b := let rv := burnt o b in of_state' mu (moment b) (fst rv) (snd rv).
Definition is_elliptic o :=
  (above_zero (rate o) && above_zero (one - (ecos o * ecos o + esin o * esin o)))%bool.
End Flight.

Definition holds3 s f v := holds s (X f) (X v) /\ holds s (Y f) (Y v) /\ holds s (Z f) (Z v).
Definition orbit_holds s f o := holds s (epoch f) (epoch o) /\ holds3 s (r0 f) (r0 o) /\
  holds3 s (v0 f) (v0 o) /\ holds s (rate f) (rate o) /\ holds s (ecos f) (ecos o) /\ holds s (esin f) (esin o).
Definition burn_holds s f b :=
  holds s (moment f) (moment b) /\ frame f = frame b /\ holds3 s (delta_v f) (delta_v b).
Lemma Vector_ok s f g h x y z :
  holds s f x -> holds s g y -> holds s h z -> holds3 s (Vector f g h) (Vector x y z).
Proof. now repeat split. Qed.
Lemma Burn_ok s f g t d axes : holds s f t -> holds3 s g d -> burn_holds s (Burn f axes g) (Burn t axes d).
Proof. now split. Qed.
#[local] Hint Resolve Vector_ok Burn_ok Forall2_nil Forall2_cons : encloses.

Section Enclosures.
Variables (eps : float) (s : list symbol).
Lemma plus_ok f g u v : holds3 s f u -> holds3 s g v -> holds3 s (plus' f g) (plus u v).
Proof. intros (? & ? & ?) (? & ? & ?). unfold plus', plus. encloses. Qed.
Lemma times_ok f g c v : holds s f c -> holds3 s g v -> holds3 s (times' eps f g) (times c v).
Proof. intros ? (? & ? & ?). unfold times', times. encloses. Qed.
Lemma dot_ok f g u v : holds3 s f u -> holds3 s g v -> holds s (dot' eps f g) (dot u v).
Proof. intros (? & ? & ?) (? & ? & ?). unfold dot', dot. encloses. Qed.
Lemma cross_ok f g u v : holds3 s f u -> holds3 s g v -> holds3 s (cross' eps f g) (cross u v).
Proof. intros (? & ? & ?) (? & ? & ?). unfold cross', cross. encloses. Qed.
Lemma norm_ok f v : holds3 s f v -> holds s (norm' eps f) (norm v).
Proof. intros. now apply root_ok, dot_ok. Qed.
#[local] Hint Resolve plus_ok times_ok dot_ok cross_ok norm_ok : encloses.
Lemma deg_ok f x : holds s f x -> holds s (deg' eps f) (deg x).
Proof. intros. unfold deg', deg. encloses. Qed.
Lemma a_of_p_ok p' e' p e : holds s p' p -> holds s e' e -> holds s (a_of_p' eps p' e') (a_of_p p e).
Proof. intros. unfold a_of_p', a_of_p. encloses. Qed.
Lemma a_of_period_ok mu' p' mu p : holds s mu' mu -> holds s p' p ->
  holds s (a_of_period' eps mu' p') (a_of_period mu p).
Proof. intros. unfold a_of_period', a_of_period. encloses. Qed.
Lemma through_ok mu' a' t' r' v' mu a t r v : holds s mu' mu -> holds s a' a -> holds s t' t ->
  holds3 s r' r -> holds3 s v' v -> orbit_holds s (through' eps mu' a' t' r' v') (through mu a t r v).
Proof.
  intros. unfold through', through, orbit_holds. cbn [epoch r0 v0 rate ecos esin].
  repeat (split; [solve [encloses]|]). encloses.
Qed.
#[local] Hint Resolve through_ok : encloses.
Lemma of_state_ok mu' t' r' v' mu t r v : holds s mu' mu -> holds s t' t ->
  holds3 s r' r -> holds3 s v' v -> orbit_holds s (of_state' eps mu' t' r' v') (of_state mu t r v).
Proof. intros. unfold of_state', of_state. encloses. Qed.
Lemma of_true_ok mu' t' a' e' i' o' w' nu' mu t a e i o w nu : holds s mu' mu -> holds s t' t ->
  holds s a' a -> holds s e' e -> holds s i' i -> holds s o' o -> holds s w' w -> holds s nu' nu ->
  orbit_holds s (of_true' eps mu' t' a' e' i' o' w' nu') (of_true mu t a e i o w nu).
Proof. intros. unfold of_true', of_true. cbv zeta. encloses. Qed.
Lemma of_mean_ok mu' t' a' e' i' o' w' M' mu t a e i o w M : holds s mu' mu -> holds s t' t ->
  holds s a' a -> holds s e' e -> holds s i' i -> holds s o' o -> holds s w' w -> holds s M' M ->
  orbit_holds s (of_mean' eps mu' t' a' e' i' o' w' M') (of_mean mu t a e i o w M).
Proof. intros. unfold of_mean', of_mean. simple apply of_true_ok; encloses. Qed.
Lemma state_ok o' t' o t : orbit_holds s o' o -> holds s t' t ->
  holds3 s (place eps o' (swept eps o' t')) (fst (state o t)) /\
  holds3 s (velocity eps o' (swept eps o' t')) (snd (state o t)).
Proof.
  intros (? & ? & ? & ? & ? & ?) T. unfold place, velocity, swept, state. cbv zeta. cbn [fst snd].
  split; encloses.
Qed.
Lemma burnt_ok o' b' mu o b : orbit_holds s o' o -> burn_holds s b' b ->
  holds3 s (fst (burnt eps o' b')) (r0 (after mu o b)) /\ holds3 s (snd (burnt eps o' b')) (v0 (after mu o b)).
Proof.
  intros O (T & A & D). destruct (state_ok _ _ _ _ O T). unfold burnt, after, of_state, through. cbv zeta.
  cbn [fst snd r0 v0]. rewrite A. split; [assumption|]. destruct (frame b); [encloses|].
  pose proof D as (? & ? & ?). unfold from_rtn', from_rtn. cbv zeta. encloses.
Qed.
Lemma after_ok mu' o' b' mu o b : holds s mu' mu -> orbit_holds s o' o -> burn_holds s b' b ->
  orbit_holds s (after' eps mu' o' b') (after mu o b).
Proof. intros M O B. destruct (burnt_ok _ _ mu _ _ O B) as [P V]. exact (of_state_ok _ _ _ _ _ _ _ _ M (proj1 B) P V). Qed.
Lemma is_elliptic_ok o' o : orbit_holds s o' o -> is_elliptic eps o' = true -> elliptic o.
Proof.
  intros (? & ? & ? & ? & ? & ?) E. apply andb_prop in E. destruct E as [N E].
  split; [now apply (above_zero_ok s _ _ N)|]. apply Rminus_gt_0_lt, (above_zero_ok s _ _ E). encloses.
Qed.
End Enclosures.
#[local] Hint Resolve dot_ok norm_ok : encloses.
