
(** ** Paths: at any time a satellite is at some true anomaly, so one range can stand for two. *)

Lemma unit_angle c s : c * c + s * s = 1 -> exists x, -3.15 <= x <= 3.15 /\ cos x = c /\ sin x = s.
Proof.
  intros H. assert (C : -1 <= c <= 1) by (split; nra). assert (PI < 3.15) by interval. pose proof (acos_bound c).
  assert (S : sin (acos c) = Rabs s) by (rewrite sin_acos, <- sqrt_Rsqr_abs by exact C; f_equal; unfold Rsqr; lra).
  revert S. unfold Rabs. destruct Rcase_abs; intros S; [exists (- acos c); rewrite cos_neg, sin_neg | exists (acos c)];
    rewrite cos_acos by exact C; lra.
Qed.
Lemma at_epoch o : elliptic o -> state o (epoch o) = (r0 o, v0 o).
Proof.
  intros [N E]. unfold state, anomaly. cbv zeta. destruct kepler as [x K]. cbn [proj1_sig].
  destruct (kepler_slope (ecos o) (esin o) x 0) as (u & U & S). rewrite sin_0, cos_0 in S.
  set (e := R_sqrt.sqrt _) in S. assert (0 <= e) by apply sqrt_pos.
  assert (e < 1) by (rewrite <- sqrt_1; apply sqrt_lt_1_alt; unfold Rsqr; clear - E; nra). clearbody e.
  assert (x = 0) as -> by (apply Rmult_eq_reg_r with (1 - u * e); [lra | clear K S E; nra]).
  rewrite sin_0, cos_0. destruct (r0 o) as [x y z], (v0 o) as [x' y' z'].
  unfold plus, times, Rdiv. cbn [X Y Z]. apply f_equal2; f_equal; ring.
Qed.
Definition on_path o t (at_anomaly : R -> orbit R) :=
  elliptic o /\ exists nu, -3.15 <= nu <= 3.15 /\ fst (state o t) = fst (state (at_anomaly nu) t).
Lemma on_conic p e x y : 0 < p -> e * e < 1 -> x * x + y * y = (p - e * x) * (p - e * x) ->
  exists nu, -3.15 <= nu <= 3.15 /\ x = p / (1 + e * cos nu) * cos nu /\ y = p / (1 + e * cos nu) * sin nu.
Proof.
  intros P E H. assert (0 < p - e * x).
  { apply Rnot_le_lt. intros L. assert (e * e * (x * x) <= x * x) by (pose proof (Rle_0_sqr x); unfold Rsqr in *; nra).
    assert (0 < p * (2 * (e * x) - p)) by (apply Rmult_lt_0_compat; lra). pose proof (Rle_0_sqr y). unfold Rsqr in *. lra. }
  destruct (unit_angle (x / (p - e * x)) (y / (p - e * x))) as (nu & B & C & S).
  - transitivity ((x * x + y * y) / ((p - e * x) * (p - e * x))); [|rewrite H]; field; lra.
  - exists nu. rewrite C, S. split; [exact B | split; field; lra].
Qed.
Lemma true_path mu start a e i raan argp nu t : 0 < mu -> 0 < a -> e * e < 1 ->
  on_path (of_true mu start a e i raan argp nu) t (of_true mu t a e i raan argp).
Proof.
  intros M A E. split; [now apply of_true_shell|].
  destruct (of_true_products mu start a e i raan argp nu M A E) as (Hr & _ & Hd).
  pose proof (above_zero_anywhere e nu E) as C. set (o := of_true _ start _ _ _ _ _ _) in *.
  set (w := R_sqrt.sqrt (mu / a)). assert (W : 0 < w) by now apply sqrt_lt_R0, Rdiv_lt_0_compat.
  assert (W2 : w * w = mu / a) by now apply sqrt_sqrt, Rlt_le, Rdiv_lt_0_compat.
  assert (exists b, 0 < b /\ b * b = 1 - e * e) as (b & B & B2)
    by (exists (R_sqrt.sqrt (1 - e * e)); split; [apply sqrt_lt_R0 | apply sqrt_sqrt]; lra).
  set (p := a * (1 - e * e)) in *. assert (P : 0 < p) by (apply Rmult_lt_0_compat; lra).
  assert (V : R_sqrt.sqrt (mu / p) = w / b).
  { rewrite <- (sqrt_square (w / b)) by now apply Rlt_le, Rdiv_lt_0_compat. f_equal.
    transitivity (w * w / (b * b)); [rewrite W2, B2; unfold p|]; field; lra. }
  assert (L : R_sqrt.sqrt (mu * a) = w * a).
  { rewrite <- (sqrt_square (w * a)) by now apply Rlt_le, Rmult_lt_0_compat. f_equal.
    transitivity (w * w * a * a); [rewrite W2|]; field; lra. }
  set (x := anomaly (ecos o) (esin o) (rate o * (t - epoch o))).
  set (f := 1 - (1 - cos x) / (1 - ecos o)). set (g := (esin o * (1 - cos x) + (1 - ecos o) * sin x) / rate o).
  change (fst (state o t)) with (plus (times f (r0 o)) (times g (v0 o))). clearbody x.
  set (r := p / (1 + e * cos nu)) in *.
  destruct (on_conic p e (f * r * cos nu - g * (w / b) * sin nu) (f * r * sin nu + g * (w / b) * (e + cos nu)) P E)
    as (now & Range & Along & Across).
  - unfold f, g. change (ecos o) with (1 - norm (r0 o) / a). change (rate o) with (w / a).
    change (esin o) with (dot (r0 o) (v0 o) / R_sqrt.sqrt (mu * a)). rewrite Hr, Hd, V, L. unfold r, p. rewrite <- B2.
    field [(sin_squared x) (sin_squared nu) B2]. clear - A B W C E. repeat split; nra.
  - exists now. split; [exact Range|]. symmetry.
    etransitivity; [exact (f_equal fst (at_epoch _ (proj1 (of_true_shell mu t a e i raan argp now M A E))))|].
    symmetry. cbn [fst].
    clearbody f g. unfold o, of_true. cbv zeta. cbn [through r0 v0]. fold p r. rewrite V.
    revert Along Across. generalize (p / (1 + e * cos now)) (w / b). intros r' v Along Across.
    assert (Turned : forall n m, f * (r * (cos (argp + nu) * n + sin (argp + nu) * m)) +
      g * (v * (- (sin (argp + nu) + e * sin argp) * n + (cos (argp + nu) + e * cos argp) * m)) =
      r' * (cos (argp + now) * n + sin (argp + now) * m)).
    { intros. rewrite !sin_plus, !cos_plus.
      transitivity (r' * cos now * (cos argp * n + sin argp * m) + r' * sin now * (cos argp * m - sin argp * n));
        [rewrite <- Along, <- Across|]; ring. }
    unfold plus, times. cbn [X Y Z]. now rewrite !Turned.
Qed.
Lemma anywhere_1 mu o at_anomaly two t P : on_path o t at_anomaly ->
  (forall nu, -3.15 <= nu <= 3.15 -> distance_is mu (at_anomaly nu, []) two t P) -> distance_is mu (o, []) two t P.
Proof.
  intros (E & nu & B & Q) H. specialize (H nu B). unfold distance_is in *. cbn [fst snd ellipses position] in *.
  rewrite Q. tauto.
Qed.
Lemma anywhere_2 mu o at_anomaly one t P : on_path o t at_anomaly ->
  (forall nu, -3.15 <= nu <= 3.15 -> distance_is mu one (at_anomaly nu, []) t P) -> distance_is mu one (o, []) t P.
Proof.
  intros (E & nu & B & Q) H. specialize (H nu B). unfold distance_is in *. cbn [fst snd ellipses position] in *.
  rewrite Q. tauto.
Qed.
Lemma square_below_one e : 0 <= e < 1 -> e * e < 1.
Proof. nra. Qed.
Lemma a_of_p_positive p e : 0 < p -> 0 <= e < 1 -> 0 < a_of_p p e.
Proof. intros. apply Rdiv_lt_0_compat; nra. Qed.
Ltac by_path := unfold of_mean; simple apply true_path; lazymatch goal with
  | |- 0 < a_of_p _ _ => apply a_of_p_positive; lra
  | |- 0 < a_of_period _ _ => apply exp_pos
  | |- _ * _ < 1 => apply square_below_one; lra
  | |- _ => lra end.
