From Coq Require Import List ZArith QArith Qreals Floats Reals Lra.
From Coquelicot Require Coquelicot.
From Interval Require Tactic Xreal Interval Primitive_ops Float_full.
Import ListNotations.
Open Scope R_scope.

(** * The model, in km, s and rad. It and the statement that follows are all there is to read. *)

Record vector T := Vector { X : T; Y : T; Z : T }.
Arguments Vector {T}. Arguments X {T}. Arguments Y {T}. Arguments Z {T}.
Definition plus u v := Vector (X u + X v) (Y u + Y v) (Z u + Z v).
Definition times c v := Vector (c * X v) (c * Y v) (c * Z v).
Definition dot u v := X u * X v + Y u * Y v + Z u * Z v.
Definition cross u v := Vector (Y u * Z v - Z u * Y v) (Z u * X v - X u * Z v) (X u * Y v - Y u * X v).
Definition norm v := sqrt (dot v v).
Definition deg x := x * PI / 180.

(* Kepler's equation for x = E - E0, with k = e cos E0 and h = e sin E0, has a solution. *)
Lemma kepler k h M : { x | x - k * sin x + h * (1 - cos x) = M }.
Proof.
  set (f x := x - k * sin x + h * (1 - cos x)). set (b := Rabs k + 2 * Rabs h).
  assert (B : forall x, x - b <= f x <= x + b).
  { intros x. pose proof (SIN_bound x). pose proof (COS_bound x).
    unfold f, b, Rabs. repeat destruct Rcase_abs; split; nra. }
  destruct (Continuity.IVT_gen f (M - b) (M + b) M) as (x & _ & H); [unfold f; reg | | now exists x].
  pose proof (B (M - b)). pose proof (B (M + b)). unfold Rmin, Rmax. destruct Rle_dec; lra.
Qed.
Definition anomaly k h M := proj1_sig (kepler k h M).

(* An orbit: a time, the position and velocity then, the mean motion, e cos E0 and e sin E0. *)
Record orbit T := Orbit { epoch : T; r0 : vector T; v0 : vector T; rate : T; ecos : T; esin : T }.
Arguments Orbit {T}. Arguments epoch {T}. Arguments r0 {T}. Arguments v0 {T}.
Arguments rate {T}. Arguments ecos {T}. Arguments esin {T}.
Definition through mu a t r v :=
  Orbit t r v (sqrt (mu / a) / a) (1 - norm r / a) (dot r v / sqrt (mu * a)).
Definition elliptic o := 0 < rate o /\ ecos o * ecos o + esin o * esin o < 1.

(* The position and velocity at the time t, by Lagrange's f and g. See obeys_newton for why. *)
Definition state o t :=
  let n := rate o in let k := ecos o in let h := esin o in
  let x := anomaly k h (n * (t - epoch o)) in let rho := 1 - k * cos x + h * sin x in
  (plus (times (1 - (1 - cos x) / (1 - k)) (r0 o)) (times ((h * (1 - cos x) + (1 - k) * sin x) / n) (v0 o)),
   plus (times (- n * sin x / (rho * (1 - k))) (r0 o)) (times (1 - (1 - cos x) / rho) (v0 o))).

(* The orbit of a state, or of elements with a true or a mean anomaly. *)
Definition of_state mu t r v := through mu (1 / (2 / norm r - dot v v / mu)) t r v.
Definition of_true mu t a e i raan argp nu :=
  let N := Vector (cos raan) (sin raan) 0 in let W := Vector (- sin raan * cos i) (cos raan * cos i) (sin i) in
  let u := argp + nu in let p := a * (1 - e * e) in
  through mu a t (times (p / (1 + e * cos nu)) (plus (times (cos u) N) (times (sin u) W)))
    (times (sqrt (mu / p)) (plus (times (- (sin u + e * sin argp)) N) (times (cos u + e * cos argp) W))).
Definition of_mean mu t a e i raan argp M := of_true mu (t - M * a / sqrt (mu / a)) a e i raan argp 0.
Definition a_of_p p e := p / (1 - e * e).
Definition a_of_period mu period := Rpower (mu * (period * period) / (4 * (PI * PI))) (/ 3).

(* A burn adds a vector to the velocity, in inertial axes or in radial, transverse and normal ones. *)
Inductive axes := Inertial | RTN.
Record burn T := Burn { moment : T; frame : axes; delta_v : vector T }.
Arguments Burn {T}. Arguments moment {T}. Arguments frame {T}. Arguments delta_v {T}.
Definition from_rtn r v d :=
  let U := times (1 / norm r) r in let W := times (1 / norm (cross r v)) (cross r v) in
  plus (times (X d) U) (plus (times (Y d) (cross W U)) (times (Z d) W)).
Definition after mu o b :=
  let r := fst (state o (moment b)) in let v := snd (state o (moment b)) in
  of_state mu (moment b) r (plus v (if frame b then delta_v b else from_rtn r v (delta_v b))).
Fixpoint position mu o burns t := match burns with
  | [] => fst (state o t)
  | b :: later => if Rlt_dec t (moment b) then fst (state o t) else position mu (after mu o b) later t end.
Fixpoint ellipses mu o burns :=
  elliptic o /\ match burns with [] => True | b :: later => ellipses mu (after mu o b) later end.

(* A satellite is an orbit and its burns. Both stay on ellipses, and their distance at t satisfies P. *)
Definition distance_is mu one two t (P : R -> Prop) :=
  (ellipses mu (fst one) (snd one) /\ ellipses mu (fst two) (snd two)) /\
  P (norm (plus (position mu (fst one) (snd one) t) (times (-1) (position mu (fst two) (snd two) t)))).
