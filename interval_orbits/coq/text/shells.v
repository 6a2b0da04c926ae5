
(** ** Shells: an ellipse keeps between its apsides, whatever its angles and however long it is flown. *)

Definition in_shell a e o := elliptic o /\ let k := ecos o in let h := esin o in k * k + h * h = e * e /\
  forall t, let x := anomaly k h (rate o * (t - epoch o)) in norm (fst (state o t)) = a * (1 + (h * sin x - k * cos x)).
Lemma dot_combination f g r v : let w := plus (times f r) (times g v) in
  dot w w = f * f * dot r r + 2 * f * g * dot r v + g * g * dot v v.
Proof. unfold dot, plus, times. cbn [X Y Z]. ring. Qed.
Lemma sin_squared x : sin x * sin x = 1 - cos x * cos x.
Proof. apply sin2. Qed.
Lemma within_e k h e x : k * k + h * h = e * e -> exists u, -1 <= u <= 1 /\ h * sin x - k * cos x = u * e.
Proof.
  intros E. destruct (Req_dec e 0) as [->|N]; [exists 0; assert (k = 0 /\ h = 0) as [-> ->] by nra; lra|].
  exists ((h * sin x - k * cos x) / e). split; [|now field]. set (u := _ / e).
  set (w := (k * sin x + h * cos x) / e). assert (u * u + w * w = 1); [|clearbody u w; split; nra].
  transitivity ((k * k + h * h) / (e * e)); [unfold u, w; now field [(sin_squared x)] | rewrite E; now field].
Qed.
Lemma through_shell mu a t r v e : 0 < mu -> 0 < a -> e * e < 1 -> dot v v = mu * (2 / norm r - 1 / a) ->
  (1 - norm r / a) * (1 - norm r / a) + dot r v * dot r v / (mu * a) = e * e -> in_shell a e (through mu a t r v).
Proof.
  intros M A E V K. unfold in_shell, elliptic, state, through. cbn [epoch r0 v0 rate ecos esin fst].
  assert (P : 0 < R_sqrt.sqrt (mu / a)) by now apply sqrt_lt_R0, Rdiv_lt_0_compat.
  assert (S : mu = R_sqrt.sqrt (mu / a) * R_sqrt.sqrt (mu / a) * a)
    by (rewrite sqrt_sqrt; [field; lra | now apply Rlt_le, Rdiv_lt_0_compat]).
  revert P S. generalize (R_sqrt.sqrt (mu / a)). intros w P ->.
  replace (w * w * a * a) with (w * a * (w * a)) in * by ring. rewrite sqrt_square by nra.
  destruct (dot_square r) as [_ R2]. set (k := 1 - norm r / a) in *. set (h := dot r v / (w * a)).
  assert (N : norm r = a * (1 - k)) by (unfold k; field; lra).
  assert (H : dot r v = h * (w * a)) by (unfold h; field; lra). clearbody k h.
  assert (KH : k * k + h * h = e * e) by (rewrite <- K, H; field; lra). clear K.
  split; [split; [now apply Rdiv_lt_0_compat | lra]|]. split; [exact KH|]. intros t'.
  generalize (anomaly k h (w / a * (t' - t))).
  intros x. destruct (within_e k h e x KH) as (u & U & Q). rewrite Q.
  assert (k < 1) by (clear - KH E; nra). assert (-1 < e < 1) by (clear - E; nra).
  apply sqrt_lem_1; [apply Rle_trans with (2 := Req_le _ _ (proj2 (dot_square _))), Rle_0_sqr | |].
  - apply Rmult_le_pos; [lra|]. assert (0 <= (1 - u) * (1 - e) /\ 0 <= (1 + u) * (1 + e)) by
      (split; apply Rmult_le_pos; lra). lra.
  - rewrite dot_combination, V, H, <- R2, N, <- Q. field [(sin_squared x)]. lra.
Qed.
Lemma above_zero_anywhere e x : e * e < 1 -> 0 < 1 + e * cos x.
Proof. intros. pose proof (COS_bound x). assert (-1 < e < 1) by nra. destruct (Rle_dec 0 e); nra. Qed.
Lemma of_true_products mu t a e i raan argp nu : 0 < mu -> 0 < a -> e * e < 1 ->
  let o := of_true mu t a e i raan argp nu in let p := a * (1 - e * e) in
  norm (r0 o) = p / (1 + e * cos nu) /\ dot (v0 o) (v0 o) = mu / p * (1 + 2 * e * cos nu + e * e) /\
  dot (r0 o) (v0 o) = R_sqrt.sqrt (mu / p) * (p / (1 + e * cos nu) * e * sin nu).
Proof.
  intros M A E. unfold of_true. cbv zeta. cbn [through r0 v0]. set (N := Vector _ _ 0). set (W := Vector _ _ _).
  assert (Plane : forall c x y c' x' y', dot (times c (plus (times x N) (times y W)))
    (times c' (plus (times x' N) (times y' W))) = c * c' * (x * x' + y * y')).
  { intros. unfold dot, plus, times, N, W. cbn [X Y Z]. ring [(sin_squared i) (sin_squared raan)]. }
  clearbody N W. set (p := a * (1 - e * e)). assert (P : 0 < p) by (apply Rmult_lt_0_compat; lra).
  pose proof (above_zero_anywhere e nu E). unfold norm. rewrite !Plane. repeat split.
  - rewrite sin_squared, Rplus_minus, Rmult_1_r. now apply sqrt_square, Rlt_le, Rdiv_lt_0_compat.
  - rewrite sqrt_sqrt, sin_plus, cos_plus by now apply Rlt_le, Rdiv_lt_0_compat.
    ring [(sin_squared argp) (sin_squared nu)].
  - rewrite sin_plus, cos_plus. ring [(sin_squared argp)].
Qed.
Lemma of_true_shell mu t a e i raan argp nu : 0 < mu -> 0 < a -> e * e < 1 ->
  in_shell a e (of_true mu t a e i raan argp nu).
Proof.
  intros M A E. destruct (of_true_products mu t a e i raan argp nu M A E) as (Hr & Hv & Hd).
  unfold of_true in *. cbv zeta in *. cbn [through r0 v0] in *. pose proof (above_zero_anywhere e nu E).
  apply through_shell; try assumption; rewrite Hr; [rewrite Hv; field; lra|].
  rewrite Hd, (Rsqr_mult (R_sqrt.sqrt _) _ : _ * _ = _ * _ * (_ * _)), sqrt_sqrt.
  - field [(sin_squared nu)]. lra.
  - apply Rlt_le, Rdiv_lt_0_compat, Rmult_lt_0_compat; lra.
Qed.
Lemma of_state_shell mu t r v : let o := of_state mu t r v in
  let a := 1 / (2 / norm r - dot v v / mu) in let e := R_sqrt.sqrt (Rsqr (ecos o) + Rsqr (esin o)) in
  0 < mu -> 0 < a -> e * e < 1 -> in_shell a e o.
Proof.
  intros o a e M A E. apply through_shell; try assumption.
  - unfold a, Rdiv. rewrite !Rmult_1_l, Rinv_inv. generalize (/ norm r). intros. field. lra.
  - unfold e, o, of_state. cbn [through ecos esin]. fold a.
    rewrite sqrt_sqrt by (apply Rplus_le_le_0_compat; apply Rle_0_sqr).
    rewrite (Rsqr_div' (dot r v)), Rsqr_sqrt by (clearbody a; clear - M A; nra). reflexivity.
Qed.

(* [confines c o]: if there is an interval c, then o is an ellipse whose radius keeps in it. *)
Definition confines (c : option I.type) o := match c with
  | None => True | Some c => elliptic o /\ forall t, has c (norm (fst (state o t))) end.
Definition shell eps mu a e :=
  if (above_zero mu && above_zero a && above_zero (sub (whole 1) (mul eps e e)))%bool
  then Some (I.mul bits (range a) (I.add bits (I.fromZ bits 1) (spread (range e)))) else None.
Lemma shell_ok eps s mu' a' e' mu a e o : holds s mu' mu -> holds s a' a -> holds s e' e ->
  (0 < mu -> 0 < a -> e * e < 1 -> in_shell a e o) -> confines (shell eps mu' a' e') o.
Proof.
  intros M A E H. unfold shell. destruct andb eqn:B; [|exact I].
  apply andb_prop in B. destruct B as [B B3]. apply andb_prop in B. destruct B as [B1 B2].
  apply (above_zero_ok s _ (1 - e * e)) in B3; [|encloses].
  destruct H as (El & KH & H); [apply (above_zero_ok s _ _ B1 M) | apply (above_zero_ok s _ _ B2 A) | lra |].
  split; [exact El|]. intros t. rewrite (H t).
  match goal with |- context [sin ?x] => destruct (within_e _ _ _ x KH) as (u & U & ->) end.
  apply J.mul_correct, J.add_correct, has_spread; try apply I.fromZ_correct; try apply (range_ok s); assumption.
Qed.
Lemma true_shell_ok eps s mu' a' e' mu t a e i raan argp nu : holds s mu' mu -> holds s a' a -> holds s e' e ->
  confines (shell eps mu' a' e') (of_true mu t a e i raan argp nu).
Proof. intros M A E. apply (shell_ok _ _ _ _ _ _ _ _ _ M A E), of_true_shell. Qed.
Lemma mean_shell_ok eps s mu' a' e' mu t a e i raan argp M : holds s mu' mu -> holds s a' a -> holds s e' e ->
  confines (shell eps mu' a' e') (of_mean mu t a e i raan argp M).
Proof. apply true_shell_ok. Qed.

(* The shell of an orbit that is given by a state, as each one after a burn is. *)
Definition state_shell eps mu o :=
  let inverse_a := sub (div eps (whole 2) (norm' eps (r0 o))) (div eps (dot' eps (v0 o) (v0 o)) mu) in
  shell eps mu (div eps (whole 1) inverse_a)
    (Leaf (I.sqrt bits (I.add bits (I.sqr bits (range (ecos o))) (I.sqr bits (range (esin o)))))).
Lemma state_shell_ok eps s mu' o' mu t r v : holds s mu' mu -> orbit_holds s o' (of_state mu t r v) ->
  confines (state_shell eps mu' o') (of_state mu t r v).
Proof.
  unfold of_state. set (a := 1 / _). intros M (_ & Hr & Hv & _ & K & H). cbn [through r0 v0 ecos esin] in Hr, Hv, K, H.
  eapply (shell_ok eps s _ _ _ mu a); [exact M | unfold a; encloses | |].
  - apply J.sqrt_correct, J.add_correct; apply J.sqr_correct, (range_ok s); eassumption.
  - apply of_state_shell.
Qed.

(* The radius through a whole flight, from the shell c of its first orbit. *)
Fixpoint radii eps mu c o burns := match c, burns with
  | Some c, b :: later => let o := after' eps mu o b in
    option_map (I.join c) (radii eps mu (state_shell eps mu o) o later)
  | _, _ => c end.
Lemma radii_ok eps s mu' mu t bs' bs : holds s mu' mu -> Forall2 (burn_holds s) bs' bs ->
  forall c o' o all, orbit_holds s o' o -> confines c o -> radii eps mu' c o' bs' = Some all ->
  ellipses mu o bs /\ has all (norm (position mu o bs t)).
Proof.
  intros M. induction 1 as [|b' b bs' bs B _ IH]; intros [c|] o' o all O C; try discriminate;
    destruct C as [E C]; cbn [radii ellipses position]; [now intros [= <-]|].
  pose proof (after_ok eps s _ _ _ _ _ _ M O B) as A.
  pose proof (fun all => IH _ _ _ all A (state_shell_ok eps s _ _ _ _ _ _ M A)) as Later.
  destruct radii as [later|]; [|discriminate]. destruct (Later later eq_refl). intros [= <-].
  split; [tauto|]. apply I.join_correct. destruct Rlt_dec; [left; apply C | now right].
Qed.
Definition gap_over D c c' := is_positive (I.sub bits (I.sub bits c c') (range D)).
Definition shells_apart eps mu c1 c2 first second D :=
  match radii eps mu c1 (fst first) (snd first), radii eps mu c2 (fst second) (snd second) with
  | Some c, Some c' => (gap_over D c c' || gap_over D c' c)%bool | _, _ => false end.
Lemma norm_gap p q : Rabs (norm p - norm q) <= norm (plus p (times (-1) q)).
Proof.
  destruct (dot_square p) as [_ P], (dot_square q) as [_ Q], (dot_square (plus p (times (-1) q))) as [N D].
  rewrite <- (Rabs_pos_eq _ N). apply Rsqr_le_abs_0. unfold Rsqr. rewrite D. pose proof (schwarz p q).
  unfold dot, plus, times in *. cbn [X Y Z]. lra.
Qed.
Lemma shells_apart_ok eps s mu' c1 c2 o1' o2' b1' b2' D' mu o1 o2 b1 b2 t D :
  holds s mu' mu -> holds s D' D -> confines c1 o1 -> confines c2 o2 ->
  orbit_holds s o1' o1 -> orbit_holds s o2' o2 ->
  Forall2 (burn_holds s) b1' b1 -> Forall2 (burn_holds s) b2' b2 ->
  shells_apart eps mu' c1 c2 (o1', b1') (o2', b2') D' = true ->
  distance_is mu (o1, b1) (o2, b2) t (fun d => D < d).
Proof.
  intros M HD C1 C2 O1 O2 B1 B2. unfold shells_apart, distance_is. cbn [fst snd].
  destruct (radii eps mu' c1) eqn:R1; [|discriminate]. destruct (radii eps mu' c2) eqn:R2; [|discriminate].
  destruct (radii_ok _ _ _ _ t _ _ M B1 _ _ _ _ O1 C1 R1) as [E1 P].
  destruct (radii_ok _ _ _ _ t _ _ M B2 _ _ _ _ O2 C2 R2) as [E2 Q]. intros G. split; [tauto|].
  apply Rlt_le_trans with (2 := norm_gap _ _). apply range_ok in HD.
  apply Bool.orb_prop in G. destruct G as [G | G]; [|rewrite Rabs_minus_sym];
    apply Rlt_le_trans with (2 := Rle_abs _); apply Rminus_gt_0_lt, (has_positive _ _ G);
    repeat apply J.sub_correct; assumption.
Qed.
Opaque shell state_shell shells_apart.
Lemma shells_first (apart : list form -> bool) (otherwise : bool) ranges xs (P : Prop) :
  (forall s inputs, Forall2 (holds s) inputs xs -> apart inputs = true -> P) ->
  (Forall2 inside ranges xs -> otherwise = true -> P) ->
  Forall2 inside ranges xs -> (if apart (balls ranges) then true else otherwise) = true -> P.
Proof. intros A O H. destruct (balls_ok _ _ H) as [s B]. specialize (A s _ B). destruct apart; auto. Qed.
