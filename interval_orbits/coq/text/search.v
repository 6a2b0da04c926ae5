
(** ** Choices in plain floating point. A bad one can only make the proof fail. *)

Section Choices.
Local Open Scope float_scope.
Definition total (xs : list float) := fold_left PrimFloat.add xs 0.
Fixpoint terms f j symbols rest := match f with
  | Leaf c => (symbols, c) :: rest
  | Node _ p q => terms p (S j) symbols (terms q j (j :: symbols) rest) end.
Definition sum_over f (worth : list nat -> I.type -> float) :=
  fold_left (fun sum term => sum + worth (fst term) (snd term)) (terms f O [] []) 0.
Definition doubt f := sum_over f (fun _ c => radius c).
Definition bend f := sum_over f (fun js c => match js with _ :: _ :: _ => abs (middle c) | _ => 0 end).
Definition bend_by f j := sum_over f (fun js c => match js with
  | _ :: _ :: _ => fold_left (fun sum i => if Nat.eqb i j then sum + abs (middle c) else sum) js 0
  | _ => 0 end).
Fixpoint slopes f := match f with Leaf _ => [] | Node _ p q => centre q :: slopes p end.
Fixpoint greatest (xs : list float) := match xs with
  | [] => (O, -1)
  | x :: rest => let (j, y) := greatest rest in if x <? y then (S j, y) else (O, x) end.

(* The point nearest to 0 that the linear part of d reaches, by descent along one symbol at a time. *)
Definition inner (u v : vector float) := X u * X v + Y u * Y v + Z u * Z v.
Fixpoint descend p (edges : list (vector float * float)) := match edges with
  | [] => (p, [])
  | (g, x) :: rest => let (p, rest) := descend p rest in
    let y := clamp 1 (x - inner p g / inner g g) in let c := y - x in
    (Vector (X p + c * X g) (Y p + c * Y g) (Z p + c * Z g), (g, y) :: rest) end.
Definition nearest d :=
  let xs := slopes (X d) in let ys := slopes (Y d) in let zs := slopes (Z d) in
  let edge j := (Vector (nth j xs 0) (nth j ys 0) (nth j zs 0), 0) in
  let edges := map edge (seq 0 (Nat.max (length xs) (Nat.max (length ys) (length zs)))) in
  fst (Nat.iter 60 (fun at_ => descend (fst at_) (snd at_))
    (Vector (centre (X d)) (centre (Y d)) (centre (Z d)), filter (fun e => 0 <? inner (fst e) (fst e)) edges)).
Definition direction d := let p := nearest d in let r := PrimFloat.sqrt (inner p p) in
  if 0 <? r then Vector (X p / r) (Y p / r) (Z p / r) else Vector 1 0 0.

(* Forms that are positive only if d is longer than D (beyond) or shorter (not beyond). *)
Definition along eps D d := let w := direction d in
  let w := Vector (exactly (X w)) (exactly (Y w)) (exactly (Z w)) in
  sub (dot' eps w d) (mul eps D (norm' eps w)).
Definition excess eps D d := sub (dot' eps d d) (mul eps D D).
Definition margin (beyond : bool) eps D d := if beyond then along eps D d else opp (excess eps D d).
Definition is_broken (beyond : bool) D d g :=
  if beyond then let p := nearest d in
    PrimFloat.sqrt (inner p p) + total (map (fun f => bend f + doubt f) [X d; Y d; Z d]) <? centre D
  else centre g + bend g + doubt g <? total (map abs (slopes g)).

(* [fresh]: the forms were computed on this very piece. [before]: their doubt with a coarser [share]. *)
Record effort := Effort { share : float; fresh : bool; before : float }.
Inductive move := Stop | Compute (e : effort) | Halve (j : nat) (keep : bool) (e : effort).
Definition finest := 0x1p-54.
Definition widest (weights : list float) inputs :=
  greatest (map (fun wf => fst wf * radius (range (snd wf))) (combine weights inputs)).

(* [angles] and [clocks] give, for a unit of each input, the radians that it turns a satellite by, and
   the seconds that it moves a time by. [open] are the separations that have not passed. *)
Definition choose angles clocks beyond D (depth : nat) e inputs (ds open : list (vector form)) :=
  let (wide, angle) := widest angles inputs in
  let anew eps := Effort eps false infinity in
  let compute eps := Compute (Effort (if eps <? finest then finest else eps) true infinity) in
  let ceiling := angle * angle / 64 in
  match open with
  | [] => if 1.25 <? angle then Halve wide false (anew (share e))
    else if negb (fresh e) then compute (if ceiling <? share e then ceiling else share e)
    else (* Some orbit is not seen to be an ellipse. The time, which is the first input, has no part in that. *)
      let (j, other) := widest (0 :: tl angles) inputs in
      if ((finest <? share e) && (other * other * other <? 64 * share e))%bool then compute (share e / 32)
      else Halve j false (anew (share e))
  | d :: _ =>
    let g := margin beyond (share e) D d in let single := Nat.eqb (length ds) 1 in
    let lost := doubt g in let broken := is_broken beyond D d g in
    let may_refine := (fresh e && (finest <? share e) && (lost <? before e / 3))%bool in
    if (single && broken)%bool then Stop
    else if (negb single && (broken || Nat.eqb (depth mod 4) 0))%bool
      then Halve (fst (widest clocks inputs)) false (anew (share e))
    else if (may_refine && ((bend g <? lost) || (abs (centre g) <? 4 * lost)))%bool
      then Compute (Effort (share e / 32) true lost)
    else if lost <? bend g
      then Halve (fst (greatest (map (bend_by g) (seq 0 (length inputs))))) single (anew (share e))
    else if fresh e
      then Halve wide false (anew (if before e <? infinity then share e * 32 else share e))
    else compute (share e)
  end.
End Choices.

(** ** The search, which halves the ranges until the claim is seen on each piece. *)

Definition passes (beyond : bool) eps D d :=
  if above_zero (margin beyond eps D d) then (beyond || above_zero D)%bool
  else if beyond then above_zero (excess eps D d) else false.
Definition compares (beyond : bool) D x := if beyond then D < x else x <= D.
Lemma dot_square v : 0 <= norm v /\ norm v * norm v = dot v v.
Proof. split; [apply sqrt_pos | apply sqrt_sqrt; unfold dot; nra]. Qed.
Lemma schwarz w v : dot w v <= norm w * norm v.
Proof.
  destruct (dot_square w) as [W W2], (dot_square v) as [V V2], (dot_square (cross w v)) as [_ C].
  apply Rsqr_incr_0_var; [|now apply Rmult_le_pos]. rewrite Rsqr_mult. unfold Rsqr. rewrite W2, V2.
  pose proof (Rle_0_sqr (norm (cross w v))) as P. unfold Rsqr in P. rewrite C in P.
  unfold dot, cross in *. cbn [X Y Z] in P. lra.
Qed.
Lemma passes_ok beyond eps s D' d' D d : holds s D' D -> holds3 s d' d ->
  passes beyond eps D' d' = true -> compares beyond D (norm d).
Proof.
  intros HD Hd. destruct (dot_square d) as [N N2].
  assert (E : holds s (excess eps D' d') (dot d d - D * D)) by (unfold excess; encloses).
  unfold passes, margin, compares. destruct beyond, above_zero eqn:P; intros Q; [| | |discriminate].
  - unfold along in P. cbv zeta in P. revert P. generalize (direction d'). intros w' P.
    destruct (has_point (X w')) as [x Hx], (has_point (Y w')) as [y Hy], (has_point (Z w')) as [z Hz].
    pose proof (Vector_ok s (exactly _) (exactly _) (exactly _) _ _ _ Hx Hy Hz) as W. set (w := Vector x y z) in W.
    apply (above_zero_ok s _ (dot w d - D * norm w)) in P; [|encloses].
    pose proof (schwarz w d). destruct (dot_square w) as [? _]. nra.
  - pose proof (above_zero_ok _ _ _ Q E). nra.
  - pose proof (above_zero_ok _ _ _ P (opp_ok _ _ _ E)). pose proof (above_zero_ok _ _ _ Q HD). nra.
Qed.

(* A number is given by a middle and a radius. Each input has a symbol of its own. *)
Definition fraction q := I.div bits (I.fromZ bits (Qnum q)) (I.fromZ bits (Zpos (Qden q))).
Definition inside (mr : Q * Q) x := Q2R (fst mr) - Q2R (snd mr) <= x <= Q2R (fst mr) + Q2R (snd mr).
Definition ball mr := node (Leaf (fraction (fst mr))) (Leaf (fraction (snd mr))).
Definition number m r := flat (ball (m, r)).
Fixpoint balls mrs := match mrs with [] => [] | mr :: rest => ball mr :: map lift (balls rest) end.
Lemma ball_ok mr x : inside mr x -> exists u, forall s, holds (u :: s) (ball mr) x.
Proof.
  unfold inside. set (m := Q2R (fst mr)). set (r := Q2R (snd mr)). intros H.
  assert (exists u, -1 <= u <= 1 /\ x = m + u * r) as (u & U & ->).
  { destruct (Req_dec r 0); [exists 0; lra|]. exists ((x - m) / r).
    assert ((x - m) / r * r = x - m) by now field. assert (0 < r) by lra. repeat split; nra. }
  exists (exist _ u U). intros s.
  apply (node_ok (exist _ u U :: s)); apply J.div_correct; apply I.fromZ_correct.
Qed.
Lemma number_ok s m r x : inside (m, r) x -> holds s (number m r) x.
Proof. intros H. destruct (ball_ok _ _ H) as [u U]. exact (range_ok _ _ _ (U s)). Qed.
Lemma balls_ok mrs xs : Forall2 inside mrs xs -> exists s, Forall2 (holds s) (balls mrs) xs.
Proof.
  induction 1 as [|mr x mrs xs H _ [s IH]]; [exists []; constructor|]. destruct (ball_ok _ _ H) as [u U].
  exists (u :: s). apply Forall2_cons; [apply U|].
  change (Forall2 (holds (u :: s)) (map lift (balls mrs)) xs). revert IH. generalize (balls mrs).
  induction 1; constructor; [now apply lift_ok | assumption].
Qed.
Ltac is_inside := unfold inside, Q2R; cbn [fst snd Qnum Qden]; lra.

Section Search.
Variables (compute : float -> list form -> list (vector form)) (angles clocks : list float).
Variables (beyond : bool) (limit : form).
Definition half3 side j := each (half side j).
Fixpoint search depth e inputs ds := match depth with O => false | S depth =>
  let open := filter (fun d => negb (passes beyond (share e) limit d)) ds in
  if match ds, open with _ :: _, [] => true | _, _ => false end then true else
  match choose angles clocks beyond limit depth e inputs ds open with
  | Stop => false
  | Compute e => search depth e inputs (compute (share e) inputs)
  | Halve j keep e =>
    let on side := search depth e (map (half side j) inputs) (if keep then map (half3 side j) ds else []) in
    if on (I.fromZ bits (-1)) then on (I.fromZ bits 1) else false
  end end.
Definition succeeds ranges :=
  search 400 (Effort 0x1p-14 false infinity) (map (trim 0%float) (balls ranges)) [].

Variables (xs : list R) (Fit : Prop) (d : vector R) (D : R).
Hypothesis compute_ok : forall eps s inputs, Forall2 (holds s) inputs xs -> known s Fit d (compute eps inputs).
Hypothesis limit_ok : forall s, holds s limit D.
Lemma search_ok depth : forall e s inputs ds, Forall2 (holds s) inputs xs -> known s Fit d ds ->
  search depth e inputs ds = true -> Fit /\ compares beyond D (norm d).
Proof.
  induction depth as [|depth IH]; intros e s inputs ds In K; [discriminate|]. cbn [search].
  set (open := filter _ ds). destruct (match ds with [] => false | _ => _ end) eqn:Done.
  - intros _. destruct K as [-> | (HF & f & Hf & H)]; [discriminate|]. split; [exact HF|].
    apply (passes_ok _ (share e) _ _ _ _ _ (limit_ok s) H). destruct passes eqn:P; [reflexivity|].
    assert (O : List.In f open) by (apply filter_In; now rewrite P).
    clearbody open. destruct ds, open; easy.
  - clear Done. destruct choose as [|e'|j keep e']; [discriminate | apply (IH _ s); auto |].
    assert (Side : forall z s', halved (IZR z) j s s' -> let c := I.fromZ bits z in
      search depth e' (map (half c j) inputs) (if keep then map (half3 c j) ds else []) = true ->
      Fit /\ compares beyond D (norm d)).
    { intros z s' H c. pose proof (fun f v => half_ok c _ f (I.fromZ_correct bits z) j s s' v H) as Half.
      apply (IH _ s'); [clear - In Half; induction In; constructor; auto|].
      destruct keep; [|now left]. destruct K as [-> | (HF & f & Hf & ? & ? & ?)]; [now left | right].
      split; [exact HF|]. exists (half3 c j f). split; [now apply in_map | apply Vector_ok with (x := X d) (y := Y d) (z := Z d); auto]. }
    destruct (some_half j s) as [s' [H | H]]; specialize (Side _ _ H); cbv zeta in Side;
      destruct (search depth e' (map (half (I.fromZ bits (-1)) j) inputs)); auto; discriminate.
Qed.
Lemma succeeds_ok ranges : Forall2 inside ranges xs -> succeeds ranges = true ->
  Fit /\ compares beyond D (norm d).
Proof.
  intros H. destruct (balls_ok _ _ H) as [s B]. apply (search_ok _ _ s); [|now left].
  clear - B. induction B; constructor; [now apply trim_ok | assumption].
Qed.
End Search.
