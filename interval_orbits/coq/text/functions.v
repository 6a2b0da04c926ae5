
(** ** Functions of forms. [eps] is the share of a value below which a term is given up. *)

Definition whole z := Leaf (I.fromZ bits z).
Definition minus_one := I.fromZ bits (-1).
Definition opp f := scale minus_one f.
Definition sub f g := add f (opp g).
Definition mul eps f g := multiply (eps * size (range f) * size (range g) / 4)%float f g.
Definition flat f := Leaf (range f).
Definition pi := Leaf (I.pi bits).
Definition exactly x := Leaf (point x).
Definition above_zero f := is_positive (range f).
Fixpoint centre f := match f with Leaf c => middle c | Node _ p _ => centre p end.

Lemma whole_ok s z : holds s (whole z) (IZR z).
Proof. apply I.fromZ_correct. Qed.
Lemma opp_ok s f v : holds s f v -> holds s (opp f) (- v).
Proof. intros H. eapply equal_ok; [exact (scale_ok _ _ _ (I.fromZ_correct bits (-1)) _ _ H) | ring]. Qed.
Lemma sub_ok s f g u v : holds s f u -> holds s g v -> holds s (sub f g) (u - v).
Proof. intros. now apply add_ok, opp_ok. Qed.
Lemma mul_ok eps s f g u v : holds s f u -> holds s g v -> holds s (mul eps f g) (u * v).
Proof. apply multiply_ok. Qed.
Lemma pi_ok s : holds s pi PI.
Proof. apply I.pi_correct. Qed.
Lemma above_zero_ok s f v : above_zero f = true -> holds s f v -> 0 < v.
Proof. intros P H. exact (has_positive _ _ P (range_ok _ _ _ H)). Qed.
Lemma anything_ok s v : holds s (Leaf I.nai) v.
Proof. exact I. Qed.
Lemma flat_ok s f v : holds s f v -> holds s (flat f) v.
Proof. apply range_ok. Qed.
#[local] Hint Resolve whole_ok opp_ok add_ok sub_ok mul_ok multiply_ok pi_ok flat_ok : encloses.

(* A function is a guess g, which nothing is proved about, plus a residual over a slope. *)
Definition corrected g residual slope :=
  if above_zero slope then offset (I.div bits (range residual) (range slope)) g else Leaf I.nai.
Lemma corrected_ok s g r d vg vr vd v : holds s g vg -> holds s r vr -> holds s d vd ->
  vr = (v - vg) * vd -> holds s (corrected g r d) v.
Proof.
  intros G Hr D E. unfold corrected. destruct above_zero eqn:P; [|apply anything_ok].
  pose proof (above_zero_ok _ _ _ P D). replace v with (vr / vd + vg) by (rewrite E; field; lra).
  apply offset_ok; [apply J.div_correct; eapply range_ok|]; eassumption.
Qed.
Fixpoint improve fuel least step g := match fuel with O => g | S fuel =>
  let change := thin (step g) in let better := thin (trim least (add g change)) in
  if small (16 * least)%float (range change) then better else improve fuel least step better end.
Definition is_narrow f := (radius (range f) <? 0.75 * middle (range f))%float.

Definition guess_inverse eps f := let u := thin f in let c := (1 / centre f)%float in
  improve 7 (eps * c)%float (fun g => mul eps g (sub (whole 1) (mul eps u g))) (exactly c).
Definition inverse eps f := match f with Leaf c => Leaf (I.inv bits c) | _ =>
  if is_narrow f then let g := thin (guess_inverse eps f) in corrected g (sub (whole 1) (mul eps f g)) f
  else Leaf (I.inv bits (range f)) end.
Definition div eps f g := if above_zero g then mul eps f (inverse eps g) else Leaf I.nai.
Lemma div_ok eps s f g u v : holds s f u -> holds s g v -> holds s (div eps f g) (u / v).
Proof.
  intros U V. unfold div. destruct above_zero eqn:P; [|apply anything_ok].
  pose proof (above_zero_ok _ _ _ P V). apply mul_ok; [exact U|]. unfold inverse.
  pose proof (J.inv_correct bits _ _ (range_ok _ _ _ V)) as W.
  destruct (thin_ok (guess_inverse eps g) s) as [y G]. revert G. generalize (thin (guess_inverse eps g)).
  intros guess G. destruct g; [exact W|]. destruct is_narrow; [|exact W].
  apply corrected_ok with y (1 - v * y) v; [encloses .. | field; lra].
Qed.

Definition guess_root eps (power : form -> form) f c slope := let u := thin f in
  improve 30 (eps * c)%float (fun g => scale (point (1 / slope)%float) (sub u (power g))) (exactly c).
Definition root eps f := let y := Leaf (I.sqrt bits (range f)) in
  if (is_narrow f && above_zero f)%bool then
    let c := PrimFloat.sqrt (centre f) in
    let g := thin (guess_root eps (fun g => mul eps g g) f c (2 * c)%float) in
    corrected g (sub f (mul eps g g)) (add y g)
  else y.
Lemma root_ok eps s f v : holds s f v -> holds s (root eps f) (R_sqrt.sqrt v).
Proof.
  intros V. unfold root. cbv zeta.
  assert (W : holds s (Leaf (I.sqrt bits (range f))) (R_sqrt.sqrt v)) by apply J.sqrt_correct, (range_ok s), V.
  destruct is_narrow; [|exact W]. destruct above_zero eqn:P; [|exact W]. cbn [andb].
  pose proof (sqrt_sqrt v (Rlt_le _ _ (above_zero_ok _ _ _ P V))).
  generalize (guess_root eps (fun g => mul eps g g) f). intros guess.
  match goal with |- context [thin ?g] => destruct (thin_ok g s) as [y G] end.
  apply corrected_ok with y (v - y * y) (R_sqrt.sqrt v + y); [encloses .. | lra].
Qed.

Definition cube_root eps f :=
  let y := Leaf (I.exp bits (I.mul bits (I.inv bits (I.fromZ bits 3)) (I.ln bits (range f)))) in
  let cube g := mul eps g (mul eps g g) in let c := centre y in
  let g := thin (guess_root eps cube f c (3 * c * c)%float) in
  if (is_narrow f && above_zero f)%bool
  then corrected g (sub f (cube g)) (add (mul eps y (add y g)) (mul eps g g)) else Leaf I.nai.
Lemma cube_root_ok eps s f v : holds s f v -> holds s (cube_root eps f) (Rpower v (/ 3)).
Proof.
  intros V. unfold cube_root. cbv zeta. destruct is_narrow; [|apply anything_ok].
  destruct above_zero eqn:P; [|apply anything_ok]. cbn [andb]. set (w := Rpower v (/ 3)).
  match goal with |- context [thin ?g] => destruct (thin_ok g s) as [y G]; revert G; generalize (thin g) end.
  intros guess G. match goal with |- context [Leaf ?c] => assert (W : holds s (Leaf c) w) end.
  { apply J.exp_correct, J.mul_correct; [apply J.inv_correct, I.fromZ_correct|].
    apply J.ln_correct, (range_ok s), V. }
  assert (w * w * w = v).
  { unfold w. rewrite <- !Rpower_plus. replace (/ 3 + / 3 + / 3) with 1 by lra.
    apply Rpower_1, (above_zero_ok _ _ _ P V). }
  apply corrected_ok with y (v - y * (y * y)) (w * (w + y) + y * y); [encloses .. | lra].
Qed.
#[local] Hint Resolve div_ok root_ok cube_root_ok : encloses.

(* Sine and cosine: a series from -1 to 1, doubled angles beyond, and whole turns taken off. *)
Definition odd_factorials := [1; -6; 120; -5040; 362880; -39916800; 6227020800; -1307674368000;
  355687428096000]%Z.
Definition even_factorials := [1; -2; 24; -720; 40320; -3628800; 479001600; -87178291200;
  20922789888000; -6402373705728000]%Z.
Definition series ks y := fold_right (fun k rest => / IZR k + y * rest) 0 ks.
Definition reciprocal k := I.inv bits (I.fromZ bits k).
Definition sine_terms := map reciprocal odd_factorials.
Definition cosine_terms := map reciprocal even_factorials.
Definition tail_bound := spread (reciprocal 10000000000000000).
Definition horner eps cs y := fold_right (fun c rest => offset c (multiply eps y rest)) zero cs.
Lemma horner_ok eps s y v ks : holds s y v -> holds s (horner eps (map reciprocal ks) y) (series ks v).
Proof.
  intros H. induction ks; [apply zero_ok|].
  apply offset_ok; [apply J.inv_correct, I.fromZ_correct | now apply multiply_ok].
Qed.
Lemma series_tails x : -1 <= x <= 1 ->
  -1 <= (sin x - x * series odd_factorials (x * x)) * 10000000000000000 <= 1 /\
  -1 <= (cos x - series even_factorials (x * x)) * 10000000000000000 <= 1.
Proof.
  intros H. unfold series, odd_factorials, even_factorials, fold_right.
  split; interval with (i_taylor x, i_degree 20, i_prec 70).
Qed.
Lemma tail_ok s f u v : holds s f u -> -1 <= (v - u) * 10000000000000000 <= 1 ->
  holds s (offset tail_bound f) v.
Proof.
  intros U B. eapply equal_ok; [apply offset_ok; [|exact U]|].
  - apply has_spread; [exact B | apply J.inv_correct, I.fromZ_correct].
  - field.
Qed.

Definition turn_holds s w x := holds s (fst w) (sin x) /\ holds s (snd w) (cos x).
Definition angle_sum eps u w := (add (multiply eps (fst u) (snd w)) (multiply eps (snd u) (fst w)),
  sub (multiply eps (snd u) (snd w)) (multiply eps (fst u) (fst w))).
Lemma angle_sum_ok eps s u w x y z : turn_holds s u x -> turn_holds s w y -> z = x + y ->
  turn_holds s (angle_sum eps u w) z.
Proof. intros [] [] ->. split; [rewrite sin_plus | rewrite cos_plus]; cbn [angle_sum fst snd]; encloses. Qed.
Fixpoint small_turn doublings eps f :=
  if (above_zero (sub (whole 1) (flat f)) && above_zero (add (whole 1) (flat f)))%bool then
    let y := multiply eps f f in
    (offset tail_bound (multiply eps f (horner eps sine_terms y)), offset tail_bound (horner eps cosine_terms y))
  else match doublings with
    | O => (Leaf both_signs, Leaf both_signs)
    | S fewer => let w := small_turn fewer eps (scale one_half f) in angle_sum eps w w end.
Lemma small_turn_ok eps s n : forall f x, holds s f x -> turn_holds s (small_turn n eps f) x.
Proof.
  induction n as [|n IH]; intros f x H; cbn [small_turn]; destruct andb eqn:B.
  2: split; apply has_sign; [apply SIN_bound | apply COS_bound].
  3: apply angle_sum_ok with (/ 2 * x) (/ 2 * x); [apply IH, scale_ok, H; apply has_half .. | field].
  all: apply andb_prop in B; destruct B as [L U].
  all: apply (above_zero_ok s _ (1 - x)) in L; [|encloses]; apply (above_zero_ok s _ (1 + x)) in U; [|encloses].
  all: destruct (series_tails x ltac:(lra)) as [Sine Cosine].
  all: split; cbn [fst snd]; (eapply tail_ok; [|eassumption]); [apply multiply_ok; [exact H|]|].
  all: apply horner_ok; encloses.
Qed.
Definition floor x := match Prim2SF x with
  | S754_finite sign m e => Z.shiftl (if sign then Zneg m else Zpos m) e | _ => 0%Z end.
Definition turn eps f := let c := thin (exactly (centre f)) in
  let laps := whole (floor (centre f / 0x1.921fb54442d18p+2 + 0.5)%float) in
  angle_sum eps (small_turn 2 eps (sub c (mul eps (whole 2) (mul eps laps pi)))) (small_turn 1 eps (sub f c)).
Lemma whole_laps k x : sin (x - 2 * (IZR k * PI)) = sin x /\ cos (x - 2 * (IZR k * PI)) = cos x.
Proof.
  rewrite sin_minus, cos_minus, sin_2a, cos_2a_sin, (sin_eq_0_1 (IZR k * PI)) by now exists k. split; ring.
Qed.
Lemma turn_ok eps s f x : holds s f x -> turn_holds s (turn eps f) x.
Proof.
  intros H. unfold turn. cbv zeta. destruct (thin_ok (exactly (centre f)) s) as [c C].
  match goal with |- context [floor ?y] => generalize (floor y) end. intros k.
  apply angle_sum_ok with c (x - c); [|apply small_turn_ok; encloses | ring].
  unfold turn_holds. destruct (whole_laps k c) as [<- <-]. apply small_turn_ok. encloses.
Qed.
Lemma sin_ok eps s f x : holds s f x -> holds s (fst (turn eps f)) (sin x).
Proof. intros H. exact (proj1 (turn_ok eps s f x H)). Qed.
Lemma cos_ok eps s f x : holds s f x -> holds s (snd (turn eps f)) (cos x).
Proof. intros H. exact (proj2 (turn_ok eps s f x H)). Qed.
Opaque add multiply mul div root cube_root turn thin. (* Or a failed match unfolds them. *)
#[local] Hint Resolve sin_ok cos_ok : encloses.

(* Kepler's equation. Its left side rises at a rate within e of 1. *)
Definition clamp (b x : float) := (if b <? x then b else if x <? - b then - b else x)%float.
Fixpoint central_anomaly fuel (k h M x : float) := match fuel with O => x | S fuel =>
  let w := turn 0%float (exactly x) in let s := centre (fst w) in let c := centre (snd w) in
  let step := clamp 0.5 ((M - x + k * s - h * (1 - c)) / (1 - k * c + h * s))%float in
  if (0x1p-30 <? abs step)%float then central_anomaly fuel k h M (x + step)%float else (x + step)%float end.
Definition shortfall eps k h M x w :=
  sub M (add (sub x (multiply eps k (fst w))) (multiply eps h (sub (whole 1) (snd w)))).
Definition guess_anomaly eps k h M :=
  let k := thin k in let h := thin h in let M := thin M in
  let step x := let w := turn eps x in
    let slope := add (sub (whole 1) (multiply eps k (snd w))) (multiply eps h (fst w)) in
    if is_narrow slope then multiply eps (shortfall eps k h M x w) (guess_inverse eps slope) else zero in
  improve 6 eps step (exactly (central_anomaly 40 (centre k) (centre h) (centre M) (centre M))).
Definition solve eps k h M := let g := thin (guess_anomaly eps k h M) in
  let e := I.sqrt bits (I.add bits (I.sqr bits (range k)) (I.sqr bits (range h))) in
  corrected g (shortfall eps k h M g (turn eps g)) (sub (whole 1) (Leaf (spread e))).
Lemma kepler_slope k h x y : exists u, -1 <= u <= 1 /\
  k * sin x + h * cos x - (k * sin y + h * cos y) = u * R_sqrt.sqrt ((Rsqr k) + (Rsqr h)) * (x - y).
Proof.
  set (e := R_sqrt.sqrt ((Rsqr k) + (Rsqr h))). assert (E : e * e = (Rsqr k) + (Rsqr h)) by (apply sqrt_sqrt; unfold Rsqr; nra).
  assert (P : 0 <= e) by apply sqrt_pos. unfold Rsqr in E. clearbody e.
  destruct (Req_dec e 0) as [->|N]; [exists 0; assert (k = 0 /\ h = 0) as [-> ->] by nra; lra|].
  destruct (Derive.MVT_gen (fun x => k * sin x + h * cos x) y x (fun x => k * cos x - h * sin x)) as (c & _ & ->).
  - intros z _. apply Derive.is_derive_Reals. replace (k * cos z - h * sin z) with (k * cos z + h * - sin z) by ring.
    apply (derivable_pt_lim_plus (mult_real_fct k sin) (mult_real_fct h cos)); apply derivable_pt_lim_scal;
      [apply derivable_pt_lim_sin | apply derivable_pt_lim_cos].
  - intros z _. reg.
  - exists ((k * cos c - h * sin c) / e). split; [|now field].
    assert (Q : (Rsqr (k * cos c - h * sin c)) + (Rsqr (k * sin c + h * cos c)) = e * e * ((Rsqr (sin c)) + (Rsqr (cos c))))
      by (rewrite E; unfold Rsqr; ring).
    rewrite sin2_cos2 in Q. pose proof (Rle_0_sqr (k * sin c + h * cos c)) as S.
    revert Q S. generalize (k * cos c - h * sin c) (Rsqr (k * sin c + h * cos c)). unfold Rsqr. intros a b Q S.
    assert (- e <= a <= e) by (split; nra). assert (a / e * e = a) by now field. split; nra.
Qed.
Lemma solve_ok eps s k h M vk vh vM : holds s k vk -> holds s h vh -> holds s M vM ->
  holds s (solve eps k h M) (anomaly vk vh vM).
Proof.
  intros K H HM. unfold solve, anomaly, shortfall. cbv zeta. destruct kepler as [x E]. cbn [proj1_sig].
  destruct (thin_ok (guess_anomaly eps k h M) s) as [y G]. destruct (kepler_slope vk vh x y) as (u & U & D).
  apply corrected_ok with y (vM - (y - vk * sin y + vh * (1 - cos y))) (1 - u * R_sqrt.sqrt ((Rsqr vk) + (Rsqr vh)));
    [encloses | encloses | | lra].
  apply sub_ok; [apply whole_ok|]. apply has_spread; [exact U|].
  apply J.sqrt_correct, J.add_correct; apply J.sqr_correct, (range_ok s); assumption.
Qed.
Opaque solve.
#[local] Hint Resolve solve_ok : encloses.
