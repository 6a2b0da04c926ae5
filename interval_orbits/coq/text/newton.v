
(** ** Newton's law. The theorem does not need this part, which shows that the model is two-body motion. *)

(* From its state at the epoch, the position changes at the velocity, and that at - mu r / |r|^3. *)
Definition obeys_newton mu o := state o (epoch o) = (r0 o, v0 o) /\
  forall t axis, List.In axis [X; Y; Z] -> let r t := fst (state o t) in let v t := snd (state o t) in
  derivable_pt_lim (fun t => axis (r t)) t (axis (v t)) /\
  derivable_pt_lim (fun t => axis (v t)) t (- mu * axis (r t) / norm (r t) ^ 3).

Section Newton.
Import (canonicals, coercions) Hierarchy.
Import AutoDerive.
Lemma least_slope k h : k * k + h * h < 1 -> exists m, 0 < m /\ forall x, m <= 1 - k * cos x + h * sin x.
Proof.
  intros E. set (e := R_sqrt.sqrt (k * k + h * h)). assert (0 <= e) by apply sqrt_pos.
  assert (S : k * k + h * h = e * e) by (symmetry; apply sqrt_sqrt; nra). clearbody e. exists (1 - e).
  split; [nra|]. intros x. destruct (within_e k h e x S) as (u & U & Q). clear E S. nra.
Qed.
Lemma anomaly_slope k h M : k * k + h * h < 1 ->
  derivable_pt_lim (anomaly k h) M (/ (1 - k * cos (anomaly k h M) + h * sin (anomaly k h M))).
Proof.
  intros E. destruct (least_slope k h E) as (m & Least & Slope). set (slope c := 1 - k * cos c + h * sin c).
  intros eps Eps. unfold anomaly. destruct (kepler k h M) as [x Kx]. cbn [proj1_sig].
  assert (C : continuity_pt (fun c => / slope c) x) by (specialize (Slope x); unfold slope; reg; lra).
  destruct (C eps Eps) as (d & D & Near). exists (mkposreal _ (Rmult_lt_0_compat _ _ Least D)).
  intros dM N Small. destruct kepler as [y Ky]. cbn [proj1_sig pos] in *.
  destruct (Derive.MVT_gen (fun x => x - k * sin x + h * (1 - cos x)) x y slope) as (c & Between & Mean);
    [intros; unfold slope; auto_derive; [exact I | ring] | intros; reg |].
  specialize (Slope c). fold (slope c) in Slope. fold (slope x). assert (Step : dM = slope c * (y - x)) by lra.
  replace ((y - x) / dM) with (/ slope c) by (rewrite Step in *; field; split; [intros Q; rewrite Q in N|]; lra).
  destruct (Req_dec x c) as [-> | Other]; [now rewrite Rminus_diag_eq, Rabs_R0|].
  apply Near. split; [now split|]. cbn. unfold R_dist. rewrite Step, Rabs_mult, (Rabs_pos_eq (slope c)) in Small by lra.
  apply Rle_lt_trans with (Rabs (y - x)); [|clear - Small Slope Least D; pose proof (Rabs_pos (y - x)); nra].
  clear - Between. revert Between. unfold Rmin, Rmax, Rabs. destruct Rle_dec; repeat destruct Rcase_abs; lra.
Qed.
Lemma through_anomaly (G : R -> R) k h n start t y : k * k + h * h < 1 -> let x := anomaly k h (n * (t - start)) in
  n <> 0 -> Derive.is_derive G x (y * (1 - k * cos x + h * sin x) / n) ->
  derivable_pt_lim (fun t => G (anomaly k h (n * (t - start)))) t y.
Proof.
  intros E x N D. destruct (least_slope k h E) as (m & Least & Slope). specialize (Slope x).
  replace y with (y * (1 - k * cos x + h * sin x) / n * (/ (1 - k * cos x + h * sin x) * n)) by (field; lra).
  apply (derivable_pt_lim_comp (fun t => anomaly k h (n * (t - start))) G); [|now apply Derive.is_derive_Reals].
  apply (derivable_pt_lim_comp (fun t => n * (t - start))); [|now apply anomaly_slope].
  apply Derive.is_derive_Reals. auto_derive; [exact I | ring].
Qed.
Lemma shell_obeys mu a e o : 0 < mu -> 0 < a -> rate o = R_sqrt.sqrt (mu / a) / a -> in_shell a e o -> obeys_newton mu o.
Proof.
  intros M A Rate (El & _ & Radius). split; [now apply at_epoch|]. intros t axis Axis. cbv beta zeta.
  rewrite (Radius t). clear Radius. destruct El as [N E].
  assert (Third : mu = rate o * rate o * a ^ 3).
  { rewrite Rate. transitivity (R_sqrt.sqrt (mu / a) * R_sqrt.sqrt (mu / a) * a); [|field; lra].
    rewrite sqrt_sqrt; [field; lra | now apply Rlt_le, Rdiv_lt_0_compat]. }
  rewrite Third. clear Rate Third.
  unfold state. cbv zeta. cbn [fst snd]. revert N E. generalize (ecos o) (esin o) (rate o). intros k h n N E.
  destruct (least_slope k h E) as (m & Least & Slope). specialize (Slope (anomaly k h (n * (t - epoch o)))).
  assert (k < 1) by (clear - E; nra).
  assert (Linear : forall f g, axis (plus (times f (r0 o)) (times g (v0 o))) = f * axis (r0 o) + g * axis (v0 o))
    by now destruct Axis as [<- | [<- | [<- | []]]].
  rewrite !Linear. split; (eapply derivable_pt_lim_ext; [intros; symmetry; apply Linear|]);
    generalize (axis (r0 o)) (axis (v0 o)); intros p q.
  - apply (through_anomaly (fun x => (1 - (1 - cos x) / (1 - k)) * p + (h * (1 - cos x) + (1 - k) * sin x) / n * q));
      [exact E | lra |]. set (x := anomaly _ _ _) in *. clearbody x. auto_derive; [exact I | field; lra].
  - apply (through_anomaly (fun x => - n * sin x / ((1 - k * cos x + h * sin x) * (1 - k)) * p +
      (1 - (1 - cos x) / (1 - k * cos x + h * sin x)) * q)); [exact E | lra |].
    set (x := anomaly _ _ _) in *. clearbody x.
    auto_derive; [repeat split; try apply Rmult_integral_contrapositive_currified; lra | field [(sin_squared x)]; lra].
Qed.
End Newton.

Theorem elements_obey_newton mu t a e i raan argp nu : 0 < mu -> 0 < a -> 0 <= e < 1 ->
  obeys_newton mu (of_true mu t a e i raan argp nu).
Proof. intros M A E. apply (shell_obeys mu a e); auto. now apply of_true_shell, square_below_one. Qed.
Theorem states_obey_newton mu t r v : 0 < mu -> elliptic (of_state mu t r v) -> obeys_newton mu (of_state mu t r v).
Proof.
  intros M [N E]. assert (A : 0 < 1 / (2 / norm r - dot v v / mu)).
  { revert N. cbn [of_state through rate]. generalize (1 / (2 / norm r - dot v v / mu)). intros a.
    pose proof (sqrt_pos (mu / a)). generalize dependent (R_sqrt.sqrt (mu / a)). intros w W N.
    rewrite <- (Rinv_inv a). apply Rinv_0_lt_compat. unfold Rdiv in N. nra. }
  eapply shell_obeys; [exact M | exact A | reflexivity | apply of_state_shell; [exact M | exact A |]].
  rewrite sqrt_sqrt; [exact E | apply Rplus_le_le_0_compat; apply Rle_0_sqr].
Qed.
